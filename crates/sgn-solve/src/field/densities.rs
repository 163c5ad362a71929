//! The solved densities of one load case, on the coarse panels and at any depth in a zone.

use std::sync::{Arc, OnceLock};

use sgn_mesh::{Station, Zone};

use crate::condensation::CondensedMesh;
use crate::condensation::condensed_load::{CondensedLoad, SHALLOW};
use crate::discretization::Discretization;
use crate::discretization::nodal_data::NodalData;
use crate::field::evaluate::Summation;
use crate::field::noise_floor::NoiseFloor;
use crate::field::panel_density::PanelDensity;
use crate::field::reconstruction::{Reconstruction, Reconstructor};
use crate::math::vector::length;
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::load_case::LoadCase;
use crate::system::particular_field::ParticularField;

/// The depth that pictures need.
pub(crate) const MIDDLE: usize = 14;

/// The least and the greatest depth of the deepest reconstruction.
const DEEP: (usize, usize) = (72, 240);

/// The displacement has converged to that of the vertex once its mode has fallen by this many bits.
const SETTLED_BITS: f64 = 50.0;

/// On the last levels of singular data, the stress shows where their sampling ends.
const UNRESOLVED_LEVELS: usize = 4;

#[derive(Debug)]
pub(crate) struct Densities {
    pub condensed_mesh: Arc<CondensedMesh>,
    pub case: usize,
    pub nodal_data: NodalData,
    pub particular: ParticularField,
    /// For each coarse panel. An inner one is right in its moments only.
    pub on_panels: Vec<PanelDensity>,
    pub summation: OnceLock<Summation>,
    /// Empty until the errors have been estimated.
    pub noise: NoiseFloor,
    unknowns: Vec<f64>,
    loads_of_zones: Vec<CondensedLoad>,
    /// For each zone, made when a point comes near enough to need them.
    reconstructions: Vec<[OnceLock<Reconstruction>; 3]>,
}

impl Densities {
    pub fn new(
        condensed_mesh: Arc<CondensedMesh>,
        case: usize,
        nodal_data: NodalData,
        loads_of_zones: Vec<CondensedLoad>,
        unknowns: Vec<f64>,
        particular: ParticularField,
    ) -> Self {
        let (discretization, formulation) = (
            &condensed_mesh.discretization,
            condensed_mesh.checked.options.formulation,
        );
        let values = |panel: usize| {
            [&unknowns, &nodal_data.known].map(|values| discretization.on_panel(values, panel))
        };
        let elements = discretization.elements.iter().cloned().enumerate();
        let mut on_panels: Vec<PanelDensity> = elements
            .map(|(panel, element)| PanelDensity::new(formulation, element, values(panel)))
            .collect();
        for zone in &discretization.zones {
            let at_vertex =
                PanelDensity::vertex_value(zone.panels.map(|[inner, _]| &on_panels[inner]));
            for (side, [inner, outer]) in zone.panels.into_iter().enumerate() {
                let at_outer = on_panels[outer].displacement_at(1.0 - 2.0 * side as f64);
                on_panels[inner].use_weak_derivative(side, at_vertex, at_outer);
            }
        }
        let reconstructions = discretization
            .zones
            .iter()
            .map(|_| Default::default())
            .collect();
        Self {
            condensed_mesh,
            case,
            nodal_data,
            particular,
            on_panels,
            summation: OnceLock::new(),
            noise: NoiseFloor::default(),
            unknowns,
            loads_of_zones,
            reconstructions,
        }
    }

    /// Makes the densities continuous wherever two resolved panels meet. That spoils their tails, so
    /// it follows the estimate.
    pub fn make_continuous(&mut self) {
        let (checked, discretization) = (
            &self.condensed_mesh.checked,
            &self.condensed_mesh.discretization,
        );
        for panel in (0..self.on_panels.len()).filter(|_| checked.options.is_adaptive()) {
            let edge = self.on_panels[panel].panel.edge();
            let next = if discretization.mesh.on_edge(edge).contains(&(panel + 1)) {
                panel + 1
            } else {
                discretization.mesh.on_edge(checked.region.next(edge)).start
            };
            if discretization.inner_of[panel].is_none() && discretization.inner_of[next].is_none() {
                let ends = [
                    self.on_panels[panel].end_values(1.0),
                    self.on_panels[next].end_values(-1.0),
                ];
                // The shorter panel has the noisier slope.
                let [before, after] =
                    [panel, next].map(|panel| length(self.on_panels[panel].patch.chord()));
                let values = [0, 1, 2].map(|part| {
                    ends[0][part] + (ends[1][part] - ends[0][part]) * (after / (before + after))
                });
                self.on_panels[panel].match_end_values(1.0, values);
                self.on_panels[next].match_end_values(-1.0, values);
            }
        }
        self.summation.take();
        self.reconstructions.fill_with(Default::default);
    }

