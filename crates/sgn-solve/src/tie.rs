//! Settles how two supports share the force at the vertex between them.
//!
//! Where both edges hold one direction, equal and opposite point forces on the two sides of the
//! vertex have no field, so the limit of the condensation cannot see them. The true traction has
//! none. That is one more equation for each direction, which is added to the zone's rows.

use crate::filter::{Filter, Modes};
use crate::forcing::Forcing;
use crate::ladder::Ladder;
use crate::scales::{add_multiple, entries_mut};
use crate::setting::Setting;
use crate::site::Site;

/// Each equation `functional · x + constant = 0`, with the rows that it is added to.
fn equations(
    setting: &Setting,
    site: &Site,
    ladder: &Ladder,
    forcing: &Forcing,
) -> Vec<(Vec<f64>, f64, Vec<f64>)> {
    let modes = Modes::jumps(setting.wedge(site.zone.edge()), site.tolerance(setting));
    let mut rigid = site.rigid_bases(setting, ladder);
    rigid[ladder.own.len()] = site.straight_basis(setting, &site.free);
    let (count, held) = (
        site.rule.count(),
        site.zone.edges().map(|edge| setting.restraints[edge].held),
    );
    // With the sign and the symmetry of the single layer, the new term cannot cancel it.
    let factor = |index: usize| {
        if held.as_flattened()[index / (2 * count)] {
            -0.1 / site.rule.weights()[index % count]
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
    Filter::new(modes, ladder, forcing, &rigid, 0)
        .into_top()
        .into_iter()
        .map(equation)
        .collect()
}

/// Adds the equations to `Δ`, if the site needs them.
pub(crate) fn tie_ladder(setting: &Setting, site: &Site, ladder: &mut Ladder) {
    if site.is_tied && ladder.limit.is_some() {
        for (functional, _, rows) in equations(setting, site, ladder, &Forcing::none(ladder)) {
            entries_mut(&mut ladder.correction)
                .chunks_mut(rows.len())
                .zip(functional)
                .for_each(|(column, share)| add_multiple(column, share, &rows));
        }
    }
}

/// Adds their constants to `δ`.
pub(crate) fn tie_forcing(setting: &Setting, site: &Site, ladder: &Ladder, forcing: &mut Forcing) {
    if site.is_tied && ladder.limit.is_some() && !forcing.is_none() {
        for (_, constant, rows) in equations(setting, site, ladder, forcing) {
            add_multiple(&mut forcing.correction, constant, &rows);
        }
    }
}
