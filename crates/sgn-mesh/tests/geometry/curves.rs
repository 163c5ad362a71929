use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI, TAU};

use sgn_mesh::Turn::{Clockwise, CounterClockwise};
use sgn_mesh::{Curve, CurveError, End, Point};

use crate::{assert_close, assert_near, distance, droplet, droplet_formula, polar};

fn formula(function: impl Fn(f64) -> (Point, Point), range: [f64; 2]) -> Curve {
    Curve::parametric(function, range).unwrap()
}

/// One curve of each kind, moved by `shift`.
fn gallery(shift: Point) -> Vec<Curve> {
    let at = |x: f64, y: f64| [shift[0] + x, shift[1] + y];
    vec![
        Curve::line(at(1.0, 2.0), at(-3.0, 0.5)),
        Curve::arc(at(3.0, 4.0), at(5.0, 0.0), at(0.0, 0.0), CounterClockwise).unwrap(),
        Curve::arc_through(at(0.0, 0.0), at(1.0, 0.25), at(3.0, -0.5)).unwrap(),
        Curve::elliptic_arc(
            at(3.0, 0.0),
            at(0.0, 1.0),
            at(0.0, 0.0),
            [3.0, 1.0],
            0.0,
            Clockwise,
        )
        .unwrap(),
        Curve::ellipse(at(1.0, 1.0), [2.0, 0.5], 0.7).unwrap(),
        Curve::bezier(&[
            at(0.0, 0.0),
            at(1.0, 2.0),
            at(2.0, -2.0),
            at(3.0, 1.0),
            at(4.0, 0.5),
        ])
        .unwrap(),
        Curve::rational_bezier(
            &[at(0.0, 0.0), at(1.0, 2.0), at(2.0, 2.0), at(3.0, 1.0)],
            &[1.0, 3.0, 0.5, 2.0],
        )
        .unwrap(),
        formula(|t| (at(t, t * t * t), [1.0, 3.0 * t * t]), [1.5, -1.0]),
    ]
}

#[test]
fn offsets_keep_their_digits_at_any_depth_and_position() {
    for (near, far) in std::iter::zip(gallery([0.0; 2]), gallery([1048576.0, -4194304.0])) {
        for (end, sign) in [(End::Start, 1.0), (End::Finish, -1.0)] {
            for t in [1e-100, 1e-30, 1e-9] {
                let secant = near.velocity_from(end, 0.5 * t).map(|v| sign * v * t);
                assert_near(near.offset(end, t), secant, 2e-15);
            }
            for t in [1e-100, 1e-9, 0.3, 0.8] {
                assert_near(far.offset(end, t), near.offset(end, t), 2e-15);
            }
        }
    }
}

#[test]
fn derivatives_match_differences_and_both_ends_agree() {
    let bent = gallery([0.0; 2])
        .into_iter()
        .map(|curve| curve.with_ends(curve.start(), curve.end().map(|x| x + 1e-3)));
    for curve in gallery([0.0; 2]).into_iter().chain(bent) {
        let reversed = curve.reversed();
        for t in [0.0625, 0.375, 0.5, 0.875] {
            let step = 1e-5;
            let slope = |f: &dyn Fn(f64) -> Point| {
                [0, 1].map(|k| (f(t + step)[k] - f(t - step)[k]) / (2.0 * step))
            };
            let (v, a) = (curve.velocity(t), slope(&|t| curve.velocity(t)));
            assert_near(slope(&|t| curve.point(t)), v, 1e-8);
            let curvature = (v[0] * a[1] - v[1] * a[0]) / v[0].hypot(v[1]).powi(3);
            assert!((curve.curvature(t) - curvature).abs() < 1e-7 * (1.0 + curvature.abs()));
            let back = curve.offset(End::Finish, 1.0 - t);
            assert!(distance([0, 1].map(|k| curve.end()[k] + back[k]), curve.point(t)) < 1e-14);
            assert!(distance(reversed.point(1.0 - t), curve.point(t)) < 1e-14);
            assert_near(reversed.velocity_from(End::Finish, t).map(|x| -x), v, 1e-14);
        }
    }
}

