//! The tables of a survey.

use std::collections::BTreeMap;

use anyhow::Result;

use super::families;
use super::measure::{Outcome, PROMISES};
use crate::record::Record;
use crate::table::{Cell, Table};

/// The most broken promises that are listed one by one.
const MOST_LISTED: usize = 40;

fn ratio_cell(ratio: f64) -> Cell {
    if ratio < 100.0 {
        Cell::fixed(ratio, 2)
    } else {
        Cell::power_of_ten(ratio)
    }
}

/// A row for each group of outcomes, with the worst error of each kind over the promise.
fn promise_table(heading: &str, groups: Vec<(Cell, Vec<&Outcome>)>) -> Table {
    let outcomes = || groups.iter().flat_map(|group| &group.1);
    let is_measured =
        |promise: &&str| outcomes().any(|outcome| outcome.promises.contains_key(*promise));
    let promises: Vec<&str> = PROMISES.into_iter().filter(is_measured).collect();
    let mut table = Table::new(
        [heading, "Problems", "Warned", "Broken"]
            .into_iter()
            .chain(promises.iter().copied()),
    );
    for (name, group) in groups.into_iter().filter(|group| !group.1.is_empty()) {
        let warned = group.iter().filter(|outcome| outcome.warning.is_some());
        let broken = group.iter().filter_map(|outcome| outcome.fault());
        let worst = promises.iter().map(|&promise| {
            let ratios = group
                .iter()
                .filter_map(|outcome| Some(outcome.promises.get(promise)?.value));
            ratios.reduce(f64::max).map_or("".into(), ratio_cell)
        });
        let counts = [group.len(), warned.count(), broken.count()].map(Cell::from);
        table.push([name].into_iter().chain(counts).chain(worst));
    }
    table
}

fn bound_table(outcomes: &[Outcome]) -> Table {
    let mut by_name = BTreeMap::<&str, Vec<(f64, &Outcome)>>::new();
    for outcome in outcomes {
        for (name, ratio) in &outcome.bounds {
            by_name
                .entry(name)
                .or_default()
                .push((ratio.value, outcome));
        }
    }
    let mut table = Table::new([
        "Bound",
        "Problems",
        "Exceeded",
        "99 % below",
        "Worst",
        "Worst problem",
    ]);
    for (name, mut ratios) in by_name {
        ratios.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (worst, outcome) = ratios[0];
        table.push([
            name.into(),
            ratios.len().into(),
            ratios.partition_point(|ratio| ratio.0 > 1.0).into(),
            ratio_cell(ratios[ratios.len() / 100].0),
            ratio_cell(worst),
            format!("{} {}", outcome.family, outcome.seed).into(),
        ]);
    }
    table
}

pub fn report(record: &mut Record, outcomes: &[Outcome], has_junctions: bool) -> Result<()> {
    let prefix = if has_junctions { "junctions" } else { "survey" };
    let those = |is_in: &dyn Fn(&Outcome) -> bool| {
        outcomes.iter().filter(|outcome| is_in(outcome)).collect()
    };
    let families = families::all().map(|family| {
        (
            family.name.into(),
            those(&|outcome| outcome.family == family.name),
        )
    });
    let families = families.chain([("all".into(), those(&|_| true))]);
    record.table(
        &format!("{prefix}-families"),
        &promise_table("Family", families.collect()),
    )?;

    let mut tolerances: Vec<f64> = outcomes.iter().map(|outcome| outcome.tolerance).collect();
    tolerances.sort_by(|a, b| b.total_cmp(a));
    tolerances.dedup();
    let tolerances = tolerances.into_iter().map(|tolerance| {
        (
            Cell::power_of_ten(tolerance),
            those(&|outcome| outcome.tolerance == tolerance),
        )
    });
    record.table(
        &format!("{prefix}-tolerances"),
        &promise_table("Tolerance", tolerances.collect()),
    )?;
    record.table(&format!("{prefix}-bounds"), &bound_table(outcomes))?;

    let seconds: f64 = outcomes.iter().map(|outcome| outcome.seconds).sum();
    record.print(format!(
        "{} problems took {seconds:.0} s on one thread",
        outcomes.len()
    ));
    let faults: Vec<_> = outcomes
        .iter()
        .filter_map(|outcome| Some((outcome, outcome.fault()?)))
        .collect();
    for (
        Outcome {
            family,
            seed,
            tolerance,
            ..
        },
        fault,
    ) in faults.iter().take(MOST_LISTED)
    {
        record.print(format!(
            "--family {family} --seed {seed} --count 1  at {tolerance:e}, {fault}"
        ));
    }
    let claim = format!(
        "no promise is broken without a warning ({} are)",
        faults.len()
    );
    record.check(faults.is_empty(), claim);
    Ok(())
}
