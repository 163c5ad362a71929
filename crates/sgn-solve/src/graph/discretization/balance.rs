//! Whether the loads balance on each part that is free to move.
//!
//! What they miss by rounding is made up in the solve, by a small traction on the part's edges.

use num_complex::Complex64;

use crate::api::error::place;
use crate::discretization::equilibrium::{Resultant, refusal};
use crate::graph::discretization::grid::Grid;
use crate::graph::setup::Posed;
use crate::graph::setup::border::{Assembly, sheets_of};
use crate::graph::setup::layout::{SHEET_BLOCKS, vector_at};
use crate::math::vector::length;
use crate::nystrom::formulation::force_density;
use crate::setup::rounding;
use crate::setup::warnings::balancing_note;
use crate::{Error, Warning, WarningKind};

/// The largest share by which the loads of a case fail to balance, or a refusal if rounding cannot
/// account for it.
pub(crate) fn imbalance(posed: &Posed, grid: &Grid, case: usize) -> Result<f64, Error> {
    let (body, mut largest) = (&posed.body, 0.0_f64);
    for assembly in posed
        .border
        .assemblies
        .iter()
        .filter(|each| !each.free_motions.is_empty())
    {
        let resultant = resultant(posed, grid, assembly, case);
        let works = assembly
            .free_motions
            .iter()
            .map(|&motion| resultant.work(motion).abs());
        let share = works.fold(0.0, f64::max) / resultant.total.max(f64::MIN_POSITIVE);
        if share > rounding::DATA {
            let (thickness, noise) = (body.problems[case].thickness(), 1e-7 * resultant.total);
            return Err(
                match refusal(
                    &body.checked,
                    &assembly.free_motions,
                    thickness,
                    &resultant,
                    noise,
                ) {
                    Error::Unbalanced { unresisted, .. } if posed.border.assemblies.len() > 1 => {
                        Error::LoosePiece {
                            at: point_on(posed, assembly),
                            unresisted,
                        }
                    }
                    error => error,
                },
            );
        }
        largest = largest.max(share);
    }
    Ok(largest)
}

/// Each face's sheets balance by themselves, and the unknown forces on them do no work on a free motion.
fn resultant(
    Posed { body, border }: &Posed,
    grid: &Grid,
    assembly: &Assembly,
    case: usize,
) -> Resultant {
    let (data, centre, mut resultant) = (
        &body.checked.cases[case],
        body.centre(),
        Resultant::default(),
    );
    for rigid in &data.rigid {
        if assembly
            .faces
            .contains(&body.graph().links[rigid.edges[0]].left)
        {
            let (force, moment) = rigid.load;
            resultant.add(rigid.about - centre.rounded(), force);
            resultant.moment += moment;
            resultant.total += moment.abs() / body.region().size();
        }
    }
    for (edge, sheet) in sheets_of(body, &assembly.faces, |_| true) {
        let face = body.layouts[edge].sheets[sheet].face;
        let is_rigid = edge < body.region().edges().len() && data.rigid_on(edge).is_some();
        for panel in grid.panels_of(edge) {
            let element = &grid.elements[panel];
            for (node, &at) in element.patch.nodes().iter().enumerate() {
                let weight = element.weight(node) * body.modulus(face);
                let known = |values| vector_at(element, values, SHEET_BLOCKS * sheet + 2, node);
                let field = border.loads[case].particular(body, face, at);
                let own = force_density(&field, element.patch.velocities()[node]) * weight;
                if is_rigid {
                    resultant.add(at - centre, -own);
                } else {
                    resultant.add(
                        at - centre,
                        grid.values(panel, case).map_or(Complex64::ZERO, known) * weight,
                    );
                    // It may cancel the loads on the edge, and leave only their rounding to judge by.
                    resultant.total += length(own);
                }
            }
        }
    }
    resultant
}

/// A point that tells an assembly from the others: the middle of an edge that is its own, if any is.
fn point_on(Posed { body, .. }: &Posed, assembly: &Assembly) -> sgn_mesh::Point {
    let edges = sheets_of(body, &assembly.faces, |_| true)
        .into_iter()
        .map(|sheet| sheet.0);
    body.region()
        .edge(edges.min().unwrap_or_default())
        .curve()
        .point(0.5)
}

/// What the user should know of a load case, whatever its mesh.
pub(crate) fn warnings(posed: &Posed, case: usize, imbalance: f64) -> Vec<Warning> {
    let (mut warnings, assemblies) = (posed.body.checked.warnings(case), &posed.border.assemblies);
    // The first mesh integrates the loads to the tolerance only.
    if imbalance > rounding::EXACT.max(posed.body.options().tolerance) {
        warnings.push(Warning::new(
            WarningKind::Rounding,
            balancing_note(imbalance),
        ));
    }
    let is_bounded = |assembly: &&Assembly| {
        (assembly.faces.iter()).all(|&face| !posed.body.graph().faces[face].is_unbounded)
    };
    let mut loose = assemblies
        .iter()
        .filter(is_bounded)
        .filter(|each| !each.free_motions.is_empty());
    if let Some(first) = loose.next().filter(|_| assemblies.len() > 1) {
        let others = match loose.count() {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        let message = format!(
            "cracks cut loose the piece at {}{others}: its rigid motion was removed, so the opening of those cracks is arbitrary",
            place(point_on(posed, first))
        );
        warnings.push(Warning::new(WarningKind::RigidMotion, message));
    }
    warnings
}
