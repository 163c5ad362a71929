//! The coefficient of one power at a vertex, by Richardson's extrapolation over the levels of its zone.
//!
//! The field on level `k` is a sum of terms `2^(−k z)` with known exponents, so any of the others can
//! be taken out exactly. Each one that is saves levels, and magnifies what the last level misses.

use std::f64::consts::LN_2;
use std::ops::Range;

use num_complex::Complex64;

use crate::math::vector::length;

/// Powers this near the wanted one are a part of it.
const SAME: f64 = 1e-3;

/// The most powers that are taken out.
const MOST_POWERS: usize = 16;

/// The bits of a stress on a level that are not rounding.
const CLEAN_BITS: f64 = 44.0;

/// A bit that is lost to rounding is worth this many levels.
const LEVELS_PER_BIT: f64 = 6.0;

/// These many terms of a power series, from this level on, leave 1e-12 of it.
const ANALYTIC_TERMS: usize = 6;
const ANALYTIC_FIRST: usize = 2;

/// The powers of the distance that a quantity holds.
#[derive(Clone, Debug)]
pub(crate) struct Powers {
    /// By rising real part. One that comes with a logarithm is repeated.
    pub listed: Vec<Complex64>,
    /// The real part from which on they are not listed.
    pub beyond: f64,
    /// The bits by which the error of the last level falls on each level above it.
    pub rate: f64,
}

/// How to read one power of the distance from a quantity on the levels.
#[derive(Clone, Debug)]
pub(crate) struct Extrapolation {
    power: Complex64,
    others: Vec<Complex64>,
    first: usize,
    /// The result has the error that this level has by itself.
    pub reach: f64,
}

fn halved(power: Complex64) -> Complex64 {
    (-power * LN_2).exp()
}

/// The bits by which taking out `others` magnifies a term with the power `term`.
fn gain(power: Complex64, others: &[Complex64], term: Complex64) -> f64 {
    let of = |other: &Complex64| {
        let ratio = halved(other - power);
        // Its exponent is known roughly, so it is never taken to vanish.
        (length(halved(term - power) - ratio).max(0.5 * length(ratio)) / length(1.0 - ratio)).log2()
    };
    others.iter().map(of).sum()
}

impl Extrapolation {
    /// The one that needs the fewest levels for so many `bits`.
    pub fn new(power: Complex64, powers: &Powers, bits: f64) -> Self {
        let mut others = powers.listed.clone();
        others.retain(|other| length(other - power) > SAME);
        let with_first = |count: usize| {
            let (taken, next) = (
                &others[..count],
                others.get(count).map_or(powers.beyond, |next| next.re),
            );
            let first = ((bits + gain(power, taken, next.into())) / (next - power.re).max(SAME))
                .ceil()
                .clamp(1.0, 1e4);
            let reach = first + gain(power, taken, power - powers.rate).max(0.0) / powers.rate;
            let ratios = taken.iter().map(|other| halved(other - power));
            let rounding: f64 = ratios
                .map(|ratio| ((1.0 + length(ratio)) / length(1.0 - ratio)).log2())
                .sum();
            let reach = reach.max(first + count as f64);
            (
                reach + LEVELS_PER_BIT * (bits + rounding - CLEAN_BITS).max(0.0),
                count,
                first as usize,
                reach,
            )
        };
        let lower = others.partition_point(|other| other.re <= power.re);
        let counts = lower..=others.len().min(lower + MOST_POWERS);
        let best = counts.map(with_first).min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, count, first, reach) = best.expect("the range has its start");
        others.truncate(count);
        Self {
            power,
            others,
            first,
            reach,
        }
    }

    /// Where the quantity is the wanted power times an analytic function, but for some `strays`. That
    /// holds for the opening and the mean stress at a tip whose faces carry opposite loads (Costabel,
    /// Dauge and Duduchava, 2003).
    pub fn analytic(power: Complex64, strays: impl IntoIterator<Item = Complex64>) -> Self {
        let raised = (1..=ANALYTIC_TERMS).map(|raise| power + raise as f64);
        let others = Vec::from_iter(raised.chain(strays));
        Self {
            power,
            first: ANALYTIC_FIRST,
            reach: (ANALYTIC_FIRST + others.len()) as f64,
            others,
        }
    }

    /// The same for the derivative of the quantity, as the stress is of the displacement.
    #[must_use]
    pub fn of_slope(mut self) -> Self {
        self.power -= 1.0;
        self.others.iter_mut().for_each(|other| *other -= 1.0);
        self
    }

    /// The same, some levels further down.
    #[must_use]
    pub fn deeper(&self, levels: usize) -> Self {
        Self {
            first: self.first + levels,
            reach: self.reach + levels as f64,
            ..self.clone()
        }
    }

    pub fn power(&self) -> Complex64 {
        self.power
    }

    pub fn levels(&self) -> Range<usize> {
        self.first..self.first + self.others.len() + 1
    }

    /// The coefficient of `(r / distance)^power`, from a value for each of the levels, where `distance`
    /// is that of level 0.
    pub fn limit(&self, values: impl IntoIterator<Item = Complex64>) -> Complex64 {
        let scaled = self
            .levels()
            .zip(values)
            .map(|(level, value)| value * halved(-self.power * level as f64));
        let mut values: Vec<Complex64> = scaled.collect();
        for other in &self.others {
            let ratio = halved(other - self.power);
            values = values
                .windows(2)
                .map(|pair| (pair[1] - ratio * pair[0]) / (1.0 - ratio))
                .collect();
        }
        values[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_is_read_to_its_bits_through_close_complex_and_repeated_ones() {
        let listed = [
            (0.6, 0.0),
            (0.67, 0.0),
            (1.0, 0.0),
            (1.0, 0.0),
            (1.4, 0.3),
            (1.4, -0.3),
            (2.0, 0.0),
        ];
        let powers = Powers {
            listed: listed.map(|(re, im)| Complex64::new(re, im)).into(),
            beyond: 2.3,
            rate: 1.1,
        };
        let value = |r: f64| {
            2.0 * r.powf(0.6) - r.powf(0.67)
                + r * (1.0 + r.ln())
                + r.powf(1.4) * (0.3 * r.ln()).cos()
                + r * r
                + r.powf(2.3)
        };
        for bits in [10.0, 20.0, 30.0] {
            let reading = Extrapolation::new(0.6.into(), &powers, bits);
            let limit = reading.limit(
                reading
                    .levels()
                    .map(|level| value(0.5_f64.powi(level as i32)).into()),
            );
            assert!(
                (limit - 2.0).norm() < 4.0 * 0.5_f64.powf(bits),
                "{limit} for {bits} bits"
            );
        }
    }
}
