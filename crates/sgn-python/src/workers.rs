//! Runs work on other threads, while the calling one releases the GIL and listens for Ctrl-C.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use sgn_solve::Cancellation;

use crate::errors::failure;

/// How often Python's signal handlers get to run.
const POLL: Duration = Duration::from_millis(50);

/// That of a main thread, on which the command reads and solves.
const STACK_BYTES: usize = 8 << 20;

/// The most threads to use, or `None` for one a core.
pub type Threads = Option<usize>;

struct Pool {
    process: u32,
    threads: Threads,
    pool: ThreadPool,
}

thread_local! {
    /// Each Python thread keeps a pool of its own, so that one with `threads=1` waits for no other.
    static KEPT: Cell<Option<Pool>> = const { Cell::new(None) };
}

impl Pool {
    fn take(threads: Threads) -> PyResult<Self> {
        let process = std::process::id();
        match KEPT.take() {
            // A fork has left its threads behind, perhaps with locks held.
            Some(kept) if kept.process != process => std::mem::forget(kept),
            Some(kept) if kept.threads == threads => return Ok(kept),
            _ => {}
        }
        let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
        let pool = builder.stack_size(STACK_BYTES).build().map_err(|error| {
            failure(format!("cannot start the threads; try threads=1: {error}"))
        })?;
        Ok(Self {
            process,
            threads,
            pool,
        })
    }
}

/// The result of `work`, with a panic as an exception.
///
/// An interrupt is raised at once. The work is then cancelled, and winds down on a pool that is not used again.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: Threads,
    work: impl FnOnce(&Cancellation) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let (pool, cancellation) = (Pool::take(threads)?, Cancellation::new());
    let (sender, receiver) = mpsc::channel();
    let handed = cancellation.clone();
    pool.pool.spawn(move || {
        // Nobody listens after an interrupt.
        let _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&handed))));
    });
    let waited = py.detach(move || {
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Timeout) => {
                    // An interpreter that is shutting down has no signals to hear.
                    Python::try_attach(|py| py.check_signals()).transpose()?;
                }
                Err(RecvTimeoutError::Disconnected) => return Err(failure("a thread was lost")),
            }
        }
    });
    let outcome = waited.inspect_err(|_| cancellation.cancel())?;
    KEPT.set(Some(pool));
    outcome.unwrap_or_else(|panic| {
        let cause = (panic.downcast_ref::<String>().map(String::as_str))
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or("unknown cause");
        Err(failure(format!(
            "internal fault: {cause}\n  help: this is a bug in sgn; please report it with the problem"
        )))
    })
}
