//! The module `sgn_elastic._native`: the reader, the solver and the writers, called from Python.
//!
//! What users see is in `python/sgn_elastic`, and `_native.pyi` there states what is here.
#![cfg(feature = "extension")]

mod columns;
mod errors;
mod exponents;
mod picture;
mod problem;
mod sides;
mod solution;
mod workers;

use pyo3::prelude::*;

/// As in the command: with the system allocator, a small solve spends a third of its time on page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        exponents::corner_exponents,
        picture::Picture,
        problem::{Problem, example, read_file},
        solution::{Solution, solve},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `sgn` command, and gives its exit status.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| sgn_cli::run(arguments))
    }
}
