//! The condensation of a straight corner to infinite depth.
//!
//! Every level of a straight corner is the same map from one `Δ` to the next, so the limit is its
//! fixed point. Plain steps close in on it by `4^−z` a level, for the least exponent `z`, and
//! Anderson's method extrapolates them.

use ndarray::Array2;

use crate::filter::scatter;
use crate::level::{Level, Parts, Step};
use crate::mirror;
use crate::scales::{add_multiple, dot, entries, entries_mut, take_share};
use crate::setting::Setting;
use crate::site::Site;

const MOST_STEPS: usize = 3000;

/// The most earlier steps that one extrapolation uses.
const HISTORY: usize = 20;

/// The step between the entries of a large matrix that it is fitted to: a prime, so that no row is missed.
const SAMPLING: usize = 29;

/// The entries that are extrapolated together.
const PART: usize = 1024;

/// The level that stands for all deeper ones.
#[derive(Debug)]
pub(crate) struct Limit {
    pub level: Level,
    pub correction: Array2<f64>,
    /// An estimate of the error in `correction`.
    pub error: f64,
}

impl Limit {
    pub fn new(setting: &Setting, site: &Site, with_known: bool) -> Self {
        // A descent meets the error again on every level, and between two supports it does not fade.
        let tolerance = site.tolerance(setting) * if site.is_tied { 3e-4 } else { 4e-3 };
        let rungs = [1.0, 0.5].map(|size| site.straight_rung(setting, size));
        let mut step = Step::new(&setting.operator(), &rungs[0], &rungs[1]);
        let (matrix, edge) = (step.assemble(with_known), site.zone.edge());
        let least_power = setting.wedge(edge).least_power();
        // The map has other fixed points, with −z for z, and only plain steps are sure to leave
        // them. They leave slowly if z is small, and start near them in a thin wedge.
        let mut plain_steps =
            (1.0 / least_power) as usize + (-3.0 * setting.region.angle(edge).log2()) as usize;
        loop {
            let settle =
                |matrix: &Parts| fixed_point(&step, matrix, least_power, plain_steps, tolerance);
            let (below, error) = if step.is_symmetric() {
                let half = |parity: f64| settle(&matrix.half(parity));
                let (even, odd) = rayon::join(|| half(1.0), || half(-1.0));
                (mirror::whole(&even.0, &odd.0), even.1.hypot(odd.1))
            } else {
                settle(&matrix)
            };
            let (correction, elimination) = step.eliminate(matrix.clone(), Some(&below));
            let level = Level { step, elimination };
            if plain_steps >= MOST_STEPS || !has_growing_mode(&level, correction.nrows()) {
                return Self {
                    level,
                    correction,
                    error,
                };
            }
            (step, plain_steps) = (level.step, 4 * plain_steps + 8);
        }
    }
}

/// Whether some solution grows towards the vertex, as none does at the true limit.
fn has_growing_mode(level: &Level, size: usize) -> bool {
    let none = vec![0.0; size / 2];
    let descend = |start: Vec<f64>| (0..10).fold(start, |vector, _| level.descend(&vector, &none));
    let middle = descend((0..size).map(scatter).collect());
    let before = dot(&middle, &middle);
    let end = descend(middle);
    dot(&end, &end) > 16.0 * before
}

/// The `Δ` that a step leaves as it is, and an estimate of the error after one more step.
fn fixed_point(
    step: &Step,
    matrix: &Parts,
    least_power: f64,
    plain_steps: usize,
    tolerance: f64,
) -> (Array2<f64>, f64) {
    let ratio = 0.25_f64.powf(least_power);
    let mut anderson = Anderson::default();
    let (mut current, _) = step.eliminate(matrix.clone(), None);
    let (mut least, mut stalled, mut error) = (f64::INFINITY, 0, 1.0);
    for index in 1..=MOST_STEPS {
        let (mut next, _) = step.eliminate(matrix.clone(), Some(&current));
        let change = entries_mut(&mut current);
        add_multiple(change, -1.0, entries(&next));
        let size = dot(change, change).sqrt();
        stalled = if size < 0.9 * least || size > 1e-11 {
            0
        } else {
            stalled + 1
        };
        (least, error) = (least.min(size), 0.02 * size * ratio / (1.0 - ratio));
        let is_done = error.is_nan()
            || error <= tolerance.max(5e-17)
            || stalled >= if size < 1e-13 { 2 } else { 3 * HISTORY };
        // Near rounding, extrapolation would only magnify it.
        if !is_done && index >= plain_steps && size > 1e-13 {
            anderson.extrapolate(change, entries_mut(&mut next));
        }
        current = next;
        if is_done {
            break;
        }
    }
    (current, error)
}

/// A step that Anderson's method remembers.
struct Remembered {
    /// The difference between two images in a row.
    images: Vec<f64>,
    /// A unit combination of the differences of the changes so far, orthogonal to the earlier ones.
    direction: Vec<f64>,
    /// The weight of each difference in that combination.
    weights: [f64; HISTORY],
}

#[derive(Default)]
struct Anderson {
    /// The last change, and the image that it led to.
    last: Option<[Vec<f64>; 2]>,
    history: Vec<Remembered>,
}

impl Anderson {
    /// Moves `image` to where a linear model of the steps so far has the least change. The model is
    /// fitted to a sample of the entries, since all of them would cost more than the step itself.
    fn extrapolate(&mut self, change: &[f64], image: &mut [f64]) {
        let change: Vec<f64> = change
            .iter()
            .step_by(if change.len() > 6000 { SAMPLING } else { 1 })
            .copied()
            .collect();
        if self.history.len() == HISTORY {
            self.history.clear();
        }
        if let Some([mut direction, mut images]) = self.last.take() {
            add_multiple(&mut direction, -1.0, &change);
            add_multiple(&mut images, -1.0, image);
            let mut weights: [f64; HISTORY] =
                std::array::from_fn(|index| f64::from(index == self.history.len()));
            let before = dot(&direction, &direction);
            for earlier in &self.history {
                let share = take_share(&mut direction, &earlier.direction);
                add_multiple(&mut weights, -share, &earlier.weights);
            }
            let after = dot(&direction, &direction);
            if after > 1e-12 * before {
                let factor = after.sqrt().recip();
                direction
                    .iter_mut()
                    .chain(&mut weights)
                    .for_each(|entry| *entry *= factor);
                self.history.push(Remembered {
                    images,
                    direction,
                    weights,
                });
            } else {
                self.history.clear();
            }
        }
        let mut weights = [0.0; HISTORY];
        for earlier in &self.history {
            add_multiple(
                &mut weights,
                -dot(&earlier.direction, &change),
                &earlier.weights,
            );
        }
        self.last = Some([change, image.to_vec()]);
        // A part at a time stays in the first cache.
        for (start, part) in (0..).step_by(PART).zip(image.chunks_mut(PART)) {
            for (earlier, weight) in self.history.iter().zip(weights) {
                add_multiple(part, weight, &earlier.images[start..]);
            }
        }
    }
}
