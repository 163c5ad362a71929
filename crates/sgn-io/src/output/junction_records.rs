//! The records of cracks and bonded materials in the JSON.

use serde::Serialize;
use sgn_solve::{Junction, Location, MaterialPeak, PeakStress, Region, Sides, Solution, Tip};

use crate::output::json::StressRecord;
use crate::problem::material::material_name;
use crate::text::writers::Complex;

/// A direction in degrees. Straight to the left it is 180, whichever way rounding fell.
pub(crate) fn heading(radians: f64) -> f64 {
    const ROUNDING: f64 = 1e-12;
    let degrees = radians.to_degrees() + 0.0;
    if (degrees.abs() - 180.0).abs() < ROUNDING {
        180.0
    } else {
        degrees
    }
}

#[derive(Serialize)]
pub(crate) struct TipRecord<'a> {
    at: [f64; 2],
    crack: Option<&'a str>,
    direction: f64,
    k1: f64,
    k2: f64,
    epsilon: f64,
    t_stress: Option<f64>,
    energy_release_rate: f64,
    kink_angle: Option<f64>,
}

impl<'a> From<&'a Tip> for TipRecord<'a> {
    fn from(tip: &'a Tip) -> Self {
        Self {
            at: tip.at,
            crack: tip.crack.as_deref(),
            direction: heading(tip.direction),
            k1: tip.k1,
            k2: tip.k2,
            epsilon: tip.epsilon,
            t_stress: tip.t_stress,
            energy_release_rate: tip.energy_release_rate,
            kink_angle: tip.kink_angle.map(f64::to_degrees),
        }
    }
}

#[derive(Serialize)]
struct SectorRecord<'a> {
    direction: f64,
    angle: f64,
    material: &'a str,
}

#[derive(Serialize)]
struct IntensityRecord<'a> {
    edge: Option<&'a str>,
    direction: f64,
    peel: f64,
    shear: f64,
}

#[derive(Serialize)]
pub(crate) struct JunctionRecord<'a> {
    at: [f64; 2],
    sectors: Vec<SectorRecord<'a>>,
    singular: bool,
    exponents: Vec<Complex>,
    intensity: Option<Vec<IntensityRecord<'a>>>,
}

impl<'a> JunctionRecord<'a> {
    pub fn new(region: &'a Region, junction: &Junction) -> Self {
        let sectors = junction.sectors.iter().map(|sector| SectorRecord {
            direction: heading(sector.direction),
            angle: sector.angle.to_degrees(),
            material: material_name(region, sector.material),
        });
        let intensity = junction.intensity.iter().map(|one| IntensityRecord {
            edge: region.edge(one.edge).name(),
            direction: heading(one.direction),
            peel: one.peel,
            shear: one.shear,
        });
        Self {
            at: junction.at,
            sectors: sectors.collect(),
            singular: junction.singular,
            exponents: junction.exponents.iter().map(|&z| z.into()).collect(),
            intensity: (!junction.intensity.is_empty()).then(|| intensity.collect()),
        }
    }
}

#[derive(Serialize)]
struct OpeningRecord {
    opening: [f64; 2],
    normal_opening: f64,
    sliding: f64,
}

#[derive(Serialize)]
struct OtherSideRecord<'a> {
    material: Option<&'a str>,
    #[serde(flatten)]
    stress: StressRecord,
}

/// What a point on a crack or an interface has besides the field on its left.
#[derive(Serialize)]
pub(crate) struct SidesRecord<'a> {
    #[serde(flatten)]
    opening: Option<OpeningRecord>,
    peel: Option<f64>,
    shear: Option<f64>,
    other_side: OtherSideRecord<'a>,
}

impl<'a> SidesRecord<'a> {
    pub fn new(region: &'a Region, location: Location, sides: &Sides) -> Self {
        Self {
            opening: (location == Location::Crack).then_some(OpeningRecord {
                opening: sides.opening,
                normal_opening: sides.normal_opening,
                sliding: sides.sliding,
            }),
            peel: sides.peel,
            shear: sides.shear,
            other_side: OtherSideRecord {
                material: (sides.right.material).map(|index| material_name(region, index)),
                stress: (&sides.right).into(),
            },
        }
    }
}

/// The peak and the hot spot under each name of a material. The default one has two indices if a
/// loop names it, and then the higher of each counts.
pub(crate) fn peaks_by_name(solution: &Solution) -> Vec<(&str, MaterialPeak)> {
    let height = |peak: &PeakStress| match peak.von_mises {
        Some(value) => (false, value),
        None => (true, -peak.exponent.map_or(0.0, |z| z.re)),
    };
    let higher = |a: PeakStress, b: PeakStress| if height(&b) > height(&a) { b } else { a };
    let mut peaks: Vec<(&str, MaterialPeak)> = Vec::new();
    for own in solution.material_peaks() {
        let name = material_name(solution.region(), own.material);
        match peaks.iter_mut().find(|(other, _)| *other == name) {
            Some((_, known)) => {
                known.peak = higher(known.peak, own.peak);
                known.hot_spot = known
                    .hot_spot
                    .into_iter()
                    .chain(own.hot_spot)
                    .reduce(higher);
            }
            None => peaks.push((name, own)),
        }
    }
    peaks
}
