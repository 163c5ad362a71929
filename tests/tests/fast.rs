//! The fast solver and the multipole field sums, against the dense solver and exact answers.

use std::f64::consts::TAU;

use num_complex::Complex64;
use sgn_solve::{
    Condition, Formulation, Freedom, Grading, LinearSolver, Loop, Material, Options, Plane, Point,
    Problem, Region, RigidBody, Solution, WarningKind, plan, solve, solve_cases,
};
use sgn_tests::exact::{Field, probes};
use sgn_tests::references::{self, Reference, SMALL};

fn material(poisson: f64) -> Material {
    Material::from_young(1.0, poisson, Plane::Strain).unwrap()
}

fn by(solver: LinearSolver, mut options: Options) -> Options {
    options.linear_solver = solver;
    options
}

/// Numbers spread evenly from 0 to 1.
fn scatter(index: usize) -> f64 {
    ((index * (index + 7)) as f64 * 2_f64.sqrt()).fract()
}

fn rectangle(width: f64, height: f64) -> Loop {
    Loop::polygon([[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]])
        .with_names(["", "end", "", "wall"])
}

fn centre(cell: usize, side: usize) -> Point {
    [(cell % side, 0), (cell / side, 1)]
        .map(|(place, axis)| place as f64 + 0.45 + 0.1 * scatter(4 * cell + axis))
}

/// A hole in each of `side` by `side` cells: square in every third, and else round.
fn holes(side: usize) -> impl Iterator<Item = Loop> {
    (0..side * side).map(move |cell| {
        let ([x, y], radius) = (centre(cell, side), 0.2 + 0.1 * scatter(4 * cell + 2));
        let corner = |turn: f64| {
            let (sin, cos) = (TAU * (turn + scatter(4 * cell + 3))).sin_cos();
            [x + radius * cos, y + radius * sin]
        };
        match cell % 3 {
            1 => Loop::polygon([0.0, 0.25, 0.5, 0.75].map(corner)),
            _ => Loop::circle([x, y], radius).unwrap(),
        }
        .named("hole")
    })
}

fn plate(side: usize) -> Region {
    Region::bounded(holes(side).chain([rectangle(side as f64, side as f64)])).unwrap()
}

fn cantilever(region: Region, poisson: f64, traction: Point) -> Problem {
    let mut problem = Problem::new(region, material(poisson));
    problem
        .apply("wall", Condition::displacement(0.0, 0.0))
        .unwrap();
    problem
        .apply("end", Condition::traction(traction[0], traction[1]))
        .unwrap();
    problem
}

/// A field with a pole in each hole of [`plate`].
fn exact_field(side: usize, poisson: f64) -> Field {
    let strength =
        |index: usize| Complex64::from_polar(0.02 / (side * side) as f64, TAU * scatter(index));
    let pole = |cell: usize| {
        (
            centre(cell, side),
            [strength(2 * cell), strength(2 * cell + 1)],
        )
    };
    Field::with_poles(
        material(poisson),
        [0.5 * side as f64; 2],
        side as f64,
        (0..side * side).map(pole).collect(),
    )
}

/// The largest difference of the displacements, relative to the largest of them.
fn difference(first: &Solution, second: &Solution) -> f64 {
    let points = probes(first.region());
    let displacements = |solution: &Solution| -> Vec<f64> {
        let samples = solution.sample_many(&points).into_iter();
        samples
            .filter_map(|sample| sample.displacement)
            .flatten()
            .collect()
    };
    let (first, second) = (displacements(first), displacements(second));
    assert!(
        first.len() == second.len() && first.iter().chain(&second).all(|value| value.is_finite())
    );
    let largest = first.iter().fold(0.0, |most, value| value.abs().max(most));
    first
        .iter()
        .zip(second)
        .fold(0.0, |most, (a, b)| (a - b).abs().max(most))
        / largest
}

#[track_caller]
fn assert_solvers_agree(problem: &Problem, options: Options) {
    let [dense, fast] = [LinearSolver::Dense, LinearSolver::Fast]
        .map(|solver| solve(problem, &by(solver, options.clone())).unwrap());
    assert_eq!(
        dense.meets_tolerance(),
        fast.meets_tolerance(),
        "{dense:?} {fast:?}"
    );
    let difference = difference(&dense, &fast);
    assert!(difference <= 0.2 * options.tolerance, "{difference:e}");
}

#[test]
fn the_fast_solver_matches_the_references() {
    for name in SMALL {
        let options = by(LinearSolver::Fast, Options::default());
        let solution = solve(&references::problem(name), &options).unwrap();
        assert!(solution.meets_tolerance(), "{name}: {solution:?}");
        assert_matches(name, &solution);
    }
}

#[track_caller]
fn assert_matches(name: &str, solution: &Solution) {
    let reference = Reference::of(name);
    let (errors, trust) = (reference.errors(solution), reference.trust);
    let within = errors.energy <= 1e-10 + trust.energy
        && errors.displacement <= 1e-10 + trust.displacement
        && errors.stress <= 1e-8 + trust.stress
        && errors.notch <= 1e-8;
    assert!(within, "{name}: {errors:?}");
}

