//! Solving, and refining until the tolerance is met.

use std::sync::Arc;

use legendre_quad::Rule;

use crate::api::error::place;
use crate::discretization::Discretization;
use crate::driver::solve_on_mesh::solve_on;
use crate::estimate::Estimate;
use crate::field::densities::Densities;
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::edge_splitting::EdgeSplitting;
use crate::{Error, Options, Problem, Solution, Stage, Warning, WarningKind};

/// The most meshes that are tried.
const MOST_ROUNDS: usize = 24;

/// Refinement ends after this many meshes in a row that gain little.
const MOST_STALLS: usize = 3;

/// Higher degrees lose more to rounding than they gain.
const MOST_DEGREE: usize = 24;

/// Solves a problem to the tolerance of `options`.
///
/// A solution that falls short of the tolerance is not an error: see [`Solution::meets_tolerance`].
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, Error> {
    Ok(solve_cases(std::slice::from_ref(problem), options)?.remove(0))
}

/// Solves several load cases with one mesh and one factorisation.
///
/// They must have the same region and material, and hold the same components of each edge.
pub fn solve_cases(problems: &[Problem], options: &Options) -> Result<Vec<Solution>, Error> {
    if problems.is_empty() {
        return options.check().map(|()| Vec::new());
    }
    options.report(Stage::Mesh);
    let checked = Arc::new(EdgeSplitting::apply(CheckedProblem::new(
        problems, options,
    )?)?);
    solve_checked(&checked).map_err(|error| checked.splitting.given_error(error))
}

fn solve_checked(checked: &Arc<CheckedProblem>) -> Result<Vec<Solution>, Error> {
    let options = &checked.options;
    let mut best = solve_on(checked, Discretization::first(checked)?, None)?;
    let (mut next, mut stalls, mut obstacle) = (refined(checked, &best), 0, None);
    for _ in 1..MOST_ROUNDS {
        let Some(discretization) = next.filter(|_| stalls < MOST_STALLS) else {
            break;
        };
        let solved = match discretization.and_then(|discretization| {
            solve_on(checked, discretization, Some(&best[0].0.condensed_mesh))
        }) {
            Ok(solved) => solved,
            Err(Error::TooLarge { reason }) => {
                obstacle = Some(reason);
                break;
            }
            Err(error) => return Err(error),
        };
        let [before, after] = [&best, &solved].map(|cases| {
            cases
                .iter()
                .map(|case| shortfall(options, &case.1))
                .fold(0.0, f64::max)
        });
        (next, stalls) = (
            refined(checked, &solved),
            if after < 0.7 * before { 0 } else { stalls + 1 },
        );
        if after < before {
            best = solved;
        }
    }
    let solution = |(densities, estimate): (Densities, Estimate)| {
        let warning = (shortfall(options, &estimate) > 1.0)
            .then(|| explain(&densities, &estimate, obstacle.as_deref()));
        Solution::new(densities, &estimate, warning)
    };
    Ok(best.into_iter().map(solution).collect())
}

/// How many times the errors exceed what is promised.
fn shortfall(options: &Options, estimate: &Estimate) -> f64 {
    let stress = if options.is_adaptive() {
        estimate.stress.0 / options.stress_tolerance()
    } else {
        0.0
    };
    let shortfall = (estimate.displacement() / options.tolerance).max(stress);
    if shortfall.is_nan() {
        f64::INFINITY
    } else {
        shortfall
    }
}

/// The next discretisation, unless this one is good enough or no other would be better.
fn refined(
    checked: &CheckedProblem,
    solved: &[(Densities, Estimate)],
) -> Option<Result<Discretization, Error>> {
    let (options, discretization) = (&checked.options, solved[0].0.discretization());
    let short = || {
        solved
            .iter()
            .map(|case| &case.1)
            .filter(|estimate| shortfall(options, estimate) > 1.0)
    };
    // There is nothing to gain below the errors that no mesh cures.
    let relief = |estimate: &Estimate| {
        (0.3 * (estimate.rounding + estimate.residual) / options.tolerance).max(1.0)
    };
    let excess = |panel: usize| {
        short()
            .map(|estimate| estimate.excess[panel] / relief(estimate))
            .fold(0.0, f64::max)
    };
    let spread = short()
        .map(|estimate| estimate.spread / (0.3 * options.tolerance * relief(estimate).powi(2)))
        .fold(0.0, f64::max);
    let panels = 0..discretization.elements.len();
    let worst = panels.clone().map(excess).fold(0.0, f64::max);
    if !options.is_adaptive() || worst.max(spread) <= 1.0 {
        return None;
    }
    options.report(Stage::Mesh);
    // Halving a zone's panels adds a level, but its new outer panels are no smoother than the old.
    let in_zone = discretization
        .zones
        .iter()
        .any(|zone| zone.panels.iter().any(|&[_, outer]| excess(outer) > 1.0));
    let is_widespread =
        4 * panels.filter(|&panel| excess(panel) > 1.0).count() > discretization.elements.len();
    let degree = discretization.rule.count();
    if options.degree.is_none()
        && degree < MOST_DEGREE
        && (worst <= spread.max(1.0) || (worst <= 100.0 && (in_zone || is_widespread)))
    {
        let raised = degree + (1.5 * worst.max(spread)).log(4.0).ceil() as usize;
        return Some(Ok(Discretization::new(
            checked,
            Rule::of(raised.min(MOST_DEGREE)),
            discretization.mesh.clone(),
        )));
    }
    let least = if worst > 1.0 { 0.7 } else { 0.1 * worst };
    let mesh = discretization.mesh.refined(|panel| excess(panel) > least);
    Some(
        mesh.map(|mesh| Discretization::new(checked, discretization.rule, mesh))
            .map_err(Error::from),
    )
}

/// Says what keeps a solution from its tolerance.
fn explain(densities: &Densities, estimate: &Estimate, obstacle: Option<&str>) -> Warning {
    let (checked, options) = (densities.checked(), &densities.checked().options);
    let (error, tolerance) = (estimate.displacement(), options.tolerance);
    let at = place(
        densities.on_panels[estimate.stress.1]
            .panel
            .point(&checked.region, 0.0),
    );
    let what = if error <= tolerance {
        format!(
            "the stress near {at} is good to about {:.1e} only, short of {:.0e}",
            estimate.stress.0,
            options.stress_tolerance()
        )
    } else {
        format!("the estimated error {error:.1e} is above the tolerance {tolerance:e}")
    };
    let why = if let Some(obstacle) = obstacle {
        Some(format!("a finer mesh is too large: {obstacle}"))
    } else if !options.is_adaptive() {
        Some("the options fix the mesh".into())
    } else if estimate.residual > 0.3 * error {
        None
    } else if estimate.condensation > 0.3 * error && error > tolerance {
        Some("rounding limits the displacement beside a supported corner, as it does at the tightest tolerances and for exponents near 0".into())
    } else if estimate.rounding > 0.1 * error || estimate.excess.iter().all(|&excess| excess <= 1.0)
    {
        Some("rounding limits it, as it does at the tightest tolerances, in slender parts and on tiny features".into())
    } else {
        Some("refinement stopped gaining".into())
    };
    let residual = estimate.residual;
    let stall = (why.is_none() || residual > tolerance)
        .then(|| format!("the iteration stalled at a residual of {residual:.1e}"));
    let reasons: Vec<String> = why.into_iter().chain(stall).collect();
    Warning::new(
        WarningKind::Tolerance,
        format!("{what}: {}", reasons.join("; ")),
    )
}
