//! The time and peak memory of a whole process.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};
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
