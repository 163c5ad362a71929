//! The condensation of a straight corner to infinite depth.
//!
//! Every level of a straight corner is the same map from one `Δ` to the next, so the limit is its
//! fixed point. Plain steps close in on it by `4^−z` a level, for the least exponent `z`, and
//! Anderson's method extrapolates them.

use ndarray::Array2;

use crate::level::{Level, Step};
use crate::scales::{add_multiple, dot, entries, entries_mut};

const MOST_STEPS: usize = 3000;

/// The most earlier steps that one extrapolation uses.
const HISTORY: usize = 16;

/// The level that stands for all deeper ones.
#[derive(Debug)]
pub(crate) struct Limit {
    pub level: Level,
    pub correction: Array2<f64>,
    /// An estimate of the error in `correction`.
    pub error: f64,
}

impl Limit {
    pub fn new(step: Step, with_known: bool, least_power: f64, tolerance: f64) -> Self {
        let matrix = step.assemble(with_known);
        let shortfall = 1.0 - 0.25_f64.powf(least_power);
        // The map has other fixed points, with −z for z, and only plain steps are sure to leave them.
        let plain_steps = (1.0 / least_power) as usize;
        let mut anderson = Anderson::default();
        let (mut current, mut elimination) = step.eliminate(matrix.clone(), None);
        let (mut least, mut stalled, mut error) = (f64::INFINITY, 0, 1.0);
        for index in 1..=MOST_STEPS {
            let mut next;
            (next, elimination) = step.eliminate(matrix.clone(), Some(&current));
            let mut change = entries(&next).to_vec();
            add_multiple(&mut change, -1.0, entries(&current));
            let size = dot(&change, &change).sqrt();
            stalled = if size < 0.9 * least || size > 1e-11 {
                0
            } else {
                stalled + 1
            };
            (least, error) = (least.min(size), 0.03 * size / shortfall);
            let is_done =
                error.is_nan() || error <= tolerance || stalled == 2 || index == MOST_STEPS;
            if !is_done && index >= plain_steps {
                anderson.extrapolate(change, entries_mut(&mut next));
            }
            current = next;
            if is_done {
                break;
            }
        }
        Self {
            level: Level { step, elimination },
            correction: current,
            error,
        }
    }
}

#[derive(Default)]
struct Anderson {
    /// The last change, and the image that it led to.
    last: Option<[Vec<f64>; 2]>,
    /// Orthonormal differences of changes, each with the same combination of differences of images.
    history: Vec<[Vec<f64>; 2]>,
}

impl Anderson {
    /// Moves `image` to where a linear model of the steps so far has the least change.
    fn extrapolate(&mut self, change: Vec<f64>, image: &mut [f64]) {
        if self.history.len() == HISTORY {
            self.history.clear();
        }
        if let Some(mut difference) = self.last.take() {
            add_multiple(&mut difference[0], -1.0, &change);
            add_multiple(&mut difference[1], -1.0, image);
            let before = dot(&difference[0], &difference[0]);
            for earlier in &self.history {
                let share = dot(&earlier[0], &difference[0]);
                (0..2).for_each(|part| add_multiple(&mut difference[part], -share, &earlier[part]));
            }
            let after = dot(&difference[0], &difference[0]);
            if after > 1e-12 * before {
                let factor = after.sqrt().recip();
                difference
                    .iter_mut()
                    .flatten()
                    .for_each(|entry| *entry *= factor);
                self.history.push(difference);
            } else {
                self.history.clear();
            }
        }
        let unmoved = image.to_vec();
        for earlier in &self.history {
            add_multiple(image, -dot(&earlier[0], &change), &earlier[1]);
        }
        self.last = Some([change, unmoved]);
    }
}
