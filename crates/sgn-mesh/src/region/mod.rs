//! A checked, oriented region.
//!
//! In: loops of named curves. Out: a [`Region`], or its faults.
//! May use: `curve`.

pub(crate) mod close_loops;
pub(crate) mod crack;
pub(crate) mod edge;
pub(crate) mod graph;
pub(crate) mod interior_point;
pub(crate) mod intersections;
pub(crate) mod locator;

use std::collections::HashSet;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::curve::Curve;
use crate::error::{MOST_FAULTS, RegionError};
use crate::region::close_loops::{Findings, angle_at, close_loops};
use crate::region::crack::Crack;
use crate::region::edge::{Edge, Loop};
use crate::region::graph::{EdgeKind, Graph, Site};
use crate::region::interior_point::point_inside;
use crate::region::intersections::Outlines;
use crate::region::locator::{Locator, Place};
use crate::vector::enclose;
use crate::vector::{Point, distance};

/// One connected body: an outline with holes, or the whole plane with holes. Cheap to clone.
///
/// The body lies to the left of every edge, and consecutive edges share their end points exactly.
/// Methods that take the index of an edge or a loop panic if there is no such one.
#[derive(Clone, Debug)]
pub struct Region(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    edges: Vec<Edge>,
    loops: Vec<Range<usize>>,
    /// The loop of each edge.
    owners: Vec<usize>,
    notes: Vec<String>,
    bounds: [Point; 2],
    area: f64,
    is_exterior: bool,
    /// Built on first use: a solve that samples nothing does not pay for it.
    locator: OnceLock<Locator>,
}

