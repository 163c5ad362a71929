//! Arithmetic on points of the plane.

pub(crate) type Point = [f64; 2];

/// `from + factor · direction`.
pub(crate) fn step(from: Point, factor: f64, direction: Point) -> Point {
    [
        from[0] + factor * direction[0],
        from[1] + factor * direction[1],
    ]
}

pub(crate) fn subtract(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

pub(crate) fn between(a: Point, b: Point, share: f64) -> Point {
    step(a, share, subtract(b, a))
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub(crate) fn norm(a: Point) -> f64 {
    a[0].hypot(a[1])
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    norm(subtract(a, b))
}

pub(crate) fn unit(a: Point) -> Point {
    let length = norm(a);
    a.map(|component| component / length)
}

/// Twice the area of a triangle, positive if it runs counter-clockwise.
pub(crate) fn doubled_area([a, b, c]: [Point; 3]) -> f64 {
    cross(subtract(b, a), subtract(c, a))
}

/// A point as the key of a map.
pub(crate) fn bits(point: Point) -> [u64; 2] {
    point.map(|part| (part + 0.0).to_bits())
}
