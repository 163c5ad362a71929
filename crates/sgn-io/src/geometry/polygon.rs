//! A loop flattened to a polygon, to find what lies inside it.

use crate::geometry::vector::{
    Bounds, Point, cross, depth_in, distance_to_segment, enclose, minus, rounded_within,
};

#[derive(Clone, Debug)]
pub(crate) struct Polygon {
    pub points: Vec<Point>,
    pub bounds: Bounds,
    /// Positive if it runs counter-clockwise.
    pub area: f64,
}

impl Polygon {
    pub fn new(points: Vec<Point>) -> Self {
        let arm = |index: usize| minus(points[index], points[0]);
        let doubled: f64 = (1..points.len()).map(|i| cross(arm(i - 1), arm(i))).sum();
        Self {
            bounds: enclose(points.iter().copied()),
            area: 0.5 * doubled,
            points,
        }
    }

    fn sides(&self) -> impl Iterator<Item = [Point; 2]> {
        let following = self.points.iter().cycle().skip(1);
        self.points.iter().zip(following).map(|(&a, &b)| [a, b])
    }

    /// The x of each place where it crosses the height `y`.
    fn crossings(&self, y: f64) -> impl Iterator<Item = f64> {
        self.sides()
            .filter(move |[a, b]| (a[1] > y) != (b[1] > y))
            .map(move |[a, b]| a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]))
    }

    pub fn contains(&self, point: Point) -> bool {
        depth_in(self.bounds, point) >= 0.0
            && self.crossings(point[1]).filter(|&x| x > point[0]).count() % 2 == 1
    }

    /// The distance from a point to its sides.
    pub fn clearance(&self, point: Point) -> f64 {
        self.sides()
            .map(|side| distance_to_segment(point, side))
            .fold(f64::INFINITY, f64::min)
    }
}

/// A point with few digits, well inside the first polygon and outside the others.
pub(crate) fn round_point_in(polygons: &[&Polygon]) -> Option<Point> {
    let [low, high] = polygons.first()?.bounds;
    let mut best: Option<(f64, Point)> = None;
    for share in [0.501, 0.377, 0.623, 0.251, 0.749, 0.127, 0.873] {
        let y = low[1] + share * (high[1] - low[1]);
        let mut crossings: Vec<f64> = polygons.iter().flat_map(|one| one.crossings(y)).collect();
        crossings.sort_by(f64::total_cmp);
        let mut chords: Vec<&[f64]> = crossings.chunks_exact(2).collect();
        chords.sort_by(|a, b| (b[1] - b[0]).total_cmp(&(a[1] - a[0])));
        for chord in chords.iter().take(3) {
            let point = [0.5 * (chord[0] + chord[1]), y];
            let clearances = polygons.iter().map(|one| one.clearance(point));
            let clearance = clearances.fold(f64::INFINITY, f64::min);
            if clearance > best.map_or(0.0, |best| best.0) {
                best = Some((clearance, point));
            }
        }
    }
    best.map(|(clearance, point)| rounded_within(point, 0.5 * clearance))
}
