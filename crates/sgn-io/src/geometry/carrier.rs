//! The whole line or circle of which an edge is a part.

use sgn_mesh::Curve;

use crate::geometry::vector::{Point, cross, distance, dot, minus, step, unit};

/// The relative departure from a circle that is put down to arithmetic.
const ROUNDNESS: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Carrier {
    /// `direction` is a unit vector.
    Line {
        through: Point,
        direction: Point,
    },
    Circle {
        center: Point,
        radius: f64,
    },
}

impl Carrier {
    pub fn line(from: Point, to: Point) -> Self {
        Self::Line {
            through: from,
            direction: unit(minus(to, from)),
        }
    }

    /// The carrier of a line or a circular arc.
    pub fn of(curve: &Curve) -> Option<Self> {
        if curve.is_straight() {
            return Some(Self::line(curve.start(), curve.end()));
        }
        let curvature = curve.curvature(0.5);
        let is_even = |t| (curve.curvature(t) / curvature - 1.0).abs() <= ROUNDNESS;
        let [dx, dy] = unit(curve.velocity(0.5));
        [0.0, 0.19, 0.73, 1.0]
            .into_iter()
            .all(is_even)
            .then(|| Self::Circle {
                center: step(curve.point(0.5), 1.0 / curvature, [-dy, dx]),
                radius: 1.0 / curvature.abs(),
            })
    }

    /// Its nearest point to `point`.
    pub fn foot(&self, point: Point) -> Point {
        match *self {
            Self::Line { through, direction } => {
                step(through, dot(minus(point, through), direction), direction)
            }
            Self::Circle { center, radius } => step(center, radius, unit(minus(point, center))),
        }
    }

    /// The unit tangent at the foot of `point`, in either sense.
    fn tangent(&self, point: Point) -> Point {
        match *self {
            Self::Line { direction, .. } => direction,
            Self::Circle { center, .. } => unit([center[1] - point[1], point[0] - center[0]]),
        }
    }

    /// Where it crosses `other` within `reach` of `near`, by Newton's method.
    pub fn crossing(&self, other: &Self, near: Point, reach: f64) -> Option<Point> {
        let mut point = near;
        for _ in 0..8 {
            let (foot, [u, v]) = (self.foot(point), [self, other].map(|on| on.tangent(point)));
            point = step(
                foot,
                cross(minus(other.foot(point), foot), v) / cross(u, v),
                u,
            );
        }
        let miss = distance(self.foot(point), other.foot(point));
        (distance(point, near) <= reach && miss <= 1e-6 * reach).then_some(point)
    }
}
