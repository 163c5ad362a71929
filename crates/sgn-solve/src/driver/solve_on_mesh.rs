//! One pass of the method on one mesh: condense, assemble, solve, estimate.

use std::sync::Arc;

use crate::condensation::CondensedMesh;
use crate::condensation::condensed_load::CondensedLoad;
use crate::discretization::Discretization;
use crate::discretization::nodal_data::NodalData;
use crate::driver::iterative_refinement::refine_iteratively;
use crate::estimate::Estimate;
use crate::field::densities::Densities;
use crate::linear::{Solver, check_size};
use crate::postprocess::rigid_removal::remove_rigid_motion;
use crate::setup::checked_problem::CheckedProblem;
use crate::system::System;
use crate::system::constraints::Constraints;
use crate::system::particular_field::ParticularField;
use crate::system::rigid_unknowns::rigid_unknowns;
use crate::{Error, Stage};

/// One load case, solved on one mesh.
pub(crate) struct SolvedCase {
    pub densities: Densities,
    pub estimate: Estimate,
}

/// Solves every load case. Corners that `earlier` has condensed are not condensed again.
pub(crate) fn solve_on(
    checked: &Arc<CheckedProblem>,
    discretization: Discretization,
    earlier: Option<&CondensedMesh>,
) -> Result<Vec<SolvedCase>, Error> {
    check_size(checked, &discretization)?;
    let cases = checked
        .cases
        .iter()
        .map(|case| NodalData::new(checked, &discretization, case));
    let cases: Vec<NodalData> = cases.collect::<Result<_, _>>()?;

    checked.options.report(Stage::Condense);
    let mesh = Arc::new(CondensedMesh::new(checked, discretization, &cases, earlier));

    checked.options.report(Stage::Assemble);
    let known: Vec<Vec<f64>> = cases.iter().map(|data| data.known.clone()).collect();
    let known: Vec<&[f64]> = known.iter().map(Vec::as_slice).collect();
    let system = System {
        operator: checked.operator(),
        discretization: &mesh.discretization,
        condensed_corners: &mesh.condensed_corners,
        constraints: &Constraints::new(
            checked,
            &mesh.discretization,
            &known,
            rigid_unknowns(&mesh)?,
        ),
        known: &known,
    };
    // A small factorisation leaves the other threads idle.
    let mut loads = Vec::new();
    let (mut solver, images) = rayon::in_place_scope(|scope| {
        scope.spawn(|_| {
            loads.extend(
                cases
                    .iter()
                    .enumerate()
                    .map(|(case, data)| mesh.condense_loads(Some(case), data)),
            )
        });
        Solver::new(&system, checked)
    })?;

    let mut solved = Vec::with_capacity(cases.len());
    for (case, ((data, loads), image)) in cases.into_iter().zip(loads).zip(images).enumerate() {
        checked.options.report(Stage::Solve);
        let (mut densities, multipliers, residual) =
            solve_case(&mesh, &mut solver, case, data, loads, &image)?;
        let largest = (!checked.options.formulation.has_double_layer())
            .then(|| remove_rigid_motion(&mut densities));

        checked.options.report(Stage::Estimate);
        let mut estimate = Estimate::new(&densities, largest, residual, &mut solver);
        // The accurate residual is costly, and is wasted on a first mesh that must be refined anyway.
        let can_wait = earlier.is_none() && estimate.lacks_only_resolution(&checked.options);
        if solver.can_refine() && estimate.suffers_from_rounding(&checked.options) && !can_wait {
            let left = refine_iteratively(&mut densities, &multipliers, &mut solver)?;
            estimate = Estimate::new(&densities, largest, left / estimate.largest, &mut solver);
            estimate.first_residual = residual;
        }
        solved.push(SolvedCase {
            densities,
            estimate,
        });
    }
    Ok(solved)
}

/// The densities of one load case, whose `B f` is `image`, with the constraints' multipliers and the
/// residual that was reached.
fn solve_case(
    mesh: &Arc<CondensedMesh>,
    solver: &mut Solver,
    case: usize,
    data: NodalData,
    loads: Vec<CondensedLoad>,
    image: &[f64],
) -> Result<(Densities, Vec<f64>, f64), Error> {
    let system = solver.system();
    let mut particular = ParticularField::new(&mesh.checked.cases[case]);
    let rows = particular.rows(&mesh.checked, system.elements());
    let mut values = system.right_hand_side(case, rows, image, &loads);
    let residual = solver.solve(&mut values);
    if !values.iter().all(|value| value.is_finite()) {
        return Err(Error::Breakdown {
            reason: "the solution of the linear system is not finite".into(),
        });
    }
    let multipliers = values.split_off(mesh.discretization.unknowns());
    for (constraint, &value) in system.constraints.list.iter().zip(&multipliers) {
        particular.add(&constraint.field, value);
    }
    let mut densities = Densities::new(mesh.clone(), case, data, loads, values, particular);
    densities.move_rigid_edges(&multipliers)?;
    Ok((densities, multipliers, residual))
}
