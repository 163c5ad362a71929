//! The choice of the next mesh or degree, from the error estimate.

use legendre_quad::Rule;

use crate::discretization::Discretization;
use crate::driver::solve_on_mesh::SolvedCase;
use crate::estimate::Estimate;
use crate::setup::checked_problem::CheckedProblem;
use crate::{Error, Options, Stage};

/// Higher degrees lose more to rounding than they gain.
const MOST_DEGREE: usize = 24;

/// Errors below this share of the tolerance, or of the errors that no mesh cures, are not worth refining.
const NEGLIGIBLE: f64 = 0.3;

/// A panel that exceeds its allowance more than this is not resolved at all, and must be bisected.
const MOST_EXCESS_FOR_DEGREE: f64 = 100.0;

/// The least factor by which one more degree lowers the error, and the margin for choosing a degree.
const GAIN_OF_DEGREE: f64 = 4.0;
const DEGREE_MARGIN: f64 = 1.5;

/// Panels are bisected from this share of their allowance on, so that the next mesh passes.
const NEARLY_OVER: f64 = 0.7;

/// If only the spread fails, the panels within this share of the worst are bisected.
const NEARLY_WORST: f64 = 0.1;

/// How many times the errors exceed what is promised.
pub(crate) fn shortfall(options: &Options, estimate: &Estimate) -> f64 {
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
pub(crate) fn refined(
    checked: &CheckedProblem,
    solved: &[SolvedCase],
) -> Option<Result<Discretization, Error>> {
    let (options, discretization) = (&checked.options, solved[0].densities.discretization());
    let short = || {
        solved
            .iter()
            .map(|case| &case.estimate)
            .filter(|estimate| shortfall(options, estimate) > 1.0)
    };
    // There is nothing to gain below the errors that no mesh cures.
    let relief = |estimate: &Estimate| {
        (NEGLIGIBLE * (estimate.rounding + estimate.residual) / options.tolerance).max(1.0)
    };
    let excess = |panel: usize| {
        short()
            .map(|estimate| estimate.excess[panel] / relief(estimate))
            .fold(0.0, f64::max)
    };
    let spread = short()
        .map(|estimate| {
            estimate.spread / (NEGLIGIBLE * options.tolerance * relief(estimate).powi(2))
        })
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
        && (worst <= spread.max(1.0)
            || (worst <= MOST_EXCESS_FOR_DEGREE && (in_zone || is_widespread)))
    {
        let raised = degree
            + (DEGREE_MARGIN * worst.max(spread))
                .log(GAIN_OF_DEGREE)
                .ceil() as usize;
        return Some(Ok(Discretization::new(
            checked,
            Rule::of(raised.min(MOST_DEGREE)),
            discretization.mesh.clone(),
        )));
    }
    let least = if worst > 1.0 {
        NEARLY_OVER
    } else {
        NEARLY_WORST * worst
    };
    let mesh = discretization.mesh.refined(|panel| excess(panel) > least);
    Some(
        mesh.map(|mesh| Discretization::new(checked, discretization.rule, mesh))
            .map_err(Error::from),
    )
}
