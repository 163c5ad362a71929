//! Rigid motions, and which of them the supports allow.

use std::ops::{Add, Mul};

use ndarray::Array2;
use num_complex::Complex64;
use sgn_dense::singular_vectors;

use crate::math::vector::along;

/// Supports that resist a motion less than this, against the motion they resist most, leave it free.
const SLACK: f64 = 1e-9;

/// A translation, and a small rotation about a centre that the owner knows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rigid {
    pub translation: Complex64,
    pub rotation: f64,
}

impl Rigid {
    pub fn translation(translation: Complex64) -> Self {
        Self {
            translation,
            rotation: 0.0,
        }
    }

    /// The two unit translations, then the rotation that moves a point at `radius` by one.
    pub fn basis(radius: f64) -> [Self; 3] {
        let rotation = Self {
            translation: Complex64::ZERO,
            rotation: radius.recip(),
        };
        [
            Self::translation(Complex64::ONE),
            Self::translation(Complex64::I),
            rotation,
        ]
    }

    /// The same motion, about a centre that lies at `offset` from the present one.
    pub fn about(self, offset: Complex64) -> Self {
        Self {
            translation: self.at(offset),
            ..self
        }
    }

    /// The displacement at `offset` from the centre.
    pub fn at(self, offset: Complex64) -> Complex64 {
        self.translation + Complex64::new(-offset.im, offset.re) * self.rotation
    }
}

impl Add for Rigid {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            translation: self.translation + other.translation,
            rotation: self.rotation + other.rotation,
        }
    }
}

impl Mul<f64> for Rigid {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            translation: self.translation * factor,
            rotation: self.rotation * factor,
        }
    }
}

/// The displacement along `direction` at `offset` from the centre should be `value`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PointConstraint {
    pub offset: Complex64,
    pub direction: Complex64,
    pub value: f64,
}

impl PointConstraint {
    pub fn misfit(&self, motion: Rigid) -> f64 {
        along(self.direction, motion.at(self.offset)) - self.value
    }
}

/// The combination of `basis` that best meets the constraints, and those that they do not see.
pub(crate) fn fit(basis: &[Rigid], constraints: &[PointConstraint]) -> (Rigid, Vec<Rigid>) {
    if constraints.is_empty() {
        return (Rigid::default(), basis.to_vec());
    }
    let shape = (constraints.len().max(basis.len()), basis.len());
    let matrix = Array2::from_shape_fn(shape, |(row, column)| {
        constraints.get(row).map_or(0.0, |each| {
            along(each.direction, basis[column].at(each.offset))
        })
    });
    let (mut best, mut free) = (Rigid::default(), Vec::new());
    let Some(parts) = singular_vectors(matrix.view()) else {
        return (best, free);
    };
    for (index, &value) in parts.values.iter().enumerate() {
        let terms = basis.iter().zip(parts.right.column(index));
        let motion = terms.fold(Rigid::default(), |sum, (&motion, &share)| {
            sum + motion * share
        });
        if value > SLACK * parts.values[0] {
            let shares = constraints.iter().zip(parts.left.column(index));
            best = best
                + motion * (shares.map(|(each, share)| each.value * share).sum::<f64>() / value);
        } else {
            free.push(motion);
        }
    }
    (best, free)
}
