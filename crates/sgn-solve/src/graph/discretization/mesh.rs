//! The panels of every edge. Each vertex that is not smooth has a zone: two equal panels on each arm.

use legendre_quad::Rule;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{End, Panel, Station, interpolation_error};

use crate::Error;
use crate::graph::discretization::spacing::{MOST_TURNING, Spacing};
use crate::graph::setup::body::Body;
use crate::graph::setup::border::Border;
use crate::graph::setup::loads::Place;
use crate::graph::setup::vertices::Role;
use crate::math::vector::{complex, length};

/// The most panels on one edge.
const MOST_PANELS: usize = 200_000;

/// No panel is split below this share of its edge, where its ends would be rounding.
const NARROWEST: f64 = 1e-13;

/// The places at which a varying load on a crack is compared with a panel's polynomial.
const SCAN: usize = 512;

#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    /// For each edge, in order along it.
    pub panels: Vec<Vec<Panel>>,
}

impl Mesh {
    /// The mesh whose panels keep their distances, and resolve the curves and the loads with `rule`.
    pub fn new(body: &Body, border: &Border, rule: &'static Rule) -> Result<Self, Error> {
        let (spacing, resolution) = (Spacing::new(body), Resolution::new(body, border, rule));
        let pair = |edge: usize, end: End, size: f64| {
            let t = spacing.reach(edge, end, size);
            let stations = [0.0, t, 2.0 * t].map(|t| Station::new(end, t));
            [0, 1].map(|index| Panel::new(edge, stations[index], stations[index + 1]))
        };
        let zone_size = |(index, vertex): (usize, &sgn_mesh::Vertex)| {
            if body.vertices[index].role == Role::Smooth {
                return None;
            }
            let mut size = spacing.zone_size(index);
            let panels = |size| {
                vertex
                    .arms
                    .iter()
                    .flat_map(move |arm| pair(arm.edge, arm.end, size))
            };
            while !panels(size).all(|panel| resolution.holds(&panel)) {
                size *= 0.5;
            }
            Some(size)
        };
        let vertices = body
            .graph()
            .vertices
            .par_iter()
            .enumerate()
            .with_min_len(64);
        let sizes: Vec<Option<f64>> = vertices.map(zone_size).collect();
        let on_edge = |edge: usize| {
            let zone = |end: End| {
                let size = sizes[body.graph().links[edge].vertices[end as usize]];
                size.map(|size| pair(edge, end, size))
            };
            let (first, last) = (zone(End::Start), zone(End::Finish));
            let from = first.map_or(Station::new(End::Start, 0.0), |pair| pair[1].ends()[1]);
            let to = last.map_or(Station::new(End::Finish, 0.0), |pair| pair[1].ends()[0]);
            let mut pending = spread(body, &spacing, Panel::new(edge, from, to))?;
            let mut panels = Vec::from_iter(first.into_iter().flatten());
            pending.reverse();
            while let Some(panel) = pending.pop() {
                if resolution.holds(&panel) {
                    panels.push(panel);
                } else if panels.len() > MOST_PANELS {
                    return Err(too_many(body, edge));
                } else {
                    pending.extend(panel.halves().into_iter().rev());
                }
            }
            panels.extend(last.into_iter().flatten().rev());
            Ok(panels)
        };
        let edges = (0..body.layouts.len()).into_par_iter().with_min_len(32);
        Ok(Self {
            panels: edges.map(on_edge).collect::<Result<_, _>>()?,
        })
    }

    /// Halves the panels that are marked, by their place in the whole list. A mark on a panel of a zone
    /// halves the zone.
    pub fn refined(&self, body: &Body, marks: &[bool]) -> Self {
        let mut marks = marks.iter().copied();
        let on_edge = |panels: &Vec<Panel>| Vec::from_iter(marks.by_ref().take(panels.len()));
        let mut marks: Vec<Vec<bool>> = self.panels.iter().map(on_edge).collect();
        for (vertex, kind) in body.graph().vertices.iter().zip(&body.vertices) {
            if kind.role == Role::Smooth {
                continue;
            }
            let pairs = vertex
                .arms
                .iter()
                .map(|arm| (arm.edge, self.pair(arm.edge, arm.end)));
            let is_marked = (pairs.clone()).any(|(edge, pair)| marks[edge][pair[1]]);
            for (edge, [inner, _]) in pairs {
                marks[edge][inner] = is_marked;
            }
        }
        let split = |(panels, marks): (&Vec<Panel>, &Vec<bool>)| {
            let parts = panels.iter().zip(marks).flat_map(|(panel, &is_marked)| {
                if is_marked && panel.width() > NARROWEST {
                    panel.halves().to_vec()
                } else {
                    vec![*panel]
                }
            });
            parts.collect()
        };
        Self {
            panels: self.panels.iter().zip(&marks).map(split).collect(),
        }
    }

