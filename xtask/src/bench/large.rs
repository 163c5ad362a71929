//! Large problems: how time and memory grow with size, and what a second thread gains.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::plates::{Hole, Plate};
use super::process::{Run, measure};
use crate::table::{Cell, Table};

/// A run is repeated, and the quickest kept, until the runs have taken this long.
const SECONDS: f64 = 4.0;

/// Measures the program `sgn` on problems that it writes to `folder`. Each table has its name.
pub fn tables(sgn: &Path, folder: &Path) -> Result<Vec<(&'static str, Table)>> {
    let mut sizes = Table::new([
        "Problem",
        "Unknowns",
        "Time, s",
        "Memory, MB",
        "Error estimate",
        "Error in the reaction",
    ]);
    let mut growth = Table::new(["From", "To", "Time, ×", "Memory, ×"]);
    let mut threads = Table::new(["Problem", "One thread, s", "Two threads, s", "Gain, ×"]);
    let pairs = [
        [10, 32].map(|side| Plate::perforated(side, Hole::Round)),
        [10, 32].map(|side| Plate::perforated(side, Hole::Square)),
        [200, 2000].map(Plate::jagged),
    ];
    for [small, large] in &pairs {
        let mut solve = |plate: &Plate| -> Result<Run> {
            let run = quickest(sgn, folder, plate, 2)?;
            sizes.push(row(plate, &run)?);
            Ok(run)
        };
        let (before, after) = (solve(small)?, solve(large)?);
        growth.push([
            small.title.as_str().into(),
            large.title.as_str().into(),
            Cell::fixed(after.seconds / before.seconds, 1),
            Cell::fixed(after.megabytes / before.megabytes, 1),
        ]);
        let alone = quickest(sgn, folder, large, 1)?;
        threads.push([
            large.title.as_str().into(),
            Cell::fixed(alone.seconds, 2),
            Cell::fixed(after.seconds, 2),
            Cell::fixed(alone.seconds / after.seconds, 2),
        ]);
    }
    Ok(vec![
        ("large-sizes", sizes),
        ("large-growth", growth),
        ("large-threads", threads),
    ])
}

fn quickest(sgn: &Path, folder: &Path, plate: &Plate, threads: usize) -> Result<Run> {
    let path = folder.join(plate.title.replace(' ', "-") + ".toml");
    fs::write(&path, &plate.file).with_context(|| format!("cannot write {}", path.display()))?;
    let mut command = Command::new(sgn);
    command
        .arg("solve")
        .arg(&path)
        .args(["--json", "--threads", &threads.to_string()]);
    let mut best = measure(&mut command)?;
    ensure!(
        best.status == Some(0),
        "{} was not solved to the tolerance",
        path.display()
    );
    let mut spent = best.seconds;
    while spent < SECONDS {
        let run = measure(&mut command)?;
        spent += run.seconds;
        if run.seconds < best.seconds {
            best = run;
        }
    }
    Ok(best)
}

/// The equations do not impose equilibrium, so the wall's reaction is an independent check.
fn row(plate: &Plate, run: &Run) -> Result<[Cell; 6]> {
    let result: Value = serde_json::from_str(&run.output)?;
    let number = |pointer: &str| {
        let value = result.pointer(pointer).and_then(Value::as_f64);
        value.with_context(|| format!("the result has no {pointer}"))
    };
    let [x, y] = plate.reaction;
    let missed =
        (number("/reactions/wall/force/0")? - x).hypot(number("/reactions/wall/force/1")? - y);
    let error = missed / x.hypot(y);
    ensure!(
        error <= 1e-8,
        "the reaction of the plate with {} is out by {error:.1e}",
        plate.title
    );
    Ok([
        plate.title.as_str().into(),
        Cell::fixed(number("/unknowns")?, 0),
        Cell::fixed(run.seconds, 2),
        Cell::fixed(run.megabytes, 0),
        Cell::scientific(number("/error_estimate")?),
        Cell::scientific(error),
    ])
}
