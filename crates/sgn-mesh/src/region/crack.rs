//! Cracks: the open chains of edges that are cut into a region.

use crate::curve::Curve;
use crate::error::FaultKind;
use crate::region::close_loops::{Findings, landmarks};
use crate::region::edge::Edge;
use crate::region::graph::EdgeKind;
use crate::vector::{Point, distance, show_number, show_point};

/// An edge no longer than this many times the distance at which edges touch is a repeated point.
const SHORTEST_EDGE: f64 = 10.0;

/// A chain of edges along which the body is cut. It is checked by [`Region::with_cracks`](crate::Region::with_cracks).
#[derive(Clone, Debug, PartialEq)]
pub struct Crack {
    pub(crate) edges: Vec<Edge>,
}

impl Crack {
    /// The crack along these edges or curves, each starting where the one before it ends.
    pub fn new(edges: impl IntoIterator<Item = impl Into<Edge>>) -> Self {
        Self {
            edges: edges.into_iter().map(Into::into).collect(),
        }
    }

    /// The crack of straight lines from each point to the next.
    pub fn polyline(points: impl AsRef<[Point]>) -> Self {
        let pairs = points.as_ref().windows(2);
        Self::new(pairs.map(|pair| Curve::line(pair[0], pair[1])))
    }

    /// Gives this name to every edge that has none.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        Edge::name_the_unnamed(&mut self.edges, &name.into());
        self
    }

    /// The edges, as given.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The edges, marked as those of the crack with this index, unless they cannot be measured.
    pub(crate) fn screen(self, index: usize, findings: &mut Findings) -> Option<Vec<Edge>> {
        let mark =
            |(position, edge): (usize, Edge)| edge.marked(EdgeKind::Crack, (index, position));
        let edges: Vec<Edge> = self.edges.into_iter().enumerate().map(mark).collect();
        if edges.is_empty() {
            let stand_in = mark((0, Curve::line([0.0; 2], [0.0; 2]).into()));
            let message = format!("{} has no edges", stand_in.title());
            findings.refuse(FaultKind::CrackLength, message, None, &[&stand_in]);
            return None;
        }
        findings.check_finite(&edges).then_some(edges)
    }

    /// The edges that have a length, each starting exactly where the one before it ends.
    pub(crate) fn join(
        edges: Vec<Edge>,
        slack: f64,
        touch: f64,
        findings: &mut Findings,
    ) -> Vec<Edge> {
        let (first, mut joined) = (edges[0].clone(), Vec::<Edge>::new());
        for mut edge in edges {
            let start = edge.curve.start();
            let from = joined.last().map_or(start, |last| last.curve.end());
            let gap = distance(from, start);
            let is_short =
                landmarks(&edge.curve).all(|it| distance(it, start) <= SHORTEST_EDGE * touch);
            // Closing a gap as wide as the edge after it would turn that.
            let widest = if is_short {
                slack
            } else {
                slack.min(0.05 * edge.curve.length())
            };
            let words = || {
                let (gap, at) = (show_number(gap, 2), show_point(from));
                format!("{} has a gap of {gap} at {at}", edge.title())
            };
            if gap > widest.max(2.0 * SHORTEST_EDGE * touch) {
                let message = format!("{}, before its edge {}", words(), edge.source.1 + 1);
                findings.refuse(FaultKind::CrackGap, message, Some(from), &[&edge]);
                return Vec::new();
            } else if gap > touch {
                findings.note("gaps in cracks were closed", || {
                    format!("{}, which was closed", words())
                });
            }
            if !is_short {
                edge.curve = edge.curve.with_ends(from, edge.curve.end());
                joined.push(edge);
            }
        }
        if joined.is_empty() {
            let at = first.curve.start();
            let message = format!(
                "{} has no length: it stays at {}",
                first.title(),
                show_point(at)
            );
            findings.refuse(FaultKind::CrackLength, message, Some(at), &[&first]);
        }
        joined
    }
}
