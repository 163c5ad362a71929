//! Places along an edge, and the panels between them.

use num_complex::Complex64;

use crate::{End, Point, Region};

/// A place on an edge, measured from its nearer end so that it stays exact beside a vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Station {
    end: End,
    distance: f64,
}

impl Station {
    /// The place at the parameter `distance` from `end`, held within the edge.
    pub fn new(end: End, distance: f64) -> Self {
        let distance = distance.clamp(0.0, 1.0);
        if distance > 0.5 || (distance == 0.5 && end == End::Finish) {
            Self {
                end: end.other(),
                distance: 1.0 - distance,
            }
        } else {
            Self { end, distance }
        }
    }

    /// The nearer end.
    pub fn end(self) -> End {
        self.end
    }

    /// The parameter distance from the nearer end.
    pub fn distance(self) -> f64 {
        self.distance
    }

    /// The curve's own parameter, from 0 to 1.
    pub fn parameter(self) -> f64 {
        self.end.parameter(self.distance)
    }

    /// How far this lies after `other`, in the parameter.
    pub fn after(self, other: Self) -> f64 {
        match (other.end, self.end) {
            (End::Start, End::Start) => self.distance - other.distance,
            (End::Finish, End::Finish) => other.distance - self.distance,
            (End::Start, End::Finish) => (0.5 - self.distance) + (0.5 - other.distance),
            (End::Finish, End::Start) => -other.after(self),
        }
    }

    fn advanced(self, step: f64) -> Self {
        let away = if self.end == End::Start { step } else { -step };
        Self::new(self.end, self.distance + away)
    }
}

/// A piece of an edge, with a coordinate `s` that runs from −1 to 1 in the edge's direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Panel {
    edge: usize,
    ends: [Station; 2],
}

impl Panel {
    /// The piece of `edge` between two stations, given in either order.
    pub fn new(edge: usize, first: Station, second: Station) -> Self {
        let ends = if second.after(first) < 0.0 {
            [second, first]
        } else {
            [first, second]
        };
        Self { edge, ends }
    }

    /// The index of its edge in the region.
    pub fn edge(&self) -> usize {
        self.edge
    }

    /// Where it starts and ends.
    pub fn ends(&self) -> [Station; 2] {
        self.ends
    }

    /// Its extent in the edge's parameter.
    pub fn width(&self) -> f64 {
        self.ends[1].after(self.ends[0])
    }

    /// The place at the coordinate `s`.
    pub fn station(&self, s: f64) -> Station {
        let (end, side) = if s <= 0.0 {
            (self.ends[0], -1.0)
        } else {
            (self.ends[1], 1.0)
        };
        end.advanced(0.5 * (s - side) * self.width())
    }

    /// The coordinate of a place on the same edge.
    pub fn coordinate(&self, station: Station) -> f64 {
        2.0 * station.after(self.ends[0]) / self.width() - 1.0
    }

    /// Its two halves, in order.
    pub fn halves(&self) -> [Self; 2] {
        let middle = self.station(0.0);
        [[self.ends[0], middle], [middle, self.ends[1]]].map(|ends| Self {
            edge: self.edge,
            ends,
        })
    }

    /// The point at the coordinate `s`.
    pub fn point(&self, region: &Region, s: f64) -> Point {
        let (curve, station) = (region.edge(self.edge).curve(), self.station(s));
        let (vertex, offset) = (
            curve.vertex(station.end),
            curve.offset(station.end, station.distance),
        );
        [vertex[0] + offset[0], vertex[1] + offset[1]]
    }

    /// The derivative of the point by `s`, as a complex number.
    pub fn velocity(&self, region: &Region, s: f64) -> Complex64 {
        let station = self.station(s);
        let [x, y] = region
            .edge(self.edge)
            .curve()
            .velocity_from(station.end, station.distance);
        Complex64::new(x, y) * (0.5 * self.width())
    }

    /// Its length, as the speed at its middle gives it.
    pub fn length(&self, region: &Region) -> f64 {
        2.0 * self.velocity(region, 0.0).norm()
    }
}
