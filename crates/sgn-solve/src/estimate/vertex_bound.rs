//! How far the stress near a vertex could be out, beyond what the estimate of the panels sees.
//!
//! These bounds are generous: a point that fails one costs a [closer solve](crate::driver::closer_solves), and no
//! more. `cargo xtask survey` measures their factors, in the rows of its table of bounds that begin with
//! "vertex".

use std::f64::consts::TAU;

use elasto_kernels::Position;

use crate::condensation::condensed_load::SHALLOW;
use crate::discretization::corner_zone::CornerZone;
use crate::estimate::Estimate;
use crate::estimate::corner_error::SHARP;
use crate::field::densities::Densities;
use crate::field::evaluate::Evaluation;
use crate::field::noise_floor::{NoiseFloor, ZoneNoise};
use crate::field::panel_density::strain_size;
use crate::math::vector::length;

/// How much a zone of degree 16 magnifies rounding: between loaded edges, and beside a support,
/// whose traction comes from a derivative. Fitted with `cargo xtask survey`: "vertex, mode from rounding".
const MAGNIFICATION: [f64; 2] = [1e3, 2e4];

/// The stress of a singular mode that the error of the solve excites, over that error.
/// Fitted with `cargo xtask survey`: "vertex, mode from error".
const EXCITATION: f64 = 2.0;

/// The share of the magnified rounding that each level adds to the stress, and the magnification of what
/// it adds between two supports. Fitted with `cargo xtask survey`: "vertex, rounding of levels".
const EACH_LEVEL: f64 = 1.0;
const BETWEEN_SUPPORTS: f64 = 1e5;

/// The largest stress of a removed mode, over its root mean square on the top level.
/// Fitted with `cargo xtask survey`: "vertex, removed mode".
const REMOVED_MODE: f64 = 3.0;

/// The distance, in sizes of its zone, within which the stress of a wrong slide grows as a logarithm.
/// Fitted with `cargo xtask survey`: "vertex, slide".
const SLIDE_REACH: f64 = 8.0;

/// What each level adds at a supported slit, over the error of its top. Fitted with `cargo xtask survey`:
/// "vertex, slit".
const AT_SLIT: f64 = 4.0;

/// The share of the levels' rounding that may remain when two solves agree by chance.
/// Fitted with `cargo xtask survey`: "At a vertex", at the tolerance 1e-12.
const LASTING_ROUNDING: f64 = 0.06;

/// The least distance from a vertex that counts, in sizes of its zone. It keeps that logarithm finite.
const LEAST_DISTANCE: f64 = 1e-20;

