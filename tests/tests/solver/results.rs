//! Peak stresses, notch factors on loaded and curved faces, and the honesty of the estimate.

use std::f64::consts::PI;

use num_complex::Complex64;
use sgn_solve::{
    Component, Condition, Curve, Loop, Material, Options, Plane, Problem, Region, Solution, Value,
    WarningKind, solve, solve_cases,
};
use sgn_tests::exact::Field;
use sgn_tests::{classics, references};

fn material() -> Material {
    Material::from_young(1.0, 0.3, Plane::Stress).unwrap()
}

fn rectangle(width: f64) -> Problem {
    let outline = Loop::polygon([[0.0, 0.0], [width, 0.0], [width, 1.0], [0.0, 1.0]])
        .with_names(["bottom", "right", "top", "left"]);
    Problem::new(Region::bounded([outline]).unwrap(), material())
}

fn cantilever(length: f64) -> Problem {
    let mut problem = rectangle(length);
    problem
        .apply("left", Condition::displacement(0.0, 0.0))
        .unwrap()
        .apply("right", Condition::traction(0.0, -1.0))
        .unwrap();
    problem
}

fn solved(problem: &Problem, tolerance: f64) -> Solution {
    solve(problem, &Options::with_tolerance(tolerance)).unwrap()
}

#[test]
fn the_peak_on_a_hole_is_inglis_s() {
    let peak = solved(&classics::inglis().problem, 1e-10).peak_stress();
    // Uniaxial stress of 1 + 2a/b in plane strain.
    assert!(
        (peak.von_mises.unwrap() / (11.0 * 0.79_f64.sqrt()) - 1.0).abs() < 1e-8,
        "{peak:?}"
    );
    assert!((peak.at[0].abs() - 5.0).abs() < 1e-6);
}

#[test]
fn the_peak_at_a_vertex_is_the_benchmark_s() {
    let peak = solved(&references::problem("elliptic-membrane"), 1e-8).peak_stress();
    assert!(
        (peak.von_mises.unwrap() - 92.65818).abs() < 1e-4 && peak.at == [2000.0, 0.0],
        "{peak:?}"
    );
}

#[test]
fn a_peak_below_the_surface_is_found() {
    // Under a pressure cos x on a half plane the shear is greatest at depth 1.
    let material = Material::from_young(1.0, 0.5, Plane::Strain).unwrap();
    let field = Field::new(material, |z| {
        let wave = -0.5 * (Complex64::I * z).exp();
        [
            -Complex64::I * wave,
            wave,
            Complex64::I * wave,
            -Complex64::I * wave - z * wave,
            -Complex64::I * z * wave,
        ]
    });
    let outline = Loop::polygon([[0.0, 0.0], [2.0, 0.0], [2.0, 3.0], [0.0, 3.0]]);
    let mut problem = Problem::new(Region::bounded([outline]).unwrap(), material);
    // A uniform shear picks one place on the line of maxima.
    let tilted = Field::new(material, move |z| {
        let mut potentials = field.potentials(z);
        let shear = Complex64::from_polar(-0.2, 1.0);
        (potentials[3], potentials[4]) = (potentials[3] + shear * z, potentials[4] + shear);
        potentials
    });
    problem.apply_everywhere(tilted.condition(true, [false; 2]));
    let peak = solved(&problem, 1e-8).peak_stress();
    let expected = 3_f64.sqrt() * ((-1.0_f64).exp() + 0.2);
    assert!(
        (peak.von_mises.unwrap() - expected).abs() < 1e-6 && (peak.at[1] - 1.0).abs() < 1e-2,
        "{peak:?} {expected}"
    );
}

#[test]
fn a_clamped_corner_is_unbounded_at_any_tolerance_and_size_of_load() {
    for (tolerance, load) in [(1e-3, 1.0), (1e-7, 1e-120), (1e-11, 1e120)] {
        let mut problem = cantilever(3.0);
        problem
            .apply("right", Condition::traction(0.0, load))
            .unwrap();
        let peak = solved(&problem, tolerance).peak_stress();
        assert!(
            peak.von_mises.is_none()
                && peak.at[0] == 0.0
                && (peak.exponent.unwrap().re - 0.7583).abs() < 1e-3,
            "{peak:?}"
        );
    }
}

#[test]
fn loads_whose_squares_are_out_of_range_are_refused() {
    for load in [1e200, 1e-200] {
        let mut problem = cantilever(3.0);
        problem
            .apply("right", Condition::traction(0.0, load))
            .unwrap();
        assert!(
            solve(&problem, &Options::default())
                .unwrap_err()
                .to_string()
                .contains("out of range")
        );
    }
}

