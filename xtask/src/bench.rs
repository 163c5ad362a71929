//! `cargo xtask bench`: our speed beside the peer's, and where the time goes.

mod cracked;
mod filleted;
mod junctions;
mod kernels;
mod large;
mod loads;
mod peer;
mod plates;
mod process;
mod python;
mod stages;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::project_root;
use crate::record::Record;

/// A group of measurements.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Part {
    /// The kernels and the LU, against the machine's peak.
    Kernels,
    /// Each stage of a solve, and condensation against the full mesh.
    Stages,
    /// The small problems beside NGSolve, and a million points.
    Small,
    /// The perforated plates beside NGSolve, which takes minutes and 10 GB.
    Perforated,
    /// Growth with size, and the gain from a second thread.
    Large,
    /// Parts with many fillets, against motor-plate.
    Filleted,
    /// Cracks and bonded materials, against lug and beside NGSolve.
    Junctions,
    /// 4096 cracks and holes, against 400.
    Cracked,
    /// 10,000 holes, which takes minutes and up to 16 GB, and runs only if it is named.
    Huge,
    /// The package `sgn-elastic` beside the same calls from Rust.
    Python,
    /// Each kind of load and support, against tractions on the same part.
    Loads,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// What to measure; by default, everything but `huge`.
    parts: Vec<Part>,
    /// Rewrite the tables and the figure of docs/benchmarks.md.
    #[arg(long)]
    docs: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = project_root().join("target/bench");
    let mut record = Record::new(&folder, arguments.docs.then_some("benchmarks"))?;
    let wants = |part: Part| arguments.parts.is_empty() || arguments.parts.contains(&part);
    // A child's peak memory starts from this process's, so work done in here comes last.
    if wants(Part::Perforated) {
        peer::perforated(&mut record, &build()?, &folder)?;
    }
    if wants(Part::Large) {
        large::run(&mut record, &build()?, &folder)?;
    }
    if arguments.parts.contains(&Part::Huge) {
        large::run_huge(&mut record, &build()?, &folder)?;
    }
    if wants(Part::Junctions) {
        junctions::run(&mut record, &build()?, &folder)?;
    }
    if wants(Part::Filleted) {
        filleted::run(&mut record, &build()?, &folder)?;
    }
    if wants(Part::Small) {
        peer::small(&mut record, &build()?, &folder)?;
    }
    if wants(Part::Cracked) {
        cracked::run(&mut record, &build()?, &folder)?;
    }
    if wants(Part::Python) {
        python::run(&record)?;
    }
    if wants(Part::Stages) {
        stages::run(&record)?;
    }
    if wants(Part::Loads) {
        loads::run(&mut record)?;
    }
    if wants(Part::Kernels) {
        kernels::run(&record)?;
    }
    record.finish()
}

/// Builds the program as a user would, and finds it beside this one.
fn build() -> Result<PathBuf> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    let status = cargo
        .args(["build", "--quiet", "--release", "--package", "sgn-cli"])
        .current_dir(project_root())
        .status();
    ensure!(
        status.context("cannot run cargo")?.success(),
        "sgn did not build"
    );
    let target = std::env::current_exe()?
        .ancestors()
        .nth(2)
        .context("this program is not in a target folder")?
        .to_owned();
    Ok(target.join(format!("release/sgn{}", std::env::consts::EXE_SUFFIX)))
}

/// The least time that `work` takes, in seconds, over as many runs as fit in a quarter of a second.
fn quickest<T>(mut work: impl FnMut() -> T) -> f64 {
    let (mut least, mut spent, mut runs) = (f64::INFINITY, 0.0, 0);
    while spent < 0.25 || runs < 3 {
        let start = std::time::Instant::now();
        std::hint::black_box(work());
        let seconds = start.elapsed().as_secs_f64();
        (least, spent, runs) = (least.min(seconds), spent + seconds, runs + 1);
    }
    least
}
