//! The pieces of a bonded body in a diagram, tinted by their material.

use std::collections::BTreeMap;

use sgn_mesh::{Region, Side};

use crate::canvas::colour::Colour;
use crate::canvas::{Path, Picture};
use crate::figure::trace::Trace;
use crate::sampling::materials;

/// The tint of the base material.
pub(crate) const BODY: Colour = [236, 239, 243, 255];

/// Pale enough for every line and label to show on them.
const TINTS: [Colour; 7] = [
    [253, 226, 176, 255],
    [190, 220, 246, 255],
    [200, 232, 196, 255],
    [240, 204, 226, 255],
    [246, 242, 170, 255],
    [212, 204, 244, 255],
    [184, 232, 228, 255],
];

pub(crate) fn tint(material: usize) -> Colour {
    (material.checked_sub(1)).map_or(BODY, |index| TINTS[index % TINTS.len()])
}

/// Fills the pieces that are not of the base material.
pub(crate) fn draw_pieces(picture: &mut Picture, region: &Region, traces: &[Trace]) {
    if region.materials().is_empty() {
        return;
    }
    for material in materials::in_use(region)
        .into_iter()
        .filter(|&index| index > 0)
    {
        picture.fill(outline(region, traces, material), tint(material));
    }
}

/// The loops that have one material on their left.
fn outline(region: &Region, traces: &[Trace], material: usize) -> Path {
    let graph = region.graph();
    let mut leaving: BTreeMap<usize, Vec<(usize, Side)>> = BTreeMap::new();
    let ends = |(edge, side): (usize, Side)| match (graph.links[edge].vertices, side) {
        (vertices, Side::Left) => vertices,
        ([start, end], Side::Right) => [end, start],
    };
    let faces = graph.faces.iter().filter(|face| face.material == material);
    for &side in faces.flat_map(|face| &face.sides) {
        leaving.entry(ends(side)[0]).or_default().push(side);
    }
    // As many sides leave a vertex as reach it, so any walk ends where it began.
    let mut path = Path::default();
    for mut vertex in Vec::from_iter(leaving.keys().copied()) {
        let mut points = Vec::new();
        while let Some((edge, side)) = leaving.get_mut(&vertex).and_then(Vec::pop) {
            match side {
                Side::Left => points.extend(&traces[edge].points),
                Side::Right => points.extend(traces[edge].points.iter().rev()),
            }
            vertex = ends((edge, side))[1];
        }
        path.add_polygon(points);
    }
    path
}
