//! Numbers for people, under the names that the messages and listings use.

pub(crate) use sgn_number::{point as show_point, significant as show, within as show_within};

use crate::text::writers::Complex;

/// An exponent, or a conjugate pair of them.
pub(crate) fn show_exponent(z: Complex, digits: usize) -> String {
    sgn_number::exponent(z.re, z.im, digits)
}

/// A point as a problem file has it, with all its digits.
pub(crate) fn show_pair([x, y]: [f64; 2]) -> String {
    format!("[{}, {}]", show(x, 15), show(y, 15))
}
