//! How long a panel may be, given the vertices and the other edges around it.

use num_complex::Complex64;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{PointDistance, RTree};
use sgn_mesh::{Curve, End, Point, Station};

use crate::graph::setup::body::Body;
use crate::graph::setup::vertices::Role;
use crate::math::line_integral::normal;
use crate::math::vector::{complex, length};

/// The most that a panel may turn, in radians.
pub(crate) const MOST_TURNING: f64 = 1.1;

/// A panel's middle is this many of its lengths from the nearest singularity, as an outer panel's is.
const DISTANCE: f64 = 1.5;

/// It is this many times further from a vertex that it faces, whose image is more singular than itself.
const FACING: f64 = 1.15;

/// An edge is at least this many times as long as the panels of its zones, which leaves no sliver.
const EDGE_SHARE: f64 = 4.6;

/// Other edges keep this many panel lengths from a vertex: just beyond its zone.
const CLEARANCE: f64 = 2.2;

pub(crate) struct Spacing<'a> {
    body: &'a Body,
    vertices: RTree<GeomWithData<Point, usize>>,
    edges: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

impl<'a> Spacing<'a> {
    pub fn new(body: &'a Body) -> Self {
        let vertices = body.graph().vertices.iter().enumerate();
        let vertices = vertices.filter(|&(index, _)| body.vertices[index].role != Role::Smooth);
        let vertices = vertices.map(|(index, vertex)| GeomWithData::new(vertex.at, index));
        let edges = (0..body.layouts.len()).map(|edge| {
            let [low, high] = body.region().edge(edge).curve().bounds();
            GeomWithData::new(Rectangle::from_corners(low, high), edge)
        });
        Self {
            body,
            vertices: RTree::bulk_load(vertices.collect()),
            edges: RTree::bulk_load(edges.collect()),
        }
    }

    fn curve(&self, edge: usize) -> &Curve {
        self.body.region().edge(edge).curve()
    }

    /// The length of the panels in the zone of a vertex.
    pub fn zone_size(&self, index: usize) -> f64 {
        let vertex = &self.body.graph().vertices[index];
        let lengths = vertex.arms.iter().map(|arm| self.curve(arm.edge).length());
        let most = self.body.options().corner_length.unwrap_or(f64::INFINITY);
        let mut size = (lengths.fold(f64::INFINITY, f64::min) / EDGE_SHARE).min(most);
        let mut others = self.vertices.nearest_neighbor_iter(&vertex.at);
        if let Some(other) = others.find(|other| other.data != index) {
            size = size.min(other.geom().distance_2(&vertex.at).sqrt() / (2.0 * DISTANCE));
        }
        for (other, square) in self.edges.nearest_neighbor_iter_with_distance_2(&vertex.at) {
            if square.sqrt() >= CLEARANCE * size {
                break;
            } else if vertex.arms.iter().all(|arm| arm.edge != other.data) {
                size = size.min(self.curve(other.data).closest(vertex.at).1 / CLEARANCE);
            }
        }
        size
    }

    /// The parameter distance from an end of an edge at which it is `size` from there.
    pub fn reach(&self, edge: usize, end: End, size: f64) -> f64 {
        let curve = self.curve(edge);
        let mut t = size / curve.length();
        for _ in (0..8).take_while(|_| !curve.is_straight()) {
            t *= (size / length(complex(curve.offset(end, t)))).sqrt();
            t = t.min(1.0 / EDGE_SHARE);
        }
        t
    }

    /// The greatest length of a panel whose middle is at a station.
    pub fn panel_length(&self, edge: usize, station: Station) -> f64 {
        let (curve, graph) = (self.curve(edge), self.body.graph());
        let (point, size) = (curve.point(station.parameter()), self.body.region().size());
        let curvature = curve.curvature(station.parameter());
        let own = graph.links[edge].vertices;
        // Beside a bend, the curve's parameter sees the logarithm of a distance.
        let seen = |distance: f64| match curvature.abs() * distance {
            bend if bend > 1e-3 => bend.ln_1p() / curvature.abs(),
            _ => distance,
        };
        let vertices = self
            .vertices
            .nearest_neighbor_iter_with_distance_2(&point)
            .take(3);
        let distances = vertices.map(|(vertex, square)| {
            if own.contains(&vertex.data) {
                square.sqrt()
            } else {
                seen(square.sqrt()) / FACING
            }
        });
        let mut reach = distances.fold(
            size.min(0.97 * DISTANCE * MOST_TURNING / curvature.abs()),
            f64::min,
        );
        for (other, square) in self.edges.nearest_neighbor_iter_with_distance_2(&point) {
            if square >= reach * reach {
                break;
            } else if graph.links[other.data]
                .vertices
                .iter()
                .any(|end| own.contains(end))
            {
                continue;
            }
            let (t, gap) = self.curve(other.data).closest(point);
            // Reflections between two curves gather at a point this far from the gap.
            let bend =
                length(bending(curve, station.parameter()) - bending(self.curve(other.data), t));
            let limit_point = (gap * (gap + 2.0 / bend)).sqrt();
            // Parallel edges have no such point, but long panels between them lose digits.
            reach = reach
                .min(seen(limit_point))
                .min((12.0 * gap).max(size / 50.0));
        }
        reach / DISTANCE
    }
}

/// The curvature, as a vector towards its centre.
fn bending(curve: &Curve, t: f64) -> Complex64 {
    -normal(curve, t) * curve.curvature(t)
}
