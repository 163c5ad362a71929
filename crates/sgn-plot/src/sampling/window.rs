//! The part of a region that is shown.

use std::collections::HashMap;

use sgn_mesh::{EdgeKind, Region};

use crate::canvas::Rectangle;
use crate::vector::Point;

/// All of a bounded region, or as much round the holes, inclusions and cracks as they disturb.
pub(crate) fn window(region: &Region) -> Rectangle {
    let [min, max] = region.bounds();
    let bounds = Rectangle { min, max };
    if !region.is_exterior() {
        return bounds;
    }
    let mut features: HashMap<(EdgeKind, usize), Vec<Point>> = HashMap::new();
    for index in 0..region.edge_count() {
        let edge = region.edge(index);
        let corners = features.entry((region.edge_kind(index), edge.source().0));
        corners.or_default().extend(edge.curve().bounds());
    }
    let extents = (features.into_values()).flat_map(|corners| Rectangle::around(corners).size());
    bounds.grown(extents.fold(0.1 * region.size(), f64::max))
}

/// The area of the body within its [`window`], counting the holes of an exterior region in.
pub(crate) fn shown_area(region: &Region) -> f64 {
    let [width, height] = window(region).size();
    region.area().min(width * height)
}
