//! Curves drawn over each other, in whole or in part: second copies, and traces that name an edge.

use std::collections::HashMap;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use sgn_mesh::{Curve, Turn};

use crate::drawing::graph::Graph;
use crate::drawing::strokes::{Stroke, Strokes, and_more};
use crate::geometry::carrier::Carrier;
use crate::geometry::vector::{Point, distance, distance_to_segment, dot, turn};

/// Pairs of an end and a curve that are compared. A scribble has quadratically many.
const MOST_COMPARISONS: usize = 2_000_000;

/// A curve that leaves another at a wider angle than this, in radians, does not run along it.
const ALONG: f64 = 0.01;

/// Within one loop, curves are copies only if they are this near, as a share of the size.
const NARROWEST_SLIT: f64 = 1e-10;

/// Pairs of layers that get a note.
const MOST_NOTES: usize = 100;

/// Leaves one curve wherever several coincide, with the layer that names it best. An overlap no
/// longer than `join` is left to be closed as a gap.
pub(crate) fn merge(strokes: &mut Strokes, join: f64, notes: &mut Vec<String>) {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for stroke in &strokes.list {
        *counts.entry(stroke.layer).or_default() += 1;
    }
    let loops = Graph::new(strokes, 0.0).plain_loops();
    let cuts = cuts(strokes, &loops, join);
    let (mut pieces, mut origins, mut shares) = (Vec::new(), Vec::new(), Vec::new());
    for (origin, (stroke, cuts)) in strokes.list.iter().zip(cuts).enumerate() {
        let parts = cut(&stroke.curve, &cuts, strokes.rounded_gap());
        shares.push(parts.len());
        for curve in parts {
            pieces.push(Stroke {
                curve,
                copies: Vec::new(),
                ..*stroke
            });
            origins.push(origin);
        }
    }
    strokes.list = pieces;

    let groups = twins(
        strokes,
        &Vec::from_iter(origins.iter().map(|&origin| loops[origin])),
    );
    let mut covered = vec![0; shares.len()];
    groups
        .iter()
        .flatten()
        .for_each(|&piece| covered[origins[piece]] += 1);
    let mut is_dropped = vec![false; origins.len()];
    let mut copies = Vec::new();
    let mut renamed: Vec<([&str; 2], Point, usize)> = Vec::new();
    for group in groups {
        // A trace lies wholly on the outline, and is on a layer of its own for a condition.
        let rank = |&piece: &usize| {
            let (layer, origin) = (strokes.list[piece].layer, origins[piece]);
            (
                layer == "0",
                covered[origin] < shares[origin],
                counts[layer],
                shares[origin],
            )
        };
        let namer = group.iter().copied().min_by_key(rank).unwrap_or(group[0]);
        // The curve that was cut fits its neighbours exactly.
        let kept = group
            .iter()
            .copied()
            .rev()
            .max_by_key(|&piece| shares[origins[piece]]);
        let (kept, name) = (kept.unwrap_or(namer), strokes.list[namer].layer);
        strokes.list[kept].copies = group
            .iter()
            .map(|&piece| strokes.list[piece].layer)
            .collect();
        for &piece in &group {
            is_dropped[piece] = piece != kept;
            let layers = [name, strokes.list[piece].layer];
            match renamed.iter().position(|known| known.0 == layers) {
                _ if piece == namer => {}
                _ if layers[0] == layers[1] => copies.push(piece),
                Some(known) => renamed[known].2 += 1,
                None if renamed.len() < MOST_NOTES => {
                    renamed.push((layers, strokes.list[kept].curve.point(0.5), 1));
                }
                None => {}
            }
        }
        strokes.list[kept].layer = name;
    }
    notes.extend(
        strokes
            .describe(&copies)
            .map(|copies| format!("skipped as drawn twice: {copies}")),
    );
    for ([kept, lost], middle, count) in renamed {
        notes.push(format!(
            "drawn on both {lost:?} and {kept:?}, and named {kept:?}: the edge through {}{}",
            strokes.show(middle),
            and_more(count)
        ));
    }
    let mut is_dropped = is_dropped.into_iter();
    strokes.list.retain(|_| is_dropped.next() == Some(false));
}

/// How far apart two copies of a curve may be, given the plain loop of each. A short curve is told from
/// its neighbours, and the faces of a narrow slit from each other.
fn tolerance(strokes: &Strokes, extent: f64, loops: [Option<usize>; 2]) -> f64 {
    if loops[0].is_some() && loops[0] == loops[1] {
        NARROWEST_SLIT * strokes.size + strokes.rounding
    } else {
        strokes.rounded_gap().min(5e-3 * extent + strokes.rounding)
    }
}

fn is_closed(curve: &Curve) -> bool {
    curve.start() == curve.end()
}

/// The centre of a whole circle, whose ends are no feature of it.
fn center_of_whole(curve: &Curve) -> Option<Point> {
    match is_closed(curve).then(|| Carrier::of(curve))? {
        Some(Carrier::Circle { center, .. }) => Some(center),
        _ => None,
    }
}

