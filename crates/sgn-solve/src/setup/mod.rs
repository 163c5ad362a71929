//! Checks, and all else that needs no mesh.
//!
//! In: problems and options. Out: a `CheckedProblem`, with its corners and free motions.
//! May use: the folders up to `nystrom`.

pub(crate) mod body_data;
pub(crate) mod body_fit;
pub(crate) mod body_solution;
pub(crate) mod checked_problem;
pub(crate) mod continuity;
pub(crate) mod corner_exponents;
pub(crate) mod edge_splitting;
pub(crate) mod kinks;
pub(crate) mod load_case;
pub(crate) mod poisson;
pub(crate) mod rigid_edges;
pub(crate) mod roller_alignment;
pub(crate) mod rounding;
pub(crate) mod supports;
pub(crate) mod switches;
pub(crate) mod warnings;

use crate::{Error, Options, Problem};
use checked_problem::{CheckedProblem, shared_restraints};
use edge_splitting::EdgeSplitting;
use roller_alignment::Alignment;

/// Checks load cases, of which there is at least one. Rollers that rounding has misaligned are put
/// right, and each kink of the data gets a vertex.
pub(crate) fn check(problems: &[Problem], options: &Options) -> Result<CheckedProblem, Error> {
    options.check()?;
    shared_restraints(problems)?;
    let restraints = Vec::from_iter(problems[0].conditions().iter().map(supports::resisted));
    let Some(alignment) = Alignment::new(problems[0].region(), &restraints) else {
        return EdgeSplitting::apply(CheckedProblem::new(problems, options)?);
    };
    let aligned = |problem: &Problem| {
        problem.on_region(alignment.aligned.clone(), problem.conditions().to_vec())
    };
    let problems: Vec<Problem> = problems.iter().map(aligned).collect();
    let mut checked = EdgeSplitting::apply(CheckedProblem::new(&problems, options)?)?;
    checked.rounding = checked.rounding.max(alignment.turn.0);
    checked.alignment = Some(alignment);
    Ok(checked)
}
