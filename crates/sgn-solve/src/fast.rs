//! Large problems: multipole sums, and an iteration preconditioned by a compressed inverse.
//!
//! `docs/large-problems.md` describes the method.

mod assembly;
mod clusters;
mod factors;
mod field;
mod gmres;
mod iteration;
mod kernel;
mod matrix;
mod skeletons;

pub(crate) use field::evaluate;
pub(crate) use iteration::Iteration;
