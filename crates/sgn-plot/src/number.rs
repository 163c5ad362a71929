//! Numbers typeset for a picture or a page, and round values for ticks.

use sgn_number::typeset;

/// `value` to at most `digits` significant digits.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    typeset(&sgn_number::significant(value, digits))
}

/// `value` to at most `digits` significant digits, and to none finer than `error`.
pub(crate) fn within(value: f64, error: f64, digits: usize) -> String {
    typeset(&sgn_number::within(value, error, digits))
}

/// A point, closely enough to find it in a part of this `size`.
pub(crate) fn point(point: [f64; 2], size: f64) -> String {
    typeset(&sgn_number::point_within(point, 1e-6 * size))
}

/// The least of 1, 2 and 5 times a power of ten that is not below `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
    let enough = |step: &f64| *step >= least * (1.0 - 1e-9);
    steps.into_iter().find(enough).unwrap_or(10.0 * power)
}

/// The multiples of `step` in a range, each with a label that tells it from its neighbours.
pub(crate) fn ticks([low, high]: [f64; 2], step: f64) -> Vec<(f64, String)> {
    let (first, last) = ((low / step - 1e-6).ceil(), (high / step + 1e-6).floor());
    if !(0.0..=1000.0).contains(&(last - first)) {
        return Vec::new();
    }
    let digits = (first.abs().max(last.abs()).max(1.0).log10() as usize + 2).min(16);
    // One notation for all, chosen by the largest.
    let power = (first.abs().max(last.abs()) * step).log10() + 1e-9;
    let scientific = !(-4.0..(digits + 2).max(6) as f64).contains(&power);
    let label = |value: f64| {
        let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
        let text = match value {
            0.0 => "0".to_owned(),
            _ if scientific => format!("{rounded:e}"),
            _ => rounded.to_string(),
        };
        typeset(&text)
    };
    (0..=(last - first) as usize)
        .map(|index| (first + index as f64) * step)
        .map(|value| (value, label(value)))
        .collect()
}

/// A power of ten, such as 10⁻¹².
pub(crate) fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    let raised: String = exponent.to_string().chars().map(raise).collect();
    format!("10{raised}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    #[test]
    fn numbers_are_typeset() {
        assert_eq!(within(-1.25e-7, 0.0, 6), "−1.25e−7");
        assert_eq!(point([1e9 + 0.25, 1e-17], 1.0), "(1000000000.25,\u{a0}0)");
        assert_eq!(power_of_ten(-12), "10⁻¹²");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_label_is_the_value_at_its_tick(
            start in -1.0..1.0f64, narrowness in -9.0..1.0f64, magnitude in -30.0..30.0f64,
        ) {
            let low = start * 10f64.powf(magnitude);
            let span = 10f64.powf(magnitude + narrowness);
            let ticks = ticks([low, low + span], round_step(span / 8.0));
            prop_assert!((3..=9).contains(&ticks.len()));
            for (value, label) in ticks {
                let read: f64 = label.replace('−', "-").parse().unwrap();
                prop_assert!((read - value).abs() < 1e-5 * span, "{label} at {value}");
            }
        }
    }
}
