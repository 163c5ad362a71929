//! The error of a solution, estimated from the solution itself.
//!
//! The Legendre tail of each panel gives the error there. What those errors and rounding do to the
//! rest of the body, as when they bend a slender one, is measured by solving for a residual of their size.
//!
//! In: the densities and the linear solver. Out: an [`Estimate`], and bounds near each vertex.
//! May use: the folders up to `field`.

pub(crate) mod corner_error;
pub(crate) mod probe;
mod sizes;
pub(crate) mod tails;
pub(crate) mod vertex_bound;

use num_complex::Complex64;

use crate::Options;
use crate::discretization::corner_zone::CornerZone;
use crate::estimate::corner_error::CornerError;
use crate::estimate::sizes::Sizes;
use crate::estimate::tails::{Tail, bend_error};
use crate::field::densities::Densities;
use crate::field::noise_floor::Spot;
use crate::field::panel_density::{PanelDensity, strain_size};
use crate::linear::Solver;
use crate::math::vector::length;

/// How much the error of a zone's outer panels grows on the way to the vertex.
/// The second is for an exponent below `SLOW`. Fitted with `cargo xtask survey`: "panels, stress".
const GROWTH_IN_ZONE: [f64; 2] = [2.5, 8.0];
const SLOW: f64 = 0.1;

/// A strain below this share of the displacement over the size is the rounding of a rigid motion,
/// which has no stress for errors to be relative to.
const RIGID: f64 = 1e-9;

/// The share of the tolerance that the near quadrature of the field is allowed.
const EVALUATION_SHARE: f64 = 0.01;

/// The share of the tolerance that one panel is allowed. The rest is for the spread and the corners.
const PANEL_SHARE: f64 = 0.5;

/// The relative error with which one panel's polynomial holds a corner's singular mode.
const UNRESOLVED_MODE: f64 = 0.03;

/// A displacement below this share of the stress over `2μ` times the size is rounding.
const STILL: f64 = 1e-12;

/// Rounding is in every Legendre term, so it shows in the stress this much more than a tail of its size.
const NOISE_IN_STRESS: f64 = 5.5;

/// The relative error of the stress where an edge's curvature is unbounded, over the zone's bend.
const UNRESOLVED_BEND: f64 = 0.1;

/// A panel shorter than this share of its edge is all but at a point.
const POINTLIKE: f64 = 1e-4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Estimate {
    /// The largest displacement on the boundary.
    pub largest: f64,
    /// The typical stress, over `2μ`.
    pub typical: f64,
    /// Whether that is more than the rounding of a rigid motion.
    pub has_strain: bool,
    /// The mean stress on each panel, over `2μ`.
    pub strains: Vec<f64>,
    /// The stress that errors on each panel are relative to. Under body loads it is that of the whole field.
    stress_scales: Vec<f64>,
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
    /// The relative error of the condensation: its distance from the limit, and the rounding of its levels.
    pub condensation: f64,
    /// The largest relative error of the displacement within a zone. The other parts include it.
    pub in_zones: f64,
    /// The errors within each zone.
    pub corners: Vec<CornerError>,
    /// The relative residual of an iteration.
    pub residual: f64,
    /// The same before any iterative refinement.
    pub first_residual: f64,
    /// The error of the field's own quadrature.
    evaluation: f64,
    /// For each panel, the size of its residual's highest Legendre term.
    tails: Vec<f64>,
    /// For each panel, the size of its residual's mean.
    biases: Vec<f64>,
    /// The largest density of each layer.
    largest_densities: [f64; 2],
    /// For each panel, the size of a number whose rounding is as large as that of its equations.
    pub magnitudes: Vec<f64>,
    /// The largest error of the stress that is rounding.
    stress_noise: f64,
    /// Places too near a vertex for the mesh to vouch for. Their errors are not among the others.
    pub spots: Vec<Spot>,
}

impl Estimate {
    /// `largest` is the largest displacement, if no density or datum shows it, and `residual` is what
    /// the `solver` reached.
    pub fn new(
        densities: &Densities,
        largest: Option<f64>,
        residual: f64,
        solver: &mut Solver,
    ) -> Self {
        let mut estimate = Self {
            residual,
            first_residual: residual,
            ..Self::without_errors(densities, largest)
        };
        if estimate.largest > 0.0 {
            estimate.add_panel_errors(densities);
            estimate.add_corner_errors(densities);
        }
        estimate.condensation += condensation_error(densities);
        estimate.measure_spread(densities, solver);
        estimate
    }

