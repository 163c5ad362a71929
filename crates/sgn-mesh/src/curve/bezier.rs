//! Polynomial and rational Bézier curves.
//!
//! Each end holds the control points relative to itself, so the offset has no constant term to
//! cancel. A Bernstein sum is `(1 − t)ⁿ` times a polynomial in `t / (1 − t)`, and Horner's rule on
//! that is stable on the half of the curve that an end serves.

use std::sync::Arc;

use crate::curve::parametric::{self, Source};
use crate::curve::{Curve, End, Shape};
use crate::error::CurveError;
use crate::vector::{
    Point, add, add_scaled, cross, distance, dot, is_usable, magnitude, norm, scale, subtract,
};

/// Far above any drawing's degree, and far below the overflow of the binomial coefficients.
const MOST_POINTS: usize = 256;

/// A Bézier curve as seen from one of its ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bezier {
    /// For the curve and its first two derivatives, `[w x, w y, w]` times the binomial coefficient.
    terms: [Vec<[f64; 3]>; 3],
}

impl Bezier {
    fn new(points: &[Point], weights: &[f64]) -> Self {
        let mut level: Vec<[f64; 3]> = std::iter::zip(points, weights)
            .map(|(&point, &weight)| {
                let [x, y] = scale(subtract(point, points[0]), weight);
                [x, y, weight]
            })
            .collect();
        let terms = std::array::from_fn(|_| {
            let degree = level.len() as f64 - 1.0;
            let mut binomial = 1.0;
            let mut terms = level.clone();
            for (index, term) in terms.iter_mut().enumerate() {
                *term = term.map(|value| value * binomial);
                binomial = binomial * (degree - index as f64) / (index as f64 + 1.0);
            }
            level = level
                .windows(2)
                .map(|pair| [0, 1, 2].map(|k| degree * (pair[1][k] - pair[0][k])))
                .collect();
            terms
        });
        Self { terms }
    }

    /// The homogeneous curve's derivative of the given order.
    #[inline]
    fn sum(&self, order: usize, t: f64) -> (Point, f64) {
        let Some((&last, rest)) = self.terms[order].split_last() else {
            return ([0.0; 2], 0.0);
        };
        let (mut sum, mut power) = (last, 1.0);
        for term in rest.iter().rev() {
            power *= 1.0 - t;
            sum = [0, 1, 2].map(|k| sum[k] * t + term[k] * power);
        }
        ([sum[0], sum[1]], sum[2])
    }

    #[inline]
    pub fn offset(&self, t: f64) -> Point {
        let ([x, y], weight) = self.sum(0, t);
        [x / weight, y / weight]
    }

    #[inline]
    pub fn velocity(&self, t: f64) -> Point {
        let ((point, weight), (slope, weight_slope)) = (self.sum(0, t), self.sum(1, t));
        scale(
            add_scaled(slope, point, -weight_slope / weight),
            1.0 / weight,
        )
    }

    pub fn acceleration(&self, t: f64) -> Point {
        let ((point, weight), (_, weight_slope)) = (self.sum(0, t), self.sum(1, t));
        let (bend, weight_bend) = self.sum(2, t);
        let bend = add_scaled(bend, point, -weight_bend / weight);
        scale(
            add_scaled(bend, self.velocity(t), -2.0 * weight_slope),
            1.0 / weight,
        )
    }

    pub fn degree(&self) -> usize {
        self.terms[0].len() - 1
    }

    pub fn mapped(&self, map: impl Fn(Point) -> Point) -> Self {
        let map_term = |&[x, y, weight]: &[f64; 3]| {
            let [x, y] = map([x, y]);
            [x, y, weight]
        };
        Self {
            terms: self
                .terms
                .each_ref()
                .map(|terms| terms.iter().map(map_term).collect()),
        }
    }
}

/// A Bézier curve that stops at an end, to be tabulated in a better parameter.
struct Stalled {
    ends: [Point; 2],
    sides: [Bezier; 2],
}