    pub fn checked(&self) -> &CheckedProblem {
        &self.condensed_mesh.checked
    }

    pub fn discretization(&self) -> &Discretization {
        &self.condensed_mesh.discretization
    }

    pub fn data(&self) -> &LoadCase {
        &self.checked().cases[self.case]
    }

    /// The zone at the start of `edge`.
    pub fn zone_at(&self, edge: usize) -> Option<usize> {
        self.discretization()
            .zones
            .binary_search_by_key(&edge, |zone| zone.edge())
            .ok()
    }

    /// The deepest level of a zone that can be recovered: one where the displacement has settled.
    pub fn deepest(&self, zone: usize) -> usize {
        let wedge = self
            .checked()
            .wedge(self.discretization().zones[zone].edge());
        let settled = if self.discretization().zones[zone].free.is_empty() {
            0.0
        } else {
            SETTLED_BITS / wedge.physical_power()
        };
        (settled as usize)
            .clamp(DEEP.0, DEEP.1)
            .min(self.condensed_mesh.condensed_corners[zone].depth())
    }

    /// The deepest level of a zone at which the stress is known. Data that are singular at the
    /// vertex are sampled only as deep as coordinates resolve.
    pub fn deepest_stress(&self, zone: usize) -> usize {
        let (data, corner_zone) = (
            &self.nodal_data.zones[zone],
            &self.discretization().zones[zone],
        );
        match data.displacement_power(self.checked(), corner_zone) {
            Some(_) => self.deepest(zone).min(data.depth() - UNRESOLVED_LEVELS),
            None => self.deepest(zone),
        }
    }

    /// A reconstruction that reaches `level`, or else the deepest.
    pub fn reconstruction(&self, zone: usize, level: usize) -> &Reconstruction {
        let tier = usize::from(level > SHALLOW) + usize::from(level > MIDDLE);
        self.reconstructions[zone][tier].get_or_init(|| match tier {
            0 => self.plain_reconstruction(zone, SHALLOW),
            1 => self.reconstructor(zone).deep(MIDDLE),
            _ => self.reconstructor(zone).deep(self.deepest(zone)),
        })
    }

    /// A quick reconstruction, in which an error of the stress can double on every level.
    pub fn plain_reconstruction(&self, zone: usize, depth: usize) -> Reconstruction {
        self.reconstructor(zone)
            .plain(&self.loads_of_zones[zone], depth)
    }

    fn reconstructor(&self, zone: usize) -> Reconstructor<'_> {
        let corner_zone = &self.discretization().zones[zone];
        Reconstructor {
            checked: self.checked(),
            zone: corner_zone,
            condensed: &self.condensed_mesh.condensed_corners[zone],
            data: &self.nodal_data.zones[zone],
            outer: corner_zone.panels.map(|[_, outer]| &self.on_panels[outer]),
            deepest: self.deepest(zone),
            noise: self.noise.noise(zone),
            unknowns: corner_zone
                .indices()
                .into_iter()
                .map(|index| self.unknowns[index])
                .collect(),
        }
    }

    /// The panels that make up a coarse panel, in the edge's direction, when each zone is bisected
    /// as often as `level` says.
    pub fn leaves(&self, panel: usize, level: impl Fn(usize) -> usize) -> Vec<&PanelDensity> {
        let inner = self.discretization().inner_of[panel]
            .map(|(zone, side)| (zone, side, level(zone).min(self.deepest(zone))));
        let Some((zone, side, level)) = inner.filter(|inner| inner.2 > 0) else {
            return vec![&self.on_panels[panel]];
        };
        let mut leaves: Vec<&PanelDensity> = self
            .reconstruction(zone, level)
            .leaves(side, level)
            .collect();
        if Zone::ENDS[side] == sgn_mesh::End::Start {
            leaves.reverse();
        }
        leaves
    }

    /// The panel that resolves a place on an edge, with its zone and level if it is in a zone.
    /// Beyond the deepest level it is the last inner panel.
    pub fn density_at(
        &self,
        edge: usize,
        station: Station,
    ) -> (&PanelDensity, Option<(usize, usize)>) {
        let panel = self.discretization().mesh.panel_at(edge, station);
        let Some((zone, side)) =
            self.discretization().inner_of[panel].filter(|inner| self.deepest(inner.0) > 0)
        else {
            return (&self.on_panels[panel], None);
        };
        let level = ((self.on_panels[panel].panel.width() / station.distance())
            .log2()
            .ceil() as usize)
            .max(1);
        let reconstruction = self.reconstruction(zone, level);
        let density = if level > reconstruction.depth() {
            reconstruction.inner(side, reconstruction.depth())
        } else {
            reconstruction.outer(side, level)
        };
        (density, Some((zone, level)))
    }
}
