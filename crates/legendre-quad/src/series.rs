//! Legendre polynomials and their series, by the three-term recurrence.

use std::ops::{Add, Mul, Sub};

/// Values that a quadrature rule can combine: real or complex numbers.
pub trait Linear:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self>
{
}

impl<T> Linear for T where
    T: Copy + Default + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>
{
}

/// The endless sequence `P_0(s), P_1(s), …`.
pub fn legendre_values(s: f64) -> impl Iterator<Item = f64> {
    let (mut previous, mut current) = (0.0, 1.0);
    (0_u32..).map(move |degree| {
        let (j, value) = (f64::from(degree), current);
        current = ((2.0 * j + 1.0) * s * value - j * previous) / (j + 1.0);
        previous = value;
        value
    })
}

/// `Σ c_j P_j(s)`.
pub fn sum_series<T: Linear>(coefficients: &[T], s: f64) -> T {
    coefficients
        .iter()
        .zip(legendre_values(s))
        .fold(T::default(), |sum, (&c, p)| sum + c * p)
}

pub(crate) fn dot<T: Linear>(weights: &[f64], values: &[T]) -> T {
    weights
        .iter()
        .zip(values)
        .fold(T::default(), |sum, (&weight, &value)| sum + value * weight)
}
