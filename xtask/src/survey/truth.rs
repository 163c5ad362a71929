//! The true values of a case, from its exact field or from a closer solve.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use legendre_quad::Rule;
use num_complex::Complex64;
use sgn_solve::{Curve, Options, Point, Solution, solve};
use sgn_tests::exact::Field;
use sgn_tests::manufactured::Manufactured;

use super::families::{Answer, Case};

/// The parts of an edge that are integrated by one rule each. No pole is nearer than such a part is long.
const PARTS: usize = 8;

/// The share of the tolerance at which the answer is solved for, where there is no formula.
const CLOSER: f64 = 1e-3;

pub enum Truth<'a> {
    Exact(&'a Field),
    Solved(Box<Solution>),
}

/// The energy, and `[fx, fy, moment]` of the support of each name.
#[derive(Default)]
pub struct Totals {
    pub energy: f64,
    pub reactions: BTreeMap<Option<String>, [f64; 3]>,
}

impl Totals {
    pub fn of(solution: &Solution) -> Option<Self> {
        let reactions = solution.reactions().iter().map(|reaction| {
            let [fx, fy] = reaction.force;
            (reaction.name.clone(), [fx, fy, reaction.moment])
        });
        Some(Self {
            energy: solution.energy()?,
            reactions: reactions.collect(),
        })
    }
}

pub fn complex([x, y]: Point) -> Complex64 {
    Complex64::new(x, y)
}

/// The larger principal stress, without its sign.
pub fn size([sxx, syy, sxy]: [f64; 3]) -> f64 {
    0.5 * (sxx + syy).abs() + (0.5 * (sxx - syy)).hypot(sxy)
}

impl<'a> Truth<'a> {
    /// `None` if the closer solve is no better than the tolerance.
    pub fn new(case: &'a Case, tolerance: f64) -> Result<Option<Self>> {
        if let Answer::Smooth(field) | Answer::Mode(field, _) | Answer::WeakMode(field) =
            &case.answer
        {
            return Ok(Some(Self::Exact(field)));
        }
        let mut options = Options::with_tolerance(CLOSER * tolerance);
        options.corner_length = Some(0.07 * case.problem.region().size());
        match solve(&case.problem, &options) {
            Ok(closer) if closer.error_estimate() > 0.1 * tolerance => Ok(None),
            Ok(closer) => Ok(Some(Self::Solved(Box::new(closer)))),
            Err(error) => bail!("the closer solve failed: {error}"),
        }
    }

    /// The displacement at a point of the body, and the stress if it is known there to `accuracy`.
    pub fn at(&self, at: Point, accuracy: f64) -> (Point, Option<[f64; 3]>) {
        match self {
            Self::Exact(field) => {
                let moved = field.displacement(at);
                (
                    moved,
                    Some(field.stress(at)).filter(|stress| size(*stress).is_finite()),
                )
            }
            Self::Solved(closer) => {
                // Its own bound is enough, and saves the solves that its far closer promise would need.
                let bounded = closer.bounds_at(at);
                if let Some(bounds) = bounded.filter(|bounds| bounds.stress_bound.1 <= accuracy) {
                    return (bounds.displacement, Some(bounds.stress));
                }
                let sample = closer.sample(at);
                let is_known = sample
                    .stress_shortfall
                    .is_none_or(|error| error <= accuracy);
                (
                    sample.displacement.unwrap_or([f64::NAN; 2]),
                    sample.stress.filter(|_| is_known),
                )
            }
        }
    }

    /// The root mean square of the stress along the boundary.
    pub fn typical(&self, case: &Case) -> f64 {
        let (rule, mut sums) = (Rule::of(6), [0.0; 2]);
        for curve in case
            .problem
            .region()
            .edges()
            .iter()
            .map(|edge| edge.curve())
        {
            for (s, weight) in rule.nodes().iter().zip(rule.weights()) {
                let t = 0.5 * (s + 1.0);
                let length = weight * complex(curve.velocity(t)).norm();
                let stress = self.at(curve.point(t), 0.01).1.map_or(0.0, size);
                sums = [sums[0] + length * stress * stress, sums[1] + length];
            }
        }
        (sums[0] / sums[1]).sqrt()
    }

    pub fn totals(&self, case: &Case) -> Option<Totals> {
        match (self, &case.answer) {
            (Self::Solved(closer), _) => Totals::of(closer),
            (_, Answer::Smooth(field)) => Some(integrate(case, field, None)),
            (_, Answer::Mode(field, exponent)) => Some(integrate(case, field, Some(*exponent))),
            _ => None,
        }
    }
}

/// The parameters and weights of a rule along a curve, for a field that may be a mode about the origin.
fn nodes(curve: &Curve, exponent: Option<f64>) -> Vec<(f64, f64)> {
    let at_origin = [curve.start(), curve.end()].map(|end| end == [0.0; 2]);
    if let Some(z) = exponent.filter(|_| at_origin.contains(&true)) {
        // One Gauss–Jacobi node is exact for the force and the moment, and a face does no work.
        let t = z / (z + 1.0);
        return vec![(if at_origin[0] { t } else { 1.0 - t }, t.powf(1.0 - z) / z)];
    }
    let rule = Rule::of(20);
    let on_part = |part: usize| {
        let pairs = rule.nodes().iter().zip(rule.weights());
        pairs.map(move |(s, weight)| {
            (
                (part as f64 + 0.5 * (s + 1.0)) / PARTS as f64,
                0.5 * weight / PARTS as f64,
            )
        })
    };
    (0..PARTS).flat_map(on_part).collect()
}

/// The integral of `s w(s x)` from 0 to 1, for the energy density `w`. Times `x · n`, its integral along
/// the boundary is the energy.
fn along_ray(exact: &Manufactured, at: Point) -> f64 {
    let rule = Rule::of(12);
    let shares = rule.nodes().iter().map(|s| 0.5 * (s + 1.0));
    let values = shares.map(|s| s * exact.energy_density(at.map(|part| s * part)));
    0.5 * rule.integrate(&values.collect::<Vec<_>>())
}

fn integrate(case: &Case, field: &Field, exponent: Option<f64>) -> Totals {
    let mut totals = Totals::default();
    for (edge, condition) in case
        .problem
        .region()
        .edges()
        .iter()
        .zip(case.problem.conditions())
    {
        for (t, weight) in nodes(edge.curve(), exponent) {
            let (at, step) = (
                edge.curve().point(t),
                complex(edge.curve().velocity(t)) * weight,
            );
            let ([sxx, syy, sxy], normal) = (field.stress(at), -Complex64::I * step);
            let force = complex([
                sxx * normal.re + sxy * normal.im,
                sxy * normal.re + syy * normal.im,
            ]);
            let moved = complex(field.displacement(at));
            totals.energy += match &field.manufactured {
                Some(exact) => (complex(at).conj() * normal).re * along_ray(exact, at),
                None => 0.5 * (force.conj() * moved).re,
            };
            let normal = normal / normal.norm();
            let sprung = condition.stiffness().map(|[across, along]| {
                let local = moved * normal.conj();
                -normal * complex([across * local.re, along * local.im]) * step.norm()
            });
            let directions = condition
                .held_directions([normal.re, normal.im])
                .into_iter()
                .map(complex);
            for held in directions
                .map(|direction| direction * (direction.conj() * force).re)
                .chain(sprung)
            {
                let sums = totals
                    .reactions
                    .entry(edge.name().map(str::to_owned))
                    .or_default();
                *sums = [
                    sums[0] + held.re,
                    sums[1] + held.im,
                    sums[2] + (complex(at).conj() * held).im,
                ];
            }
        }
    }
    totals
}
