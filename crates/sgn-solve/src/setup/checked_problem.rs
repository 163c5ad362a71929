//! All that a solve knows before it has a mesh: checked data, corners and free motions.

use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use elasto_kernels::{Kernels, Position};
use legendre_quad::Rule;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{EdgeKind, End, Panel, Place, Point, Region, Station};

use crate::api::condition::Restraint;
use crate::math::rigid::Rigid;
use crate::math::vector::{complex, length, point};
use crate::nystrom::element::Element;
use crate::nystrom::formulation::HoleConstraint;
use crate::nystrom::operator::Operator;
use crate::setup::corner_exponents::{Opening, Wedge};
use crate::setup::edge_splitting::EdgeSplitting;
use crate::setup::load_case::LoadCase;
use crate::setup::roller_alignment::Alignment;
use crate::setup::rounding;
use crate::{Corner, Error, Options, Problem, Support};

/// A `κ` this near 1 is that of an incompressible material, but for rounding.
const INCOMPRESSIBLE: f64 = 1e-14;

#[derive(Debug)]
pub(crate) struct CheckedProblem {
    pub region: Region,
    pub splitting: EdgeSplitting,
    /// How its rollers were moved from those of the caller's region, if they were.
    pub alignment: Option<Alignment>,
    /// The largest angle, or share of the data, that was put down to the rounding of the input.
    pub rounding: f64,
    pub options: Options,
    pub cases: Vec<LoadCase>,
    pub kernels: Kernels,
    /// For each edge.
    pub restraints: Vec<Restraint>,
    /// For each edge that starts at a corner.
    pub wedges: Vec<Option<Arc<Wedge>>>,
    /// The centre of every rigid motion of the whole body.
    pub centre: Position,
    /// The rigid motions that no support resists.
    pub free_motions: Vec<Rigid>,
    /// A point in each hole, where the equations need one.
    pub hole_points: Vec<(usize, Point)>,
}

impl CheckedProblem {
    /// The first problem must exist.
    pub fn new(problems: &[Problem], options: &Options) -> Result<Self, Error> {
        let first = &problems[0];
        let (region, kappa) = (first.region().clone(), first.material().kappa());
        let shared = shared_restraints(problems)?;
        let [low, high] = region.bounds().map(complex);
        let mut checked = Self {
            options: options.settled(),
            cases: problems
                .iter()
                .map(|problem| LoadCase::new(problem, options))
                .collect::<Result<_, _>>()?,
            kernels: Kernels::new(kappa),
            restraints: shared,
            splitting: EdgeSplitting::default(),
            alignment: None,
            rounding: 0.0,
            wedges: Vec::new(),
            centre: Position::from(point(0.5 * (low + high))),
            free_motions: Vec::new(),
            hole_points: Vec::new(),
            region,
        };
        checked.check_springs_and_bodies()?;
        checked.check_formulation()?;
        checked.wedges = checked.find_wedges()?;
        checked.rounding = checked.find_rounding();
        checked.free_motions = checked.fit_supports(&checked.cases[0]).1;
        if checked.hole_constraint().is_some() {
            checked.hole_points = checked
                .holes()
                .map(|hole| (hole, checked.region.point_in_hole(hole)))
                .collect();
        }
        Ok(checked)
    }

    fn holes(&self) -> std::ops::Range<usize> {
        usize::from(!self.region.is_exterior())..self.region.loops().len()
    }

    /// What the equation needs on each hole.
    pub fn hole_constraint(&self) -> Option<HoleConstraint> {
        self.options
            .formulation
            .hole_constraint(self.kernels.kappa())
    }

