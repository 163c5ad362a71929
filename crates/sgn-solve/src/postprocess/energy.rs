//! The elastic strain energy, as the work of the tractions.
//!
//! Under body loads the field is a particular solution plus the rest. Each has an energy of its own,
//! and Betti's theorem puts their cross term on the boundary.

use elasto_kernels::{FieldSum, Material};
use legendre_quad::Rule;
use num_complex::Complex64;

use crate::field::densities::Densities;
use crate::field::panel_density::PanelDensity;
use crate::math::rigid::{PointConstraint, Rigid, fit};
use crate::math::vector::along;
use crate::nystrom::element::Element;
use crate::nystrom::formulation::force_density;
use crate::setup::body_solution::BodySolution;

/// The strain energy of the direct formulation, unless a far field makes it infinite.
pub(crate) fn energy(densities: &Densities) -> Option<f64> {
    let (checked, data) = (densities.checked(), densities.data());
    if !checked.options.formulation.has_physical_densities() || densities.particular.has_far_field()
    {
        return None;
    }
    // The tractions do no work on the motion of the supports, which may be far larger than the strain.
    let motion = motion_on_springs(densities).unwrap_or_else(|| checked.fit_supports(data).0);
    let work = |density: &PanelDensity| {
        let patch = &density.patch;
        let term = |(node, weight): (usize, &f64)| {
            let (at, force) = (patch.nodes()[node], density.force[node]);
            let moved = density.displacement[node];
            let cross = data.body.as_ref().map_or(0.0, |body| {
                let [mechanical, thermal] = body.parts(body.offset(at));
                along(force, mechanical.displacement)
                    + along(force_density(&thermal, patch.velocities()[node]), moved)
            });
            weight * (along(force, moved - motion.at(at - checked.centre)) + 2.0 * cross)
        };
        patch
            .rule()
            .weights()
            .iter()
            .enumerate()
            .map(term)
            .sum::<f64>()
    };
    // The work needs no stress, so the levels of a spring are recovered without the costly filter.
    let zones = densities.discretization().zones.iter().enumerate();
    let sprung = Vec::from_iter(zones.map(|(index, zone)| {
        let levels = if zone.spring > 0.0 {
            depth(densities, index)
        } else {
            0
        };
        (levels > 0)
            .then(|| densities.plain_reconstruction(index, levels))
            .filter(|levels| levels.depth() > 0)
    }));
    let on_panels = (0..densities.on_panels.len()).flat_map(|panel| {
        let inner = densities.discretization().inner_of[panel];
        match inner.and_then(|(zone, side)| Some((sprung[zone].as_ref()?, side))) {
            Some((levels, side)) => levels.leaves(side, levels.depth()).collect(),
            None => densities.leaves(panel, |zone| depth(densities, zone)),
        }
    });
    let of_rest = data.problem.material().mu() * on_panels.map(work).sum::<f64>();
    let of_body = data.body.as_ref().map_or(0.0, |body| {
        own_energy(
            data.problem.material(),
            body,
            &densities.discretization().elements,
        )
    });
    Some((of_rest + of_body).max(0.0) * data.problem.thickness())
}

/// The rigid motion nearest to that of the edges on springs, if there are any.
fn motion_on_springs(densities: &Densities) -> Option<Rigid> {
    let (checked, elements) = (densities.checked(), &densities.discretization().elements);
    let sprung = (elements.iter().zip(&densities.on_panels)).filter(|pair| pair.0.has_spring());
    let constraints = Vec::from_iter(sprung.flat_map(|(element, density)| {
        [Complex64::ONE, Complex64::I].map(|direction| PointConstraint {
            offset: element.patch.nodes()[0] - checked.centre,
            direction,
            value: along(direction, density.displacement[0]),
        })
    }));
    (!constraints.is_empty()).then(|| fit(&checked.motions(), &constraints).0)
}

/// The level to which a zone is bisected. Where one factor of each product is data, moments are
/// enough once the data are resolved. On a spring both are unknown.
fn depth(densities: &Densities, zone: usize) -> usize {
    if densities.is_smooth_joint(zone) {
        return 0;
    }
    let corner_zone = &densities.discretization().zones[zone];
    let power = densities
        .checked()
        .wedge(corner_zone.edge())
        .physical_power();
    let of_spring = if corner_zone.spring > 0.0 {
        // What the moments miss is the square of a part in a hundred of the corner's mode.
        let missed = 1e-3 * corner_zone.spring / densities.checked().options.tolerance;
        (missed.log2() / (1.0 + 2.0 * power)).ceil() as usize
    } else {
        0
    };
    densities.nodal_data.zones[zone].depth().max(of_spring)
}

/// The energy of the particular solution per unit thickness. Green's theorem makes it an integral
/// along the boundary, of Gauss's rule across the rectangle that its polynomials live on.
pub(crate) fn own_energy(material: Material, body: &BodySolution, elements: &[Element]) -> f64 {
    let energy_density = |offset: Complex64| {
        let [mut field, thermal]: [FieldSum; 2] = body.parts(offset);
        field += thermal;
        let stress @ [sxx, syy, sxy] = field.stress(material.mu());
        let szz = material.out_of_plane_stress_at(stress, body.temperature(offset));
        let deviation = (sxx - syy).powi(2) + (syy - szz).powi(2) + (szz - sxx).powi(2);
        (deviation / 6.0 + sxy * sxy) / (2.0 * material.mu())
            + (sxx + syy + szz).powi(2) * (1.0 - 2.0 * material.poisson())
                / (6.0 * material.young())
    };
    let (rule, turn) = (Rule::of(body.degree), body.rectangle.turn);
    let mut sum = 0.0;
    for element in elements {
        // The panel's own rule need not resolve the square of the stress.
        let along_panel = Rule::of(element.count().max(body.degree + 1));
        for (&s, weight) in along_panel.nodes().iter().zip(along_panel.weights()) {
            let (at, velocity) = element.patch.at(s);
            let local = body.offset(at) * turn.conj();
            let across = rule.nodes().iter().zip(rule.weights()).map(|(t, weight)| {
                weight * energy_density(turn * Complex64::new(local.re, 0.5 * (t + 1.0) * local.im))
            });
            sum -= 0.5 * local.im * across.sum::<f64>() * along(turn, velocity) * weight;
        }
    }
    sum
}
