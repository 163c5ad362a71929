//! How far the stress near a vertex could be out, beyond what the estimate of the panels sees.
//!
//! These bounds are generous: a point that fails one costs a [closer solve](crate::driver::closer_solves), and no
//! more. Their factors cover the worst of some hundred corners of random parts with exact fields.

use elasto_kernels::Position;

use crate::condensation::condensed_load::SHALLOW;
use crate::discretization::corner_zone::CornerZone;
use crate::estimate::Estimate;
use crate::field::densities::Densities;
use crate::field::evaluate::Evaluation;
use crate::field::noise_floor::{NoiseFloor, ZoneNoise};
use crate::field::panel_density::strain_size;
use crate::math::vector::length;

/// How much a zone of degree 16 magnifies rounding: between loaded edges, and beside a support,
/// whose traction comes from a derivative.
const MAGNIFICATION: [f64; 2] = [1e3, 2e4];

impl NoiseFloor {
    pub fn new(densities: &Densities, estimate: &Estimate) -> Self {
        let (checked, zones) = (densities.checked(), &densities.discretization().zones);
        let error = estimate.displacement();
        let spread = estimate.in_zones * estimate.largest / checked.region.size();
        let of_zone = |zone: &CornerZone| {
            let strains = zone.panels.map(|[_, outer]| estimate.strains[outer]);
            let strain = estimate.typical.max(strains[0]).max(strains[1]);
            let unit = (zone.rule.count() as f64 / 16.0).powi(4) * f64::EPSILON;
            let rounding = MAGNIFICATION[usize::from(!zone.floats(checked))]
                * unit
                * (strain + estimate.largest / zone.size);
            // Between two supports, the rounding of the condensation does not fade.
            let lasting = if zone.is_doubly_held {
                1e5 * unit * strain
            } else {
                0.0
            };
            ZoneNoise {
                noise: 2.0 * (checked.options.tolerance * strain + spread) + rounding,
                rounding: 0.15 * rounding + lasting,
                jump: error * estimate.largest / zone.size,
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
            zones: zones.iter().map(of_zone).collect(),
            slides: slides.collect(),
        }
    }

    /// The bound at a point, relative to the larger of the stress there and the typical one.
    pub fn at(&self, densities: &Densities, at: Position, evaluation: &Evaluation) -> f64 {
        let deep = evaluation.depth.filter(|&(_, level)| level > SHALLOW);
        if !self.has_strain || (deep.is_none() && self.slides.is_empty()) {
            return self.panels;
        }
        let in_zone = deep.map_or(0.0, |(zone, level)| self.in_zone(densities, zone, level));
        let slid = self.slides.iter().map(|&(zone, stress)| {
            let zone = &densities.discretization().zones[zone];
            stress * (8.0 * zone.size / length(at - zone.vertex).max(1e-20 * zone.size)).ln_1p()
        });
        let scale = strain_size(&evaluation.sum).max(self.typical);
        self.panels.max((in_zone + slid.sum::<f64>()) / scale)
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
        self.spread * growth(level, power) / strain_size(&evaluation.sum).max(self.typical)
    }

    /// A singular mode is known to within the noise at the top, however little of it there is.
    fn in_zone(&self, densities: &Densities, zone: usize, level: usize) -> f64 {
        let edge = densities.discretization().zones[zone].edge();
        let power = densities.checked().wedge(edge).physical_power();
        let noise = self.noise(zone);
        let growth = |power: f64| growth(level, power);
        let modes = match densities.reconstruction(zone, level).dropped {
            Some((stress, left)) => 3.0 * stress * growth(power) + noise * growth(left),
            None => noise * growth(power),
        };
        modes + self.rounding(zone, level)
    }
}

/// How much the stress of a mode grows on the way down to a level.
fn growth(level: usize, power: f64) -> f64 {
    (level as f64 * (1.0 - power)).exp2()
}
