//! The dense linear algebra of `sgn`, on `ndarray` arrays of `f64`.
//!
//! The work is done by `faer`. The features `openblas-system` and `openblas-static` send [`Lu`]
//! through `ndarray-linalg` instead. Nothing here is generic, so both are compiled once.
//! Column-major arrays, as [`zeros`] makes them, are the fastest.
//!
//! ```
//! use ndarray::array;
//! use sgn_dense::{Lu, multiply};
//!
//! let matrix = array![[0.0, 2.0], [4.0, 1.0]];
//! let mut columns = multiply(matrix.view(), array![[1.0], [3.0]].view());
//! Lu::new(matrix).solve_in_place(columns.view_mut());
//! assert_eq!(columns, array![[1.0], [3.0]]);
//! ```

mod interpolation;
mod lu;
#[cfg(any(feature = "openblas-static", feature = "openblas-system"))]
mod lu_lapack;
mod packed;
mod product;
mod singular;
mod split;
mod vector;
mod view;

pub use interpolation::Interpolation;
#[cfg(not(any(feature = "openblas-static", feature = "openblas-system")))]
pub use lu::Lu;
#[cfg(any(feature = "openblas-static", feature = "openblas-system"))]
pub use lu_lapack::Lu;
pub use packed::{Packed, PackedLu, Precision};
pub use product::{add_product, multiply};
pub use singular::{SingularVectors, singular_vectors};
pub use split::{Split, Splitter};
pub use vector::{add_multiple, dot};
pub use view::zeros;
