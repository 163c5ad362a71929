//! The error of a solution, estimated from the solution itself.
//!
//! The Legendre tail of each panel gives the error there. What those errors and rounding do to the
//! rest of the body, as when they bend a slender one, is measured by solving for a residual of their size.

use legendre_quad::{Rule, legendre_values};
use num_complex::Complex64;

use crate::Formulation;
use crate::element::length;
use crate::filter::scatter;
use crate::operator::{Quantity, UNKNOWN};
use crate::piece::{Piece, strain_size};
use crate::state::State;
use crate::zone_error::ZoneError;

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
    densities: [f64; 2],
}

impl Estimate {
    /// The local errors. `largest` is the largest displacement, if no density or datum shows it.
    pub fn new(state: &State, largest: Option<f64>) -> Self {
        let (setting, layout) = (state.setting(), state.layout());
        let greatest = |values: &[Complex64]| {
            values
                .iter()
                .map(|value| value.norm_sqr())
                .fold(0.0, f64::max)
                .sqrt()
        };
        let over_pieces = |values: fn(&Piece) -> &[Complex64]| {
            state
                .pieces
                .iter()
                .map(|piece| greatest(values(piece)))
                .fold(0.0, f64::max)
        };
        let densities = [
            over_pieces(|piece| &piece.displacement),
            over_pieces(|piece| &piece.force),
        ];
        let largest = largest.unwrap_or(match setting.options.formulation {
            Formulation::Direct => densities[0],
            _ => state
                .loads
                .known
                .chunks(2)
                .map(|pair| pair[0].hypot(pair[1]))
                .fold(0.0, f64::max),
        });
        // A clamped hole in a far field does not move, though the body around it does.
        let largest =
            largest.max(0.25 * setting.region.size() * strain_size(&state.background.far));
        let resolved = || {
            state
                .pieces
                .iter()
                .enumerate()
                .filter(|(panel, _)| layout.inner_of[*panel].is_none())
        };
        let strain = |piece: &Piece| {
            (0..piece.count())
                .map(|node| strain_size(&piece.trace_at_node(&setting.kernels, node)))
                .sum::<f64>()
                / piece.count() as f64
        };
        let strains: Vec<f64> = state.pieces.iter().map(strain).collect();
        let sums = resolved().fold([0.0; 2], |[sum, total], (panel, piece)| {
            let chord = length(piece.patch.chord());
            [sum + chord * strains[panel].powi(2), total + chord]
        });
        let typical = (sums[0] / sums[1]).sqrt();
        let (tolerance, count) = (setting.options.tolerance, state.pieces.len());
        // A rigid motion has no stress to be relative to.
        let has_strain = typical
            > setting.options.stress_tolerance().min(1e-9) * largest / setting.region.size();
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
            densities,
        };
        let degree = layout.rule.count() as f64;
        // The error of a zone's outer panels grows a little on the way to the vertex.
        let mut growths = vec![1.0; count];
        layout
            .sites
            .iter()
            .flat_map(|site| site.panels)
            .for_each(|[_, outer]| growths[outer] = 2.5);
        for (panel, piece) in resolved().filter(|_| largest > 0.0) {
            let scale = densities[0].max(densities[1]);
            let (moved, forced) = (
                Tail::new(layout.rule, &piece.displacement, scale),
                Tail::new(layout.rule, &piece.force, degree * scale),
            );
            let (speed, bend) = (0.5 * length(piece.patch.chord()), bend_error(piece));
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
                (displacement / (0.5 * tolerance)).max(stress / setting.options.stress_tolerance());
            estimate.tails[panel] = displacement * largest;
            // Quadrature errs in proportion to the whole density, and to the same side on every node.
            let quadrature = 5.0 * 16_f64.powf(-degree) + 0.01 * bend;
            estimate.biases[panel] = quadrature * greatest(&piece.displacement)
                + estimate.tails[panel] / (degree * degree);
            estimate.evaluation = 0.01 * tolerance;
        }
        for (site, ladder) in layout
            .sites
            .iter()
            .zip(&state.model.ladders)
            .filter(|_| largest > 0.0)
        {
            for [_, outer] in site.panels {
                let motion = strains[outer] * site.size;
                let errors = ZoneError::new(setting, site, ladder, motion / largest);
                let stress = if has_strain { errors.stress } else { 0.0 };
                estimate.local = estimate.local.max(errors.displacement);
                estimate.condensation = estimate.condensation.max(errors.lasting);
                estimate.in_zones = estimate.in_zones.max(errors.displacement + errors.lasting);
                if stress > estimate.stress.0 {
                    estimate.stress = (stress, outer);
                }
                estimate.excess[outer] = estimate.excess[outer]
                    .max(errors.displacement / (0.5 * tolerance))
                    .max(stress / setting.options.stress_tolerance());
                estimate.biases[outer] +=
                    ladder.limit.as_ref().map_or(0.0, |limit| limit.error) * motion;
            }
        }
        estimate.condensation += condensation_error(state);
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
    pub fn probe(&self, state: &State, size: usize, with_tails: bool, pattern: usize) -> Vec<f64> {
        let (layout, noise) = (
            state.layout(),
            2.0 * f64::EPSILON * self.densities[0].max(self.densities[1]),
        );
        let top = layout.rule.nodes().iter().map(|&s| {
            legendre_values(s)
                .nth(layout.rule.count() - 1)
                .unwrap_or_default()
        });
        let top: Vec<f64> = top.collect();
        let entry = |index: usize| {
            let (panel, node) = (index / layout.stride(), index % layout.stride() / 2);
            let sign =
                |term: usize| scatter(3 * (2 * panel + index % 2) + term + pattern * size).signum();
            match self.tails.get(panel).zip(self.biases.get(panel)) {
                Some((tail, bias)) => {
                    let truncation = if with_tails {
                        tail * sign(0) * top[node] + bias * sign(1)
                    } else {
                        0.0
                    };
                    noise * (scatter(index) + 0.5 * sign(2)) + truncation
                }
                None => 0.0,
            }
        };
        (0..size).map(entry).collect()
    }

