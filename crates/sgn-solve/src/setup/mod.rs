//! Checks, and all else that needs no mesh.
//!
//! In: problems and options. Out: a `CheckedProblem`, with its corners and free motions.
//! May use: the folders up to `nystrom`.

pub(crate) mod checked_problem;
pub(crate) mod corner_exponents;
pub(crate) mod edge_splitting;
pub(crate) mod kinks;
pub(crate) mod load_case;

use crate::{Error, Options, Problem};
use checked_problem::CheckedProblem;
use edge_splitting::EdgeSplitting;

/// Checks load cases, of which there is at least one, and gives each kink of their data a vertex.
pub(crate) fn check(problems: &[Problem], options: &Options) -> Result<CheckedProblem, Error> {
    EdgeSplitting::apply(CheckedProblem::new(problems, options)?)
}
