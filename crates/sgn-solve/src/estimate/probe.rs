//! What local errors and rounding do to the rest of the body, as when they bend a slender one. It is
//! measured by solving for a residual of their size.

use legendre_quad::legendre_values;

use crate::discretization::dofs::Dof;
use crate::estimate::Estimate;
use crate::field::densities::Densities;
use crate::linear::Solver;
use crate::math::pseudo_random::pseudo_random;
use crate::nystrom::formulation::{Quantity, UNKNOWN};

/// The most residuals that one measurement solves for.
const MOST_PROBES: usize = 5;

/// A response this many times its residual comes from one soft mode. One pattern of signs can be nearly
/// orthogonal to that mode, so more are tried.
const SOFT: f64 = 100.0;

/// Reactions are promised to this many times the tolerance.
const REACTION_ALLOWANCE: f64 = 100.0;

impl Estimate {
    /// Sets `spread` and `rounding`.
    pub(super) fn measure_spread(&mut self, densities: &Densities, solver: &mut Solver) {
        let tolerance = densities.checked().options.tolerance;
        self.rounding = self.floor();
        if self.largest > 0.0 {
            self.spread = self.worst_response(densities, solver, true);
        }
        // Only a refinement needs to know how much of it is rounding.
        if self.displacement() > tolerance && self.spread > 0.1 * tolerance {
            let rounding = self.worst_response(densities, solver, false);
            self.spread = (self.spread - rounding).max(0.0);
            self.rounding += rounding;
        }
    }

    fn worst_response(&self, densities: &Densities, solver: &mut Solver, with_tails: bool) -> f64 {
        let mut response = 0.0_f64;
        for pattern in 0..MOST_PROBES {
            let mut probe = self.probe(densities, solver.system().size(), with_tails, pattern);
            let height = probe
                .iter()
                .fold(0.0_f64, |most, entry| most.max(entry.abs()));
            solver.solve_roughly(&mut probe);
            response = response.max(self.response(densities, &probe));
            if response * self.largest < SOFT * height {
                break;
            }
        }
        response
    }

    /// A right-hand side as large as the residual that rounding leaves, and, `with_tails`, as the
    /// one that the panels' errors leave too. Each `pattern` has other signs.
    fn probe(
        &self,
        densities: &Densities,
        size: usize,
        with_tails: bool,
        pattern: usize,
    ) -> Vec<f64> {
        let discretization = densities.discretization();
        let top = discretization.rule.nodes().iter().map(|&s| {
            legendre_values(s)
                .nth(discretization.rule.count() - 1)
                .unwrap_or_default()
        });
        let top: Vec<f64> = top.collect();
        let entry = |index: usize| {
            let Dof {
                panel,
                node,
                component,
            } = discretization.dofs.locate(index);
            let sign = |term: usize| {
                pseudo_random(3 * (2 * panel + component) + term + pattern * size).signum()
            };
            match self.tails.get(panel).zip(self.biases.get(panel)) {
                Some((tail, bias)) => {
                    let truncation = if with_tails {
                        tail * sign(0) * top[node] + bias * sign(1)
                    } else {
                        0.0
                    };
                    2.0 * f64::EPSILON
                        * self.magnitudes[panel]
                        * (pseudo_random(index) + 0.5 * sign(2))
                        + truncation
                }
                None => 0.0,
            }
        };
        (0..size).map(entry).collect()
    }

    /// The relative error that the solution for a probe stands for: its largest mean on a panel.
    fn response(&self, densities: &Densities, solution: &[f64]) -> f64 {
        let (discretization, formulation) = (
            densities.discretization(),
            densities.checked().options.formulation,
        );
        // In the direct formulation an error of the traction shows in the reactions, which are allowed more.
        let force_scale = if formulation.has_physical_densities() {
            REACTION_ALLOWANCE * self.largest.max(self.largest_densities[1])
        } else {
            self.largest
        };
        // An indirect density can be far larger than its field, so its error is relative to itself.
        let means = discretization
            .elements
            .iter()
            .enumerate()
            .flat_map(|(panel, element)| {
                [0, 1].map(|component| {
                    let values = discretization
                        .on_panel(solution, panel)
                        .iter()
                        .skip(component)
                        .step_by(2);
                    let mean = 0.5
                        * values
                            .zip(discretization.rule.weights())
                            .map(|(value, weight)| value * weight)
                            .sum::<f64>();
                    let is_force = formulation.terms(element.restraint.held[component])[UNKNOWN]
                        .quantity
                        == Quantity::Force;
                    mean.abs()
                        / if is_force {
                            force_scale
                        } else {
                            self.largest.max(self.largest_densities[0])
                        }
                })
            });
        means.fold(0.0, f64::max)
    }
}