    /// The sizes that errors are relative to.
    fn without_errors(densities: &Densities, largest: Option<f64>) -> Self {
        let (checked, panels) = (densities.checked(), &densities.on_panels);
        let over_panels = |values: fn(&PanelDensity) -> &[Complex64]| {
            panels
                .iter()
                .map(|panel| greatest(values(panel)))
                .fold(0.0, f64::max)
        };
        let largest_densities = [
            over_panels(|panel| &panel.displacement),
            over_panels(|panel| &panel.force),
        ];
        let largest = largest.unwrap_or_else(|| {
            if checked.options.formulation.has_physical_densities() {
                return largest_densities[0];
            }
            let prescribed = densities.nodal_data.known.chunks(2);
            prescribed
                .map(|pair| pair[0].hypot(pair[1]))
                .fold(0.0, f64::max)
        });
        // A clamped hole in a far field does not move, though the body around it does.
        let largest =
            largest.max(0.25 * checked.region.size() * strain_size(&densities.particular.far));
        let mean_strain = |panel: &PanelDensity| {
            let strains = (0..panel.count())
                .map(|node| strain_size(&panel.trace_at_node(&checked.kernels, node)));
            strains.sum::<f64>() / panel.count() as f64
        };
        let strains: Vec<f64> = panels.iter().map(mean_strain).collect();
        let sums = resolved(densities).fold([0.0; 2], |[sum, total], (index, panel)| {
            let chord = length(panel.patch.chord());
            [sum + chord * strains[index].powi(2), total + chord]
        });
        let typical = (sums[0] / sums[1]).sqrt();
        // A confined, incompressible body bears pressure without moving at all.
        let compressed = typical * checked.region.size();
        let is_still = checked.is_incompressible()
            && largest < checked.options.tolerance.max(STILL) * compressed;
        let largest = if is_still { compressed } else { largest };
        let Sizes {
            largest,
            typical,
            on_panels,
        } = match densities.data().body {
            Some(_) => Sizes::with_body_loads(densities, typical),
            None => Sizes {
                largest,
                typical,
                on_panels: strains.clone(),
            },
        };
        Self {
            largest,
            typical,
            has_strain: typical
                > checked.options.stress_tolerance().min(RIGID) * largest / checked.region.size(),
            strains,
            stress_scales: on_panels
                .into_iter()
                .map(|strain| strain.max(typical))
                .collect(),
            excess: vec![0.0; panels.len()],
            tails: vec![0.0; panels.len()],
            biases: vec![0.0; panels.len()],
            largest_densities,
            magnitudes: match &densities.refinement {
                Some(refinement) => refinement.magnitudes.clone(),
                None => vec![largest_densities[0].max(largest_densities[1]); panels.len()],
            },
            ..Self::default()
        }
    }

    /// How many times the stress of a panel's densities exceeds what its errors are relative to.
    fn cancellation(&self, panel: usize) -> f64 {
        (self.strains[panel] / self.stress_scales[panel]).max(1.0)
    }

    /// The errors that the Legendre tails show.
    fn add_panel_errors(&mut self, densities: &Densities) {
        let (options, discretization) = (&densities.checked().options, densities.discretization());
        let (rule, degree) = (discretization.rule, discretization.rule.count() as f64);
        let mut growths = vec![1.0; self.strains.len()];
        for zone in &discretization.zones {
            let is_slow = densities.checked().wedge(zone.edge()).physical_power() < SLOW;
            for [_, outer] in zone.panels {
                growths[outer] = GROWTH_IN_ZONE[usize::from(is_slow)].max(growths[outer]);
            }
        }
        for (index, panel) in resolved(densities) {
            let (scale, [moved, forced]) = (
                self.magnitudes[index],
                densities.data().rounding(&panel.panel),
            );
            let half_chord = 0.5 * length(panel.patch.chord());
            let tails = [
                Tail::new(
                    rule,
                    densities.deformation(index),
                    scale + (moved + forced * half_chord / degree) / f64::EPSILON,
                ),
                Tail::new(
                    rule,
                    &panel.force,
                    degree * scale + forced * half_chord / f64::EPSILON,
                ),
            ];
            let (speed, bend) = (half_chord, bend_error(panel));
            let errors = |[moved, forced]: [f64; 2]| {
                // By Markov's inequality, a derivative magnifies the last term by the square of its degree.
                let stress = if self.has_strain {
                    (0.4 * degree * degree * moved + 2.0 * forced)
                        / (speed * self.stress_scales[index])
                        + 2.0 * degree * degree * bend * self.cancellation(index)
                } else {
                    0.0
                };
                [
                    (moved + forced / degree) / self.largest,
                    stress * growths[index],
                ]
            };
            let sizes =
                |noise: f64| tails.map(|tail| tail.size * if tail.is_noise { noise } else { 1.0 });
            let (mut all, curable) = (
                [
                    errors(sizes(1.0))[0],
                    errors(sizes(NOISE_IN_STRESS / growths[index]))[1],
                ],
                errors(sizes(0.0)),
            );
            self.stress_noise = self.stress_noise.max(all[1] - curable[1]);
            if is_pointlike(densities, panel) {
                let stress = all[1] * self.stress_scales[index];
                self.spots.push(Spot {
                    at: panel.patch.nodes()[panel.count() / 2],
                    reach: 2.0 * half_chord,
                    stress,
                });
                all[1] = curable[1];
            }
            self.record(options, index, all, curable);
            self.tails[index] = curable[0] * self.largest;
            // The error of quadrature is in proportion to the whole density, with one sign on all nodes.
            let quadrature = 5.0 * 16_f64.powf(-degree) + 0.01 * bend;
            self.biases[index] = quadrature * greatest(&panel.displacement).min(scale)
                + self.tails[index] / (degree * degree);
        }
        self.evaluation = EVALUATION_SHARE * options.tolerance;
    }

