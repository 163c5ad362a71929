//! The Nyström discretisation of the integral operators.
//!
//! In: two panels and a formulation. Out: their block of the matrix.
//! May use: `math`, `api`.

pub(crate) mod element;
pub(crate) mod fmm_kernel;
pub(crate) mod formulation;
pub(crate) mod operator;
