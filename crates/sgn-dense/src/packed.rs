//! Matrices and LU factors that are kept only to be applied to one vector after another.
//!
//! That work is bound by memory. So the entries lie in the order in which they are read, in bands of
//! a few rows, and may be rounded to single precision. Sums are always in double precision.

use ndarray::{Array2, ArrayView2, ArrayViewMut2};
use pulp::{Arch, Simd, WithSimd};

use crate::lu::Lu;

/// The rows in a band: a whole number of SIMD vectors.
const BAND: usize = 8;

/// How entries are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// As `f32`, in half the memory.
    Single,
    /// As `f64`.
    Double,
}

/// Each band's columns, one after another. The last band is filled up with zeros.
#[derive(Clone, Debug)]
enum Bands {
    Single(Vec<[f32; BAND]>),
    Double(Vec<[f64; BAND]>),
}

/// A matrix that is stored for products with vectors.
#[derive(Clone, Debug)]
pub struct Packed {
    rows: usize,
    columns: usize,
    bands: Bands,
}

impl Packed {
    /// A copy of `matrix`.
    pub fn new(matrix: ArrayView2<f64>, precision: Precision) -> Self {
        let (rows, columns) = matrix.dim();
        let bands = match precision {
            Precision::Single => Bands::Single(pack(matrix, |entry| entry as f32)),
            Precision::Double => Bands::Double(pack(matrix, |entry| entry)),
        };
        Self {
            rows,
            columns,
            bands,
        }
    }

    /// The numbers of rows and of columns.
    pub fn dim(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    /// `sum += factor · self · vector`.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn add_image(&self, sum: &mut [f64], factor: f64, vector: &[f64]) {
        assert_eq!((sum.len(), vector.len()), self.dim(), "shapes differ");
        Arch::new().dispatch(Job(&self.bands, Task::Multiply(sum, factor, vector)));
    }
}

/// The LU factors of a matrix, stored for solves with one vector at a time.
#[derive(Clone, Debug)]
pub struct PackedLu {
    factors: Packed,
    pivots: Vec<usize>,
}

impl PackedLu {
    /// Factorises `matrix`. Before the factors are rounded, each right-hand side in `columns` is
    /// replaced by its solution. If the matrix is singular, solutions are not finite.
    ///
    /// # Panics
    /// If the matrix is not square, or the shapes do not fit.
    pub fn new(matrix: Array2<f64>, columns: ArrayViewMut2<f64>, precision: Precision) -> Self {
        let lu = Lu::new(matrix);
        if !columns.is_empty() {
            lu.solve_in_place(columns);
        }
        Self {
            factors: Packed::new(lu.factors.view(), precision),
            pivots: lu.pivots,
        }
    }

    /// The solution for the right-hand side `right`.
    ///
    /// # Panics
    /// If its length is not the order of the matrix.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        assert_eq!(right.len(), self.pivots.len(), "shapes differ");
        let mut values: Vec<f64> = self.pivots.iter().map(|&row| right[row]).collect();
        Arch::new().dispatch(Job(&self.factors.bands, Task::Substitute(&mut values)));
        values
    }
}

enum Task<'a> {
    Multiply(&'a mut [f64], f64, &'a [f64]),
    Substitute(&'a mut [f64]),
}

/// Unlike a closure, this is sure to be inlined, and so compiled for the SIMD instructions found.
struct Job<'a>(&'a Bands, Task<'a>);

impl WithSimd for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        match self.0 {
            Bands::Single(bands) => self.1.run(bands),
            Bands::Double(bands) => self.1.run(bands),
        }
    }
}

impl Task<'_> {
    #[inline(always)]
    fn run<T: Copy + Into<f64>>(self, bands: &[[T; BAND]]) {
        match self {
            Self::Multiply(sum, factor, vector) => add_image(bands, sum, factor, vector),
            Self::Substitute(values) => substitute(bands, values),
        }
    }
}

fn pack<T: Copy + Default>(matrix: ArrayView2<f64>, round: impl Fn(f64) -> T) -> Vec<[T; BAND]> {
    let (rows, columns) = matrix.dim();
    let mut bands = vec![[T::default(); BAND]; rows.div_ceil(BAND) * columns];
    if let Some(entries) = matrix.t().to_slice().filter(|_| rows > 0) {
        for (column, entries) in entries.chunks_exact(rows).enumerate() {
            let (whole, rest) = entries.as_chunks::<BAND>();
            for (band, part) in whole.iter().enumerate() {
                for (packed, &entry) in bands[band * columns + column].iter_mut().zip(part) {
                    *packed = round(entry);
                }
            }
            for (row, &entry) in rest.iter().enumerate() {
                bands[whole.len() * columns + column][row] = round(entry);
            }
        }
    } else {
        for (row, entries) in matrix.rows().into_iter().enumerate() {
            let band = &mut bands[row / BAND * columns..][..columns];
            for (part, &entry) in band.iter_mut().zip(entries) {
                part[row % BAND] = round(entry);
            }
        }
    }
    bands
}

