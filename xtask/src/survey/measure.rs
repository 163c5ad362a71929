//! Solves one case, and measures its errors against the promise and against the solver's own bounds.

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use sgn_solve::{Location, Options, Point, Problem, Sample, Solution, Warning, WarningKind, solve};
use sgn_tests::exact::remove_rigid;
use sgn_tests::piecewise::Known;
use sgn_tests::random::Seeded;

use super::families::{Answer, Case, Family, Maker};
use super::truth::{Totals, Truth, complex, size};

/// The parts of the promise, in the order of the report.
pub const PROMISES: [&str; 8] = [
    "Displacement",
    "Energy",
    "Stress",
    "Near a vertex",
    "At a vertex",
    "Reactions",
    "Factors",
    "Peak",
];

/// A point is near a vertex within this share of its edge.
const NEAR: f64 = 1e-3;

/// The least share of an edge between a point and its vertex, as a power of ten.
const DEEPEST: f64 = -10.0;

/// A bound below this share of the promise decides nothing, and is taken to be that large.
const LEAST_BOUND: f64 = 0.1;

/// Stands for an error without a size, such as a missing value or a peak that is wrongly unbounded.
const WRONG: f64 = 1e99;

/// The worst error of one kind, over what is allowed for it.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Ratio {
    pub value: f64,
    pub at: Point,
}

/// What one problem showed.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Outcome {
    pub family: String,
    pub seed: u64,
    pub tolerance: f64,
    pub description: String,
    pub seconds: f64,
    /// Why it has no solution.
    pub failure: Option<String>,
    /// The solver's warning, if the solution or one of the points falls short.
    pub warning: Option<String>,
    /// The errors that no warning covers, for each of [`PROMISES`].
    pub promises: BTreeMap<String, Ratio>,
    /// The errors of the first solve, for each bound that was the largest part of an estimate.
    pub bounds: BTreeMap<String, Ratio>,
}

fn note(ratios: &mut BTreeMap<String, Ratio>, name: &str, value: f64, at: Point) {
    let value = if value.is_finite() { value } else { WRONG };
    let worst = ratios.entry(name.into()).or_default();
    if value >= worst.value {
        *worst = Ratio { value, at };
    }
}

impl Outcome {
    pub fn of(family: &Family, seed: u64) -> Self {
        let start = Instant::now();
        let name = family.name.bytes().fold(0_u64, |sum, byte| {
            sum.wrapping_mul(257).wrapping_add(byte.into())
        });
        let mut random = Seeded(seed ^ name);
        // The looser tolerances are cheaper, and come up somewhat more often.
        let digits = 3 + (random.between(0.0, 1.0).powf(1.4) * (family.digits - 2) as f64) as usize;
        let mut outcome = Self {
            family: family.name.into(),
            seed,
            tolerance: format!("1e-{digits}").parse().expect("it is a number"),
            ..Self::default()
        };
        let work = std::panic::AssertUnwindSafe(|| {
            let case = match family.make {
                Maker::Plain(make) => make(&mut random),
                Maker::Piecewise(make) => {
                    return outcome.measure_piecewise(&make(&mut random), &mut random);
                }
            };
            outcome.description = format!(
                "κ = {:.4}, {}",
                case.problem.material().kappa(),
                case.description
            );
            outcome.measure(&case, &mut random)
        });
        outcome.failure = match std::panic::catch_unwind(work) {
            Ok(result) => result.err().map(|error| error.to_string()),
            Err(_) => Some("it panicked".into()),
        };
        outcome.seconds = start.elapsed().as_secs_f64();
        outcome
    }

    /// How it broke the promise without a warning, if it did.
    pub fn fault(&self) -> Option<String> {
        let broken = self.promises.iter().filter(|(_, ratio)| ratio.value > 1.0);
        let faults = broken.map(|(name, Ratio { value, at })| match *value {
            WRONG => format!("{name}: wrong in kind at {at:?}"),
            _ => format!("{name}: {value:.2} times the promise at {at:?}"),
        });
        let faults: Vec<String> = self.failure.clone().into_iter().chain(faults).collect();
        (!faults.is_empty()).then(|| faults.join("; "))
    }

    fn stress_tolerance(&self) -> f64 {
        (100.0 * self.tolerance).max(1e-11)
    }

    /// The solution, unless it comes with a warning.
    fn solve(&mut self, problem: &Problem) -> Result<Option<Solution>> {
        let solution = solve(problem, &Options::with_tolerance(self.tolerance))?;
        // A note on rounding says that another problem was solved than the one whose answer is known.
        let is_excuse = |warning: &&Warning| {
            matches!(
                warning.kind(),
                WarningKind::Tolerance | WarningKind::Rounding
            )
        };
        self.warning = solution
            .warnings()
            .iter()
            .rfind(is_excuse)
            .map(Warning::to_string);
        Ok(self.warning.is_none().then_some(solution))
    }

