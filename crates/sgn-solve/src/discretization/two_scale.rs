//! The change of basis between one level of a zone and the next.
//!
//! Both panels of one level make up the inner panel of the level above. So a block of a
//! [zone vector](super::dofs) splits into that panel's `p` values, which keep its first `p` moments,
//! and `p` *details*, whose first `p` moments vanish.

use std::sync::OnceLock;

use elasto_kernels::Patch;
use legendre_quad::Rule;
use ndarray::{Array2, ArrayView2, ShapeBuilder, s};
use sgn_dense::{add_product, multiply, singular_vectors, zeros};

use crate::math::blas::{add_multiple, columns, entries, unit};

/// A change of basis in each block, and its inverse.
#[derive(Debug)]
pub(crate) struct Basis {
    analysis: Array2<f64>,
    synthesis: Array2<f64>,
}

impl Basis {
    /// `analysis · matrix · synthesis`, block by block.
    pub fn transform(&self, matrix: &Array2<f64>) -> Array2<f64> {
        self.transform_leading(matrix, matrix.ncols())
    }

    /// The same, but the columns from `size` on are vectors, which only have their rows changed.
    pub fn transform_leading(&self, matrix: &Array2<f64>, size: usize) -> Array2<f64> {
        let left = self.transform_rows(entries(matrix));
        self.transform_columns(columns(entries(&left), matrix.nrows()), size)
    }

    /// `analysis · matrix`, for the `entries` of a matrix by columns, with one block in each column.
    pub fn transform_rows(&self, entries: &[f64]) -> Array2<f64> {
        multiply(
            self.analysis.view(),
            columns(entries, self.analysis.nrows()),
        )
    }

    /// `left · synthesis`, in the columns before `size`.
    pub fn transform_columns(&self, left: ArrayView2<f64>, size: usize) -> Array2<f64> {
        let width = self.analysis.nrows();
        let mut result = zeros(left.nrows(), left.ncols());
        (result.slice_mut(s![.., size..])).assign(&left.slice(s![.., size..]));
        for block in 0..size / width {
            let range = s![.., block * width..(block + 1) * width];
            add_product(
                result.slice_mut(range),
                1.0,
                left.slice(range),
                self.synthesis.view(),
            );
        }
        result
    }
}

#[derive(Debug)]
pub(crate) struct TwoScaleBasis {
    pub count: usize,
    /// From two panels to the coarse values and the details.
    pub pair: Basis,
}

impl TwoScaleBasis {
    pub fn of(rule: &'static Rule) -> &'static Self {
        static ALL: [OnceLock<TwoScaleBasis>; Patch::MOST_NODES] =
            [const { OnceLock::new() }; Patch::MOST_NODES];
        ALL[rule.count() - 1].get_or_init(|| Self::new(rule))
    }

    fn new(rule: &Rule) -> Self {
        let count = rule.count();
        let root = |fine: usize| (0.5 * rule.weights()[fine % count]).sqrt();
        // In variables scaled by the roots of the weights, interpolation has orthonormal columns.
        let mut orthogonal = zeros(2 * count, 2 * count);
        for coarse in 0..count {
            let unit = unit(count, coarse);
            for fine in 0..2 * count {
                let s = 0.5 * (rule.nodes()[fine % count] + if fine < count { -1.0 } else { 1.0 });
                orthogonal[[fine, coarse]] =
                    rule.interpolate(&unit, s) * root(fine) / rule.weights()[coarse].sqrt();
            }
        }
        let mut complement = multiply(orthogonal.view(), orthogonal.t());
        complement.diag_mut().mapv_inplace(|entry| entry - 1.0);
        let details = singular_vectors(complement.view())
            .expect("the rule is finite")
            .left;
        orthogonal
            .slice_mut(s![.., count..])
            .assign(&details.slice(s![.., ..count]));

        let scale = |column: usize| {
            if column < count {
                rule.weights()[column].sqrt()
            } else {
                (count as f64).sqrt().recip()
            }
        };
        let shape = (2 * count, 2 * count).f();
        let synthesis = Array2::from_shape_fn(shape, |(fine, column)| {
            orthogonal[[fine, column]] * scale(column) / root(fine)
        });
        let rough = Array2::from_shape_fn(shape, |(column, fine)| {
            orthogonal[[fine, column]] * root(fine) / scale(column)
        });
        // A reconstruction would repeat any error of this inverse on every level, so a Newton step refines it.
        let mut defect = multiply(rough.view(), synthesis.view());
        defect.diag_mut().mapv_inplace(|entry| entry - 1.0);
        let mut analysis = rough.clone();
        add_product(analysis.view_mut(), -1.0, defect.view(), rough.view());
        Self {
            count,
            pair: Basis {
                analysis,
                synthesis,
            },
        }
    }

    /// Adds a finer zone vector to the inner panels of `coarse`, and returns its details. `halving`
    /// is that of each block's quantity.
    pub fn split(&self, fine: &[f64], halving: &[f64], coarse: &mut [f64]) -> Vec<f64> {
        self.split_by(
            self.pair.analysis.view(),
            fine,
            halving.iter().map(|factor| factor.recip()),
            coarse,
        )
    }

    /// The transpose of [`TwoScaleBasis::merge`], in the form of [`TwoScaleBasis::split`].
    pub fn split_functional(&self, fine: &[f64], halving: &[f64], coarse: &mut [f64]) -> Vec<f64> {
        self.split_by(
            self.pair.synthesis.t(),
            fine,
            halving.iter().copied(),
            coarse,
        )
    }

    fn split_by(
        &self,
        matrix: ArrayView2<f64>,
        fine: &[f64],
        factors: impl Iterator<Item = f64>,
        coarse: &mut [f64],
    ) -> Vec<f64> {
        let count = self.count;
        let parts = multiply(matrix, columns(fine, 2 * count));
        let mut details = Vec::with_capacity(fine.len() / 2);
        for ((part, coarse), factor) in entries(&parts)
            .chunks(2 * count)
            .zip(coarse.chunks_mut(2 * count))
            .zip(factors)
        {
            add_multiple(&mut coarse[..count], factor, part);
            details.extend(part[count..].iter().map(|value| value * factor));
        }
        details
    }

    /// The finer zone vector with the moments of the inner panels of `coarse`, and these details.
    pub fn merge(&self, coarse: &[f64], details: &[f64], halving: &[f64]) -> Vec<f64> {
        let count = self.count;
        let mut parts = Vec::with_capacity(coarse.len());
        for ((coarse, details), factor) in coarse
            .chunks(2 * count)
            .zip(details.chunks(count))
            .zip(halving)
        {
            parts.extend(
                coarse[..count]
                    .iter()
                    .chain(details)
                    .map(|value| value * factor),
            );
        }
        multiply(self.pair.synthesis.view(), columns(&parts, 2 * count))
            .into_raw_vec_and_offset()
            .0
    }
}
