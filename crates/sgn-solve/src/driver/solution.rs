//! A solved problem, and everything that can be asked of it.

use std::fmt;
use std::sync::OnceLock;

use sgn_mesh::{Panel, Region};

use crate::Error;
use crate::driver::closer_solves::CloserSolves;
use crate::driver::deferred::{Deferred, Permit};
use crate::driver::diagnosis::attainable_tolerance;
use crate::estimate::Estimate;
use crate::field::densities::Densities;
use crate::field::noise_floor::NoiseFloor;
use crate::field::panel_density::PanelDensity;
use crate::math::vector::point;
use crate::postprocess::intensity_factors;
use crate::postprocess::peak_stress::Search;
use crate::postprocess::{energy::energy, reactions::reactions, reactions::rigid_motions};
use crate::system::constraints::constraint_count;
use crate::{
    Corner, DensityNode, Options, PeakStress, Problem, Reaction, RigidMotion, Warning, WarningKind,
};

/// The solution of one load case. What is costly is computed when it is first asked for.
///
/// The density of an indirect formulation is more singular at a corner than its field. So the peak
/// stress, and the stress very near a corner, then come from a second solve by the direct one.
pub struct Solution {
    pub(super) densities: Densities,
    error_estimate: f64,
    attainable_tolerance: Option<f64>,
    warnings: Vec<Warning>,
    reactions: Vec<Reaction>,
    rigid_motions: Vec<RigidMotion>,
    energy: OnceLock<Option<f64>>,
    corners: OnceLock<Vec<Corner>>,
    unbounded_peak: OnceLock<Option<PeakStress>>,
    hot_spot: OnceLock<Option<PeakStress>>,
    direct: Deferred,
    pub(super) closer_solves: CloserSolves,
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
    pub(crate) fn new(
        mut densities: Densities,
        estimate: &Estimate,
        shortfall: Option<Warning>,
    ) -> Self {
        densities.noise = NoiseFloor::new(&densities, estimate);
        densities.make_continuous();
        let attainable_tolerance = shortfall
            .as_ref()
            .and_then(|_| attainable_tolerance(&densities.checked().options, estimate));
        let mut warnings = densities.checked().warnings(densities.case);
        warnings.extend(
            densities
                .discretization()
                .warnings(densities.checked())
                .into_iter()
                .chain(shortfall),
        );
        Self {
            error_estimate: estimate.displacement(),
            attainable_tolerance,
            warnings,
            reactions: reactions(&densities),
            rigid_motions: rigid_motions(&densities),
            energy: OnceLock::new(),
            corners: OnceLock::new(),
            unbounded_peak: OnceLock::new(),
            hot_spot: OnceLock::new(),
            direct: Deferred::default(),
            closer_solves: CloserSolves::default(),
            densities,
        }
    }

    /// The problem that was solved, on [`Solution::region`].
    pub fn problem(&self) -> &Problem {
        &self.densities.data().problem
    }

    /// Its region, to which every index of an edge in this solution refers.
    ///
    /// Where the data have a kink or a step within an edge, this region has a vertex that the given
    /// one lacks, and a [`WarningKind::RoughData`](crate::WarningKind::RoughData) says so. The parts
    /// of the edge keep its name and its [source](crate::Edge::source).
    pub fn region(&self) -> &Region {
        &self.densities.checked().region
    }

    /// The options that it was solved with.
    pub fn options(&self) -> &Options {
        &self.densities.checked().options
    }

    /// The size of the linear system that was solved.
    pub fn unknowns(&self) -> usize {
        self.densities.discretization().unknowns() + constraint_count(self.densities.checked())
    }

    /// The nodes on each panel.
    pub fn degree(&self) -> usize {
        self.densities.discretization().rule.count()
    }

    /// The panels of the linear system, edge by edge.
    pub fn panels(&self) -> &[Panel] {
        self.densities.discretization().mesh.panels()
    }

    /// An estimate of the largest error of the displacement, relative to its largest value.
    pub fn error_estimate(&self) -> f64 {
        self.error_estimate
    }

    /// The relative error to allow for in stresses, reactions and notch factors: what the tolerance
    /// promises, or more in proportion if it was missed.
    pub fn stress_accuracy(&self) -> f64 {
        Options::with_tolerance(self.options().tolerance.max(self.error_estimate))
            .stress_tolerance()
    }

    /// Whether the estimated errors are within the tolerance. If not, a warning says why.
    ///
    /// A point very near a vertex can still miss it: see [`Solution::shortfall_among`].
    pub fn meets_tolerance(&self) -> bool {
        self.warnings
            .iter()
            .all(|warning| warning.kind() != WarningKind::Tolerance)
    }

    /// If the tolerance was missed, one that this problem should meet.
    pub fn attainable_tolerance(&self) -> Option<f64> {
        self.attainable_tolerance
    }

    /// What the user should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The elastic strain energy of the whole thickness, without that of springs. It is `None` under a far field, where it is infinite,
    /// and for an indirect formulation.
    pub fn energy(&self) -> Option<f64> {
        *cached(&self.energy, || energy(&self.densities))
    }

    /// The reaction of each name that has a support or a spring. An indirect formulation gives none.
    pub fn reactions(&self) -> &[Reaction] {
        &self.reactions
    }

