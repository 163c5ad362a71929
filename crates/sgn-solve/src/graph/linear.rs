//! Solves the coarse system: by factorisation, or by iteration with multipole sums.

use sgn_dense::{Lu, add_product};

use crate::graph::multipole::Multipole;
use crate::graph::preconditioner::{MOST_DENSE, MOST_WHOLE, Preconditioner, components};
use crate::graph::system::{Selection, System};
use crate::linear::fast::gmres::{Limits, cycle};
use crate::math::blas::{add_multiple, norm};
use crate::{Error, LinearSolver, Stage};

/// Up to this size a factorisation is quicker than any iteration.
const CROSSOVER: usize = 2500;

/// The share of the tolerance that the residual may take. Its norm is a mean, and errors are local.
const RESIDUAL_SHARE: f64 = 0.01;

/// No iteration gets its residual below this.
const LEAST_RESIDUAL: f64 = 2e-15;

const LIMITS: Limits = Limits {
    steps: 200,
    amplification: f64::INFINITY,
};

const MOST_CYCLES: usize = 8;

/// The unknowns of one load case.
pub(crate) struct Solved {
    pub unknowns: Vec<f64>,
    /// The relative error that an iteration which stalled may have left.
    pub residual: f64,
}

/// What an iteration may start from, for each load case.
type Guess<'a> = &'a dyn Fn(usize) -> Option<Vec<f64>>;

/// Solves every load case.
pub(crate) fn solve(system: &System, guess: Guess) -> Result<Vec<Solved>, Error> {
    let (options, size) = (system.body.options(), system.size());
    options.report(Stage::Assemble);
    let solved = match options.linear_solver {
        LinearSolver::Dense if size > MOST_DENSE => {
            let reason =
                format!("it has {size} unknowns, and the linear solver takes {MOST_DENSE}");
            return Err(Error::TooLarge { reason });
        }
        LinearSolver::Dense => factorise(system),
        LinearSolver::Fast => iterate(system, &components(system), guess)?,
        _ if size <= CROSSOVER => factorise(system),
        _ => quickest(system, guess)?,
    };
    if !solved
        .iter()
        .flat_map(|case| &case.unknowns)
        .all(|value| value.is_finite())
    {
        let reason = "the equations are singular".into();
        return Err(Error::Breakdown { reason });
    }
    Ok(solved)
}

/// Iterates, unless the preconditioner would be most of a factorisation, or the iteration stalls.
fn quickest(system: &System, guess: Guess) -> Result<Vec<Solved>, Error> {
    let (selections, size) = (components(system), system.size());
    let sizes = selections
        .iter()
        .map(|selection| system.indices(selection).len());
    if sizes
        .max()
        .is_some_and(|largest| largest <= MOST_WHOLE && 4 * largest > 3 * size)
    {
        return Ok(factorise(system));
    }
    let solved = iterate(system, &selections, guess)?;
    let is_reached = |case: &Solved| case.residual <= 0.3 * system.body.options().tolerance;
    Ok(if size > MOST_DENSE / 2 || solved.iter().all(is_reached) {
        solved
    } else {
        factorise(system)
    })
}

/// How much the softest face may outweigh the stiffest in the unknowns.
fn contrast(system: &System) -> f64 {
    let [least, most] = system.body.moduli();
    most / least
}

fn factorise(system: &System) -> Vec<Solved> {
    let whole = Selection {
        panels: (0..system.grid.elements.len()).collect(),
        extras: (0..system.rows.len()).collect(),
    };
    let [matrix, loads] = system.assemble(&whole, system.border.cases);
    system.body.options().report(Stage::Factorise);
    // Pivoting mixes the small rows of a stiff face with large ones, which one correction undoes. It is
    // made where that rounding comes near the tolerance.
    let kept = (contrast(system) * 1e-11 > system.body.options().tolerance).then(|| matrix.clone());
    let (factors, mut unknowns) = (Lu::new(matrix), -&loads);
    system.body.options().report(Stage::Solve);
    factors.solve_in_place(unknowns.view_mut());
    if let Some(matrix) = kept {
        let mut residual = loads;
        add_product(residual.view_mut(), 1.0, matrix.view(), unknowns.view());
        factors.solve_in_place(residual.view_mut());
        unknowns -= &residual;
    }
    let case = |column: ndarray::ArrayView1<f64>| Solved {
        unknowns: column.to_vec(),
        residual: 0.0,
    };
    unknowns.columns().into_iter().map(case).collect()
}

fn iterate(system: &System, selections: &[Selection], guess: Guess) -> Result<Vec<Solved>, Error> {
    let options = system.body.options();
    let goal = (RESIDUAL_SHARE * options.tolerance / contrast(system).sqrt()).max(LEAST_RESIDUAL);
    let matrix = Multipole::new(system, (0.1 * goal).max(1e-16))?;
    options.report(Stage::Factorise);
    let preconditioner = Preconditioner::new(system, selections)?;
    let preconditioned = |rows: Vec<f64>| preconditioner.solve(&rows);
    options.report(Stage::Solve);
    let case = |case: usize| {
        let mut unknowns = guess(case).unwrap_or_else(|| vec![0.0; system.size()]);
        let mut residual = preconditioned(matrix.apply(&unknowns, Some(case)));
        let (mut left, mut size) = (norm(&residual), norm(&residual).max(norm(&unknowns)));
        for _ in 0..MOST_CYCLES {
            if left <= 3.0 * goal * size {
                break;
            }
            let step = cycle(
                |vector| preconditioned(matrix.apply(vector, None)),
                &residual,
                goal * size,
                LIMITS,
            );
            add_multiple(&mut unknowns, -1.0, &step.correction);
            residual = preconditioned(matrix.apply(&unknowns, Some(case)));
            let before = std::mem::replace(&mut left, norm(&residual));
            size = norm(&unknowns);
            if left > 0.3 * before {
                break;
            }
        }
        Solved {
            unknowns,
            residual: if left > 0.0 { left / size } else { 0.0 },
        }
    };
    Ok((0..system.border.cases).map(case).collect())
}
