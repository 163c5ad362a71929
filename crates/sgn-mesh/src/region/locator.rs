//! Point location.
//!
//! A grid covers the region, whose faces have labels. A cell that no edge comes near has one label.
//! The others form runs along each row, and a run lists its spans and knows the label of the clear
//! cell to its right, so a ray needs following only to the end of its run. Each edge that it crosses
//! changes the label by an exclusive or, so their order does not matter.

use std::ops::Range;

use crate::curve::End;
use crate::curve::monotone_span::{Foot, Span};
use crate::region::edge::Edge;
use crate::vector::{Point, cross, distance, magnitude, norm, subtract};

/// Where a point lies in relation to a [`Region`](crate::Region).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// In the body.
    Inside,
    /// In a hole, beyond the outline, or not finite.
    Outside,
    /// On an edge, between its ends.
    Edge {
        /// The edge's index in the region.
        edge: usize,
        /// The nearer end.
        end: End,
        /// The parameter distance from that end, in `(0, 1/2]`.
        t: f64,
    },
    /// At a vertex.
    Vertex {
        /// The edge that starts there.
        edge: usize,
    },
}

/// A point outside the body by less than this share of its size is taken to be on the boundary.
const OUTSIDE_SLACK: f64 = 1e-12;

/// A point within this many roundings of the boundary cannot be told from one on it.
const ROUNDINGS: f64 = 3.0 * f64::EPSILON;

/// The label of all that is not the body.
pub(crate) const OUTSIDE: u32 = 0;
const INSIDE: u32 = 1;
const FIRST_RUN: u32 = 1 << 31;

#[derive(Debug)]
struct Run {
    /// A range of `Locator::listed`.
    spans: Range<usize>,
    label_beyond: u32,
}

#[derive(Debug)]
pub(crate) struct Locator {
    spans: Vec<Span>,
    origin: Point,
    /// Cells per unit length, along x and y.
    density: [f64; 2],
    counts: [usize; 2],
    cells: Vec<u32>,
    runs: Vec<Run>,
    listed: Vec<u32>,
    /// For each edge, the exclusive or of the labels on its two sides.
    changes: Vec<u32>,
    /// The label far away.
    far: u32,
    outside_slack: f64,
    /// No point farther than this from the boundary is on it.
    margin: f64,
}

/// Bisects spans until none bulges more than `limit`, so that their chords decide most points.
fn flattened(mut waiting: Vec<Span>, edges: &[Edge], limit: f64) -> Vec<Span> {
    let mut spans = Vec::with_capacity(waiting.len());
    while let Some(span) = waiting.pop() {
        if span.bulge > limit && span.is_divisible() {
            waiting.extend(span.halves(&edges[span.edge].curve));
        } else {
            spans.push(span);
        }
    }
    spans
}

impl Locator {
    /// For a boundary alone, which tells only the inside from the outside.
    pub fn of_boundary(edges: &[Edge], bounds: [Point; 2], is_exterior: bool) -> Self {
        let far = if is_exterior { INSIDE } else { OUTSIDE };
        Self::new(edges, vec![INSIDE; edges.len()], bounds, far)
    }

    /// Edges that do not change the label are left out.
    pub fn new(edges: &[Edge], changes: Vec<u32>, [low, high]: [Point; 2], far: u32) -> Self {
        let mut spans = Vec::new();
        for (index, edge) in edges.iter().enumerate().filter(|it| changes[it.0] != 0) {
            edge.curve.push_spans(index, &mut spans);
        }
        let size = distance(low, high);
        let margin =
            2.0 * OUTSIDE_SLACK * size + 4.0 * ROUNDINGS * magnitude(low).max(magnitude(high));
        let origin = low.map(|x| x - 2.0 * margin);
        let extent = subtract(high, origin).map(|x| x + 2.0 * margin);
        // Enough cells that most are clear, and few enough to stay in the cache.
        let side = (16.0 * (spans.len() as f64).sqrt()).clamp(192.0, 1024.0);
        let stretch = (extent[0] / extent[1]).sqrt().clamp(4.0 / side, side / 4.0);
        let counts = [side * stretch, side / stretch].map(|count| count.ceil() as usize);
        let cell = (extent[0] / counts[0] as f64).max(extent[1] / counts[1] as f64);
        let mut locator = Self {
            spans: flattened(spans, edges, 0.25 * cell),
            origin,
            density: [0, 1].map(|axis| counts[axis] as f64 / extent[axis]),
            counts,
            cells: vec![far; counts[0] * counts[1]],
            runs: Vec::new(),
            listed: Vec::new(),
            changes,
            far,
            outside_slack: OUTSIDE_SLACK * size,
            margin,
        };
        locator.fill();
        locator
    }

    fn index(&self, axis: usize, coordinate: f64) -> usize {
        (((coordinate - self.origin[axis]) * self.density[axis]) as usize)
            .min(self.counts[axis] - 1)
    }

    /// The height at a whole or fractional number of rows.
    fn level(&self, rows: f64) -> f64 {
        self.origin[1] + rows / self.density[1]
    }

