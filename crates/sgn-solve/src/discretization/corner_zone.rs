//! The geometry and the supports of one corner's zone, level by level.

use elasto_kernels::{Patch, Position};
use legendre_quad::Rule;
use num_complex::Complex64;
use sgn_mesh::{Mesh, Panel, Zone};

use crate::api::condition::Restraint;
use crate::discretization::dofs::{Dof, Dofs, LevelPanels, ZoneDofs};
use crate::math::blas::{normalise, project_out};
use crate::math::rigid::{Rigid, fit};
use crate::math::vector::{along, complex, length};
use crate::nystrom::element::{Element, position};
use crate::nystrom::formulation::{Quantity, UNKNOWN};
use crate::setup::checked_problem::CheckedProblem;

/// A relative difference of a few roundings, which no condensation can resolve.
const ROUNDING: f64 = 1e-15;

/// The most bend that rounding gives a straight side.
const STRAIGHT: f64 = 4e-16;

/// Zones share a condensation if their shapes agree to this share of its tolerance, and to
/// [`COARSEST_KEY`] at any tolerance.
const KEY_SHARE: f64 = 0.02;
const COARSEST_KEY: f64 = 1e-11;

/// The level whose bend is compared with that of the top.
const PROBED_LEVEL: usize = 12;

/// Up to this [`CornerZone::spring`], the levels that are filtered have the modes of the free wedge.
const SOFT_SPRING: f64 = 4.0;

/// Springs that differ only in this many of their last bits are the same to rounding.
const SPRING_BITS: u32 = 4;

/// The two panels on each side of a corner, on one mesh.
#[derive(Clone, Debug)]
pub(crate) struct CornerZone {
    pub geometry: Zone,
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
    /// The power of the size with which that vanishes: below 1 if the curvature is unbounded.
    pub bend_power: f64,
    /// The greatest stiffness over `2μ` of a spring on its sides, times its size. Like the bend, it
    /// halves with each level.
    pub spring: f64,
    /// The directions in which the supports let the vertex move.
    pub free: Vec<Rigid>,
    /// Whether the vertex is free to move, but a translation would change the data beside it.
    pub slides_on_curve: bool,
    /// Whether both sides hold one direction at the vertex, and their tractions are unknown.
    pub is_doubly_held: bool,
}

impl CornerZone {
    pub fn new(checked: &CheckedProblem, mesh: &Mesh, rule: &'static Rule, geometry: Zone) -> Self {
        let (region, panels) = (&checked.region, mesh.zone_panels(&geometry));
        let bend = |level: usize| {
            let bends = (0..2).flat_map(|side| {
                let (inner, vertex) = (geometry.inner(side, level), 1.0 - 2.0 * side as f64);
                let velocity = inner.velocity(region, vertex);
                [0.0, -vertex].map(|s| 2.0 * length(inner.velocity(region, s) / velocity - 1.0))
            });
            bends.fold(0.0, f64::max)
        };
        let (bend, deeper) = (bend(0), bend(PROBED_LEVEL));
        let power = (bend / deeper).log2() / PROBED_LEVEL as f64;
        let constraints = checked.cases[0].vertex_constraints(geometry.edge());
        let (_, free) = fit(&Rigid::basis(1.0)[..2], &constraints);
        let is_curved_support = |edge: usize| {
            let restraint = checked.restraints[edge];
            restraint.is_mixed()
                && !restraint.is_cartesian
                && !region.edges()[edge].curve().is_straight()
        };
        let lengths = [0, 1].map(|side| geometry.inner(side, 0).length(region));
        let size = lengths[0].max(lengths[1]);
        let springs = geometry.edges().map(|edge| checked.cases[0].spring(edge));
        Self {
            spring: size * springs.as_flattened().iter().copied().fold(0.0, f64::max),
            slides_on_curve: free.len() == 1 && geometry.edges().into_iter().any(is_curved_support),
            is_doubly_held: checked.options.formulation.has_physical_densities()
                && constraints.len() + free.len() > 2,
            free,
            geometry,
            rule,
            panels,
            outer: panels.map(|[_, outer]| mesh.panels()[outer]),
            vertex: Position::from(region.edges()[geometry.edge()].curve().start()),
            size,
            bend,
            bend_power: if deeper > 1e-13 && power < 0.85 {
                power.max(0.1)
            } else {
                1.0
            },
        }
    }

    /// The free translations of the vertex that change the data beside it, as a curved roller or a
    /// spring makes them do.
    pub fn loading_slides(&self) -> &[Rigid] {
        if self.slides_on_curve || self.spring > 0.0 {
            &self.free
        } else {
            &[]
        }
    }

    /// The levels on which a spring is stiff enough to act as a support.
    pub fn stiff_levels(&self) -> usize {
        (self.spring / SOFT_SPRING).log2().ceil() as usize
    }

