//! The condensation of a straight corner to infinite depth.
//!
//! Every level of a straight corner is the same map from one `Δ` to the next, so the limit is its
//! fixed point. Plain steps close in on it by `4^−z` a level, for the least exponent `z`, and a
//! [doubling](crate::doubling) makes most of them at once. Only a plain step judges the result.

use ndarray::Array2;

use crate::condensation::doubling::{Reach, double_levels};
use crate::condensation::exponent_error::ExponentError;
use crate::condensation::schur_step::{Level, Parts, SchurStep};
use crate::condensation::symmetry;
use crate::discretization::corner_zone::CornerZone;
use crate::math::blas::{add_multiple, entries, entries_mut, norm};
use crate::math::pseudo_random::pseudo_random;
use crate::setup::checked_problem::CheckedProblem;

const MOST_STEPS: usize = 3000;

/// The plain steps before the first doubling. Each lowers its rank, and so its cost.
const FIRST_STEPS: usize = 2;

/// The doublings in a row without a gain that end the search.
const PATIENCE: usize = 4;

/// A smaller change may be rounding, which a doubling would only magnify.
const ROUNDING: f64 = 1e-13;

/// The level that stands for all deeper ones.
#[derive(Debug)]
pub(crate) struct FixedPoint {
    pub level: Level,
    pub correction: Array2<f64>,
    /// An estimate of the error in `correction`.
    pub error: f64,
    pub exponent_error: Option<ExponentError>,
}

impl FixedPoint {
    pub fn new(checked: &CheckedProblem, zone: &CornerZone, with_known: bool) -> Self {
        let level_panels = [1.0, 0.5].map(|size| zone.straight_level(checked, size));
        let mut step = SchurStep::new(&checked.operator(), &level_panels[0], &level_panels[1]);
        let (matrix, mut search) = (step.assemble(with_known), Search::new(checked, zone));
        loop {
            let settle = |matrix: &Parts| search.fixed_point(&step, matrix);
            let (below, error) = if step.is_symmetric() {
                let half = |parity: f64| settle(&matrix.half(parity));
                let (even, odd) = rayon::join(|| half(1.0), || half(-1.0));
                (symmetry::whole(&even.0, &odd.0), even.1.hypot(odd.1))
            } else {
                settle(&matrix)
            };
            let (correction, elimination) = step.eliminate(matrix.clone(), Some(&below));
            let level = Level { step, elimination };
            if search.plain_steps >= MOST_STEPS || !has_growing_mode(&level, correction.nrows()) {
                return Self {
                    exponent_error: ExponentError::new(
                        checked.wedge(zone.edge()),
                        &level,
                        correction.nrows(),
                    ),
                    level,
                    correction,
                    error,
                };
            }
            (step, search.plain_steps) = (level.step, 4 * search.plain_steps + 8);
        }
    }
}

/// Whether some solution grows towards the vertex, as none does at the true limit.
fn has_growing_mode(level: &Level, size: usize) -> bool {
    let none = vec![0.0; size / 2];
    let descend =
        |start: &[f64]| (0..10).fold(start.to_vec(), |vector, _| level.descend(&vector, &none));
    let mut vector = descend(&(0..size).map(pseudo_random).collect::<Vec<_>>());
    // A logarithm that has just passed through zero grows fourfold as well, but only once.
    (0..2).all(|_| {
        let before = norm(&vector);
        vector = descend(&vector);
        norm(&vector) > 4.0 * before
    })
}

/// How the fixed point of one corner is looked for.
struct Search {
    least_power: f64,
    is_doubly_held: bool,
    tolerance: f64,
    /// The steps before the first doubling.
    plain_steps: usize,
}

impl Search {
    fn new(checked: &CheckedProblem, zone: &CornerZone) -> Self {
        let edge = zone.edge();
        // The map has other fixed points, with −z for z, and a thin wedge starts near them.
        let to_leave = (-3.0 * checked.region.angle(edge).log2()) as usize;
        let least_power = checked.wedge(edge).least_power();
        // A reconstruction meets the error again on every level. It fades slowly if the exponent is small,
        // and between two supports not at all.
        let share = if zone.is_doubly_held { 3e-4 } else { 4e-3 }
            * (2.0 * least_power).min(1.0).powi(4).max(1e-4);
        Self {
            least_power,
            is_doubly_held: zone.is_doubly_held,
            tolerance: zone.tolerance(checked) * share,
            plain_steps: FIRST_STEPS + to_leave,
        }
    }

    /// The error after one more step, over the change in the last.
    fn error_share(&self) -> f64 {
        let ratio = 0.25_f64.powf(self.least_power);
        0.02 * ratio / (1.0 - ratio)
    }

    /// The `Δ` that a step leaves as it is, and an estimate of the error after one more step.
    fn fixed_point(&self, step: &SchurStep, matrix: &Parts) -> (Array2<f64>, f64) {
        let allowed = self.tolerance.max(5e-17) / self.error_share();
        let (mut current, _) = step.eliminate(matrix.clone(), None);
        let (mut best, mut stalled, mut doublings) = (None::<(Array2<f64>, f64)>, 0, 0);
        for index in 1..=MOST_STEPS {
            let (mut next, elimination) = step.eliminate(matrix.clone(), Some(&current));
            let mut change = -current;
            add_multiple(entries_mut(&mut change), 1.0, entries(&next));
            let size = norm(entries(&change));
            let least = best.as_ref().map_or(f64::INFINITY, |best| best.1);
            let is_leaving = doublings == 0 && size > ROUNDING;
            stalled = if is_leaving || size < 0.9 * least {
                0
            } else {
                stalled + 1
            };
            // A doubling from a change that is mostly rounding can land far off.
            if best.is_none() || is_leaving || size < least {
                best = Some((next.clone(), size));
            }
            if size.is_nan()
                || size <= allowed
                || stalled >= if size < ROUNDING { 2 } else { PATIENCE }
            {
                break;
            }
            if index >= self.plain_steps && size > ROUNDING {
                let (floor, reach) = self.next_doubling(size, allowed, doublings);
                double_levels(step, &elimination, &change, floor, reach, &mut next);
                doublings += 1;
            }
            current = next;
        }
        let (best, size) = best.expect("a step was made");
        (best, size * self.error_share())
    }

    /// The floor and reach of the next doubling, from a change of this `size` to one that is `allowed`.
    fn next_doubling(&self, size: f64, allowed: f64, doublings: usize) -> (f64, Reach) {
        // Between two supports, opposite forces at the vertex fade only as one over the levels, and
        // rounding adds up beside them. So they get a doubling of their own, once the rest has faded.
        if self.is_doubly_held && doublings % 2 == 1 && size > 1e3 * ROUNDING.max(0.01 * allowed) {
            (1e-3 * size, Reach::DoublePoint)
        } else {
            let levels = f64::from(f64::MANTISSA_DIGITS) / self.least_power;
            ((0.01 * allowed).max(1e-15), Reach::Levels(levels))
        }
    }
}
