//! The greatest von Mises stress of a solution in the direct formulation, and its highest finite maximum.

use elasto_kernels::Position;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{Station, Zone};

use crate::condensation::condensed_load::SHALLOW;
use crate::field::densities::Densities;
use crate::field::panel_density::strain_size;
use crate::field::reconstruction::Reconstruction;
use crate::field::trace::on_edge;
use crate::field::vertex_stress::{VertexStress, vertex_stress};
use crate::math::vector::point;
use crate::nystrom::element::position;
use crate::{Corner, PeakStress};

/// The level of a second look for a singularity or a maximum, which saves a deep reconstruction.
pub(super) const FURTHER: usize = 9;

/// A von Mises stress, and where it is.
pub(super) type Found = (f64, Position);

pub(crate) struct Search<'a> {
    pub densities: &'a Densities,
}

impl Search<'_> {
    /// The corner at which the stress grows fastest, if it is unbounded at any.
    pub fn unbounded_peak(&self, corners: &[Corner]) -> Option<PeakStress> {
        self.singular_corner(corners)
            .or_else(|| self.driven_corner(corners))
    }

    /// The highest finite local maximum, on the boundary or below it. Singular corners count only if
    /// the stress `is_bounded` at all of them.
    pub fn hot_spot(&self, corners: &[Corner], is_bounded: bool) -> Option<PeakStress> {
        let on_boundary = self.on_boundary(corners, is_bounded);
        let (value, at) = self
            .in_interior(on_boundary.map_or(0.0, |found| found.0))
            .or(on_boundary)?;
        Some(PeakStress {
            at: point(at.rounded()),
            von_mises: Some(value),
            corner: None,
            tip: None,
            junction: None,
            exponent: None,
        })
    }

    /// The von Mises stress at a place on an edge.
    pub(super) fn on_edge(&self, edge: usize, station: Station) -> f64 {
        let at = position(&self.densities.checked().region, edge, station);
        (self.densities).von_mises(on_edge(self.densities, edge, station).sum, at)
    }

    /// Of the corners whose data alone make the stress unbounded, one with the least exponent.
    fn driven_corner(&self, corners: &[Corner]) -> Option<PeakStress> {
        let (densities, checked) = (self.densities, self.densities.checked());
        let driven = corners
            .iter()
            .filter(|corner| corner.singular && !checked.is_singular(corner.edge));
        let exponents = driven.map(|corner| {
            let rough = densities
                .zone_at(corner.edge)
                .filter(|&zone| densities.nodal_data.zones[zone].is_rough());
            match rough.map(|zone| vertex_stress(densities, zone)) {
                Some(VertexStress::Unbounded(exponent)) => (corner.edge, exponent),
                _ => (corner.edge, Complex64::ONE),
            }
        });
        let (edge, exponent) = exponents.min_by(|a, b| a.1.re.total_cmp(&b.1.re))?;
        Some(self.unbounded(edge, exponent))
    }

    fn unbounded(&self, edge: usize, exponent: Complex64) -> PeakStress {
        let checked = self.densities.checked();
        let corner = checked.wedges[..edge].iter().flatten().count();
        PeakStress {
            at: checked.given_vertex(edge),
            von_mises: None,
            corner: Some(corner),
            tip: None,
            junction: None,
            exponent: Some(exponent),
        }
    }

    /// Of the singular corners that the loads excite, one with the least exponent: the most stressed.
    fn singular_corner(&self, corners: &[Corner]) -> Option<PeakStress> {
        let (densities, checked) = (self.densities, self.densities.checked());
        let singular = corners
            .iter()
            .filter(|corner| checked.is_singular(corner.edge));
        let mut singular: Vec<_> = singular
            .map(|corner| {
                (
                    corner.edge,
                    corner.exponents[0],
                    corner.k1.map_or_else(|| self.strength(corner), f64::abs),
                )
            })
            .collect();
        // Rounded coordinates make equal corners differ a little.
        let least = singular
            .iter()
            .map(|corner| corner.1.re)
            .fold(1.0, f64::min);
        let rank = |exponent: Complex64| ((exponent.re - least) * 1e3).floor();
        singular.sort_by(|a, b| rank(a.1).total_cmp(&rank(b.1)).then(b.2.total_cmp(&a.2)));
        let excited = |&(edge, exponent, _): &(usize, Complex64, f64)| match densities
            .zone_at(edge)
            .filter(|&zone| densities.deepest(zone) >= SHALLOW)
        {
            Some(zone)
                if densities.nodal_data.zones[zone].is_rough() || !self.grows_plainly(zone) =>
            {
                match vertex_stress(densities, zone) {
                    VertexStress::Unbounded(exponent) => Some(self.unbounded(edge, exponent)),
                    _ => None,
                }
            }
            _ => Some(self.unbounded(edge, exponent)),
        };
        // The first is nearly always excited. If it is not, all may have to be followed to their vertices.
        let (first, rest) = singular.split_first()?;
        excited(first).or_else(|| rest.par_iter().find_map_first(excited))
    }

    /// The size of a corner's first mode, on the scale of a notch factor.
    fn strength(&self, corner: &Corner) -> f64 {
        let region = &self.densities.checked().region;
        let sides = [region.previous(corner.edge), corner.edge]
            .into_iter()
            .zip(Zone::ENDS)
            .map(|(edge, end)| {
                let panel = self.densities.on_panels[self
                    .densities
                    .discretization()
                    .mesh
                    .panel_at(edge, Station::new(end, 0.0))]
                .panel;
                let stress = self.on_edge(edge, Station::new(end, 0.1 * panel.width()));
                stress * (0.1 * panel.length(region)).powf(1.0 - corner.exponents[0].re)
            });
        sides.sum()
    }

    /// Whether the stress changes more with each of some early levels, as no bounded one does.
    fn grows_plainly(&self, zone: usize) -> bool {
        let (densities, checked) = (self.densities, self.densities.checked());
        let grows = |reconstruction: &Reconstruction, floor: f64| {
            let change = |level: usize| {
                let sides = (0..2).map(|side| {
                    let [mut below, above] = [level, level - 1]
                        .map(|level| reconstruction.outer(side, level))
                        .map(|panel_density| {
                            panel_density.trace_at_node(&checked.kernels, panel_density.count() / 2)
                        });
                    below -= above;
                    strain_size(&below)
                });
                sides.sum::<f64>()
            };
            let [first, second, third] = [2, 1, 0].map(|up| change(reconstruction.depth() - up));
            third > floor && third > second && second > first
        };
        let floor = checked.options.stress_tolerance().max(1e-3) * densities.noise.typical;
        // The smooth part of the stress can hide a weak singularity for the first few levels.
        grows(densities.reconstruction(zone, SHALLOW), floor)
            || (densities.deepest(zone) >= FURTHER
                && grows(
                    &densities.plain_reconstruction(zone, FURTHER),
                    floor + densities.noise.unfiltered(zone, FURTHER),
                ))
    }
}

pub(super) fn higher(first: Found, second: Found) -> Found {
    if second.0 > first.0 { second } else { first }
}
