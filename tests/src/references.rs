//! The problem files in `data/problems`, against the values in `data/references.json` and
//! `data/junction-references.json`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;
use sgn_solve::{Point, Problem, Solution};

use crate::exact::complex;
use crate::piecewise::compliance;

/// Relative errors, or the errors that a reference may have itself.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Errors {
    /// Of the strain energy.
    #[serde(default)]
    pub energy: f64,
    /// Of the displacement, against the largest.
    pub displacement: f64,
    /// Of the stress, against the largest.
    pub stress: f64,
    /// Of the factors of notches and tips, and of `T` and `G`, each against the largest.
    #[serde(default, rename = "k")]
    pub notch: f64,
}

/// The field at one point.
#[derive(Clone, Debug, Deserialize)]
pub struct Values {
    /// The point.
    pub at: Point,
    /// `[ux, uy]`.
    pub displacement: Point,
    /// `[σxx, σyy, σxy]`.
    pub stress: Option<[f64; 3]>,
}

/// The factors of one notch.
#[derive(Clone, Debug, Deserialize)]
pub struct Notch {
    at: Point,
    k1: Option<f64>,
    k2: Option<f64>,
}

/// The factors of one tip.
#[derive(Clone, Debug, Deserialize)]
struct CrackTip {
    at: Point,
    k1: f64,
    k2: f64,
    t_stress: f64,
}

/// The answer to one problem.
#[derive(Clone, Debug, Deserialize)]
pub struct Answer {
    energy: Option<f64>,
    points: Vec<Values>,
    #[serde(default)]
    corners: Vec<Notch>,
    #[serde(default)]
    tips: Vec<CrackTip>,
}

/// A reference answer.
#[derive(Clone, Debug, Deserialize)]
pub struct Reference {
    /// How far it may be wrong itself.
    pub trust: Errors,
    #[serde(flatten)]
    answer: Answer,
}

/// The problems that take less than a second.
pub const SMALL: [&str; 9] = [
    "cook",
    "cook-incompressible",
    "l-shape",
    "l-bracket",
    "v-notch",
    "elliptic-membrane",
    "plate-with-hole",
    "lug",
    "perforated-square-9",
];

/// The problems with cracks or bonded materials.
pub const JUNCTIONS: [&str; 8] = [
    "centre-crack",
    "edge-crack-shear",
    "slanted-crack",
    "window-crack",
    "branched-crack",
    "butt-joint",
    "chip",
    "debond",
];

fn data() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../data")
}

/// The file of the problem with this name.
pub fn path(name: &str) -> PathBuf {
    data().join(format!("problems/{name}.toml"))
}

/// The problem with this name.
pub fn problem(name: &str) -> Problem {
    sgn_io::read_problem(path(name))
        .unwrap_or_else(|error| panic!("{error}"))
        .problem
}

impl Reference {
    /// The reference for the problem with this name.
    pub fn of(name: &str) -> Self {
        let file = if JUNCTIONS.contains(&name) {
            "junction-references.json"
        } else {
            "references.json"
        };
        let text =
            std::fs::read_to_string(data().join(file)).expect("the references are in the checkout");
        let mut all: BTreeMap<String, Self> =
            serde_json::from_str(&text).expect("the references are valid");
        all.remove(name).expect("the problem has a reference")
    }

    /// The errors of a solution.
    pub fn errors(&self, solution: &Solution) -> Errors {
        let values = |reference: &Values| {
            let sample = solution.sample(reference.at);
            Values {
                at: reference.at,
                displacement: sample.displacement.unwrap_or([f64::NAN; 2]),
                stress: sample.stress,
            }
        };
        let corners = solution.corners().iter().map(|corner| Notch {
            at: corner.at,
            k1: corner.k1,
            k2: corner.k2,
        });
        let points = self.answer.points.iter().map(values).collect();
        let errors = self.errors_of(&Answer {
            energy: solution.energy(),
            points,
            corners: corners.collect(),
            tips: Vec::new(),
        });
        Errors {
            notch: errors.notch.max(self.tip_error(solution)),
            ..errors
        }
    }

    /// The worst error of `K`, `T` and `G`.
    fn tip_error(&self, solution: &Solution) -> f64 {
        let compliance = compliance(solution.problem().material());
        let pairs = self.answer.tips.iter().map(|exact| {
            let mut tips = solution.tips().iter();
            let found = tips.find(|tip| (complex(tip.at) - complex(exact.at)).norm() < 1e-9);
            let found = found.map_or([f64::NAN; 4], |tip| {
                [
                    tip.k1,
                    tip.k2,
                    tip.t_stress.unwrap_or(f64::NAN),
                    tip.energy_release_rate,
                ]
            });
            let released = compliance * (exact.k1.powi(2) + exact.k2.powi(2));
            ([exact.k1, exact.k2, exact.t_stress, released], found)
        });
        let errors = [0..2, 2..3, 3..4].map(|parts| {
            relative(pairs.clone().flat_map(|(exact, found)| {
                parts.clone().map(move |part| (exact[part], found[part]))
            }))
        });
        errors.into_iter().fold(0.0, f64::max)
    }

    /// Whether a solution keeps the promise of its tolerance, as far as this reference can tell.
    pub fn is_kept_by(&self, solution: &Solution) -> bool {
        let (errors, tolerance) = (self.errors(solution), solution.options().tolerance);
        let derived = (100.0 * tolerance).max(1e-11);
        solution.meets_tolerance()
            && errors.displacement
                <= tolerance.min(10.0 * solution.error_estimate()) + self.trust.displacement
            && errors.energy <= tolerance + self.trust.energy
            && errors.stress <= derived + self.trust.stress
            && errors.notch <= derived + self.trust.notch
    }

    /// The errors of an answer at the same points. A value that it lacks has an infinite error.
    pub fn errors_of(&self, answer: &Answer) -> Errors {
        let points = || self.answer.points.iter().zip(&answer.points);
        let stresses = points().filter_map(|(exact, found)| {
            Some(
                exact
                    .stress?
                    .into_iter()
                    .zip(found.stress.unwrap_or([f64::NAN; 3])),
            )
        });
        let factors = self.answer.corners.iter().flat_map(|exact| {
            let found = answer
                .corners
                .iter()
                .find(|found| (found.at[0] - exact.at[0]).hypot(found.at[1] - exact.at[1]) < 1e-9);
            let found = found.map_or([None; 2], |found| [found.k1, found.k2]);
            [exact.k1, exact.k2]
                .into_iter()
                .zip(found)
                .filter_map(|(exact, found)| Some((exact?, found.unwrap_or(f64::NAN))))
        });
        Errors {
            energy: relative(
                (self.answer.energy.into_iter())
                    .map(|exact| (exact, answer.energy.unwrap_or(f64::NAN))),
            ),
            displacement: relative(
                points().flat_map(|(exact, found)| {
                    exact.displacement.into_iter().zip(found.displacement)
                }),
            ),
            stress: relative(stresses.flatten()),
            notch: relative(factors),
        }
    }
}

/// The largest difference in pairs of an exact and a found value, over the largest exact one.
fn relative(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (error, largest) = pairs.fold(
        (0.0_f64, f64::MIN_POSITIVE),
        |(error, largest), (exact, found)| {
            (
                if found.is_nan() {
                    f64::INFINITY
                } else {
                    error.max((exact - found).abs())
                },
                largest.max(exact.abs()),
            )
        },
    );
    error / largest
}
