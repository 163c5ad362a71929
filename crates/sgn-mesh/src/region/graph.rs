//! A body as a planar graph: faces of one material each, the edges between them, and their vertices.

use crate::curve::End;
use crate::vector::Point;

/// What an edge separates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EdgeKind {
    /// The body, on its left, from the outside.
    Boundary,
    /// Two pieces that are bonded along it.
    Interface,
    /// The two faces of a crack, in one piece or between two.
    Crack,
}

/// A side of an edge, looking along it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// A quarter turn counter-clockwise from its direction.
    Left,
    /// A quarter turn clockwise.
    Right,
}

/// How the edges of a region divide the plane.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Graph {
    /// The connected pieces of material that are left when every edge is taken out.
    pub faces: Vec<Face>,
    /// One for each of the region's [edges](crate::Region::edge).
    pub links: Vec<Link>,
    /// Every end of an edge is at one, also that of a closed curve.
    pub vertices: Vec<Vertex>,
    /// How many bodies the cracks leave: faces that are bonded to each other form one part.
    pub parts: usize,
}

/// A connected piece of one material.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Face {
    /// 0 for the base material, and `i + 1` for entry `i` of [`Region::materials`](crate::Region::materials).
    pub material: usize,
    /// Whether it reaches to infinity.
    pub is_unbounded: bool,
    /// Its edges, in rising order, each with the side that the face lies on. A crack within the face
    /// comes twice, left first.
    pub sides: Vec<(usize, Side)>,
    /// The part that it belongs to.
    pub part: usize,
}

/// The place of an edge in the graph.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Link {
    /// What the edge separates.
    pub kind: EdgeKind,
    /// The face on its left.
    pub left: usize,
    /// The face on its right, which a boundary lacks. That of a crack may be the left one again.
    pub right: Option<usize>,
    /// The vertices at its start and at its end, which are its curve's end points exactly.
    pub vertices: [usize; 2],
}

impl Link {
    /// The face on one side.
    pub fn face(&self, side: Side) -> Option<usize> {
        match side {
            Side::Left => Some(self.left),
            Side::Right => self.right,
        }
    }
}

/// A point where edges end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Vertex {
    /// Where it is.
    pub at: Point,
    /// The edges that end there, counter-clockwise. On the boundary the first arm is the boundary edge
    /// that starts here, so the last sector is the outside. Elsewhere a crack comes first if there is one.
    pub arms: Vec<Arm>,
}

/// One end of an edge, and the sector from it counter-clockwise to the next arm.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Arm {
    /// The edge.
    pub edge: usize,
    /// Its end that is at the vertex.
    pub end: End,
    /// The angle of the sector, in radians: 2π at the tip of a crack.
    pub angle: f64,
    /// The face in the sector, unless it is outside the body.
    pub face: Option<usize>,
}

/// Where a point lies in a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Site {
    /// In a hole or beyond the outline.
    Outside,
    /// In the face with this index.
    Face(usize),
    /// On an edge of any kind.
    Edge {
        /// The edge.
        edge: usize,
        /// Its nearer end.
        end: End,
        /// The parameter distance from that end.
        t: f64,
    },
    /// At the vertex with this index.
    Vertex(usize),
}
