//! Pictures, VTK files and reports of the solutions of [`sgn_solve`].
//!
//! | To make | Use |
//! |---|---|
//! | A [`Field`] in colour over the body | [`FieldPlot`] |
//! | The same for values of your own | [`ScalarPlot`] |
//! | A diagram of named edges, supports, loads and panels | [`problem_picture`] |
//! | Curves and heat maps on labelled axes | [`Chart`] |
//! | A file for ParaView | [`vtu`] |
//! | One HTML page with the problem and its results | [`Report`] |
//!
//! A [`Picture`] encodes itself as PNG or SVG. The font is built in, and nothing here reads or writes
//! a file.
//!
//! ```
//! use sgn_plot::{Field, FieldPlot, Report};
//! use sgn_solve::{Loop, Material, Options, Plane, Problem, Region, solve};
//!
//! let plate = Region::exterior([Loop::circle([0.0, 0.0], 1.0)?])?;
//! let steel = Material::from_young(210e3, 0.3, Plane::Stress)?;
//! let problem = Problem::new(plate, steel).with_far_field([100.0, 0.0, 0.0]);
//! let solution = solve(&problem, &Options::default())?;
//!
//! let picture = FieldPlot::new(Field::VonMises).picture(&solution)?;
//! assert!(picture.to_png().starts_with(b"\x89PNG"));
//! assert!(picture.to_svg().contains("The peak is 300 "));
//!
//! let page = Report::new("A hole in a wide plate").html(&solution)?;
//! assert!(page.contains("Error estimate"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod accuracy;
mod chart;
mod colour;
mod diagram;
mod edge_group;
mod error;
mod field;
mod field_plot;
mod field_scale;
mod font;
mod frame;
mod labels;
mod markup;
mod number;
mod page;
mod picture;
mod png;
mod raster;
mod report;
mod scalar_plot;
mod scale;
mod shading;
mod sheet;
mod survey;
mod svg;
mod symbols;
mod triangulation;
mod vector;
mod vtu;

pub use chart::{Axis, Chart, HeatMap, Series};
pub use diagram::problem_picture;
pub use error::PlotError;
pub use field::{Field, UnknownField};
pub use field_plot::{Deformation, FieldPlot};
pub use picture::Picture;
pub use report::Report;
pub use scalar_plot::ScalarPlot;
/// The solver whose types appear here.
pub use sgn_solve;
pub use vtu::vtu;
