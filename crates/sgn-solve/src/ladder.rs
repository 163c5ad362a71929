//! The levels of each corner's zone, condensed into one correction of the coarse system.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use elasto_kernels::{Patch, Position};
use legendre_quad::Rule;
use ndarray::Array2;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{Mesh, Panel, Zone};

use crate::condition::Restraint;
use crate::element::{Element, along, complex, length, position};
use crate::level::{Level, Step};
use crate::limit::Limit;
use crate::operator::{Quantity, UNKNOWN};
use crate::rigid::Rigid;
use crate::scales::{Rung, add_image, add_multiple, dot, entries_mut, zone_vector};
use crate::setting::Setting;

/// A zone as one mesh has it.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub zone: Zone,
    pub rule: &'static Rule,
    /// The indices of `[inner, outer]` on each side.
    pub panels: [[usize; 2]; 2],
    /// The outer panels of level 0, which the mesh may have stretched.
    pub outer: [Panel; 2],
    pub vertex: Position,
    /// The length of the longer inner panel.
    pub size: f64,
    /// How far the sides are from straight lines at constant speed, as a share of their velocity.
    pub bend: f64,
}

impl Site {
    pub fn new(setting: &Setting, mesh: &Mesh, rule: &'static Rule, zone: Zone) -> Self {
        let (region, panels) = (&setting.region, mesh.zone_panels(&zone));
        let bends = (0..2).flat_map(|side| {
            let (inner, vertex) = (zone.inner(side, 0), 1.0 - 2.0 * side as f64);
            let velocity = inner.velocity(region, vertex);
            [0.0, -vertex].map(|s| 2.0 * length(inner.velocity(region, s) / velocity - 1.0))
        });
        Self {
            zone,
            rule,
            panels,
            outer: panels.map(|[_, outer]| mesh.panels()[outer]),
            vertex: Position::from(region.edges()[zone.edge()].curve().start()),
            size: zone
                .inner(0, 0)
                .length(region)
                .max(zone.inner(1, 0).length(region)),
            bend: bends.fold(0.0, f64::max),
        }
    }

    pub fn rung(&self, setting: &Setting, level: usize) -> Rung {
        [0, 1].map(|side| {
            let outer = if level == 0 {
                self.outer[side]
            } else {
                self.zone.outer(side, level)
            };
            [self.zone.inner(side, level), outer].map(|panel| setting.element(self.rule, panel))
        })
    }

    /// The unit vector along which a side leaves the vertex.
    pub fn ray(&self, setting: &Setting, side: usize) -> Complex64 {
        let curve = setting.region.edges()[self.zone.edges()[side]].curve();
        let velocity = complex(curve.velocity_from(Zone::ENDS[side], 0.0));
        velocity * ((2.0 * side as f64 - 1.0) / length(velocity))
    }

    /// A level of the wedge between the tangents, whose inner panels are `size` long.
    pub fn straight_rung(&self, setting: &Setting, size: f64) -> Rung {
        [0, 1].map(|side| {
            let (panel, step) = (self.zone.inner(side, 0), self.ray(setting, side) * size);
            [0.0, 1.0].map(|first| {
                let ends = [first, first + 1.0].map(|share| Position::default() + step * share);
                let patch = Patch::straight(self.rule, ends[1 - side], ends[side]);
                Element::with_patch(panel, patch, setting.restraints[panel.edge()])
            })
        })
    }

    /// The levels that differ from the straight wedge by more than `tolerance`, when the difference
    /// at each counts for `2^−fading` of that at the one above.
    pub fn own_depth(&self, tolerance: f64, fading: f64) -> usize {
        let is_stretched = (0..2).any(|side| {
            (self.outer[side].width() / self.zone.inner(side, 0).width() - 1.0).abs() > 1e-15
        });
        let bent = if self.bend > 4e-16 {
            ((self.bend / tolerance).log2() / fading).ceil().max(0.0)
        } else {
            0.0
        };
        (bent as usize).max(usize::from(is_stretched))
    }

