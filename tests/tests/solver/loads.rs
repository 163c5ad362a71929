//! Body loads, springs and rigid edges on random parts, beside the peer, and in every way of solving.

use sgn_solve::{
    BodyLoad, Condition, Error, Freedom, LinearSolver, Options, RigidBody, Solution, solve,
    solve_cases,
};
use sgn_tests::manufactured::Manufactured;
use sgn_tests::random::{Part, Seeded};
use sgn_tests::references::{Reference, problem};

#[test]
fn random_parts_hold_polynomial_fields_under_their_body_loads_and_on_springs() {
    for (seed, degree, stiffness) in [
        (3, 8, None),
        (4, 0, Some([2.0, 0.5])),
        (6, 3, Some([300.0, 0.0])),
        (9, 5, None),
    ] {
        let part = Part::new(seed, seed % 2 == 0);
        let exact = Manufactured::new(part.material, degree, &mut Seeded(seed));
        let solution = solve(
            &exact.problem_on(&part, stiffness),
            &Options::with_tolerance(1e-7),
        )
        .unwrap();
        let misfit = exact.field().misfit(&solution, false);
        assert!(
            solution.meets_tolerance() && misfit.displacement < 1e-7 && misfit.stress < 1e-5,
            "seed {seed}: {misfit:?} {solution:?}"
        );
    }
}

#[test]
fn pins_bearings_springs_and_body_loads_agree_with_finite_elements_by_either_solver() {
    for name in ["pinned-lug", "heavy-bracket", "heated-bracket", "footing"] {
        for (solver, tolerance) in [(LinearSolver::Dense, 1e-9), (LinearSolver::Fast, 1e-6)] {
            let mut options = Options::with_tolerance(tolerance);
            options.linear_solver = solver;
            let (reference, solution) = (
                Reference::of(name),
                solve(&problem(name), &options).unwrap(),
            );
            assert!(
                reference.is_kept_by(&solution),
                "{name}, {solver:?}: {:?} {solution:?}",
                reference.errors(&solution)
            );
        }
    }
}

#[test]
fn load_cases_may_differ_in_body_loads_totals_and_the_loads_on_rigid_edges() {
    let (first, options) = (problem("footing"), Options::with_tolerance(1e-7));
    let mut second = first
        .clone()
        .with_thickness(3.0)
        .with_body_load(BodyLoad::default().with_spin([1.0, 1.0], 9.0));
    let [x, y, rotation] = [0.0, 4e5, -2e5].map(Freedom::Loaded);
    let column = RigidBody::new(x, y, rotation).about([2.0, 3.0]);
    second.apply("column", Condition::rigid(column)).unwrap();
    second.add("soil", Condition::force(1e5, 0.0)).unwrap();
    let together = solve_cases(&[first.clone(), second.clone()], &options).unwrap();
    let summary = |solution: &Solution| {
        let motion = &solution.rigid_motions()[0];
        let [ux, uy] = motion.displacement;
        [
            solution.energy().unwrap(),
            ux,
            uy,
            motion.rotation,
            solution.reactions()[0].moment,
        ]
    };
    for (problem, shared) in [&first, &second].into_iter().zip(&together) {
        let alone = summary(&solve(problem, &options).unwrap());
        for (alone, shared) in alone.into_iter().zip(summary(shared)) {
            assert!(
                (shared / alone - 1.0).abs() < 1e-5,
                "{shared} is not {alone}"
            );
        }
    }
    for (name, condition) in [
        ("soil", Condition::spring(1.0, 1.0)),
        ("column", Condition::rigid(RigidBody::pin())),
    ] {
        let mut other = first.clone();
        other.apply(name, condition).unwrap();
        let error = solve_cases(&[first.clone(), other], &options).unwrap_err();
        assert!(
            matches!(error, Error::DifferentCases { case: 1, .. }),
            "{error}"
        );
    }
}

#[test]
fn the_library_names_a_constant_that_the_material_lacks() {
    let load = BodyLoad::default().with_gravity([0.0, -1.0]);
    let error = solve(
        &problem("l-bracket").with_body_load(load),
        &Options::default(),
    )
    .unwrap_err();
    assert!(error.to_string().contains("`density`"), "{error}");
}
