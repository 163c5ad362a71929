//! A polynomial with a given Laplacian that is small on the body.
//!
//! Any harmonic polynomial may be added to one, and the integral equation would have to cancel it again,
//! at a loss of digits. Taking out the one that fits best on the outline also gives the solution the
//! symmetry of the part, where the load has it.

use ndarray::Array2;
use num_complex::Complex64;
use sgn_dense::singular_vectors;
use sgn_mesh::Region;

use crate::math::line_integral::line_nodes;
use crate::math::polynomial::{Legendre, Polynomial, Rectangle, pseudo_inverse};

/// The highest power of `z` that is taken out: enough for a force of degree 8.
const MOST_POWER: usize = 11;

/// A harmonic polynomial that is smaller than this on the outline, against its size on the rectangle,
/// would cancel more than it gains.
const LEAST_SHARE: f64 = 1e-3;

/// The outline is integrated in at least this many pieces, which gives each harmonic polynomial
/// several nodes. A piece of a curve has ten times the nodes of a straight one.
const LEAST_PIECES: usize = 32;

pub(crate) struct Poisson<'a> {
    pub rectangle: &'a Rectangle,
    /// Offsets from its centre to the nodes of the outline, with the roots of their weights.
    nodes: Vec<(Complex64, f64)>,
}

impl<'a> Poisson<'a> {
    pub fn new(region: &Region, rectangle: &'a Rectangle) -> Self {
        let (outline, mut nodes) = (&region.edges()[region.loops()[0].clone()], Vec::new());
        for curve in outline.iter().map(|edge| edge.curve()) {
            let pieces =
                LEAST_PIECES.div_ceil(outline.len() * if curve.is_straight() { 1 } else { 10 });
            for piece in 0..pieces {
                let range = [piece, piece + 1].map(|end| end as f64 / pieces as f64);
                let on_piece = line_nodes(curve, range).into_iter();
                nodes.extend(on_piece.map(|node| (node.at - rectangle.centre, node.weight.sqrt())));
            }
        }
        Self { rectangle, nodes }
    }

    /// A polynomial whose Laplacian is `source`.
    pub fn solve(&self, source: &Polynomial) -> Polynomial {
        let solution = source.inverse_laplacian(self.rectangle);
        let Some(harmonic) = self.nearest_harmonic(&solution) else {
            return solution;
        };
        // Its series is harmonic only to a rounding that the Laplacian magnifies.
        let defect = harmonic
            .laplacian(self.rectangle)
            .inverse_laplacian(self.rectangle);
        &(&solution + &defect) + &(&harmonic * -1.0)
    }

    fn nearest_harmonic(&self, polynomial: &Polynomial) -> Option<Polynomial> {
        let (rectangle, degree) = (self.rectangle, polynomial.degree().min(MOST_POWER));
        let radius = rectangle.half_sides[0].hypot(rectangle.half_sides[1]);
        // 1, and then the two parts of each power.
        let basis = |index: usize, offset: Complex64| {
            let power = (offset / radius).powu(index.div_ceil(2) as u32);
            [power.re, power.im][index % 2]
        };
        let count = 2 * degree + 1;
        if polynomial.is_zero() || self.nodes.len() < count {
            return None;
        }
        let matrix = Array2::from_shape_fn((self.nodes.len(), count), |(row, column)| {
            self.nodes[row].1 * basis(column, self.nodes[row].0)
        });
        let value = |&(offset, root): &(Complex64, f64)| {
            root * polynomial.at(&Legendre::new(rectangle.local(offset), polynomial.degree()))
        };
        let values = Vec::from_iter(self.nodes.iter().map(value));
        let parts = singular_vectors(matrix.view())?;
        let rank = (parts.values).partition_point(|&value| value > LEAST_SHARE * parts.values[0]);
        let shares = pseudo_inverse(
            parts.left.view(),
            &parts.values[..rank],
            parts.right.view(),
            &values,
        );
        Some(Polynomial::interpolate(degree, |at| {
            let terms = shares.iter().enumerate();
            terms
                .map(|(index, share)| share * basis(index, rectangle.offset(at)))
                .sum()
        }))
    }
}
