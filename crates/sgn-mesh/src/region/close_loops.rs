//! Makes each loop watertight on its own: drops edges of no length, and joins the rest exactly.

use std::f64::consts::TAU;

use crate::curve::{Curve, End, Shape};
use crate::error::{Fault, FaultKind, MOST_FAULTS, RegionError};
use crate::region::edge::{Edge, Loop, describe_loop};
use crate::region::graph::EdgeKind;
use crate::vector::{
    Point, angle_between, cross, distance, enclose, is_usable, magnitude, scale, show_number,
    show_point, subtract,
};

/// An edge shorter than this share of the region's size is taken for a repeated point.
const SHORTEST_EDGE: f64 = 1e-12;

/// A gap below this share of its loop's size is taken for numbers typed to six or seven digits.
const WIDEST_GAP: f64 = 1e-6;

/// The least angle, in radians, that such numbers can tell from a cusp.
pub(crate) const SHARPEST_ANGLE: f64 = 1e-5;

/// The angle on the left of the joint of two curves, in `[0, 2π]`.
pub(crate) fn angle_at(arriving: &Curve, leaving: &Curve) -> f64 {
    let angle = angle_between(
        leaving.velocity(0.0),
        scale(arriving.velocity_from(End::Finish, 0.0), -1.0),
    );
    if angle < 0.0 {
        angle + TAU
    } else {
        angle.abs()
    }
}

pub(crate) fn is_cusp(arriving: &Curve, leaving: &Curve) -> bool {
    !(SHARPEST_ANGLE..TAU - SHARPEST_ANGLE).contains(&angle_at(arriving, leaving))
}

/// A few points of each curve: enough for its size to within a small factor.
pub(crate) fn landmarks(curve: &Curve) -> impl Iterator<Item = Point> {
    let inner: &[f64] = if curve.is_straight() {
        &[]
    } else {
        &[0.21, 0.5, 0.77]
    };
    [curve.start(), curve.end()]
        .into_iter()
        .chain(inner.iter().map(|&t| curve.point(t)))
}

fn rough_bounds<'a>(edges: impl IntoIterator<Item = &'a Edge>) -> [Point; 2] {
    enclose(edges.into_iter().flat_map(|edge| landmarks(&edge.curve)))
}

/// What was found and what was changed, over all loops.
#[derive(Default)]
pub(crate) struct Findings {
    pub faults: Vec<Fault>,
    pub notes: Vec<String>,
    /// The size of the largest loop that has no inside, being open, flat or tangled.
    pub largest_unsound: f64,
    /// For each kind of note, how many there were. Only the first few are kept.
    counts: Vec<(&'static str, usize)>,
}

impl Findings {
    const NOTES_OF_A_KIND: usize = 3;

    pub fn refuse(&mut self, kind: FaultKind, message: String, at: Option<Point>, edges: &[&Edge]) {
        let [sources, cracks] = [false, true].map(|of_cracks| {
            let chosen = edges
                .iter()
                .filter(|edge| (edge.kind == EdgeKind::Crack) == of_cracks);
            let mut sources: Vec<_> = chosen.map(|edge| edge.source).collect();
            sources.dedup();
            sources
        });
        self.faults.push(Fault {
            kind,
            message,
            at,
            sources,
            cracks,
        });
    }

    /// Whether further faults would not be shown.
    pub fn is_full(&self) -> bool {
        self.faults.len() >= MOST_FAULTS
    }

    /// The faults so far, if there are any.
    pub fn check(&mut self) -> Result<(), RegionError> {
        if self.faults.is_empty() {
            return Ok(());
        }
        self.faults.truncate(MOST_FAULTS);
        Err(RegionError {
            faults: std::mem::take(&mut self.faults),
        })
    }

    /// Whether all the edges can be computed with.
    pub fn check_finite(&mut self, edges: &[Edge]) -> bool {
        let Some(edge) = edges
            .iter()
            .find(|edge| !landmarks(&edge.curve).all(is_usable))
        else {
            return true;
        };
        let message = format!(
            "{} has a coordinate that is not finite, or is beyond 1e100",
            edge.describe()
        );
        self.refuse(FaultKind::NotFinite, message, None, &[edge]);
        self.set_aside(f64::INFINITY);
        false
    }

    pub fn into_notes(mut self) -> Vec<String> {
        self.sum_up_notes();
        self.notes
    }

    pub fn set_aside(&mut self, size: f64) {
        self.largest_unsound = self.largest_unsound.max(size);
    }

    pub fn note(&mut self, kind: &'static str, words: impl FnOnce() -> String) {
        let index = self
            .counts
            .iter()
            .position(|&(known, _)| known == kind)
            .unwrap_or_else(|| {
                self.counts.push((kind, 0));
                self.counts.len() - 1
            });
        self.counts[index].1 += 1;
        if self.counts[index].1 <= Self::NOTES_OF_A_KIND {
            self.notes.push(words());
        }
    }

