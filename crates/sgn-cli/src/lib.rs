//! The `sgn` command as a function, for the programs that ship it.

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

use std::ffi::OsString;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};
use status::Status;

/// Runs the command and gives its exit status. The first of the `arguments` is the program's name.
///
/// It starts the global thread pool and sets the panic hook, so it is for one call in a process.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let work = || match Arguments::try_parse_from(arguments) {
        Ok(arguments) => {
            dispatch(&arguments.command).unwrap_or_else(|error| status::report(&error))
        }
        // Help and the version come this way too. A reader that has stopped listening is no error.
        Err(message) => {
            let _ = message.print();
            if message.use_stderr() {
                Status::BadInput
            } else {
                Status::Done
            }
        }
    };
    status::guarded(work) as u8
}

/// The text of the built-in problem that `sgn example NAME` prints, or a message that lists them.
pub fn example(name: &str) -> Result<&'static str, String> {
    examples::find(name).map_err(|error| error.to_string())
}

fn dispatch(command: &Command) -> anyhow::Result<Status> {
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
