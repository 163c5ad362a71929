//! The results that callers see, each checked against a second solve.
//!
//! In: problems and options. Out: a `GraphSolution` for each.

pub(crate) mod peaks;
pub(crate) mod sampling;
pub(crate) mod solution;
