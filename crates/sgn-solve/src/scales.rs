//! The vectors of a corner's zone, and their passage between one level and the next.
//!
//! A zone vector has four blocks, one for each side and component. A block holds the inner panel's
//! values and then the outer panel's, in order away from the vertex. Both panels of one level make
//! up the inner panel of the level above, so a block splits into that panel's values, which keep
//! its first `p` moments, and `p` details, whose first `p` moments vanish.

use std::sync::OnceLock;

use elasto_kernels::Patch;
use legendre_quad::Rule;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, ShapeBuilder, s};
pub(crate) use sgn_dense::{add_multiple, dot};
use sgn_dense::{add_product, multiply, singular_vectors, zeros};

use crate::element::Element;

/// The elements of one level of a zone: `[inner, outer]` on each side.
pub(crate) type Rung = [[Element; 2]; 2];

/// The index on its panel of the node that is `away` from the vertex in order.
pub(crate) fn node_at(side: usize, away: usize, count: usize) -> usize {
    if side == 0 { count - 1 - away } else { away }
}

/// The zone vector whose entries `value` gives for an element, a node and a component.
pub(crate) fn zone_vector(
    rung: &Rung,
    mut value: impl FnMut(&Element, usize, usize) -> f64,
) -> Vec<f64> {
    let count = rung[0][0].count();
    let mut vector = Vec::with_capacity(8 * count);
    for block in 0..4 {
        for element in &rung[block / 2] {
            vector.extend(
                (0..count).map(|away| value(element, node_at(block / 2, away, count), block % 2)),
            );
        }
    }
    vector
}

/// Where the entries of a zone vector on these panels of each side lie among the unknowns.
pub(crate) fn zone_indices<const PANELS: usize>(
    panels: [[usize; PANELS]; 2],
    count: usize,
) -> Vec<usize> {
    let mut indices = Vec::with_capacity(4 * PANELS * count);
    for block in 0..4 {
        for panel in panels[block / 2] {
            indices.extend(
                (0..count)
                    .map(|away| 2 * (panel * count + node_at(block / 2, away, count)) + block % 2),
            );
        }
    }
    indices
}

/// The values on one panel of a zone vector, in the order of that panel's unknowns.
pub(crate) fn panel_values(vector: &[f64], side: usize, panel: usize) -> Vec<f64> {
    let count = vector.len() / 8;
    let entry = |index: usize| {
        vector[(2 * (2 * side + index % 2) + panel) * count + node_at(side, index / 2, count)]
    };
    (0..2 * count).map(entry).collect()
}

pub(crate) fn columns(entries: &[f64], rows: usize) -> ArrayView2<'_, f64> {
    ArrayView2::from_shape((rows, entries.len() / rows).f(), entries)
        .expect("the entries fill the columns")
}

pub(crate) fn entries(matrix: &Array2<f64>) -> &[f64] {
    matrix
        .as_slice_memory_order()
        .expect("matrices are contiguous")
}

pub(crate) fn entries_mut(matrix: &mut Array2<f64>) -> &mut [f64] {
    matrix
        .as_slice_memory_order_mut()
        .expect("matrices are contiguous")
}

/// `sum += factor · matrix · vector`.
pub(crate) fn add_image(sum: &mut [f64], factor: f64, matrix: ArrayView2<f64>, vector: &[f64]) {
    let sum = ArrayViewMut2::from_shape((sum.len(), 1).f(), sum).expect("a slice is a column");
    add_product(sum, factor, matrix, columns(vector, vector.len()));
}

pub(crate) fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// Scales `vector` to unit length, and returns the factor.
pub(crate) fn normalise(vector: &mut [f64]) -> f64 {
    let factor = norm(vector).recip();
    vector.iter_mut().for_each(|entry| *entry *= factor);
    factor
}

/// Takes out of `vector` its part along the unit vector `direction`, and returns that share.
pub(crate) fn take_share(vector: &mut [f64], direction: &[f64]) -> f64 {
    let share = dot(direction, vector);
    add_multiple(vector, -share, direction);
    share
}

