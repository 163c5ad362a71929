//! Seeded cracked and bonded parts, under random mixed conditions.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use sgn_solve::{BodyLoad, Crack, Curve, Loop, Material, Plane, Point};

use super::layers::Stack;
use super::line::Line;
use super::sectors::{Fan, bonded};
use super::{Known, KnownTip, compliance, point};
use crate::random::Seeded;

fn power(random: &mut Seeded, low: f64, high: f64) -> f64 {
    10_f64.powf(random.between(low, high))
}

/// Materials whose stiffnesses span up to 1e2, or one time in four up to 1e6. Some are incompressible.
fn materials(random: &mut Seeded, count: usize) -> Vec<Material> {
    let plane = [Plane::Stress, Plane::Strain][random.below(2)];
    let span = [2.0, 2.0, 2.0, 6.0][random.below(4)];
    let material = |_| {
        let (young, poisson) = (power(random, 0.0, span), random.between(-0.2, 0.6).min(0.5));
        let material = Material::from_young(young, poisson, plane).expect("it is stable");
        material.with_expansion(random.between(0.0, 1.0))
    };
    (0..count).map(material).collect()
}

fn coefficients(random: &mut Seeded, count: usize) -> Vec<Complex64> {
    (0..count).map(|_| random.complex()).collect()
}

/// Lines and a few arcs from each point to the next.
fn path(random: &mut Seeded, points: &[Complex64]) -> Vec<Curve> {
    let curve = |pair: &[Complex64]| {
        let bulge = Complex64::new(0.5, -random.between(0.01, 0.1));
        let [start, through, end] =
            [pair[0], pair[0] + (pair[1] - pair[0]) * bulge, pair[1]].map(point);
        match random.below(4) {
            0 => Curve::arc_through(start, through, end).expect("it is an arc"),
            _ => Curve::line(start, end),
        }
    };
    points.windows(2).map(curve).collect()
}

/// A closed path around the origin, with its vertices between these radii.
fn star(random: &mut Seeded, [low, high]: [f64; 2]) -> Loop {
    let (count, turn) = (4 + random.below(3), random.between(0.0, TAU));
    let vertex = |index: usize| {
        let angle = turn + TAU * (index as f64 + random.between(-0.1, 0.1)) / count as f64;
        Complex64::from_polar(random.between(low, high), angle)
    };
    let mut points: Vec<Complex64> = (0..count).map(vertex).collect();
    points.push(points[0]);
    Loop::new(path(random, &points))
}

fn named(outline: Loop, prefix: usize) -> Loop {
    let names = (0..outline.edges().len()).map(|edge| format!("{prefix}.{edge}"));
    outline.with_names(names)
}

/// Prescribes the field on each named edge. One part in five floats. The others have a clamped edge and a
/// loaded one, which settle the rigid motion and the pressure.
fn supported(mut known: Known, random: &mut Seeded) -> Known {
    let region = known.problem.region().clone();
    let edges = (0..region.edges().len()).filter(|&edge| region.edge(edge).name().is_some());
    let edges: Vec<usize> = edges.collect();
    let clamped = random.below(edges.len());
    known.floats = random.below(5) == 0;
    for (index, &edge) in edges.iter().enumerate() {
        let kinds = [
            [false; 2],
            [false; 2],
            [true; 2],
            [true, false],
            [false, true],
        ];
        let held = match (index + edges.len() - clamped) % edges.len() {
            _ if known.floats => [false; 2],
            0 => [true; 2],
            1 => [false; 2],
            _ => kinds[random.below(5)],
        };
        known.prescribe(edge, random.below(2) == 0, held);
    }
    let materials = known.problem.materials().expect("it has them all");
    let constants = materials.iter().map(|own| [own.young(), own.poisson()]);
    known.name += &format!(", E and ν {:.3?}", Vec::from_iter(constants));
    known
}

/// An outline whose halves meet on a line, and a field with cracks on that line.
struct Split {
    halves: [Vec<Curve>; 2],
    line: Line,
    cracks: Vec<Crack>,
}

