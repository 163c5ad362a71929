//! An approximate inverse: that of each set of edges which hang together, as if it were alone.
//!
//! A set that is too large to factorise is cut into chunks. Each chunk is factorised, and they act on
//! each other through the same equations with a few nodes on a panel. With `L` the chunks, `F` that
//! coupling, and `R` and `I` the passage to and from those nodes, `L + I F R` is inverted by Woodbury's
//! identity.

use disjoint::DisjointSet;
use legendre_quad::Rule;
use ndarray::{Array2, ShapeBuilder};
use rayon::prelude::*;
use sgn_dense::{Lu, Packed, PackedLu, Precision, multiply, zeros};

use crate::Error;
use crate::graph::discretization::grid::Grid;
use crate::graph::linear::system::{Selection, System};
use crate::math::blas::{columns, entries, from_columns, unit};
use crate::math::vector::point;

/// The most unknowns that are factorised together, which then take 3.2 GB.
pub(crate) const MOST_DENSE: usize = 20_000;

/// A set of more unknowns than this is cut into chunks, which is then quicker than factorising it.
pub(crate) const MOST_WHOLE: usize = 700;

/// A chunk has at most this share of its set's unknowns, within this range.
const CHUNK_SHARE: usize = 12;
const CHUNK: [usize; 2] = [200, 1400];

/// The coupling has four nodes on a panel if that keeps it within this size, and else three.
const SMALL_COUPLING: usize = 750;

/// All the sets are coupled, and none is taken alone, if three nodes keep that within this size.
const ALL_COUPLED: usize = 1500;

/// The supported holes that join the outline: enough to hold it.
const HOLDING: usize = 3;

/// The edges that hang together, with the extra unknowns that belong to them.
fn components(system: &System) -> Vec<Selection> {
    let (body, grid) = (system.body, system.grid);
    if 3 * system.size() <= ALL_COUPLED * grid.rule.count() {
        return vec![system.whole()];
    }
    let mut groups = DisjointSet::with_len(body.layouts.len());
    for pair in body
        .graph()
        .vertices
        .iter()
        .flat_map(|vertex| vertex.arms.windows(2))
    {
        groups.join(pair[0].edge, pair[1].edge);
    }
    for pair in body.checked.cases[0]
        .rigid
        .iter()
        .flat_map(|rigid| rigid.edges.windows(2))
    {
        groups.join(pair[0], pair[1]);
    }
    // An outline that only its holes hold is singular by itself.
    let mut joined = 0;
    for edge in (0..body.region().edges().len()).filter(|_| !body.region().is_exterior()) {
        if joined < HOLDING && body.layouts[edge].is_supported() && !groups.is_joined(0, edge) {
            groups.join(0, edge);
            joined += 1;
        }
    }
    let mut selections = vec![Selection::default(); body.layouts.len()];
    for edge in 0..body.layouts.len() {
        selections[groups.root_of(edge)]
            .panels
            .extend(grid.panels_of(edge));
    }
    for (extra, constraint) in system.border.constraints.iter().enumerate() {
        selections[groups.root_of(constraint.sheets[0].0)]
            .extras
            .push(extra);
    }
    selections.retain(|selection| !selection.panels.is_empty());
    selections
}

/// A selection, by its places in the whole system, and its factors.
struct Block {
    indices: Vec<usize>,
    factors: PackedLu,
}

impl Block {
    /// Replaces some `columns` by their solutions.
    fn new(system: &System, selection: &Selection, columns: &mut Array2<f64>) -> Self {
        let [block, _] = system.assemble(selection, 0);
        Self {
            indices: system.indices(selection),
            factors: PackedLu::new(block, columns.view_mut(), Precision::Double),
        }
    }

    fn solve(&self, rows: &[f64]) -> Vec<f64> {
        (self.factors).solve(&Vec::from_iter(
            self.indices.iter().map(|&index| rows[index]),
        ))
    }
}

struct Chunk {
    block: Block,
    /// Its places in the coupling.
    places: Vec<usize>,
    /// `W⁻¹`, where `W = R L⁻¹ I`, and `L⁻¹ I W⁻¹`.
    stiffness: Packed,
    response: Packed,
}

