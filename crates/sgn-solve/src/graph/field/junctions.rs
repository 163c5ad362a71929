//! The strength of the singular modes at corners and junctions.

use std::f64::consts::TAU;

use elasto_kernels::FieldSum;
use num_complex::Complex64;
use sgn_mesh::{EdgeKind, Side, Station};

use crate::graph::discretization::grid::{Zone, ZoneArm};
use crate::graph::field::evaluate::Target;
use crate::graph::field::state::State;
use crate::graph::field::tips::normal_stress;
use crate::graph::setup::extrapolation::Extrapolation;
use crate::graph::setup::loads::Place;
use crate::graph::setup::spectrum::Spectrum;
use crate::graph::setup::vertices::{PLATEAU, Role, direction};
use crate::math::vector::{complex, length};
use crate::{InterfaceIntensity, Junction, Sector};

/// The shear stress `σ12`, with axis 1 along a unit vector.
pub(crate) fn shear_stress([sxx, syy, sxy]: [f64; 3], axis: Complex64) -> f64 {
    (Complex64::new(0.5 * (sxx - syy), sxy) * axis.conj() * axis.conj()).im
}

/// The factor of one singular mode of a notch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NotchFactor {
    pub zone: usize,
    pub mode: usize,
    pub value: f64,
}

impl State {
    pub fn spectrum(&self, zone: &Zone) -> &Spectrum {
        &self.body().vertices[zone.vertex].spectrum
    }

    /// The coefficient of `r^power` in a quantity along an arm, where `r` is the distance from the vertex.
    pub fn coefficient(
        &self,
        arm: &ZoneArm,
        reading: &Extrapolation,
        value: impl Fn(Station) -> Complex64,
    ) -> Complex64 {
        let curve = self.body().region().edge(arm.edge).curve();
        let power = |station: Station| {
            (reading.power() * length(complex(curve.offset(arm.end, station.distance()))).ln())
                .exp()
        };
        // Each value is scaled to a distance of exactly `2^(−level)`, which a curve's parameter is not.
        reading.limit(reading.levels().map(|level| {
            let station = arm.station(level);
            value(station) / power(station)
                * (reading.power() * (0.5_f64.ln() * level as f64)).exp()
        }))
    }

    /// One term of the stress on a sheet, as it is on level 0.
    pub fn mode(
        &self,
        zone: &Zone,
        (arm, sheet): (usize, usize),
        reading: &Extrapolation,
    ) -> [Complex64; 3] {
        let arm = zone.arms[arm];
        let modulus = self
            .body()
            .modulus(self.body().layouts[arm.edge].sheets[sheet].face);
        let fields = Vec::from_iter(
            reading
                .levels()
                .map(|level| self.trace(arm.edge, arm.station(level), sheet).0),
        );
        let parts: [fn(&FieldSum) -> f64; 3] = [
            |field| 2.0 * field.mean,
            |field| field.deviator.re,
            |field| field.deviator.im,
        ];
        parts.map(|part| modulus * reading.limit(fields.iter().map(|field| part(field).into())))
    }

    /// Those of a junction whose least exponent is singular, real and simple.
    pub fn intensities(&self, zone: &Zone) -> Vec<InterfaceIntensity> {
        let (body, spectrum) = (self.body(), self.spectrum(zone));
        let Some(leading) = spectrum
            .singular()
            .first()
            .filter(|_| body.vertices[zone.vertex].role == Role::Junction)
        else {
            return Vec::new();
        };
        let next = spectrum
            .exponents
            .get(1)
            .map_or(1.0, |next| next.value.re.min(1.0));
        // A mode that cannot be told from the next to the tolerance is not simple.
        let is_simple = leading.count() == 1
            && next - leading.value.re > 3.0 * PLATEAU
            && spectrum.modes[0].error < 0.25 * body.options().stress_tolerance();
        let arms = zone
            .arms
            .iter()
            .zip(&body.graph().vertices[zone.vertex].arms);
        let interfaces =
            arms.filter(|pair| is_simple && body.layouts[pair.0.edge].kind == EdgeKind::Interface);
        let intensity = |(arm, given): (&ZoneArm, _)| {
            let limit = self.coefficient(arm, &spectrum.modes[0], |station| {
                let target = Target::OnEdge(arm.edge, station, Side::Left);
                let (stress, tangent) = (
                    self.stress(target, &self.evaluate(target).field),
                    Place::on_edge(body, arm.edge, station).velocity,
                );
                Complex64::new(
                    normal_stress(stress, Complex64::I * tangent),
                    shear_stress(stress, tangent),
                )
            });
            InterfaceIntensity {
                edge: arm.edge,
                direction: direction(body.region(), given).arg(),
                peel: limit.re,
                shear: limit.im,
            }
        };
        interfaces.map(intensity).collect()
    }

    /// Those of every singular corner between free edges, from the stress on its bisector.
    pub fn notch_factors(&self) -> Vec<NotchFactor> {
        let (body, mut targets, mut wanted) = (self.body(), Vec::new(), Vec::new());
        for (index, zone) in self.grid().zones.iter().enumerate() {
            let is_free = |arm: &ZoneArm| body.layouts[arm.edge].restraint.is_free();
            if body.vertices[zone.vertex].role != Role::Corner || !zone.arms.iter().all(is_free) {
                continue;
            }
            let arm = &body.graph().vertices[zone.vertex].arms[0];
            let (bisector, face) = (
                direction(body.region(), arm) * Complex64::cis(0.5 * arm.angle),
                body.graph().links[arm.edge].left,
            );
            for (mode, reading) in self.spectrum(zone).modes.iter().enumerate().take(2) {
                wanted.push((index, mode, bisector, targets.len()));
                let offsets = reading
                    .levels()
                    .map(|level| bisector * zone.size * 0.5_f64.powi(level as i32));
                targets.extend(offsets.map(|offset| Target::InFace(face, zone.at + offset)));
            }
        }
        let fields = self.evaluate_many(&targets);
        let factor = |(index, mode, bisector, first): (usize, usize, Complex64, usize)| {
            let zone = &self.grid().zones[index];
            let stresses =
                (first..targets.len()).map(|slot| self.stress(targets[slot], &fields[slot].field));
            let part = |stress| {
                [
                    normal_stress(stress, Complex64::I * bisector),
                    shear_stress(stress, bisector),
                ][mode]
            };
            let reading = &self.spectrum(zone).modes[mode];
            let limit = reading.limit(stresses.map(|stress| part(stress).into())).re;
            NotchFactor {
                zone: index,
                mode,
                value: TAU.sqrt() * limit * zone.size.powf(-reading.power().re),
            }
        };
        wanted.into_iter().map(factor).collect()
    }

    /// The junction at a zone's vertex, whose stress is known to be unbounded or not.
    pub fn junction(&self, zone: &Zone, is_unbounded: bool) -> Junction {
        let (body, spectrum) = (self.body(), self.spectrum(zone));
        let sector = |arm: &sgn_mesh::Arm| {
            Some(Sector {
                direction: direction(body.region(), arm).arg(),
                angle: arm.angle,
                material: body.graph().faces[arm.face?].material,
            })
        };
        let listed = spectrum.exponents.iter().take(spectrum.modes.len().max(1));
        Junction {
            at: body.given_vertex(zone.vertex),
            sectors: body.graph().vertices[zone.vertex]
                .arms
                .iter()
                .filter_map(sector)
                .collect(),
            singular: is_unbounded || !spectrum.modes.is_empty(),
            exponents: listed.map(|z| z.value).collect(),
            intensity: self.intensities(zone),
        }
    }
}
