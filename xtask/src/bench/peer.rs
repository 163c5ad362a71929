//! The whole `sgn` process beside NGSolve's hp finite elements, both against the references.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value};
use sgn_plot::{Axis, Chart, Series};
use sgn_solve::{Options, solve};
use sgn_tests::references::{Answer, Reference, path, problem};

use super::process::{Run, measure, quickest_solve, write_problem};
use super::quickest;
use crate::project_root;
use crate::record::Record;
use crate::table::{Cell, Table};

/// The tolerances that we are run at. The first [`UNRACED`] serve only to match the peer's error.
const TOLERANCES: [&str; 5] = ["1e-3", "1e-4", "1e-6", "1e-8", "1e-10"];
const UNRACED: usize = 2;

/// The least gain over the peer that is aimed at, for a problem and a requested tolerance.
const TARGETS: [(&str, &str, f64); 12] = [
    ("cook", "1e-10", 9.0),
    ("l-shape", "1e-10", 18.0),
    ("l-bracket", "1e-10", 21.0),
    ("lug", "1e-10", 20.0),
    ("motor-plate", "1e-6", 3.0),
    ("motor-plate", "1e-10", 5.0),
    ("motor-plate-pressure", "1e-10", 5.0),
    ("perforated-100", "1e-10", 20.0),
    ("perforated-1024", "1e-10", 20.0),
    ("butt-joint", "1e-10", 10.0),
    ("chip", "1e-10", 10.0),
    ("debond", "1e-10", 10.0),
];

/// The most memory that `perforated-1024` may take, in megabytes.
const MOST_FOR_1024: f64 = 600.0;

/// Each of our runs is repeated for this long.
const SECONDS: f64 = 0.7;

/// One side's run of one problem.
#[derive(Clone, Copy)]
pub struct Outcome {
    seconds: f64,
    megabytes: f64,
    /// The larger relative error of the energy and the displacements.
    error: f64,
}

fn outcome(name: &str, run: &Run, seconds: f64) -> Result<Outcome> {
    ensure!(run.status == Some(0), "a run of {name} failed");
    let read = || -> serde_json::Result<Answer> {
        let mut result: Map<String, Value> = serde_json::from_str(&run.output)?;
        // The peer gives no tips, so they are not compared.
        result.remove("tips");
        serde_json::from_value(result.into())
    };
    let answer = read().with_context(|| format!("cannot read a result for {name}"))?;
    let errors = Reference::of(name).errors_of(&answer);
    Ok(Outcome {
        seconds,
        megabytes: run.megabytes,
        error: errors.energy.max(errors.displacement),
    })
}

/// The file of a raced problem. One is written to `folder`: a pressure leaves its peak bounded.
fn file(name: &str, folder: &Path) -> Result<PathBuf> {
    if name != "motor-plate-pressure" {
        return Ok(path(name));
    }
    let text = std::fs::read_to_string(path("motor-plate"))?;
    write_problem(
        folder,
        name,
        &text.replace("traction = [1, -4]", "pressure = 4"),
    )
}

pub fn python() -> Command {
    Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()))
}

fn theirs(name: &str, file: &Path, settings: &str) -> Result<Outcome> {
    let mut command = python();
    command
        .arg(project_root().join("xtask/peer/fem.py"))
        .arg(file)
        .args(settings.split(' '));
    let run = measure(&mut command)?;
    let seconds = run.number("/seconds");
    outcome(
        name,
        &run,
        seconds.with_context(|| format!("the peer gave no time for {name}"))?,
    )
}

/// Ours and, if it is installed, the peer's outcome at each tolerance.
pub type Race = Vec<(Outcome, Option<Outcome>)>;

