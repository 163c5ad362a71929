//! Large problems: multipole sums, and an iteration preconditioned by a compressed inverse.
//!
//! `docs/large-problems.md` describes the method.
//!
//! In and out: as for the dense solver.

pub(crate) mod assembly;
pub(crate) mod clusters;
mod equal_blocks;
mod equal_leaves;
pub(crate) mod gmres;
pub(crate) mod iteration;
pub(crate) mod matrix;
pub(crate) mod preconditioner;
pub(crate) mod skeletons;
pub(crate) mod zones;
