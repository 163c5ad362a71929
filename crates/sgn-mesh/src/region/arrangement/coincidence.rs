//! Merges stretches that run along each other between the same two nodes.

use std::collections::HashMap;

use crate::curve::Curve;
use crate::region::arrangement::{Mending, Stretch, Stroke, prevails};
use crate::vector::Point;

/// Between its ends a curve is out by more than they are: an arc adds the rounding of its centre.
const SLACKS_BETWEEN_ENDS: f64 = 3.0;

pub(super) fn merge(
    strokes: &[Stroke],
    given: Vec<Stretch>,
    mending: &mut Mending,
) -> Vec<Stretch> {
    let mut merged: Vec<Stretch> = Vec::with_capacity(given.len());
    let mut between: HashMap<[usize; 2], Vec<usize>> = HashMap::with_capacity(given.len());
    for mut stretch in given {
        let ([from, to], own) = (stretch.nodes, stretch.covers[0].stroke);
        let rivals = between.entry([from.min(to), from.max(to)]).or_default();
        let twin = rivals.iter().find_map(|&rival| {
            let others = || merged[rival].covers.iter().map(|it| &strokes[it.stroke]);
            if others().any(|other| other.is_clear_of(&strokes[own])) {
                return None;
            }
            let slack = others().fold(strokes[own].slack, |least, it| least.min(it.slack));
            let curves = [&merged[rival].curve, &stretch.curve];
            Some((rival, widest_gap(curves, SLACKS_BETWEEN_ENDS * slack)?))
        });
        let Some((twin, (gap, at))) = twin else {
            rivals.push(merged.len());
            merged.push(stretch);
            continue;
        };
        let twin = &mut merged[twin];
        let other = twin.covers[0].stroke;
        mending.note([&strokes[other], &strokes[own]], gap, at);
        let is_opposed = if from == to {
            !turn_alike([&twin.curve, &stretch.curve])
        } else {
            twin.nodes != stretch.nodes
        };
        if is_opposed {
            stretch.reverse();
        }
        if prevails(strokes, own, other) {
            std::mem::swap(twin, &mut stretch);
        }
        twin.covers.append(&mut stretch.covers);
    }
    merged
}

/// Whether two closed curves that coincide go round the same way.
fn turn_alike(curves: [&Curve; 2]) -> bool {
    let [a, b] = curves.map(|curve| curve.swept_area(curve.start()));
    (a > 0.0) == (b > 0.0)
}

/// How far two curves with the same ends are apart, and where, unless it is more than `most`.
fn widest_gap([a, b]: [&Curve; 2], most: f64) -> Option<(f64, Point)> {
    let mut widest = (0.0, a.start());
    if a.is_straight() && b.is_straight() {
        return Some(widest);
    }
    let spans = [a.spans(), b.spans()];
    for (curve, own, other, others) in [(a, &spans[0], b, &spans[1]), (b, &spans[1], a, &spans[0])]
    {
        for [from, to] in own.iter().map(|span| span.range) {
            for share in [0.5, 0.2, 0.8, 1.0] {
                let at = curve.point(from + share * (to - from));
                let gap = other.closest_on(others, at).1;
                if gap > most {
                    return None;
                } else if gap > widest.0 {
                    widest = (gap, at);
                }
            }
        }
    }
    Some(widest)
}