    /// Equal for zones whose `vectors` are the same but for scale and, if the conditions allow it,
    /// a turn.
    fn key(&self, setting: &Setting, vectors: impl IntoIterator<Item = Complex64>) -> Key {
        let restraints = self.zone.edges().map(|edge| setting.restraints[edge]);
        let is_fixed = restraints.iter().any(|restraint| restraint.is_cartesian);
        let turn = if is_fixed {
            Complex64::ONE
        } else {
            self.ray(setting, 1).conj()
        };
        let step = (0.02 * setting.options.tolerance).clamp(1e-15, 1e-11);
        // The shift keeps round numbers away from the border between two steps.
        let rounded = |value: f64| (value / step + 0.37).floor() as i64;
        (
            restraints,
            vectors
                .into_iter()
                .map(|vector| vector * turn)
                .flat_map(|vector| [rounded(vector.re), rounded(vector.im)])
                .collect(),
        )
    }

    fn limit_key(&self, setting: &Setting) -> Key {
        self.key(setting, [self.ray(setting, 0), self.ray(setting, 1)])
    }

    fn own_key(&self, setting: &Setting) -> Key {
        let places = (0..2).flat_map(|side| [self.zone.inner(side, 0), self.outer[side]]);
        let places = places.flat_map(|panel| {
            [-1.0, 0.0, 1.0].map(|s| position(&setting.region, panel.edge(), panel.station(s)))
        });
        self.key(
            setting,
            places.map(|place| (place - self.vertex) / self.size),
        )
    }

    pub fn has_data(&self, setting: &Setting) -> bool {
        setting
            .cases
            .iter()
            .any(|data| self.zone.edges().iter().any(|&edge| !data.is_zero_on(edge)))
    }

    /// Whether every unknown of the zone is a displacement, so that any rigid motion solves it.
    pub fn floats(&self, setting: &Setting) -> bool {
        let held = self.zone.edges().map(|edge| setting.restraints[edge].held);
        held.as_flattened().iter().all(|&held| {
            setting.options.formulation.terms(held)[UNKNOWN].quantity == Quantity::Displacement
        })
    }

    /// The displacements of a rigid motion about the vertex, among the unknown or known values.
    pub fn rigid_vector(
        &self,
        setting: &Setting,
        rung: &Rung,
        part: usize,
        motion: Rigid,
    ) -> Vec<f64> {
        zone_vector(rung, |element, node, component| {
            match setting
                .options
                .formulation
                .terms(element.restraint.held[component])[part]
                .quantity
            {
                Quantity::Displacement => along(
                    element.axis(node, component),
                    motion.at(element.patch.nodes()[node] - self.vertex),
                ),
                Quantity::Force => 0.0,
            }
        })
    }

    /// An orthonormal basis for the unknowns of `motions`, each vector with its own motion.
    pub fn rigid_basis(
        &self,
        setting: &Setting,
        rung: &Rung,
        motions: &[Rigid],
    ) -> Vec<(Vec<f64>, Rigid)> {
        let mut basis: Vec<(Vec<f64>, Rigid)> = Vec::new();
        for mut motion in motions.iter().copied() {
            let mut vector = self.rigid_vector(setting, rung, UNKNOWN, motion);
            for (earlier, earlier_motion) in &basis {
                let share = dot(earlier, &vector);
                add_multiple(&mut vector, -share, earlier);
                motion = motion + *earlier_motion * -share;
            }
            let factor = dot(&vector, &vector).sqrt().recip();
            vector.iter_mut().for_each(|entry| *entry *= factor);
            basis.push((vector, motion * factor));
        }
        basis
    }
}

type Key = ([Restraint; 2], Vec<i64>);

/// The levels of one zone, from the top.
#[derive(Debug)]
pub(crate) struct Ladder {
    /// The levels that are curved or stretched, or all of them if the depth is finite.
    pub own: Vec<Level>,
    pub limit: Option<Arc<Limit>>,
    /// `Δ` at the top.
    pub correction: Array2<f64>,
}

