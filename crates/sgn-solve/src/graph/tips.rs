//! The factors at the tip of a crack: `K` from its opening, and `T` from the stress along its faces.

use std::f64::consts::{PI, TAU};

use elasto_kernels::Material;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{EdgeKind, End, Side, Station};

use crate::graph::evaluate::Target;
use crate::graph::grid::Zone;
use crate::graph::limits::{Extrapolation, last_level};
use crate::graph::loads::Place;
use crate::graph::state::State;
use crate::graph::vertices::{Role, direction};
use crate::math::vector::{along, complex, length, point};
use crate::{BoundaryPoint, Tip};

/// The loads on two faces are opposite if their sum is below this share of them.
const BALANCED: f64 = 1e-12;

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
            direction: (ahead + Complex64::ZERO).arg(),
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
        let reading = if self.is_analytic(zone) {
            // On a bend, the opening and its conjugate mix.
            let strays = (1..5).map(|raise| power.conj() + f64::from(raise));
            Extrapolation::analytic(
                power,
                strays.filter(|_| epsilon != 0.0 && !curve.is_straight()),
            )
        } else {
            Extrapolation::at_tip(power, 0.5, epsilon, last_level(body.options()) + 1)
        };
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

    /// The sum of the tractions on the two faces at a tip or on a level, along the crack and across it,
    /// as a share of their sizes.
    fn net_load(&self, edge: usize, station: Station) -> Complex64 {
        let place = Place::on_edge(self.body(), edge, station);
        let condition = self.body().problems[self.case].condition(edge);
        let [left, right] = [-1.0, 1.0].map(|sign| {
            let normal = point(place.velocity * Complex64::new(0.0, sign));
            complex(condition.traction_at(BoundaryPoint::new(point(place.at.rounded()), normal)))
        });
        (left + right) * place.velocity.conj() / (length(left) + length(right) + f64::MIN_POSITIVE)
    }

    /// Whether nothing but the crack's own half powers is singular at a tip.
    fn is_analytic(&self, zone: &Zone) -> bool {
        let (arm, arms) = (
            zone.arms[0],
            &self.body().graph().vertices[zone.vertex].arms,
        );
        let curve = |index: usize| self.body().region().edge(arms[index].edge).curve();
        let carries_on = || match [arms[0].end, arms[1].end] {
            [End::Finish, End::Start] => curve(0).continues(curve(1)),
            [End::Finish, End::Finish] => curve(0).continues(&curve(1).reversed()),
            [End::Start, End::Finish] => curve(1).continues(curve(0)),
            [End::Start, End::Start] => curve(1).reversed().continues(curve(0)),
        };
        (arms.len() == 1 || (arms.len() == 2 && carries_on()))
            && (0..3).all(|level| length(self.net_load(arm.edge, arm.station(level))) < BALANCED)
    }

    /// How to read `T` at a tip, if `σ11` has a constant term. Equal pulls along both faces make it a
    /// logarithm.
    fn t_reading(&self, zone: &Zone) -> Option<Extrapolation> {
        let (arm, Faces([upper, lower])) = (zone.arms[0], self.faces(zone));
        let pull = self.net_load(arm.edge, Station::new(arm.end, 0.0)).re;
        let reading = if self.is_analytic(zone) {
            // The panels miss a share of the singular stress.
            Extrapolation::analytic(Complex64::ZERO, [Complex64::from(-0.5)])
        } else {
            Extrapolation::at_tip(
                Complex64::ZERO,
                -0.5,
                0.0,
                last_level(self.body().options()) + 1,
            )
        };
        (upper.is_as_stiff_as(&lower) && pull.abs() < BALANCED).then_some(reading)
    }

    /// The mean over both faces of the stress along each crack, in the limit at its tip.
    fn t_stresses(&self, zones: &[&Zone]) -> Vec<Option<f64>> {
        let readings = Vec::from_iter(zones.iter().map(|zone| self.t_reading(zone)));
        let stations = zones.iter().zip(&readings).flat_map(|(zone, reading)| {
            let levels = reading.iter().flat_map(Extrapolation::levels);
            levels.map(|level| (zone.arms[0].edge, zone.arms[0].station(level)))
        });
        let on_faces = |(edge, station)| {
            [Side::Left, Side::Right].map(|side| Target::OnEdge(edge, station, side))
        };
        let targets = Vec::from_iter(stations.clone().flat_map(on_faces));
        let fields = self.evaluate_many(&targets);
        let mut means = stations.enumerate().map(|(index, (edge, station))| {
            let place = Place::on_edge(self.body(), edge, station);
            let condition = self.body().problems[self.case].condition(edge);
            // The known load stands for the stress across the crack, whose errors are those along it.
            let on_face = |slot: usize, normal: Complex64| {
                let stress = self.stress(targets[slot], &fields[slot].field);
                let load = condition
                    .traction_at(BoundaryPoint::new(point(place.at.rounded()), point(normal)));
                normal_stress(stress, place.velocity) - normal_stress(stress, normal)
                    + along(normal, complex(load))
            };
            let left = Complex64::I * place.velocity;
            Complex64::from(0.5 * (on_face(2 * index, -left) + on_face(2 * index + 1, left)))
        });
        let limit =
            |reading: &Option<Extrapolation>| Some(reading.as_ref()?.limit(means.by_ref()).re);
        readings.iter().map(limit).collect()
    }

    pub fn tips(&self) -> Vec<Tip> {
        let (zones, body) = (self.tip_zones(), self.body());
        let tip = |(zone, t_stress): (&&Zone, Option<f64>)| {
            let arm = &body.graph().vertices[zone.vertex].arms[0];
            let ahead = -direction(body.region(), arm);
            Tip {
                t_stress,
                ..self
                    .faces(zone)
                    .tip(body.region(), arm.edge, arm.end, ahead, self.factor(zone))
            }
        };
        zones
            .par_iter()
            .zip(self.t_stresses(&zones))
            .with_min_len(16)
            .map(tip)
            .collect()
    }
}
