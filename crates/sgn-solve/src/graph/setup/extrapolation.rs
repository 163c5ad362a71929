//! The coefficient of one power at a vertex, by extrapolation over the levels of its zone.
//!
//! The field on level `k` is a sum of terms `2^(−k z)` with known exponents. The weights of a reading
//! keep one of them, and leave the least expected square of all the others and of rounding. Richardson's
//! rule, which uses as few levels as it can, would magnify rounding where exponents are close.

use std::f64::consts::LN_2;
use std::ops::Range;

use num_complex::Complex64;

use crate::math::vector::length;

/// Powers this near the wanted one are a part of it.
const SAME: f64 = 1e-3;

/// The rounding of a value on a level, as a share of its largest term.
const ROUNDING: f64 = 2e-14;

/// The first level that is read, and the most that are.
const FIRST: usize = 2;
const MOST_LEVELS: usize = 56;

/// A reading that cannot reach its bits ends with the level that leaves this many times its least error.
const NEARLY_LEAST: f64 = 2.0;

/// The bits by which the panels' own errors are below those of a reading. They excite the equations' own
/// modes, and they move each exponent, which adds a logarithm.
const STRAY_BITS: f64 = 2.0;
const EXPONENT_BITS: f64 = 9.0;

/// These many terms of a power series, from the first level on, leave 1e-12 of it.
const ANALYTIC_TERMS: usize = 6;

/// The powers of the distance that a quantity holds.
#[derive(Clone, Debug)]
pub(crate) struct Powers {
    /// By rising real part. One that comes with a logarithm is repeated.
    pub listed: Vec<Complex64>,
    /// Those of the equations' own modes.
    pub strays: Vec<f64>,
    /// The real part from which on they are not listed.
    pub beyond: f64,
    /// The bits by which the error of the last level falls on each level above it.
    pub rate: f64,
}

/// How to read one power of the distance from a quantity on the levels.
#[derive(Clone, Debug)]
pub(crate) struct Extrapolation {
    power: Complex64,
    first: usize,
    /// For the values over `2^(−level × power)`.
    weights: Vec<Complex64>,
    /// The result has the error that this level has by itself.
    pub reach: f64,
    /// What it is expected to leave of the other terms, if they are as large as the wanted one on level 0.
    pub error: f64,
}

fn halved(power: Complex64) -> Complex64 {
    (-power * LN_2).exp()
}

/// The triangle of a QR factorisation that grows by a column at a time.
#[derive(Default)]
struct Triangle {
    basis: Vec<Vec<Complex64>>,
    columns: Vec<Vec<Complex64>>,
}

impl Triangle {
    /// No column is shorter than those before it.
    fn push(&mut self, mut column: Vec<Complex64>) {
        let mut shares = vec![Complex64::ZERO; self.basis.len()];
        // Gram–Schmidt is stable when done twice.
        for _ in 0..2 {
            for (known, total) in self.basis.iter().zip(&mut shares) {
                let share: Complex64 = known.iter().zip(&column).map(|(a, b)| a.conj() * b).sum();
                column
                    .iter_mut()
                    .zip(known)
                    .for_each(|(entry, part)| *entry -= share * part);
                *total += share;
            }
        }
        let size = column.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
        shares.push(size.into());
        self.basis
            .push(column.into_iter().map(|entry| entry / size).collect());
        self.columns.push(shares);
    }
}

impl Extrapolation {
    /// The one that needs the fewest levels for so many `bits`, or else nearly the best.
    pub fn new(power: Complex64, powers: &Powers, bits: f64) -> Self {
        // Each unwanted term: its power over the wanted one, its size, and whether it has a logarithm.
        let mut terms: Vec<(Complex64, f64, bool)> = Vec::new();
        for (index, &other) in powers
            .listed
            .iter()
            .enumerate()
            .filter(|pair| length(pair.1 - power) > SAME)
        {
            let is_repeat = powers.listed[..index]
                .iter()
                .any(|before| length(before - other) < 1e-9);
            // Two close powers can stand for a logarithm, with large sizes that nearly cancel.
            let others = powers
                .listed
                .iter()
                .filter(|&each| length(each - power) > SAME);
            let gaps = others
                .map(|each| length(each - other))
                .filter(|&gap| gap >= 1e-9);
            terms.push((
                other - power,
                gaps.fold(0.5, f64::min).max(1e-4).recip(),
                is_repeat,
            ));
            terms.extend((other.re < power.re).then_some((
                other - power,
                (-bits - EXPONENT_BITS).exp2(),
                true,
            )));
        }
        terms.extend(
            powers
                .strays
                .iter()
                .filter(|&&stray| length(stray - power) > SAME)
                .map(|&stray| (stray - power, (-bits - STRAY_BITS).exp2(), false)),
        );
        let largest = powers
            .listed
            .iter()
            .map(|other| other.re)
            .fold(power.re, f64::min);

        // With `B` these terms and the noise of each level, the weights minimise `|B c|` under `Σ c = 1`.
        let (mut triangle, mut solved, mut errors) =
            (Triangle::default(), Vec::<Complex64>::new(), Vec::new());
        while errors.len() < MOST_LEVELS
            && errors
                .last()
                .is_none_or(|&error: &f64| error > (-bits).exp2())
        {
            let level = (FIRST + errors.len()) as f64;
            let of_term = |&(other, size, has_logarithm): &(Complex64, f64, bool)| {
                halved(other * level) * size * if has_logarithm { level } else { 1.0 }
            };
            let mut column = Vec::from_iter(terms.iter().map(of_term));
            column.resize(terms.len() + errors.len(), Complex64::ZERO);
            column.push(
                (ROUNDING * ((power.re - largest) * level).exp2()
                    + ((power.re - powers.beyond) * level).exp2())
                .into(),
            );
            triangle.push(column);
            let own = &triangle.columns[errors.len()];
            let known: Complex64 = own
                .iter()
                .zip(&solved)
                .map(|(entry, value)| entry.conj() * value)
                .sum();
            solved.push((1.0 - known) / own[errors.len()]);
            errors.push(
                solved
                    .iter()
                    .map(Complex64::norm_sqr)
                    .sum::<f64>()
                    .sqrt()
                    .recip(),
            );
        }
        let least = errors[errors.len() - 1];
        let enough = if least <= (-bits).exp2() {
            least
        } else {
            NEARLY_LEAST * least
        };
        let count = 1 + errors.iter().take_while(|&&error| error > enough).count();
        let mut weights = solved[..count].to_vec();
        for (index, column) in triangle.columns[..count].iter().enumerate().rev() {
            weights[index] /= column[index];
            let value = weights[index];
            weights[..index]
                .iter_mut()
                .zip(column)
                .for_each(|(weight, entry)| *weight -= entry * value);
        }
        let total: Complex64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);

