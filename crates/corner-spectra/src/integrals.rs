//! The three integrals of `sᶻ` over one edge, seen from the distance `t` along the same or another.
//!
//! Each is a power of `t` plus a power series. They are arranged so that integer `z` and `θ = π`,
//! where the printed formulas are 0/0, need no case of their own and lose no digits nearby.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::Error;
use crate::error::check_open_angle;
use crate::series::mellin_sum;
use crate::trigonometry::sinc_deficit;

/// `I0(z, t) = (1/π) p.v. ∫₀¹ sᶻ / (s − t) ds`.
///
/// # Errors
///
/// [`Error::OutOfRange`] unless `Re z > −1`, `|Im z| ≤ 100` and `1e-60 ≤ t ≤ 0.999`.
pub fn cauchy_integral(z: Complex64, t: f64) -> Result<Complex64, Error> {
    Ok(mellin_sum(z, t, 0, |z| [-(PI * z).cos()], |_| [1.0 / PI])?[0])
}

/// `I1(z, θ, t) = (1/π) ∫₀¹ sᶻ / (s² + t² − 2st cos θ) ds`.
///
/// # Errors
///
/// As [`cauchy_integral`], and for an angle outside `(0, 2π)`.
pub fn laplace_integral(z: Complex64, angle: f64, t: f64) -> Result<Complex64, Error> {
    // sin zε / sin ε
    across_corner(z, angle, t, 1, |z, epsilon| {
        if epsilon == 0.0 {
            z
        } else {
            (z * epsilon).sin() / epsilon.sin()
        }
    })
}

/// `I2(z, θ, t) = (1/π) ∫₀¹ sᶻ / (s² + t² − 2st cos θ)² ds`.
///
/// The series is added and starts at `k = 0`; the paper subtracts it and starts at 1. Its terms
/// cancel as `t` nears 1, so the error is about `1e-16 / (1 − t)³`.
///
/// # Errors
///
/// As [`laplace_integral`].
pub fn stokes_integral(z: Complex64, angle: f64, t: f64) -> Result<Complex64, Error> {
    // ((2 − z) sin zε + z sin (z − 2)ε) / (4 sin³ ε)
    across_corner(z, angle, t, 3, |z, epsilon| {
        let factor = z * (z - 2.0) / 4.0;
        if epsilon == 0.0 {
            return factor * (z - 1.0) * 2.0 / 3.0;
        }
        let difference = sinc_deficit(z * epsilon).0 - sinc_deficit((z - 2.0) * epsilon).0;
        factor * difference * epsilon / epsilon.sin().powi(3)
    })
}

/// `g(z, π − θ) t^(z − first) / sin πz + (1/π) Σ g(k, θ) t^(k − first) / (z − k)`.
fn across_corner(
    z: Complex64,
    angle: f64,
    t: f64,
    first: u32,
    g: impl Fn(Complex64, f64) -> Complex64,
) -> Result<Complex64, Error> {
    check_open_angle(angle)?;
    // g(k, θ) is a polynomial in cos θ of parity k − first, so θ can be brought near zero.
    let half_turns = (angle / PI).round();
    let coefficient = |k: u32| {
        let flips = half_turns == 1.0 && (k - first) % 2 == 1;
        let value = g(f64::from(k).into(), angle - half_turns * PI).re / PI;
        [if flips { -value } else { value }]
    };
    Ok(mellin_sum(z, t, first, |z| [g(z, PI - angle)], coefficient)?[0])
}
