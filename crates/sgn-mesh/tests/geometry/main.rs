//! Curves, regions and point location against closed forms and brute force.

mod cracks;
mod curves;
mod identities;
mod locating;
mod meshes;
mod pieces;
mod random;
mod random_graphs;
mod regions;

use sgn_mesh::{Curve, Loop, Point};

const SQUARE: [Point; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance * expected.abs(),
        "{value:e} is not {expected:e}"
    );
}

#[track_caller]
fn assert_near(vector: Point, expected: Point, tolerance: f64) {
    let error = distance(vector, expected) / distance(expected, [0.0; 2]);
    assert!(
        error <= tolerance,
        "{vector:?} is not {expected:?}: off by {error:e}"
    );
}

fn rectangle([left, bottom]: Point, [right, top]: Point) -> Loop {
    Loop::polygon([[left, bottom], [right, bottom], [right, top], [left, top]])
}

fn circle(center: Point, radius: f64) -> Loop {
    Loop::circle(center, radius).unwrap()
}

/// The curve of radius `radius(θ)`, which returns its derivative too.
fn polar(radius: impl Fn(f64) -> (f64, f64)) -> Curve {
    let formula = |angle: f64| {
        let ((sine, cosine), (r, slope)) = (angle.sin_cos(), radius(angle));
        (
            [r * cosine, r * sine],
            [slope * cosine - r * sine, slope * sine + r * cosine],
        )
    };
    Curve::parametric(formula, [0.0, std::f64::consts::TAU]).unwrap()
}

/// A droplet with its tip at the origin, and its derivative.
fn droplet_formula(opening: f64, t: f64) -> (Point, Point) {
    use std::f64::consts::PI;
    let (r, slope) = ((PI * t).sin(), PI * (PI * t).cos());
    let (sine, cosine) = ((t - 0.5) * opening).sin_cos();
    (
        [r * cosine, r * sine],
        [
            slope * cosine - opening * r * sine,
            slope * sine + opening * r * cosine,
        ],
    )
}

fn droplet(opening: f64) -> Curve {
    Curve::parametric(|t| droplet_formula(opening, t), [0.0, 1.0]).unwrap()
}