impl Source for Stalled {
    fn sample(&self, end: End, t: f64) -> (Point, Point) {
        let side = &self.sides[end as usize];
        (
            add(self.ends[end as usize], side.offset(t)),
            side.velocity(t),
        )
    }

    fn range(&self) -> [f64; 2] {
        [0.0, 1.0]
    }

    fn resolution(&self, _: End) -> f64 {
        0.0
    }
}

impl Curve {
    /// The Bézier curve with these control points, ends included: of any degree up to 255.
    ///
    /// If the points lie in order on one line, the result is that line. If an end's point is
    /// repeated, the parameter is changed so that the velocity there is not zero.
    pub fn bezier(points: &[Point]) -> Result<Self, CurveError> {
        Self::rational_bezier(points, &vec![1.0; points.len()])
    }

    /// As [`Curve::bezier`], with a positive weight for each point.
    pub fn rational_bezier(points: &[Point], weights: &[f64]) -> Result<Self, CurveError> {
        check(points, weights)?;
        let (start, end) = (points[0], points[points.len() - 1]);
        let rounding =
            4.0 * f64::EPSILON * points.iter().copied().map(magnitude).fold(0.0, f64::max);
        let reach = points
            .iter()
            .map(|&point| distance(point, start))
            .fold(0.0, f64::max);
        if reach <= rounding {
            return Err(CurveError::NoLength { at: start });
        }
        if is_line(points, rounding) {
            return Ok(Self::line(start, end));
        }

        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        let mut weights: Vec<f64> = weights.iter().map(|weight| weight / heaviest).collect();
        let mut points = points.to_vec();
        let mut orders = [0.0; 2];
        // A handle as short as the rounding has no direction of its own.
        let near = rounding.max(1e-13 * reach);
        for order in &mut orders {
            let first = points[0];
            let repeats = points
                .iter()
                .take_while(|&&point| distance(point, first) <= near)
                .count();
            points[..repeats].fill(first);
            *order = repeats as f64;
            points.reverse();
        }
        let sides = [(); 2].map(|()| {
            let side = Bezier::new(&points, &weights);
            points.reverse();
            weights.reverse();
            side
        });
        if orders != [1.0; 2] {
            return parametric::tabulate(
                &Stalled {
                    ends: [start, end],
                    sides,
                },
                orders,
            );
        }
        let curve = Self::from_shape(start, end, Shape::Bezier(sides.map(Arc::new)));
        match curve.stop() {
            Some(t) => Err(CurveError::Cusp {
                at: curve.point(t),
                t,
            }),
            None => Ok(curve),
        }
    }
}

fn check(points: &[Point], weights: &[f64]) -> Result<(), CurveError> {
    if !(2..=MOST_POINTS).contains(&points.len()) {
        return Err(CurveError::PointCount {
            count: points.len(),
            most: MOST_POINTS,
        });
    }
    if weights.len() != points.len() {
        return Err(CurveError::WeightCount {
            points: points.len(),
            weights: weights.len(),
        });
    }
    if !points.iter().all(|&point| is_usable(point)) {
        return Err(CurveError::NotFinite {
            what: "the points of a Bézier curve",
        });
    }
    if !weights.iter().all(|&weight| is_usable([weight; 2])) {
        return Err(CurveError::NotFinite { what: "a weight" });
    }
    match weights.iter().find(|&&weight| weight <= 0.0) {
        Some(&value) => Err(CurveError::NotPositive {
            what: "a weight",
            value,
        }),
        None => Ok(()),
    }
}

/// Whether the points lie in order along the chord, to within `rounding`.
pub(crate) fn is_line(points: &[Point], rounding: f64) -> bool {
    let chord = subtract(points[points.len() - 1], points[0]);
    let slack = rounding * norm(chord);
    norm(chord) > rounding
        && points.windows(2).all(|pair| {
            cross(chord, subtract(pair[1], points[0])).abs() <= slack
                && dot(chord, subtract(pair[1], pair[0])) >= -slack
        })
}
