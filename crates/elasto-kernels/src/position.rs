//! Points in twice the working precision, so that `x − y` never cancels.

use std::ops::{Add, Sub};

use num_complex::Complex64;

/// A point of the plane: a rounded value and what the rounding left out.
///
/// A vertex plus an offset of any smallness is held exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Position {
    pub(crate) high: Complex64,
    pub(crate) low: Complex64,
}

impl Position {
    /// The nearest point in ordinary precision.
    pub fn rounded(self) -> Complex64 {
        self.high
    }
}

impl From<[f64; 2]> for Position {
    fn from([x, y]: [f64; 2]) -> Self {
        Self {
            high: Complex64::new(x, y),
            low: Complex64::default(),
        }
    }
}

impl Add<Complex64> for Position {
    type Output = Self;

    fn add(self, offset: Complex64) -> Self {
        let (sum, lost) = exact_sum(self.high, offset);
        let (high, low) = exact_sum(sum, lost + self.low);
        Self { high, low }
    }
}

impl Sub for Position {
    type Output = Complex64;

    #[inline(always)]
    fn sub(self, other: Self) -> Complex64 {
        (self.high - other.high) + (self.low - other.low)
    }
}

/// Knuth's error-free sum.
fn exact_sum(a: Complex64, b: Complex64) -> (Complex64, Complex64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}
