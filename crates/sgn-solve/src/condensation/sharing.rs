//! Zones that are alike do their work once.

use std::collections::HashMap;
use std::hash::Hash;

use rayon::prelude::*;

use crate::discretization::corner_zone::CornerZone;
use crate::setup::checked_problem::CheckedProblem;

/// The indices of the zones, in groups with one key.
pub(super) fn groups<K: Hash + Eq>(
    zones: &[CornerZone],
    key: impl Fn(usize) -> K,
) -> Vec<Vec<usize>> {
    let (mut numbers, mut groups) = (HashMap::new(), Vec::<Vec<usize>>::new());
    for index in 0..zones.len() {
        let number = *numbers.entry(key(index)).or_insert(groups.len());
        if number == groups.len() {
            groups.push(Vec::new());
        }
        groups[number].push(index);
    }
    groups
}

/// A value for each zone, made once from the number and the members of its group.
pub(super) fn shared<T: Clone + Send>(
    checked: &CheckedProblem,
    zones: &[CornerZone],
    groups: &[Vec<usize>],
    make: impl Fn(usize, &[usize]) -> T + Sync,
) -> Vec<T> {
    let mut group_of = vec![0; zones.len()];
    for (number, group) in groups.iter().enumerate() {
        group.iter().for_each(|&index| group_of[index] = number);
    }
    // Corners between unlike edges take longest, so starting them first balances the threads.
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_key(|&number| {
        let [first, second] = zones[groups[number][0]].edges();
        checked.restraints[first] == checked.restraints[second]
    });
    let mut values: Vec<(usize, T)> = (order.into_iter().par_bridge())
        .inspect(|_| checked.options.stop_if_cancelled())
        .map(|number| (number, make(number, &groups[number])))
        .collect();
    values.sort_by_key(|value| value.0);
    group_of
        .into_iter()
        .map(|number| values[number].1.clone())
        .collect()
}
