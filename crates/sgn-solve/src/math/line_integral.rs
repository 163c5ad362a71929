//! Quadrature along an edge to rounding, before there is a mesh.

use legendre_quad::Rule;
use num_complex::Complex64;
use sgn_mesh::Curve;

use crate::math::vector::{complex, length};

/// The nodes on each piece.
const NODES: usize = 20;

/// A piece is resolved when the last Legendre terms of its speed are below this share of it. Gauss's
/// rule errs by about the square.
const TAIL: f64 = 1e-10;

/// The speed has a kink where a Bézier handle is retracted, and is all but zero on a piece this short.
const SHORTEST: f64 = 1e-6;

/// A node of the rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineNode {
    pub at: Complex64,
    /// The unit normal out of the body.
    pub normal: Complex64,
    /// The length that it stands for.
    pub weight: f64,
}

/// The unit normal out of the body at the parameter `t`.
pub(crate) fn normal(curve: &Curve, t: f64) -> Complex64 {
    let velocity = complex(curve.velocity(t));
    velocity * Complex64::new(0.0, -length(velocity).recip())
}

/// A rule for low powers of the point and the normal, between two parameters of a curve.
pub(crate) fn line_nodes(curve: &Curve, range: [f64; 2]) -> Vec<LineNode> {
    let rule = Rule::of(if curve.is_straight() { 2 } else { NODES });
    let (mut nodes, mut pending) = (Vec::new(), vec![range]);
    while let Some([from, to]) = pending.pop() {
        let half = 0.5 * (to - from);
        let parameters = || rule.nodes().iter().map(|s| from + half * (s + 1.0));
        let velocities: Vec<Complex64> = parameters().map(|t| complex(curve.velocity(t))).collect();
        let speeds: Vec<f64> = velocities.iter().copied().map(length).collect();
        let is_rough = |degree: usize| {
            let tail = rule.coefficient(&speeds, degree).abs();
            tail + length(rule.coefficient(&velocities, degree)) > TAIL * rule.integrate(&speeds)
        };
        if !curve.is_straight() && half > SHORTEST && (NODES - 2..NODES).any(is_rough) {
            pending.extend([[from + half, to], [from, from + half]]);
            continue;
        }
        nodes.extend(parameters().enumerate().map(|(node, t)| LineNode {
            at: complex(curve.point(t)),
            normal: normal(curve, t),
            weight: half * speeds[node] * rule.weights()[node],
        }));
    }
    nodes
}

/// The centroid of the line that `nodes` cover, of which there is at least one.
pub(crate) fn centroid(nodes: &[LineNode]) -> Complex64 {
    let total: f64 = nodes.iter().map(|node| node.weight).sum();
    let moments = nodes
        .iter()
        .map(|node| (node.at - nodes[0].at) * node.weight);
    nodes[0].at + moments.sum::<Complex64>() / total
}
