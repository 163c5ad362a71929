//! Panels, zones, the data at the nodes, and the blocks of the matrix between panels.
//!
//! In: a posed problem. Out: a `Mesh`, and its `Grid` for any degree.

pub(crate) mod balance;
pub(crate) mod blocks;
pub(crate) mod grid;
pub(crate) mod mesh;
pub(crate) mod row;
pub(crate) mod spacing;
