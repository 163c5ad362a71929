//! The highest finite local maximum of the von Mises stress in each material.

use std::collections::HashMap;

use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{EdgeKind, End, Point, Side, Site, Station};

use crate::Sample;
use crate::graph::field::evaluate::Target;
use crate::graph::field::state::State;
use crate::graph::results::solution::GraphSolution;
use crate::graph::setup::loads::Place;
use crate::math::vector::{complex, length, point};

/// The samples on a panel.
const PLACES: [f64; 6] = [-0.97, -0.62, -0.21, 0.21, 0.62, 0.97];

/// The levels that are sampled at a vertex where the stress is bounded.
const LEVELS: usize = 9;

/// Samples are close enough that none is lower than this share of the maximum beside it.
const CONTENDING: f64 = 0.9;

/// The most maxima along edges that are polished in one material, and the most climbs below them.
const MOST_POLISHED: usize = 24;
const MOST_CLIMBS: usize = 4;

/// The points along each side of the grid that climbs may start from.
const GRID: usize = 12;

/// A vertex whose stress is known no better than this is left to the samples beside it.
const UNKNOWN: f64 = 1e-3;

/// A sample beside a vertex has that vertex's stress if it is within this share of the error allowed, or of
/// the difference of the two solves.
const SAME_AS_VERTEX: f64 = 0.3;

/// A von Mises stress, and where it is.
pub(crate) type Found = (f64, Point);

/// A sample that is above its neighbours along one side of an edge.
#[derive(Clone, Copy)]
struct Candidate {
    value: f64,
    edge: usize,
    side: Side,
    /// Those neighbours, and between them itself.
    stations: [Station; 3],
}

impl GraphSolution {
    fn von_mises(&self, targets: &[Target]) -> Vec<f64> {
        self.von_mises_by(&self.pair.fine, targets)
    }

    fn von_mises_by(&self, state: &State, targets: &[Target]) -> Vec<f64> {
        let (materials, load) = (
            &state.border().particular(state.case).materials,
            self.problem().body_load(),
        );
        let value = |(&target, own): (&Target, crate::graph::field::evaluate::Evaluation)| {
            let temperature = load.temperature_at(point(state.place(target).1.rounded()));
            materials[self.material_of(target)]
                .von_mises_at(state.stress(target, &own.field), temperature)
        };
        targets
            .iter()
            .zip(state.fields(targets))
            .map(value)
            .collect()
    }

    /// The share within which two stresses are the same.
    fn tie(&self) -> f64 {
        (0.3 * self.body().options().stress_tolerance()).min(1e-6)
    }

    fn material_of(&self, target: Target) -> usize {
        self.body().graph().faces[self.pair.fine.place(target).0].material
    }

    /// The places along one side of an edge that are sampled, in order. An end is among them if the stress
    /// is bounded there.
    fn stations(&self, edge: usize, side: Side) -> Vec<Station> {
        let (grid, mut stations) = (self.pair.fine.grid(), Vec::new());
        let is_sparse = self.body().layouts[edge].is_within_face();
        for panel in grid.panels_of(edge) {
            let Some((zone, arm)) = grid.inner_of[panel] else {
                let places = PLACES
                    .iter()
                    .skip(usize::from(is_sparse))
                    .step_by(1 + 2 * usize::from(is_sparse));
                stations.extend(places.map(|&s| grid.elements[panel].panel.station(s)));
                continue;
            };
            let arm = grid.zones[zone].arms[arm];
            let is_bounded =
                self.has_stress(Target::OnEdge(edge, Station::new(arm.end, 0.0), side));
            let levels = 1..=if is_bounded { LEVELS } else { 1 };
            stations.extend(
                levels.flat_map(|level| [-0.5, 0.5].map(|s| arm.pair(level)[1].station(s))),
            );
        }
        let ends = [End::Start, End::Finish].map(|end| Station::new(end, 0.0));
        stations.extend(
            ends.into_iter()
                .filter(|&end| self.has_stress(Target::OnEdge(edge, end, side))),
        );
        stations.sort_by(|a, b| a.after(*b).total_cmp(&0.0));
        stations
    }

