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

mod diagnostic;
mod drawing;
mod expression;
mod geometry;
pub mod limits;
mod output;
mod problem;
mod request;
mod sketch;
mod syntax;
mod text;

pub use diagnostic::{Fault, InputError, Position};
pub use drawing::{DEFAULT_MATERIAL, Drawing, DrawingError, DrawingOptions, read_drawing};
pub use output::exponent_listing::{ExponentListing, FredholmListing};
pub use output::mesh_listing::MeshListing;
pub use output::{Results, SampledPath};
pub use problem::material::material_name;
pub use problem::parameters::read_number;
pub use problem::{ProblemFile, ReadOptions, SCHEMA, problem_as_json, read_problem};
pub use request::points_csv::{PointTable, read_point_table, read_points};
pub use request::{Profile, Request, RequestError};
pub use sgn_solve;
pub use sketch::Sketch;
pub use text::read::{read_file, read_limited};
pub use text::writers::FORMAT;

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
