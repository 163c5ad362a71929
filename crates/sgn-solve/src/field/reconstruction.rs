//! Recovers the graded solution of a zone from the coarse one, level by level.
//!
//! The rigid motion is taken out at each level, so that the strain keeps its digits on any scale.

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use crate::condensation::condensed_corner::CondensedCorner;
use crate::condensation::condensed_load::{CondensedLoad, SHALLOW};
use crate::condensation::fixed_point::FixedPoint;
use crate::condensation::spurious_modes::{Filter, JumpFilter, Modes};
use crate::discretization::corner_zone::CornerZone;
use crate::discretization::dofs::LevelPanels;
use crate::discretization::zone_data::ZoneData;
use crate::field::evaluate::Stored;
use crate::field::panel_density::PanelDensity;
use crate::math::blas::{add_multiple, dot, project_out};
use crate::math::rigid::Rigid;
use crate::math::vector::along;
use crate::nystrom::formulation::UNKNOWN;
use crate::setup::checked_problem::CheckedProblem;

/// The filter magnifies errors as well, and on a higher level they would show in the displacement.
const FIRST_FILTERED: usize = SHALLOW + 2;

/// The panels of a zone below its top level.
#[derive(Debug)]
pub(crate) struct Reconstruction {
    /// `[inner, outer]` on each side, from level 1 on.
    levels: Vec<[[PanelDensity; 2]; 2]>,
    /// [`Reconstruction::on_panels`], once a point has needed their field.
    pub stored: OnceLock<Stored>,
    /// How much of each of the filter's modes level 1 holds.
    amplitudes: Vec<f64>,
    /// The singular modes that were taken for error and removed: their stress at the top, and the least
    /// power that is left.
    pub dropped: Option<(f64, f64)>,
}

impl Reconstruction {
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// Every panel of every level.
    pub fn on_panels(&self) -> &[PanelDensity] {
        self.levels.as_flattened().as_flattened()
    }

    /// The indices of [`Reconstruction::leaves`] among the panels.
    pub fn leaf_indices(side: usize, level: usize) -> impl Iterator<Item = usize> {
        let inner = move |level: usize| 4 * (level - 1) + 2 * side;
        (1..=level)
            .map(move |level| inner(level) + 1)
            .chain([inner(level)])
    }

    pub fn inner(&self, side: usize, level: usize) -> &PanelDensity {
        &self.levels[level - 1][side][0]
    }

    pub fn outer(&self, side: usize, level: usize) -> &PanelDensity {
        &self.levels[level - 1][side][1]
    }

    /// The outer panel of a level, or beyond the deepest the last inner one.
    pub fn resolving(&self, side: usize, level: usize) -> &PanelDensity {
        if level > self.depth() {
            self.inner(side, self.depth())
        } else {
            self.outer(side, level)
        }
    }

    /// The panels that make up one side's inner panel when it is bisected to `level`, from the
    /// outermost to the vertex.
    pub fn leaves(&self, side: usize, level: usize) -> impl Iterator<Item = &PanelDensity> {
        Self::leaf_indices(side, level).map(|index| &self.on_panels()[index])
    }

    pub fn vertex_value(&self) -> Complex64 {
        PanelDensity::vertex_value([0, 1].map(|side| self.inner(side, self.depth())))
    }
}

/// One zone of a solved load case.
pub(crate) struct Reconstructor<'a> {
    pub checked: &'a CheckedProblem,
    pub zone: &'a CornerZone,
    pub condensed: &'a CondensedCorner,
    pub data: &'a ZoneData,
    /// The zone vector of the coarse unknowns.
    pub unknowns: Vec<f64>,
    /// A rigid motion about the vertex that they leave out.
    pub frame: Rigid,
    /// The coarse outer panels.
    pub outer: [&'a PanelDensity; 2],
    /// The level at which the displacement has settled.
    pub deepest: usize,
    /// The stress at the top, over `2μ`, that the solution's error could account for.
    pub noise: f64,
}

