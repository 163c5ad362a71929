//! One step of corner condensation.
//!
//! Bisecting a zone's inner panels turns its four panels into six. In the basis of coarse values
//! `c` and details `d`, nothing outside the zone sees the details, so they are eliminated:
//!
//! ```text
//! Δ = A_cc − A_cd A_dd⁻¹ A_dc − A₄        δ = r_c − A_cd A_dd⁻¹ r_d − B₄ f_c
//! ```
//!
//! `A` is the matrix of the six panels plus the `Δ` of the level below, and `r` is their `B f` plus
//! the `δ` of the level below. `A₄` and `B₄` are the matrices of the four panels, so `Δ` and `δ` are
//! what the plain system lacks, and depend on neither the scale nor the `ℓ` of the logarithm.

use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayView2, ArrayViewMut2, ShapeBuilder};
use sgn_dense::{Lu, add_product};
use sgn_mesh::Zone;

use crate::condensation::ghost_panel::add_ghosts;
use crate::condensation::symmetry;
use crate::discretization::dofs::{Dofs, LevelPanels, ZoneDofs};
use crate::discretization::two_scale::TwoScaleBasis;
use crate::math::blas::{add_image, add_multiple, columns, entries, entries_mut};
use crate::math::rigid::Rigid;
use crate::math::vector::length;
use crate::nystrom::element::Element;
use crate::nystrom::formulation::{KNOWN, UNKNOWN};
use crate::nystrom::operator::{Operator, Targets};

/// A matrix in four parts: `[coarse, detail]` rows, each with `[coarse, detail]` columns.
#[derive(Clone, Debug)]
pub(crate) struct Parts(pub [[Array2<f64>; 2]; 2]);

impl Parts {
    /// The parts of [`symmetry::half`].
    pub fn half(&self, parity: f64) -> Self {
        Self(
            self.0
                .each_ref()
                .map(|row| row.each_ref().map(|part| symmetry::half(part, parity))),
        )
    }

    /// Adds a transformed matrix, whose blocks each end with their details, with a factor for each
    /// block of columns.
    fn add(&mut self, matrix: &Array2<f64>, count: usize, factors: &[f64]) {
        let (size, blocks) = (matrix.nrows(), self.0[1][1].nrows() / count);
        let (width, coarse) = (size / blocks, size / blocks - count);
        let parts = self.0.each_mut().map(|row| row.each_mut().map(entries_mut));
        for (index, column) in entries(matrix).chunks(size).enumerate() {
            let (block, within) = (index / width, index % width);
            let (part, target) = if within < coarse {
                (0, 2 * block * count + within)
            } else {
                (1, block * count + within - coarse)
            };
            for (row, values) in column.chunks(width).enumerate() {
                let upper = &mut parts[0][part][(blocks * target + row) * 2 * count..];
                add_multiple(&mut upper[..coarse], factors[block], values);
                let lower = &mut parts[1][part][(blocks * target + row) * count..];
                add_multiple(&mut lower[..count], factors[block], &values[coarse..]);
            }
        }
    }
}

/// The panels of a level and of the one below it.
#[derive(Clone, Debug)]
pub(crate) struct SchurStep {
    operator: Operator,
    pub basis: &'static TwoScaleBasis,
    /// Three for each side, away from the vertex, and then the two inner panels before bisection.
    elements: Vec<Element>,
    dofs: ZoneDofs,
    /// [`Quantity::halving`](crate::nystrom::formulation::Quantity::halving) for each block of the
    /// unknowns, and of the data.
    halvings: [Vec<f64>; 2],
    /// The same for the rows.
    pub row_halvings: Vec<f64>,
    known: Arc<OnceLock<Parts>>,
}

impl SchurStep {
    pub fn new(operator: &Operator, coarse: &LevelPanels, fine: &LevelPanels) -> Self {
        let sides = (0..2).flat_map(|side| [&fine[side][0], &fine[side][1], &coarse[side][1]]);
        let elements: Vec<Element> = sides
            .chain([&coarse[0][0], &coarse[1][0]])
            .cloned()
            .collect();
        let operator = Operator {
            length: 4.0 * length(coarse[0][0].patch.chord()),
            ..*operator
        };
        let dofs = Dofs::new(elements[0].count()).zone(&Zone::ENDS);
        let halvings = [UNKNOWN, KNOWN].map(|part| {
            let term =
                |(arm, component): (usize, usize)| operator.terms(&coarse[arm][0])[component][part];
            dofs.blocks()
                .map(|block| term(block).quantity.halving())
                .collect()
        });
        Self {
            operator,
            dofs,
            halvings,
            row_halvings: vec![operator.formulation.row_quantity().halving(); dofs.blocks().len()],
            basis: TwoScaleBasis::of(elements[0].patch.rule()),
            elements,
            known: Arc::default(),
        }
    }

