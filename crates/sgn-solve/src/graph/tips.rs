//! The factors at the tip of a crack: `K` from its opening, and `T` from the stress along its faces.

use std::f64::consts::{PI, TAU};

use elasto_kernels::Material;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{Arm, End, Side};

use crate::graph::evaluate::Target;
use crate::graph::grid::Zone;
use crate::graph::layout::Layout;
use crate::graph::limits::Extrapolation;
use crate::graph::loads::Place;
use crate::graph::state::State;
use crate::graph::vertices::{BALANCED, Role, direction, net_load};
use crate::math::vector::{along, complex, point};
use crate::{BoundaryPoint, Tip};

/// The two materials at a tip: first that on the side of axis 2.
pub(crate) struct Faces(pub [Material; 2]);

impl Faces {
    /// Those of the crack along an arm, from the material of each face.
    pub fn at(arm: &Arm, layout: &Layout, materials: &[Material]) -> Self {
        let sides = match arm.end {
            End::Finish => [Side::Left, Side::Right],
            End::Start => [Side::Right, Side::Left],
        };
        Self(sides.map(|side| materials[layout.sheets[layout.sheet_on(side)].face]))
    }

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

    /// `k1 + i k2`, from the coefficient of `r^(½ + iε)` in the opening plus `i` times the sliding. That is
    /// `8 K / (√(2π) E (1 + 2iε) cosh πε)` (Hutchinson and Suo, 1992).
    pub fn factor(&self, opening: Complex64) -> Complex64 {
        let epsilon = self.epsilon();
        opening
            * Complex64::new(0.5, epsilon)
            * (TAU.sqrt() * (PI * epsilon).cosh() / (4.0 * self.compliance()))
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

    fn crack(&self, zone: &Zone) -> &Arm {
        &self.body().graph().vertices[zone.vertex].arms[0]
    }

    fn faces(&self, zone: &Zone) -> Faces {
        let (arm, body) = (self.crack(zone), self.body());
        Faces::at(arm, &body.layouts[arm.edge], &body.materials)
    }

    fn readings(&self, zone: &Zone) -> &[Extrapolation; 2] {
        self.spectrum(zone)
            .of_tip
            .as_ref()
            .expect("the zone is at a tip")
    }

    /// `k1 + i k2`.
    pub fn factor(&self, zone: &Zone) -> Complex64 {
        let (arm, reading) = (&zone.arms[0], &self.readings(zone)[0]);
        let opening = self.coefficient(arm, reading, |station| {
            let tangent = Place::on_edge(self.body(), arm.edge, station).velocity;
            Complex64::I * self.opening(arm.edge, station).conj() * tangent
        });
        self.faces(zone).factor(opening)
    }

    /// How to read `T` at a tip, if `σ11` has a constant term. Equal pulls along both faces make it a
    /// logarithm.
    fn t_reading(&self, zone: &Zone) -> Option<&Extrapolation> {
        let Faces([upper, lower]) = self.faces(zone);
        let pull = net_load(&self.body().problems[self.case], self.crack(zone), 0.0).re;
        (upper.is_as_stiff_as(&lower) && pull.abs() < BALANCED).then_some(&self.readings(zone)[1])
    }

    /// The mean over both faces of the stress along each crack, in the limit at its tip.
    fn t_stresses(&self, zones: &[&Zone]) -> Vec<Option<f64>> {
        let readings = Vec::from_iter(zones.iter().map(|zone| self.t_reading(zone)));
        let stations = zones.iter().zip(&readings).flat_map(|(zone, reading)| {
            let levels = reading.iter().flat_map(|reading| reading.levels());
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
            |reading: &Option<&Extrapolation>| Some(reading.as_ref()?.limit(means.by_ref()).re);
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