    /// The errors within the zones, which are charged to their outer panels.
    fn add_corner_errors(&mut self, densities: &Densities) {
        let (checked, mesh) = (densities.checked(), &densities.condensed_mesh);
        for (zone, condensed) in mesh
            .discretization
            .zones
            .iter()
            .zip(&mesh.condensed_corners)
        {
            if zone.bend_power < 1.0 {
                let stress =
                    UNRESOLVED_BEND * zone.bend * self.strains[zone.panels[0][1]].max(self.typical);
                self.spots.push(Spot {
                    at: zone.vertex,
                    reach: zone.size,
                    stress,
                });
            }
            let mut worst = CornerError::default();
            for [_, outer] in zone.panels {
                let motion = self.strains[outer] * zone.size;
                let mut error = CornerError::new(checked, zone, condensed, motion / self.largest);
                let cut_short = condensed.joint.as_ref().map_or(0.0, |(_, plan)| plan.error);
                let moved = cut_short * motion / (zone.rule.count() as f64).powi(2);
                error.stress += cut_short;
                error.displacement += moved / self.largest;
                self.biases[outer] += moved / (zone.rule.count() as f64).powi(2);
                let errors = [
                    error.displacement,
                    if self.has_strain {
                        error.stress * self.cancellation(outer)
                    } else {
                        0.0
                    },
                ];
                self.record(&checked.options, outer, errors, errors);
                self.condensation = self.condensation.max(error.lasting);
                self.in_zones = self.in_zones.max(error.displacement + error.lasting);
                self.biases[outer] += condensed
                    .fixed_point
                    .as_ref()
                    .map_or(0.0, |fixed_point| fixed_point.error)
                    * motion;
                if error.displacement >= worst.displacement {
                    worst = error;
                }
            }
            self.corners.push(worst);
        }
    }

    /// Takes in a panel's errors of displacement and stress, and the part of them that refinement cures.
    fn record(&mut self, options: &Options, panel: usize, errors: [f64; 2], curable: [f64; 2]) {
        self.local = self.local.max(errors[0]);
        if errors[1] > self.stress.0 {
            self.stress = (errors[1], panel);
        }
        self.excess[panel] = self.excess[panel]
            .max(curable[0] / (PANEL_SHARE * options.tolerance))
            .max(curable[1] / options.stress_tolerance());
    }

    /// Whether rounding may be what keeps it from the tolerance.
    pub fn suffers_from_rounding(&self, options: &Options) -> bool {
        let is_resolved = self.excess.iter().all(|&excess| excess <= 1.0);
        let unresolved =
            self.rounding + self.residual + if is_resolved { self.spread } else { 0.0 };
        (self.displacement() > options.tolerance && unresolved > 0.1 * options.tolerance)
            || (self.stress.0.max(self.stress_noise) > options.stress_tolerance()
                && self.stress_noise > 0.3 * options.stress_tolerance())
    }

    /// Whether some panel needs refinement, and rounding by itself is within the promise.
    pub fn lacks_only_resolution(&self, options: &Options) -> bool {
        self.excess.iter().any(|&excess| excess > 1.0)
            && self.displacement() <= options.tolerance
            && self.stress_noise <= options.stress_tolerance()
    }

    /// The estimate of the displacement's relative error.
    pub fn displacement(&self) -> f64 {
        self.local.max(self.evaluation)
            + self.spread
            + self.rounding
            + self.condensation
            + self.residual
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
            None if condensed.joint.is_some() => 0.0,
            None => {
                UNRESOLVED_MODE
                    * (zone.size / checked.region.size() * 0.5_f64.powi(condensed.depth() as i32))
                        .powf(checked.wedge(zone.edge()).least_power())
            }
        });
    errors.fold(0.0, f64::max)
}

/// The coarse panels that resolve their densities: all but the inner panels of zones.
fn resolved(densities: &Densities) -> impl Iterator<Item = (usize, &PanelDensity)> {
    let panels = densities.on_panels.iter().enumerate();
    panels.filter(|(index, _)| densities.discretization().inner_of[*index].is_none())
}

fn greatest(values: &[Complex64]) -> f64 {
    values
        .iter()
        .map(|value| value.norm_sqr())
        .fold(0.0, f64::max)
        .sqrt()
}

/// Whether a panel is tiny only to follow a steep ramp in the data, or an end of unbounded curvature.
fn is_pointlike(densities: &Densities, panel: &PanelDensity) -> bool {
    let (checked, edge) = (densities.checked(), panel.panel.edge());
    if checked.splitting.given_panel(&panel.panel).width() > POINTLIKE {
        return false;
    }
    let is_near_rough_end =
        |zone: &CornerZone| zone.bend_power < 1.0 && zone.edges().contains(&edge);
    densities.data().varies_on(edge)
        || densities
            .discretization()
            .zones
            .iter()
            .any(is_near_rough_end)
}
