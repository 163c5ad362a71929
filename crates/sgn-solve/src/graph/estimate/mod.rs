//! The error of a solve, from a second one with fewer nodes and fewer levels, and where to refine.
//!
//! In: a posed problem. Out: two solves of each load case that agree, and what both confirm.

pub(crate) mod growth;
pub(crate) mod overlap;
pub(crate) mod refinement;

use elasto_kernels::FieldSum;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::Point;

use crate::field::panel_density::{PanelDensity, strain_size, trace};
use crate::graph::discretization::grid::Zone;
use crate::graph::field::junctions::NotchFactor;
use crate::graph::field::state::State;
use crate::graph::setup::extrapolation::Extrapolation;
use crate::graph::setup::layout::Facing;
use crate::math::vector::{length, point};
use crate::{Options, Tip};

/// The bits that each node gains on a panel of a graded mesh, and that zones must keep up with.
const BITS_PER_NODE: f64 = 2.55;

/// The error of the finer solve, over its difference from the coarser. Two more nodes gain over fifteen
/// times on a panel, but nothing where the error is rounding.
const SHARE: f64 = 0.4;
const CONVERGED_SHARE: f64 = 0.1;

/// Rounding may account for a difference in displacement of up to this, times the system's magnification.
const ROUNDING: f64 = 3e-14;

/// The share for a factor, whose reading has a bound on its rounding besides.
const FACTOR_SHARE: f64 = 0.15;

/// Where on a panel the two are compared.
const PLACES: [f64; 5] = [-1.0, -0.6, 0.1, 0.7, 1.0];

/// A panel this narrow in its edge's parameter is there to close in on a step of the load.
const AT_STEP: f64 = 1e-8;

/// The rounding of a slope, in roundings of the displacement times the square of the degree.
const SLOPE_ROUNDING: f64 = 30.0;

/// A body under no stress still has this share of its displacement's scale to judge stresses by.
const LEAST_STRAIN: f64 = 1e-3;

/// About the relative error of panels with so many nodes.
fn panel_error(degree: usize) -> f64 {
    (-BITS_PER_NODE * degree as f64).exp2()
}

/// The sizes that errors are measured by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scales {
    pub displacement: f64,
    /// The root mean square of the stress along the edges.
    pub stress: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    pub scales: Scales,
    pub displacement: f64,
    /// Whether rounding may be as large as the error of the coarser solve's panels.
    pub is_rounding: bool,
    /// The largest relative error of the stress, and of the factors at the vertices, with their places.
    pub stress: (f64, Point),
    pub factor: (f64, Point),
    /// The last, if the finer solve need be no better than the coarser.
    erratic_factor: (f64, Point),
    /// The error of the stress on each panel.
    of_panels: Vec<f64>,
    /// Those of the finer solve.
    pub notch_factors: Vec<NotchFactor>,
    pub tips: Vec<Tip>,
}

/// The whole field of one sheet at the coordinate `s`. That of a crack within a face has the opening for
/// its displacement, and lacks the stress that the two sides share.
fn on_sheet(state: &State, panel: usize, sheet: usize, s: f64) -> FieldSum {
    let (own, density) = (
        state.body().layout(&state.grid().elements[panel]).sheets[sheet],
        &state.sheets[panel][sheet],
    );
    let (at, velocity) = density.at(s);
    let (mut field, known) = (
        FieldSum::default(),
        state.particular(own.face, density.patch.at(s).0),
    );
    let step = trace(&state.body().kernels(own.face), &at, velocity);
    match own.facing {
        Facing::Left => field += step,
        Facing::Right => field -= step,
        Facing::Both => {
            (field, field.displacement) = (step, step.displacement - known.displacement)
        }
    }
    field += known;
    field
}

fn worst(errors: impl ParallelIterator<Item = (f64, Point)>) -> (f64, Point) {
    let key = |error: &(f64, Point)| [error.0.abs(), error.1[0], error.1[1]].map(f64::to_bits);
    errors.max_by_key(key).unwrap_or_default()
}

/// The sheets that are resolved as they stand, each a panel and an index on it.
fn resolved(state: &State) -> Vec<(usize, usize)> {
    let panels = (0..state.sheets.len()).filter(|&panel| state.grid().inner_of[panel].is_none());
    panels
        .flat_map(|panel| (0..state.sheets[panel].len()).map(move |sheet| (panel, sheet)))
        .collect()
}

fn modulus(state: &State, panel: usize, sheet: usize) -> f64 {
    state
        .body()
        .modulus(state.body().layout(&state.grid().elements[panel]).sheets[sheet].face)
}

