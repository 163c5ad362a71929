//! The curve type, and its evaluation from either end.
//!
//! In: points, control points or a formula. Out: an exact [`Curve`].
//! May use: the files at the root.

pub(crate) mod bezier;
pub(crate) mod chebyshev;
pub(crate) mod conic;
pub(crate) mod measure;
pub(crate) mod monotone_span;
pub(crate) mod parametric;
pub(crate) mod subcurve;

use std::sync::Arc;

use crate::curve::bezier::Bezier;
use crate::curve::chebyshev::Series;
use crate::curve::conic::Conic;
use crate::vector::{
    Point, add, add_scaled, cross, distance, dot, magnitude, norm, scale, subtract, unit,
};

/// One of the two ends of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum End {
    /// Where `t = 0`.
    Start = 0,
    /// Where `t = 1`.
    Finish = 1,
}

impl End {
    /// The opposite end.
    #[inline]
    pub fn other(self) -> Self {
        match self {
            Self::Start => Self::Finish,
            Self::Finish => Self::Start,
        }
    }

    /// The end nearer to the parameter `t`, and the parameter distance from it.
    #[inline]
    pub fn nearer(t: f64) -> (Self, f64) {
        if t <= 0.5 {
            (Self::Start, t)
        } else {
            (Self::Finish, 1.0 - t)
        }
    }

    /// The parameter at the parameter distance `t` from this end.
    #[inline]
    pub fn parameter(self, t: f64) -> f64 {
        if self == Self::Start { t } else { 1.0 - t }
    }

    /// The derivative of the parameter by the distance from this end.
    #[inline]
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Start { 1.0 } else { -1.0 }
    }
}

/// The way an arc goes round its centre, with y upwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Turn {
    /// From the x axis towards the y axis.
    CounterClockwise,
    /// From the y axis towards the x axis.
    Clockwise,
}

/// A curve's form, held once from each end. Each side serves the half of the curve next to it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    /// Nothing but the drift.
    Line,
    Conic([Conic; 2]),
    Bezier([Arc<Bezier>; 2]),
    Series {
        sides: [Arc<Series>; 2],
        periodic: bool,
    },
}

/// Calls a method that every kind of side has.
macro_rules! on_side {
    ($shape:expr, $end:expr, $method:ident($t:expr)) => {
        match $shape {
            Shape::Line => [0.0; 2],
            Shape::Conic(sides) => sides[$end as usize].$method($t),
            Shape::Bezier(sides) => sides[$end as usize].$method($t),
            Shape::Series { sides, .. } => sides[$end as usize].$method($t),
        }
    };
}

/// A smooth plane curve with the parameter `t` in `[0, 1]`, cheap to clone.
///
/// Its velocity is finite and not zero everywhere, the ends included. Points near an end are
/// available as [offsets](Curve::offset) from it, which lose no digits to the end's coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    ends: [Point; 2],
    shape: Shape,
    /// A constant velocity, added to the shape's, that makes it run exactly from end to end.
    drift: Point,
    /// How far the input's ends were from the arc that it described, if beyond rounding.
    misfit: f64,
}

impl Curve {
    /// The straight line from `start` to `end`, at constant speed.
    ///
    /// A [`Region`](crate::Region) drops a line of no length and refuses one that is not finite.
    pub fn line(start: Point, end: Point) -> Self {
        Self {
            ends: [start, end],
            shape: Shape::Line,
            drift: subtract(end, start),
            misfit: 0.0,
        }
    }

    pub(crate) fn from_shape(start: Point, end: Point, mut shape: Shape) -> Self {
        let chord = subtract(end, start);
        let halves = [End::Start, End::Finish].map(|side| on_side!(&shape, side, offset(0.5)));
        let mut drift = subtract(chord, subtract(halves[0], halves[1]));
        if let Shape::Conic(sides) = &mut shape {
            let first = sides[0];
            if norm(drift) <= 4.0 * f64::EPSILON * norm(halves[0]) {
                drift = [0.0; 2];
            } else if first.is_circular() && first.sweep < 5.5 && chord != [0.0; 2] {
                // A true arc fits as well, unless it is so nearly closed that the chord says little.
                *sides = Conic::on_chord(
                    chord,
                    first.sweep.copysign(cross(first.radial, first.conjugate)),
                );
                drift = [0.0; 2];
            }
        }
        Self {
            ends: [start, end],
            shape,
            drift,
            misfit: 0.0,
        }
    }

    pub(crate) fn noting_misfit(self, misfit: f64, rounding: f64) -> Self {
        Self {
            misfit: if misfit > 16.0 * rounding {
                misfit
            } else {
                0.0
            },
            ..self
        }
    }

