//! Solves that a result starts after the first: whose pool and options they use, and how they fail.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use sgn_io::{ReadOptions, Results};
use sgn_solve::{
    BoundaryPoint, Condition, Formulation, LinearSolver, Loop, Material, Options, Plane, Problem,
    Progress, Region, Sample, Solution, Stage, Value, WarningKind, solve,
};

const OUTLINE: [[f64; 2]; 6] = [
    [0.0, 0.0],
    [1.0, 0.0],
    [1.0, 1.0],
    [-1.0, 1.0],
    [-1.0, -1.0],
    [0.0, -1.0],
];

/// So near the notch that no first solve is trusted there.
const DEEP: f64 = 1e-9;

/// An L under a stretch that barely excites its notch. Its data have no value once the flag is set.
fn stretched() -> (Problem, Arc<AtomicBool>) {
    let is_broken = Arc::new(AtomicBool::new(false));
    let flag = is_broken.clone();
    let stretch = Value::function("stretch", move |BoundaryPoint { x, y, .. }| {
        if flag.load(Ordering::Relaxed) {
            f64::NAN
        } else {
            x + 1e-4 * y * y
        }
    });
    let material = Material::from_young(1.0, 0.3, Plane::Strain).unwrap();
    let mut problem = Problem::new(Region::bounded([Loop::polygon(OUTLINE)]).unwrap(), material);
    problem.apply_everywhere(Condition::displacement(stretch, 0.0));
    (problem, is_broken)
}

fn options(formulation: Formulation) -> Options {
    let mut options = Options::with_tolerance(1e-3);
    options.formulation = formulation;
    options
}

/// A solution whose later solves all fail.
fn doomed(formulation: Formulation) -> Solution {
    let (problem, is_broken) = stretched();
    let mut options = options(formulation);
    let is_solved = Arc::new(AtomicBool::new(false));
    let flag = is_solved.clone();
    options.progress = Some(Progress::new(move |_| {
        is_broken.store(flag.load(Ordering::Relaxed), Ordering::Relaxed)
    }));
    let solution = solve(&problem, &options).unwrap();
    is_solved.store(true, Ordering::Relaxed);
    assert!(solution.meets_tolerance() && solution.later_failure().is_none());
    solution
}

#[track_caller]
fn assert_told(solution: &Solution) {
    let cause = solution.later_failure().unwrap().to_string();
    let warning = solution.shortfall_among(&[]).unwrap();
    assert_eq!(warning.kind(), WarningKind::Tolerance);
    assert!(warning.to_string().contains(&cause), "{warning}");
}

#[test]
fn a_point_whose_closer_solve_fails_has_a_shortfall() {
    let solution = doomed(Formulation::Direct);
    assert!(solution.sample([-DEEP, 0.0]).stress_shortfall.is_some());
    assert_told(&solution);
}

#[test]
fn a_failed_direct_solve_leaves_no_number_from_the_wrong_densities() {
    let solution = doomed(Formulation::DoubleLayer);
    assert_eq!(solution.sample([-DEEP, 0.0]).stress, None);
    assert!(solution.peak_stress().von_mises.unwrap().is_nan());
    assert_eq!(solution.hot_spot(), None);
    assert_told(&solution);
}

/// The command's status is 3 unless its results meet the tolerance.
#[test]
fn results_fall_short_when_only_the_peak_needed_the_failed_solve() {
    let text = format!("[material]\nlambda = 1\nmu = 1\n[[boundary]]\npolygon = {OUTLINE:?}");
    let (file, solution) = (
        ReadOptions::new()
            .read("ell.toml", text.as_bytes())
            .unwrap(),
        doomed(Formulation::DoubleLayer),
    );
    let results = Results::new(&file, &solution).unwrap();
    assert!(!results.meets_tolerance());
    assert_eq!(
        results.warnings().last(),
        solution.shortfall_among(&[]).as_ref()
    );
    assert_told(&solution);
}

#[test]
fn later_solves_use_the_pool_and_the_progress_of_the_caller() {
    let ways: [fn(&Solution) -> Sample; 3] = [
        |solution| solution.sample([-DEEP, 0.0]),
        |solution| solution.sample_many(&[[-DEEP, 0.0]; 200])[199],
        |solution| solution.sample_edges(&[(0, DEEP); 200])[199],
    ];
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .thread_name(|_| "caller".into());
    let pool = pool.build().unwrap();
    for (sample, formulation) in ways.into_iter().zip([
        Formulation::Direct,
        Formulation::DoubleLayer,
        Formulation::Direct,
    ]) {
        let heard = Arc::new(Mutex::new(Vec::new()));
        let (log, mut options) = (heard.clone(), options(formulation));
        options.progress = Some(Progress::new(move |stage| {
            let is_caller = std::thread::current().name() == Some("caller");
            log.lock()
                .unwrap()
                .push((stage, is_caller && rayon::current_num_threads() == 3));
        }));
        let solution = solve(&stretched().0, &options).unwrap();
        heard.lock().unwrap().clear();
        assert!(pool.install(|| sample(&solution)).stress.is_some());
        let stages = std::mem::take(&mut *heard.lock().unwrap());
        assert!(
            stages.contains(&(Stage::Solve, true)) && stages.iter().all(|stage| stage.1),
            "{stages:?}"
        );
        sample(&solution);
        assert_eq!(*heard.lock().unwrap(), [], "each is made once");
    }
}

#[test]
fn later_solves_keep_the_options_of_the_caller() {
    // The two linear solvers round differently, and equal options give equal bits.
    let stress = |formulation, linear_solver| {
        let mut options = options(formulation);
        (options.linear_solver, options.corner_length) = (linear_solver, Some(0.2));
        solve(&stretched().0, &options)
            .unwrap()
            .sample([-1e-3, 0.0])
            .stress
            .unwrap()
    };
    let later = stress(Formulation::DoubleLayer, LinearSolver::Fast);
    assert_eq!(later, stress(Formulation::Direct, LinearSolver::Fast));
    assert_ne!(later, stress(Formulation::Direct, LinearSolver::Dense));
}
