//! Data with kinks and steps inside an edge, against the same problem with vertices put there by hand.

use std::f64::consts::PI;

use sgn_solve::{
    BoundaryPoint, Condition, Curve, Loop, Material, Options, Plane, Point, Problem, Region,
    Solution, Turn, Value, WarningKind, plan, solve, solve_cases,
};

const TOLERANCE: f64 = 1e-9;

fn pressure(function: impl Fn(BoundaryPoint) -> f64 + Send + Sync + 'static) -> Condition {
    Condition::pressure(Value::function("load", function))
}

/// A clamped square with these further loops, and a vertex on its bottom edge at each of `stops`.
/// The parts of that edge are called "0", "1" and so on.
fn plate(stops: &[f64], holes: Option<Loop>) -> Problem {
    let bottom = [0.0].iter().chain(stops).map(|&x| [x, 0.0]);
    let points: Vec<Point> = bottom.chain([[1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]).collect();
    let names = (0..=stops.len())
        .map(|part| part.to_string())
        .chain(["", "wall", ""].map(String::from));
    let region = Region::bounded(
        [Loop::polygon(points).with_names(names)]
            .into_iter()
            .chain(holes),
    )
    .unwrap();
    let mut problem = Problem::new(
        region,
        Material::from_young(1.0, 0.3, Plane::Stress).unwrap(),
    );
    problem
        .apply("wall", Condition::displacement(0.0, 0.0))
        .unwrap();
    problem
}

fn loaded(
    mut problem: Problem,
    conditions: impl IntoIterator<Item = (&'static str, Condition)>,
) -> Problem {
    for (name, condition) in conditions {
        problem.apply(name, condition).unwrap();
    }
    problem
}

fn solved(problem: &Problem) -> Solution {
    let solution = solve(problem, &Options::with_tolerance(TOLERANCE)).unwrap();
    assert!(solution.meets_tolerance(), "{:?}", solution.warnings());
    solution
}

/// The `x` of each vertex that was added to the plate's bottom edge.
fn added(solution: &Solution) -> Vec<f64> {
    let parts = solution
        .region()
        .edges()
        .iter()
        .filter(|edge| edge.name() == Some("0"));
    parts.skip(1).map(|edge| edge.curve().start()[0]).collect()
}

#[track_caller]
fn assert_same(found: &Solution, expected: &Solution, kink: Point) {
    assert!((found.energy().unwrap() / expected.energy().unwrap() - 1.0).abs() < 2.0 * TOLERANCE);
    for [x, y] in [
        [1e-6, 0.0],
        [-1e-6, 0.0],
        [0.0, 1e-5],
        [0.01, 0.02],
        [-0.1, 0.2],
    ] {
        let [a, b] = [found, expected]
            .map(|solution| solution.sample([kink[0] + x, kink[1] + y]).stress.unwrap());
        assert!(
            (0..3).all(|part| (a[part] - b[part]).abs() < 100.0 * TOLERANCE),
            "{a:?} is not {b:?} at {x}, {y}"
        );
    }
}

#[test]
fn a_jump_in_the_value_or_in_a_derivative_gets_a_vertex() {
    for (power, at) in [(0, 0.3), (0, 0.5), (1, 0.3), (1, 0.25), (2, 0.3), (3, 0.61)] {
        let ramp = move |point: BoundaryPoint| (point.x - at).powi(power);
        let whole = pressure(move |point| if point.x > at { ramp(point) } else { 0.0 });
        let found = solved(&loaded(plate(&[], None), [("0", whole)]));
        let [vertex] = added(&found)[..] else {
            panic!("{:?} for the power {power}", added(&found))
        };
        assert!(
            (vertex - at).abs().powi(power.max(1)) < 1e-13,
            "{vertex} for the power {power}"
        );
        assert!(
            found
                .warnings()
                .iter()
                .any(|warning| warning.kind() == WarningKind::RoughData)
        );
        assert_same(
            &found,
            &solved(&loaded(plate(&[at], None), [("1", pressure(ramp))])),
            [at, 0.0],
        );
    }
}

#[test]
fn a_pin_bears_on_half_of_its_bore() {
    let (center, radius) = ([0.5, 0.45], 0.2);
    let circle = || Some(Loop::circle(center, radius).unwrap().named("bore"));
    let halves = |from: Point, to: Point| {
        let arc = |from, to| Curve::arc(from, to, center, Turn::CounterClockwise).unwrap();
        Some(Loop::new([arc(from, to), arc(to, from)]).with_names(["bore", ""]))
    };
    let found = solved(&loaded(
        plate(&[], circle()),
        [("bore", pressure(|point| (-point.nx).max(0.0)))],
    ));
    let expected = loaded(
        plate(&[], halves([0.5, 0.25], [0.5, 0.65])),
        [("bore", pressure(|point| -point.nx))],
    );
    assert_same(&found, &solved(&expected), [0.5, 0.65]);
    assert!((found.reactions()[0].force[0] + 0.5 * PI * radius).abs() < 100.0 * TOLERANCE);

    // One of these steps is at the circle's own vertex.
    let found = solved(&loaded(
        plate(&[], circle()),
        [("bore", pressure(|point| f64::from(point.ny < 0.0)))],
    ));
    let expected = loaded(
        plate(&[], halves([0.7, 0.45], [0.3, 0.45])),
        [("bore", Condition::pressure(1.0))],
    );
    let expected = solved(&expected);
    assert!((found.energy().unwrap() / expected.energy().unwrap() - 1.0).abs() < 2.0 * TOLERANCE);
}

#[test]
fn hertz_pressure_has_its_resultant() {
    let load = pressure(|point| (1.0 - ((point.x - 0.4) / 0.1).powi(2)).max(0.0).sqrt());
    let solution = solve(
        &loaded(plate(&[], None), [("0", load)]),
        &Options::with_tolerance(1e-7),
    )
    .unwrap();
    assert!(solution.meets_tolerance(), "{:?}", solution.warnings());
    assert_eq!(added(&solution).len(), 2);
    assert!((solution.reactions()[0].force[1] / (-0.05 * PI) - 1.0).abs() < 1e-6);
}

#[test]
fn close_kinks_and_those_of_every_load_case_are_found() {
    let loads = [
        pressure(|point| ((point.x - 0.3) / 1e-3).clamp(0.0, 1.0)),
        pressure(|point| (point.x - 0.3).max(0.0).powi(2) + (point.x - 0.999).abs()),
    ];
    let problems = loads.map(|load| loaded(plate(&[], None), [("0", load)]));
    let solutions = solve_cases(&problems, &Options::with_tolerance(1e-4)).unwrap();
    let found = added(&solutions[1]);
    assert_eq!(found.len(), 3, "{found:?}");
    assert!(
        found
            .iter()
            .zip([0.3, 0.301, 0.999])
            .all(|(x, exact)| (x - exact).abs() < 1e-12),
        "{found:?}"
    );
}

#[test]
fn smooth_and_noisy_data_are_left_alone() {
    let loads = [
        pressure(|point| (150.0 * point.x).sin()),
        pressure(|point| (-((point.x - 0.3) / 2e-4).powi(2)).exp()),
        pressure(|point| ((point.x - 0.3) / 1e-6).tanh()),
        pressure(|point| point.x.sqrt()),
        pressure(|point| (1e5 + point.x.sin()) - 1e5),
    ];
    for (index, load) in loads.into_iter().enumerate() {
        let plan = plan(
            &loaded(plate(&[], None), [("0", load)]),
            &Options::with_tolerance(1e-6),
        )
        .unwrap();
        let adds = |warning: &sgn_solve::Warning| warning.to_string().contains("was added");
        assert!(
            !plan.warnings.iter().any(adds),
            "load {index}: {:?}",
            plan.warnings
        );
    }
}

#[test]
fn a_plan_refers_to_the_given_edges() {
    let problem = loaded(
        plate(&[], None),
        [("0", pressure(|point| (point.x - 0.3).abs()))],
    );
    let plan = plan(&problem, &Options::default()).unwrap();
    assert_eq!(
        plan.corners
            .iter()
            .map(|corner| corner.edge)
            .collect::<Vec<_>>(),
        [0, 1, 2, 3]
    );
    for edge in 0..4 {
        let widths = plan
            .panels
            .iter()
            .filter(|panel| panel.edge() == edge)
            .map(|panel| panel.width());
        assert!((widths.sum::<f64>() - 1.0).abs() < 1e-14);
    }
    assert!(
        plan.warnings[0].to_string().ends_with("at (0.3, 0)"),
        "{:?}",
        plan.warnings
    );
}
