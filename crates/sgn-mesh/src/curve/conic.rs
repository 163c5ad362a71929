//! Arcs of circles and ellipses.
//!
//! With `u` the vector from the centre to an end and `v` the conjugate radius that points along the
//! arc, the offset from that end at the eccentric angle `φ` is `v sin φ − 2 u sin²(φ/2)`. Neither
//! term cancels, and the centre's own coordinates never enter.

use std::f64::consts::{PI, TAU};

use crate::curve::{Curve, End, Shape, Turn};
use crate::error::CurveError;
use crate::vector::{
    Point, add, add_scaled, angle_between, cross, distance, dot, is_usable, left_of, magnitude,
    norm, scale, subtract,
};

/// The relative misfit of an arc's ends that is put down to rounding. Coordinates rounded to a
/// millionth of a part reach it on a radius of a two-hundredth of the part.
const TYPING_ERROR: f64 = 5e-4;

/// The most, in radians, that fitting an arc to its ends may turn its chord.
const MOST_TURN: f64 = 1e-2;

/// An arc as seen from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Conic {
    pub radial: Point,
    pub conjugate: Point,
    /// The eccentric angle of the whole arc, in `(0, 2π]`.
    pub sweep: f64,
}

impl Conic {
    #[inline]
    pub fn offset(&self, t: f64) -> Point {
        let (sine, cosine) = (0.5 * self.sweep * t).sin_cos();
        scale(
            add_scaled(scale(self.conjugate, cosine), self.radial, -sine),
            2.0 * sine,
        )
    }

    #[inline]
    pub fn velocity(&self, t: f64) -> Point {
        let (sine, cosine) = (self.sweep * t).sin_cos();
        scale(
            add_scaled(scale(self.conjugate, cosine), self.radial, -sine),
            self.sweep,
        )
    }

    pub fn acceleration(&self, t: f64) -> Point {
        let (sine, cosine) = (self.sweep * t).sin_cos();
        scale(
            add_scaled(scale(self.radial, cosine), self.conjugate, sine),
            -self.sweep * self.sweep,
        )
    }

    pub fn is_circular(&self) -> bool {
        let turned = scale(
            left_of(self.radial),
            cross(self.radial, self.conjugate).signum(),
        );
        distance(turned, self.conjugate) <= 8.0 * f64::EPSILON * norm(self.radial)
    }

    /// The parameters, not all in `[0, 1]`, at which the velocity is square to `direction`.
    pub fn extremes(&self, direction: Point) -> [f64; 3] {
        let first = dot(direction, self.conjugate).atan2(dot(direction, self.radial));
        [0.0, PI, TAU].map(|turns| (first + turns) / self.sweep)
    }

    /// Both ends of the circular arc on `chord` that turns through the signed angle `sweep`.
    pub fn on_chord(chord: Point, sweep: f64) -> [Conic; 2] {
        let (half, bisector) = (scale(chord, 0.5), left_of(chord));
        let to_center = scale(bisector, 0.5 / (0.5 * sweep).tan());
        let radials = [scale(add(half, to_center), -1.0), subtract(half, to_center)];
        Self::pair(radials, sweep, |vector| vector)
    }

    /// Both ends of the image under `stretch` of a circular arc with a signed `sweep`.
    fn pair(radials: [Point; 2], sweep: f64, stretch: impl Fn(Point) -> Point) -> [Conic; 2] {
        [(radials[0], 1.0), (radials[1], -1.0)].map(|(radial, inwards)| Conic {
            radial: stretch(radial),
            conjugate: stretch(scale(left_of(radial), inwards * sweep.signum())),
            sweep: sweep.abs(),
        })
    }
}

/// The signed angle that takes `radial` to `radial + chord`; a whole turn if they are within `rounding`.
fn sweep_of(radial: Point, chord: Point, turn: Turn, rounding: f64) -> f64 {
    let sign = if turn == Turn::CounterClockwise {
        1.0
    } else {
        -1.0
    };
    let angle = sign * cross(radial, chord).atan2(dot(radial, add(radial, chord)));
    if norm(chord) <= rounding {
        sign * TAU
    } else {
        sign * if angle > 0.0 { angle } else { angle + TAU }
    }
}

fn check_points(points: &[Point]) -> Result<(), CurveError> {
    if points.iter().all(|&point| is_usable(point)) {
        Ok(())
    } else {
        Err(CurveError::NotFinite {
            what: "the points of an arc",
        })
    }
}

fn check_radii(radii: [f64; 2]) -> Result<(), CurveError> {
    let what = "a radius";
    if !is_usable(radii) {
        return Err(CurveError::NotFinite { what });
    }
    match radii.into_iter().find(|&radius| radius <= 0.0) {
        Some(value) => Err(CurveError::NotPositive { what, value }),
        None => Ok(()),
    }
}

/// The unit vector at `angle`, exact at multiples of a right angle.
fn axis_at(angle: f64) -> Result<Point, CurveError> {
    if !angle.is_finite() {
        return Err(CurveError::NotFinite {
            what: "the angle of an ellipse",
        });
    }
    let (sine, cosine) = angle.sin_cos();
    let noise = f64::EPSILON * angle.abs().min(TAU);
    Ok([cosine, sine].map(|value| if value.abs() < noise { 0.0 } else { value }))
}

