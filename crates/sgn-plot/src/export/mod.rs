//! Files for other programs.
//!
//! In: a solution. Out: a VTU file, or an HTML report.
//! May use: every other folder.

pub(crate) mod field_mesh;
pub(crate) mod html;
mod junction_tables;
pub(crate) mod report;
mod results;
pub(crate) mod vtu;