    /// How many samples from a vertex on have its stress, to within their error. They say nothing of
    /// whether it rises from there, and have no maximum of their own.
    fn level_with_vertex<'a>(
        &self,
        (edge, side): (usize, Side),
        mut samples: impl Iterator<Item = (&'a Station, &'a f64)>,
    ) -> usize {
        let Some((_, &at_vertex)) = samples.next().filter(|end| end.0.distance() == 0.0) else {
            return 0;
        };
        let (grid, options) = (self.pair.fine.grid(), self.body().options());
        let in_zone =
            |sample: &(&Station, &f64)| grid.inner_of[grid.panel_at(edge, *sample.0)].is_some();
        let (targets, values): (Vec<Target>, Vec<f64>) = (samples.take_while(in_zone))
            .map(|(&station, &value)| (Target::OnEdge(edge, station, side), value))
            .unzip();
        let is_same = |&(&target, value): &(&Target, f64)| {
            let gap = (value - at_vertex).abs() / SAME_AS_VERTEX;
            gap <= options.negligible_stress() * at_vertex
                || gap <= (value - self.von_mises_by(&self.pair.coarse, &[target])[0]).abs()
        };
        targets.iter().zip(values).take_while(is_same).count()
    }

    fn candidates(&self) -> Vec<Candidate> {
        let (body, graph, tie) = (self.body(), self.body().graph(), self.tie());
        let sides =
            (0..body.layouts.len()).flat_map(|edge| [(edge, Side::Left), (edge, Side::Right)]);
        let sides =
            Vec::from_iter(sides.filter(|&(edge, side)| graph.links[edge].face(side).is_some()));
        let runs: Vec<Vec<Station>> = sides
            .par_iter()
            .map(|&(edge, side)| self.stations(edge, side))
            .collect();
        let targets = sides.iter().zip(&runs).flat_map(|(&(edge, side), run)| {
            run.iter()
                .map(move |&station| Target::OnEdge(edge, station, side))
        });
        let targets = Vec::from_iter(targets);
        let mut values = self.von_mises(&targets);
        // The first solve is too shallow for the stress at a singular vertex that the loads do not excite.
        let state = &self.pair.fine;
        let is_singular =
            |(zone, _): (usize, usize)| !state.spectrum(&state.grid().zones[zone]).modes.is_empty();
        let unexcited = Vec::from_iter(
            (0..targets.len())
                .filter(|&index| state.vertex_of(targets[index]).is_some_and(is_singular)),
        );
        let settled = self.samples(&Vec::from_iter(
            unexcited.iter().map(|&index| targets[index]),
        ));
        for (index, sample) in unexcited.into_iter().zip(settled) {
            let is_known = sample.stress_shortfall.is_none_or(|error| error < UNKNOWN);
            values[index] = if is_known {
                sample.von_mises.unwrap_or(values[index])
            } else {
                0.0
            };
        }
        let (mut found, mut at_vertices, mut rest) = (Vec::new(), HashMap::new(), &values[..]);
        for (&(edge, side), run) in sides.iter().zip(&runs) {
            let values;
            (values, rest) = rest.split_at(run.len());
            let last = run.len() - 1;
            let (at_start, at_end) = (
                self.level_with_vertex((edge, side), run.iter().zip(values)),
                self.level_with_vertex((edge, side), run.iter().zip(values).rev()),
            );
            let places = (0..=last).filter(|&index| {
                index == 0 || index == last || (at_start + 1..last - at_end).contains(&index)
            });
            let places = Vec::from_iter(places);
            let heights = Vec::from_iter(places.iter().map(|&index| values[index]));
            for (place, &index) in places.iter().enumerate() {
                if !is_local_maximum(&heights, place, tie) {
                    continue;
                }
                let station = run[index];
                let [before, after] = [index.saturating_sub(1), (index + 1).min(last)];
                let candidate = Candidate {
                    value: values[index],
                    edge,
                    side,
                    stations: [run[before], station, run[after]],
                };
                if before != index && after != index {
                    found.push(candidate);
                } else if station.distance() == 0.0 {
                    // A maximum at a vertex is one along both edges of its sector.
                    let vertex = graph.links[edge].vertices[station.end() as usize];
                    let arms = &graph.vertices[vertex].arms;
                    let arm = arms
                        .iter()
                        .position(|arm| (arm.edge, arm.end) == (edge, station.end()))
                        .unwrap_or_default();
                    let is_first = (side == Side::Left) == (station.end() == End::Start);
                    let sector = (arm + if is_first { 0 } else { arms.len() - 1 }) % arms.len();
                    found.extend(
                        at_vertices
                            .insert((vertex, sector), candidate)
                            .into_iter()
                            .flat_map(|other| [other, candidate]),
                    );
                }
            }
        }
        // On a plateau the vertex comes first, as on a line of symmetry.
        let rank = |each: &Candidate| {
            each.value
                * if each.stations[1].distance() == 0.0 {
                    1.0 + tie
                } else {
                    1.0
                }
        };
        found.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        found
    }

    /// The maximum between a candidate's neighbours, by golden sections.
    fn polish(&self, candidate: &Candidate) -> (f64, Station) {
        let [first, middle, last] = candidate.stations;
        let stretch = sgn_mesh::Panel::new(candidate.edge, first, last);
        let at_vertex = |station| {
            self.pair
                .fine
                .vertex_of(Target::OnEdge(candidate.edge, station, candidate.side))
                .is_some()
        };
        if candidate.stations.into_iter().any(at_vertex) {
            return (candidate.value, middle);
        }
        let value = |s: f64| {
            (
                self.von_mises(&[Target::OnEdge(
                    candidate.edge,
                    stretch.station(s),
                    candidate.side,
                )])[0],
                s,
            )
        };
        let golden = 0.5 * (5_f64.sqrt() - 1.0);
        let (mut low, mut high) = (-1.0, 1.0);
        let mut inner = [value(1.0 - 2.0 * golden), value(2.0 * golden - 1.0)];
        while high - low > 0.1 * self.body().options().stress_tolerance().sqrt() {
            if inner[0].0 < inner[1].0 {
                low = inner[0].1;
                inner = [inner[1], value(low + golden * (high - low))];
            } else {
                high = inner[1].1;
                inner = [value(high - golden * (high - low)), inner[0]];
            }
        }
        let polished = inner.map(|(value, s)| (value, stretch.station(s)));
        polished
            .into_iter()
            .fold((candidate.value, middle), |best, next| {
                if next.0 > best.0 { next } else { best }
            })
    }

    /// The point that is `share` of a panel's length into the face beside a station.
    fn below(&self, edge: usize, station: Station, side: Side, share: f64) -> (Point, f64) {
        let (place, sheets) = (
            Place::on_edge(self.body(), edge, station),
            self.pair.fine.sheets_at(edge, station).0,
        );
        let depth = share * length(sheets[0].patch.chord());
        let inwards =
            place.velocity * Complex64::new(0.0, if side == Side::Left { depth } else { -depth });
        (point((place.at + inwards).rounded()), depth)
    }

    fn in_face(&self, at: Point) -> Option<Target> {
        match self.body().region().site(at) {
            Site::Face(face) => Some(Target::InFace(face, at.into())),
            _ => None,
        }
    }

    /// Whether a climb would end at a vertex from this point: by a singularity, or below the sampled levels,
    /// where an error may grow as one does.
    fn is_by_vertex(&self, at: Point) -> bool {
        let grid = self.pair.fine.grid();
        let panels = grid.boxes(self.body()).locate_all_at_point(&at);
        panels
            .filter_map(|panel| grid.inner_of[panel.data])
            .any(|(index, _)| {
                let levels = if self.growth(index).is_empty() {
                    LEVELS
                } else {
                    1
                };
                let zone = &grid.zones[index];
                length(zone.at - at.into()) < zone.size * 0.5_f64.powi(levels as i32)
            })
    }

    /// The maximum within a material that a compass search reaches, unless it runs into an edge.
    fn climb(&self, material: usize, (mut best, mut step): (Found, f64)) -> Option<Found> {
        let least = 0.1 * step * self.body().options().stress_tolerance().sqrt();
        let (mut moves, mut blocked) = (0, 0);
        while step > least {
            let ring = (0..6).map(|turn| {
                point(
                    complex(best.1)
                        + step
                            * Complex64::cis(
                                f64::from(2 * turn + moves % 2) * std::f64::consts::FRAC_PI_6,
                            ),
                )
            });
            let ring = ring.filter_map(|at| {
                Some((
                    self.in_face(at)
                        .filter(|&target| self.material_of(target) == material)?,
                    at,
                ))
            });
            let (targets, points): (Vec<Target>, Vec<Point>) = ring.unzip();
            blocked += usize::from(targets.len() < 6);
            moves += 1;
            if blocked > 5 || moves > 120 || self.is_by_vertex(best.1) {
                return None;
            }
            match self
                .von_mises(&targets)
                .into_iter()
                .zip(points)
                .max_by(|a, b| a.0.total_cmp(&b.0))
            {
                Some(next) if next.0 > best.0 => best = next,
                _ => step *= 0.35,
            }
        }
        Some(best)
    }

    /// Points below the panels and on a grid, each with its stress and a first step, highest first.
    fn seeds(&self) -> Vec<(usize, (Found, f64))> {
        let (grid, body) = (self.pair.fine.grid(), self.body());
        let is_zoned: Vec<bool> = (0..grid.elements.len())
            .map(|panel| {
                let near = grid.inner_of
                    [panel.saturating_sub(1)..(panel + 2).min(grid.elements.len())]
                    .iter()
                    .flatten();
                near.into_iter()
                    .any(|&(zone, _)| !self.growth(zone).is_empty())
            })
            .collect();
        let panels = grid
            .elements
            .iter()
            .zip(is_zoned)
            .filter(|pair| !pair.1 && body.layout(pair.0).kind != EdgeKind::Crack);
        let mut points = Vec::from_iter(panels.flat_map(|(element, _)| {
            let sides = [Side::Left, Side::Right]
                .into_iter()
                .take(body.layout(element).sheets.len());
            sides.flat_map(move |side| {
                [0.3, 1.0].map(|share| {
                    self.below(
                        element.panel.edge(),
                        element.panel.station(0.0),
                        side,
                        share,
                    )
                })
            })
        }));
        let [low, high] = body.region().bounds();
        points.extend((0..GRID * GRID).map(|index| {
            let shares = [index % GRID, index / GRID].map(|step| (step as f64 + 0.5) / GRID as f64);
            (
                [0, 1].map(|axis| low[axis] + shares[axis] * (high[axis] - low[axis])),
                0.5 * body.region().size() / GRID as f64,
            )
        }));
        let (targets, points): (Vec<Target>, Vec<_>) = points
            .into_iter()
            .filter_map(|seed| Some((self.in_face(seed.0)?, seed)))
            .unzip();
        let seeds = targets.iter().zip(self.von_mises(&targets)).zip(points);
        let mut seeds = Vec::from_iter(seeds.map(|((&target, value), (at, depth))| {
            (self.material_of(target), ((value, at), 0.5 * depth))
        }));
        seeds.sort_by(|a, b| b.1.0.0.total_cmp(&a.1.0.0));
        seeds
    }

    /// For each material, with its sample. Where the stress is unbounded in one, a maximum along an edge
    /// counts only if the stress does not rise from it into the face.
    pub fn hot_spots(&self, is_bounded: &[bool]) -> Vec<Option<(Found, Sample)>> {
        let (candidates, seeds) = (self.candidates(), self.seeds());
        let in_material = |(material, &is_bounded): (usize, &bool)| {
            let (mut best, mut starts, mut polished) = (None::<Found>, Vec::new(), 0);
            let mut on_edge = None;
            let own = candidates.iter().filter(|each| {
                self.material_of(Target::OnEdge(each.edge, each.stations[1], each.side)) == material
            });
            for candidate in own {
                if polished == MOST_POLISHED
                    || best.is_some_and(|best| candidate.value < CONTENDING * best.0)
                {
                    break;
                }
                polished += 1;
                let (value, station) = self.polish(candidate);
                let (below, depth) = self.below(candidate.edge, station, candidate.side, 0.01);
                let inside = self
                    .in_face(below)
                    .filter(|_| station.distance() > 0.0)
                    .map(|target| self.von_mises(&[target])[0]);
                let higher = inside.filter(|&inside| inside > (1.0 + 1e-6) * value);
                starts.extend(higher.map(|_| {
                    let (deeper, _) = self.below(candidate.edge, station, candidate.side, 0.2);
                    ((0.0, deeper), 10.0 * depth)
                }));
                if (is_bounded || higher.is_none())
                    && best.is_none_or(|best| value > (1.0 + self.tie()) * best.0)
                {
                    on_edge = Some(Target::OnEdge(candidate.edge, station, candidate.side));
                    best = Some((
                        value,
                        point(
                            Place::on_edge(self.body(), candidate.edge, station)
                                .at
                                .rounded(),
                        ),
                    ));
                }
            }
            // Near a vertex the value needs the check that any point there gets.
            let checked = |(value, at): Found, target: Target| {
                let sample = self.samples(&[target])[0];
                ((sample.von_mises.unwrap_or(value), at), sample)
            };
            let best = best
                .zip(on_edge)
                .map(|(found, target)| checked(found, target));
            let least = best.map_or(0.0, |best| 0.7 * best.0.0);
            let seeds = seeds
                .iter()
                .filter(|seed| seed.0 == material && seed.1.0.0 > least)
                .map(|seed| seed.1);
            let starts = starts
                .into_iter()
                .take(MOST_CLIMBS)
                .chain(seeds.take(MOST_CLIMBS));
            let climbed = starts.filter_map(|start| self.climb(material, start));
            let climbed = climbed.filter_map(|found| Some(checked(found, self.in_face(found.1)?)));
            best.into_iter().chain(climbed).reduce(|best, next| {
                if next.0.0 > (1.0 + self.tie()) * best.0.0 {
                    next
                } else {
                    best
                }
            })
        };
        is_bounded.par_iter().enumerate().map(in_material).collect()
    }
}

/// Whether the values on both sides of one fall before they rise, or stay level. Differences within the share
/// `tie` are rounding, but many of them in a row are a slope.
fn is_local_maximum(values: &[f64], index: usize, tie: f64) -> bool {
    let own = values[index];
    let differs = |other: &&f64| (**other - own).abs() > tie * own.max(**other);
    let beside = [
        values[..index].iter().rfind(differs),
        values[index + 1..].iter().find(differs),
    ];
    beside.into_iter().flatten().all(|&other| other < own)
}
