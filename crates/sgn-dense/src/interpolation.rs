//! The interpolative decomposition: a few columns of a matrix, and the rest as their combinations.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use ndarray::{Array2, ArrayView2, ShapeBuilder};

use crate::vector::add_columns;
use crate::view::reading;

/// Below this share of the largest column, the Gram matrix holds only rounding error.
const GRAM_FLOOR: f64 = 1e-7;

/// The same for the matrix itself.
const ROUNDING_FLOOR: f64 = 1e-15;

/// `A ≈ A[:, skeleton] × weights`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interpolation {
    /// The chosen columns, in increasing order.
    pub skeleton: Vec<usize>,
    /// A row for each chosen column, and a column for each of the matrix.
    pub weights: Array2<f64>,
}

impl Interpolation {
    /// Decomposes the matrix made by stacking `blocks`, on one thread.
    ///
    /// Columns are chosen greedily until none is missed by more than `tolerance` in norm. The
    /// tolerance is absolute, but is raised to rounding error if it is below that.
    ///
    /// # Panics
    /// If the blocks differ in their number of columns.
    pub fn new(blocks: &[ArrayView2<f64>], tolerance: f64) -> Self {
        let count = blocks.first().map_or(0, |block| block.ncols());
        assert!(
            blocks.iter().all(|block| block.ncols() == count),
            "blocks differ in width"
        );
        let gram = Gram::new(blocks, count);
        let squares = gram.diagonal(count);
        let largest = squares.iter().copied().fold(0.0, f64::max).sqrt();
        // Both give the triangle of a pivoted QR factorisation. The first is ten times as fast.
        let mut order: Vec<usize> = (0..count).collect();
        let (mut factor, rank) = if tolerance >= GRAM_FLOOR * largest {
            pivoted_cholesky(&gram, squares, tolerance, &mut order)
        } else {
            let tolerance = tolerance.max(ROUNDING_FLOOR * largest);
            pivoted_gram_schmidt(blocks, tolerance, &mut order)
        };

        let triangle = factor.as_mut().subcols_mut(0, rank).transpose_mut();
        let (leading, mut rest) = triangle.split_at_col_mut(rank);
        solve_upper_triangular_in_place(leading.rb(), rest.rb_mut(), Par::Seq);
        let mut steps: Vec<usize> = (0..rank).collect();
        steps.sort_unstable_by_key(|&step| order[step]);
        let mut weights = vec![0.0; rank * count];
        for (row, &step) in weights.chunks_exact_mut(count.max(1)).zip(&steps) {
            row[order[step]] = 1.0;
            for (&column, &weight) in order[rank..].iter().zip(&factor.col_as_slice(step)[rank..]) {
                row[column] = weight;
            }
        }
        let weights = Array2::from_shape_vec((rank, count), weights).expect("each row is whole");
        let skeleton = steps.into_iter().map(|step| order[step]).collect();
        Self { skeleton, weights }
    }
}

/// The products of a matrix's columns with one another.
enum Gram {
    /// The lower triangle.
    Whole(Mat<f64>),
    /// The rows, one after another, if they are so few that most products will never be needed.
    OfRows(Vec<f64>),
}

impl Gram {
    fn new(blocks: &[ArrayView2<f64>], count: usize) -> Self {
        let height: usize = blocks.iter().map(|block| block.nrows()).sum();
        let blocks = blocks.iter().filter(|block| !block.is_empty());
        if 2 * height > count {
            let mut gram = Mat::zeros(count, count);
            blocks.for_each(|block| reading(block.view(), |block| add_gram(&mut gram, block)));
            return Self::Whole(gram);
        }
        let (mut rows, mut first) = (vec![0.0; count * height], 0);
        for block in blocks {
            let part = &mut rows[first * count..][..block.len()];
            let mut part = MatMut::from_row_major_slice_mut(part, block.nrows(), count);
            reading(block.view(), |block| part.copy_from(block));
            first += block.nrows();
        }
        Self::OfRows(rows)
    }

    fn diagonal(&self, count: usize) -> Vec<f64> {
        match self {
            Self::Whole(gram) => (0..count).map(|j| gram[(j, j)]).collect(),
            Self::OfRows(rows) => {
                let mut squares = vec![0.0; count];
                for row in rows.chunks_exact(count.max(1)) {
                    let pairs = squares.iter_mut().zip(row);
                    pairs.for_each(|(square, entry)| *square += entry * entry);
                }
                squares
            }
        }
    }

    /// Writes the products of the column `chosen` with all of them over the zeros of `products`.
    fn write_column(&self, chosen: usize, products: &mut [f64]) {
        let count = products.len();
        match self {
            Self::Whole(gram) => {
                products[chosen..].copy_from_slice(&gram.col_as_slice(chosen)[chosen..]);
                for (entry, product) in products
                    .iter_mut()
                    .zip(gram.row(chosen).iter())
                    .take(chosen)
                {
                    *entry = *product;
                }
            }
            Self::OfRows(rows) => {
                let own: Vec<f64> = rows.chunks_exact(count).map(|row| row[chosen]).collect();
                add_columns(products, 1.0, rows, &own);
            }
        }
    }
}

/// Adds the lower triangle of `blockᵀ block`.
fn add_gram(gram: &mut Mat<f64>, block: MatRef<f64>) {
    triangular::matmul(
        gram.as_mut(),
        BlockStructure::TriangularLower,
        Accum::Add,
        block.transpose(),
        BlockStructure::Rectangular,
        block,
        BlockStructure::Rectangular,
        1.0,
        Par::Seq,
    );
}

