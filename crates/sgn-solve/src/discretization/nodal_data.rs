//! The data of one load case at the nodes.

use rayon::prelude::*;

use crate::Error;
use crate::discretization::Discretization;
use crate::discretization::zone_data::{ZoneData, known_values};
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
        Ok(Self { known, zones })
    }
}
