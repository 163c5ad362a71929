//! One solve on one mesh, for every load case.

use std::sync::Arc;

use rayon::prelude::*;

use crate::condensation::CondensedMesh;
use crate::condensation::condense;
use crate::condensation::condensed_load::CondensedLoad;
use crate::discretization::Discretization;
use crate::discretization::dofs::zone_indices;
use crate::discretization::nodal_data::NodalData;
use crate::estimate::Estimate;
use crate::field::densities::Densities;
use crate::linear::{Solver, check_size};
use crate::math::blas::add_multiple;
use crate::postprocess::totals::remove_rigid_motion;
use crate::setup::checked_problem::CheckedProblem;
use crate::system::System;
use crate::system::constraints::Constraints;
use crate::system::particular_field::ParticularField;
use crate::{Error, Formulation, Stage};

/// The most residuals that one estimate solves for.
const MOST_PROBES: usize = 5;

/// Corners that `earlier` has condensed already are not condensed again.
pub(crate) fn solve_on(
    checked: &Arc<CheckedProblem>,
    discretization: Discretization,
    earlier: Option<&CondensedMesh>,
) -> Result<Vec<(Densities, Estimate)>, Error> {
    let options = &checked.options;
    check_size(checked, &discretization)?;
    let nodal_data: Vec<NodalData> = checked
        .cases
        .iter()
        .map(|data| NodalData::new(checked, &discretization, data))
        .collect::<Result<_, _>>()?;
    options.report(Stage::Condense);
    let condensed_corners = condense(checked, &discretization, earlier);
    let condensed_mesh = Arc::new(CondensedMesh {
        checked: checked.clone(),
        discretization,
        condensed_corners,
    });
    let (discretization, condensed_corners) = (
        &condensed_mesh.discretization,
        &condensed_mesh.condensed_corners[..],
    );
    let known: Vec<Vec<f64>> = nodal_data
        .iter()
        .map(|nodal_data| nodal_data.known.clone())
        .collect();
    let known: Vec<&[f64]> = known.iter().map(Vec::as_slice).collect();
    let constraints = Constraints::new(checked, discretization, &known);
    let system = System {
        operator: checked.operator(),
        discretization,
        condensed_corners,
        constraints: &constraints,
        known: &known,
    };
    let condense_loads = |nodal_data: &NodalData| -> Vec<CondensedLoad> {
        let zones = discretization
            .zones
            .par_iter()
            .zip(condensed_corners)
            .zip(&nodal_data.zones);
        zones
            .with_min_len(16)
            .map(|((zone, condensed), zone_data)| {
                CondensedLoad::for_system(checked, zone, condensed, zone_data)
            })
            .collect()
    };
    // A small factorisation leaves the other threads idle.
    let mut loads_of_zones = Vec::new();
    let (mut solver, images) = rayon::in_place_scope(|scope| {
        scope.spawn(|_| loads_of_zones.extend(nodal_data.iter().map(condense_loads)));
        Solver::new(&system, checked)
    })?;

    let mut solved = Vec::with_capacity(nodal_data.len());
    let cases = nodal_data.into_iter().zip(loads_of_zones).zip(images);
    for (case, ((nodal_data, loads_of_zones), image)) in cases.enumerate() {
        options.report(Stage::Solve);
        let mut particular = ParticularField::new(&checked.cases[case]);
        let mut values = particular.rows(checked, &discretization.elements);
        add_multiple(&mut values, -1.0, &image);
        for (zone, load) in discretization.zones.iter().zip(&loads_of_zones) {
            zone_indices(zone.panels, zone.rule.count())
                .into_iter()
                .zip(&load.correction)
                .for_each(|(index, value)| values[index] -= value);
        }
        values.extend(
            constraints
                .list
                .iter()
                .map(|constraint| constraint.right[case]),
        );
        let (size, residual) = (values.len(), solver.solve(&mut values));
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Error::Breakdown {
                reason: "the solution of the linear system is not finite".into(),
            });
        }
        for (constraint, value) in constraints
            .list
            .iter()
            .zip(values.split_off(discretization.unknowns()))
        {
            particular.add(&constraint.field, value);
        }
        let mut densities = Densities::new(
            condensed_mesh.clone(),
            case,
            nodal_data,
            loads_of_zones,
            values,
            particular,
        );
        let largest = (options.formulation == Formulation::SingleLayer)
            .then(|| remove_rigid_motion(&mut densities));

        options.report(Stage::Estimate);
        let mut estimate = Estimate::new(&densities, largest);
        estimate.residual = residual;
        let mut respond = |estimate: &Estimate, with_tails: bool| {
            let mut response = 0.0_f64;
            for pattern in 0..MOST_PROBES {
                let mut probe = estimate.probe(&densities, size, with_tails, pattern);
                let height = probe
                    .iter()
                    .fold(0.0_f64, |most, entry| most.max(entry.abs()));
                solver.solve_roughly(&mut probe);
                response = response.max(estimate.response(&densities, &probe));
                // One soft mode is behind a large response, and one pattern may all but miss it.
                if response * estimate.largest < 100.0 * height {
                    break;
                }
            }
            response
        };
        estimate.rounding = estimate.floor();
        if estimate.largest > 0.0 {
            estimate.spread = respond(&estimate, true);
        }
        // Only a refinement needs to know how much of it is rounding.
        if estimate.displacement() > options.tolerance && estimate.spread > 0.1 * options.tolerance
        {
            let rounding = respond(&estimate, false);
            (estimate.spread, estimate.rounding) = (
                (estimate.spread - rounding).max(0.0),
                estimate.rounding + rounding,
            );
        }
        solved.push((densities, estimate));
    }
    Ok(solved)
}
