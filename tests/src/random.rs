//! Seeded random parts with holes, under random mixed conditions.

use std::f64::consts::TAU;

use num_complex::Complex64;
use sgn_solve::{Curve, Edge, Loop, Material, Plane, Point, Problem, Region};

use crate::exact::Field;

/// A small generator of numbers, by Steele, Lea and Flood's SplitMix64.
pub struct Seeded(pub u64);

impl Seeded {
    /// A number between `low` and `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = [
            (30, 0xbf58_476d_1ce4_e5b9_u64),
            (27, 0x94d0_49bb_1331_11eb),
            (31, 1),
        ]
        .iter()
        .fold(self.0, |value, (shift, factor)| {
            (value ^ (value >> shift)).wrapping_mul(*factor)
        });
        low + (high - low) * (mixed >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// A whole number below `count`.
    pub fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    /// A complex number of about unit size.
    pub fn complex(&mut self) -> Complex64 {
        Complex64::new(self.between(-1.0, 1.0), self.between(-1.0, 1.0))
    }
}

/// One edge of a random part.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// Where it starts.
    pub start: Complex64,
    /// The height of its arc over its chord's length: zero for a line.
    pub bulge: f64,
    /// Whether its two components are `x` and `y`.
    pub is_cartesian: bool,
    /// Whether the displacement of each is prescribed.
    pub held: [bool; 2],
}

/// A star-shaped outline about the origin with up to two holes. Its first edge is clamped.
#[derive(Clone, Debug)]
pub struct Part {
    /// The outline, then the holes.
    pub loops: Vec<Vec<Side>>,
    /// Its material.
    pub material: Material,
    /// A point in each hole and one beyond the outline.
    pub poles: Vec<Complex64>,
}

fn point(value: Complex64) -> Point {
    [value.re, value.im]
}

impl Part {
    /// The part of this seed. Some of its edges are arcs if `is_curved`.
    pub fn new(seed: u64, is_curved: bool) -> Self {
        let mut random = Seeded(seed);
        let mut ring = |centre: Complex64, radii: [f64; 2], counts: [usize; 2]| {
            let (count, turn) = (
                counts[0] + random.below(counts[1] - counts[0] + 1),
                random.between(0.0, TAU),
            );
            let side = |index: usize| Side {
                start: centre
                    + Complex64::from_polar(
                        random.between(radii[0], radii[1]),
                        turn + TAU * (index as f64 + random.between(-0.2, 0.2)) / count as f64,
                    ),
                bulge: if is_curved && random.below(2) == 0 {
                    random.between(-0.04, 0.1)
                } else {
                    0.0
                },
                is_cartesian: random.below(2) == 0,
                held: [
                    [false; 2],
                    [false; 2],
                    [true; 2],
                    [true, false],
                    [false, true],
                ][random.below(5)],
            };
            (0..count).map(side).collect::<Vec<_>>()
        };
        let mut poles: Vec<Complex64> = [0.22, -0.22]
            .into_iter()
            .take(seed as usize % 3)
            .map(Complex64::from)
            .collect();
        let mut loops = vec![ring(Complex64::ZERO, [0.7, 1.5], [5, 8])];
        loops.extend(
            poles
                .iter()
                .map(|&centre| ring(centre, [0.11, 0.16], [3, 4])),
        );
        loops[0][0].held = [true; 2];
        poles.push(Complex64::from_polar(2.2, random.between(0.0, TAU)));
        let material = Material::from_young(
            random.between(0.5, 5.0),
            random.between(-0.2, 0.49),
            [Plane::Stress, Plane::Strain][random.below(2)],
        );
        Self {
            loops,
            material: material.expect("it is stable"),
            poles,
        }
    }

    /// Its edges in order, each with its name in [`Part::region`].
    pub fn sides(&self) -> impl Iterator<Item = (String, Side)> {
        self.loops.iter().enumerate().flat_map(|(index, sides)| {
            sides
                .iter()
                .enumerate()
                .map(move |(edge, side)| (format!("{index}.{edge}"), *side))
        })
    }

    /// Its region under `z ↦ factor · z + shift`, with the loops and their edges reversed if asked.
    pub fn region(&self, factor: Complex64, shift: Complex64, is_reversed: bool) -> Region {
        let chain = |(index, sides): (usize, &Vec<Side>)| {
            let edge = |(edge, side): (usize, &Side)| {
                let [start, end] = [side, &sides[(edge + 1) % sides.len()]]
                    .map(|side| factor * side.start + shift);
                let through = start + (end - start) * Complex64::new(0.5, -side.bulge);
                let [start, end] = if is_reversed {
                    [end, start]
                } else {
                    [start, end]
                }
                .map(point);
                let curve = if side.bulge == 0.0 {
                    Curve::line(start, end)
                } else {
                    Curve::arc_through(start, point(through), end).expect("it is an arc")
                };
                Edge::new(curve).named(format!("{index}.{edge}"))
            };
            let edges = sides.iter().enumerate().map(edge);
            if is_reversed {
                Loop::new(edges.rev())
            } else {
                Loop::new(edges)
            }
        };
        let loops = self.loops.iter().enumerate().map(chain);
        if is_reversed {
            Region::bounded(loops.rev())
        } else {
            Region::bounded(loops)
        }
        .expect("the holes are inside the outline")
    }

    /// A smooth field in it, with poles in the holes.
    pub fn field(&self, seed: u64) -> Field {
        let mut random = Seeded(!seed);
        let poles = self.poles.iter().map(|&pole| {
            (
                point(pole),
                [random.complex(), random.complex()]
                    .map(|strength| strength * 0.02 * pole.norm_sqr().max(0.1)),
            )
        });
        Field::with_poles(self.material, [0.0; 2], 1.0, poles.collect())
    }

    /// The problem that `field` solves under its conditions, with the part where it is.
    pub fn problem_of(&self, field: &Field) -> Problem {
        let region = self.region(Complex64::ONE, Complex64::ZERO, false);
        let mut problem = Problem::new(region, self.material);
        for (name, side) in self.sides() {
            problem
                .apply(&name, field.condition(side.is_cartesian, side.held))
                .expect("the region has this name");
        }
        problem
    }
}
