//! The solved densities of one load case, on the coarse panels and at any depth in a zone.

use std::sync::{Arc, OnceLock};

use elasto_kernels::{FieldSum, Position};
use num_complex::Complex64;
use sgn_mesh::{Station, Zone};

use crate::Error;
use crate::condensation::CondensedMesh;
use crate::condensation::condensed_load::{CondensedLoad, SHALLOW};
use crate::discretization::Discretization;
use crate::discretization::nodal_data::NodalData;
use crate::field::evaluate::Summation;
use crate::field::noise_floor::NoiseFloor;
use crate::field::panel_density::PanelDensity;
use crate::field::reconstruction::{Reconstruction, Reconstructor};
use crate::math::rigid::Rigid;
use crate::math::vector::length;
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::load_case::LoadCase;
use crate::system::local_frames::{Frame, LocalFrames};
use crate::system::particular_field::ParticularField;
use crate::system::rigid_unknowns::moved;

/// The depth that pictures need.
pub(crate) const MIDDLE: usize = 14;

/// The least and the greatest depth of the deepest reconstruction.
const DEEP: (usize, usize) = (72, 240);

/// The displacement has converged to that of the vertex once its mode has fallen by this many bits.
const SETTLED_BITS: f64 = 50.0;

/// On the last levels of singular data, the stress shows where their sampling ends.
const UNRESOLVED_LEVELS: usize = 4;

/// What iterative refinement leaves, for each coarse panel.
#[derive(Debug)]
pub(crate) struct Refinement {
    pub frames: LocalFrames,
    /// The size of a number whose rounding is as large as that of the panel's equations.
    pub magnitudes: Vec<f64>,
    deformations: Vec<Vec<Complex64>>,
}

