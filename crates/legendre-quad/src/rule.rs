//! Gauss–Legendre rules, and the linear maps that act on values at their nodes.

use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::series::{Linear, dot, legendre_values};

/// The Gauss–Legendre rule with a given number of nodes on `[−1, 1]`.
///
/// Methods that take `values` expect one value for each node, and treat them as the polynomial
/// that passes through them.
#[derive(Debug)]
pub struct Rule {
    nodes: Vec<f64>,
    weights: Vec<f64>,
    /// `1 / P_n'` at the nodes, which are also barycentric weights.
    pub(crate) inverse_slopes: Vec<f64>,
    /// Row `j` maps values to the coefficient of `P_j`.
    pub(crate) analysis: Vec<f64>,
}

impl Rule {
    /// The most nodes that a rule may have.
    pub const MOST_NODES: usize = 64;

    /// The rule with `count` nodes, computed on first use.
    ///
    /// # Panics
    /// Unless `count` is from 1 to [`Rule::MOST_NODES`].
    pub fn of(count: usize) -> &'static Rule {
        static RULES: [OnceLock<Rule>; Rule::MOST_NODES] =
            [const { OnceLock::new() }; Rule::MOST_NODES];
        assert!(
            (1..=Self::MOST_NODES).contains(&count),
            "a rule has 1 to {} nodes, not {count}",
            Self::MOST_NODES
        );
        RULES[count - 1].get_or_init(|| Self::compute(count))
    }

    fn compute(count: usize) -> Self {
        let mut nodes = vec![0.0; count];
        for index in 0..count / 2 {
            let mut s = (PI * (index as f64 + 0.75) / (count as f64 + 0.5)).cos();
            // The guess has two digits, and each step doubles them.
            for _ in 0..5 {
                let (value, slope) = value_and_slope(count, s);
                s -= value / slope;
            }
            nodes[index] = -s;
            nodes[count - 1 - index] = s;
        }
        // The textbook formulas magnify the rounding of a node by `count²` near the ends. So the
        // weights are those of the exact roots, and the two maps are those of the rounded ones.
        let weights: Vec<f64> = nodes.iter().map(|&s| weight_near(count, s)).collect();
        let leading: f64 = (1..=count).map(|k| 2.0 - 1.0 / k as f64).product();
        let inverse_slope = |s: &f64| {
            let others = nodes.iter().filter(|&other| other != s);
            others
                .fold(leading, |product, other| product * (s - other))
                .recip()
        };
        let inverse_slopes = nodes.iter().map(inverse_slope).collect();
        let analysis = analysis(&nodes, &weights);
        Self {
            nodes,
            weights,
            inverse_slopes,
            analysis,
        }
    }

    /// The number of nodes.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The nodes, ascending.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The weights, which sum to 2.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The integral over `[−1, 1]`.
    pub fn integrate<T: Linear>(&self, values: &[T]) -> T {
        dot(&self.weights, values)
    }

    /// The coefficient of `P_degree`, which is zero from the number of nodes on.
    pub fn coefficient<T: Linear>(&self, values: &[T], degree: usize) -> T {
        let Some(row) = self.analysis.chunks_exact(self.count()).nth(degree) else {
            return T::default();
        };
        if degree == 0 {
            return dot(row, values);
        }
        // Taking out a constant keeps the rounding in proportion to the variation.
        let middle = values[self.count() / 2];
        (row.iter().zip(values)).fold(T::default(), |sum, (&w, &value)| sum + (value - middle) * w)
    }

    /// All the Legendre coefficients.
    pub fn coefficients<T: Linear>(&self, values: &[T]) -> Vec<T> {
        (0..self.count())
            .map(|degree| self.coefficient(values, degree))
            .collect()
    }

    /// The value at `s`, by the barycentric formula, which is stable on `[−1, 1]`.
    pub fn interpolate<T: Linear>(&self, values: &[T], s: f64) -> T {
        let middle = values[self.count() / 2];
        let (mut numerator, mut denominator) = (T::default(), 0.0);
        for ((node, weight), &value) in self.nodes.iter().zip(&self.inverse_slopes).zip(values) {
            if s == *node {
                return value;
            }
            let term = weight / (s - node);
            numerator = numerator + (value - middle) * term;
            denominator += term;
        }
        middle + numerator * denominator.recip()
    }

    /// The derivative at the nodes.
    pub fn differentiate<T: Linear>(&self, values: &[T]) -> Vec<T> {
        let (nodes, weights) = (&self.nodes, &self.inverse_slopes);
        (0..self.count())
            .map(|i| {
                let others = (0..self.count()).filter(|&j| j != i);
                others.fold(T::default(), |sum, j| {
                    sum + (values[j] - values[i])
                        * (weights[j] / (weights[i] * (nodes[i] - nodes[j])))
                })
            })
            .collect()
    }

    /// The polynomial with the moments of `f'`, at the nodes, where `values` has the moments of `f`
    /// and `ends` are `f(−1)` and `f(1)`. It holds for functions that the rule does not resolve.
    pub fn differentiate_weakly<T: Linear>(&self, values: &[T], ends: [T; 2]) -> Vec<T> {
        let mut derivative = self.differentiate(values);
        for (end, value) in [-1.0, 1.0].into_iter().zip(ends) {
            let jump = (value - self.interpolate(values, end)) * end;
            let at_end = end.powi(self.count() as i32);
            for (i, entry) in derivative.iter_mut().enumerate() {
                let basis = at_end * self.inverse_slopes[i] / (end - self.nodes[i]);
                *entry = *entry + jump * (basis / self.weights[i]);
            }
        }
        derivative
    }
}

