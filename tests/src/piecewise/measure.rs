//! The errors of a solution against a piecewise field, each measured as the promise is.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use num_complex::Complex64;
use sgn_solve::{EdgeKind, Location, Point, Sample, Solution};

use super::{Known, State, point};
use crate::exact::{complex, remove_rigid};
use crate::random::Seeded;

/// A point is near a vertex within this share of its edge.
const NEAR: f64 = 1e-3;

/// A tip and a point beside it are each known to this share of their distance from the origin.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The worst errors of a solution.
#[derive(Debug, Default)]
pub struct Errors {
    /// For each part of the promise, its worst relative error and where that is.
    pub worst: BTreeMap<&'static str, (f64, Point)>,
    /// The warning about points whose stress has a stated shortfall. Those are left out of the rest.
    pub shortfall: Option<String>,
    /// The worst error of those points, over the stated one.
    pub of_stated: Option<(f64, Point)>,
}

impl Errors {
    pub(super) fn note(&mut self, name: &'static str, error: f64, at: Point) {
        let error = if error.is_nan() { f64::INFINITY } else { error };
        let worst = self.worst.entry(name).or_default();
        if error >= worst.0 {
            *worst = (error, at);
        }
    }

    /// A stress with a `stated` shortfall is held to that instead of the promise.
    pub(super) fn note_stress(
        &mut self,
        name: &'static str,
        error: f64,
        at: Point,
        stated: Option<f64>,
    ) {
        match stated {
            None => self.note(name, error, at),
            Some(stated) if self.of_stated.is_none_or(|own| own.0 < error / stated) => {
                self.of_stated = Some((error / stated, at));
            }
            Some(_) => {}
        }
    }

    /// Each error over what a tolerance allows for it.
    pub fn ratios(&self, tolerance: f64) -> impl Iterator<Item = (&'static str, f64, Point)> {
        self.worst.iter().map(move |(&name, &(error, at))| {
            let allowed = match name {
                "Displacement" | "Energy" => tolerance,
                _ => (100.0 * tolerance).max(1e-11),
            };
            (name, error / allowed, at)
        })
    }
}

