//! All that a solve knows before it has a mesh: checked data, corners and free motions.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

use elasto_kernels::{Kernels, Position};
use legendre_quad::Rule;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{End, Panel, Point, Region, Station};

use crate::api::condition::Restraint;
use crate::api::error::place;
use crate::math::rigid::{PointConstraint, Rigid, fit};
use crate::math::vector::{along, complex, length, point};
use crate::nystrom::element::Element;
use crate::nystrom::formulation::HoleConstraint;
use crate::nystrom::operator::Operator;
use crate::setup::corner_exponents::{Opening, Wedge};
use crate::setup::edge_splitting::EdgeSplitting;
use crate::setup::load_case::LoadCase;
use crate::{Corner, Error, Options, Problem, Support, Warning, WarningKind};

#[derive(Debug)]
pub(crate) struct CheckedProblem {
    pub region: Region,
    pub splitting: EdgeSplitting,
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
        options.check()?;
        let first = &problems[0];
        let (region, kappa) = (first.region().clone(), first.material().kappa());
        let restraints = |problem: &Problem| {
            problem
                .conditions()
                .iter()
                .map(|condition| condition.restraint())
                .collect::<Vec<_>>()
        };
        let shared = restraints(first);
        for (case, problem) in problems.iter().enumerate() {
            if !(problem.region().same_as(&region)
                && problem.material() == first.material()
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
        let [low, high] = region.bounds().map(complex);
        let mut checked = Self {
            options: options.settled(),
            cases: problems
                .iter()
                .map(|problem| LoadCase::new(problem, options.tolerance))
                .collect::<Result<_, _>>()?,
            kernels: Kernels::new(kappa),
            restraints: shared,
            splitting: EdgeSplitting::default(),
            wedges: Vec::new(),
            centre: Position::from(point(0.5 * (low + high))),
            free_motions: Vec::new(),
            hole_points: Vec::new(),
            region,
        };
        checked.check_formulation()?;
        checked.wedges = checked.find_wedges()?;
        checked.free_motions = checked.fit_supports(0).1;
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
        if kappa - 1.0 < 1e-14
            && !self.region.is_exterior()
            && (0..self.restraints.len()).all(|edge| self.holds_normal(edge))
        {
            return Err(Error::UndeterminedPressure);
        }
        Ok(())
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
        let opening = |edge| {
            self.is_corner(edge)
                .then(|| Opening::new(&self.region, &self.restraints, edge))
        };
        let openings: Vec<Option<Opening>> = (0..self.restraints.len()).map(opening).collect();
        let distinct: HashMap<_, _> = openings
            .iter()
            .flatten()
            .map(|opening| (opening.key(), *opening))
            .collect();
        let distinct: Vec<_> = distinct.into_iter().collect();
        let solved = distinct.par_iter().with_min_len(16).map(|&(key, opening)| {
            Ok((
                key,
                Arc::new(Wedge::new(
                    opening,
                    self.kernels.kappa(),
                    self.options.formulation,
                )?),
            ))
        });
        let solved: HashMap<_, _> = solved.collect::<Result<_, Error>>()?;
        Ok(openings
            .iter()
            .map(|opening| opening.map(|opening| solved[&opening.key()].clone()))
            .collect())
    }

    /// The rigid motions that the body could make without supports. At infinity it does not turn.
    pub fn motions(&self) -> Vec<Rigid> {
        Rigid::basis(0.5 * self.region.size())[..if self.region.is_exterior() { 2 } else { 3 }]
            .to_vec()
    }

    /// The rigid motion nearest to what the supports prescribe, and the motions that they leave free.
    pub fn fit_supports(&self, case: usize) -> (Rigid, Vec<Rigid>) {
        let held = (0..self.restraints.len()).filter(|&edge| !self.restraints[edge].is_free());
        let places = held.flat_map(|edge| {
            [0.0, 0.19, 0.43, 0.71, 1.0].map(|t| (edge, Station::new(End::Start, t)))
        });
        let constraints = places.flat_map(|(edge, station)| {
            self.cases[case].constraints(edge, station, self.centre.rounded())
        });
        fit(
            &self.motions(),
            &constraints.collect::<Vec<PointConstraint>>(),
        )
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
        Element::new(&self.region, panel, rule, self.restraints[panel.edge()])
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
                at: self.region.edges()[edge].curve().start(),
                angle: self.region.angle(edge),
                supports,
                singular: wedge.is_singular(),
                exponents: wedge.physical.iter().map(|z| z.value).collect(),
                k1: None,
                k2: None,
            }
        };
        corners.map(corner).collect()
    }

    /// What the user should know, whatever the mesh.
    pub fn warnings(&self) -> Vec<Warning> {
        let notes = self.region.notes().iter();
        let mut warnings: Vec<Warning> = notes
            .map(|note| Warning::new(WarningKind::Geometry, note))
            .collect();
        warnings.extend(self.splitting.warning(&self.region));
        if !self.free_motions.is_empty() {
            let message = format!(
                "rigid motion was removed: no support resists {}, so the displacement is made orthogonal to it along the boundary",
                self.describe_free_motions()
            );
            warnings.push(Warning::new(WarningKind::RigidMotion, message));
        }
        let is_shallow = |corner: &Corner| {
            let is_bent = (1e-9..0.3 * PI).contains(&(corner.angle - PI).abs());
            corner.supports == [Support::Roller; 2] && is_bent
        };
        if let Some(corner) = self.corners().into_iter().find(is_shallow) {
            let message = format!(
                "two rollers meet at {:.4}° at {}, which pins that point: a polygon of rollers does not act as a curved roller, so draw a curve if one is meant",
                corner.angle.to_degrees(),
                place(corner.at)
            );
            warnings.push(Warning::new(WarningKind::RollerCorner, message));
        }
        warnings
    }

    fn describe_free_motions(&self) -> String {
        match self.free_motions[..] {
            [
                Rigid {
                    translation,
                    rotation,
                },
            ] if (rotation * self.region.size()).abs() < 1e-6 => {
                let sign = along(translation, Complex64::new(1.0, 1e-3)).signum();
                format!(
                    "translation along {}",
                    place(point(translation * sign / length(translation)))
                )
            }
            [
                Rigid {
                    translation,
                    rotation,
                },
            ] => {
                let centre = self.centre.rounded() + Complex64::I * translation / rotation;
                let tidy = |value: f64| {
                    if value.abs() < 1e-12 * self.region.size() {
                        0.0
                    } else {
                        value
                    }
                };
                format!("rotation about {}", place(point(centre).map(tidy)))
            }
            _ if self.region.is_exterior() => "translation".into(),
            [_, _] => "two of the three rigid motions".into(),
            _ => "translation or rotation".into(),
        }
    }
}
