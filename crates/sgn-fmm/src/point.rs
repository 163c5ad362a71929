//! Points in twice the working precision, so that close ones keep their difference.

use std::ops::Sub;

use num_complex::Complex64;

/// A point of the plane. Convert one from `[x, y]`, or give a vertex and a small offset from it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub(crate) rounded: Complex64,
    pub(crate) remainder: Complex64,
}

impl Point {
    /// The point `base + offset`, held exactly.
    #[inline]
    pub fn new(base: Complex64, offset: Complex64) -> Self {
        let rounded = base + offset;
        let taken = rounded - base;
        let remainder = (base - (rounded - taken)) + (offset - taken);
        Self { rounded, remainder }
    }

    /// The nearest point in ordinary precision.
    #[inline]
    pub fn rounded(self) -> Complex64 {
        self.rounded
    }
}

impl From<[f64; 2]> for Point {
    #[inline]
    fn from([x, y]: [f64; 2]) -> Self {
        Self {
            rounded: Complex64::new(x, y),
            remainder: Complex64::ZERO,
        }
    }
}

/// The vector from an ordinary point to this one.
impl Sub<Complex64> for Point {
    type Output = Complex64;

    #[inline(always)]
    fn sub(self, origin: Complex64) -> Complex64 {
        (self.rounded - origin) + self.remainder
    }
}
