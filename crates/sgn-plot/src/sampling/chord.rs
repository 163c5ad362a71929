//! The straight pieces into which edges are divided.

use rstar::RTree;
use rstar::primitives::Line;

use crate::vector::{Point, between, cross, distance, dot, doubled_area, subtract, unit};

/// A straight stand-in for part of a curve.
#[derive(Clone, Copy)]
pub(super) struct Chord {
    pub curve: usize,
    pub parameters: [f64; 2],
    pub ends: [Point; 2],
}

impl Chord {
    pub fn reversed(&self) -> Self {
        Chord {
            curve: self.curve,
            parameters: [self.parameters[1], self.parameters[0]],
            ends: [self.ends[1], self.ends[0]],
        }
    }

    pub fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    pub fn middle(&self) -> Point {
        between(self.ends[0], self.ends[1], 0.5)
    }

    pub fn direction(&self) -> Point {
        unit(subtract(self.ends[1], self.ends[0]))
    }

    pub fn line(&self) -> Line<Point> {
        Line::new(self.ends[0], self.ends[1])
    }
}

pub(super) fn index_chords(chords: &[Chord]) -> RTree<Line<Point>> {
    RTree::bulk_load(chords.iter().map(Chord::line).collect())
}

/// Whether more boundary lies straight across the body, within `lengths` of the chord's own.
pub(super) fn faces_wall(chord: &Chord, walls: &RTree<Line<Point>>, lengths: f64) -> bool {
    let (middle, direction) = (chord.middle(), chord.direction());
    let reach = lengths * chord.length();
    walls
        .locate_within_distance(middle, reach * reach)
        .filter(|wall| [wall.to, wall.from] != chord.ends)
        .any(|wall| {
            let across = unit(subtract(wall.nearest_point(&middle), middle));
            let is_opposed = dot(direction, subtract(wall.to, wall.from)) < 0.0;
            is_opposed && cross(direction, across) > 0.9
        })
}

/// Whether the ends of `other` lie strictly on opposite sides of `line`.
pub(super) fn straddles(line: &Line<Point>, other: &Line<Point>) -> bool {
    let [a, b] = [other.from, other.to].map(|end| doubled_area([line.from, line.to, end]));
    (a < 0.0 && b > 0.0) || (a > 0.0 && b < 0.0)
}
