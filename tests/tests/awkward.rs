//! Awkward but legitimate problems, against exact solutions: the tolerance is kept, or the solution
//! says that it is not, and the error estimate is honest either way.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use num_complex::Complex64;
use sgn_solve::{
    Condition, Curve, Loop, Material, Options, Plane, Point, Problem, Region, Solution, Value,
    solve,
};
use sgn_tests::classics::williams;
use sgn_tests::exact::Field;

/// Whether an edge's directions are `x` and `y`, and along which of them it is held.
type Held = (bool, [bool; 2]);

const CLAMPED: Held = (true, [true; 2]);
const LOADED: Held = (true, [false; 2]);
const MIXED: [Held; 6] = [
    CLAMPED,
    LOADED,
    (false, [true, false]),
    LOADED,
    (true, [true, false]),
    (false, [false, true]),
];

fn material(poisson: f64) -> Material {
    Material::from_young(1.0, poisson, Plane::Strain).unwrap()
}

/// A smooth field with a pole at `origin`, whose stress is of order one at the distance `length`.
fn pole(poisson: f64, origin: Point, length: f64) -> Field {
    let strengths = [Complex64::new(0.3, 0.1), Complex64::new(-0.2, 0.4)];
    Field::with_poles(material(poisson), origin, length, vec![(origin, strengths)])
}

/// Solves for `field` with the edges held in turn as `pattern` says, its last entry repeated, and
/// checks all that the solution claims.
#[track_caller]
fn check(region: &Region, field: &Field, pattern: &[Held], tolerance: f64) -> Solution {
    let mut problem = Problem::new(region.clone(), field.material);
    for edge in 0..region.edges().len() {
        let (is_cartesian, held) = pattern[edge.min(pattern.len() - 1)];
        problem
            .set_condition(edge, field.condition(is_cartesian, held))
            .unwrap();
    }
    check_claims(&problem, field, tolerance)
}

#[track_caller]
fn check_claims(problem: &Problem, field: &Field, tolerance: f64) -> Solution {
    let solution = solve(problem, &Options::with_tolerance(tolerance)).unwrap();
    let (misfit, estimate) = (field.misfit(&solution, false), solution.error_estimate());
    assert!(
        misfit.displacement <= 10.0 * estimate,
        "{misfit:?} was estimated as {estimate:e}"
    );
    let is_kept =
        misfit.displacement <= tolerance && misfit.stress <= (100.0 * tolerance).max(1e-11);
    assert!(
        is_kept || !solution.meets_tolerance(),
        "{misfit:?} at the tolerance {tolerance:e}"
    );
    solution
}

#[track_caller]
fn assert_met(solution: &Solution) {
    assert!(solution.meets_tolerance(), "{:?}", solution.warnings());
}

/// Recovers a pole's field under mixed conditions.
#[track_caller]
fn assert_recovers(loops: impl IntoIterator<Item = Loop>, origin: Point, length: f64) {
    let region = Region::bounded(loops).unwrap();
    assert_met(&check(&region, &pole(0.3, origin, length), &MIXED, 1e-8));
}

#[track_caller]
fn assert_stress(problem: &Problem, tolerance: f64, at: Point, part: usize, expected: f64) {
    let solution = solve(problem, &Options::with_tolerance(tolerance)).unwrap();
    assert_met(&solution);
    let found = solution.sample(at).stress.unwrap()[part];
    assert!(
        (found / expected - 1.0).abs() <= 100.0 * tolerance,
        "{found} is not {expected}"
    );
}

fn rectangle([left, bottom]: Point, [right, top]: Point) -> Loop {
    Loop::polygon([[left, top], [left, bottom], [right, bottom], [right, top]])
}

fn square() -> Loop {
    rectangle([0.0; 2], [1.0; 2])
}

fn circle(center: Point, radius: f64) -> Loop {
    Loop::circle(center, radius).unwrap()
}

fn lines(points: &[Point]) -> impl Iterator<Item = Curve> {
    points.windows(2).map(|pair| Curve::line(pair[0], pair[1]))
}

const ELL: [Point; 6] = [
    [0.0, 2.0],
    [0.0, 0.0],
    [2.0, 0.0],
    [2.0, 1.0],
    [1.0, 1.0],
    [1.0, 2.0],
];

#[test]
fn thin_gaps() {
    assert_recovers(
        [square(), circle([0.4, 0.25], 0.25 - 1e-5)],
        [0.4, 0.3],
        0.2,
    );
    assert_recovers(
        [
            square(),
            circle([0.3, 0.5], 0.2 - 1e-5),
            circle([0.7, 0.5], 0.2),
        ],
        [0.3, 0.5],
        0.2,
    );
    assert_recovers(
        [
            square(),
            Loop::polygon([[0.5, 1e-4], [0.7, 0.5], [0.3, 0.5]]),
        ],
        [0.5, 0.35],
        0.12,
    );
}

