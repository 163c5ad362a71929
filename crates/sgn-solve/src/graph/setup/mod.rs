//! All that needs no mesh: the unknowns of each edge, the exponents of each vertex, and the loads.
//!
//! In: problems and options. Out: a [`Posed`].

pub(crate) mod body;
pub(crate) mod border;
pub(crate) mod extrapolation;
pub(crate) mod holes;
pub(crate) mod layout;
pub(crate) mod loads;
pub(crate) mod particular;
pub(crate) mod spectrum;
pub(crate) mod tip_faces;
pub(crate) mod vertices;

use crate::graph::setup::body::Body;
use crate::graph::setup::border::Border;

/// A checked problem with its extra unknowns: all that needs no mesh.
#[derive(Debug)]
pub(crate) struct Posed {
    pub body: Body,
    pub border: Border,
}
