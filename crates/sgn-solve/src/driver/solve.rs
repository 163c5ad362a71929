//! The method from the top: check, mesh, then solve and refine until the tolerance is met.

use std::sync::Arc;

use crate::api::cancellation::cancellable;
use crate::discretization::Discretization;
use crate::discretization::equilibrium::balance;
use crate::driver::diagnosis::explain;
use crate::driver::one_face::OneFace;
use crate::driver::refinement::{refined, shortfall};
use crate::driver::solution::Solved;
use crate::driver::solve_on_mesh::SolvedCase;
use crate::driver::solve_on_mesh::solve_on;
use crate::graph::results::solution::solve_graph;
use crate::setup::check;
use crate::setup::checked_problem::CheckedProblem;
use crate::{Error, Options, Problem, Solution, Stage};

/// The most meshes that are tried.
const MOST_ROUNDS: usize = 24;

/// Refinement ends after this many meshes in a row that gain little.
const MOST_STALLS: usize = 3;

/// A mesh gains little if it leaves more than this share of the error.
const LEAST_GAIN: f64 = 0.7;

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
    let solved: Vec<Solved> = if problems[0].region().is_plain() {
        let faces = solve_faces(problems, options)?.into_iter();
        faces.map(Box::new).map(Solved::OneFace).collect()
    } else {
        let graphs = cancellable(|| {
            options.report(Stage::Mesh);
            solve_graph(problems, options)
        });
        graphs?
            .into_iter()
            .map(Box::new)
            .map(Solved::Graph)
            .collect()
    };
    Ok(solved.into_iter().map(Solution::new).collect())
}

pub(super) fn solve_one_face(problem: &Problem, options: &Options) -> Result<OneFace, Error> {
    Ok(solve_faces(std::slice::from_ref(problem), options)?.remove(0))
}

fn solve_faces(problems: &[Problem], options: &Options) -> Result<Vec<OneFace>, Error> {
    cancellable(|| {
        options.report(Stage::Mesh);
        let (checked, mesh) = check_and_mesh(problems, options)?;
        let checked = Arc::new(checked);
        solve_checked(&checked, mesh).map_err(|error| checked.splitting.given_error(error))
    })
}

/// Checks the load cases, and makes the first mesh, on which their balance is known.
pub(crate) fn check_and_mesh(
    problems: &[Problem],
    options: &Options,
) -> Result<(CheckedProblem, Discretization), Error> {
    let mut checked = check(problems, options)?;
    let mesh = Discretization::first(&checked)?;
    balance(&mut checked, &mesh).map_err(|error| checked.splitting.given_error(error))?;
    Ok((checked, mesh))
}

fn solve_checked(
    checked: &Arc<CheckedProblem>,
    mesh: Discretization,
) -> Result<Vec<OneFace>, Error> {
    let mut best = solve_on(checked, mesh, None)?;
    let obstacle = match refine(checked, &mut best) {
        Ok(()) => None,
        Err(Error::TooLarge { reason }) => Some(reason),
        Err(error) => return Err(error),
    };
    let solution = |SolvedCase {
                        densities,
                        estimate,
                    }| {
        let warning = (shortfall(&checked.options, &estimate) > 1.0)
            .then(|| explain(&densities, &estimate, obstacle.as_deref()));
        OneFace::new(densities, &estimate, warning)
    };
    Ok(best.into_iter().map(solution).collect())
}

/// Solves on ever finer meshes while that is needed and gains, and keeps the best.
fn refine(checked: &Arc<CheckedProblem>, best: &mut Vec<SolvedCase>) -> Result<(), Error> {
    let worst = |cases: &[SolvedCase]| {
        cases
            .iter()
            .map(|case| shortfall(&checked.options, &case.estimate))
            .fold(0.0, f64::max)
    };
    let (mut next, mut stalls) = (refined(checked, best), 0);
    for _ in 1..MOST_ROUNDS {
        let Some(mesh) = next.filter(|_| stalls < MOST_STALLS) else {
            break;
        };
        let solved = solve_on(checked, mesh?, Some(&best[0].densities.condensed_mesh))?;
        let (before, after) = (worst(best), worst(&solved));
        stalls = if after < LEAST_GAIN * before {
            0
        } else {
            stalls + 1
        };
        next = refined(checked, &solved);
        if after < before {
            *best = solved;
        }
    }
    Ok(())
}
