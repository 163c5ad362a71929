//! A natural logarithm without branches or tables, which the compiler can vectorise.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// `ln x` for a positive, normal `x`, to within two units in the last place.
#[inline(always)]
pub(crate) fn logarithm(x: f64) -> f64 {
    const FRACTION: u64 = (1 << 52) - 1;
    const TWO_TO_52: f64 = (1_u64 << 52) as f64;
    // Splits x into 2^exponent · m, with m between √½ and √2.
    let shifted = x
        .to_bits()
        .wrapping_add(1_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(shifted >> 52 | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let m = f64::from_bits((shifted & FRACTION).wrapping_add(FRAC_1_SQRT_2.to_bits()));
    // ln m = 2 artanh s, and s² < 0.03, so ten terms of the series are enough.
    let s = (m - 1.0) / (m + 1.0);
    let (square, fourth) = (s * s, (s * s) * (s * s));
    let odd = 2.0 / 3.0
        + fourth
            * (2.0 / 7.0 + fourth * (2.0 / 11.0 + fourth * (2.0 / 15.0 + fourth * (2.0 / 19.0))));
    let even = 2.0 / 5.0 + fourth * (2.0 / 9.0 + fourth * (2.0 / 13.0 + fourth * (2.0 / 17.0)));
    exponent * LN_2 + (2.0 * s + s * (square * odd + fourth * even))
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_the_standard_library() {
        for step in -20_000..20_000 {
            for x in [1.0137_f64.powi(step), 1.0 + f64::from(step) * 2.3e-5] {
                assert!(
                    (super::logarithm(x) - x.ln()).abs() <= 4.5e-16 * x.ln().abs(),
                    "{x}"
                );
            }
        }
    }
}
