//! A solved problem, and everything that can be asked of it.

use std::fmt;
use std::sync::OnceLock;

use elasto_kernels::{FieldSum, Position};
use rayon::prelude::*;
use sgn_mesh::{End, Panel, Place, Point, Region, Station};

use crate::borders::border_count;
use crate::boundary::{VertexStress, on_edge, vertex_displacement, vertex_stress};
use crate::descent::SHALLOW;
use crate::doubt::Doubt;
use crate::element::{point, position};
use crate::estimate::Estimate;
use crate::field::{Evaluation, Evaluator, evaluate_many};
use crate::peak::Search;
use crate::piece::Piece;
use crate::recheck::{Deferred, Reading, Recheck};
use crate::state::State;
use crate::{
    Corner, DensityNode, Formulation, Location, Options, PeakStress, Problem, Reaction, Sample,
    Warning, WarningKind, notch, totals,
};

/// The solution of one load case. What is costly is computed when it is first asked for.
///
/// The density of an indirect formulation is more singular at a corner than its field. So the peak
/// stress, and the stress very near a corner, then come from a second solve by the direct one.
pub struct Solution {
    state: State,
    error_estimate: f64,
    warnings: Vec<Warning>,
    reactions: Vec<Reaction>,
    energy: OnceLock<Option<f64>>,
    corners: OnceLock<Vec<Corner>>,
    peak: OnceLock<PeakStress>,
    hot_spot: OnceLock<Option<PeakStress>>,
    direct: Deferred,
    recheck: Recheck,
}

impl fmt::Debug for Solution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Solution");
        fields
            .field("unknowns", &self.unknowns())
            .field("error_estimate", &self.error_estimate);
        fields
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}

/// Fills a cell without holding its lock: a thread that waits for parallel work may take up a job
/// that asks for the same cell.
fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = compute();
        cell.get_or_init(|| value)
    })
}

impl Solution {
    pub(crate) fn new(mut state: State, estimate: &Estimate, shortfall: Option<Warning>) -> Self {
        state.doubt = Doubt::new(&state, estimate);
        state.join_pieces();
        let mut warnings = state.setting().warnings();
        warnings.extend(
            state
                .layout()
                .warnings(state.setting())
                .into_iter()
                .chain(shortfall),
        );
        Self {
            error_estimate: estimate.displacement(),
            warnings,
            reactions: totals::reactions(&state),
            energy: OnceLock::new(),
            corners: OnceLock::new(),
            peak: OnceLock::new(),
            hot_spot: OnceLock::new(),
            direct: Deferred::default(),
            recheck: Recheck::default(),
            state,
        }
    }

    /// The problem that was solved, on [`Solution::region`].
    pub fn problem(&self) -> &Problem {
        &self.state.data().problem
    }

    /// Its region, to which every index of an edge in this solution refers.
    ///
    /// Where the data have a kink or a step within an edge, this region has a vertex that the given
    /// one lacks, and a [`WarningKind::RoughData`](crate::WarningKind::RoughData) says so. The parts
    /// of the edge keep its name and its [source](crate::Edge::source).
    pub fn region(&self) -> &Region {
        &self.state.setting().region
    }

    /// The options that it was solved with.
    pub fn options(&self) -> &Options {
        &self.state.setting().options
    }

    /// The size of the linear system that was solved.
    pub fn unknowns(&self) -> usize {
        self.state.layout().unknowns() + border_count(self.state.setting())
    }

    /// The nodes on each panel.
    pub fn degree(&self) -> usize {
        self.state.layout().rule.count()
    }

    /// The panels of the linear system, edge by edge.
    pub fn panels(&self) -> &[Panel] {
        self.state.layout().mesh.panels()
    }

    /// An estimate of the largest error of the displacement, relative to its largest value.
    pub fn error_estimate(&self) -> f64 {
        self.error_estimate
    }

    /// Whether the estimated errors are within the tolerance. If not, a warning says why.
    pub fn meets_tolerance(&self) -> bool {
        self.warnings
            .iter()
            .all(|warning| warning.kind() != WarningKind::Tolerance)
    }

    /// What the user should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The strain energy per unit thickness. It is `None` under a far field, where it is infinite,
    /// and for an indirect formulation.
    pub fn energy(&self) -> Option<f64> {
        *cached(&self.energy, || totals::energy(&self.state))
    }

    /// The reaction of each name that has a support. An indirect formulation gives none.
    pub fn reactions(&self) -> &[Reaction] {
        &self.reactions
    }

    /// The corners, in the order of their edges.
    pub fn corners(&self) -> &[Corner] {
        cached::<Vec<Corner>>(&self.corners, || notch::corners(&self.state))
    }