#[test]
fn measures_match_a_fine_polyline() {
    for curve in gallery([0.0; 2]) {
        let points: Vec<Point> = (0..=20_000)
            .map(|step| curve.point(f64::from(step) / 20_000.0))
            .collect();
        assert_close(
            points
                .windows(2)
                .map(|pair| distance(pair[0], pair[1]))
                .sum(),
            curve.length(),
            1e-8,
        );
        let [low, high] = curve.bounds();
        for axis in 0..2 {
            let values = || points.iter().map(|point| point[axis]);
            assert!((-1e-14..1e-7).contains(&(values().fold(f64::MAX, f64::min) - low[axis])));
            assert!((-1e-14..1e-7).contains(&(high[axis] - values().fold(f64::MIN, f64::max))));
        }
        for step in 0..60 {
            let target = [
                4.0 * f64::from(step).sin(),
                3.0 * (1.7 * f64::from(step)).cos(),
            ];
            let (t, gap) = curve.closest(target);
            let least = points
                .iter()
                .map(|&point| distance(point, target))
                .fold(f64::MAX, f64::min);
            assert!(gap <= least + 1e-14 && (distance(curve.point(t), target) - gap).abs() < 1e-14);
        }
        let polyline = curve.flatten(1e-3);
        assert!(
            polyline.len() < 400
                && polyline[0] == curve.start()
                && polyline[polyline.len() - 1] == curve.end()
        );
        for pair in polyline.windows(2) {
            assert!(
                curve
                    .closest([0, 1].map(|k| 0.5 * (pair[0][k] + pair[1][k])))
                    .1
                    <= 1e-3
            );
        }
    }
    // 8 E(3/4), the complete elliptic integral.
    assert_close(
        Curve::ellipse([5.0, 5.0], [2.0, 1.0], 1.0)
            .unwrap()
            .length(),
        9.688448220547676,
        1e-15,
    );
}

#[test]
fn arcs_lie_on_their_circles() {
    let quarter = Curve::rational_bezier(
        &[[2.0, 0.0], [2.0, 2.0], [0.0, 2.0]],
        &[1.0, FRAC_1_SQRT_2, 1.0],
    )
    .unwrap();
    let cases = [
        (
            Curve::arc([2.0, 0.0], [0.0, 2.0], [0.0; 2], CounterClockwise).unwrap(),
            0.25,
        ),
        (
            Curve::arc([2.0, 0.0], [0.0, 2.0], [0.0; 2], Clockwise).unwrap(),
            -0.75,
        ),
        (
            Curve::arc([2.0, 0.0], [-2.0, 0.0], [0.0; 2], Clockwise).unwrap(),
            -0.5,
        ),
        (
            Curve::arc([0.0, 2.0], [0.0, 2.0], [0.0; 2], Clockwise).unwrap(),
            -1.0,
        ),
        (
            Curve::arc_through([2.0, 0.0], [-2.0, 0.0], [0.0, 2.0]).unwrap(),
            -0.75,
        ),
        (
            Curve::arc_through([2.0, 0.0], [1.2, 1.6], [0.0, 2.0]).unwrap(),
            0.25,
        ),
        (quarter, 0.25),
    ];
    for (arc, turns) in cases {
        assert_close(arc.length(), 2.0 * TAU * f64::abs(turns), 1e-15);
        for t in [0.0, 0.3, 0.9] {
            assert_close(distance(arc.point(t), [0.0; 2]), 2.0, 1e-15);
            assert_close(arc.curvature(t), 0.5_f64.copysign(turns), 2e-15);
        }
    }
    let flat = Curve::arc_through([-1.0, 0.0], [0.0, 1e-9], [1.0, 0.0]).unwrap();
    assert_close(flat.point(0.5)[1], 1e-9, 1e-14);
}