impl Estimate {
    pub fn new(fine: &State, coarse: &State) -> Self {
        let (body, sheets) = (fine.body(), resolved(fine));
        let both = |&(panel, sheet): &(usize, usize)| {
            PLACES.map(|s| [fine, coarse].map(|state| on_sheet(state, panel, sheet, s)))
        };
        let fields: Vec<_> = sheets.par_iter().with_min_len(64).map(both).collect();
        let (mut largest, mut squares, mut total) = (f64::MIN_POSITIVE, 0.0, 0.0);
        for (&(panel, sheet), fields) in sheets.iter().zip(&fields) {
            let span = length(fine.sheets[panel][sheet].patch.chord());
            for [field, _] in fields {
                largest = largest.max(length(field.displacement));
                squares += span * (modulus(fine, panel, sheet) * strain_size(field)).powi(2);
                total += span;
            }
        }
        let scales = Scales {
            displacement: largest,
            stress: (0.75 * (squares / total).sqrt())
                .max(LEAST_STRAIN * body.moduli()[0] * largest / body.region().size()),
        };
        let errors = |(&(panel, sheet), fields): (&(usize, usize), &[[FieldSum; 2]; 5])| {
            let (own, modulus) = (&fine.sheets[panel][sheet], modulus(fine, panel, sheet));
            let rounding = if fine.is_tiny(panel) {
                slope_rounding(own, largest)
            } else {
                0.0
            };
            let mut errors = [0.0_f64; 2];
            for &[field, other] in fields {
                let mut difference = field;
                difference -= other;
                let stress = modulus * (strain_size(&difference) - rounding)
                    / scales.stress.max(modulus * strain_size(&field));
                errors[0] = errors[0].max(length(difference.displacement) / largest);
                errors[1] = errors[1].max(if own.panel.width() < AT_STEP {
                    0.0
                } else {
                    stress
                });
            }
            let errors = [errors[0], convergence(own) * errors[1]];
            errors.map(|error| (error, point(own.patch.at(0.0).0.rounded())))
        };
        let errors: Vec<_> = sheets
            .par_iter()
            .zip(&fields)
            .with_min_len(256)
            .map(errors)
            .collect();
        // A factor of `r^power` in the stress is judged by itself, or by the typical stress on its zone.
        let of_factor =
            |zone: &Zone, reading: &Extrapolation, power: f64, [own, other]: [Complex64; 2]| {
                let error =
                    length(own - other) / length(own).max(scales.stress * zone.size.powf(-power));
                (
                    [FACTOR_SHARE * error, error].map(|error| error.max(reading.error)),
                    point(zone.at.rounded()),
                )
            };
        let zones = fine.grid().zones.par_iter().zip(&coarse.grid().zones);
        let factors = zones.flat_map_iter(|(zone, other)| {
            let spectrum = fine.spectrum(zone);
            let intensities = fine
                .intensities(zone)
                .into_iter()
                .zip(coarse.intensities(other));
            intensities.map(move |pair| {
                let both = <[_; 2]>::from(pair).map(|each| Complex64::new(each.peel, each.shear));
                of_factor(zone, &spectrum.modes[0], spectrum.modes[0].power().re, both)
            })
        });
        let notch_factors = fine.notch_factors();
        let of_notches =
            notch_factors
                .par_iter()
                .zip(coarse.notch_factors())
                .map(|(own, other)| {
                    let zone = &fine.grid().zones[own.zone];
                    let reading = &fine.spectrum(zone).modes[own.mode];
                    of_factor(
                        zone,
                        reading,
                        reading.power().re,
                        [own.value, other.value].map(Complex64::from),
                    )
                });
        let (tips, others) = rayon::join(|| fine.tips(), || coarse.tips());
        let of_tips = (fine.tip_zones().into_par_iter().zip(&tips).zip(others)).flat_map_iter(
            |((zone, own), other)| {
                let [of_opening, of_mean] = fine.readings(zone);
                let factors = [own, &other].map(|tip| Complex64::new(tip.k1, tip.k2));
                let t_stresses = own
                    .t_stress
                    .zip(other.t_stress)
                    .map(|both| <[f64; 2]>::from(both).map(Complex64::from));
                let of_t_stress = t_stresses.map(|both| of_factor(zone, of_mean, 0.0, both));
                of_t_stress
                    .into_iter()
                    .chain([of_factor(zone, of_opening, -0.5, factors)])
            },
        );
        let factors: Vec<([f64; 2], Point)> = factors.chain(of_notches).chain(of_tips).collect();
        let [factor, erratic_factor] =
            [0, 1].map(|part| worst(factors.par_iter().map(|(errors, at)| (errors[part], *at))));
        let mut of_panels = vec![0.0_f64; fine.sheets.len()];
        for (&(panel, _), errors) in sheets.iter().zip(&errors) {
            of_panels[panel] = of_panels[panel].max(errors[1].0);
        }
        let [displacement, stress] = [0, 1].map(|part| {
            worst(
                errors
                    .par_iter()
                    .with_min_len(4096)
                    .map(|errors| errors[part]),
            )
        });
        // The sheet with the largest last terms says how fast the displacement converges.
        let tails = sheets
            .iter()
            .map(|&(panel, sheet)| &fine.sheets[panel][sheet]);
        let tails = tails.map(|own| (tail(own, &own.displacement, 1), own));
        let share = (tails.max_by(|a, b| a.0.total_cmp(&b.0)))
            .map_or(SHARE, |worst| convergence(worst.1).min(SHARE));
        let rounding = displacement.0.min(ROUNDING * fine.solved.magnification);
        Self {
            scales,
            displacement: (share * (displacement.0 - rounding) + SHARE * rounding)
                .max(fine.solved.residual),
            is_rounding: panel_error(coarse.grid().rule.count())
                < ROUNDING * fine.solved.magnification,
            stress,
            factor,
            erratic_factor,
            of_panels,
            notch_factors,
            tips,
        }
    }

