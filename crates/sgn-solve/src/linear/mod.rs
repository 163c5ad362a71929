//! The choice between a dense factorisation and the fast iteration.
//!
//! In: a system and right-hand sides. Out: the coarse unknowns.
//! May use: the folders up to `system`.

pub(crate) mod dense;
pub(crate) mod fast;

use ndarray::{ArrayViewMut2, ShapeBuilder};
use sgn_dense::Lu;

use crate::discretization::Discretization;
use crate::linear::fast::iteration::Iteration;
use crate::math::vector::length;
use crate::setup::checked_problem::CheckedProblem;
use crate::system::System;
use crate::system::constraints::constraint_count;
use crate::{Error, LinearSolver, Stage};

/// The most numbers in a dense matrix, or in the constraints of any, which then take 7.2 GB.
const MOST_ENTRIES: usize = 900_000_000;

/// The most unknowns of an iteration, which then takes about 20 GB.
const MOST_UNKNOWNS: usize = 6_000_000;

/// The size at which the two take equally long for one load case.
const CROSSOVER: f64 = 1000.0;

/// Up to this size a factorisation takes seconds, so it does whatever the iteration cannot.
const AFFORDABLE: usize = 8000;

/// Below this tolerance the iteration's rounding, a few times that of a factorisation, matters.
const CLOSEST_ITERATED: f64 = 1e-12;

/// No iteration gets its residual below this.
const LEAST_RESIDUAL: f64 = 1e-15;

/// The share of the tolerance that the residual may take.
const RESIDUAL_SHARE: f64 = 0.3;

/// The most unknowns that are refined. The residual costs their square, here a few seconds.
const MOST_REFINED: usize = 50_000;

/// One step of iterative refinement removes a relative residual of this size.
const REFINABLE: f64 = 1e-7;

/// Refuses a discretisation that would exhaust the memory of most machines.
pub(crate) fn check_size(
    checked: &CheckedProblem,
    discretization: &Discretization,
) -> Result<(), Error> {
    let constraints = constraint_count(checked);
    let size = discretization.unknowns() + constraints;
    let most = match checked.options.linear_solver {
        LinearSolver::Dense => MOST_ENTRIES.isqrt(),
        _ => MOST_UNKNOWNS,
    };
    let reason = if size > most {
        format!("it has {size} unknowns, and the linear solver takes {most}")
    } else if size.saturating_mul(2 * constraints) > MOST_ENTRIES {
        format!(
            "its holes need {constraints} constraints on all its {size} unknowns, as they do in the double-layer formulation"
        )
    } else {
        return Ok(());
    };
    Err(Error::TooLarge { reason })
}

/// A system that is ready for any right-hand side.
pub(crate) struct Solver<'a> {
    system: &'a System<'a>,
    checked: &'a CheckedProblem,
    method: Method<'a>,
}

enum Method<'a> {
    Dense(Lu),
    Fast(Box<Iteration<'a>>),
}

impl<'a> Solver<'a> {
    /// Also returns `B f` for each load case.
    pub fn new(
        system: &'a System,
        checked: &'a CheckedProblem,
    ) -> Result<(Self, Vec<Vec<f64>>), Error> {
        let (method, images) = if is_fast(system, checked) {
            let (iteration, images) = Iteration::new(system, checked)?;
            (Method::Fast(Box::new(iteration)), images)
        } else {
            let (matrix, images) = dense::assemble(system);
            checked.options.report(Stage::Factorise);
            (Method::Dense(Lu::new(matrix)), images)
        };
        Ok((
            Self {
                system,
                checked,
                method,
            },
            images,
        ))
    }

    pub fn system(&self) -> &'a System<'a> {
        self.system
    }

    /// Replaces `values` by the solution. Returns the relative residual that an iteration reached,
    /// and zero for a factorisation.
    pub fn solve(&mut self, values: &mut [f64]) -> f64 {
        let (options, right) = (&self.checked.options, values.to_vec());
        // The shorter a panel, the more exactly its stress needs the displacement.
        let chords = self
            .system
            .elements()
            .iter()
            .map(|element| length(element.patch.chord()));
        let shortest = chords.fold(f64::INFINITY, f64::min) / self.checked.region.size();
        let residual = self.solve_to(
            values,
            (options.tolerance * (10.0 * shortest).min(0.1)).max(LEAST_RESIDUAL),
        );
        let may_factorise =
            options.linear_solver == LinearSolver::Automatic && self.system.size() <= AFFORDABLE;
        let is_refinable = residual <= REFINABLE && self.can_refine();
        if residual <= RESIDUAL_SHARE * options.tolerance || is_refinable || !may_factorise {
            return residual;
        }
        self.method = Method::Dense(Lu::new(dense::assemble(self.system).0));
        values.copy_from_slice(&right);
        self.solve_to(values, 0.0)
    }

    /// Whether the system has an [accurate residual](System::residual), at a bearable cost.
    pub fn can_refine(&self) -> bool {
        let checked = self.checked;
        checked.options.formulation.has_physical_densities()
            && checked.options.is_adaptive()
            && !checked.region.is_exterior()
            && self.system.size() <= MOST_REFINED
    }

    /// Solves for a correction, and returns the share of it that may be wrong.
    pub fn solve_correction(&mut self, values: &mut [f64]) -> f64 {
        self.solve_to(values, 1e-4)
    }

    /// The same to about a tenth, for a solution of which only the size is needed.
    pub fn solve_roughly(&mut self, values: &mut [f64]) {
        if !matches!(&self.method, Method::Fast(iteration) if iteration.estimate(values)) {
            self.solve_to(values, 0.2);
        }
    }

    fn solve_to(&mut self, values: &mut [f64], tolerance: f64) -> f64 {
        match &mut self.method {
            Method::Dense(factors) => {
                let column = ArrayViewMut2::from_shape((values.len(), 1).f(), values);
                factors.solve_in_place(column.expect("a slice is a column"));
                0.0
            }
            Method::Fast(iteration) => iteration.solve(values, tolerance),
        }
    }
}

fn is_fast(system: &System, checked: &CheckedProblem) -> bool {
    // A factorisation costs the cube of the size once, and the iteration the size for each case.
    let repeats = 0.6 + 0.4 * system.known.len() as f64;
    match checked.options.linear_solver {
        LinearSolver::Dense => false,
        LinearSolver::Fast => true,
        // The plain rule across a corner can leave the matrix too ill-conditioned to iterate.
        LinearSolver::Automatic if checked.options.plain_across_corners => {
            system.size() > MOST_ENTRIES.isqrt()
        }
        LinearSolver::Automatic if system.size() > AFFORDABLE => true,
        LinearSolver::Automatic if checked.options.tolerance < CLOSEST_ITERATED => false,
        LinearSolver::Automatic => system.size() as f64 > CROSSOVER * repeats.sqrt(),
    }
}
