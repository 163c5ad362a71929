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
pub(crate) mod spurious_modes;
pub(crate) mod symmetry;
pub(crate) mod vertex_force;

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use rayon::prelude::*;

use crate::condensation::condensed_corner::CondensedCorner;
use crate::condensation::condensed_load::CondensedLoad;
use crate::condensation::fixed_point::FixedPoint;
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
        earlier: Option<&Self>,
    ) -> Self {
        Self {
            condensed_corners: condense(checked, &discretization, earlier),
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
    earlier: Option<&CondensedMesh>,
) -> Vec<Arc<CondensedCorner>> {
    let (zones, depths) = (&discretization.zones[..], discretization.depths.as_deref());

    let earlier = earlier
        .filter(|earlier| earlier.discretization.rule.count() == discretization.rule.count());
    let with_known = |group: &[usize]| group.iter().any(|&index| zones[index].has_data(checked));
    let power = |zone: &CornerZone| checked.wedge(zone.edge()).least_power();
    let fixed_points = shared(
        checked,
        zones,
        |index| zones[index].wedge_key(checked),
        |group| {
            let zone = &zones[group[0]];
            earlier
                .and_then(|earlier| earlier.condensed_corners[group[0]].fixed_point.clone())
                .or_else(|| {
                    depths
                        .is_none()
                        .then(|| Arc::new(FixedPoint::new(checked, zone, with_known(group))))
                })
        },
    );
    // Curvature halves with each level. Its effect on the top level falls faster: by the field's power of
    // the distance on the way down, and again on the way up, unless a translation or a point force carries it.
    let decay = |zone: &CornerZone| match (zone.slides_on_curve, zone.is_doubly_held) {
        (true, true) => 1.0,
        (false, false) => 1.0 + 2.0 * power(zone),
        _ => 1.0 + power(zone),
    };
    shared(
        checked,
        zones,
        |index| {
            (
                zones[index].own_key(checked),
                depths.map(|depths| depths[index]),
            )
        },
        |group| {
            let (first, zone) = (group[0], &zones[group[0]]);
            if let Some(earlier) = earlier.filter(|earlier| {
                earlier.discretization.zones[first].own_key(checked) == zone.own_key(checked)
            }) {
                return earlier.condensed_corners[first].clone();
            }
            let depth = depths.map_or_else(
                || zone.own_depth(zone.tolerance(checked), decay(zone)),
                |depths| depths[first],
            );
            let mut condensed = CondensedCorner::new(
                checked,
                zone,
                depth,
                fixed_points[first].clone(),
                with_known(group),
            );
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