    fn sum_up_notes(&mut self) {
        for (kind, count) in self
            .counts
            .drain(..)
            .filter(|&(_, count)| count > Self::NOTES_OF_A_KIND)
        {
            self.notes.push(format!("{count} {kind} in all"));
        }
    }
}

/// The edges of the loops that close, each sharing its ends exactly with its neighbours.
pub(crate) fn close_loops(loops: Vec<Loop>, findings: &mut Findings) -> Vec<Vec<Edge>> {
    if loops.is_empty() {
        findings.refuse(
            FaultKind::Empty,
            "the region has no boundary".into(),
            None,
            &[],
        );
    }
    let loops: Vec<_> = loops
        .into_iter()
        .enumerate()
        .filter_map(|(index, chain)| screen(index, chain, findings))
        .collect();
    let [low, high] = rough_bounds(loops.iter().flatten());
    note_fitted_arcs(&loops, findings);
    let closed = loops
        .into_iter()
        .filter_map(|edges| close(edges, distance(low, high), findings))
        .collect();
    findings.sum_up_notes();
    closed
}

/// Marks the edges with their sources, and refuses a loop that cannot even be measured.
fn screen(index: usize, chain: Loop, findings: &mut Findings) -> Option<Vec<Edge>> {
    let mark = |(position, edge): (usize, Edge)| edge.marked(EdgeKind::Boundary, (index, position));
    let edges: Vec<Edge> = chain.edges.into_iter().enumerate().map(mark).collect();
    if edges.is_empty() {
        let message = format!("loop {} has no edges", index + 1);
        findings.faults.push(Fault {
            kind: FaultKind::Empty,
            message,
            at: None,
            sources: vec![(index, 0)],
            cracks: Vec::new(),
        });
        return None;
    }
    if let Some(count) = chain.wrong_name_count {
        let message = format!(
            "loop {} has {} edges but {count} names",
            index + 1,
            edges.len()
        );
        findings.refuse(FaultKind::NameCount, message, None, &[&edges[0]]);
    }
    findings.check_finite(&edges).then_some(edges)
}

fn close(edges: Vec<Edge>, region_size: f64, findings: &mut Findings) -> Option<Vec<Edge>> {
    let [low, high] = rough_bounds(&edges);
    let size = distance(low, high);
    let rounding = 8.0 * f64::EPSILON * magnitude(low).max(magnitude(high));
    if low != high && magnitude(subtract(high, low)) < 1e-100 {
        let message = format!("{} is smaller than 1e-100", describe_loop(&edges));
        findings.refuse(FaultKind::NotFinite, message, Some(low), &[&edges[0]]);
        return None;
    }
    let shortest = SHORTEST_EDGE * region_size + rounding;
    if !check_gaps(&edges, WIDEST_GAP * size + rounding, findings) {
        findings.set_aside(size);
        return None;
    }
    note_gaps(&edges, rounding, findings);

    let is_short = |edge: &Edge| {
        landmarks(&edge.curve).all(|point| distance(point, edge.curve.start()) <= shortest)
    };
    if is_flat(&edges, shortest) || edges.iter().all(is_short) {
        let at = edges[0].curve.start();
        let message = format!(
            "{}, which starts at {}, encloses no area",
            describe_loop(&edges),
            show_point(at)
        );
        findings.refuse(FaultKind::ZeroArea, message, Some(at), &[&edges[0]]);
        findings.set_aside(size);
        return None;
    }
    let last = edges.len() - 1;
    let (short, mut edges): (Vec<_>, Vec<_>) = edges.into_iter().partition(is_short);
    for edge in short {
        findings.note("repeated points were merged", || {
            let (length, at) = (edge.curve.length(), show_point(edge.curve.start()));
            let (number, position) = (edge.source.0 + 1, edge.source.1 + 1);
            let name = edge.name().map(|name| format!(" ({name:?})")).unwrap_or_default();
            if length > 0.0 {
                let length = show_number(length, 2);
                format!("edge {position}{name} of loop {number} is only {length} long, and was merged into the vertex {at}")
            } else if edge.source.1 == last {
                format!("loop {number} repeats its first point {at} at its end; the two were merged")
            } else {
                format!("loop {number} repeats the point {at}; the two were merged, dropping edge {position}{name}")
            }
        });
    }
    join(&mut edges);
    check_vertices(&edges, findings);
    Some(edges)
}

/// Each edge with the one after it.
fn joints(edges: &[Edge]) -> impl Iterator<Item = (&Edge, &Edge)> {
    edges.iter().zip(edges.iter().cycle().skip(1))
}

/// Whether every gap is narrow enough to close.
fn check_gaps(edges: &[Edge], widest: f64, findings: &mut Findings) -> bool {
    let known = findings.faults.len();
    for (edge, next) in joints(edges) {
        let (from, to) = (edge.curve.end(), next.curve.start());
        let gap = distance(from, to);
        // Closing a gap as wide as the edges beside it would turn them.
        let allowed = || 1e-3 * edge.curve.length().max(next.curve.length()) + 1e-6 * widest;
        if gap > widest || (gap > 0.0 && gap > allowed()) {
            let message = format!(
                "{} does not close: edge {} ends at {}, which is {} from the start {} of edge {}",
                describe_loop(edges),
                edge.source.1 + 1,
                show_point(from),
                show_number(gap, 3),
                show_point(to),
                next.source.1 + 1,
            );
            findings.refuse(FaultKind::Open, message, Some(from), &[edge, next]);
        }
    }
    findings.faults.len() == known
}

fn note_gaps(edges: &[Edge], rounding: f64, findings: &mut Findings) {
    for (edge, next) in joints(edges) {
        let at = next.curve.start();
        let gap = distance(edge.curve.end(), at);
        if gap > 4.0 * rounding {
            findings.note("gaps were closed", || {
                format!(
                    "a gap of {} at {} in loop {} was closed",
                    show_number(gap, 2),
                    show_point(at),
                    edge.source.0 + 1
                )
            });
        }
    }
}

/// One note for all the arcs that were fitted to their ends.
pub(crate) fn note_fitted_arcs(loops: &[Vec<Edge>], findings: &mut Findings) {
    let fitted = || {
        loops
            .iter()
            .flatten()
            .filter(|edge| edge.curve.misfit() > 0.0)
    };
    let Some(worst) = fitted().max_by(|a, b| a.curve.misfit().total_cmp(&b.curve.misfit())) else {
        return;
    };
    let (edge, misfit) = (worst.describe(), show_number(worst.curve.misfit(), 2));
    findings.notes.push(match fitted().count() {
        1 => {
            format!("the ends of {edge} miss its arc by {misfit}; the centre was moved to fit them")
        }
        count => {
            format!("{count} arcs were moved to fit their ends, by at most {misfit} on {edge}")
        }
    });
}

/// Whether the loop is lines that all lie within `width` of one line.
fn is_flat(edges: &[Edge], width: f64) -> bool {
    let origin = edges[0].curve.start();
    let arms = || edges.iter().map(|edge| subtract(edge.curve.end(), origin));
    let longest = arms()
        .max_by(|a, b| magnitude(*a).total_cmp(&magnitude(*b)))
        .unwrap_or_default();
    edges.iter().all(|edge| edge.curve.is_straight())
        && arms().all(|arm| cross(longest, arm).abs() <= width * magnitude(longest))
}

/// Moves one end at each joint onto the other.
fn join(edges: &mut [Edge]) {
    let is_formula = |curve: &Curve| matches!(curve.shape(), Shape::Series { .. });
    for index in 0..edges.len() {
        let following = (index + 1) % edges.len();
        let (curve, next) = (&edges[index].curve, &edges[following].curve);
        if curve.end() == next.start() {
            continue;
        }
        // A typed point is exact where a formula's end is rounded; and a long edge turns less.
        let gap = distance(curve.end(), next.start());
        let is_slight = |curve: &Curve| gap <= 1e-6 * curve.length();
        let moves_next = if is_slight(curve) && is_slight(next) {
            is_formula(next) && !is_formula(curve)
        } else {
            next.length() > curve.length()
        };
        if moves_next {
            edges[following].curve = next.with_ends(curve.end(), next.end());
        } else {
            edges[index].curve = curve.with_ends(curve.start(), next.start());
        }
    }
}

fn check_vertices(edges: &[Edge], findings: &mut Findings) {
    for (edge, next) in joints(edges) {
        let at = next.curve.start();
        if is_cusp(&edge.curve, &next.curve) {
            let message = if edges.len() == 1 {
                format!(
                    "{} has a cusp there: it leaves the way it came",
                    edge.describe()
                )
            } else {
                format!(
                    "{} and {} form a cusp at {}: they meet at 0° or 360°",
                    edge.describe(),
                    next.describe(),
                    show_point(at)
                )
            };
            findings.refuse(FaultKind::Cusp, message, Some(at), &[edge, next]);
        } else if edge.curve.is_straight()
            && edge.name == next.name
            && edge.curve.continues(&next.curve)
        {
            findings.note("vertices lie in mid-edge", || {
                format!(
                    "the vertex {} of loop {} lies in the middle of a straight edge",
                    show_point(at),
                    edge.source.0 + 1
                )
            });
        }
    }
}
