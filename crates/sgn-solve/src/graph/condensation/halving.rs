//! Where the entries of a finer level go among the details and the vector of the level above.

use ndarray::Array2;

use crate::graph::discretization::grid::Zone;
use crate::graph::setup::body::Body;
use crate::graph::setup::layout::{Layout, is_force_value};
use crate::math::blas::{entries, entries_mut};

/// How the blocks of a zone scale from one level to the next.
#[derive(Debug)]
pub(crate) struct Halving {
    pub rows: Vec<f64>,
    pub unknowns: Vec<f64>,
    pub values: Vec<f64>,
}

impl Halving {
    pub fn new(body: &Body, zone: &Zone) -> Self {
        Self {
            rows: zone.halving(body, Layout::blocks, |layout, _| layout.is_within_face()),
            unknowns: zone.halving(body, Layout::blocks, Layout::is_force),
            values: zone.halving(body, Layout::value_blocks, |_, block| is_force_value(block)),
        }
    }
}

/// For each entry that the change of basis gives: its place among the details and the level's vector, and
/// the halving that it carries.
pub(crate) fn places(halving: &[f64], count: usize) -> Vec<(usize, f64)> {
    let details = halving.len() * count;
    let of_block = |(block, &halving): (usize, &f64)| {
        let firsts = [details + 2 * block * count, block * count];
        (firsts.into_iter())
            .flat_map(move |first| (first..first + count).map(move |place| (place, halving)))
    };
    halving.iter().enumerate().flat_map(of_block).collect()
}

/// The same for the nodes of the outer panels, which keep their values.
pub(crate) fn outer_places(blocks: usize, count: usize) -> Vec<(usize, f64)> {
    let nodes = (0..blocks).flat_map(|block| (2 * block + 1) * count..(2 * block + 2) * count);
    nodes.map(|place| (blocks * count + place, 1.0)).collect()
}

/// Adds `matrix` to the parts of a matrix that is cut between its rows, with each row and each column at
/// its place and in its measure. The rows come in runs of `count`.
pub(crate) fn scatter(
    parts: &mut [Array2<f64>; 2],
    matrix: &Array2<f64>,
    rows: &[(usize, f64)],
    columns: &[(usize, f64)],
    count: usize,
) {
    let heights = parts.each_ref().map(Array2::nrows);
    let parts = parts.each_mut().map(entries_mut);
    let runs =
        rows.iter()
            .step_by(count)
            .map(|&(row, halving)| match row.checked_sub(heights[0]) {
                None => (0, row, halving.recip()),
                Some(row) => (1, row, halving.recip()),
            });
    let runs = Vec::from_iter(runs);
    for (from, &(column, factor)) in entries(matrix).chunks(rows.len()).zip(columns) {
        for (from, &(part, row, scale)) in from.chunks_exact(count).zip(&runs) {
            let to = &mut parts[part][column * heights[part] + row..][..count];
            (to.iter_mut().zip(from)).for_each(|(to, entry)| *to += factor * scale * entry);
        }
    }
}
