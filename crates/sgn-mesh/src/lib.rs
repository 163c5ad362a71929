//! Plane regions bounded by exact curves, and their graded panels.
//!
//! A [`Curve`] is a line, an arc of a circle or an ellipse, a Bézier curve or a formula. An [`Edge`]
//! gives it a name, and a [`Loop`] chains edges. A [`Region`] checks loops, finds which are holes,
//! turns them so that the body lies to the left, and [locates](Region::locate) points.
//!
//! ```
//! use sgn_mesh::{Loop, Place, Region};
//!
//! let plate = Loop::polygon([[0.0, 0.0], [4.0, 0.0], [4.0, 2.0], [0.0, 2.0]])
//!     .with_names(["", "load", "", "wall"]);
//! let bore = Loop::circle([2.0, 1.0], 0.5)?.named("bore");
//! let region = Region::bounded([bore, plate])?;
//!
//! assert_eq!(region.names(), ["load", "wall", "bore"]);
//! assert!((region.area() - (8.0 - std::f64::consts::PI / 4.0)).abs() < 1e-14);
//! assert_eq!(region.locate([2.0, 1.0]), Place::Outside);
//! assert_eq!(region.locate([1.0, 1e-14]), Place::Inside);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A loop that is [made of](Loop::made_of) a material is a solid piece, bonded to the others where their
//! edges coincide. A [`Crack`] may start on an edge, branch, cross others or follow an interface. The
//! [boundary](Region::edges) is cut where they meet it, and they are [further edges](Region::edge).
//!
//! ```
//! use sgn_mesh::{Crack, EdgeKind, Loop, Region};
//!
//! let steel = Loop::polygon([[0.0, 0.0], [4.0, 0.0], [4.0, 2.0], [0.0, 2.0]]);
//! let resin = Loop::polygon([[0.0, 2.0], [4.0, 2.0], [4.0, 3.0], [0.0, 3.0]]).made_of("resin");
//! let debond = Crack::polyline([[0.0, 2.0], [1.0, 2.0]]).named("debond");
//! let joint = Region::bounded([steel, resin])?.with_cracks([debond])?;
//!
//! assert_eq!((joint.edges().len(), joint.edge_count()), (6, 8));
//! assert_eq!([6, 7].map(|edge| joint.edge_kind(edge)), [EdgeKind::Interface, EdgeKind::Crack]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Meshes graded towards a corner put nodes far closer to it than its coordinates can resolve. So a
//! curve also gives its points as [offsets](Curve::offset) from either [`End`], which keep their
//! relative accuracy at any depth.
//!
//! A [`Mesh`] cuts the edges into [`Panel`]s that follow the corners, the curvature, thin gaps and
//! the data, with a [`Zone`] of four panels at each corner. [`legendre_tail`] is Xie and Lai's
//! indicator, and [`bisections`] the depth to which it grades a zone.
//!
//! ```
//! use sgn_mesh::{Loop, Mesh, Region, Resolution, Rule};
//!
//! let region = Region::bounded([Loop::polygon([[0.0, 0.0], [3.0, 0.0], [3.0, 3.0], [0.0, 3.0]])])?;
//! let coarse = Mesh::adapted(&region, &[true; 4], &Resolution::new(Rule::of(16), 1e-12))?;
//! assert_eq!(coarse.panels().len(), 12);
//!
//! let graded = coarse.graded(&[10, 0, 0, 0])?;
//! assert!((graded.panels()[0].length(&region) - 1.0 / 1024.0).abs() < 1e-18);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod curve;
mod error;
mod mesh;
mod region;
mod vector;

pub use curve::{Curve, End, Turn};
pub use error::{CurveError, Fault, FaultKind, RegionError};
pub use legendre_quad::Rule;
pub use mesh::indicator::{bisections, legendre_tail};
pub use mesh::panel::{Panel, Station};
pub use mesh::resolution::{Resolution, interpolation_error};
pub use mesh::{Mesh, TooManyPanels, Zone};
pub use region::Region;
pub use region::crack::Crack;
pub use region::edge::{Edge, Loop};
#[doc(hidden)]
pub use region::graph::{Arm, Face, Graph, Link, Site, Vertex};
pub use region::graph::{EdgeKind, Side};
pub use region::locator::Place;
pub use vector::Point;