#[test]
fn a_hundred_holes_match_finite_elements() {
    let solution = solve(&references::problem("perforated-100"), &Options::default()).unwrap();
    assert!(solution.meets_tolerance(), "{solution:?}");
    assert_matches("perforated-100", &solution);
}

#[test]
#[ignore = "slow"]
fn a_thousand_holes_match_finite_elements() {
    let solution = solve(&references::problem("perforated-1024"), &Options::default()).unwrap();
    assert!(solution.meets_tolerance(), "{solution:?}");
    assert_matches("perforated-1024", &solution);
}

#[test]
fn the_solvers_agree_under_each_kind_of_support() {
    let free = Condition::pressure(1.0);
    for (poisson, wall, hole) in [
        (0.3, Condition::displacement(0.01, 0.0), Condition::roller()),
        (0.3, Condition::roller(), free.clone()),
        (0.3, Condition::traction(0.0, 0.0), free.clone()),
        (0.5, Condition::displacement(0.0, 0.0), free),
        (
            0.5,
            Condition::pressure(1.0),
            Condition::displacement(0.0, 0.0),
        ),
    ] {
        let mut problem = Problem::new(plate(2), material(poisson));
        problem
            .apply("wall", wall)
            .unwrap()
            .apply("hole", hole)
            .unwrap();
        assert_solvers_agree(&problem, Options::with_tolerance(1e-8));
    }
}

#[test]
fn the_solvers_agree_in_each_formulation_inside_and_out() {
    for (formulation, condition) in [
        (Formulation::Direct, Condition::pressure(1.0)),
        (Formulation::Direct, Condition::displacement(0.1, 0.0)),
        (Formulation::DoubleLayer, Condition::displacement(0.1, 0.0)),
        (Formulation::SingleLayer, Condition::pressure(1.0)),
    ] {
        let mut options = Options::with_tolerance(1e-8);
        options.formulation = formulation;
        let mut outside = Problem::new(Region::exterior(holes(2)).unwrap(), material(0.3))
            .with_far_field([1.0, 0.0, 0.3]);
        outside.apply_everywhere(condition.clone());
        assert_solvers_agree(&outside, options.clone());

        let mut inside = Problem::new(plate(2), material(0.3));
        if formulation == Formulation::DoubleLayer {
            inside.apply_everywhere(Condition::displacement(0.0, 0.0));
        } else if !condition.held_directions([1.0, 0.0]).is_empty() {
            inside.apply("end", Condition::traction(1.0, 0.0)).unwrap();
        }
        for edge in inside.region().loops()[1].clone() {
            inside.set_condition(edge, condition.clone()).unwrap();
        }
        assert_solvers_agree(&inside, options);
    }
}

#[test]
fn the_solvers_agree_on_the_full_graded_mesh() {
    let mut options = Options::with_tolerance(1e-5);
    options.grading = Grading::Full;
    assert_solvers_agree(&references::problem("l-bracket"), options);
}

#[test]
fn the_solvers_agree_at_any_scale_and_place() {
    for (scale, shift) in [(1e-9, 0.0), (1e9, 0.0), (1.0, 1e5)] {
        let place = |point: Point| point.map(|part| part * scale + shift);
        let outline = Loop::polygon([[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]].map(place));
        let hole = Loop::circle(place([1.0, 0.4]), 0.2 * scale).unwrap();
        let region = Region::bounded([outline.with_names(["", "end", "", "wall"]), hole]).unwrap();
        assert_solvers_agree(&cantilever(region, 0.3, [1.0, 0.2]), Options::default());
    }
}

#[test]
fn a_slender_beam_is_bent_fully_at_a_loose_tolerance() {
    // The bending is all of the answer, and hardly any of the residual.
    for traction in [[0.0, 1.0], [1.0, 1e-4], [1.0, 1e-8]] {
        let beam = cantilever(
            Region::bounded([rectangle(200.0, 1.0)]).unwrap(),
            0.3,
            traction,
        );
        assert_solvers_agree(&beam, Options::with_tolerance(1e-4));
    }
}

#[test]
fn an_iteration_that_rounding_stalls_says_how_far_it_got() {
    let beam = cantilever(
        Region::bounded([rectangle(100.0, 1.0)]).unwrap(),
        0.0,
        [1.0, 0.0],
    );
    let solution = solve(
        &beam,
        &by(LinearSolver::Fast, Options::with_tolerance(1e-14)),
    )
    .unwrap();
    let warning = solution
        .warnings()
        .iter()
        .find(|warning| warning.kind() == WarningKind::Tolerance);
    assert!(
        warning
            .unwrap()
            .to_string()
            .contains("stalled at a residual of"),
        "{warning:?}"
    );
    let [ux, uy] = solution.sample([100.0, 0.5]).displacement.unwrap();
    assert!((ux - 100.0).hypot(uy) / 100.0 <= 10.0 * solution.error_estimate());
}

