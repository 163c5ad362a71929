//! Cracks and bonded materials: against the time of `lug`, and beside the peer.

use std::path::Path;

use anyhow::Result;
use sgn_tests::references::path;

use super::peer;
use super::process::{Run, quickest_solve};
use crate::record::Record;
use crate::table::{Cell, Table};

/// The most that a part with a crack or a joint may take, against `lug`.
const MOST: f64 = 2.0;

/// Each problem is solved again and again for this long.
const SECONDS: f64 = 2.0;

pub fn run(record: &mut Record, sgn: &Path, folder: &Path) -> Result<()> {
    against_lug(record, sgn)?;
    let names = ["butt-joint", "chip", "debond"];
    peer::race(record, sgn, folder, "bonded", &names).map(drop)
}

fn against_lug(record: &mut Record, sgn: &Path) -> Result<()> {
    let names = ["lug", "edge-crack-shear", "butt-joint"];
    let solve = |name: &&str| {
        record.progress(name);
        quickest_solve(sgn, &path(name), "1e-10", 2, SECONDS)
    };
    let runs: Vec<Run> = names.iter().map(solve).collect::<Result<_>>()?;
    let mut table = Table::new([
        "Problem",
        "Unknowns",
        "Time, ms",
        "Memory, MB",
        "Against lug, ×",
    ]);
    for (&name, run) in names.iter().zip(&runs) {
        table.push([
            name.into(),
            Cell::fixed(run.number("/unknowns")?, 0),
            Cell::fixed(1e3 * run.seconds, 1),
            Cell::fixed(run.megabytes, 0),
            Cell::fixed(run.seconds / runs[0].seconds, 2),
        ]);
    }
    record.table("junctions", &table)?;
    for (name, run) in names.iter().zip(&runs).skip(1) {
        record.check(
            run.seconds <= MOST * runs[0].seconds,
            format!("{name} takes at most {MOST} times the time of lug"),
        );
    }
    Ok(())
}
