//! The constrained Delaunay triangles within a rim, cut open along cracks and interfaces.

use std::collections::{HashMap, HashSet};

use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation as _};

use crate::error::PlotError;
use crate::vector::{Point, bits};

/// Triangles whose point `i` is the start of side `i` of the rim, or after those an interior point.
pub(crate) struct Tiling {
    pub triangles: Vec<[usize; 3]>,
    /// The point at which each side of the rim ends.
    pub ends: Vec<usize>,
}

/// The triangles to the left of the sides of the `rim`, which has a crack or an interface in both
/// directions. Where several sides start at one place, each has the triangles from it to the next.
pub(crate) fn tile(rim: &[[Point; 2]], interior: &[Point], size: f64) -> Result<Tiling, PlotError> {
    let (mut places, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |point: Point| {
        *numbers.entry(bits(point)).or_insert_with(|| {
            places.push(point);
            places.len() - 1
        })
    };
    let sides: Vec<[usize; 2]> = rim.iter().map(|ends| ends.map(&mut number)).collect();
    let repeats = rim.len().saturating_sub(places.len());
    places.extend(interior);
    let failure = |vertex: usize| PlotError::Triangulation {
        near: places[vertex],
    };
    let mesh = constrained(&places, &sides, size).map_err(failure)?;

    let mut edges = Vec::new();
    for side in &sides {
        let [from, to] = side.map(FixedVertexHandle::from_index);
        let edge = mesh.get_edge_from_neighbors(from, to);
        edges.push(edge.ok_or_else(|| failure(side[0]))?);
    }
    // The point that each directed edge starts from, in the triangle on its left.
    let mut starts: Vec<usize> = (mesh.directed_edges())
        .map(|edge| edge.from().index() + repeats)
        .collect();
    let mut arrivals = HashMap::new();
    for (point, &first) in edges.iter().enumerate() {
        let mut edge = first;
        loop {
            starts[edge.index()] = point;
            edge = edge.ccw();
            if edge.is_constraint_edge() {
                break;
            }
        }
        arrivals.insert(edge.rev().index(), point);
    }
    let ends = (edges.iter())
        .map(|edge| (arrivals.remove(&edge.index())).ok_or_else(|| failure(edge.to().index())))
        .collect::<Result<_, _>>()?;

    let mut is_taken = vec![false; mesh.num_all_faces()];
    let (mut triangles, mut waiting) = (Vec::new(), edges);
    while let Some(edge) = waiting.pop() {
        let leaked = || failure(edge.from().index());
        let face = edge.face().as_inner().ok_or_else(leaked)?;
        if !std::mem::replace(&mut is_taken[face.index()], true) {
            triangles.push(face.adjacent_edges().map(|edge| starts[edge.index()]));
            let open = face.adjacent_edges().into_iter();
            waiting.extend(open.filter(|e| !e.is_constraint_edge()).map(|e| e.rev()));
        }
    }
    Ok(Tiling { triangles, ends })
}

/// The triangulation that has all the `sides`, or else a place near which there is none.
fn constrained(
    places: &[Point],
    sides: &[[usize; 2]],
    size: f64,
) -> Result<ConstrainedDelaunayTriangulation<Point2<f64>>, usize> {
    // A power of two brings any units into the range of the exact predicates, and rounds nothing.
    let scale = (-size.log2().round()).exp2();
    let vertex = |&[x, y]: &Point| spade::mitigate_underflow(Point2::new(scale * x, scale * y));
    let mut seen = HashSet::new();
    let is_new = |&[from, to]: &[usize; 2]| seen.insert([from.min(to), from.max(to)]);
    let mut conflict = None;
    let mesh: ConstrainedDelaunayTriangulation<Point2<f64>> =
        ConstrainedDelaunayTriangulation::try_bulk_load_cdt(
            places.iter().map(vertex).collect(),
            sides.iter().copied().filter(is_new).collect(),
            |[from, _]| conflict = Some(from),
        )
        .map_err(|_| 0_usize)?;
    if conflict.is_some() || mesh.num_vertices() != places.len() {
        return Err(conflict.unwrap_or(0));
    }
    Ok(mesh)
}