    pub(crate) fn misfit(&self) -> f64 {
        self.misfit
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The arc from its start, if the curve is one and has not been bent by more than `tolerance`.
    pub(crate) fn as_conic(&self, tolerance: f64) -> Option<&Conic> {
        match &self.shape {
            Shape::Conic([side, _])
                if norm(self.drift) <= tolerance * norm(side.conjugate) * side.sweep =>
            {
                Some(side)
            }
            _ => None,
        }
    }

    /// The point at `t = 0`.
    #[inline]
    pub fn start(&self) -> Point {
        self.ends[0]
    }

    /// The point at `t = 1`.
    #[inline]
    pub fn end(&self) -> Point {
        self.ends[1]
    }

    /// The point at one of the ends.
    #[inline]
    pub fn vertex(&self, end: End) -> Point {
        self.ends[end as usize]
    }

    /// The point at the parameter `t`.
    #[inline]
    pub fn point(&self, t: f64) -> Point {
        let (end, t) = End::nearer(t);
        add(self.vertex(end), self.offset(end, t))
    }

    /// The derivative of [`point`](Curve::point).
    #[inline]
    pub fn velocity(&self, t: f64) -> Point {
        self.velocity_from(End::Start, t)
    }

    /// The vector from `end` to the point at the parameter distance `t` from it.
    ///
    /// Its error is a few roundings of its own length, down to `t = 1e-100` and wherever the curve lies.
    #[inline]
    pub fn offset(&self, end: End, t: f64) -> Point {
        let half = |end: End, t| {
            add_scaled(
                on_side!(&self.shape, end, offset(t)),
                self.drift,
                end.sign() * t,
            )
        };
        if self.is_straight() {
            scale(self.drift, end.sign() * t)
        } else if t <= 0.5 {
            half(end, t)
        } else {
            add(
                subtract(self.vertex(end.other()), self.vertex(end)),
                half(end.other(), 1.0 - t),
            )
        }
    }

    /// The velocity, in the curve's own direction, at the parameter distance `t` from `end`.
    #[inline]
    pub fn velocity_from(&self, end: End, t: f64) -> Point {
        let (end, t) = if t <= 0.5 {
            (end, t)
        } else {
            (end.other(), 1.0 - t)
        };
        add_scaled(
            self.drift,
            on_side!(&self.shape, end, velocity(t)),
            end.sign(),
        )
    }

    /// The second derivative at the parameter distance `t` from `end`.
    pub(crate) fn acceleration_from(&self, end: End, t: f64) -> Point {
        let (end, t) = if t <= 0.5 {
            (end, t)
        } else {
            (end.other(), 1.0 - t)
        };
        on_side!(&self.shape, end, acceleration(t))
    }

    /// The curvature at the parameter `t`, positive where the curve turns left.
    pub fn curvature(&self, t: f64) -> f64 {
        self.curvature_from(End::Start, t)
    }

    /// The curvature at the parameter distance `t` from `end`.
    pub fn curvature_from(&self, end: End, t: f64) -> f64 {
        let velocity = self.velocity_from(end, t);
        cross(unit(velocity), self.acceleration_from(end, t)) / dot(velocity, velocity)
    }

    /// Whether this is a line. A line's velocity is constant.
    #[inline]
    pub fn is_straight(&self) -> bool {
        matches!(self.shape, Shape::Line)
    }

    /// The same points in the opposite direction.
    pub fn reversed(&self) -> Self {
        let mut curve = self.clone();
        curve.ends.reverse();
        curve.drift = subtract([0.0; 2], self.drift);
        match &mut curve.shape {
            Shape::Line => {}
            Shape::Conic(sides) => sides.reverse(),
            Shape::Bezier(sides) => sides.reverse(),
            Shape::Series { sides, .. } => sides.reverse(),
        }
        curve
    }

    /// The curve with its ends moved slightly, to close a gap.
    ///
    /// The move is spread in proportion to the parameter, so the offsets from both ends still
    /// describe one curve. A circular arc that is not nearly closed stays a true arc.
    pub fn with_ends(&self, start: Point, end: Point) -> Self {
        if self.ends == [start, end] {
            return self.clone();
        }
        Self {
            misfit: self.misfit,
            ..Self::from_shape(start, end, self.shape.clone())
        }
    }

    /// The image under `x ↦ matrix · x + shift`. The matrix is given by rows and must be invertible.
    pub fn transformed(&self, matrix: [[f64; 2]; 2], shift: Point) -> Self {
        let map = |vector| matrix.map(|row| dot(row, vector));
        let shape = match &self.shape {
            Shape::Line => Shape::Line,
            Shape::Conic(sides) => Shape::Conic(sides.map(|side| Conic {
                radial: map(side.radial),
                conjugate: map(side.conjugate),
                ..side
            })),
            Shape::Bezier(sides) => {
                Shape::Bezier(sides.each_ref().map(|side| Arc::new(side.mapped(map))))
            }
            Shape::Series { sides, periodic } => Shape::Series {
                sides: sides.each_ref().map(|side| Arc::new(side.mapped(map))),
                periodic: *periodic,
            },
        };
        let [start, end] = self.ends.map(|point| add(map(point), shift));
        Self::from_shape(start, end, shape)
    }

    /// Whether `next` is this curve's analytic continuation, so that their joint is no corner: the
    /// same line, circle or ellipse, or a closed formula meeting itself smoothly. The speed may jump.
    pub fn continues(&self, next: &Curve) -> bool {
        let (arriving, leaving) = (self.velocity_from(End::Finish, 0.0), next.velocity(0.0));
        // The rounding of the input excuses a slight kink, but never one that would show in a result.
        let reach = [self.start(), self.end(), next.end()]
            .into_iter()
            .map(magnitude)
            .fold(0.0, f64::max);
        let shortest = norm(arriving).min(norm(leaving));
        let tolerance = (8.0 * f64::EPSILON * (1.0 + reach / shortest)).min(1e-12);
        if distance(self.end(), next.start()) > 4.0 * f64::EPSILON * reach.max(shortest) {
            return false;
        }
        match (&self.shape, &next.shape) {
            (Shape::Line, Shape::Line) => distance(unit(arriving), unit(leaving)) <= tolerance,
            (Shape::Conic([_, last]), Shape::Conic([first, _])) => {
                let slack = 4.0 * tolerance * norm(first.radial).max(norm(first.conjugate));
                [self, next]
                    .iter()
                    .all(|curve| curve.as_conic(4.0 * tolerance).is_some())
                    && distance(last.radial, first.radial) <= slack
                    && norm(add(last.conjugate, first.conjugate)) <= slack
            }
            (Shape::Series { periodic, .. }, Shape::Series { .. }) => *periodic && self == next,
            _ => false,
        }
    }
}
