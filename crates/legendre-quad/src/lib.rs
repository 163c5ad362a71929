//! Gauss–Legendre rules, Legendre series, and product integration against Cauchy and logarithmic
//! kernels, all on `[−1, 1]`.
//!
//! - [`Rule`] holds the nodes and weights, and turns values at the nodes into coefficients,
//!   derivatives or values elsewhere.
//! - [`Pole`] is a point on or off the interval. It gives the moments of the Legendre polynomials
//!   against `1 / (s − ζ)`, and [`ProductWeights`], which stay accurate however near `ζ` comes.
//!
//! ```
//! use legendre_quad::{Pole, ProductWeights, Rule};
//! use num_complex::Complex64;
//!
//! let rule = Rule::of(16);
//! let mut weights = ProductWeights::default();
//! weights.set(rule, &Pole::at(Complex64::new(0.0, 1e-9)), 1e-15);
//!
//! // ∫ ln|s| ds = −2, which the plain rule misses in the second digit.
//! let integral: f64 = weights.logarithm().iter().sum();
//! assert!((integral + 2.0).abs() < 1e-8);
//! ```

mod moments;
mod product;
mod rule;
mod series;

pub use moments::Pole;
pub use product::ProductWeights;
pub use rule::Rule;
pub use series::{Linear, legendre_values, sum_series};
