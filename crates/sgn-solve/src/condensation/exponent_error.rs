//! The error with which the discrete levels of a corner reproduce a very small exponent.
//!
//! The modes `r^z` and `r^−z` all but coincide, so an error `ε` in a level moves `z` by `ε/z`, and
//! the error of the displacement grows all the way to the vertex. The true `z` is known, so the
//! error can be measured, whether it comes from the degree, the fixed point or rounding.

use std::f64::consts::LN_2;

use ndarray::{Array2, ShapeBuilder};
use sgn_dense::Lu;

use crate::condensation::level::Level;
use crate::math::blas::{entries_mut, normalise};
use crate::math::pseudo_random::pseudo_random;
use crate::setup::corner_exponents::Wedge;

/// The nearest eigenvalue is so much nearer than the next that these settle it.
const INVERSE_ITERATIONS: usize = 3;

/// Larger exponents err little. From 1/4 on they also come in close pairs, whose errors cancel.
const SMALL: f64 = 0.2;

/// The error of the energy, over the relative error of the exponent. Fitted with `cargo xtask survey`: "Energy".
const IN_ENERGY: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ExponentError {
    exponent: f64,
    error: f64,
}

impl ExponentError {
    /// `None` unless the wedge has a very small exponent. `size` is that of a zone vector.
    pub fn new(wedge: &Wedge, level: &Level, size: usize) -> Option<Self> {
        let exponent = wedge.physical.first()?.value;
        if exponent.re >= SMALL || exponent.im != 0.0 {
            return None;
        }
        let (ratio, unforced) = ((-exponent.re).exp2(), vec![0.0; size / 2]);
        let mut shifted =
            Array2::from_shape_fn((size, size).f(), |(row, column)| f64::from(row == column));
        for (index, column) in entries_mut(&mut shifted).chunks_mut(size).enumerate() {
            column.copy_from_slice(&level.descend(column, &unforced));
            column[index] -= ratio;
        }
        // Inverse iteration finds how far the nearest eigenvalue of a step down is from the true ratio.
        let shifted = Lu::new(shifted);
        let mut mode = Array2::from_shape_fn((size, 1).f(), |(row, _)| pseudo_random(row));
        let mut distance = 0.0;
        for _ in 0..INVERSE_ITERATIONS {
            shifted.solve_in_place(mode.view_mut());
            distance = normalise(entries_mut(&mut mode));
        }
        Some(Self {
            exponent: exponent.re,
            // An exactly singular matrix gives NaN, which `max` turns into no error.
            error: (distance / (ratio * LN_2)).max(0.0),
        })
    }

    /// The relative error of the mode's stress, which is in proportion to its exponent.
    pub fn stress(&self) -> f64 {
        self.error / self.exponent
    }

    /// The error of the energy, which exceeds that of the displacement, given the strain at the top of the zone times its size.
    /// Both are relative to the largest displacement, which also bounds the mode's amplitude.
    pub fn displacement(&self, motion: f64) -> f64 {
        let amplitude = (motion / self.exponent).min(1.0);
        amplitude * self.error * (2.0 + IN_ENERGY / self.exponent)
    }
}
