//! The geometry and the supports of one corner's zone, level by level.

use elasto_kernels::{Patch, Position};
use legendre_quad::Rule;
use num_complex::Complex64;
use sgn_mesh::{Mesh, Panel, Zone};

use crate::Formulation;
use crate::condition::Restraint;
use crate::element::{Element, along, complex, length, position};
use crate::ladder::Ladder;
use crate::operator::{Quantity, UNKNOWN};
use crate::rigid::{Rigid, fit};
use crate::scales::{Rung, normalise, take_share, zone_vector};
use crate::setting::Setting;

/// A zone as one mesh has it.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub zone: Zone,
    pub rule: &'static Rule,
    /// The indices of `[inner, outer]` on each side.
    pub panels: [[usize; 2]; 2],
    /// The outer panels of level 0, which the mesh may have stretched.
    outer: [Panel; 2],
    pub vertex: Position,
    /// The length of the longer inner panel.
    pub size: f64,
    /// How far the sides are from straight lines at constant speed, as a share of their velocity.
    pub bend: f64,
    /// The directions in which the supports let the vertex move.
    pub free: Vec<Rigid>,
    /// Whether the vertex is free to move, but a translation would change the data beside it.
    pub slides_on_curve: bool,
    /// Whether both sides hold one direction at the vertex, and their tractions are unknown.
    pub is_tied: bool,
}

impl Site {
    pub fn new(setting: &Setting, mesh: &Mesh, rule: &'static Rule, zone: Zone) -> Self {
        let (region, panels) = (&setting.region, mesh.zone_panels(&zone));
        let bends = (0..2).flat_map(|side| {
            let (inner, vertex) = (zone.inner(side, 0), 1.0 - 2.0 * side as f64);
            let velocity = inner.velocity(region, vertex);
            [0.0, -vertex].map(|s| 2.0 * length(inner.velocity(region, s) / velocity - 1.0))
        });
        let constraints = setting.cases[0].vertex_constraints(zone.edge());
        let (_, free) = fit(&Rigid::basis(1.0)[..2], &constraints);
        let is_curved_support = |edge: usize| {
            let restraint = setting.restraints[edge];
            restraint.is_mixed()
                && !restraint.is_cartesian
                && !region.edges()[edge].curve().is_straight()
        };
        Self {
            slides_on_curve: free.len() == 1 && zone.edges().into_iter().any(is_curved_support),
            is_tied: setting.options.formulation == Formulation::Direct
                && constraints.len() + free.len() > 2,
            free,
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

    /// The error allowed in its condensation. A vertex that slides on a curve may move as far as the
    /// whole body does, and that motion cannot be taken out exactly.
    pub fn tolerance(&self, setting: &Setting) -> f64 {
        let share = if self.slides_on_curve {
            self.size / setting.region.size()
        } else {
            1.0
        };
        (setting.options.corner_tolerance(self.rule.count()) * share).max(1e-15)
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
        let step = (0.02 * setting.options.corner_tolerance(self.rule.count())).clamp(1e-15, 1e-11);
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

    pub fn limit_key(&self, setting: &Setting) -> Key {
        self.key(setting, [self.ray(setting, 0), self.ray(setting, 1)])
    }

    pub fn own_key(&self, setting: &Setting) -> Key {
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

    /// The rigid motions that solve the zone's equations without data, for inner panels of this size.
    fn free_motions(&self, setting: &Setting, size: f64) -> Vec<Rigid> {
        if self.floats(setting) {
            Rigid::basis(size).to_vec()
        } else if setting.options.formulation != Formulation::Direct || self.slides_on_curve {
            Vec::new()
        } else {
            self.free.clone()
        }
    }

    /// The basis of the free motions on one level.
    pub fn basis(&self, setting: &Setting, rung: &Rung, level: usize) -> Vec<(Vec<f64>, Rigid)> {
        self.rigid_basis(
            setting,
            rung,
            &self.free_motions(setting, self.size * 0.5_f64.powi(level as i32)),
        )
    }

    /// The basis of `motions` on the wedge between the tangents.
    pub fn straight_basis(&self, setting: &Setting, motions: &[Rigid]) -> Vec<Vec<f64>> {
        let at_origin = Self {
            vertex: Position::default(),
            ..self.clone()
        };
        at_origin
            .rigid_basis(setting, &self.straight_rung(setting, 1.0), motions)
            .into_iter()
            .map(|pair| pair.0)
            .collect()
    }

    /// The vectors of the free motions on each of a ladder's own levels, and then on its limit.
    pub fn rigid_bases(&self, setting: &Setting, ladder: &Ladder) -> Vec<Vec<Vec<f64>>> {
        let own = |level: usize| {
            self.basis(setting, &self.rung(setting, level), level)
                .into_iter()
                .map(|pair| pair.0)
                .collect()
        };
        (0..ladder.own.len())
            .map(own)
            .chain([self.straight_basis(setting, &self.free_motions(setting, 1.0))])
            .collect()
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
                let share = take_share(&mut vector, earlier);
                motion = motion + *earlier_motion * -share;
            }
            let factor = normalise(&mut vector);
            basis.push((vector, motion * factor));
        }
        basis
    }
}

pub(crate) type Key = ([Restraint; 2], Vec<i64>);
