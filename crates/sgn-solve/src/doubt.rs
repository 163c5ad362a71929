//! How far the stress near a vertex could be out, beyond what the estimate of the panels sees.
//!
//! These bounds are generous: a point that fails one costs a [closer solve](crate::recheck), and no
//! more. Their factors cover the worst of some hundred corners of random parts with exact fields.

use elasto_kernels::Position;

use crate::descent::SHALLOW;
use crate::element::length;
use crate::estimate::Estimate;
use crate::field::Evaluation;
use crate::piece::strain_size;
use crate::site::Site;
use crate::state::State;

/// How much a zone of degree 16 magnifies rounding: between loaded edges, and beside a support,
/// whose traction comes from a derivative.
const MAGNIFICATION: [f64; 2] = [1e3, 2e4];

/// The errors of one solution that grow towards its vertices. Stresses are over `2μ`.
#[derive(Debug, Default)]
pub(crate) struct Doubt {
    /// The typical stress.
    pub typical: f64,
    /// A rigid motion has no stress to be relative to.
    has_strain: bool,
    /// The relative error of the stress on the panels.
    panels: f64,
    /// What the error in one zone causes throughout the body. It can be alike at every degree.
    spread: f64,
    sites: Vec<SiteDoubt>,
    /// The sites where both sides hold one direction on a curve, with the stress that an error of
    /// the slide along it causes.
    slides: Vec<(usize, f64)>,
}

#[derive(Debug)]
struct SiteDoubt {
    /// The stress at the top of the zone that error could account for.
    noise: f64,
    /// What rounding adds on each level.
    rounding: f64,
    /// The stress at the top of a jump as large as the displacement's error.
    jump: f64,
}

impl Doubt {
    pub fn new(state: &State, estimate: &Estimate) -> Self {
        let (setting, sites) = (state.setting(), &state.layout().sites);
        let error = estimate.displacement();
        let spread = estimate.in_zones * estimate.largest / setting.region.size();
        let of_site = |site: &Site| {
            let strains = site.panels.map(|[_, outer]| estimate.strains[outer]);
            let strain = estimate.typical.max(strains[0]).max(strains[1]);
            let unit = (site.rule.count() as f64 / 16.0).powi(4) * f64::EPSILON;
            let rounding = MAGNIFICATION[usize::from(!site.floats(setting))]
                * unit
                * (strain + estimate.largest / site.size);
            // Between two supports, the rounding of the condensation does not fade.
            let lasting = if site.is_tied {
                1e5 * unit * strain
            } else {
                0.0
            };
            SiteDoubt {
                noise: 2.0 * (setting.options.tolerance * strain + spread) + rounding,
                rounding: 0.15 * rounding + lasting,
                jump: error * estimate.largest / site.size,
            }
        };
        let slides = (sites.iter().enumerate())
            .filter(|(_, site)| site.slides_on_curve && site.is_tied)
            .map(|(index, site)| {
                let curvature = 0.5 * site.bend / site.size;
                (index, error * estimate.largest * curvature)
            });
        Self {
            typical: estimate.typical,
            has_strain: estimate.has_strain,
            panels: estimate.stress.0.max(error),
            spread,
            sites: sites.iter().map(of_site).collect(),
            slides: slides.collect(),
        }
    }

    /// The stress at the top of a site's zone that the solution's error could account for.
    pub fn noise(&self, site: usize) -> f64 {
        self.sites.get(site).map_or(0.0, |site| site.noise)
    }

    /// The stress that rounding could add up to by a level.
    pub fn rounding(&self, site: usize, level: usize) -> f64 {
        self.sites[site].rounding * level as f64
    }

    /// The stress that error could account for on a level of a descent without a filter.
    pub fn unfiltered(&self, site: usize, level: usize) -> f64 {
        let SiteDoubt { noise, jump, .. } = self.sites[site];
        10.0 * (noise + jump) * (level as f64).exp2()
    }

    /// The bound at a point, relative to the larger of the stress there and the typical one.
    pub fn at(&self, state: &State, at: Position, evaluation: &Evaluation) -> f64 {
        let deep = evaluation.depth.filter(|&(_, level)| level > SHALLOW);
        if !self.has_strain || (deep.is_none() && self.slides.is_empty()) {
            return self.panels;
        }
        let in_zone = deep.map_or(0.0, |(site, level)| self.in_zone(state, site, level));
        let slid = self.slides.iter().map(|&(site, stress)| {
            let site = &state.layout().sites[site];
            stress * (8.0 * site.size / length(at - site.vertex).max(1e-20 * site.size)).ln_1p()
        });
        let scale = strain_size(&evaluation.sum).max(self.typical);
        self.panels.max((in_zone + slid.sum::<f64>()) / scale)
    }

    /// The part of that bound that solves of any degree could share.
    pub fn lasting_at(&self, state: &State, evaluation: &Evaluation) -> f64 {
        let deep = evaluation.depth.filter(|&(_, level)| level > SHALLOW);
        let Some((site, level)) = deep.filter(|_| self.has_strain) else {
            return 0.0;
        };
        let edge = state.layout().sites[site].zone.edge();
        let power = match state.descent(site, level).dropped {
            Some((_, left)) => left,
            None => state.setting().wedge(edge).physical_power(),
        };
        self.spread * growth(level, power) / strain_size(&evaluation.sum).max(self.typical)
    }

    /// A singular mode is known to within the noise at the top, however little of it there is.
    fn in_zone(&self, state: &State, site: usize, level: usize) -> f64 {
        let edge = state.layout().sites[site].zone.edge();
        let power = state.setting().wedge(edge).physical_power();
        let noise = self.noise(site);
        let growth = |power: f64| growth(level, power);
        let modes = match state.descent(site, level).dropped {
            Some((stress, left)) => 3.0 * stress * growth(power) + noise * growth(left),
            None => noise * growth(power),
        };
        modes + self.rounding(site, level)
    }
}

/// How much the stress of a mode grows on the way down to a level.
fn growth(level: usize, power: f64) -> f64 {
    (level as f64 * (1.0 - power)).exp2()
}
