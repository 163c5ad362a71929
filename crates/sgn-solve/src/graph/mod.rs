//! Cracks and bonded materials: the same stages, for a body that is a planar graph of faces.
//!
//! In: problems whose region has cracks or several pieces. Out: a `GraphSolution` for each.
//! May use: the folders up to `postprocess`.
//!
//! Start at `estimate/refinement.rs`. The order of the stages is `setup`, `discretization`,
//! `condensation`, `linear`, `field`, `estimate`, `results`.

pub(crate) mod condensation;
pub(crate) mod discretization;
pub(crate) mod estimate;
pub(crate) mod field;
pub(crate) mod linear;
pub(crate) mod results;
pub(crate) mod setup;
