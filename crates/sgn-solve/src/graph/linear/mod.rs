//! Solves the coarse system: by factorisation, or by iteration with multipole sums.
//!
//! In: a grid and its condensed zones. Out: the unknowns of each load case.

pub(crate) mod multipole;
pub(crate) mod preconditioner;
pub(crate) mod system;

use sgn_dense::{Lu, add_product};

use crate::graph::linear::multipole::Multipole;
use crate::graph::linear::preconditioner::{MOST_DENSE, MOST_WHOLE, Preconditioner};
use crate::graph::linear::system::System;
use crate::linear::fast::gmres::{Limits, cycle};
use crate::math::blas::{add_multiple, from_columns, norm};
use crate::math::pseudo_random::pseudo_random;
use crate::math::vector::length;
use crate::{Error, LinearSolver, Stage};

/// Up to this size a factorisation is the surer way, where an iteration would have to go down to rounding.
const MOST_PREFERRED: usize = 5000;

/// The share of the tolerance that the residual may take. Its norm is a mean, and errors are local.
const RESIDUAL_SHARE: f64 = 0.01;

/// No iteration gets its residual below this.
const LEAST_RESIDUAL: f64 = 2e-15;

/// A solve to this accuracy is limited by rounding, of which a factorisation has less.
const AT_ROUNDING: f64 = 1e-14;

/// An iteration has stalled if it leaves this share of the tolerance.
const STALLED: f64 = 0.3;

const LIMITS: Limits = Limits {
    steps: 200,
    amplification: f64::INFINITY,
};

const MOST_CYCLES: usize = 8;

/// The unknowns of one load case.
#[derive(Debug)]
pub(crate) struct Solved {
    pub unknowns: Vec<f64>,
    /// The relative error that an iteration which stalled may have left.
    pub residual: f64,
    /// How many times the system magnifies noise in its rows.
    pub magnification: f64,
    /// The largest ratio of an error to its preconditioned residual that was met.
    pub amplification: f64,
}

/// What an iteration may start from, for each load case.
type Guess<'a> = &'a dyn Fn(usize) -> Option<Solved>;

/// Solves every load case, to the tolerance and to the relative `accuracy`.
pub(crate) fn solve(system: &System, accuracy: f64, guess: Guess) -> Result<Vec<Solved>, Error> {
    let (options, size) = (system.body.options(), system.size());
    options.report(Stage::Assemble);
    let solved = match options.linear_solver {
        LinearSolver::Dense if size > MOST_DENSE => {
            let reason =
                format!("it has {size} unknowns, and the linear solver takes {MOST_DENSE}");
            return Err(Error::TooLarge { reason });
        }
        LinearSolver::Dense => factorise(system),
        LinearSolver::Fast => iterate(system, goal(system, accuracy), guess)?,
        _ => quickest(system, accuracy, guess)?,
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

/// Iterates, unless the system is small for its number of load cases, or the iteration stalls.
fn quickest(system: &System, accuracy: f64, guess: Guess) -> Result<Vec<Solved>, Error> {
    let (size, tolerance) = (system.size(), system.body.options().tolerance);
    let is_small = size * size <= MOST_WHOLE * MOST_WHOLE * system.border.cases;
    let needs_rounding = goal(system, f64::INFINITY) <= LEAST_RESIDUAL || accuracy <= AT_ROUNDING;
    if size <= MOST_PREFERRED && (is_small || needs_rounding) {
        return Ok(factorise(system));
    }
    let solved = iterate(system, goal(system, accuracy), guess)?;
    let is_reached = |case: &Solved| case.residual <= STALLED * tolerance;
    Ok(if size > MOST_DENSE / 2 || solved.iter().all(is_reached) {
        solved
    } else {
        factorise(system)
    })
}

/// The relative residual that an iteration aims at. An error in the displacement of a short panel is a far
/// larger one in its stress.
fn goal(system: &System, accuracy: f64) -> f64 {
    let (options, elements) = (system.body.options(), system.grid.elements.iter());
    let shortest = elements
        .map(|element| length(element.patch.chord()))
        .fold(f64::INFINITY, f64::min);
    let of_stress = options.stress_tolerance() * shortest / system.body.region().size();
    let allowed = accuracy.min(options.tolerance).min(of_stress);
    (RESIDUAL_SHARE * allowed / contrast(system).sqrt()).max(LEAST_RESIDUAL)
}

/// How much the softest face may outweigh the stiffest in the unknowns.
fn contrast(system: &System) -> f64 {
    let [least, most] = system.body.moduli();
    most / least
}

/// The size of what `inverse` makes of noise, over that of the noise.
fn magnification(system: &System, inverse: impl FnOnce(Vec<f64>) -> Vec<f64>) -> f64 {
    let noise = Vec::from_iter((0..system.size()).map(pseudo_random));
    norm(&noise).recip() * norm(&inverse(noise))
}

fn factorise(system: &System) -> Vec<Solved> {
    let [matrix, loads] = system.assemble(&system.whole(), system.border.cases);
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
    let magnification = magnification(system, |noise| {
        let mut image = from_columns(noise, system.size());
        factors.solve_in_place(image.view_mut());
        image.into_raw_vec_and_offset().0
    });
    let case = |column: ndarray::ArrayView1<f64>| Solved {
        unknowns: column.to_vec(),
        residual: 0.0,
        magnification,
        amplification: 1.0,
    };
    unknowns.columns().into_iter().map(case).collect()
}

fn iterate(system: &System, goal: f64, guess: Guess) -> Result<Vec<Solved>, Error> {
    let options = system.body.options();
    options.report(Stage::Factorise);
    let preconditioner = Preconditioner::new(system)?;
    let preconditioned = |rows: Vec<f64>| preconditioner.solve(&rows);
    let of_preconditioner = magnification(system, preconditioned);
    // The system magnifies the error of the sums as it does any noise.
    let matrix = Multipole::new(system, (goal / of_preconditioner.max(10.0)).max(1e-16))?;
    options.report(Stage::Solve);
    let case = |case: usize| {
        // A good guess leaves too little residual in a soft mode for the iteration to find it again.
        let (mut unknowns, mut amplification) = guess(case).map_or_else(
            || (vec![0.0; system.size()], 1.0),
            |guess| (guess.unknowns, guess.amplification),
        );
        let mut residual = preconditioned(matrix.apply(&unknowns, Some(case)));
        let (mut left, mut size) = (norm(&residual), norm(&residual).max(norm(&unknowns)));
        for index in 0..MOST_CYCLES {
            // A cycle allows for the amplification that it meets. One more cannot get below rounding.
            let (least, aim) = match index {
                0 => (LEAST_RESIDUAL, goal),
                _ => (
                    LEAST_RESIDUAL * of_preconditioner.max(1.0),
                    goal / amplification,
                ),
            };
            if left <= (3.0 * goal / amplification).max(least) * size {
                break;
            }
            let step = cycle(
                |vector| preconditioned(matrix.apply(vector, None)),
                &residual,
                (aim.max(least) * size).min(0.1 * left),
                LIMITS,
            );
            add_multiple(&mut unknowns, -1.0, &step.correction);
            amplification = amplification.max(step.amplification);
            residual = preconditioned(matrix.apply(&unknowns, Some(case)));
            let before = std::mem::replace(&mut left, norm(&residual));
            size = norm(&unknowns);
            if left.is_nan() || left > 0.3 * before {
                break;
            }
        }
        Solved {
            unknowns,
            residual: if left == 0.0 { 0.0 } else { left / size },
            magnification: of_preconditioner * amplification,
            amplification,
        }
    };
    Ok((0..system.border.cases).map(case).collect())
}
