//! What it costs to call the solver from Python, against calling it from Rust.

use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use sgn_solve::{Options, solve};
use sgn_tests::references::{path, problem};

use super::peer::python;
use super::process::measure;
use super::quickest;
use crate::project_root;
use crate::record::Record;
use crate::table::{Cell, Table};

/// The two sides take turns, so that a busy spell of the machine slows both.
const TURNS: usize = 3;

/// The points along each side of the grid on the L-bracket's arm. The script has the same.
const SIDE: usize = 1000;

pub fn run(record: &Record) -> Result<()> {
    let import = python()
        .args(["-c", "import sgn_elastic"])
        .stderr(Stdio::null())
        .status();
    if !import.is_ok_and(|status| status.success()) {
        record.print("Python is left out: `pip install crates/sgn-python` adds it.");
        return Ok(());
    }
    let mut table = Table::new(["Work", "Rust, ms", "Python, ms", "Ratio"]);
    for name in ["cook", "lug", "perforated-100"] {
        let work = || solve(&problem(name), &Options::default());
        table.push(compare(
            &format!("read and solve {name}"),
            name,
            "solve",
            work,
        )?);
    }
    let solution = solve(&problem("l-bracket"), &Options::default())?;
    let share = |index: usize| (index as f64 + 0.5) / SIDE as f64;
    let points: Vec<[f64; 2]> = (0..SIDE * SIDE)
        .map(|index| [100.0 * share(index % SIDE), 40.0 * share(index / SIDE)])
        .collect();
    let work = || solution.sample_many(&points);
    table.push(compare(
        "stress at a million points",
        "l-bracket",
        "points",
        work,
    )?);
    record.table("python", &table)
}

fn compare<T>(label: &str, name: &str, task: &str, work: impl Fn() -> T) -> Result<[Cell; 4]> {
    let [mut ours, mut theirs] = [f64::INFINITY; 2];
    for _ in 0..TURNS {
        ours = ours.min(quickest(&work));
        let script = project_root().join("crates/sgn-python/benchmark.py");
        let run = measure(python().arg(script).arg(task).arg(path(name)))?;
        ensure!(run.status == Some(0), "the script failed on {name}");
        theirs = theirs.min(
            run.output
                .trim()
                .parse()
                .context("the script gave no time")?,
        );
    }
    Ok([
        label.into(),
        Cell::fixed(1e3 * ours, 1),
        Cell::fixed(1e3 * theirs, 1),
        Cell::fixed(theirs / ours, 2),
    ])
}