/// A bound or a part of one, with its name in the survey.
pub(crate) type Term = (&'static str, f64);

/// The sum of the terms, under the name of the largest.
fn sum<const COUNT: usize>(terms: [Term; COUNT]) -> Term {
    let largest = terms.iter().max_by(|a, b| a.1.total_cmp(&b.1));
    (
        largest.map_or("", |term| term.0),
        terms.iter().map(|term| term.1).sum(),
    )
}

impl NoiseFloor {
    pub fn new(densities: &Densities, estimate: &Estimate) -> Self {
        let (checked, zones) = (densities.checked(), &densities.discretization().zones);
        let error = estimate.displacement();
        let spread = estimate.in_zones * estimate.largest / checked.region.size();
        let of_zone = |(index, zone): (usize, &CornerZone)| {
            let corner = estimate.corners.get(index).copied().unwrap_or_default();
            let strains = zone.panels.map(|[_, outer]| estimate.strains[outer]);
            let strain = estimate.typical.max(strains[0]).max(strains[1]);
            let moved = zone
                .panels
                .as_flattened()
                .iter()
                .map(|&panel| estimate.magnitudes[panel])
                .fold(0.0, f64::max);
            let closeness = (SHARP / (TAU - checked.region.angle(zone.edge()))).min(1.0);
            let unit = (zone.rule.count() as f64 / 16.0).powi(4) * f64::EPSILON;
            let rounding = MAGNIFICATION[usize::from(!zone.floats(checked))]
                * unit
                * (strain + estimate.largest.min(moved) / zone.size);
            // Between two supports, the rounding of the condensation does not decay.
            let lasting = if zone.is_doubly_held {
                BETWEEN_SUPPORTS * unit * strain
            } else {
                0.0
            };
            ZoneNoise {
                noise: EXCITATION * (checked.options.tolerance * strain + spread) + rounding,
                noise_of_rounding: rounding,
                corner: [corner.displacement, corner.lasting, corner.stress],
                rounding: EACH_LEVEL * rounding + lasting,
                jump: error * estimate.largest / zone.size,
                at_slit: if zone.floats(checked) {
                    0.0
                } else {
                    AT_SLIT * closeness * closeness * corner.stress
                },
            }
        };
        let slides = (zones.iter().enumerate())
            .filter(|(_, zone)| zone.slides_on_curve && zone.is_doubly_held)
            .map(|(index, zone)| {
                let curvature = 0.5 * zone.bend / zone.size;
                (index, error * estimate.largest * curvature)
            });
        Self {
            typical: estimate.typical,
            has_strain: estimate.has_strain,
            panels: estimate.stress.0.max(error),
            spread,
            zones: zones.iter().enumerate().map(of_zone).collect(),
            slides: slides.collect(),
            spots: estimate.spots.clone(),
        }
    }

    /// The bound at a point, relative to the larger of the stress there and the typical one.
    pub fn at(&self, densities: &Densities, at: Position, evaluation: &Evaluation) -> f64 {
        self.named_at(densities, at, evaluation).1
    }

    /// The same, with the name of its largest part.
    pub fn named_at(&self, densities: &Densities, at: Position, evaluation: &Evaluation) -> Term {
        let corner = evaluation.depth.and_then(|(zone, _)| self.zones.get(zone));
        let on_panels = match corner {
            Some(zone) if zone.corner[2] > 0.5 * self.panels => ("corner, stress", self.panels),
            _ => ("panels, stress", self.panels),
        };
        let deep = evaluation.depth.filter(|&(_, level)| level > SHALLOW);
        if !self.has_strain || (deep.is_none() && self.slides.is_empty() && self.spots.is_empty()) {
            return on_panels;
        }
        let in_zone = deep.map_or(("", 0.0), |(zone, level)| {
            self.in_zone(densities, zone, level)
        });
        let slid = self.slides.iter().map(|&(zone, stress)| {
            let zone = &densities.discretization().zones[zone];
            let distance = length(at - zone.vertex).max(LEAST_DISTANCE * zone.size);
            stress * (SLIDE_REACH * zone.size / distance).ln_1p()
        });
        let scale = strain_size(&evaluation.sum).max(self.typical);
        let at_slit = deep.map_or(0.0, |(zone, level)| {
            self.zones[zone].at_slit * level as f64 * scale
        });
        let (name, stress) = sum([
            in_zone,
            ("vertex, slit", at_slit),
            ("vertex, slide", slid.sum()),
            ("vertex, steep data", self.in_spots(at)),
        ]);
        let bound = stress / scale;
        if bound > self.panels {
            (name, bound)
        } else {
            on_panels
        }
    }

    /// The `estimate` of the displacement's error, with the name of its largest part at a point in `zone`.
    pub fn of_displacement(&self, zone: Option<usize>, estimate: f64) -> Term {
        let [curable, lasting, _] = zone.map_or([0.0; 3], |zone| self.zones[zone].corner);
        sum([
            ("panels, displacement", estimate - curable - lasting),
            ("corner, displacement", curable),
            ("corner, rounding", lasting),
        ])
    }

    /// The part of that bound that solves of any degree could share.
    pub fn lasting_at(&self, densities: &Densities, evaluation: &Evaluation) -> f64 {
        let deep = evaluation.depth.filter(|&(_, level)| level > SHALLOW);
        let Some((zone, level)) = deep.filter(|_| self.has_strain) else {
            return 0.0;
        };
        let edge = densities.discretization().zones[zone].edge();
        let power = match densities.reconstruction(zone, level).dropped {
            Some((_, left)) => left,
            None => densities.checked().wedge(edge).physical_power(),
        };
        (self.spread * growth(level, power) + LASTING_ROUNDING * self.rounding(zone, level))
            / strain_size(&evaluation.sum).max(self.typical)
    }

    /// A singular mode is known to within the noise at the top, however little of it there is.
    fn in_zone(&self, densities: &Densities, zone: usize, level: usize) -> Term {
        let edge = densities.discretization().zones[zone].edge();
        let power = densities.checked().wedge(edge).physical_power();
        let ZoneNoise {
            noise,
            noise_of_rounding,
            ..
        } = self.zones[zone];
        // Beside a stiff spring only the jumps are filtered out. No other mode has a power below a half.
        let stiff = densities.discretization().zones[zone].stiff_levels();
        let growth = |power: f64| growth(level, power) * growth(level.min(stiff), 0.5);
        let (removed, left) = densities
            .reconstruction(zone, level)
            .dropped
            .unwrap_or((0.0, power));
        sum([
            (
                "vertex, removed mode",
                REMOVED_MODE * removed * growth(power),
            ),
            (
                "vertex, mode from error",
                (noise - noise_of_rounding) * growth(left),
            ),
            (
                "vertex, mode from rounding",
                noise_of_rounding * growth(left),
            ),
            ("vertex, rounding of levels", self.rounding(zone, level)),
        ])
    }
}

/// How much the stress of a mode grows on the way down to a level.
fn growth(level: usize, power: f64) -> f64 {
    (level as f64 * (1.0 - power)).exp2()
}
