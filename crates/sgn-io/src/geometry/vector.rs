//! Arithmetic on points and boxes.

pub(crate) use sgn_mesh::Point;

/// The lower left and upper right corners of a box.
pub(crate) type Bounds = [Point; 2];

pub(crate) fn minus(a: Point, b: Point) -> Point {
    [0, 1].map(|axis| a[axis] - b[axis])
}

/// `from + factor · direction`.
pub(crate) fn step(from: Point, factor: f64, direction: Point) -> Point {
    [0, 1].map(|axis| from[axis] + factor * direction[axis])
}

pub(crate) fn middle(a: Point, b: Point) -> Point {
    step(a, 0.5, minus(b, a))
}

pub(crate) fn dot([ax, ay]: Point, [bx, by]: Point) -> f64 {
    ax * bx + ay * by
}

pub(crate) fn cross([ax, ay]: Point, [bx, by]: Point) -> f64 {
    ax * by - ay * bx
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    let between = minus(a, b);
    dot(between, between).sqrt()
}

pub(crate) fn unit([x, y]: Point) -> Point {
    [x, y].map(|part| part / x.hypot(y))
}

/// The counter-clockwise angle from one direction to another, in `[−π, π]`.
pub(crate) fn turn(from: Point, to: Point) -> f64 {
    cross(from, to).atan2(dot(from, to))
}

pub(crate) fn distance_to_segment(point: Point, [a, b]: [Point; 2]) -> f64 {
    let chord = minus(b, a);
    let along = dot(minus(point, a), chord) / dot(chord, chord);
    let along = if along > 0.0 { along.min(1.0) } else { 0.0 };
    distance(point, step(a, along, chord))
}

pub(crate) fn enclose(points: impl IntoIterator<Item = Point>) -> Bounds {
    let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
    for point in points {
        low = [0, 1].map(|axis| low[axis].min(point[axis]));
        high = [0, 1].map(|axis| high[axis].max(point[axis]));
    }
    [low, high]
}

pub(crate) fn diagonal([low, high]: Bounds) -> f64 {
    distance(low, high)
}

/// How far a point is inside the nearest side of a box: negative outside.
pub(crate) fn depth_in([low, high]: Bounds, point: Point) -> f64 {
    let [across, up] = [0, 1].map(|axis| (point[axis] - low[axis]).min(high[axis] - point[axis]));
    across.min(up)
}

/// The point with the fewest decimals that is less than `slack` from this one.
pub(crate) fn rounded_within(point: Point, slack: f64) -> Point {
    let decimals = -slack.log10().floor();
    if !(-15.0..=22.0).contains(&decimals) {
        return point;
    }
    // Dividing by an exact power of ten gives the double that prints shortest.
    let power = 10_f64.powi(decimals.abs() as i32);
    point.map(|x| {
        if decimals >= 0.0 {
            (x * power).round() / power + 0.0
        } else {
            (x / power).round() * power + 0.0
        }
    })
}
