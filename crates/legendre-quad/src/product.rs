//! Weights that integrate a polynomial, given at the Gauss nodes, against a singular kernel.
//!
//! The Lagrange polynomial of node `s_i` is `P_n(s) / ((s − s_i) P_n'(s_i))`, so partial fractions
//! give its Cauchy integral from one moment: `(w_i − M_n(ζ) / P_n'(s_i)) / (s_i − ζ)`.

use num_complex::Complex64;

use crate::{Pole, Rule};

const MOST: usize = Rule::MOST_NODES;

/// Product-integration weights for one pole. Reuse one value for many poles: it never allocates.
#[derive(Clone, Debug)]
pub struct ProductWeights {
    count: usize,
    moments: [Complex64; MOST + 1],
    cauchy: [Complex64; MOST],
    hadamard: [Complex64; MOST],
    logarithm: [f64; MOST],
}

impl Default for ProductWeights {
    fn default() -> Self {
        let zero = Complex64::default();
        Self {
            count: 0,
            moments: [zero; MOST + 1],
            cauchy: [zero; MOST],
            hadamard: [zero; MOST],
            logarithm: [0.0; MOST],
        }
    }
}

impl ProductWeights {
    /// Computes the weights of `rule` for `pole`, to about the absolute `accuracy`.
    #[inline(always)]
    pub fn set(&mut self, rule: &Rule, pole: &Pole, accuracy: f64) {
        self.set_without_logarithm(rule, pole, accuracy);
        let count = self.count;
        let logarithm = &mut self.logarithm[..count];
        logarithm.fill(0.0);
        for (j, row) in rule.analysis.chunks_exact(count).enumerate() {
            let moment = if j == 0 {
                (pole.to_end * pole.first_moment).re + pole.to_start.norm_sqr().ln() - 2.0
            } else {
                (self.moments[j - 1].re - self.moments[j + 1].re) / (2 * j + 1) as f64
            };
            logarithm
                .iter_mut()
                .zip(row)
                .for_each(|(sum, entry)| *sum += moment * entry);
        }
    }

    /// The same, but [`ProductWeights::logarithm`] is left as it was.
    #[inline(always)]
    pub fn set_without_logarithm(&mut self, rule: &Rule, pole: &Pole, accuracy: f64) {
        let (count, zeta) = (rule.count(), pole.value());
        self.count = count;
        pole.cauchy_moments(accuracy, &mut self.moments[..=count]);
        let top = self.moments[count];
        let ends = (pole.to_start * pole.to_end).inv();
        let top_slope = (zeta * top - self.moments[count - 1]) * ends * count as f64;
        let (nodes, weights) = (&rule.nodes()[..count], &rule.weights()[..count]);
        let slopes = &rule.inverse_slopes[..count];
        let (cauchy, hadamard) = (&mut self.cauchy[..count], &mut self.hadamard[..count]);
        for i in 0..count {
            let gap = nodes[i] - zeta;
            let inverse = gap.conj() * gap.norm_sqr().recip();
            cauchy[i] = (weights[i] - top * slopes[i]) * inverse;
            hadamard[i] = (cauchy[i] - top_slope * slopes[i]) * inverse;
        }
        // The formula cancels at the nearest node, so that weight comes from the known totals.
        let above = nodes.partition_point(|&s| s < zeta.re).min(count - 1);
        let below = above.saturating_sub(1);
        let nearest = if zeta.re - nodes[below] < nodes[above] - zeta.re {
            below
        } else {
            above
        };
        for (weights, total) in [(cauchy, pole.first_moment), (hadamard, 2.0 * ends)] {
            weights[nearest] = Complex64::default();
            weights[nearest] = total - weights.iter().sum::<Complex64>();
        }
    }

    /// Weights for `∫ f(s) / (s − ζ) ds`.
    #[inline]
    pub fn cauchy(&self) -> &[Complex64] {
        &self.cauchy[..self.count]
    }

    /// Weights for `∫ f(s) / (s − ζ)² ds`, a finite part on the interval.
    #[inline]
    pub fn hadamard(&self) -> &[Complex64] {
        &self.hadamard[..self.count]
    }

    /// Weights for `∫ f(s) ln|s − ζ| ds`.
    #[inline]
    pub fn logarithm(&self) -> &[f64] {
        &self.logarithm[..self.count]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn density(s: f64) -> f64 {
        (1.0 + s - 0.7 * s * s).powi(5) / 4.0
    }

    /// Gauss rules on intervals that shrink towards the pole.
    fn subdivided(
        kernel: &dyn Fn(Complex64) -> Complex64,
        zeta: Complex64,
        a: f64,
        b: f64,
    ) -> Complex64 {
        let (middle, half) = (0.5 * (a + b), 0.5 * (b - a));
        if (zeta - middle).norm() < 3.0 * half {
            return subdivided(kernel, zeta, a, middle) + subdivided(kernel, zeta, middle, b);
        }
        let rule = Rule::of(20);
        let at = |s: &f64| kernel(middle - zeta + half * s) * density(middle + half * s) * half;
        rule.integrate(&rule.nodes().iter().map(at).collect::<Vec<_>>())
    }

    fn applied(rule: &Rule, pole: &Pole) -> [Complex64; 3] {
        let mut weights = ProductWeights::default();
        weights.set(rule, pole, 0.0);
        let values = || rule.nodes().iter().map(|&s| density(s));
        [
            values().zip(weights.cauchy()).map(|(f, w)| f * w).sum(),
            values().zip(weights.hadamard()).map(|(f, w)| f * w).sum(),
            values()
                .zip(weights.logarithm())
                .map(|(f, w)| Complex64::from(f * w))
                .sum(),
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn agrees_with_subdivision(re in -3.0..3.0, height in -6.0..1.0, below: bool, count in 11_usize..25) {
            let zeta = Complex64::new(re, 10_f64.powf(height) * if below { -1.0 } else { 1.0 });
            let [cauchy, hadamard, logarithm] = applied(Rule::of(count), &Pole::at(zeta));
            prop_assert!((cauchy - subdivided(&|r| r.inv(), zeta, -1.0, 1.0)).norm() < 2e-14);
            prop_assert!((logarithm - subdivided(&|r| r.norm().ln().into(), zeta, -1.0, 1.0)).norm() < 1e-14);
            // The reference itself cancels in proportion to 1 / Im ζ.
            let error = (hadamard - subdivided(&|r| r.powi(-2), zeta, -1.0, 1.0)).norm();
            prop_assert!(error < 1e-12 + 1e-14 / zeta.im.abs());
        }
    }

    #[test]
    fn principal_value_on_a_node_is_the_mean_of_both_sides() {
        let rule = Rule::of(16);
        for &s in rule.nodes() {
            let on = applied(rule, &Pole::at(s.into()))[0];
            let above = applied(rule, &Pole::at(Complex64::new(s, 1e-18)))[0];
            let continued = applied(rule, &Pole::at(Complex64::new(s, -1e-18)).from_above())[0];
            assert!(
                (above - on - Complex64::i() * std::f64::consts::PI * density(s)).norm() < 1e-14
            );
            assert!((above - continued).norm() < 1e-14);
        }
    }
}
