//! Removes the modes that the boundary equation allows in a zone and the elastic field does not.
//!
//! The direct equation is also solved by a jump of the displacement at the vertex, and by the modes
//! of the clamped wedge outside the body. The coarse solution holds them at the level of its error,
//! and those with small exponents outgrow the true field on the way down. They dominate the
//! transposed steps too, so iterating upwards from far below finds the functionals that measure them.

use ndarray::{Array2, ShapeBuilder};
use sgn_dense::Lu;

use crate::condensation::condensed_corner::CondensedCorner;
use crate::condensation::condensed_load::CondensedLoad;
use crate::condensation::level::Level;
use crate::math::blas::{add_multiple, dot, normalise, project_out};
use crate::math::pseudo_random::pseudo_random;
use crate::setup::corner_exponents::Wedge;

/// A mode whose exponent is within this of the field's grows too slowly to matter.
const MARGIN: f64 = 0.06;

/// The power iterations after which a vector holds only smooth modes.
const SETTLING: usize = 20;

/// The modes of one zone that are removed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Modes {
    pub count: usize,
    /// The levels below the reconstruction from which the iteration must start, to converge.
    pub run_up: usize,
}

impl Modes {
    /// Those that outgrow a field which varies with the given `power`.
    pub fn new(wedge: &Wedge, power: f64, tolerance: f64) -> Self {
        if power <= MARGIN {
            return Self::default();
        }
        let outside = wedge
            .outside
            .iter()
            .chain(&wedge.physical)
            .filter(|z| z.value.re < power - MARGIN);
        let gap = power - outside.clone().map(|z| z.value.re).fold(0.0, f64::max);
        Self {
            count: 2 + outside.map(|z| z.count()).sum::<usize>(),
            run_up: (-(0.01 * tolerance).log2() / gap).ceil() as usize,
        }
    }

    /// Only the jumps of the two components at the vertex.
    pub fn jumps(wedge: &Wedge, tolerance: f64) -> Self {
        Self {
            count: 2,
            run_up: (-(0.1 * tolerance).log2() / wedge.least_power().max(MARGIN)).ceil() as usize,
        }
    }

    /// These and a translation.
    pub fn with_one_more(self) -> Self {
        Self {
            count: self.count + 1,
            ..self
        }
    }
}

/// For each level, orthonormal functionals with the constants that make them vanish on the field.
#[derive(Default)]
pub(crate) struct Filter(Vec<Vec<(Vec<f64>, f64)>>);

impl Filter {
    /// `rigid` has an orthonormal basis of the rigid motions at each level, and its last serves all below.
    pub fn new(
        modes: Modes,
        condensed: &CondensedCorner,
        load: &CondensedLoad,
        rigid: &[Vec<Vec<f64>>],
        depth: usize,
    ) -> Self {
        let size = condensed.correction.nrows();
        let mut current: Vec<(Vec<f64>, f64)> = (0..modes.count)
            .map(|mode| (start(mode, size), 0.0))
            .collect();
        let mut levels = Vec::with_capacity(depth + 1);
        for level in (0..=depth + modes.run_up).rev() {
            for mode in 0..modes.count {
                let (functional, constant) = &mut current[mode];
                let mut next = (
                    condensed
                        .level(level)
                        .pull_back(functional, load.details(level), constant),
                    *constant,
                );
                // A translation has the same exponent as a jump, 0, but belongs to the field.
                for vector in &rigid[level.min(rigid.len() - 1)] {
                    project_out(&mut next.0, vector);
                }
                for (earlier, earlier_constant) in &current[..mode] {
                    let share = project_out(&mut next.0, earlier);
                    next.1 -= share * earlier_constant;
                }
                next.1 *= normalise(&mut next.0);
                current[mode] = next;
            }
            if level <= depth {
                levels.push(current.clone());
            }
        }
        levels.reverse();
        Self(levels)
    }

