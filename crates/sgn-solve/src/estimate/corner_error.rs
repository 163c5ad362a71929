//! The errors within a corner's zone, which the tails of the coarse panels do not show.
//!
//! The factors are fitted to wedges with exact modes. `cargo xtask survey` measures them, in the rows of
//! its table of bounds that begin with "corner".

use std::f64::consts::TAU;

use crate::condensation::condensed_corner::CondensedCorner;
use crate::discretization::corner_zone::CornerZone;
use crate::setup::checked_problem::CheckedProblem;

/// The factor by which Legendre coefficients fall with each degree, on a panel as far from the vertex as
/// it is long.
const DECAY: f64 = 5.8;

/// The angle in radians below which a wedge, in the body or outside it, magnifies the errors.
pub(super) const SHARP: f64 = 0.2;

/// The errors of the displacement and of the stress, over the first Legendre term that is left out.
/// Fitted with `cargo xtask survey`: "corner, displacement" and "corner, stress".
const DISPLACEMENT: f64 = 0.2;
const STRESS: f64 = 12.0;

/// The most by which a small exponent magnifies the error of the degree, and rounding. Beyond that the
/// measured error of the exponent takes over.
const MOST_SLOWNESS: [f64; 2] = [16.0, 100.0];

/// What rounding leaves in the displacement beside a support, whose traction comes from a derivative.
/// Fitted with `cargo xtask survey`: "corner, rounding".
const ROUNDING: f64 = 1e3 * f64::EPSILON;

/// The error of the stress, over the relative error of a very small exponent.
/// Fitted with `cargo xtask survey`: "corner, stress" and "panels, stress".
const EXPONENT: f64 = 2.0;

/// How much more the displacement errs at a supported slit.
/// Fitted with `cargo xtask survey`: "corner, displacement".
const SLIT: f64 = 12.0;

/// From this degree on, rounding moves a small exponent more than the degree does.
const SETTLED_DEGREE: usize = 18;

/// Relative errors beside one vertex.
#[derive(Clone, Copy, Debug, Default)]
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
        let sharpness = SHARP / angle.min(TAU - angle);
        let error = DECAY.powi(-(degree as i32)) * (1.0 + sharpness * (1.5 + sharpness));
        let mut errors = Self {
            displacement: DISPLACEMENT * error * motion,
            stress: STRESS * error,
            lasting: 0.0,
        };
        let is_supported =
            checked.options.formulation.has_physical_densities() && !zone.floats(checked);
        let Some(fixed_point) = condensed.fixed_point.as_ref().filter(|_| is_supported) else {
            return errors;
        };
        // The errors of the levels add up for as long as the mode takes to decay.
        let slowness = (0.5 / checked.wedge(edge).physical_power())
            .max(1.0)
            .powi(2);
        errors.displacement *= 2.0 * (slowness * slowness).min(MOST_SLOWNESS[0]);
        let closeness = (SHARP / (TAU - angle)).min(1.0);
        errors.displacement *= 1.0 + SLIT * closeness * closeness;
        let slit = 1.0 + 4.0 * closeness;
        errors.lasting = ROUNDING * slit * (slowness * slowness).min(MOST_SLOWNESS[1]) * motion;
        if let Some(exponent_error) = fixed_point.exponent_error {
            errors.stress += EXPONENT * exponent_error.stress();
            if degree < SETTLED_DEGREE {
                errors.displacement += exponent_error.displacement(motion);
            } else {
                errors.lasting += exponent_error.displacement(motion);
            }
        }
        errors
    }
}
