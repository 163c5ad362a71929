//! The equation `sinc ω = level`, to which most corner equations reduce.
//!
//! For `0 < level < 1` there is one root in `(0, π)`, and no root comes within π/2 of the lines
//! `Re ω = 3π/2 + 2πm`, between which lie two each. For `−1 ≤ level ≤ 0` the same holds of the
//! lines `Re ω = π/2 + 2πm`. Those lines are the search contours, so no root is ever on one.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;

use crate::Error;
use crate::contour::{Root, Sample, Strip};
use crate::trigonometry::{sin_angle, sin_cos, sinc_deficit};

/// `sinc ω = level`.
#[derive(Clone, Copy)]
pub(crate) struct SincEquation {
    level: f64,
    /// `1 − level`, free of cancellation. It decides the first root in a thin wedge.
    deficit: f64,
    /// A root known in advance. It is divided out, so a second root can pass through it.
    pub known: Option<f64>,
}

impl SincEquation {
    /// `sinc ω = factor · sinc α`, where `complement` is `1 − factor`.
    pub(crate) fn new(alpha: f64, factor: f64, complement: f64) -> Self {
        Self {
            level: factor * sin_angle(alpha) / alpha,
            deficit: complement + factor * sinc_deficit(alpha.into()).0.re,
            known: (complement == 0.0).then_some(alpha),
        }
    }

    /// Every root but the known one with `0 < Re ω ≤ max_real` and `Im ω ≥ 0`, and a few beyond.
    pub(crate) fn roots(self, max_real: f64) -> Result<Vec<Root>, Error> {
        let mut roots = Vec::new();
        if self.level > 0.0 && self.known.is_none_or(|known| known > self.left_side(0)) {
            roots.push(Root::simple(self.lone_root()));
        }
        for index in (0..).take_while(|&index| self.left_side(index) < max_real) {
            roots.extend(self.pair(index)?);
        }
        Ok(roots)
    }

    /// Whether the level is above zero, so that the first root has no partner.
    pub(crate) fn is_positive(self) -> bool {
        self.level > 0.0
    }

    fn left_side(self, index: usize) -> f64 {
        FRAC_PI_2 * if self.level > 0.0 { 3.0 } else { 1.0 } + TAU * index as f64
    }

    /// The root in `(0, π)` for a positive level.
    pub(crate) fn lone_root(self) -> f64 {
        // 1 − sinc is concave in ω², so Newton's method rises to the root from its tangent at 0.
        let mut square = 6.0 * self.deficit;
        for _ in 0..30 {
            let omega = square.sqrt();
            let (value, slope) = sinc_deficit(omega.into());
            let step = (self.deficit - value.re) * 2.0 * omega / slope.re;
            square += step;
            if step <= f64::EPSILON * square {
                break;
            }
        }
        square.sqrt()
    }

    /// The roots in one strip, less the known one.
    pub(crate) fn pair(self, index: usize) -> Result<Vec<Root>, Error> {
        let (left, right) = (self.left_side(index), self.left_side(index + 1));
        // At a root, sinh |Im ω| ≤ |sin ω| = |level · ω|.
        let height = (2.0 * self.level.abs() * right).asinh() + FRAC_PI_2;
        let strip = Strip {
            left,
            right,
            height,
        };
        match self.known.filter(|known| (left..right).contains(known)) {
            None => strip.roots(|omega| {
                let (sin, cos) = sin_cos(omega);
                Sample {
                    value: sin - self.level * omega,
                    slope: cos - self.level,
                    size: 2.0 * sin.l1_norm(),
                }
            }),
            Some(known) => strip.roots(|omega| self.divided(omega, known)),
        }
    }

    /// `(sin ω − level · ω) / (ω − known)`.
    fn divided(self, omega: Complex64, known: f64) -> Sample {
        let (sin, cos) = sin_cos(0.5 * (omega + known));
        let (deficit, deficit_slope) = sinc_deficit(0.5 * (omega - known));
        Sample {
            value: cos * (1.0 - deficit) - self.level,
            slope: -0.5 * (sin * (1.0 - deficit) + cos * deficit_slope),
            size: cos.l1_norm() + self.level.abs(),
        }
    }
}
