//! Seeded random parts with fillets, grooves and a round hole, whose arcs meet their neighbours tangentially.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;
use sgn_solve::{Condition, Curve, Edge, Loop, Material, Point, Problem, Region, Turn};

use crate::exact::{Field, complex};
use crate::random::Seeded;

/// How an edge is held or loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Nothing acts on it.
    Free,
    /// A traction acts on it.
    Loaded,
    /// Both components are held.
    Clamped,
    /// The normal component is held.
    Roller,
}

/// A part about the origin, of a size near 2. Each edge is named by its index.
#[derive(Clone, Debug)]
pub struct FilletedPart {
    /// Its shape.
    pub region: Region,
    /// For each edge. One is clamped, and the longest of the others is loaded.
    pub roles: Vec<Role>,
    /// The centre and the radius of its hole.
    pub hole: Option<(Point, f64)>,
}

fn point(value: Complex64) -> Point {
    [value.re, value.im]
}

fn unit(vector: Complex64) -> Complex64 {
    vector / vector.norm()
}

/// Adds arcs through `points`, each tangent to the one before. The first leaves along `tangent`.
fn add_arcs(curves: &mut Vec<Curve>, mut tangent: Complex64, points: &[Complex64]) {
    for pair in points.windows(2) {
        let chord = pair[1] - pair[0];
        let radius = 0.5 * chord.norm_sqr() / (chord * tangent.conj()).im;
        let centre = pair[0] + Complex64::I * tangent * radius;
        let turn = if radius > 0.0 {
            Turn::CounterClockwise
        } else {
            Turn::Clockwise
        };
        let arc = Curve::arc(point(pair[0]), point(pair[1]), point(centre), turn);
        curves.push(arc.expect("both ends are on the circle"));
        tangent = unit(chord * chord * tangent.conj());
    }
}

/// An arc as two cubic Bézier curves or more, none over a quarter turn. A line stays as it is.
fn as_splines(curve: &Curve) -> Vec<Curve> {
    if curve.is_straight() {
        return vec![curve.clone()];
    }
    let turn = (curve.curvature(0.5) * curve.length()).abs();
    let count = (turn / FRAC_PI_2 - 1e-9).ceil().max(2.0);
    let handle = 4.0 / 3.0 * (0.25 * turn / count).tan() / turn;
    let spline = |index: usize| {
        let ends = [index, index + 1].map(|step| step as f64 / count);
        let [start, end] = ends.map(|t| complex(curve.point(t)));
        let [leaving, arriving] = ends.map(|t| handle * complex(curve.velocity(t)));
        let points = [start, start + leaving, end - arriving, end].map(point);
        Curve::bezier(&points).expect("its points are apart")
    };
    (0..count as usize).map(spline).collect()
}

/// An L, or a polygon that is star-shaped about the origin.
fn polygon(random: &mut Seeded) -> Vec<Complex64> {
    let turn = Complex64::cis(random.between(0.0, TAU));
    if random.below(3) == 0 {
        let [x, y] = [0, 1].map(|_| random.between(0.35, 0.7));
        let ell = [
            (-0.6, -0.6),
            (1.2, -0.6),
            (1.2, y),
            (x, y),
            (x, 1.2),
            (-0.6, 1.2),
        ];
        return ell.map(|(x, y)| turn * Complex64::new(x, y)).to_vec();
    }
    let count = 4 + random.below(2);
    let corner = |index: usize| {
        let angle = TAU * (index as f64 + random.between(-0.15, 0.15)) / count as f64;
        turn * Complex64::from_polar(random.between(0.8, 1.5), angle)
    };
    (0..count).map(corner).collect()
}

/// The points of a fillet: its ends, and the joint between its two arcs if it has two.
fn fillet(random: &mut Seeded, [before, corner, after]: [Complex64; 3]) -> Vec<Complex64> {
    let shorter = (before - corner).norm().min((after - corner).norm());
    let reach = shorter * 0.3 * 10_f64.powf(-1.5 * random.between(0.0, 1.0).powi(2));
    let start = corner + unit(before - corner) * reach;
    if random.below(3) > 0 {
        return vec![start, corner + unit(after - corner) * reach];
    }
    let end = corner + unit(after - corner) * reach * random.between(0.5, 0.9);
    // Two arcs that meet at the triangle's incentre are tangent there.
    let sides = [corner - end, end - start, start - corner].map(Complex64::norm);
    let incentre =
        (start * sides[0] + corner * sides[1] + end * sides[2]) / sides.iter().sum::<f64>();
    vec![start, incentre, end]
}

