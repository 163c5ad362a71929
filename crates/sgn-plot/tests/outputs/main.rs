//! Pictures, VTK files and reports, read back by other programs and compared with exact fields.

mod pictures;
mod problems;
mod report;
mod vtk;
