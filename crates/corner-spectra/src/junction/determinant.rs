//! The determinant of a matrix function, by elimination with pivoting.
//!
//! Elimination, unlike an expanded formula, changes the determinant only as rounding of the entries
//! would. So a multiple root with as many modes is as sharp as a simple one.

use num_complex::Complex64;

use crate::contour::Sample;

/// Stands in for a pivot that is exactly zero: far below rounding, and far above underflow.
const TINY_PIVOT: f64 = 1e-60;

/// The logarithm of a function at a point.
#[derive(Clone, Copy)]
pub(super) struct Logarithm {
    /// Its imaginary part is known only to a multiple of 2π.
    pub value: Complex64,
    /// `f′/f`.
    pub slope: Complex64,
    /// A bound on the relative rounding error of `f`. It reaches 1 at a root.
    pub noise: f64,
}

/// A square matrix that is mostly zeros, with the slope and the size of each entry.
pub(super) struct Matrix {
    order: usize,
    entries: Vec<(usize, usize, Sample)>,
}

impl Matrix {
    pub fn new(order: usize) -> Self {
        Self {
            order,
            entries: Vec::with_capacity(8 * order),
        }
    }

    pub fn add(&mut self, row: usize, column: usize, entry: Sample) {
        self.entries.push((row, column, entry));
    }

    /// Jacobi's formula, `d log det M = trace(M⁻¹ dM)`, gives both the slope and the noise.
    pub fn log_determinant(&self) -> Logarithm {
        let order = self.order;
        let mut rows = vec![Complex64::ZERO; order * order];
        for &(row, column, entry) in &self.entries {
            rows[row * order + column] += entry.value;
        }
        let factors = Factors::new(rows, order);
        let inverse = factors.inverse();
        let mut places = vec![0; order];
        for (place, &row) in factors.sources.iter().enumerate() {
            places[row] = place;
        }
        let (mut slope, mut noise) = (Complex64::ZERO, factors.growth(&inverse));
        for &(row, column, entry) in &self.entries {
            let weight = inverse[column * order + places[row]];
            slope += weight * entry.slope;
            noise += weight.l1_norm() * entry.size;
        }
        Logarithm {
            value: factors.log_determinant(),
            slope,
            noise: 0.5 * f64::EPSILON * noise,
        }
    }
}

/// `L` and `U` in one array, of the matrix with its rows in the order of `sources`.
struct Factors {
    order: usize,
    rows: Vec<Complex64>,
    sources: Vec<usize>,
    sign: f64,
}

impl Factors {
    fn new(mut rows: Vec<Complex64>, order: usize) -> Self {
        let mut sources: Vec<_> = (0..order).collect();
        let mut sign = 1.0;
        for step in 0..order {
            let size = |row: usize| rows[row * order + step].l1_norm();
            let larger = |best, row| if size(row) > size(best) { row } else { best };
            let best = (step..order).fold(step, larger);
            let (above, below) = rows.split_at_mut((step + 1) * order);
            let pivot_row = &mut above[step * order..];
            if best != step {
                pivot_row.swap_with_slice(&mut below[(best - step - 1) * order..][..order]);
                sources.swap(step, best);
                sign = -sign;
            }
            if pivot_row[step].l1_norm() < TINY_PIVOT {
                pivot_row[step] = TINY_PIVOT.into();
            }
            let reciprocal = pivot_row[step].inv();
            for row in below.chunks_exact_mut(order) {
                row[step] *= reciprocal;
                let factor = row[step];
                subtract(&mut row[step + 1..], factor, &pivot_row[step + 1..]);
            }
        }
        Self {
            order,
            rows,
            sources,
            sign,
        }
    }

    fn row(&self, index: usize) -> &[Complex64] {
        &self.rows[index * self.order..][..self.order]
    }

    fn log_determinant(&self) -> Complex64 {
        let (mut phase, mut magnitude) = (Complex64::from(self.sign), 0.0);
        for pivot in self.rows.iter().step_by(self.order + 1) {
            phase *= pivot / pivot.l1_norm();
            magnitude += pivot.l1_norm().ln();
        }
        phase.ln() + magnitude
    }

    /// `(LU)⁻¹`.
    fn inverse(&self) -> Vec<Complex64> {
        let order = self.order;
        let mut inverse = vec![Complex64::ZERO; order * order];
        for index in 0..order {
            let (done, rest) = inverse.split_at_mut(index * order);
            rest[index] = Complex64::ONE;
            for (column, other) in done.chunks_exact(order).enumerate() {
                subtract(rest, self.row(index)[column], &other[..=column]);
            }
        }
        for index in (0..order).rev() {
            let (row, done) = inverse[index * order..].split_at_mut(order);
            let factors = &self.row(index)[index..];
            for (other, &factor) in done.chunks_exact(order).zip(&factors[1..]) {
                subtract(row, factor, other);
            }
            let reciprocal = factors[0].inv();
            row.iter_mut().for_each(|entry| *entry *= reciprocal);
        }
        inverse
    }

    /// `trace(|(LU)⁻¹| |L| |U|)`: what the elimination adds to the noise, in units of rounding.
    fn growth(&self, inverse: &[Complex64]) -> f64 {
        let mut total = 0.0;
        for step in 0..self.order {
            for row in step..self.order {
                let factor = self.row(row)[step].l1_norm();
                if factor == 0.0 {
                    continue;
                }
                let weights = inverse[row..].iter().step_by(self.order).skip(step);
                let terms = self.row(step)[step..].iter().zip(weights);
                let sum: f64 = terms.map(|(a, b)| a.l1_norm() * b.l1_norm()).sum();
                total += if row == step { sum } else { factor * sum };
            }
        }
        total
    }
}

fn subtract(row: &mut [Complex64], factor: Complex64, other: &[Complex64]) {
    if factor != Complex64::ZERO {
        for (entry, other) in row.iter_mut().zip(other) {
            *entry -= factor * other;
        }
    }
}
