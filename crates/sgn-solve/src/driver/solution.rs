//! A solved problem, and everything that can be asked of it.

use std::fmt;
use std::sync::OnceLock;

use sgn_mesh::{Panel, Point, Region};

use crate::driver::one_face::OneFace;
use crate::graph::results::solution::GraphSolution;
use crate::math::cached::cached;
use crate::{
    Corner, DensityNode, Error, Junction, MaterialPeak, Options, PeakStress, Problem, Reaction,
    RigidMotion, Sample, Sides, Tip, Warning, WarningKind,
};

/// The solution of one load case. What is costly is computed when it is first asked for.
///
/// The density of an indirect formulation is more singular at a corner than its field. So the peak
/// stress, and the stress very near a corner, then come from a second solve by the direct one.
pub struct Solution {
    pub(super) solved: Solved,
    tips: OnceLock<Vec<Tip>>,
}

pub(super) enum Solved {
    OneFace(Box<OneFace>),
    Graph(Box<GraphSolution>),
}

impl fmt::Debug for Solution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Solution");
        fields
            .field("unknowns", &self.unknowns())
            .field("error_estimate", &self.error_estimate());
        fields
            .field("warnings", &self.warnings())
            .finish_non_exhaustive()
    }
}

impl Solution {
    pub(super) fn new(solved: Solved) -> Self {
        Self {
            solved,
            tips: OnceLock::new(),
        }
    }

    fn graph(&self) -> Option<&GraphSolution> {
        match &self.solved {
            Solved::OneFace(_) => None,
            Solved::Graph(graph) => Some(graph),
        }
    }

    /// The problem that was solved, on [`Solution::region`].
    pub fn problem(&self) -> &Problem {
        match &self.solved {
            Solved::OneFace(face) => face.problem(),
            Solved::Graph(graph) => graph.problem(),
        }
    }

    /// Its region, to which every index of an edge in this solution refers.
    ///
    /// Where the data have a kink or a step within an edge, this region has a vertex that the given
    /// one lacks, and a [`WarningKind::RoughData`](crate::WarningKind::RoughData) says so. The parts
    /// of the edge keep its name and its [source](crate::Edge::source).
    pub fn region(&self) -> &Region {
        match &self.solved {
            Solved::OneFace(face) => face.region(),
            Solved::Graph(graph) => graph.body().region(),
        }
    }

    /// The options that it was solved with.
    pub fn options(&self) -> &Options {
        match &self.solved {
            Solved::OneFace(face) => face.options(),
            Solved::Graph(graph) => graph.body().options(),
        }
    }

    /// The size of the linear system that was solved.
    pub fn unknowns(&self) -> usize {
        match &self.solved {
            Solved::OneFace(face) => face.unknowns(),
            Solved::Graph(graph) => graph.unknowns(),
        }
    }

    /// The nodes on each panel.
    pub fn degree(&self) -> usize {
        match &self.solved {
            Solved::OneFace(face) => face.degree(),
            Solved::Graph(graph) => graph.pair.fine.grid().rule.count(),
        }
    }

    /// The panels of the linear system, edge by edge.
    pub fn panels(&self) -> &[Panel] {
        match &self.solved {
            Solved::OneFace(face) => face.panels(),
            Solved::Graph(graph) => &graph.panels,
        }
    }

    /// An estimate of the largest error of the displacement, relative to its largest value.
    pub fn error_estimate(&self) -> f64 {
        match &self.solved {
            Solved::OneFace(face) => face.error_estimate(),
            Solved::Graph(graph) => graph.pair.estimate.displacement,
        }
    }

    /// The relative error to allow for in stresses, reactions and notch factors: what the tolerance
    /// promises, or more in proportion if it was missed.
    pub fn stress_accuracy(&self) -> f64 {
        match &self.solved {
            Solved::OneFace(face) => face.stress_accuracy(),
            Solved::Graph(graph) => graph.stress_accuracy(),
        }
    }

    /// Whether the estimated errors are within the tolerance. If not, a warning says why.
    ///
    /// A point very near a vertex can still miss it: see [`Solution::shortfall_among`].
    pub fn meets_tolerance(&self) -> bool {
        match &self.solved {
            Solved::OneFace(face) => face.meets_tolerance(),
            Solved::Graph(graph) => graph.shortfall.is_none(),
        }
    }

