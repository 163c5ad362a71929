//! The kinds of problem in the survey. To add one, write its function and list it in [`FAMILIES`]
//! or [`JUNCTION_FAMILIES`].

use std::f64::consts::TAU;

use sgn_solve::{Material, Plane, Problem};
use sgn_tests::exact::Field;
use sgn_tests::filleted::{FilletedPart, Role};
use sgn_tests::manufactured::Manufactured;
use sgn_tests::piecewise::layers::Stack;
use sgn_tests::piecewise::{Known, random as piecewise};
use sgn_tests::random::{Part, Seeded};
use sgn_tests::wedges::{Face, Sector};

pub struct Family {
    pub name: &'static str,
    /// How many of its problems each round has.
    pub share: usize,
    /// Its tolerances run from 1e-3 down to this power of ten.
    pub digits: usize,
    pub make: Maker,
}

pub enum Maker {
    Plain(fn(&mut Seeded) -> Case),
    Piecewise(fn(&mut Seeded) -> Known),
}

pub const FAMILIES: [Family; 8] = [
    Family {
        name: "wedges",
        share: 35,
        digits: 12,
        make: Maker::Plain(wedge),
    },
    Family {
        name: "weak-modes",
        share: 3,
        digits: 12,
        make: Maker::Plain(weak_mode),
    },
    Family {
        name: "polygons",
        share: 2,
        digits: 12,
        make: Maker::Plain(|random| part(random, false)),
    },
    Family {
        name: "curved",
        share: 1,
        digits: 12,
        make: Maker::Plain(|random| part(random, true)),
    },
    Family {
        name: "body-loads",
        share: 3,
        digits: 12,
        make: Maker::Plain(body_loads),
    },
    Family {
        name: "fillets",
        share: 2,
        digits: 12,
        make: Maker::Plain(filleted),
    },
    // The solve that gives the answer needs three more digits.
    Family {
        name: "free-fillets",
        share: 3,
        digits: 8,
        make: Maker::Plain(|random| under_pressure(&FilletedPart::new(random), random)),
    },
    Family {
        name: "splines",
        share: 1,
        digits: 8,
        make: Maker::Plain(|random| {
            under_pressure(&FilletedPart::new(random).with_splines(), random)
        }),
    },
];

const fn with_junctions(name: &'static str, make: fn(&mut Seeded) -> Known) -> Family {
    Family {
        name,
        share: 1,
        digits: 10,
        make: Maker::Piecewise(make),
    }
}

/// Cracked and bonded parts. They cost more, and so have a survey of their own.
pub const JUNCTION_FAMILIES: [Family; 6] = [
    with_junctions("cracks", piecewise::cracks),
    with_junctions("interface-cracks", piecewise::interface_cracks),
    with_junctions("networks", piecewise::networks),
    with_junctions("strips", |random| piecewise::layers(random, Stack::Strips)),
    with_junctions("rings", |random| piecewise::layers(random, Stack::Rings)),
    with_junctions("sectors", piecewise::sectors),
];

/// The families of both surveys.
pub fn all() -> impl Iterator<Item = &'static Family> {
    FAMILIES.iter().chain(&JUNCTION_FAMILIES)
}

/// What the solution is compared with.
pub enum Answer {
    /// A field that is smooth in the whole body.
    Smooth(Field),
    /// A field that is a multiple of `r^z` about the origin, with this `z`.
    Mode(Field, f64),
    /// A smooth field plus a little of such a mode. Its integrals and its peak are not checked.
    WeakMode(Field),
    /// A solve at a thousandth of the tolerance, on another mesh.
    CloserSolve,
}

pub struct Case {
    pub problem: Problem,
    pub answer: Answer,
    /// Whether no support fixes the rigid motion.
    pub floats: bool,
    /// The edge at whose start the deepest points lie.
    pub vertex: usize,
    pub description: String,
}

/// From −0.2 to 0.5, with the incompressible limit itself one time in eight.
fn poisson(random: &mut Seeded) -> f64 {
    random.between(-0.2, 0.6).min(0.5)
}

fn material(random: &mut Seeded) -> Material {
    let plane = [Plane::Stress, Plane::Strain][random.below(2)];
    Material::from_young(random.between(0.5, 5.0), poisson(random), plane).expect("it is stable")
}

