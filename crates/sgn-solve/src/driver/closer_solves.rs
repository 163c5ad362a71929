//! Solves at closer tolerances, for points whose error bound in the first solve exceeds the promise.

use crate::driver::deferred::{Deferred, Permit};
use crate::driver::one_face::OneFace;
use crate::{Error, Options};

/// Each closer solve has this share of the tolerance before it.
const STEP: f64 = 1e-3;

/// No tolerance below this gains anything near a vertex.
const CLOSEST: f64 = 1e-12;

/// The most solves for one point: three steps to the closest tolerance, and two more at it.
const MOST_SOLVES: usize = 5;

/// The most of them that differ from an earlier one in degree alone.
const MOST_REPEATS: usize = 2;

/// The error of the mean of two solves, over their difference. They share some of their rounding.
/// Fitted with `cargo xtask survey`: "a stated shortfall".
const SHARED_ROUNDING: f64 = 3.0;

/// The stress at one point, by one solve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StressEstimate {
    pub stress: [f64; 3],
    /// The larger of its size and the typical stress.
    pub scale: f64,
    /// A bound on its error, relative to that.
    pub error_bound: f64,
    /// The part of the bound that two solves could share, so that their agreement does not rule it out.
    pub lasting: f64,
}

impl StressEstimate {
    /// The mean of two estimates, with a bound from their difference.
    fn shared_with(&self, other: &Self) -> Self {
        let gaps = [0, 1, 2].map(|part| other.stress[part] - self.stress[part]);
        let gap = gaps.iter().fold(0.0, |most, gap| gap.abs().max(most));
        Self {
            stress: [0, 1, 2].map(|part| self.stress[part] + 0.5 * gaps[part]),
            error_bound: (SHARED_ROUNDING * gap / self.scale).max(self.lasting),
            ..*self
        }
    }
}

/// Ever closer solves of one problem.
#[derive(Default)]
pub(crate) struct CloserSolves([Deferred; MOST_SOLVES]);

impl CloserSolves {
    /// Why one of them failed, if any did.
    pub fn failure(&self) -> Option<&Error> {
        self.0.iter().find_map(Deferred::failure)
    }

    /// Improves on the `first` estimate of `solution`, until its bound is within the promise or no
    /// solve is left.
    pub fn settle(
        &self,
        solution: &OneFace,
        first: StressEstimate,
        permit: &Permit,
        read: impl Fn(&OneFace) -> Option<StressEstimate>,
    ) -> StressEstimate {
        let (mut best, mut estimates) = (first, vec![first]);
        let (mut last, mut repeats) = (solution, 0);
        for solve in &self.0 {
            if best.error_bound <= solution.options().stress_tolerance() || repeats == MOST_REPEATS
            {
                break;
            }
            let options = after(last);
            repeats += usize::from(last.options().tolerance <= CLOSEST);
            let Some(next) = solve.get(solution.problem(), &options, permit) else {
                break;
            };
            let Some(estimate) = read(next) else {
                break;
            };
            // Where only rounding is left, the bounds are far too generous, and agreement counts instead.
            let shared = (estimates.iter())
                .filter(|_| options.tolerance <= CLOSEST)
                .map(|earlier| estimate.shared_with(earlier));
            for candidate in shared.chain([estimate]) {
                if candidate.error_bound < best.error_bound {
                    best = candidate;
                }
            }
            estimates.push(estimate);
            last = next;
        }
        best
    }
}

/// The options of the solve that follows `last`: a closer tolerance, and at the closest a higher
/// degree, since two solves that round alike would agree however wrong they were.
fn after(last: &OneFace) -> Options {
    let tolerance = last.options().tolerance;
    if STEP * tolerance >= 2.0 * CLOSEST {
        return last.options().for_later_solve(STEP * tolerance);
    }
    Options {
        least_degree: last.options().degree.map_or(last.degree() + 1, |_| 0),
        ..last.options().for_later_solve(tolerance.min(CLOSEST))
    }
}
