//! Polynomials of two variables, as Legendre series on a rectangle.
//!
//! Powers of `z` and `z̄` would be shorter to write, but across a strip they cancel by its slenderness
//! to the power of their degree.

use std::ops::{Add, Mul};

use legendre_quad::{Rule, legendre_values};
use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;
use sgn_dense::{SingularVectors, singular_vectors};

/// The highest degree that [`Legendre`] holds.
pub(crate) const MOST_DEGREE: usize = 51;

/// The Legendre polynomials of both variables at one point.
pub(crate) struct Legendre([[f64; MOST_DEGREE + 1]; 2]);

impl Legendre {
    /// Those up to `degree`, at a point of the square `[−1, 1]²`.
    pub fn new(at: [f64; 2], degree: usize) -> Self {
        Self(at.map(|s| {
            let mut values = [0.0; MOST_DEGREE + 1];
            let slots = values[..=degree].iter_mut().zip(legendre_values(s));
            slots.for_each(|(slot, value)| *slot = value);
            values
        }))
    }

    pub fn term(&self, [i, j]: [usize; 2]) -> f64 {
        self.0[0][i] * self.0[1][j]
    }
}

/// A rectangle at any angle, which maps to the square `[−1, 1]²`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rectangle {
    pub centre: Complex64,
    /// The unit vector along its first axis.
    pub turn: Complex64,
    pub half_sides: [f64; 2],
}

impl Rectangle {
    /// The least one round `points` whose first axis is along `turn`.
    pub fn around(points: &[Complex64], turn: Complex64) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for local in points.iter().map(|at| (at - points[0]) * turn.conj()) {
            low = [low[0].min(local.re), low[1].min(local.im)];
            high = [high[0].max(local.re), high[1].max(local.im)];
        }
        Self {
            centre: points[0] + 0.5 * turn * Complex64::new(low[0] + high[0], low[1] + high[1]),
            turn,
            half_sides: [0, 1].map(|axis| 0.5 * (high[axis] - low[axis])),
        }
    }

    /// The point of the square for an offset from the centre.
    pub fn local(&self, offset: Complex64) -> [f64; 2] {
        let turned = offset * self.turn.conj();
        [
            turned.re / self.half_sides[0],
            turned.im / self.half_sides[1],
        ]
    }

    /// The offset from the centre for a point of the square.
    pub fn offset(&self, [s, t]: [f64; 2]) -> Complex64 {
        self.turn * Complex64::new(s * self.half_sides[0], t * self.half_sides[1])
    }
}

/// The coefficient of `P_i(s) P_j(t)` at `[i, j]`, for `i + j` up to its degree.
#[derive(Clone, Debug)]
pub(crate) struct Polynomial(Array2<f64>);

/// The pairs `[i, j]` with `i + j` up to `degree`.
pub(crate) fn terms(degree: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..=degree).flat_map(move |i| (0..=degree - i).map(move |j| [i, j]))
}

impl Polynomial {
    pub fn new(degree: usize, coefficient: impl Fn([usize; 2]) -> f64) -> Self {
        let mut coefficients = Array2::zeros((degree + 1, degree + 1));
        terms(degree).for_each(|term| coefficients[term] = coefficient(term));
        Self(coefficients)
    }

    pub fn constant(value: f64) -> Self {
        Self::new(0, |_| value)
    }

    /// The terms up to `degree` of the interpolant at a square of Gauss nodes.
    pub fn interpolate(degree: usize, function: impl Fn([f64; 2]) -> f64) -> Self {
        let rule = Rule::of(degree + 1);
        let row = |&s: &f64| {
            let values: Vec<f64> = rule.nodes().iter().map(|&t| function([s, t])).collect();
            rule.coefficients(&values)
        };
        let rows: Vec<Vec<f64>> = rule.nodes().iter().map(row).collect();
        let column = |j: usize| rule.coefficients(&Vec::from_iter(rows.iter().map(|row| row[j])));
        let columns: Vec<Vec<f64>> = (0..=degree).map(column).collect();
        Self::new(degree, |[i, j]| columns[j][i])
    }

    pub fn degree(&self) -> usize {
        self.0.nrows() - 1
    }

    pub fn coefficient(&self, term: [usize; 2]) -> f64 {
        self.0.get(term).copied().unwrap_or_default()
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().all(|&value| value == 0.0)
    }

    /// The same without the terms whose coefficients are within `noise`.
    pub fn chopped(&self, noise: f64) -> Self {
        let is_noise = |term: [usize; 2]| self.0[term].abs() <= noise;
        let kept = terms(self.degree()).filter(|&term| !is_noise(term));
        let degree = kept.map(|[i, j]| i + j).max().unwrap_or(0);
        Self::new(
            degree,
            |term| if is_noise(term) { 0.0 } else { self.0[term] },
        )
    }

