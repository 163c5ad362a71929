//! The layer potentials at one source node.
//!
//! With `k = 1 / (2π(κ + 1))`, a force density `F` and a displacement density `u`:
//!
//! ```text
//! single layer   k (−2κ F ln(|r|/ℓ) + F̄ r/r̄)
//! double layer   i k (κ − 1) C u − 2k Im(C) u + i k R ū
//!                with C = −dy/r and R = r dȳ/r̄² − dy/r̄
//! stress         σxx + σyy = 8μ Re ∫ a/r        σxx − σyy + 2iσxy = 4μ ∫ (ā r/r̄² − b/r̄)
//!                with a = k (i du − F) and b = k (κF + i du)
//! ```
//!
//! The stress is that of the single layer of `F` less the double layer of `u`, integrated by parts.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::logarithm::logarithm;

/// A real 2 × 2 matrix, as the map `v ↦ direct · v + conjugate · v̄`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Map {
    direct: Complex64,
    conjugate: Complex64,
}

impl Map {
    /// The image of `vector`.
    #[inline(always)]
    pub fn apply(&self, vector: Complex64) -> Complex64 {
        self.direct * vector + self.conjugate * vector.conj()
    }
}

/// The quadrature weights of one source node against the four functions of `r` in every kernel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weights {
    /// Against `1 / r`.
    pub(crate) inverse: Complex64,
    /// Against `r / r̄²`.
    pub(crate) twisted: Complex64,
    /// Against `r / r̄`.
    pub(crate) phase: Complex64,
    /// Against `ln(|r| / ℓ)`.
    pub(crate) logarithm: f64,
}

impl Weights {
    /// The plain rule: a node of the given `weight`, at `r` from source to target, with `length`
    /// as the `ℓ` of the logarithm. All four are zero where `r` is.
    #[inline(always)]
    pub fn plain(r: Complex64, weight: f64, length: f64) -> Self {
        let square = r.norm_sqr();
        let (square, weight) = if square > 0.0 {
            (square, weight)
        } else {
            (1.0, 0.0)
        };
        let reflected = r * (1.0 / square);
        let phase = r * reflected * weight;
        Self {
            inverse: reflected.conj() * weight,
            twisted: phase * reflected,
            phase,
            logarithm: 0.5 * weight * logarithm(square * (1.0 / (length * length))),
        }
    }
}

impl std::ops::Sub for Weights {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            inverse: self.inverse - other.inverse,
            twisted: self.twisted - other.twisted,
            phase: self.phase - other.phase,
            logarithm: self.logarithm - other.logarithm,
        }
    }
}

/// The kernels of one material.
#[derive(Clone, Copy, Debug)]
pub struct Kernels {
    pub(crate) kappa: f64,
    pub(crate) factor: f64,
}

impl Kernels {
    /// The kernels for Kolosov's constant `kappa`.
    pub fn new(kappa: f64) -> Self {
        Self {
            kappa,
            factor: 1.0 / (TAU * (kappa + 1.0)),
        }
    }

    /// Kolosov's constant.
    pub fn kappa(&self) -> f64 {
        self.kappa
    }

    /// The displacement from a force density, taken per unit of the boundary's parameter.
    #[inline(always)]
    pub fn single(&self, weights: &Weights) -> Map {
        Map {
            direct: (-2.0 * self.kappa * self.factor * weights.logarithm).into(),
            conjugate: weights.phase * self.factor,
        }
    }

    /// The double layer, at a source where the boundary has the given `velocity`.
    #[inline(always)]
    pub fn double(&self, weights: &Weights, velocity: Complex64) -> Map {
        let velocity = velocity * self.factor;
        let cauchy = -velocity * weights.inverse;
        let turning = velocity.conj() * weights.twisted - velocity * weights.inverse.conj();
        Map {
            direct: Complex64::new(
                -(self.kappa + 1.0) * cauchy.im,
                (self.kappa - 1.0) * cauchy.re,
            ),
            conjugate: Complex64::new(-turning.im, turning.re),
        }
    }

    /// The force density that a single layer puts on a boundary with the given `velocity` at the
    /// target: the transpose of the double layer, with source and target exchanged.
    #[inline(always)]
    pub fn adjoint(&self, weights: &Weights, velocity: Complex64) -> Map {
        let exchanged = self.double(weights, -velocity);
        Map {
            direct: exchanged.direct.conj(),
            conjugate: exchanged.conjugate,
        }
    }
}
