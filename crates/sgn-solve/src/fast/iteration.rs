//! Solves with the exact matrix, sharpening the approximate inverse whenever it proves too blunt.

use sgn_fmm::Plan;

use super::clusters::Clusters;
use super::factors::Inverse;
use super::gmres::{Limits, cycle, norm};
use super::matrix::Matrix;
use crate::scales::add_multiple;

/// The tolerances of the approximate inverse, in the order in which they are tried. The first
/// serves compact bodies. Slender ones need the others, and have small skeletons even then.
const COMPRESSIONS: [f64; 4] = [1e-2, 2e-5, 1e-8, 1e-12];

/// What a cycle may take before a sharper inverse is the better buy, and with the sharpest.
const HASTY: Limits = Limits { steps: 30, amplification: 30.0 };
const PATIENT: Limits = Limits { steps: 60, amplification: f64::INFINITY };

/// The most cycles with one inverse.
const MAX_CYCLES: usize = 6;

/// A soft mode that the inverse has missed hardly shows in the residual. Going this far, whatever
/// the tolerance, brings it to light.
const LOOSEST: f64 = 1e-10;

/// A solution, and how far the iteration got.
pub(super) struct Iterate {
    pub values: Vec<f64>,
    /// The largest preconditioned residual over the largest value: about the relative error.
    pub residual: f64,
    pub iterations: usize,
}

/// An matrix with its approximate inverse, for any number of right-hand sides.
pub(super) struct Iteration {
    matrix: Matrix,
    plan: Plan,
    clusters: Clusters,
    inverse: Inverse,
    /// The index of the inverse's tolerance in [`COMPRESSIONS`].
    sharpness: usize,
}

impl Iteration {
    pub fn new(matrix: Matrix, plan: Plan) -> Self {
        let clusters = Clusters::new(&matrix);
        let inverse = Inverse::new(&matrix, &clusters, super::skeletons::knob("TOL", COMPRESSIONS[0]));
        Self { matrix, plan, clusters, inverse, sharpness: 0 }
    }

    /// Iterates until the residual is within `tolerance`, or falls no further.
    pub fn solve(&mut self, right: &[f64], tolerance: f64) -> Iterate {
        let mut iterate = Iterate { values: vec![0.0; right.len()], residual: 0.0, iterations: 0 };
        while !self.refine(right, tolerance.min(LOOSEST), &mut iterate) && !self.is_sharpest() {
            self.sharpness += 1;
            self.inverse = Inverse::new(&self.matrix, &self.clusters, COMPRESSIONS[self.sharpness]);
        }
        iterate
    }

    fn is_sharpest(&self) -> bool {
        self.sharpness + 1 == COMPRESSIONS.len()
    }

    /// Restarted GMRES from zero. False if it was the inverse, not rounding, that stopped it short.
    fn refine(&self, right: &[f64], tolerance: f64, iterate: &mut Iterate) -> bool {
        let limits = if self.is_sharpest() { PATIENT } else { HASTY };
        let apply = |x: &[f64]| self.inverse.apply(&self.matrix.apply(&self.plan, x));
        iterate.values.fill(0.0);
        iterate.residual = if largest(right) == 0.0 { 0.0 } else { 1.0 };
        let mut residual = self.inverse.apply(right);
        let (mut size, mut amplification) = (norm(&residual), 1.0_f64);
        for _ in 0..MAX_CYCLES {
            if iterate.residual <= tolerance {
                break;
            }
            let goal = 0.2 * tolerance.max(f64::EPSILON) * size;
            let step = cycle(apply, &residual, goal.min(0.1 * norm(&residual)), limits);
            iterate.iterations += step.iterations;
            eprintln!("DBG cycle {} amp {:.1} {:.3}", step.iterations, step.amplification, super::skeletons::cpu());
            if !(step.converged || self.is_sharpest()) {
                return false;
            }
            add_multiple(&mut iterate.values, 1.0, &step.correction);
            let mut missed = right.to_vec();
            add_multiple(&mut missed, -1.0, &self.matrix.apply(&self.plan, &iterate.values));
            residual = self.inverse.apply(&missed);
            size = norm(&iterate.values);
            amplification = amplification.max(step.amplification);
            let before = iterate.residual;
            let after = amplification * largest(&residual) / largest(&iterate.values);
            iterate.residual = if (after + size).is_nan() { f64::INFINITY } else { after };
            eprintln!("DBG residual {after:e}");
            if iterate.residual > 0.25 * before {
                break;
            }
        }
        iterate.residual.is_finite()
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}
