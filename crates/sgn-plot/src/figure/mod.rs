//! Whole pictures.
//!
//! In: a problem, a solution or a series of numbers. Out: a picture.
//! May use: `canvas`, `axes`, `sampling`.

pub(crate) mod auto_scale;
pub(crate) mod chart;
pub(crate) mod coordinates;
pub(crate) mod diagram;
pub(crate) mod edge_group;
pub(crate) mod field_plot;
pub(crate) mod labels;
pub(crate) mod legend;
pub(crate) mod load_symbols;
pub(crate) mod outline_plot;
pub(crate) mod pieces;
pub(crate) mod raster;
pub(crate) mod scalar_plot;
pub(crate) mod shading;
pub(crate) mod symbols;
pub(crate) mod trace;
