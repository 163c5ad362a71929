//! Spans: stretches of a curve that are convex, monotone in x and y, and turn by at most 45°.
//!
//! A span lies in the box of its two ends and within a known distance of its chord. Boxes,
//! crossings, flattening and point location all rest on those two facts.

use crate::curve::{Curve, End, Shape};
use crate::vector::{
    Point, add_scaled, cross, distance, dot, enclose, magnitude, norm, project_on_segment, scale,
    subtract, unit,
};

/// A span ends wherever the velocity is square to one of these.
const OCTANTS: [Point; 4] = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    /// The index of the curve among the edges of a region.
    pub edge: usize,
    pub range: [f64; 2],
    pub ends: [Point; 2],
    /// Unit tangents at the ends, in the curve's direction.
    pub tangents: [Point; 2],
    /// No point of the span is farther than this from its chord.
    pub bulge: f64,
}

/// The point of a span nearest to some other point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    pub end: End,
    /// The parameter distance from `end`.
    pub t: f64,
    pub distance: f64,
    /// Whether the other point is to the left of the tangent.
    pub is_left: bool,
}

impl Span {
    fn new(edge: usize, range: [f64; 2], ends: [Point; 2], tangents: [Point; 2]) -> Self {
        // A convex arc lies in the triangle of its chord and tangents, whose height is at most this.
        let half_turn =
            distance(tangents[0], tangents[1]) / norm(add_scaled(tangents[0], tangents[1], 1.0));
        let bulge = 0.5 * distance(ends[0], ends[1]) * half_turn.min(2.0);
        Self {
            edge,
            range,
            ends,
            tangents,
            bulge,
        }
    }

    pub fn bounds(&self) -> [Point; 2] {
        enclose(self.ends)
    }

    pub fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    /// The directions of its tangent and its chord from one end. Seen from there it lies between them.
    pub fn fan_from(&self, end: usize) -> [Point; 2] {
        let chord = subtract(self.ends[1 - end], self.ends[end]);
        let inwards = if end == 0 { 1.0 } else { -1.0 };
        [
            scale(self.tangents[end], inwards),
            scale(chord, 1.0 / self.length()),
        ]
    }

    /// Whether bisection would still give two spans.
    pub fn is_divisible(&self) -> bool {
        self.range[1] - self.range[0] > 1e-15
    }

    pub fn halves(&self, curve: &Curve) -> [Span; 2] {
        let t = 0.5 * (self.range[0] + self.range[1]);
        let (point, tangent) = (curve.point(t), unit(curve.velocity(t)));
        [
            Self::new(
                self.edge,
                [self.range[0], t],
                [self.ends[0], point],
                [self.tangents[0], tangent],
            ),
            Self::new(
                self.edge,
                [t, self.range[1]],
                [point, self.ends[1]],
                [tangent, self.tangents[1]],
            ),
        ]
    }

    /// Whether the span meets the level `y`. A shared end counts for one span only.
    #[inline]
    pub fn straddles(&self, y: f64) -> bool {
        (self.ends[0][1] > y) != (self.ends[1][1] > y)
    }

    /// Whether the ray from `point` towards +x crosses the span. The point's `foot` decides close cases.
    #[inline]
    pub fn is_right_of(&self, point: Point, foot: impl FnOnce() -> Foot) -> bool {
        let [a, b] = self.ends;
        if !self.straddles(point[1]) || point[0] >= a[0].max(b[0]) {
            return false;
        }
        if point[0] < a[0].min(b[0]) {
            return true;
        }
        let (chord, from_start) = (subtract(b, a), subtract(point, a));
        let side = cross(chord, from_start);
        let doubt = self.bulge + 8.0 * f64::EPSILON * magnitude(a).max(magnitude(b));
        let is_left = if side.abs() > doubt * norm(chord) {
            side > 0.0
        } else {
            foot().is_left
        };
        is_left == (b[1] > a[1])
    }

