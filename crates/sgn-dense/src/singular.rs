//! The singular value decomposition of a tall matrix.

use ndarray::{Array2, ArrayView2, ShapeBuilder};

use crate::view::reading;

/// `matrix = left · diag(values) · rightᵀ`, with the values descending.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SingularVectors {
    /// The left singular vectors, as columns.
    pub left: Array2<f64>,
    /// The singular values.
    pub values: Vec<f64>,
    /// The right singular vectors, as columns.
    pub right: Array2<f64>,
}

/// The thin singular value decomposition, or `None` if an entry is not finite.
pub fn singular_vectors(matrix: ArrayView2<f64>) -> Option<SingularVectors> {
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return None;
    }
    let parts = reading(matrix, |matrix| matrix.thin_svd()).ok()?;
    let copy = |part: faer::MatRef<f64>| Array2::from_shape_fn(part.shape().f(), |at| part[at]);
    Some(SingularVectors {
        left: copy(parts.U()),
        values: parts.S().column_vector().iter().copied().collect(),
        right: copy(parts.V()),
    })
}
