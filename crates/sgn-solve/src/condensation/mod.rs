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
pub(crate) mod schur_step;
pub(crate) mod smooth_joint;
pub(crate) mod spurious_modes;
pub(crate) mod symmetry;
#[cfg(test)]
mod tests;
pub(crate) mod vertex_force;

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use rayon::prelude::*;

use crate::condensation::condensed_corner::CondensedCorner;
use crate::condensation::condensed_load::CondensedLoad;
use crate::condensation::fixed_point::FixedPoint;
use crate::condensation::smooth_joint::SmoothJoint;
use crate::condensation::vertex_force::constrain_correction;
use crate::discretization::Discretization;
use crate::discretization::corner_zone::CornerZone;
use crate::discretization::nodal_data::NodalData;
use crate::setup::checked_problem::CheckedProblem;

/// What the load cases on one mesh share.
#[derive(Debug)]
pub(crate) struct CondensedMesh {
    pub checked: Arc<CheckedProblem>,
    pub discretization: Discretization,
    /// For each zone.
    pub condensed_corners: Vec<Arc<CondensedCorner>>,
}

impl CondensedMesh {
    /// Corners that `earlier` has condensed already are not condensed again.
    pub fn new(
        checked: &Arc<CheckedProblem>,
        discretization: Discretization,
        cases: &[NodalData],
        earlier: Option<&Self>,
    ) -> Self {
        Self {
            condensed_corners: condense(checked, &discretization, cases, earlier),
            checked: checked.clone(),
            discretization,
        }
    }

    /// The correction `δ` of each zone, for one load case.
    pub fn condense_loads(&self, data: &NodalData) -> Vec<CondensedLoad> {
        let zones = self
            .discretization
            .zones
            .par_iter()
            .zip(&self.condensed_corners)
            .zip(&data.zones);
        zones
            .with_min_len(16)
            .map(|((zone, condensed), data)| {
                CondensedLoad::for_system(&self.checked, zone, condensed, data)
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
) -> Vec<Arc<CondensedCorner>> {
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
    let fixed_points = shared(
        checked,
        zones,
        |index| {
            joints[index]
                .is_none()
                .then(|| zones[index].wedge_key(checked))
        },
        |group| {
            let zone = &zones[group[0]];
            earlier
                .filter(|_| joints[group[0]].is_none())
                .and_then(|earlier| earlier.condensed_corners[group[0]].fixed_point.clone())
                .or_else(|| {
                    (depths.is_none() && joints[group[0]].is_none())
                        .then(|| Arc::new(FixedPoint::new(checked, zone, with_known(group), true)))
                })
        },
    );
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
            (None, Some(joint)) => joint.depth(tolerance),
            (None, None) => zone.own_depth(tolerance, decay(zone)),
        }
    };
    shared(
        checked,
        zones,
        |index| {
            (
                zones[index].own_key(checked),
                depth(index),
                joints[index].is_some(),
            )
        },
        |group| {
            let (first, zone) = (group[0], &zones[group[0]]);
            if let Some(earlier) = earlier.filter(|earlier| {
                let condensed = &earlier.condensed_corners[first];
                earlier.discretization.zones[first].own_key(checked) == zone.own_key(checked)
                    && condensed.joint.is_some() == joints[first].is_some()
                    && condensed.own.len() >= depth(first)
            }) {
                return earlier.condensed_corners[first].clone();
            }
            let mut condensed = CondensedCorner::new(
                checked,
                zone,
                depth(first),
                fixed_points[first].clone(),
                with_known(group),
            );
            condensed.joint = joints[first];
            constrain_correction(checked, zone, &mut condensed);
            Arc::new(condensed)
        },
    )
}

/// A value for each zone, made once for each group of zones with one key.
fn shared<K: Hash + Eq, T: Clone + Send>(
    checked: &CheckedProblem,
    zones: &[CornerZone],
    key: impl Fn(usize) -> K,
    make: impl Fn(&[usize]) -> T + Sync,
) -> Vec<T> {
    let (mut numbers, mut groups) = (HashMap::new(), Vec::<Vec<usize>>::new());
    let mut group_of = Vec::with_capacity(zones.len());
    for index in 0..zones.len() {
        let number = *numbers.entry(key(index)).or_insert(groups.len());
        if number == groups.len() {
            groups.push(Vec::new());
        }
        groups[number].push(index);
        group_of.push(number);
    }
    // Corners between unlike edges take longest, so starting them first balances the threads.
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_key(|&number| {
        let [first, second] = zones[groups[number][0]].edges();
        checked.restraints[first] == checked.restraints[second]
    });
    let mut values: Vec<(usize, T)> = (order.into_iter().par_bridge())
        .inspect(|_| checked.options.stop_if_cancelled())
        .map(|number| (number, make(&groups[number])))
        .collect();
    values.sort_by_key(|value| value.0);
    group_of
        .into_iter()
        .map(|number| values[number].1.clone())
        .collect()
}
