//! Every support, load and way of solving works with cracks and with bonded materials.

use std::f64::consts::PI;

use num_complex::Complex64;
use sgn_solve::{
    BodyLoad, Condition, Crack, Curve, Edge, Freedom, LinearSolver, Loop, Options, Problem, Region,
    RigidBody, Solution, Turn, Value, solve, solve_cases,
};
use sgn_tests::exact::complex;
use sgn_tests::piecewise::classics::{material, rectangle};
use sgn_tests::piecewise::point;
use sgn_tests::references::{Reference, problem};

use super::{POINTS, agree, body, clamped, close, factors, halves, outline, pulled, solved, with};

fn bore() -> Loop {
    Loop::circle([2.3, 2.2], 0.35).unwrap().named("bore")
}

/// Each kind of support and load, for a plate with a bore.
fn loadings(problem: &Problem) -> Vec<Problem> {
    let rigid = |freedoms: [Freedom; 3]| {
        Condition::rigid(RigidBody::new(freedoms[0], freedoms[1], freedoms[2]))
    };
    let heat = Value::function("ramp", |at| 0.2 * at.x * at.y - at.y);
    let load = BodyLoad::default()
        .with_gravity([0.1, -0.5])
        .with_spin([1.0, 0.0], 0.4)
        .with_temperature(heat);
    vec![
        with(
            problem.clone(),
            [
                ("base", Condition::spring(8.0, 3.0)),
                ("bore", Condition::bearing(0.5, 2.0)),
            ],
        )
        .with_thickness(2.5),
        with(
            clamped(problem.clone()),
            [("right", Condition::resultant([1.0, 0.4], 0.7, None))],
        )
        .with_body_load(load),
        with(
            problem.clone(),
            [
                ("bore", Condition::rigid(RigidBody::pin())),
                (
                    "left",
                    rigid([
                        Freedom::Loaded(-1.0),
                        Freedom::Held(0.1),
                        Freedom::Loaded(0.3),
                    ]),
                ),
            ],
        ),
        with(
            problem.clone(),
            [
                ("left", Condition::force(-2.0, 0.0)),
                ("right", Condition::force(2.0, 0.0)),
            ],
        ),
    ]
}

#[track_caller]
fn moves_alike(found: &Solution, expected: &Solution, share: f64) {
    assert_eq!(found.rigid_motions().len(), expected.rigid_motions().len());
    for other in expected.rigid_motions() {
        let own = found
            .rigid_motions()
            .iter()
            .find(|own| own.name == other.name);
        let [own, other] = [own.unwrap(), other]
            .map(|each| [each.displacement[0], each.displacement[1], each.rotation]);
        close(own, other, share);
    }
}

#[test]
fn an_even_interface_changes_nothing_under_any_load() {
    let cut = loadings(&body(halves().into_iter().chain([bore()]), &[]));
    for (cut, plain) in cut.iter().zip(loadings(&body([outline(), bore()], &[]))) {
        let [cut, plain] = [cut, &plain].map(|problem| solved(problem, 1e-7));
        agree(&cut, &plain, &POINTS, 1e-7);
        moves_alike(&cut, &plain, 1e-6);
    }
}

#[test]
fn a_crack_in_one_piece_and_between_two_is_the_same_under_any_load() {
    let cracks: [&[_]; 1] = [&[[1.0, 1.5], [2.0, 1.5]]];
    let cut = loadings(&body(halves().into_iter().chain([bore()]), &cracks));
    for (cut, whole) in cut
        .iter()
        .zip(loadings(&body([outline(), bore()], &cracks)))
    {
        let [cut, whole] = [cut, &whole].map(|problem| solved(problem, 1e-6));
        agree(&cut, &whole, &POINTS, 1e-6);
        moves_alike(&cut, &whole, 1e-5);
        close(factors(&cut, [2.0, 1.5]), factors(&whole, [2.0, 1.5]), 1e-4);
    }
}