    fn check_formulation(&self) -> Result<(), Error> {
        let (formulation, kappa) = (self.options.formulation, self.kernels.kappa());
        let refuse = |reason: String| {
            Err(Error::Formulation {
                formulation,
                reason,
            })
        };
        if let Some((held, name)) = formulation.required_restraint()
            && let Some(edge) = self
                .restraints
                .iter()
                .position(|restraint| restraint.held != held)
        {
            return refuse(format!(
                "it needs the whole {name} on every edge, and {} lacks it",
                self.region.describe(edge)
            ));
        }
        if !formulation.allows_holes(kappa) && !self.holes().is_empty() {
            return refuse(
                "it cannot change the area of a hole in an incompressible material".into(),
            );
        }
        let materials = self.cases[0].problem.materials()?;
        let is_stiff_in_bulk =
            |face: &sgn_mesh::Face| materials[face.material].kappa() - 1.0 < INCOMPRESSIBLE;
        let mut inner = self.restraints.len()..self.region.edge_count();
        let keeps_its_area = if self.region.is_plain() {
            self.is_incompressible()
        } else {
            self.region.graph().faces.iter().all(is_stiff_in_bulk)
                && inner.all(|edge| self.region.edge_kind(edge) != EdgeKind::Crack)
        };
        if keeps_its_area
            && !self.region.is_exterior()
            && (0..self.restraints.len()).all(|edge| self.holds_normal(edge))
            && !self.cases[0]
                .rigid
                .iter()
                .any(|body| body.can_squeeze(&self.region))
        {
            return Err(Error::UndeterminedPressure);
        }
        Ok(())
    }

    pub fn is_incompressible(&self) -> bool {
        self.kernels.kappa() - 1.0 < INCOMPRESSIBLE
    }

    fn holds_normal(&self, edge: usize) -> bool {
        let supports = [0.0, 0.37, 1.0].map(|t| self.support(edge, Station::new(End::Start, t)));
        supports
            .iter()
            .all(|support| matches!(support, Support::Roller | Support::Clamped))
    }

    fn support(&self, edge: usize, station: Station) -> Support {
        let velocity = complex(
            self.region.edges()[edge]
                .curve()
                .velocity_from(station.end(), station.distance()),
        );
        let normal = velocity * Complex64::new(0.0, -length(velocity).recip());
        self.cases[0].problem.conditions()[edge].support(point(normal))
    }

    fn is_corner(&self, edge: usize) -> bool {
        let (edges, previous) = (self.region.edges(), self.region.previous(edge));
        let changes = |data: &LoadCase| {
            data.problem.conditions()[previous] != data.problem.conditions()[edge]
                || data.breaks_at(edge)
        };
        self.options.plain_across_corners
            || !edges[previous].curve().continues(edges[edge].curve())
            || self.cases.iter().any(changes)
    }

    fn find_wedges(&self) -> Result<Vec<Option<Arc<Wedge>>>, Error> {
        let materials = self.cases[0].problem.materials()?;
        let material = |edge: usize| match materials.len() {
            1 => 0,
            _ => self.region.graph().faces[self.region.graph().links[edge].left].material,
        };
        let opening = |edge| {
            let opening = || Opening::new(&self.region, &self.restraints, edge);
            let opening = self.is_corner(edge).then(opening)?;
            Some(((opening.key(), material(edge)), opening))
        };
        let openings: Vec<Option<_>> = (0..self.restraints.len()).map(opening).collect();
        let distinct: HashMap<_, _> = openings.iter().flatten().copied().collect();
        let distinct: Vec<_> = distinct.into_iter().collect();
        let solved = distinct.par_iter().with_min_len(16).map(|&(key, opening)| {
            Ok((
                key,
                Arc::new(Wedge::new(
                    opening,
                    materials[key.1].kappa(),
                    self.options.formulation,
                )?),
            ))
        });
        let solved: HashMap<_, _> = solved.collect::<Result<_, Error>>()?;
        Ok(openings
            .iter()
            .map(|opening| opening.map(|(key, _)| solved[&key].clone()))
            .collect())
    }

    /// The angle by which the corner at the start of `edge` misses one whose stress is regular, if
    /// rounding accounts for it. Its stress then has a plateau, and is taken to be that.
    pub fn almost_regular(&self, edge: usize) -> Option<f64> {
        let (_, miss) = self.wedges[edge].as_ref()?.near_regular?;
        (miss <= rounding::ANGLE || miss <= rounding::angle_at(&self.region, edge)).then_some(miss)
    }

    /// Whether the start of `edge` is a corner whose exponents make the stress unbounded.
    pub fn is_singular(&self, edge: usize) -> bool {
        self.wedges[edge]
            .as_ref()
            .is_some_and(|wedge| wedge.has_singular_exponent())
            && self.almost_regular(edge).is_none()
    }