    /// Stops counting on the factors to converge from one solve to the other.
    pub fn distrust(&mut self) {
        self.factor = self.erratic_factor;
    }

    /// The largest ratio of an error to what is allowed.
    pub fn excess(&self, options: &Options) -> f64 {
        let ratios = [
            self.displacement / options.tolerance,
            self.stress.0.max(self.factor.0) / options.stress_tolerance(),
        ];
        if ratios.iter().any(|ratio| ratio.is_nan()) {
            f64::INFINITY
        } else {
            ratios[0].max(ratios[1])
        }
    }

    /// For each panel, the ratio to what is allowed of the terms that the coarser solve lacks there. That of
    /// a zone is on its outer panels. It counts only if their next level does much better, and is
    /// otherwise in the second result, since only more nodes would help.
    pub fn tails(&self, state: &State) -> (Vec<f64>, f64) {
        let (grid, options) = (state.grid(), state.body().options());
        let of_panel = |panel: usize, sheets: &[PanelDensity]| {
            let of_sheet = |(sheet, own): (usize, &PanelDensity)| {
                let (modulus, speed) = (
                    modulus(state, panel, sheet),
                    0.5 * length(own.patch.chord()),
                );
                let tail = |values: &[Complex64], back: usize| tail(own, values, back);
                let strain = (tail(&own.slope, 2) + tail(&own.force, 1)) / speed
                    - slope_rounding(own, self.scales.displacement);
                let local = modulus
                    * strain_size(&own.trace_at_node(&state.body().kernels(0), own.count() / 2));
                let of_stress =
                    modulus * strain / self.scales.stress.max(local) / options.stress_tolerance();
                (tail(&own.displacement, 1) / self.scales.displacement / options.tolerance)
                    .max(of_stress)
            };
            let is_at_step = sheets[0].panel.width() < AT_STEP;
            sheets
                .iter()
                .enumerate()
                .filter(|_| !is_at_step)
                .map(of_sheet)
                .fold(0.0, f64::max)
        };
        let panels = (0..grid.elements.len()).into_par_iter().with_min_len(256);
        let mut tails: Vec<f64> = panels
            .map(|panel| {
                if grid.inner_of[panel].is_some() {
                    0.0
                } else {
                    of_panel(panel, &state.sheets[panel])
                }
            })
            .collect();
        let mut of_zones = 0.0_f64;
        for (index, zone) in grid.zones.iter().enumerate() {
            for (arm, sheets) in zone.arms.iter().zip(&state.level(index, 1).sheets) {
                let outer = arm.panels[1];
                if tails[outer] < 10.0 * of_panel(outer, &sheets[1]) {
                    of_zones = of_zones.max(std::mem::take(&mut tails[outer]));
                }
            }
        }
        // A neighbour's error shows in the difference of the two solves, and not in a panel's own terms.
        for (panel, error) in self
            .of_panels
            .iter()
            .enumerate()
            .filter(|pair| *pair.1 > options.stress_tolerance())
        {
            let excess = 2.0 * error / options.stress_tolerance();
            if tails[panel] > 0.0 {
                tails[panel] = tails[panel].max(excess);
            } else {
                of_zones = of_zones.max(excess);
            }
        }
        (tails, of_zones)
    }
}

/// The size of two Legendre terms of some values on a sheet, from this many before the end downwards.
fn tail(sheet: &PanelDensity, values: &[Complex64], back: usize) -> f64 {
    let terms =
        (back..back + 2).map(|back| sheet.patch.rule().coefficient(values, sheet.count() - back));
    terms.map(length).sum()
}

/// The share of the two solves' difference in stress that the finer may have left on a sheet: little
/// where its last terms still fall fast, and most of it where they are rounding.
fn convergence(sheet: &PanelDensity) -> f64 {
    let (rule, count) = (sheet.patch.rule(), sheet.count());
    let size = |degree: usize| {
        length(rule.coefficient(&sheet.slope, degree - 1))
            + length(rule.coefficient(&sheet.force, degree))
    };
    let [last, before] = [1, 3].map(|back| size(count - back) + size(count - back - 1));
    (3.0 * last / (before + f64::MIN_POSITIVE)).clamp(CONVERGED_SHARE, 2.0 * SHARE)
}

/// The strain that the rounding of a displacement can put on a sheet.
fn slope_rounding(sheet: &PanelDensity, displacement: f64) -> f64 {
    SLOPE_ROUNDING * f64::EPSILON * (sheet.count() as f64).powi(2) * displacement
        / length(sheet.patch.chord())
}