    /// The halving of each block of the unknown or the known values.
    pub fn halving(&self, part: usize) -> &[f64] {
        &self.halvings[part]
    }

    /// Whether the two sides are held alike, so that a straight wedge is its own mirror image.
    pub fn is_symmetric(&self) -> bool {
        let restraint = self.elements[0].restraint;
        restraint == self.elements[3].restraint && !restraint.is_cartesian
    }

    fn row_halving(&self) -> f64 {
        self.operator.formulation.row_quantity().halving()
    }

    /// The matrix `A`. If `with_known`, `B` is kept for later, since the two share their quadrature.
    pub fn assemble(&self, with_known: bool) -> Parts {
        let [unknown, known] = self.matrices([true, with_known]);
        if let Some(known) = known {
            self.known.get_or_init(|| known);
        }
        unknown.expect("it was asked for")
    }

    /// The matrix `A` of a zone whose unknowns are all displacements, so that no block depends on the `ℓ` of
    /// the logarithm. `plain` has the four panels' own matrix of the level below, if that was assembled,
    /// and is given this level's.
    pub fn assemble_over(&self, plain: &mut Option<Vec<f64>>) -> Parts {
        let fill = |targets: &[Element], sources: &[Element]| {
            self.fill(targets, sources, [true, false])[UNKNOWN]
                .take()
                .expect("it was asked for")
        };
        let pick = |indices: &[usize]| -> Vec<Element> {
            indices
                .iter()
                .map(|&index| self.elements[index].clone())
                .collect()
        };
        let (finer, outer, coarse) = ([0, 1, 3, 4], [2, 5], pick(&[6, 2, 7, 5]));
        let (finer_panels, outer_panels) = (pick(&finer), pick(&outer));
        let below = plain
            .take()
            .unwrap_or_else(|| fill(&finer_panels, &finer_panels));
        let four = fill(&coarse, &coarse);

        let stride = self.dofs.of_panels().per_panel();
        let mut six = vec![0.0; (6 * stride).pow(2)];
        let mut place = |matrix: &[f64], rows: &[Option<usize>], columns: &[Option<usize>]| {
            for (index, column) in matrix.chunks(rows.len() * stride).enumerate() {
                let Some(panel) = columns[index / stride] else {
                    continue;
                };
                let target = &mut six[(panel * stride + index % stride) * 6 * stride..];
                for (values, row) in column
                    .chunks(stride)
                    .zip(rows)
                    .filter_map(|(values, row)| Some((values, (*row)?)))
                {
                    target[row * stride..][..stride].copy_from_slice(values);
                }
            }
        };
        let (finer, outer, among_four) = (
            finer.map(Some),
            outer.map(Some),
            [None, Some(outer[0]), None, Some(outer[1])],
        );
        place(&below, &finer, &finer);
        place(&fill(&finer_panels, &outer_panels), &finer, &outer);
        place(&fill(&outer_panels, &finer_panels), &outer, &finer);
        place(&four, &among_four, &among_four);
        let four = [Some(four), None];
        let [parts, _] = self.in_two_scales(&[Some(six), None], &four);
        [*plain, _] = four;
        parts.expect("it was asked for")
    }

    /// The matrix `B`.
    pub fn known(&self) -> &Parts {
        self.known.get_or_init(|| {
            let [_, known] = self.matrices([false, true]);
            known.expect("it was asked for")
        })
    }

    /// The `matrix` of a straight level, with a spring on each block. `factors` has the force density
    /// for a unit of displacement, which is the same on both panels and for their details.
    pub fn with_springs(&self, mut matrix: Parts, factors: &[f64]) -> Parts {
        for (part, known) in matrix
            .0
            .as_flattened_mut()
            .iter_mut()
            .zip(self.known().0.as_flattened())
        {
            let width = known.len() / factors.len();
            let blocks = entries_mut(part)
                .chunks_mut(width)
                .zip(entries(known).chunks(width));
            for ((block, of_force), &factor) in blocks.zip(factors) {
                add_multiple(block, factor, of_force);
            }
        }
        matrix
    }

    fn matrices(&self, wanted: [bool; 2]) -> [Option<Parts>; 2] {
        let (six, four) = (
            &self.elements[..6],
            [6, 2, 7, 5].map(|index| self.elements[index].clone()),
        );
        self.in_two_scales(
            &self.fill(six, six, wanted),
            &self.fill(&four, &four, wanted),
        )
    }

