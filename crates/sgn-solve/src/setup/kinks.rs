//! Finds where the data on an edge jump, in their value or in one of their first derivatives.
//!
//! An eighth difference all but ignores smooth data. At a kink it stands far above its neighbours,
//! and goes on doing so as the step is halved, until it is lost in rounding. The kink is then known
//! as closely as the data can tell.

use sgn_mesh::{End, Station};

use crate::math::vector::complex;
use crate::setup::load_case::{LoadCase, Pair};
use crate::setup::switches::narrow_patches;

/// The weights of an eighth difference.
const STENCIL: [f64; 9] = [1.0, -8.0, 28.0, -56.0, 70.0, -56.0, 28.0, -8.0, 1.0];

/// The steps across the window that closes in on a kink.
const WINDOW: usize = 26;

/// The steps with which the stretch between two kinks is searched for more.
const RESCAN: usize = 96;

/// Data with more kinks than this on one edge are left to refinement.
const MOST_KINKS: usize = 500;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Kink {
    /// The parameter on the edge.
    pub t: f64,
    /// How far from there it may be.
    pub uncertainty: f64,
    /// Whether the value itself jumps.
    pub is_step: bool,
}

/// The kinks of one load case on an edge, in no order. Any at its ends are among them.
pub(crate) fn find(data: &LoadCase, edge: usize) -> Vec<Kink> {
    if !data.varies_on(edge) {
        return Vec::new();
    }
    let curve = data.problem.region().edges()[edge].curve();
    let grain = f64::EPSILON * (1.0 + complex(curve.start()).l1_norm() / curve.length());
    let search = Search { data, edge, grain };
    let mut kinks = Vec::new();
    search.scan([0.0, 1.0], data.scan(edge), &mut kinks);
    for [from, to] in narrow_patches(data, edge) {
        let [from, to] = [
            (from - 2.0 * (to - from)).max(0.0),
            (to + 2.0 * (to - from)).min(1.0),
        ];
        search.scan(
            [from, to],
            &search.samples(from, (to - from) / RESCAN as f64, RESCAN),
            &mut kinks,
        );
    }
    if kinks.len() > MOST_KINKS {
        Vec::new()
    } else {
        kinks
    }
}

struct Search<'a> {
    data: &'a LoadCase,
    edge: usize,
    /// The step in the parameter that is lost to the rounding of a point.
    grain: f64,
}

impl Search<'_> {
    fn samples(&self, first: f64, step: f64, steps: usize) -> Vec<Pair> {
        let station = |index: usize| Station::new(End::Start, first + index as f64 * step);
        (0..=steps)
            .map(|index| self.data.given(self.edge, station(index)))
            .collect()
    }

    /// The relative size of a weighted sum of values.
    fn size(&self, weights: &[f64], values: &[Pair]) -> f64 {
        let of = |part: usize| {
            let terms = weights
                .iter()
                .zip(values)
                .map(|(weight, pair)| weight * pair[part]);
            terms.sum::<num_complex::Complex64>().l1_norm()
                / self.data.scales[part].max(f64::MIN_POSITIVE)
        };
        of(0) + of(1)
    }

    /// Entry `i` is centred on value `i + 4`.
    fn differences(&self, values: &[Pair]) -> Vec<f64> {
        values
            .windows(STENCIL.len())
            .map(|window| self.size(&STENCIL, window) / 128.0)
            .collect()
    }

    /// The rounding of a difference, from the slopes at both ends of its values.
    fn noise(&self, values: &[Pair], step: f64) -> f64 {
        let [first, last] =
            [0, values.len() - 2].map(|index| self.size(&[-1.0, 1.0], &values[index..]));
        2.0 * (f64::EPSILON + self.grain * first.min(last) / step)
    }

    /// Adds the kinks in a range, given evenly spaced values across it.
    fn scan(&self, range: [f64; 2], values: &[Pair], kinks: &mut Vec<Kink>) {
        let step = (range[1] - range[0]) / (values.len() - 1) as f64;
        let differences = self.differences(values);
        let mut found: Vec<Kink> = Vec::new();
        for (index, &difference) in differences.iter().enumerate() {
            let around = &differences[index.saturating_sub(4)..(index + 5).min(differences.len())];
            if difference > 1e-13
                && around.iter().all(|&other| other <= difference)
                && difference > 50.0 * self.noise(&values[index..index + STENCIL.len()], step)
            {
                found.extend(self.close_in(range, range[0] + (index + 4) as f64 * step, step));
            }
        }
        let is_whole = range == [0.0, 1.0];
        let is_inner = |kink: &Kink| {
            (range[0] + kink.uncertainty..range[1] - kink.uncertainty).contains(&kink.t)
        };
        found.retain(|kink| is_whole || is_inner(kink));
        found.sort_by(|a, b| a.t.total_cmp(&b.t));
        kinks.extend(&found);
        if found.is_empty() {
            return;
        }
        // One kink hides any that is within a few steps of it.
        let starts = [range[0]]
            .into_iter()
            .chain(found.iter().map(|kink| kink.t + kink.uncertainty));
        let ends = found
            .iter()
            .map(|kink| kink.t - kink.uncertainty)
            .chain([range[1]]);
        for (from, to) in starts.zip(ends) {
            if to - from > 1e4 * self.grain && kinks.len() <= MOST_KINKS {
                self.scan(
                    [from, to],
                    &self.samples(from, (to - from) / RESCAN as f64, RESCAN),
                    kinks,
                );
            }
        }
    }

    /// Follows the greatest difference near `middle` down to rounding, if it stays alone so far.
    fn close_in(&self, range: [f64; 2], mut middle: f64, mut step: f64) -> Option<Kink> {
        let (mut kink, mut times_alone, mut last_alone) = (None, 0, 0.0);
        while step > self.grain {
            step *= 0.5;
            let width = WINDOW as f64 * step;
            let first = (middle - 0.5 * width).min(range[1] - width).max(range[0]);
            let values = self.samples(first, step, WINDOW);
            let differences = self.differences(&values);
            let (top, &peak) = differences
                .iter()
                .enumerate()
                .max_by(|a, b| a.1.total_cmp(b.1))?;
            let noise = self.noise(&values, step);
            if !peak.is_finite() || peak <= noise {
                break;
            }
            let beside = differences
                .iter()
                .enumerate()
                .filter(|(index, _)| index.abs_diff(top) > 7);
            let background = beside
                .map(|(_, &difference)| difference)
                .fold(0.5 * noise, f64::max);
            middle = first + (top + 4) as f64 * step;
            if peak > 4.0 * background {
                kink = Some(Kink {
                    t: middle,
                    uncertainty: 6.0 * step,
                    is_step: peak > 1e-6,
                });
            }
            if peak > 50.0 * background {
                (times_alone, last_alone) = (times_alone + 1, peak.min(step / self.grain * 1e-11));
            }
        }
        // A narrow smooth bump is alone too, but only while it is still tall and the step is coarse.
        kink.filter(|_| times_alone > 1 && last_alone < 1e-8)
    }
}
