//! The errors within a corner's zone, which the tails of the coarse panels do not show.
//!
//! The factors come from some thousand wedges with exact modes, of every angle and pair of conditions.

use std::f64::consts::TAU;

use crate::condensation::condensed_corner::CondensedCorner;
use crate::discretization::corner_zone::CornerZone;
use crate::setup::checked_problem::CheckedProblem;

/// What rounding leaves in the displacement beside a support, whose traction comes from a derivative.
const ROUNDING: f64 = 1e3 * f64::EPSILON;

/// From this degree on, rounding moves a small exponent more than the degree does.
const SETTLED_DEGREE: usize = 18;

/// Relative errors beside one vertex.
pub(crate) struct CornerError {
    /// Of the displacement. A higher degree lowers it.
    pub displacement: f64,
    /// Of the stress.
    pub stress: f64,
    /// Of the displacement, at any degree.
    pub lasting: f64,
}

impl CornerError {
    /// `motion` is the strain on an outer panel times the zone's size, over the largest displacement.
    pub fn new(
        checked: &CheckedProblem,
        zone: &CornerZone,
        condensed: &CondensedCorner,
        motion: f64,
    ) -> Self {
        let (edge, degree) = (zone.edge(), zone.rule.count());
        // Each level errs as an outer panel does, and a sharp wedge on either side magnifies that.
        let angle = checked.region.angle(edge);
        let sharpness = 0.2 / angle.min(TAU - angle);
        let error = 5.8_f64.powi(-(degree as i32)) * (1.0 + sharpness * (1.5 + sharpness));
        let mut errors = Self {
            displacement: 0.2 * error * motion,
            stress: 12.0 * error,
            lasting: 0.0,
        };
        let is_supported =
            checked.options.formulation.has_physical_densities() && !zone.floats(checked);
        let Some(fixed_point) = condensed.fixed_point.as_ref().filter(|_| is_supported) else {
            return errors;
        };
        // The errors of the levels add up for as long as the mode takes to fade.
        let slowness = (0.5 / checked.wedge(edge).physical_power())
            .max(1.0)
            .powi(2);
        errors.displacement *= 2.0 * slowness.min(4.0);
        let slit = 1.0 + 4.0 * (0.2 / (TAU - angle)).min(1.0);
        errors.lasting = ROUNDING * slit * slowness.min(100.0) * motion;
        if let Some(exponent_error) = fixed_point.exponent_error {
            errors.stress += exponent_error.stress();
            if degree < SETTLED_DEGREE {
                errors.displacement += exponent_error.displacement(motion);
            } else {
                errors.lasting += exponent_error.displacement(motion);
            }
        }
        errors
    }
}
