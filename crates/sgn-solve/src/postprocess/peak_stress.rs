//! The greatest von Mises stress of a solution in the direct formulation.

use elasto_kernels::{FieldSum, Position};
use num_complex::Complex64;
use sgn_mesh::{End, Place, Station, Zone};

use crate::condensation::condensed_load::SHALLOW;
use crate::field::densities::Densities;
use crate::field::evaluate::{Evaluator, evaluate_many};
use crate::field::panel_density::{PanelDensity, strain_size};
use crate::field::reconstruction::Reconstruction;
use crate::field::trace::on_edge;
use crate::field::vertex_stress::{VertexStress, vertex_stress};
use crate::math::vector::{length, point};
use crate::nystrom::element::position;
use crate::{Corner, PeakStress};

/// A node's stress is within this share of the maximum beside it.
const NEARLY: f64 = 0.85;

/// The most maxima that are polished. Beyond these, they are copies of one another or lower.
const MOST_POLISHED: usize = 4096;

/// The level of a second look for a singularity, which saves a deep reconstruction.
const FURTHER: usize = 9;

/// A von Mises stress, and where it is.
type Found = (f64, Position);

/// A node on an edge, with its stress and the places before and after it.
#[derive(Clone, Copy)]
struct NodalMaximum {
    value: f64,
    edge: usize,
    bracket: [Station; 2],
    /// The zone whose vertex the stress is still rising towards.
    zone: Option<usize>,
}

pub(crate) struct Search<'a> {
    pub densities: &'a Densities,
}

