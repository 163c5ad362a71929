//! Work on outlines that does not depend on how they were written down.
//!
//! In: curves and loops. Out: loops with arcs for their facets, and edges chosen by place.
//! May use: `text`.

pub(crate) mod along;
pub(crate) mod carrier;
pub(crate) mod circle_fit;
pub(crate) mod facets;
pub(crate) mod fit_arcs;
pub(crate) mod nearby;
pub(crate) mod polygon;
pub(crate) mod select;
pub(crate) mod vector;
