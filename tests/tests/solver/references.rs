//! The problem files keep the promise of the tolerance.

use sgn_solve::{Condition, Formulation, Options, Problem, solve};
use sgn_tests::references::{JUNCTIONS, Reference, SMALL, problem};

fn check(name: &str, problem: &Problem, tolerance: f64) {
    let (reference, solution) = (
        Reference::of(name),
        solve(problem, &Options::with_tolerance(tolerance)).unwrap(),
    );
    assert!(
        reference.is_kept_by(&solution),
        "{name} at {tolerance:e}: {:?} {solution:?}",
        reference.errors(&solution)
    );
}

#[test]
fn every_small_problem_keeps_the_promise() {
    for name in SMALL {
        for tolerance in [1e-4, 1e-8, 1e-12] {
            check(name, &problem(name), tolerance);
        }
    }
}

#[test]
fn every_cracked_or_bonded_problem_keeps_the_promise() {
    for name in JUNCTIONS {
        for tolerance in [1e-4, 1e-7, 1e-10] {
            check(name, &problem(name), tolerance);
        }
    }
}

#[test]
fn the_lug_under_suction_matches_its_own_reference() {
    let mut lug = problem("lug");
    lug.apply("bore", Condition::pressure(-50.0)).unwrap();
    check("lug-suction", &lug, 1e-8);
}

#[test]
fn the_double_layer_solves_the_l_shape_with_few_unknowns() {
    let mut options = Options::with_tolerance(1e-13);
    options.formulation = Formulation::DoubleLayer;
    let solution = solve(&problem("l-shape"), &options).unwrap();
    assert!(
        Reference::of("l-shape").errors(&solution).displacement < 1e-12
            && solution.unknowns() <= 1500
    );
}