#[test]
fn an_arc_forgives_typed_digits_and_no_more() {
    let arc = Curve::arc([2.0, 0.0], [1.0, 1.73205], [0.0; 2], CounterClockwise).unwrap();
    assert_eq!(arc.point(1.0), [1.0, 1.73205]);
    assert_close(arc.curvature(0.0), arc.curvature(0.7), 1e-15);
    let refused = Curve::arc([2.0, 0.0], [1.0, 1.73], [0.0; 2], CounterClockwise).unwrap_err();
    assert!(
        refused
            .to_string()
            .contains("2 and 1.99822421 from the centre (0, 0)"),
        "{refused}"
    );
    let off = Curve::elliptic_arc([2.0, 0.0], [0.0, 1.1], [0.0; 2], [2.0, 1.0], 0.0, Clockwise);
    assert!(matches!(
        off,
        Err(CurveError::OffEllipse { at: [0.0, 1.1], .. })
    ));
    assert!(Curve::arc([0.0; 2], [0.0; 2], [0.0; 2], Clockwise).is_err());
    assert_eq!(
        Curve::arc_through([0.0; 2], [0.1, 0.2], [0.3, 0.6]),
        Err(CurveError::Collinear)
    );
    assert!(matches!(
        Curve::circle([0.0; 2], -1.0),
        Err(CurveError::NotPositive { .. })
    ));
    assert!(matches!(
        Curve::circle([0.0; 2], f64::NAN),
        Err(CurveError::NotFinite { .. })
    ));
    assert!(matches!(
        Curve::bezier(&[[0.0; 2]]),
        Err(CurveError::PointCount { .. })
    ));
    assert!(matches!(
        Curve::bezier(&[[1.0; 2]; 3]),
        Err(CurveError::NoLength { .. })
    ));
}

#[test]
fn a_formula_is_tabulated_to_rounding() {
    for degrees in [40.0_f64, 90.0, 270.0, 330.0] {
        let (opening, curve) = (degrees.to_radians(), droplet(degrees.to_radians()));
        for step in 0..=1000 {
            let t = f64::from(step) / 1000.0;
            let (point, velocity) = droplet_formula(opening, t);
            assert!(
                distance(curve.point(t), point) < 1e-15,
                "{degrees} {t}: {:e}",
                distance(curve.point(t), point)
            );
            assert!(
                distance(curve.velocity(t), velocity) < 8e-15,
                "{degrees} {t}: {:e}",
                distance(curve.velocity(t), velocity)
            );
        }
        assert_near(
            curve.offset(End::Start, 1e-60),
            droplet_formula(opening, 1e-60).0,
            2e-15,
        );
    }
    let gear = polar(|angle| {
        (
            1.0 + 0.05 * (200.0 * angle).cos(),
            -10.0 * (200.0 * angle).sin(),
        )
    });
    for step in 0..1000 {
        let t = f64::from(step) / 1000.0;
        assert_close(
            distance(gear.point(t), [0.0; 2]),
            1.0 + 0.05 * (200.0 * TAU * t).cos(),
            1e-13,
        );
    }
}

#[test]
fn a_narrow_bump_between_the_samples_is_kept() {
    let bump = |t: f64| 1e-3 * (-((t - 0.3137) / 2e-4).powi(2)).exp();
    let curve = formula(
        |t| ([t, bump(t)], [1.0, -2.0 * (t - 0.3137) / 4e-8 * bump(t)]),
        [0.0, 1.0],
    );
    assert_close(curve.bounds()[1][1], 1e-3, 1e-10);
}

