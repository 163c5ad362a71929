//! What kind of vertex each one is, and its exponents.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use corner_spectra::{Sector, Support};
use elasto_kernels::Material;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{Arm, EdgeKind, End, Region, Vertex};

use crate::api::error::place;
use crate::graph::setup::layout::Layout;
use crate::graph::setup::spectrum::{Fan, Shape, Spectrum, TipForm, reading_bits};
use crate::graph::setup::tip_faces::Faces;
use crate::math::vector::{complex, length, point};
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::corner_exponents::support_at;
use crate::setup::rounding;
use crate::{BoundaryPoint, Error, Problem};

/// An exponent this near 1 is put down to the rounding of an angle. Its stress is a plateau.
pub(crate) const PLATEAU: f64 = 1e-3;

/// The same at a corner whose angle is known to be within rounding of a regular one.
const WIDE_PLATEAU: f64 = 0.025;

/// The loads on two faces are opposite if their sum is below this share of them.
pub(crate) const BALANCED: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A curve and its condition carry on through it, so it needs no zone.
    Smooth,
    /// Two edges of the boundary meet.
    Corner,
    /// A crack ends, in one material or along an interface.
    Tip,
    Junction,
}

#[derive(Clone, Debug)]
pub(crate) struct VertexKind {
    pub role: Role,
    pub spectrum: Arc<Spectrum>,
}

/// The unit vector along which an arm leaves its vertex.
pub(crate) fn direction(region: &Region, arm: &Arm) -> Complex64 {
    let curve = region.edge(arm.edge).curve();
    let offset = complex(curve.offset(arm.end, 1e-30));
    // Adding zero makes a negative zero positive, so that due west is at π.
    offset / length(offset) + Complex64::ZERO
}

/// What the vertices are classified by.
pub(crate) struct Surroundings<'a> {
    pub checked: &'a CheckedProblem,
    pub layouts: &'a [Layout],
    /// For each face.
    pub materials: &'a [Material],
}

