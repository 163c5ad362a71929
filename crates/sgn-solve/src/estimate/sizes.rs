//! The sizes that errors are relative to, where the densities are only a part of the field.

use crate::field::densities::Densities;
use crate::field::panel_density::strain_size;
use crate::math::vector::length;

/// Where the densities cancel the stress of a particular solution, as under a temperature that causes
/// none, errors are relative to this share of it.
const CANCELLED: f64 = 0.01;

/// Stresses are over `2μ`.
pub(super) struct Sizes {
    /// The largest displacement.
    pub largest: f64,
    /// The typical stress.
    pub typical: f64,
    /// The mean stress on each panel.
    pub on_panels: Vec<f64>,
}

impl Sizes {
    /// Those of the whole field. `of_rest` is the typical stress of the densities alone.
    pub fn with_body_loads(densities: &Densities, of_rest: f64) -> Self {
        let (checked, mut on_panels) = (densities.checked(), Vec::new());
        let (mut largest, mut sum, mut perimeter) = (0.0_f64, 0.0, 0.0);
        for (panel, inner) in densities
            .on_panels
            .iter()
            .zip(&densities.discretization().inner_of)
        {
            let mut mean = 0.0;
            for (node, &at) in panel.patch.nodes().iter().enumerate() {
                let field = densities.whole(panel.trace_at_node(&checked.kernels, node), at);
                largest = largest.max(length(field.displacement));
                mean += strain_size(&field) / panel.count() as f64;
            }
            if inner.is_none() {
                sum += length(panel.patch.chord()) * mean * mean;
                perimeter += length(panel.patch.chord());
            }
            on_panels.push(mean);
        }
        let typical = (sum / perimeter).sqrt().max(CANCELLED * of_rest);
        // A body that is held all round moves only within, by about its strain times its depth.
        let within = 0.25 * typical * checked.region.area() / perimeter;
        Self {
            largest: largest.max(within),
            typical,
            on_panels,
        }
    }
}
