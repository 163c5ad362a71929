//! What holds for the graph of every region, and a summary of one to compare.

use std::f64::consts::TAU;

use sgn_mesh::{EdgeKind, End, FaultKind, Place, Point, Region, RegionError, Side, Site};

use crate::distance;

/// The numbers of boundary edges, interfaces, edges of cracks, faces, parts and tips.
#[track_caller]
pub fn census(region: &Region) -> [usize; 6] {
    check(region);
    let graph = region.graph();
    let count = |kind| graph.links.iter().filter(|link| link.kind == kind).count();
    let tips = graph.vertices.iter().filter(|it| it.arms.len() == 1);
    [
        count(EdgeKind::Boundary),
        count(EdgeKind::Interface),
        count(EdgeKind::Crack),
        graph.faces.len(),
        graph.parts,
        tips.count(),
    ]
}

/// The angles at the vertex at a point, in whole degrees.
#[track_caller]
pub fn degrees(region: &Region, at: Point) -> Vec<i32> {
    let Site::Vertex(vertex) = region.site(at) else {
        panic!("{at:?} is at {:?}", region.site(at));
    };
    let arms = region.graph().vertices[vertex].arms.iter();
    arms.map(|arm| arm.angle.to_degrees().round() as i32)
        .collect()
}

pub fn material_at(region: &Region, at: Point) -> Option<usize> {
    match region.site(at) {
        Site::Face(face) => Some(region.graph().faces[face].material),
        _ => None,
    }
}

/// Checks that there is one fault, and returns its place.
#[track_caller]
pub fn refusal(result: Result<Region, RegionError>, kind: FaultKind, words: &str) -> Option<Point> {
    let error = result.expect_err("it is refused");
    let kinds: Vec<_> = error.faults().iter().map(|fault| fault.kind()).collect();
    assert_eq!(kinds, [kind], "{error}");
    assert!(error.to_string().contains(words), "{error}");
    error.faults()[0].at()
}

/// The sides of a face as straight segments with the face on their left.
pub fn segments(region: &Region, face: usize) -> Vec<[Point; 2]> {
    let mut segments = Vec::new();
    for &(edge, side) in &region.graph().faces[face].sides {
        let mut points = region.edge(edge).curve().flatten(1e-5 * region.size());
        if side == Side::Right {
            points.reverse();
        }
        segments.extend(points.windows(2).map(|pair| [pair[0], pair[1]]));
    }
    segments
}

/// Twice the signed area of the triangle of a point and a segment, and the angle that it subtends.
pub fn subtended(point: Point, segment: [Point; 2]) -> (f64, f64) {
    let [a, b] = segment.map(|end| [end[0] - point[0], end[1] - point[1]]);
    let cross = a[0] * b[1] - a[1] * b[0];
    (cross, cross.atan2(a[0] * b[0] + a[1] * b[1]))
}

pub fn face_area(region: &Region, face: usize) -> f64 {
    let segments = segments(region, face);
    let triangles = segments.iter().map(|&it| subtended(segments[0][0], it).0);
    0.5 * triangles.sum::<f64>()
}

#[track_caller]
pub fn check(region: &Region) {
    check_vertices(region);
    check_edges(region);
    let graph = region.graph();

    // Euler's formula, in which the holes and the outside count as faces.
    let mut is_seen = vec![false; graph.vertices.len()];
    let mut clusters = 0;
    for first in 0..is_seen.len() {
        clusters += usize::from(!is_seen[first]);
        let mut waiting = vec![first];
        while let Some(vertex) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[vertex], true) {
                let arms = graph.vertices[vertex].arms.iter();
                waiting.extend(arms.flat_map(|arm| graph.links[arm.edge].vertices));
            }
        }
    }
    assert_eq!(
        graph.vertices.len() + graph.faces.len() + region.loops().len(),
        region.edge_count() + clusters + 1
    );

    let mut total = 0.0;
    for (index, face) in graph.faces.iter().enumerate() {
        assert!(
            face.sides
                .is_sorted_by_key(|&(edge, side)| (edge, side == Side::Right))
        );
        assert!(
            face.sides
                .iter()
                .all(|&(edge, side)| graph.links[edge].face(side) == Some(index))
        );
        let area = face_area(region, index);
        assert!(
            face.is_unbounded || area > 0.0,
            "face {index} has the area {area}"
        );
        total += area;
    }
    if !region.is_exterior() {
        assert!((total - region.area()).abs() < 1e-4 * region.size().powi(2));
    }
}

#[track_caller]
fn check_vertices(region: &Region) {
    let graph = region.graph();
    for (index, vertex) in graph.vertices.iter().enumerate() {
        let turn: f64 = vertex.arms.iter().map(|arm| arm.angle).sum();
        assert!((turn - TAU).abs() < 1e-14, "{vertex:?}");
        assert_eq!(region.site(vertex.at), Site::Vertex(index));
        for arm in &vertex.arms {
            let [x, y] = region.edge(arm.edge).curve().velocity_from(arm.end, 0.0);
            let sign = if arm.end == End::Start { 1.0 } else { -1.0 };
            let (sine, cosine) = ((sign * y).atan2(sign * x) + 0.5 * arm.angle).sin_cos();
            let step = 1e-13 * (region.size() + distance(vertex.at, [0.0; 2])) / arm.angle;
            let within = [vertex.at[0] + step * cosine, vertex.at[1] + step * sine];
            assert!(
                arm.face
                    .is_none_or(|face| region.site(within) == Site::Face(face)),
                "{vertex:?}"
            );
        }
        let following = vertex.arms.iter().cycle().skip(1);
        for (arm, next) in vertex.arms.iter().zip(following) {
            assert_eq!(region.edge(arm.edge).curve().vertex(arm.end), vertex.at);
            assert_eq!(graph.links[arm.edge].vertices[arm.end as usize], index);
            let sides = [Side::Left, Side::Right];
            assert_eq!(
                arm.face,
                graph.links[arm.edge].face(sides[arm.end as usize])
            );
            assert_eq!(
                arm.face,
                graph.links[next.edge].face(sides[1 - next.end as usize])
            );
        }
        let has = |kind| {
            vertex
                .arms
                .iter()
                .any(|arm| region.edge_kind(arm.edge) == kind)
        };
        let (first, last) = (vertex.arms[0], vertex.arms[vertex.arms.len() - 1]);
        if has(EdgeKind::Boundary) {
            assert_eq!((first.end, last.face), (End::Start, None));
            assert_eq!(region.previous(first.edge), last.edge);
            assert!((region.angle(first.edge) + last.angle - TAU).abs() < 1e-14);
        } else if has(EdgeKind::Crack) {
            assert_eq!(region.edge_kind(first.edge), EdgeKind::Crack);
        }
    }
}

#[track_caller]
fn check_edges(region: &Region) {
    for (index, link) in region.graph().links.iter().enumerate() {
        let is_boundary = index < region.edges().len();
        assert_eq!(link.kind == EdgeKind::Boundary, is_boundary);
        assert_eq!(link.right.is_none(), is_boundary);
        let curve = region.edge(index).curve();
        let (middle, [x, y]) = (curve.point(0.4), curve.velocity(0.4));
        assert!(is_boundary || region.locate(middle) == Place::Inside);
        let step = 1e-11 * (region.size() + distance(middle, [0.0; 2])) / x.hypot(y);
        for (side, step) in [(Side::Left, step), (Side::Right, -step)] {
            let beside = [middle[0] - step * y, middle[1] + step * x];
            assert_eq!(
                region.site(beside),
                link.face(side).map_or(Site::Outside, Site::Face)
            );
        }
    }
}
