//! The time and peak memory of a whole process.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use wait4::Wait4;

/// One finished run of a program.
pub struct Run {
    /// The exit status, unless a signal ended it.
    pub status: Option<i32>,
    pub output: String,
    pub seconds: f64,
    /// The most that was resident at once.
    pub megabytes: f64,
}

impl Run {
    /// The number at a JSON pointer into the output.
    pub fn number(&self, pointer: &str) -> Result<f64> {
        let result: Value = serde_json::from_str(&self.output)?;
        let value = result.pointer(pointer).and_then(Value::as_f64);
        value.with_context(|| format!("the result has no {pointer}"))
    }
}

/// Runs `command` to its end. What it writes to standard error is passed on.
pub fn measure(command: &mut Command) -> Result<Run> {
    let start = Instant::now();
    let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let mut child = child.with_context(|| format!("cannot run {command:?}"))?;
    let mut output = String::new();
    let read = child
        .stdout
        .take()
        .map(|mut pipe| pipe.read_to_string(&mut output));
    let usage = child.wait4()?;
    read.transpose()?;
    Ok(Run {
        status: usage.status.code(),
        output,
        seconds: start.elapsed().as_secs_f64(),
        megabytes: usage.rusage.maxrss as f64 / 1e6,
    })
}

/// The program `sgn`, set to solve a problem and print JSON.
pub fn solve_command(sgn: &Path, problem: &Path, tolerance: &str, threads: usize) -> Command {
    let mut command = Command::new(sgn);
    command.arg("solve").arg(problem);
    command.args([
        "--json",
        "--tolerance",
        tolerance,
        "--threads",
        &threads.to_string(),
    ]);
    command
}

/// Solves a problem with the program `sgn` until that has taken `seconds`, and keeps the quickest run.
pub fn quickest_solve(
    sgn: &Path,
    problem: &Path,
    tolerance: &str,
    threads: usize,
    seconds: f64,
) -> Result<Run> {
    let mut command = solve_command(sgn, problem, tolerance, threads);
    let mut best = measure(&mut command)?;
    ensure!(
        best.status == Some(0),
        "{} was not solved to the tolerance {tolerance}",
        problem.display()
    );
    let mut spent = best.seconds;
    while spent < seconds {
        let run = measure(&mut command)?;
        spent += run.seconds;
        if run.seconds < best.seconds {
            best = run;
        }
    }
    Ok(best)
}

/// Writes a problem file into `folder`, and gives its path.
pub fn write_problem(folder: &Path, name: &str, text: &str) -> Result<PathBuf> {
    let path = folder.join(name.replace(',', "").replace(' ', "-") + ".toml");
    std::fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(path)
}