/// The weight of the root of `P_n` that rounds to `s`.
fn weight_near(count: usize, s: f64) -> f64 {
    let (value, slope) = value_and_slope(count, s);
    2.0 / (slope * ((1.0 - s) * (1.0 + s) * slope - 2.0 * s * value))
}

/// The inverse of the matrix of `P_j` at the nodes: the rule's own sums, after a step of Newton's method.
fn analysis(nodes: &[f64], weights: &[f64]) -> Vec<f64> {
    let count = nodes.len();
    let values: Vec<Vec<f64>> = nodes
        .iter()
        .map(|&s| legendre_values(s).take(count).collect())
        .collect();
    let first = |j: usize, i: usize| (j as f64 + 0.5) * weights[i] * values[i][j];
    let mut rows = Vec::with_capacity(count * count);
    for j in 0..count {
        let defect = |k: usize| {
            f64::from(j == k) - (0..count).map(|i| first(j, i) * values[i][k]).sum::<f64>()
        };
        let defects: Vec<f64> = (0..count).map(defect).collect();
        rows.extend(
            (0..count)
                .map(|i| first(j, i) + (0..count).map(|k| defects[k] * first(k, i)).sum::<f64>()),
        );
    }
    rows
}

/// `P_n(s)` and `P_n'(s)` inside the interval.
fn value_and_slope(degree: usize, s: f64) -> (f64, f64) {
    let (below, value) = legendre_values(s)
        .take(degree + 1)
        .fold((0.0, 0.0), |(_, last), next| (last, next));
    (
        value,
        degree as f64 * (below - s * value) / ((1.0 - s) * (1.0 + s)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sum_series;

    #[test]
    fn integrates_polynomials_of_twice_its_degree() {
        for count in 1..=Rule::MOST_NODES {
            let rule = Rule::of(count);
            for power in (0..2 * count as i32).step_by(2) {
                let values: Vec<f64> = rule.nodes().iter().map(|s| s.powi(power)).collect();
                let error = rule.integrate(&values) - 2.0 / f64::from(power + 1);
                assert!(
                    error.abs() < 3e-15,
                    "{count} nodes, power {power}: {error:e}"
                );
            }
        }
    }

    #[test]
    fn expands_interpolates_and_differentiates_the_exponential() {
        let rule = Rule::of(17);
        let values: Vec<f64> = rule.nodes().iter().map(|s| s.exp()).collect();
        for s in [-1.0, -0.3, 0.0, 0.9, 1.0_f64] {
            assert!((rule.interpolate(&values, s) - s.exp()).abs() < 1e-14);
            assert!((sum_series(&rule.coefficients(&values), s) - s.exp()).abs() < 5e-14);
        }
        for (slope, value) in rule.differentiate(&values).iter().zip(&values) {
            assert!((slope - value).abs() < 1e-12);
        }
    }

    #[test]
    fn weak_derivative_of_a_step_is_a_point_mass() {
        let rule = Rule::of(7);
        let derivative = rule.differentiate_weakly(&[1.0; 7], [0.0, 3.0]);
        for power in 0..7 {
            let weighted: Vec<f64> = rule
                .nodes()
                .iter()
                .zip(&derivative)
                .map(|(s, d)| d * s.powi(power))
                .collect();
            assert!((rule.integrate(&weighted) - (-1.0_f64).powi(power) - 2.0).abs() < 1e-13);
        }
    }
}