    /// Whichever of `A` and `B` are `wanted` between two lists of panels, column by column.
    fn fill(
        &self,
        targets: &[Element],
        sources: &[Element],
        wanted: [bool; 2],
    ) -> [Option<Vec<f64>>; 2] {
        let (targets, mut near) = (Targets::new(targets), self.operator.near_field());
        let stride = self.dofs.of_panels().per_panel() * targets.rows();
        let mut matrices = wanted.map(|wanted| wanted.then(|| vec![0.0; stride * sources.len()]));
        for (index, source) in sources.iter().enumerate() {
            let blocks = matrices.each_mut().map(|matrix| {
                matrix
                    .as_mut()
                    .map(|matrix| &mut matrix[index * stride..][..stride])
            });
            self.operator.fill(&targets, source, &mut near, blocks);
        }
        matrices
    }

    /// The matrices of the `six` panels in coarse values and details, less those of the `four`.
    fn in_two_scales(
        &self,
        six: &[Option<Vec<f64>>; 2],
        four: &[Option<Vec<f64>>; 2],
    ) -> [Option<Parts>; 2] {
        let coarse = self.dofs.indices(&[[0, 1], [2, 3]]);
        let mut matrices = [UNKNOWN, KNOWN].map(|part| {
            let (six, four) = (six[part].as_ref()?, four[part].as_ref()?);
            let mut parts = self.split(six, self.halving(part));
            let columns = entries_mut(&mut parts.0[0][0]).chunks_mut(coarse.len());
            for (column, &index) in columns.zip(&coarse) {
                let source = &four[index * coarse.len()..][..coarse.len()];
                for (entry, &row) in column.iter_mut().zip(&coarse) {
                    *entry -= source[row];
                }
            }
            Some(parts)
        });
        let finer = [0, 1, 3, 4, 6, 7].map(|index| self.elements[index].clone());
        let lower = matrices.each_mut().map(|parts| {
            parts
                .as_mut()
                .map(|parts| parts.0.each_mut().map(|row| &mut row[0]))
        });
        add_ghosts(
            &self.operator,
            self.dofs,
            &finer,
            [&self.elements[2], &self.elements[5]],
            lower,
        );
        matrices
    }

    /// The matrix of the `six` panels in coarse values and details. Only the finer panels change basis.
    fn split(&self, six: &[f64], halving: &[f64]) -> Parts {
        let (basis, count) = (&self.basis.pair, self.basis.count);
        let (finer, outer) = (
            self.dofs.indices(&[[0, 1], [3, 4]]),
            self.dofs.indices(&[[2], [5]]),
        );
        let size = finer.len() + outer.len();
        let gather = |rows: &[usize], factor: f64| {
            let mut gathered = Vec::with_capacity(rows.len() * size);
            for (place, &index) in finer.iter().chain(&outer).enumerate() {
                let factor = factor * halving.get(place / (2 * count)).unwrap_or(&1.0);
                let source = &six[index * size..][..size];
                gathered.extend(rows.iter().map(|&row| source[row] * factor));
            }
            gathered
        };
        let of_finer = basis.transform_rows(&gather(&finer, self.row_halving().recip()));
        let of_outer = gather(&outer, 1.0);
        let rows = [
            (entries(&of_finer), finer.len()),
            (&of_outer[..], outer.len()),
        ];
        let [of_finer, of_outer] = rows.map(|(matrix, height)| {
            let (of_finer, of_outer) = matrix.split_at(height * finer.len());
            (
                basis.transform_columns(columns(of_finer, height), finer.len()),
                of_outer,
            )
        });
        // The columns from `first` on, among those of the finer panels or of the outer ones.
        let append = |[coarse, details]: &mut [Vec<f64>; 2], is_outer: bool, first: usize| {
            let [of_finer, of_outer] =
                [&of_finer, &of_outer].map(|rows| if is_outer { rows.1 } else { entries(&rows.0) });
            let of_finer = of_finer[first * finer.len()..].chunks_exact(2 * count);
            let of_outer = of_outer[first * outer.len()..].chunks_exact(count);
            for (finer, outer) in of_finer.zip(of_outer).take(count * halving.len()) {
                coarse.extend_from_slice(&finer[..count]);
                coarse.extend_from_slice(outer);
                details.extend_from_slice(&finer[count..]);
            }
        };
        let sizes = [finer.len(), outer.len()];
        let [mut coarse, mut details] =
            sizes.map(|columns| sizes.map(|rows| Vec::with_capacity(rows * columns)));
        for block in 0..halving.len() {
            append(&mut coarse, false, 2 * block * count);
            append(&mut coarse, true, block * count);
            append(&mut details, false, (2 * block + 1) * count);
        }
        let mut parts = [coarse, details];
        Parts([0, 1].map(|row| {
            [0, 1].map(|column| {
                let entries = std::mem::take(&mut parts[column][row]);
                Array2::from_shape_vec((sizes[row], sizes[column]).f(), entries)
                    .expect("all columns are whole")
            })
        }))
    }

