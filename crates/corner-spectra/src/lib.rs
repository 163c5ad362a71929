//! Singular exponents and Mellin symbols of plane elasticity at a corner.

mod contour;
mod density;
mod error;
mod exponent;
mod sinc;
mod trigonometry;
mod wedge;

pub use density::density_exponents;
pub use error::{Error, MAX_REAL_LIMIT};
pub use exponent::{Exponent, Family};
pub use num_complex::Complex64;
pub use wedge::{Support, wedge_exponents};
