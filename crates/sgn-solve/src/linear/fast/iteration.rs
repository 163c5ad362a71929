//! Solves with the exact matrix, with a more accurate approximate inverse whenever it converges too slowly.

use crate::linear::fast::assembly::{Plans, assemble};
use crate::linear::fast::clusters::Clusters;
use crate::linear::fast::gmres::{Limits, cycle};
use crate::linear::fast::matrix::Matrix;
use crate::linear::fast::preconditioner::Inverse;
use crate::math::blas::{add_multiple, norm};
use crate::nystrom::formulation::{Quantity, UNKNOWN};
use crate::setup::checked_problem::CheckedProblem;
use crate::system::System;
use crate::{Error, Stage};

/// The tolerances of the approximate inverse, in the order in which they are tried. The first
/// serves compact bodies. Slender ones need the others, and have small skeletons even then.
const COMPRESSIONS: [f64; 4] = [2e-3, 1e-5, 1e-8, 1e-12];

/// The limits of a cycle before a more accurate inverse is cheaper, and with the most accurate.
const HASTY: Limits = Limits {
    steps: 30,
    amplification: 30.0,
};
const PATIENT: Limits = Limits {
    steps: 60,
    amplification: f64::INFINITY,
};

/// The most cycles with one inverse.
const MOST_CYCLES: usize = 6;

/// About the relative error that the rough sums leave in the solution for which they are used.
const ROUGH_ERROR: f64 = 1e-7;

/// If a cycle with them leaves more than this share of the true residual, the rough sums are given up.
const ROUGH_SHORTFALL: f64 = 1e-3;

/// The share of the tolerance that their error may take. It jumps within panels, so the stress magnifies it.
const ROUGH_SHARE: f64 = 0.003;

/// A soft mode that the inverse has missed hardly shows in the residual. Iterating this far once,
/// whatever the tolerance, reveals it. Stopping sooner also leaves noise that refinement takes for error.
const SEARCHING: f64 = 1e-10;

/// An inverse that has amplified no residual by more than this gives the size of a solution by itself.
const FAITHFUL: f64 = 1.25;

/// One whose own solution errs by no more than this improves any solution, without GMRES.
const CONTRACTING: f64 = 0.1;

/// A matrix with its approximate inverse, for any number of right-hand sides.
pub(crate) struct Iteration<'a> {
    matrix: Matrix<'a>,
    plans: Plans,
    clusters: Clusters,
    inverse: Inverse,
    effects: Vec<f64>,
    /// The index of the inverse's tolerance in [`COMPRESSIONS`].
    sharpness: usize,
    /// Whether steps use the rough sums, as they do until those hold the iteration up.
    is_rough: bool,
    /// The largest ratio of an error to its residual, once a solve has measured it.
    amplification: Option<f64>,
}

impl<'a> Iteration<'a> {
    /// Also returns `B f` for each load case.
    pub fn new(
        system: &'a System,
        checked: &'a CheckedProblem,
    ) -> Result<(Self, Vec<Vec<f64>>), Error> {
        let (matrix, plans, images) = assemble(system, checked)?;
        checked.options.report(Stage::Factorise);
        let clusters = Clusters::new(&matrix);
        let inverse = Inverse::new(&matrix, &clusters, COMPRESSIONS[0]);
        Ok((
            Self {
                matrix,
                plans,
                clusters,
                inverse,
                effects: effects(system),
                sharpness: 0,
                is_rough: true,
                amplification: None,
            },
            images,
        ))
    }

    /// Replaces `values` by the solution, iterating until the residual is within `tolerance` or
    /// falls no further. Returns that residual, which is about the relative error.
    pub fn solve(&mut self, values: &mut [f64], tolerance: f64) -> f64 {
        if values.iter().all(|&value| value == 0.0) {
            return 0.0;
        }
        let right = values.to_vec();
        loop {
            let is_sharpest = self.sharpness + 1 == COMPRESSIONS.len();
            match self.refine(&right, tolerance, is_sharpest, values) {
                Some(residual) => return residual,
                None if is_sharpest => return f64::INFINITY,
                None => self.sharpness += 1,
            }
            self.inverse = Inverse::new(&self.matrix, &self.clusters, COMPRESSIONS[self.sharpness]);
            (self.amplification, self.is_rough) = (None, false);
        }
    }

    /// Replaces `values` by the solution if the inverse alone gives about its size, and says whether.
    pub fn estimate(&self, values: &mut [f64]) -> bool {
        let is_faithful = self.amplification.is_some_and(|most| most <= FAITHFUL);
        if is_faithful {
            values.copy_from_slice(&self.inverse.apply(values));
        }
        is_faithful
    }

