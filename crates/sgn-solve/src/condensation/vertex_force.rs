//! Settles how two supports share the force at the vertex between them.
//!
//! Where both edges hold one direction, equal and opposite point forces on the two sides of the
//! vertex have no field, so the limit of the condensation cannot see them. The true traction has
//! none. That is one more equation for each direction, which is added to the zone's rows.

use crate::condensation::condensed_corner::CondensedCorner;
use crate::condensation::condensed_load::CondensedLoad;
use crate::condensation::spurious_modes::{Filter, Modes};
use crate::discretization::corner_zone::CornerZone;
use crate::math::blas::{add_multiple, entries_mut};
use crate::setup::checked_problem::CheckedProblem;

/// The weight of the new equations. The true solution meets them at any weight, and this one is of the
/// size of the single layer's entries.
const WEIGHT: f64 = 0.1;

/// Each equation `functional · x + constant = 0`, with the rows that it is added to.
fn equations(
    checked: &CheckedProblem,
    zone: &CornerZone,
    condensed: &CondensedCorner,
    load: &CondensedLoad,
) -> Vec<(Vec<f64>, f64, Vec<f64>)> {
    let modes = Modes::jumps(checked.wedge(zone.edge()), zone.tolerance(checked));
    let rigid = condensed.sliding_bases(checked, zone);
    let (count, held) = (zone.rule.count(), zone.held(checked));
    // The new term has the sign and the symmetry of the single layer, so the sum stays definite.
    let factor = |index: usize| {
        if held[index / zone.dofs().per_block()] {
            -WEIGHT / zone.rule.weights()[index % count]
        } else {
            0.0
        }
    };
    let equation = |(functional, constant): (Vec<f64>, f64)| {
        let rows = functional
            .iter()
            .enumerate()
            .map(|(index, entry)| entry * factor(index))
            .collect();
        (functional, constant, rows)
    };
    Filter::new(modes, condensed, load, &rigid, 0)
        .into_top()
        .into_iter()
        .map(equation)
        .collect()
}

/// Adds the equations to `Δ`, if the zone needs them.
pub(crate) fn constrain_correction(
    checked: &CheckedProblem,
    zone: &CornerZone,
    condensed: &mut CondensedCorner,
) {
    if zone.is_doubly_held && condensed.fixed_point.is_some() {
        for (functional, _, rows) in
            equations(checked, zone, condensed, &CondensedLoad::none(condensed))
        {
            entries_mut(&mut condensed.correction)
                .chunks_mut(rows.len())
                .zip(functional)
                .for_each(|(column, share)| add_multiple(column, share, &rows));
        }
    }
}

/// Adds their constants to `δ`.
pub(crate) fn constrain_load(
    checked: &CheckedProblem,
    zone: &CornerZone,
    condensed: &CondensedCorner,
    load: &mut CondensedLoad,
) {
    if zone.is_doubly_held && condensed.fixed_point.is_some() && !load.is_none() {
        for (_, constant, rows) in equations(checked, zone, condensed, load) {
            add_multiple(&mut load.correction, constant, &rows);
        }
    }
}
