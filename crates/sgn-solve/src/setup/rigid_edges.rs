//! The rigid bodies of a problem: what is known of each one's motion, and what is left to find.
//!
//! A support that meets a rigid edge holds their common vertex, and through it the whole rigid body.

use std::collections::HashMap;
use std::sync::Arc;

use ndarray::Array2;
use num_complex::Complex64;
use sgn_dense::singular_vectors;
use sgn_mesh::{End, Point, Region};

use crate::api::error::place;
use crate::math::line_integral::{LineNode, centroid, line_nodes};
use crate::math::rigid::{PointConstraint, Rigid};
use crate::math::vector::{along, complex, length, point};
use crate::setup::continuity::is_mouth;
use crate::{BoundaryPoint, Error, Problem, RigidBody};

/// A motion that a condition resists less than this stays free. It is then the rounding of an angle
/// that resists it, as between a punch and the walls that guide it.
const SLACK: f64 = 1e-3;

/// One rigid body in one load case. Its motions and moments are about the point `about`.
#[derive(Clone, Debug)]
pub(crate) struct RigidEdges {
    pub body: Arc<RigidBody>,
    pub edges: Vec<usize>,
    pub about: Complex64,
    /// Its motion, but for a combination of the `free` ones.
    pub motion: Rigid,
    /// The motions that are left to find. Each moves its edges by about one.
    pub free: Vec<Rigid>,
    /// The force and the moment on it, per unit thickness.
    pub load: (Complex64, f64),
    /// A vertex at which another support takes away a motion that its own condition leaves free.
    pub held_at: Option<Point>,
}

/// An equation for a motion: the work of this force and moment on it should be `value`.
struct Equation {
    force: Complex64,
    moment: f64,
    value: f64,
}

impl Equation {
    fn work(&self, motion: Rigid) -> f64 {
        along(self.force, motion.translation) + self.moment * motion.rotation
    }
}

impl RigidEdges {
    /// Those of a problem, in the order of their first edges.
    pub fn all(problem: &Problem) -> Result<Vec<Self>, Error> {
        let (mut groups, mut numbers) =
            (Vec::<(&Arc<RigidBody>, Vec<usize>)>::new(), HashMap::new());
        for (edge, condition) in problem.conditions().iter().enumerate() {
            if let Some(body) = condition.shared_rigid_body() {
                let number = *numbers.entry(Arc::as_ptr(body)).or_insert(groups.len());
                if number == groups.len() {
                    groups.push((body, Vec::new()));
                }
                groups[number].1.push(edge);
            }
        }
        let groups = groups.into_iter();
        groups
            .map(|(body, edges)| Self::new(problem, body, edges))
            .collect()
    }

    fn new(problem: &Problem, body: &Arc<RigidBody>, edges: Vec<usize>) -> Result<Self, Error> {
        let curves = edges
            .iter()
            .map(|&edge| problem.region().edges()[edge].curve());
        let nodes: Vec<LineNode> = curves
            .flat_map(|curve| line_nodes(curve, [0.0, 1.0]))
            .collect();
        let centre = centroid(&nodes);
        let about = body.about.map_or(centre, complex);
        let radius = (nodes.iter()).fold(0.0, |most, node| length(node.at - centre).max(most));
        let loads = body
            .freedoms
            .map(|freedom| freedom.load() / problem.thickness());
        let held = body.freedoms.map(|freedom| freedom.held());
        let numbers = loads.into_iter().chain(held.into_iter().flatten());
        if !(numbers.chain(point(about))).all(f64::is_finite) {
            let reason = format!("`{body}` is not finite");
            return Err(Error::load(
                "rigid",
                Some(edges[0]),
                reason,
                "give finite numbers",
            ));
        }

        let works = [
            (Complex64::ONE, 0.0),
            (Complex64::I, 0.0),
            (Complex64::ZERO, radius),
        ];
        let stated = (0..3).filter_map(|index| {
            Some(Equation {
                force: works[index].0,
                moment: works[index].1,
                value: held[index]? * [1.0, 1.0, radius][index],
            })
        });
        let stated: Vec<Equation> = stated.collect();
        let (neighbours, vertex) = neighbours(problem, &edges, about)?;
        // The vertices come first, since any jump there has infinite energy.
        let basis = Rigid::basis(radius).map(|motion| motion.about(about - centre));
        let (start, allowed) = solve(Rigid::default(), &basis, &neighbours);
        let (motion, free) = solve(start, &allowed, &stated);
        let misfits = (stated.iter()).map(|each| (each.work(motion) - each.value).abs());
        let size = (stated.iter().chain(&neighbours)).map(|each| each.value.abs());
        let jump = misfits.fold(0.0, f64::max);
        if let Some(at) = vertex.filter(|_| jump > SLACK * size.fold(0.0, f64::max)) {
            let edge = edges[0];
            return Err(Error::DisplacementJump { edge, at, jump });
        }
        Ok(Self {
            body: body.clone(),
            held_at: vertex.filter(|_| free.len() + stated.len() < 3),
            edges,
            about,
            motion,
            free,
            load: (Complex64::new(loads[0], loads[1]), loads[2]),
        })
    }

