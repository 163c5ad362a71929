//! Cracks and bonded materials: the same stages, for a body that is a planar graph of faces.
//!
//! In: problems whose region has cracks or several pieces. Out: a `GraphSolution` for each.
//! May use: the folders up to `postprocess`.
//!
//! Start at `refinement.rs`. The files below are in the order of the stages.

// Check and pose.
pub(crate) mod body;
pub(crate) mod border;
pub(crate) mod groups;
pub(crate) mod layout;
pub(crate) mod limits;
pub(crate) mod loads;
pub(crate) mod particular;
pub(crate) mod spectrum;
pub(crate) mod vertices;

// Mesh.
pub(crate) mod balance;
pub(crate) mod grid;
pub(crate) mod mesh;
pub(crate) mod spacing;

// Condense, assemble and solve.
pub(crate) mod blocks;
pub(crate) mod condensed;
pub(crate) mod level;
pub(crate) mod linear;
pub(crate) mod multipole;
pub(crate) mod preconditioner;
pub(crate) mod system;
pub(crate) mod translations;

// Evaluate, estimate and refine.
pub(crate) mod estimate;
pub(crate) mod evaluate;
pub(crate) mod refinement;
pub(crate) mod state;

// Results.
pub(crate) mod junctions;
pub(crate) mod overlap;
pub(crate) mod peaks;
pub(crate) mod sampling;
pub(crate) mod solution;
pub(crate) mod tips;
pub(crate) mod totals;
