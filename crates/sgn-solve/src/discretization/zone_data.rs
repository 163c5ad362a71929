//! The data of one load case on the levels of a zone.

use legendre_quad::{Rule, sum_series};
use num_complex::Complex64;
use sgn_mesh::{Zone, interpolation_error};

use crate::Error;
use crate::discretization::corner_zone::CornerZone;
use crate::discretization::two_scale::TwoScaleBasis;
use crate::math::blas::add_multiple;
use crate::math::rigid::{Rigid, fit};
use crate::math::vector::{along, length};
use crate::nystrom::element::Element;
use crate::nystrom::formulation::KNOWN;
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::load_case::LoadCase;

/// The shares of the tolerance that are left to the interpolation of each kind of data.
const DISPLACEMENT_SHARE: f64 = 0.1;
const TRACTION_SHARE: f64 = 0.3;

/// Data that leave the vertex with a higher power than this are as good as smooth.
const SMOOTH_POWER: f64 = 4.0;

/// The least power that is reported, which keeps the depths that follow from it finite.
const LEAST_POWER: f64 = 0.01;

/// The known value of each component at each node of an element.
pub(crate) fn known_values(data: &LoadCase, element: &Element) -> Result<Vec<f64>, Error> {
    let (edge, mut values) = (element.panel.edge(), vec![0.0; 2 * element.count()]);
    if !data.is_zero_on(edge) {
        for (node, &s) in element.patch.rule().nodes().iter().enumerate() {
            let station = element.panel.station(s);
            let (given, induced) = (data.checked(edge, station)?, data.induced(edge, station));
            let [displacement, traction] = [0, 1].map(|part| given[part] + induced[part]);
            for (component, held) in element.restraint.held.into_iter().enumerate() {
                let vector = if held {
                    displacement
                } else {
                    traction * element.speed(node)
                };
                values[2 * node + component] = along(element.axis(node, component), vector);
            }
        }
    }
    Ok(values)
}

/// Removes the highest Legendre terms of `values`, as far as they are below `noise`.
fn drop_noise(rule: &Rule, values: &mut [f64], noise: f64) {
    let mut series = rule.coefficients(values);
    let kept = series
        .iter()
        .rposition(|term| term.abs() > noise)
        .map_or(2, |last| (last + 2).max(2));
    series.iter_mut().take(kept).for_each(|term| *term = 0.0);
    values
        .iter_mut()
        .zip(rule.nodes())
        .for_each(|(value, &s)| *value -= sum_series(&series, s));
}

/// The data on the levels of one zone.
#[derive(Clone, Debug)]
pub(crate) struct ZoneData {
    /// A zone vector for each level, as deep as the data need. None if they are zero.
    levels: Vec<Vec<f64>>,
    /// Whether the displacement of each block is prescribed.
    held: Vec<bool>,
    /// Whether polynomials on the inner panels of level 0 hold the data.
    pub is_resolved_at_top: bool,
    /// The displacement that is prescribed at the vertex.
    pub shift: Complex64,
}

impl ZoneData {
    /// Data that need this many levels are not smooth at the vertex.
    const ROUGH: usize = 10;

    /// Samples the data level by level until they are resolved, or down to level `most`.
    pub fn new(
        checked: &CheckedProblem,
        data: &LoadCase,
        zone: &CornerZone,
        most: usize,
    ) -> Result<Self, Error> {
        let (shift, _) = fit(
            &Rigid::basis(1.0)[..2],
            &data.vertex_constraints(zone.edge()),
        );
        let mut zone_data = Self {
            levels: Vec::new(),
            held: zone.held(checked),
            is_resolved_at_top: true,
            shift: shift.translation,
        };
        if zone.edges().iter().any(|&edge| !data.is_zero_on(edge)) {
            let noise =
                4.0 * f64::EPSILON * (1.0 + length(zone.vertex.rounded()) / checked.region.size());
            zone_data.sample(checked, data, zone, most, noise)?;
            zone_data.smooth_last_level(zone, noise * data.scales[0]);
            zone_data.restrict_upwards(zone);
        }
        Ok(zone_data)
    }

    /// `noise` is the relative rounding of the data.
    fn sample(
        &mut self,
        checked: &CheckedProblem,
        data: &LoadCase,
        zone: &CornerZone,
        most: usize,
        noise: f64,
    ) -> Result<(), Error> {
        let (tolerance, dofs) = (checked.options.tolerance, zone.dofs());
        let is_constant = zone.bend == 0.0
            && zone.edges().iter().all(|&edge| !data.varies_on(edge))
            && data
                .body
                .as_ref()
                .is_none_or(|body| body.degree < zone.rule.count());
        let mut errors = vec![f64::INFINITY; self.held.len()];
        for level in 0..=most.min(2 * Zone::MOST_DATA_LEVELS) {
            let panels = zone.level_panels(checked, level);
            let of_arm = |[inner, outer]: &[Element; 2]| {
                Ok([known_values(data, inner)?, known_values(data, outer)?])
            };
            let values = panels
                .iter()
                .map(of_arm)
                .collect::<Result<Vec<_>, Error>>()?;
            let vector = dofs.gather(|arm, panel, index| values[arm][panel][index]);
            for (((arm, component), &held), before) in
                dofs.blocks().zip(&self.held).zip(&mut errors)
            {
                let steep = data.rounding(&panels[arm][0].panel)[usize::from(!held)]
                    / data.scales[usize::from(!held)];
                let noise = noise.max(4.0 * steep);
                let (scale, allowed) = if held {
                    // The slope of the displacement must hold too, so its allowance shrinks with the panel.
                    (
                        data.scales[0],
                        DISPLACEMENT_SHARE * tolerance * 0.5_f64.powi(level as i32),
                    )
                } else {
                    (
                        data.scales[1] * panels[arm][0].speed(0),
                        TRACTION_SHARE * tolerance,
                    )
                };
                let inner = values[arm][0].iter().skip(component).step_by(2);
                let inner: Vec<Complex64> = inner.map(|&value| value.into()).collect();
                let now = interpolation_error(zone.rule, &inner) / scale;
                // An expression may lose two digits to rounding. An error that small which no longer
                // falls with the level is taken for that.
                let is_noise = now < 100.0 * noise && now > 0.1 * *before;
                *before = if is_noise || now.is_nan() || now <= allowed.max(noise) {
                    0.0
                } else {
                    now
                };
            }
            self.levels.push(vector);
            let is_resolved = errors.iter().all(|&error| error == 0.0);
            self.is_resolved_at_top &= is_resolved;
            if is_constant || (level > 0 && is_resolved) {
                break;
            }
        }
        Ok(())
    }

