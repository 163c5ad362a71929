//! The crate against reference roots, independent determinants and direct quadrature.

mod exponents;