#[test]
fn each_piece_weighs_and_spins_by_its_own_density() {
    let problem = clamped(body(halves(), &[&[[0.0, 0.8], [1.0, 1.0]]]))
        .with_material("other", material(70.0, 0.2).with_density(5.0))
        .with_body_load(
            BodyLoad::default()
                .with_gravity([0.3, -1.0])
                .with_spin([1.0, 0.0], 0.5),
        )
        .with_thickness(2.0);
    let (mut force, mut moment) = (Complex64::ZERO, 0.0);
    for (mass, centre) in [(24.0, complex([2.0, 0.75])), (60.0, complex([2.0, 2.25]))] {
        let own = mass * (complex([0.3, -1.0]) + 0.25 * (centre - 1.0));
        force -= own;
        moment -= (centre.conj() * own).im;
    }
    let solution = solved(&problem, 1e-8);
    let reaction = &solution.reactions()[0];
    close(
        [reaction.force[0], reaction.force[1], reaction.moment],
        [force.re, force.im, moment],
        1e-6,
    );
}

#[test]
fn a_spinning_disc_of_two_materials_has_its_stress() {
    let (hub, rim) = (
        material(10.0, 0.3).with_density(2.0),
        material(70.0, 0.2).with_density(5.0),
    );
    let circle = |radius: f64| Loop::circle([0.0; 2], radius).unwrap();
    let region = Region::bounded([circle(2.0), circle(1.0).made_of("hub")]).unwrap();
    let problem = Problem::new(region, rim).with_material("hub", hub);
    let solution = solved(
        &problem.with_body_load(BodyLoad::default().with_spin([0.0; 2], 1.0)),
        1e-10,
    );
    // With u = a r + b / r + c r³, the radial stress is 2 (λ + μ) a − 2μ b / r² + (4λ + 6μ) c r².
    let [(hub_bulk, hub_c, hub_s), (bulk, c, s)] = [hub, rim].map(|own| {
        let lambda = own.mu() * (3.0 - own.kappa()) / (own.kappa() - 1.0);
        let c = -own.density().unwrap() / (8.0 * (lambda + 2.0 * own.mu()));
        (
            2.0 * (lambda + own.mu()),
            c,
            (4.0 * lambda + 6.0 * own.mu()) * c,
        )
    });
    // The free rim gives a = slope · b + shift, and the bond then gives b.
    let (slope, shift) = (0.5 * rim.mu() / bulk, -4.0 * s / bulk);
    let b = (hub_bulk * (shift + c - hub_c) + hub_s - bulk * shift - s)
        / (bulk * slope - 2.0 * rim.mu() - hub_bulk * (slope + 1.0));
    let a = slope * b + shift;
    let centre = hub_bulk * (a + b + c - hub_c);
    close(
        solution.sample([0.0; 2]).stress.unwrap(),
        [centre, centre, 0.0],
        1e-8,
    );
    close(
        solution.sample([2.0, 0.0]).displacement.unwrap(),
        [2.0 * a + 0.5 * b + 8.0 * c, 0.0],
        1e-10,
    );
}

#[test]
fn load_cases_match_their_own_solves() {
    let other = material(70.0, 0.2).with_density(5.0).with_expansion(0.01);
    let part = body(halves(), &[&[[0.0, 0.8], [1.0, 1.0]]]).with_material("other", other);
    let cases = [
        pulled(part.clone()),
        with(clamped(part.clone()), [("flaw", Condition::pressure(1e-6))]).with_thickness(3.0),
        clamped(part).with_body_load(
            BodyLoad::default()
                .with_gravity([0.0, 1.0])
                .with_temperature(-4.0),
        ),
    ];
    let together = solve_cases(&cases, &Options::with_tolerance(1e-6)).unwrap();
    for (case, solution) in cases.iter().zip(together) {
        let alone = solved(case, 1e-7);
        assert!(solution.meets_tolerance());
        close(
            [solution.energy().unwrap()],
            [alone.energy().unwrap()],
            1e-6,
        );
        close(
            factors(&solution, [1.0, 1.0]),
            factors(&alone, [1.0, 1.0]),
            1e-4,
        );
    }
}

