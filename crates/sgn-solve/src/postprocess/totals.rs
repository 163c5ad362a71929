//! Integrals over the boundary: energy, reactions, and the rigid motion of a single layer.

use elasto_kernels::Position;
use num_complex::Complex64;

use crate::field::densities::Densities;
use crate::field::evaluate::evaluate_many;
use crate::field::panel_density::PanelDensity;
use crate::math::rigid::{PointConstraint, Rigid, fit};
use crate::math::vector::{along, length, point};
use crate::{Formulation, Reaction};

/// The strain energy of the direct formulation, unless a far field makes it infinite.
pub(crate) fn energy(densities: &Densities) -> Option<f64> {
    let checked = densities.checked();
    if checked.options.formulation != Formulation::Direct || densities.particular.has_far_field() {
        return None;
    }
    // The tractions do no work on the motion of the supports, which may dwarf the strain.
    let (motion, _) = checked.fit_supports(densities.case);
    let work = |panel_density: &PanelDensity| {
        let nodes = panel_density
            .patch
            .nodes()
            .iter()
            .zip(panel_density.patch.rule().weights())
            .enumerate();
        nodes
            .map(|(node, (&at, weight))| {
                weight
                    * along(
                        panel_density.force[node],
                        panel_density.displacement[node] - motion.at(at - checked.centre),
                    )
            })
            .sum::<f64>()
    };
    // One factor of each product is data, so moments are enough where the data are resolved.
    let on_panels = (0..densities.on_panels.len())
        .flat_map(|panel| densities.leaves(panel, |zone| densities.nodal_data.zones[zone].depth()));
    Some((densities.data().problem.material().mu() * on_panels.map(work).sum::<f64>()).max(0.0))
}

/// The reaction of each name that has a support, in the direct formulation.
pub(crate) fn reactions(densities: &Densities) -> Vec<Reaction> {
    let checked = densities.checked();
    let modulus = 2.0 * densities.data().problem.material().mu();
    let mut sums: Vec<(Option<&str>, Complex64, f64)> = Vec::new();
    let supported = densities
        .discretization()
        .elements
        .iter()
        .zip(&densities.on_panels)
        .filter(|pair| !pair.0.restraint.is_free());
    for (element, panel_density) in
        supported.filter(|_| checked.options.formulation == Formulation::Direct)
    {
        let name = checked.region.edges()[element.panel.edge()].name();
        let index = sums
            .iter()
            .rposition(|sum| sum.0 == name)
            .unwrap_or(sums.len());
        if index == sums.len() {
            sums.push((name, Complex64::ZERO, 0.0));
        }
        for node in 0..element.count() {
            let axes = (0..2)
                .filter(|&component| element.restraint.held[component])
                .map(|component| element.axis(node, component));
            let force = axes
                .map(|axis| axis * along(axis, panel_density.force[node]))
                .sum::<Complex64>()
                * (modulus * element.weight(node));
            sums[index].1 += force;
            sums[index].2 +=
                ((element.patch.nodes()[node] - Position::default()).conj() * force).im;
        }
    }
    sums.into_iter()
        .map(|(name, force, moment)| Reaction {
            name: name.map(str::to_owned),
            force: point(force),
            moment,
        })
        .collect()
}

/// Makes the displacement of a single layer orthogonal to the rigid motions along the boundary, and
/// returns its largest value there.
pub(crate) fn remove_rigid_motion(densities: &mut Densities) -> f64 {
    let checked = densities.checked();
    let depth = |zone: usize| {
        let power = checked
            .wedge(densities.discretization().zones[zone].edge())
            .physical_power();
        ((1e-3 / checked.options.tolerance).log2() / (1.0 + power)).ceil() as usize
    };
    let (mut targets, mut roots) = (Vec::new(), Vec::new());
    for panel_density in
        (0..densities.on_panels.len()).flat_map(|panel| densities.leaves(panel, depth))
    {
        targets.extend(panel_density.patch.nodes());
        roots.extend(
            panel_density
                .patch
                .velocities()
                .iter()
                .zip(panel_density.patch.rule().weights())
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
