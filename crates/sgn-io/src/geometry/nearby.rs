//! Finds the curves near a point.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use sgn_mesh::Curve;

use crate::geometry::carrier::Carrier;
use crate::geometry::vector::{Bounds, Point, distance};

/// An end is carried along its own curve to another if they cross within this many gaps.
const REACH: f64 = 20.0;

/// Curves that are tried for one point. A scribble has them all near it.
const MOST_TRIED: usize = 256;

/// The nearest point of a curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    pub index: usize,
    pub t: f64,
    pub gap: f64,
}

/// Curves, with a tree of the boxes around them.
pub(crate) struct Nearby {
    pub curves: Vec<Curve>,
    tree: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

impl Nearby {
    pub fn new<'c>(curves: impl IntoIterator<Item = &'c Curve>) -> Self {
        let curves: Vec<Curve> = curves.into_iter().cloned().collect();
        let boxes = curves.iter().enumerate().map(|(index, curve)| {
            let [low, high] = curve.bounds();
            GeomWithData::new(Rectangle::from_corners(low, high), index)
        });
        Self {
            tree: RTree::bulk_load(boxes.collect()),
            curves,
        }
    }

    /// The curves whose boxes come within `reach` of a box.
    pub fn around(&self, [low, high]: Bounds, reach: f64) -> impl Iterator<Item = &Curve> {
        let wider = AABB::from_corners(low.map(|x| x - reach), high.map(|x| x + reach));
        (self.tree.locate_in_envelope_intersecting(&wider)).map(|item| &self.curves[item.data])
    }

    /// The nearest point within `reach` on a curve that `counts`.
    pub fn nearest(
        &self,
        point: Point,
        reach: f64,
        counts: impl Fn(usize) -> bool,
    ) -> Option<Foot> {
        let mut best: Option<Foot> = None;
        let boxes = self.tree.nearest_neighbor_iter_with_distance_2(&point);
        for (item, square) in boxes.take(MOST_TRIED) {
            let (index, limit) = (item.data, best.map_or(reach, |best| best.gap));
            if square.sqrt() > limit {
                break;
            } else if counts(index) {
                let (t, gap) = self.curves[index].closest(point);
                best = Some(Foot { index, t, gap })
                    .filter(|_| gap <= limit)
                    .or(best);
            }
        }
        best
    }

    /// Where `point` comes to lie on the curves that `count`: at a vertex if one is within `rounding`.
    /// If it is the end of a curve `from`, it keeps to that curve's line or circle.
    pub fn landing(
        &self,
        point: Point,
        from: Option<&Curve>,
        rounding: f64,
        counts: impl Fn(usize) -> bool,
    ) -> Option<(Foot, Point)> {
        let foot = self.nearest(point, f64::INFINITY, &counts)?;
        let carriers = from
            .and_then(Carrier::of)
            .zip(Carrier::of(&self.curves[foot.index]));
        let crossing =
            carriers.and_then(|(own, other)| own.crossing(&other, point, REACH * foot.gap));
        let foot = crossing
            .and_then(|at| self.nearest(at, rounding, &counts))
            .unwrap_or(foot);
        let curve = &self.curves[foot.index];
        let at = curve.point(foot.t);
        let mut ends = [(0.0, curve.start()), (1.0, curve.end())].into_iter();
        let (t, at) = ends
            .find(|&(_, end)| distance(end, at) <= rounding)
            .unwrap_or((foot.t, at));
        Some((Foot { t, ..foot }, at))
    }
}
