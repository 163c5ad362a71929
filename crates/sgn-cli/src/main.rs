//! The `sgn` command: plane elastic stresses in parts with corners.

use std::process::ExitCode;

/// The system allocator hands each matrix back to the kernel, and a small solve then spends a third
/// of its time on page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    sgn_cli::run(std::env::args_os().collect()).into()
}
