//! Which source clusters reach each target cluster through a series, and which directly.

use std::ops::Range;

use crate::expansion::MAX_TERMS;
use crate::lanes::WIDEST;
use crate::tree::Cluster;

/// Terms beyond the geometric estimate: one for the dipole and one for the derivative.
const EXTRA_TERMS: usize = 2;

/// Pairs of clusters with fewer pairs of points are cheaper to sum directly.
const FEWEST_PAIRS: usize = 64;

/// How long the series are, and so how far apart clusters must be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Truncation {
    pub terms: usize,
    log_accuracy: f64,
    /// The largest ratio of convergence at which `terms` terms are enough.
    ratio: f64,
}

impl Truncation {
    pub fn new(accuracy: f64) -> Self {
        // The margin covers the growth of the derivative's terms with their index.
        let log_accuracy = (accuracy / 8.0).max(f64::EPSILON).ln();
        // A ratio near one half balances the direct sums against the translations.
        let wanted = (log_accuracy / 0.43f64.ln()) as usize + EXTRA_TERMS;
        let terms = wanted.next_multiple_of(WIDEST).min(MAX_TERMS);
        let ratio = (log_accuracy / (terms - EXTRA_TERMS) as f64)
            .exp()
            .min(0.55);
        Self {
            terms,
            log_accuracy,
            ratio,
        }
    }

    /// The lengths of the multipole and local series, if the clusters are far enough apart.
    fn between(&self, source: &Cluster, target: &Cluster) -> Option<[u8; 2]> {
        let distance = (source.centre - target.centre).norm_sqr().sqrt();
        let radii = [source.radius, target.radius];
        let gaps = [distance - target.radius, distance - source.radius];
        let converges = |side: usize| radii[side] > 0.0 && radii[side] < self.ratio * gaps[side];
        (converges(0) && converges(1)).then(|| {
            [0, 1].map(|side| {
                let terms = (self.log_accuracy / (radii[side] / gaps[side]).ln()) as usize;
                (terms + 1 + EXTRA_TERMS).min(self.terms) as u8
            })
        })
    }
}

/// A source cluster that acts through its multipole series.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Far {
    pub cluster: usize,
    pub terms: [u8; 2],
}

/// What acts on one target cluster and not on its parent.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interactions {
    pub far: Vec<Far>,
    /// Ranges of sorted sources; for leaves only.
    pub near: Vec<Range<usize>>,
}

/// The interactions of every target cluster.
pub(crate) fn list(
    sources: &[Cluster],
    targets: &[Cluster],
    truncation: &Truncation,
) -> Vec<Interactions> {
    let mut lists = vec![Interactions::default(); targets.len()];
    if !sources.is_empty() && !targets.is_empty() {
        descend(sources, targets, truncation, vec![0], &mut lists);
    }
    lists
}

/// Settles the `pending` source clusters against the subtree that `targets` starts with.
fn descend(
    sources: &[Cluster],
    targets: &[Cluster],
    truncation: &Truncation,
    mut pending: Vec<usize>,
    lists: &mut [Interactions],
) {
    let target = &targets[0];
    let (own, below) = lists.split_at_mut(1);
    let own = &mut own[0];
    let mut deferred = Vec::new();
    while let Some(cluster) = pending.pop() {
        let source = &sources[cluster];
        let few = source.points.len().saturating_mul(target.points.len()) < FEWEST_PAIRS;
        if !few && let Some(terms) = truncation.between(source, target) {
            own.far.push(Far { cluster, terms });
        } else if !source.is_leaf() && (target.is_leaf() || source.radius > target.radius) {
            pending.extend([cluster + source.second, cluster + 1]);
        } else if !target.is_leaf() {
            deferred.push(cluster);
        } else {
            match own.near.last_mut() {
                Some(last) if last.end == source.points.start => last.end = source.points.end,
                _ => own.near.push(source.points.clone()),
            }
        }
    }
    if !target.is_leaf() {
        deferred.reverse();
        let copy = deferred.clone();
        let (first, second) = below.split_at_mut(target.second - 1);
        let later = &targets[target.second..];
        target.fork(
            || descend(sources, &targets[1..], truncation, copy, first),
            || descend(sources, later, truncation, deferred, second),
        );
    }
}
