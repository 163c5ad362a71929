//! One solve on one mesh, for every load case.

use std::sync::Arc;

use rayon::prelude::*;

use crate::background::Background;
use crate::borders::Borders;
use crate::estimate::Estimate;
use crate::forcing::Forcing;
use crate::ladder::condense;
use crate::layout::Layout;
use crate::linear::{Solver, check_size};
use crate::loads::Loads;
use crate::scales::{add_multiple, zone_indices};
use crate::setting::Setting;
use crate::state::{Model, State};
use crate::system::System;
use crate::totals::remove_rigid_motion;
use crate::{Error, Formulation, Stage};

/// The most residuals that one estimate solves for.
const MOST_PROBES: usize = 5;

/// Corners that `earlier` has condensed already are not condensed again.
pub(crate) fn solve_on(
    setting: &Arc<Setting>,
    layout: Layout,
    earlier: Option<&Model>,
) -> Result<Vec<(State, Estimate)>, Error> {
    let options = &setting.options;
    check_size(setting, &layout)?;
    let loads: Vec<Loads> = setting
        .cases
        .iter()
        .map(|data| Loads::new(setting, &layout, data))
        .collect::<Result<_, _>>()?;
    options.report(Stage::Condense);
    let ladders = condense(setting, &layout, earlier);
    let model = Arc::new(Model {
        setting: setting.clone(),
        layout,
        ladders,
    });
    let (layout, ladders) = (&model.layout, &model.ladders[..]);
    let known: Vec<Vec<f64>> = loads.iter().map(|loads| loads.known.clone()).collect();
    let known: Vec<&[f64]> = known.iter().map(Vec::as_slice).collect();
    let borders = Borders::new(setting, layout, &known);
    let system = System {
        operator: setting.operator(),
        layout,
        ladders,
        borders: &borders,
        known: &known,
    };
    let forcings_of = |loads: &Loads| -> Vec<Forcing> {
        let zones = layout.sites.par_iter().zip(ladders).zip(&loads.zones);
        zones
            .with_min_len(16)
            .map(|((site, ladder), zone)| Forcing::for_system(setting, site, ladder, zone))
            .collect()
    };
    // A small factorisation leaves the other threads idle.
    let mut forcings = Vec::new();
    let (mut solver, images) = rayon::in_place_scope(|scope| {
        scope.spawn(|_| forcings.extend(loads.iter().map(forcings_of)));
        Solver::new(&system, setting)
    })?;

    let mut solved = Vec::with_capacity(loads.len());
    let cases = loads.into_iter().zip(forcings).zip(images);
    for (case, ((loads, forcings), image)) in cases.enumerate() {
        options.report(Stage::Solve);
        let mut background = Background::new(&setting.cases[case]);
        let mut values = background.rows(setting, &layout.elements);
        add_multiple(&mut values, -1.0, &image);
        for (site, forcing) in layout.sites.iter().zip(&forcings) {
            zone_indices(site.panels, site.rule.count())
                .into_iter()
                .zip(&forcing.correction)
                .for_each(|(index, value)| values[index] -= value);
        }
        values.extend(borders.list.iter().map(|border| border.right[case]));
        let (size, residual) = (values.len(), solver.solve(&mut values));
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Error::Breakdown {
                reason: "the solution of the linear system is not finite".into(),
            });
        }
        for (border, value) in borders.list.iter().zip(values.split_off(layout.unknowns())) {
            background.add(&border.field, value);
        }
        let mut state = State::new(model.clone(), case, loads, forcings, values, background);
        let largest = (options.formulation == Formulation::SingleLayer)
            .then(|| remove_rigid_motion(&mut state));

        options.report(Stage::Estimate);
        let mut estimate = Estimate::new(&state, largest);
        estimate.residual = residual;
        let mut respond = |estimate: &Estimate, with_tails: bool| {
            let mut response = 0.0_f64;
            for pattern in 0..MOST_PROBES {
                let mut probe = estimate.probe(&state, size, with_tails, pattern);
                let height = probe
                    .iter()
                    .fold(0.0_f64, |most, entry| most.max(entry.abs()));
                solver.solve_roughly(&mut probe);
                response = response.max(estimate.response(&state, &probe));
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
        solved.push((state, estimate));
    }
    Ok(solved)
}
