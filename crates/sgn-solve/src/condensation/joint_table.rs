//! The levels of many smooth joints at once.
//!
//! A joint of a line and an arc has one parameter, the turn of its curved panel, and `Δ` is analytic in
//! it. So each level is condensed for a few turns and interpolated for the rest, by the joints and by the
//! level above alike. Between two arcs, the effects of the two turns are added.

use std::f64::consts::PI;
use std::sync::Arc;

use elasto_kernels::{Patch, Position};
use ndarray::Array2;
use num_complex::Complex64;
use rayon::prelude::*;

use crate::condensation::schur_step::{SchurStep, annul};
use crate::condensation::symmetry;
use crate::discretization::corner_zone::CornerZone;
use crate::discretization::dofs::LevelPanels;
use crate::math::blas::{add_image, add_multiple, entries, entries_mut};
use crate::math::rigid::Rigid;
use crate::nystrom::element::Element;
use crate::setup::checked_problem::CheckedProblem;

/// The error of the stress that interpolation leaves on a level: a factor, and the ratio by which each
/// sample lowers it where the turns span one radian. Fitted with
/// `cargo test -p sgn-solve tabulated -- --nocapture`.
const INTERPOLATION: [f64; 2] = [250.0, 0.06];

/// More samples than this on a level gain nothing over rounding.
const MOST_SAMPLES: usize = 12;

/// The turns that a table covers, and how closely.
#[derive(Clone, Debug)]
pub(crate) struct Sampling {
    /// The least and the greatest turn on level 0.
    range: [f64; 2],
    degree: usize,
    /// The samples on each level.
    counts: Vec<usize>,
}

impl Sampling {
    /// For `depth` levels, which together may leave the error `allowed` in the stress.
    pub fn new(
        turns: impl Iterator<Item = f64>,
        degree: usize,
        depth: usize,
        allowed: f64,
    ) -> Self {
        let range = turns.fold([0.0; 2], |[low, high], turn| {
            [turn.min(low), turn.max(high)]
        });
        let mut sampling = Self {
            range,
            degree,
            counts: Vec::new(),
        };
        let is_enough =
            |level: usize, count: usize| sampling.error_on(level, count) * depth as f64 <= allowed;
        let count = |level| (2..MOST_SAMPLES).find(|&count| is_enough(level, count));
        let counts = (0..depth).map(|level| count(level).unwrap_or(MOST_SAMPLES));
        sampling.counts = counts.collect();
        sampling
    }

    fn error_on(&self, level: usize, count: usize) -> f64 {
        let (scale, [factor, ratio]) = (0.5_f64.powi(level as i32), INTERPOLATION);
        let span = (self.range[1] - self.range[0]) * scale;
        factor * scale.powi(3) * (ratio * span).powi(count as i32) / (self.degree as f64).powi(4)
    }

    /// The relative error of the stress near a joint that takes the levels from `first` on.
    pub fn error(&self, first: usize) -> f64 {
        let levels = self.counts.iter().enumerate().skip(first);
        levels
            .map(|(level, &count)| self.error_on(level, count))
            .sum()
    }

    pub fn depth(&self) -> usize {
        self.counts.len()
    }

    /// The Schur steps that the levels from `first` on take to make.
    pub fn steps(&self, first: usize) -> usize {
        self.counts.iter().skip(first).sum()
    }

    /// Chebyshev points.
    fn turns(&self, level: usize) -> Vec<f64> {
        let ([low, high], count) = (self.range, self.counts[level]);
        let turn = |index: usize| {
            let share = 0.5 - 0.5 * (PI * (index as f64 + 0.5) / count as f64).cos();
            (low + share * (high - low)) * 0.5_f64.powi(level as i32)
        };
        (0..count).map(turn).collect()
    }
}

/// One level with all below it, for joints whose first side is straight.
#[derive(Debug)]
pub(crate) struct TableLevel {
    turns: Vec<f64>,
    /// `Δ` for each turn.
    corrections: Vec<Array2<f64>>,
    /// The map from the data to `δ` for each turn, unless no joint needs it.
    of_data: Vec<Array2<f64>>,
}

impl TableLevel {
    /// The levels from `first` on. `zone` is any of the joints.
    pub fn all(
        checked: &CheckedProblem,
        zone: &CornerZone,
        sampling: &Sampling,
        first: usize,
        with_known: bool,
    ) -> Vec<Arc<Self>> {
        let mut levels: Vec<Arc<Self>> = Vec::new();
        for level in (first..sampling.depth()).rev() {
            checked.options.stop_if_cancelled();
            let (turns, below) = (sampling.turns(level), levels.last().map(Arc::as_ref));
            let samples = turns.par_iter();
            let (corrections, of_data): (Vec<_>, Vec<_>) = samples
                .map(|&turn| sample(checked, zone, turn, below, with_known))
                .unzip();
            levels.push(Arc::new(Self {
                turns,
                corrections,
                of_data: of_data.into_iter().flatten().collect(),
            }));
        }
        levels.reverse();
        levels
    }

    pub fn takes_data(&self) -> bool {
        !self.of_data.is_empty()
    }

