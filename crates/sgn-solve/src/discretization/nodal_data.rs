//! The data of one load case at the nodes.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::Error;
use crate::discretization::Discretization;
use crate::discretization::zone_data::{ZoneData, known_values};
use crate::math::rigid::Rigid;
use crate::math::vector::{along, length, point};
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::load_case::LoadCase;

/// The data of one load case on one discretisation.
#[derive(Debug)]
pub(crate) struct NodalData {
    /// `f` at every node.
    pub known: Vec<f64>,
    /// For each zone.
    pub zones: Vec<ZoneData>,
}

impl NodalData {
    pub fn new(
        checked: &CheckedProblem,
        discretization: &Discretization,
        data: &LoadCase,
    ) -> Result<Self, Error> {
        let mut known = Vec::with_capacity(discretization.unknowns());
        for element in &discretization.elements {
            known.extend(known_values(data, element)?);
        }
        let zones = discretization
            .zones
            .par_iter()
            .enumerate()
            .with_min_len(64)
            .map(|(index, zone)| {
                ZoneData::new(
                    checked,
                    data,
                    zone,
                    discretization
                        .depths
                        .as_ref()
                        .map_or(usize::MAX, |depths| depths[index]),
                )
            });
        let zones: Vec<ZoneData> = zones.collect::<Result<_, _>>()?;
        for (zone, top) in discretization
            .zones
            .iter()
            .zip(&zones)
            .filter_map(|(zone, zone_data)| Some((zone, zone_data.top()?)))
        {
            let indices = zone.indices();
            indices
                .into_iter()
                .zip(top)
                .for_each(|(index, &value)| known[index] = value);
        }
        let nodal_data = Self { known, zones };
        nodal_data.check_balance(checked, discretization, data)?;
        Ok(nodal_data)
    }

    /// Refuses loads that do work on a motion that the supports leave free.
    fn check_balance(
        &self,
        checked: &CheckedProblem,
        discretization: &Discretization,
        data: &LoadCase,
    ) -> Result<(), Error> {
        if checked.free_motions.is_empty() {
            return Ok(());
        }
        let (mut force, mut moment, mut total) = (Complex64::ZERO, 0.0, 0.0);
        for (panel, element) in discretization.elements.iter().enumerate() {
            for (index, value) in discretization
                .on_panel(&self.known, panel)
                .iter()
                .enumerate()
            {
                let (node, component) = (index / 2, index % 2);
                if !element.restraint.held[component] {
                    let load = element.axis(node, component) * (value * element.weight(node));
                    force += load;
                    moment += ((element.patch.nodes()[node] - checked.centre).conj() * load).im;
                    total += length(load);
                }
            }
        }
        let (centre, size) = (checked.centre.rounded(), checked.region.size());
        let share = checked.options.tolerance.clamp(1e-12, 1e-6)
            + 16.0 * f64::EPSILON * length(centre) / size;
        let work =
            |motion: &Rigid| (along(motion.translation, force) + motion.rotation * moment).abs();
        // The second term is for tractions that are the rounding of a zero.
        let allowed = share * total + 1e-15 * data.scales[1] * size;
        if checked
            .free_motions
            .iter()
            .all(|motion| work(motion) <= allowed)
        {
            return Ok(());
        }
        let modulus = 2.0 * data.problem.material().mu();
        let tidy = |value: f64, noise: f64| {
            if value.abs() <= noise {
                0.0
            } else {
                value * modulus
            }
        };
        let moment = tidy(moment + (centre.conj() * force).im, 0.1 * allowed * size);
        Err(Error::Unbalanced {
            force: point(force).map(|part| tidy(part, 0.1 * allowed)),
            moment,
        })
    }
}
