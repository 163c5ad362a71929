//! A plate with as many cracks and holes as Helsing and Jonsson's, against one with a tenth of them.

use std::path::Path;

use anyhow::Result;

use super::large::{MOST_REACTION_ERROR, reaction_error};
use super::plates::Plate;
use super::process::{Run, measure, solve_command, write_problem};
use crate::record::Record;
use crate::table::{Cell, Table};

/// The cells along a side of each plate.
const SIDES: [usize; 2] = [20, 64];

/// The most memory that the larger plate may take.
const MOST_GIGABYTES: f64 = 8.0;

/// The most time that it may take, against the smaller.
const MOST_GROWTH: f64 = 15.0;

pub fn run(record: &mut Record, sgn: &Path, folder: &Path) -> Result<()> {
    let plates = SIDES.map(Plate::cracked);
    let solve = |plate: &Plate| {
        record.progress(&plate.title);
        let path = write_problem(folder, &plate.title, &plate.file)?;
        measure(&mut solve_command(sgn, &path, "1e-10", 2))
    };
    let runs = [solve(&plates[0])?, solve(&plates[1])?];
    let mut table = Table::new([
        "Problem",
        "Status",
        "Unknowns",
        "Time, s",
        "Memory, MB",
        "Error estimate",
        "Error in the reaction",
        "Time, ×",
    ]);
    for (plate, run) in plates.iter().zip(&runs) {
        table.push(row(plate, run, &runs[0]));
    }
    record.table("cracked", &table)?;

    for (plate, run) in plates.iter().zip(&runs) {
        let balances = reaction_error(plate, run).is_ok_and(|error| error <= MOST_REACTION_ERROR);
        record.check(
            run.status == Some(0) && balances,
            format!("{} meet the tolerance, and the forces balance", plate.title),
        );
    }
    if runs.iter().all(has_result) {
        let ([small, large], title) = (&runs, &plates[1].title);
        record.check(
            large.megabytes <= 1e3 * MOST_GIGABYTES,
            format!("{title} take at most {MOST_GIGABYTES} GB"),
        );
        record.check(
            large.seconds <= MOST_GROWTH * small.seconds,
            format!("ten times the cracks take at most {MOST_GROWTH} times the time"),
        );
    }
    Ok(())
}

/// A run that gave no result says nothing of what one costs.
fn has_result(run: &Run) -> bool {
    run.number("/unknowns").is_ok()
}

/// A run that failed keeps its row, without the figures that it did not give.
fn row(plate: &Plate, run: &Run, smaller: &Run) -> [Cell; 8] {
    let error = |error: Result<f64>| error.map_or("".into(), Cell::scientific);
    let whole = |count: f64| Cell::fixed(count, 0);
    let growth = (has_result(run) && has_result(smaller)).then(|| run.seconds / smaller.seconds);
    [
        plate.title.as_str().into(),
        (run.status).map_or("killed".into(), |status| whole(status.into())),
        run.number("/unknowns").map_or("".into(), whole),
        Cell::fixed(run.seconds, 2),
        whole(run.megabytes),
        error(run.number("/error_estimate")),
        error(reaction_error(plate, run)),
        growth.map_or("".into(), |growth| Cell::fixed(growth, 1)),
    ]
}
