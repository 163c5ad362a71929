//! Recursive compression at the corners: the graded unknowns of each zone become one correction of
//! the coarse system.
//!
//! In: a discretisation and its nodal data. Out: the corrections `Δ` and `δ` of each zone.
//! May use: the folders up to `discretization`.

pub(crate) mod condensed_corner;
pub(crate) mod condensed_load;
pub(crate) mod doubling;
pub(crate) mod exponent_error;
pub(crate) mod fixed_point;
pub(crate) mod ghost_panel;
pub(crate) mod joint_plan;
pub(crate) mod joint_table;
pub(crate) mod level;
pub(crate) mod schur_step;
mod sharing;
pub(crate) mod smooth_joint;
pub(crate) mod spurious_modes;
pub(crate) mod symmetry;
#[cfg(test)]
mod tests;
pub(crate) mod vertex_force;

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use crate::condensation::condensed_corner::CondensedCorner;
use crate::condensation::condensed_load::CondensedLoad;
use crate::condensation::fixed_point::FixedPoint;
use crate::condensation::joint_plan::{Joint, JointPlan, plan_joints};
use crate::condensation::sharing::{groups, shared};
use crate::condensation::smooth_joint::SmoothJoint;
use crate::condensation::vertex_force::constrain_correction;
use crate::discretization::Discretization;
use crate::discretization::corner_zone::CornerZone;
use crate::discretization::nodal_data::NodalData;
use crate::setup::checked_problem::CheckedProblem;

/// The `Δ` of more fixed points than this takes over 50 MB, and few of them are ever needed again.
const MOST_KEPT_WEDGES: usize = 500;

/// What the load cases on one mesh share.
#[derive(Debug)]
pub(crate) struct CondensedMesh {
    pub checked: Arc<CheckedProblem>,
    pub discretization: Discretization,
    /// For each zone.
    pub condensed_corners: Vec<Arc<CondensedCorner>>,
    /// For each smooth joint that has not kept its levels, the load of each case.
    pub joint_loads: Vec<Vec<CondensedLoad>>,
}

/// The condensation of a group of equal zones, with the loads of its members if it cannot give them later.
type Condensed = (
    Arc<CondensedCorner>,
    Arc<HashMap<usize, Vec<CondensedLoad>>>,
);

impl CondensedMesh {
    /// Corners that `earlier` has condensed already are not condensed again.
    pub fn new(
        checked: &Arc<CheckedProblem>,
        discretization: Discretization,
        cases: &[NodalData],
        earlier: Option<&Self>,
    ) -> Self {
        let condensed = condense(checked, &discretization, cases, earlier).into_iter();
        let (condensed_corners, joint_loads) = (condensed.enumerate())
            .map(|(zone, (corner, loads))| (corner, loads.get(&zone).cloned().unwrap_or_default()))
            .unzip();
        Self {
            condensed_corners,
            joint_loads,
            checked: checked.clone(),
            discretization,
        }
    }

    /// The correction `δ` of each zone, for `data` that differ only on supports from those of a load
    /// `case`, or else from zero.
    pub fn condense_loads(&self, case: Option<usize>, data: &NodalData) -> Vec<CondensedLoad> {
        let zones = self
            .discretization
            .zones
            .par_iter()
            .zip(&self.condensed_corners)
            .zip(&data.zones)
            .zip(&self.joint_loads);
        zones
            .with_min_len(16)
            .map(|(((zone, condensed), data), of_joint)| {
                let condense = || CondensedLoad::for_system(&self.checked, zone, condensed, data);
                case.and_then(|case| of_joint.get(case))
                    .cloned()
                    .unwrap_or_else(condense)
            })
            .collect()
    }
}

