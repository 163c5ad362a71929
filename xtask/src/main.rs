//! Project tasks: `cargo xtask`.

mod bench;
mod record;
mod reproduce;
mod survey;
mod table;
mod verify;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

/// Tasks for working on sgn.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Recompute the tables and figures of Xie and Lai's paper, and check them.
    Reproduce(reproduce::Arguments),
    /// Measure the errors against reference values and exact solutions.
    Verify(verify::Arguments),
    /// Check the promise and the fitted error bounds on many seeded problems.
    Survey(survey::Arguments),
    /// Measure time and memory, beside NGSolve if it is installed.
    Bench(bench::Arguments),
}

/// That of `sgn`, so that what is timed in here costs the same as there.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Reproduce(arguments) => reproduce::run(&arguments),
        Task::Verify(arguments) => verify::run(&arguments),
        Task::Survey(arguments) => survey::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// The root of the checkout.
fn project_root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}
