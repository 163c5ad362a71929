//! The correction `δ` of the right-hand side: the data on a zone's levels, condensed.

use num_complex::Complex64;

use crate::condensation::condensed_corner::CondensedCorner;
use crate::condensation::vertex_force::constrain_load;
use crate::discretization::corner_zone::CornerZone;
use crate::discretization::zone_data::ZoneData;
use crate::math::blas::add_image;
use crate::math::rigid::Rigid;
use crate::nystrom::formulation::UNKNOWN;
use crate::setup::checked_problem::CheckedProblem;

/// The levels that can be reconstructed from the solve's own condensed load, with no filter.
pub(crate) const SHALLOW: usize = 4;

/// The data on each level of a zone, less a translation, and the details that they force.
#[derive(Clone, Debug)]
pub(crate) struct CondensedLoad {
    pub shift: Complex64,
    /// `δ` at the top, for the unknowns with the translation still in them.
    pub correction: Vec<f64>,
    data: Vec<Vec<f64>>,
    details: Vec<Vec<f64>>,
    zeros: Vec<f64>,
}

impl CondensedLoad {
    /// Condenses enough levels of the data for a reconstruction down to `level`.
    pub fn new(
        checked: &CheckedProblem,
        zone: &CornerZone,
        condensed: &CondensedCorner,
        zone_data: &ZoneData,
        shift: Complex64,
        level: usize,
    ) -> Self {
        let decay = 1.0 + checked.wedge(zone.edge()).least_power();
        let depth = level.max(zone_data.depth())
            + (-zone.tolerance(checked).log2() / decay).ceil() as usize;
        let depth = match condensed.joint {
            Some(_) => condensed.depth(),
            None => depth.min(condensed.depth()),
        };
        let data = zone_data.shifted(checked, zone, shift, depth);
        let zeros = vec![0.0; condensed.correction.nrows()];
        let tabulated = condensed
            .joint
            .as_ref()
            .and_then(|(_, plan)| plan.below.as_ref());
        let mut correction = match tabulated.zip(data.get(condensed.own.len())) {
            Some((below, data)) => below.load(data),
            None => zeros.clone(),
        };
        let mut details = Vec::with_capacity(data.len());
        for (index, pair) in data.windows(2).enumerate().rev() {
            let forced;
            (correction, forced) = condensed
                .level(index)
                .ascend(&pair[0], &pair[1], &correction);
            details.push(forced);
        }
        details.reverse();
        if shift != Complex64::ZERO {
            // The translation that was taken out of the data needs no correction.
            let rigid = zone.rigid_vector(
                checked,
                &zone.level_panels(checked, 0),
                UNKNOWN,
                Rigid::translation(shift),
            );
            add_image(&mut correction, -1.0, condensed.correction.view(), &rigid);
        }
        Self {
            shift,
            correction,
            data,
            details,
            zeros,
        }
    }

    /// That of a zone without data.
    pub fn none(condensed: &CondensedCorner) -> Self {
        let zeros = vec![0.0; condensed.correction.nrows()];
        Self {
            shift: Complex64::ZERO,
            correction: zeros.clone(),
            data: Vec::new(),
            details: Vec::new(),
            zeros,
        }
    }

    pub fn is_none(&self) -> bool {
        self.data.is_empty()
    }

    /// The load for the coarse system, which also serves a shallow reconstruction.
    pub fn for_system(
        checked: &CheckedProblem,
        zone: &CornerZone,
        condensed: &CondensedCorner,
        zone_data: &ZoneData,
    ) -> Self {
        // The equations for the force at a vertex read the data on deeper levels.
        let level = if zone.is_doubly_held {
            (-0.5 * zone.tolerance(checked).log2()) as usize
        } else {
            SHALLOW
        };
        let mut load = Self::new(checked, zone, condensed, zone_data, zone_data.shift, level);
        constrain_load(checked, zone, condensed, &mut load);
        load
    }

    /// The zone vector of the data at a level.
    pub fn data(&self, level: usize) -> &[f64] {
        self.data.get(level).unwrap_or(&self.zeros)
    }

    /// The details that are forced in the step from a level to the one below.
    pub fn details(&self, level: usize) -> &[f64] {
        self.details
            .get(level)
            .map_or(&self.zeros[..self.zeros.len() / 2], Vec::as_slice)
    }
}
