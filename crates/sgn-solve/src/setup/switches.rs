//! Finds patches of the data that are too narrow for a scan, from the switches of their values.

use sgn_mesh::{End, Station};

use crate::setup::load_case::LoadCase;

/// The steps of the scan of the switches. They are smooth, as a rule.
const STEPS: usize = 256;

/// Two changes of sign that are nearer than this, in the edge's parameter, may hide from a scan of the data.
const NARROW: f64 = 0.1;

/// Data with more changes than this on one edge are left to that scan.
const MOST_CHANGES: usize = 200;

/// Enough halvings, or cuts of a third, to reach the rounding of the parameter.
const ITERATIONS: usize = 90;

/// The ranges of the parameter of `edge` between changes of sign that are close together.
pub(crate) fn narrow_patches(data: &LoadCase, edge: usize) -> Vec<[f64; 2]> {
    let values = data.problem.conditions()[edge].values();
    let switches = |t: f64| -> Vec<f64> {
        let place = data.place(edge, Station::new(End::Start, t));
        values
            .iter()
            .flat_map(|value| value.switches(place))
            .collect()
    };
    let count = if data.varies_on(edge) {
        switches(0.0).len()
    } else {
        0
    };
    if count == 0 {
        return Vec::new();
    }
    let at = |index: usize| index.min(STEPS) as f64 / STEPS as f64;
    let scan: Vec<Vec<f64>> = (0..=STEPS).map(|index| switches(at(index))).collect();
    let mut changes = vec![0.0, 1.0];
    for which in 0..count {
        let pick = |values: &[f64]| values.get(which).copied().unwrap_or(f64::NAN);
        let switch = |t: f64| pick(&switches(t));
        for index in (0..=STEPS).take_while(|_| count <= MOST_CHANGES) {
            let [before, here, after] = [index.saturating_sub(1), index, STEPS.min(index + 1)]
                .map(|index| pick(&scan[index]));
            let [from, to] = [at(index.saturating_sub(1)), at(index + 1)];
            if (here > 0.0) != (after > 0.0) {
                changes.push(change(switch, [at(index), to]));
            } else if (before > 0.0) == (here > 0.0)
                && here.abs() <= before.abs().min(after.abs())
                && here.abs() < 0.9 * before.abs().max(after.abs())
            {
                // It turns back near zero, and may cross twice between the samples.
                let turn = lowest(|t| switch(t) * here.signum(), [from, to]);
                if (switch(turn) > 0.0) != (here > 0.0) {
                    changes.extend([[from, turn], [turn, to]].map(|range| change(switch, range)));
                }
            }
            if changes.len() > MOST_CHANGES {
                return Vec::new();
            }
        }
    }
    changes.sort_by(f64::total_cmp);
    let patches = changes.windows(2).map(|pair| [pair[0], pair[1]]);
    patches
        .filter(|[from, to]| (data.least_step(edge) * STEPS as f64..NARROW).contains(&(to - from)))
        .collect()
}

/// Where a function changes sign in a range, by bisection.
fn change(function: impl Fn(f64) -> f64, mut range: [f64; 2]) -> f64 {
    let is_positive = function(range[0]) > 0.0;
    for _ in 0..ITERATIONS {
        let middle = 0.5 * (range[0] + range[1]);
        range[usize::from((function(middle) > 0.0) != is_positive)] = middle;
    }
    range[0]
}

/// Where a function with one minimum in a range has it.
fn lowest(function: impl Fn(f64) -> f64, [mut from, mut to]: [f64; 2]) -> f64 {
    for _ in 0..ITERATIONS {
        let [first, second] = [(2.0 * from + to) / 3.0, (from + 2.0 * to) / 3.0];
        if function(first) < function(second) {
            to = second
        } else {
            from = first
        }
    }
    from
}
