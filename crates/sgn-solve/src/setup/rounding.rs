//! How much of the input is put down to the rounding of its numbers.
//!
//! Coordinates rounded to a millionth of the part, and loads typed to five digits, should give what
//! the exact ones do.

use sgn_mesh::Region;

/// How far rounding may move one point against another, as a share of the region's size.
const COORDINATES: f64 = 3e-6;

/// The angle in radians that rounding may add at any vertex, as it does on a fillet whose radius is a
/// hundredth of the part.
pub(crate) const ANGLE: f64 = 1.5e-3;

/// The same beside the shortest edges. It is less than half a degree, which can be meant.
const MOST_ANGLE: f64 = 8e-3;

/// The share by which a load or a prescribed displacement may be changed to make it consistent: a few
/// units in its fifth digit, or in that of the length of a short edge.
pub(crate) const DATA: f64 = 3e-4;

/// Smaller angles and shares are the rounding of arithmetic, and deserve no note.
pub(crate) const EXACT: f64 = 1e-9;

/// The angle that rounding may have added at the start of `edge`.
pub(crate) fn angle_at(region: &Region, edge: usize) -> f64 {
    (COORDINATES * region.size() / shorter_edge(region, edge)).clamp(ANGLE, MOST_ANGLE)
}

/// The length of the shorter edge at the start of `edge`.
pub(crate) fn shorter_edge(region: &Region, edge: usize) -> f64 {
    let length = |edge: usize| region.edges()[edge].curve().length();
    length(edge).min(length(region.previous(edge)))
}
