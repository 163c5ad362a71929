//! The strain energy, as the work of the tractions.

use crate::field::densities::Densities;
use crate::field::panel_density::PanelDensity;
use crate::math::vector::along;

/// The strain energy of the direct formulation, unless a far field makes it infinite.
pub(crate) fn energy(densities: &Densities) -> Option<f64> {
    let checked = densities.checked();
    if !checked.options.formulation.has_physical_densities() || densities.particular.has_far_field()
    {
        return None;
    }
    // The tractions do no work on the motion of the supports, which may be far larger than the strain.
    let (motion, _) = checked.fit_supports(densities.case);
    let work = |density: &PanelDensity| {
        let nodes = density
            .patch
            .nodes()
            .iter()
            .zip(density.patch.rule().weights())
            .enumerate();
        nodes
            .map(|(node, (&at, weight))| {
                weight
                    * along(
                        density.force[node],
                        density.displacement[node] - motion.at(at - checked.centre),
                    )
            })
            .sum::<f64>()
    };
    // One factor of each product is data, so moments are enough where the data are resolved.
    let leaves = (0..densities.on_panels.len()).flat_map(|panel| {
        densities.leaves(panel, |zone| {
            if densities.is_smooth_joint(zone) {
                0
            } else {
                densities.nodal_data.zones[zone].depth()
            }
        })
    });
    Some((densities.data().problem.material().mu() * leaves.map(work).sum::<f64>()).max(0.0))
}
