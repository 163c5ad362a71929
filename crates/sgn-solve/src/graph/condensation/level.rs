//! What halving the inner panels of a zone adds to its equations.
//!
//! The halves are written as the inner panel's moments and its *details*, as in
//! [`two_scale`](crate::discretization::two_scale). Rows and columns list the details of every block,
//! and then the zone vector of the level itself.

use legendre_quad::Rule;
use ndarray::{Array2, s};
use sgn_dense::{add_product, multiply, zeros};

use crate::discretization::two_scale::TwoScaleBasis;
use crate::graph::condensation::ghost::{add_ghosts, ghost};
use crate::graph::condensation::halving::{Halving, outer_places, places, scatter};
use crate::graph::condensation::translations::{as_vectors, modes};
use crate::graph::discretization::blocks::Blocks;
use crate::graph::discretization::grid::Zone;
use crate::graph::discretization::row::Part;
use crate::graph::setup::body::Body;
use crate::graph::setup::layout::{Facing, Layout, is_force_value};
use crate::math::blas::{add_multiple, columns, entries, entries_mut, from_columns, unit};
use crate::nystrom::element::Element;

/// The finer equations less the coarser ones. The constant in the logarithm cancels, so it is the same
/// at every level of a zone that is straight and has no spring.
#[derive(Clone)]
pub(crate) struct Level {
    /// The rows of the details, and those of the level.
    pub of_unknowns: [Array2<f64>; 2],
    /// The same rows and [`Level::coarse_steps`], against the level's known values, which have no details.
    /// They are empty for a zone without loads.
    pub of_values: [Array2<f64>; 3],
    /// Gives the [`steps`] of the level's rows.
    pub steps: Array2<f64>,
    /// Those of the coarser equations, against the level's unknowns.
    pub coarse_steps: Array2<f64>,
}

impl Level {
    pub fn new(
        body: &Body,
        rule: &'static Rule,
        zone: &Zone,
        halving: &Halving,
        level: usize,
        has_loads: bool,
    ) -> Self {
        let panels = |level: usize| {
            let pairs = zone.arms.iter().flat_map(|arm| arm.pair(level));
            Vec::from_iter(pairs.map(|panel| body.element(rule, panel)))
        };
        let (count, coarse, fine) = (rule.count(), panels(level), panels(level + 1));
        let ghosts = zone.arms.iter().map(|arm| ghost(arm, level));
        let ghosts = Vec::from_iter(ghosts.map(|panel| body.element(rule, panel)));
        let (steps, panels) = (steps(body, zone, &coarse), [&ghosts[..], &coarse, &fine]);
        let difference =
            |is_of_springs| difference(body, zone, halving, panels, &steps, is_of_springs);
        let of_values = difference(false);
        let mut of_unknowns = of_values
            .each_ref()
            .map(|part| zeros(part.nrows(), part.ncols() / 2));
        add_unknowns(body, zone, false, &of_values, &mut of_unknowns);
        if zone
            .arms
            .iter()
            .any(|arm| body.layouts[arm.edge].has_spring())
        {
            add_unknowns(body, zone, true, &difference(true), &mut of_unknowns);
        }
        let details = halving.unknowns.len() * count;
        let mut of_values = of_values.map(|part| part.slice_move(s![.., 2 * details..]));
        free_translations(body, zone, &coarse, &mut of_unknowns, &mut of_values);
        let [own, rows, coarse_steps] = of_unknowns;
        Self {
            of_unknowns: [own, rows],
            of_values: if has_loads {
                of_values
            } else {
                Default::default()
            },
            coarse_steps: coarse_steps.slice_move(s![.., details..]),
            steps,
        }
    }

    pub fn matrices(&self) -> impl Iterator<Item = &Array2<f64>> {
        let both = self.of_unknowns.iter().chain(&self.of_values);
        both.chain([&self.steps, &self.coarse_steps])
    }

    pub fn matrices_mut(&mut self) -> impl Iterator<Item = &mut Array2<f64>> {
        let both = self.of_unknowns.iter_mut().chain(&mut self.of_values);
        both.chain([&mut self.steps, &mut self.coarse_steps])
    }
}

