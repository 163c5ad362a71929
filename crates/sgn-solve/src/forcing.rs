//! What the data of a zone leave when it is condensed.

use num_complex::Complex64;

use crate::descent::SHALLOW;
use crate::ladder::Ladder;
use crate::loads::ZoneData;
use crate::operator::UNKNOWN;
use crate::rigid::Rigid;
use crate::scales::add_image;
use crate::setting::Setting;
use crate::site::Site;
use crate::tie::tie_forcing;

/// The data on each level of a zone, less a translation, and the details that they force.
#[derive(Debug)]
pub(crate) struct Forcing {
    pub shift: Complex64,
    /// `δ` at the top, for the unknowns with the translation still in them.
    pub correction: Vec<f64>,
    data: Vec<Vec<f64>>,
    details: Vec<Vec<f64>>,
    zeros: Vec<f64>,
}

impl Forcing {
    /// The forcing that is right down to `level`.
    pub fn new(
        setting: &Setting,
        site: &Site,
        ladder: &Ladder,
        zone: &ZoneData,
        shift: Complex64,
        level: usize,
    ) -> Self {
        let fading = 1.0 + setting.wedge(site.zone.edge()).least_power();
        let depth =
            level.max(zone.depth()) + (-site.tolerance(setting).log2() / fading).ceil() as usize;
        let data = zone.shifted(setting, site, shift, depth.min(ladder.depth()));
        let zeros = vec![0.0; ladder.correction.nrows()];
        let (mut correction, mut details) = (zeros.clone(), Vec::with_capacity(data.len()));
        for (index, pair) in data.windows(2).enumerate().rev() {
            let forced;
            (correction, forced) = ladder.level(index).ascend(&pair[0], &pair[1], &correction);
            details.push(forced);
        }
        details.reverse();
        if shift != Complex64::ZERO {
            // The translation that was taken out of the data needs no correction.
            let rigid = site.rigid_vector(
                setting,
                &site.rung(setting, 0),
                UNKNOWN,
                Rigid::translation(shift),
            );
            add_image(&mut correction, -1.0, ladder.correction.view(), &rigid);
        }
        Self {
            shift,
            correction,
            data,
            details,
            zeros,
        }
    }

    /// The forcing of a zone without data.
    pub fn none(ladder: &Ladder) -> Self {
        let zeros = vec![0.0; ladder.correction.nrows()];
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

    /// The forcing for the coarse system, which also serves a shallow descent.
    pub fn for_system(setting: &Setting, site: &Site, ladder: &Ladder, zone: &ZoneData) -> Self {
        let level = if site.is_tied {
            (-0.5 * site.tolerance(setting).log2()) as usize
        } else {
            SHALLOW
        };
        let mut forcing = Self::new(setting, site, ladder, zone, zone.shift, level);
        tie_forcing(setting, site, ladder, &mut forcing);
        forcing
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
