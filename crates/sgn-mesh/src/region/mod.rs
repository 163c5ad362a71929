//! A checked, oriented region.
//!
//! In: loops of named curves, and cracks. Out: a [`Region`], or its faults.
//! May use: `curve`.

mod arrangement;
mod bonding;
pub(crate) mod close_loops;
pub(crate) mod crack;
mod cracking;
pub(crate) mod edge;
mod embedding;
mod faces;
pub(crate) mod graph;
pub(crate) mod interior_point;
pub(crate) mod intersections;
pub(crate) mod locator;
mod nesting;
mod parts;

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use crate::curve::Curve;
use crate::error::{FaultKind, RegionError};
use crate::region::close_loops::{Findings, angle_at, close_loops};
use crate::region::crack::Crack;
use crate::region::edge::{Edge, Loop};
use crate::region::embedding::Numbering;
use crate::region::faces::Sites;
use crate::region::graph::{EdgeKind, Graph, Site};
use crate::region::interior_point::point_inside;
use crate::region::intersections::Outlines;
use crate::region::locator::{Locator, Place};
use crate::region::parts::{Parts, concatenate, signed_area};
use crate::vector::{Point, distance, enclose};

/// One connected body: an outline with holes, or the whole plane with holes. Cheap to clone.
/// It may be bonded from pieces of several materials, and may have cracks.
///
/// The body lies to the left of every edge of its boundary, and edges that meet share their end points exactly.
/// Methods that take the index of an edge or a loop panic if there is no such one.
#[derive(Clone, Debug)]
pub struct Region(Arc<Parts>);

impl Region {
    /// The body inside one loop and outside all the others. They may come in any order and direction.
    ///
    /// Repeated points, edges shorter than 1e-12 of the size and gaps narrower than 1e-6 of their
    /// loop's size are merged, with a [note](Region::notes). Whatever [`FaultKind`]
    /// lists is refused. Edges touch if they come within 1e-13 of the size, and form a cusp if they
    /// meet within 1e-5 radians of 0° or 360°.
    ///
    /// Loops that are [made of](Loop::made_of) a material are solid, and the body is the union of all
    /// pieces. Their edges are bonded where they coincide to within 3e-6 of the size. A loop without
    /// a material is a hole if it lies in the others, and else the one piece of the base material.
    pub fn bounded(loops: impl IntoIterator<Item = Loop>) -> Result<Self, RegionError> {
        Self::new(loops.into_iter().collect(), false)
    }

    /// The infinite plane outside all the loops, which are checked as in [`Region::bounded`].
    pub fn exterior(loops: impl IntoIterator<Item = Loop>) -> Result<Self, RegionError> {
        Self::new(loops.into_iter().collect(), true)
    }

    /// The infinite plane with [cracks](Region::with_cracks) and nothing else.
    pub fn cracked_plane(cracks: impl IntoIterator<Item = Crack>) -> Result<Self, RegionError> {
        let plane = Self(Arc::new(Parts::plane(true))).with_cracks(cracks)?;
        let mut findings = Findings::default();
        if plane.edge_count() == 0 {
            let message = "the region has no boundary and no crack".into();
            findings.refuse(FaultKind::Empty, message, None, &[]);
        }
        findings.check().map(|()| plane)
    }

    fn new(loops: Vec<Loop>, is_exterior: bool) -> Result<Self, RegionError> {
        if loops.iter().any(|chain| chain.material.is_some()) {
            return Ok(Self(Arc::new(bonding::bond(loops, is_exterior)?)));
        }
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
        findings.check()?;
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
        Ok(Self(Arc::new(Parts {
            notes: findings.notes,
            bounds,
            area: if is_exterior { f64::INFINITY } else { area },
            ..Parts::plane(is_exterior).with_edges(edges, loops)
        })))
    }

