//! The condensation of a straight corner to infinite depth.
//!
//! Every level of a straight corner is the same map from one `Δ` to the next, so the limit is its
//! fixed point. Plain steps close in on it by `4^−z` a level, for the least exponent `z`, and a
//! [doubling](super::doubling) makes most of them at once. Convergence is tested by plain steps only.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use ndarray::Array2;

use crate::condensation::doubling::{Extent, double_levels};
use crate::condensation::exponent_error::ExponentError;
use crate::condensation::level::Level;
use crate::condensation::schur_step::{Parts, SchurStep};
use crate::condensation::symmetry;
use crate::discretization::corner_zone::CornerZone;
use crate::math::blas::{add_multiple, entries, entries_mut, norm};
use crate::math::pseudo_random::pseudo_random;
use crate::setup::checked_problem::CheckedProblem;

/// The limit of the search, which a converging one never nears.
const MOST_STEPS: usize = 3000;

/// The plain steps before the first doubling. Each lowers its rank, and so its cost.
const FIRST_STEPS: usize = 2;

/// The doublings in a row without a gain that end the search.
const PATIENCE: usize = 4;

/// A smaller change may be rounding, which a doubling would only magnify.
const ROUNDING: f64 = 1e-13;

/// The share of a zone's tolerance that is left to its fixed point, since a reconstruction repeats that
/// error on every level. Between two supports the errors of the levels do not decay, so it is less.
const SHARE: f64 = 4e-3;
const SHARE_BETWEEN_SUPPORTS: f64 = 3e-4;

/// Below an exponent of 1/2 the share falls further, but by no more than this: rounding is reached.
const LEAST_FACTOR: f64 = 1e-4;

/// An error of `Δ` below a quarter of the machine's epsilon changes none of its entries.
const LEAST_TOLERANCE: f64 = 5e-17;

/// The share of a change of `Δ`, in the Frobenius norm, that shows in a solution.
const EFFECT_OF_CHANGE: f64 = 0.02;

/// A step gains if it leaves less than this share of the least change so far.
const LEAST_GAIN: f64 = 0.9;

/// A doubling leaves out directions below this share of the change that is allowed, or below rounding.
const FLOOR_SHARE: f64 = 0.01;
const LEAST_FLOOR: f64 = 1e-15;

/// A doubling to a double point takes the leading three digits of the change, in which only the
/// opposite forces at the vertex are left.
const DOUBLE_POINT_RANGE: f64 = 1e3;

/// The level that stands for all deeper ones.
#[derive(Debug)]
pub(crate) struct FixedPoint {
    pub level: Level,
    /// Its `A`, if a spring needs it for the levels above.
    pub matrix: OnceLock<Parts>,
    /// Its `Δ`, unless that has been forgotten.
    correction: Mutex<Option<Array2<f64>>>,
    /// An estimate of the error in `Δ`.
    pub error: f64,
    pub exponent_error: Option<ExponentError>,
}

impl FixedPoint {
    /// Work that others wait for must not be `in_parallel`, since its thread might then take up theirs.
    pub fn new(
        checked: &CheckedProblem,
        zone: &CornerZone,
        with_known: bool,
        in_parallel: bool,
    ) -> Self {
        let level_panels = [1.0, 0.5].map(|size| zone.straight_level(checked, size));
        let mut step = SchurStep::new(&checked.operator(), &level_panels[0], &level_panels[1]);
        let (matrix, mut search) = (step.assemble(with_known), Search::new(checked, zone));
        loop {
            let settle = |matrix: &Parts| search.fixed_point(&step, matrix);
            let (below, error) = if step.is_symmetric() {
                let half = |parity: f64| settle(&matrix.half(parity));
                let (even, odd) = if in_parallel {
                    rayon::join(|| half(1.0), || half(-1.0))
                } else {
                    (half(1.0), half(-1.0))
                };
                (symmetry::whole(&even.0, &odd.0), even.1.hypot(odd.1))
            } else {
                settle(&matrix)
            };
            let (correction, elimination) = step.eliminate(matrix.clone(), Some(&below));
            let mut level = Level { step, elimination };
            if search.plain_steps >= MOST_STEPS || !has_growing_mode(&level, correction.nrows()) {
                let wedge = checked.wedge(zone.edge());
                let exponent_error = ExponentError::new(wedge, &level, correction.nrows());
                if zone.floats(checked) && !with_known {
                    level.elimination.forgo_loads();
                }
                return Self {
                    exponent_error,
                    level,
                    matrix: if zone.spring > 0.0 {
                        matrix.into()
                    } else {
                        OnceLock::new()
                    },
                    correction: Some(correction).into(),
                    error,
                };
            }
            (step, search.plain_steps) = (level.step, 4 * search.plain_steps + 8);
        }
    }