    /// What the angles and the data show of the input's rounding.
    fn find_rounding(&self) -> f64 {
        let misses = (0..self.wedges.len()).filter_map(|edge| {
            let quarters = self.region.angle(edge) / FRAC_PI_2;
            let off_square = (quarters - quarters.round()).abs() * FRAC_PI_2;
            self.almost_regular(edge)
                .or((off_square <= rounding::ANGLE).then_some(off_square))
        });
        let jumps = self
            .cases
            .iter()
            .filter_map(|case| Some(case.closed_jump?.0));
        misses
            .chain(jumps)
            .filter(|&miss| miss > rounding::EXACT)
            .fold(0.0, f64::max)
    }

    /// Where a point of the caller's region lies in this one.
    pub fn locate(&self, at: Point) -> Place {
        match &self.alignment {
            Some(alignment) => {
                alignment.locate(&self.region, |edge| self.splitting.first_part(edge), at)
            }
            None => self.region.locate(at),
        }
    }

    /// The start of `edge`, as the caller gave it.
    pub fn given_vertex(&self, edge: usize) -> Point {
        let (region, edge) = match (&self.alignment, self.splitting.given_start(edge)) {
            (Some(alignment), Some(given)) => (&alignment.given, given),
            _ => (&self.region, edge),
        };
        region.edges()[edge].curve().start()
    }

    /// The rigid motions that the body could make without supports. At infinity it does not turn.
    pub fn motions(&self) -> Vec<Rigid> {
        Rigid::basis(0.5 * self.region.size())[..if self.region.is_exterior() { 2 } else { 3 }]
            .to_vec()
    }

    pub fn operator(&self) -> Operator {
        Operator {
            formulation: self.options.formulation,
            kernels: self.kernels,
            length: 2.0 * self.region.size(),
            // Slender bodies magnify its error, and more accuracy costs little.
            accuracy: 1e-16,
            plain_across_corners: self.options.plain_across_corners,
        }
    }

    pub fn element(&self, rule: &'static Rule, panel: Panel) -> Element {
        Element {
            spring: self.cases[0].spring(panel.edge()),
            ..Element::new(&self.region, panel, rule, self.restraints[panel.edge()])
        }
    }

    /// # Panics
    /// Unless `edge` starts at a corner.
    pub fn wedge(&self, edge: usize) -> &Wedge {
        self.wedges[edge]
            .as_ref()
            .expect("every zone is at a corner")
    }

    /// The corners, without their notch factors.
    pub fn corners(&self) -> Vec<Corner> {
        let corners = self
            .wedges
            .iter()
            .enumerate()
            .filter_map(|(edge, wedge)| Some((edge, wedge.as_ref()?)));
        let corner = |(edge, wedge): (usize, &Arc<Wedge>)| {
            let sides = [
                (self.region.previous(edge), End::Finish),
                (edge, End::Start),
            ];
            let mut supports = sides.map(|(edge, end)| self.support(edge, Station::new(end, 0.0)));
            supports.sort_unstable();
            Corner {
                edge,
                at: self.given_vertex(edge),
                angle: self.region.angle(edge),
                supports,
                singular: self.is_singular(edge),
                exponents: wedge.physical.iter().map(|z| z.value).collect(),
                k1: None,
                k2: None,
            }
        };
        corners.map(corner).collect()
    }
}

/// How each edge is held, if the load cases agree on that, on the region and on the material.
pub(crate) fn shared_restraints(problems: &[Problem]) -> Result<Vec<Restraint>, Error> {
    let (first, region) = (&problems[0], problems[0].region());
    let restraints = |problem: &Problem| {
        problem
            .conditions()
            .iter()
            .map(|condition| condition.restraint())
            .collect::<Vec<_>>()
    };
    let shared = restraints(first);
    for (case, problem) in problems.iter().enumerate() {
        if !(problem.region().same_as(region)
            && problem.material().is_as_stiff_as(&first.material())
            && restraints(problem) == shared)
        {
            return Err(Error::DifferentCases { case });
        }
        if problem.far_field().is_some_and(|stress| {
            !region.is_exterior() || !stress.iter().all(|part| part.is_finite())
        }) {
            return Err(Error::FarField);
        }
    }
    Ok(shared)
}
