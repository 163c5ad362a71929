//! The `sgn` command: plane elastic stresses in parts with corners.

mod arguments;
mod examples;
mod files;
mod mesh;
mod pictures;
mod progress;
mod setup;
mod solve;
mod status;
mod theory;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};
use status::Status;

/// The system allocator hands each matrix back to the kernel, and a small solve then spends a third
/// of its time on page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let work = || run(&Arguments::parse().command).unwrap_or_else(|error| status::report(&error));
    status::guarded(work).into()
}

fn run(command: &Command) -> anyhow::Result<Status> {
    let print = |bytes: &[u8]| files::print(|out| out.write_all(bytes)).map(|()| Status::Done);
    match command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Mesh(arguments) => mesh::run(arguments),
        Command::Corner(arguments) => theory::corner(arguments),
        Command::Fredholm(arguments) => theory::fredholm(arguments),
        Command::Example(arguments) => examples::run(arguments),
        Command::Schema { .. } => print(sgn_io::SCHEMA.as_bytes()),
        Command::Completions { shell } => {
            // The generator panics if a write fails, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "sgn", &mut script);
            print(&script)
        }
    }
}