    /// Its `Δ`, found again for this `zone` if need be.
    pub fn correction(&self, checked: &CheckedProblem, zone: &CornerZone) -> Array2<f64> {
        let kept = self.kept().clone();
        kept.unwrap_or_else(|| Self::new(checked, zone, false, false).correction(checked, zone))
    }

    /// Frees `Δ`, which only new levels above it need.
    pub fn forget_correction(&self) {
        *self.kept() = None;
    }

    fn kept(&self) -> MutexGuard<'_, Option<Array2<f64>>> {
        self.correction
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

/// Whether some solution grows towards the vertex, as none does at the true limit.
fn has_growing_mode(level: &Level, size: usize) -> bool {
    let none = vec![0.0; size / 2];
    let descend =
        |start: &[f64]| (0..10).fold(start.to_vec(), |vector, _| level.descend(&vector, &none));
    let mut vector = descend(&(0..size).map(pseudo_random).collect::<Vec<_>>());
    // Test twice: a logarithmic mode that has just passed through zero grows fourfold too, but only once.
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
        // The map has unstable fixed points, with −z for z. A thin wedge starts near one, and needs plain
        // steps to leave it.
        let to_leave = (-3.0 * checked.region.angle(edge).log2()) as usize;
        let least_power = checked.wedge(edge).least_power();
        // The smaller the exponent, the more levels add their errors.
        let share = if zone.is_doubly_held {
            SHARE_BETWEEN_SUPPORTS
        } else {
            SHARE
        } * (2.0 * least_power).min(1.0).powi(4).max(LEAST_FACTOR);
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
        EFFECT_OF_CHANGE * ratio / (1.0 - ratio)
    }

    /// The `Δ` that a step leaves as it is, and an estimate of the error after one more step.
    fn fixed_point(&self, step: &SchurStep, matrix: &Parts) -> (Array2<f64>, f64) {
        let allowed = self.tolerance.max(LEAST_TOLERANCE) / self.error_share();
        let (mut current, _) = step.eliminate(matrix.clone(), None);
        let (mut best, mut stalled, mut doublings) = (None::<(Array2<f64>, f64)>, 0, 0);
        for index in 1..=MOST_STEPS {
            let (mut next, elimination) = step.eliminate(matrix.clone(), Some(&current));
            let mut change = -current;
            add_multiple(entries_mut(&mut change), 1.0, entries(&next));
            let size = norm(entries(&change));
            let least = best.as_ref().map_or(f64::INFINITY, |best| best.1);
            let is_leaving = doublings == 0 && size > ROUNDING;
            stalled = if is_leaving || size < LEAST_GAIN * least {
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
                let (floor, extent) = self.next_doubling(size, allowed, doublings);
                double_levels(step, &elimination, &change, floor, extent, &mut next);
                doublings += 1;
            }
            current = next;
        }
        let (best, size) = best.expect("a step was made");
        (best, size * self.error_share())
    }

    /// The floor and extent of the next doubling, from a change of this `size` to one that is `allowed`.
    fn next_doubling(&self, size: f64, allowed: f64, doublings: usize) -> (f64, Extent) {
        // Between two supports, opposite forces at the vertex make the fixed point double, and many
        // levels would add up rounding. So every second doubling solves for that point directly.
        if self.is_doubly_held
            && doublings % 2 == 1
            && size > DOUBLE_POINT_RANGE * ROUNDING.max(FLOOR_SHARE * allowed)
        {
            (DOUBLE_POINT_RANGE.recip() * size, Extent::DoublePoint)
        } else {
            let levels = f64::from(f64::MANTISSA_DIGITS) / self.least_power;
            (
                (FLOOR_SHARE * allowed).max(LEAST_FLOOR),
                Extent::Levels(levels),
            )
        }
    }
}
