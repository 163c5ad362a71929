//! What one solve gives: the densities at any depth, their field, and the factors at the vertices.
//!
//! In: a mesh and a degree. Out: a `State` for each load case.

pub(crate) mod at_vertex;
pub(crate) mod evaluate;
pub(crate) mod junctions;
pub(crate) mod state;
pub(crate) mod tips;
pub(crate) mod totals;