    /// The greatest von Mises stress. If it is unbounded at several corners, this is the one with
    /// the least exponent. A singular corner that the loads do not excite does not count.
    pub fn peak_stress(&self) -> PeakStress {
        *cached(&self.peak, || {
            self.search().peak(self.direct().unwrap_or(self).corners())
        })
    }

    /// The highest local maximum of the von Mises stress along the boundary, apart from corners
    /// where it is unbounded: the fillet or hole to look at when a support is singular.
    pub fn hot_spot(&self) -> Option<PeakStress> {
        *cached(&self.hot_spot, || self.search().hot_spot())
    }

    fn search(&self) -> Search<'_> {
        Search {
            state: &self.direct().unwrap_or(self).state,
        }
    }

    /// The same problem by the direct formulation, if this is not it.
    fn direct(&self) -> Option<&Solution> {
        (self.options().formulation != Formulation::Direct).then(|| {
            self.direct.get(
                self.problem(),
                &Options::with_tolerance(self.options().tolerance),
            )
        })?
    }

    /// The field at a point. One that is within rounding of the boundary counts as on it.
    pub fn sample(&self, at: Point) -> Sample {
        self.sample_at(at, self.region().locate(at), None)
    }

    /// The field at many points, in parallel.
    pub fn sample_many(&self, points: &[Point]) -> Vec<Sample> {
        let places: Vec<Place> = points
            .par_iter()
            .with_min_len(1024)
            .map(|&at| self.region().locate(at))
            .collect();
        let (mut targets, mut slots) = (Vec::<Position>::new(), Vec::with_capacity(points.len()));
        for (&at, place) in points.iter().zip(&places) {
            slots.push(targets.len());
            targets.extend((*place == Place::Inside).then(|| Position::from(at)));
        }
        let inside = evaluate_many(&self.state, &targets);
        let indices = (0..points.len()).into_par_iter().with_min_len(64);
        indices
            .map(|index| {
                self.sample_at(
                    points[index],
                    places[index],
                    inside.get(slots[index]).copied(),
                )
            })
            .collect()
    }

    /// The field at the parameter `t`, from 0 to 1, of the edge with this index in [`Region::edges`].
    ///
    /// # Panics
    /// If there is no such edge.
    pub fn sample_edge(&self, edge: usize, t: f64) -> Sample {
        let (region, (end, distance)) = (self.region(), End::nearer(t.clamp(0.0, 1.0)));
        let place = match end {
            _ if t.is_nan() => return self.sample([f64::NAN; 2]),
            _ if distance > 0.0 => Place::Edge {
                edge,
                end,
                t: distance,
            },
            End::Start => Place::Vertex { edge },
            End::Finish => Place::Vertex {
                edge: region.next(edge),
            },
        };
        self.sample_at(
            point(position(region, edge, Station::new(end, distance)).rounded()),
            place,
            None,
        )
    }

    /// A warning of the kind [`WarningKind::Tolerance`], if any of these samples of this solution has a
    /// [`Sample::stress_shortfall`].
    pub fn shortfall_among<'a>(
        &self,
        samples: impl IntoIterator<Item = &'a Sample>,
    ) -> Option<Warning> {
        let short: Vec<(f64, Point)> = samples
            .into_iter()
            .filter_map(|sample| Some((sample.stress_shortfall?, sample.at)))
            .collect();
        let (error, at) = short.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let others = match short.len() {
            1 => String::new(),
            count => format!(" (the worst of {count} such points)"),
        };
        let message = format!(
            "the stress at {}{others} is good to about {error:.1e} only, short of {:.0e}: errors grow towards the vertex beside it, and a closer solve did not settle them",
            crate::error::place(*at),
            self.options().stress_tolerance()
        );
        Some(Warning::new(WarningKind::Tolerance, message))
    }

    fn sample_at(&self, at: Point, place: Place, inside: Option<Evaluation>) -> Sample {
        let location = match place {
            Place::Outside => Location::Outside,
            Place::Inside => Location::Inside,
            _ => Location::Boundary,
        };
        let mut sample = Sample {
            at,
            location,
            displacement: None,
            stress: None,
            von_mises: None,
            stress_shortfall: None,
        };
        if let Some(evaluation) = self.evaluate(at, place, inside) {
            sample.displacement = Some(point(evaluation.sum.displacement));
            if let Some(reading) = self.settled(at, place, &evaluation) {
                let is_short = reading.doubt > self.options().stress_tolerance();
                sample.stress = Some(reading.stress);
                sample.stress_shortfall = is_short.then_some(reading.doubt);
            }
        } else if let Place::Vertex { edge } = place {
            sample.displacement = Some(point(vertex_displacement(&self.state, edge)));
            sample.stress = self.at_vertex(edge);
        }
        let material = self.problem().material();
        sample.von_mises = sample.stress.map(|stress| material.von_mises(stress));
        sample
    }

    /// The field anywhere in the body but at a corner. `inside` is its value if the point is inside, when known.
    fn evaluate(&self, at: Point, place: Place, inside: Option<Evaluation>) -> Option<Evaluation> {
        match place {
            Place::Inside => {
                Some(inside.unwrap_or_else(|| Evaluator::new(&self.state).at(at.into())))
            }
            Place::Edge { edge, end, t } => Some(on_edge(&self.state, edge, Station::new(end, t))),
            Place::Vertex { edge } if self.state.setting().wedges[edge].is_none() => {
                Some(on_edge(&self.state, edge, Station::new(End::Start, 0.0)))
            }
            Place::Vertex { .. } | Place::Outside => None,
        }
    }

    /// The stress of an evaluation, or that of another solve where this one cannot vouch for it.
    fn settled(&self, at: Point, place: Place, evaluation: &Evaluation) -> Option<Reading> {
        let options = self.options();
        if options.formulation != Formulation::Direct && self.deep(evaluation).is_some() {
            let direct = self.direct()?;
            return direct.settled(at, place, &direct.evaluate(at, place, None)?);
        }
        let first = self.reading(at, evaluation)?;
        // A mesh that the options fix promises nothing, and a missed tolerance has its own warning.
        let is_promised = options.formulation == Formulation::Direct && options.is_adaptive();
        if first.doubt <= options.stress_tolerance() || !is_promised || !self.meets_tolerance() {
            return Some(Reading {
                doubt: 0.0,
                ..first
            });
        }
        let read = |closer: &Solution| {
            // A closer look at the data may find one more kink.
            let is_same = closer.region().edges().len() == self.region().edges().len();
            let place = if is_same {
                place
            } else {
                closer.region().locate(at)
            };
            closer.reading(at, &closer.evaluate(at, place, None)?)
        };
        Some(self.recheck.settle(self, first, read))
    }

    /// The site and level of an evaluation that is more than a few levels into a condensed zone.
    fn deep(&self, evaluation: &Evaluation) -> Option<(usize, usize)> {
        evaluation.depth.filter(|&(site, level)| {
            level > SHALLOW && self.state.model.ladders[site].limit.is_some()
        })
    }

    fn reading(&self, at: Point, evaluation: &Evaluation) -> Option<Reading> {
        let (state, stress) = (&self.state, self.stress(&evaluation.sum));
        if self
            .deep(evaluation)
            .is_some_and(|(site, level)| level > state.deepest_stress(site))
        {
            return None;
        }
        // The typical stress bounds the principal ones, and so is somewhat more than any component.
        let typical = 1.5 * self.problem().material().mu() * state.doubt.typical;
        let scale = stress
            .iter()
            .fold(typical, |most, part| part.abs().max(most));
        Some(Reading {
            stress,
            scale,
            doubt: state.doubt.at(state, at.into(), evaluation),
        })
    }

    /// The stress at the corner at the start of `edge`, if it has one value.
    fn at_vertex(&self, edge: usize) -> Option<[f64; 3]> {
        if self.state.setting().wedge(edge).is_singular() {
            return None;
        } else if self.options().formulation != Formulation::Direct {
            return self.direct()?.at_vertex(edge);
        }
        match vertex_stress(&self.state, self.state.site_at(edge)?) {
            VertexStress::Limit(limit) => Some(self.stress(&limit)),
            _ => None,
        }
    }

    fn stress(&self, field: &FieldSum) -> [f64; 3] {
        field.stress(self.problem().material().mu())
    }

    /// The densities at every node, in order along the boundary, with each condensed corner bisected
    /// up to `levels` times. On its innermost panels they are right in their moments only.
    pub fn density(&self, levels: usize) -> Vec<DensityNode> {
        let modulus = 2.0 * self.problem().material().mu();
        let node = |piece: &Piece, node: usize| {
            let (edge, station) = (
                piece.panel.edge(),
                piece.panel.station(piece.patch.rule().nodes()[node]),
            );
            let curve = self.region().edges()[edge].curve();
            DensityNode {
                edge,
                vertex: curve.vertex(station.end()),
                offset: curve.offset(station.end(), station.distance()),
                double_layer: point(piece.displacement[node]),
                single_layer: point(
                    piece.force[node] * (modulus / piece.patch.velocities()[node].norm()),
                ),
            }
        };
        let pieces =
            (0..self.state.pieces.len()).flat_map(|panel| self.state.leaves(panel, |_| levels));
        pieces
            .flat_map(|piece| (0..piece.count()).map(move |index| node(piece, index)))
            .collect()
    }
}
