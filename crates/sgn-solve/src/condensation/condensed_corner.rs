//! The levels of each corner's zone, condensed into one correction of the coarse system.

use std::sync::Arc;

use ndarray::Array2;

use crate::condensation::fixed_point::FixedPoint;
use crate::condensation::joint_plan::JointPlan;
use crate::condensation::level::Level;
use crate::condensation::schur_step::{SchurStep, annul};
use crate::condensation::smooth_joint::SmoothJoint;
use crate::discretization::corner_zone::CornerZone;
use crate::setup::checked_problem::CheckedProblem;

/// The levels of one zone, from the top.
#[derive(Debug)]
pub(crate) struct CondensedCorner {
    /// The levels that are assembled one by one: the curved or stretched ones, or all if the depth is finite.
    pub own: Vec<Level>,
    /// The level that stands for all below those, unless the depth is finite.
    pub fixed_point: Option<Arc<FixedPoint>>,
    /// `Δ` at the top.
    pub correction: Array2<f64>,
    /// If the levels end early only because the joint is smooth.
    pub joint: Option<(SmoothJoint, JointPlan)>,
}

impl CondensedCorner {
    pub fn new(
        checked: &CheckedProblem,
        zone: &CornerZone,
        depth: usize,
        fixed_point: Option<Arc<FixedPoint>>,
        with_known: bool,
    ) -> Self {
        let below = fixed_point
            .as_ref()
            .map(|limit| limit.correction(checked, zone));
        Self::over(checked, zone, depth, below, fixed_point, with_known)
    }

    /// A smooth joint, by its plan.
    pub fn of_joint(
        checked: &CheckedProblem,
        zone: &CornerZone,
        shape: SmoothJoint,
        plan: JointPlan,
        with_known: bool,
    ) -> Self {
        let below = plan.below.as_ref().map(|below| {
            let mut correction = below.correction();
            if plan.own > 0 {
                let panels = zone.level_panels(checked, plan.own);
                annul(&mut correction, &zone.basis(checked, &panels, plan.own));
            }
            correction
        });
        let condensed = Self::over(checked, zone, plan.own, below, None, with_known);
        Self {
            joint: Some((shape, plan)),
            ..condensed
        }
    }

    /// `depth` levels above those whose `Δ` is `below`.
    fn over(
        checked: &CheckedProblem,
        zone: &CornerZone,
        depth: usize,
        below: Option<Array2<f64>>,
        fixed_point: Option<Arc<FixedPoint>>,
        with_known: bool,
    ) -> Self {
        let (operator, size) = (checked.operator(), zone.dofs().size());
        let mut correction = below.unwrap_or_else(|| sgn_dense::zeros(size, size));
        let (mut own, mut bent) = (Vec::with_capacity(depth), depth);
        if let Some(limit) = fixed_point.as_ref().filter(|_| zone.spring > 0.0) {
            // Levels that differ from the limit by a spring alone need no quadrature of their own.
            bent = zone.bent_depth(zone.tolerance(checked), 1.0).min(depth);
            let step = &limit.level.step;
            let matrix = limit.matrix.get_or_init(|| step.assemble(true));
            for level in (bent..depth).rev() {
                let speed = 0.5 * zone.size * 0.5_f64.powi(level as i32);
                let factor = |(arm, component): (usize, usize)| {
                    -speed * checked.cases[0].spring(zone.edges()[arm])[component]
                };
                let factors: Vec<f64> = zone.dofs().blocks().map(factor).collect();
                let elimination;
                (correction, elimination) = step.eliminate(
                    step.with_springs(matrix.clone(), &factors),
                    Some(&correction),
                );
                own.push(Level {
                    step: step.clone(),
                    elimination,
                });
            }
        }
        let mut level_panels = zone.level_panels(checked, bent);
        // Without data or a support, no load is ever condensed, and no block has a logarithm.
        let (is_unloaded, mut plain) = (zone.floats(checked) && !with_known, None);
        for level in (0..bent).rev() {
            let above = zone.level_panels(checked, level);
            let step = SchurStep::new(&operator, &above, &level_panels);
            let matrix = if is_unloaded {
                step.assemble_over(&mut plain)
            } else {
                step.assemble(with_known)
            };
            let mut elimination;
            (correction, elimination) = step.eliminate(matrix, Some(&correction));
            if is_unloaded {
                elimination.forgo_loads();
            }
            own.push(Level { step, elimination });
            level_panels = above;
        }
        own.reverse();
        annul(&mut correction, &zone.basis(checked, &level_panels, 0));
        Self {
            own,
            fixed_point,
            correction,
            joint: None,
        }
    }

    /// The step from `index` to the level below it.
    ///
    /// # Panics
    /// Unless `index` is less than the depth.
    pub fn level(&self, index: usize) -> &Level {
        self.own
            .get(index)
            .or(self
                .fixed_point
                .as_ref()
                .map(|fixed_point| &fixed_point.level))
            .expect("no step goes below the depth")
    }

    /// An orthonormal basis of the free rigid motions on each of its own levels, then on the straight wedge.
    pub fn rigid_bases(&self, checked: &CheckedProblem, zone: &CornerZone) -> Vec<Vec<Vec<f64>>> {
        let own = |level: usize| {
            zone.basis(checked, &zone.level_panels(checked, level), level)
                .into_iter()
                .map(|pair| pair.0)
                .collect()
        };
        (0..self.own.len())
            .map(own)
            .chain([zone.straight_basis(checked, &zone.free_motions(checked, 1.0))])
            .collect()
    }

    /// The same, but on the limit every translation that the supports let the vertex make.
    pub fn sliding_bases(&self, checked: &CheckedProblem, zone: &CornerZone) -> Vec<Vec<Vec<f64>>> {
        let mut bases = self.rigid_bases(checked, zone);
        bases[self.own.len()] = zone.straight_basis(checked, &zone.free);
        bases
    }

    /// Whether it has kept all that a load needs.
    pub fn takes_loads(&self) -> bool {
        let limit = self.fixed_point.iter().map(|limit| &limit.level);
        let is_whole = |plan: &JointPlan| self.own.len() == plan.own && plan.takes_data();
        self.own
            .iter()
            .chain(limit)
            .all(|level| level.elimination.takes_loads())
            && self.joint.as_ref().is_none_or(|(_, plan)| is_whole(plan))
    }

    /// Whether the solution can be recovered at any depth, if need be with more levels.
    pub fn is_unlimited(&self) -> bool {
        self.fixed_point.is_some() || self.joint.is_some()
    }

    /// The deepest level that it reaches.
    pub fn depth(&self) -> usize {
        if self.fixed_point.is_some() {
            usize::MAX
        } else {
            self.own.len()
        }
    }
}
