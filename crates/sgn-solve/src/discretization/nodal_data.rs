//! The data of one load case at the nodes, and on the levels of each zone.

use legendre_quad::{Rule, sum_series};
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{Zone, interpolation_error};

use crate::Error;
use crate::discretization::Discretization;
use crate::discretization::corner_zone::CornerZone;
use crate::discretization::dofs::zone_indices;
use crate::discretization::two_scale::TwoScaleBasis;
use crate::math::blas::add_multiple;
use crate::math::rigid::{Rigid, fit};
use crate::math::vector::{along, length, point};
use crate::nystrom::element::Element;
use crate::nystrom::formulation::KNOWN;
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::load_case::LoadCase;

/// The known value of each component at each node of an element.
fn known_values(data: &LoadCase, element: &Element) -> Result<Vec<f64>, Error> {
    let (edge, mut values) = (element.panel.edge(), vec![0.0; 2 * element.count()]);
    if !data.is_zero_on(edge) {
        for (node, &s) in element.patch.rule().nodes().iter().enumerate() {
            let [displacement, traction] = data.checked(edge, element.panel.station(s))?;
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
    held: [bool; 4],
    /// The displacement that is prescribed at the vertex.
    pub shift: Complex64,
}

impl ZoneData {
    /// Data that need this many levels are not smooth at the vertex.
    const ROUGH: usize = 10;

    fn new(
        checked: &CheckedProblem,
        data: &LoadCase,
        zone: &CornerZone,
        most: usize,
    ) -> Result<Self, Error> {
        let edges = zone.edges();
        let (shift, _) = fit(&Rigid::basis(1.0)[..2], &data.vertex_constraints(edges[1]));
        let held = [0, 1, 2, 3].map(|block| checked.restraints[edges[block / 2]].held[block % 2]);
        let mut zone_data = Self {
            levels: Vec::new(),
            held,
            shift: shift.translation,
        };
        if edges.iter().all(|&edge| data.is_zero_on(edge)) {
            return Ok(zone_data);
        }
        let (tolerance, indices) = (
            checked.options.tolerance,
            zone_indices([[0, 1], [2, 3]], zone.rule.count()),
        );
        let noise =
            4.0 * f64::EPSILON * (1.0 + length(zone.vertex.rounded()) / checked.region.size());
        let is_constant = zone.bend == 0.0 && edges.iter().all(|&edge| !data.varies_on(edge));
        let mut errors = [f64::INFINITY; 4];
        for level in 0..=most.min(2 * Zone::MOST_DATA_LEVELS) {
            let level_panels = zone.level_panels(checked, level);
            let values = level_panels
                .as_flattened()
                .iter()
                .map(|element| known_values(data, element))
                .collect::<Result<Vec<_>, _>>()?;
            // The slope of the displacement must hold too, so its allowance shrinks with the panel.
            let allowed = [
                0.1 * tolerance * 0.5_f64.powi(level as i32),
                0.3 * tolerance,
            ]
            .map(|allowed| allowed.max(noise));
            let error = |block: usize| {
                let (inner, part) = (&level_panels[block / 2][0], usize::from(!held[block]));
                let scale = data.scales[part] * if held[block] { 1.0 } else { inner.speed(0) };
                let values: Vec<Complex64> = values[block / 2 * 2]
                    .iter()
                    .skip(block % 2)
                    .step_by(2)
                    .map(|&value| value.into())
                    .collect();
                interpolation_error(zone.rule, &values) / scale
            };
            for (block, before) in errors.iter_mut().enumerate() {
                // An expression may round more coarsely than a number, and its noise does not fall.
                let now = error(block);
                let is_noise = now < 100.0 * noise && now > 0.1 * *before;
                *before = if is_noise || now.is_nan() || now <= allowed[usize::from(!held[block])] {
                    0.0
                } else {
                    now
                };
            }
            let is_done = is_constant || (level > 0 && errors == [0.0; 4]);
            let values = values.concat();
            zone_data
                .levels
                .push(indices.iter().map(|&index| values[index]).collect());
            if is_done {
                break;
            }
        }
        // Rounding in a high degree would have a steep slope at the vertex.
        if let Some(last) = zone_data.levels.last_mut() {
            for (block, _) in last
                .chunks_mut(2 * zone.rule.count())
                .zip(held)
                .filter(|block| block.1)
            {
                drop_noise(
                    zone.rule,
                    &mut block[..zone.rule.count()],
                    noise * data.scales[0],
                );
            }
        }
        // Each inner panel keeps the moments of the data below it.
        let (scales, halving) = (TwoScaleBasis::of(zone.rule), zone_data.halving());
        for level in (1..zone_data.levels.len()).rev() {
            let (above, below) = zone_data.levels.split_at_mut(level);
            above[level - 1]
                .chunks_mut(2 * scales.count)
                .for_each(|block| block[..scales.count].fill(0.0));
            scales.split(&below[0], halving, &mut above[level - 1]);
        }
        Ok(zone_data)
    }

    fn halving(&self) -> [f64; 4] {
        self.held.map(|held| if held { 1.0 } else { 0.5 })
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
            let blocks = levels[level].chunks(2 * count).zip(self.held);
            blocks
                .filter(|block| block.1)
                .map(|block| measure(block.0))
                .fold(0.0, f64::max)
        };
        let power = |measure: &dyn Fn(&[f64]) -> f64| {
            (size(last - 2, measure) / size(last, measure)).log2() / 2.0
        };
        // The top moment of an inner panel falls as fast as its rough part, and a smooth part far faster.
        let roughness = power(&|block| zone.rule.coefficient(&block[..count], count - 1).abs());
        (roughness > 0.0 && roughness < 4.0)
            .then(|| power(&|block| block[2 * count - 1].abs()).clamp(0.01, 1.0))
    }

    /// The zone vectors down to level `depth`, less the translation `shift`. None if they are zero.
    pub fn shifted(
        &self,
        checked: &CheckedProblem,
        zone: &CornerZone,
        shift: Complex64,
        depth: usize,
    ) -> Vec<Vec<f64>> {
        let (scales, count) = (TwoScaleBasis::of(zone.rule), zone.rule.count());
        let mut levels: Vec<Vec<f64>> = self.levels.iter().take(depth + 1).cloned().collect();
        if shift != Complex64::ZERO {
            levels.resize(levels.len().max(2).min(depth + 1), Vec::new());
            for (level, values) in levels.iter_mut().enumerate() {
                if values.is_empty() {
                    *values = match self.levels.last() {
                        Some(last) => scales.merge(last, &vec![0.0; 4 * count], self.halving()),
                        None => vec![0.0; 8 * count],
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
        let no_details = vec![0.0; 4 * count];
        while let Some(last) = levels.last().filter(|_| levels.len() <= depth) {
            let mut next = scales.merge(last, &no_details, self.halving());
            // What is left at the vertex is rounding, which would swamp the deep levels.
            for (block, _) in next
                .chunks_mut(2 * count)
                .zip(self.held)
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
            .filter_map(|(zone, zone_data)| Some((zone, zone_data.levels.first()?)))
        {
            let indices = zone_indices(zone.panels, discretization.rule.count());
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
