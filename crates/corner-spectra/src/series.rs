//! The sum to which every Mellin integral over an edge of unit length leads:
//!
//! `g(z) t^(z − first) / sin πz + Σ_{k ≥ first} c_k t^(k − first) / (z − k)`.
//!
//! At each integer from 0 up, the poles of the two parts cancel and leave a term in `ln t`.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::Error;
use crate::error::require;

/// Points of the trapezoidal rule on a circle. Its error is 4⁻³² for the circles used here.
const CIRCLE_POINTS: u32 = 32;

/// `sin πz`, with a small relative error near every integer.
pub(crate) fn sin_pi(z: Complex64) -> Complex64 {
    let nearest = z.re.round();
    let sine = (PI * (z - nearest)).sin();
    if nearest % 2.0 == 0.0 { sine } else { -sine }
}

/// The mean of `f(offset)` round the circle `|offset| = radius`.
pub(crate) fn circle_mean<const N: usize>(
    radius: f64,
    f: impl Fn(Complex64) -> [Complex64; N],
) -> [Complex64; N] {
    let count = f64::from(CIRCLE_POINTS);
    (0..CIRCLE_POINTS).fold([Complex64::ZERO; N], |mean, index| {
        let value = f(Complex64::from_polar(
            radius,
            TAU * f64::from(index) / count,
        ));
        from_fn(|i| mean[i] + value[i] / count)
    })
}

/// Keeps `sin 2πz` from overflowing.
pub(crate) fn check_exponent(z: Complex64) -> Result<(), Error> {
    require(
        z.re.abs() <= 1e6,
        "the real part of z",
        z.re,
        "from -1e6 to 1e6",
    )?;
    require(
        z.im.abs() <= 100.0,
        "the imaginary part of z",
        z.im,
        "from -100 to 100",
    )
}

/// The module's sum, for `N` integrals at once, with `g = amplitude` and `c_k = coefficient(k)`.
pub(crate) fn mellin_sum<const N: usize>(
    z: Complex64,
    t: f64,
    first: u32,
    amplitude: impl Fn(Complex64) -> [Complex64; N],
    coefficient: impl Fn(u32) -> [f64; N],
) -> Result<[Complex64; N], Error> {
    check_exponent(z)?;
    require(z.re > -1.0, "the real part of z", z.re, "above -1")?;
    require(
        (1e-60..=0.999).contains(&t),
        "the position t",
        t,
        "from 1e-60 to 0.999",
    )?;
    let term = |k: u32, z: Complex64| match k.checked_sub(first) {
        Some(power) => {
            let factor = t.powf(power.into()) / (z - f64::from(k));
            coefficient(k).map(|c| c * factor)
        }
        None => [Complex64::ZERO; N],
    };
    let nearest = z.re.round().max(0.0) as u32;
    let cancelling_pair = |z: Complex64| {
        let factor = ((z - f64::from(first)) * t.ln()).exp() / sin_pi(z);
        let (g, pole) = (amplitude(z), term(nearest, z));
        from_fn(|i| g[i] * factor + pole[i])
    };
    // Near the integer, Cauchy's formula takes the pair from a circle on which nothing cancels.
    let radius = (1.0 / t.ln().abs()).min(0.25);
    let shift = z - f64::from(nearest);
    let mut sum: [Complex64; N] = if shift.norm() < radius / 4.0 {
        circle_mean(radius, |offset| {
            cancelling_pair(offset + f64::from(nearest))
                .map(|value| value * offset / (offset - shift))
        })
    } else {
        cancelling_pair(z)
    };
    // The coefficients grow no faster than k³, which e⁻⁷⁰ overcomes.
    let last = first + 4 + (-70.0 / t.ln()) as u32;
    for k in (first..=last).rev().filter(|&k| k != nearest) {
        let term = term(k, z);
        sum = from_fn(|i| sum[i] + term[i]);
    }
    Ok(sum)
}
