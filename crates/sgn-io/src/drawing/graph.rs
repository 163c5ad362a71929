//! Which ends of a drawing's curves meet, and which curves lie on closed paths.

use disjoint::DisjointSet;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::drawing::strokes::Strokes;
use crate::geometry::vector::{Point, distance, minus, turn};

/// Ends this near, as a share of the size, are one point whatever else is near.
const SAME_POINT: f64 = 1e-10;

/// Where one curve continues another, a gap of up to this share of the size is closed: four decimals
/// on a part of 20 mm. At a corner a gap that wide may be meant, so it takes `join`.
const SMOOTH_GAP: f64 = 1e-5;

/// The bend, in radians, up to which one curve continues another.
const SMOOTH_BEND: f64 = 0.01;

/// A curve no longer than this many gaps does not close on itself.
const SHORTEST_LOOP: f64 = 10.0;

fn tree_of(
    strokes: &Strokes,
    ends: impl Iterator<Item = usize>,
) -> RTree<GeomWithData<Point, usize>> {
    RTree::bulk_load(
        ends.map(|end| GeomWithData::new(strokes.end(end), end))
            .collect(),
    )
}

/// Pairs of `loose` ends that `can_meet` across their gap, the nearest first and each end once.
pub(crate) fn nearest_pairs(
    strokes: &Strokes,
    loose: &[usize],
    can_meet: impl Fn([usize; 2], f64) -> bool,
) -> Vec<(f64, [usize; 2])> {
    let tree = tree_of(strokes, loose.iter().copied());
    let mut pairs = Vec::new();
    for &end in loose {
        for other in tree.nearest_neighbor_iter(&strokes.end(end)).take(5) {
            let (pair, gap) = (
                [end.min(other.data), end.max(other.data)],
                distance(strokes.end(end), *other.geom()),
            );
            if other.data != end && can_meet(pair, gap) {
                pairs.push((gap, pair));
            }
        }
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut is_paired = vec![false; 2 * strokes.list.len()];
    pairs.retain(|&(_, [a, b])| {
        let is_new = !is_paired[a] && !is_paired[b];
        if is_new {
            (is_paired[a], is_paired[b]) = (true, true);
        }
        is_new
    });
    pairs
}

/// The curves of a drawing as a plane graph.
#[derive(Clone)]
pub(crate) struct Graph {
    /// The node of each end, which is the index of one end there.
    node_of: Vec<usize>,
    /// The ends at each node, counter-clockwise.
    rings: Vec<Vec<usize>>,
    /// The place of each end in its ring.
    places: Vec<usize>,
    is_present: Vec<bool>,
}

impl Graph {
    /// Joins the ends that rounding has parted, and any others within `join` of each other.
    pub fn new(strokes: &Strokes, join: f64) -> Self {
        let count = 2 * strokes.list.len();
        let tree = tree_of(strokes, 0..count);
        let same = SAME_POINT * strokes.size + strokes.rounding;
        let (mut node_of, mut is_loose) = (Vec::from_iter(0..count), vec![true; count]);
        for end in 0..count {
            if is_loose[end] {
                for other in tree.locate_within_distance(strokes.end(end), same * same) {
                    if other.data > end && is_loose[other.data] {
                        (node_of[other.data], is_loose[other.data], is_loose[end]) =
                            (end, false, false);
                    }
                }
            }
        }
        let loose: Vec<usize> = (0..count).filter(|&end| is_loose[end]).collect();
        let can_meet = |[a, b]: [usize; 2], gap: f64| {
            let bend = || turn(strokes.leaving(a).map(|part| -part), strokes.leaving(b)).abs();
            (gap <= strokes.rounded_gap().max(join)
                || (gap <= SMOOTH_GAP * strokes.size && bend() <= SMOOTH_BEND))
                && (a / 2 != b / 2 || strokes.list[a / 2].extent() > SHORTEST_LOOP * gap)
        };
        for (_, [a, b]) in nearest_pairs(strokes, &loose, can_meet) {
            (node_of[b], is_loose[a], is_loose[b]) = (a, false, false);
        }
        // A stray may have taken an end's partner.
        for end in loose.into_iter().filter(|&end| is_loose[end]) {
            let mut near =
                tree.locate_within_distance(strokes.end(end), strokes.rounded_gap().powi(2));
            if let Some(other) = near.find(|other| !is_loose[other.data]) {
                node_of[end] = node_of[other.data];
            }
        }
        let mut graph = Self {
            rings: vec![Vec::new(); count],
            places: vec![0; count],
            is_present: vec![true; count / 2],
            node_of,
        };
        for end in 0..count {
            graph.rings[graph.node_of[end]].push(end);
        }
        graph
            .rings
            .iter_mut()
            .for_each(|ring| sort_around(strokes, ring));
        // A curve that lies within a closed gap is part of that joint.
        let is_lost = |index: usize| {
            graph.node_of[2 * index] == graph.node_of[2 * index + 1]
                && strokes.list[index].extent() <= 2.0 * strokes.rounded_gap()
                && graph.rings[graph.node_of[2 * index]].len() > 2
        };
        let lost: Vec<usize> = (0..count / 2).filter(|&index| is_lost(index)).collect();
        graph.remove(&lost);
        graph
    }

    pub fn remove(&mut self, strokes: &[usize]) {
        strokes
            .iter()
            .for_each(|&index| self.is_present[index] = false);
        for ring in &mut self.rings {
            ring.retain(|end| self.is_present[end / 2]);
            for (place, &end) in ring.iter().enumerate() {
                self.places[end] = place;
            }
        }
    }

    pub fn strokes(&self) -> impl Iterator<Item = usize> {
        (0..self.is_present.len()).filter(|&index| self.is_present[index])
    }

    /// The ends at each node that has any.
    pub fn nodes(&self) -> impl Iterator<Item = &[usize]> {
        self.rings
            .iter()
            .filter(|ring| !ring.is_empty())
            .map(Vec::as_slice)
    }

    /// The ends at the node of an end, itself among them.
    pub fn ends_at(&self, end: usize) -> &[usize] {
        &self.rings[self.node_of[end]]
    }

    /// The runs of curves between forks and loose ends, and the loops with neither, as the end at which
    /// each curve is entered. A run goes the way in which its first curve in the file was drawn.
    pub fn chains(&self) -> Vec<Vec<usize>> {
        let onward = |first: usize| {
            let next = move |&entry: &usize| match *self.ends_at(entry ^ 1) {
                [a, b] => Some(if a == entry ^ 1 { b } else { a }).filter(|&end| end != first),
                _ => None,
            };
            std::iter::successors(Some(first), next)
        };
        let mut is_passed = vec![false; self.is_present.len()];
        let mut chains = Vec::new();
        for index in self.strokes() {
            if !is_passed[index] {
                let first = onward(2 * index + 1).last().map(|entry| entry ^ 1);
                let first = first.filter(|&end| self.ends_at(end).len() != 2);
                let chain: Vec<usize> = onward(first.unwrap_or(2 * index)).collect();
                chain.iter().for_each(|entry| is_passed[entry / 2] = true);
                chains.push(chain);
            }
        }
        chains
    }

    /// The closed path that enters a curve at `first` and keeps one face on its left, as the end at
    /// which it enters each curve.
    pub fn walk(&self, first: usize) -> Vec<usize> {
        let next = |&entry: &usize| {
            let ring = &self.rings[self.node_of[entry ^ 1]];
            Some(ring[(self.places[entry ^ 1] + ring.len() - 1) % ring.len()])
                .filter(|&end| end != first)
        };
        std::iter::successors(Some(first), next).collect()
    }

    /// Every such path: each curve is passed once in each direction.
    pub fn walks(&self) -> Vec<Vec<usize>> {
        let mut is_passed = vec![false; self.node_of.len()];
        let mut walks = Vec::new();
        for first in (0..is_passed.len()).filter(|end| self.is_present[end / 2]) {
            if !is_passed[first] {
                let walk = self.walk(first);
                walk.iter().for_each(|&end| is_passed[end] = true);
                walks.push(walk);
            }
        }
        walks
    }

    /// The curves that are part of no loop: they have the same face on both sides.
    pub fn strays(&self) -> Vec<usize> {
        let mut face_of = vec![0; self.node_of.len()];
        for (face, walk) in self.walks().into_iter().enumerate() {
            walk.into_iter().for_each(|end| face_of[end] = face);
        }
        self.strokes()
            .filter(|index| face_of[2 * index] == face_of[2 * index + 1])
            .collect()
    }

    /// For each curve that is in a loop with no fork, a number for that loop.
    pub fn plain_loops(&self) -> Vec<Option<usize>> {
        let (sets, mut is_plain) = (self.components(), self.is_present.clone());
        for ends in self.nodes().filter(|ends| ends.len() != 2) {
            is_plain[sets.root_of(ends[0] / 2)] = false;
        }
        (0..is_plain.len())
            .map(|index| Some(sets.root_of(index)).filter(|&set| is_plain[set]))
            .collect()
    }

    /// The curves, in sets that hang together.
    pub fn components(&self) -> DisjointSet {
        let mut sets = DisjointSet::with_len(self.is_present.len());
        for ring in self.nodes() {
            for end in ring {
                sets.join(ring[0] / 2, end / 2);
            }
        }
        sets
    }
}

/// Puts the ends at a fork in counter-clockwise order. Chords of one length tell tangent curves apart.
fn sort_around(strokes: &Strokes, ring: &mut [usize]) {
    if ring.len() < 3 {
        return;
    }
    let extents = ring.iter().map(|end| strokes.list[end / 2].extent());
    let chord = 0.05 * extents.fold(f64::INFINITY, f64::min);
    let angle = |end: usize| {
        let stroke = &strokes.list[end / 2];
        let share = chord / stroke.extent();
        let ahead = stroke.curve.point(if end.is_multiple_of(2) {
            share
        } else {
            1.0 - share
        });
        turn([1.0, 0.0], minus(ahead, strokes.end(end)))
    };
    ring.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
}
