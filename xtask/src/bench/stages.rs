//! Where the time of a solve goes, measured inside this process.

use std::collections::BTreeMap;
use std::sync::mpsc::channel;
use std::time::Instant;

use anyhow::Result;
use sgn_solve::{Formulation, Grading, Options, Progress, Stage, solve};
use sgn_tests::references::{Reference, problem};

use super::quickest;
use crate::record::Record;
use crate::table::{Cell, Table};

const STAGES: [Stage; 6] = [
    Stage::Mesh,
    Stage::Condense,
    Stage::Assemble,
    Stage::Factorise,
    Stage::Solve,
    Stage::Estimate,
];

pub fn run(record: &Record) -> Result<()> {
    let headings = [
        "Problem",
        "Unknowns",
        "Mesh",
        "Condense",
        "Assemble",
        "Factorise",
        "Solve",
        "Estimate",
        "Sum",
    ];
    let mut table = Table::new(headings);
    for name in [
        "cook",
        "l-shape",
        "l-bracket",
        "lug",
        "motor-plate",
        "perforated-100",
    ] {
        let (unknowns, seconds) = by_stage(name)?;
        let times = seconds.into_iter().chain([seconds.iter().sum()]);
        let times = times.map(|seconds| Cell::fixed(1e3 * seconds, 1));
        table.push(
            [name.into(), Cell::fixed(unknowns as f64, 0)]
                .into_iter()
                .chain(times),
        );
    }
    record.table("stages", &table)?;

    let (shape, reference) = (problem("l-shape"), Reference::of("l-shape"));
    let mut table = Table::new(["Corners", "Unknowns", "Time, ms", "Error"]);
    for (name, grading) in [
        ("condensed", Grading::Condensed),
        ("full graded mesh", Grading::Full),
    ] {
        let mut options = Options::with_tolerance(1e-13);
        (options.formulation, options.grading) = (Formulation::DoubleLayer, grading);
        let solution = solve(&shape, &options)?;
        let seconds = quickest(|| solve(&shape, &options));
        let error = Cell::scientific(reference.errors(&solution).displacement);
        table.push([
            name.into(),
            Cell::fixed(solution.unknowns() as f64, 0),
            Cell::fixed(1e3 * seconds, 0),
            error,
        ]);
    }
    record.table("condensation", &table)
}

/// The unknowns, and the time of each stage in the quickest of some runs.
fn by_stage(name: &str) -> Result<(usize, [f64; 6])> {
    let (problem, (sender, events)) = (problem(name), channel());
    let mut options = Options::default();
    options.progress = Some(Progress::new(move |stage| {
        _ = sender.send((stage, Instant::now()))
    }));
    let (start, mut least, mut unknowns) = (Instant::now(), [f64::INFINITY; 6], 0);
    while start.elapsed().as_secs_f64() < 1.0 {
        unknowns = solve(&problem, &options)?.unknowns();
        let (mut end, mut spent) = (Instant::now(), BTreeMap::new());
        for (stage, begun) in events.try_iter().collect::<Vec<_>>().into_iter().rev() {
            *spent.entry(stage).or_insert(0.0) += (end - begun).as_secs_f64();
            end = begun;
        }
        let seconds = STAGES.map(|stage| spent.get(&stage).copied().unwrap_or_default());
        if seconds.iter().sum::<f64>() < least.iter().sum() {
            least = seconds;
        }
    }
    Ok((unknowns, least))
}
