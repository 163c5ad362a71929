//! How long a panel may be, given the corners and other edges around it.
//!
//! A solution continues analytically off the boundary as far as the nearest corner, or the nearest
//! limit point of the reflections between two curves. A panel whose middle is one and a half lengths
//! from that has a Bernstein radius of 5.8, the same as the outer panel of a corner.

use std::f64::consts::TAU;

use std::f64::consts::PI;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{PointDistance, RTree};

use crate::curve::conic::Conic;
use crate::curve::monotone_span::Span;
use crate::mesh::resolution::MOST_TURNING;
use crate::vector::{
    add, distance, distance_to_segment, dot, enclose, norm, project_on_segment, subtract,
};
use crate::{Curve, Point, Region};

/// The quickest way to the nearest point of an edge.
enum Form {
    Line,
    /// An arc so deep that measuring from its centre loses no digits.
    Circle(Conic),
    Spans(Vec<Span>),
}

impl Form {
    fn of(curve: &Curve) -> Self {
        match curve.as_conic(0.0) {
            Some(&conic) if conic.is_circular() && conic.sweep > 0.1 => Self::Circle(conic),
            _ if curve.is_straight() => Self::Line,
            _ => Self::Spans(curve.spans()),
        }
    }

    /// Whether it is an arc about `point`. No complex value of its angle comes near that point.
    fn is_about(&self, curve: &Curve, point: Point) -> bool {
        matches!(self, Self::Circle(conic)
            if distance(add(point, conic.radial), curve.start()) < CENTRAL * norm(conic.radial))
    }

    fn bounds(&self, curve: &Curve) -> [Point; 2] {
        match self {
            Self::Spans(spans) => enclose(spans.iter().flat_map(|span| span.ends)),
            _ => curve.bounds(),
        }
    }

    /// The parameter of the nearest point, and its distance.
    fn closest(&self, curve: &Curve, point: Point) -> (f64, f64) {
        let ends = [curve.start(), curve.end()];
        match self {
            Self::Line => (
                project_on_segment(point, ends),
                distance_to_segment(point, ends),
            ),
            Self::Circle(conic) => {
                let arm = add(subtract(point, ends[0]), conic.radial);
                let angle = dot(arm, conic.conjugate).atan2(dot(arm, conic.radial));
                let t = if angle < 0.0 { angle + TAU } else { angle } / conic.sweep;
                match ends.map(|end| distance(point, end)) {
                    _ if t <= 1.0 => (t, (norm(arm) - norm(conic.radial)).abs()),
                    [first, last] if first <= last => (0.0, first),
                    [_, last] => (1.0, last),
                }
            }
            Self::Spans(spans) => curve.closest_on(spans, point),
        }
    }
}

/// A pole this share of the radius from an arc's centre is over four radii away in the arc's parameter.
const CENTRAL: f64 = 0.01;

/// A re-entrant corner is reflected in the edges that face it as if it were this much nearer.
const FACING: f64 = 0.8;

/// A distance from a curve, as its parameter measures it. Outside a hole that is a logarithm.
fn seen_from(curvature: f64, distance: f64) -> f64 {
    if curvature * distance < -1e-3 {
        (1.0 - curvature * distance).ln() / -curvature
    } else {
        distance
    }
}

pub(crate) struct Surroundings<'a> {
    region: &'a Region,
    is_corner: &'a [bool],
    /// Corners, with the edge that starts at each, and poles.
    points: RTree<GeomWithData<Point, Option<usize>>>,
    edges: RTree<GeomWithData<Rectangle<Point>, usize>>,
    forms: Vec<Form>,
}

impl<'a> Surroundings<'a> {
    pub fn new(region: &'a Region, is_corner: &'a [bool], poles: &[Point]) -> Self {
        let curves = || region.edges().iter().map(|edge| edge.curve()).enumerate();
        let corners = curves().filter(|&(edge, _)| is_corner[edge]);
        let points = (corners.map(|(edge, curve)| GeomWithData::new(curve.start(), Some(edge))))
            .chain(poles.iter().map(|&pole| GeomWithData::new(pole, None)));
        let forms: Vec<Form> = curves().map(|(_, curve)| Form::of(curve)).collect();
        let boxes = curves().map(|(edge, curve)| {
            let [low, high] = forms[edge].bounds(curve);
            GeomWithData::new(Rectangle::from_corners(low, high), edge)
        });
        Self {
            region,
            is_corner,
            points: RTree::bulk_load(points.collect()),
            edges: RTree::bulk_load(boxes.collect()),
            forms,
        }
    }

    /// The distance, up to `limit`, from the start of `edge` to a pole or an edge that does not
    /// meet there.
    pub fn clearance(&self, edge: usize, limit: f64) -> f64 {
        let vertex = self.region.edges()[edge].curve().start();
        let mut least = self.nearest_point(vertex, Some(edge)).min(limit);
        for other in self.edges.locate_within_distance(vertex, least * least) {
            if other.data != edge && other.data != self.region.previous(edge) {
                least = least.min(self.closest(other.data, vertex).1);
            }
        }
        least
    }

    /// The greatest length of a panel whose middle is at `t` on `edge`, leaving the corner at the
    /// start of `ignored` out of account.
    pub fn panel_length(&self, edge: usize, t: f64, ignored: Option<usize>) -> f64 {
        let region = self.region;
        let curve = region.edges()[edge].curve();
        let (point, curvature) = (curve.point(t), curve.curvature(t));
        let mut reach = region.size();
        for (other, square) in self.points.nearest_neighbor_iter_with_distance_2(&point) {
            if seen_from(curvature, FACING * square.sqrt()) >= reach {
                break;
            }
            let distance = match other.data {
                Some(corner) if Some(corner) == ignored => continue,
                None if self.forms[edge].is_about(curve, *other.geom()) => continue,
                Some(corner) if corner == edge || corner == region.next(edge) => square.sqrt(),
                Some(corner) if region.angle(corner) > PI + 0.1 => {
                    seen_from(curvature, FACING * square.sqrt())
                }
                _ => seen_from(curvature, square.sqrt()),
            };
            reach = reach.min(distance);
        }
        reach = reach.min(1.44 * MOST_TURNING / curvature.abs());
        // No edge can bring the reach below its own distance, so the nearest few settle it.
        for (entry, square) in self.edges.nearest_neighbor_iter_with_distance_2(&point) {
            if square >= reach * reach {
                break;
            }
            let other = entry.data;
            if [edge, region.next(edge), region.previous(edge)].contains(&other) {
                continue;
            }
            let facing = region.edges()[other].curve();
            let (at, gap) = self.closest(other, point);
            if (at <= 0.0 && self.is_corner[other])
                || (at >= 1.0 && self.is_corner[region.next(other)])
            {
                continue;
            }
            let bend = (curvature + facing.curvature(at)).abs();
            let limit_point = (gap * (gap + 2.0 / bend)).sqrt();
            // Parallel edges have no limit point, but long panels between them lose digits.
            reach = reach
                .min(limit_point)
                .min((12.0 * gap).max(region.size() / 130.0));
        }
        reach / 1.5
    }

    fn closest(&self, edge: usize, point: Point) -> (f64, f64) {
        self.forms[edge].closest(self.region.edges()[edge].curve(), point)
    }

    fn nearest_point(&self, point: Point, ignored: Option<usize>) -> f64 {
        let mut others = self.points.nearest_neighbor_iter(&point);
        let nearest = others.find(|other| ignored.is_none() || other.data != ignored);
        nearest.map_or(f64::INFINITY, |other| {
            other.geom().distance_2(&point).sqrt()
        })
    }
}
