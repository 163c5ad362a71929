//! Pictures and reports of sgn solutions.
#![allow(dead_code)]

mod chart;
mod colour;
mod error;
mod field;
mod font;
mod frame;
mod markup;
mod number;
mod picture;
mod png;
mod raster;
mod scalar_plot;
mod scale;
mod shading;
mod sheet;
mod svg;
mod triangulation;
mod vector;

pub use chart::{Axis, Chart, HeatMap, Series};
pub use error::PlotError;
pub use field::{Field, UnknownField};
pub use picture::Picture;
pub use scalar_plot::ScalarPlot;
