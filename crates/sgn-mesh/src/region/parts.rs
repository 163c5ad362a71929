//! What a region holds.

use std::ops::Range;
use std::sync::OnceLock;

use crate::region::edge::Edge;
use crate::region::faces::Sites;
use crate::region::graph::Graph;
use crate::region::locator::Locator;
use crate::vector::Point;

#[derive(Debug)]
pub(super) struct Parts {
    /// The boundary, then interfaces, then cracks.
    pub edges: Vec<Edge>,
    pub loops: Vec<Range<usize>>,
    /// The loop of each edge of the boundary.
    pub owners: Vec<usize>,
    pub materials: Vec<String>,
    pub notes: Vec<String>,
    pub bounds: [Point; 2],
    pub area: f64,
    pub is_exterior: bool,
    /// Built on first use: a solve that samples nothing does not pay for it.
    pub locator: OnceLock<Locator>,
    pub graph: OnceLock<Graph>,
    pub sites: OnceLock<Sites>,
}

impl Parts {
    /// With no edges at all.
    pub fn plane(is_exterior: bool) -> Self {
        Self {
            edges: Vec::new(),
            loops: Vec::new(),
            owners: Vec::new(),
            materials: Vec::new(),
            notes: Vec::new(),
            bounds: [[0.0; 2]; 2],
            area: f64::INFINITY,
            is_exterior,
            locator: OnceLock::new(),
            graph: OnceLock::new(),
            sites: OnceLock::new(),
        }
    }

    /// The same body with other edges.
    pub fn with_edges(&self, edges: Vec<Edge>, loops: Vec<Range<usize>>) -> Self {
        Self {
            edges,
            owners: owners(&loops),
            loops,
            materials: self.materials.clone(),
            notes: self.notes.clone(),
            bounds: self.bounds,
            area: self.area,
            ..Self::plane(self.is_exterior)
        }
    }
}

/// All the edges in one list, and the range of each loop in it.
pub(super) fn concatenate(
    loops: impl IntoIterator<Item = Vec<Edge>>,
) -> (Vec<Edge>, Vec<Range<usize>>) {
    let (mut edges, mut ranges) = (Vec::new(), Vec::new());
    for chain in loops {
        ranges.push(edges.len()..edges.len() + chain.len());
        edges.extend(chain);
    }
    (edges, ranges)
}

fn owners(loops: &[Range<usize>]) -> Vec<usize> {
    let loops = loops.iter().enumerate();
    loops
        .flat_map(|(index, range)| range.clone().map(move |_| index))
        .collect()
}

pub(super) fn signed_area(edges: &[Edge]) -> f64 {
    edges
        .iter()
        .map(|edge| edge.curve.swept_area(edges[0].curve.start()))
        .sum()
}
