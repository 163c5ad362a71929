//! Checks, and all else that needs no mesh.
//!
//! In: problems and options. Out: a `CheckedProblem`, with its corners and free motions.
//! May use: the folders up to `nystrom`.

pub(crate) mod checked_problem;
pub(crate) mod corner_exponents;
pub(crate) mod edge_splitting;
pub(crate) mod kinks;
pub(crate) mod load_case;