    /// Restarted GMRES. `None` if it was the inverse, not rounding, that stopped it short.
    fn refine(
        &mut self,
        right: &[f64],
        tolerance: f64,
        is_patient: bool,
        values: &mut [f64],
    ) -> Option<f64> {
        let limits = if is_patient { PATIENT } else { HASTY };
        let tolerance = if self.amplification.is_some() {
            tolerance
        } else {
            tolerance.min(SEARCHING)
        };
        values.copy_from_slice(&self.inverse.apply(right));
        let (mut amplification, mut before) = (self.amplification.unwrap_or(1.0), f64::INFINITY);
        let (mut cycles, mut expected, mut contraction) = (0, f64::INFINITY, 1.0);
        loop {
            // The first residual is far above the error of the rough sums, and only starts a cycle.
            let is_first = before.is_infinite();
            let mut missed = right.to_vec();
            add_multiple(
                &mut missed,
                -1.0,
                &self.product(values, self.is_rough && is_first),
            );
            let residual = self.inverse.apply(&missed);
            if !(norm(values) + norm(&residual)).is_finite() {
                return None;
            }
            // A body that is held all round has no displacement among its unknowns.
            let scale = largest(values).max(largest(right));
            let error = amplification * largest(&residual) / scale;
            if is_first {
                contraction = error;
            }
            // The last residual is itself a step, at no cost, if the inverse alone gains digits.
            let is_contracting = amplification <= FAITHFUL && contraction <= CONTRACTING;
            let left = ROUGH_ERROR * before * if is_contracting { contraction } else { 1.0 };
            let is_known =
                !self.is_rough || tolerance >= ROUGH_SHORTFALL || left <= ROUGH_SHARE * tolerance;
            if (error <= tolerance && is_known)
                || (cycles > 1 && error > 0.25 * before)
                || cycles == MOST_CYCLES
            {
                self.amplification = Some(amplification);
                if is_contracting && self.is_rough && !is_first {
                    add_multiple(values, 1.0, &residual);
                }
                let effects = residual.iter().zip(&self.effects);
                let effects: Vec<f64> = effects.map(|(value, effect)| value * effect).collect();
                return Some((amplification * largest(&effects)).max(largest(&missed)) / scale);
            }
            self.is_rough &= error <= expected;
            // The norm that GMRES reduces is not the largest entry, so it aims lower.
            let mut reduction = (0.2 * tolerance.max(f64::EPSILON) / error).min(0.1);
            if self.is_rough {
                // They have summed the whole solution, or else will sum only its error.
                let least = ROUGH_ERROR / if is_first { error } else { 1.0 };
                reduction = reduction.max(least.min(0.1));
                expected = error * (5.0 * reduction).max(ROUGH_SHORTFALL);
            }
            let apply = |x: &[f64]| self.inverse.apply(&self.product(x, self.is_rough));
            let step = cycle(apply, &residual, reduction * norm(&residual), limits);
            if !(step.converged || is_patient) {
                return None;
            }
            add_multiple(values, 1.0, &step.correction);
            (amplification, before) = (amplification.max(step.amplification), error);
            // A rough cycle either gains or is the last, so only exact ones need counting.
            cycles += usize::from(!self.is_rough);
        }
    }

    fn product(&self, x: &[f64], is_rough: bool) -> Vec<f64> {
        let Plans { exact, rough } = &self.plans;
        self.matrix.apply(if is_rough { rough } else { exact }, x)
    }
}

/// How much an error in each unknown counts. One in a traction shows in the reactions, which are
/// allowed more, and its displacement is in the plain residual. It can be large and harmless: at a
/// vertex between clamped edges, the equations barely fix a pair of opposite point forces.
fn effects(system: &System) -> Vec<f64> {
    let share = if system.operator.formulation.has_physical_densities() {
        0.01
    } else {
        1.0
    };
    let mut effects = Vec::with_capacity(system.size());
    for element in system.elements() {
        let terms = element
            .restraint
            .held
            .map(|held| system.operator.formulation.terms(held)[UNKNOWN]);
        for node in 0..element.count() {
            effects.extend(terms.map(|term| match term.quantity {
                Quantity::Displacement => 1.0,
                Quantity::Force => share * element.weight(node),
            }));
        }
    }
    effects.resize(system.size(), 1.0);
    effects
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}