#[test]
fn tiny_edges_and_holes() {
    let cut = 1.0 - 1e-4;
    assert_recovers(
        [Loop::polygon([
            [0.0, 1.0],
            [0.0, 0.0],
            [1.0, 0.0],
            [1.0, cut],
            [cut, 1.0],
        ])],
        [1.3, 0.4],
        0.3,
    );
    assert_recovers([square(), circle([0.3, 0.4], 1e-4)], [1.3, 0.4], 0.3);
}

#[test]
fn angles_near_nothing_and_a_half_turn() {
    assert_recovers(
        [Loop::polygon([[1.0, -0.01], [1.0, 0.01], [0.0, 0.0]])],
        [0.5, 0.7],
        0.7,
    );
    for rise in [1e-3, -1e-8] {
        let roof = [
            [0.0, 1.0],
            [0.0, 0.0],
            [1.0, 0.0],
            [1.0, 1.0],
            [0.5, 1.0 + rise],
        ];
        assert_recovers([Loop::polygon(roof)], [1.3, 0.4], 0.3);
    }
}

#[test]
fn fillets_tangent_arcs_and_splines() {
    let arc = |start, through, end| Curve::arc_through(start, through, end).unwrap();
    let radius = 1e-3;
    let (from, to) = ([1.0 + radius, 1.0], [1.0, 1.0 + radius]);
    let fillet = arc(from, [1.0 + radius * (1.0 - FRAC_1_SQRT_2); 2], to);
    let rest = [to, ELL[5], ELL[0], ELL[1], ELL[2], ELL[3], from];
    let region = Region::bounded([Loop::new(lines(&rest).chain([fillet]))]).unwrap();
    let field = pole(0.3, [1.5; 2], 0.5);
    assert_met(&check(&region, &field, &MIXED, 1e-8));

    let base = [[1.0, 0.0], [0.0, 0.0], [0.0, -2.0], [4.0, -2.0], [4.0, 1.0]];
    let ogee = [
        arc(base[4], [3.0, 2.0], [2.0, 1.0]),
        arc([2.0, 1.0], [1.6, 0.2], base[0]),
    ];
    assert_recovers([Loop::new(lines(&base).chain(ogee))], [5.0, 0.0], 1.0);
    let spline = Curve::bezier(&[base[4], [2.0, 3.0], [2.5, -1.0], [2.0, 1.0], base[0]]).unwrap();
    assert_recovers([Loop::new(lines(&base).chain([spline]))], [5.0, 0.0], 1.0);
}

/// The condensation of a thin tip has a false limit close to its first guess.
#[test]
fn thin_free_tips() {
    for (degrees, tolerance) in [(6.0_f64, 1e-4), (6.0, 1e-8), (8.0, 1e-6), (4.0, 1e-7)] {
        let tip = Loop::polygon([[0.0; 2], [1.0, 0.0], [1.0, degrees.to_radians().tan()]]);
        let mut problem = Problem::new(Region::bounded([tip]).unwrap(), material(0.3));
        problem.apply_everywhere(Condition::stress(1.0, -0.4, 0.3));
        assert_stress(&problem, tolerance, [1e-5, 0.0], 0, 1.0);
    }
}

/// Two arcs that meet at a few degrees, and part quickly.
#[test]
fn a_horn() {
    let arc = |start, through, end| Curve::arc_through(start, through, end).unwrap();
    let sides = [
        arc([0.0; 2], [0.5, -0.14], [1.0, -0.6]),
        Curve::line([1.0, -0.6], [1.0, 0.6]),
        arc([1.0, 0.6], [0.5, 0.15], [0.0; 2]),
    ];
    let region = Region::bounded([Loop::new(sides)]).unwrap();
    assert!(region.angle(0) < 0.3, "{}", region.angle(0));
    for tolerance in [1e-4, 1e-8] {
        assert_met(&check(
            &region,
            &pole(0.3, [2.0, 0.0], 1.0),
            &[LOADED, CLAMPED, LOADED],
            tolerance,
        ));
    }
}

#[test]
fn far_off_tiny_and_huge_coordinates() {
    for (shift, scale) in [(1e4, 1.0), (0.0, 1e-20), (0.0, 1e20)] {
        let place = |point: Point| point.map(|x| shift + scale * x);
        assert_recovers(
            [Loop::polygon(ELL.map(place))],
            place([1.5; 2]),
            0.5 * scale,
        );
    }
}

#[test]
fn a_thin_wall_at_every_tolerance_and_poisson_ratio() {
    let region = Region::bounded([circle([0.0; 2], 1.0), circle([0.45, 0.0], 0.5)]).unwrap();
    for (poisson, tolerance) in [
        (0.3, 1e-3),
        (0.5, 1e-6),
        (0.4999999, 1e-8),
        (-0.9, 1e-10),
        (0.0, 1e-12),
    ] {
        assert_met(&check(
            &region,
            &pole(poisson, [0.5, 0.1], 0.4),
            &MIXED,
            tolerance,
        ));
    }
}

