//! Wins back the digits that a slender part, or a tiny feature, loses to its rigid motion.

use crate::Error;
use crate::field::densities::Densities;
use crate::linear::Solver;
use crate::math::blas::add_multiple;
use crate::system::local_frames::LocalFrames;
use crate::system::particular_field::ParticularField;

/// Corrects the densities by the solution for their [accurate residual](crate::system::residual).
/// Returns the error that the linear solver left in the correction.
pub(crate) fn refine_iteratively(
    densities: &mut Densities,
    multipliers: &[f64],
    solver: &mut Solver,
) -> Result<f64, Error> {
    let (system, case) = (solver.system(), densities.case);
    let mut remainders = densities.unknowns().to_vec();
    let frames = LocalFrames::take_out(system.discretization, &mut remainders);
    let rows = ParticularField::new(densities.data()).rows(densities.checked(), system.elements());
    let right = system.right_hand_side(
        case,
        rows,
        &vec![0.0; remainders.len()],
        densities.condensed_loads(),
    );
    let residual = system.residual(
        &densities.nodal_data.known,
        &right,
        &frames,
        &remainders,
        multipliers,
    );

    let mut correction = residual.values;
    let share = solver.solve_correction(&mut correction);
    let size = correction
        .iter()
        .fold(0.0, |most, value| value.abs().max(most));
    let mut of_constraints = correction.split_off(remainders.len());
    for (constraint, &value) in system.constraints.list.iter().zip(&of_constraints) {
        densities.particular.add(&constraint.field, value);
    }
    add_multiple(&mut of_constraints, 1.0, multipliers);
    densities.move_rigid_edges(&of_constraints)?;
    add_multiple(&mut remainders, 1.0, &correction);
    densities.refine(frames, remainders, residual.magnitudes);
    Ok(share * size)
}
