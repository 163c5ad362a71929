//! Stopping a solve from another thread.
//!
//! The long loops cannot fail otherwise, so a cancelled solve unwinds to its top, without a message.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Options};

/// A flag that stops the solves whose [`Options`] hold a clone of it, with [`Error::Cancelled`].
///
/// It is seen between stages, corners, panels and steps of the iteration, but not within a dense
/// factorisation. It also stops the [later solves](crate::Solution::later_failure) of a solution.
/// It needs unwinding: under `panic = "abort"`, a cancelled solve ends the process.
///
/// ```
/// use sgn_solve::{Cancellation, Error, Loop, Material, Options, Plane, Problem, Region, solve};
///
/// let disc = Region::bounded([Loop::circle([0.0, 0.0], 1.0)?])?;
/// let problem = Problem::new(disc, Material::from_young(1.0, 0.3, Plane::Stress)?);
/// let (mut options, cancellation) = (Options::default(), Cancellation::new());
/// options.cancellation = Some(cancellation.clone());
/// cancellation.cancel();
/// assert_eq!(solve(&problem, &options).unwrap_err(), Error::Cancelled);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets it, for good.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been set.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What a cancelled solve unwinds with.
struct Unwinding;

impl Options {
    /// Only for code that runs under [`cancellable`].
    pub(crate) fn stop_if_cancelled(&self) {
        if (self.cancellation.as_ref()).is_some_and(Cancellation::is_cancelled) {
            resume_unwind(Box::new(Unwinding));
        }
    }
}

/// The result of `work`, unless it was cancelled. A panic passes through.
pub(crate) fn cancellable<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Err(cause) if cause.is::<Unwinding>() => Err(Error::Cancelled),
        outcome => outcome.unwrap_or_else(|panic| resume_unwind(panic)),
    }
}