    /// An orthonormal basis of the modes on the straight wedge, apart from the `rigid` motions. What
    /// is left in it of the other modes is smooth, and does no harm.
    pub fn shapes(&self, condensed: &CondensedCorner, rigid: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let level = condensed.level(condensed.own.len());
        // Start from the left eigenvector: it cannot be orthogonal to the right one. Another start
        // could converge to the field's own mode, which the filter would then damage.
        let deepest = self.0.last().into_iter().flatten();
        let mut shapes: Vec<Vec<f64>> = deepest.map(|pair| pair.0.clone()).collect();
        for _ in 0..SETTLING {
            descend_shapes(&mut shapes, level, rigid);
        }
        shapes
    }

    /// The functionals and constants of level 0.
    pub fn into_top(mut self) -> Vec<(Vec<f64>, f64)> {
        self.0.swap_remove(0)
    }

    /// How much of each of the `shapes` has to go from `unknowns` for the functionals to vanish.
    ///
    /// Subtracting the functionals themselves would not do: they are rough, and would leave `p²` times
    /// their size in the strain.
    pub fn shares(&self, level: usize, shapes: &[Vec<f64>], unknowns: &[f64]) -> Vec<f64> {
        let Some(functionals) = self.0.get(level) else {
            return Vec::new();
        };
        let count = functionals.len();
        let mut shares = Array2::from_shape_fn((count, 1).f(), |(row, _)| {
            dot(&functionals[row].0, unknowns) + functionals[row].1
        });
        Lu::new(Array2::from_shape_fn(
            (count, count).f(),
            |(row, column)| dot(&functionals[row].0, &shapes[column]),
        ))
        .solve_in_place(shares.view_mut());
        shares.into_iter().collect()
    }
}

/// The filter of the levels on which a spring is stiff. It acts as a support there, so the modes are
/// not those of the free wedge below. Only the two jumps are removed, which dominate under any support,
/// and their shapes are carried down from level to level.
#[derive(Default)]
pub(crate) struct JumpFilter {
    filter: Filter,
    shapes: Vec<Vec<f64>>,
}

impl JumpFilter {
    /// For the levels down to `depth`. `rigid` is as in [`Filter::new`].
    pub fn new(
        modes: Modes,
        condensed: &CondensedCorner,
        load: &CondensedLoad,
        rigid: &[Vec<Vec<f64>>],
        depth: usize,
    ) -> Self {
        let filter = Filter::new(modes, condensed, load, rigid, depth);
        let shapes = filter.0[0].iter().map(|pair| pair.0.clone()).collect();
        Self { filter, shapes }
    }

    /// Carries the shapes one step down, to `level`.
    pub fn descend(&mut self, condensed: &CondensedCorner, level: usize) {
        if level < self.filter.0.len() {
            descend_shapes(&mut self.shapes, condensed.level(level - 1), &[]);
        }
    }

    /// Takes the jumps out of the unknowns of the level that the shapes have reached.
    pub fn remove(&self, level: usize, unknowns: &mut [f64]) {
        for (shape, share) in
            (self.shapes.iter()).zip(self.filter.shares(level, &self.shapes, unknowns))
        {
            add_multiple(unknowns, -share, shape);
        }
    }
}

/// One step of the subspace iteration: down a level, and orthonormal to `rigid` and to one another.
fn descend_shapes(shapes: &mut [Vec<f64>], level: &Level, rigid: &[Vec<f64>]) {
    for mode in 0..shapes.len() {
        let mut next = level.descend(&shapes[mode], &vec![0.0; shapes[mode].len() / 2]);
        for vector in rigid.iter().chain(&shapes[..mode]) {
            project_out(&mut next, vector);
        }
        normalise(&mut next);
        shapes[mode] = next;
    }
}

/// Where the iteration for a mode starts.
fn start(mode: usize, size: usize) -> Vec<f64> {
    (0..size)
        .map(|index| pseudo_random(131 * mode + index))
        .collect()
}