    /// The same body with a vertex at each of `cuts`: the index of an edge of the boundary, and a
    /// parameter on it.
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
        let (mut edges, loops) = concatenate(chains);
        edges.extend_from_slice(self.inner_edges());
        Self(Arc::new(self.0.with_edges(edges, loops)))
    }

    /// The same body with one curve for each edge of the boundary in place of its own. They must join
    /// exactly, and differ from the old ones too little to need checking again. Interfaces and cracks
    /// follow the vertices that they end at.
    #[doc(hidden)]
    #[must_use]
    pub fn adjusted(&self, curves: Vec<Curve>) -> Self {
        let with_curve = |(edge, curve): (&Edge, Curve)| Edge {
            curve,
            ..edge.clone()
        };
        let mut edges: Vec<Edge> = std::iter::zip(self.edges(), curves)
            .map(with_curve)
            .collect();
        if !self.inner_edges().is_empty() {
            let mut vertices = Numbering::default();
            for edge in self.edges() {
                vertices.of(edge.curve.start());
            }
            for edge in self.inner_edges() {
                let [start, end] = vertices.ends_of(&edge.curve).map(|vertex| {
                    let leaving = edges[..self.edges().len()].get(vertex);
                    leaving.map_or(vertices.points[vertex], |it| it.curve.start())
                });
                edges.push(with_curve((edge, edge.curve.with_ends(start, end))));
            }
        }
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
            ..self.0.with_edges(edges, self.0.loops.clone())
        }))
    }

    /// The same body with other names for some edges of any kind, each given by its index.
    #[must_use]
    pub fn renamed(&self, names: impl IntoIterator<Item = (usize, impl Into<String>)>) -> Self {
        let mut edges = self.0.edges.clone();
        for (index, name) in names {
            edges[index] = edges[index].clone().named(name);
        }
        Self(Arc::new(self.0.with_edges(edges, self.0.loops.clone())))
    }

    /// What was merged or moved to make the region, in words for the user.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// Whether the two regions have the very same curves and materials in the same order. The names of
    /// edges do not count.
    pub fn same_as(&self, other: &Region) -> bool {
        let is_same = |(a, b): (&Edge, &Edge)| {
            a.curve == b.curve && a.kind == b.kind && a.materials == b.materials
        };
        Arc::ptr_eq(&self.0, &other.0)
            || (self.is_exterior() == other.is_exterior()
                && self.loops() == other.loops()
                && self.materials() == other.materials()
                && self.edge_count() == other.edge_count()
                && std::iter::zip(&self.0.edges, &other.0.edges).all(is_same))
    }

    /// The edges of the boundary, loop after loop. They are cut where an interface or a crack meets them.
    #[inline]
    pub fn edges(&self) -> &[Edge] {
        &self.0.edges[..self.0.owners.len()]
    }

    fn inner_edges(&self) -> &[Edge] {
        &self.0.edges[self.0.owners.len()..]
    }

    /// The same body with cracks. An end on an edge is a mouth, one on another crack a branch, and any
    /// other a tip. Edges and cracks are cut where they meet. Cracks keep their direction, also along
    /// an interface, and are numbered on from those that the body has.
    ///
    /// An end that misses an edge by less than both 3e-6 of the size and 2e-4 of the crack's length is
    /// moved onto it, with a [note](Region::notes). So is one that is outside the body by less than the first.
    pub fn with_cracks(
        &self,
        cracks: impl IntoIterator<Item = Crack>,
    ) -> Result<Self, RegionError> {
        let cracks: Vec<Crack> = cracks.into_iter().collect();
        if cracks.is_empty() {
            return Ok(self.clone());
        }
        Ok(Self(Arc::new(cracking::cut(self, cracks)?)))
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
    pub fn edge_kind(&self, index: usize) -> EdgeKind {
        self.0.edges[index].kind
    }

    /// The names that loops are [made of](Loop::made_of), each once, in the order in which they first occur.
    pub fn materials(&self) -> &[String] {
        &self.0.materials
    }

    /// Whether it is one piece of the base material, without cracks.
    pub fn is_plain(&self) -> bool {
        self.materials().is_empty() && self.inner_edges().is_empty()
    }

    /// Its faces and vertices.
    #[doc(hidden)]
    pub fn graph(&self) -> &Graph {
        self.0
            .graph
            .get_or_init(|| Graph::new(&self.0.edges, self.is_exterior()))
    }

    /// Where a point lies in the [graph](Region::graph), by the rules of [`Region::locate`].
    #[doc(hidden)]
    pub fn site(&self, point: Point) -> Site {
        let (edges, graph) = (&self.0.edges, self.graph());
        let sites = self
            .0
            .sites
            .get_or_init(|| Sites::new(edges, graph, self.bounds()));
        sites.site(edges, graph, point)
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

    /// The lower left and upper right corners of the smallest box around all the edges.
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

    /// The names on the boundary and of the cracks, each once, in the order in which they first occur.
    pub fn names(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.0
            .edges
            .iter()
            .filter(|edge| edge.kind != EdgeKind::Interface)
            .filter_map(Edge::name)
            .filter(|&name| seen.insert(name))
            .collect()
    }

    /// Words for an edge in a message, such as `edge "top" of loop 1 from (70, 20) to (0, 20)`.
    /// Loops, cracks and edges are counted from 1, in the order of the input.
    pub fn describe(&self, edge: usize) -> String {
        self.0.edges[edge].describe()
    }

    /// A point well inside the loop with this index in [`loops`](Region::loops).
    /// For the outline it takes no account of the holes.
    pub fn point_in_hole(&self, index: usize) -> Point {
        point_inside(&self.0.edges[self.0.loops[index].clone()])
    }

    /// Where a point lies, in a time that hardly depends on the number of edges. One on an interface or
    /// a crack is inside.
    ///
    /// A point in the body is put on the boundary only within three roundings of its coordinates, or
    /// of its distance from the edge's nearer end. A point outside it is put there within 1e-12 of the size.
    #[inline]
    pub fn locate(&self, point: Point) -> Place {
        let locator = self
            .0
            .locator
            .get_or_init(|| Locator::of_boundary(self.edges(), self.bounds(), self.is_exterior()));
        locator.locate(self.edges(), |edge| self.next(edge), point)
    }
}