    /// The Lagrange polynomials at `turn`.
    fn weights(&self, turn: f64) -> impl Iterator<Item = f64> {
        self.turns.iter().map(move |&own| {
            let others = self.turns.iter().filter(|&&other| other != own);
            others.map(|other| (turn - other) / (own - other)).product()
        })
    }

    fn interpolate(&self, samples: &[Array2<f64>], turn: f64) -> Array2<f64> {
        let mut sum = sgn_dense::zeros(samples[0].nrows(), samples[0].ncols());
        for (sample, weight) in samples.iter().zip(self.weights(turn)) {
            add_multiple(entries_mut(&mut sum), weight, entries(sample));
        }
        sum
    }
}

/// `Δ` for one turn, and the map from the data to `δ` if `with_known`.
fn sample(
    checked: &CheckedProblem,
    zone: &CornerZone,
    turn: f64,
    below: Option<&TableLevel>,
    with_known: bool,
) -> (Array2<f64>, Option<Array2<f64>>) {
    let [coarse, fine] = [1.0, 0.5].map(|size| level_panels(checked, zone, turn, size));
    let step = SchurStep::new(&checked.operator(), &coarse, &fine);
    let correction = below.map(|below| below.interpolate(&below.corrections, 0.5 * turn));
    let (mut correction, elimination) =
        step.eliminate(step.assemble(with_known), correction.as_ref());
    let at_origin = zone.at_origin();
    annul(
        &mut correction,
        &at_origin.rigid_basis(checked, &coarse, &Rigid::basis(1.0)),
    );
    let of_data = with_known.then(|| {
        let below = below.map(|below| below.interpolate(&below.of_data, 0.5 * turn));
        step.eliminate_data(&elimination, below.as_ref())
    });
    (correction, of_data)
}

/// A level whose inner panels are `size` long. The second side turns by `turn` in a unit of length.
fn level_panels(checked: &CheckedProblem, zone: &CornerZone, turn: f64, size: f64) -> LevelPanels {
    let on_line = |distance: f64| Position::default() + Complex64::from(-distance * size);
    let on_arc = |distance: f64| {
        let half = 0.5 * turn * distance * size;
        let chord = distance * size * if half == 0.0 { 1.0 } else { half.sin() / half };
        Position::default() + Complex64::from_polar(chord, half)
    };
    [0, 1].map(|side| {
        let panel = zone.geometry.inner(side, 0);
        [0.0, 1.0].map(|near| {
            let velocity =
                |s: f64| Complex64::from_polar(0.5 * size, turn * size * (near + 0.5 + 0.5 * s));
            let patch = match side {
                0 => Patch::straight(zone.rule, on_line(near + 1.0), on_line(near)),
                _ => Patch::curved(zone.rule, on_arc(near), on_arc(near + 1.0), velocity),
            };
            Element::with_patch(panel, patch, checked.restraints[panel.edge()])
        })
    })
}

/// The levels of one joint that come from a table.
#[derive(Clone, Debug)]
pub(crate) struct Tabulated {
    pub level: Arc<TableLevel>,
    /// The turn of the inner panel on each side, on that level.
    pub turns: [f64; 2],
}

impl Tabulated {
    /// The same levels for a joint that is `levels` times halved, and so turns less.
    pub fn deeper(&self, levels: usize) -> Self {
        Self {
            level: self.level.clone(),
            turns: self.turns.map(|turn| turn * 0.5_f64.powi(levels as i32)),
        }
    }

    /// The weights of the samples in the mirror image, and as they are.
    fn weights(&self) -> [Vec<f64>; 2] {
        let weights = |turn: f64| Vec::from_iter(self.level.weights(turn));
        match self.turns {
            [0.0, turn] => [Vec::new(), weights(turn)],
            [turn, 0.0] => [weights(turn), Vec::new()],
            turns => turns.map(|turn| {
                let mut weights_here = weights(turn);
                add_multiple(&mut weights_here, -0.5, &weights(0.0));
                weights_here
            }),
        }
    }

    /// Their `Δ`.
    pub fn correction(&self) -> Array2<f64> {
        let samples = &self.level.corrections;
        let mut sum = sgn_dense::zeros(samples[0].nrows(), samples[0].ncols());
        let add = |sum: &mut Array2<f64>, weights: &[f64]| {
            for (sample, &weight) in samples.iter().zip(weights) {
                add_multiple(entries_mut(sum), weight, entries(sample));
            }
        };
        let [mirrored, plain] = self.weights();
        if !mirrored.is_empty() {
            add(&mut sum, &mirrored);
            symmetry::reflect_matrix(&mut sum);
        }
        add(&mut sum, &plain);
        sum
    }

    /// Their `δ`, for `data` that are polynomials on the inner panels.
    pub fn load(&self, data: &[f64]) -> Vec<f64> {
        let (mut sum, mut reflected) = (vec![0.0; data.len()], data.to_vec());
        let add = |sum: &mut [f64], weights: &[f64], data: &[f64]| {
            for (sample, &weight) in self.level.of_data.iter().zip(weights) {
                add_image(sum, weight, sample.view(), data);
            }
        };
        let [mirrored, plain] = self.weights();
        symmetry::reflect(&mut reflected);
        add(&mut sum, &mirrored, &reflected);
        symmetry::reflect(&mut sum);
        add(&mut sum, &plain, data);
        sum
    }
}
