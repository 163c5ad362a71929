//! Small matrices of which many are equal but for rounding, in little more than half the memory.
//!
//! Each entry is split into a whole number of steps and a remainder in single precision. Matrices that
//! are nearly equal have the same steps and share them, yet each keeps its own last digits.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};

use pulp::{Arch, Simd, WithSimd};

/// The steps in a unit, or in the power of two above the largest entry. Twice as many fit an `i32`.
const STEPS: f64 = (1 << 30) as f64;

/// Adding this to a far smaller number, and taking it off again, rounds that to a whole one.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// Makes [`Split`] matrices, from any number of threads, and lets them share their leading digits.
#[derive(Debug, Default)]
pub struct Splitter {
    known: Mutex<HashSet<Arc<[i32]>>>,
}

impl Splitter {
    /// The matrix with these `entries`, column by column. Each is kept to 3e-17, times twice the largest
    /// if that is above one.
    pub fn split(&self, entries: &[f64]) -> Split {
        let is_small = entries
            .iter()
            .fold(true, |all, entry| all & (entry.abs() <= 1.0));
        let largest = || {
            entries
                .iter()
                .fold(1.0, |most, entry| entry.abs().max(most))
        };
        let step = if is_small {
            1.0
        } else {
            largest().log2().ceil().exp2()
        } / STEPS;
        let whole = |entry: f64| entry * step.recip() + ROUNDER;
        // The low bits of that sum are the number itself.
        let steps: Arc<[i32]> = entries
            .iter()
            .map(|&entry| whole(entry).to_bits() as i32)
            .collect();
        let remainder = |&entry: &f64| (entry * step.recip() - (whole(entry) - ROUNDER)) as f32;
        let remainders = entries.iter().map(remainder).collect();

        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let steps = known.get(&steps).cloned().unwrap_or_else(|| {
            known.insert(steps.clone());
            steps
        });
        Split {
            step,
            steps,
            remainders,
        }
    }
}

/// A matrix that is stored by a [`Splitter`].
#[derive(Clone, Debug)]
pub struct Split {
    step: f64,
    steps: Arc<[i32]>,
    /// In steps.
    remainders: Vec<f32>,
}

impl Split {
    /// The entry with this index, counted column by column.
    ///
    /// # Panics
    /// If there is none.
    #[inline]
    pub fn entry(&self, index: usize) -> f64 {
        (f64::from(self.steps[index]) + f64::from(self.remainders[index])) * self.step
    }

    /// `sum += self · vector`.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn add_image(&self, sum: &mut [f64], vector: &[f64]) {
        assert_eq!(self.steps.len(), sum.len() * vector.len(), "shapes differ");
        Arch::new().dispatch(Image(self, sum, vector));
    }
}

struct Image<'a>(&'a Split, &'a mut [f64], &'a [f64]);

impl Image<'_> {
    /// Does as many bands of `BAND` rows as fit from `first` on, with their sums in registers.
    #[inline(always)]
    fn bands<const BAND: usize>(&mut self, first: &mut usize) {
        let (matrix, height) = (self.0, self.1.len());
        while *first + BAND <= height {
            let mut sums = [0.0; BAND];
            for (column, value) in self.2.iter().enumerate() {
                let steps = &matrix.steps[column * height + *first..][..BAND];
                let remainders = &matrix.remainders[column * height + *first..][..BAND];
                for row in 0..BAND {
                    sums[row] += (f64::from(steps[row]) + f64::from(remainders[row])) * value;
                }
            }
            for (total, sum) in self.1[*first..].iter_mut().zip(sums) {
                *total += sum * matrix.step;
            }
            *first += BAND;
        }
    }
}

impl WithSimd for Image<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) {
        let mut first = 0;
        self.bands::<16>(&mut first);
        self.bands::<8>(&mut first);
        self.bands::<4>(&mut first);
        self.bands::<2>(&mut first);
        self.bands::<1>(&mut first);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nearly_equal_matrices_share_their_steps_and_keep_their_own_digits() {
        for (height, size) in [(1, 0.5), (7, 1e-6), (31, 0.9), (38, 4e5)] {
            let (splitter, vector) = (Splitter::default(), [0.3, -1.0, 0.7]);
            let both = [1.0, 1.0 + 1e-14].map(|factor| {
                let entries = (0..3 * height).map(|index| size * factor * (index as f64).cos());
                let entries = Vec::from_iter(entries);
                let (split, mut sum) = (splitter.split(&entries), vec![0.0; height]);
                for (index, entry) in entries.iter().enumerate() {
                    let allowed = 3e-17 * f64::max(2.0 * size, 1.0) + f64::EPSILON * entry.abs();
                    assert!((split.entry(index) - entry).abs() <= allowed);
                    sum[index % height] -= entry * vector[index / height];
                }
                split.add_image(&mut sum, &vector);
                assert!(sum.iter().all(|left| left.abs() <= 1e-16 + 1e-15 * size));
                split
            });
            assert!(Arc::ptr_eq(&both[0].steps, &both[1].steps));
        }
    }
}
