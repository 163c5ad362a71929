//! The indirect formulations agree with the direct one, or say that they cannot be used.

use num_complex::Complex64;
use sgn_solve::{
    Condition, Error, Formulation, Loop, Material, Options, Plane, Problem, Region, Value, solve,
};
use sgn_tests::exact::probes;
use sgn_tests::random::Part;
use sgn_tests::{classics, references};

fn assert_agrees(problem: &Problem, formulation: Formulation) {
    let mut options = Options::with_tolerance(1e-8);
    let direct = solve(problem, &options).unwrap();
    options.formulation = formulation;
    let indirect = solve(problem, &options).unwrap();
    assert!(indirect.meets_tolerance(), "{indirect:?}");
    let mut points = probes(problem.region());
    points.extend(direct.corners().iter().map(|corner| corner.at));
    let pairs: Vec<_> = direct
        .sample_many(&points)
        .into_iter()
        .zip(indirect.sample_many(&points))
        .collect();
    let largest = pairs
        .iter()
        .flat_map(|pair| pair.0.displacement)
        .flatten()
        .fold(0.1, |most, value| value.abs().max(most));
    let mut stresses: Vec<f64> = pairs.iter().filter_map(|pair| pair.0.von_mises).collect();
    stresses.sort_by(f64::total_cmp);
    for (expected, found) in &pairs {
        let differs =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>();
        assert_eq!(expected.stress.is_some(), found.stress.is_some());
        let moved = differs(
            &expected.displacement.unwrap_or_default(),
            &found.displacement.unwrap_or_default(),
        );
        let scale = stresses[3 * stresses.len() / 4].max(expected.von_mises.unwrap_or_default());
        assert!(moved < 2e-8 * largest, "{expected:?} {found:?}");
        assert!(
            differs(
                &expected.stress.unwrap_or_default(),
                &found.stress.unwrap_or_default()
            ) < 3e-6 * scale,
            "{expected:?} {found:?}"
        );
    }
    for (expected, found) in direct.corners().iter().zip(indirect.corners()) {
        let k1 = expected.k1.unwrap_or_default();
        assert!(
            (k1 - found.k1.unwrap_or_default()).abs() <= 1e-6 * k1.abs().max(1.0),
            "{expected:?} {found:?}"
        );
    }
}

fn square_hole() -> Problem {
    let region = Region::exterior([Loop::polygon([
        [0.0, 0.0],
        [1.0, 0.0],
        [1.2, 1.0],
        [0.0, 1.0],
    ])])
    .unwrap();
    Problem::new(
        region,
        Material::from_young(1.0, 0.3, Plane::Stress).unwrap(),
    )
    .with_far_field([1.0, 0.3, -0.2])
}

fn holed_part(condition: Condition) -> Problem {
    let part = Part::new(1, true);
    let mut problem = Problem::new(
        part.region(Complex64::ONE, Complex64::ZERO, false),
        part.material,
    );
    problem.apply_everywhere(condition);
    problem
}

#[test]
fn the_single_layer_agrees() {
    let shear = Value::function("x", |at| at.x);
    let bending = holed_part(Condition::stress(
        Value::function("y", |at| at.y),
        shear,
        0.2,
    ));
    for problem in [
        bending,
        classics::williams(300.0).problem,
        classics::lame().problem,
        square_hole(),
    ] {
        assert_agrees(&problem, Formulation::SingleLayer);
    }
}

#[test]
fn the_double_layer_agrees() {
    let squeezed = Condition::displacement(
        Value::function("x y", |at| at.x * at.y),
        Value::function("x²", |at| at.x * at.x),
    );
    let mut inclusion = square_hole();
    inclusion.apply_everywhere(Condition::displacement(0.1, 0.0));
    for problem in [holed_part(squeezed), inclusion] {
        assert_agrees(&problem, Formulation::DoubleLayer);
    }
}

#[test]
fn mixed_conditions_are_refused() {
    for formulation in [Formulation::DoubleLayer, Formulation::SingleLayer] {
        let mut options = Options::default();
        options.formulation = formulation;
        assert!(matches!(
            solve(&references::problem("cook"), &options),
            Err(Error::Formulation { .. })
        ));
    }
}