#[test]
fn singular_ends_get_a_regular_parameter() {
    type Residual = fn(Point) -> f64;
    let cases: [(Curve, Residual, f64); 9] = [
        (
            formula(
                |t| ([t * t, t.powi(4)], [2.0 * t, 4.0 * t.powi(3)]),
                [0.0, 1.0],
            ),
            |[x, y]| y - x * x,
            1e-15,
        ),
        (
            formula(|t| ([t * t, t.powi(3)], [2.0 * t, 3.0 * t * t]), [1.0, 0.0]),
            |[x, y]| y - x.powf(1.5),
            1e-15,
        ),
        (
            formula(|t| ([t, t.sqrt()], [1.0, 0.5 / t.sqrt()]), [0.0, 1.0]),
            |[x, y]| x - y * y,
            1e-15,
        ),
        (
            formula(|t| ([t, t.cbrt()], [1.0, t.cbrt() / (3.0 * t)]), [0.0, 1.0]),
            |[x, y]| x - y.powi(3),
            2e-15,
        ),
        (
            formula(
                |t| ([t, t * t.sqrt()], [1.0, 1.5 * t / t.sqrt()]),
                [0.0, 1.0],
            ),
            |[x, y]| y - x.powf(1.5),
            1e-15,
        ),
        (
            formula(
                |t| ([t, (1.0 - t * t).sqrt()], [1.0, -t / (1.0 - t * t).sqrt()]),
                [-1.0, 1.0],
            ),
            |[x, y]| x.hypot(y) - 1.0,
            1e-12,
        ),
        (
            formula(
                |t| {
                    (
                        [t.cos().powi(3), t.sin().powi(3)],
                        [-t.cos(), t.sin()].map(|v| 1.5 * v * (2.0 * t).sin()),
                    )
                },
                [0.0, FRAC_PI_2],
            ),
            |[x, y]| x.powf(2.0 / 3.0) + y.powf(2.0 / 3.0) - 1.0,
            1e-13,
        ),
        (
            formula(
                |t| ([t - t.sin(), 1.0 - t.cos()], [1.0 - t.cos(), t.sin()]),
                [0.0, PI],
            ),
            |[x, y]| 2.0 * (0.5 * y).sqrt().asin() - (y * (2.0 - y)).sqrt() - x,
            1e-13,
        ),
        (
            Curve::bezier(&[[0.0; 2], [0.0; 2], [1.0 / 3.0, 0.0], [1.0; 2]]).unwrap(),
            |[x, y]| y - x.powf(1.5),
            1e-15,
        ),
    ];
    for (index, (curve, residual, tolerance)) in cases.iter().enumerate() {
        for t in [0.0, 1.0] {
            let speed = distance(curve.velocity(t), [0.0; 2]) / curve.length();
            assert!((0.1..10.0).contains(&speed), "case {index}: speed {speed}");
        }
        for t in [1e-6, 1e-3, 0.1, 0.5, 0.7, 0.9] {
            assert!(
                residual(curve.point(t)).abs() < *tolerance,
                "case {index} at {t}: {:e}",
                residual(curve.point(t))
            );
        }
    }
    let both = Curve::bezier(&[[0.0; 2], [0.0; 2], [1.0, 1.0], [3.0, 0.0], [3.0, 0.0]]).unwrap();
    let [leaving, arriving] = [0.0, 1.0].map(|t| both.velocity(t));
    assert_close(leaving[1] / leaving[0], 1.0, 1e-14);
    assert_close(arriving[1] / arriving[0], -0.5, 1e-14);
}

#[test]
fn straight_curves_become_lines() {
    assert!(
        Curve::bezier(&[[0.0; 2], [0.0; 2], [3.0, 1.0], [3.0, 1.0]])
            .unwrap()
            .is_straight()
    );
    assert!(
        formula(
            |t| ([t.powi(3), 2.0 * t.powi(3)], [3.0 * t * t, 6.0 * t * t]),
            [-1.0, 1.0]
        )
        .is_straight()
    );
    let wave = formula(
        |t| {
            (
                [t, 1e-3 * (256.0 * PI * t).sin()],
                [1.0, 0.256 * PI * (256.0 * PI * t).cos()],
            )
        },
        [0.0, 1.0],
    );
    assert!(!wave.is_straight());
}