    /// Removes rounding from the high Legendre terms of the displacement: their slope at the vertex is steep.
    fn smooth_last_level(&mut self, zone: &CornerZone, noise: f64) {
        let (Some(last), dofs) = (self.levels.last_mut(), zone.dofs()) else {
            return;
        };
        for ((arm, component), _) in dofs.blocks().zip(&self.held).filter(|block| *block.1) {
            drop_noise(
                zone.rule,
                &mut last[dofs.on_panel(arm, component, 0)],
                noise,
            );
        }
    }

    /// Gives each inner panel the moments of the data below it.
    fn restrict_upwards(&mut self, zone: &CornerZone) {
        let (basis, halving, dofs) = (TwoScaleBasis::of(zone.rule), self.halving(), zone.dofs());
        for level in (1..self.levels.len()).rev() {
            let (above, below) = self.levels.split_at_mut(level);
            for (arm, component) in dofs.blocks() {
                above[level - 1][dofs.on_panel(arm, component, 0)].fill(0.0);
            }
            basis.split(&below[0], &halving, &mut above[level - 1]);
        }
    }

    fn halving(&self) -> Vec<f64> {
        self.held
            .iter()
            .map(|&held| if held { 1.0 } else { 0.5 })
            .collect()
    }

    /// The zone vector of level 0, unless the data are zero.
    pub fn top(&self) -> Option<&[f64]> {
        self.levels.first().map(Vec::as_slice)
    }

    /// The deepest level at which the data were evaluated.
    pub fn depth(&self) -> usize {
        self.levels.len().saturating_sub(1)
    }

    pub fn is_rough(&self) -> bool {
        self.depth() >= Self::ROUGH
    }

    /// The power of the distance with which a prescribed displacement leaves the vertex, if it is
    /// not smooth there. It is at most 1.
    pub fn displacement_power(&self, checked: &CheckedProblem, zone: &CornerZone) -> Option<f64> {
        let last = self
            .is_rough()
            .then(|| (2 * self.depth() / 3).max(Self::ROUGH - 2))?;
        let levels = self.shifted(checked, zone, self.shift, last);
        let count = zone.rule.count();
        let size = |level: usize, measure: &dyn Fn(&[f64]) -> f64| {
            let blocks = levels[level]
                .chunks(2 * count)
                .zip(self.held.iter().copied());
            blocks
                .filter(|block| block.1)
                .map(|block| measure(block.0))
                .fold(0.0, f64::max)
        };
        let power = |measure: &dyn Fn(&[f64]) -> f64| {
            (size(last - 2, measure) / size(last, measure)).log2() / 2.0
        };
        // The last Legendre coefficient of an inner panel falls with the power of the rough part of the
        // data. For smooth data it falls far faster.
        let roughness = power(&|block| zone.rule.coefficient(&block[..count], count - 1).abs());
        (roughness > 0.0 && roughness < SMOOTH_POWER)
            .then(|| power(&|block| block[2 * count - 1].abs()).clamp(LEAST_POWER, 1.0))
    }

    /// The zone vectors down to level `depth`, less the translation `shift`. None if they are zero.
    pub fn shifted(
        &self,
        checked: &CheckedProblem,
        zone: &CornerZone,
        shift: Complex64,
        depth: usize,
    ) -> Vec<Vec<f64>> {
        let (basis, count) = (TwoScaleBasis::of(zone.rule), zone.rule.count());
        let mut levels: Vec<Vec<f64>> = self.levels.iter().take(depth + 1).cloned().collect();
        if shift != Complex64::ZERO {
            levels.resize(levels.len().max(2).min(depth + 1), Vec::new());
            for (level, values) in levels.iter_mut().enumerate() {
                if values.is_empty() {
                    *values = match self.levels.last() {
                        Some(last) => {
                            basis.merge(last, &vec![0.0; zone.dofs().details()], &self.halving())
                        }
                        None => vec![0.0; zone.dofs().size()],
                    };
                }
                let rigid = zone.rigid_vector(
                    checked,
                    &zone.level_panels(checked, level),
                    KNOWN,
                    Rigid::translation(shift),
                );
                add_multiple(values, -1.0, &rigid);
            }
        }
        let no_details = vec![0.0; zone.dofs().details()];
        while let Some(last) = levels.last().filter(|_| levels.len() <= depth) {
            let mut next = basis.merge(last, &no_details, &self.halving());
            // The value at the vertex should be zero. On deep levels its rounding would exceed the data.
            for (block, _) in next
                .chunks_mut(2 * count)
                .zip(self.held.iter().copied())
                .filter(|block| block.1)
            {
                let at_vertex = zone.rule.interpolate(&block[..count], -1.0);
                block.iter_mut().for_each(|value| *value -= at_vertex);
            }
            levels.push(next);
        }
        levels
    }
}
