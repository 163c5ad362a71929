//! Lays curves over each other: cuts them where they meet, and merges them where they coincide.
//!
//! In: [`Stroke`]s, which may miss each other by rounding. Out: [`Stretch`]es that meet only at their
//! ends, and there exactly.

mod coincidence;
mod crossing;
mod near_misses;
mod snapping;
mod span_index;

use std::collections::HashSet;

use crate::curve::Curve;
use crate::error::FaultKind;
use crate::region::close_loops::{Findings, SHARPEST_ANGLE};
use crate::region::edge::Edge;
use crate::region::embedding::Embedding;
use crate::vector::{Point, distance, show_number, show_point};

pub(crate) use near_misses::DOUBTFUL;
pub(crate) use span_index::SpanIndex;

/// A miss below this share of the region's size is rounding. A point and the edge that it should lie
/// on may each be out by a millionth in both coordinates.
pub(crate) const TYPING_ERROR: f64 = 3e-6;

/// No end of an edge moves by more than this share of its length, so short edges survive.
const MOST_MOVE: f64 = 0.05;

/// The most that an edge of a piece with this area and perimeter may move: a thin layer must survive.
pub(crate) fn slack_of_piece(area: f64, perimeter: f64) -> f64 {
    let thickness = 2.0 * area.abs() / perimeter;
    MOST_MOVE * thickness
}

/// What a stroke is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Owner {
    /// A region that has been checked. Its edges are cut, but do not move.
    Region,
    /// The loop with this index, which is known not to touch itself.
    Loop(usize),
    /// The crack with this index.
    Crack(usize),
}

/// An edge of the input.
pub(crate) struct Stroke {
    pub edge: Edge,
    pub owner: Owner,
    pub length: f64,
    /// Two strokes are meant to meet if they come within the slack of both.
    pub slack: f64,
}

impl Stroke {
    /// `touch` is the distance that is lost in the rounding of arithmetic.
    pub fn new(edge: Edge, owner: Owner, slack: f64, touch: f64) -> Self {
        let length = edge.curve.length();
        Self {
            edge,
            owner,
            length,
            slack: slack.min(MOST_MOVE * length).max(2.0 * touch),
        }
    }

    fn is_fixed(&self) -> bool {
        self.owner == Owner::Region
    }

    /// Whether the two are known to meet nowhere but at ends that they share.
    fn is_clear_of(&self, other: &Stroke) -> bool {
        self.owner == other.owner && !matches!(self.owner, Owner::Crack(_))
    }
}

/// Whether stroke `a` keeps its place where it disagrees with `b`. A long one is known better.
fn prevails(strokes: &[Stroke], a: usize, b: usize) -> bool {
    let rank = |index: usize| (strokes[index].is_fixed(), strokes[index].length);
    rank(a) > rank(b) || (rank(a) == rank(b) && a < b)
}

/// The part of a stroke that runs along a stretch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cover {
    pub stroke: usize,
    /// The stroke's parameters at the stretch's start and end, well enough to put its parts in order.
    pub range: [f64; 2],
}

impl Cover {
    pub fn is_forward(&self) -> bool {
        self.range[0] <= self.range[1]
    }
}

/// A curve from one node to another, and the strokes along it. The first of them gave it its shape.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub curve: Curve,
    pub nodes: [usize; 2],
    pub covers: Vec<Cover>,
}

impl Stretch {
    /// Appends its parts between `cuts`, each a parameter and the node there.
    fn divide(self, mut cuts: Vec<(f64, usize)>, nodes: &[Point], parts: &mut Vec<Stretch>) {
        if cuts.is_empty() {
            return parts.push(self);
        }
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A curve that crosses itself passes one node twice, with a loop between.
        cuts.dedup_by(|a, b| a.1 == b.1 && a.0 - b.0 < TYPING_ERROR);
        cuts.insert(0, (0.0, self.nodes[0]));
        cuts.push((1.0, self.nodes[1]));
        for pair in cuts.windows(2) {
            let (range, ends) = ([pair[0].0, pair[1].0], [pair[0].1, pair[1].1]);
            let [start, end] = ends.map(|node| nodes[node]);
            let narrowed = |&Cover { stroke, range: old }| Cover {
                stroke,
                range: range.map(|t| old[0] + t * (old[1] - old[0])),
            };
            parts.push(Stretch {
                curve: if range[0] < range[1] {
                    self.curve.part(range).with_ends(start, end)
                } else {
                    Curve::line(start, end)
                },
                nodes: ends,
                covers: self.covers.iter().map(narrowed).collect(),
            });
        }
    }

