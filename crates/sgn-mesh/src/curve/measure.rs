//! Lengths, boxes, nearest points and polylines of curves.

use crate::curve::chebyshev::{self, Piece};
use crate::curve::monotone_span::Span;
use crate::curve::{Curve, End};
use crate::vector::{Point, cross, distance, distance_to_segment, enclose, norm, subtract};

impl Curve {
    /// The arc length, to rounding error.
    pub fn length(&self) -> f64 {
        if self.is_straight() {
            return distance(self.start(), self.end());
        }
        match self.as_conic(0.0).filter(|conic| conic.is_circular()) {
            Some(conic) => norm(conic.radial) * conic.sweep,
            None => self.integrate(|t| {
                let speed = norm(self.velocity(t));
                (speed, speed)
            }),
        }
    }

    /// The lower left and upper right corners of the smallest box around the curve.
    pub fn bounds(&self) -> [Point; 2] {
        if self.is_straight() {
            return enclose([self.start(), self.end()]);
        }
        enclose(self.spans().iter().flat_map(|span| span.ends))
    }

    /// The parameter of the curve's nearest point to `point`, and the distance between them.
    pub fn closest(&self, point: Point) -> (f64, f64) {
        self.closest_on(&self.spans(), point)
    }

    /// [`closest`](Curve::closest), for a caller that keeps the curve's spans.
    pub(crate) fn closest_on(&self, spans: &[Span], point: Point) -> (f64, f64) {
        let least = |span: Span| (distance_to_segment(point, span.ends) - span.bulge, span);
        let farthest_first = |a: &(f64, Span), b: &(f64, Span)| b.0.total_cmp(&a.0);
        let ends = spans.iter().map(|span| distance(point, span.ends[1]));
        let bound = ends.fold(f64::INFINITY, f64::min);
        let is_near = |(gap, span): &(f64, Span)| *gap <= bound + 1e-9 * (bound + span.length());
        let mut waiting: Vec<_> = spans.iter().copied().map(least).filter(is_near).collect();
        waiting.sort_by(farthest_first);
        let mut best = (0.0, distance(point, self.start()));
        while let Some((gap, span)) = waiting.pop() {
            if gap > best.1 {
                continue;
            }
            // Near a centre of curvature one span can hold two minima, so take it in flatter parts.
            let length = span.length();
            if span.bulge > 0.01 * length && gap > 0.1 * length && span.is_divisible() {
                let mut halves = span.halves(self).map(least);
                halves.sort_by(farthest_first);
                waiting.extend(halves);
                continue;
            }
            let foot = span.foot(self, point);
            if foot.distance < best.1 {
                best = (foot.end.parameter(foot.t), foot.distance);
            }
        }
        best
    }

    /// Points of the curve, from its start to its end, whose polyline is within `accuracy` of it.
    /// An accuracy finer than 1e-10 of the curve's size is taken as that.
    pub fn flatten(&self, accuracy: f64) -> Vec<Point> {
        let mut waiting = self.spans();
        let accuracy = accuracy.max(1e-10 * waiting.iter().map(Span::length).sum::<f64>());
        waiting.reverse();
        let mut points = vec![self.start()];
        while let Some(span) = waiting.pop() {
            if span.bulge > accuracy && span.is_divisible() {
                waiting.extend(span.halves(self).into_iter().rev());
            } else {
                points.push(span.ends[1]);
            }
        }
        points
    }

    /// The signed area swept by the ray from `origin` to the curve.
    pub(crate) fn swept_area(&self, origin: Point) -> f64 {
        let triangle = 0.5
            * cross(
                subtract(self.start(), origin),
                subtract(self.end(), self.start()),
            );
        if self.is_straight() {
            return triangle;
        }
        if let Some(conic) = self.as_conic(0.0).filter(|conic| conic.sweep > 1.0) {
            return triangle
                + 0.5 * cross(conic.radial, conic.conjugate) * (conic.sweep - conic.sweep.sin());
        }
        let segment = self.integrate(|t| {
            let (offset, velocity) = (self.offset(End::Start, t), self.velocity(t));
            (cross(offset, velocity), norm(offset) * norm(velocity))
        });
        triangle + 0.5 * segment
    }

    /// Adaptive Fejér quadrature over `[0, 1]`. The integrand gives its value, and a bound on it that
    /// sets the scale of its rounding.
    fn integrate(&self, integrand: impl Fn(f64) -> (f64, f64)) -> f64 {
        let sum = |from: f64, to: f64| -> (f64, f64) {
            let values = chebyshev::nodes(from, to).map(|t| integrand(t).into());
            Piece::fit(from, to, &values).advance(to).into()
        };
        let mut waiting: Vec<_> = self
            .knots()
            .windows(2)
            .map(|pair| (pair[0], pair[1], sum(pair[0], pair[1])))
            .collect();
        let tolerance = 1e-14 * waiting.iter().map(|(_, _, (_, bound))| bound).sum::<f64>();
        let mut total = 0.0;
        while let Some((from, to, (whole, bound))) = waiting.pop() {
            let middle = 0.5 * (from + to);
            let (first, second) = (sum(from, middle), sum(middle, to));
            if (first.0 + second.0 - whole).abs() > tolerance.max(1e-14 * bound)
                && to - from > 1e-12
            {
                waiting.extend([(from, middle, first), (middle, to, second)]);
            } else {
                total += first.0 + second.0;
            }
        }
        total
    }
}