#[test]
fn a_singular_corner_that_is_not_excited_keeps_a_uniform_stress() {
    let mut problem = references::problem("l-bracket");
    problem.apply_everywhere(Condition::stress(1.0, 0.0, 0.0));
    let solution = solved(&problem, 1e-10);
    assert!((solution.peak_stress().von_mises.unwrap() - 1.0).abs() < 1e-8);
    assert!((solution.sample([40.0 - 1e-9, 40.0 - 1e-9]).stress.unwrap()[0] - 1.0).abs() < 1e-8);
}

#[test]
fn a_step_in_shear_is_a_logarithm() {
    let outline = Loop::polygon([[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]])
        .with_names(["pushed", "pulled", "", "", ""]);
    let mut problem = Problem::new(Region::bounded([outline]).unwrap(), material());
    problem
        .apply("pushed", Condition::traction(1.0, 0.0))
        .unwrap()
        .apply("pulled", Condition::traction(-1.0, 0.0))
        .unwrap();
    let solution = solved(&problem, 1e-8);
    let peak = solution.peak_stress();
    assert_eq!(
        (peak.at, peak.von_mises, peak.exponent),
        ([1.0, 0.0], None, Some(Complex64::ONE))
    );
    assert!(solution.corners()[peak.corner.unwrap()].singular);
    // Flamant's solution gives σxx a factor of 2/π of the step.
    let [near, far] =
        [1e-12, 1e-9].map(|distance| solution.sample_edge(1, distance).stress.unwrap()[0]);
    assert!(
        ((near - far).abs() - 4.0 / PI * 1e3_f64.ln()).abs() < 1e-5,
        "{near} {far}"
    );
}

#[test]
fn a_rigid_turn_of_the_supports_gives_no_stress() {
    let mut problem = rectangle(1.0);
    problem.apply_everywhere(Condition::displacement(
        Value::function("1 - y", |at| 1.0 - at.y),
        Value::function("x", |at| at.x),
    ));
    for tolerance in [1e-6, 1e-10] {
        let solution = solved(&problem, tolerance);
        assert!(
            solution.meets_tolerance()
                && solution.peak_stress().von_mises.unwrap() < 100.0 * tolerance,
            "{solution:?}"
        );
    }
}

#[test]
fn notch_factors_hold_on_curved_and_loaded_faces() {
    // The faces bend into the body, so Williams' field is still smooth in it, and loads them.
    let half_angle = 0.85 * PI;
    let (field, factors) = classics::wedge_field(half_angle, [1.0, -0.7]);
    let [lower, upper] = [-1.0, 1.0].map(|sign: f64| [(0.7 * PI).cos(), sign * (0.7 * PI).sin()]);
    let control = |sign: f64| [0.5 * half_angle.cos(), 0.5 * sign * half_angle.sin()];
    let outline = Loop::new([
        Curve::bezier(&[[0.0; 2], control(-1.0), lower]).unwrap(),
        Curve::arc_through(lower, [1.0, 0.0], upper).unwrap(),
        Curve::bezier(&[upper, control(1.0), [0.0; 2]]).unwrap(),
    ]);
    let mut problem = Problem::new(Region::bounded([outline]).unwrap(), field.material);
    let safe = field.clone();
    let part = |index: usize| {
        let field = safe.clone();
        Value::function("stress", move |at| {
            if at.x == 0.0 && at.y == 0.0 {
                0.0
            } else {
                field.stress([at.x, at.y])[index]
            }
        })
    };
    problem.apply_everywhere(Condition::stress(part(0), part(1), part(2)));
    let solution = solved(&problem, 1e-8);
    let tip = &solution.corners()[0];
    for (found, exact) in [tip.k1, tip.k2].into_iter().zip(factors) {
        assert!(
            (found.unwrap() - exact.unwrap()).abs() < 1e-6 * factors[0].unwrap(),
            "{tip:?} {factors:?}"
        );
    }
}

#[test]
fn pressure_in_a_hole_has_the_factors_of_tension_far_away() {
    let bulge = Curve::arc_through([1.0, 0.0], [0.9, 0.7], [0.0, 1.0]).unwrap();
    let hole = Loop::new([
        Curve::line([0.0, 0.0], [1.0, 0.0]),
        bulge,
        Curve::line([0.0, 1.0], [0.0, 0.0]),
    ]);
    let pulled = Problem::new(Region::exterior([hole]).unwrap(), material());
    let mut pressed = pulled.clone();
    pressed.apply_everywhere(Condition::pressure(1.0));
    let solutions = solve_cases(
        &[pulled.with_far_field([1.0, 1.0, 0.0]), pressed],
        &Options::with_tolerance(1e-9),
    )
    .unwrap();
    for (first, second) in solutions[0].corners().iter().zip(solutions[1].corners()) {
        assert!(
            first.k1.unwrap() > 0.1 && (first.k1.unwrap() - second.k1.unwrap()).abs() < 1e-7,
            "{first:?} {second:?}"
        );
        assert!(
            (first.k2.unwrap_or_default() - second.k2.unwrap_or_default()).abs() < 1e-7,
            "{first:?} {second:?}"
        );
    }
}

