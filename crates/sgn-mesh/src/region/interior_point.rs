//! A point well inside a loop.

use crate::region::edge::Edge;
use crate::vector::{Point, add, distance, distance_to_segment, enclose, scale};

/// Of the midpoints of some chords along each axis, the one farthest from the loop.
pub(crate) fn point_inside(edges: &[Edge]) -> Point {
    let origin = edges[0].curve.start();
    if let ([edge], Some(conic)) = (edges, edges[0].curve.as_conic(1e-9)) {
        return add(edge.curve.start(), scale(conic.radial, -1.0));
    }
    let area: f64 = edges.iter().map(|edge| edge.curve.swept_area(origin)).sum();
    let perimeter: f64 = edges.iter().map(|edge| edge.curve.length()).sum();
    // Some point is at least area / perimeter from the loop, so this polygon is close enough.
    let accuracy = 0.05 * area.abs() / perimeter;
    let mut sides = Vec::new();
    for edge in edges {
        sides.extend(
            edge.curve
                .flatten(accuracy)
                .windows(2)
                .map(|pair| [pair[0], pair[1]]),
        );
    }
    let [low, high] = enclose(sides.iter().map(|side| side[0]));
    let narrower = (high[0] - low[0]).min(high[1] - low[1]);

    let mut best = (origin, 0.0);
    // The middle first, then ever finer levels; stop as soon as no point could be much better.
    for step in 1_u32..64 {
        let share = f64::from(step.reverse_bits()) / 2_f64.powi(32);
        for axis in [1, 0] {
            for point in chord_middles(&sides, axis, low[axis] + share * (high[axis] - low[axis])) {
                let clearance = sides
                    .iter()
                    .map(|&side| distance_to_segment(point, side))
                    .fold(f64::INFINITY, f64::min);
                if clearance > best.1 {
                    best = (point, clearance);
                }
            }
        }
        if best.1 > 0.35 * narrower || (step >= 7 && best.1 > area.abs() / perimeter) {
            break;
        }
    }
    best.0
}

/// The midpoints of the longest few chords on which the coordinate `axis` equals `level`.
fn chord_middles(sides: &[[Point; 2]], axis: usize, level: f64) -> Vec<Point> {
    let along = 1 - axis;
    let mut crossings: Vec<Point> = sides
        .iter()
        .filter(|[a, b]| (a[axis] > level) != (b[axis] > level))
        .map(|[a, b]| {
            let mut point = [level; 2];
            point[along] =
                a[along] + (b[along] - a[along]) * (level - a[axis]) / (b[axis] - a[axis]);
            point
        })
        .collect();
    crossings.sort_by(|a, b| a[along].total_cmp(&b[along]));
    let mut chords: Vec<_> = crossings.chunks_exact(2).collect();
    chords.sort_by(|a, b| distance(b[0], b[1]).total_cmp(&distance(a[0], a[1])));
    chords
        .iter()
        .take(4)
        .map(|chord| scale(add(chord[0], chord[1]), 0.5))
        .collect()
}
