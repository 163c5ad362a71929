//! Finds where edges cross or touch, and which loops lie inside which.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::curve::monotone_span::Span;
use crate::error::{FaultKind, MOST_FAULTS};
use crate::region::close_loops::{Findings, is_cusp};
use crate::region::edge::{Edge, describe_loop};
use crate::vector::{
    Point, add_scaled, cross, distance, enclose, magnitude, project_on_segment, scale, show_point,
    subtract,
};

/// Edges nearer to each other than this share of the region's size touch.
const TOUCH: f64 = 1e-13;

/// The distance at which edges touch, in a region with these bounds.
pub(crate) fn touch_within([low, high]: [Point; 2]) -> f64 {
    TOUCH * distance(low, high) + 4.0 * f64::EPSILON * magnitude(low).max(magnitude(high))
}

pub(crate) type BoxTree = RTree<GeomWithData<Rectangle<Point>, usize>>;

pub(crate) fn box_tree(boxes: impl Iterator<Item = (usize, [Point; 2])>) -> BoxTree {
    RTree::bulk_load(
        boxes
            .map(|(index, [low, high])| {
                GeomWithData::new(Rectangle::from_corners(low, high), index)
            })
            .collect(),
    )
}

/// Closed loops, cut into spans.
pub(crate) struct Outlines<'a> {
    edges: &'a [Edge],
    loops: &'a [Range<usize>],
    spans: Vec<Span>,
    /// The spans of each loop.
    stretches: Vec<Range<usize>>,
    /// The loop of each span.
    owners: Vec<usize>,
}

impl<'a> Outlines<'a> {
    pub fn new(edges: &'a [Edge], loops: &'a [Range<usize>]) -> Self {
        let (mut spans, mut stretches, mut owners) = (Vec::new(), Vec::new(), Vec::new());
        for (index, range) in loops.iter().enumerate() {
            let first = spans.len();
            for edge in range.clone() {
                edges[edge].curve.push_spans(edge, &mut spans);
            }
            stretches.push(first..spans.len());
            owners.resize(spans.len(), index);
        }
        Self {
            edges,
            loops,
            spans,
            stretches,
            owners,
        }
    }

    pub fn bounds(&self) -> [Point; 2] {
        enclose(self.spans.iter().map(|span| span.ends[0]))
    }

    fn next(&self, span: usize) -> usize {
        let stretch = &self.stretches[self.owners[span]];
        if span + 1 == stretch.end {
            stretch.start
        } else {
            span + 1
        }
    }

    fn edges_of(&self, index: usize) -> &[Edge] {
        &self.edges[self.loops[index].clone()]
    }

    /// Reports the crossings, and returns for each loop whether it has one.
    pub fn check_crossings(&self, findings: &mut Findings) -> Vec<bool> {
        let touch = touch_within(self.bounds());
        let tree = box_tree(self.spans.iter().map(Span::bounds).enumerate());
        let mut is_crossed = vec![false; self.loops.len()];
        let mut reported = HashSet::new();
        // Edges that form a cusp touch beside it, which is no further fault.
        for fault in findings
            .faults
            .iter()
            .filter(|fault| fault.kind == FaultKind::Cusp)
        {
            let sources = fault.sources.iter().copied();
            reported.extend(sources.clone().min().zip(sources.max()));
        }
        let mut places: Vec<Point> = findings
            .faults
            .iter()
            .filter_map(|fault| fault.at)
            .collect();
        let mut neighbours = Vec::new();
        for (first, span) in self.spans.iter().enumerate() {
            let [low, high] = span.bounds();
            let window = AABB::from_corners(low.map(|x| x - touch), high.map(|x| x + touch));
            neighbours.clear();
            neighbours.extend(
                tree.locate_in_envelope_intersecting(&window)
                    .map(|item| item.data)
                    .filter(|&other| other > first),
            );
            neighbours.sort_unstable();
            for &second in &neighbours {
                let owners = [self.owners[first], self.owners[second]];
                let [a, b] = [first, second].map(|span| &self.edges[self.spans[span].edge]);
                // One report for each pair of loops, or for each pair of edges within a loop.
                let key = if owners[0] == owners[1] {
                    (a.source, b.source)
                } else {
                    ((a.source.0, 0), (b.source.0, 0))
                };
                if reported.contains(&key) {
                    continue;
                }
                let Some(at) = self.contact(first, second, touch) else {
                    continue;
                };
                reported.insert(key);
                owners
                    .into_iter()
                    .for_each(|owner| is_crossed[owner] = true);
                if owners[0] != owners[1]
                    || places
                        .iter()
                        .all(|&place| distance(place, at) > 100.0 * touch)
                {
                    places.push(at);
                    self.report_crossing(owners, [a, b], at, findings);
                }
                if findings.faults.len() >= MOST_FAULTS {
                    return vec![true; self.loops.len()];
                }
            }
        }
        is_crossed
    }

