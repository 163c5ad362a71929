//! The 4 × 4 matrix that carries a field `rᶻ` from one ray of a material to another.
//!
//! The state on a ray is `(U_r, U_θ, F_r, F_θ)`, where `U = 2μu = κφ − w conj φ′ − conj ψ`, and
//! `F = φ + w conj φ′ + conj ψ` is the resultant force turned by a right angle. Unlike the
//! coefficients of Airy's function, this state degenerates neither at `z = 0` nor at `z = 1`.

use std::ops::{Add, Mul, Neg, Sub};

use num_complex::Complex64;

use crate::contour::Sample;
use crate::trigonometry::sinc_deficit;

/// The matrix for a turn by `angle`, times `exp(−|Im z| angle)` so that it cannot overflow.
///
/// The scale is held constant in the slopes. A narrow sector bends with a stiffness of `angle³`,
/// so each entry is written to keep its relative precision as the angle goes to zero.
pub(super) fn transfer(z: Complex64, angle: f64, kappa: f64) -> [[Sample; 4]; 4] {
    let (sin, cos) = angle.sin_cos();
    let (sin, cos) = (constant(sin, angle * cos), constant(cos, angle * sin));
    let (sin_z, cos_z) = scaled_sin_cos(z, angle);
    let shifted = |shift: f64| Sample {
        value: z + shift,
        slope: Complex64::ONE,
        size: z.l1_norm() + shift.abs(),
    };
    let (below, above) = (shifted(-1.0), shifted(1.0));
    let (sin_sin, sin_cos) = (sin_z * sin, sin_z * cos);
    let (cos_sin, cos_cos) = (cos_z * sin, cos_z * cos);
    // The sines and cosines of (z − 1) angle and (z + 1) angle.
    let (sin_below, cos_below) = (sin_cos - cos_sin, cos_cos + sin_sin);
    let (sin_above, cos_above) = (sin_cos + cos_sin, cos_cos - sin_sin);
    let bending = if (z.l1_norm() + 1.0) * angle < 1.0 {
        let deficit = |factor: Sample| {
            let (value, slope) = sinc_deficit(factor.value * angle);
            Sample {
                value,
                slope: slope * angle,
                size: value.l1_norm() + factor.size * angle * slope.l1_norm(),
            }
        };
        let scale = 0.5 * angle * (-z.im.abs() * angle).exp();
        below * above * (deficit(below) - deficit(above)) * scale
    } else {
        shifted(0.0) * cos_sin - sin_cos
    };
    let share = 2.0 / (kappa + 1.0);
    // The force that a displacement gives.
    let (radial, hoop) = (above * sin_sin * share, -(below * sin_sin * share));
    let bending = bending * share;
    let stretching = bending + sin_cos * (2.0 * share);
    [
        [
            cos_below - radial,
            -sin_below - bending,
            sin_sin * 2.0 - radial,
            -(sin_cos * 2.0) - bending,
        ],
        [
            sin_below - stretching,
            cos_below - hoop,
            sin_cos * ((kappa - 1.0) * share) - bending,
            sin_sin * 2.0 - hoop,
        ],
        [radial, bending, cos_above + radial, sin_above + bending],
        [stretching, hoop, stretching - sin_above, cos_above + hoop],
    ]
}

/// A value that does not depend on `z`, and its change with a relative change of its argument.
pub(super) fn constant(value: f64, change: f64) -> Sample {
    Sample {
        value: value.into(),
        slope: Complex64::ZERO,
        size: value.abs() + change.abs(),
    }
}

/// `sin(z angle)` and `cos(z angle)`, times `exp(−|Im z| angle)`.
fn scaled_sin_cos(z: Complex64, angle: f64) -> (Sample, Sample) {
    let w = z * angle;
    let (sin, cos) = w.re.sin_cos();
    let sinh = -0.5 * (-2.0 * w.im.abs()).exp_m1();
    let (sinh, cosh) = (sinh.copysign(w.im), 1.0 - sinh);
    let sample = |value: Complex64, derivative: Complex64| Sample {
        value,
        slope: derivative * angle,
        size: value.l1_norm() + w.l1_norm() * derivative.l1_norm(),
    };
    let (sin, cos) = (
        Complex64::new(sin * cosh, cos * sinh),
        Complex64::new(cos * cosh, -sin * sinh),
    );
    (sample(sin, cos), sample(cos, -sin))
}

impl Add for Sample {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            slope: self.slope + other.slope,
            size: self.size + other.size,
        }
    }
}

impl Neg for Sample {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Sub for Sample {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<f64> for Sample {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            slope: self.slope * factor,
            size: self.size * factor.abs(),
        }
    }
}

impl Mul for Sample {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            slope: self.slope * other.value + self.value * other.slope,
            size: self.size * other.value.l1_norm() + self.value.l1_norm() * other.size,
        }
    }
}