    /// The places on its edge of the inner and the outer panel at one end.
    pub fn pair(&self, edge: usize, end: End) -> [usize; 2] {
        let count = self.panels[edge].len();
        match end {
            End::Start => [0, 1],
            End::Finish => [count - 1, count - 2],
        }
    }
}

fn too_many(body: &Body, edge: usize) -> Error {
    let reason = format!(
        "{} needs more than {MOST_PANELS} panels",
        body.region().describe(edge)
    );
    Error::TooLarge { reason }
}

/// Cuts a stretch into the fewest panels that are each about as long as they may be.
fn spread(body: &Body, spacing: &Spacing, stretch: Panel) -> Result<Vec<Panel>, Error> {
    let edge = stretch.edge();
    // The panels that are needed up to each coordinate, in steps of a third of one.
    let mut counts = vec![(-1.0, 0.0)];
    let width = |s: f64| {
        let speed = length(stretch.velocity(body.region(), s));
        (spacing.panel_length(edge, stretch.station(s)) / speed).clamp(NARROWEST, 2.0)
    };
    let (mut s, mut count, mut here) = (-1.0_f64, 0.0, width(-1.0));
    while s < 1.0 {
        let next = (s + here / 3.0).min(1.0);
        let there = width(next);
        count += 2.0 * (next - s) / (here + there);
        (s, here) = (next, there);
        counts.push((s, count));
        if count > MOST_PANELS as f64 {
            return Err(too_many(body, edge));
        }
    }
    let panels = (count - 0.02).ceil().max(1.0) as usize;
    let cut = |index: usize| {
        let goal = count * index as f64 / panels as f64;
        let after = counts.partition_point(|entry| entry.1 < goal);
        let [(from, below), (to, above)] = [counts[after - 1], counts[after]];
        stretch.station(from + (to - from) * (goal - below) / (above - below))
    };
    let [first, last] = stretch.ends();
    let stations: Vec<Station> = [first]
        .into_iter()
        .chain((1..panels).map(cut))
        .chain([last])
        .collect();
    let pairs = stations.windows(2);
    Ok(pairs
        .map(|pair| Panel::new(edge, pair[0], pair[1]))
        .collect())
}

/// Whether polynomials on a panel hold its curve and its data.
struct Resolution<'a> {
    body: &'a Body,
    border: &'a Border,
    rule: &'static Rule,
    /// For each load case, the size of the known displacements and of the known strains.
    scales: Vec<[f64; 2]>,
}

/// The known displacements and forces per unit of length at a place, and then a crack's mean load.
type Known = [Complex64; 5];

/// Which of the two scales each of those is measured by.
const QUANTITIES: [usize; 5] = [0, 1, 0, 1, 1];

impl<'a> Resolution<'a> {
    fn new(body: &'a Body, border: &'a Border, rule: &'static Rule) -> Self {
        let mut resolution = Self {
            body,
            border,
            rule,
            scales: Vec::new(),
        };
        for case in 0..border.cases {
            let mut largest = [0.0_f64; 2];
            for edge in 0..body.layouts.len() {
                let count = if resolution.varies(case, edge) {
                    SCAN
                } else {
                    3
                };
                for step in 0..count {
                    let station = Station::new(End::Start, (step as f64 + 0.5) / count as f64);
                    let known = resolution.known(case, edge, station);
                    for (value, quantity) in known.into_iter().zip(QUANTITIES) {
                        largest[quantity] = largest[quantity].max(length(value));
                    }
                }
            }
            // Either kind may be no more than the rounding of a zero, beside the other.
            let size = body.region().size();
            resolution.scales.push([
                largest[0].max(1e-2 * largest[1] * size),
                largest[1].max(1e-2 * largest[0] / size),
            ]);
        }
        resolution
    }

