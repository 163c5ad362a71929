//! Seeded properties of random loops.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sgn_mesh::{Curve, Loop, Place, Point, Region};

use crate::distance;

/// Twice the signed area of a triangle: exact for small whole numbers.
fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn lies_on(point: Point, [a, b]: [Point; 2]) -> bool {
    turn(a, b, point) == 0.0 && (0..2).all(|k| (point[k] - a[k]) * (point[k] - b[k]) <= 0.0)
}

fn sides(points: &[Point]) -> Vec<[Point; 2]> {
    (0..points.len())
        .map(|index| [points[index], points[(index + 1) % points.len()]])
        .collect()
}

/// Whether a polygon is simple, by trying every pair of sides.
fn is_simple(points: &[Point]) -> bool {
    let sides = sides(points);
    let splits = |[a, b]: [Point; 2], [c, d]: [Point; 2]| turn(a, b, c) * turn(a, b, d) < 0.0;
    (0..sides.len()).all(|i| {
        (0..sides.len()).filter(|&j| j != i).all(|j| {
            let touches = j != (i + 1) % sides.len() && lies_on(points[j], sides[i]);
            !(touches || (splits(sides[i], sides[j]) && splits(sides[j], sides[i])))
        })
    })
}

fn encloses(points: &[Point], point: Point) -> bool {
    let crosses = |[a, b]: &[Point; 2]| {
        (a[1] > point[1]) != (b[1] > point[1]) && (turn(*a, *b, point) > 0.0) == (b[1] > a[1])
    };
    sides(points).into_iter().filter(crosses).count() % 2 == 1
}

/// A rotation, a scale and a shift of up to a thousand times the scale.
fn similarity() -> impl Strategy<Value = ([[f64; 2]; 2], Point)> {
    (0.0..7.0_f64, -40..40, -1e3..1e3_f64, -1e3..1e3_f64).prop_map(|(angle, power, x, y)| {
        let (scale, (sine, cosine)) = (10_f64.powi(power), angle.sin_cos());
        (
            [
                [scale * cosine, -scale * sine],
                [scale * sine, scale * cosine],
            ],
            [scale * x, scale * y],
        )
    })
}

fn apply((matrix, shift): ([[f64; 2]; 2], Point), [x, y]: Point) -> Point {
    [0, 1].map(|row| matrix[row][0] * x + matrix[row][1] * y + shift[row])
}

fn lattice_point() -> impl Strategy<Value = Point> {
    [0..6, 0..6].prop_map(|point: [i32; 2]| point.map(f64::from))
}

/// A curve of any kind between two points, bowed by the given shares of its chord.
fn bowed([a, b]: [Point; 2], (kind, first, second): (u8, f64, f64)) -> Option<Curve> {
    let at = |along: f64, out: f64| {
        [
            a[0] + along * (b[0] - a[0]) + out * (b[1] - a[1]),
            a[1] + along * (b[1] - a[1]) - out * (b[0] - a[0]),
        ]
    };
    match kind {
        0 => Some(Curve::line(a, b)),
        1 => Curve::arc_through(a, at(0.5, first), b).ok(),
        2 => Curve::bezier(&[a, at(0.3 + second, first), at(0.7 + first, second), b]).ok(),
        _ => Curve::bezier(&[a, a, at(0.7, second), b]).ok(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    /// A small lattice is full of touching, overlapping and collinear sides.
    #[test]
    fn lattice_polygons_match_exact_arithmetic(mut points in prop::collection::vec(lattice_point(), 3..7), map in similarity()) {
        points.dedup();
        prop_assume!(points.len() > 2 && points.first() != points.last());
        let region = Region::bounded([Loop::polygon(points.iter().map(|&point| apply(map, point)).collect::<Vec<_>>())]);
        prop_assert_eq!(region.is_ok(), is_simple(&points));
        for region in region.iter() {
            for point in (0..144).map(|index| [index % 12, index / 12].map(|k| 0.5 * f64::from(k))) {
                let place = region.locate(apply(map, point));
                if points.contains(&point) {
                    prop_assert!(matches!(place, Place::Vertex { .. }), "{:?} is {:?}", point, place);
                } else if sides(&points).into_iter().any(|side| lies_on(point, side)) {
                    prop_assert!(matches!(place, Place::Edge { .. }), "{:?} is {:?}", point, place);
                } else {
                    prop_assert_eq!(place, if encloses(&points, point) { Place::Inside } else { Place::Outside });
                }
            }
        }
    }

    #[test]
    fn curved_loops_match_their_polylines(
        corners in prop::collection::vec(([-1.0..1.0, -1.0..1.0], (0..4_u8, -0.7..0.7, -0.7..0.7)), 2..5),
        map in similarity(),
    ) {
        let points: Vec<Point> = corners.iter().map(|corner| corner.0).collect();
        let curves: Option<Vec<Curve>> = sides(&points).into_iter().zip(&corners).map(|(side, corner)| bowed(side, corner.1)).collect();
        prop_assume!(curves.is_some() && corners.iter().any(|corner| corner.1.0 > 0));
        let curves = curves.unwrap();
        let region = Region::bounded([Loop::new(curves.clone())]);
        let moved = Region::bounded([Loop::new(curves.iter().rev().map(|curve| curve.reversed().transformed(map.0, map.1)))]);
        prop_assert_eq!(region.is_ok(), moved.is_ok());
        match region {
            Ok(region) => {
                let polygon: Vec<Point> = curves.iter().flat_map(|curve| (0..60).map(|step| curve.point(f64::from(step) / 60.0))).collect();
                let scale = distance(map.0[0], [0.0; 2]);
                prop_assert!((moved.unwrap().area() / (scale * scale) - region.area()).abs() < 1e-11);
                // Chords may cross where the curves only come close, so hold a crossing against the curves.
                if !is_simple(&polygon) {
                    let fine: Vec<Point> = curves.iter().flat_map(|curve| curve.flatten(1e-6).split_off(1)).collect();
                    prop_assert!(is_simple(&fine));
                }
                for point in (0..25).map(|index| [index % 5, index / 5].map(|k| 0.4 * f64::from(k) - 0.8)) {
                    if curves.iter().all(|curve| curve.closest(point).1 > 0.01) {
                        prop_assert_eq!(region.locate(point) == Place::Inside, encloses(&polygon, point));
                    }
                }
            }
            Err(error) => {
                for fault in error.faults() {
                    prop_assert!(fault.sources().iter().all(|source| curves[source.1].closest(fault.at().unwrap()).1 < 1e-11));
                    prop_assert!(points.iter().all(|&vertex| distance(vertex, fault.at().unwrap()) > 1e-9), "{}", fault);
                }
            }
        }
    }
}
