//! Work that is done apart from the caller's threads.

use crate::Error;

/// Works on new threads, which take up none of the caller's jobs, so that those can wait for it.
pub(crate) fn apart<T: Send>(
    threads: usize,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| Error::Breakdown {
        reason: error.to_string(),
    })?;
    std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join())
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