    fn reverse(&mut self) {
        self.curve = self.curve.reversed();
        self.nodes.reverse();
        for cover in &mut self.covers {
            cover.range.reverse();
        }
    }
}

/// Tells the user what was moved: once for any two loops or cracks.
struct Mending<'a> {
    findings: &'a mut Findings,
    touch: f64,
    noted: HashSet<[Owner; 2]>,
}

impl Mending<'_> {
    fn note(&mut self, mut pair: [&Stroke; 2], gap: f64, at: Point) {
        pair.sort_by_key(|stroke| stroke.owner);
        let [host, guest] = pair;
        if gap <= self.touch || !self.noted.insert([host.owner, guest.owner]) {
            return;
        }
        let (kind, verb) = if matches!(guest.owner, Owner::Crack(_)) {
            ("cracks were joined to edges that they missed", "joined")
        } else {
            ("pairs of loops that miss each other were bonded", "bonded")
        };
        self.findings.note(kind, || {
            let (gap, at) = (show_number(gap, 2), show_point(at));
            let [host, guest] = [host, guest].map(|stroke| stroke.edge.title());
            format!("{guest} misses {host} by {gap} at {at}; they were {verb}")
        });
    }
}

/// Strokes as a plane graph.
pub(crate) struct Arrangement {
    pub strokes: Vec<Stroke>,
    pub stretches: Vec<Stretch>,
    pub nodes: Vec<Point>,
    pub embedding: Embedding,
}

impl Arrangement {
    /// `None` if strokes meet at a cusp, which is then among the findings. Fixed strokes come first.
    pub fn new(strokes: Vec<Stroke>, touch: f64, findings: &mut Findings) -> Option<Self> {
        let mut mending = Mending {
            findings,
            touch,
            noted: HashSet::new(),
        };
        let (mut nodes, stretches) = snapping::snap(&strokes, &mut mending);
        let stretches = coincidence::merge(&strokes, stretches, &mut mending);
        let stretches = crossing::cut(&strokes, stretches, &mut nodes, touch, findings)?;
        let links: Vec<_> = stretches.iter().map(|it| (&it.curve, it.nodes)).collect();
        let arrangement = Self {
            embedding: Embedding::new(&links, nodes.len()),
            strokes,
            stretches,
            nodes,
        };
        arrangement.check_angles(findings).then_some(arrangement)
    }

    /// The stroke that gave a stretch its shape.
    pub fn stroke_of(&self, stretch: usize) -> &Stroke {
        &self.strokes[self.stretches[stretch].covers[0].stroke]
    }

    pub fn edge_of(&self, stretch: usize) -> &Edge {
        &self.stroke_of(stretch).edge
    }

    /// The middle of a stretch, for a message.
    pub fn middle(&self, stretch: usize) -> Point {
        self.stretches[stretch].curve.point(0.5)
    }

    /// Refuses what rounding has left in a state that no drawing can have.
    pub fn refuse_tangle(&self, stretch: usize, findings: &mut Findings) {
        let (edge, at) = (self.edge_of(stretch), self.middle(stretch));
        let message = format!(
            "{} comes too near other edges, about {}, to tell how they meet",
            edge.describe(),
            show_point(at)
        );
        findings.refuse(FaultKind::Crossing, message, Some(at), &[edge]);
    }

    fn check_angles(&self, findings: &mut Findings) -> bool {
        let known = findings.faults.len();
        for (node, &at) in self.nodes.iter().enumerate() {
            let fan = self.embedding.fan(node);
            let sharp = (0..fan.len()).find(|&arm| fan[arm].angle < SHARPEST_ANGLE);
            if let Some(arm) = sharp.filter(|_| !findings.is_full()) {
                let pair = [arm, (arm + 1) % fan.len()].map(|arm| self.edge_of(fan[arm].edge));
                refuse_cusp(pair, at, findings);
            }
        }
        let is_collapsed = |it: &Stretch| distance(it.curve.start(), it.curve.point(0.5)) == 0.0;
        if let Some(stretch) = self.stretches.iter().position(is_collapsed) {
            self.refuse_tangle(stretch, findings);
        }
        findings.faults.len() == known
    }
}

fn refuse_cusp([a, b]: [&Edge; 2], at: Point, findings: &mut Findings) {
    let message = format!(
        "{} and {} form a cusp at {}: they touch there at 0°",
        a.describe(),
        b.describe(),
        show_point(at)
    );
    findings.refuse(FaultKind::Tangent, message, Some(at), &[a, b]);
}