impl Search<'_> {
    pub fn peak(&self, corners: &[Corner]) -> PeakStress {
        if let Some(unbounded) = self.singular_corner(corners) {
            return unbounded;
        }
        let mut best = self
            .on_boundary(true)
            .unwrap_or((0.0, self.densities.on_panels[0].patch.ends()[0]));
        // Loads can make the stress grow as a logarithm, or tend to a value that no node comes near.
        for (zone, _) in self
            .densities
            .discretization()
            .zones
            .iter()
            .enumerate()
            .filter(|(_, zone)| {
                zone.has_data(self.densities.checked())
                    || zone.bend > 0.0 && !zone.floats(self.densities.checked())
            })
        {
            match vertex_stress(self.densities, zone) {
                VertexStress::Unbounded(exponent) => {
                    return self
                        .unbounded(self.densities.discretization().zones[zone].edge(), exponent);
                }
                _ => best = higher(best, self.in_zone(zone)),
            }
        }
        bounded(higher(best, self.in_interior(best.0)))
    }

    /// The highest maximum along the boundary that is not the flank of a singular corner.
    pub fn hot_spot(&self) -> Option<PeakStress> {
        self.on_boundary(false).map(bounded)
    }

    fn von_mises(&self, field: &FieldSum) -> f64 {
        let material = self.densities.data().problem.material();
        material.von_mises(field.stress(material.mu()))
    }

    fn unbounded(&self, edge: usize, exponent: Complex64) -> PeakStress {
        let checked = self.densities.checked();
        let corner = checked.wedges[..edge].iter().flatten().count();
        PeakStress {
            at: checked.region.edges()[edge].curve().start(),
            von_mises: None,
            corner: Some(corner),
            exponent: Some(exponent),
        }
    }

    /// Of the singular corners that the loads excite, one with the least exponent: the most stressed.
    fn singular_corner(&self, corners: &[Corner]) -> Option<PeakStress> {
        let (densities, checked) = (self.densities, self.densities.checked());
        let singular = corners
            .iter()
            .filter(|corner| checked.wedge(corner.edge).is_singular());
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
        singular.into_iter().find_map(|(edge, exponent, _)| {
            match densities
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
            }
        })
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
                let stress = self.von_mises(
                    &on_edge(self.densities, edge, Station::new(end, 0.1 * panel.width())).sum,
                );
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

    fn scan<'p>(&self, on_panels: impl Iterator<Item = &'p PanelDensity>) -> Vec<(f64, Station)> {
        let kernels = &self.densities.checked().kernels;
        let nodes = |panel_density: &'p PanelDensity| {
            let nodes = panel_density.patch.rule().nodes().iter().enumerate();
            nodes.map(move |(node, &s)| {
                (
                    self.von_mises(&panel_density.trace_at_node(kernels, node)),
                    panel_density.panel.station(s),
                )
            })
        };
        on_panels.flat_map(nodes).collect()
    }

    /// The local maxima among the nodes of an edge. Those beside a singular corner count only if
    /// `is_bounded`.
    fn maxima(&self, edge: usize, is_bounded: bool) -> Vec<NodalMaximum> {
        let (densities, checked) = (self.densities, self.densities.checked());
        let vertices = [edge, checked.region.next(edge)];
        let zones = vertices.map(|edge| {
            densities
                .zone_at(edge)
                .filter(|&zone| densities.deepest(zone) > 0)
        });
        let mut leaves: Vec<&PanelDensity> = densities
            .discretization()
            .mesh
            .on_edge(edge)
            .flat_map(|panel| densities.leaves(panel, |_| SHALLOW))
            .collect();
        leaves.truncate(leaves.len() - usize::from(zones[1].is_some()));
        let nodes = self.scan(leaves.into_iter().skip(usize::from(zones[0].is_some())));
        let maximum = |index: usize| {
            let beside = [index.checked_sub(1), Some(index + 1)].map(|other| nodes.get(other?));
            if beside
                .iter()
                .flatten()
                .any(|other| other.0 > nodes[index].0)
            {
                return None;
            }
            let end = beside.iter().position(Option::is_none);
            if !is_bounded
                && end.is_some_and(|end| {
                    checked.wedges[vertices[end]]
                        .as_ref()
                        .is_some_and(|wedge| wedge.is_singular())
                })
            {
                return None;
            }
            let bracket = [0, 1].map(|end| match (beside[end], zones[end]) {
                (Some(other), _) => other.1,
                (None, Some(_)) => nodes[index].1,
                (None, None) => Station::new([End::Start, End::Finish][end], 0.0),
            });
            Some(NodalMaximum {
                value: nodes[index].0,
                edge,
                bracket,
                zone: end.and_then(|end| zones[end]),
            })
        };
        (0..nodes.len()).filter_map(maximum).collect()
    }

    fn on_boundary(&self, is_bounded: bool) -> Option<Found> {
        let mut maxima: Vec<NodalMaximum> = (0..self.densities.checked().restraints.len())
            .flat_map(|edge| self.maxima(edge, is_bounded))
            .collect();
        maxima.sort_by(|a, b| b.value.total_cmp(&a.value));
        let mut best: Option<Found> = None;
        for maximum in maxima.into_iter().take(MOST_POLISHED) {
            if best.is_some_and(|best| maximum.value < NEARLY * best.0) {
                break;
            }
            let found = match maximum.zone {
                Some(zone)
                    if matches!(
                        vertex_stress(self.densities, zone),
                        VertexStress::Unbounded(_)
                    ) =>
                {
                    continue;
                }
                Some(zone) => higher(
                    self.polish(maximum.edge, maximum.bracket),
                    self.in_zone(zone),
                ),
                None => self.polish(maximum.edge, maximum.bracket),
            };
            best = Some(best.map_or(found, |best| higher(best, found)));
        }
        best
    }

    /// The maximum between two places on an edge, by golden sections.
    fn polish(&self, edge: usize, [from, to]: [Station; 2]) -> Found {
        let span = sgn_mesh::Panel::new(edge, from, to);
        let value = |s: f64| self.von_mises(&on_edge(self.densities, edge, span.station(s)).sum);
        let ratio = 0.5 * (5_f64.sqrt() - 1.0);
        let (mut near, mut far, mut middle) = (-1.0, 1.0, 1.0 - 2.0 * ratio);
        let mut height = value(middle);
        for _ in 0..(-0.72 * self.densities.checked().options.tolerance.log2()) as usize {
            let trial = far + ratio * (middle - far);
            let trial_height = value(trial);
            if trial_height > height {
                (near, middle, height) = (middle, trial, trial_height);
            } else {
                (near, far) = (trial, near);
            }
        }
        let place = |s: f64| position(&self.densities.checked().region, edge, span.station(s));
        [-1.0, 1.0]
            .into_iter()
            .fold((height, place(middle)), |best, s| {
                higher(best, (value(s), place(s)))
            })
    }

    /// The maximum on the deep levels of a zone and at its vertex, where the stress is bounded.
    fn in_zone(&self, zone: usize) -> Found {
        let (densities, corner_zone) =
            (self.densities, &self.densities.discretization().zones[zone]);
        let at_vertex = match vertex_stress(densities, zone) {
            VertexStress::Limit(limit) => self.von_mises(&limit),
            _ => 0.0,
        };
        // At a singular corner that the loads leave alone, deep levels show only the error.
        let is_singular = densities.checked().wedge(corner_zone.edge()).is_singular();
        let last = densities
            .deepest_stress(zone)
            .min(if is_singular { 10 } else { 40 });
        let on_side = |side: usize| {
            let mut nodes = self.scan((1..=last).map(|level| {
                densities
                    .reconstruction(zone, usize::MAX)
                    .outer(side, level)
            }));
            nodes.sort_by(|a, b| a.1.distance().total_cmp(&b.1.distance()));
            let top = (0..nodes.len()).max_by(|&a, &b| nodes[a].0.total_cmp(&nodes[b].0))?;
            Some(self.polish(
                corner_zone.edges()[side],
                [top.saturating_sub(1), (top + 1).min(nodes.len() - 1)].map(|index| nodes[index].1),
            ))
        };
        let margin = 1.0 + 0.1 * densities.checked().options.negligible_stress();
        (0..2)
            .filter_map(on_side)
            .filter(|found| found.0 > margin * at_vertex)
            .fold((at_vertex, corner_zone.vertex), higher)
    }

    /// The maximum below the surface, as under a contact pressure, if it can rival `to_beat`.
    fn in_interior(&self, to_beat: f64) -> Found {
        let (densities, checked) = (self.densities, self.densities.checked());
        let is_inside = |at: Position| checked.region.locate(point(at.rounded())) == Place::Inside;
        let mut starts: Vec<(Position, f64, f64)> = Vec::new();
        for panel_density in &densities.on_panels {
            let (node, chord) = (panel_density.count() / 2, panel_density.patch.chord());
            let foot = self.von_mises(&panel_density.trace_at_node(&checked.kernels, node));
            let below = [0.15, 0.6, 1.5, 3.5].map(|depth| {
                (
                    panel_density.patch.nodes()[node] + Complex64::new(0.0, depth) * chord,
                    depth * length(chord),
                    foot,
                )
            });
            starts.extend(below.into_iter().filter(|start| is_inside(start.0)));
        }
        let targets: Vec<Position> = starts.iter().map(|start| start.0).collect();
        let values = evaluate_many(densities, &targets)
            .into_iter()
            .map(|each| self.von_mises(&each.sum));
        let margin = 1.0 + checked.options.negligible_stress();
        let mut rivals: Vec<_> = values
            .zip(starts)
            .filter(|(value, start)| *value > (0.7 * to_beat).max(margin * start.2))
            .collect();
        rivals.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut evaluator = Evaluator::new(densities);
        let mut climb = |(value, (at, depth, _)): (f64, (Position, f64, f64))| {
            let (mut best, mut step) = ((value, at), Complex64::from(0.5 * depth));
            for _ in 0..400 {
                let trials = [Complex64::ONE, Complex64::I, -Complex64::ONE, -Complex64::I]
                    .map(|turn| best.1 + step * turn);
                let found = trials
                    .into_iter()
                    .filter(|&at| is_inside(at))
                    .map(|at| (self.von_mises(&evaluator.at(at).sum), at))
                    .fold(best, higher);
                if found.0 <= best.0 {
                    step *= Complex64::new(0.4, 0.3);
                }
                best = found;
                // Short steps gain little, and a climb that is still behind has reached the boundary.
                if length(step)
                    < depth
                        * if best.0 > to_beat {
                            checked.options.tolerance.sqrt()
                        } else {
                            0.01
                        }
                {
                    break;
                }
            }
            best
        };
        let none = (0.0, checked.centre);
        rivals
            .into_iter()
            .take(4)
            .map(&mut climb)
            .filter(|found| found.0 > margin * to_beat)
            .fold(none, higher)
    }
}

fn higher(first: Found, second: Found) -> Found {
    if second.0 > first.0 { second } else { first }
}

fn bounded((value, at): Found) -> PeakStress {
    PeakStress {
        at: point(at.rounded()),
        von_mises: Some(value),
        corner: None,
        exponent: None,
    }
}