#[test]
fn load_cases_share_one_iteration_and_one_may_be_empty() {
    let cases =
        [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(|traction| cantilever(plate(2), 0.3, traction));
    let [dense, fast] = [LinearSolver::Dense, LinearSolver::Fast]
        .map(|solver| solve_cases(&cases, &by(solver, Options::with_tolerance(1e-8))).unwrap());
    assert_eq!(fast[0].energy(), Some(0.0));
    assert!(fast.iter().all(Solution::meets_tolerance));
    assert!((1..3).all(|case| difference(&dense[case], &fast[case]) <= 2e-9));
}

#[test]
fn many_holes_reproduce_an_exact_field_up_to_the_boundary() {
    assert_reproduces_exact_field(5, 0.3);
}

#[test]
fn many_holes_in_an_incompressible_material_reproduce_an_exact_field() {
    assert_reproduces_exact_field(4, 0.5);
}

#[test]
fn round_holes_take_no_more_unknowns_in_an_incompressible_material() {
    let unknowns = |poisson: f64| {
        let region = Region::exterior([Loop::circle([5.0, 5.0], 0.3).unwrap()]).unwrap();
        let problem = Problem::new(region, material(poisson)).with_far_field([1.0, 0.0, 0.3]);
        plan(&problem, &Options::default()).unwrap().unknowns
    };
    assert_eq!(unknowns(0.5), unknowns(0.3));
}

#[test]
fn springs_and_rigid_edges_act_alike_where_holes_begin_to_need_a_pressure_term() {
    let [x, y, rotation] = [1.0, 0.2, 0.1].map(Freedom::Loaded);
    let [without, with] = [0.4975 - 1e-9, 0.4975 + 1e-9].map(|poisson| {
        let mut problem = Problem::new(plate(1), material(poisson));
        problem
            .apply("wall", Condition::displacement(0.0, 0.0))
            .unwrap();
        problem.apply("hole", Condition::spring(2.0, 1.0)).unwrap();
        problem
            .apply("end", Condition::rigid(RigidBody::new(x, y, rotation)))
            .unwrap();
        solve(&problem, &Options::with_tolerance(1e-7)).unwrap()
    });
    assert!(difference(&without, &with) <= 2e-7);
}

#[track_caller]
fn assert_reproduces_exact_field(side: usize, poisson: f64) {
    let field = exact_field(side, poisson);
    let mut problem = Problem::new(plate(side), field.material);
    for edge in 0..problem.region().edges().len() {
        let held = [[false; 2], [true; 2], [true, false]][problem.region().loop_of(edge) % 3];
        problem
            .set_condition(edge, field.condition(false, held))
            .unwrap();
    }
    let solution = solve(&problem, &Options::default()).unwrap();
    let misfit = field.misfit(&solution, false);
    assert!(solution.meets_tolerance(), "{solution:?}");
    assert!(
        misfit.displacement <= 1e-10 && misfit.stress <= 1e-8,
        "{misfit:?}"
    );
}

#[test]
fn many_points_get_what_each_gets_alone() {
    let solution = solve(&cantilever(plate(4), 0.3, [1.0, 0.2]), &Options::default()).unwrap();
    let mut points: Vec<Point> = (0..20_000)
        .map(|index| [2 * index, 2 * index + 1].map(|index| 4.0 * scatter(index)))
        .collect();
    // Beside a node, its plain term dwarfs the field.
    for (index, node) in solution.density(0).iter().enumerate() {
        let step = 0.1_f64.powi(2 + index as i32 % 11);
        points.push([0, 1].map(|axis| node.vertex[axis] + node.offset[axis] + step));
    }
    // That term's rounding may be a hundredth of the tolerance, relative to the largest displacement.
    let [ux, uy] = solution.sample([4.0, 0.0]).displacement.unwrap();
    let allowed = 1e-11 * ux.hypot(uy);
    for many in solution.sample_many(&points).into_iter().step_by(3) {
        let alone = solution.sample(many.at);
        let close = |a: &[f64], b: &[f64], allowed: f64| {
            a.iter().zip(b).all(|(a, b)| (a - b).abs() <= allowed)
        };
        let [a, b] = [many, alone].map(|sample| sample.displacement.unwrap_or_default());
        let [c, d] = [many, alone].map(|sample| sample.stress.unwrap_or_default());
        assert!(
            close(&a, &b, allowed) && close(&c, &d, 1e-10),
            "{many:?} {alone:?}"
        );
    }
}

#[test]
fn the_answer_does_not_depend_on_the_threads() {
    let problem = cantilever(plate(3), 0.3, [1.0, 0.2]);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            solve(
                &problem,
                &by(LinearSolver::Fast, Options::with_tolerance(1e-6)),
            )
            .unwrap()
        })
    });
    assert!(difference(&one, &three) <= 1e-13);
}