    /// The edge that starts at the vertex.
    pub fn edge(&self) -> usize {
        self.geometry.edge()
    }

    pub fn dofs(&self) -> ZoneDofs {
        Dofs::new(self.rule.count()).zone(&Zone::ENDS)
    }

    /// Where the entries of its zone vector lie among the system's unknowns.
    pub fn indices(&self) -> Vec<usize> {
        self.dofs().indices(&self.panels)
    }

    /// For each block of its zone vector, whether the displacement is prescribed.
    pub fn held(&self, checked: &CheckedProblem) -> Vec<bool> {
        let held = |(arm, component): (usize, usize)| {
            checked.restraints[self.edges()[arm]].held[component]
        };
        self.dofs().blocks().map(held).collect()
    }

    /// The edge of each arm.
    pub fn edges(&self) -> [usize; 2] {
        self.geometry.edges()
    }

    pub fn level_panels(&self, checked: &CheckedProblem, level: usize) -> LevelPanels {
        [0, 1].map(|side| {
            let outer = if level == 0 {
                self.outer[side]
            } else {
                self.geometry.outer(side, level)
            };
            [self.geometry.inner(side, level), outer].map(|panel| checked.element(self.rule, panel))
        })
    }

    /// The unit vector along which a side leaves the vertex.
    pub fn ray(&self, checked: &CheckedProblem, side: usize) -> Complex64 {
        let curve = checked.region.edges()[self.edges()[side]].curve();
        let velocity = complex(curve.velocity_from(Zone::ENDS[side], 0.0));
        velocity * ((2.0 * side as f64 - 1.0) / length(velocity))
    }

    /// A level of the wedge between the tangents, whose inner panels are `size` long.
    pub fn straight_level(&self, checked: &CheckedProblem, size: f64) -> LevelPanels {
        [0, 1].map(|side| {
            let (panel, step) = (self.geometry.inner(side, 0), self.ray(checked, side) * size);
            [0.0, 1.0].map(|first| {
                let ends = [first, first + 1.0].map(|share| Position::default() + step * share);
                let patch = Patch::straight(self.rule, ends[1 - side], ends[side]);
                Element::with_patch(panel, patch, checked.restraints[panel.edge()])
            })
        })
    }

    /// The error allowed in its condensation. A vertex that slides on a curve may move as far as the
    /// whole body does, and that motion cannot be taken out exactly.
    pub fn tolerance(&self, checked: &CheckedProblem) -> f64 {
        let share = if self.slides_on_curve {
            self.size / checked.region.size()
        } else {
            1.0
        };
        (checked.options.corner_tolerance(self.rule.count()) * share).max(ROUNDING)
    }

    /// The levels that differ from the straight wedge by more than `tolerance`, when the difference
    /// at each counts for `2^−decay` of that at the one above.
    pub fn own_depth(&self, tolerance: f64, decay: f64) -> usize {
        // However soft a spring is, it may carry the whole load.
        let sprung = (self.spring > 0.0).then(|| ((1.0 + self.spring) / tolerance).log2() / decay);
        (sprung.unwrap_or(0.0).ceil() as usize).max(self.bent_depth(tolerance, decay))
    }

    /// The share by which the mesh has made an outer panel of level 0 longer or shorter than the inner one.
    pub fn stretch(&self) -> f64 {
        let ratio = |side: usize| self.outer[side].width() / self.geometry.inner(side, 0).width();
        (ratio(0) - 1.0).abs().max((ratio(1) - 1.0).abs())
    }

    /// Those among them that differ in their shape.
    pub fn bent_depth(&self, tolerance: f64, decay: f64) -> usize {
        let bent = if self.bend > STRAIGHT {
            ((self.bend / tolerance).log2() / (decay - 1.0 + self.bend_power))
                .ceil()
                .max(0.0)
        } else {
            0.0
        };
        (bent as usize).max(usize::from(self.stretch() > ROUNDING))
    }

