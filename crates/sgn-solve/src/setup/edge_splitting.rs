//! Puts a vertex at each kink of the data, so that it is graded and condensed like a corner.

use sgn_mesh::{End, Panel, Point, Region, Station};

use crate::api::error::place;
use crate::math::vector::{complex, length};
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::kinks::{self, Kink};
use crate::setup::load_case::LoadCase;
use crate::{BoundaryPoint, Error, Problem, Value, Warning, WarningKind};

/// The vertices that a warning lists.
const MOST_LISTED: usize = 4;

/// The stretch of one of the caller's edges that has become an edge of its own.
#[derive(Clone, Copy, Debug)]
struct Part {
    edge: usize,
    range: [f64; 2],
    /// Where the data step at an end, how far from it they may take the other side's value.
    margins: [f64; 2],
}

/// How the edges of a checked problem came from those of the caller's region.
#[derive(Debug, Default)]
pub(crate) struct EdgeSplitting {
    /// For each edge, or none if no edge was divided.
    parts: Vec<Part>,
}

impl EdgeSplitting {
    /// The same checked problem, with its edges divided at the kinks of every load case.
    pub fn apply(checked: CheckedProblem) -> Result<CheckedProblem, Error> {
        let edges = 0..checked.region.edges().len();
        let parts: Vec<Part> = edges
            .clone()
            .flat_map(|edge| parts_of(&checked, edge))
            .collect();
        if parts.len() == edges.len() && parts.iter().all(|part| part.margins == [0.0; 2]) {
            return Ok(checked);
        }
        let cuts = parts.iter().map(|part| (part.edge, part.range[0]));
        let region = checked.region.split(cuts);
        let problems = checked
            .cases
            .iter()
            .map(|data| divided_problem(data, &region, &parts));
        let problems = problems.collect::<Vec<_>>();
        let splitting = Self { parts };
        let mut divided = CheckedProblem::new(&problems, &checked.options)
            .map_err(|error| splitting.given_error(error))?;
        divided.splitting = splitting;
        Ok(divided)
    }

    /// The caller's edge that starts where this one does, if there is one.
    pub fn given_start(&self, edge: usize) -> Option<usize> {
        self.parts.get(edge).map_or(Some(edge), |part| {
            (part.range[0] == 0.0).then_some(part.edge)
        })
    }

    /// The first part of one of the caller's edges, or the number of edges if there is no such one.
    pub fn first_part(&self, given: usize) -> usize {
        if self.parts.is_empty() {
            given
        } else {
            self.parts.partition_point(|part| part.edge < given)
        }
    }

    /// The caller's edge that this one is, or is a part of. Cracks and interfaces follow the parts.
    fn given_edge(&self, edge: usize) -> usize {
        match (self.parts.get(edge), self.parts.last()) {
            (Some(part), _) => part.edge,
            (None, Some(last)) => edge + last.edge + 1 - self.parts.len(),
            (None, None) => edge,
        }
    }

    /// The same panel on the caller's edge.
    pub fn given_panel(&self, panel: &Panel) -> Panel {
        let Some(&Part {
            edge,
            range: [from, to],
            ..
        }) = self.parts.get(panel.edge())
        else {
            let [first, last] = panel.ends();
            return Panel::new(self.given_edge(panel.edge()), first, last);
        };
        let [first, last] = panel.ends().map(|station| {
            let skipped = if station.end() == End::Start {
                from
            } else {
                1.0 - to
            };
            Station::new(station.end(), skipped + station.distance() * (to - from))
        });
        Panel::new(edge, first, last)
    }

    /// The same error with the index of the caller's edge.
    pub fn given_error(&self, mut error: Error) -> Error {
        if let Error::NotFinite { edge, .. }
        | Error::DisplacementJump { edge, .. }
        | Error::Load {
            edge: Some(edge), ..
        } = &mut error
        {
            *edge = self.given_edge(*edge);
        }
        error
    }

    /// Says where vertices were added to make the region of `problem`, but for the ends of a bearing.
    pub fn warning(&self, problem: &Problem) -> Option<Warning> {
        let region = problem.region();
        let added: Vec<usize> = (0..self.parts.len())
            .filter(|&edge| {
                self.given_start(edge).is_none() && !problem.conditions()[edge].has_bearing()
            })
            .collect();
        let vertex = |&edge: &usize| {
            // Further digits would show only how well the kink is known.
            let step = 10_f64.powf((1e-6 * region.size()).log10().floor());
            place(
                region.edges()[edge]
                    .curve()
                    .start()
                    .map(|x| (x / step).round() * step),
            )
        };
        let mut places: Vec<String> = added.iter().take(MOST_LISTED).map(vertex).collect();
        places.dedup();
        places.extend(
            (added.len() > MOST_LISTED).then(|| format!("and {} more", added.len() - MOST_LISTED)),
        );
        let message = format!(
            "a vertex was added wherever the data are not smooth: at {}",
            places.join(", ")
        );
        (!added.is_empty()).then(|| Warning::new(WarningKind::RoughData, message))
    }
}

fn parts_of(checked: &CheckedProblem, edge: usize) -> Vec<Part> {
    let mut kinks: Vec<Kink> = checked
        .cases
        .iter()
        .flat_map(|data| kinks::find(data, edge))
        .collect();
    // Of kinks that may be one, the best known stands for all.
    kinks.sort_by(|a, b| a.uncertainty.total_cmp(&b.uncertainty));
    let mut stops = vec![(0.0, 0.0), (1.0, 0.0)];
    for kink in kinks {
        let margin = |t: f64| f64::from(kink.is_step) * (kink.uncertainty + (kink.t - t).abs());
        match stops
            .iter_mut()
            .find(|stop| (kink.t - stop.0).abs() < 2.0 * kink.uncertainty + 1e-13)
        {
            Some(stop) => stop.1 = margin(stop.0).max(stop.1),
            None => stops.push((kink.t, margin(kink.t))),
        }
    }
    // The two ends of a closed edge can be told apart only on different edges.
    if checked.region.next(edge) == edge && stops.len() == 2 && stops[0].1 + stops[1].1 > 0.0 {
        stops.push((0.5, 0.0));
    }
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let part = |pair: &[(f64, f64)]| Part {
        edge,
        range: [pair[0].0, pair[1].0],
        margins: [pair[0].1, pair[1].1],
    };
    stops.windows(2).map(part).collect()
}

fn divided_problem(data: &LoadCase, region: &Region, parts: &[Part]) -> Problem {
    let mut conditions = Vec::with_capacity(parts.len());
    for part in parts {
        let mut condition = data.problem.conditions()[part.edge].clone();
        for (side, inwards) in [1.0, -1.0]
            .into_iter()
            .enumerate()
            .filter(|&(side, _)| part.margins[side] > 0.0)
        {
            let [vertex, inside] = [0.0, 2.0 * inwards * part.margins[side]].map(|step| {
                data.place(part.edge, Station::new(End::Start, part.range[side] + step))
            });
            condition =
                condition.map_varying(|value| on_one_side(value, [vertex.x, vertex.y], inside));
        }
        conditions.push(condition);
    }
    data.problem.on_region(region.clone(), conditions)
}

/// Graded nodes lie closer to a step than coordinates can resolve, so they take the value at `inside`.
fn on_one_side(value: &Value, vertex: Point, inside: BoundaryPoint) -> Value {
    let reach = move |point: BoundaryPoint| length(complex([point.x, point.y]) - complex(vertex));
    let (label, value, margin) = (value.to_string(), value.clone(), reach(inside));
    Value::function(label, move |point| {
        value.at(if reach(point) < margin { inside } else { point })
    })
}