impl Surroundings<'_> {
    pub fn classify(&self) -> Result<Vec<VertexKind>, Error> {
        let vertices = &self.checked.region.graph().vertices;
        let roles: Vec<Role> = vertices.iter().map(|vertex| self.role(vertex)).collect();
        let (mut numbers, mut distinct) = (HashMap::new(), Vec::new());
        let number = |(vertex, &role): (&Vertex, &Role)| {
            let shape = self.shape(vertex, role);
            *numbers.entry(format!("{shape:.13?}")).or_insert_with(|| {
                distinct.push((shape, vertex.at));
                distinct.len() - 1
            })
        };
        let numbers: Vec<usize> = vertices.iter().zip(&roles).map(number).collect();
        let spectra = distinct.into_par_iter().map(|(shape, at)| {
            let spectrum = Spectrum::new(&shape, reading_bits(&self.checked.options));
            spectrum.map(Arc::new).map_err(|error| Error::Breakdown {
                reason: format!("at the vertex {}, {error}", place(at)),
            })
        });
        let spectra: Vec<Arc<Spectrum>> = spectra.collect::<Result<_, Error>>()?;
        let kind = |(role, number): (Role, usize)| VertexKind {
            role,
            spectrum: spectra[number].clone(),
        };
        Ok(roles.into_iter().zip(numbers).map(kind).collect())
    }

    fn kind(&self, arm: &Arm) -> EdgeKind {
        self.layouts[arm.edge].kind
    }

    fn role(&self, vertex: &Vertex) -> Role {
        let arms = &vertex.arms[..];
        let count = |kind| arms.iter().filter(|arm| self.kind(arm) == kind).count();
        let mut materials = arms
            .iter()
            .filter_map(|arm| Some(self.materials[arm.face?]));
        let first = materials.next();
        let is_uniform = materials.all(|other| first.is_some_and(|own| own.is_as_stiff_as(&other)));
        let is_straight = arms.len() == 2 && (arms[0].angle - PI).abs() <= rounding::ANGLE;
        match (count(EdgeKind::Boundary), count(EdgeKind::Crack), arms) {
            (2, _, [leaving, _]) if self.checked.wedges[leaving.edge].is_some() => Role::Corner,
            (2, _, [_, _]) => Role::Smooth,
            (0, 1, _) if is_uniform || is_straight => Role::Tip,
            (0, 0 | 2, [first, second]) if self.carries_on(first, second) => Role::Smooth,
            _ => Role::Junction,
        }
    }

    /// Whether one crack or interface runs through a vertex with nothing changed.
    fn carries_on(&self, first: &Arm, second: &Arm) -> bool {
        let (arriving, leaving) = match first.end {
            End::Finish => (first, second),
            End::Start => (second, first),
        };
        let curve = |arm: &Arm| self.checked.region.edge(arm.edge).curve();
        arriving.end != leaving.end
            && curve(arriving).continues(curve(leaving))
            && self.checked.cases.iter().all(|data| {
                let condition = data.problem.condition(arriving.edge);
                condition == data.problem.condition(leaving.edge)
            })
    }

    fn fans(&self, vertex: &Vertex) -> Vec<Fan> {
        let (arms, region) = (&vertex.arms, &self.checked.region);
        let support = |index: usize| {
            let arm = &arms[index % arms.len()];
            let restraint = self.layouts[arm.edge].restraint;
            (self.kind(arm) != EdgeKind::Interface)
                .then(|| support_at(region, restraint, arm.edge, arm.end))
        };
        // The first arm is an interface only if they all are.
        let (mut fans, mut sectors, mut opened) = (Vec::new(), Vec::new(), support(0));
        for (index, arm) in arms.iter().enumerate() {
            if let Some(face) = arm.face {
                let material = self.materials[face];
                sectors.push(Sector::new(arm.angle, material.mu(), material.kappa()));
            }
            let closed = support(index + 1);
            if closed.is_some() || index + 1 == arms.len() {
                fans.push(Fan {
                    sectors: std::mem::take(&mut sectors),
                    supports: opened.zip(closed).map(<[Support; 2]>::from),
                });
                opened = closed;
            }
        }
        fans.retain(|fan| !fan.sectors.is_empty());
        fans
    }

    fn shape(&self, vertex: &Vertex, role: Role) -> Shape {
        let (arms, region) = (&vertex.arms[..], &self.checked.region);
        if role == Role::Smooth {
            return Shape::default();
        }
        let layout = |arm: &Arm| &self.layouts[arm.edge];
        let outside = |face: usize| {
            let angle = TAU
                - arms
                    .iter()
                    .filter(|arm| arm.face == Some(face))
                    .map(|arm| arm.angle)
                    .sum::<f64>();
            (angle > PI + rounding::ANGLE).then_some((angle, self.materials[face].kappa()))
        };
        let is_almost_regular =
            role == Role::Corner && self.checked.almost_regular(arms[0].edge).is_some();
        Shape {
            fans: self.fans(vertex),
            outsides: arms.iter().filter_map(|arm| outside(arm.face?)).collect(),
            is_self_similar: arms.iter().all(|arm| {
                region.edge(arm.edge).curve().is_straight() && !layout(arm).has_spring()
            }),
            has_dislocation: role != Role::Tip
                && arms.iter().any(|arm| layout(arm).is_within_face()),
            plateau: if is_almost_regular {
                WIDE_PLATEAU
            } else {
                PLATEAU
            },
            reported: match role {
                Role::Corner if arms.iter().all(|arm| layout(arm).restraint.is_free()) => 2,
                Role::Junction if arms.iter().any(|arm| self.kind(arm) == EdgeKind::Interface) => 1,
                _ => 0,
            },
            tip: (role == Role::Tip).then(|| TipForm {
                epsilon: Faces::at(&arms[0], layout(&arms[0]), self.materials).epsilon(),
                is_analytic: self.is_analytic(arms),
            }),
        }
    }

    /// Whether a crack with opposite loads on its faces ends alone, or on the curve of its interface.
    fn is_analytic(&self, arms: &[Arm]) -> bool {
        let region = &self.checked.region;
        let leaving = |arm: &Arm| match arm.end {
            End::Start => region.edge(arm.edge).curve().clone(),
            End::Finish => region.edge(arm.edge).curve().reversed(),
        };
        let is_alone = match arms {
            [_] => true,
            [crack, interface] => leaving(crack).reversed().continues(&leaving(interface)),
            _ => false,
        };
        let is_opposite = |t: f64| {
            let cases = self.checked.cases.iter();
            cases
                .map(|data| net_load(&data.problem, &arms[0], t))
                .all(|sum| length(sum) < BALANCED)
        };
        is_alone && [0.0, 0.01, 0.1].into_iter().all(is_opposite)
    }
}

/// The sum of the tractions on the two faces of a crack, along it and across it, as a share of their
/// sizes. It is taken at the parameter distance `t` along an arm.
pub(crate) fn net_load(problem: &Problem, arm: &Arm, t: f64) -> Complex64 {
    let (curve, condition) = (
        problem.region().edge(arm.edge).curve(),
        problem.condition(arm.edge),
    );
    let velocity = complex(curve.velocity_from(arm.end, t.max(1e-30)));
    let (at, tangent) = (
        curve.point(arm.end.parameter(t)),
        velocity / length(velocity),
    );
    let [left, right] = [-1.0, 1.0].map(|sign| {
        let normal = point(tangent * Complex64::new(0.0, sign));
        complex(condition.traction_at(BoundaryPoint::new(at, normal)))
    });
    (left + right) * tangent.conj() / (length(left) + length(right) + f64::MIN_POSITIVE)
}
