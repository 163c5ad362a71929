//! The loose curves of a drawing, and its scale.

use sgn_mesh::{Curve, Edge};

use crate::drawing::DrawingError;
use crate::drawing::records::Record;
use crate::geometry::vector::{Bounds, Point, diagonal, distance, enclose, rounded_within};
use crate::text::number::show_point;

/// The widest gap that rounding explains, as a share of the drawing's size. In numbers rounded to a
/// millionth of it, a line's end and an arc's centre are each out by up to 0.71 millionths, the radius
/// by 0.5, and an angle by about 0.3.
const ROUNDED_GAP: f64 = 2.25e-6;

/// A curve shorter than this share of the size is a slip of the hand.
const SHORTEST: f64 = 1e-9;

/// A curve in the world's frame, and where it came from.
#[derive(Clone)]
pub(crate) struct Stroke<'a> {
    pub curve: Curve,
    pub layer: &'a str,
    /// If it was drawn several times, the layer of each copy.
    pub copies: Vec<&'a str>,
    pub record: &'a Record,
}

impl<'a> Stroke<'a> {
    /// The layer of each time that it was drawn.
    pub fn layers(&self) -> &[&'a str] {
        match &self.copies[..] {
            [] => std::slice::from_ref(&self.layer),
            copies => copies,
        }
    }

    pub fn describe(&self) -> String {
        self.record.describe(self.layer)
    }

    pub fn landmarks(&self) -> [Point; 5] {
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|t| self.curve.point(t))
    }

    /// A rough length, from the landmarks.
    pub fn extent(&self) -> f64 {
        self.landmarks()
            .windows(2)
            .map(|pair| distance(pair[0], pair[1]))
            .sum()
    }
}

/// The curves of a drawing. Curve `i` has the ends `2i` and `2i + 1`.
pub(crate) struct Strokes<'a> {
    pub list: Vec<Stroke<'a>>,
    pub size: f64,
    /// The last place of a coordinate in arithmetic.
    pub rounding: f64,
}

impl<'a> Strokes<'a> {
    pub fn new(list: Vec<Stroke<'a>>) -> Result<Self, DrawingError> {
        let is_usable = |stroke: &&Stroke| {
            stroke
                .landmarks()
                .as_flattened()
                .iter()
                .all(|x| x.abs() <= 1e100)
        };
        if let Some(stroke) = list.iter().find(|stroke| !is_usable(stroke)) {
            return Err(DrawingError::new(format!(
                "{} reaches beyond 1e100",
                stroke.describe()
            )));
        }
        let bounds = enclose(list.iter().flat_map(Stroke::landmarks));
        let reach = bounds
            .as_flattened()
            .iter()
            .fold(0.0, |reach, x| x.abs().max(reach));
        Ok(Self {
            list,
            size: diagonal(bounds),
            rounding: 16.0 * f64::EPSILON * reach,
        })
    }

    /// Takes out some curves, which keep the scale of the whole drawing.
    pub fn extract(&mut self, is_taken: impl Fn(&Stroke) -> bool) -> Self {
        let list = self
            .list
            .extract_if(.., |stroke| is_taken(stroke))
            .collect();
        Self { list, ..*self }
    }

    /// The curve that is entered at an end, named after its layer.
    pub fn edge(&self, entry: usize) -> Edge {
        let stroke = &self.list[entry / 2];
        let curve = match entry % 2 {
            0 => stroke.curve.clone(),
            _ => stroke.curve.reversed(),
        };
        Edge::new(curve).named(stroke.layer)
    }

    /// The widest gap that the rounding of the file's numbers explains.
    pub fn rounded_gap(&self) -> f64 {
        ROUNDED_GAP * self.size + self.rounding
    }

    pub fn end(&self, end: usize) -> Point {
        let curve = &self.list[end / 2].curve;
        [curve.start(), curve.end()][end % 2]
    }

    /// The direction in which a curve leaves one of its ends.
    pub fn leaving(&self, end: usize) -> Point {
        let velocity = self.list[end / 2].curve.velocity((end % 2) as f64);
        velocity.map(|part| if end.is_multiple_of(2) { part } else { -part })
    }

    pub fn show(&self, point: Point) -> String {
        show_point(point.map(|x| if x.abs() < self.rounding { 0.0 } else { x }))
    }

    pub fn edges(&self) -> Vec<Edge> {
        let named = |stroke: &Stroke| Edge::new(stroke.curve.clone()).named(stroke.layer);
        self.list.iter().map(named).collect()
    }

    /// Names the first of some curves, and counts the rest.
    pub fn describe(&self, indices: &[usize]) -> Option<String> {
        Some(self.list[*indices.first()?].describe() + &and_more(indices.len()))
    }

    pub fn drop_specks(&mut self, notes: &mut Vec<String>) {
        let shortest = SHORTEST * self.size + self.rounding;
        let specks: Vec<_> = self
            .list
            .extract_if(.., |stroke| stroke.extent() <= shortest)
            .collect();
        if let Some(first) = specks.first() {
            notes.push(format!(
                "skipped as having no length: {}{}",
                first.describe(),
                and_more(specks.len())
            ));
        }
    }
}

pub(crate) fn and_more(count: usize) -> String {
    if count > 1 {
        format!(", and {} more", count - 1)
    } else {
        String::new()
    }
}

/// A point on a curve with few digits, for `skip`. An odd parameter is clear of the axes, where
/// other curves tend to cross.
pub(crate) fn point_on(curve: &Curve) -> Point {
    rounded_within(curve.point(0.37), 1e-3 * curve.length())
}

/// The extent of a part, to the digits that tell it from others.
pub(crate) fn show_bounds(bounds: Bounds) -> String {
    let [low, high] =
        bounds.map(|corner| show_point(rounded_within(corner, 1e-4 * diagonal(bounds))));
    format!("from {low} to {high}")
}
