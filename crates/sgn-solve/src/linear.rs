//! The choice between a dense factorisation and the fast iteration.

use ndarray::{ArrayViewMut2, ShapeBuilder};
use sgn_dense::Lu;

use crate::system::System;
use crate::{Error, Options, Stage, dense};

/// The most unknowns of a dense matrix, which then takes 7.2 GB.
const MOST_DENSE: usize = 30_000;

/// A system that is ready for any right-hand side.
pub(crate) enum Solver {
    Dense(Lu),
}

impl Solver {
    /// Also returns `B f` for each load case.
    pub fn new(system: &System, options: &Options) -> Result<(Self, Vec<Vec<f64>>), Error> {
        if system.size() > MOST_DENSE {
            let reason = format!(
                "it has {} unknowns, and a dense matrix may have {MOST_DENSE}",
                system.size()
            );
            return Err(Error::TooLarge { reason });
        }
        options.report(Stage::Assemble);
        let (matrix, images) = dense::assemble(system);
        options.report(Stage::Factorise);
        Ok((Self::Dense(Lu::new(matrix)), images))
    }

    /// Replaces `right` by the solution, to about the relative `tolerance`. Returns the relative
    /// residual that an iteration reached, and zero for a factorisation.
    pub fn solve(&mut self, right: &mut [f64], _tolerance: f64) -> f64 {
        let Self::Dense(factors) = self;
        factors.solve_in_place(
            ArrayViewMut2::from_shape((right.len(), 1).f(), right).expect("a slice is a column"),
        );
        0.0
    }
}
