//! The draughtsman's symbols for supports and loads. All lengths are points of the page.

use std::f64::consts::PI;

use crate::canvas::colour::{Colour, WHITE};
use crate::canvas::{Path, Pen, Picture};
use crate::vector::{Point, cross, dot, norm, step, subtract, unit};

/// The length of the longest arrow, and so how far symbols stand out from an edge.
pub(crate) const REACH: f64 = 24.0;

/// How far the symbol of a support stands out.
pub(crate) const SUPPORT_DEPTH: f64 = 9.5;

/// How far a spring stands out.
pub(crate) const SPRING_DEPTH: f64 = 14.0;

/// A place on an edge where a symbol goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub at: Point,
    /// The unit normal out of the body.
    pub normal: Point,
    /// The symbol's size, from 0 to 1: less in a small hole.
    pub size: f64,
}

/// Symbols of one colour, gathered so that they make few paths.
#[derive(Default)]
pub(crate) struct Symbols {
    lines: Path,
    solid: Path,
    hollow: Path,
}

fn across([x, y]: Point) -> Point {
    [-y, x]
}

impl Symbols {
    /// One stroke of the hatching of a wall.
    pub fn hatch(&mut self, Site { at, normal, size }: Site) {
        let end = step(step(at, 8.0 * size, normal), 6.0 * size, across(normal));
        self.lines.add_line([at, end]);
    }

    /// A hatched wall that reaches past an edge too short for hatching of its own.
    pub fn wall(&mut self, site: Site) {
        let beside = |reach: f64| step(site.at, reach * site.size, across(site.normal));
        self.lines.add_line([beside(-12.0), beside(12.0)]);
        for reach in [-12.0, -6.0, 0.0, 6.0] {
            self.hatch(Site {
                at: beside(reach),
                ..site
            });
        }
    }

    /// A wheel on its track, which holds the edge along the normal.
    pub fn roller(&mut self, Site { at, normal, size }: Site) {
        let radius = 3.5 * size;
        self.hollow
            .add_circle(step(at, radius + size, normal), radius);
        let track = step(at, 2.0 * radius + 1.5 * size, normal);
        self.lines
            .add_line([-6.0, 6.0].map(|reach| step(track, reach * size, across(normal))));
    }

    /// A triangle that points along the one direction in which the edge is held.
    pub fn prop(&mut self, site: Site, direction: Point) {
        let sign = if dot(direction, site.normal) > 0.0 {
            -1.0
        } else {
            1.0
        };
        let tip = step(
            site.at,
            4.5 * site.size * cross(direction, site.normal).abs(),
            site.normal,
        );
        self.hollow.add_polygon(head(
            tip,
            direction.map(|part| sign * part),
            9.0 * site.size,
            0.45,
        ));
    }

    /// An arrow outside the body for a `vector` no longer than 1: solid for a force, hollow for a
    /// displacement.
    pub fn arrow(&mut self, site: Site, vector: Point, is_force: bool) {
        let length = REACH * site.size * norm(vector);
        if length.is_nan() || length < 1.0 {
            return;
        }
        let direction = unit(vector);
        let outwards = dot(direction, site.normal);
        let (gap, behind) = match outwards {
            // A shear would lie on the edge itself.
            _ if outwards.abs() < 0.35 => (8.0, 0.5),
            ..0.0 => (1.5, 1.0),
            _ => (1.5, 0.0),
        };
        let tail = step(
            step(site.at, gap * site.size, site.normal),
            -behind * length,
            direction,
        );
        let (tip, head_length) = (
            step(tail, length, direction),
            (7.0 * site.size).min(0.7 * length),
        );
        self.lines
            .add_line([tail, step(tip, -head_length, direction)]);
        let heads = if is_force {
            &mut self.solid
        } else {
            &mut self.hollow
        };
        heads.add_polygon(head(tip, direction, head_length, 0.4));
    }

    /// A coil on its ground: along the normal, or else along the edge.
    pub fn spring(&mut self, Site { at, normal, size }: Site, is_normal: bool) {
        let place = |[out, aside]: [f64; 2]| {
            step(step(at, out * size, normal), aside * size, across(normal))
        };
        let coil = [0.0, 0.0, 2.6, -2.6, 2.6, -2.6, 0.0, 0.0]
            .into_iter()
            .zip([0.0, 0.16, 0.25, 0.42, 0.58, 0.75, 0.84, 1.0]);
        if is_normal {
            self.lines
                .add_line(coil.map(|(swing, share)| place([SPRING_DEPTH * share, swing])));
            self.lines
                .add_line([-6.0, 6.0].map(|aside| place([SPRING_DEPTH, aside])));
        } else {
            let coil = coil.map(|(swing, share)| place([6.0 + swing, 10.0 * share - 5.0]));
            self.lines
                .add_line([place([0.0, -5.0])].into_iter().chain(coil));
            self.lines
                .add_line([3.0, SPRING_DEPTH].map(|out| place([out, 5.0])));
        }
    }

    /// A piece of the solid band that marks rigid edges, for sites 2 apart.
    pub fn band(&mut self, Site { at, normal, size }: Site) {
        let corners = [[0.0, -1.3], [4.5, -1.3], [4.5, 1.3], [0.0, 1.3]];
        let place = |[out, aside]: [f64; 2]| {
            step(step(at, out * size, normal), aside * size, across(normal))
        };
        self.solid.add_polygon(corners.map(place));
    }

    /// The point that a rigid body is stated for: round if it is free to turn.
    pub fn pivot(&mut self, at: Point, size: f64, can_turn: bool) {
        if can_turn {
            self.hollow.add_circle(at, 2.5 * size);
        } else {
            self.solid.add_regular_polygon(at, 4.0 * size, 4, 0.25 * PI);
        }
    }

    /// An arrow round a point, counter-clockwise for a positive `sense`: solid for a moment or a spin,
    /// hollow for a rotation.
    pub fn turn(&mut self, at: Point, radius: f64, sense: f64, is_force: bool) {
        // The page's y runs downwards.
        let place = |index: u32| {
            let (sine, cosine) = (0.17 * f64::from(index) - 0.6).sin_cos();
            step(at, radius, [sense.signum() * cosine, -sine])
        };
        self.lines.add_line((0..=22).map(place));
        let (direction, length) = (
            unit(subtract(place(24), place(21))),
            (0.5 * radius).min(7.0),
        );
        let heads = if is_force {
            &mut self.solid
        } else {
            &mut self.hollow
        };
        heads.add_polygon(head(
            step(place(22), length, direction),
            direction,
            length,
            0.4,
        ));
    }

    pub fn draw(self, picture: &mut Picture, colour: Colour) {
        picture.stroke(self.lines, Pen::new(colour, 1.1));
        picture.fill(self.solid, colour);
        picture.fill(self.hollow.clone(), WHITE);
        picture.stroke(self.hollow, Pen::new(colour, 1.0));
    }
}

/// A triangle with its tip at `tip`, whose half width is `spread` times its length.
fn head(tip: Point, direction: Point, length: f64, spread: f64) -> [Point; 3] {
    let base = step(tip, -length, direction);
    [
        tip,
        step(base, spread * length, across(direction)),
        step(base, -spread * length, across(direction)),
    ]
}
