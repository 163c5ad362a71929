//! Arithmetic that knows no elasticity.
//!
//! May use: no other folder.

pub(crate) mod blas;
pub(crate) mod cached;
pub(crate) mod line_integral;
pub(crate) mod polynomial;
pub(crate) mod pseudo_random;
pub(crate) mod rigid;
pub(crate) mod vector;
