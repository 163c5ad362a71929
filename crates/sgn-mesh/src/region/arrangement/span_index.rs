//! Finds the curves that pass near a point.

use rstar::AABB;

use crate::curve::Curve;
use crate::curve::monotone_span::{Foot, Span};
use crate::region::intersections::{BoxTree, box_tree};
use crate::vector::{Point, distance_to_segment, magnitude};

/// The spans of some curves, in a tree of their boxes.
#[derive(Debug)]
pub(crate) struct SpanIndex {
    pub spans: Vec<Span>,
    tree: BoxTree,
}

impl SpanIndex {
    /// Each curve comes with the index that its spans are to carry.
    pub fn new<'a>(curves: impl IntoIterator<Item = (usize, &'a Curve)>) -> Self {
        let mut spans = Vec::new();
        for (index, curve) in curves {
            curve.push_spans(index, &mut spans);
        }
        let tree = box_tree(spans.iter().map(Span::bounds).enumerate());
        Self { spans, tree }
    }

    /// The indices of the spans whose boxes come within `reach` of a box.
    pub fn around(&self, [low, high]: [Point; 2], reach: f64) -> impl Iterator<Item = usize> {
        let window = AABB::from_corners(low.map(|x| x - reach), high.map(|x| x + reach));
        let found = self.tree.locate_in_envelope_intersecting(&window);
        found.map(|item| item.data)
    }

    /// The curves within `reach` of a point, nearest first, each with its nearest point.
    /// `curve` gives those that count.
    pub fn near<'a>(
        &self,
        point: Point,
        reach: f64,
        curve: impl Fn(usize) -> Option<&'a Curve>,
    ) -> Vec<(usize, Foot)> {
        let foot = |index: usize| {
            let span = &self.spans[index];
            let curve = curve(span.edge)?;
            let rounding = 8.0 * f64::EPSILON * (magnitude(point) + span.length());
            (distance_to_segment(point, span.ends) <= reach + span.bulge + rounding)
                .then(|| (span.edge, span.foot(curve, point)))
                .filter(|(_, foot)| foot.distance <= reach)
        };
        let mut feet: Vec<_> = self.around([point; 2], reach).filter_map(foot).collect();
        feet.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.distance.total_cmp(&b.1.distance)));
        feet.dedup_by_key(|(index, _)| *index);
        feet.sort_by(|a, b| a.1.distance.total_cmp(&b.1.distance));
        feet
    }
}
