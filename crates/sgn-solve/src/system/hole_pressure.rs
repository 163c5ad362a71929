//! What keeps the direct equation regular on the holes of a nearly incompressible body.
//!
//! The equation says that the field has no displacement inside a hole. As `κ − 1` vanishes, a pressure
//! there moves nothing, and one rank is lost. So the rows of each hole get one more term: their normal,
//! times the mean stress at a point inside, times the radius there. The true field has no such stress,
//! and a compressible material has a term of this size and sign by itself.

use std::ops::Range;

use elasto_kernels::Position;
use num_complex::Complex64;
use sgn_fmm::{Plan, Point};

use crate::discretization::Discretization;
use crate::math::blas::add_multiple;
use crate::math::vector::{along, length};
use crate::nystrom::fmm_kernel::{Kernel, Source, exactly, strengths};
use crate::nystrom::formulation::{HoleConstraint, KNOWN, UNKNOWN};
use crate::setup::checked_problem::CheckedProblem;
use crate::system::constraints::{loop_panels, radius};
use crate::system::particular_field::ParticularField;

/// From this many holes on, one multipole sum costs less than a plain sum for each.
const MANY_HOLES: usize = 16;

/// The term of one hole.
pub(crate) struct HolePressure {
    pub inside: Point,
    pub rows: Range<usize>,
    /// For each of those, the part along it of the normal out of the hole, times the radius.
    pub normals: Vec<f64>,
}

impl HolePressure {
    fn new(
        checked: &CheckedProblem,
        discretization: &Discretization,
        hole: usize,
        inside: Position,
    ) -> Self {
        let panels = loop_panels(checked, discretization, hole);
        let (radius, mut normals) = (
            radius(&discretization.elements[panels.clone()], inside),
            Vec::new(),
        );
        for element in &discretization.elements[panels.clone()] {
            for (node, velocity) in element.patch.velocities().iter().enumerate() {
                let normal = Complex64::I * velocity * (radius / length(*velocity));
                normals
                    .extend([0, 1].map(|component| along(element.axis(node, component), normal)));
            }
        }
        Self {
            inside: exactly(inside),
            rows: discretization.dofs.on_panels(panels),
            normals,
        }
    }

    /// The mean stress that a source makes at the point inside.
    pub fn mean_stress(&self, (at, source): &Source) -> f64 {
        let ([a, b, _], inverse) = (source.strengths(), -(*at - self.inside.rounded()).inv());
        ((a - b * inverse) * inverse).re
    }
}

/// The terms of all the holes that need one.
#[derive(Default)]
pub(crate) struct HolePressures {
    /// In the order of their rows.
    pub holes: Vec<HolePressure>,
    /// The source of each unknown.
    pub columns: Vec<Source>,
    /// From the nodes to the points inside.
    plan: Option<Plan>,
    /// For each load case, the mean stress in each hole that the unknowns must make.
    wanted: Vec<Vec<f64>>,
}

impl HolePressures {
    /// `known` has the data of each load case, and then of each unit motion of rigid edges.
    pub fn new(
        checked: &CheckedProblem,
        discretization: &Discretization,
        known: &[&[f64]],
    ) -> Self {
        if checked.hole_constraint() != Some(HoleConstraint::NoPressure)
            || checked.hole_points.is_empty()
        {
            return Self::default();
        }
        let (operator, points) = (checked.operator(), &checked.hole_points);
        let [columns, known_columns] = [UNKNOWN, KNOWN]
            .map(|part| Kernel::of(&operator).columns(&operator, &discretization.elements, part));
        let holes = points
            .iter()
            .map(|&(hole, inside)| HolePressure::new(checked, discretization, hole, inside.into()));
        let holes: Vec<_> = holes.collect();
        let plan = (holes.len() >= MANY_HOLES).then(|| {
            let nodes: Vec<Point> = columns.iter().step_by(2).map(|column| column.0).collect();
            let insides: Vec<Point> = holes.iter().map(|hole| hole.inside).collect();
            // It refuses only points too remote for its series, which the plain sums then take.
            Plan::new(&nodes, &insides, operator.accuracy).ok()
        });
        let mut pressures = Self {
            holes,
            columns,
            plan: plan.flatten(),
            wanted: Vec::new(),
        };
        for (case, known) in known.iter().enumerate() {
            let mut wanted = pressures.mean_stresses(&known_columns, known);
            wanted.iter_mut().for_each(|stress| *stress = -*stress);
            if let Some(field) = checked.cases.get(case).map(ParticularField::new) {
                for (stress, &(_, inside)) in wanted.iter_mut().zip(points) {
                    *stress += field.at(checked, inside.into()).mean;
                }
            }
            pressures.wanted.push(wanted);
        }
        pressures
    }

    /// The number of the hole that a row lies on.
    pub fn hole_of(&self, row: usize) -> Option<usize> {
        let number = self.holes.partition_point(|hole| hole.rows.end <= row);
        self.holes
            .get(number)?
            .rows
            .contains(&row)
            .then_some(number)
    }

    /// Adds `factor` times the terms of the unknowns `x` to `sums`.
    pub fn add_image(&self, sums: &mut [f64], factor: f64, x: &[f64]) {
        self.add_normals(sums, factor, &self.mean_stresses(&self.columns, x));
    }

    /// Adds `factor` times the terms' share of the right-hand side of a load case to `sums`.
    pub fn add_right(&self, sums: &mut [f64], factor: f64, case: usize) {
        if let Some(wanted) = self.wanted.get(case) {
            self.add_normals(sums, factor, wanted);
        }
    }

    fn add_normals(&self, sums: &mut [f64], factor: f64, stresses: &[f64]) {
        for (hole, stress) in self.holes.iter().zip(stresses) {
            add_multiple(&mut sums[hole.rows.clone()], factor * stress, &hole.normals);
        }
    }

    fn mean_stresses(&self, columns: &[Source], values: &[f64]) -> Vec<f64> {
        let strengths = strengths(columns, &values[..columns.len()]);
        if let Some(Ok(sums)) = self
            .plan
            .as_ref()
            .map(|plan| plan.potential_derivative(&strengths))
        {
            return sums.iter().map(|sum| sum.re).collect();
        }
        let sources = || {
            columns
                .iter()
                .step_by(2)
                .zip(&strengths)
                .map(|(column, &strength)| (column.0, strength))
        };
        let sum = |hole: &HolePressure| sources().map(|source| hole.mean_stress(&source)).sum();
        self.holes.iter().map(sum).collect()
    }
}