#[test]
fn the_estimate_is_honest_for_slender_beams() {
    for length in [10.0, 30.0, 100.0] {
        // Pure bending, held at one end by its own displacement.
        let field = Field::new(material(), |z| {
            [
                Complex64::I * z * z,
                2.0 * Complex64::I * z,
                2.0 * Complex64::I,
                -Complex64::I * z * z,
                -2.0 * Complex64::I * z,
            ]
        });
        let mut problem = rectangle(length);
        problem
            .apply_everywhere(field.condition(true, [false; 2]))
            .apply("left", field.condition(true, [true; 2]))
            .unwrap();
        for tolerance in [1e-3, 1e-5, 1e-7, 1e-10] {
            let solution = solved(&problem, tolerance);
            let error = field.misfit(&solution, false).displacement;
            let context = format!("{length} at {tolerance:e}: {error:e} {solution:?}");
            assert!(error < 10.0 * solution.error_estimate(), "{context}");
            assert!(
                if solution.meets_tolerance() {
                    error < tolerance
                } else {
                    tolerance < 1e-8
                },
                "{context}"
            );
        }
    }
}

#[test]
fn a_tolerance_that_rounding_forbids_is_reported() {
    let solution = solved(&cantilever(100.0), 1e-14);
    assert!(!solution.meets_tolerance());
    assert!(
        solution
            .warnings()
            .iter()
            .any(|warning| warning.kind() == WarningKind::Tolerance
                && warning.to_string().contains("rounding"))
    );
}

#[test]
fn a_curved_roller_that_slides_has_the_right_stress_at_its_ends() {
    // A sector of a ring in a smooth sleeve: Lamé's field, plus a turn that one radial edge prescribes.
    let kappa = material().kappa();
    let field = Field::new(material(), move |z| {
        let (a, b) = (Complex64::new(1.0, 0.4), 4.0 * (kappa - 1.0));
        [a * z, a, Complex64::ZERO, b / z, -b / (z * z)]
    });
    let at = |radius: f64, angle: f64| [radius * angle.cos(), radius * angle.sin()];
    let arc = |radius: f64, [from, to]: [f64; 2]| {
        Curve::arc_through(at(radius, from), at(radius, 0.6), at(radius, to)).unwrap()
    };
    let outline = Loop::new([
        Curve::line(at(1.0, 0.0), at(2.0, 0.0)),
        arc(2.0, [0.0, 1.2]),
        Curve::line(at(2.0, 1.2), at(1.0, 1.2)),
        arc(1.0, [1.2, 0.0]),
    ]);
    let mut problem = Problem::new(
        Region::bounded([outline.with_names(["held", "sleeve", "", ""])]).unwrap(),
        material(),
    );
    let sleeve = Condition::normal_tangential(
        Component::Displacement(0.0.into()),
        Component::Traction(0.0.into()),
    );
    problem
        .apply_everywhere(field.condition(true, [false; 2]))
        .apply("sleeve", sleeve)
        .unwrap()
        .apply("held", field.condition(false, [true, false]))
        .unwrap();
    let misfit = field.misfit(&solved(&problem, 1e-8), false);
    assert!(
        misfit.displacement < 1e-8 && misfit.stress < 1e-6,
        "{misfit:?}"
    );
}

#[test]
fn a_cancelled_solve_goes_no_further_than_its_stage() {
    use sgn_solve::{Cancellation, Error, LinearSolver, Progress, Stage};
    use std::sync::{Arc, Mutex};

    let problem = sgn_tests::references::problem("l-bracket");
    for stage in [Stage::Mesh, Stage::Condense, Stage::Factorise, Stage::Solve] {
        let (cancellation, last) = (Cancellation::new(), Arc::new(Mutex::new(None)));
        let mut options = Options::with_tolerance(1e-4);
        options.linear_solver = LinearSolver::Fast;
        options.cancellation = Some(cancellation.clone());
        let heard = last.clone();
        options.progress = Some(Progress::new(move |now| {
            *heard.lock().unwrap() = Some(now);
            if now == stage {
                cancellation.cancel();
            }
        }));
        assert_eq!(solve(&problem, &options).unwrap_err(), Error::Cancelled);
        assert_eq!(*last.lock().unwrap(), Some(stage));
    }
}