/// Makes a translation of any sector leave no details. Quadrature misses that by a share of the
/// translation, which would swamp the strain on the deeper levels.
fn free_translations(
    body: &Body,
    zone: &Zone,
    pairs: &[Element],
    matrices: &mut [Array2<f64>; 3],
    of_values: &mut [Array2<f64>; 3],
) {
    let (count, pairs) = (pairs[0].count(), Vec::from_iter(pairs));
    let entries = zone.entries(body, count, 2, Layout::value_blocks);
    let details = matrices[0].ncols() / 3;
    for mode in modes(body, zone) {
        let [_, _, values] = as_vectors(body, zone, &pairs, &mode);
        // The mode's share is measured by the mean over the outer panels.
        let weight = |(value, &[arm, slot, entry]): (&f64, &[usize; 3])| {
            0.5 * value * slot as f64 * pairs[2 * arm].weight(entry % count)
        };
        let measure = Vec::from_iter(values.iter().zip(&entries).map(weight));
        let mut of_unknowns = Vec::new();
        for (index, arm) in zone.arms.iter().enumerate() {
            let (layout, first) = (&body.layouts[arm.edge], of_unknowns.len());
            let own = &measure[entries.partition_point(|entry| entry[0] < index)..];
            of_unknowns.resize(first + 2 * count * layout.blocks(), 0.0);
            for term in layout
                .terms
                .iter()
                .filter(|term| !is_force_value(term.value))
            {
                let block = &mut of_unknowns[first + 2 * count * term.unknown..][..2 * count];
                add_multiple(
                    block,
                    term.factor,
                    &own[2 * count * term.value..][..2 * count],
                );
            }
        }
        for (matrix, of_values) in matrices.iter_mut().zip(&mut *of_values) {
            let defect = multiply(of_values.view(), columns(&values, values.len()));
            add_product(
                of_values.view_mut(),
                -1.0,
                defect.view(),
                columns(&measure, 1),
            );
            add_product(
                matrix.slice_mut(s![.., details..]),
                -1.0,
                defect.view(),
                columns(&of_unknowns, 1),
            );
        }
    }
}

/// How the rows of a level step at the vertex, from each sheet of a face to its next.
///
/// They are left with the field of all that is outside the level, which has no such step. But each arm has
/// its own polynomial for that field, and a step between them would put a stress of `1 / r` on every
/// deeper level.
fn steps(body: &Body, zone: &Zone, pairs: &[Element]) -> Array2<f64> {
    let (rule, sheets) = (pairs[0].patch.rule(), zone.sheets(body));
    let (count, own) = (rule.count(), |&(arm, sheet): &(usize, usize)| {
        body.layouts[zone.arms[arm].edge].sheets[sheet]
    });
    let has_displacement = |sheet: &(usize, usize)| own(sheet).facing != Facing::Both;
    let with_next = sheets
        .iter()
        .enumerate()
        .filter(|pair| has_displacement(pair.1))
        .filter_map(|(index, sheet)| {
            let mut later = sheets[index + 1..].iter();
            Some([
                *sheet,
                *later
                    .find(|other| has_displacement(other) && own(other).face == own(sheet).face)?,
            ])
        });
    let (with_next, entries) = (
        Vec::from_iter(with_next),
        zone.entries(body, count, 2, Layout::blocks),
    );
    let mut steps = zeros(2 * with_next.len(), entries.len());
    for (column, &[arm, slot, entry]) in entries.iter().enumerate().filter(|pair| pair.1[1] == 0) {
        let cardinal = unit(count, column % count);
        let value = pairs[2 * arm + slot].axis(entry % count, entry / count % 2)
            * rule.interpolate(&cardinal, -1.0);
        for (row, both) in with_next.iter().enumerate() {
            let [first, second] = both.map(|sheet| f64::from(sheet == (arm, entry / count / 2)));
            steps[[2 * row, column]] = (first - second) * value.re;
            steps[[2 * row + 1, column]] = (first - second) * value.im;
        }
    }
    steps
}

/// Adds the columns of the unknowns, given those of the values: for the terms of springs, or for the others.
fn add_unknowns(
    body: &Body,
    zone: &Zone,
    is_of_springs: bool,
    of_values: &[Array2<f64>; 3],
    of_unknowns: &mut [Array2<f64>; 3],
) {
    let layouts = zone.arms.iter().map(|arm| &body.layouts[arm.edge]);
    let blocks: usize = layouts.clone().map(Layout::blocks).sum();
    for (from, to) in of_values.iter().zip(of_unknowns) {
        let (size, mut first) = (to.len() / (3 * blocks), 0);
        for layout in layouts.clone() {
            for term in layout
                .terms
                .iter()
                .filter(|term| term.is_spring == is_of_springs)
            {
                // The details of a block, and then its two panels.
                for (start, width) in [(0, 1), (blocks, 2)] {
                    let unknown = size * (start + width * (first + term.unknown));
                    let value = size * (2 * start + width * (2 * first + term.value));
                    let to = &mut entries_mut(to)[unknown..][..width * size];
                    add_multiple(to, term.factor, &entries(from)[value..][..width * size]);
                }
            }
            first += layout.blocks();
        }
    }
}

