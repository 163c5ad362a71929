//! Fast multipole summation of the kernels of plane elasticity.
//!
//! A [`Plan`] holds fixed sources and targets. It then sums, for any strengths and in time
//! proportional to the number of points, the displacement of [`DisplacementSource`]s or the
//! [`StressSums`] of [`StressSource`]s. The crate knows points and strengths, not panels.
//! [`displacement_matrix`] gives the single terms, for preconditioners and near corrections.
//!
//! ```
//! use num_complex::Complex64;
//! use sgn_fmm::{Plan, StressSource};
//!
//! // Equal poles at the n-th roots of unity sum to n x^(n−1) / (x^n − 1).
//! let n = 10_000;
//! let angle = |j| std::f64::consts::TAU * j as f64 / n as f64;
//! let sources: Vec<_> = (0..n).map(|j| [angle(j).cos(), angle(j).sin()]).collect();
//! let plan = Plan::new(&sources, &[[2.0, 0.0], [0.5, 0.0]], 1e-12)?;
//! let sums = plan.stress(&vec![StressSource::new(Complex64::ONE, Complex64::ZERO); n])?;
//! assert!((sums[0].p - 5000.0).norm() < 1e-8);
//! assert!(sums[1].p.norm() < 1e-8);
//! # Ok::<(), sgn_fmm::Error>(())
//! ```
//!
//! # Method
//!
//! Both sums are Kolosov fields, so two complex series a cluster describe them. Sources and
//! targets each get a binary tree of discs fitted to the points, which suits points on curves and
//! graded towards corners. Each pair of discs uses only as many terms as its separation needs.
//! Series are taken about the centres of the discs, so accuracy does not depend on where the
//! origin is, and a [`Point`] keeps the digits of an offset from a vertex.
//! Inner loops use the SIMD instructions found at run time, and subtrees run on rayon.

mod entries;
mod error;
mod expansion;
mod interactions;
mod lanes;
mod passes;
mod plan;
mod point;
mod sources;
mod tree;

pub use entries::displacement_matrix;
pub use error::Error;
pub use plan::Plan;
pub use point::Point;
pub use sources::{DisplacementSource, StressSource, StressSums};
