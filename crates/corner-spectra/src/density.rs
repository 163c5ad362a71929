//! Exponents of the double-layer density: the roots of `H1` to `H4`.

use std::f64::consts::TAU;

use crate::error::{check_kappa, check_max_real, check_open_angle};
use crate::exponent::{join_equal, listed, sinc_exponents};
use crate::sinc::SincEquation;
use crate::{Error, Exponent, Family};

/// Every root of `H1` to `H4` with `0 < Re z ≤ max_real` and `Im z ≥ 0`, by real part.
///
/// `angle` is the interior angle in radians, strictly between 0 and 2π, and `kappa ≥ 1` is
/// Kolosov's constant. A root of several families has an entry for each. The rotation `z = 1`,
/// which solves `H2` at every angle, is an entry of its own. A root whose real part is `max_real`
/// to rounding is included.
///
/// # Errors
///
/// [`Error::OutOfRange`] for an argument outside its range.
pub fn density_exponents(angle: f64, kappa: f64, max_real: f64) -> Result<Vec<Exponent>, Error> {
    check_open_angle(angle)?;
    check_kappa(kappa)?;
    check_max_real(max_real)?;
    let mut exponents = Vec::new();
    for family in Family::DENSITY {
        exponents.extend(family_exponents(family, angle, kappa, max_real)?);
    }
    Ok(listed(exponents, max_real))
}

/// The roots of one of `H1` to `H4`.
pub(crate) fn family_exponents(
    family: Family,
    angle: f64,
    kappa: f64,
    max_real: f64,
) -> Result<Vec<Exponent>, Error> {
    let (alpha, factor) = sinc_form(family, angle, kappa);
    let equation = SincEquation::new(alpha, factor, complement(factor, kappa));
    let exponents = sinc_exponents(equation, alpha, family, family == Family::H2, max_real)?;
    let mut exponents = listed(exponents, max_real);
    join_equal(&mut exponents);
    Ok(exponents)
}

/// `α` and the factor with which a family reads `sinc(α z) = factor · sinc α`.
pub(crate) fn sinc_form(family: Family, angle: f64, kappa: f64) -> (f64, f64) {
    match family {
        Family::H1 => (TAU - angle, -1.0),
        Family::H2 => (TAU - angle, 1.0),
        Family::H3 => (angle, -1.0 / kappa),
        _ => (angle, 1.0 / kappa),
    }
}

/// `1 − factor`, to full relative precision when the factor is `1/κ` and κ is near 1.
pub(crate) fn complement(factor: f64, kappa: f64) -> f64 {
    if factor == 1.0 / kappa {
        (kappa - 1.0) / kappa
    } else {
        1.0 - factor
    }
}