/// The product of some columns of a band with `vector`.
#[inline(always)]
fn product<T: Copy + Into<f64>>(band: &[[T; BAND]], vector: &[f64]) -> [f64; BAND] {
    // Two sums, so that neither waits for its last addition.
    let (mut even, mut odd) = ([0.0; BAND], [0.0; BAND]);
    let ((pairs, last), (values, last_value)) = (band.as_chunks::<2>(), vector.as_chunks::<2>());
    for (pair, values) in pairs.iter().zip(values) {
        add_column(&mut even, &pair[0], values[0]);
        add_column(&mut odd, &pair[1], values[1]);
    }
    for (column, &value) in last.iter().zip(last_value) {
        add_column(&mut even, column, value);
    }
    add_column(&mut even, &odd, 1.0);
    even
}

#[inline(always)]
fn add_column<T: Copy + Into<f64>>(sums: &mut [f64; BAND], column: &[T; BAND], value: f64) {
    for row in 0..BAND {
        sums[row] += column[row].into() * value;
    }
}

#[inline(always)]
fn add_image<T: Copy + Into<f64>>(
    bands: &[[T; BAND]],
    sum: &mut [f64],
    factor: f64,
    vector: &[f64],
) {
    let bands = bands.chunks_exact(vector.len().max(1));
    for (sums, band) in sum.chunks_mut(BAND).zip(bands) {
        for (sum, term) in sums.iter_mut().zip(product(band, vector)) {
            *sum += factor * term;
        }
    }
}

/// Solves with the unit lower triangle, and then with the upper one.
#[inline(always)]
fn substitute<T: Copy + Into<f64>>(bands: &[[T; BAND]], values: &mut [f64]) {
    let size = values.len();
    let bands = bands.chunks_exact(size.max(1)).enumerate();
    for (index, band) in bands.clone() {
        let (start, end) = (index * BAND, size.min((index + 1) * BAND));
        let mut sums = product(&band[..start], &values[..start]);
        for row in start..end {
            values[row] -= sums[row - start];
            add_column(&mut sums, &band[row], values[row]);
        }
    }
    for (index, band) in bands.rev() {
        let (start, end) = (index * BAND, size.min((index + 1) * BAND));
        let mut sums = product(&band[end..], &values[end..]);
        for row in (start..end).rev() {
            let inverse = 1.0 / band[row][row - start].into();
            values[row] = (values[row] - sums[row - start]) * inverse;
            add_column(&mut sums, &band[row], values[row]);
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, ShapeBuilder};

    use super::*;

    fn entry((row, column): (usize, usize)) -> f64 {
        ((7 * row * row + 3 * column * column + row * column + 1) as f64).sin()
    }

    #[test]
    fn products_and_solves_match_for_every_remainder_of_a_band() {
        for (precision, allowed) in [(Precision::Single, 1e-3), (Precision::Double, 1e-11)] {
            for size in 0..=2 * BAND + 1 {
                let exact = Array1::from_shape_fn(size, |row| entry((row, 50)));
                for by_columns in [false, true] {
                    let tall = Array2::from_shape_fn((size + 3, size).set_f(by_columns), entry);
                    let mut missed = tall.dot(&exact).to_vec();
                    let packed = Packed::new(tall.view(), precision);
                    packed.add_image(&mut missed, -1.0, &exact.to_vec());
                    assert!(missed.iter().all(|value| value.abs() < allowed));
                }
                let square = Array2::from_shape_fn((size, size), entry);
                let right = square.dot(&exact).to_vec();
                let mut column = Array2::from_shape_vec((size, 1), right.clone()).unwrap();
                let solution = PackedLu::new(square, column.view_mut(), precision).solve(&right);
                for row in 0..size {
                    assert!((solution[row] - exact[row]).abs() < allowed, "{size}");
                    assert!((column[[row, 0]] - exact[row]).abs() < 1e-11, "{size}");
                }
            }
        }
    }
}
