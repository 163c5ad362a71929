//! What the polynomials on a panel leave out, judged by their last Legendre coefficients.

use legendre_quad::Rule;
use num_complex::Complex64;

use crate::field::panel_density::PanelDensity;
use crate::math::vector::length;

/// Legendre coefficients below this share of their values are rounding.
const NOISE: f64 = 24.0 * f64::EPSILON;

/// Conditioning magnifies rounding. Coefficients up to this many times [`NOISE`] are rounding too, if
/// the last two are more than [`NO_DECAY`] of the two before.
const MAGNIFIED: f64 = 30.0;
const NO_DECAY: f64 = 0.3;

/// The limits of the decay from one degree to the next. The mesh is made for 1/5.8, and four
/// coefficients can suggest any rate by chance.
const DECAY: (f64, f64) = (0.15, 0.6);

/// The margin on the geometric series of the missing terms.
const MARGIN: f64 = 1.5;

/// What a panel's polynomial leaves out.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tail {
    pub size: f64,
    pub is_noise: bool,
}

impl Tail {
    /// `scale` is the size of the numbers that the values were computed from.
    pub fn new(rule: &Rule, values: &[Complex64], scale: f64) -> Self {
        let [a, b, c, d] =
            [1, 2, 3, 4].map(|back| length(rule.coefficient(values, rule.count() - back)));
        if a.max(b)
            <= NOISE
                * scale
                * if a + b > NO_DECAY * (c + d) {
                    MAGNIFIED
                } else {
                    1.0
                }
        {
            return Self {
                size: 0.3 * a.max(b),
                is_noise: true,
            };
        }
        let ratio = ((a + b) / (c + d)).sqrt().clamp(DECAY.0, DECAY.1);
        Self {
            size: MARGIN * a.max(b * ratio) * ratio / (1.0 - ratio),
            is_noise: false,
        }
    }
}

/// The relative error of product integration on a curved panel, whose tangent enters the kernels twice.
pub(super) fn bend_error(density: &PanelDensity) -> f64 {
    if density.patch.is_straight() {
        return 0.0;
    }
    let squares: Vec<Complex64> = density
        .patch
        .velocities()
        .iter()
        .map(|velocity| velocity / velocity.conj())
        .collect();
    let tail = Tail::new(density.patch.rule(), &squares, 1.0);
    if tail.is_noise { 0.0 } else { tail.size }
}