    /// How each rigid body moves, in the order of their first edges.
    pub fn rigid_motions(&self) -> &[RigidMotion] {
        &self.rigid_motions
    }

    /// The corners, in the order of their edges.
    pub fn corners(&self) -> &[Corner] {
        cached::<Vec<Corner>>(&self.corners, || {
            intensity_factors::corners(&self.densities)
        })
    }

    /// The greatest von Mises stress. If it is unbounded at several corners, this is the one with
    /// the least exponent. A singular corner that the loads do not excite does not count.
    ///
    /// Its value is NaN if it needed another solve, and [that failed](Solution::later_failure).
    pub fn peak_stress(&self) -> PeakStress {
        let Some(direct) = self.direct(&Permit::new(true)) else {
            return PeakStress {
                at: [f64::NAN; 2],
                von_mises: Some(f64::NAN),
                corner: None,
                tip: None,
                junction: None,
                exponent: None,
            };
        };
        let unstressed = || PeakStress {
            at: self.region().edges()[0].curve().start(),
            von_mises: Some(0.0),
            corner: None,
            tip: None,
            junction: None,
            exponent: None,
        };
        direct
            .unbounded_peak()
            .or_else(|| direct.hot_spot())
            .unwrap_or_else(unstressed)
    }

    /// The highest finite local maximum of the von Mises stress, on the boundary or below it: the fillet
    /// or hole to look at when a corner is singular. If none is, this is the peak.
    pub fn hot_spot(&self) -> Option<PeakStress> {
        let direct = self.direct(&Permit::new(true))?;
        *cached(&direct.hot_spot, || {
            let is_bounded = direct
                .unbounded_peak()
                .is_none_or(|peak| peak.exponent == Some(1.0.into()));
            direct.search().hot_spot(direct.corners(), is_bounded)
        })
    }

    /// Whether the peak is unbounded only as the logarithm that an abrupt load makes, such as the end
    /// of a shear, at a corner that is harmless by itself. The [hot spot](Self::hot_spot) then matters more.
    pub fn peak_is_logarithmic(&self) -> bool {
        let peak = self.peak_stress();
        let corner = peak.corner.and_then(|index| self.corners().get(index));
        peak.exponent == Some(1.0.into())
            && corner.is_some_and(|corner| corner.supports.contains(&crate::Support::Free))
    }

    /// The tips of cracks, and of a half model where a free edge continues a roller.
    pub fn tips(&self) -> &[crate::Tip] {
        &[]
    }

    /// The vertices where materials or cracks meet.
    pub fn junctions(&self) -> &[crate::Junction] {
        &[]
    }

    /// The peak and the hot spot of each material that the body has.
    pub fn material_peaks(&self) -> Vec<crate::MaterialPeak> {
        Vec::new()
    }

    /// Both sides of the crack or interface that a point lies on.
    pub fn sides(&self, _at: crate::Point) -> Option<crate::Sides> {
        None
    }

    /// Both sides at many places, each an edge and its parameter, in parallel. A boundary has none.
    pub fn sides_of_edges(&self, places: &[(usize, f64)]) -> Vec<Option<crate::Sides>> {
        vec![None; places.len()]
    }

    fn unbounded_peak(&self) -> Option<PeakStress> {
        *cached(&self.unbounded_peak, || {
            self.search().unbounded_peak(self.corners())
        })
    }

    /// Why a later solve failed, if a result needed one and it did. [`Solution::shortfall_among`] reports
    /// it too.
    pub fn later_failure(&self) -> Option<&Error> {
        let in_direct = || self.direct(&Permit::new(false))?.closer_solves.failure();
        self.direct.failure().or_else(in_direct)
    }

    fn search(&self) -> Search<'_> {
        Search {
            densities: &self.densities,
        }
    }

    /// The same problem by the direct formulation, which may be this very solution.
    pub(super) fn direct(&self, permit: &Permit) -> Option<&Solution> {
        let options = self.options();
        if options.formulation.has_physical_densities() {
            return Some(self);
        }
        self.direct.get(
            self.problem(),
            &options.for_later_solve(options.tolerance),
            permit,
        )
    }

    /// The densities at every node, in order along the boundary, with each condensed corner bisected
    /// up to `levels` times. On its innermost panels they are right in their moments only.
    pub fn density(&self, levels: usize) -> Vec<DensityNode> {
        let modulus = 2.0 * self.problem().material().mu();
        let node = |density: &PanelDensity, node: usize| {
            let (edge, station) = (
                density.panel.edge(),
                density.panel.station(density.patch.rule().nodes()[node]),
            );
            let curve = self.region().edges()[edge].curve();
            DensityNode {
                edge,
                vertex: curve.vertex(station.end()),
                offset: curve.offset(station.end(), station.distance()),
                double_layer: point(density.displacement[node]),
                single_layer: point(
                    density.force[node] * (modulus / density.patch.velocities()[node].norm()),
                ),
            }
        };
        let leaves = (0..self.densities.on_panels.len())
            .flat_map(|panel| self.densities.leaves(panel, |_| levels));
        leaves
            .flat_map(|density| (0..density.count()).map(move |index| node(density, index)))
            .collect()
    }
}