impl Split {
    /// `cracks` gives their ends, from where the line leaves the outline ahead.
    fn new(
        random: &mut Seeded,
        materials: [Material; 2],
        cracks: impl FnOnce(&mut Seeded, f64) -> Vec<[f64; 2]>,
    ) -> Self {
        let direction = Complex64::cis(random.between(0.0, TAU));
        let ends = [1.0, -1.0].map(|sign| sign * random.between(0.9, 1.3));
        let halves = [0, 1].map(|half| {
            let count = 2 + random.below(2);
            let mut points = vec![direction * ends[half]];
            for index in 0..count {
                let share = (index as f64 + random.between(0.8, 1.2)) / (count + 1) as f64;
                let angle = PI * (half as f64 + share);
                points.push(direction * Complex64::from_polar(random.between(0.9, 1.4), angle));
            }
            points.push(direction * ends[1 - half]);
            path(random, &points)
        });
        let line = Line {
            materials,
            direction,
            cracks: cracks(random, ends[0]),
            singular: coefficients(random, 2),
            stretch: coefficients(random, 3),
            load: [Vec::new(), coefficients(random, 4)][random.below(2)].clone(),
        };
        let crack = |crack: &[f64; 2]| {
            let mut points = crack.map(|x| point(direction * x.max(ends[1])));
            points.rotate_left(random.below(2));
            Crack::polyline(points).named("line")
        };
        let cracks = line.cracks.iter().map(crack).collect();
        Self {
            halves,
            line,
            cracks,
        }
    }

    fn outline(&self) -> Loop {
        named(Loop::new(self.halves.concat()), 0)
    }

    fn pieces(&self) -> [Loop; 2] {
        [0, 1].map(|index| {
            let half = &self.halves[index];
            let across = Curve::line(half[half.len() - 1].end(), half[0].start());
            named(Loop::new(half.iter().cloned().chain([across])), index)
        })
    }
}

/// Cracks inside and from an edge: also tiny, or almost touching the outline or each other.
fn spans(random: &mut Seeded, ahead: f64) -> Vec<[f64; 2]> {
    let (length, gap) = (random.between(0.2, 0.7), power(random, -3.0, -0.5));
    match random.below(6) {
        0 => vec![[f64::NEG_INFINITY, 0.0]],
        1 => vec![[-length, 0.0]],
        2 => vec![[0.0, power(random, -5.5, -1.0)]],
        3 => vec![[0.0, ahead * (1.0 - gap)]],
        4 => vec![[-length, 0.0], [gap, 0.7]],
        _ => vec![[f64::NEG_INFINITY, -gap], [0.0, length]],
    }
}

/// Cracks on a line in one material, with free or loaded faces.
pub fn cracks(random: &mut Seeded) -> Known {
    let material = materials(random, 1)[0];
    let split = Split::new(random, [material; 2], spans);
    let problem = bonded([split.outline()], &[material], split.cracks);
    let name = format!("cracks {:?}", split.line.cracks);
    supported(split.line.on(name, problem), random)
}

/// The same between two materials.
pub fn interface_cracks(random: &mut Seeded) -> Known {
    let pair = materials(random, 2);
    let split = Split::new(random, [pair[0], pair[1]], spans);
    let problem = bonded(split.pieces(), &pair, split.cracks);
    let name = format!("interface cracks {:?}", split.line.cracks);
    supported(split.line.on(name, problem), random)
}