    /// Equal for zones whose `vectors` are the same but for scale and, if the conditions allow it,
    /// a turn.
    fn key(&self, checked: &CheckedProblem, vectors: impl IntoIterator<Item = Complex64>) -> Key {
        let restraints = self.edges().map(|edge| checked.restraints[edge]);
        let is_fixed = restraints.iter().any(|restraint| restraint.is_cartesian);
        let turn = if is_fixed {
            Complex64::ONE
        } else {
            self.ray(checked, 1).conj()
        };
        let step = (KEY_SHARE * checked.options.corner_tolerance(self.rule.count()))
            .clamp(ROUNDING, COARSEST_KEY);
        // The shift keeps round numbers away from the boundary between two steps.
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

    /// Equal for zones that can share a fixed point.
    pub fn wedge_key(&self, checked: &CheckedProblem) -> Key {
        self.key(checked, [self.ray(checked, 0), self.ray(checked, 1)])
    }

    /// Equal for zones that can share all their levels.
    pub fn own_key(&self, checked: &CheckedProblem) -> Key {
        let places = (0..2).flat_map(|side| [self.geometry.inner(side, 0), self.outer[side]]);
        let places = places.flat_map(|panel| {
            [-1.0, 0.0, 1.0].map(|s| position(&checked.region, panel.edge(), panel.station(s)))
        });
        let mut key = self.key(
            checked,
            places.map(|place| (place - self.vertex) / self.size),
        );
        let springs = self
            .edges()
            .into_iter()
            .flat_map(|edge| checked.cases[0].spring(edge));
        key.1.extend(
            springs.map(|stiffness| (stiffness * self.size).to_bits().cast_signed() >> SPRING_BITS),
        );
        key
    }

    pub fn has_data(&self, checked: &CheckedProblem) -> bool {
        self.spring > 0.0
            || checked
                .cases
                .iter()
                .any(|data| self.edges().iter().any(|&edge| !data.is_zero_on(edge)))
    }

    /// Whether every unknown of the zone is a displacement without a spring, so that any rigid motion solves it.
    pub fn floats(&self, checked: &CheckedProblem) -> bool {
        let held = self.edges().map(|edge| checked.restraints[edge].held);
        self.spring == 0.0
            && held.as_flattened().iter().all(|&held| {
                checked.options.formulation.terms(held)[UNKNOWN].quantity == Quantity::Displacement
            })
    }

    /// The displacements of a rigid motion about the vertex, among the unknown or known values, and
    /// among the known ones the loads that make up for the springs.
    pub fn rigid_vector(
        &self,
        checked: &CheckedProblem,
        level_panels: &LevelPanels,
        part: usize,
        motion: Rigid,
    ) -> Vec<f64> {
        self.dofs().gather(|arm, panel, index| {
            let element = &level_panels[arm][panel];
            let Dof {
                node, component, ..
            } = self.dofs().of_panels().locate(index);

            let moved = along(
                element.axis(node, component),
                motion.at(element.patch.nodes()[node] - self.vertex),
            );
            match checked
                .options
                .formulation
                .terms(element.restraint.held[component])[part]
                .quantity
            {
                Quantity::Displacement => moved,
                Quantity::Force => -element.spring_factor(node, component) * moved,
            }
        })
    }

    /// The rigid motions that solve the zone's equations without data, for inner panels of this size.
    pub fn free_motions(&self, checked: &CheckedProblem, size: f64) -> Vec<Rigid> {
        if self.floats(checked) {
            Rigid::basis(size).to_vec()
        } else if !checked.options.formulation.has_physical_densities()
            || !self.loading_slides().is_empty()
        {
            Vec::new()
        } else {
            self.free.clone()
        }
    }

    /// The basis of the free motions on one level.
    pub fn basis(
        &self,
        checked: &CheckedProblem,
        level_panels: &LevelPanels,
        level: usize,
    ) -> Vec<(Vec<f64>, Rigid)> {
        self.rigid_basis(
            checked,
            level_panels,
            &self.free_motions(checked, self.size * 0.5_f64.powi(level as i32)),
        )
    }

    /// The same zone for levels that are built about the origin.
    pub fn at_origin(&self) -> Self {
        Self {
            vertex: Position::default(),
            ..self.clone()
        }
    }

    /// The basis of `motions` on the wedge between the tangents.
    pub fn straight_basis(&self, checked: &CheckedProblem, motions: &[Rigid]) -> Vec<Vec<f64>> {
        self.at_origin()
            .rigid_basis(checked, &self.straight_level(checked, 1.0), motions)
            .into_iter()
            .map(|pair| pair.0)
            .collect()
    }

    /// An orthonormal basis for the unknowns of `motions`, each vector with its own motion.
    pub fn rigid_basis(
        &self,
        checked: &CheckedProblem,
        level_panels: &LevelPanels,
        motions: &[Rigid],
    ) -> Vec<(Vec<f64>, Rigid)> {
        let mut basis: Vec<(Vec<f64>, Rigid)> = Vec::new();
        for mut motion in motions.iter().copied() {
            let mut vector = self.rigid_vector(checked, level_panels, UNKNOWN, motion);
            for (earlier, earlier_motion) in &basis {
                let share = project_out(&mut vector, earlier);
                motion = motion + *earlier_motion * -share;
            }
            let factor = normalise(&mut vector);
            basis.push((vector, motion * factor));
        }
        basis
    }
}

pub(crate) type Key = ([Restraint; 2], Vec<i64>);
