//! The interpolative decomposition: a few columns of a matrix, and the rest as their combinations.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatRef, Par};
use ndarray::{Array2, ArrayView2, ShapeBuilder};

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
        let mut gram = Mat::zeros(count, count);
        for block in blocks.iter().filter(|block| !block.is_empty()) {
            reading(block.view(), |block| add_gram(&mut gram, block));
        }
        let largest = (0..count).map(|j| gram[(j, j)]).fold(0.0, f64::max).sqrt();
        // Both give the triangle of a pivoted QR factorisation. The first is ten times as fast.
        let mut order: Vec<usize> = (0..count).collect();
        let (mut factor, rank) = if tolerance >= GRAM_FLOOR * largest {
            pivoted_cholesky(&gram, tolerance, &mut order)
        } else {
            let tolerance = tolerance.max(ROUNDING_FLOOR * largest);
            pivoted_gram_schmidt(blocks, tolerance, &mut order)
        };

        let triangle = factor.as_mut().subcols_mut(0, rank).transpose_mut();
        let (leading, mut rest) = triangle.split_at_col_mut(rank);
        solve_upper_triangular_in_place(leading.rb(), rest.rb_mut(), Par::Seq);
        let mut steps: Vec<usize> = (0..rank).collect();
        steps.sort_unstable_by_key(|&step| order[step]);
        let mut weights = Array2::zeros((rank, count));
        for (mut row, &step) in weights.rows_mut().into_iter().zip(&steps) {
            row[order[step]] = 1.0;
            for (&column, &weight) in order[rank..].iter().zip(rest.rb().row(step).iter()) {
                row[column] = weight;
            }
        }
        let skeleton = steps.into_iter().map(|step| order[step]).collect();
        Self { skeleton, weights }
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
    let largest = (step..squares.len()).max_by(|&a, &b| squares[a].total_cmp(&squares[b]));
    largest.filter(|&place| squares[place] > tolerance * tolerance)
}

/// The transposed triangle and its rank, from the lower half of the Gram matrix.
fn pivoted_cholesky(gram: &Mat<f64>, tolerance: f64, order: &mut [usize]) -> (Mat<f64>, usize) {
    let count = order.len();
    let mut factor = Mat::zeros(count, count);
    let mut squares: Vec<f64> = (0..count).map(|j| gram[(j, j)]).collect();
    let mut step = 0;
    while let Some(place) = pivot(&squares, step, tolerance) {
        order.swap(step, place);
        squares.swap(step, place);
        faer::perm::swap_rows_idx(factor.as_mut().subcols_mut(0, step), step, place);
        let (chosen, length) = (order[step], squares[step].sqrt());
        let column = &mut factor.col_as_slice_mut(step)[step..];
        for (entry, &other) in column.iter_mut().zip(&order[step..]) {
            *entry = gram[(other.max(chosen), other.min(chosen))];
        }
        let (_, _, done, rest) = factor.as_mut().split_at_mut(step, step);
        let done = done.rb();
        let earlier = done.subrows(0, 1).transpose();
        matmul(
            rest.subcols_mut(0, 1),
            Accum::Add,
            done,
            earlier,
            -1.0,
            Par::Seq,
        );
        let column = &mut factor.col_as_slice_mut(step)[step..];
        for (entry, square) in column.iter_mut().zip(&mut squares[step..]) {
            *entry *= 1.0 / length;
            *square -= *entry * *entry;
        }
        column[0] = length;
        step += 1;
    }
    (factor, step)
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
