//! Plane vectors, held as complex numbers.

use num_complex::Complex64;
use sgn_mesh::Point;

#[inline]
pub(crate) fn complex([x, y]: Point) -> Complex64 {
    Complex64::new(x, y)
}

#[inline]
pub(crate) fn point(value: Complex64) -> Point {
    [value.re, value.im]
}

/// The scalar product of two vectors.
#[inline]
pub(crate) fn along(direction: Complex64, vector: Complex64) -> f64 {
    direction.re * vector.re + direction.im * vector.im
}

/// The length of a vector, without the cost of guarding against overflow.
#[inline]
pub(crate) fn length(vector: Complex64) -> f64 {
    vector.norm_sqr().sqrt()
}
