//! Joints between free edges that are tangent, or nearly, under loads that carry on across them.
//!
//! There the displacement is smooth but for terms `r log r`, as small as the kink, and `r² log r`, as
//! small as the jump in curvature. A few levels make the coarse solution right, with no fixed point.
//! The rest are made when a point comes near the vertex.

use std::f64::consts::PI;

use num_complex::Complex64;
use sgn_mesh::{Station, Zone};

use crate::discretization::corner_zone::CornerZone;
use crate::discretization::nodal_data::NodalData;
use crate::math::vector::length;
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::rounding;

/// A larger kink, or relative step of the load, is condensed as any corner is.
const MOST_KINK: f64 = 1e-2;

/// Data that need more levels than this are not smooth at the vertex.
const MOST_DATA_DEPTH: usize = 1;

/// The error of the stress near the vertex that the top level leaves: for a unit kink, times the square of
/// the degree, and for a unit bend, times its fourth power. Fitted with `cargo xtask survey --family free-fillets`.
const ERRORS: [f64; 2] = [0.3, 8.0];

/// The error of the stress that is aimed at, over the tolerance: a tenth of the promise.
const ALLOWED: f64 = 10.0;

/// How much more a bend errs under a load, whose direction has a kink there. Fitted likewise.
const LOADED: f64 = 2.0;

/// The error that adding the effects of two turns leaves, for a unit product, times the fourth power of the
/// degree. Fitted with `cargo test -p sgn-solve tabulated -- --nocapture`.
const TWO_TURNS: f64 = 2.0;

/// The share of the allowed error that may be added by taking a joint for one of a table.
const MISFIT_SHARE: f64 = 0.5;

/// A relative difference of shape that changes `Δ` by less than its rounding matters.
const SAME_SHAPE: f64 = 1e-12;

/// How far a zone is from a smooth stretch of boundary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SmoothJoint {
    /// The angle between the tangents, plus the relative step of the load.
    kink: f64,
    /// The turn of an inner panel, or what the loads make it worth.
    bend: f64,
    degree: usize,
    /// The angle between the tangents alone.
    angle: f64,
    /// The turn of the inner panel on each side, if each side is a line or an arc.
    turns: Option<[f64; 2]>,
    /// Whether the mesh or the data make level 0 unlike those of other joints.
    pub has_own_top: bool,
}

impl SmoothJoint {
    /// `None` unless the zone with this `index` is such a joint in every load case.
    pub fn new(
        checked: &CheckedProblem,
        zone: &CornerZone,
        index: usize,
        cases: &[NodalData],
    ) -> Option<Self> {
        let (options, edges) = (&checked.options, zone.edges());
        let angle = (checked.region.angle(zone.edge()) - PI).abs();
        let is_joint = options.is_adaptive()
            && options.formulation.has_physical_densities()
            && edges.iter().all(|&edge| checked.restraints[edge].is_free())
            && checked.almost_regular(zone.edge()).is_some()
            && zone.spring == 0.0
            && zone.bend_power == 1.0
            && cases
                .iter()
                .all(|data| data.zones[index].depth() <= MOST_DATA_DEPTH);
        // Straight edges in line share one fixed point, and need no level of their own.
        if !is_joint || (zone.bend == 0.0 && angle <= rounding::EXACT) {
            return None;
        }
        let turns = turn(checked, zone, 0).zip(turn(checked, zone, 1));
        // A table is sampled for the whole bend of lines and arcs.
        let bend = match turns {
            Some(_) => zone.bend,
            None => zone.bend.min(uneven_bend(checked, zone)),
        };
        let mut joint = Self {
            kink: angle,
            bend,
            degree: zone.rule.count(),
            angle,
            turns: turns.map(Into::into),
            has_own_top: zone.stretch() > SAME_SHAPE
                || cases
                    .iter()
                    .any(|data| !data.zones[index].is_resolved_at_top),
        };
        for case in checked
            .cases
            .iter()
            .filter(|case| edges.iter().any(|&edge| !case.is_zero_on(edge)))
        {
            let [before, after] =
                [0, 1].map(|side| case.at(edges[side], Station::new(Zone::ENDS[side], 0.0))[1]);
            let load = case
                .largest_traction(edges[0])
                .max(case.largest_traction(edges[1]));
            joint.kink = joint
                .kink
                .max(angle + length(after - before) / load.max(f64::MIN_POSITIVE));
            let varies = edges.iter().any(|&edge| case.varies_on(edge))
                || case.body.as_ref().is_some_and(|body| body.has_stress());
            let loaded = if varies { zone.bend.max(1.0) } else { bend };
            joint.bend = joint.bend.max(LOADED * loaded);
        }
        (joint.kink <= MOST_KINK).then_some(joint)
    }