/// The finer equations less the coarser in the rows of the details and of the level, and the steps of the
/// coarser, against all the values. A spring's force is per unit of length, so its columns are times the speed.
fn difference(
    body: &Body,
    zone: &Zone,
    halving: &Halving,
    [ghosts, coarse, fine]: [&[Element]; 3],
    steps: &Array2<f64>,
    is_of_springs: bool,
) -> [Array2<f64>; 3] {
    let rule = coarse[0].patch.rule();
    let (count, basis) = (rule.count(), &TwoScaleBasis::of(rule).pair);
    let [inner, outer] = [0, 1].map(|slot| Vec::from_iter(coarse.iter().skip(slot).step_by(2)));
    let [ghosts, coarse, fine] = [ghosts, coarse, fine].map(Vec::from_iter);
    // The speed halves from one level to the next, and so takes the place of the force's own halving.
    let factor = |halving: f64| {
        move |source: &Element, node| {
            if is_of_springs {
                source.speed(node) / halving
            } else {
                1.0
            }
        }
    };
    let of_ghosts = [&inner, &fine].map(|targets| {
        let blocks = Blocks::plain(body, rule);
        matrix(body, zone, blocks, [targets, &ghosts], factor(2.0))
    });
    let matrix = |targets: &[&Element], sources: &[&Element], halving: f64| {
        let blocks = Blocks::new(body, rule);
        matrix(body, zone, blocks, [targets, sources], factor(halving))
    };
    let [rows, values] = [&halving.rows, &halving.values].map(|blocks| places(blocks, count));
    let [outer_rows, outer_values] =
        [&halving.rows, &halving.values].map(|blocks| outer_places(blocks.len(), count));
    let size = rows.len() / 2;
    let mut parts = [size, 2 * size].map(|height| zeros(height, 6 * size));

    let mut own = matrix(&coarse, &coarse, 1.0);
    let mut of_steps = zeros(steps.nrows(), 6 * size);
    add_product(
        of_steps.slice_mut(s![.., 2 * size..]),
        1.0,
        steps.view(),
        own.view(),
    );
    // The outer panels act on each other alike in both.
    for (column, entries) in entries_mut(&mut own).chunks_mut(2 * size).enumerate() {
        let runs = entries.chunks_mut(count).skip(1).step_by(2);
        runs.filter(|_| column / count % 2 == 1)
            .for_each(|run| run.fill(0.0));
    }
    add_multiple(
        &mut entries_mut(&mut parts[1])[4 * size * size..],
        -1.0,
        entries(&own),
    );

    let within = basis.transform(&matrix(&fine, &fine, 0.5));
    scatter(&mut parts, &within, &rows, &values, count);
    let inwards = basis.transform_leading(&matrix(&fine, &outer, 1.0), 0);
    scatter(&mut parts, &inwards, &rows, &outer_values, count);
    let outwards = basis.transform_columns(matrix(&outer, &fine, 0.5).view(), 4 * size);
    scatter(&mut parts, &outwards, &outer_rows, &values, count);
    let [details, own] = parts;
    let mut all = [details, own, of_steps];
    add_ghosts(rule, halving, steps, &of_ghosts, &mut all);
    all
}

/// The rows of some panels of each arm against the values of others, as zone vectors.
fn matrix(
    body: &Body,
    zone: &Zone,
    mut blocks: Blocks,
    [targets, sources]: [&[&Element]; 2],
    factor: impl Fn(&Element, usize) -> f64,
) -> Array2<f64> {
    let count = sources[0].count();
    let [target_slots, slots] = [targets, sources].map(|panels| panels.len() / zone.arms.len());
    let first_rows = targets.iter().scan(0, |row, target| {
        Some(std::mem::replace(
            row,
            *row + body.layout(target).blocks() * count,
        ))
    });
    let first_rows = Vec::from_iter(first_rows);
    let rows = zone
        .entries(body, count, target_slots, Layout::blocks)
        .into_iter();
    let rows = Vec::from_iter(
        rows.map(|[arm, slot, entry]| first_rows[target_slots * arm + slot] + entry),
    );
    let values = zone.entries(body, count, slots, Layout::value_blocks);
    let mut all = Vec::with_capacity(rows.len() * values.len());
    for (values, sources) in values
        .chunk_by(|a, b| a[0] == b[0])
        .zip(sources.chunks(slots))
    {
        let of_source = |source: &&Element| blocks.columns(targets, source, Part::Whole);
        let of_sources = Vec::from_iter(sources.iter().map(of_source));
        for &[_, slot, entry] in values {
            let from = &entries(&of_sources[slot])[entry * rows.len()..][..rows.len()];
            let factor = factor(sources[slot], entry % count);
            all.extend(rows.iter().map(|&row| factor * from[row]));
        }
    }
    from_columns(all, rows.len())
}