    /// The nearest point, with a parameter that keeps its relative accuracy beside a vertex.
    pub fn foot(&self, curve: &Curve, point: Point) -> Foot {
        let guess =
            self.range[0] + project_on_segment(point, self.ends) * (self.range[1] - self.range[0]);
        let (end, mut t) = End::nearer(guess);
        let [mut low, mut high] = self.range.map(|t| end.parameter(t));
        if end == End::Finish {
            (low, high) = (high, low);
        }
        let limits = [low, high];
        let target = subtract(point, curve.vertex(end));
        let mut foot = Foot {
            end,
            t,
            distance: f64::INFINITY,
            is_left: false,
        };
        // Newton's method on the derivative of the squared distance, kept inside a bracket.
        for _ in 0..80 {
            let (away, velocity) = (
                subtract(target, curve.offset(end, t)),
                curve.velocity_from(end, t),
            );
            foot = Foot {
                end,
                t,
                distance: norm(away),
                is_left: cross(velocity, away) > 0.0,
            };
            let pull = end.sign() * dot(away, velocity);
            *(if pull > 0.0 { &mut low } else { &mut high }) = t;
            let speed_squared = dot(velocity, velocity);
            let stiffness = speed_squared - dot(away, curve.acceleration_from(end, t));
            let next = (t + pull / stiffness.max(1e-3 * speed_squared)).clamp(limits[0], limits[1]);
            if (next - t).abs() <= f64::EPSILON * t || high - low <= f64::EPSILON * high {
                break;
            }
            let is_bracketed =
                (next > low || next == limits[0]) && (next < high || next == limits[1]);
            t = if is_bracketed && (low..=high).contains(&next) {
                next
            } else {
                0.5 * (low + high)
            };
        }
        if foot.t > 0.5 {
            Foot {
                end: end.other(),
                t: 1.0 - foot.t,
                ..foot
            }
        } else {
            foot
        }
    }
}