#[test]
fn faults_inside_a_formula_are_refused_with_their_place() {
    let refuse = |function: &dyn Fn(f64) -> (Point, Point)| {
        Curve::parametric(function, [-1.0, 1.0]).unwrap_err()
    };
    for place in [0.0, 0.5, 0.3137, -0.9993, 0.2501] {
        for slope in [1.0, 1e-4] {
            let error = refuse(&|t| {
                (
                    [t, t * t + slope * (t - place).abs()],
                    [1.0, 2.0 * t + slope * (t - place).signum()],
                )
            });
            assert!(
                matches!(error, CurveError::Kink { t, .. } if (t - place).abs() < 1e-6),
                "{place}, {slope}: {error}"
            );
        }
        let error = refuse(&|t| {
            (
                [(t - place).powi(2), (t - place).powi(3)],
                [2.0 * (t - place), 3.0 * (t - place).powi(2)],
            )
        });
        assert!(
            matches!(error, CurveError::Cusp { t, .. } if (t - place).abs() < 1e-6),
            "{place}: {error}"
        );
        let error = refuse(&|t| ([t, t * t + f64::from(t > place)], [1.0, 2.0 * t]));
        assert!(
            matches!(error, CurveError::Jump { t, .. } if (t - place).abs() < 1e-6),
            "{place}: {error}"
        );
        let error = refuse(&|t| ([t, 1.0 / (t - place)], [1.0, -(t - place).powi(-2)]));
        assert!(
            !matches!(error, CurveError::NoLength { .. }),
            "{place}: {error}"
        );
        let root = |t: f64| (t - place).abs().sqrt();
        refuse(&|t| ([t, root(t)], [1.0, 0.5 * (t - place).signum() / root(t)]));
    }
    assert!(matches!(
        refuse(&|t| ([t, t.ln()], [1.0, 1.0 / t])),
        CurveError::Undefined { t: -1.0 }
    ));
    assert!(matches!(
        refuse(&|t| ([t, t * t], [1.0, t])),
        CurveError::Jump { .. }
    ));
    assert!(matches!(
        refuse(&|_| ([1.0, 2.0], [0.0; 2])),
        CurveError::NoLength { .. }
    ));
    assert!(matches!(
        refuse(&|t| ([t, (1e5 * t).sin()], [1.0, 1e5 * (1e5 * t).cos()])),
        CurveError::Unresolved { .. }
    ));
    let cusp = Curve::bezier(&[[0.0; 2], [1.0, 1.0], [0.0, 1.0], [1.0, 0.0]]).unwrap_err();
    assert_eq!(
        cusp.to_string(),
        "the curve has a cusp, or comes to a stop, at (0.5, 0.75), where t = 0.5"
    );
    assert!(matches!(
        Curve::bezier(&[[0.0; 2], [2.0, 0.0], [1.0, 0.0]]),
        Err(CurveError::Cusp { .. })
    ));
}

#[test]
fn a_jump_in_curvature_is_no_fault() {
    let curve = formula(|t| ([t, t * t.abs()], [1.0, 2.0 * t.abs()]), [-0.7, 1.0]);
    for t in [0.1, 0.41, 0.412, 0.9] {
        let [x, y] = curve.point(t);
        assert!((y - x * x.abs()).abs() < 1e-15);
    }
}