/// A sample, its true values, and the part of the promise that its stress tests.
type Reading = (Sample, State, &'static str);

impl Known {
    /// A point of an edge, and the field on its left (1) or its right (−1).
    pub(super) fn on_edge(&self, edge: usize, t: f64, side: f64) -> (Complex64, State) {
        let curve = self.problem.region().edge(edge).curve();
        let (at, inner) = (complex(curve.point(t)), t.clamp(1e-4, 1.0 - 1e-4));
        let aside = Complex64::I * complex(curve.velocity(inner)) * side * 1e-8;
        (at, (self.field)(at, complex(curve.point(inner)) + aside))
    }

    /// The true field at even steps along each side of these edges, with the length of each step.
    pub(super) fn along_edges(&self, count: usize, steps: u32) -> Vec<(f64, State)> {
        let (region, mut states) = (self.problem.region(), Vec::new());
        for edge in 0..count {
            let sides = 1 + usize::from(region.edge_kind(edge) != EdgeKind::Boundary);
            let length = region.edge(edge).curve().length();
            for &side in &[1.0, -1.0][..sides] {
                let places = (0..steps).map(|step| (f64::from(step) + 0.5) / f64::from(steps));
                states.extend(places.map(|t| (length, self.on_edge(edge, t, side).1)));
            }
        }
        states
    }

    /// The root mean square of the stress along the boundary, or along the other edges if there is none.
    fn typical(&self) -> f64 {
        let region = self.problem.region();
        let count = match region.edges().len() {
            0 => region.edge_count(),
            count => count,
        };
        let states = self.along_edges(count, 8);
        let squares = (states.iter()).map(|(length, state)| length * state.size().powi(2));
        (squares.sum::<f64>() / states.iter().map(|own| own.0).sum::<f64>()).sqrt()
    }

    /// Points on and beside every edge, and down to `10^deepest` from the tips, the origin and one other vertex.
    fn readings(&self, solution: &Solution, deepest: f64, random: &mut Seeded) -> Vec<Reading> {
        let region = self.problem.region();
        let (chosen, mut places) = (random.below(region.edge_count()), Vec::new());
        let (mut readings, mut inside) = (Vec::new(), Vec::new());
        for (edge, end) in (0..region.edge_count()).flat_map(|edge| [(edge, 0.0), (edge, 1.0)]) {
            let curve = region.edge(edge).curve();
            let vertex = complex(curve.point(end));
            let is_deep = curve.point(end) == region.edge(chosen).curve().start()
                || vertex == Complex64::ZERO
                || self.tips.iter().any(|tip| (tip.at - vertex).norm() < 1e-12);
            let powers = [-0.3, -0.8, -1.7, -3.0, -4.5, -7.0, -10.0];
            let least = if is_deep { deepest } else { powers[2] };
            for range in powers.windows(2).take_while(|range| range[1] >= least) {
                let distance = 10_f64.powf(random.between(range[1], range[0]));
                let (t, at) = (
                    (end - distance).abs(),
                    complex(curve.point((end - distance).abs())),
                );
                let kind = ["Stress", "Near a vertex"][usize::from(distance < NEAR)];
                let depth = distance * 10_f64.powf(random.between(-6.0, 0.0));
                let aside = Complex64::I * complex(curve.velocity(t)) * depth;
                let turned = vertex + (at - vertex) * Complex64::cis(random.between(0.0, TAU));
                inside.extend([at + aside, at - aside, turned].map(|at| (point(at), kind)));
                places.push(((edge, t), kind));
            }
        }
        let (places, kinds): (Vec<(usize, f64)>, Vec<&str>) = places.into_iter().unzip();
        let samples = solution.sample_edges(&places).into_iter();
        let found = samples.zip(solution.sides_of_edges(&places));
        for (((edge, t), kind), (sample, sides)) in places.into_iter().zip(kinds).zip(found) {
            let both = sides.map_or(vec![sample], |sides| vec![sides.left, sides.right]);
            for (sample, side) in both.into_iter().zip([1.0, -1.0]) {
                readings.push((sample, self.on_edge(edge, t, side).1, kind));
            }
        }
        let (points, kinds): (Vec<Point>, Vec<&str>) = inside.into_iter().unzip();
        let samples = solution.sample_many(&points).into_iter().zip(kinds);
        for (sample, kind) in samples.filter(|own| own.0.location == Location::Inside) {
            let at = complex(sample.at);
            readings.push((sample, (self.field)(at, at), kind));
        }
        readings
    }

    /// The share of the stress at a point that the rounding of its place leaves unknown.
    fn blur(&self, at: Complex64) -> f64 {
        let shares = (self.tips.iter()).map(|tip| ROUNDING * tip.at.norm() / (at - tip.at).norm());
        shares.fold(0.0, f64::max)
    }

    /// The errors of a solution, at points that `random` chooses. The nearest to a vertex are
    /// `10^deepest` of an edge from it, down to 1e-10. Those are what costs.
    pub fn errors(&self, solution: &Solution, deepest: f64, random: &mut Seeded) -> Errors {
        let (mut errors, typical) = (Errors::default(), self.typical());
        let readings = self.readings(solution, deepest, random);
        let samples = Vec::from_iter(readings.iter().map(|reading| reading.0));
        let found = |sample: &Sample| complex(sample.displacement.unwrap_or([f64::NAN; 2]));
        let mut moved = Vec::from_iter(
            readings
                .iter()
                .map(|own| found(&own.0) - own.1.displacement),
        );
        if self.floats {
            remove_rigid(&samples, &mut moved);
        }
        let largest = samples
            .iter()
            .map(|own| found(own).norm())
            .fold(0.0, f64::max);
        let materials = self.problem.materials().expect("it was solved");
        for ((sample, exact, kind), moved) in readings.into_iter().zip(moved) {
            let at = complex(sample.at);
            let blurred = ROUNDING * at.norm() * exact.size() / exact.material.mu();
            errors.note(
                "Displacement",
                (moved.norm() - blurred) / largest,
                sample.at,
            );
            let is_its_own = |index: &usize| materials[*index].is_as_stiff_as(&exact.material);
            let stress = sample.material.filter(is_its_own).and(sample.stress);
            let parts = stress
                .unwrap_or([f64::INFINITY; 3])
                .into_iter()
                .zip(exact.stress());
            let error = parts
                .map(|(found, exact)| (found - exact).abs())
                .max_by(f64::total_cmp);
            let error = error.unwrap_or_default() / exact.size().max(typical) - self.blur(at);
            errors.note_stress(kind, error, sample.at, sample.stress_shortfall);
        }
        self.measure_totals(solution, typical, &mut errors);
        self.measure_tips(solution, typical, &mut errors);
        self.measure_junction(solution, typical, &mut errors);
        self.measure_peaks(solution, typical, &mut errors);
        errors.shortfall = solution
            .shortfall_among(&samples)
            .map(|own| own.to_string());
        errors
    }

    fn measure_totals(&self, solution: &Solution, typical: f64, errors: &mut Errors) {
        let (energy, reactions) = self.totals();
        // The work is the energy only without a temperature, and with no load from infinity.
        if self.problem.body_load().is_none() && self.problem.far_field().is_none() {
            let found = solution.energy().unwrap_or(f64::NAN);
            errors.note("Energy", (found / energy - 1.0).abs(), [0.0; 2]);
        }
        let length = self.problem.region().size();
        for (name, [fx, fy, moment]) in reactions {
            let found = (solution.reactions().iter()).find(|own| own.name.as_deref() == name);
            let error = found.map_or(f64::INFINITY, |found| {
                (complex(found.force) - complex([fx, fy])).norm()
                    + (found.moment - moment).abs() / length
            });
            errors.note(
                "Reactions",
                error / fx.hypot(fy).max(typical * length),
                [0.0; 2],
            );
        }
    }
}