impl Reconstructor<'_> {
    /// Goes down without a filter. Over [`SHALLOW`] levels no error grows much.
    pub fn plain(&self, load: &CondensedLoad, depth: usize) -> Reconstruction {
        let Self {
            checked,
            zone,
            data,
            ..
        } = *self;
        if let Some((shape, plan)) = &self.condensed.joint {
            let (plan, has_data) = (plan.deeper(depth), zone.has_data(checked));
            let deeper = CondensedCorner::of_joint(checked, zone, *shape, plan, has_data);
            let load = CondensedLoad::new(checked, zone, &deeper, data, data.shift, depth);
            return self.descend(
                &deeper,
                &load,
                Modes::default(),
                JumpFilter::default(),
                depth,
            );
        }
        self.descend(
            self.condensed,
            load,
            Modes::default(),
            JumpFilter::default(),
            depth.min(self.condensed.depth()),
        )
    }

    /// Goes `depth` levels down, or as far as the condensation does.
    pub fn deep(&self, depth: usize) -> Reconstruction {
        let Self {
            checked,
            zone,
            data,
            ..
        } = *self;
        let (wedge, tolerance) = (checked.wedge(zone.edge()), zone.tolerance(checked));
        let load = |condensed, shift, level| {
            CondensedLoad::new(checked, zone, condensed, data, shift, level)
        };
        if !self.condensed.is_unlimited() {
            let depth = depth.min(self.condensed.depth());
            return self.descend(
                self.condensed,
                &load(self.condensed, data.shift, depth),
                Modes::default(),
                JumpFilter::default(),
                depth,
            );
        }
        // The curvature counts for more beside the vertex than it does for the coarse solution.
        let own = zone
            .own_depth(tolerance, 1.0)
            .min(depth + zone.own_depth(tolerance, 1.5));
        let deeper =
            (own > self.condensed.own.len() || self.condensed.joint.is_some()).then(|| {
                let with_known = zone.has_data(checked);
                let fixed_point =
                    self.condensed.fixed_point.clone().unwrap_or_else(|| {
                        Arc::new(FixedPoint::new(checked, zone, with_known, false))
                    });
                CondensedCorner::new(checked, zone, own, Some(fixed_point), with_known)
            });
        let condensed = deeper.as_ref().unwrap_or(self.condensed);
        let descend = |shift, modes: Modes, depth| {
            let (stiff, jumps) = (zone.stiff_levels(), Modes::jumps(wedge, tolerance));
            if stiff == 0 {
                let load = load(condensed, shift, depth + modes.run_up);
                return self.descend(condensed, &load, modes, JumpFilter::default(), depth);
            }
            let last = stiff + FIRST_FILTERED - 1;
            let load = load(
                condensed,
                shift,
                (depth + modes.run_up).max(last + jumps.run_up),
            );
            let rigid = condensed.sliding_bases(checked, zone);
            let jumps = JumpFilter::new(jumps, condensed, &load, &rigid, last);
            self.descend(condensed, &load, modes, jumps, depth)
        };
        if !checked.options.formulation.has_physical_densities() {
            return descend(data.shift, Modes::default(), depth);
        }
        let mut shift = data.shift;
        let slides = zone.loading_slides();
        // A stiff spring turns the rounding of the vertex's motion into a force, so a second pass mends it.
        for _ in 0..slides.len().min(1) * (1 + zone.stiff_levels().min(1)) {
            let moved = descend(shift, Modes::default(), self.deepest).vertex_value() - shift;
            for slide in slides {
                shift += slide.translation * along(slide.translation, moved);
            }
        }
        let most = data.displacement_power(checked, zone).unwrap_or(1.0);
        let modes_below = |power: f64| {
            let modes = Modes::new(wedge, power.min(most), tolerance);
            // Once the vertex's own motion is taken out, each translation is one more mode to remove.
            slides.iter().fold(modes, |modes, _| modes.with_one_more())
        };
        // A singular mode that the loads do not excite is present only as error, so it is removed too.
        let (mut modes, mut dropped) = (modes_below(wedge.physical_power()), None);
        let least = modes.count;
        let powers = wedge.physical.iter().skip(1).map(|z| z.value.re);
        for power in powers.chain([1.0]) {
            let more = modes_below(power);
            if more.count > modes.count {
                let shares = &descend(shift, more, 1).amplitudes[least..];
                let stress = (dot(shares, shares) / zone.rule.count() as f64).sqrt() / zone.size;
                if stress > self.noise {
                    break;
                }
                (modes, dropped) = (more, Some((stress, power)));
            }
        }
        Reconstruction {
            dropped,
            ..descend(shift, modes, depth)
        }
    }

    fn descend(
        &self,
        condensed: &CondensedCorner,
        load: &CondensedLoad,
        modes: Modes,
        mut jumps: JumpFilter,
        depth: usize,
    ) -> Reconstruction {
        let Self { checked, zone, .. } = *self;
        let (filter, shapes) = if modes.run_up > 0 {
            let rigid = condensed.rigid_bases(checked, zone);
            let filter = Filter::new(modes, condensed, load, &rigid, depth);
            let shapes = filter.shapes(condensed, &rigid[condensed.own.len()]);
            (filter, shapes)
        } else {
            Default::default()
        };
        let (mut unknowns, mut rigid) = (self.unknowns.clone(), Rigid::translation(load.shift));
        let mut levels: Vec<[[PanelDensity; 2]; 2]> = Vec::with_capacity(depth);
        let mut amplitudes = Vec::new();
        for level in 0..=depth {
            let level_panels = zone.level_panels(checked, level);
            if level == 0 {
                add_multiple(
                    &mut unknowns,
                    -1.0,
                    &zone.rigid_vector(checked, &level_panels, UNKNOWN, rigid),
                );
            } else {
                unknowns = condensed
                    .level(level - 1)
                    .descend(&unknowns, load.details(level - 1));
            }
            for (vector, motion) in zone.basis(checked, &level_panels, level) {
                let share = project_out(&mut unknowns, &vector);
                rigid = rigid + motion * share;
            }
            if level > 0 {
                jumps.descend(condensed, level);
                if level >= FIRST_FILTERED {
                    jumps.remove(level, &mut unknowns);
                }
                let shares = filter.shares(level, &shapes, &unknowns);
                if level >= FIRST_FILTERED + zone.stiff_levels() {
                    for (shape, share) in shapes.iter().zip(&shares) {
                        add_multiple(&mut unknowns, -share, shape);
                    }
                }
                if level == 1 {
                    amplitudes = shares;
                }
                let mut panels = self.level_densities(
                    level_panels,
                    [&unknowns, load.data(level)],
                    rigid + self.frame,
                );
                for (side, [_, outer]) in panels
                    .iter_mut()
                    .enumerate()
                    .filter(|_| checked.options.is_adaptive())
                {
                    let (above, end) = (
                        levels
                            .last()
                            .map_or(self.outer[side], |above| &above[side][1]),
                        2.0 * side as f64 - 1.0,
                    );
                    outer.match_end_values(end, above.end_values(-end));
                }
                levels.push(panels);
            }
        }
        Reconstruction {
            levels,
            stored: OnceLock::new(),
            amplitudes,
            dropped: None,
        }
    }

    fn level_densities(
        &self,
        level_panels: LevelPanels,
        vectors: [&[f64]; 2],
        rigid: Rigid,
    ) -> [[PanelDensity; 2]; 2] {
        let mut places = 0..4;
        let mut panels = level_panels.map(|elements| {
            elements.map(|element| {
                let place = places.next().unwrap_or_default();
                let [unknown, known] = vectors
                    .map(|vector| self.zone.dofs().panel_values(vector, place / 2, place % 2));
                PanelDensity::new(
                    self.checked.options.formulation,
                    element,
                    [&unknown, &known],
                )
            })
        });
        let at_vertex = PanelDensity::vertex_value([&panels[0][0], &panels[1][0]]);
        for (side, [inner, outer]) in panels.iter_mut().enumerate() {
            inner.use_weak_derivative(
                side,
                at_vertex,
                outer.displacement_at(1.0 - 2.0 * side as f64),
            );
        }
        if self.checked.options.formulation.has_double_layer() {
            panels
                .as_flattened_mut()
                .iter_mut()
                .for_each(|density| density.add_rigid(rigid, self.zone.vertex));
        }
        panels
    }
}
