//! Pictures, VTK files and reports of the solutions of [`sgn_solve`].
//!
//! | To make | Use |
//! |---|---|
//! | A [`Field`] in colour over the body | [`FieldPlot`] |
//! | The same for values of your own | [`ScalarPlot`] |
//! | A diagram of named edges, supports, loads and panels | [`problem_picture`] |
//! | Edges that may bound no body, with their faults | [`OutlinePlot`] |
//! | Curves and heat maps on labelled axes | [`Chart`] |
//! | A file for ParaView | [`vtu`] |
//! | The triangles and values of that file | [`field_mesh`] |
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

mod axes;
mod canvas;
mod error;
mod export;
mod figure;
mod markup;
mod number;
mod sampling;
mod vector;

pub use canvas::Picture;
pub use error::PlotError;
pub use export::field_mesh::{FieldMesh, field_mesh};
pub use export::report::Report;
pub use export::vtu::vtu;
pub use figure::chart::{Axis, Chart, HeatMap, Series};
pub use figure::diagram::problem_picture;
pub use figure::field_plot::{Deformation, FieldPlot};
pub use figure::outline_plot::OutlinePlot;
pub use figure::scalar_plot::ScalarPlot;
pub use sampling::field::{Field, UnknownField};
/// The solver whose types appear here.
pub use sgn_solve;
