//! What the supports do together: prescribed displacements, springs and rigid bodies.

use num_complex::Complex64;
use sgn_mesh::{End, Station};

use crate::api::condition::Restraint;
use crate::api::error::place;
use crate::math::rigid::{PointConstraint, Rigid, fit};
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::load_case::LoadCase;
use crate::{Condition, Error, Warning, WarningKind};

/// The places on each edge at which its support is sampled. No symmetry of a curve maps them on to
/// one another.
const PLACES: [f64; 5] = [0.0, 0.19, 0.43, 0.71, 1.0];

/// The directions in which a condition resists the motion of the whole body. A bed that is stiff one
/// way only is as sensitive to a rounded angle as a roller is.
pub(super) fn resisted(condition: &Condition) -> Restraint {
    if let Some(body) = condition.rigid_body() {
        let held = [0, 1].map(|axis| body.freedoms[axis].held().is_some());
        return Restraint {
            is_cartesian: held[0] != held[1],
            held,
        };
    }
    condition
        .stiffness()
        .map_or(condition.restraint(), |stiffness| Restraint {
            is_cartesian: false,
            held: stiffness.map(|part| part > 0.0),
        })
}

impl CheckedProblem {
    /// Checks that the load cases share their springs and rigid bodies, and that the formulation
    /// takes those and the body loads.
    pub(super) fn check_springs_and_bodies(&self) -> Result<(), Error> {
        let (first, edges) = (&self.cases[0], 0..self.restraints.len());
        let is_admissible = |edge: &usize| {
            (first.spring(*edge).iter()).all(|&part| (0.0..f64::INFINITY).contains(&part))
        };
        if let Some(edge) = edges.clone().find(|edge| !is_admissible(edge)) {
            let reason = format!(
                "the spring on {} is negative or not finite",
                self.region.describe(edge)
            );
            return Err(Error::load(
                "spring",
                Some(edge),
                reason,
                "give stiffnesses of 0 or more",
            ));
        }
        for (case, data) in self.cases.iter().enumerate() {
            if edges
                .clone()
                .any(|edge| data.spring(edge) != first.spring(edge))
                || data.rigid.len() != first.rigid.len()
                || !data
                    .rigid
                    .iter()
                    .zip(&first.rigid)
                    .all(|(own, other)| own.matches(other))
            {
                return Err(Error::DifferentCases { case });
            }
        }
        let formulation = self.options.formulation;
        let is_plain = first.rigid.is_empty()
            && edges.clone().all(|edge| first.spring(edge) == [0.0; 2])
            && self.cases.iter().all(|data| data.body.is_none());
        if !(is_plain || formulation.has_physical_densities()) {
            let reason = "it takes no springs, rigid edges or body loads".into();
            return Err(Error::Formulation {
                formulation,
                reason,
            });
        }
        Ok(())
    }

    /// The rigid motion nearest to what the supports prescribe, and the motions that they leave free.
    pub fn fit_supports(&self, data: &LoadCase) -> (Rigid, Vec<Rigid>) {
        self.fit_supports_on(data, &self.motions(), |_| true)
    }

    /// The same among `motions`, of which the first two are translations, for the edges of one part.
    pub fn fit_supports_on(
        &self,
        data: &LoadCase,
        motions: &[Rigid],
        is_own: impl Fn(usize) -> bool,
    ) -> (Rigid, Vec<Rigid>) {
        let centre = self.centre.rounded();
        let bodies = || data.rigid.iter().filter(|body| is_own(body.edges[0]));
        let mut constraints = Vec::from_iter(bodies().flat_map(|body| body.constraints(centre)));
        for edge in
            (0..self.restraints.len()).filter(|&edge| is_own(edge) && data.rigid_on(edge).is_none())
        {
            let spring = data.spring(edge);
            if self.restraints[edge].is_free() && spring == [0.0; 2] {
                continue;
            }
            for station in PLACES.map(|t| Station::new(End::Start, t)) {
                constraints.extend(data.constraints(edge, station, centre));
                let at = data.place(edge, station);
                let axes =
                    [Complex64::ONE, Complex64::I].map(|turn| turn * Complex64::new(at.nx, at.ny));
                let sprung = axes.into_iter().zip(spring).filter(|pair| pair.1 > 0.0);
                constraints.extend(sprung.map(|(direction, _)| PointConstraint {
                    offset: Complex64::new(at.x, at.y) - centre,
                    direction,
                    value: 0.0,
                }));
            }
        }
        let can_turn = !bodies().any(|body| body.holds_rotation());
        fit(if can_turn { motions } else { &motions[..2] }, &constraints)
    }

    /// A note if a support takes a freedom from the rigid edges beside it.
    pub(super) fn held_at_vertex(&self) -> Option<Warning> {
        let at = self.cases[0].rigid.iter().find_map(|body| body.held_at)?;
        let message = format!(
            "rigid edges meet another support at {}, which holds them in a motion that their own condition leaves free; that force counts in their reaction",
            place(at)
        );
        Some(Warning::new(WarningKind::HeldAtVertex, message))
    }
}
