//! The factors at the tip of a crack: `K` from its opening, and `T` from the stress along its faces.

use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{Arm, Side};

use crate::graph::discretization::grid::Zone;
use crate::graph::field::evaluate::Target;
use crate::graph::field::state::State;
use crate::graph::setup::extrapolation::Extrapolation;
use crate::graph::setup::loads::Place;
use crate::graph::setup::tip_faces::Faces;
use crate::graph::setup::vertices::{BALANCED, Role, direction, net_load};
use crate::math::vector::{along, complex, point};
use crate::{BoundaryPoint, Tip};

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

    /// Of `K` and of `T`.
    pub fn readings(&self, zone: &Zone) -> &[Extrapolation; 2] {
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