/// A sector that has a real exponent, with that exponent, its problem and its mode.
fn sector(random: &mut Seeded) -> (Sector, f64, Problem, Field) {
    loop {
        // Exponents come near 0 and 1 beside the multiples of a right angle.
        let degrees = if random.below(4) == 0 {
            let offset = 10_f64.powf(random.between(-0.3, 1.0));
            [
                90.0 - offset,
                90.0 + offset,
                180.0 - offset,
                180.0 + offset,
                270.0 - offset,
                270.0 + offset,
                358.5 - offset,
            ][random.below(7)]
        } else {
            random.between(10.0, 355.0)
        };
        let sector = Sector {
            degrees,
            faces: [0, 1].map(|_| Face::ALL[random.below(4)]),
            poisson: poisson(random),
            turn: random.between(0.0, TAU),
        };
        if let Some((exponent, (problem, mode))) = sector.exponent().zip(sector.problem()) {
            return (sector, exponent, problem, mode);
        }
    }
}

fn wedge(random: &mut Seeded) -> Case {
    let (sector, exponent, problem, mode) = sector(random);
    Case {
        problem,
        answer: Answer::Mode(mode, exponent),
        floats: false,
        vertex: 0,
        description: format!("{sector:?}, exponent {exponent}"),
    }
}

fn weak_mode(random: &mut Seeded) -> Case {
    let (sector, exponent, mut problem, mode) = sector(random);
    let amplitude = 10_f64.powf(random.between(-8.0, -1.0));
    let smooth = Field::with_poles(mode.material, [0.0; 2], 1.0, Vec::new());
    let parts = [smooth.clone(), mode];
    let field = Field::new(smooth.material, move |at| {
        let [smooth, mode] = parts.each_ref().map(|part| part.potentials(at));
        std::array::from_fn(|index| smooth[index] + amplitude * mode[index])
    });
    let last = problem.region().edges().len() - 1;
    for edge in 0..=last {
        // The mode has no data on the faces, which its formula shows only to rounding.
        let condition = if edge % last == 0 {
            smooth.condition(false, sector.faces[edge / last].held())
        } else {
            field.condition(true, [2 * edge == last; 2])
        };
        problem
            .set_condition(edge, condition)
            .expect("it has this edge");
    }
    Case {
        problem,
        answer: Answer::WeakMode(field),
        floats: false,
        vertex: 0,
        description: format!("{sector:?}, exponent {exponent}, amplitude {amplitude:.1e}"),
    }
}

fn part(random: &mut Seeded, is_curved: bool) -> Case {
    // The seed's remainder by 3 is the number of holes, and each hole doubles the cost.
    let seed = 3 * random.below(1 << 40) as u64 + [0, 0, 0, 1, 1, 2][random.below(6)];
    let part = Part {
        material: material(random),
        ..Part::new(seed, is_curved)
    };
    let field = part.field(seed);
    let problem = part.problem_of(&field);
    Case {
        vertex: random.below(problem.region().edges().len()),
        problem,
        answer: Answer::Smooth(field),
        floats: false,
        description: format!("{} holes", seed % 3),
    }
}

fn body_loads(random: &mut Seeded) -> Case {
    let seed = 3 * random.below(1 << 40) as u64 + [0, 0, 0, 1][random.below(4)];
    let (part, degree) = (Part::new(seed, random.below(3) == 0), random.below(9));
    let exact = Manufactured::new(part.material, degree, random);
    let stiffness = 10_f64.powf(random.between(-1.0, 4.0));
    let spring = [
        None,
        None,
        Some([stiffness, 0.0]),
        Some([stiffness, 0.3 * stiffness]),
    ][random.below(4)];
    let problem = exact.problem_on(&part, spring);
    Case {
        vertex: random.below(problem.region().edges().len()),
        problem,
        answer: Answer::Smooth(exact.field()),
        floats: false,
        description: format!(
            "plane {:?}, degree {degree}, springs {spring:?}",
            part.material.plane()
        ),
    }
}

/// An edge that starts at an end of an arc of the outline.
fn joint(part: &FilletedPart, random: &mut Seeded) -> usize {
    let region = &part.region;
    let is_arc = |edge: usize| !region.edges()[edge].curve().is_straight();
    let joints = region.loops()[0]
        .clone()
        .filter(|&edge| is_arc(edge) || is_arc(region.previous(edge)));
    let joints: Vec<usize> = joints.collect();
    joints
        .get(random.below(joints.len()))
        .copied()
        .unwrap_or_default()
}

fn filleted(random: &mut Seeded) -> Case {
    let (mut part, floats) = (FilletedPart::new(random), random.below(4) == 0);
    if floats {
        part.roles.fill(Role::Loaded);
    }
    let field = part.field(material(random), random);
    Case {
        problem: part.problem_of(&field),
        answer: Answer::Smooth(field),
        floats,
        vertex: joint(&part, random),
        description: format!("{:?}", part.roles),
    }
}

fn under_pressure(part: &FilletedPart, random: &mut Seeded) -> Case {
    Case {
        problem: part.under_pressure(material(random)),
        answer: Answer::CloserSolve,
        floats: false,
        vertex: joint(part, random),
        description: format!("{:?}", part.roles),
    }
}
