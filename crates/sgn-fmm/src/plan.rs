//! The reusable part of a summation: the trees and their interactions.

use num_complex::Complex64;
use pulp::Arch;
use rayon::prelude::*;

use crate::error::Error;
use crate::interactions::{self, Interactions, Truncation};
use crate::passes::{Field, Finish, Summation};
use crate::point::Point;
use crate::sources::{DisplacementSource, StressSource, StressSums};
use crate::tree::Tree;

/// The most points in a leaf when sources and targets are equally many.
const LEAF_SIZE: usize = 64;

/// Above this accuracy, series have about half the terms that they have at rounding.
const SHORT_SERIES: f64 = 1e-8;

/// Fixed sources and targets, prepared for sums with any strengths.
///
/// The error at a target is at most `accuracy` times the sum of the magnitudes of its terms, or
/// a few roundings of that sum if that is more. A source that coincides with a target (to within
/// 1e-154) is left out of that target's sum. Results do not depend on the number of threads.
#[derive(Debug)]
pub struct Plan {
    sources: Tree,
    /// `None` when the targets are the sources.
    targets: Option<Tree>,
    pub(crate) interactions: Vec<Interactions>,
    pub(crate) truncation: Truncation,
    pub(crate) has_far_pairs: bool,
}

impl Plan {
    /// Plans the sums from `sources` to `targets`.
    ///
    /// # Errors
    /// If `accuracy` is not between 0 and 1, or a coordinate is not a number within ±1e150.
    pub fn new<P: Copy + Into<Point> + Sync>(
        sources: &[P],
        targets: &[P],
        accuracy: f64,
    ) -> Result<Self, Error> {
        check(sources, Error::Source)?;
        check(targets, Error::Target)?;
        // The leaves of the scarcer kind are made smaller, to be nearer the others in extent.
        let excess = (targets.len().max(1) as f64 / sources.len().max(1) as f64).sqrt();
        let leaf_size = |factor: f64| (LEAF_SIZE as f64 * factor.clamp(0.125, 2.0)) as usize;
        let (sources, targets) = rayon::join(
            || Tree::new(sources, leaf_size(1.0 / excess)),
            || Tree::new(targets, leaf_size(excess)),
        );
        Self::from_trees(sources, Some(targets), accuracy)
    }

    /// Plans the sums at each of `points` from all the others.
    ///
    /// # Errors
    /// As for [`Plan::new`].
    pub fn among<P: Copy + Into<Point>>(points: &[P], accuracy: f64) -> Result<Self, Error> {
        check(points, Error::Source)?;
        // Shorter series are cheaper to translate, so fewer pairs are worth summing directly.
        let leaf_size = if accuracy > SHORT_SERIES {
            LEAF_SIZE / 2
        } else {
            LEAF_SIZE
        };
        Self::from_trees(Tree::new(points, leaf_size), None, accuracy)
    }

    fn from_trees(sources: Tree, targets: Option<Tree>, accuracy: f64) -> Result<Self, Error> {
        if !(accuracy > 0.0 && accuracy < 1.0) {
            return Err(Error::Accuracy(accuracy));
        }
        let truncation = Truncation::new(accuracy);
        let receivers = &targets.as_ref().unwrap_or(&sources).clusters;
        let interactions = interactions::list(&sources.clusters, receivers, &truncation);
        Ok(Self {
            has_far_pairs: interactions.iter().any(|list| !list.far.is_empty()),
            sources,
            targets,
            interactions,
            truncation,
        })
    }

    /// The displacement `U` of [`DisplacementSource`] at each target, for Kolosov's constant `kappa`.
    ///
    /// # Errors
    /// If there is not one strength for each source.
    pub fn displacement(
        &self,
        kappa: f64,
        strengths: &[DisplacementSource],
    ) -> Result<Vec<Complex64>, Error> {
        let sorted = self.sort(strengths, |&source| source)?;
        Ok(
            self.sum(Arch::new(), Field::Kolosov(kappa), &sorted, &|p, q| {
                kappa * p + q
            }),
        )
    }

    /// The derivative `φ′ = Σ a/r − b/r²` of the potential of [`DisplacementSource`] at each target.
    /// Its real part is proportional to the mean stress.
    ///
    /// # Errors
    /// If there is not one strength for each source.
    pub fn potential_derivative(
        &self,
        strengths: &[DisplacementSource],
    ) -> Result<Vec<Complex64>, Error> {
        let sorted = self.sort(strengths, |&source| source)?;
        Ok(self.sum(Arch::new(), Field::Derivative, &sorted, &|p, _| p))
    }

    /// The [`StressSums`] at each target.
    ///
    /// # Errors
    /// If there is not one strength for each source.
    pub fn stress(&self, strengths: &[StressSource]) -> Result<Vec<StressSums>, Error> {
        let sorted = self.sort(strengths, |source| source.0)?;
        Ok(
            self.sum(Arch::new(), Field::Kolosov(0.0), &sorted, &|p, q| {
                StressSums { p, q }
            }),
        )
    }

    fn sort<T: Sync>(
        &self,
        strengths: &[T],
        convert: fn(&T) -> DisplacementSource,
    ) -> Result<Vec<DisplacementSource>, Error> {
        let points = &self.sources.points;
        if strengths.len() != points.len() {
            return Err(Error::StrengthCount {
                sources: points.len(),
                strengths: strengths.len(),
            });
        }
        let points = points.par_iter().with_min_len(4096);
        Ok(points
            .map(|point| convert(&strengths[point.index]))
            .collect())
    }

    fn sum<T: Clone + Default + Send>(
        &self,
        arch: Arch,
        field: Field,
        strengths: &[DisplacementSource],
        finish: Finish<T>,
    ) -> Vec<T> {
        let summation = Summation {
            plan: self,
            strengths,
            field,
            arch,
        };
        let sorted = summation.run(finish);
        let mut values = vec![T::default(); sorted.len()];
        for (point, value) in self.targets().points.iter().zip(sorted) {
            values[point.index] = value;
        }
        values
    }

    pub(crate) fn sources(&self) -> &Tree {
        &self.sources
    }

    pub(crate) fn targets(&self) -> &Tree {
        self.targets.as_ref().unwrap_or(&self.sources)
    }
}

/// Squared distances must not overflow.
fn check(points: &[impl Copy + Into<Point>], error: fn(usize) -> Error) -> Result<(), Error> {
    let usable = |z: Complex64| z.re.abs() <= 1e150 && z.im.abs() <= 1e150;
    match points
        .iter()
        .position(|&point| !usable(point.into().rounded))
    {
        Some(index) => Err(error(index)),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_gives_the_same_sums() {
        let spiral = |n: i32| Complex64::from_polar(f64::from(n).sqrt(), f64::from(n));
        let points: Vec<_> = (0..2000).map(spiral).map(|z| [z.re, z.im]).collect();
        let source = |n| DisplacementSource::new(spiral(n % 3), spiral(n % 5), spiral(n % 7));
        let strengths: Vec<_> = (0..2000).map(source).collect();
        let plan = Plan::among(&points, 1e-15).unwrap();
        let sum = |arch| plan.sum(arch, Field::Kolosov(1.8), &strengths, &|p, q| 1.8 * p + q);
        let scalar = sum(Arch::Scalar);
        let mut others = vec![Arch::new()];
        #[cfg(target_arch = "x86_64")]
        others.extend(pulp::x86::V3::try_new().map(Arch::V3));
        for arch in others {
            for (ours, expected) in sum(arch).iter().zip(&scalar) {
                assert!((ours - expected).norm() < 1e-13 * expected.norm());
            }
        }
    }
}
