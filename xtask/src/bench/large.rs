//! Large problems: how time and memory grow with size, and what a second thread gains.

use std::path::Path;

use anyhow::{Result, ensure};

use super::plates::{Hole, Plate};
use super::process::{Run, measure, quickest_solve, solve_command, write_problem};
use crate::record::Record;
use crate::table::{Cell, Table};

/// A run is repeated, and the quickest kept, until the runs have taken this long.
const SECONDS: f64 = 3.0;

/// The tolerance holds forces, as it does stresses, to a hundred times itself.
pub const MOST_REACTION_ERROR: f64 = 1e-8;

const SIZES: [&str; 6] = [
    "Problem",
    "Unknowns",
    "Time, s",
    "Memory, MB",
    "Error estimate",
    "Error in the reaction",
];
const GROWTH: [&str; 4] = ["From", "To", "Time, ×", "Memory, ×"];

/// The most time that an incompressible material may take, against a Poisson's ratio of 0.3.
const MOST_FOR_RUBBER: f64 = 2.0;

/// The most time that 10,000 round holes may take, against 1024.
const MOST_GROWTH: f64 = 12.0;

/// The most memory for 10,000 holes, in megabytes.
const MOST_MEMORY: [(Hole, f64); 2] = [(Hole::Round, 5000.0), (Hole::Square, 16_000.0)];

/// Measures the program `sgn` on problems that it writes to `folder`.
pub fn run(record: &mut Record, sgn: &Path, folder: &Path) -> Result<()> {
    let (mut sizes, mut growth) = (Table::new(SIZES), Table::new(GROWTH));
    let mut threads = Table::new(["Problem", "One thread, s", "Two threads, s", "Gain, ×"]);
    let pairs = [
        [10, 32].map(|side| Plate::perforated(side, Hole::Round)),
        [10, 32].map(|side| Plate::perforated(side, Hole::Square)),
        [200, 2000].map(Plate::jagged),
    ];
    for (index, [small, large]) in pairs.iter().enumerate() {
        let mut solve = |plate: &Plate| -> Result<Run> {
            let run = quickest(sgn, folder, plate, 2)?;
            sizes.push(row(plate, &run)?);
            Ok(run)
        };
        let (before, after) = (solve(small)?, solve(large)?);
        growth.push(growth_row((small, &before), (large, &after)));
        if index == 0 {
            let rubber = Plate::perforated(32, Hole::Round).incompressible();
            let run = solve(&rubber)?;
            growth.push(growth_row((large, &after), (&rubber, &run)));
            record.check(
                run.seconds <= MOST_FOR_RUBBER * after.seconds,
                format!(
                    "{} take at most {MOST_FOR_RUBBER} times as long",
                    rubber.title
                ),
            );
        }
        let alone = quickest(sgn, folder, large, 1)?;
        threads.push([
            large.title.as_str().into(),
            Cell::fixed(alone.seconds, 2),
            Cell::fixed(after.seconds, 2),
            Cell::fixed(alone.seconds / after.seconds, 2),
        ]);
    }
    record.table("large-sizes", &sizes)?;
    record.table("large-growth", &growth)?;
    record.table("large-threads", &threads)
}

/// The same for 10,000 holes, against 1024.
pub fn run_huge(record: &mut Record, sgn: &Path, folder: &Path) -> Result<()> {
    let (mut sizes, mut growth) = (Table::new(SIZES), Table::new(GROWTH));
    for (hole, most) in MOST_MEMORY {
        let [small, large] = [32, 100].map(|side| Plate::perforated(side, hole));
        let before = quickest(sgn, folder, &small, 2)?;
        // A run that falls short of the tolerance still has its time and its memory.
        let path = write_problem(folder, &large.title, &large.file)?;
        let after = measure(&mut solve_command(sgn, &path, "1e-10", 2))?;
        sizes.push(row(&large, &after)?);
        growth.push(growth_row((&small, &before), (&large, &after)));
        record.check(
            after.status == Some(0),
            format!("{} meet the tolerance", large.title),
        );
        record.check(
            after.megabytes <= most,
            format!("{} take at most {most} MB", large.title),
        );
        if hole == Hole::Round {
            record.check(
                after.seconds <= MOST_GROWTH * before.seconds,
                format!("they take at most {MOST_GROWTH} times the time of 1024"),
            );
        }
    }
    record.table("huge-sizes", &sizes)?;
    record.table("huge-growth", &growth)
}

fn quickest(sgn: &Path, folder: &Path, plate: &Plate, threads: usize) -> Result<Run> {
    let path = write_problem(folder, &plate.title, &plate.file)?;
    quickest_solve(sgn, &path, "1e-10", threads, SECONDS)
}

fn growth_row((from, before): (&Plate, &Run), (to, after): (&Plate, &Run)) -> [Cell; 4] {
    [
        from.title.as_str().into(),
        to.title.as_str().into(),
        Cell::fixed(after.seconds / before.seconds, 1),
        Cell::fixed(after.megabytes / before.megabytes, 1),
    ]
}

/// The equations do not impose equilibrium, so the wall's reaction is an independent check.
pub fn reaction_error(plate: &Plate, run: &Run) -> Result<f64> {
    let force = |axis: usize| run.number(&format!("/reactions/wall/force/{axis}"));
    let [x, y] = plate.reaction;
    Ok((force(0)? - x).hypot(force(1)? - y) / x.hypot(y))
}

fn row(plate: &Plate, run: &Run) -> Result<[Cell; 6]> {
    let error = reaction_error(plate, run)?;
    ensure!(
        error <= MOST_REACTION_ERROR,
        "the reaction of the plate with {} is out by {error:.1e}",
        plate.title
    );
    Ok([
        plate.title.as_str().into(),
        Cell::fixed(run.number("/unknowns")?, 0),
        Cell::fixed(run.seconds, 2),
        Cell::fixed(run.megabytes, 0),
        Cell::scientific(run.number("/error_estimate")?),
        Cell::scientific(error),
    ])
}
