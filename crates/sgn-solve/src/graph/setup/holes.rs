//! The closed chains of edges that a face surrounds.

use std::collections::HashMap;

use disjoint::DisjointSet;
use num_complex::Complex64;
use sgn_mesh::Point;

use crate::graph::setup::body::Body;
use crate::math::line_integral::line_nodes;
use crate::math::vector::{along, complex, point};

/// The holes of a face, empty or filled: the sheets round each, and a point well inside it.
pub(crate) fn holes(body: &Body, face: usize) -> Vec<(Vec<(usize, usize)>, Point)> {
    let sides = body.graph().faces[face].sides.iter();
    let sheets: Vec<(usize, usize)> = sides
        .filter(|side| !body.layouts[side.0].is_within_face())
        .map(|&(edge, side)| (edge, body.layouts[edge].sheet_on(side)))
        .collect();
    let (mut groups, mut at_vertex) = (DisjointSet::with_len(sheets.len()), HashMap::new());
    for (index, &(edge, _)) in sheets.iter().enumerate() {
        for vertex in body.graph().links[edge].vertices {
            groups.join(index, *at_vertex.entry(vertex).or_insert(index));
        }
    }
    let chains = groups.sets().into_iter();
    let chains = chains.map(|set| Vec::from_iter(set.into_iter().map(|index| sheets[index])));
    let hole = |chain: Vec<(usize, usize)>| {
        let inside = point_inside(body, &chain)?;
        Some((chain, inside))
    };
    chains.filter_map(hole).collect()
}

/// The centre of a large disc that lies in a closed chain, unless the face is inside the chain.
fn point_inside(body: &Body, chain: &[(usize, usize)]) -> Option<Point> {
    let curve = |edge: usize| body.region().edge(edge).curve();
    let sign = |&(edge, sheet): &(usize, usize)| body.layouts[edge].sheets[sheet].facing.sign();
    let origin = complex(curve(chain[0].0).start());
    let flux = chain.iter().flat_map(|sheet| {
        let nodes = line_nodes(curve(sheet.0), [0.0, 1.0]).into_iter();
        nodes.map(move |node| sign(sheet) * along(node.normal, node.at - origin) * node.weight)
    });
    if flux.sum::<f64>() > 0.0 {
        return None;
    }
    let longest =
        (chain.iter()).max_by(|a, b| curve(a.0).length().total_cmp(&curve(b.0).length()))?;
    let velocity = complex(curve(longest.0).velocity(0.5));
    let inwards = velocity * Complex64::new(0.0, -sign(longest) / velocity.norm());
    let clearance = |centre: Point| {
        let distances = chain.iter().map(|sheet| curve(sheet.0).closest(centre).1);
        distances.fold(f64::INFINITY, f64::min)
    };
    // A disc that nearly touches the edge from that side, and that no edge enters, is on that side.
    let radii = (0..200).map(|step| curve(longest.0).length() * 0.8_f64.powi(step));
    let centre = |radius: f64| point(complex(curve(longest.0).point(0.5)) + inwards * radius);
    radii
        .map(|radius| (centre(radius), radius))
        .find(|&(centre, radius)| clearance(centre) > 0.99 * radius)
        .map(|disc| disc.0)
}
