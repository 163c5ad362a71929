//! The crate against reference roots, independent determinants and direct quadrature.

mod branches;
mod closed_forms;
mod exponents;
mod fredholm;
mod junctions;
mod quadrature;
mod taylor_map;