/// For each curve, the parameters at which another starts to run along it.
fn cuts(strokes: &Strokes, loops: &[Option<usize>], join: f64) -> Vec<Vec<f64>> {
    let gap = strokes.rounded_gap();
    let boxes = strokes.list.iter().enumerate().map(|(index, stroke)| {
        let [low, high] = stroke.curve.bounds();
        GeomWithData::new(
            Rectangle::from_corners(low.map(|x| x - gap), high.map(|x| x + gap)),
            index,
        )
    });
    let tree = RTree::bulk_load(boxes.collect());
    let pairs = (0..2 * strokes.list.len())
        .filter(|end| center_of_whole(&strokes.list[end / 2].curve).is_none())
        .flat_map(|end| {
            let near = tree.locate_in_envelope_intersecting(&AABB::from_point(strokes.end(end)));
            near.map(move |item| (end, item.data))
        });
    let mut cuts = vec![Vec::new(); strokes.list.len()];
    for (end, under) in pairs
        .take(MOST_COMPARISONS)
        .filter(|&(end, under)| end / 2 != under)
    {
        let curve = &strokes.list[under].curve;
        if curve.is_straight()
            && distance_to_segment(strokes.end(end), [curve.start(), curve.end()]) > gap
        {
            continue;
        }
        let tolerance = tolerance(
            strokes,
            strokes.list[end / 2].extent(),
            [loops[end / 2], loops[under]],
        );
        cuts[under].extend(start_of_overlap(
            strokes,
            end,
            &strokes.list[under],
            join.max(2.0 * gap),
            tolerance,
        ));
    }
    cuts
}

/// The parameter on `under` at which `end` lies, if its curve runs along `under` from there for more
/// than `shortest`.
fn start_of_overlap(
    strokes: &Strokes,
    end: usize,
    under: &Stroke,
    shortest: f64,
    tolerance: f64,
) -> Option<f64> {
    let (over, at) = (&strokes.list[end / 2], strokes.end(end));
    let is_whole = center_of_whole(&under.curve).is_some();
    let is_near = |point: Point| distance(point, at) <= shortest;
    if !is_whole && (is_near(under.curve.start()) || is_near(under.curve.end())) {
        return None;
    }
    let (t, gap) = under.curve.closest(at);
    let (along, leaving) = (under.curve.velocity(t), strokes.leaving(end));
    if gap > strokes.rounded_gap() || turn(along, leaving).sin().abs() > ALONG {
        return None;
    }
    let ahead = match dot(along, leaving) > 0.0 {
        _ if is_whole => 1.0,
        true => 1.0 - t,
        false => t,
    };
    // Half of the way, since the speed along a spline is uneven.
    let share = 0.5 * (ahead * under.extent() / over.extent()).min(1.0);
    let is_on = |share: f64| {
        let point = over.curve.point(if end.is_multiple_of(2) {
            share
        } else {
            1.0 - share
        });
        under.curve.closest(point).1 <= tolerance
    };
    (over.extent() > shortest && is_on(share) && is_on(0.5 * share)).then_some(t)
}

/// The parts of a curve between some parameters, of which those within `gap` of each other are one.
pub(crate) fn cut(curve: &Curve, cuts: &[f64], gap: f64) -> Vec<Curve> {
    let Some(&first) = cuts.first() else {
        return vec![curve.clone()];
    };
    let (mut curve, mut stops) = (curve.clone(), cuts.to_vec());
    // A whole circle starts afresh at a cut, so that its old start is no vertex.
    let way = if curve.curvature(0.0) > 0.0 {
        Turn::CounterClockwise
    } else {
        Turn::Clockwise
    };
    let start = curve.point(first);
    if let Some(turned) =
        center_of_whole(&curve).and_then(|center| Curve::arc(start, start, center, way).ok())
    {
        stops = cuts
            .iter()
            .map(|&t| turned.closest(curve.point(t)).0)
            .collect();
        curve = turned;
    }
    let is_apart = |a: f64, b: f64| distance(curve.point(a), curve.point(b)) > 2.0 * gap;
    stops.retain(|&t| is_apart(t, 0.0) && is_apart(t, 1.0));
    stops.sort_by(f64::total_cmp);
    stops.dedup_by(|a, b| !is_apart(*a, *b));
    let stops = [&[0.0], &stops[..], &[1.0]].concat();
    stops
        .windows(2)
        .map(|pair| curve.part([pair[0], pair[1]]))
        .collect()
}

/// The groups of curves that coincide, each in the order of the file.
fn twins(strokes: &Strokes, loops: &[Option<usize>]) -> Vec<Vec<usize>> {
    // The box around a curve is the same in either direction and at any speed.
    let key = |stroke: &Stroke| {
        let [low, high] = stroke.curve.bounds();
        [low[0], low[1], high[0], high[1]]
    };
    let keys: Vec<[f64; 4]> = strokes.list.iter().map(key).collect();
    let items = keys
        .iter()
        .enumerate()
        .map(|(index, &key)| GeomWithData::new(key, index));
    let tree = RTree::bulk_load(items.collect());
    let mut is_taken = vec![false; keys.len()];
    let mut groups = Vec::new();
    for (index, stroke) in strokes.list.iter().enumerate() {
        if is_taken[index] {
            continue;
        }
        let reach = 2.0 * tolerance(strokes, stroke.extent(), [None; 2]);
        let coincides = |other: usize| {
            let tolerance = tolerance(strokes, stroke.extent(), [loops[index], loops[other]]);
            let other = &strokes.list[other];
            let lies_on = |a: &Stroke, b: &Stroke| {
                a.landmarks()
                    .iter()
                    .all(|&point| b.curve.closest(point).1 <= tolerance)
            };
            lies_on(stroke, other) && lies_on(other, stroke)
        };
        let mut group: Vec<usize> = tree
            .locate_within_distance(keys[index], reach * reach)
            .map(|item| item.data)
            .filter(|&other| other > index && !is_taken[other] && coincides(other))
            .collect();
        if !group.is_empty() {
            group.push(index);
            group.sort_unstable();
            group.iter().for_each(|&twin| is_taken[twin] = true);
            groups.push(group);
        }
    }
    groups
}
