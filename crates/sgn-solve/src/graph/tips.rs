//! The factors at the tip of a crack: `K` from its opening, and `T` from the stress along its faces.

use std::f64::consts::{PI, TAU};

use elasto_kernels::Material;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{EdgeKind, End, Side, Station};

use crate::Tip;
use crate::graph::evaluate::Target;
use crate::graph::grid::Zone;
use crate::graph::limits::{Extrapolation, last_level};
use crate::graph::loads::Place;
use crate::graph::state::State;
use crate::graph::vertices::{Role, direction};
use crate::math::vector::{along, complex, length};

/// The two materials at a tip: first that on the side of axis 2.
pub(crate) struct Faces(pub [Material; 2]);

impl Faces {
    pub fn epsilon(&self) -> f64 {
        let [upper, lower] = self.0;
        let term = |own: Material, other: Material| own.kappa() / own.mu() + other.mu().recip();
        (term(upper, lower) / term(lower, upper)).ln() / TAU
    }

    /// The mean of the two reciprocals of the plane modulus, `8μ / (κ + 1)`.
    fn compliance(&self) -> f64 {
        self.0
            .iter()
            .map(|material| (material.kappa() + 1.0) / (16.0 * material.mu()))
            .sum()
    }

    /// The results at a tip with the factor `k1 + i k2`, and with no `T` yet.
    pub fn tip(
        &self,
        region: &sgn_mesh::Region,
        edge: usize,
        end: End,
        ahead: Complex64,
        factor: Complex64,
    ) -> Tip {
        let (epsilon, Complex64 { re: k1, im: k2 }) = (self.epsilon(), factor);
        // Erdogan and Sih's angle, in the form that does not cancel for the sign of `k1`.
        let root = k1.hypot(8.0_f64.sqrt() * k2);
        let half_turn = if k1 > 0.0 {
            (2.0 * k2).atan2(k1 + root)
        } else {
            (root - k1).atan2(4.0 * k2.abs()).copysign(k2)
        };
        Tip {
            at: region.edge(edge).curve().vertex(end),
            edge,
            crack: region.edge(edge).name().map(str::to_owned),
            direction: ahead.arg(),
            k1,
            k2,
            epsilon,
            t_stress: None,
            energy_release_rate: factor.norm_sqr() * self.compliance()
                / (PI * epsilon).cosh().powi(2),
            kink_angle: self.0[0]
                .is_as_stiff_as(&self.0[1])
                .then_some(0.0 - 2.0 * half_turn),
        }
    }
}

/// The stress along a unit vector.
pub(crate) fn normal_stress([sxx, syy, sxy]: [f64; 3], axis: Complex64) -> f64 {
    sxx * axis.re * axis.re + syy * axis.im * axis.im + 2.0 * sxy * axis.re * axis.im
}

impl State {
    /// The zones at tips, in the order of their cracks. The crack is the first arm of each.
    pub fn tip_zones(&self) -> Vec<&Zone> {
        let zones = self.grid().zones.iter();
        let mut zones = Vec::from_iter(
            zones.filter(|zone| self.body().vertices[zone.vertex].role == Role::Tip),
        );
        zones.sort_by_key(|zone| (zone.arms[0].edge, zone.arms[0].end as usize));
        zones
    }

    fn faces(&self, zone: &Zone) -> Faces {
        let (arm, body) = (zone.arms[0], self.body());
        let layout = &body.layouts[arm.edge];
        debug_assert_eq!(layout.kind, EdgeKind::Crack);
        let sides = if arm.end == End::Finish {
            [Side::Left, Side::Right]
        } else {
            [Side::Right, Side::Left]
        };
        Faces(sides.map(|side| body.materials[layout.sheets[layout.sheet_on(side)].face]))
    }

    /// `k1 + i k2`. Behind the tip, the opening and the sliding are
    /// `δ2 + i δ1 = 8 K r^(iε) √(r / 2π) / (E (1 + 2iε) cosh πε)` (Hutchinson and Suo, 1992).
    pub fn factor(&self, zone: &Zone) -> Complex64 {
        let (arm, faces, body) = (zone.arms[0], self.faces(zone), self.body());
        let epsilon = faces.epsilon();
        let (power, curve) = (
            Complex64::new(0.5, epsilon),
            body.region().edge(arm.edge).curve(),
        );
        let reading = Extrapolation::at_tip(power, 0.5, epsilon, last_level(body.options()) + 1);
        // Each value is scaled to where it would be if the crack's parameter ran evenly.
        let distance =
            |station: Station| length(complex(curve.offset(arm.end, station.distance())));
        let top = distance(arm.station(0));
        let limit = reading.limit(reading.levels().map(|level| {
            let station = arm.station(level);
            let local = self.opening(arm.edge, station)
                * Place::on_edge(body, arm.edge, station).velocity.conj();
            let evened = top * 0.5_f64.powi(level as i32) / distance(station);
            Complex64::I * local.conj() * (power * evened.ln()).exp()
        }));
        limit
            * (-power * top.ln()).exp()
            * power
            * (TAU.sqrt() * (PI * epsilon).cosh() / (4.0 * faces.compliance()))
    }

    /// Whether `σ11` has a constant term. Equal pulls along both faces make it a logarithm.
    fn has_t_stress(&self, zone: &Zone) -> bool {
        let (arm, Faces([upper, lower])) = (zone.arms[0], self.faces(zone));
        let place = Place::on_edge(self.body(), arm.edge, Station::new(arm.end, 0.0));
        let condition = self.body().problems[self.case].condition(arm.edge);
        let at = crate::math::vector::point(place.at.rounded());
        let [left, right] = [-1.0, 1.0].map(|sign| {
            let normal = crate::math::vector::point(place.velocity * Complex64::new(0.0, sign));
            along(
                place.velocity,
                complex(condition.traction_at(crate::BoundaryPoint::new(at, normal))),
            )
        });
        upper.is_as_stiff_as(&lower) && (left + right).abs() <= 1e-12 * (left.abs() + right.abs())
    }

    pub fn tips(&self) -> Vec<Tip> {
        let (zones, body) = (self.tip_zones(), self.body());
        let reading = Extrapolation::at_tip(Complex64::ZERO, -0.5, 0.0, last_level(body.options()));
        let on_faces = |zone: &&Zone| {
            let arm = zone.arms[0];
            let stations = reading.levels().map(move |level| arm.station(level));
            stations.map(move |station| Target::OnEdge(arm.edge, station, Side::Left))
        };
        let targets = Vec::from_iter(zones.iter().flat_map(on_faces));
        let (fields, count) = (self.evaluate_many(&targets), reading.levels().len());
        let tip = |(index, zone): (usize, &&Zone)| {
            let arm = zone.arms[0];
            let ahead = -direction(body.region(), &body.graph().vertices[zone.vertex].arms[0]);
            // The singular term of sliding is taken out with the other half powers.
            let along_face = (index * count..)
                .zip(reading.levels())
                .map(|(slot, level)| {
                    let tangent = Place::on_edge(body, arm.edge, arm.station(level)).velocity;
                    normal_stress(self.stress(targets[slot], &fields[slot].field), tangent).into()
                });
            Tip {
                t_stress: self
                    .has_t_stress(zone)
                    .then(|| reading.limit(along_face).re),
                at: body.given_vertex(zone.vertex),
                ..self
                    .faces(zone)
                    .tip(body.region(), arm.edge, arm.end, ahead, self.factor(zone))
            }
        };
        zones
            .par_iter()
            .enumerate()
            .with_min_len(16)
            .map(tip)
            .collect()
    }
}
