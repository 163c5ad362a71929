//! The fields of a solution on a triangulation.
//!
//! In: a solution. Out: graded triangles, with values at their points.
//! May use: `canvas`, `axes`.

mod chord;
mod delaunay;
pub(crate) mod field;
pub(crate) mod materials;
pub(crate) mod sampled_solution;
pub(crate) mod triangulation;
pub(crate) mod window;
