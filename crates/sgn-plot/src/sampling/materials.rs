//! The materials of a body, by their names.

use sgn_mesh::Region;

/// What problem files call the base material.
const BASE: &str = "default";

/// The name of the material with this index in [`Problem::materials`](sgn_solve::Problem::materials).
pub(crate) fn name(region: &Region, material: usize) -> &str {
    match material {
        0 => BASE,
        _ => &region.materials()[material - 1],
    }
}

/// The index under which a material is shown. Loops may call the base material by its name.
pub(crate) fn shown_index(region: &Region, material: usize) -> usize {
    if name(region, material) == BASE {
        0
    } else {
        material
    }
}

/// The [shown indices](shown_index) that some piece of the body has, in rising order.
pub(crate) fn in_use(region: &Region) -> Vec<usize> {
    if region.materials().is_empty() {
        return vec![0];
    }
    let faces = region.graph().faces.iter();
    let mut used = Vec::from_iter(faces.map(|face| shown_index(region, face.material)));
    used.sort_unstable();
    used.dedup();
    used
}
