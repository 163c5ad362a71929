//! What kind of vertex each one is, and its exponents.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::sync::{Arc, OnceLock};

use corner_spectra::{Exponent, Sector, Support, junction_exponents};
use elasto_kernels::Material;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{Arm, EdgeKind, Region, Vertex};

use crate::Error;
use crate::api::error::place;
use crate::graph::layout::Layout;
use crate::math::vector::{complex, length};
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::corner_exponents::support_at;
use crate::setup::rounding;

/// An exponent this near 1 is put down to the rounding of an angle. Its stress is a plateau.
pub(crate) const PLATEAU: f64 = 1e-3;

/// The exponents up to this are taken out of a limit at the vertex.
pub(crate) const HIGHEST_EXPONENT: f64 = 3.9;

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

/// Sectors that are bonded to each other, and how their outer edges are held unless they close.
#[derive(Clone, Debug)]
struct Fan {
    sectors: Vec<Sector>,
    supports: Option<[Support; 2]>,
}

/// The exponents of all the fans at a vertex. Equal vertices share one.
#[derive(Debug)]
pub(crate) struct Spectrum {
    fans: Vec<Fan>,
    /// Those whose stress is unbounded.
    pub singular: Vec<Exponent>,
    all: OnceLock<Option<Vec<Exponent>>>,
}

impl Spectrum {
    fn up_to(fans: &[Fan], most: f64) -> Result<Vec<Exponent>, corner_spectra::Error> {
        let mut all = Vec::new();
        for fan in fans {
            let found = junction_exponents(&fan.sectors, fan.supports, most)?;
            all.extend(found.into_iter().filter(|z| !z.rigid && z.value.re > 1e-9));
        }
        all.sort_by(|a, b| a.value.re.total_cmp(&b.value.re));
        Ok(all)
    }

    /// Those up to [`HIGHEST_EXPONENT`], unless their count could not be confirmed.
    pub fn all(&self) -> Option<&[Exponent]> {
        let find = || Self::up_to(&self.fans, HIGHEST_EXPONENT).ok();
        self.all.get_or_init(find).as_deref()
    }

    /// The power, at most 1, with which the displacement varies near the vertex.
    pub fn power(&self) -> f64 {
        self.singular.first().map_or(1.0, |z| z.value.re)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct VertexKind {
    pub role: Role,
    pub spectrum: Arc<Spectrum>,
    /// The bits that each level of its zone gains.
    pub rate: f64,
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
            let fans = if role == Role::Smooth {
                Vec::new()
            } else {
                self.fans(vertex)
            };
            *numbers.entry(format!("{fans:.13?}")).or_insert_with(|| {
                distinct.push((fans, vertex.at));
                distinct.len() - 1
            })
        };
        let numbers: Vec<usize> = vertices.iter().zip(&roles).map(number).collect();
        let spectra = distinct.into_par_iter().with_min_len(4).map(|(fans, at)| {
            let singular = Spectrum::up_to(&fans, 1.0 - PLATEAU).map_err(|error| {
                let reason = format!("at the vertex {}, {error}", place(at));
                Error::Breakdown { reason }
            })?;
            Ok(Arc::new(Spectrum {
                fans,
                singular,
                all: OnceLock::new(),
            }))
        });
        let spectra: Vec<Arc<Spectrum>> = spectra.collect::<Result<_, Error>>()?;
        let kind = |(index, vertex): (usize, &Vertex)| VertexKind {
            role: roles[index],
            rate: self.rate(vertex, spectra[numbers[index]].power()),
            spectrum: spectra[numbers[index]].clone(),
        };
        Ok(vertices.iter().enumerate().map(kind).collect())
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
            sgn_mesh::End::Finish => (first, second),
            sgn_mesh::End::Start => (second, first),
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

    /// What the last level misses is of the size of the leading mode there, and dies away outwards as
    /// the slowest mode of the equations, which also has those of the wedge outside each sector.
    fn rate(&self, vertex: &Vertex, power: f64) -> f64 {
        let arms = &vertex.arms;
        let has_opening = |arm: &Arm| self.layouts[arm.edge].is_within_face();
        if arms.len() > 1 && arms.iter().any(has_opening) {
            // A dislocation at the vertex does not die away at all.
            return power;
        }
        let sectors = arms.iter().filter(|arm| arm.face.is_some());
        let narrowest = sectors.map(|arm| arm.angle).fold(PI, f64::min);
        power + power.min(0.8 * PI / (TAU - narrowest)).max(power.min(0.5))
    }
}
