//! Whether the loads make the stress unbounded at a vertex, as far as two solves agree.

use std::f64::consts::TAU;

use num_complex::Complex64;
use sgn_mesh::EdgeKind;

use crate::field::panel_density::strain_size;
use crate::graph::discretization::grid::Zone;
use crate::graph::estimate::refinement::Pair;
use crate::graph::field::state::State;
use crate::graph::setup::extrapolation::Extrapolation;
use crate::graph::setup::spectrum::ROUGH_BITS;
use crate::math::vector::length;

/// A singular mode counts as absent below this many times the rounding that the input shows.
const OF_ROUNDING: f64 = 30.0;

/// And below this many times the error that its reading is expected to have.
const OF_READING: f64 = 30.0;

/// And below this many times the difference of the two solves.
const AGREEMENT: f64 = 5.0;

/// The stress of a face is unbounded at a vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    pub face: usize,
    /// It goes as `r^(z − 1)`, or as a logarithm if this is 1.
    pub exponent: Complex64,
    /// That term at a unit distance.
    pub strength: f64,
}

impl Pair {
    /// The share of the typical stress below which a singular mode, or a difference between the limits at
    /// a vertex, counts as absent. An exponent on a plateau drifts as a logarithm does.
    pub fn negligible(&self, zone: &Zone, imbalance: f64) -> f64 {
        let (body, drift) = (self.fine.body(), self.fine.spectrum(zone).drift);
        let of_rounding = OF_ROUNDING * body.checked.rounding.max(imbalance).max(drift);
        body.options()
            .negligible_stress()
            .max(of_rounding)
            .max(0.5_f64.powf(ROUGH_BITS))
    }

    /// How the stress grows at the vertex of a zone, for each sheet on which it does.
    pub fn growth(&self, index: usize, imbalance: f64) -> Vec<Growth> {
        let (body, zone) = (self.fine.body(), &self.fine.grid().zones[index]);
        let (spectrum, typical) = (self.fine.spectrum(zone), self.estimate.scales.stress);
        let (negligible, sheets) = (self.negligible(zone, imbalance), zone.sheets(body));
        let face =
            |(arm, sheet): (usize, usize)| body.layouts[zone.arms[arm].edge].sheets[sheet].face;
        if let Some([reading, _]) = &spectrum.of_tip {
            let strength = length(self.fine.factor(zone)) / TAU.sqrt();
            let exponent = Complex64::new(0.5, reading.power().im.abs());
            let sheets = sheets
                .into_iter()
                .filter(|_| strength > negligible * typical * zone.size.sqrt());
            return sheets
                .map(|sheet| Growth {
                    face: face(sheet),
                    exponent,
                    strength,
                })
                .collect();
        }
        let size =
            |parts: [Complex64; 3]| parts.iter().map(|part| part.norm_sqr()).sum::<f64>().sqrt();
        let less = |a: [Complex64; 3], b: [Complex64; 3]| [0, 1, 2].map(|part| a[part] - b[part]);
        let on_sheet = |sheet: (usize, usize)| {
            let arm = zone.arms[sheet.0];
            let local = body.modulus(face(sheet))
                * strain_size(&self.fine.trace(arm.edge, arm.station(0), sheet.1).0);
            // A term that the two solves disagree on is their error.
            let confirmed = |read: &dyn Fn(&State) -> [Complex64; 3], reading: &Extrapolation| {
                let (fine, least) = (
                    read(&self.fine),
                    negligible.max(OF_READING * reading.error) * typical.max(local),
                );
                (size(fine) > least
                    && size(fine) > least + AGREEMENT * size(less(fine, read(&self.coarse))))
                .then(|| size(fine))
            };
            let of_mode = |reading: &Extrapolation| {
                let strength = confirmed(&|state| state.mode(zone, sheet, reading), reading)?;
                Some((
                    reading.power() + 1.0,
                    strength * (1.5 * zone.size).powf(-reading.power().re),
                ))
            };
            let logarithm = || {
                let readings = [0, 2].map(|levels| spectrum.rough_stress.deeper(levels));
                let change = |state: &State| {
                    less(
                        state.mode(zone, sheet, &readings[1]),
                        state.mode(zone, sheet, &readings[0]),
                    )
                };
                Some((Complex64::ONE, confirmed(&change, &spectrum.rough_stress)?))
            };
            let (exponent, strength) =
                spectrum.modes.iter().find_map(of_mode).or_else(logarithm)?;
            Some(Growth {
                face: face(sheet),
                exponent,
                strength,
            })
        };
        let mut found = Vec::from_iter(sheets.iter().copied().filter_map(on_sheet));
        // A mode reaches across every interface, however slight its stress is in a far softer face.
        for arm in zone
            .arms
            .iter()
            .chain(zone.arms.iter().rev())
            .chain(&zone.arms)
        {
            let layout = &body.layouts[arm.edge];
            let of = |sheet: usize| {
                found
                    .iter()
                    .copied()
                    .find(|growth| growth.face == layout.sheets[sheet].face)
            };
            if let Some([left, right]) =
                (layout.kind == EdgeKind::Interface).then(|| [of(0), of(1)])
                && let Some(growth) = left
                    .xor(right)
                    .filter(|growth| growth.exponent != Complex64::ONE)
            {
                let face = layout.sheets[usize::from(left.is_some())].face;
                found.push(Growth {
                    face,
                    strength: 0.0,
                    ..growth
                });
            }
        }
        found
    }
}
