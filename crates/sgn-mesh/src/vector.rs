//! Arithmetic on plane vectors.

/// A point or a vector, `[x, y]`.
pub type Point = [f64; 2];

#[inline]
pub(crate) fn add(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1]]
}

#[inline]
pub(crate) fn subtract(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

#[inline]
pub(crate) fn scale(a: Point, factor: f64) -> Point {
    [a[0] * factor, a[1] * factor]
}

/// `a + factor · b`.
#[inline]
pub(crate) fn add_scaled(a: Point, b: Point, factor: f64) -> Point {
    [a[0] + b[0] * factor, a[1] + b[1] * factor]
}

#[inline]
pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[inline]
pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

#[inline]
pub(crate) fn norm(a: Point) -> f64 {
    dot(a, a).sqrt()
}

#[inline]
pub(crate) fn distance(a: Point, b: Point) -> f64 {
    norm(subtract(a, b))
}

#[inline]
pub(crate) fn unit(a: Point) -> Point {
    let length = norm(a);
    [a[0] / length, a[1] / length]
}

/// `a` turned a quarter turn counter-clockwise.
#[inline]
pub(crate) fn left_of(a: Point) -> Point {
    [-a[1], a[0]]
}

/// The counter-clockwise angle from `a` to `b`, in `[−π, π]`.
#[inline]
pub(crate) fn angle_between(a: Point, b: Point) -> f64 {
    cross(a, b).atan2(dot(a, b))
}

/// The larger coordinate, whose last place sets the rounding of the point.
#[inline]
pub(crate) fn magnitude(a: Point) -> f64 {
    a[0].abs().max(a[1].abs())
}

/// Beyond this, products of three lengths overflow.
pub(crate) const LARGEST_COORDINATE: f64 = 1e100;

/// False for NaN, and for coordinates too large to compute with.
pub(crate) fn is_usable(a: Point) -> bool {
    a[0].abs() <= LARGEST_COORDINATE && a[1].abs() <= LARGEST_COORDINATE
}

/// The parameter in `[0, 1]` of the point of the segment `ab` nearest to `point`.
#[inline]
pub(crate) fn project_on_segment(point: Point, [a, b]: [Point; 2]) -> f64 {
    let chord = subtract(b, a);
    let along = dot(subtract(point, a), chord);
    if along > 0.0 {
        (along / dot(chord, chord)).min(1.0)
    } else {
        0.0
    }
}

pub(crate) fn distance_to_segment(point: Point, [a, b]: [Point; 2]) -> f64 {
    let t = project_on_segment(point, [a, b]);
    distance(subtract(point, a), scale(subtract(b, a), t))
}

/// The lower left and upper right corners of the box around some points.
pub(crate) fn enclose(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    let empty = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];
    points.into_iter().fold(empty, |[low, high], [x, y]| {
        [
            [low[0].min(x), low[1].min(y)],
            [high[0].max(x), high[1].max(y)],
        ]
    })
}

pub(crate) use sgn_number::{point as show_point, significant as show_number};
