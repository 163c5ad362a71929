//! From the arguments that several commands share to a problem and the solver's options.

use std::path::Path;

use anyhow::{Context, Result};
use sgn_io::{ProblemFile, ReadOptions, limits};
use sgn_solve::{Error, Formulation, Options, Warning, WarningKind};

use crate::arguments::{self, Input, Method};
use crate::files::{self, tell};

/// Notes and warnings shown of one run. The JSON has them all.
const MOST_WARNINGS: usize = 20;

pub fn read_problem(input: &Input) -> Result<ProblemFile> {
    let (name, bytes) = files::read(&input.file, limits::PROBLEM_BYTES)?;
    let options = ReadOptions::new().folder(input.file.parent().unwrap_or(Path::new("")));
    let options = input
        .set
        .iter()
        .fold(options, |options, (name, value)| options.set(name, value));
    Ok(options.read(&name, &bytes)?)
}

/// The files that a problem was read from.
pub fn sources<'a>(input: &'a Input, file: &'a ProblemFile) -> impl Iterator<Item = &'a Path> {
    std::iter::once(&input.file)
        .chain(&file.drawings)
        .map(AsRef::as_ref)
}

/// Starts the threads. This one joins them, so that a small problem is not handed over and back.
pub fn start_threads(method: &Method) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(method.threads.map_or(0, usize::from));
    pool.use_current_thread()
        .build_global()
        .context("cannot start the threads; try --threads 1")
}

/// The first matrix product spends milliseconds finding out about the processor's caches, so another
/// thread makes one while the problem is read.
pub fn prepare_products() {
    rayon::spawn(|| {
        let matrix = sgn_dense::zeros(32, 32);
        std::hint::black_box(sgn_dense::multiply(matrix.view(), matrix.view()));
    });
}

pub fn options(method: &Method, file: &ProblemFile) -> Options {
    let mut options = method
        .tolerance
        .map_or_else(|| file.options(), Options::with_tolerance);
    options.formulation = match method.formulation {
        arguments::Formulation::Direct => Formulation::Direct,
        arguments::Formulation::DoubleLayer => Formulation::DoubleLayer,
        arguments::Formulation::SingleLayer => Formulation::SingleLayer,
    };
    options
}

/// A refusal is a fault of the problem file. A breakdown is not known to be one.
pub fn refusal(file: &ProblemFile, error: &Error) -> anyhow::Error {
    match error {
        Error::Breakdown { .. } => anyhow::anyhow!("{error}\n  help: {}", error.help()),
        _ => file.explain(error).into(),
    }
}

/// Shows what was skipped in the drawings. It comes before the solve, since it may explain a refusal.
pub fn tell_notes(file: &ProblemFile) {
    tell_some(
        file.notes
            .iter()
            .map(|note| format!("note: {note}"))
            .collect(),
    );
}

pub fn tell_warnings(warnings: &[Warning]) {
    let is_note = |warning: &&Warning| {
        matches!(
            warning.kind(),
            WarningKind::Geometry | WarningKind::RigidMotion | WarningKind::Rounding
        )
    };
    let (notes, warnings): (Vec<_>, Vec<_>) = warnings.iter().partition(is_note);
    tell_some(notes.iter().map(|note| format!("note: {note}")).collect());
    // Why the tolerance was missed is never among those left out.
    let (shortfalls, others): (Vec<_>, Vec<_>) = warnings
        .into_iter()
        .partition(|warning| warning.kind() == WarningKind::Tolerance);
    tell_some(
        shortfalls
            .iter()
            .chain(&others)
            .map(|warning| format!("warning: {warning}"))
            .collect(),
    );
}

fn tell_some(lines: Vec<String>) {
    for line in lines.iter().take(MOST_WARNINGS) {
        tell(line.replace(char::is_control, " "));
    }
    if lines.len() > MOST_WARNINGS {
        tell(format_args!(
            "... and {} more; --json lists them all",
            lines.len() - MOST_WARNINGS
        ));
    }
}