    fn report_crossing(
        &self,
        owners: [usize; 2],
        [a, b]: [&Edge; 2],
        at: Point,
        findings: &mut Findings,
    ) {
        let [first, second] = owners.map(|owner| describe_loop(self.edges_of(owner)));
        let [low, high] = self.bounds();
        // The place is known only so well; more digits would be noise.
        let step = 10_f64.powf((1e-6 * distance(low, high)).log10().floor());
        let place = show_point(at.map(|x| (x / step).round() * step));
        let edges = if a.source == b.source {
            format!("on {}", a.describe())
        } else {
            format!("{} meets {}", a.describe(), b.describe())
        };
        let (kind, message) = if owners[0] == owners[1] {
            (
                FaultKind::SelfCrossing,
                format!("{first} crosses or touches itself at {place}: {edges}"),
            )
        } else {
            (
                FaultKind::Crossing,
                format!("{first} and {second} cross or touch at {place}: {edges}"),
            )
        };
        if kind == FaultKind::SelfCrossing {
            findings.set_aside(self.loop_size(owners[0]));
        }
        findings.refuse(kind, message, Some(at), &[a, b]);
    }

    /// Where two spans meet, other than at an end that they share.
    fn contact(&self, first: usize, second: usize, touch: f64) -> Option<Point> {
        for (a, b) in [(first, second), (second, first)] {
            let between = self.next(a);
            if between == b {
                return self.contact_beside(self.spans[a], self.spans[b], self.next(b) == a, touch);
            }
        }
        // Spans on either side of a tiny one are near each other by right.
        let between = [(first, second), (second, first)]
            .into_iter()
            .filter(|&(a, b)| self.next(self.next(a)) == b);
        let touch = between.fold(touch, |touch, (a, _)| {
            touch.min(1e-3 * self.spans[self.next(a)].length())
        });
        self.contact_apart(self.spans[first], self.spans[second], touch)
    }

    /// For spans of which `a` ends where `b` starts and, if `is_closed`, the reverse too.
    fn contact_beside(&self, a: Span, b: Span, is_closed: bool, touch: f64) -> Option<Point> {
        let curves = [a, b].map(|span| &self.edges[span.edge].curve);
        if a.range[1] == 1.0 && is_cusp(curves[0], curves[1]) {
            return None;
        }
        let is_apart = are_fanned_apart(a.fan_from(1), b.fan_from(0));
        if (is_apart && !is_closed)
            || a.length().min(b.length()) < 1e6 * touch
            || !a.is_divisible()
            || !b.is_divisible()
        {
            return None;
        }
        let ([far_a, near_a], [near_b, far_b]) = (a.halves(curves[0]), b.halves(curves[1]));
        let far = || {
            if is_closed {
                self.contact_beside(far_b, far_a, false, touch)
            } else {
                self.contact_apart(far_a, far_b, touch)
            }
        };
        far()
            .or_else(|| self.contact_apart(far_a, near_b, touch))
            .or_else(|| self.contact_apart(near_a, far_b, touch))
            .or_else(|| self.contact_beside(near_a, near_b, false, touch))
    }

    /// Bisects the fatter span until the two are seen to be apart, or are as good as their chords.
    fn contact_apart(&self, a: Span, b: Span, touch: f64) -> Option<Point> {
        let (gap, at) = nearest_approach(a.ends, b.ends);
        if gap > a.bulge + b.bulge + touch {
            return None;
        }
        let (fat, thin) = if a.bulge > b.bulge { (a, b) } else { (b, a) };
        if fat.bulge <= 0.25 * touch || !fat.is_divisible() {
            return Some(at);
        }
        let halves = fat.halves(&self.edges[fat.edge].curve);
        halves
            .into_iter()
            .find_map(|half| self.contact_apart(half, thin, touch))
    }

    /// The diagonal of a loop's box.
    pub fn loop_size(&self, index: usize) -> f64 {
        let [low, high] = self.loop_bounds(index);
        distance(low, high)
    }

    fn loop_bounds(&self, index: usize) -> [Point; 2] {
        enclose(
            self.spans[self.stretches[index].clone()]
                .iter()
                .map(|span| span.ends[0]),
        )
    }

