//! The unknown motions of rigid edges, as columns and rows of the system.
//!
//! The edges count as clamped. A unit of each free motion is data on them, whose `B f` is its column.
//! Its row says that their tractions do the same work on it as the loads on the rigid body do.

use elasto_kernels::Position;
use ndarray::{ArrayView2, ShapeBuilder};
use rayon::prelude::*;

use crate::Error;
use crate::condensation::CondensedMesh;
use crate::discretization::nodal_data::NodalData;
use crate::math::blas::{add_image, add_multiple};
use crate::math::rigid::Rigid;
use crate::math::vector::{along, point};
use crate::nystrom::formulation::KNOWN;
use crate::nystrom::formulation::force_density;
use crate::nystrom::operator::Targets;
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::load_case::LoadCase;
use crate::setup::rigid_edges::RigidEdges;
use crate::system::constraints::Constraint;
use crate::system::particular_field::ParticularField;

/// The target panels whose rows are made together.
const BATCH: usize = 32;

/// One free motion of one rigid body.
pub(crate) struct RigidUnknown {
    /// `f` for a unit of it.
    pub known: Vec<f64>,
    pub constraint: Constraint,
}

/// Those of every rigid body, in order.
pub(crate) fn rigid_unknowns(mesh: &CondensedMesh) -> Result<Vec<RigidUnknown>, Error> {
    let (checked, discretization) = (&*mesh.checked, &mesh.discretization);
    let mut unknowns = Vec::new();
    for (index, body) in checked.cases[0].rigid.iter().enumerate() {
        let panels = body
            .edges
            .iter()
            .flat_map(|&edge| discretization.mesh.on_edge(edge));
        let panels: Vec<usize> = panels.collect();
        let unit = |&motion: &Rigid| {
            NodalData::new(
                checked,
                discretization,
                &checked.cases[0].of_motion(index, motion)?,
            )
        };
        let units: Vec<NodalData> = body.free.iter().map(unit).collect::<Result<_, _>>()?;
        let images = images(mesh, body, &panels, &units);
        for ((unit, mut column), &motion) in units.into_iter().zip(images).zip(&body.free) {
            for (zone, load) in discretization
                .zones
                .iter()
                .zip(mesh.condense_loads(None, &unit))
            {
                let entries = zone.indices().into_iter().zip(&load.correction);
                entries.for_each(|(row, value)| column[row] += value);
            }
            let weight =
                |dof: usize| discretization.rule.weights()[discretization.dofs.locate(dof).node];
            let row = unit
                .known
                .iter()
                .enumerate()
                .map(|(dof, value)| value * weight(dof));
            let right = (checked.cases.iter()).map(|data| work(mesh, data, index, &panels, motion));
            let constraint = Constraint {
                column,
                row: row.collect(),
                right: right.collect(),
                field: ParticularField::default(),
            };
            unknowns.push(RigidUnknown {
                known: unit.known,
                constraint,
            });
        }
    }
    Ok(unknowns)
}

/// `B f` for each of `units`, which are zero but on the `panels` of `body`.
fn images(
    mesh: &CondensedMesh,
    body: &RigidEdges,
    panels: &[usize],
    units: &[NodalData],
) -> Vec<Vec<f64>> {
    let (region, discretization) = (&mesh.checked.region, &mesh.discretization);
    let fills_hole = |edges: &[usize]| {
        let index = region.loop_of(edges[0]);
        (index > 0 || region.is_exterior()) && edges.len() == region.loops()[index].len()
    };
    // The double layer of a rigid motion on a whole hole is that motion in it, and nothing outside.
    let mut runs = body
        .edges
        .chunk_by(|&a, &b| region.loop_of(a) == region.loop_of(b));
    if units.is_empty() || runs.all(fills_hole) {
        return units.iter().map(|unit| unit.known.clone()).collect();
    }
    let (operator, stride) = (mesh.checked.operator(), discretization.dofs.per_panel());
    let batches = discretization.elements.par_chunks(BATCH).map(|elements| {
        let (targets, mut near) = (Targets::new(elements), operator.near_field());
        let mut block = vec![0.0; targets.rows() * stride];
        let mut sums = vec![vec![0.0; targets.rows()]; units.len()];
        for &panel in panels {
            let mut blocks = [None, None];
            blocks[KNOWN] = Some(&mut block[..]);
            operator.fill(&targets, &discretization.elements[panel], &mut near, blocks);
            let block = ArrayView2::from_shape((targets.rows(), stride).f(), &block)
                .expect("it has this shape");
            for (sum, unit) in sums.iter_mut().zip(units) {
                add_image(sum, 1.0, block, discretization.on_panel(&unit.known, panel));
            }
        }
        sums
    });
    let mut images = vec![vec![0.0; discretization.unknowns()]; units.len()];
    for (batch, sums) in batches.collect::<Vec<_>>().into_iter().enumerate() {
        for (image, sum) in images.iter_mut().zip(sums) {
            add_multiple(&mut image[batch * BATCH * stride..][..sum.len()], 1.0, &sum);
        }
    }
    images
}

/// The work that the unknown force densities on the `panels` of a rigid body must do on `motion`.
fn work(
    mesh: &CondensedMesh,
    data: &LoadCase,
    body: usize,
    panels: &[usize],
    motion: Rigid,
) -> f64 {
    let (own, shared) = (&data.rigid[body], &mesh.checked.cases[0].rigid[body]);
    let ((force, moment), there) = (own.load, motion.about(own.about - shared.about));
    let modulus = 2.0 * data.problem.material().mu();
    let mut work = (along(force, there.translation) + moment * there.rotation) / modulus;
    let Some(solution) = &data.body else {
        return work;
    };
    for element in panels
        .iter()
        .map(|&panel| &mesh.discretization.elements[panel])
    {
        for (node, &at) in element.patch.nodes().iter().enumerate() {
            let force = force_density(&solution.at(at), element.patch.velocities()[node]);
            work -= along(force, motion.at(at - Position::from(point(shared.about))))
                * element.weight(node);
        }
    }
    work
}

/// The load case with the motion of each rigid body completed, if any was unknown. `multipliers` are the
/// unknowns of all the constraints.
pub(crate) fn moved(
    checked: &CheckedProblem,
    case: usize,
    multipliers: &[f64],
) -> Result<Option<LoadCase>, Error> {
    let bodies = checked.cases[0].rigid.iter().enumerate();
    let unknowns =
        bodies.flat_map(|(index, body)| body.free.iter().map(move |&motion| (index, motion)));
    let mut moved = None;
    for ((body, motion), &value) in unknowns.rev().zip(multipliers.iter().rev()) {
        let data = moved.get_or_insert_with(|| checked.cases[case].clone());
        data.add_motion(&checked.cases[0].of_motion(body, motion)?, value);
    }
    Ok(moved)
}
