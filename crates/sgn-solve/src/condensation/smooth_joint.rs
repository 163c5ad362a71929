//! Joints between free edges that are tangent, or nearly, under loads that carry on across them.
//!
//! There the displacement is smooth but for terms `r log r`, as small as the kink, and `r² log r`, as
//! small as the jump in curvature. A few levels make the coarse solution right, with no fixed point.
//! The rest are made when a point comes near the vertex.

use std::f64::consts::PI;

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
const ERRORS: [f64; 2] = [0.3, 1.0];

/// The error of the stress that is aimed at, over the tolerance: a tenth of the promise.
const ALLOWED: f64 = 10.0;

/// How much more a bend errs under a load, whose direction has a kink there. Fitted likewise.
const LOADED: f64 = 4.0;

/// How far a zone is from a smooth stretch of boundary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SmoothJoint {
    /// The angle between the tangents, plus the relative step of the load.
    kink: f64,
    /// The turn of an inner panel, or what the loads make it worth.
    bend: f64,
    degree: usize,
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
        let mut joint = Self {
            kink: angle,
            bend: zone.bend,
            degree: zone.rule.count(),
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
            joint.bend = joint.bend.max(
                LOADED
                    * if varies {
                        zone.bend.max(1.0)
                    } else {
                        zone.bend
                    },
            );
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

    /// The levels that leave no more error in the stress than the `tolerance` of the displacement allows.
    pub fn depth(&self, tolerance: f64) -> usize {
        (0..)
            .take_while(|&depth| self.error(depth) > ALLOWED * tolerance)
            .count()
    }
}