    /// The name under which its results are given.
    pub fn name<'a>(&'a self, region: &'a Region) -> Option<&'a str> {
        (self.body.name.as_deref()).or(region.edges()[self.edges[0]].name())
    }

    /// Whether anything but the elastic body holds it.
    pub fn is_held(&self) -> bool {
        self.free.len() < 3
    }

    pub fn holds_rotation(&self) -> bool {
        self.body.freedoms[2].held().is_some()
    }

    /// Whether it leaves the same unknowns on the same edges as `other` does.
    pub fn matches(&self, other: &Self) -> bool {
        let pattern = |edges: &Self| edges.body.freedoms.map(|freedom| freedom.held().is_some());
        let [x, y, rotation] = pattern(self);
        self.edges == other.edges
            && pattern(self) == pattern(other)
            && (self.about == other.about || rotation || !(x || y))
    }

    /// What its condition prescribes of the translation at `about`, with offsets from `centre`.
    pub fn constraints(&self, centre: Complex64) -> impl Iterator<Item = PointConstraint> {
        let axes = [Complex64::ONE, Complex64::I].into_iter();
        axes.zip(self.body.freedoms)
            .filter_map(move |(direction, freedom)| {
                Some(PointConstraint {
                    offset: self.about - centre,
                    direction,
                    value: freedom.held()?,
                })
            })
    }

    /// Whether some free motion of it changes the area of the body.
    pub fn can_squeeze(&self, region: &Region) -> bool {
        let curves = || self.edges.iter().map(|&edge| region.edges()[edge].curve());
        let least = SLACK * curves().map(|curve| curve.length()).sum::<f64>();
        self.free.iter().any(|motion| {
            let nodes = curves().flat_map(|curve| line_nodes(curve, [0.0, 1.0]));
            let flux =
                nodes.map(|node| along(node.normal, motion.at(node.at - self.about)) * node.weight);
            flux.sum::<f64>().abs() > least
        })
    }
}

/// What the supports beside rigid `edges` prescribe at the vertices between, and one such vertex.
fn neighbours(
    problem: &Problem,
    edges: &[usize],
    about: Complex64,
) -> Result<(Vec<Equation>, Option<Point>), Error> {
    let (region, mut equations, mut vertex) = (problem.region(), Vec::new(), None);
    let beside = |&edge: &usize| {
        [
            (region.previous(edge), End::Finish),
            (region.next(edge), End::Start),
        ]
    };
    for (other, end) in edges.iter().flat_map(beside) {
        let leaving = if end == End::Start {
            other
        } else {
            region.next(other)
        };
        if edges.binary_search(&other).is_ok() || is_mouth(region, leaving) {
            continue;
        }
        let (curve, condition) = (region.edges()[other].curve(), &problem.conditions()[other]);
        let (at, velocity) = (curve.vertex(end), complex(curve.velocity_from(end, 0.0)));
        if condition.rigid_body().is_some() {
            let reason = format!("two rigid conditions meet at {}", place(at));
            let help = "name both in one condition, so that they move together, or leave a free edge between them";
            return Err(Error::load("rigid", Some(other), reason, help));
        }
        let normal = point(velocity * Complex64::new(0.0, -length(velocity).recip()));
        let displacement = complex(condition.displacement_at(BoundaryPoint::new(at, normal)));
        for force in condition.held_directions(normal).into_iter().map(complex) {
            vertex = Some(at);
            equations.push(Equation {
                force,
                moment: ((complex(at) - about).conj() * force).im,
                value: along(force, displacement),
            });
        }
    }
    Ok((equations, vertex))
}

/// The motion that best meets the equations, among `start` plus combinations of `basis`, and the
/// combinations that they leave free.
fn solve(start: Rigid, basis: &[Rigid], equations: &[Equation]) -> (Rigid, Vec<Rigid>) {
    let shape = (equations.len().max(basis.len()), basis.len());
    let matrix = Array2::from_shape_fn(shape, |(row, column)| {
        (equations.get(row)).map_or(0.0, |equation| equation.work(basis[column]))
    });
    let is_posed = !(equations.is_empty() || basis.is_empty());
    let Some(parts) = is_posed.then(|| singular_vectors(matrix.view())).flatten() else {
        return (start, basis.to_vec());
    };
    let (mut best, mut free) = (start, Vec::new());
    for (index, &value) in parts.values.iter().enumerate() {
        let terms = basis.iter().zip(parts.right.column(index));
        let motion = terms.fold(Rigid::default(), |sum, (&motion, &share)| {
            sum + motion * share
        });
        if value > SLACK {
            let shares = equations.iter().zip(parts.left.column(index));
            let missed = shares.map(|(each, share)| (each.value - each.work(start)) * share);
            best = best + motion * (missed.sum::<f64>() / value);
        } else {
            free.push(motion);
        }
    }
    (best, free)
}
