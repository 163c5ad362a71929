//! Numbering.

use crate::nystrom::element::Element;

/// The elements of one level of a zone: `[inner, outer]` on each side.
pub(crate) type LevelPanels = [[Element; 2]; 2];

/// The index on its panel of the node that is `away` from the vertex in order.
pub(crate) fn node_at(side: usize, away: usize, count: usize) -> usize {
    if side == 0 { count - 1 - away } else { away }
}

/// The zone vector whose entries `value` gives for an element, a node and a component.
pub(crate) fn zone_vector(
    level_panels: &LevelPanels,
    mut value: impl FnMut(&Element, usize, usize) -> f64,
) -> Vec<f64> {
    let count = level_panels[0][0].count();
    let mut vector = Vec::with_capacity(8 * count);
    for block in 0..4 {
        for element in &level_panels[block / 2] {
            vector.extend(
                (0..count).map(|away| value(element, node_at(block / 2, away, count), block % 2)),
            );
        }
    }
    vector
}

/// Where the entries of a zone vector on these panels of each side lie among the unknowns.
pub(crate) fn zone_indices<const PANELS: usize>(
    panels: [[usize; PANELS]; 2],
    count: usize,
) -> Vec<usize> {
    let mut indices = Vec::with_capacity(4 * PANELS * count);
    for block in 0..4 {
        for panel in panels[block / 2] {
            indices.extend(
                (0..count)
                    .map(|away| 2 * (panel * count + node_at(block / 2, away, count)) + block % 2),
            );
        }
    }
    indices
}

/// The values on one panel of a zone vector, in the order of that panel's unknowns.
pub(crate) fn panel_values(vector: &[f64], side: usize, panel: usize) -> Vec<f64> {
    let count = vector.len() / 8;
    let entry = |index: usize| {
        vector[(2 * (2 * side + index % 2) + panel) * count + node_at(side, index / 2, count)]
    };
    (0..2 * count).map(entry).collect()
}
