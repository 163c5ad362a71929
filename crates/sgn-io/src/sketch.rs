//! What was read of an outline that is refused, for a picture of it.

use std::path::PathBuf;

use sgn_mesh::{Curve, Edge, Point};

/// The curves of a refused problem or drawing, and where its faults are.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sketch {
    /// Every curve that was read, with its name or its layer.
    pub edges: Vec<Edge>,
    /// Those of them that are at fault.
    pub faulty: Vec<Curve>,
    /// The places of the faults.
    pub faults: Vec<Point>,
    /// A point for `part` in each of the likeliest parts of a drawing that holds several.
    pub parts: Vec<Point>,
    /// The drawings that were read.
    pub drawings: Vec<PathBuf>,
}

/// Curves that are not finite are refused before a sketch is made.
impl Eq for Sketch {}