    /// For each loop that is not crossed, the other such loops, or the outline, that contain it.
    fn containers(&self, outline: Option<usize>, is_crossed: &[bool]) -> Vec<Vec<usize>> {
        let sound =
            (0..self.loops.len()).filter(|&index| !is_crossed[index] || Some(index) == outline);
        let loop_tree = box_tree(sound.map(|index| (index, self.loop_bounds(index))));
        let mut span_trees: HashMap<usize, BoxTree> = HashMap::new();
        let mut contains = |outer: usize, point: Point, right: f64| {
            let spans = || {
                self.stretches[outer]
                    .clone()
                    .map(|span| (span, self.spans[span].bounds()))
            };
            let tree = span_trees.entry(outer).or_insert_with(|| box_tree(spans()));
            let near =
                tree.locate_in_envelope_intersecting(&AABB::from_corners(point, [right, point[1]]));
            let spans = near.map(|item| &self.spans[item.data]);
            spans
                .filter(|span| {
                    span.is_right_of(point, || span.foot(&self.edges[span.edge].curve, point))
                })
                .count()
                % 2
                == 1
        };
        (0..self.loops.len())
            .map(|inner| {
                let point = self.spans[self.stretches[inner].start].ends[0];
                let around = loop_tree.locate_in_envelope_intersecting(&AABB::from_point(point));
                let others = around.filter(|item| item.data != inner && !is_crossed[inner]);
                // Three are enough to tell a body, a hole and an island apart.
                others
                    .filter(|item| contains(item.data, point, item.geom().upper()[0]))
                    .map(|item| item.data)
                    .take(3)
                    .collect()
            })
            .collect()
    }

    /// Reports loops that are not holes of `outline`, or of the plane if there is none.
    pub fn check_nesting(
        &self,
        outline: Option<usize>,
        is_crossed: &[bool],
        findings: &mut Findings,
    ) {
        if self.loops.len() == 1 {
            return;
        }
        for (inner, containers) in self.containers(outline, is_crossed).into_iter().enumerate() {
            if Some(inner) == outline || is_crossed[inner] || findings.faults.len() >= MOST_FAULTS {
                continue;
            }
            let edge = &self.edges_of(inner)[0];
            let at = edge.curve.start();
            let subject = || {
                format!(
                    "{}, which starts at {},",
                    describe_loop(self.edges_of(inner)),
                    show_point(at)
                )
            };
            match (
                outline,
                containers.iter().find(|&&outer| Some(outer) != outline),
            ) {
                (Some(outline), None) if containers.is_empty() => {
                    let outer = self.edges_of(outline);
                    let message = format!(
                        "{} lies outside the outline, {}: it is a separate body or a misplaced hole",
                        subject(),
                        describe_loop(outer)
                    );
                    findings.refuse(FaultKind::Outside, message, Some(at), &[edge, &outer[0]]);
                }
                // A hole of a second body, which has been reported itself.
                (Some(outline), Some(_))
                    if containers.len() < 3 && !containers.contains(&outline) => {}
                (_, Some(&hole)) => {
                    let outer = self.edges_of(hole);
                    let message =
                        format!("{} lies inside a hole, {}", subject(), describe_loop(outer));
                    findings.refuse(FaultKind::Island, message, Some(at), &[edge, &outer[0]]);
                }
                _ => {}
            }
        }
    }
}

/// Whether two spans with these [fans](Span::fan_from) from one point meet only there.
pub(crate) fn are_fanned_apart(a: [Point; 2], b: [Point; 2]) -> bool {
    let pairs = || a.iter().flat_map(|&u| b.map(|v| (u, v)));
    pairs().all(|(u, v)| cross(u, v) > 0.0)
        || pairs().all(|(u, v)| cross(u, v) < 0.0)
        || pairs().all(|(u, v)| distance(u, v) > 1.0)
}

/// The distance between two segments, and a point where it is reached.
pub(crate) fn nearest_approach(a: [Point; 2], b: [Point; 2]) -> (f64, Point) {
    let sides = |[from, to]: [Point; 2], points: [Point; 2]| {
        points.map(|point| cross(subtract(to, from), subtract(point, from)))
    };
    let is_split =
        |[first, second]: [f64; 2]| (first < 0.0 && second > 0.0) || (first > 0.0 && second < 0.0);
    let foot = |point: Point, segment: [Point; 2]| {
        let along = scale(
            subtract(segment[1], segment[0]),
            project_on_segment(point, segment),
        );
        (distance(subtract(point, segment[0]), along), point)
    };
    let mut best = foot(a[0], b);
    let mut consider = |candidate: (f64, Point)| {
        if candidate.0 < best.0 {
            best = candidate;
        }
    };
    [foot(a[1], b), foot(b[0], a), foot(b[1], a)]
        .into_iter()
        .for_each(&mut consider);
    let heights = sides(b, a);
    if is_split(heights) && is_split(sides(a, b)) {
        // Measured, not taken as zero: for segments on one line the signs are only rounding.
        consider(foot(
            add_scaled(
                a[0],
                subtract(a[1], a[0]),
                heights[0] / (heights[0] - heights[1]),
            ),
            b,
        ));
    }
    best
}
