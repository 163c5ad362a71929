//! Problem files, drawings and result files for `sgn`.
//!
//! [`read_problem`] turns a file in TOML or JSON into a [`sgn_solve::Problem`], and [`ReadOptions`]
//! does so from memory or with other parameters. An [`InputError`] holds every independent fault,
//! each with its line, its cause and its mend.
//!
//! ```
//! let text = r#"
//!     parameters = { bore = 1 }
//!     material = { young = 70000, poisson = 0.33, plane = "stress" }
//!     boundary = [
//!         { circle = { center = [0, 0], radius = 4 } },
//!         { circle = { center = [0, 0], radius = "bore" }, name = "bore" },
//!     ]
//!     condition = [{ on = "bore", pressure = 30 }]
//!     output = { points = [["bore", 0]] }
//! "#;
//! let file = sgn_io::ReadOptions::new().set("bore", 2).read("ring.toml", text.as_bytes())?;
//! let solution = sgn_io::sgn_solve::solve(&file.problem, &file.options())?;
//!
//! let results = sgn_io::Results::new(&file, &solution)?;
//! let [_, hoop, _] = results.points()[0].stress.unwrap();
//! assert!((hoop - 50.0).abs() < 1e-6);
//! results.write_json(&mut std::io::stdout())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Results`] samples a solution and writes it as JSON, CSV or a summary.
//! [`read_drawing`] reads DXF outlines and [`read_points`] reads CSV, within the stated [`limits`].

mod boundary;
mod conditions;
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
mod input;
mod json_syntax;
mod layout;
pub mod limits;
mod material;
mod mesh_listing;
mod number;
mod parameters;
mod points;
mod problem_file;
mod reader;
mod results;
mod results_csv;
mod results_json;
mod sampling;
mod spectrum;
mod summary;
mod text;

pub use drawing::{Drawing, DrawingError, read_drawing};
pub use fault::{Fault, InputError, Position};
pub use input::{read_file, read_limited};
pub use layout::FORMAT;
pub use mesh_listing::MeshListing;
pub use parameters::read_number;
pub use points::read_points;
pub use problem_file::{ProblemFile, ReadOptions, SCHEMA, problem_as_json, read_problem};
pub use results::Results;
pub use sampling::{Profile, Request, RequestError};
pub use sgn_solve;
pub use spectrum::{ExponentListing, FredholmListing};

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
