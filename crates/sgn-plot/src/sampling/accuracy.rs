//! How far the numbers of a solution can be trusted, which decides the digits that are shown.

use sgn_solve::Solution;

use crate::number;
use crate::vector::Point;

/// The relative error of the displacement: the tolerance, unless that was missed. Stresses are
/// promised only in terms of this, however small the estimate is.
pub(crate) fn displacement_error(solution: &Solution) -> f64 {
    solution.error_estimate().max(solution.options().tolerance)
}

/// The relative error of stresses and forces. It is capped, so that a rough solve still shows three
/// or four digits.
pub(crate) fn stress_error(solution: &Solution) -> f64 {
    (100.0 * displacement_error(solution)).clamp(1e-11, 1e-3)
}

/// The place of a finite peak. A maximum is flat, so its place has fewer digits than its value.
pub(crate) fn peak_place(solution: &Solution, at: Point) -> String {
    let share = solution.error_estimate().sqrt().clamp(1e-5, 1e-3);
    number::point_within(at, share * solution.region().size())
}
