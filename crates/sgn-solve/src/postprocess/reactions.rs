//! The forces and moments that the supports exert.

use elasto_kernels::Position;
use num_complex::Complex64;

use crate::Reaction;
use crate::field::densities::Densities;
use crate::math::vector::{along, point};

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
    for (element, density) in
        supported.filter(|_| checked.options.formulation.has_physical_densities())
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
                .map(|axis| axis * along(axis, density.force[node]))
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