    /// Eliminates the details from `matrix` plus the `Δ` of the level below, and returns this
    /// level's `Δ`.
    pub fn eliminate(
        &self,
        mut matrix: Parts,
        below: Option<&Array2<f64>>,
    ) -> (Array2<f64>, Elimination) {
        self.add_below(&mut matrix, UNKNOWN, below);
        let Parts([[mut correction, coupling], [mut response, details]]) = matrix;
        let details = Lu::new(details);
        details.solve_in_place(response.view_mut());
        add_product(
            correction.view_mut(),
            -1.0,
            coupling.view(),
            response.view(),
        );
        (
            correction,
            Elimination {
                response,
                forcing: Some(Forcing { details, coupling }),
            },
        )
    }

    /// The map from data without details to `δ`, given that of the level below.
    pub fn eliminate_data(
        &self,
        elimination: &Elimination,
        below: Option<&Array2<f64>>,
    ) -> Array2<f64> {
        let mut matrix = self.known().clone();
        self.add_below(&mut matrix, KNOWN, below);
        let Parts([[mut map, _], [mut details, _]]) = matrix;
        elimination
            .forcing()
            .details
            .solve_in_place(details.view_mut());
        add_product(map.view_mut(), -1.0, elimination.coupling(), details.view());
        map
    }

    /// Adds a matrix of the level below, whose columns are the unknown or the known values.
    fn add_below(&self, matrix: &mut Parts, part: usize, below: Option<&Array2<f64>>) {
        if let Some(below) = below {
            let factors = self.halving(part).iter();
            let factors: Vec<f64> = factors
                .map(|halving| halving / self.row_halving())
                .collect();
            matrix.add(
                &self.basis.pair.transform(below),
                self.basis.count,
                &factors,
            );
        }
    }

    /// Carries a residual of the level below up to this one. The details are those that it forces,
    /// with their sign reversed.
    pub fn carry_residual(&self, elimination: &Elimination, residual: &[f64]) -> Carried {
        let mut image = vec![0.0; residual.len()];
        let mut details = (self.basis).split(residual, &self.row_halvings, &mut image);
        elimination.solve(&mut details);
        add_image(&mut image, -1.0, elimination.coupling(), &details);
        Carried { image, details }
    }

    /// Carries a linear functional of the level below up to this one. The details are its weights
    /// for those that data force.
    pub fn carry_functional(&self, elimination: &Elimination, functional: &[f64]) -> Carried {
        let mut image = vec![0.0; functional.len()];
        let details = (self.basis).split_functional(functional, self.halving(UNKNOWN), &mut image);
        add_image(&mut image, -1.0, elimination.response.t(), &details);
        Carried { image, details }
    }
}

/// Makes `Δ` vanish exactly on an orthonormal basis of rigid motions. In a slender body or a small zone
/// they are far larger than the strain.
pub(crate) fn annul(correction: &mut Array2<f64>, basis: &[(Vec<f64>, Rigid)]) {
    for (vector, _) in basis {
        let mut image = vec![0.0; vector.len()];
        add_image(&mut image, 1.0, correction.view(), vector);
        for (column, share) in entries_mut(correction).chunks_mut(image.len()).zip(vector) {
            add_multiple(column, -share, &image);
        }
    }
}

/// A zone vector on the level above its own, with what it leaves in the details between them.
pub(crate) struct Carried {
    pub image: Vec<f64>,
    pub details: Vec<f64>,
}

/// The factors from the elimination of one level's details, kept for loads and for reconstruction.
#[derive(Debug)]
pub(crate) struct Elimination {
    /// `A_dd⁻¹ A_dc`.
    response: Array2<f64>,
    forcing: Option<Forcing>,
}

/// The factors that only loads need.
#[derive(Debug)]
struct Forcing {
    /// `A_dd`.
    details: Lu,
    /// `A_cd`.
    coupling: Array2<f64>,
}

impl Elimination {
    /// Frees three fifths of its memory, in a zone that will never have a load.
    pub fn forgo_loads(&mut self) {
        self.forcing = None;
    }

    pub fn takes_loads(&self) -> bool {
        self.forcing.is_some()
    }

    pub fn response(&self) -> ArrayView2<'_, f64> {
        self.response.view()
    }

    pub fn coupling(&self) -> ArrayView2<'_, f64> {
        self.forcing().coupling.view()
    }

    fn forcing(&self) -> &Forcing {
        self.forcing
            .as_ref()
            .expect("a zone with loads keeps its factors")
    }

    /// Replaces `details` by `A_dd⁻¹ details`.
    pub fn solve(&self, details: &mut [f64]) {
        let column = ArrayViewMut2::from_shape((details.len(), 1).f(), details);
        (self.forcing().details).solve_in_place(column.expect("a slice is a column"));
    }
}