/// A cantilever under an end load, which magnifies errors by a power of its length.
#[test]
fn slender_beams_have_honest_estimates() {
    let field = Field::new(material(0.3), |z| {
        // Airy's function is 3 x y / 4 − x y³, which leaves the faces y = ±1/2 free.
        let (a, b) = (Complex64::new(0.0, 0.25), Complex64::new(0.0, -0.75));
        [
            a * z.powi(3),
            3.0 * a * z * z,
            6.0 * a * z,
            -2.0 * a * z.powi(3) + b * z,
            -6.0 * a * z * z + b,
        ]
    });
    assert!(
        field.stress([3.0, 0.5])[1..]
            .iter()
            .all(|part| part.abs() < 1e-13)
    );
    for (length, tolerance) in [(30.0, 1e-3), (30.0, 1e-8), (100.0, 1e-3)] {
        let outline = rectangle([0.0, -0.5], [length, 0.5]).with_names(["wall", "", "tip", ""]);
        let mut problem = Problem::new(Region::bounded([outline]).unwrap(), field.material);
        problem
            .apply("wall", field.condition(true, [true; 2]))
            .unwrap();
        let bending = Value::function("bending", |at| -6.0 * at.x * at.y);
        let shear = Value::function("shear", |at| 3.0 * at.y * at.y - 0.75);
        problem
            .apply("tip", Condition::traction(bending, shear))
            .unwrap();
        assert_met(&check_claims(&problem, &field, tolerance));
    }
}

#[test]
fn a_notch_of_one_degree() {
    let notch = williams(359.0);
    let solution = solve(&notch.problem, &Options::with_tolerance(1e-7)).unwrap();
    assert_met(&solution);
    let tip = solution
        .corners()
        .iter()
        .find(|corner| corner.angle > PI)
        .unwrap();
    for (found, exact) in [tip.k1, tip.k2].into_iter().zip(notch.factors) {
        assert!(
            (found.unwrap() / exact.unwrap() - 1.0).abs() < 1e-5,
            "{found:?} is not {exact:?}"
        );
    }
}

/// Jeffery's hoop stress in the thinnest part of a pressurised tube with an eccentric bore.
#[test]
fn eccentric_and_thin_tubes() {
    for (bore, offset) in [(0.5, 0.499), (0.99, 0.0), (0.98, 0.01)] {
        let loops = [
            circle([0.0; 2], 1.0),
            circle([offset, 0.0], bore).named("bore"),
        ];
        let mut problem = Problem::new(Region::bounded(loops).unwrap(), material(0.3));
        problem.apply("bore", Condition::pressure(1.0)).unwrap();
        let (square, reach) = (bore * bore, bore + offset);
        let wall = (1.0 - reach) * (1.0 + reach);
        let hoop = 2.0 * (wall + 2.0 * square) / ((1.0 + square) * wall) - 1.0;
        assert_stress(&problem, 1e-7, [reach, 0.0], 1, hoop);
    }
}

/// Inglis's stress at the tip of an elliptic hole.
#[test]
fn a_hole_a_thousand_times_as_long_as_wide() {
    let region = Region::exterior([Loop::ellipse([0.0; 2], [1.0, 1e-3], 0.0).unwrap()]).unwrap();
    for (poisson, tolerance) in [(0.3, 1e-4), (0.0, 1e-6)] {
        let problem =
            Problem::new(region.clone(), material(poisson)).with_far_field([0.0, 1.0, 0.0]);
        assert_stress(&problem, tolerance, [1.0, 0.0], 1, 2001.0);
    }
}

/// Kirsch's factor of three, which the edges change by the square of the radius.
#[test]
fn a_pinhole() {
    let plate = rectangle([-0.3, -0.6], [0.7, 0.4]).named("rim");
    let region = Region::bounded([plate, circle([0.0; 2], 1e-6)]).unwrap();
    let mut problem = Problem::new(region, material(0.3));
    problem
        .apply("rim", Condition::stress(1.0, 0.0, 0.0))
        .unwrap();
    // Rounding of the displacement, over the radius, puts the estimate for the stress at 1e-7.
    for tolerance in [1e-4, 3e-9] {
        assert_stress(&problem, tolerance, [0.0, 1e-6], 0, 3.0);
    }
    let solution = solve(&problem, &Options::with_tolerance(1e-9)).unwrap();
    let found = solution.sample([0.0, 1e-6]).stress.unwrap()[0];
    assert!((found / 3.0 - 1.0).abs() <= 1e-7, "{found} is not 3");
}
