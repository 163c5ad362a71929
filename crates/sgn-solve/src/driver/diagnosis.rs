//! Why a solution falls short of its tolerance.

use crate::Options;
use crate::api::error::place;
use crate::estimate::Estimate;
use crate::field::densities::Densities;
use crate::{Warning, WarningKind};

/// A part of the estimate is named as the cause if it is more than this share of the whole.
const MAIN_SHARE: f64 = 0.3;

/// Rounding is named from a lower share on, since its estimate is the least generous.
const ROUNDING_SHARE: f64 = 0.1;

/// How much an estimate may grow when the mesh changes.
const MARGIN: f64 = 3.0;

/// Says what keeps a solution from its tolerance.
pub(crate) fn explain(
    densities: &Densities,
    estimate: &Estimate,
    obstacle: Option<&str>,
) -> Warning {
    let (checked, options) = (densities.checked(), &densities.checked().options);
    let (error, tolerance) = (estimate.displacement(), options.tolerance);
    let at = place(
        densities.on_panels[estimate.stress.1]
            .panel
            .point(&checked.region, 0.0),
    );
    let what = if error <= tolerance {
        format!(
            "the stress near {at} is good to about {:.1e} only, short of {:.0e}",
            estimate.stress.0,
            options.stress_tolerance()
        )
    } else {
        format!("the estimated error {error:.1e} is above the tolerance {tolerance:e}")
    };
    let why = if let Some(obstacle) = obstacle {
        Some(format!("a finer mesh is too large: {obstacle}"))
    } else if !options.is_adaptive() {
        Some("the options fix the mesh".into())
    } else if estimate.residual > MAIN_SHARE * error {
        None
    } else if estimate.condensation > MAIN_SHARE * error && error > tolerance {
        Some("rounding limits the displacement beside a supported corner, as it does at the tightest tolerances and for exponents near 0".into())
    } else if estimate.rounding > ROUNDING_SHARE * error
        || estimate.excess.iter().all(|&excess| excess <= 1.0)
    {
        Some("rounding limits it, as it does at the tightest tolerances, in slender parts and on tiny features".into())
    } else {
        Some("refinement stopped gaining".into())
    };
    let residual = estimate.first_residual;
    let stall = (why.is_none() || residual > tolerance)
        .then(|| format!("the iteration stalled at a residual of {residual:.1e}"));
    let reasons: Vec<String> = why.into_iter().chain(stall).collect();
    Warning::new(
        WarningKind::Tolerance,
        format!("{what}: {}", reasons.join("; ")),
    )
}

/// The closest power of ten that should be met, with a margin for the scatter of rounding.
pub(crate) fn attainable_tolerance(options: &Options, estimate: &Estimate) -> Option<f64> {
    let least = MARGIN
        * estimate
            .displacement()
            .max(0.01 * estimate.stress.0)
            .max(options.tolerance);
    let tolerance: f64 = format!("1e{}", least.log10().ceil()).parse().ok()?;
    (options.is_adaptive() && Options::TOLERANCES.contains(&tolerance)).then_some(tolerance)
}
