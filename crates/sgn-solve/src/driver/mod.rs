//! The entry points, which run the stages in order.
//!
//! In: problems and options. Out: a `Solution` or a `Plan`.
//! May use: every other folder.

pub(crate) mod closer_solves;
pub(crate) mod deferred;
pub(crate) mod diagnosis;
pub(crate) mod half_model;
pub(crate) mod iterative_refinement;
pub(crate) mod one_face;
pub(crate) mod plan;
pub(crate) mod point_bounds;
pub(crate) mod refinement;
pub(crate) mod sampling;
pub(crate) mod solution;
pub(crate) mod solve;
pub(crate) mod solve_on_mesh;
#[cfg(test)]
mod tests;
