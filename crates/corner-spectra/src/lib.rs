//! Singular exponents and Mellin symbols of plane elasticity at a corner.
//!
//! Near a vertex a displacement behaves as `rᶻ`, and stress is singular when `Re z < 1`.
//!
//! ```
//! use corner_spectra::{Support, wedge_exponents};
//!
//! // The re-entrant corner of an L-shape with free edges, in plane strain.
//! let kappa = 3.0 - 4.0 * 0.3;
//! let exponents = wedge_exponents(270_f64.to_radians(), kappa, [Support::Free; 2], 1.0)?;
//! assert!((exponents[0].value.re - 0.544_483_736_782_464).abs() < 1e-14);
//! assert!(exponents[2].rigid);
//! # Ok::<(), corner_spectra::Error>(())
//! ```
//!
//! Angles are in radians, measured inside the body. The material enters only through Kolosov's
//! constant κ: `3 − 4ν` in plane strain and `(3 − ν)/(1 + ν)` in plane stress.
//!
//! Where several materials are bonded at the vertex, each fills a [`Sector`], and
//! [`junction_exponents`] takes the place of [`wedge_exponents`].
//!
//! ```
//! use corner_spectra::{Sector, Support, junction_exponents};
//!
//! // Steel on epoxy, where their interface meets a free surface squarely, in plane strain.
//! let quarter = |young: f64, poisson: f64| {
//!     Sector::new(90_f64.to_radians(), young / (2.0 + 2.0 * poisson), 3.0 - 4.0 * poisson)
//! };
//! let sectors = [quarter(206_000.0, 0.3), quarter(4930.0, 0.33)];
//! let exponents = junction_exponents(&sectors, Some([Support::Free; 2]), 1.0)?;
//! assert!((exponents[0].value.re - 0.717_737_487_178).abs() < 1e-12);
//! # Ok::<(), corner_spectra::Error>(())
//! ```
//!
//! The rest of the crate is the corner theory of the double-layer equation in Xie and Lai,
//! *A Singularity Guided Nyström Method for Elastostatics on Two Dimensional Domains with Corners*.
//! Where a printed formula disagrees with quadrature, the corrected one is used.
//!
//! | In the paper | Here |
//! |---|---|
//! | `I0`, `I1`, `I2` | [`cauchy_integral`], [`laplace_integral`], [`stokes_integral`] |
//! | `A(z, θ)`, its determinant and null vectors | [`Corner::symbol`], [`Corner::determinant`], [`Corner::null_vector`] |
//! | `F(k, z, θ)`, and the whole image of `tᶻ` | [`Corner::taylor_coefficient`], [`Corner::image`] |
//! | The free term at a vertex | [`Corner::free_term`] |
//! | `H1` to `H4`, and their roots | [`Corner::characteristic`], [`density_exponents`] |
//! | The sinc equation, its level set and `λ_j` | [`sinc_roots`], [`real_sinc_curve`], [`tangent_root`] |
//! | Branches and branch points | [`sinc_branch`], [`sinc_branch_points`], [`Corner::branch`], [`branch_angles`] |
//! | `B(θ)` | [`TaylorMap`] |
//! | The Fredholm criterion | [`fredholm_check`] |

mod branches;
mod contour;
mod density;
mod error;
mod exponent;
mod fredholm;
mod integrals;
mod junction;
mod series;
mod sinc;
mod svd;
mod symbol;
mod taylor_map;
mod trigonometry;
mod wedge;

pub use branches::{
    branch_angles, real_sinc_curve, sinc, sinc_branch, sinc_branch_points, sinc_roots, tangent_root,
};
pub use contour::Root;
pub use density::density_exponents;
pub use error::{Error, MAX_REAL_LIMIT};
pub use exponent::{Exponent, Family};
pub use fredholm::{CornerWinding, FredholmReport, FredholmStatus, WeightLine, fredholm_check};
pub use integrals::{cauchy_integral, laplace_integral, stokes_integral};
pub use junction::{Sector, junction_exponents};
pub use num_complex::Complex64;
pub use symbol::Corner;
pub use taylor_map::{Mode, TaylorMap, VertexData};
pub use wedge::{Support, wedge_exponents};
