//! The public types that go in and come out.
//!
//! May use: `math`.

pub(crate) mod body_load;
pub(crate) mod cancellation;
pub(crate) mod condition;
pub(crate) mod error;
pub(crate) mod junction;
pub(crate) mod options;
pub(crate) mod problem;
pub(crate) mod results;
pub(crate) mod rigid_body;
pub(crate) mod threads;
pub(crate) mod total_load;
