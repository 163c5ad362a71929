//! Brings the ends that meet to one point, changing the curves as little as may be.

use sgn_mesh::Curve;

use crate::drawing::graph::Graph;
use crate::drawing::strokes::{Strokes, and_more};
use crate::geometry::carrier::Carrier;
use crate::geometry::vector::{Point, cross, distance, minus, step};
use crate::text::number::show;

/// Curves are carried to their crossing if it is within this many gaps.
const REACH: f64 = 4.0;

/// An arc gives way to a line, whose direction is often exact, unless that would turn it by more than
/// this many radians and so spoil a tangent joint.
const LARGEST_TURN: f64 = 1e-4;

/// The gaps that were closed, for one note on them all.
#[derive(Default)]
pub(crate) struct Closed {
    count: usize,
    widest: (f64, Point),
}

impl Closed {
    pub fn add(&mut self, strokes: &Strokes, gap: f64, at: Point) {
        if gap > 1e-12 * strokes.size + strokes.rounding {
            self.count += 1;
            if gap > self.widest.0 {
                self.widest = (gap, at);
            }
        }
    }

    pub fn note(&self, strokes: &Strokes) -> Option<String> {
        let (gap, at) = self.widest;
        (self.count > 0).then(|| {
            format!(
                "closed a gap of {} at {}{}",
                show(gap, 2),
                strokes.show(at),
                and_more(self.count)
            )
        })
    }
}

/// Closes the gap between each pair of ends.
fn close_joints(strokes: &mut Strokes, joints: &[[usize; 2]], closed: &mut Closed) {
    for &joint in joints {
        let gap = distance(strokes.end(joint[0]), strokes.end(joint[1]));
        if gap == 0.0 {
            continue;
        }
        if gap > strokes.rounded_gap() {
            extend(strokes, joint, gap);
        }
        let meeting = meeting(strokes, joint);
        for end in joint {
            let curve = &mut strokes.list[end / 2].curve;
            let [start, finish] = with_end(curve, end, meeting);
            *curve = curve.with_ends(start, finish);
        }
        closed.add(strokes, gap, meeting);
    }
}

fn with_end(curve: &Curve, end: usize, point: Point) -> [Point; 2] {
    let mut ends = [curve.start(), curve.end()];
    ends[end % 2] = point;
    ends
}

/// Lengthens or shortens lines and arcs along themselves: both to their crossing, or else the one that
/// can come nearer to the other's end.
fn extend(strokes: &mut Strokes, joint: [usize; 2], gap: f64) {
    if joint[0] / 2 == joint[1] / 2 {
        return close_arc(&mut strokes.list[joint[0] / 2].curve);
    }
    let points = joint.map(|end| strokes.end(end));
    let carriers = joint.map(|end| Carrier::of(&strokes.list[end / 2].curve));
    let crossing = carriers[0]
        .zip(carriers[1])
        .and_then(|(a, b)| a.crossing(&b, points[0], REACH * gap));
    let feet = [0, 1].map(|side| carriers[side].map(|carrier| carrier.foot(points[1 - side])));
    let misses = [0, 1]
        .map(|side| feet[side].map_or(f64::INFINITY, |foot| distance(foot, points[1 - side])));
    // Tangent curves cross anywhere near their joint, so a miss within rounding comes first.
    let targets = match crossing {
        Some(_) if misses[0].min(misses[1]) > strokes.rounded_gap() => [crossing; 2],
        _ if misses[0] <= misses[1] => [feet[0], None],
        _ => [None, feet[1]],
    };
    for (end, target) in joint.into_iter().zip(targets) {
        let stroke = &mut strokes.list[end / 2];
        let Some(target) = target.filter(|_| stroke.extent() > gap) else {
            continue;
        };
        if let Some(curve) = redrawn(&stroke.curve, end, target) {
            stroke.curve = curve;
        }
    }
}

/// A line or an arc with one end at another point.
fn redrawn(curve: &Curve, end: usize, target: Point) -> Option<Curve> {
    let [start, finish] = with_end(curve, end, target);
    if curve.is_straight() {
        return Some(Curve::line(start, finish));
    }
    Curve::arc_through(start, curve.point(0.5), finish).ok()
}

/// Any curve with one end at a point close by. A line stays a line, and an arc an arc.
pub(crate) fn moved(curve: &Curve, end: usize, target: Point) -> Curve {
    let [start, finish] = with_end(curve, end, target);
    let is_moved = [start, finish] != [curve.start(), curve.end()];
    let exact = Carrier::of(curve).filter(|_| is_moved);
    (exact.and_then(|_| redrawn(curve, end, target)))
        .unwrap_or_else(|| curve.with_ends(start, finish))
}

/// Closes the gaps at every node of a graph. At a fork, the ends go where most of them are.
pub(crate) fn close_all(strokes: &mut Strokes, graph: &Graph, notes: &mut Vec<String>) {
    let (mut joints, mut closed) = (Vec::new(), Closed::default());
    for ends in graph.nodes() {
        if let [a, b] = *ends {
            joints.push([a.min(b), a.max(b)]);
            continue;
        }
        let mut points: Vec<Point> = ends.iter().map(|&end| strokes.end(end)).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let most = points.chunk_by(|a, b| a == b).max_by_key(|same| same.len());
        let meeting = most.map_or(points[0], |same| same[0]);
        for &end in ends {
            closed.add(strokes, distance(strokes.end(end), meeting), meeting);
            strokes.list[end / 2].curve = moved(&strokes.list[end / 2].curve, end, meeting);
        }
    }
    close_joints(strokes, &joints, &mut closed);
    notes.extend(closed.note(strokes));
}

/// Makes a whole circle of an arc whose ends are to meet.
fn close_arc(curve: &mut Curve) {
    if let Some(Carrier::Circle { center, radius }) = Carrier::of(curve)
        && let Ok(circle) = Curve::circle(center, radius)
    {
        *curve = circle;
    }
}

/// Where two ends are to meet. Moving an end turns a long curve less than a short one.
fn meeting(strokes: &Strokes, joint: [usize; 2]) -> Point {
    let points = joint.map(|end| strokes.end(end));
    let [a, b] = joint.map(|end| &strokes.list[end / 2]);
    let (gap, extents) = (distance(points[0], points[1]), [a.extent(), b.extent()]);
    let of_shorter = points[usize::from(extents[0] >= extents[1])];
    match (a.curve.is_straight(), b.curve.is_straight()) {
        (true, false) if gap <= LARGEST_TURN * extents[1] => points[0],
        (false, true) if gap <= LARGEST_TURN * extents[0] => points[1],
        (true, true) if gap > strokes.rounding => {
            let [u, v] = [a, b].map(|line| line.curve.velocity(0.0));
            let crossing = step(
                points[0],
                cross(minus(points[1], points[0]), v) / cross(u, v),
                u,
            );
            if distance(crossing, points[0]) <= REACH * gap {
                crossing
            } else {
                of_shorter
            }
        }
        _ => of_shorter,
    }
}