fn rounding_of(points: [Point; 3]) -> f64 {
    4.0 * f64::EPSILON * points.into_iter().map(magnitude).fold(0.0, f64::max)
}

impl Curve {
    /// The circular arc about `center`; a whole circle if the ends coincide.
    ///
    /// The ends' distances from the centre may differ by 5e-4 of the radius. The centre then moves
    /// to suit them, and a [`Region`](crate::Region) made with the arc has a note that says so.
    pub fn arc(start: Point, end: Point, center: Point, turn: Turn) -> Result<Self, CurveError> {
        check_points(&[start, end, center])?;
        let radials = [subtract(start, center), subtract(end, center)];
        let radii = radials.map(norm);
        let rounding = rounding_of([start, end, center]);
        let sweep = sweep_of(radials[0], subtract(end, start), turn, rounding);
        let misfit = (radii[0] - radii[1]).abs();
        // On a short, flat arc a misfit that is small beside the radius would still turn the chord.
        if misfit > rounding + radii[0] * TYPING_ERROR.min(MOST_TURN * sweep.abs()) {
            return Err(CurveError::OffCircle { center, radii });
        }
        check_radii(radii)?;
        let sides = Conic::pair(radials, sweep, |vector| vector);
        Ok(Self::from_shape(start, end, Shape::Conic(sides)).noting_misfit(misfit, rounding))
    }

    /// The circular arc from `start` to `end` that passes through `through`.
    pub fn arc_through(start: Point, through: Point, end: Point) -> Result<Self, CurveError> {
        check_points(&[start, through, end])?;
        let (first, second) = (subtract(through, start), subtract(end, through));
        let chord = subtract(end, start);
        let longest = norm(first).max(norm(second)).max(norm(chord));
        if cross(first, second).abs() <= rounding_of([start, through, end]) * longest {
            return Err(CurveError::Collinear);
        }
        // The inscribed angle theorem: the path turns at `through` by half the sweep.
        let sweep = 2.0 * angle_between(first, second);
        let to_center = scale(
            left_of(chord),
            0.5 * dot(first, second) / cross(first, chord),
        );
        let half = scale(chord, 0.5);
        let radials = [scale(add(half, to_center), -1.0), subtract(half, to_center)];
        Ok(Self::from_shape(
            start,
            end,
            Shape::Conic(Conic::pair(radials, sweep, |vector| vector)),
        ))
    }

    /// An arc of the ellipse whose first radius lies at `angle` radians from the x axis; the whole
    /// ellipse if the ends coincide. The ends may be off it as much as in [`Curve::arc`].
    pub fn elliptic_arc(
        start: Point,
        end: Point,
        center: Point,
        radii: [f64; 2],
        angle: f64,
        turn: Turn,
    ) -> Result<Self, CurveError> {
        check_points(&[start, end, center])?;
        check_radii(radii)?;
        let axis = axis_at(angle)?;
        let shrink = |vector| [dot(axis, vector) / radii[0], cross(axis, vector) / radii[1]];
        let stretch =
            |[x, y]: Point| add_scaled(scale(axis, x * radii[0]), left_of(axis), y * radii[1]);
        let smaller = radii[0].min(radii[1]);
        let rounding = rounding_of([start, end, center]);
        let radials = [start, end].map(|point| shrink(subtract(point, center)));
        let mut misfit = 0.0_f64;
        for (at, radial) in [start, end].into_iter().zip(radials) {
            let ratio = norm(radial);
            if ratio == 0.0 || (ratio - 1.0).abs() > TYPING_ERROR + rounding / smaller {
                return Err(CurveError::OffEllipse { at, ratio });
            }
            misfit = misfit.max((ratio - 1.0).abs() * smaller);
        }
        let larger = radii[0].max(radii[1]);
        let sweep = sweep_of(
            radials[0],
            shrink(subtract(end, start)),
            turn,
            rounding / larger,
        );
        let sides = Conic::pair(radials, sweep, stretch);
        Ok(Self::from_shape(start, end, Shape::Conic(sides)).noting_misfit(misfit, rounding))
    }

    /// A whole circle, counter-clockwise from its rightmost point.
    pub fn circle(center: Point, radius: f64) -> Result<Self, CurveError> {
        Self::ellipse(center, [radius, radius], 0.0)
    }

    /// A whole ellipse, counter-clockwise from the tip of its first radius, which lies at `angle`
    /// radians from the x axis.
    pub fn ellipse(center: Point, radii: [f64; 2], angle: f64) -> Result<Self, CurveError> {
        if !is_usable(center) {
            return Err(CurveError::NotFinite { what: "the centre" });
        }
        check_radii(radii)?;
        let axis = axis_at(angle)?;
        let stretch =
            |[x, y]: Point| add_scaled(scale(axis, x * radii[0]), left_of(axis), y * radii[1]);
        let sides = Conic::pair([[1.0, 0.0]; 2], TAU, stretch);
        let start = add(center, sides[End::Start as usize].radial);
        Ok(Self::from_shape(start, start, Shape::Conic(sides)))
    }
}
