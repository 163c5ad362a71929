//! How long a panel may be, given the corners and other edges around it.
//!
//! A solution continues analytically off the boundary as far as the nearest corner, or the nearest
//! limit point of the reflections between two curves. A panel whose middle is one and a half lengths
//! from that has a Bernstein radius of 5.8, the same as the outer panel of a corner.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{PointDistance, RTree};

use crate::resolution::MOST_TURNING;
use crate::{Point, Region};

pub(crate) struct Surroundings<'a> {
    region: &'a Region,
    is_corner: &'a [bool],
    /// Corners, with the edge that starts at each, and poles.
    points: RTree<GeomWithData<Point, Option<usize>>>,
    edges: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

impl<'a> Surroundings<'a> {
    pub fn new(region: &'a Region, is_corner: &'a [bool], poles: &[Point]) -> Self {
        let curves = || region.edges().iter().map(|edge| edge.curve()).enumerate();
        let corners = curves().filter(|&(edge, _)| is_corner[edge]);
        let points = (corners.map(|(edge, curve)| GeomWithData::new(curve.start(), Some(edge))))
            .chain(poles.iter().map(|&pole| GeomWithData::new(pole, None)));
        let boxes = curves().map(|(edge, curve)| {
            let [low, high] = curve.bounds();
            GeomWithData::new(Rectangle::from_corners(low, high), edge)
        });
        Self {
            region,
            is_corner,
            points: RTree::bulk_load(points.collect()),
            edges: RTree::bulk_load(boxes.collect()),
        }
    }

    /// The distance, up to `limit`, from the start of `edge` to a pole or an edge that does not
    /// meet there.
    pub fn clearance(&self, edge: usize, limit: f64) -> f64 {
        let vertex = self.region.edges()[edge].curve().start();
        let mut least = self.nearest_point(vertex, Some(edge)).min(limit);
        for other in self.edges.locate_within_distance(vertex, least * least) {
            if other.data != edge && other.data != self.region.previous(edge) {
                least = least.min(self.region.edges()[other.data].curve().closest(vertex).1);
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
        let mut reach = self.nearest_point(point, ignored).min(region.size());
        reach = reach.min(1.44 * MOST_TURNING / curvature.abs());
        for entry in self.edges.locate_within_distance(point, reach * reach) {
            let other = entry.data;
            if [edge, region.next(edge), region.previous(edge)].contains(&other) {
                continue;
            }
            let facing = region.edges()[other].curve();
            let (at, gap) = facing.closest(point);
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

    fn nearest_point(&self, point: Point, ignored: Option<usize>) -> f64 {
        let mut others = self.points.nearest_neighbor_iter(&point);
        let nearest = others.find(|other| ignored.is_none() || other.data != ignored);
        nearest.map_or(f64::INFINITY, |other| {
            other.geom().distance_2(&point).sqrt()
        })
    }
}