/// The condensation of each zone: to the given depths, or else to the limit. Equal corners share theirs.
fn condense(
    checked: &CheckedProblem,
    discretization: &Discretization,
    cases: &[NodalData],
    earlier: Option<&CondensedMesh>,
) -> Vec<Condensed> {
    let (zones, depths) = (&discretization.zones[..], discretization.depths.as_deref());

    let earlier = earlier
        .filter(|earlier| earlier.discretization.rule.count() == discretization.rule.count());
    let with_known = |group: &[usize]| group.iter().any(|&index| zones[index].has_data(checked));
    let power = |zone: &CornerZone| checked.wedge(zone.edge()).least_power();
    let joints: Vec<Option<SmoothJoint>> = zones
        .iter()
        .enumerate()
        .map(|(index, zone)| SmoothJoint::new(checked, zone, index, cases))
        .collect();
    let wedges = groups(zones, |index| {
        joints[index]
            .is_none()
            .then(|| zones[index].wedge_key(checked))
    });
    let fixed_points = shared(checked, zones, &wedges, |_, group| {
        let zone = &zones[group[0]];
        earlier
            .filter(|_| joints[group[0]].is_none())
            .and_then(|earlier| earlier.condensed_corners[group[0]].fixed_point.clone())
            .filter(|limit| !with_known(group) || limit.level.elimination.takes_loads())
            .or_else(|| {
                (depths.is_none() && joints[group[0]].is_none())
                    .then(|| Arc::new(FixedPoint::new(checked, zone, with_known(group), true)))
            })
    });
    // Curvature and springs halve with each level. Their effect on the top level falls faster: by the field's power of
    // the distance on the way down, and again on the way up, unless a translation or a point force carries it.
    let decay = |zone: &CornerZone| match (
        zone.slides_on_curve || zone.spring > 0.0,
        zone.is_doubly_held,
    ) {
        (true, true) => 1.0,
        (false, false) => 1.0 + 2.0 * power(zone),
        _ => 1.0 + power(zone),
    };
    let depth = |index: usize| {
        let (zone, tolerance) = (&zones[index], zones[index].tolerance(checked));
        match (depths, joints[index]) {
            (Some(depths), _) => depths[index],
            (None, Some(joint)) => joint.depth(SmoothJoint::tolerance(checked, zone)),
            (None, None) => zone.own_depth(tolerance, decay(zone)),
        }
    };
    let kinds = groups(zones, |index| {
        let has_own_top = joints[index].map(|joint| joint.has_own_top);
        (zones[index].own_key(checked), depth(index), has_own_top)
    });
    let reused = |group: &[usize]| {
        let (earlier, first, zone) = (earlier?, group[0], &zones[group[0]]);
        let condensed = &earlier.condensed_corners[first];
        let is_enough = match (&condensed.joint, joints[first]) {
            (Some((before, _)), Some(joint)) => {
                before.serves(&joint, SmoothJoint::tolerance(checked, zone))
            }
            (None, None) => condensed.own.len() >= depth(first),
            _ => false,
        };
        (is_enough
            && (!with_known(group) || condensed.takes_loads())
            && earlier.discretization.zones[first].own_key(checked) == zone.own_key(checked))
        .then(|| condensed.clone())
    };
    let new_joint = |(number, group): (usize, &Vec<usize>)| {
        let joint = Joint {
            zone: &zones[group[0]],
            shape: joints[group[0]].filter(|_| reused(group).is_none())?,
            has_data: with_known(group),
        };
        Some((number, joint))
    };
    let (numbers, new): (Vec<_>, Vec<_>) = kinds.iter().enumerate().filter_map(new_joint).unzip();
    let plans = plan_joints(checked, &new);
    let condensed = shared(checked, zones, &kinds, |number, group| {
        let (first, zone) = (group[0], &zones[group[0]]);
        if let Ok(place) = numbers.binary_search(&number) {
            return condense_joint(checked, zones, group, cases, &new[place], &plans[place]);
        }
        let condensed = reused(group).unwrap_or_else(|| {
            let limit = fixed_points[first].clone();
            let mut condensed =
                CondensedCorner::new(checked, zone, depth(first), limit, with_known(group));
            constrain_correction(checked, zone, &mut condensed);
            Arc::new(condensed)
        });
        (condensed, Arc::default())
    });
    if wedges.len() > MOST_KEPT_WEDGES {
        fixed_points
            .iter()
            .flatten()
            .for_each(|limit| limit.forget_correction());
    }
    condensed
}

/// Condenses a `group` of equal joints and their loads. A reconstruction makes levels of its own, so these
/// are not kept.
fn condense_joint(
    checked: &CheckedProblem,
    zones: &[CornerZone],
    group: &[usize],
    cases: &[NodalData],
    joint: &Joint,
    plan: &JointPlan,
) -> Condensed {
    let mut condensed = CondensedCorner::of_joint(
        checked,
        joint.zone,
        joint.shape,
        plan.clone(),
        joint.has_data,
    );
    let loads = |&member: &usize| {
        let data = cases.iter().map(|data| &data.zones[member]);
        let load = |data| CondensedLoad::for_system(checked, &zones[member], &condensed, data);
        (member, data.map(load).collect())
    };
    let loads = group.iter().map(loads).collect();
    condensed.own.clear();
    (Arc::new(condensed), Arc::new(loads))
}