pub fn race(
    record: &mut Record,
    sgn: &Path,
    folder: &Path,
    title: &str,
    names: &[&str],
) -> Result<Vec<Race>> {
    let has_peer = python()
        .args(["-c", "import ngsolve"])
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success());
    if !has_peer {
        record
            .print("NGSolve is not installed (pip install ngsolve), so only our side is measured.");
    }
    let settings: BTreeMap<String, BTreeMap<String, String>> =
        serde_json::from_str(include_str!("../../peer/settings.json"))?;
    let mut table = Table::new([
        "Problem",
        "Asked",
        "sgn, ms",
        "Error",
        "MB",
        "Peer, ms",
        "Error",
        "MB",
        "Gain, ×",
        "Gain at equal error, ×",
    ]);
    let mut races = Vec::new();
    for &name in names {
        let (file, mut ours, mut outcomes) = (file(name, folder)?, Vec::new(), Race::new());
        for tolerance in TOLERANCES {
            record.progress(format!("{name} at {tolerance}"));
            let run = quickest_solve(sgn, &file, tolerance, 2, SECONDS)?;
            ours.push(outcome(name, &run, run.seconds)?);
        }
        for (&tolerance, &own) in TOLERANCES.iter().zip(&ours).skip(UNRACED) {
            record.progress(format!("{name} at {tolerance}, the peer"));
            let peer = settings[name]
                .get(tolerance)
                .filter(|_| has_peer)
                .map(|settings| theirs(name, &file, settings))
                .transpose()?;
            let trust = Reference::of(name).trust;
            if own.error > tolerance.parse::<f64>()? + trust.displacement.max(trust.energy) {
                record.check(
                    false,
                    format!("{name} is within {tolerance} of its reference"),
                );
            }
            let cells = |side: Outcome| {
                [
                    Cell::fixed(1e3 * side.seconds, usize::from(side.seconds < 0.1)),
                    Cell::power_of_ten(side.error),
                    Cell::fixed(side.megabytes, 0),
                ]
            };
            let gain = |own: Option<Outcome>| {
                let both = peer.zip(own);
                both.map_or("".into(), |(peer, own)| {
                    Cell::fixed(peer.seconds / own.seconds, 1)
                })
            };
            let as_close = ours
                .iter()
                .filter(|own| peer.is_some_and(|peer| own.error <= peer.error));
            let matched = as_close.min_by(|a, b| a.seconds.total_cmp(&b.seconds));
            table.push(
                [name.into(), tolerance.into()]
                    .into_iter()
                    .chain(cells(own))
                    .chain(peer.map_or([""; 3].map(Cell::from), cells))
                    .chain([gain(Some(own)), gain(matched.copied())]),
            );
            outcomes.push((own, peer));
        }
        races.push(outcomes);
    }
    record.table(title, &table)?;
    for (name, tolerance, least) in TARGETS {
        let race = names.iter().position(|own| *own == name);
        let row = TOLERANCES[UNRACED..]
            .iter()
            .position(|own| *own == tolerance);
        if let Some((own, Some(peer))) = race.zip(row).map(|(race, row)| races[race][row]) {
            record.check(
                peer.seconds >= least * own.seconds,
                format!("{name} is {least} times faster than the peer at {tolerance}"),
            );
        }
    }
    Ok(races)
}

pub fn small(record: &mut Record, sgn: &Path, folder: &Path) -> Result<()> {
    let names = [
        "cook",
        "l-shape",
        "l-bracket",
        "lug",
        "motor-plate",
        "motor-plate-pressure",
    ];
    let races = race(record, sgn, folder, "small", &names)?;
    let chart = |(name, race): (&&str, &Race)| {
        let point = |side: Outcome| [1e3 * side.seconds, side.error.max(1e-16)];
        Chart::new(*name, Axis::log("time, ms"), Axis::log("relative error"))
            .with_series(Series::line_and_markers(
                "sgn",
                race.iter().map(|pair| point(pair.0)),
            ))
            .with_series(Series::line_and_markers(
                "NGSolve, hp",
                race.iter().filter_map(|pair| pair.1.map(point)),
            ))
    };
    record.figure(
        "error-time",
        &names.iter().zip(&races).map(chart).collect::<Vec<_>>(),
        2,
    )?;

    // A grid of 1250 × 1250 has a million points in the bracket.
    let grid = (0..1250 * 1250)
        .map(|index| [index % 1250, index / 1250].map(|step| 0.08 * (f64::from(step) + 0.5)));
    let points: Vec<[f64; 2]> = grid.filter(|point| point[0].min(point[1]) < 40.0).collect();
    let bracket = problem("l-bracket");
    let seconds = quickest(|| {
        solve(&bracket, &Options::default()).map(|solution| solution.sample_many(&points))
    });
    let ratio = races[2][2]
        .1
        .map_or("".into(), |peer| Cell::fixed(seconds / peer.seconds, 1));
    let mut table = Table::new([
        "Points",
        "Solve and stresses, s",
        "Against the peer's solve, ×",
    ]);
    table.push([
        Cell::fixed(points.len() as f64, 0),
        Cell::fixed(seconds, 2),
        ratio,
    ]);
    record.table("points", &table)
}

pub fn perforated(record: &mut Record, sgn: &Path, folder: &Path) -> Result<()> {
    let names = ["perforated-100", "perforated-1024"];
    let races = race(record, sgn, folder, "perforated", &names)?;
    record.check(
        (races[1].iter()).all(|(own, _)| own.megabytes <= MOST_FOR_1024),
        format!("{} takes at most {MOST_FOR_1024} MB", names[1]),
    );
    Ok(())
}
