//! How many levels each smooth joint condenses by itself, and whether a table gives it the rest.

use crate::condensation::joint_table::{Sampling, TableLevel, Tabulated};
use crate::condensation::smooth_joint::SmoothJoint;
use crate::discretization::corner_zone::CornerZone;
use crate::setup::checked_problem::CheckedProblem;

/// The share of a joint's allowed error that interpolation may add to it.
const INTERPOLATION_SHARE: f64 = 0.6;

/// The levels of one joint.
#[derive(Clone, Debug)]
pub(crate) struct JointPlan {
    /// Those that it condenses by itself.
    pub own: usize,
    pub below: Option<Tabulated>,
    /// The relative error of the stress near the vertex that all of them leave.
    pub error: f64,
}

impl JointPlan {
    /// Whether the levels below its own can condense a load.
    pub fn takes_data(&self) -> bool {
        self.below
            .as_ref()
            .is_none_or(|below| below.level.takes_data())
    }

    /// The plan that is as accurate `levels` further down.
    pub fn deeper(&self, levels: usize) -> Self {
        Self {
            own: self.own + levels,
            below: self.below.as_ref().map(|below| below.deeper(levels)),
            error: self.error,
        }
    }
}

/// A joint that stands for all those of its shape.
pub(crate) struct Joint<'a> {
    pub zone: &'a CornerZone,
    pub shape: SmoothJoint,
    pub has_data: bool,
}

/// The plan of each joint. A table is made only if it takes fewer steps than it saves.
pub(crate) fn plan_joints(checked: &CheckedProblem, joints: &[Joint]) -> Vec<JointPlan> {
    let Some(any) = joints.first().map(|joint| joint.zone) else {
        return Vec::new();
    };
    // Free edges do not slide, so every joint has the same tolerance.
    let tolerance = SmoothJoint::tolerance(checked, any);
    let alone = |joint: &Joint| {
        let own = joint.shape.depth(tolerance);
        JointPlan {
            own,
            below: None,
            error: joint.shape.error(own),
        }
    };
    let mut plans: Vec<JointPlan> = joints.iter().map(alone).collect();
    // Each joint that could use a table, with its turns and its first level there.
    let mut users: Vec<(usize, [f64; 2], usize)> = (joints.iter().enumerate())
        .filter_map(|(index, joint)| {
            let (turns, first) = joint.shape.place_in_table(tolerance)?;
            (first < plans[index].own).then_some((index, turns, first))
        })
        .collect();
    let sampling = Sampling::new(
        users.iter().flat_map(|user| user.1),
        any.rule.count(),
        users
            .iter()
            .map(|user| plans[user.0].own)
            .fold(0, usize::max),
        INTERPOLATION_SHARE * SmoothJoint::allowed(tolerance),
    );
    let top = users.iter().map(|user| user.2).min().unwrap_or(0);
    let saved = |has_data: bool| -> usize {
        let users = users
            .iter()
            .filter(|user| joints[user.0].has_data == has_data);
        users.map(|user| plans[user.0].own - user.2).sum()
    };
    // Data make a step take about twice as long.
    let (steps, with_known) = (sampling.steps(top), 2 * saved(true) > sampling.steps(top));
    let gain = saved(false) + (2 * saved(true)).saturating_sub(steps);
    if gain <= steps {
        return plans;
    }
    users.retain(|user| with_known || !joints[user.0].has_data);
    let table = TableLevel::all(checked, any, &sampling, top, with_known);
    for (index, turns, own) in users {
        let shape = &joints[index].shape;
        plans[index] = JointPlan {
            own,
            below: Some(
                Tabulated {
                    level: table[own - top].clone(),
                    turns,
                }
                .deeper(own),
            ),
            error: shape.error(sampling.depth()) + shape.misfit(own) + sampling.error(own),
        };
    }
    plans
}
