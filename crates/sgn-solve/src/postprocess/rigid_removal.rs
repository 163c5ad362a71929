//! The rigid motion of a single layer, which its equation leaves open.

use num_complex::Complex64;

use crate::field::densities::Densities;
use crate::field::evaluate::evaluate_many;
use crate::math::rigid::{PointConstraint, Rigid, fit};
use crate::math::vector::{along, length};

/// The share of the mean displacement that an undivided inner panel gets wrong. It sets the depth.
const INNER_PANEL_ERROR: f64 = 1e-3;

/// Makes the displacement of a single layer orthogonal to the rigid motions along the boundary, and
/// returns its largest value there.
pub(crate) fn remove_rigid_motion(densities: &mut Densities) -> f64 {
    let checked = densities.checked();
    let depth = |zone: usize| {
        let power = checked
            .wedge(densities.discretization().zones[zone].edge())
            .physical_power();
        ((INNER_PANEL_ERROR / checked.options.tolerance).log2() / (1.0 + power)).ceil() as usize
    };
    let (mut targets, mut roots) = (Vec::new(), Vec::new());
    for density in (0..densities.on_panels.len()).flat_map(|panel| densities.leaves(panel, depth)) {
        targets.extend(density.patch.nodes());
        roots.extend(
            density
                .patch
                .velocities()
                .iter()
                .zip(density.patch.rule().weights())
                .map(|(&velocity, weight)| (length(velocity) * weight).sqrt()),
        );
    }
    let values: Vec<Complex64> = evaluate_many(densities, &targets)
        .iter()
        .map(|each| each.sum.displacement)
        .collect();
    let constraints = targets
        .iter()
        .zip(&values)
        .zip(roots)
        .flat_map(|((&at, &value), root)| {
            [Complex64::ONE, Complex64::I].map(|axis| PointConstraint {
                offset: at - checked.centre,
                direction: axis * root,
                value: along(axis, value) * root,
            })
        });
    let motion: Rigid = fit(&checked.motions(), &constraints.collect::<Vec<_>>()).0;
    let largest = targets
        .iter()
        .zip(values)
        .map(|(&at, value)| length(value - motion.at(at - checked.centre)))
        .fold(0.0, f64::max);
    densities.particular.rigid = densities.particular.rigid + motion * -1.0;
    largest
}