/// A crack that opens, crossed by a kinked and branched one and by an inclusion of the same material.
pub fn networks(random: &mut Seeded) -> Known {
    let material = materials(random, 1)[0];
    let mut split = Split::new(random, [material; 2], |random, _| {
        vec![[[f64::NEG_INFINITY, -0.5][random.below(2)], 0.5]]
    });
    let (direction, mut tips) = (split.line.direction, Vec::new());
    let root = direction * random.between(-0.1, 0.1);
    let across = direction * Complex64::from_polar(0.15, random.between(1.0, 2.1));
    let mut twig = |from: Complex64, way: Complex64, turn: f64| {
        let tip = from + way * Complex64::cis(turn);
        tips.push((tip, (tip - from) / (tip - from).norm()));
        point(tip)
    };
    let fork = root + across;
    let mut trunk: Vec<Point> = vec![twig(fork, across, random.between(0.3, 1.0)), point(fork)];
    if random.below(3) == 0 {
        trunk.push(point(root));
    } else {
        let kink = root - across;
        trunk.extend([point(kink), twig(kink, -across, random.between(-1.0, 1.0))]);
    }
    split.cracks.push(Crack::polyline(trunk));
    if random.below(2) == 0 {
        let branch = [point(fork), twig(fork, across, -random.between(0.1, 1.0))];
        split.cracks.push(Crack::polyline(branch));
    }
    let mut loops = vec![split.outline()];
    match random.below(3) {
        0 => loops.push(star(random, [0.25, 0.45])),
        1 => loops.extend(Loop::circle([0.0; 2], random.between(0.2, 0.45))),
        _ => {}
    }
    let name = format!("{} cracks and {} pieces", split.cracks.len(), loops.len());
    let mut known = split
        .line
        .on(name, bonded(loops, &[material; 2], split.cracks));
    for (at, ahead) in tips {
        let along = (known.field)(at, at).traction(ahead) / ahead;
        known.tips.push(KnownTip {
            at,
            ahead,
            factor: Complex64::ZERO,
            epsilon: 0.0,
            t_stress: Some(along.re),
            compliance: compliance(material),
        });
    }
    supported(known, random)
}

/// Two to four strips or rings, of which some are thin. Half of the parts are heated.
pub fn layers(random: &mut Seeded, stack: Stack) -> Known {
    let count = 2 + random.below(3);
    let materials = materials(random, count);
    let mut levels = vec![random.between(0.3, 0.5)];
    for index in 1..count {
        levels.push(levels[index - 1] + power(random, -2.0, -0.4));
    }
    let loops: Vec<Loop> = if stack == Stack::Rings {
        let circle = |&radius: &f64| Loop::circle([0.0; 2], radius).expect("it is a circle");
        let reach = levels[count - 1];
        let outline = named(star(random, [1.7 * reach, 2.2 * reach]), 0);
        // Only the outline may be of the base material.
        let inner = levels[..count - 1].iter().rev().map(circle);
        [outline].into_iter().chain(inner).collect()
    } else {
        let mut ends = [[-0.6, 0.0], [0.6, 0.0]];
        let strip = |(index, &top): (usize, &f64)| {
            let [left, right] = ends;
            ends = ends.map(|[x, y]| [x + (top - y) * random.between(-0.4, 0.4), top]);
            named(Loop::polygon([left, right, ends[1], ends[0]]), index)
        };
        levels.iter().enumerate().map(strip).collect()
    };
    let mut of_loops = materials.clone();
    if stack == Stack::Rings {
        of_loops.reverse();
    }
    let mut problem = bonded(loops, &of_loops, []);
    if random.below(2) == 0 {
        let temperature = 1.0 / materials[0].young();
        problem = problem.with_body_load(BodyLoad::default().with_temperature(temperature));
    }
    let first = [coefficients(random, 3), coefficients(random, 3)];
    supported(
        stack.on(problem, &materials, &levels[..count - 1], first),
        random,
    )
}

/// Two modes of two or three sectors at a free edge, in a notch, or around a crack that ends among them.
pub fn sectors(random: &mut Seeded) -> Known {
    loop {
        let (count, start) = (2 + random.below(2), random.between(-PI, PI));
        let total = [PI, TAU, random.between(1.5, 6.0)][random.below(3)];
        let angle = |index: usize| {
            let is_interface = f64::from(!index.is_multiple_of(count));
            start
                + total * (index as f64 + is_interface * random.between(-0.35, 0.35)) / count as f64
        };
        let fan = Fan {
            angles: (0..=count).map(angle).collect(),
            materials: materials(random, count),
        };
        if let Some(known) = fan.field() {
            return supported(known, random);
        }
    }
}
