//! One solved load case on a graph, with the results that are computed when first asked for.

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;
use rayon::prelude::*;

use crate::api::cancellation::cancellable;
use crate::api::threads::apart;
use crate::graph::discretization::balance::warnings;
use crate::graph::discretization::mesh::Mesh;
use crate::graph::estimate::growth::Growth;
use crate::graph::estimate::refinement::{Pair, STEP, Start, refine, shortfall, solve_twice};
use crate::graph::setup::body::Body;
use crate::graph::setup::vertices::Role;
use crate::math::cached::cached;
use crate::math::vector::point;
use crate::{
    Corner, DensityNode, Error, Junction, MaterialPeak, Options, Panel, PeakStress, Problem,
    Reaction, RigidMotion, Warning,
};

/// The levels that the two later solves reach, and the least nodes that they have. The second is for
/// points so near a vertex that the equations' own modes have outgrown the field.
const LATER: [(f64, usize); 2] = [(30.0, 12), (46.0, 20)];

/// A later solve is made only up to this size, above which it would take minutes.
const MOST_FOR_LATER: usize = 50_000;

#[derive(Debug)]
pub(crate) struct GraphSolution {
    pub pair: Pair,
    mesh: Arc<Mesh>,
    pub panels: Vec<Panel>,
    pub imbalance: f64,
    /// A translation that puts the rest of a plane without holes at the origin.
    pub offset: Complex64,
    pub shortfall: Option<Warning>,
    pub warnings: Vec<Warning>,
    pub reactions: Vec<Reaction>,
    pub rigid_motions: Vec<RigidMotion>,
    energy: OnceLock<Option<f64>>,
    growths: Vec<OnceLock<Vec<Growth>>>,
    corners: OnceLock<Vec<Corner>>,
    junctions: OnceLock<Vec<Junction>>,
    peaks: OnceLock<Vec<(MaterialPeak, f64)>>,
    /// The samples of the hot spots, once those have been found.
    pub of_peaks: OnceLock<Vec<crate::Sample>>,
    deeper: [OnceLock<Result<Pair, Error>>; 2],
}

/// Solves load cases, of which there is at least one.
pub(crate) fn solve_graph(
    problems: &[Problem],
    options: &Options,
) -> Result<Vec<GraphSolution>, Error> {
    let Start {
        posed,
        mesh,
        imbalances,
        ..
    } = Start::new(problems, options)?;
    let (pairs, mesh, obstacle) =
        refine(&posed, mesh).map_err(|error| posed.body.checked.splitting.given_error(error))?;
    let (body, mesh) = (&posed.body, Arc::new(mesh));
    let outer = body.graph().faces.iter().position(|face| face.is_unbounded);
    let solution = |(pair, imbalance): (Pair, f64)| {
        let (state, shortfall) = (&pair.fine, shortfall(&pair, obstacle.as_deref()));
        let mut warnings = warnings(&posed, state.case, imbalance);
        warnings.extend(pair.overlap().into_iter().chain(shortfall.clone()));
        let at_centre = |face| {
            posed
                .border
                .particular(state.case)
                .uniform(body, face, body.centre().rounded())
                .displacement
        };
        GraphSolution {
            mesh: mesh.clone(),
            panels: mesh.panels.concat(),
            imbalance,
            offset: outer
                .filter(|_| body.region().edges().is_empty())
                .map_or(Complex64::ZERO, at_centre),
            shortfall,
            warnings,
            reactions: state.reactions(),
            rigid_motions: state.rigid_motions(),
            energy: OnceLock::new(),
            growths: state.grid().zones.iter().map(|_| OnceLock::new()).collect(),
            corners: OnceLock::new(),
            junctions: OnceLock::new(),
            peaks: OnceLock::new(),
            of_peaks: OnceLock::new(),
            deeper: Default::default(),
            pair,
        }
    };
    Ok(pairs.into_iter().zip(imbalances).map(solution).collect())
}

impl GraphSolution {
    pub fn body(&self) -> &Body {
        self.pair.fine.body()
    }

    pub fn problem(&self) -> &Problem {
        &self.body().problems[self.pair.fine.case]
    }

