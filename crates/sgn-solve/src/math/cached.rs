//! A result that is computed when it is first asked for, also by parallel work.

use std::sync::OnceLock;

/// Fills a cell without holding its lock: a thread that waits for parallel work may take up a job
/// that asks for the same cell.
pub(crate) fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = compute();
        cell.get_or_init(|| value)
    })
}