    /// For each span and each row that it comes near: the row, the last and first columns, and the span.
    fn footprints(&self) -> Vec<[u32; 4]> {
        let mut footprints = Vec::new();
        for (index, span) in self.spans.iter().enumerate() {
            let ([low, high], [a, b]) = (span.bounds(), span.ends);
            let reach = span.bulge + 2.0 * self.margin;
            for row in self.index(1, low[1] - self.margin)..=self.index(1, high[1] + self.margin) {
                let levels = [
                    self.level(row as f64) - reach,
                    self.level(row as f64 + 1.0) + reach,
                ];
                let [p, q] = if a[1] == b[1] {
                    [a[0], b[0]]
                } else {
                    levels.map(|y| {
                        a[0] + (b[0] - a[0]) * ((y - a[1]) / (b[1] - a[1])).clamp(0.0, 1.0)
                    })
                };
                let first = self.index(0, (p.min(q) - reach).max(low[0] - self.margin));
                let last = self.index(0, (p.max(q) + reach).min(high[0] + self.margin));
                footprints.push([row, last, first, index].map(|value| value as u32));
            }
        }
        footprints
    }

    /// Sweeps each row from the right, merging footprints into runs.
    fn fill(&mut self) {
        let mut footprints = self.footprints();
        footprints.sort_unstable_by_key(|&[row, last, ..]| {
            std::cmp::Reverse(u64::from(row) << 32 | u64::from(last))
        });
        for in_row in footprints.chunk_by(|a, b| a[0] == b[0]) {
            let row = in_row[0][0] as usize;
            let y = self.level(row as f64 + 0.5);
            let cells = &mut self.cells[row * self.counts[0]..][..self.counts[0]];
            let mut label = self.far;
            let mut done = cells.len();
            let mut waiting = in_row
                .iter()
                .map(|footprint| footprint.map(|value| value as usize))
                .peekable();
            while let Some(&[_, last, mut first, _]) = waiting.peek() {
                cells[last + 1..done].fill(label);
                let (start, label_beyond) = (self.listed.len(), label);
                while let Some([_, _, left, span]) =
                    waiting.next_if(|footprint| footprint[1] + 1 >= first)
                {
                    first = first.min(left);
                    if self.spans[span].straddles(y) {
                        label ^= self.changes[self.spans[span].edge];
                    }
                    self.listed.push(span as u32);
                }
                cells[first..=last].fill(FIRST_RUN + self.runs.len() as u32);
                self.runs.push(Run {
                    spans: start..self.listed.len(),
                    label_beyond,
                });
                done = first;
            }
        }
    }

    /// Locates a point. `next` gives the edge after an edge.
    #[inline]
    pub fn locate(&self, edges: &[Edge], next: impl Fn(usize) -> usize, point: Point) -> Place {
        let (label, nearest) = self.survey(edges, point);
        let contact = nearest.and_then(|(edge, foot)| {
            Some(
                match (self.contact(&edges[edge], foot, label, point)?, foot.end) {
                    (true, End::Start) => Place::Vertex { edge },
                    (true, End::Finish) => Place::Vertex { edge: next(edge) },
                    (false, end) => Place::Edge {
                        edge,
                        end,
                        t: foot.t,
                    },
                },
            )
        });
        contact.unwrap_or(if label == OUTSIDE {
            Place::Outside
        } else {
            Place::Inside
        })
    }

    /// The label at a point, and the nearest edge if the point may be on it.
    #[inline]
    pub fn survey(&self, edges: &[Edge], point: Point) -> (u32, Option<(usize, Foot)>) {
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.origin[axis]) * self.density[axis]);
        if !((0.0..self.counts[0] as f64).contains(&x) && (0.0..self.counts[1] as f64).contains(&y))
        {
            let is_finite = point[0].is_finite() && point[1].is_finite();
            return (if is_finite { self.far } else { OUTSIDE }, None);
        }
        match self.cells[y as usize * self.counts[0] + x as usize] {
            label @ ..FIRST_RUN => (label, None),
            run => self.survey_run(&self.runs[(run - FIRST_RUN) as usize], edges, point),
        }
    }

    /// No point farther than this from an edge is on it.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    fn is_near(&self, span: &Span, point: Point) -> bool {
        let [a, b] = span.ends;
        let within = |axis: usize| {
            (a[axis].min(b[axis]) - self.margin..=a[axis].max(b[axis]) + self.margin)
                .contains(&point[axis])
        };
        let chord = subtract(b, a);
        within(1)
            && within(0)
            && cross(chord, subtract(point, a)).abs() <= (span.bulge + self.margin) * norm(chord)
    }

    fn survey_run(&self, run: &Run, edges: &[Edge], point: Point) -> (u32, Option<(usize, Foot)>) {
        let mut label = run.label_beyond;
        let mut nearest: Option<(usize, Foot)> = None;
        for &index in &self.listed[run.spans.clone()] {
            let span = &self.spans[index as usize];
            let curve = &edges[span.edge].curve;
            let foot = self.is_near(span, point).then(|| span.foot(curve, point));
            if span.is_right_of(point, || foot.unwrap_or_else(|| span.foot(curve, point))) {
                label ^= self.changes[span.edge];
            }
            if let Some(foot) =
                foot.filter(|foot| nearest.is_none_or(|(_, best)| foot.distance < best.distance))
            {
                nearest = Some((span.edge, foot));
            }
        }
        (label, nearest)
    }

    /// If a point with this label and this foot is on the edge, whether it is at the foot's end of it.
    pub fn contact(&self, edge: &Edge, foot: Foot, label: u32, point: Point) -> Option<bool> {
        let from_vertex = distance(point, edge.curve.vertex(foot.end));
        // The foot was found from the vertex, so it carries the rounding of that distance too.
        let rounding = ROUNDINGS * magnitude(point).max(from_vertex);
        let is_on =
            foot.distance <= rounding || (label == OUTSIDE && foot.distance <= self.outside_slack);
        is_on.then_some(foot.t == 0.0 || from_vertex <= rounding)
    }
}