    pub fn unknowns(&self) -> usize {
        self.pair.fine.grid().unknowns() + self.pair.fine.border().constraints.len()
    }

    pub fn stress_accuracy(&self) -> f64 {
        let (options, estimate) = (self.body().options(), &self.pair.estimate);
        options.stress_tolerance() * estimate.excess(options).max(1.0)
    }

    /// If the tolerance was missed, the closest power of ten that should be met in spite of rounding.
    pub fn attainable_tolerance(&self) -> Option<f64> {
        let options = self.body().options();
        let least = 3.0
            * options.tolerance.max(0.01 * options.stress_tolerance())
            * self.pair.estimate.excess(options);
        let tolerance = format!("1e{}", least.log10().ceil()).parse().ok()?;
        (self.shortfall.is_some() && Options::TOLERANCES.contains(&tolerance)).then_some(tolerance)
    }

    pub fn energy(&self) -> Option<f64> {
        *cached(&self.energy, || self.pair.fine.energy())
    }

    /// The same mesh with more nodes and far deeper zones, for points very near a vertex.
    pub fn deeper(&self, step: usize) -> Option<&Pair> {
        let state = &self.pair.fine;
        let solve = || {
            let (reach, least) = LATER[step];
            let degree = (state.grid().rule.count() + (1 + step) * STEP)
                .clamp(least, elasto_kernels::Patch::MOST_NODES);
            cancellable(|| {
                Ok(
                    solve_twice(&state.pass.posed, &self.mesh, degree, reach, &[])?
                        .swap_remove(state.case),
                )
            })
        };
        let apart = || apart(rayon::current_num_threads(), solve);
        (self.unknowns() <= MOST_FOR_LATER)
            .then(|| self.deeper[step].get_or_init(apart).as_ref().ok())?
    }

    pub fn later_failure(&self) -> Option<&Error> {
        self.deeper
            .iter()
            .find_map(|later| later.get()?.as_ref().err())
    }

    /// How the stress grows at the vertex of a zone.
    pub fn growth(&self, zone: usize) -> &[Growth] {
        cached::<Vec<Growth>>(&self.growths[zone], || {
            self.pair.growth(zone, self.imbalance)
        })
    }

    /// The zones of one kind of vertex.
    fn zones(&self, role: Role) -> Vec<usize> {
        let zones = &self.pair.fine.grid().zones;
        let mut found = Vec::from_iter(
            (0..zones.len()).filter(|&zone| self.body().vertices[zones[zone].vertex].role == role),
        );
        found.sort_by_key(|&zone| (zones[zone].arms[0].edge, zones[zone].arms[0].end as usize));
        found
    }

    pub fn corners(&self) -> &[Corner] {
        cached::<Vec<Corner>>(&self.corners, || {
            let (mut corners, zones) = (self.body().corners(), self.zones(Role::Corner));
            (corners.par_iter_mut().zip(&zones))
                .for_each(|(corner, &zone)| corner.singular |= !self.growth(zone).is_empty());
            // Corners and their zones are both in the order of their edges.
            for factor in &self.pair.estimate.notch_factors {
                let corner = &mut corners[zones.partition_point(|&zone| zone < factor.zone)];
                *[&mut corner.k1, &mut corner.k2][factor.mode] = Some(factor.value);
            }
            corners
        })
    }

    pub fn junctions(&self) -> &[Junction] {
        cached::<Vec<Junction>>(&self.junctions, || {
            let junction = |zone: usize| {
                self.pair.fine.junction(
                    &self.pair.fine.grid().zones[zone],
                    !self.growth(zone).is_empty(),
                )
            };
            self.zones(Role::Junction)
                .into_par_iter()
                .map(junction)
                .collect()
        })
    }

