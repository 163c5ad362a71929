//! Numbers for people, with no more digits than are known.

use crate::text::writers::Complex;

/// `value` to `digits` significant digits, without trailing zeros.
pub(crate) fn show(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits.max(1) - 1)
        .parse()
        .unwrap_or(value);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// `value` to at most `digits` significant digits, and to none finer than `uncertainty`.
pub(crate) fn show_within(value: f64, uncertainty: f64, digits: usize) -> String {
    if value.abs() <= uncertainty {
        return "0".into();
    }
    let known = value.abs().log10().floor() - uncertainty.log10().ceil() + 1.0;
    show(
        value,
        if known.is_finite() {
            digits.min(known as usize)
        } else {
            digits
        },
    )
}

/// A point, in which a coordinate that is mere rounding beside the other shows as zero.
pub(crate) fn show_point(point: [f64; 2]) -> String {
    let [x, y] =
        point.map(|value| show_within(value, 1e-14 * point[0].abs().max(point[1].abs()), 9));
    format!("({x}, {y})")
}

/// An exponent, or a conjugate pair of them.
pub(crate) fn show_exponent(z: Complex, digits: usize) -> String {
    // One just below 1 is singular, and must not be shown as 1.
    let enough = (digits..17).find(|&digits| z.re == 1.0 || show(z.re, digits) != "1");
    let real = show(z.re, enough.unwrap_or(17));
    if z.im == 0.0 {
        real
    } else {
        format!("{real} ± {}i", show(z.im.abs(), digits))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_follow_the_uncertainty() {
        assert_eq!(show_within(530.51234, 1e-8, 6), "530.512");
        assert_eq!(show_within(530.51234, 0.05, 6), "530.5");
        assert_eq!(show_within(536.51234, 5.0, 6), "540");
        assert_eq!(show_within(-3e-13, 1e-10, 6), "0");
        assert_eq!(show_within(1.23456789e-7, 0.0, 4), "1.235e-7");
        assert_eq!(show_point([6e-17, 1.0]), "(0, 1)");
    }
}
