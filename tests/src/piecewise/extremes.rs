//! The errors where the stress is highest: the factors of tips and junctions, and the peaks.

use std::f64::consts::PI;

use num_complex::Complex64;
use sgn_solve::Solution;

use super::measure::Errors;
use super::{Known, KnownTip, State};
use crate::exact::complex;

impl Known {
    pub(super) fn measure_tips(&self, solution: &Solution, typical: f64, errors: &mut Errors) {
        if solution.tips().len() != self.tips.len() {
            return errors.note("Factors", f64::INFINITY, [0.0; 2]);
        }
        for found in solution.tips() {
            let is_there = |tip: &&KnownTip| (tip.at - complex(found.at)).norm() < 1e-12;
            let Some(exact) = self.tips.iter().find(is_there) else {
                return errors.note("Factors", f64::INFINITY, found.at);
            };
            let root = (PI * solution.region().edge(found.edge).curve().length()).sqrt();
            let scale = exact.factor.norm().max(typical * root);
            let released = found.energy_release_rate / exact.compliance;
            let parts = [
                (Complex64::new(found.k1, found.k2) - exact.factor).norm() / scale,
                (released - exact.factor.norm_sqr()).abs() / (scale * scale),
                (Complex64::cis(found.direction) - exact.ahead).norm(),
                (found.epsilon - exact.epsilon).abs(),
                match (found.t_stress, exact.t_stress) {
                    (Some(found), Some(exact)) => {
                        (found - exact).abs() / exact.abs().max(scale / root)
                    }
                    (None, None) => 0.0,
                    _ => f64::INFINITY,
                },
            ];
            for error in parts {
                errors.note("Factors", error, found.at);
            }
        }
    }

    pub(super) fn measure_junction(&self, solution: &Solution, typical: f64, errors: &mut Errors) {
        let Some(exact) = &self.junction else {
            return;
        };
        let mut note = |error: f64| errors.note("Factors", error, [0.0; 2]);
        let Some(found) = (solution.junctions().iter()).find(|own| own.at == [0.0; 2]) else {
            return note(f64::INFINITY);
        };
        let misses = found.exponents.iter().map(|z| (z - exact.exponent).norm());
        note(misses.fold(f64::INFINITY, f64::min));
        // Only the least exponent has an intensity, and that may be a complex one.
        if (found.exponents.iter()).any(|z| z.re < exact.exponent - 1e-6) {
            return;
        }
        for &(along, intensity) in &exact.intensities {
            let mut all = found.intensity.iter();
            let own = all.find(|own| (Complex64::cis(own.direction) - along).norm() < 1e-9);
            let own = own.map_or([f64::NAN; 2], |own| [own.peel, own.shear]);
            note((complex(own) - intensity).norm() / intensity.norm().max(typical));
        }
    }

    /// The peak must be unbounded if and only if the true one is. If not, that of each material must
    /// have the true value of its place, and be as high as the stress anywhere on that material's edges.
    pub(super) fn measure_peaks(&self, solution: &Solution, typical: f64, errors: &mut Errors) {
        let peak = solution.peak_stress();
        let is_unbounded =
            self.junction.is_some() || self.tips.iter().any(|tip| tip.factor != Complex64::ZERO);
        if is_unbounded || peak.von_mises.is_none() {
            let is_right = is_unbounded && peak.von_mises.is_none();
            return errors.note("Peak", if is_right { 0.0 } else { f64::INFINITY }, peak.at);
        }
        let temperature = self.problem.body_load().temperature_at([0.0; 2]);
        let materials = self.problem.materials().expect("it was solved");
        let states = self.along_edges(self.problem.region().edge_count(), 50);
        for own in solution.material_peaks() {
            let (material, at) = (materials[own.material], complex(own.peak.at));
            let found = own.peak.von_mises.unwrap_or(f64::NAN);
            let true_value = |state: State| {
                (state.material == material)
                    .then(|| material.von_mises_at(state.stress(), temperature))
            };
            let around = (0..8).map(|step| at + Complex64::from_polar(1e-8, f64::from(step) * 0.8));
            let there = around.filter_map(|beside| true_value((self.field)(at, beside)));
            let misread = there
                .map(|exact| (found - exact).abs())
                .fold(f64::INFINITY, f64::min);
            let highest = (states.iter().filter_map(|own| true_value(own.1))).fold(0.0, f64::max);
            let above = found - peak.von_mises.unwrap_or_default();
            let error = misread.max(highest - found).max(above) / highest.max(typical);
            // Such a peak comes with a warning.
            let stated = solution.sample(own.peak.at).stress_shortfall;
            let stated = stated.filter(|_| solution.shortfall_among([]).is_some());
            errors.note_stress("Peak", error, own.peak.at, stated);
        }
    }
}
