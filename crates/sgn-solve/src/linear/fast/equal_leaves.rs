//! Leaves whose own blocks are equal, as those of free holes of one shape are, share their factors.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;
use sgn_dense::{Lu, Packed, Precision};

use crate::linear::fast::clusters::Clusters;
use crate::linear::fast::matrix::{Line, Matrix};
use crate::linear::fast::skeletons::{Stage, leaf_lines};

/// An inverse takes as long as this many factorisations.
const LEAST_SHARING: usize = 4;

/// Entries that differ by less are the same to an approximate inverse in single precision.
const STEP: f64 = 1e-7;

/// The inverse of a leaf's block, for products with matrices and with vectors.
pub(super) struct LeafInverse {
    pub matrix: Array2<f64>,
    pub packed: Arc<Packed>,
}

/// What the leaves that have several others like them share.
#[derive(Default)]
pub(super) struct EqualLeaves {
    pub inverses: HashMap<usize, Arc<LeafInverse>>,
    /// Leaves that only their proxies see have one skeleton too. Each is listed with the first such leaf.
    pub twins: HashMap<usize, usize>,
}

pub(super) fn equal_leaves(matrix: &Matrix, clusters: &Clusters, stage: &Stage) -> EqualLeaves {
    let lines = |leaf: usize| leaf_lines(matrix, clusters, &clusters.list[leaf]);
    let leaves = (0..clusters.root()).into_par_iter().with_min_len(16);
    let leaves = leaves.filter(|&index| clusters.list[index].children.is_none());
    let mut keys: Vec<(u64, usize, usize)> = leaves
        .map(|leaf| {
            (
                key(matrix, &lines(leaf)),
                clusters.list[leaf].unknowns,
                leaf,
            )
        })
        .collect();
    keys.sort_unstable();
    let groups = keys.par_chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
    let groups = groups.filter(|group| group.len() >= LEAST_SHARING);
    let members = groups.clone().flat_map_iter(|group| {
        let lines = lines(group[0].2);
        let mut inverse = sgn_dense::zeros(lines.len(), lines.len());
        inverse.diag_mut().fill(1.0);
        Lu::new(matrix.block(&lines, &lines)).solve_in_place(inverse.view_mut());
        let shared = Arc::new(LeafInverse {
            packed: Arc::new(Packed::new(inverse.view(), Precision::Single)),
            matrix: inverse,
        });
        group.iter().map(move |member| (member.2, shared.clone()))
    });
    let twins = groups.flat_map_iter(|group| {
        let leaves = group.par_iter().map(|member| member.2).with_min_len(16);
        let alone: Vec<usize> = leaves.filter(|&leaf| stage.is_alone(leaf)).collect();
        (1..alone.len()).map(move |twin| (alone[twin], alone[0]))
    });
    let (inverses, twins) = rayon::join(|| members.collect(), || twins.collect());
    EqualLeaves { inverses, twins }
}

/// A hash of the rows of one node on each panel. They see the place and the condition of every other node.
fn key(matrix: &Matrix, lines: &[Line]) -> u64 {
    let rows = lines.chunks(matrix.stride).flat_map(|panel| &panel[..2]);
    let block = matrix.block(&Vec::from_iter(rows.copied()), lines);
    // The shift keeps round numbers away from the boundary between two steps.
    let steps = block
        .iter()
        .map(|entry| (entry * (1.0 / STEP) + 0.37) as i64);
    let mut hasher = DefaultHasher::new();
    Vec::from_iter(steps).hash(&mut hasher);
    hasher.finish()
}
