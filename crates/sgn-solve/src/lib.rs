//! Plane elastic stresses in parts with corners, by the singularity guided Nystrom method.

mod condition;
mod error;
mod options;
mod problem;
mod results;

pub use condition::{BoundaryPoint, Component, Condition, Support, Value};
pub use elasto_kernels::{Material, MaterialError, Plane};
pub use error::{Error, Warning, WarningKind};
pub use options::{Formulation, Grading, LinearSolver, Options, Progress, Stage};
pub use problem::Problem;
pub use results::{Corner, DensityNode, Location, PeakStress, Reaction, Sample};
pub use sgn_mesh::{
    Curve, CurveError, Edge, End, Loop, Panel, Point, Region, RegionError, Station, Turn,
};
