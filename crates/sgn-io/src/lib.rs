//! Problem files, drawings and result files for `sgn`.
#![allow(dead_code)]

mod document;
mod drawing;
mod drawing_chain;
mod drawing_entities;
mod drawing_records;
mod drawing_scene;
mod drawing_spline;
mod dual;
mod expression;
mod expression_syntax;
mod fault;
mod json_syntax;
pub mod limits;
mod points;
mod text;

pub use drawing::{Drawing, DrawingError, read_drawing};
pub use fault::{Fault, InputError, Position};
pub use points::read_points;

/// Property tests that run the same cases every time.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
