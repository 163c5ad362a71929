//! Finds the crosses of plain lines with which drawings mark the centres of holes and arcs.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::drawing::graph::Graph;
use crate::drawing::strokes::Strokes;
use crate::geometry::carrier::Carrier;
use crate::geometry::vector::{Point, diagonal, distance, dot, enclose, middle, unit};

/// How far a mark reaches beyond its circle: this share of the radius, or of the drawing's size.
const OVERHANG: [f64; 2] = [1.0, 0.05];

/// A line is aimed at a centre if it misses by less than this share of the radius. The middle of a
/// faceted hole is no better known.
const AIM: f64 = 0.02;

/// Stray lines that are looked at around one centre.
const MOST_NEAR: usize = 32;

/// The `strays` that form a cross on the centre of an arc or a loop of `closed`.
pub(crate) fn find(strokes: &Strokes, closed: &Graph, strays: &[usize]) -> Vec<usize> {
    let curve = |index: usize| &strokes.list[index].curve;
    let lines = strays.iter().filter(|&&index| curve(index).is_straight());
    let tree = RTree::bulk_load(
        lines
            .map(|&index| GeomWithData::new(curve(index).point(0.5), index))
            .collect(),
    );
    if tree.size() < 2 {
        return Vec::new();
    }
    let of_arcs = closed
        .strokes()
        .filter_map(|index| match Carrier::of(curve(index))? {
            Carrier::Circle { center, radius } => Some((center, radius)),
            Carrier::Line { .. } => None,
        });
    let of_loops = closed.walks().into_iter().map(|walk| {
        let bounds = enclose(walk.iter().flat_map(|end| curve(end / 2).bounds()));
        (
            middle(bounds[0], bounds[1]),
            diagonal(bounds) / 8_f64.sqrt(),
        )
    });
    let mut marks = Vec::new();
    for (center, radius) in of_arcs.chain(of_loops) {
        let reach = radius + (OVERHANG[0] * radius).max(OVERHANG[1] * strokes.size);
        let is_arm = |&index: &usize| {
            let ends = [curve(index).start(), curve(index).end()];
            distance(Carrier::line(ends[0], ends[1]).foot(center), center) <= AIM * radius
                && ends.iter().all(|&end| distance(end, center) <= reach)
        };
        let near = tree.nearest_neighbor_iter(&center).take(MOST_NEAR);
        let near = near.take_while(|item| distance(*item.geom(), center) <= reach);
        let arms: Vec<usize> = near.map(|item| item.data).filter(is_arm).collect();
        let direction = |index: usize| -> Point { unit(curve(index).velocity(0.0)) };
        let is_square = |a: usize, b: usize| dot(direction(a), direction(b)).abs() <= AIM;
        marks.extend(
            arms.iter()
                .filter(|&&arm| arms.iter().any(|&other| is_square(arm, other))),
        );
    }
    marks.sort_unstable();
    marks.dedup();
    marks
}