#[test]
fn the_fast_solver_keeps_the_promise_and_agrees_with_the_dense_one() {
    let by = |problem: &Problem, solver| {
        let mut options = Options::with_tolerance(1e-5);
        options.linear_solver = solver;
        solve(problem, &options).unwrap()
    };
    for name in ["branched-crack", "slanted-crack", "butt-joint"] {
        let (reference, solution) = (Reference::of(name), by(&problem(name), LinearSolver::Fast));
        assert!(
            reference.is_kept_by(&solution),
            "{name}: {:?} {solution:?}",
            reference.errors(&solution)
        );
    }
    let part = body(
        halves().into_iter().chain([bore()]),
        &[&[[1.2, 1.0], [1.6, 1.9]]],
    )
    .with_material(
        "other",
        material(1e4, 0.2).with_density(5.0).with_expansion(0.01),
    );
    for problem in loadings(&part) {
        let [fast, dense] =
            [LinearSolver::Fast, LinearSolver::Dense].map(|solver| by(&problem, solver));
        assert!(fast.meets_tolerance() && dense.meets_tolerance());
        agree(&fast, &dense, &POINTS, 1e-5);
    }
}

/// A turned plate with a fillet, a pad and two cracks, with its coordinates rounded to this step.
fn filleted(step: f64) -> Problem {
    let place =
        |at| point(complex(at) * Complex64::cis(PI / 7.0)).map(|part| (part / step).round() * step);
    let line = |from, to| Edge::new(Curve::line(place(from), place(to)));
    let fillet = Curve::arc(
        place([2.5, 1.5]),
        place([2.0, 2.0]),
        place([2.5, 2.0]),
        Turn::Clockwise,
    );
    let plate = Loop::new([
        line([0.0, 0.0], [4.0, 0.0]).named("base"),
        line([4.0, 0.0], [4.0, 1.5]),
        line([4.0, 1.5], [2.5, 1.5]),
        Edge::new(fillet.unwrap()),
        line([2.0, 2.0], [2.0, 3.0]),
        line([2.0, 3.0], [0.0, 3.0]).named("top"),
        line([0.0, 3.0], [0.0, 0.0]).named("left"),
    ]);
    let pad = rectangle([3.0, 1.5], [3.7, 1.9]);
    let pad = Loop::polygon(Vec::from_iter(
        pad.edges().iter().map(|edge| place(edge.curve().start())),
    ));
    let root = complex([2.5, 2.0]) + Complex64::from_polar(0.5, 1.2 * PI);
    let cracks = [[point(root), [1.6, 1.3]], [[3.0, 1.5], [3.2, 1.5]]]
        .map(|ends| Crack::polyline(ends.map(place)));
    let region = Region::bounded([plate, pad.made_of("pad")])
        .unwrap()
        .with_cracks(cracks)
        .unwrap();
    let problem =
        Problem::new(region, material(10.0, 0.3)).with_material("pad", material(70.0, 0.2));
    with(
        problem,
        [
            ("base", Condition::roller()),
            ("left", Condition::roller()),
            ("top", Condition::pressure(-1.0)),
        ],
    )
}

#[test]
fn a_filleted_part_with_rounded_coordinates_gives_what_the_exact_one_does() {
    let [rounded, exact] = [4e-6, 2_f64.powi(-60)].map(|step| solved(&filleted(step), 1e-6));
    close([rounded.energy().unwrap()], [exact.energy().unwrap()], 1e-4);
    assert_eq!((rounded.tips().len(), exact.tips().len()), (2, 2));
    for (own, other) in rounded.tips().iter().zip(exact.tips()) {
        close(
            [own.k1, own.k2, own.t_stress.unwrap_or(0.0)],
            [other.k1, other.k2, other.t_stress.unwrap_or(0.0)],
            1e-3,
        );
    }
    let [own, other] = [&rounded, &exact].map(|solution| {
        let corners = solution.corners().iter().filter(|corner| corner.singular);
        let junctions = solution.junctions().iter().filter(|own| own.singular);
        (
            corners.count(),
            junctions.count(),
            solution.hot_spot().unwrap().von_mises.unwrap(),
        )
    });
    assert_eq!((own.0, own.1), (other.0, other.1));
    close([own.2], [other.2], 1e-3);
}
