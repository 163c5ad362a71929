//! The coefficient of one power at a vertex, by Richardson's extrapolation over the levels of its zone.
//!
//! The field on level `k` is a sum of terms `2^(−k z)` with known exponents, so each of the others can
//! be taken out exactly. What the panels themselves miss is alike on every level, and is not magnified.

use std::f64::consts::LN_2;
use std::ops::Range;

use corner_spectra::Exponent;
use num_complex::Complex64;

use crate::Options;

/// Powers this near the wanted one are a part of it.
const SAME: f64 = 2e-3;

/// The powers that are taken out reach this far above the wanted one.
const SPAN: f64 = 2.6;

/// The most that are taken out, since each magnifies rounding.
const MOST_POWERS: usize = 14;

/// These many terms of a power series, from this level on, leave 1e-12 of it.
const ANALYTIC_TERMS: usize = 6;
const ANALYTIC_FIRST: usize = 2;
pub(crate) const ANALYTIC_LAST: usize = ANALYTIC_FIRST + ANALYTIC_TERMS + 1;

/// The level at which the powers that are left are below the tolerance.
pub(crate) fn last_level(options: &Options) -> usize {
    (-options.tolerance.max(1e-13).log2() / 2.8).ceil() as usize
}

/// How to read one power of the distance from a quantity on the levels.
#[derive(Clone, Debug)]
pub(crate) struct Extrapolation {
    power: Complex64,
    others: Vec<Complex64>,
    first: usize,
}

impl Extrapolation {
    /// `others` may repeat a power that comes with a logarithm.
    pub fn new(power: Complex64, others: impl IntoIterator<Item = Complex64>, last: usize) -> Self {
        let mut others = Vec::from_iter(others);
        others.retain(|other| other.re <= power.re + SPAN && (other - power).norm() > SAME);
        others.sort_by(|a, b| a.re.total_cmp(&b.re));
        if let Some(cut) = others.get(MOST_POWERS).map(|other| other.re) {
            others.retain(|other| other.re < cut);
        }
        Self {
            power,
            first: last.saturating_sub(others.len()),
            others,
        }
    }

    /// For the term of the stress that goes as `r^(z − 1)`, at a vertex with these exponents. Curvature
    /// and springs raise each exponent by whole numbers, and the data bring whole powers of their own.
    /// The last level leaves a slight dislocation, whose stress goes as `1 / r`.
    pub fn of_stress(
        z: Complex64,
        exponents: &[Exponent],
        is_self_similar: bool,
        last: usize,
    ) -> Self {
        let mut others: Vec<Complex64> = [-1.0, 0.0, 1.0, 2.0].map(Complex64::from).into();
        for exponent in exponents {
            for raise in 0..if is_self_similar { 1 } else { 3 } {
                let power = exponent.value + f64::from(raise - 1);
                // Fans, and the two symmetries, may share an exponent. It then has no logarithm.
                if !others[4..]
                    .iter()
                    .any(|other| (other - power).norm() < 1e-9)
                {
                    others.push(power);
                    others.extend((power.im != 0.0).then(|| power.conj()));
                }
            }
        }
        Self::new(z - 1.0, others, last)
    }

    /// At the tip of a crack, where the powers are whole or half, the latter with `±iε`.
    pub fn at_tip(power: Complex64, lowest: f64, epsilon: f64, last: usize) -> Self {
        let turns = if epsilon == 0.0 {
            &[0.0][..]
        } else {
            &[epsilon, -epsilon][..]
        };
        let halves = (0..4).flat_map(|n| {
            turns
                .iter()
                .map(move |&turn| Complex64::new(lowest + f64::from(n), turn))
        });
        // The two leading powers of an interface crack are the opening and its conjugate.
        let halves = halves.filter(|other| other.re != power.re);
        let whole = [0.5, 0.5, 1.5, 2.5].map(|n| Complex64::from(lowest + n));
        Self::new(power, halves.chain(whole), last)
    }

    /// Where the quantity is the wanted power times an analytic function, but for some `strays`. That
    /// holds for the opening and the mean stress at a tip whose faces carry opposite loads (Costabel,
    /// Dauge and Duduchava, 2003), and needs only shallow levels, which have the least rounding.
    pub fn analytic(power: Complex64, strays: impl IntoIterator<Item = Complex64>) -> Self {
        let raised = (1..=ANALYTIC_TERMS).map(|raise| power + raise as f64);
        Self {
            power,
            others: raised.chain(strays).collect(),
            first: ANALYTIC_FIRST,
        }
    }

    pub fn levels(&self) -> Range<usize> {
        self.first..self.first + self.others.len() + 1
    }

    /// The coefficient of `(r / distance)^power`, from a value for each of the levels, where `distance`
    /// is that of level 0.
    pub fn limit(&self, values: impl IntoIterator<Item = Complex64>) -> Complex64 {
        let halved = |power: Complex64| (-power * LN_2).exp();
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
    fn the_leading_term_of_an_interface_crack_is_read_through_the_others() {
        let (epsilon, wanted) = (0.08, Complex64::new(2.0, -3.0));
        let power = Complex64::new(0.5, epsilon);
        let opening = |r: f64| {
            let of = |z: Complex64| (z * r.ln()).exp();
            wanted * of(power)
                + 5.0 * r
                + r * r.ln()
                + 7.0 * of(power.conj() + 1.0)
                + r * r
                + of(power + 3.0)
        };
        let reading = Extrapolation::at_tip(power, 0.5, epsilon, 14);
        let limit = reading.limit(
            reading
                .levels()
                .map(|level| opening(0.5_f64.powi(level as i32))),
        );
        assert!((limit - wanted).norm() < 1e-9, "{limit}");
    }
}