    /// The relative error of the stress near the vertex, if the levels end at `depth`. Each term fades
    /// with its own size and with that of the panels.
    pub fn error(&self, depth: usize) -> f64 {
        let [of_kink, of_bend] = ERRORS;
        let [kink, bend] = [0.25_f64, 0.125].map(|ratio| ratio.powi(depth as i32));
        let square = (self.degree * self.degree) as f64;
        (of_kink * self.kink * kink + of_bend * self.bend * bend / square) / square
    }

    /// The tolerance of a joint's levels. It follows a raised degree, but not the margin of a first mesh.
    pub fn tolerance(checked: &CheckedProblem, zone: &CornerZone) -> f64 {
        let options = &checked.options;
        options.corner_tolerance(zone.rule.count() - options.degree_margin())
    }

    /// The error of the stress that the `tolerance` of the displacement allows.
    pub fn allowed(tolerance: f64) -> f64 {
        ALLOWED * tolerance
    }

    /// The levels that leave no more error than is allowed.
    pub fn depth(&self, tolerance: f64) -> usize {
        (0..)
            .take_while(|&depth| self.error(depth) > Self::allowed(tolerance))
            .count()
    }

    /// The relative error of the stress if a table gives the levels from `first` on. It has no kink, and
    /// no product of the two turns.
    pub fn misfit(&self, first: usize) -> f64 {
        let [before, after] = self.turns.unwrap_or_default();
        let (square, scale) = (
            (self.degree * self.degree) as f64,
            0.25_f64.powi(first as i32),
        );
        let of_turns = TWO_TURNS * (before * after).abs() * scale / square;
        (ERRORS[0] * self.angle + of_turns) * scale / square
    }

    /// Whether its levels are enough for an `other` of the same shape.
    pub fn serves(&self, other: &Self, tolerance: f64) -> bool {
        self.depth(tolerance) >= other.depth(tolerance) && self.has_own_top >= other.has_own_top
    }

    /// Its turns, and the first level that a table of them can give it.
    pub fn place_in_table(&self, tolerance: f64) -> Option<([f64; 2], usize)> {
        let fits = |&level: &usize| self.misfit(level) <= MISFIT_SHARE * Self::allowed(tolerance);
        self.turns.zip((usize::from(self.has_own_top)..).find(fits))
    }
}

/// The [bend](CornerZone::bend) that the variation of the curvature over the inner panels amounts to. A curvature
/// that carries on through the vertex, as it does round a circle of Bézier curves, leaves the field smooth.
fn uneven_bend(checked: &CheckedProblem, zone: &CornerZone) -> f64 {
    let curvatures = (0..2).flat_map(|side| {
        let panel = zone.geometry.inner(side, 0);
        let curve = checked.region.edge(panel.edge()).curve();
        [-1.0, -0.5, 0.0, 0.5, 1.0].map(|s| curve.curvature(panel.station(s).parameter()))
    });
    let range = curvatures.clone().fold(f64::MIN, f64::max) - curvatures.fold(f64::MAX, f64::min);
    2.0 * range * zone.size
}

/// The angle by which an inner panel turns, if its side has one curvature and one speed.
fn turn(checked: &CheckedProblem, zone: &CornerZone, side: usize) -> Option<f64> {
    let (region, panel) = (&checked.region, zone.geometry.inner(side, 0));
    if region.edge(panel.edge()).curve().is_straight() {
        return Some(0.0);
    }
    let relative = |s: f64| panel.velocity(region, s) / panel.velocity(region, -1.0);
    let turn = relative(1.0).arg();
    let is_on_arc =
        |&s: &f64| length(relative(s) - Complex64::cis(0.5 * (s + 1.0) * turn)) <= SAME_SHAPE;
    zone.rule.nodes().iter().all(is_on_arc).then_some(turn)
}
