//! Problems with known answers, for the end-to-end tests and for `cargo xtask verify`.

pub mod classics;
pub mod exact;
pub mod filleted;
pub mod manufactured;
pub mod piecewise;
pub mod random;
pub mod references;
pub mod wedges;
