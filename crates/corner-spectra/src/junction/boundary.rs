//! Integrals of `f′/f` round a rectangle about the origin, for an even `f` that is real on the axes.
//!
//! They are taken in `s = z²`, where the roots `±z` are one. The rectangle's quarter is then half of
//! a closed curve, and keeps away from the roots that crowd about zero.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::determinant::Logarithm;
use crate::contour::GAUSS;

/// A panel's integral must give the change of `log f` this closely.
const PANEL_ERROR: f64 = 1e-5;

/// A side that needs shorter panels passes too near a root, and is better moved.
const SHORTEST_PANEL: f64 = 0.01;

struct Node {
    square: Complex64,
    /// The weight of `ds / 2πi`.
    weight: Complex64,
    /// `d log f / ds`.
    slope: Complex64,
}

/// The quadrature nodes on the upper half of the curve.
pub(super) struct Boundary(Vec<Node>);

impl Boundary {
    /// The boundary of `|Re z| ≤ right`, `|Im z| ≤ height`, unless a root lies too near it.
    pub fn new(f: &dyn Fn(Complex64) -> Logarithm, right: f64, height: f64) -> Option<Self> {
        // The ends of the panels to come, the next one last. Panels shorten towards the real axis,
        // where the roots are.
        let mut ends = vec![Complex64::new(0.0, height)];
        let heights = std::iter::successors(Some(height), |height| Some(height / 4.0));
        let heights = heights.take_while(|&height| height > 0.2);
        ends.extend(heights.map(|height| Complex64::new(right, height)));
        let mut ends: Vec<_> = ends.into_iter().map(|z| (z, f(z).value)).collect();
        let mut start = (Complex64::from(right), f(right.into()).value);
        let mut nodes = Vec::new();
        while let Some(&end) = ends.last() {
            let (middle, half) = (0.5 * (end.0 + start.0), 0.5 * (end.0 - start.0));
            let accepted = nodes.len();
            let mut error = start.1 - end.1;
            for (node, weight) in GAUSS {
                for z in [middle - half * node, middle + half * node] {
                    let slope = f(z).slope;
                    error += slope * half * weight;
                    nodes.push(Node {
                        square: z * z,
                        weight: z * half * weight / Complex64::new(0.0, PI),
                        slope: slope / (2.0 * z),
                    });
                }
            }
            error.im -= (error.im / TAU).round() * TAU;
            if error.norm() <= PANEL_ERROR {
                start = ends.pop()?;
            } else if half.norm() >= SHORTEST_PANEL {
                nodes.truncate(accepted);
                ends.push((middle, f(middle).value));
            } else {
                return None;
            }
        }
        Some(Self(nodes))
    }

    /// The sum of `g(z²)` over the roots inside with `Re z > 0`, for a `g` that is real on the axis.
    pub fn sum(&self, g: impl Fn(Complex64) -> Complex64) -> f64 {
        let term = |node: &Node| 2.0 * (node.weight * node.slope * g(node.square)).re;
        self.0.iter().map(term).sum()
    }

    /// `p′/p` at `square`, for the polynomial `p(s)` of the roots inside, given `d log f / ds` there.
    ///
    /// Cauchy's integral removes the roots outside. Its integrand is a divided difference, which
    /// is smooth on whichever side of the curve the point lies.
    pub fn polynomial_slope(&self, square: Complex64, slope: Complex64) -> Complex64 {
        let term = |node: &Node| {
            node.weight * (slope - node.slope) / (node.square - square)
                + node.weight.conj() * (slope - node.slope.conj()) / (node.square.conj() - square)
        };
        self.0.iter().map(term).sum()
    }
}