/// A change of basis in each block, and its inverse.
#[derive(Debug)]
pub(crate) struct Basis {
    analysis: Array2<f64>,
    synthesis: Array2<f64>,
}

impl Basis {
    /// `analysis · matrix · synthesis`, block by block.
    pub fn transform(&self, matrix: &Array2<f64>) -> Array2<f64> {
        let (width, size) = (self.analysis.nrows(), matrix.nrows());
        let left = multiply(self.analysis.view(), columns(entries(matrix), width));
        let left = columns(entries(&left), size);
        let mut result = zeros(size, size);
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
pub(crate) struct Scales {
    pub count: usize,
    /// From two panels to the coarse values and the details.
    pub pair: Basis,
    /// From two panels and the one beyond to the coarse values, that panel and the details.
    pub triple: Basis,
}

impl Scales {
    pub fn of(rule: &'static Rule) -> &'static Self {
        static ALL: [OnceLock<Scales>; Patch::MOST_NODES] =
            [const { OnceLock::new() }; Patch::MOST_NODES];
        ALL[rule.count() - 1].get_or_init(|| Self::new(rule))
    }

    fn new(rule: &Rule) -> Self {
        let count = rule.count();
        let root = |fine: usize| (0.5 * rule.weights()[fine % count]).sqrt();
        // In variables scaled by the roots of the weights, interpolation has orthonormal columns.
        let mut orthogonal = zeros(2 * count, 2 * count);
        for coarse in 0..count {
            let unit: Vec<f64> = (0..count).map(|node| f64::from(node == coarse)).collect();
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
        // A descent meets any defect of this inverse on every level, so Newton's method removes it.
        let mut defect = multiply(rough.view(), synthesis.view());
        defect.diag_mut().mapv_inplace(|entry| entry - 1.0);
        let mut analysis = rough.clone();
        add_product(analysis.view_mut(), -1.0, defect.view(), rough.view());
        let widened = |matrix: ArrayView2<f64>, fine: usize, coarse: usize| match (
            fine / count,
            coarse / count,
        ) {
            (2, 1) => f64::from(fine - count == coarse),
            (2, _) | (_, 1) => 0.0,
            (_, part) => matrix[[fine, coarse - part / 2 * count]],
        };
        let shape = (3 * count, 3 * count).f();
        let triple = Basis {
            analysis: Array2::from_shape_fn(shape, |(coarse, fine)| {
                widened(analysis.t(), fine, coarse)
            }),
            synthesis: Array2::from_shape_fn(shape, |(fine, coarse)| {
                widened(synthesis.view(), fine, coarse)
            }),
        };
        Self {
            count,
            pair: Basis {
                analysis,
                synthesis,
            },
            triple,
        }
    }

    /// Adds a finer zone vector to the inner panels of `coarse`, and returns its details. `halving`
    /// is that of each block's quantity.
    pub fn split(&self, fine: &[f64], halving: [f64; 4], coarse: &mut [f64]) -> Vec<f64> {
        self.split_by(
            self.pair.analysis.view(),
            fine,
            halving.map(f64::recip),
            coarse,
        )
    }

    /// The transpose of [`Scales::merge`], in the form of [`Scales::split`].
    pub fn split_functional(
        &self,
        fine: &[f64],
        halving: [f64; 4],
        coarse: &mut [f64],
    ) -> Vec<f64> {
        self.split_by(self.pair.synthesis.t(), fine, halving, coarse)
    }

    fn split_by(
        &self,
        matrix: ArrayView2<f64>,
        fine: &[f64],
        factors: [f64; 4],
        coarse: &mut [f64],
    ) -> Vec<f64> {
        let count = self.count;
        let parts = multiply(matrix, columns(fine, 2 * count));
        let mut details = Vec::with_capacity(4 * count);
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
    pub fn merge(&self, coarse: &[f64], details: &[f64], halving: [f64; 4]) -> Vec<f64> {
        let count = self.count;
        let mut parts = Vec::with_capacity(8 * count);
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
