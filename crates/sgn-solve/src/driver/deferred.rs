//! A solve that is made when a result first needs it, on the caller's pool.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::api::threads::apart;
use crate::driver::one_face::OneFace;
use crate::driver::solve::solve_one_face;
use crate::{Error, Options, Problem};

/// Whether a caller may start a solve. Parallel work goes without, and notes that it needed one.
pub(crate) struct Permit {
    may_solve: bool,
    was_refused: Cell<bool>,
}

impl Permit {
    pub fn new(may_solve: bool) -> Self {
        Self {
            may_solve,
            was_refused: Cell::new(false),
        }
    }

    pub fn was_refused(&self) -> bool {
        self.was_refused.get()
    }
}

type Outcome = Result<Box<OneFace>, Error>;

#[derive(Default)]
pub(crate) struct Deferred {
    outcome: OnceLock<Outcome>,
    is_started: AtomicBool,
}

impl Deferred {
    /// `None` if the solve failed, or is not permitted. Every call must give the same problem and options.
    pub fn get(&self, problem: &Problem, options: &Options, permit: &Permit) -> Option<&OneFace> {
        let outcome = match self.outcome.get() {
            Some(outcome) => outcome,
            None if !permit.may_solve => {
                permit.was_refused.set(true);
                return None;
            }
            // A second caller cannot wait for the first, whose work may lie lower on its own stack.
            None if self.is_started.swap(true, Ordering::Relaxed) => {
                self.outcome.get_or_init(|| solve_apart(problem, options))
            }
            None => {
                let outcome = solve_one_face(problem, options).map(Box::new);
                self.outcome.get_or_init(|| outcome)
            }
        };
        outcome.as_deref().ok()
    }

    /// Why it failed, if it was made and did.
    pub fn failure(&self) -> Option<&Error> {
        self.outcome.get()?.as_ref().err()
    }
}

fn solve_apart(problem: &Problem, options: &Options) -> Outcome {
    apart(1, || solve_one_face(problem, options)).map(Box::new)
}