impl Ladder {
    pub fn new(
        setting: &Setting,
        site: &Site,
        depth: usize,
        limit: Option<Arc<Limit>>,
        with_known: bool,
    ) -> Self {
        let (operator, size) = (setting.operator(), 8 * site.rule.count());
        let mut correction = limit.as_ref().map_or_else(
            || sgn_dense::zeros(size, size),
            |limit| limit.correction.clone(),
        );
        let (mut own, mut rung) = (Vec::with_capacity(depth), site.rung(setting, depth));
        for level in (0..depth).rev() {
            let above = site.rung(setting, level);
            let step = Step::new(&operator, &above, &rung);
            let elimination;
            (correction, elimination) =
                step.eliminate(step.assemble(with_known), Some(&correction));
            own.push(Level { step, elimination });
            rung = above;
        }
        own.reverse();
        if site.floats(setting) && !setting.options.plain_across_corners {
            // A rigid motion needs no correction, and in a slender body it dwarfs the strain.
            for (vector, _) in site.rigid_basis(setting, &rung, &Rigid::basis(site.size)) {
                let mut image = vec![0.0; size];
                add_image(&mut image, 1.0, correction.view(), &vector);
                for (column, share) in entries_mut(&mut correction).chunks_mut(size).zip(&vector) {
                    add_multiple(column, -share, &image);
                }
            }
        }
        Self {
            own,
            limit,
            correction,
        }
    }

    /// The step from `index` to the level below it.
    ///
    /// # Panics
    /// Unless `index` is less than the depth.
    pub fn level(&self, index: usize) -> &Level {
        self.own
            .get(index)
            .or(self.limit.as_ref().map(|limit| &limit.level))
            .expect("no step goes below the depth")
    }

    /// The deepest level that it reaches.
    pub fn depth(&self) -> usize {
        if self.limit.is_some() {
            usize::MAX
        } else {
            self.own.len()
        }
    }
}

/// The ladder of each site: to the given depths, or else to the limit. Equal corners share theirs.
pub(crate) fn condense(
    setting: &Setting,
    sites: &[Site],
    depths: Option<&[usize]>,
) -> Vec<Arc<Ladder>> {
    let (operator, tolerance) = (setting.operator(), setting.options.tolerance);
    let power = |site: &Site| setting.wedge(site.zone.edge()).least_power();
    let limits = shared(
        sites,
        |index| sites[index].limit_key(setting),
        |group| {
            depths.is_none().then(|| {
                let site = &sites[group[0]];
                let step = Step::new(
                    &operator,
                    &site.straight_rung(setting, 1.0),
                    &site.straight_rung(setting, 0.5),
                );
                let with_known = group.iter().any(|&index| sites[index].has_data(setting));
                Arc::new(Limit::new(step, with_known, power(site), 0.1 * tolerance))
            })
        },
    );
    let depth = |index: usize| {
        depths.map_or_else(
            || sites[index].own_depth(tolerance, 1.0 + power(&sites[index])),
            |depths| depths[index],
        )
    };
    shared(
        sites,
        |index| {
            (
                sites[index].own_key(setting),
                depths.map(|depths| depths[index]),
            )
        },
        |group| {
            let with_known = group.iter().any(|&index| sites[index].has_data(setting));
            Arc::new(Ladder::new(
                setting,
                &sites[group[0]],
                depth(group[0]),
                limits[group[0]].clone(),
                with_known,
            ))
        },
    )
}

/// A value for each site, made once for each group of sites with one key.
fn shared<K: Hash + Eq, T: Clone + Send>(
    sites: &[Site],
    key: impl Fn(usize) -> K,
    make: impl Fn(&[usize]) -> T + Sync,
) -> Vec<T> {
    let (mut numbers, mut groups) = (HashMap::new(), Vec::<Vec<usize>>::new());
    let mut group_of = Vec::with_capacity(sites.len());
    for index in 0..sites.len() {
        let number = *numbers.entry(key(index)).or_insert(groups.len());
        if number == groups.len() {
            groups.push(Vec::new());
        }
        groups[number].push(index);
        group_of.push(number);
    }
    let values: Vec<T> = groups
        .par_iter()
        .with_max_len(1)
        .map(|group| make(group))
        .collect();
    group_of
        .into_iter()
        .map(|number| values[number].clone())
        .collect()
}
