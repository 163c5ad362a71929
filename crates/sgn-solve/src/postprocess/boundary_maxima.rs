//! The highest local maximum of the von Mises stress along the boundary.
//!
//! Maxima are first found among the nodes, each with a ceiling on what it can come to. Only those whose
//! ceiling is above the best so far are looked at closely, which for a vertex is costly.

use rayon::prelude::*;
use sgn_mesh::{End, Station};

use crate::Corner;
use crate::condensation::condensed_load::SHALLOW;
use crate::field::densities::MIDDLE;
use crate::field::panel_density::PanelDensity;
use crate::field::vertex_stress::{VertexStress, vertex_stress};
use crate::nystrom::element::position;
use crate::postprocess::peak_stress::{FURTHER, Found, Search, higher};

/// The most maxima that are looked at closely. Beyond these, they are copies of one another or lower.
const MOST_POLISHED: usize = 4096;

/// The deepest level with a maximum of its own, and the least depth of the search at a singular corner
/// that the loads leave alone.
const DEEPEST: [usize; 2] = [40, 10];

/// A maximum whose stress is known to less than this share of the typical one does not count.
const NOISY: f64 = 1e-5;

/// The stress at a node, and its place on its edge.
type Node = (f64, Station);

#[derive(Clone, Copy)]
enum Candidate {
    /// A maximum between two places on an edge.
    OnEdge(usize, [Station; 2]),
    /// The stress is still rising towards the vertex of this zone.
    InZone(usize),
    /// The same still holds some levels further down.
    Deep(usize),
    /// The coarse panels of this smooth joint have a maximum, so its levels are needed.
    AtJoint(usize),
}