/// A root of `function`, which changes sign between `low` and `high`.
fn bisect(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    let is_positive = function(low) > 0.0;
    // A turning point misplaced by δ misplaces the extreme value by only δ².
    for _ in 0..32 {
        let middle = 0.5 * (low + high);
        *(if (function(middle) > 0.0) == is_positive {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    0.5 * (low + high)
}

impl Curve {
    /// Ascending parameters from 0 to 1, between which the curve is close to a polynomial of low degree.
    pub(crate) fn knots(&self) -> Vec<f64> {
        let even = |count: usize| {
            (0..=count)
                .map(|index| index as f64 / count as f64)
                .collect()
        };
        match self.shape() {
            Shape::Line => even(1),
            Shape::Conic(_) => even(2),
            Shape::Bezier([side, _]) => even(side.degree().next_multiple_of(2)),
            Shape::Series { sides, .. } => {
                let outward = sides[0].pieces().iter().map(|piece| piece.to);
                let inward = sides[1].pieces().iter().rev().map(|piece| 1.0 - piece.from);
                let inner = outward
                    .chain(inward)
                    .filter(|t| (1e-12..1.0 - 1e-12).contains(t));
                [0.0].into_iter().chain(inner).chain([1.0]).collect()
            }
        }
    }

    /// Parameters and velocities, so dense that neighbours differ by little unless the curve stops.
    fn survey(&self) -> Vec<(f64, Point)> {
        const STEPS: usize = 8;
        let mut samples = vec![(0.0, self.velocity(0.0))];
        let mut waiting = Vec::new();
        for pair in self.knots().windows(2) {
            let parameters = (1..=STEPS)
                .rev()
                .map(|step| pair[0] + (pair[1] - pair[0]) * step as f64 / STEPS as f64);
            waiting.extend(parameters.map(|t| (t, self.velocity(t))));
            while let Some(&(t, velocity)) = waiting.last() {
                let (before, previous) = samples[samples.len() - 1];
                let is_coarse =
                    distance(velocity, previous) > 0.25 * norm(velocity).min(norm(previous));
                if is_coarse && t - before > 1e-12 && samples.len() < 1 << 20 {
                    let middle = 0.5 * (before + t);
                    waiting.push((middle, self.velocity(middle)));
                } else {
                    samples.extend(waiting.pop());
                }
            }
        }
        samples
    }

    /// A parameter at which the velocity vanishes, or all but, if there is one.
    pub(crate) fn stop(&self) -> Option<f64> {
        let samples = self.survey();
        let speed = |t| norm(self.velocity(t));
        let length: f64 = samples
            .windows(2)
            .map(|pair| norm(pair[0].1) * (pair[1].0 - pair[0].0))
            .sum();
        for t in [0.0, 1.0] {
            if !(1e-14 * length..1e14 * length).contains(&speed(t)) {
                return Some(t);
            }
        }
        samples.windows(3).find_map(|three| {
            let speeds = [0, 1, 2].map(|index| norm(three[index].1));
            if speeds[1] > speeds[0].min(speeds[2]) || speeds[1] > 0.1 * length {
                return None;
            }
            let (mut low, mut high) = (three[0].0, three[2].0);
            for _ in 0..60 {
                let third = (high - low) / 3.0;
                if speed(low + third) < speed(high - third) {
                    high -= third
                } else {
                    low += third
                }
            }
            // The radius of a near-cusp goes as the square of the least speed: this is 1e-14 of the length.
            (speed(low) < 1e-7 * length).then_some(low)
        })
    }

    /// The parameters, in no order, at which the tangent changes octant or the curvature its sign.
    fn cuts(&self) -> Vec<f64> {
        if let Some(conic) = self.as_conic(1e-9) {
            return OCTANTS
                .iter()
                .flat_map(|&direction| conic.extremes(direction))
                .collect();
        }
        let samples = self.survey();
        let mut cuts = Vec::new();
        let mut find_roots = |function: &dyn Fn(f64, Point) -> f64| {
            let mut last: Option<(f64, f64)> = None;
            for &(t, velocity) in &samples {
                let value = function(t, velocity);
                // Signs at the level of rounding would cut a straight stretch to shreds.
                if value.abs() > 1e-12 * norm(velocity) {
                    if let Some((before, _)) =
                        last.filter(|&(_, previous)| (previous > 0.0) != (value > 0.0))
                    {
                        cuts.push(bisect(|t| function(t, self.velocity(t)), before, t));
                    }
                    last = Some((t, value));
                }
            }
        };
        for direction in OCTANTS {
            find_roots(&|_, velocity| dot(direction, velocity));
        }
        // Damped towards the ends, where the tiny pieces of a formula make the curvature noisy.
        find_roots(&|t, velocity| {
            1e-2 * t * (1.0 - t) * cross(unit(velocity), self.acceleration_from(End::Start, t))
        });
        cuts
    }

    /// Appends the curve's spans, in order, marked as those of `edge`.
    pub(crate) fn push_spans(&self, edge: usize, spans: &mut Vec<Span>) {
        let mut last = (0.0, self.start(), unit(self.velocity(0.0)));
        if !self.is_straight() {
            let mut cuts = self.cuts();
            cuts.retain(|&t| t > 0.0 && t < 1.0);
            cuts.sort_by(f64::total_cmp);
            let reach = distance(self.start(), self.point(0.5));
            let shortest = 1e-11 * reach + 16.0 * f64::EPSILON * magnitude(self.start());
            for t in cuts {
                let next = (t, self.point(t), unit(self.velocity(t)));
                let is_repeat = t - last.0 < 1e-3 && distance(last.1, next.1) < shortest;
                let is_finish = t > 1.0 - 1e-3 && distance(next.1, self.end()) < shortest;
                if !is_repeat && !is_finish {
                    spans.push(Span::new(
                        edge,
                        [last.0, t],
                        [last.1, next.1],
                        [last.2, next.2],
                    ));
                    last = next;
                }
            }
        }
        spans.push(Span::new(
            edge,
            [last.0, 1.0],
            [last.1, self.end()],
            [last.2, unit(self.velocity(1.0))],
        ));
    }

    pub(crate) fn spans(&self) -> Vec<Span> {
        let mut spans = Vec::new();
        self.push_spans(0, &mut spans);
        spans
    }
}