        // What the last level misses is a share of the largest term there, and dies away outwards.
        let growth = powers.rate + power.re - largest.max(power.re - powers.rate);
        let missed = weights
            .iter()
            .zip(FIRST..)
            .map(|(&weight, level)| length(weight) * (growth * level as f64).exp2());
        Self {
            power,
            first: FIRST,
            reach: (missed.sum::<f64>().log2() / powers.rate).max((FIRST + count) as f64 - 4.0),
            error: errors[count - 1],
            weights,
        }
    }

    /// Richardson's rule, where the quantity is the wanted power times an analytic function but for some
    /// `strays`. That holds for the opening and the mean stress at a tip whose faces carry opposite loads
    /// (Costabel, Dauge and Duduchava, 2003).
    pub fn analytic(power: Complex64, strays: impl IntoIterator<Item = Complex64>) -> Self {
        let mut weights = vec![Complex64::ONE];
        for other in (1..=ANALYTIC_TERMS)
            .map(|raise| power + raise as f64)
            .chain(strays)
        {
            let (ratio, zero) = (halved(other - power), [Complex64::ZERO]);
            let pairs = zero.iter().chain(&weights).zip(weights.iter().chain(&zero));
            weights = pairs
                .map(|(above, own)| (above - ratio * own) / (1.0 - ratio))
                .collect();
        }
        Self {
            power,
            first: FIRST,
            reach: (FIRST + weights.len() - 1) as f64,
            error: 0.0,
            weights,
        }
    }

    /// The same for the derivative of the quantity, as the stress is of the displacement.
    #[must_use]
    pub fn of_slope(mut self) -> Self {
        self.power -= 1.0;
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
        self.first..self.first + self.weights.len()
    }

    /// The coefficient of `(r / distance)^power`, from a value for each of the levels, where `distance`
    /// is that of level 0.
    pub fn limit(&self, values: impl IntoIterator<Item = Complex64>) -> Complex64 {
        let terms = self.levels().zip(&self.weights).zip(values);
        terms
            .map(|((level, weight), value)| weight * value * halved(-self.power * level as f64))
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_is_read_to_its_bits_through_lower_close_complex_and_repeated_ones() {
        let listed = [
            (0.54, 0.0),
            (0.9, 0.0),
            (1.0, 0.0),
            (1.4, 0.3),
            (1.4, -0.3),
            (2.0, 0.0),
            (2.0, 0.0),
            (3.0, 0.0),
        ];
        let powers = Powers {
            listed: listed.map(|(re, im)| Complex64::new(re, im)).into(),
            strays: Vec::new(),
            beyond: 3.9,
            rate: 1.1,
        };
        let value = |r: f64| {
            let smooth = r + r * r * (1.0 + 0.5 * r.ln()) + r.powi(3) + r.powi(4);
            -r.powf(0.54) + 2.0 * r.powf(0.9) + r.powf(1.4) * (0.3 * r.ln()).cos() + smooth
        };
        for (power, wanted) in [(0.54, -1.0), (0.9, 2.0), (1.0, 1.0)] {
            for bits in [10.0, 20.0, 30.0] {
                let reading = Extrapolation::new(power.into(), &powers, bits);
                let limit = reading.limit(
                    reading
                        .levels()
                        .map(|level| value(0.5_f64.powi(level as i32)).into()),
                );
                assert!(
                    (limit - wanted).norm() < 4.0 * (-bits).exp2(),
                    "{limit} for {bits} bits"
                );
            }
        }
    }
}