    fn measure_piecewise(&mut self, known: &Known, random: &mut Seeded) -> Result<()> {
        self.description.clone_from(&known.name);
        let Some(solution) = self.solve(&known.problem)? else {
            return Ok(());
        };
        let errors = known.errors(&solution, DEEPEST, random);
        for (name, ratio, at) in errors.ratios(self.tolerance) {
            note(&mut self.promises, name, ratio, at);
        }
        if let Some((ratio, at)) = errors.of_stated {
            note(&mut self.bounds, "a stated shortfall", ratio, at);
        }
        self.warning = errors.shortfall;
        Ok(())
    }

    fn measure(&mut self, case: &Case, random: &mut Seeded) -> Result<()> {
        let Some(solution) = self.solve(&case.problem)? else {
            return Ok(());
        };
        let Some(truth) = Truth::new(case, self.tolerance)? else {
            return Ok(());
        };
        let typical = truth.typical(case);
        let (kinds, points): (Vec<&str>, Vec<Point>) = probes(case, random).into_iter().unzip();
        let samples = kinds.into_iter().zip(solution.sample_many(&points));
        let (kinds, samples): (Vec<&str>, Vec<Sample>) = samples
            .filter(|(_, sample)| sample.location != Location::Outside)
            .unzip();
        let accuracy = 0.1 * self.stress_tolerance();
        let true_values = samples.iter().map(|sample| truth.at(sample.at, accuracy));
        let (displacements, stresses): (Vec<Point>, Vec<_>) = true_values.unzip();

        // A confined, incompressible part does not move, and its displacement and energy have no scale.
        let strained = typical / case.problem.material().young() * solution.region().size();
        if displacements
            .iter()
            .all(|moved| moved[0].hypot(moved[1]) < self.tolerance * strained)
        {
            return Ok(());
        }
        let moved = displacement_errors(case, &samples, &displacements);
        let stress_error = |index: usize, found: Option<[f64; 3]>| {
            let (exact, found) = (stresses[index]?, found.unwrap_or([f64::NAN; 3]));
            let errors = [0, 1, 2].map(|part| (found[part] - exact[part]).abs());
            Some(errors.into_iter().max_by(f64::total_cmp)? / size(exact).max(typical))
        };
        let (tolerance, allowed) = (self.tolerance, self.stress_tolerance());
        for (index, sample) in samples.iter().enumerate() {
            let at = sample.at;
            note(
                &mut self.promises,
                "Displacement",
                moved[index] / tolerance,
                at,
            );
            // A corner may have no one stress.
            let is_given = sample.stress.is_some() || kinds[index] != "At a vertex";
            match (stress_error(index, sample.stress), sample.stress_shortfall) {
                (Some(error), Some(stated)) => {
                    note(&mut self.bounds, "a stated shortfall", error / stated, at)
                }
                (Some(error), None) if is_given => {
                    note(&mut self.promises, kinds[index], error / allowed, at)
                }
                _ => {}
            }
            let Some(bounds) = solution.bounds_at(at) else {
                continue;
            };
            let (name, bound) = bounds.displacement_bound;
            note(
                &mut self.bounds,
                name,
                moved[index] / bound.max(LEAST_BOUND * tolerance),
                at,
            );
            if let Some(error) = stress_error(index, Some(bounds.stress)) {
                let (name, bound) = bounds.stress_bound;
                note(
                    &mut self.bounds,
                    name,
                    error / bound.max(LEAST_BOUND * allowed),
                    at,
                );
            }
        }
        if let Some(exact) = truth.totals(case) {
            self.measure_totals(&solution, &exact, typical);
        }
        self.measure_peak(case, &solution, &truth, typical);
        self.warning = solution
            .shortfall_among(&samples)
            .map(|warning| warning.to_string());
        Ok(())
    }

    fn measure_totals(&mut self, solution: &Solution, exact: &Totals, typical: f64) {
        let found = Totals::of(solution).unwrap_or_default();
        let error = (found.energy / exact.energy - 1.0).abs();
        note(
            &mut self.promises,
            "Energy",
            error / self.tolerance,
            [0.0; 2],
        );
        let (length, allowed) = (solution.region().size(), self.stress_tolerance());
        for (name, exact) in &exact.reactions {
            let found = found.reactions.get(name).unwrap_or(&[f64::NAN; 3]);
            let scale = exact[0].hypot(exact[1]).max(typical * length);
            for (part, arm) in [1.0, 1.0, length].into_iter().enumerate() {
                let error = (found[part] - exact[part]).abs() / (scale * arm);
                note(&mut self.promises, "Reactions", error / allowed, [0.0; 2]);
            }
        }
    }

