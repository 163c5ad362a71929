//! The field on an edge, and the displacement of a vertex.

use num_complex::Complex64;
use sgn_mesh::{End, Station};

use crate::field::densities::Densities;
use crate::field::evaluate::{Evaluation, Evaluator};
use crate::field::panel_density::trace;
use crate::nystrom::element::position;

/// An indirect field is evaluated this share of a panel inside the body. Exactly at the end of a panel,
/// it and its neighbour would take inconsistent limits.
const INSIDE: f64 = 1e-14;

/// The field at a place on an edge.
pub(crate) fn on_edge(densities: &Densities, edge: usize, station: Station) -> Evaluation {
    let checked = densities.checked();
    let (on_panel, depth) = densities.density_at(edge, station);
    if !checked.options.formulation.has_physical_densities() {
        let inward =
            Complex64::new(0.0, INSIDE) * on_panel.at(on_panel.panel.coordinate(station)).1;
        let mut evaluation =
            Evaluator::new(densities).at(position(&checked.region, edge, station) + inward);
        if checked.options.formulation.has_double_layer() {
            // The potential jumps here, and by a different amount at a vertex.
            evaluation.sum.displacement = densities.data().at(edge, station)[0];
        }
        return evaluation;
    }

    let (density, velocity) = on_panel.at(on_panel.panel.coordinate(station));
    Evaluation {
        sum: trace(&checked.kernels, &density, velocity),
        depth,
    }
}

/// The displacement at the start of `edge`.
pub(crate) fn vertex_displacement(densities: &Densities, edge: usize) -> Complex64 {
    let is_direct = densities
        .checked()
        .options
        .formulation
        .has_physical_densities();
    match densities
        .zone_at(edge)
        .filter(|&zone| is_direct && densities.deepest(zone) > 0)
    {
        Some(zone) if densities.discretization().zones[zone].free.is_empty() => {
            densities.nodal_data.zones[zone].shift
        }
        Some(zone) => densities.reconstruction(zone, usize::MAX).vertex_value(),
        None => {
            on_edge(densities, edge, Station::new(End::Start, 0.0))
                .sum
                .displacement
        }
    }
}
