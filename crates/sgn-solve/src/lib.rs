//! Plane elastic stresses in parts with corners, by the singularity guided Nyström method.
//!
//! A [`Problem`] is a [`Region`], a [`Material`] and a [`Condition`] on each edge. [`solve`] gives a
//! [`Solution`] that meets the tolerance of its [`Options`], or says why it does not. This crate
//! re-exports the geometry and the material, so it is the only one that a program needs.
//!
//! ```
//! use sgn_solve::{Condition, Loop, Material, Options, Plane, Problem, Region, solve};
//!
//! let corners = [[0.0, 0.0], [100.0, 0.0], [100.0, 40.0], [40.0, 40.0], [40.0, 100.0], [0.0, 100.0]];
//! let outline = Loop::polygon(corners).with_names(["", "tip", "", "", "wall", ""]);
//! let steel = Material::from_young(210e3, 0.3, Plane::Stress)?;
//! let mut problem = Problem::new(Region::bounded([outline])?, steel);
//! problem.apply("wall", Condition::displacement(0.0, 0.0))?;
//! problem.apply("tip", Condition::traction(0.0, -10.0))?;
//!
//! let solution = solve(&problem, &Options::default())?;
//! assert!(solution.meets_tolerance());
//! assert!((solution.reactions()[0].force[1] - 400.0).abs() < 1e-6);
//! let notch = solution.corners().iter().find(|corner| corner.k1.is_some()).unwrap();
//! assert_eq!(notch.at, [40.0, 40.0]);
//! println!("{:?}", solution.sample([20.0, 20.0]).stress);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Cracks and bonded materials
//!
//! A region may hold [`Crack`]s, and its loops may be pieces of other materials. The same [`solve`] takes
//! them. [`Solution::tips`] gives K, T and G, [`Solution::junctions`] the exponents where materials meet,
//! and [`Solution::sides`] both sides of a crack or an interface.
//!
//! # The tolerance
//!
//! The tolerance bounds the relative error of the displacement, and stresses are allowed 100 times as
//! much. `docs/method.md` in the repository states this promise in full, with its limits near a vertex.
//!
//! [`Solution::meets_tolerance`] says whether it is kept. A point very near a vertex may get its stress
//! from a closer solve, which is made once and kept. If that does not settle it, the point has a
//! [`Sample::stress_shortfall`], which [`Solution::shortfall_among`] turns into a warning.
//!
//! # Threads and features
//!
//! Work runs on the current `rayon` pool. The features `openblas-system` and `openblas-static` send
//! LU factorisations through OpenBLAS instead of `faer`.

mod api;
mod condensation;
mod discretization;
mod driver;
mod estimate;
mod field;
mod graph;
mod linear;
mod math;
mod nystrom;
mod postprocess;
mod setup;
mod system;

pub use api::body_load::{BodyLoad, Spin};
pub use api::cancellation::Cancellation;
pub use api::condition::{BoundaryPoint, Component, Condition, Support, Value};
pub use api::error::{Error, Warning, WarningKind};
pub use api::junction::{InterfaceIntensity, Junction, MaterialPeak, Sector, Sides, Tip};
pub use api::options::{Formulation, Grading, LinearSolver, Options, Progress, Stage};
pub use api::problem::Problem;
pub use api::results::{Corner, DensityNode, Location, PeakStress, Reaction, RigidMotion, Sample};
pub use api::rigid_body::{Freedom, RigidBody};
pub use driver::plan::{Plan, plan};
#[doc(hidden)]
pub use driver::point_bounds::PointBounds;
pub use driver::solution::Solution;
pub use driver::solve::{solve, solve_cases};
pub use elasto_kernels::{Material, MaterialError, Plane};
pub use sgn_mesh::{
    Crack, Curve, CurveError, Edge, EdgeKind, End, Loop, Panel, Place, Point, Region, RegionError,
    Side, Station, Turn,
};