/// The polygon with some corners rounded, and perhaps a groove or a bead of three arcs in its first edge.
fn outline(random: &mut Seeded) -> Vec<Curve> {
    let corners = polygon(random);
    let (count, has_groove) = (corners.len(), random.below(5) == 0);
    let around = |index: usize| [count - 1, 0, 1].map(|step| corners[(index + step) % count]);
    let rounded = |index: usize| {
        let [before, corner, after] = around(index);
        let turn = ((after - corner) / (corner - before)).arg();
        let chance = if turn < 0.0 {
            0.9
        } else if index == 0 && !has_groove {
            1.0
        } else {
            0.2
        };
        if turn.abs() > 0.05 && random.between(0.0, 1.0) < chance {
            fillet(random, around(index))
        } else {
            vec![corner]
        }
    };
    let fillets: Vec<Vec<Complex64>> = (0..count).map(rounded).collect();
    let mut curves = Vec::new();
    for (index, points) in fillets.iter().enumerate() {
        let [before, corner, _] = around(index);
        add_arcs(&mut curves, unit(corner - before), points);
        let (mut from, to) = (points[points.len() - 1], fillets[(index + 1) % count][0]);
        if index == 0 && has_groove {
            let (width, height) = (random.between(0.1, 0.25), random.between(0.15, 0.5));
            let height = height * [1.0, -1.0][random.below(2)];
            let groove = [
                (-1.0, 0.0),
                (-0.5, 0.5 * height),
                (0.5, 0.5 * height),
                (1.0, 0.0),
            ]
            .map(|(x, y)| from + (to - from) * (0.5 + width * Complex64::new(x, y)));
            curves.push(Curve::line(point(from), point(groove[0])));
            add_arcs(&mut curves, unit(to - from), &groove);
            from = groove[3];
        }
        curves.push(Curve::line(point(from), point(to)));
    }
    curves
}

impl FilletedPart {
    /// The next part of this sequence.
    pub fn new(random: &mut Seeded) -> Self {
        let curves = outline(random);
        let named =
            |(index, curve): (usize, &Curve)| Edge::new(curve.clone()).named(index.to_string());
        let hole = (random.below(3) == 0)
            .then(|| (point(0.05 * random.complex()), random.between(0.04, 0.2)));
        let circle = hole.map(|(centre, radius)| {
            let circle = Loop::circle(centre, radius).expect("the radius is positive");
            circle.named(curves.len().to_string())
        });
        let outline = Loop::new(curves.iter().enumerate().map(named));
        let region =
            Region::bounded([outline].into_iter().chain(circle)).expect("the hole is inside");

        // Most joints have one condition on both sides, as on real parts.
        let mut role = Role::Free;
        let mut next_role = |_| {
            if random.below(3) == 0 {
                role = [
                    Role::Free,
                    Role::Free,
                    Role::Loaded,
                    Role::Clamped,
                    Role::Roller,
                ][random.below(5)];
            }
            role
        };
        let mut roles: Vec<Role> = region.edges().iter().map(&mut next_role).collect();
        let chord = |&edge: &usize| {
            let [start, end] = [curves[edge].start(), curves[edge].end()];
            (end[0] - start[0]).hypot(end[1] - start[1])
        };
        let mut longest: Vec<usize> = (0..curves.len()).collect();
        longest.sort_by(|a, b| chord(b).total_cmp(&chord(a)));
        (roles[longest[0]], roles[longest[1]]) = (Role::Clamped, Role::Loaded);
        Self {
            region,
            roles,
            hole,
        }
    }

    /// The same part as a drawing program writes it, with Bézier curves for its arcs. The curves of one arc
    /// share its name and its role.
    #[must_use]
    pub fn with_splines(self) -> Self {
        let of_edge = |edge: usize| {
            let splines = as_splines(self.region.edges()[edge].curve()).into_iter();
            splines.map(move |curve| Edge::new(curve).named(edge.to_string()))
        };
        let loops = self.region.loops().iter();
        let loops = loops.map(|edges| Loop::new(edges.clone().flat_map(of_edge)));
        Self {
            region: Region::bounded(loops).expect("the curves are close to their arcs"),
            ..self
        }
    }

    /// A smooth field in it, with a pole in the hole and one beyond the outline.
    pub fn field(&self, material: Material, random: &mut Seeded) -> Field {
        let beyond = (
            point(Complex64::from_polar(2.3, random.between(0.0, TAU))),
            0.3,
        );
        let pole = |(at, radius): (Point, f64)| {
            let strengths = [0, 1].map(|_| random.complex() * 0.5 * radius * radius);
            (at, strengths)
        };
        let poles = self.hole.into_iter().chain([beyond]).map(pole).collect();
        Field::with_poles(material, [0.0; 2], 1.0, poles)
    }

    /// The problem that `field` solves. Its data load the free edges too, so the stress is smooth at the joints.
    pub fn problem_of(&self, field: &Field) -> Problem {
        self.problem(field.material, |role| {
            let held = [
                matches!(role, Role::Clamped | Role::Roller),
                role == Role::Clamped,
            ];
            field.condition(false, held)
        })
    }

    /// The problem with fixed supports, unloaded free edges and a unit pressure on the loaded ones. Its
    /// stress has the weak singularities of a real part at the joints, and no exact formula.
    pub fn under_pressure(&self, material: Material) -> Problem {
        self.problem(material, |role| match role {
            Role::Free => Condition::traction(0.0, 0.0),
            Role::Loaded => Condition::pressure(1.0),
            Role::Clamped => Condition::displacement(0.0, 0.0),
            Role::Roller => Condition::roller(),
        })
    }

    fn problem(&self, material: Material, condition: impl Fn(Role) -> Condition) -> Problem {
        let mut problem = Problem::new(self.region.clone(), material);
        for (edge, &role) in self.roles.iter().enumerate() {
            let applied = problem.apply(&edge.to_string(), condition(role));
            applied.expect("the region has this name");
        }
        problem
    }
}
