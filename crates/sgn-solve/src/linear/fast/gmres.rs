//! GMRES (Saad and Schultz, 1986), with the preconditioner on the left.
//!
//! On the left, a good preconditioner turns the residual into an estimate of the error, which
//! the plain residual of a slender body understates by many digits.

use rayon::prelude::*;

use crate::math::blas::{add_multiple, dot, norm};
use crate::nystrom::fmm_kernel::CHUNK;

/// When a cycle gives up.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub steps: usize,
    pub amplification: f64,
}

/// The result of one cycle.
pub(crate) struct Cycle {
    pub correction: Vec<f64>,
    /// Whether the recurrence reached the goal. Rounding may keep the true residual above it.
    pub converged: bool,
    /// The largest ratio of an error to its residual that the cycle met, and at least one.
    pub amplification: f64,
}

/// Solves `apply(correction) = residual` until what is left has norm `goal`.
pub(crate) fn cycle(
    apply: impl Fn(&[f64]) -> Vec<f64>,
    residual: &[f64],
    goal: f64,
    limits: Limits,
) -> Cycle {
    let mut next = residual.to_vec();
    let mut length = norm(&next);
    let mut basis: Vec<Vec<f64>> = Vec::new();
    // The Hessenberg matrix by columns and the right-hand side, both after the rotations.
    let mut triangle: Vec<Vec<f64>> = Vec::new();
    let mut rotations: Vec<(f64, f64)> = Vec::new();
    let (mut projected, mut left) = (Vec::new(), length);
    let mut amplification = 1.0_f64;
    let is_done = |left: f64, amplification: f64| left.abs() * amplification <= goal;
    while !is_done(left, amplification)
        && basis.len() < limits.steps
        && amplification <= limits.amplification
    {
        next.iter_mut().for_each(|x| *x /= length);
        let image = apply(&next);
        basis.push(std::mem::replace(&mut next, image));
        // Classical Gram–Schmidt is parallel, and stable when done twice.
        let mut column = project_out(&basis, &mut next);
        add_multiple(&mut column, 1.0, &project_out(&basis, &mut next));
        length = norm(&next);
        for (row, &(cos, sin)) in rotations.iter().enumerate() {
            let (upper, lower) = (column[row], column[row + 1]);
            (column[row], column[row + 1]) = (cos * upper + sin * lower, cos * lower - sin * upper);
        }
        let last = rotations.len();
        let pivot = column[last].hypot(length);
        if !pivot.is_normal() {
            break;
        }
        let (cos, sin) = (column[last] / pivot, length / pivot);
        column[last] = pivot;
        rotations.push((cos, sin));
        triangle.push(column);
        projected.push(cos * left);
        left *= -sin;
        let mut unit = vec![0.0; triangle.len()];
        unit[last] = 1.0;
        amplification = amplification.max(norm(&back_substitute(&triangle, unit)));
    }

    let mut correction = vec![0.0; residual.len()];
    add_combination(
        &mut correction,
        1.0,
        &back_substitute(&triangle, projected),
        &basis,
    );
    Cycle {
        correction,
        converged: is_done(left, amplification),
        amplification,
    }
}

fn back_substitute(triangle: &[Vec<f64>], mut values: Vec<f64>) -> Vec<f64> {
    for (step, column) in triangle.iter().enumerate().rev() {
        values[step] /= column[step];
        let value = values[step];
        add_multiple(&mut values[..step], -value, column);
    }
    values
}

/// Removes from `x` its components along an orthonormal basis, and returns them.
fn project_out(basis: &[Vec<f64>], x: &mut [f64]) -> Vec<f64> {
    let shares = x.par_chunks(CHUNK).enumerate().map(|(index, chunk)| {
        let share = |vector: &Vec<f64>| dot(chunk, &vector[index * CHUNK..][..chunk.len()]);
        basis.iter().map(share).collect::<Vec<_>>()
    });
    let mut components = vec![0.0; basis.len()];
    for share in shares.collect::<Vec<_>>() {
        add_multiple(&mut components, 1.0, &share);
    }
    add_combination(x, -1.0, &components, basis);
    components
}

fn add_combination(x: &mut [f64], sign: f64, factors: &[f64], basis: &[Vec<f64>]) {
    x.par_chunks_mut(CHUNK)
        .enumerate()
        .for_each(|(index, chunk)| {
            for (factor, vector) in factors.iter().zip(basis) {
                add_multiple(chunk, sign * factor, &vector[index * CHUNK..]);
            }
        });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(steps: usize) -> Limits {
        Limits {
            steps,
            amplification: f64::INFINITY,
        }
    }

    #[test]
    fn a_matrix_with_four_eigenvalues_takes_four_steps() {
        let eigenvalue = |row: usize| [1.0, -2.0, 0.01, 5.0][row % 4];
        let apply = |x: &[f64]| (0..x.len()).map(|row| eigenvalue(row) * x[row]).collect();
        let exact: Vec<f64> = (0..10_000).map(|row| f64::from(row).sin()).collect();
        let right: Vec<f64> = apply(&exact);
        let mut result = cycle(apply, &right, 1e-8, steps(4));
        assert!(result.converged);
        assert!((50.0..=100.1).contains(&result.amplification));
        add_multiple(&mut result.correction, -1.0, &exact);
        assert!(norm(&result.correction) < 1e-9);
    }

    #[test]
    fn a_cyclic_shift_stalls_and_says_so() {
        let shift = |x: &[f64]| [&x[1..], &x[..1]].concat();
        let mut right = vec![0.0; 30];
        right[0] = 1.0;
        assert!(!cycle(shift, &right, 1e-3, steps(29)).converged);
        assert!(cycle(shift, &right, 1e-3, steps(30)).converged);
        assert!(!cycle(|x| vec![0.0; x.len()], &right, 1e-3, steps(30)).converged);
    }
}
