//! Makes a vertex where the outline of one piece ends on the side of another.

use crate::drawing::DrawingOptions;
use crate::drawing::gaps::{Closed, moved};
use crate::drawing::graph::Graph;
use crate::drawing::overlaps::cut;
use crate::drawing::strokes::{Stroke, Strokes};
use crate::geometry::nearby::Nearby;
use crate::geometry::vector::distance;

/// An end is moved by at most this share of its curve's length.
const LONGEST_MOVE: f64 = 0.25;

/// Cuts each curve where another ends on it, if either is on the layer of a material. Other such ends
/// are left alone: they are those of centre marks and fold lines.
pub(crate) fn attach(strokes: &mut Strokes, options: &DrawingOptions, notes: &mut Vec<String>) {
    let (graph, rounding) = (Graph::new(strokes, options.join), strokes.rounded_gap());
    let nearby = Nearby::new(strokes.list.iter().map(|stroke| &stroke.curve));
    let has_material = |stroke: &Stroke| {
        stroke
            .layers()
            .iter()
            .any(|layer| options.material_of(layer).is_some())
    };
    let of_piece: Vec<bool> = strokes.list.iter().map(has_material).collect();
    let (mut cuts, mut closed) = (vec![Vec::new(); of_piece.len()], Closed::default());
    for end in graph.strokes().flat_map(|index| [2 * index, 2 * index + 1]) {
        let (point, own, partners) = (strokes.end(end), &strokes.list[end / 2], graph.ends_at(end));
        let counts = |other: usize| {
            (of_piece[end / 2] || of_piece[other]) && partners.iter().all(|end| end / 2 != other)
        };
        // A circle starts afresh where it is cut, and must keep a vertex that another curve ends at.
        if partners.len() > 2 && partners.contains(&(end ^ 1)) {
            cuts[end / 2].push(0.0);
        }
        let is_loose = partners.len() == 1;
        let reach = if is_loose {
            rounding.max(options.join)
        } else {
            rounding
        };
        let Some(near) = nearby.nearest(point, reach.min(LONGEST_MOVE * own.extent()), counts)
        else {
            continue;
        };
        let under = &nearby.curves[near.index];
        // An end that misses a corner is meant for it.
        let corner = [under.start(), under.end()]
            .into_iter()
            .find(|&corner| under.start() != under.end() && distance(corner, point) <= reach);
        let from = is_loose.then_some(&own.curve);
        let target = match (corner, nearby.landing(point, from, 2.0 * rounding, counts)) {
            (None, Some((foot, at))) => {
                cuts[foot.index].push(foot.t);
                at
            }
            _ => corner.unwrap_or(point),
        };
        closed.add(strokes, distance(point, target), target);
        strokes.list[end / 2].curve = moved(&strokes.list[end / 2].curve, end, target);
    }
    notes.extend(closed.note(strokes));
    let mut parts = Vec::new();
    for ((stroke, cuts), drawn) in strokes.list.iter().zip(cuts).zip(&nearby.curves) {
        // The curve's own ends may have moved since it was landed on.
        let cuts = Vec::from_iter(cuts.iter().map(|&t| stroke.curve.closest(drawn.point(t)).0));
        let part = |curve| Stroke {
            curve,
            ..stroke.clone()
        };
        parts.extend(cut(&stroke.curve, &cuts, rounding).into_iter().map(part));
    }
    strokes.list = parts;
}
