//! Numbers for people to read, with no more digits than are known.
//!
//! The text is plain ASCII but for `±`, and a finite number parses back as an `f64`.
//!
//! ```
//! assert_eq!(sgn_number::significant(2.0 / 3.0, 4), "0.6667");
//! assert_eq!(sgn_number::within(530.51234, 0.05, 6), "530.5");
//! assert_eq!(sgn_number::point([6e-17, 1.0]), "(0, 1)");
//! ```

/// The largest relative error that should decide the digits of a result. A rougher result still gets
/// three or four digits, beside its warning: a 0 would mislead more.
pub const ROUGHEST: f64 = 1e-4;

/// Digits that tell any two `f64` apart.
const ALL_DIGITS: usize = 17;

/// A coordinate below this share of the other is what rounding leaves of a zero.
const COORDINATE_ROUNDING: f64 = 1e-13;

/// `value` to at most `digits` significant digits, without trailing zeros.
///
/// From 1e-4 up to 1e7 it has no exponent, and above that only if an exponent makes it shorter.
pub fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits.clamp(1, ALL_DIGITS) - 1);
    // The largest numbers round up to infinity.
    let rounded = scientific.parse().ok().filter(|x: &f64| x.is_finite());
    exact(rounded.unwrap_or(value))
}

/// `value` with the fewest digits that give it back: an input as it was typed.
pub fn exact(value: f64) -> String {
    let (plain, scientific) = (value.to_string(), format!("{value:e}"));
    match value.abs() {
        0.0 => "0".into(),
        ..1e-4 => scientific,
        1e7.. if scientific.len() < plain.len() => scientific,
        _ => plain,
    }
}

/// `value` to at most `digits` significant digits, and to none finer than `error`. It is 0 if it is
/// no larger than its error.
pub fn within(value: f64, error: f64, digits: usize) -> String {
    if value.abs() <= error {
        return "0".into();
    }
    let known = value.abs().log10().floor() - error.log10().ceil() + 1.0;
    significant(value, known.min(digits as f64) as usize)
}

/// A point to nine digits. A coordinate that is mere rounding beside the other shows as 0.
pub fn point(point: [f64; 2]) -> String {
    let rounding = COORDINATE_ROUNDING * point[0].abs().max(point[1].abs());
    let [x, y] = point.map(|part| significant(if part.abs() < rounding { 0.0 } else { part }, 9));
    format!("({x}, {y})")
}

/// A point whose coordinates are known to `error`.
pub fn point_within(point: [f64; 2], error: f64) -> String {
    let [x, y] = point.map(|part| within(part, error, ALL_DIGITS));
    format!("({x}, {y})")
}

/// The place of a maximum in a body of this `size`, if its value has this relative `error`.
///
/// A maximum is flat, so its place has half the digits of its value, and six at most.
pub fn place_of_maximum(point: [f64; 2], size: f64, error: f64) -> String {
    // The factor makes up for the hundredfold margin in the error of a stress.
    point_within(point, size * (0.01 * error.sqrt()).max(1e-6))
}

/// The exponent `re ± i im` of a corner. One just below 1 is singular, so it is never rounded to 1.
pub fn exponent(re: f64, im: f64, digits: usize) -> String {
    let mut texts = (digits..ALL_DIGITS).map(|digits| significant(re, digits));
    let real = texts.find(|text| text != "1").unwrap_or_else(|| exact(re));
    if im == 0.0 {
        real
    } else {
        format!("{real} ± {}i", significant(im.abs(), digits))
    }
}

/// The same text for a page or a picture: a true minus sign, `∞`, and spaces that do not break.
pub fn typeset(text: &str) -> String {
    text.replace("inf", "∞")
        .replace('-', "−")
        .replace(", ", ",\u{a0}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        for (value, digits, text) in [
            (1388.738325, 6, "1388.74"),
            (-0.0, 3, "0"),
            (0.1 + 0.2, 6, "0.3"),
            (210000.0, 3, "210000"),
            (-3e10, 12, "-3e10"),
            (200000000.01, 12, "200000000.01"),
            (1.25e-7, 6, "1.25e-7"),
            (9.9999, 3, "10"),
            (f64::MAX, 1, "1.7976931348623157e308"),
            (f64::NAN, 3, "NaN"),
        ] {
            assert_eq!(significant(value, digits), text);
        }
        assert_eq!(typeset(&point([-1e-7, -2.0])), "(−1e−7,\u{a0}−2)");
        assert_eq!(typeset(&significant(f64::INFINITY, 3)), "∞");
    }

    #[test]
    fn digits_follow_the_error() {
        assert_eq!(within(530.51234, 1e-8, 6), "530.512");
        assert_eq!(within(536.51234, 5.0, 6), "540");
        assert_eq!(within(-3e-13, 1e-10, 6), "0");
        assert_eq!(within(1.23456789e-7, 0.0, 4), "1.235e-7");
        assert_eq!(within(1.23456789, f64::NAN, 4), "1.235");
        assert_eq!(
            point_within([1e9 + 0.25, 1e-17], 1e-5),
            "(1000000000.25, 0)"
        );
    }

    #[test]
    fn a_singular_exponent_is_not_shown_as_one() {
        assert_eq!(exponent(0.9999993, 0.0, 4), "0.999999");
        assert_eq!(exponent(1.0, 0.0, 4), "1");
        assert_eq!(exponent(0.5, -0.11591, 3), "0.5 ± 0.116i");
    }

    #[test]
    fn text_reads_back_to_its_digits_at_every_size() {
        for step in -2000..2000 {
            let value = (-1.37_f64).powi(step);
            assert_eq!(exact(value).parse(), Ok(value));
            let read: f64 = significant(value, 5).parse().unwrap();
            assert!((read / value - 1.0).abs() <= 5.001e-5, "{value}");
        }
    }
}