struct Chunked {
    chunks: Vec<Chunk>,
    /// The extra unknowns, each by its place in the system and in the coupling.
    extras: Vec<(usize, usize)>,
    /// Of `W⁻¹ + F`.
    coupling: Lu,
    size: usize,
    restriction: Array2<f64>,
}

/// Applies a matrix to each block of some panel vectors.
fn by_blocks(matrix: &Array2<f64>, vectors: &[f64]) -> Vec<f64> {
    let product = multiply(matrix.view(), columns(vectors, matrix.ncols()));
    product.into_raw_vec_and_offset().0
}

/// Panels that lie together, as the two sides of a thin layer do. No zone is divided.
fn chunks_of(grid: &Grid, panels: &[usize], most: usize) -> Vec<Vec<usize>> {
    let mut groups = DisjointSet::with_len(panels.len());
    let local = |panel: usize| panels.partition_point(|&other| other < panel);
    for (place, zone) in panels
        .iter()
        .enumerate()
        .filter_map(|(place, &panel)| Some((place, grid.inner_of[panel]?.0)))
    {
        grid.zones[zone]
            .arms
            .iter()
            .flat_map(|arm| arm.panels)
            .for_each(|other| _ = groups.join(place, local(other)));
    }
    let of_group = |group: Vec<usize>| Vec::from_iter(group.into_iter().map(|place| panels[place]));
    let (mut chunks, mut pending) = (
        Vec::new(),
        vec![Vec::from_iter(groups.sets().into_iter().map(of_group))],
    );
    while let Some(mut groups) = pending.pop() {
        let size: usize = groups
            .iter()
            .flatten()
            .map(|&panel| grid.on_panel(panel).len())
            .sum();
        if size <= most || groups.len() == 1 {
            let mut chunk = groups.concat();
            chunk.sort_unstable();
            chunks.push(chunk);
            continue;
        }
        let place = |group: &Vec<usize>| point(grid.elements[group[0]].patch.nodes()[0].rounded());
        let extent = |axis: usize| {
            let places = || groups.iter().map(|group| place(group)[axis]);
            places().fold(f64::MIN, f64::max) - places().fold(f64::MAX, f64::min)
        };
        let axis = usize::from(extent(1) > extent(0));
        groups.sort_by(|a, b| place(a)[axis].total_cmp(&place(b)[axis]));
        pending.push(groups.split_off(groups.len() / 2));
        pending.push(groups);
    }
    chunks
}

impl Chunked {
    fn new(system: &System, selection: &Selection) -> Result<Self, Error> {
        let (fine, unknowns) = (system.grid.rule, system.indices(selection).len());
        let count = 3 + usize::from(4 * unknowns <= SMALL_COUPLING * fine.count());
        if unknowns * count > MOST_DENSE * fine.count() {
            let most = MOST_DENSE * fine.count() / count;
            let reason = format!(
                "{unknowns} of its unknowns are on edges that hang together, and the linear solver takes {most}"
            );
            return Err(Error::TooLarge { reason });
        }
        let rule = Rule::of(count);
        let interpolation = Array2::from_shape_fn((fine.count(), count).f(), |(node, own)| {
            rule.interpolate(&unit(count, own), fine.nodes()[node])
        });
        let restriction = Array2::from_shape_fn((count, fine.count()).f(), |(own, node)| {
            interpolation[[node, own]] * fine.weights()[node] / rule.weights()[own]
        });
        let grid = Grid::new(system.body, system.border, &system.grid.mesh(), rule)?;
        let coarse = System::new(system.body, system.border, &grid, None);
        let ([mut coupling, _], indices) =
            (coarse.assemble(selection, 0), coarse.indices(selection));
        let chunk = |panels: Vec<usize>| {
            let own = Selection {
                panels,
                extras: Vec::new(),
            };
            let places = coarse.indices(&own).into_iter();
            let places =
                Vec::from_iter(places.map(|index| indices.partition_point(|&other| other < index)));
            let mut inverse = zeros(places.len(), places.len());
            inverse.diag_mut().fill(1.0);
            let height = places.len() / count * fine.count();
            let mut images = from_columns(by_blocks(&interpolation, entries(&inverse)), height);
            let block = Block::new(system, &own, &mut images);
            Lu::new(from_columns(
                by_blocks(&restriction, entries(&images)),
                places.len(),
            ))
            .solve_in_place(inverse.view_mut());
            let response = multiply(images.view(), inverse.view());
            let [stiffness, response] =
                [&inverse, &response].map(|matrix| Packed::new(matrix.view(), Precision::Double));
            (
                Chunk {
                    block,
                    places,
                    stiffness,
                    response,
                },
                inverse,
            )
        };
        let chunks = chunks_of(
            system.grid,
            &selection.panels,
            (unknowns / CHUNK_SHARE).clamp(CHUNK[0], CHUNK[1]),
        )
        .into_par_iter()
        .map(chunk);
        let (chunks, inverses): (Vec<Chunk>, Vec<Array2<f64>>) = chunks.unzip();
        for (chunk, inverse) in chunks.iter().zip(inverses) {
            for ((row, column), &entry) in inverse.indexed_iter() {
                coupling[[chunk.places[row], chunk.places[column]]] = entry;
            }
        }
        let extras = selection
            .extras
            .iter()
            .map(|extra| system.grid.unknowns() + extra);
        Ok(Self {
            chunks,
            extras: extras
                .zip(indices.len() - selection.extras.len()..)
                .collect(),
            coupling: Lu::new(coupling),
            size: indices.len(),
            restriction,
        })
    }

