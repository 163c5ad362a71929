//! Finds the faces, vertices and parts of a region from its edges, and the site of a point among them.

use crate::curve::End;
use crate::region::arrangement::SpanIndex;
use crate::region::edge::Edge;
use crate::region::embedding::{Embedding, Numbering, groups};
use crate::region::graph::{Arm, EdgeKind, Face, Graph, Link, Side, Site, Vertex};
use crate::region::locator::{Locator, OUTSIDE};
use crate::vector::Point;

impl Graph {
    /// Vertex `i` is the start of boundary edge `i`, and an unbounded face is face 0.
    pub(crate) fn new(edges: &[Edge], is_exterior: bool) -> Self {
        let mut numbering = Numbering::default();
        for edge in edges.iter().filter(|it| it.kind == EdgeKind::Boundary) {
            numbering.of(edge.curve.start());
        }
        let ends: Vec<_> = edges
            .iter()
            .map(|edge| (&edge.curve, numbering.ends_of(&edge.curve)))
            .collect();
        let embedding = Embedding::new(&ends, numbering.points.len());

        let face = |material, is_unbounded| Face {
            material,
            is_unbounded,
            sides: Vec::new(),
            part: 0,
        };
        let mut faces = Vec::from_iter(is_exterior.then(|| face(0, true)));
        let mut face_of = vec![None; embedding.cell_count];
        face_of[0] = is_exterior.then_some(0);
        let mut links = Vec::with_capacity(edges.len());
        for (index, edge) in edges.iter().enumerate() {
            let mut enter = |side: Side| {
                let cell = embedding.cells[index][side as usize];
                let found = *face_of[cell].get_or_insert_with(|| {
                    faces.push(face(edge.materials[side as usize], false));
                    faces.len() - 1
                });
                faces[found].sides.push((index, side));
                found
            };
            links.push(Link {
                kind: edge.kind,
                left: enter(Side::Left),
                right: (edge.kind != EdgeKind::Boundary).then(|| enter(Side::Right)),
                vertices: ends[index].1,
            });
        }

        let interfaces = links.iter().filter(|it| it.kind == EdgeKind::Interface);
        let bonds = interfaces.filter_map(|link| Some([link.left, link.right?]));
        let parts = groups(faces.len(), bonds);
        for (face, &part) in faces.iter_mut().zip(&parts) {
            face.part = part;
        }
        let vertex = |(node, &at): (usize, &Point)| {
            let with_face = |arm: &Arm| Arm {
                face: face_of[embedding.cell_after(arm)],
                ..*arm
            };
            let mut arms: Vec<Arm> = embedding.fan(node).iter().map(with_face).collect();
            let first = (0..arms.len()).min_by_key(|&position| {
                let Arm { edge, end, .. } = arms[position];
                let is_leaving = edges[edge].kind == EdgeKind::Boundary && end == End::Start;
                (!is_leaving, edges[edge].kind != EdgeKind::Crack, edge, end)
            });
            arms.rotate_left(first.unwrap_or(0));
            Vertex { at, arms }
        };
        Self {
            vertices: numbering.points.iter().enumerate().map(vertex).collect(),
            parts: parts.into_iter().max().map_or(0, |last| last + 1),
            faces,
            links,
        }
    }
}

/// Finds sites. Cracks within a face part nothing, so they are kept out of the grid of faces.
#[derive(Debug)]
pub(crate) struct Sites {
    faces: Locator,
    cracks: SpanIndex,
}

impl Sites {
    pub fn new(edges: &[Edge], graph: &Graph, bounds: [Point; 2]) -> Self {
        let label = |face: Option<usize>| face.map_or(OUTSIDE, |face| face as u32 + 1);
        let change = |link: &Link| label(Some(link.left)) ^ label(link.right);
        let changes: Vec<u32> = graph.links.iter().map(change).collect();
        let within = (0..edges.len()).filter(|&edge| changes[edge] == 0);
        let far = label(graph.faces.iter().position(|face| face.is_unbounded));
        Self {
            cracks: SpanIndex::new(within.map(|edge| (edge, &edges[edge].curve))),
            faces: Locator::new(edges, changes, bounds, far),
        }
    }

    pub fn site(&self, edges: &[Edge], graph: &Graph, point: Point) -> Site {
        let (label, rim) = self.faces.survey(edges, point);
        let mut feet = Vec::from_iter(rim);
        if label != OUTSIDE || rim.is_some() {
            let curve = |edge: usize| Some(&edges[edge].curve);
            feet.extend(self.cracks.near(point, self.faces.margin(), curve));
        }
        feet.sort_by(|a, b| a.1.distance.total_cmp(&b.1.distance));
        let contact = feet.into_iter().find_map(|(edge, foot)| {
            let is_vertex = self.faces.contact(&edges[edge], foot, label, point)?;
            let (end, t) = (foot.end, foot.t);
            Some(if is_vertex {
                Site::Vertex(graph.links[edge].vertices[end as usize])
            } else {
                Site::Edge { edge, end, t }
            })
        });
        contact.unwrap_or(match label {
            OUTSIDE => Site::Outside,
            label => Site::Face(label as usize - 1),
        })
    }
}