/// All the edges in one list, and the range of each loop in it.
fn concatenate(loops: impl IntoIterator<Item = Vec<Edge>>) -> (Vec<Edge>, Vec<Range<usize>>) {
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

fn signed_area(edges: &[Edge]) -> f64 {
    edges
        .iter()
        .map(|edge| edge.curve.swept_area(edges[0].curve.start()))
        .sum()
}

impl Region {
    /// The body inside one loop and outside all the others. They may come in any order and direction.
    ///
    /// Repeated points, edges shorter than 1e-12 of the size and gaps narrower than 1e-6 of their
    /// loop's size are merged, with a [note](Region::notes). Whatever [`FaultKind`](crate::FaultKind)
    /// lists is refused. Edges touch if they come within 1e-13 of the size, and form a cusp if they
    /// meet within 1e-5 radians of 0° or 360°.
    pub fn bounded(loops: impl IntoIterator<Item = Loop>) -> Result<Self, RegionError> {
        Self::new(loops.into_iter().collect(), false)
    }

    /// The infinite plane outside all the loops, which are checked as in [`Region::bounded`].
    pub fn exterior(loops: impl IntoIterator<Item = Loop>) -> Result<Self, RegionError> {
        Self::new(loops.into_iter().collect(), true)
    }

    fn new(loops: Vec<Loop>, is_exterior: bool) -> Result<Self, RegionError> {
        let mut findings = Findings::default();

        let (mut edges, mut loops) = concatenate(close_loops(loops, &mut findings));
        let areas: Vec<f64> = loops
            .iter()
            .map(|range| signed_area(&edges[range.clone()]))
            .collect();
        let largest = (0..loops.len())
            .rev()
            .max_by(|&a, &b| areas[a].abs().total_cmp(&areas[b].abs()));
        let outline = largest.filter(|_| !is_exterior);

        let outlines = Outlines::new(&edges, &loops);
        let is_crossed = outlines.check_crossings(&mut findings);
        // Nesting says nothing if a loop with no inside may have been meant as the outline.
        if outline.is_none_or(|outline| outlines.loop_size(outline) > findings.largest_unsound) {
            outlines.check_nesting(outline, &is_crossed, &mut findings);
        }
        if !findings.faults.is_empty() {
            findings.faults.truncate(MOST_FAULTS);
            return Err(RegionError {
                faults: findings.faults,
            });
        }
        let bounds = outlines.bounds();

        let mut area = 0.0;
        for (index, range) in loops.iter().enumerate() {
            let sign = if Some(index) == outline { 1.0 } else { -1.0 };
            area += sign * areas[index].abs();
            if sign * areas[index] < 0.0 {
                edges[range.clone()].reverse();
                edges[range.clone()]
                    .iter_mut()
                    .for_each(|edge| edge.curve = edge.curve.reversed());
            }
        }
        if let Some(outline) = outline {
            let Range { start, end } = loops.remove(outline);
            edges[..end].rotate_left(start);
            loops[..outline]
                .iter_mut()
                .for_each(|range| *range = range.start + end - start..range.end + end - start);
            loops.insert(0, 0..end - start);
        }
        let owners = owners(&loops);
        let area = if is_exterior { f64::INFINITY } else { area };
        let notes = findings.notes;
        Ok(Self(Arc::new(Parts {
            edges,
            loops,
            owners,
            notes,
            bounds,
            area,
            is_exterior,
            locator: OnceLock::new(),
        })))
    }

    /// The same body with a vertex at each of `cuts`: the index of an edge, and a parameter on it.
    ///
    /// The parts of an edge follow each other in its place, and keep its name and its source. A cut
    /// that is repeated, or is not strictly between 0 and 1, is ignored.
    #[must_use]
    pub fn split(&self, cuts: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut stops = vec![vec![0.0, 1.0]; self.edges().len()];
        for (edge, t) in cuts.into_iter().filter(|&(_, t)| t > 0.0 && t < 1.0) {
            stops[edge].push(t);
        }
        let mut parts_of = |index: usize| -> Vec<Edge> {
            let (edge, stops) = (&self.edges()[index], &mut stops[index]);
            stops.sort_by(f64::total_cmp);
            stops.dedup();
            let part = |pair: &[f64]| Edge {
                curve: edge.curve.part([pair[0], pair[1]]),
                ..edge.clone()
            };
            stops.windows(2).map(part).collect()
        };
        let chains = self
            .loops()
            .iter()
            .map(|range| range.clone().flat_map(&mut parts_of).collect());
        let (edges, loops) = concatenate(chains);
        Self(Arc::new(Parts {
            edges,
            owners: owners(&loops),
            loops,
            notes: self.0.notes.clone(),
            locator: OnceLock::new(),
            ..*self.0
        }))
    }

    /// The same body with one curve for each edge in place of its own. They must join exactly, and
    /// differ from the old ones too little to need checking again.
    #[doc(hidden)]
    #[must_use]
    pub fn adjusted(&self, curves: Vec<Curve>) -> Self {
        let edges = std::iter::zip(self.edges(), curves);
        let edges: Vec<Edge> = edges
            .map(|(edge, curve)| Edge {
                curve,
                ..edge.clone()
            })
            .collect();
        let areas = self
            .loops()
            .iter()
            .map(|range| signed_area(&edges[range.clone()]));
        Self(Arc::new(Parts {
            area: if self.is_exterior() {
                f64::INFINITY
            } else {
                areas.sum()
            },
            bounds: enclose(edges.iter().flat_map(|edge| edge.curve.bounds())),
            edges,
            owners: self.0.owners.clone(),
            loops: self.0.loops.clone(),
            notes: self.0.notes.clone(),
            locator: OnceLock::new(),
            ..*self.0
        }))
    }

    /// The same body with other names for some edges, each given by its index.
    #[must_use]
    pub fn renamed(&self, names: impl IntoIterator<Item = (usize, impl Into<String>)>) -> Self {
        let mut edges = self.edges().to_vec();
        for (index, name) in names {
            edges[index] = edges[index].clone().named(name);
        }
        Self(Arc::new(Parts {
            edges,
            loops: self.0.loops.clone(),
            owners: self.0.owners.clone(),
            notes: self.0.notes.clone(),
            locator: OnceLock::new(),
            ..*self.0
        }))
    }

    /// What was merged or moved to make the region, in words for the user.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// Whether the two regions have the very same curves in the same order. Names do not count.
    pub fn same_as(&self, other: &Region) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.is_exterior() == other.is_exterior()
                && self.loops() == other.loops()
                && std::iter::zip(self.edges(), other.edges()).all(|(a, b)| a.curve == b.curve))
    }

    /// All the edges, loop after loop.
    #[inline]
    pub fn edges(&self) -> &[Edge] {
        &self.0.edges
    }

    /// The same body with cracks. An end on an edge is a mouth, one on another crack a branch, and any
    /// other a tip. Edges and cracks are cut where they meet.
    pub fn with_cracks(&self, _cracks: impl IntoIterator<Item = Crack>) -> Result<Self, RegionError> {
        unimplemented!()
    }

    /// Any edge: those of the [boundary](Region::edges) come first, then interfaces and cracks.
    #[inline]
    pub fn edge(&self, index: usize) -> &Edge {
        &self.0.edges[index]
    }

    /// How many edges there are, with interfaces and cracks.
    pub fn edge_count(&self) -> usize {
        self.0.edges.len()
    }

    /// What an edge separates.
    pub fn edge_kind(&self, _index: usize) -> EdgeKind {
        EdgeKind::Boundary
    }

    /// The names that loops are [made of](Loop::made_of), each once, in the order in which they first occur.
    pub fn materials(&self) -> &[String] {
        &[]
    }

    /// Whether it is one piece of the base material, without cracks.
    pub fn is_plain(&self) -> bool {
        true
    }

    /// Its faces and vertices.
    #[doc(hidden)]
    pub fn graph(&self) -> &Graph {
        unimplemented!()
    }

    /// Where a point lies in the [graph](Region::graph), by the rules of [`Region::locate`].
    #[doc(hidden)]
    pub fn site(&self, _point: Point) -> Site {
        unimplemented!()
    }

    /// The edges of each loop: the outline first, if there is one, and then the holes as given.
    pub fn loops(&self) -> &[Range<usize>] {
        &self.0.loops
    }

    /// The index of the loop that an edge belongs to.
    pub fn loop_of(&self, edge: usize) -> usize {
        self.0.owners[edge]
    }

    /// The edge that starts where this one ends.
    pub fn next(&self, edge: usize) -> usize {
        let range = &self.0.loops[self.loop_of(edge)];
        if edge + 1 == range.end {
            range.start
        } else {
            edge + 1
        }
    }

    /// The edge that ends where this one starts.
    pub fn previous(&self, edge: usize) -> usize {
        let range = &self.0.loops[self.loop_of(edge)];
        if edge == range.start {
            range.end - 1
        } else {
            edge - 1
        }
    }

    /// The angle in the body at the start of an edge, in radians: above π at a re-entrant corner.
    pub fn angle(&self, edge: usize) -> f64 {
        angle_at(
            &self.0.edges[self.previous(edge)].curve,
            &self.0.edges[edge].curve,
        )
    }

    /// Whether the body reaches to infinity.
    pub fn is_exterior(&self) -> bool {
        self.0.is_exterior
    }

    /// The lower left and upper right corners of the smallest box around the boundary.
    pub fn bounds(&self) -> [Point; 2] {
        self.0.bounds
    }

    /// The diagonal of [`bounds`](Region::bounds).
    pub fn size(&self) -> f64 {
        distance(self.0.bounds[0], self.0.bounds[1])
    }

    /// The area of the body: infinite for an exterior region.
    pub fn area(&self) -> f64 {
        self.0.area
    }

    /// The names of the edges, each once, in the order in which they first occur.
    pub fn names(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.edges()
            .iter()
            .filter_map(Edge::name)
            .filter(|&name| seen.insert(name))
            .collect()
    }

    /// Words for an edge in a message, such as `edge "top" of loop 1 from (70, 20) to (0, 20)`.
    /// Loops and edges are counted from 1, in the order of the input.
    pub fn describe(&self, edge: usize) -> String {
        self.0.edges[edge].describe()
    }

    /// A point well inside the loop with this index in [`loops`](Region::loops).
    /// For the outline it takes no account of the holes.
    pub fn point_in_hole(&self, index: usize) -> Point {
        point_inside(&self.0.edges[self.0.loops[index].clone()])
    }

    /// Where a point lies, in a time that hardly depends on the number of edges.
    ///
    /// A point in the body is put on the boundary only within three roundings of its coordinates, or
    /// of its distance from the edge's nearer end. A point outside it is put there within 1e-12 of the size.
    #[inline]
    pub fn locate(&self, point: Point) -> Place {
        let locator = self
            .0
            .locator
            .get_or_init(|| Locator::new(self.edges(), self.bounds(), self.is_exterior()));
        locator.locate(self.edges(), |edge| self.next(edge), point)
    }
}