    /// If the tolerance was missed, one that this problem should meet.
    pub fn attainable_tolerance(&self) -> Option<f64> {
        match &self.solved {
            Solved::OneFace(face) => face.attainable_tolerance(),
            Solved::Graph(graph) => graph.attainable_tolerance(),
        }
    }

    /// What the user should know.
    pub fn warnings(&self) -> &[Warning] {
        match &self.solved {
            Solved::OneFace(face) => face.warnings(),
            Solved::Graph(graph) => &graph.warnings,
        }
    }

    /// The elastic strain energy of the whole thickness, without that of springs. It is `None` under a far field, where it is infinite,
    /// and for an indirect formulation.
    pub fn energy(&self) -> Option<f64> {
        match &self.solved {
            Solved::OneFace(face) => face.energy(),
            Solved::Graph(graph) => graph.energy(),
        }
    }

    /// The reaction of each name that has a support or a spring. An indirect formulation gives none.
    pub fn reactions(&self) -> &[Reaction] {
        match &self.solved {
            Solved::OneFace(face) => face.reactions(),
            Solved::Graph(graph) => &graph.reactions,
        }
    }

    /// How each rigid body moves, in the order of their first edges.
    pub fn rigid_motions(&self) -> &[RigidMotion] {
        match &self.solved {
            Solved::OneFace(face) => face.rigid_motions(),
            Solved::Graph(graph) => &graph.rigid_motions,
        }
    }

    /// The corners, in the order of their edges.
    pub fn corners(&self) -> &[Corner] {
        match &self.solved {
            Solved::OneFace(face) => face.corners(),
            Solved::Graph(graph) => graph.corners(),
        }
    }

    /// The highest finite local maximum of the von Mises stress, on the boundary or below it: the fillet
    /// or hole to look at when a corner is singular. If none is, this is the peak.
    pub fn hot_spot(&self) -> Option<PeakStress> {
        match &self.solved {
            Solved::OneFace(face) => face.hot_spot(),
            Solved::Graph(graph) => graph.hot_spot(),
        }
    }

    /// Why a later solve failed, if a result needed one and it did. [`Solution::shortfall_among`] reports
    /// it too.
    pub fn later_failure(&self) -> Option<&Error> {
        match &self.solved {
            Solved::OneFace(face) => face.later_failure(),
            Solved::Graph(graph) => graph.later_failure(),
        }
    }

    /// The greatest von Mises stress. If it is unbounded at several corners, this is the one with
    /// the least exponent. A singular corner that the loads do not excite does not count.
    ///
    /// Its value is NaN if it needed another solve, and [that failed](Solution::later_failure).
    pub fn peak_stress(&self) -> PeakStress {
        self.with_tip(match &self.solved {
            Solved::OneFace(face) => face.peak_stress(),
            Solved::Graph(graph) => graph.peak_stress(),
        })
    }

    /// Marks a peak that is at the tip of a half model.
    fn with_tip(&self, peak: PeakStress) -> PeakStress {
        let at_peak = |_| self.tips().iter().position(|tip| tip.at == peak.at);
        PeakStress {
            tip: peak.tip.or_else(|| peak.corner.and_then(at_peak)),
            ..peak
        }
    }

    /// Whether the peak is unbounded only as the logarithm that an abrupt load makes, such as the end
    /// of a shear, at a corner that is harmless by itself. The [hot spot](Self::hot_spot) then matters more.
    pub fn peak_is_logarithmic(&self) -> bool {
        let peak = self.peak_stress();
        let corner = peak.corner.and_then(|index| self.corners().get(index));
        peak.exponent == Some(1.0.into())
            && corner.is_some_and(|corner| corner.supports.contains(&crate::Support::Free))
    }

    /// The tips of cracks, in their order, and then those of a half model, where a free edge continues a
    /// straight roller.
    pub fn tips(&self) -> &[Tip] {
        cached::<Vec<Tip>>(&self.tips, || {
            let mut tips = self
                .graph()
                .map(|graph| graph.pair.estimate.tips.clone())
                .unwrap_or_default();
            tips.extend(self.half_model_tips());
            tips
        })
    }

    /// The vertices where materials or cracks meet.
    pub fn junctions(&self) -> &[Junction] {
        self.graph().map_or(&[], GraphSolution::junctions)
    }