#[derive(Debug)]
pub(crate) struct Densities {
    pub condensed_mesh: Arc<CondensedMesh>,
    pub case: usize,
    /// The load case with the motions that were found for its rigid edges, if any were unknown.
    moved: Option<LoadCase>,
    pub nodal_data: NodalData,
    pub particular: ParticularField,
    /// For each coarse panel. An inner one is right in its moments only.
    pub on_panels: Vec<PanelDensity>,
    pub summation: OnceLock<Summation>,
    /// Empty until the errors have been estimated.
    pub noise: NoiseFloor,
    pub refinement: Option<Refinement>,
    /// If there was a refinement, their remainders in its frames.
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
        let mut densities = Self {
            condensed_mesh,
            case,
            moved: None,
            nodal_data,
            particular,
            on_panels: Vec::new(),
            summation: OnceLock::new(),
            noise: NoiseFloor::default(),
            refinement: None,
            unknowns,
            loads_of_zones,
            reconstructions: Vec::new(),
        };
        densities.make_panels();
        densities
    }

    /// Takes the outcome of iterative refinement: the `remainders` of the unknowns in their `frames`,
    /// and for each panel the size of the numbers that were rounded to find them.
    pub fn refine(&mut self, frames: LocalFrames, remainders: Vec<f64>, magnitudes: Vec<f64>) {
        self.unknowns = remainders;
        self.refinement = Some(Refinement {
            frames,
            magnitudes,
            deformations: Vec::new(),
        });
        self.make_panels();
    }

    /// Gives rigid edges the motions among the constraints' `multipliers`, as data like any others.
    pub fn move_rigid_edges(&mut self, multipliers: &[f64]) -> Result<(), Error> {
        let mesh = &self.condensed_mesh;
        if let Some(moved) = moved(&mesh.checked, self.case, multipliers)? {
            self.nodal_data = NodalData::new(&mesh.checked, &mesh.discretization, &moved)?;
            self.loads_of_zones = mesh.condense_loads(Some(self.case), &self.nodal_data);
            self.moved = Some(moved);
            self.make_panels();
        }
        Ok(())
    }

    fn make_panels(&mut self) {
        let (discretization, formulation) = (
            &self.condensed_mesh.discretization,
            self.checked().options.formulation,
        );
        let values = |panel: usize| {
            [&self.unknowns, &self.nodal_data.known]
                .map(|values| discretization.on_panel(values, panel))
        };
        let elements = discretization.elements.iter().cloned().enumerate();
        let mut panels: Vec<PanelDensity> = elements
            .map(|(panel, element)| PanelDensity::new(formulation, element, values(panel)))
            .collect();
        let frame = |panel: usize| {
            self.refinement
                .as_ref()
                .map_or_else(Frame::default, |refinement| refinement.frames.0[panel])
        };
        for zone in &discretization.zones {
            let at_vertex =
                PanelDensity::vertex_value(zone.panels.map(|[inner, _]| &panels[inner]));
            for (side, [inner, outer]) in zone.panels.into_iter().enumerate() {
                let rigid = frame(outer)
                    .less(frame(inner))
                    .at(panels[inner].patch.ends()[side]);
                let at_outer = panels[outer].displacement_at(1.0 - 2.0 * side as f64) + rigid;
                panels[inner].use_weak_derivative(side, at_vertex, at_outer);
            }
        }
        if let Some(refinement) = &mut self.refinement {
            refinement.deformations = panels
                .iter()
                .map(|panel| panel.displacement.clone())
                .collect();
            for (panel, frame) in panels.iter_mut().zip(&refinement.frames.0) {
                panel.add_rigid(frame.motion, frame.centre);
            }
        }
        self.reconstructions = discretization
            .zones
            .iter()
            .map(|_| Default::default())
            .collect();
        self.on_panels = panels;
        self.summation.take();
    }

    /// The coarse unknowns, before any refinement.
    pub fn unknowns(&self) -> &[f64] {
        &self.unknowns
    }

    pub fn condensed_loads(&self) -> &[CondensedLoad] {
        &self.loads_of_zones
    }

    /// The displacement on a coarse panel, less any rigid motion that is held apart from it.
    pub fn deformation(&self, panel: usize) -> &[Complex64] {
        self.refinement
            .as_ref()
            .map_or(&self.on_panels[panel].displacement, |refinement| {
                &refinement.deformations[panel]
            })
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
        self.moved
            .as_ref()
            .unwrap_or(&self.checked().cases[self.case])
    }

    /// The particular solution of the body loads. It is smooth, so nothing at a corner depends on it,
    /// and it is added to the field of the densities only in the results.
    pub fn of_body(&self, at: Position) -> FieldSum {
        self.data()
            .body
            .as_ref()
            .map(|body| body.at(at))
            .unwrap_or_default()
    }

    /// The whole field at a point, where that of the densities is `field`.
    pub fn whole(&self, mut field: FieldSum, at: Position) -> FieldSum {
        field += self.of_body(at);
        field
    }

    /// The von Mises stress of that whole field.
    pub fn von_mises(&self, field: FieldSum, at: Position) -> f64 {
        let (data, material) = (self.data(), self.data().problem.material());
        let temperature = data
            .body
            .as_ref()
            .map_or(0.0, |body| body.temperature(body.offset(at)));
        material.von_mises_at(self.whole(field, at).stress(material.mu()), temperature)
    }

    /// Whether a zone is a smooth joint, whose coarse panels give the stress to a few digits, and whose
    /// levels are costly to recover.
    pub fn is_smooth_joint(&self, zone: usize) -> bool {
        self.condensed_mesh.condensed_corners[zone].joint.is_some()
    }

    /// Whether a zone lies on a ramp of the data so steep that its deep levels show only rounding.
    pub fn is_on_steep_ramp(&self, zone: usize) -> bool {
        let zone = &self.discretization().zones[zone];
        let allowed = self.checked().options.stress_tolerance() * self.noise.typical;
        zone.edges().iter().any(|&edge| self.data().varies_on(edge))
            && self.noise.in_spots(zone.vertex) > allowed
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
        let condensed = &self.condensed_mesh.condensed_corners[zone];
        let deepest = (settled as usize).clamp(DEEP.0, DEEP.1);
        if condensed.is_unlimited() {
            deepest
        } else {
            deepest.min(condensed.depth())
        }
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

    /// How many reconstructions have gone below the shallow levels.
    #[cfg(test)]
    pub fn deep_reconstructions(&self) -> usize {
        let deep = self.reconstructions.iter().flat_map(|tiers| &tiers[1..]);
        deep.filter(|tier| tier.get().is_some()).count()
    }

    /// A quick reconstruction, in which an error of the stress can double on every level.
    pub fn plain_reconstruction(&self, zone: usize, depth: usize) -> Reconstruction {
        self.reconstructor(zone)
            .plain(&self.loads_of_zones[zone], depth)
    }

    fn reconstructor(&self, zone: usize) -> Reconstructor<'_> {
        let corner_zone = &self.discretization().zones[zone];
        let frames = self
            .refinement
            .as_ref()
            .map(|refinement| &refinement.frames);
        Reconstructor {
            checked: self.checked(),
            zone: corner_zone,
            condensed: &self.condensed_mesh.condensed_corners[zone],
            data: &self.nodal_data.zones[zone],
            outer: corner_zone.panels.map(|[_, outer]| &self.on_panels[outer]),
            deepest: self.deepest(zone),
            noise: self.noise.noise(zone),
            unknowns: match frames {
                Some(frames) => {
                    frames.zone_vector(self.discretization(), corner_zone, &self.unknowns)
                }
                None => corner_zone
                    .indices()
                    .into_iter()
                    .map(|index| self.unknowns[index])
                    .collect(),
            },
            frame: frames.map_or_else(Rigid::default, |frames| frames.of_zone(corner_zone).motion),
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
        let density = self.reconstruction(zone, level).resolving(side, level);
        (density, Some((zone, level)))
    }
}
