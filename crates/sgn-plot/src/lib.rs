//! Pictures and reports of sgn solutions.

mod chart;
mod colour;
mod font;
mod frame;
mod markup;
mod number;
mod picture;
mod png;
mod scale;
mod svg;

pub use chart::{Axis, Chart, HeatMap, Series};
pub use picture::Picture;