    /// The peak and the hot spot of each material that the body has.
    pub fn material_peaks(&self) -> Vec<MaterialPeak> {
        let marked = |own: MaterialPeak| MaterialPeak {
            peak: self.with_tip(own.peak),
            ..own
        };
        match &self.solved {
            Solved::OneFace(face) => vec![marked(MaterialPeak {
                material: 0,
                peak: face.peak_stress(),
                hot_spot: face.hot_spot(),
            })],
            Solved::Graph(graph) => graph.peaks().iter().map(|pair| marked(pair.0)).collect(),
        }
    }

    /// The densities at every node, in order along the boundary, with each condensed corner bisected
    /// up to `levels` times. On its innermost panels they are right in their moments only.
    ///
    /// An interface has those of its left side, and a crack within one piece its opening.
    pub fn density(&self, levels: usize) -> Vec<DensityNode> {
        match &self.solved {
            Solved::OneFace(face) => face.density(levels),
            Solved::Graph(graph) => graph.density(levels),
        }
    }

    /// The field at a point. One that is within rounding of the boundary counts as on it.
    pub fn sample(&self, at: Point) -> Sample {
        match &self.solved {
            Solved::OneFace(face) => face.sample(at),
            Solved::Graph(graph) => graph.sample_many(&[at])[0],
        }
    }

    /// The field at many points, in parallel.
    pub fn sample_many(&self, points: &[Point]) -> Vec<Sample> {
        match &self.solved {
            Solved::OneFace(face) => face.sample_many(points),
            Solved::Graph(graph) => graph.sample_many(points),
        }
    }

    /// The field at many places on edges, in parallel. Each is as in [`Solution::sample_edge`].
    pub fn sample_edges(&self, places: &[(usize, f64)]) -> Vec<Sample> {
        match &self.solved {
            Solved::OneFace(face) => face.sample_edges(places),
            Solved::Graph(graph) => graph.sample_edges(places),
        }
    }

    /// The field at the parameter `t`, from 0 to 1, of the edge with this index for [`Region::edge`].
    ///
    /// # Panics
    /// If there is no such edge.
    pub fn sample_edge(&self, edge: usize, t: f64) -> Sample {
        match &self.solved {
            Solved::OneFace(face) => face.sample_edge(edge, t),
            Solved::Graph(graph) => graph.sample_edges(&[(edge, t)])[0],
        }
    }

    /// Both sides of the crack or interface that a point lies on.
    pub fn sides(&self, at: Point) -> Option<Sides> {
        self.graph()?.sides(at)
    }

    /// Both sides at many places, each an edge and its parameter, in parallel. A boundary has none.
    ///
    /// # Panics
    /// If there is no such edge.
    pub fn sides_of_edges(&self, places: &[(usize, f64)]) -> Vec<Option<Sides>> {
        (self.graph()).map_or_else(
            || vec![None; places.len()],
            |graph| graph.sides_of_edges(places),
        )
    }

    /// A warning of the kind [`WarningKind::Tolerance`], if any of these samples of this solution has a
    /// [`Sample::stress_shortfall`], or a [later solve failed](Solution::later_failure). With cracks
    /// or bonded materials, a peak that has been asked for counts among them.
    pub fn shortfall_among<'a>(
        &self,
        samples: impl IntoIterator<Item = &'a Sample>,
    ) -> Option<Warning> {
        if let Some(error) = self.later_failure() {
            let message = format!("some stresses needed another solve, which failed: {error}");
            return Some(Warning::new(WarningKind::Tolerance, message));
        }
        let of_peaks = self.graph().and_then(|graph| graph.of_peaks.get());
        let short: Vec<(f64, Point)> = (samples.into_iter().copied())
            .chain(of_peaks.into_iter().flatten().copied())
            .filter_map(|sample| Some((sample.stress_shortfall?, sample.at)))
            .collect();
        let (error, at) = short.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let others = match short.len() {
            1 => String::new(),
            count => format!(" (the worst of {count} such points)"),
        };
        let message = format!(
            "the stress at {}{others} is good to about {error:.1e} only, short of {:.0e}: errors grow towards the vertex beside it, and a closer solve did not settle them",
            crate::api::error::place(*at),
            self.options().stress_tolerance()
        );
        Some(Warning::new(WarningKind::Tolerance, message))
    }
}