    fn solve(&self, rows: &[f64], unknowns: &mut [f64]) {
        let alone = |chunk: &Chunk| {
            let own = chunk.block.solve(rows);
            (by_blocks(&self.restriction, &own), own)
        };
        let alone: Vec<(Vec<f64>, Vec<f64>)> = self.chunks.par_iter().map(alone).collect();
        let mut coarse = vec![0.0; self.size];
        for (chunk, (moments, _)) in self.chunks.iter().zip(&alone) {
            let mut loads = vec![0.0; moments.len()];
            chunk.stiffness.add_image(&mut loads, 1.0, moments);
            (chunk.places.iter().zip(loads)).for_each(|(&place, load)| coarse[place] = load);
        }
        for &(index, place) in &self.extras {
            coarse[place] = rows[index];
        }
        let mut coarse = from_columns(coarse, self.size);
        self.coupling.solve_in_place(coarse.view_mut());
        let coarse = entries(&coarse);
        for &(index, place) in &self.extras {
            unknowns[index] = coarse[place];
        }
        let coupled = |(chunk, (moments, mut own)): (&Chunk, (Vec<f64>, Vec<f64>))| {
            let change =
                (chunk.places.iter().zip(moments)).map(|(&place, moment)| coarse[place] - moment);
            chunk
                .response
                .add_image(&mut own, 1.0, &Vec::from_iter(change));
            own
        };
        let parts: Vec<Vec<f64>> = self.chunks.par_iter().zip(alone).map(coupled).collect();
        let indices = self.chunks.iter().flat_map(|chunk| &chunk.block.indices);
        indices
            .zip(parts.iter().flatten())
            .for_each(|(&index, &value)| unknowns[index] = value);
    }
}

pub(crate) struct Preconditioner {
    blocks: Vec<Block>,
    chunked: Vec<Chunked>,
}

impl Preconditioner {
    pub fn new(system: &System) -> Result<Self, Error> {
        let selections = components(system);
        let (large, small): (Vec<_>, Vec<_>) = selections
            .iter()
            .partition(|selection| system.indices(selection).len() > MOST_WHOLE);
        Ok(Self {
            chunked: large
                .into_iter()
                .map(|selection| Chunked::new(system, selection))
                .collect::<Result<_, _>>()?,
            blocks: small
                .into_par_iter()
                .map(|selection| Block::new(system, selection, &mut zeros(0, 0)))
                .collect(),
        })
    }

    pub fn solve(&self, rows: &[f64]) -> Vec<f64> {
        let mut unknowns = vec![0.0; rows.len()];
        let parts: Vec<Vec<f64>> = self
            .blocks
            .par_iter()
            .map(|block| block.solve(rows))
            .collect();
        let indices = self.blocks.iter().flat_map(|block| &block.indices);
        indices
            .zip(parts.iter().flatten())
            .for_each(|(&index, &value)| unknowns[index] = value);
        self.chunked
            .iter()
            .for_each(|chunked| chunked.solve(rows, &mut unknowns));
        unknowns
    }
}
