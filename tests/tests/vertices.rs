//! The stress very near a vertex, where the errors of a solution grow: it keeps its promise, or the
//! point says that it does not.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use sgn_solve::{
    Condition, Curve, Loop, Material, Options, Plane, Problem, Region, WarningKind, solve,
};
use sgn_tests::classics::wedge_field;
use sgn_tests::exact::Field;
use sgn_tests::random::Part;

/// A smooth field at a free notch of 270° at the origin, plus this much of the notch's first mode.
fn barely_excited(amplitude: f64) -> (Problem, Field) {
    let (mode, _) = wedge_field(0.75 * PI, [amplitude, 0.0]);
    let smooth = Field::with_poles(mode.material, [0.0; 2], 1.0, Vec::new());
    let parts = [smooth.clone(), mode];
    let field = Field::new(smooth.material, move |z| {
        let [first, second] = parts.each_ref().map(|part| part.potentials(z));
        [0, 1, 2, 3, 4].map(|index| first[index] + second[index])
    });
    let outline = [[0, 0], [-1, -1], [0, -2], [2, 0], [0, 2], [-1, 1]];
    let outline = Loop::polygon(outline.map(|point: [i32; 2]| point.map(f64::from)));
    let mut problem = Problem::new(Region::bounded([outline]).unwrap(), field.material);
    for edge in 0..6 {
        // The mode leaves the faces free, which its formula shows only to rounding.
        let source = if edge % 5 == 0 { &smooth } else { &field };
        let condition = source.condition(true, [edge == 2; 2]);
        problem.set_condition(edge, condition).unwrap();
    }
    (problem, field)
}

#[track_caller]
fn assert_kept(problem: &Problem, field: &Field, tolerance: f64) {
    let solution = solve(problem, &Options::with_tolerance(tolerance)).unwrap();
    assert!(solution.meets_tolerance(), "{:?}", solution.warnings());
    let misfit = field.misfit(&solution, false);
    assert!(
        misfit.displacement <= tolerance && misfit.stress <= 100.0 * tolerance,
        "{misfit:?} at the tolerance {tolerance:e}"
    );
}

#[test]
fn a_singular_mode_as_weak_as_the_tolerance() {
    for (amplitude, tolerance) in [(1e-4, 1e-4), (1e-5, 1e-4), (1e-8, 1e-8), (1e-9, 1e-10)] {
        let (problem, field) = barely_excited(amplitude);
        assert_kept(&problem, &field, tolerance);
    }
}

#[test]
fn a_point_that_no_solve_settles_says_so() {
    let (problem, field) = barely_excited(1e-9);
    let solution = solve(&problem, &Options::default()).unwrap();
    let samples = [1e-3, 1e-6, 1e-19].map(|t| solution.sample_edge(0, t));
    assert!(solution.shortfall_among(&samples[..2]).is_none());

    let (found, exact) = (samples[2].stress.unwrap(), field.stress(samples[2].at));
    let size = exact.iter().fold(0.0, |most, part| part.abs().max(most));
    assert!(samples[2].stress_shortfall.unwrap() > 1e-8);
    assert!((found[0] - exact[0]).abs() < 1e-4 * size);
    let warning = solution.shortfall_among(&samples).unwrap();
    assert_eq!(warning.kind(), WarningKind::Tolerance);
    assert!(warning.to_string().contains("short of 1e-8"), "{warning}");
}

#[test]
fn a_rigid_motion_has_no_stress_to_doubt() {
    let (notched, field) = barely_excited(0.0);
    for shift in [0.0, 1.0] {
        let mut problem = Problem::new(notched.region().clone(), field.material);
        problem.apply_everywhere(Condition::displacement(shift, 0.3 * shift));
        let solution = solve(&problem, &Options::default()).unwrap();
        let sample = solution.sample([1e-9, 0.0]);
        assert_eq!(sample.stress_shortfall, None);
        assert!(sample.von_mises.unwrap() < 1e-8, "{sample:?}");
    }
}

/// These parts have a corner whose exponent is just below 1, where rounding adds up as the mode would.
#[test]
fn rounding_does_not_make_a_smooth_field_unbounded() {
    for seed in [6, 57] {
        let part = Part::new(seed, seed % 2 == 1);
        let field = part.field(seed);
        let problem = part.problem_of(&field);
        let solution = solve(&problem, &Options::with_tolerance(1e-12)).unwrap();
        let peak = solution.peak_stress();
        let exact = part.material.von_mises(field.stress(peak.at));
        assert!(
            (peak.von_mises.unwrap() / exact - 1.0).abs() < 1e-9,
            "{peak:?}"
        );
    }
}

/// Both edges hold one direction at the joint, and the body slides along the other.
#[test]
fn a_small_fillet_on_rollers() {
    let material = Material::from_young(1.0, 0.3, Plane::Strain).unwrap();
    let field = Field::with_poles(material, [1.5; 2], 0.5, Vec::new());
    for (radius, held, tolerance) in [
        (0.03, [true, false], 1e-10),
        (1e-3, [true, false], 1e-4),
        (1e-3, [false, true], 1e-8),
    ] {
        let (from, to) = ([1.0 + radius, 1.0], [1.0, 1.0 + radius]);
        let through = [1.0 + radius * (1.0 - FRAC_1_SQRT_2); 2];
        let ell = [[1.0, 2.0], [0.0, 2.0], [0.0; 2], [2.0, 0.0], [2.0, 1.0]];
        let rest = [&[to][..], &ell, &[from]].concat();
        let lines = rest.windows(2).map(|pair| Curve::line(pair[0], pair[1]));
        let outline = Loop::new(lines.chain([Curve::arc_through(from, through, to).unwrap()]));
        let mut problem = Problem::new(Region::bounded([outline]).unwrap(), material);
        for edge in 0..7 {
            let held = if edge < 5 { [edge == 2; 2] } else { held };
            let condition = field.condition(false, held);
            problem.set_condition(edge, condition).unwrap();
        }
        assert_kept(&problem, &field, tolerance);
    }
}