    /// The relative error that the solution for a probe stands for: its largest mean on a panel.
    pub fn response(&self, state: &State, solution: &[f64]) -> f64 {
        let (layout, formulation) = (state.layout(), state.setting().options.formulation);
        // In the direct formulation an error of the traction shows in the reactions, which are allowed more.
        let force_scale = if formulation == Formulation::Direct {
            100.0 * self.largest.max(self.densities[1])
        } else {
            self.largest
        };
        // A double layer shrinks the error of its density as it does the density itself.
        let means = layout
            .elements
            .iter()
            .enumerate()
            .flat_map(|(panel, element)| {
                [0, 1].map(|component| {
                    let values = layout
                        .on_panel(solution, panel)
                        .iter()
                        .skip(component)
                        .step_by(2);
                    let mean = 0.5
                        * values
                            .zip(layout.rule.weights())
                            .map(|(value, weight)| value * weight)
                            .sum::<f64>();
                    let is_force = formulation.terms(element.restraint.held[component])[UNKNOWN]
                        .quantity
                        == Quantity::Force;
                    mean.abs()
                        / if is_force {
                            force_scale
                        } else {
                            self.largest.max(self.densities[0])
                        }
                })
            });
        means.fold(0.0, f64::max)
    }

    /// The least error that the densities' own rounding allows.
    pub fn floor(&self) -> f64 {
        if self.largest > 0.0 {
            2.0 * f64::EPSILON * (self.densities[0] / self.largest).max(2.0)
        } else {
            0.0
        }
    }
}

/// What the corners leave out, relative to the largest displacement.
fn condensation_error(state: &State) -> f64 {
    let (setting, layout) = (state.setting(), state.layout());
    let errors = layout
        .sites
        .iter()
        .zip(&state.model.ladders)
        .map(|(site, ladder)| match &ladder.limit {
            Some(limit) => limit.error * site.size / setting.region.size(),
            // The innermost panel holds the corner's mode to a few parts in a hundred.
            None => {
                0.03 * (site.size / setting.region.size() * 0.5_f64.powi(ladder.depth() as i32))
                    .powf(setting.wedge(site.zone.edge()).least_power())
            }
        });
    errors.fold(0.0, f64::max)
}

/// The relative error of product integration on a curved piece, whose tangent enters the kernels twice.
fn bend_error(piece: &Piece) -> f64 {
    if piece.patch.is_straight() {
        return 0.0;
    }
    let squares: Vec<Complex64> = piece
        .patch
        .velocities()
        .iter()
        .map(|velocity| velocity / velocity.conj())
        .collect();
    let tail = Tail::new(piece.patch.rule(), &squares, 1.0);
    if tail.is_noise { 0.0 } else { tail.size }
}
