//! The stress that error alone could account for in each zone.

use elasto_kernels::Position;

use crate::math::vector::length;

/// The errors of one solution that grow towards its vertices. Stresses are over `2μ`.
#[derive(Debug, Default)]
pub(crate) struct NoiseFloor {
    /// The typical stress.
    pub typical: f64,
    /// A rigid motion has no stress to be relative to.
    pub has_strain: bool,
    /// The relative error of the stress on the panels.
    pub panels: f64,
    /// What the error in one zone causes throughout the body. It can be alike at every degree.
    pub spread: f64,
    pub zones: Vec<ZoneNoise>,
    /// The zones where both sides hold one direction on a curve, with the stress that an error of
    /// the slide along it causes.
    pub slides: Vec<(usize, f64)>,
    pub spots: Vec<Spot>,
}

/// An error of the stress within some `reach` of a point. Beyond, it fades as a dipole's does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub at: Position,
    pub reach: f64,
    pub stress: f64,
}

#[derive(Debug)]
pub(crate) struct ZoneNoise {
    /// The stress at the top of the zone that error could account for.
    pub noise: f64,
    /// The part of that which is rounding.
    pub noise_of_rounding: f64,
    /// What rounding adds on each level.
    pub rounding: f64,
    /// The stress at the top of a jump as large as the displacement's error.
    pub jump: f64,
    /// The relative error that each level adds at a supported slit, whose exponents come in close pairs.
    pub at_slit: f64,
    /// The relative errors at the corner: of the displacement, of it at any degree, and of the stress.
    pub corner: [f64; 3],
}

impl NoiseFloor {
    /// The error of the stress at a point that the spots account for.
    pub fn in_spots(&self, at: Position) -> f64 {
        let errors = self
            .spots
            .iter()
            .map(|spot| spot.stress * (spot.reach / length(at - spot.at)).min(1.0).powi(2));
        errors.fold(0.0, f64::max)
    }

    /// The stress at the top of a zone that the solution's error could account for.
    pub fn noise(&self, zone: usize) -> f64 {
        self.zones.get(zone).map_or(0.0, |zone| zone.noise)
    }

    /// The stress that rounding could add up to by a level.
    pub fn rounding(&self, zone: usize, level: usize) -> f64 {
        self.zones[zone].rounding * level as f64
    }

    /// The stress that error could account for on a level of a reconstruction without a filter.
    pub fn unfiltered(&self, zone: usize, level: usize) -> f64 {
        let ZoneNoise { noise, jump, .. } = self.zones[zone];
        10.0 * (noise + jump) * (level as f64).exp2()
    }
}
