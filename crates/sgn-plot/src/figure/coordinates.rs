//! A grid, and the coordinates of holes and corners, from which to choose points on a part.

use std::collections::HashMap;

use sgn_mesh::Edge;

use crate::axes::Frame;
use crate::canvas::colour::{self, MUTED, RULE};
use crate::canvas::{Path, Pen, Picture, Rectangle};
use crate::figure::labels::Labeller;
use crate::number;
use crate::vector::{Point, bits, cross, distance, dot, unit};

/// More labels than this hide the part.
const MOST_LABELS: usize = 28;

/// Places that are tried, of which the crowded ones are passed over.
const MOST_TRIED: usize = 150;

/// The least distance between two labelled places, in points.
const SPACING: f64 = 26.0;

/// An end of a line shorter than this many points is a detail.
const SHORTEST_LINE: f64 = 60.0;

/// Draws lines at the ticks of the axes, and fainter ones between them.
pub(crate) fn draw_grid(picture: &mut Picture, frame: &Frame) {
    let Rectangle { min, max } = frame.area;
    let (mut major, mut minor) = (Path::default(), Path::default());
    for axis in 0..2 {
        let [(first, _), (second, _), ..] = frame.linear_ticks(axis)[..] else {
            continue;
        };
        let leading = (second - first) / 10_f64.powf((1.01 * (second - first)).log10().floor());
        let parts = if leading.round() == 2.0 { 4 } else { 5 };
        for index in -parts..200 {
            let at = frame
                .place([first + f64::from(index) * (second - first) / f64::from(parts); 2])[axis];
            if min[axis] < at && at < max[axis] {
                let lines = if index % parts == 0 {
                    &mut major
                } else {
                    &mut minor
                };
                lines.add_line([min, max].map(|mut end| {
                    end[axis] = at;
                    end
                }));
            }
        }
    }
    picture.stroke(minor, Pen::new(colour::translucent(RULE, 45), 0.5));
    picture.stroke(major, Pen::new(colour::translucent(RULE, 130), 0.6));
}

/// A point in words, to about a millionth of the part, which is what `[edges]` needs.
pub(crate) fn written(frame: &Frame, point: Point) -> String {
    let [width, height] = frame.window.size();
    let place = 10_f64.powf((3e-6 * width.max(height)).log10().floor());
    let [x, y] = point.map(|value| number::significant((value / place).round() * place + 0.0, 12));
    format!("{x}, {y}")
}

/// Labels the ends of long lines and the middles of holes, as far as there is room.
pub(crate) fn label_places(
    picture: &mut Picture,
    frame: &Frame,
    edges: &[Edge],
    labeller: &mut Labeller,
) {
    let mut labelled: Vec<Point> = Vec::new();
    for point in places(frame, edges).into_iter().take(MOST_TRIED) {
        let at = frame.place(point);
        if labelled.len() < MOST_LABELS
            && labelled.iter().all(|&other| distance(other, at) >= SPACING)
            && labeller.annotate(picture, &written(frame, point), at, MUTED, false)
        {
            let mut dot = Path::default();
            dot.add_circle(at, 1.4);
            picture.fill(dot, MUTED);
            labelled.push(at);
        }
    }
}

/// The places that a user may want, the most prominent first.
fn places(frame: &Frame, edges: &[Edge]) -> Vec<Point> {
    let scale = frame.scale(0);
    let mut places: Vec<(f64, Point)> = Vec::new();
    let mut directions: HashMap<[u64; 2], Vec<Point>> = HashMap::new();
    for curve in edges
        .iter()
        .map(Edge::curve)
        .filter(|curve| curve.is_straight())
    {
        for end in [curve.start(), curve.end()] {
            directions
                .entry(bits(end))
                .or_default()
                .push(unit(curve.velocity(0.0)));
        }
    }
    let mut first = 0;
    for (index, edge) in edges.iter().enumerate() {
        let curve = edge.curve();
        let length = curve.length() * scale;
        if curve.is_straight() && length >= SHORTEST_LINE {
            let is_mid_line = |end: &Point| matches!(directions[&bits(*end)][..], [a, b] if cross(a, b).abs() < 1e-3 * dot(a, b).abs());
            let ends = [curve.start(), curve.end()].into_iter();
            places.extend(
                ends.filter(|end| !is_mid_line(end))
                    .map(|end| (length, end)),
            );
        }
        // Edges that follow each other back to their start are a loop.
        if index > first && distance(edges[index - 1].curve().end(), curve.start()) * scale > 0.1 {
            first = index;
        }
        if distance(curve.end(), edges[first].curve().start()) * scale <= 1e-3 {
            let around = Rectangle::around(
                edges[first..=index]
                    .iter()
                    .flat_map(|edge| edge.curve().bounds()),
            );
            let [width, height] = around.size().map(|side| side * scale);
            if width.max(height) < 0.3 * frame.area.size()[0] {
                places.push((200.0 + width.min(height), around.center()));
            }
            first = index + 1;
        }
    }
    places.sort_by(|a, b| b.0.total_cmp(&a.0));
    places.into_iter().map(|(_, point)| point).collect()
}