    fn varies(&self, case: usize, edge: usize) -> bool {
        !self.body.problems[case].condition(edge).is_constant()
    }

    fn known(&self, case: usize, edge: usize, station: Station) -> Known {
        let place = Place::on_edge(self.body, edge, station);
        let ([[a, b], [c, d]], mean_load) = self.border.loads[case].at(self.body, &place);
        [a, b, c, d, mean_load]
    }

    fn holds(&self, panel: &Panel) -> bool {
        let tolerance = self.body.options().tolerance.max(1e-14);
        let is_held = |misfit: &dyn Fn(&Panel) -> f64| {
            let whole = misfit(panel);
            // What is not finite is refused with the loads. A step in them acts as its width does, and
            // a small misfit that neither half improves on is noise.
            whole <= tolerance
                || whole.is_nan()
                || panel.width() < (0.1 * tolerance).max(NARROWEST)
                || (whole < 1e-7 && panel.halves().iter().all(|half| misfit(half) > 0.1 * whole))
        };
        is_held(&|panel| self.curve_misfit(panel))
            && (0..self.border.cases).all(|case| is_held(&|panel| self.data_misfit(case, panel)))
    }

    fn curve_misfit(&self, panel: &Panel) -> f64 {
        let region = self.body.region();
        if region.edge(panel.edge()).curve().is_straight() {
            return 0.0;
        }
        let velocities = self.rule.nodes().iter().map(|&s| panel.velocity(region, s));
        let tangents: Vec<Complex64> = velocities
            .map(|velocity| velocity / length(velocity))
            .collect();
        let turning: f64 = tangents
            .windows(2)
            .map(|pair| length(pair[1] - pair[0]))
            .sum();
        if turning > 1.1 * MOST_TURNING {
            return 1.0;
        }
        // At a vertex the curvature may be unbounded, and it is enough that the points are in place.
        let is_at_vertex = panel.ends().iter().any(|station| station.distance() == 0.0);
        let share = length(complex(panel.point(region, 1.0)) - complex(panel.point(region, -1.0)))
            / region.edge(panel.edge()).curve().length();
        interpolation_error(self.rule, &tangents)
            * if is_at_vertex {
                (100.0 * share).min(1.0)
            } else {
                1.0
            }
    }

    fn data_misfit(&self, case: usize, panel: &Panel) -> f64 {
        let (edge, data) = (panel.edge(), &self.body.checked.cases[case]);
        let is_boundary = edge < self.body.region().edges().len();
        let is_straight = self.body.region().edge(edge).curve().is_straight();
        let has_body_load = !self.body.problems[case].body_load().is_none();
        let mut misfit = 0.0_f64;
        if is_boundary {
            let [displacement, traction] = data.misfits(self.rule, panel);
            misfit = displacement.max(traction);
        }
        let scans = !is_boundary && self.varies(case, edge);
        if self.scales[case][0] == 0.0 || !(scans || has_body_load || !is_straight) {
            return misfit;
        }
        let at = |station: Station| self.known(case, edge, station);
        let known = Vec::from_iter(self.rule.nodes().iter().map(|&s| at(panel.station(s))));
        // A step can hide between the nodes, or beyond the last one.
        let steps = (panel.width() * SCAN as f64).ceil() as usize;
        let scan = (0..=steps).filter(|_| scans).map(|step| {
            let s = (1.0 - 1e-9) * (2.0 * step as f64 / steps as f64 - 1.0);
            (s, at(panel.station(s)))
        });
        let scan: Vec<(f64, Known)> = scan.collect();
        for (part, quantity) in QUANTITIES.into_iter().enumerate() {
            let values = Vec::from_iter(known.iter().map(|known| known[part]));
            let missed = |(s, known): &(f64, Known)| {
                0.3 * length(self.rule.interpolate(&values, *s) - known[part])
            };
            let error =
                (scan.iter().map(missed)).fold(interpolation_error(self.rule, &values), f64::max);
            misfit = misfit.max(error / self.scales[case][quantity]);
        }
        misfit
    }
}
