//! Cracks and bonded materials, against closed forms and identities.

mod bonded;
mod cracks;
mod identities;
mod loads;
mod refusals;

use num_complex::Complex64;
use sgn_solve::{Condition, Crack, Loop, Options, Point, Problem, Region, Solution, Tip, solve};
use sgn_tests::exact::complex;
use sgn_tests::piecewise::Known;
use sgn_tests::piecewise::classics::{material, rectangle};
use sgn_tests::random::Seeded;

/// A solution that says it meets this tolerance.
#[track_caller]
fn solved(problem: &Problem, tolerance: f64) -> Solution {
    let solution = solve(problem, &Options::with_tolerance(tolerance)).unwrap();
    assert!(solution.meets_tolerance(), "{:?}", solution.warnings());
    solution
}

/// Every part of the promise holds against an exact field. The survey goes nearer to the vertices.
#[track_caller]
fn keeps_the_promise(known: &Known, tolerance: f64) -> Solution {
    let solution = solved(&known.problem, tolerance);
    let errors = known.errors(&solution, -4.5, &mut Seeded(1));
    assert!(
        errors.ratios(tolerance).all(|(_, ratio, _)| ratio <= 1.0),
        "{} at {tolerance:e}: {errors:?}",
        known.name
    );
    solution
}

/// The values agree to this share of the largest expected one.
#[track_caller]
fn close<const N: usize>(found: [f64; N], expected: [f64; N], share: f64) {
    let largest = expected.iter().fold(0.0, |most, own| own.abs().max(most));
    assert!(
        (0..N).all(|part| (found[part] - expected[part]).abs() <= share * largest),
        "{found:?} against {expected:?}"
    );
}

#[track_caller]
fn tip_at(solution: &Solution, at: Point) -> &Tip {
    let is_there = |tip: &&Tip| (complex(tip.at) - complex(at)).norm() < 1e-12;
    solution.tips().iter().find(is_there).expect("a tip")
}

/// `[k1, k2, T]`.
#[track_caller]
fn factors(solution: &Solution, at: Point) -> [f64; 3] {
    let tip = tip_at(solution, at);
    [tip.k1, tip.k2, tip.t_stress.expect("a T-stress")]
}

/// Two solutions that keep the promise of a tolerance have the same energy and reactions, and the same
/// field at these points.
#[track_caller]
fn agree(found: &Solution, expected: &Solution, points: &[Point], tolerance: f64) {
    close(
        [found.energy().unwrap()],
        [expected.energy().unwrap()],
        2.0 * tolerance,
    );
    let pairs = Vec::from_iter(
        found
            .sample_many(points)
            .into_iter()
            .zip(expected.sample_many(points)),
    );
    let moved = pairs
        .iter()
        .map(|pair| complex(pair.1.displacement.unwrap()));
    let largest = moved.map(Complex64::norm).fold(0.0, f64::max);
    for (own, other) in pairs {
        let error = complex(own.displacement.unwrap()) - complex(other.displacement.unwrap());
        assert!(
            error.norm() <= 2.0 * tolerance * largest,
            "{own:?} against {other:?}"
        );
        close(
            own.stress.unwrap(),
            other.stress.unwrap(),
            200.0 * tolerance,
        );
    }
    assert_eq!(found.reactions().len(), expected.reactions().len());
    for other in expected.reactions() {
        let own = found.reactions().iter().find(|own| own.name == other.name);
        let [own, other] =
            [own.unwrap(), other].map(|each| [each.force[0], each.force[1], each.moment]);
        close(own, other, 200.0 * tolerance);
    }
}

/// The plate from (0, 0) to (4, 3), with a name for each edge.
fn outline() -> Loop {
    rectangle([0.0, 0.0], [4.0, 3.0]).with_names(["base", "right", "top", "left"])
}

/// The same in two pieces. That above `y = 1.5` is made of `other`.
fn halves() -> Vec<Loop> {
    let upper = rectangle([0.0, 1.5], [4.0, 3.0]).with_names(["", "right", "top", "left"]);
    vec![
        rectangle([0.0, 0.0], [4.0, 1.5]).with_names(["base", "right", "", "left"]),
        upper.made_of("other"),
    ]
}

/// An unloaded body with cracks called `flaw`. Its material `other` is the same as the base one.
fn body(loops: impl IntoIterator<Item = Loop>, cracks: &[&[Point]]) -> Problem {
    let cracks = cracks.iter().map(|own| Crack::polyline(own).named("flaw"));
    let region = Region::bounded(loops).unwrap().with_cracks(cracks).unwrap();
    let base = material(10.0, 0.3).with_density(2.0).with_expansion(0.05);
    Problem::new(region, base).with_material("other", base)
}

fn with<const N: usize>(mut problem: Problem, conditions: [(&str, Condition); N]) -> Problem {
    for (name, condition) in conditions {
        problem.apply(name, condition).unwrap();
    }
    problem
}

fn clamped(problem: Problem) -> Problem {
    with(problem, [("base", Condition::displacement(0.0, 0.0))])
}

/// Clamped at its base, and pulled at its top.
fn pulled(problem: Problem) -> Problem {
    with(clamped(problem), [("top", Condition::traction(0.2, 1.0))])
}

/// Points of the plate that are on no crack or interface.
const POINTS: [Point; 4] = [[0.7, 0.4], [3.3, 1.3], [1.1, 2.6], [3.9, 2.9]];
