//! The kernels of plane elasticity, in complex form, with quadrature that holds at any distance.
//!
//! A vector is a complex number, and `r = x − y` runs from the source to the target. The body lies
//! to the left of the boundary, and a force density is a traction divided by `2μ`.
//!
//! - [`Material`] gives the shear modulus `μ` and Kolosov's constant `κ`.
//! - [`Kernels`] turns four geometric [`Weights`] into the single layer, the double layer, its
//!   adjoint and the stress.
//! - [`Patch`] is a smooth piece of boundary. It gives the weights for a target on it or near it.
//! - [`Cloud`] and [`Sources`] hold many points for vectorised sums by the plain rule.
//!
//! ```
//! use elasto_kernels::{Kernels, Material, NearField, Patch, Plane, Position, Side};
//! use legendre_quad::Rule;
//! use num_complex::Complex64;
//!
//! let kernels = Kernels::new(Material::from_young(1.0, 0.3, Plane::Strain)?.kappa());
//! let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(Position::from);
//! let target = Position::from([0.5, 1e-12]);
//!
//! // The double layer of a constant is minus that constant, however near the boundary.
//! let mut near = NearField::new(1.0, 1e-15);
//! let mut sum = Complex64::default();
//! for edge in 0..3 {
//!     let patch = Patch::straight(Rule::of(16), corners[edge], corners[(edge + 1) % 3]);
//!     let weights = near.weights(&patch, target, Side::Left);
//!     for (weights, &velocity) in weights.iter().zip(patch.velocities()) {
//!         sum += kernels.double(weights, velocity).apply(1.0.into());
//!     }
//! }
//! assert!((sum + 1.0).norm() < 1e-14);
//! # Ok::<(), elasto_kernels::MaterialError>(())
//! ```

mod columns;
mod field;
mod kernels;
mod logarithm;
mod material;
mod near;
mod patch;
mod position;

pub use columns::{Cloud, Layer, Source};
pub use field::{Density, FieldSum, Sources};
pub use kernels::{Kernels, Map, Weights};
pub use material::{Material, MaterialError, Plane};
pub use near::{NearField, Side};
pub use patch::Patch;
pub use position::Position;