    /// The peak must be unbounded if and only if the true one is, have the true value of its place, and
    /// be as high as the true stress anywhere on the boundary.
    fn measure_peak(&mut self, case: &Case, solution: &Solution, truth: &Truth, typical: f64) {
        let (material, allowed) = (case.problem.material(), self.stress_tolerance());
        let true_at = |at: Point| {
            let temperature = case.problem.body_load().temperature_at(at);
            Some(material.von_mises_at(truth.at(at, 0.1 * allowed).1?, temperature))
        };
        let highest = match (truth, &case.answer) {
            (_, Answer::WeakMode(_)) => return,
            (_, Answer::Mode(_, exponent)) if *exponent < 1.0 => None,
            (Truth::Solved(closer), _) => closer.peak_stress().von_mises,
            _ => {
                let edges = case.problem.region().edges().iter();
                let points = edges.flat_map(|edge| {
                    (0..50).map(|step| edge.curve().point(f64::from(step) / 50.0))
                });
                points.filter_map(true_at).reduce(f64::max)
            }
        };
        let peak = solution.peak_stress();
        self.description += &format!("; peak {:?} against {highest:?}", peak.von_mises);
        let error = match (peak.von_mises, highest) {
            (Some(found), Some(highest)) => {
                let misread = true_at(peak.at).map_or(0.0, |exact| (found - exact).abs());
                misread.max(highest - found) / highest.max(typical)
            }
            // A mode that a closer solve finds may be within the first one's tolerance of zero.
            (Some(_), None) if matches!(truth, Truth::Solved(_)) => return,
            (None, None) => solution
                .hot_spot()
                .and_then(|spot| {
                    let exact = true_at(spot.at)?;
                    Some((spot.von_mises? - exact).abs() / exact.max(typical))
                })
                .unwrap_or(0.0),
            _ => f64::INFINITY,
        };
        note(&mut self.promises, "Peak", error / allowed, peak.at);
    }
}

/// The error at each sample, over the largest displacement.
fn displacement_errors(case: &Case, samples: &[Sample], exact: &[Point]) -> Vec<f64> {
    let found = samples
        .iter()
        .map(|sample| complex(sample.displacement.unwrap_or([f64::NAN; 2])));
    let largest = found.clone().map(Complex64::norm).fold(0.0, f64::max);
    let mut errors: Vec<Complex64> = found
        .zip(exact)
        .map(|(found, &exact)| found - complex(exact))
        .collect();
    if case.floats {
        remove_rigid(samples, &mut errors);
    }
    errors.iter().map(|error| error.norm() / largest).collect()
}

/// Points on and beside every edge, and at every depth beside the case's vertex, each with the part of
/// the promise that its stress tests. Deep points are what costs, so only one vertex has them.
fn probes(case: &Case, random: &mut Seeded) -> Vec<(&'static str, Point)> {
    let (region, mut probes) = (case.problem.region(), Vec::new());
    let mut add = |edge: usize, distance: f64, is_from_start: bool, depth: f64| {
        let curve = region.edges()[edge].curve();
        let t = if is_from_start {
            distance
        } else {
            1.0 - distance
        };
        let kind = if distance < NEAR {
            "Near a vertex"
        } else {
            "Stress"
        };
        for depth in [0.0, depth * distance] {
            let at = complex(curve.point(t)) + Complex64::I * complex(curve.velocity(t)) * depth;
            probes.push((kind, [at.re, at.im]));
        }
    };
    let mut power = |low: f64, high: f64| 10_f64.powf(random.between(low, high));
    for edge in 0..region.edges().len() {
        for is_from_start in [true, false] {
            add(edge, power(-0.8, -0.3), is_from_start, power(-3.0, 0.0));
            add(edge, power(-1.7, -0.8), is_from_start, power(-3.0, 0.0));
        }
    }
    for (edge, is_from_start) in [(case.vertex, true), (region.previous(case.vertex), false)] {
        for [low, high] in [[-3.0, -1.7], [-4.5, -3.0], [-7.0, -4.5], [DEEPEST, -7.0]] {
            add(edge, power(low, high), is_from_start, power(-2.0, 0.0));
        }
    }
    // The formula of a mode has no value at its vertex.
    if matches!(case.answer, Answer::Smooth(_) | Answer::CloserSolve) {
        probes.push(("At a vertex", region.edges()[case.vertex].curve().start()));
    }
    probes
}