#[test]
fn only_an_analytic_continuation_continues() {
    let line = Curve::line([0.0; 2], [0.1, 0.3]);
    assert!(line.continues(&Curve::line([0.1, 0.3], [0.7, 2.1])));
    assert!(!line.continues(&Curve::line([0.1, 0.3], [0.7, 2.1 + 1e-11])));
    assert!(
        !line.continues(&line.reversed()) && !line.continues(&Curve::line([0.2, 0.6], [0.7, 2.1]))
    );

    let arc = |start, end, center| Curve::arc(start, end, center, CounterClockwise).unwrap();
    let first = arc([70.0, -20.0], [82.0, 16.0], [70.0, 0.0]);
    assert!(first.continues(&arc([82.0, 16.0], [70.0, 20.0], [70.0, 0.0])));
    assert!(first.continues(&Curve::arc_through([82.0, 16.0], [70.0, 20.0], [50.0, 0.0]).unwrap()));
    assert!(
        !first.continues(&arc([82.0, 16.0], [76.0, 18.0], [76.0, 8.0]))
            && !first.continues(&first.reversed())
    );
    assert!(!Curve::line([0.0, -20.0], [70.0, -20.0]).continues(&first));

    let star = polar(|angle| (1.0 + 0.3 * (5.0 * angle).cos(), -1.5 * (5.0 * angle).sin()));
    let ellipse = Curve::ellipse([3.0, 1.0], [2.0, 1.0], 0.4).unwrap();
    for closed in [star.reversed(), star, ellipse.reversed(), ellipse] {
        assert!(closed.continues(&closed));
    }
    // The first is smooth at its tip but for its curvature's slope, and the second but for its fifth derivative.
    let fifth = polar(|angle| {
        (
            1.0 + 0.1 * (0.5 * angle).sin().powi(5),
            0.25 * (0.5 * angle).sin().powi(4) * (0.5 * angle).cos(),
        )
    });
    for closed in [droplet(0.999 * PI), droplet(FRAC_PI_2), fifth] {
        assert!(!closed.continues(&closed));
    }
}

#[test]
fn a_transformed_curve_has_the_transformed_points() {
    let map = |[x, y]: Point| [2.0 * x + 0.5 * y + 7.0, 0.25 * x - y - 3.0];
    for curve in gallery([0.0; 2]) {
        let image = curve.transformed([[2.0, 0.5], [0.25, -1.0]], [7.0, -3.0]);
        for t in [0.0, 0.2, 0.7, 1.0] {
            assert_near(image.point(t), map(curve.point(t)), 2e-15);
        }
    }
}

#[test]
fn the_parts_of_an_edge_trace_it() {
    let arch = [[1.0, 0.0], [1.2, 1.0], [0.3, 2.0], [0.0, 0.0]];
    let stalled = [[1.0, 0.0], [1.0, 0.0], [0.5, 1.0], [0.0, 0.0]];
    let closed_by_line = [
        Curve::rational_bezier(&arch, &[1.0, 3.0, 0.5, 1.0]),
        Curve::bezier(&stalled),
        Curve::arc_through([1.0, 0.0], [0.5, 0.3], [0.0, 0.0]),
    ];
    let loops = closed_by_line
        .map(|curve| sgn_mesh::Loop::new([curve.unwrap(), Curve::line([0.0; 2], [1.0, 0.0])]));
    let closed = [
        Curve::ellipse([0.3, 0.1], [1.0, 0.2], 0.5).unwrap(),
        crate::droplet(2.0),
    ];
    for outline in loops
        .into_iter()
        .chain(closed.map(|curve| sgn_mesh::Loop::new([curve])))
    {
        let whole = sgn_mesh::Region::bounded([outline.named("rim")]).unwrap();
        let (stops, edges) = ([0.0, 1e-5, 0.25, 0.8, 1.0], 0..whole.edges().len());
        let split =
            whole.split(edges.flat_map(|edge| [0.8, 0.25, 1.0, 1e-5, 0.25].map(|t| (edge, t))));
        assert_eq!(
            (split.edges().len(), split.names()),
            (4 * whole.edges().len(), vec!["rim"])
        );
        for (index, part) in split.edges().iter().enumerate() {
            let (edge, from, to) = (
                &whole.edges()[index / 4],
                stops[index % 4],
                stops[index % 4 + 1],
            );
            assert_eq!(part.source(), edge.source());
            assert_eq!(
                part.curve().end(),
                split.edges()[split.next(index)].curve().start()
            );
            for s in [0.0, 1e-9, 0.3, 0.5, 0.9, 1.0] {
                let t = from + s * (to - from);
                assert!(distance(part.curve().point(s), edge.curve().point(t)) < 1e-14);
                let velocity = edge.curve().velocity(t).map(|x| x * (to - from));
                assert!(
                    distance(part.curve().velocity(s), velocity) < 1e-13,
                    "part {index} at {s}"
                );
            }
        }
    }
}
