//! The circle nearest to some points, which may be made to touch lines and circles.

use crate::geometry::carrier::Carrier;
use crate::geometry::vector::{Point, cross, distance, dot, minus, step, unit};

/// The weight of a tangency beside a point's. What is left of its misfit goes as the inverse square.
const TANGENCY_WEIGHT: f64 = 1e4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Circle {
    pub center: Point,
    pub radius: f64,
}

impl Circle {
    /// The circle with the least sum of squared distances from three or more points along an arc.
    pub fn through(points: &[Point]) -> Option<Self> {
        let origin = points[0];
        let last = points.len() - 1;
        // Thirds, since the last point of a whole turn is the first.
        let [a, b] = [last.div_ceil(3), (2 * last).div_ceil(3)].map(|i| minus(points[i], origin));
        let to_center = [
            b[1] * dot(a, a) - a[1] * dot(b, b),
            a[0] * dot(b, b) - b[0] * dot(a, a),
        ];
        let center = step(origin, 0.5 / cross(a, b), to_center);
        let radius = distance(center, origin);
        Self { center, radius }.refitted(points, &[])
    }

    /// The same among the circles near this one that touch each of `tangents`, by Gauss–Newton steps.
    pub fn refitted(mut self, points: &[Point], tangents: &[Carrier]) -> Option<Self> {
        for _ in 0..6 {
            let on_points = points.iter().map(|&point| {
                let [x, y] = unit(minus(self.center, point));
                [x, y, -1.0, -self.height_of(point)]
            });
            let on_tangents = tangents
                .iter()
                .map(|other| self.tangency(other).map(|entry| TANGENCY_WEIGHT * entry));
            let [dx, dy, dr] = least_squares(on_points.chain(on_tangents));
            self.center = step(self.center, 1.0, [dx, dy]);
            self.radius += dr;
        }
        (self.radius > 0.0 && self.radius.is_finite()).then_some(self)
    }

    /// The linearised condition that the centre is one radius from `other`.
    fn tangency(&self, other: &Carrier) -> [f64; 4] {
        let contact = self.contact(other);
        let [x, y] = unit(minus(self.center, contact));
        [x, y, -1.0, -self.height_of(contact)]
    }

    /// The point of `other` at which this circle comes nearest to touching it.
    pub fn contact(&self, other: &Carrier) -> Point {
        let near = other.foot(self.center);
        let Carrier::Circle { center, .. } = *other else {
            return near;
        };
        // A circle inside this one touches it on its far side.
        let far = step(center, -1.0, minus(near, center));
        if self.height_of(far).abs() < self.height_of(near).abs() {
            far
        } else {
            near
        }
    }

    /// How far outside the circle a point is.
    pub fn height_of(&self, point: Point) -> f64 {
        distance(point, self.center) - self.radius
    }

    pub fn carrier(&self) -> Carrier {
        Carrier::Circle {
            center: self.center,
            radius: self.radius,
        }
    }
}

/// Solves rows of three coefficients and a right side by Givens rotations, which bear uneven weights.
fn least_squares(rows: impl Iterator<Item = [f64; 4]>) -> [f64; 3] {
    let mut upper = [[0.0_f64; 4]; 3];
    for mut row in rows {
        for (index, kept) in upper.iter_mut().enumerate() {
            if row[index] != 0.0 {
                let [cosine, sine] = unit([kept[index], row[index]]);
                for (a, b) in kept.iter_mut().zip(&mut row) {
                    (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
                }
            }
        }
    }
    let mut solution = [0.0; 3];
    for (index, row) in upper.iter().enumerate().rev() {
        let known: f64 = (index + 1..3).map(|k| row[k] * solution[k]).sum();
        solution[index] = (row[3] - known) / row[index];
    }
    solution
}
