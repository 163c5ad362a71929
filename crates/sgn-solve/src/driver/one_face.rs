//! A solved problem of one material and no cracks.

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
use crate::math::cached::cached;
use crate::math::vector::point;
use crate::postprocess::intensity_factors;
use crate::postprocess::peak_stress::Search;
use crate::postprocess::{energy::energy, reactions::reactions, reactions::rigid_motions};
use crate::system::constraints::constraint_count;
use crate::{
    Corner, DensityNode, Options, PeakStress, Problem, Reaction, RigidMotion, Warning, WarningKind,
};

/// The methods that [`Solution`](crate::Solution) has too are described there.
pub(crate) struct OneFace {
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

impl OneFace {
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

    pub fn problem(&self) -> &Problem {
        &self.densities.data().problem
    }

    pub fn region(&self) -> &Region {
        &self.densities.checked().region
    }

    pub fn options(&self) -> &Options {
        &self.densities.checked().options
    }

    pub fn unknowns(&self) -> usize {
        self.densities.discretization().unknowns() + constraint_count(self.densities.checked())
    }

    pub fn degree(&self) -> usize {
        self.densities.discretization().rule.count()
    }

    pub fn panels(&self) -> &[Panel] {
        self.densities.discretization().mesh.panels()
    }

    pub fn error_estimate(&self) -> f64 {
        self.error_estimate
    }

    pub fn stress_accuracy(&self) -> f64 {
        Options::with_tolerance(self.options().tolerance.max(self.error_estimate))
            .stress_tolerance()
    }

    pub fn meets_tolerance(&self) -> bool {
        self.warnings
            .iter()
            .all(|warning| warning.kind() != WarningKind::Tolerance)
    }

    pub fn attainable_tolerance(&self) -> Option<f64> {
        self.attainable_tolerance
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub fn energy(&self) -> Option<f64> {
        *cached(&self.energy, || energy(&self.densities))
    }

    pub fn reactions(&self) -> &[Reaction] {
        &self.reactions
    }

    pub fn rigid_motions(&self) -> &[RigidMotion] {
        &self.rigid_motions
    }

    pub fn corners(&self) -> &[Corner] {
        cached::<Vec<Corner>>(&self.corners, || {
            intensity_factors::corners(&self.densities)
        })
    }

    pub fn peak_stress(&self) -> PeakStress {
        let Some(direct) = self.direct(&Permit::new(true)) else {
            return PeakStress::finite(f64::NAN, [f64::NAN; 2]);
        };
        let unstressed = || PeakStress::finite(0.0, self.region().edges()[0].curve().start());
        direct
            .unbounded_peak()
            .or_else(|| direct.hot_spot())
            .unwrap_or_else(unstressed)
    }

    pub fn hot_spot(&self) -> Option<PeakStress> {
        let direct = self.direct(&Permit::new(true))?;
        *cached(&direct.hot_spot, || {
            let is_bounded = direct
                .unbounded_peak()
                .is_none_or(|peak| peak.exponent == Some(1.0.into()));
            direct.search().hot_spot(direct.corners(), is_bounded)
        })
    }

    fn unbounded_peak(&self) -> Option<PeakStress> {
        *cached(&self.unbounded_peak, || {
            self.search().unbounded_peak(self.corners())
        })
    }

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
    pub(super) fn direct(&self, permit: &Permit) -> Option<&Self> {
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