    /// The value where `legendre` was made, to at least its degree.
    pub fn at(&self, legendre: &Legendre) -> f64 {
        let (count, [first, second]) = (self.0.nrows(), &legendre.0);
        let coefficients = self.0.as_slice().expect("it is stored by rows");
        let rows = coefficients.chunks(count).enumerate().map(|(i, row)| {
            let products = row[..count - i].iter().zip(second).map(|(a, b)| a * b);
            first[i] * products.sum::<f64>()
        });
        rows.sum()
    }

    /// The derivative by length along one axis of `rectangle`.
    pub fn derivative(&self, rectangle: &Rectangle, axis: usize) -> Self {
        Self::new(self.degree().saturating_sub(1), |term| {
            let higher = (term[axis] + 1..=self.degree()).step_by(2).map(|order| {
                let mut other = term;
                other[axis] = order;
                self.0[other]
            });
            higher.sum::<f64>() * (2 * term[axis] + 1) as f64 / rectangle.half_sides[axis]
        })
    }

    pub fn laplacian(&self, rectangle: &Rectangle) -> Self {
        let second = |axis| self.derivative(rectangle, axis).derivative(rectangle, axis);
        &second(0) + &second(1)
    }

    /// The polynomial with the least coefficients whose Laplacian this is. Across a strip it is small,
    /// as the true field is.
    pub fn inverse_laplacian(&self, rectangle: &Rectangle) -> Self {
        let mut solution = Self::new(self.degree() + 2, |_| 0.0);
        // The Laplacian keeps the parity in each variable, so there are four small systems.
        for parity in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            let [rows, columns] = [self.degree(), self.degree() + 2].map(|degree| {
                Vec::from_iter(terms(degree).filter(|term| term.map(|order| order % 2) == parity))
            });
            if rows.iter().all(|&term| self.0[term] == 0.0) {
                continue;
            }
            let entry = |row: [usize; 2], column: [usize; 2], axis: usize| {
                let (low, high) = (row[axis], column[axis]);
                if row[1 - axis] != column[1 - axis] || high <= low {
                    return 0.0;
                }
                let factor = (low as f64 + 0.5) / rectangle.half_sides[axis].powi(2);
                factor * (high * (high + 1) - low * (low + 1)) as f64
            };
            let transpose = Array2::from_shape_fn((columns.len(), rows.len()), |(column, row)| {
                entry(rows[row], columns[column], 0) + entry(rows[row], columns[column], 1)
            });
            let SingularVectors {
                left,
                values,
                right,
                ..
            } = singular_vectors(transpose.view()).expect("the rectangle has finite sides");
            // The second pass wins back what the conditioning loses.
            for _ in 0..2 {
                let image = solution.laplacian(rectangle);
                let missed = Vec::from_iter(rows.iter().map(|&term| self.0[term] - image.0[term]));
                let step = pseudo_inverse(right.view(), &values, left.view(), &missed);
                (columns.iter().zip(step)).for_each(|(&term, step)| solution.0[term] += step);
            }
        }
        solution
    }
}

/// `to · diag(values)⁻¹ · fromᵀ · vector`, over as many columns as there are `values`.
pub(crate) fn pseudo_inverse(
    from: ArrayView2<f64>,
    values: &[f64],
    to: ArrayView2<f64>,
    vector: &[f64],
) -> Vec<f64> {
    let mut image = vec![0.0; to.nrows()];
    for (index, value) in values.iter().enumerate() {
        let products = from
            .column(index)
            .into_iter()
            .zip(vector)
            .map(|(a, b)| a * b);
        let share = products.sum::<f64>() / value;
        (image.iter_mut().zip(to.column(index))).for_each(|(sum, entry)| *sum += share * entry);
    }
    image
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        Polynomial::new(self.degree().max(other.degree()), |term| {
            self.coefficient(term) + other.coefficient(term)
        })
    }
}

impl Mul<f64> for &Polynomial {
    type Output = Polynomial;

    fn mul(self, factor: f64) -> Polynomial {
        Polynomial::new(self.degree(), |term| self.0[term] * factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_laplacian_across_a_strip_is_right_and_small() {
        let strip = Rectangle {
            centre: Complex64::ZERO,
            turn: Complex64::ONE,
            half_sides: [300.0, 1.0],
        };
        let given = Polynomial::interpolate(12, |[s, t]| t.powi(8) + (s + 0.3 * t).powi(7));
        let solution = given.inverse_laplacian(&strip);
        let error = &solution.laplacian(&strip) + &(&given * -1.0);
        assert!(error.chopped(1e-14).is_zero() && solution.chopped(1.0).is_zero());
    }
}