impl Search<'_> {
    /// Corners that are singular by their data do not count, nor any others unless `is_bounded`.
    pub(super) fn on_boundary(&self, corners: &[Corner], is_bounded: bool) -> Option<Found> {
        let (densities, checked) = (self.densities, self.densities.checked());
        let edges = 0..checked.restraints.len();
        let zones = &densities.discretization().zones;
        let mut is_coarse: Vec<bool> = (0..zones.len())
            .map(|zone| densities.is_smooth_joint(zone))
            .collect();
        let mut nodes: Vec<Vec<Node>> = edges
            .clone()
            .into_par_iter()
            .with_min_len(8)
            .map(|edge| self.nodes(edge, &is_coarse))
            .collect();
        let mut candidates: Vec<(f64, Candidate)> = edges
            .flat_map(|edge| self.nodal_maxima(edge, &nodes, &is_coarse))
            .collect();
        let counts =
            |corner: &&Corner| !corner.singular || (is_bounded && checked.is_singular(corner.edge));
        let counted: Vec<usize> = corners
            .iter()
            .filter(counts)
            .filter_map(|corner| self.graded_zone(corner.edge))
            .collect();
        for &zone in counted.iter().filter(|&&zone| !is_coarse[zone]) {
            candidates.extend(
                self.ceiling(zone, &nodes)
                    .map(|ceiling| (ceiling, Candidate::InZone(zone))),
            );
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));

        let margin = 1.0 + 0.1 * checked.options.negligible_stress();
        let mut best: Option<Found> = None;
        for _ in 0..MOST_POLISHED {
            let found = match candidates
                .pop()
                .filter(|top| best.is_none_or(|best| top.0 > margin * best.0))
            {
                None => break,
                Some((_, Candidate::OnEdge(edge, bracket))) => Some(self.polish(edge, bracket)),
                Some((_, Candidate::Deep(zone))) => self.in_zone(zone),
                Some((ceiling, Candidate::InZone(zone))) => {
                    let lower = ceiling.min(self.further_ceiling(zone));
                    let place = candidates.partition_point(|other| other.0 < lower);
                    candidates.insert(place, (lower, Candidate::Deep(zone)));
                    None
                }
                Some((_, Candidate::AtJoint(zone))) if !is_coarse[zone] => None,
                Some((_, Candidate::AtJoint(zone))) => {
                    is_coarse[zone] = false;
                    let edges = zones[zone].edges();
                    edges
                        .into_iter()
                        .for_each(|edge| nodes[edge] = self.nodes(edge, &is_coarse));
                    candidates.extend(
                        edges
                            .into_iter()
                            .flat_map(|edge| self.nodal_maxima(edge, &nodes, &is_coarse)),
                    );
                    let ceiling = counted
                        .binary_search(&zone)
                        .ok()
                        .and_then(|_| self.ceiling(zone, &nodes));
                    candidates.extend(ceiling.map(|ceiling| (ceiling, Candidate::InZone(zone))));
                    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
                    None
                }
            };
            best = best.into_iter().chain(found).reduce(higher);
        }
        best
    }

    /// The zone at the start of `edge`, if it has levels below its top.
    fn graded_zone(&self, edge: usize) -> Option<usize> {
        self.densities
            .zone_at(edge)
            .filter(|&zone| self.densities.deepest(zone) > 0)
    }

    fn scan<'p>(&self, panels: impl Iterator<Item = &'p PanelDensity>) -> Vec<Node> {
        let kernels = &self.densities.checked().kernels;
        let nodes = |panel: &'p PanelDensity| {
            let nodes = panel.patch.rule().nodes().iter().enumerate();
            nodes.map(move |(node, &s)| {
                (
                    self.densities.von_mises(
                        panel.trace_at_node(kernels, node),
                        panel.patch.nodes()[node],
                    ),
                    panel.panel.station(s),
                )
            })
        };
        panels.flat_map(nodes).collect()
    }

    /// The nodes of an edge in order, down to the shallow levels of the zones that are not left coarse.
    fn nodes(&self, edge: usize, is_coarse: &[bool]) -> Vec<Node> {
        let densities = self.densities;
        let panels = densities.discretization().mesh.on_edge(edge);
        let mut leaves: Vec<&PanelDensity> = panels
            .flat_map(|panel| {
                densities.leaves(panel, |zone| if is_coarse[zone] { 0 } else { SHALLOW })
            })
            .collect();
        // The innermost panels are right in their moments only.
        let [first, last] = [edge, densities.checked().region.next(edge)]
            .map(|edge| usize::from(self.graded_zone(edge).is_some_and(|zone| !is_coarse[zone])));
        leaves.truncate(leaves.len() - last);
        self.scan(leaves.into_iter().skip(first))
    }

    /// Whether a place is on a ramp of the data so steep that rounding makes maxima of its own.
    fn is_noise(&self, edge: usize, station: Station) -> bool {
        let (densities, at) = (
            self.densities,
            position(&self.densities.checked().region, edge, station),
        );
        densities.data().varies_on(edge)
            && densities.noise.in_spots(at) > NOISY * densities.noise.typical
    }

    /// The maxima among the nodes of an edge, with their ceilings.
    fn nodal_maxima(
        &self,
        edge: usize,
        all: &[Vec<Node>],
        is_coarse: &[bool],
    ) -> Vec<(f64, Candidate)> {
        let (checked, nodes) = (self.densities.checked(), &all[edge]);
        let (previous, next) = (checked.region.previous(edge), checked.region.next(edge));
        let maximum = |index: usize| {
            let (value, beside) = (
                nodes[index].0,
                [index.checked_sub(1), Some(index + 1)].map(|other| nodes.get(other?)),
            );
            if beside.iter().flatten().any(|other| other.0 > value)
                || self.is_noise(edge, nodes[index].1)
            {
                return None;
            }
            let count = self.densities.discretization().rule.count();
            let near = [
                (index <= count, edge),
                (index + count + 1 >= nodes.len(), next),
            ]
            .into_iter()
            .filter(|end| end.0);
            let joint = near
                .filter_map(|end| self.graded_zone(end.1))
                .find(|&zone| is_coarse[zone]);
            if let Some(zone) = joint {
                let around = nodes
                    [index.saturating_sub(count / 2)..nodes.len().min(index + count / 2 + 1)]
                    .iter();
                let drop = around.map(|other| value - other.0).fold(0.0, f64::max);
                return Some((value + 0.5 * drop, Candidate::AtJoint(zone)));
            }
            if let Some(end) = beside.iter().position(Option::is_none) {
                let vertex = [edge, next][end];
                let onwards = |step: usize| {
                    if end == 0 {
                        all[previous].iter().nth_back(step)
                    } else {
                        all[next].get(step)
                    }
                    .map_or(0.0, |node| node.0)
                };
                let rises_on =
                    checked.wedges[vertex].is_none() && onwards(1) > onwards(0).max(value);
                if rises_on || self.graded_zone(vertex).is_some() {
                    return None;
                }
            }
            let bracket = [0, 1].map(|end| {
                beside[end].map_or(Station::new([End::Start, End::Finish][end], 0.0), |other| {
                    other.1
                })
            });
            // Nodes crowd at the ends of a panel, so the drop is taken over two on each side.
            let around = &nodes[index.saturating_sub(2)..nodes.len().min(index + 3)];
            let drop = around
                .iter()
                .map(|other| value - other.0)
                .fold(0.0, f64::max);
            Some((value + drop, Candidate::OnEdge(edge, bracket)))
        };
        (0..nodes.len()).filter_map(maximum).collect()
    }

    /// The most that the stress can come to below the shallow levels of a zone, unless it falls towards
    /// the vertex on both sides.
    fn ceiling(&self, index: usize, all: &[Vec<Node>]) -> Option<f64> {
        let zone = &self.densities.discretization().zones[index];
        let [arriving, leaving] = zone.edges().map(|edge| &all[edge]);
        let count = 2 * zone.rule.count();
        let sides: [Vec<f64>; 2] = [
            arriving
                .iter()
                .rev()
                .take(count)
                .map(|node| node.0)
                .collect(),
            leaving.iter().take(count).map(|node| node.0).collect(),
        ];
        let power = self.settling_power(index);
        if (power > 0.5 && sides.iter().all(|side| side.get(1) > side.first()))
            || self.densities.is_on_steep_ramp(index)
        {
            return None;
        }
        Some(beyond(&sides[0], power).max(beyond(&sides[1], power)))
    }

    /// The same from some more levels, which cost far less than the filtered ones down to the vertex.
    fn further_ceiling(&self, index: usize) -> f64 {
        let (densities, power) = (self.densities, self.settling_power(index));
        if densities.deepest_stress(index) < FURTHER {
            return f64::INFINITY;
        }
        let reconstruction = densities.plain_reconstruction(index, FURTHER);
        let count = densities.discretization().rule.count();
        let on_side = |side: usize| {
            let levels = (SHALLOW..=FURTHER).map(|level| reconstruction.outer(side, level));
            let mut nodes = self.scan(levels);
            nodes.sort_by(|a, b| a.1.distance().total_cmp(&b.1.distance()));
            let values: Vec<f64> = nodes.iter().map(|node| node.0).collect();
            // The outer half of the first level has its maxima among the edge's own.
            let between = values[..values.len() - count / 2 + 2]
                .windows(5)
                .map(|around| {
                    let drop = around.iter().map(|other| around[2] - other);
                    around[2] + drop.fold(0.0, f64::max)
                });
            between.fold(beyond(&values[..2 * count], power), f64::max)
        };
        let modulus = 2.0 * densities.data().problem.material().mu();
        on_side(0).max(on_side(1)) + modulus * densities.noise.unfiltered(index, FURTHER)
    }

    /// The power of the distance with which the stress nears its limit. A slow one may yet turn round.
    fn settling_power(&self, index: usize) -> f64 {
        let checked = self.densities.checked();
        let edge = self.densities.discretization().zones[index].edge();
        match checked.wedge(edge).physical.first() {
            _ if self.densities.nodal_data.zones[index].is_rough() => 0.1,
            Some(z) if checked.almost_regular(edge).is_none() => {
                (z.value.re - 1.0).clamp(1e-3, 1.0)
            }
            _ => 1.0,
        }
    }

    /// The levels of a zone on which a singular mode that is only error stays within the promise.
    fn clear_levels(&self, index: usize) -> usize {
        let (densities, checked) = (self.densities, self.densities.checked());
        let edge = densities.discretization().zones[index].edge();
        if !checked.is_singular(edge) {
            return DEEPEST[0];
        }
        let dropped = densities.reconstruction(index, MIDDLE).dropped;
        let power = dropped.map_or(checked.wedge(edge).physical_power(), |(_, left)| left);
        if power >= 1.0 {
            return DEEPEST[0];
        }
        let room = checked.options.stress_tolerance() * densities.noise.typical
            / densities.noise.noise(index);
        ((room.log2() / (1.0 - power)) as usize).clamp(DEEPEST[1], DEEPEST[0])
    }

    /// The maximum on the deep levels of a zone or at its vertex, unless the stress rises out of them.
    fn in_zone(&self, index: usize) -> Option<Found> {
        let (densities, checked) = (self.densities, self.densities.checked());
        let zone = &densities.discretization().zones[index];
        let deepest = densities
            .deepest_stress(index)
            .min(self.clear_levels(index));
        // On each side: the highest node down to a level, its maximum, and whether it is first or last.
        let highest = |last: usize| {
            let on_side = |side: usize| {
                let levels = SHALLOW.min(last).max(1)..=last;
                let mut nodes = self.scan(
                    levels.map(|level| densities.reconstruction(index, last).outer(side, level)),
                );
                nodes.sort_by(|a, b| a.1.distance().total_cmp(&b.1.distance()));
                let top = (0..nodes.len()).max_by(|&a, &b| nodes[a].0.total_cmp(&nodes[b].0))?;
                let bracket = [top.saturating_sub(1), (top + 1).min(nodes.len() - 1)]
                    .map(|index| nodes[index].1);
                Some((
                    self.polish(zone.edges()[side], bracket),
                    [top + 1 == nodes.len(), top == 0],
                ))
            };
            (0..2)
                .filter_map(on_side)
                .max_by(|a, b| a.0.0.total_cmp(&b.0.0))
        };
        let is_settling = checked.almost_regular(zone.edge()).is_some();
        let (found, [is_outermost, is_innermost]) = highest(if is_settling {
            deepest.min(MIDDLE)
        } else {
            deepest
        })?;
        // Beside an almost regular vertex the stress drifts by this much without meaning to.
        let drift = checked
            .almost_regular(zone.edge())
            .map_or(0.0, |miss| miss * MIDDLE as f64);
        let margin = 1.0 + 0.1 * checked.options.negligible_stress() + drift;
        let innermost = |side: usize| {
            self.scan(
                [densities
                    .reconstruction(index, MIDDLE)
                    .outer(side, deepest.min(MIDDLE))]
                .into_iter(),
            )[0]
            .0
        };
        if is_settling && !is_innermost && found.0 > margin * innermost(0).max(innermost(1)) {
            return (!is_outermost).then_some(found);
        }
        let found = highest(if drift > 0.0 {
            deepest.min(MIDDLE)
        } else {
            deepest
        })?
        .0;
        match vertex_stress(densities, index) {
            VertexStress::Unbounded(_) => None,
            VertexStress::Limit(limit)
                if margin * densities.von_mises(limit, zone.vertex) >= found.0 =>
            {
                Some((
                    densities.von_mises(limit, zone.vertex),
                    checked.given_vertex(zone.edge()).into(),
                ))
            }
            // A uniform stress at a singular corner is level to within its noise.
            _ => (!is_outermost || found.0 <= margin * innermost(0).max(innermost(1)))
                .then_some(found),
        }
    }

    /// The maximum between two places on an edge, by golden sections.
    fn polish(&self, edge: usize, [from, to]: [Station; 2]) -> Found {
        let span = sgn_mesh::Panel::new(edge, from, to);
        let value = |s: f64| self.on_edge(edge, span.station(s));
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
}

/// The most that a stress can come to nearer the vertex than `values`, which cover two levels from the
/// inside out, if it nears its limit with this `power` of the distance.
fn beyond(values: &[f64], power: f64) -> f64 {
    let top = values.iter().copied().fold(0.0, f64::max);
    let range = top - values.iter().copied().fold(top, f64::min);
    values
        .first()
        .map_or(0.0, |innermost| innermost + range * (1.0 + power.recip()))
}
