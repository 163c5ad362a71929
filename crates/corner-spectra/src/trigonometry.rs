//! Sines and their quotients, without cancellation at the places where corners need them.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

/// `sin x`, taking the constant `PI` for π, so that a straight angle gives exactly zero.
pub(crate) fn sin_angle(x: f64) -> f64 {
    let half_turns = (x / PI).round();
    let sine = (x - half_turns * PI).sin();
    if half_turns % 2.0 == 0.0 { sine } else { -sine }
}

/// `cos x`, exactly zero at a right angle.
pub(crate) fn cos_angle(x: f64) -> f64 {
    sin_angle(FRAC_PI_2 - x.abs())
}

/// `sin w` and `cos w` for the price of one.
pub(crate) fn sin_cos(w: Complex64) -> (Complex64, Complex64) {
    let (sin, cos) = w.re.sin_cos();
    let growth = w.im.abs().exp_m1();
    let sinh = 0.5 * (growth + growth / (growth + 1.0));
    let cosh = sinh + 1.0 / (growth + 1.0);
    let sinh = sinh.copysign(w.im);
    (
        Complex64::new(sin * cosh, cos * sinh),
        Complex64::new(cos * cosh, -sin * sinh),
    )
}

/// `1 − sinc w` and its derivative, each with a small relative error near `w = 0`.
pub(crate) fn sinc_deficit(w: Complex64) -> (Complex64, Complex64) {
    if w.norm_sqr() > 1.0 {
        let (sin, cos) = sin_cos(w);
        return (1.0 - sin / w, (sin / w - cos) / w);
    }
    let mut term = w / 6.0;
    let (mut value, mut slope) = (Complex64::ZERO, Complex64::ZERO);
    for power in (2..=20).step_by(2).map(f64::from) {
        value += term * w;
        slope += term * power;
        term *= -w * w / ((power + 2.0) * (power + 3.0));
    }
    (value, slope)
}
