//! The error of a solution, estimated from the solution itself.
//!
//! The Legendre tail of each panel gives the error there. What those errors and rounding do to the
//! rest of the body, as when they bend a slender one, is measured by solving for a residual of their size.
//!
//! In: the densities and the linear solver. Out: an [`Estimate`], and bounds near each vertex.
//! May use: the folders up to `field`.

pub(crate) mod corner_error;
pub(crate) mod vertex_bound;

use legendre_quad::{Rule, legendre_values};
use num_complex::Complex64;

use crate::Formulation;
use crate::estimate::corner_error::CornerError;
use crate::field::densities::Densities;
use crate::field::panel_density::{PanelDensity, strain_size};
use crate::math::pseudo_random::pseudo_random;
use crate::math::vector::length;
use crate::nystrom::formulation::{Quantity, UNKNOWN};

/// Legendre coefficients below this share of their values are rounding.
const NOISE: f64 = 24.0 * f64::EPSILON;

/// What a panel's polynomial leaves out.
#[derive(Clone, Copy, Debug, Default)]
struct Tail {
    size: f64,
    is_noise: bool,
}

impl Tail {
    /// `scale` is the size of the numbers that the values were computed from.
    fn new(rule: &Rule, values: &[Complex64], scale: f64) -> Self {
        let [a, b, c, d] =
            [1, 2, 3, 4].map(|back| length(rule.coefficient(values, rule.count() - back)));
        // Conditioning magnifies the noise, which still shows itself by not decaying.
        if a.max(b) <= NOISE * scale * if a + b > 0.3 * (c + d) { 30.0 } else { 1.0 } {
            return Self {
                size: 0.3 * a.max(b),
                is_noise: true,
            };
        }
        let ratio = ((a + b) / (c + d)).sqrt().clamp(0.15, 0.6);
        Self {
            size: 1.5 * a.max(b * ratio) * ratio / (1.0 - ratio),
            is_noise: false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    /// The largest displacement on the boundary.
    pub largest: f64,
    /// The typical stress, over `2μ`.
    pub typical: f64,
    /// Whether that is more than the rounding of a rigid motion.
    pub has_strain: bool,
    /// The mean stress on each panel, over `2μ`.
    pub strains: Vec<f64>,
    /// The largest relative error of the displacement that a panel shows.
    pub local: f64,
    /// The largest relative error of the stress, and its panel.
    pub stress: (f64, usize),
    /// For each panel, how many times its errors exceed what is allowed. It is zero for rounding.
    pub excess: Vec<f64>,
    /// The relative error that the panels' errors cause throughout the body.
    pub spread: f64,
    /// The same for rounding.
    pub rounding: f64,
    /// The same for the condensation, which stops short of its limit and rounds on every level.
    pub condensation: f64,
    /// The largest relative error of the displacement within a zone. The other parts include it.
    pub in_zones: f64,
    /// The relative residual of an iteration.
    pub residual: f64,
    /// The error of the field's own quadrature.
    evaluation: f64,
    /// For each panel, the size of its residual's highest mode, and of its mean.
    tails: Vec<f64>,
    biases: Vec<f64>,
    /// The largest density of each layer.
    largest_densities: [f64; 2],
}

impl Estimate {
    /// The local errors. `largest` is the largest displacement, if no density or datum shows it.
    pub fn new(densities: &Densities, largest: Option<f64>) -> Self {
        let (checked, discretization) = (densities.checked(), densities.discretization());
        let greatest = |values: &[Complex64]| {
            values
                .iter()
                .map(|value| value.norm_sqr())
                .fold(0.0, f64::max)
                .sqrt()
        };
        let over_panels = |values: fn(&PanelDensity) -> &[Complex64]| {
            densities
                .on_panels
                .iter()
                .map(|panel_density| greatest(values(panel_density)))
                .fold(0.0, f64::max)
        };
        let largest_densities = [
            over_panels(|panel_density| &panel_density.displacement),
            over_panels(|panel_density| &panel_density.force),
        ];
        let largest = largest.unwrap_or(match checked.options.formulation {
            Formulation::Direct => largest_densities[0],
            _ => densities
                .nodal_data
                .known
                .chunks(2)
                .map(|pair| pair[0].hypot(pair[1]))
                .fold(0.0, f64::max),
        });
        // A clamped hole in a far field does not move, though the body around it does.
        let largest =
            largest.max(0.25 * checked.region.size() * strain_size(&densities.particular.far));
        let resolved = || {
            densities
                .on_panels
                .iter()
                .enumerate()
                .filter(|(panel, _)| discretization.inner_of[*panel].is_none())
        };
        let strain = |panel_density: &PanelDensity| {
            (0..panel_density.count())
                .map(|node| strain_size(&panel_density.trace_at_node(&checked.kernels, node)))
                .sum::<f64>()
                / panel_density.count() as f64
        };
        let strains: Vec<f64> = densities.on_panels.iter().map(strain).collect();
        let sums = resolved().fold([0.0; 2], |[sum, total], (panel, panel_density)| {
            let chord = length(panel_density.patch.chord());
            [sum + chord * strains[panel].powi(2), total + chord]
        });
        let typical = (sums[0] / sums[1]).sqrt();
        let (tolerance, count) = (checked.options.tolerance, densities.on_panels.len());
        // A rigid motion has no stress to be relative to.
        let has_strain = typical
            > checked.options.stress_tolerance().min(1e-9) * largest / checked.region.size();
        let mut estimate = Self {
            largest,
            typical,
            has_strain,
            strains: strains.clone(),
            local: 0.0,
            stress: (0.0, 0),
            excess: vec![0.0; count],
            spread: 0.0,
            rounding: 0.0,
            condensation: 0.0,
            in_zones: 0.0,
            residual: 0.0,
            tails: vec![0.0; count],
            biases: vec![0.0; count],
            evaluation: 0.0,
            largest_densities,
        };
        let degree = discretization.rule.count() as f64;
        // The error of a zone's outer panels grows a little on the way to the vertex.
        let mut growths = vec![1.0; count];
        discretization
            .zones
            .iter()
            .flat_map(|zone| zone.panels)
            .for_each(|[_, outer]| growths[outer] = 2.5);
        for (panel, panel_density) in resolved().filter(|_| largest > 0.0) {
            let scale = largest_densities[0].max(largest_densities[1]);
            let (moved, forced) = (
                Tail::new(discretization.rule, &panel_density.displacement, scale),
                Tail::new(discretization.rule, &panel_density.force, degree * scale),
            );
            let (speed, bend) = (
                0.5 * length(panel_density.patch.chord()),
                bend_error(panel_density),
            );
            let errors = |[moved, forced]: [f64; 2]| {
                let stress = if has_strain {
                    (0.4 * degree * degree * moved + 2.0 * forced)
                        / (speed * strains[panel].max(typical))
                        + 2.0 * degree * degree * bend
                } else {
                    0.0
                };
                [(moved + forced / degree) / largest, stress * growths[panel]]
            };
            let [displacement, stress] = errors([moved.size, forced.size]);
            estimate.local = estimate.local.max(displacement);
            if stress > estimate.stress.0 {
                estimate.stress = (stress, panel);
            }
            let [displacement, stress] =
                errors([moved, forced].map(|tail| if tail.is_noise { 0.0 } else { tail.size }));
            estimate.excess[panel] =
                (displacement / (0.5 * tolerance)).max(stress / checked.options.stress_tolerance());
            estimate.tails[panel] = displacement * largest;
            // Quadrature errs in proportion to the whole density, and to the same side on every node.
            let quadrature = 5.0 * 16_f64.powf(-degree) + 0.01 * bend;
            estimate.biases[panel] = quadrature * greatest(&panel_density.displacement)
                + estimate.tails[panel] / (degree * degree);
            estimate.evaluation = 0.01 * tolerance;
        }
        for (zone, condensed) in discretization
            .zones
            .iter()
            .zip(&densities.condensed_mesh.condensed_corners)
            .filter(|_| largest > 0.0)
        {
            for [_, outer] in zone.panels {
                let motion = strains[outer] * zone.size;
                let errors = CornerError::new(checked, zone, condensed, motion / largest);
                let stress = if has_strain { errors.stress } else { 0.0 };
                estimate.local = estimate.local.max(errors.displacement);
                estimate.condensation = estimate.condensation.max(errors.lasting);
                estimate.in_zones = estimate.in_zones.max(errors.displacement + errors.lasting);
                if stress > estimate.stress.0 {
                    estimate.stress = (stress, outer);
                }
                estimate.excess[outer] = estimate.excess[outer]
                    .max(errors.displacement / (0.5 * tolerance))
                    .max(stress / checked.options.stress_tolerance());
                estimate.biases[outer] += condensed
                    .fixed_point
                    .as_ref()
                    .map_or(0.0, |fixed_point| fixed_point.error)
                    * motion;
            }
        }
        estimate.condensation += condensation_error(densities);
        estimate
    }

    /// The estimate of the displacement's relative error.
    pub fn displacement(&self) -> f64 {
        self.local.max(self.evaluation)
            + self.spread
            + self.rounding
            + self.condensation
            + self.residual
    }

    /// A right-hand side as large as the residual that rounding leaves, and, `with_tails`, as the
    /// one that the panels' errors leave too. Each `pattern` has other signs.
    pub fn probe(
        &self,
        densities: &Densities,
        size: usize,
        with_tails: bool,
        pattern: usize,
    ) -> Vec<f64> {
        let (discretization, noise) = (
            densities.discretization(),
            2.0 * f64::EPSILON * self.largest_densities[0].max(self.largest_densities[1]),
        );
        let top = discretization.rule.nodes().iter().map(|&s| {
            legendre_values(s)
                .nth(discretization.rule.count() - 1)
                .unwrap_or_default()
        });
        let top: Vec<f64> = top.collect();
        let entry = |index: usize| {
            let (panel, node) = (
                index / discretization.stride(),
                index % discretization.stride() / 2,
            );
            let sign = |term: usize| {
                pseudo_random(3 * (2 * panel + index % 2) + term + pattern * size).signum()
            };
            match self.tails.get(panel).zip(self.biases.get(panel)) {
                Some((tail, bias)) => {
                    let truncation = if with_tails {
                        tail * sign(0) * top[node] + bias * sign(1)
                    } else {
                        0.0
                    };
                    noise * (pseudo_random(index) + 0.5 * sign(2)) + truncation
                }
                None => 0.0,
            }
        };
        (0..size).map(entry).collect()
    }

    /// The relative error that the solution for a probe stands for: its largest mean on a panel.
    pub fn response(&self, densities: &Densities, solution: &[f64]) -> f64 {
        let (discretization, formulation) = (
            densities.discretization(),
            densities.checked().options.formulation,
        );
        // In the direct formulation an error of the traction shows in the reactions, which are allowed more.
        let force_scale = if formulation == Formulation::Direct {
            100.0 * self.largest.max(self.largest_densities[1])
        } else {
            self.largest
        };
        // A double layer shrinks the error of its density as it does the density itself.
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

    /// The least error that the densities' own rounding allows.
    pub fn floor(&self) -> f64 {
        if self.largest > 0.0 {
            2.0 * f64::EPSILON * (self.largest_densities[0] / self.largest).max(2.0)
        } else {
            0.0
        }
    }
}

/// What the corners leave out, relative to the largest displacement.
fn condensation_error(densities: &Densities) -> f64 {
    let (checked, discretization) = (densities.checked(), densities.discretization());
    let errors = discretization
        .zones
        .iter()
        .zip(&densities.condensed_mesh.condensed_corners)
        .map(|(zone, condensed)| match &condensed.fixed_point {
            Some(fixed_point) => fixed_point.error * zone.size / checked.region.size(),
            // The innermost panel holds the corner's mode to a few parts in a hundred.
            None => {
                0.03 * (zone.size / checked.region.size() * 0.5_f64.powi(condensed.depth() as i32))
                    .powf(checked.wedge(zone.edge()).least_power())
            }
        });
    errors.fold(0.0, f64::max)
}

/// The relative error of product integration on a curved panel, whose tangent enters the kernels twice.
fn bend_error(panel_density: &PanelDensity) -> f64 {
    if panel_density.patch.is_straight() {
        return 0.0;
    }
    let squares: Vec<Complex64> = panel_density
        .patch
        .velocities()
        .iter()
        .map(|velocity| velocity / velocity.conj())
        .collect();
    let tail = Tail::new(panel_density.patch.rule(), &squares, 1.0);
    if tail.is_noise { 0.0 } else { tail.size }
}