    /// For each material that the body has, with the strength of its singularity if it has one.
    pub fn peaks(&self) -> &[(MaterialPeak, f64)] {
        cached::<Vec<_>>(&self.peaks, || {
            let (body, count) = (self.body(), self.body().region().materials().len() + 1);
            (0..self.growths.len())
                .into_par_iter()
                .for_each(|zone| _ = self.growth(zone));
            let mut unbounded: Vec<Option<(PeakStress, f64)>> = vec![None; count];
            for role in [Role::Corner, Role::Tip, Role::Junction] {
                for (index, zone) in self.zones(role).into_iter().enumerate() {
                    for growth in self.growth(zone) {
                        let of = |wanted: Role| (role == wanted).then_some(index);
                        let peak = PeakStress {
                            at: body.given_vertex(self.pair.fine.grid().zones[zone].vertex),
                            von_mises: None,
                            corner: of(Role::Corner),
                            tip: of(Role::Tip),
                            junction: of(Role::Junction),
                            exponent: Some(growth.exponent),
                        };
                        let (slot, own) = (
                            &mut unbounded[body.graph().faces[growth.face].material],
                            (peak, growth.strength),
                        );
                        *slot = Some(slot.map_or(own, |other| worse(other, own)));
                    }
                }
            }
            let spots = self.hot_spots(&Vec::from_iter(unbounded.iter().map(Option::is_none)));
            self.of_peaks
                .get_or_init(|| spots.iter().flatten().map(|spot| spot.1).collect());
            let of_material = |material: usize| {
                let face = body
                    .graph()
                    .faces
                    .iter()
                    .find(|face| face.material == material)?;
                let hot_spot =
                    spots[material].map(|((value, at), _)| PeakStress::finite(value, at));
                let unstressed =
                    PeakStress::finite(0.0, body.region().edge(face.sides[0].0).curve().start());
                let (peak, strength) =
                    unbounded[material].unwrap_or((hot_spot.unwrap_or(unstressed), 0.0));
                Some((
                    MaterialPeak {
                        material,
                        peak,
                        hot_spot,
                    },
                    strength,
                ))
            };
            (0..count).filter_map(of_material).collect()
        })
    }

    pub fn peak_stress(&self) -> PeakStress {
        let peaks = self
            .peaks()
            .iter()
            .map(|(own, strength)| (own.peak, *strength));
        peaks.reduce(worse).expect("a body has a face").0
    }

    pub fn hot_spot(&self) -> Option<PeakStress> {
        let spots = self
            .peaks()
            .iter()
            .filter_map(|(own, _)| Some((own.hot_spot?, 0.0)));
        Some(spots.reduce(worse)?.0)
    }

    /// The left sheet of every panel, with each zone bisected up to `levels` times.
    pub fn density(&self, levels: usize) -> Vec<DensityNode> {
        let (state, mut nodes) = (&self.pair.fine, Vec::new());
        for (panel, element) in state.grid().elements.iter().enumerate() {
            let (edge, mut leaves) = (element.panel.edge(), state.leaves(panel, levels));
            let (curve, modulus) = (
                self.body().region().edge(edge).curve(),
                self.body().modulus(self.body().graph().links[edge].left),
            );
            leaves.sort_by(|a, b| {
                a[0].panel.ends()[0]
                    .after(b[0].panel.ends()[0])
                    .total_cmp(&0.0)
            });
            for own in leaves.into_iter().map(|leaf| &leaf[0]) {
                nodes.extend(
                    own.patch
                        .rule()
                        .nodes()
                        .iter()
                        .enumerate()
                        .map(|(node, &s)| {
                            let station = own.panel.station(s);
                            DensityNode {
                                edge,
                                vertex: curve.vertex(station.end()),
                                offset: curve.offset(station.end(), station.distance()),
                                double_layer: point(own.displacement[node]),
                                single_layer: point(
                                    own.force[node]
                                        * (modulus / own.patch.velocities()[node].norm()),
                                ),
                            }
                        }),
                );
            }
        }
        nodes
    }
}

/// Of two peaks, each with the strength of its singularity, the one that grows faster or is higher. The
/// first wins a tie, so that rounding does not decide between twins.
fn worse(first: (PeakStress, f64), second: (PeakStress, f64)) -> (PeakStress, f64) {
    let power = |peak: &PeakStress| peak.exponent.map_or(2.0, |z| z.re);
    let size = |(peak, strength): &(PeakStress, f64)| peak.von_mises.unwrap_or(*strength);
    let gap = power(&first.0) - power(&second.0);
    if gap > 1e-3 || (gap > -1e-3 && size(&second) > (1.0 + 1e-7) * size(&first)) {
        second
    } else {
        first
    }
}