/// The place of the largest of `squares` from `step` on, unless it is within the tolerance.
fn pivot(squares: &[f64], step: usize, tolerance: f64) -> Option<usize> {
    let mut best = (tolerance * tolerance, None);
    for (place, &square) in squares.iter().enumerate().skip(step) {
        if square > best.0 {
            best = (square, Some(place));
        }
    }
    best.1
}

/// The transposed triangle and its rank, from the Gram matrix and its diagonal.
fn pivoted_cholesky(
    gram: &Gram,
    mut squares: Vec<f64>,
    tolerance: f64,
    order: &mut [usize],
) -> (Mat<f64>, usize) {
    let count = order.len();
    // The triangle's rows, with their entries in the matrix's own order until all are known.
    let (mut rows, mut shares, mut rank) = (Vec::new(), Vec::new(), 0);
    while let Some(chosen) = pivot(&squares, 0, tolerance) {
        rows.resize((rank + 1) * count, 0.0);
        let (earlier, row) = rows.split_at_mut(rank * count);
        gram.write_column(chosen, row);
        shares.clear();
        shares.extend(earlier.chunks_exact(count).map(|row| row[chosen]));
        add_columns(row, -1.0, earlier, &shares);
        let length = squares[chosen].sqrt();
        for (entry, square) in row.iter_mut().zip(&mut squares) {
            *entry *= 1.0 / length;
            *square -= *entry * *entry;
        }
        (row[chosen], squares[chosen]) = (length, 0.0);
        let place = order.iter().position(|&column| column == chosen);
        order.swap(rank, place.expect("the order has every column"));
        rank += 1;
    }
    let mut factor = Mat::zeros(count, rank);
    for (step, row) in rows.chunks_exact(count.max(1)).enumerate() {
        for (entry, &column) in factor
            .col_as_slice_mut(step)
            .iter_mut()
            .zip(&*order)
            .skip(step)
        {
            *entry = row[column];
        }
    }
    (factor, rank)
}

/// The transposed triangle and its rank, by modified Gram–Schmidt on the matrix itself.
fn pivoted_gram_schmidt(
    blocks: &[ArrayView2<f64>],
    tolerance: f64,
    order: &mut [usize],
) -> (Mat<f64>, usize) {
    let count = order.len();
    let mut stacked = Array2::zeros((blocks.iter().map(|block| block.nrows()).sum(), count).f());
    let mut row = 0;
    for block in blocks {
        stacked
            .slice_mut(ndarray::s![row..row + block.nrows(), ..])
            .assign(block);
        row += block.nrows();
    }
    let mut columns: Vec<_> = stacked.columns_mut().into_iter().collect();
    let mut squares: Vec<f64> = columns.iter().map(|column| column.dot(column)).collect();
    let mut factor = Mat::zeros(count, count);
    let mut step = 0;
    while let Some(place) = pivot(&squares, step, tolerance) {
        order.swap(step, place);
        squares.swap(step, place);
        columns.swap(step, place);
        faer::perm::swap_rows_idx(factor.as_mut().subcols_mut(0, step), step, place);
        let length = squares[step].sqrt();
        factor[(step, step)] = length;
        let (done, rest) = columns.split_at_mut(step + 1);
        for (j, column) in (step + 1..).zip(rest) {
            let share = column.dot(&done[step]) / length;
            column.scaled_add(-share / length, &done[step]);
            factor[(j, step)] = share;
            squares[j] = column.dot(column);
        }
        step += 1;
    }
    (factor, step)
}

#[cfg(test)]
mod tests {
    use ndarray::{Axis, s};

    use super::*;

    #[test]
    fn a_cauchy_matrix_is_reproduced_from_few_columns() {
        let entry = |(i, j): (usize, usize)| 1.0 / (0.3 + i as f64 / 70.0 + j as f64 / 50.0);
        let matrix = Array2::from_shape_fn((70, 50), entry);
        let by_columns = Array2::from_shape_fn((70, 50).f(), entry);
        let blocks = [matrix.slice(s![..30, ..]), by_columns.slice(s![30.., ..])];
        for (tolerance, most) in [(1e3, 0), (1e-2, 5), (1e-5, 8), (1e-12, 14)] {
            let Interpolation { skeleton, weights } = Interpolation::new(&blocks, tolerance);
            assert!(
                skeleton.len() <= most && skeleton.is_sorted(),
                "{skeleton:?}"
            );
            let missed = &matrix - &matrix.select(Axis(1), &skeleton).dot(&weights);
            for column in missed.columns() {
                assert!(column.dot(&column).sqrt() <= 1.01 * tolerance);
            }
        }
    }

    #[test]
    fn a_wide_matrix_needs_no_more_columns_than_it_has_rows() {
        let entry = |(i, j): (usize, usize)| (((i + 1) * j) as f64 / 30.0).cos();
        let matrix = Array2::from_shape_fn((12, 90), entry);
        let blocks = [matrix.slice(s![..5, ..]), matrix.slice(s![5.., ..])];
        let Interpolation { skeleton, weights } = Interpolation::new(&blocks, 1e-5);
        assert_eq!(skeleton.len(), 12);
        let missed = &matrix - &matrix.select(Axis(1), &skeleton).dot(&weights);
        assert!(missed.iter().all(|entry| entry.abs() < 1e-10));
    }

    #[test]
    fn empty_and_full_rank_matrices_are_kept_whole() {
        for size in [0, 1, 9] {
            let identity = Array2::eye(size);
            assert_eq!(
                Interpolation::new(&[identity.view()], 1e-3).weights,
                identity
            );
        }
    }
}
