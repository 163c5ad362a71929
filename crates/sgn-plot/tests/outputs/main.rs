//! Pictures, VTK files and reports, read back by other programs and compared with exact fields.

mod cracks;
mod pictures;
mod problems;
mod reading;
mod report;
mod vtk;
