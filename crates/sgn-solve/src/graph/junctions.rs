//! What happens at corners and junctions: which modes the loads excite, and how strongly.

use std::f64::consts::TAU;

use elasto_kernels::FieldSum;
use num_complex::Complex64;
use sgn_mesh::{EdgeKind, Side, Station};

use crate::field::panel_density::strain_size;
use crate::graph::evaluate::Target;
use crate::graph::grid::{Zone, ZoneArm};
use crate::graph::limits::Extrapolation;
use crate::graph::loads::Place;
use crate::graph::refinement::Pair;
use crate::graph::spectrum::{ROUGH_BITS, Spectrum};
use crate::graph::state::State;
use crate::graph::tips::normal_stress;
use crate::graph::vertices::{PLATEAU, Role, direction};
use crate::math::vector::{complex, length};
use crate::{InterfaceIntensity, Junction, Sector};

/// A singular mode counts as absent below this many times the rounding that the input shows.
const OF_ROUNDING: f64 = 30.0;

/// And below this many times the error that its reading is expected to have.
const OF_READING: f64 = 30.0;

/// And below this many times the difference of the two solves.
const AGREEMENT: f64 = 5.0;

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
    fn mode(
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

/// The stress of a face is unbounded at a vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    pub face: usize,
    /// It goes as `r^(z − 1)`, or as a logarithm if this is 1.
    pub exponent: Complex64,
    /// That term at a unit distance.
    pub strength: f64,
}

impl Pair {
    /// The share of the typical stress below which a singular mode, or a difference between the limits at
    /// a vertex, counts as absent. An exponent on a plateau drifts as a logarithm does.
    pub fn negligible(&self, zone: &Zone, imbalance: f64) -> f64 {
        let (body, drift) = (self.fine.body(), self.fine.spectrum(zone).drift);
        let of_rounding = OF_ROUNDING * body.checked.rounding.max(imbalance).max(drift);
        body.options()
            .negligible_stress()
            .max(of_rounding)
            .max(0.5_f64.powf(ROUGH_BITS))
    }

    /// How the stress grows at the vertex of a zone, for each sheet on which it does.
    pub fn growth(&self, index: usize, imbalance: f64) -> Vec<Growth> {
        let (body, zone) = (self.fine.body(), &self.fine.grid().zones[index]);
        let (spectrum, typical) = (self.fine.spectrum(zone), self.estimate.scales.stress);
        let (negligible, sheets) = (self.negligible(zone, imbalance), zone.sheets(body));
        let face =
            |(arm, sheet): (usize, usize)| body.layouts[zone.arms[arm].edge].sheets[sheet].face;
        if let Some([reading, _]) = &spectrum.of_tip {
            let strength = length(self.fine.factor(zone)) / TAU.sqrt();
            let exponent = Complex64::new(0.5, reading.power().im.abs());
            let sheets = sheets
                .into_iter()
                .filter(|_| strength > negligible * typical * zone.size.sqrt());
            return sheets
                .map(|sheet| Growth {
                    face: face(sheet),
                    exponent,
                    strength,
                })
                .collect();
        }
        let size =
            |parts: [Complex64; 3]| parts.iter().map(|part| part.norm_sqr()).sum::<f64>().sqrt();
        let less = |a: [Complex64; 3], b: [Complex64; 3]| [0, 1, 2].map(|part| a[part] - b[part]);
        let on_sheet = |sheet: (usize, usize)| {
            let arm = zone.arms[sheet.0];
            let local = body.modulus(face(sheet))
                * strain_size(&self.fine.trace(arm.edge, arm.station(0), sheet.1).0);
            // A term that the two solves disagree on is their error.
            let confirmed = |read: &dyn Fn(&State) -> [Complex64; 3], reading: &Extrapolation| {
                let (fine, least) = (
                    read(&self.fine),
                    negligible.max(OF_READING * reading.error) * typical.max(local),
                );
                (size(fine) > least
                    && size(fine) > least + AGREEMENT * size(less(fine, read(&self.coarse))))
                .then(|| size(fine))
            };
            let of_mode = |reading: &Extrapolation| {
                let strength = confirmed(&|state| state.mode(zone, sheet, reading), reading)?;
                Some((
                    reading.power() + 1.0,
                    strength * (1.5 * zone.size).powf(-reading.power().re),
                ))
            };
            let logarithm = || {
                let readings = [0, 2].map(|levels| spectrum.rough_stress.deeper(levels));
                let change = |state: &State| {
                    less(
                        state.mode(zone, sheet, &readings[1]),
                        state.mode(zone, sheet, &readings[0]),
                    )
                };
                Some((Complex64::ONE, confirmed(&change, &spectrum.rough_stress)?))
            };
            let (exponent, strength) =
                spectrum.modes.iter().find_map(of_mode).or_else(logarithm)?;
            Some(Growth {
                face: face(sheet),
                exponent,
                strength,
            })
        };
        let mut found = Vec::from_iter(sheets.iter().copied().filter_map(on_sheet));
        // A mode reaches across every interface, however slight its stress is in a far softer face.
        for arm in zone
            .arms
            .iter()
            .chain(zone.arms.iter().rev())
            .chain(&zone.arms)
        {
            let layout = &body.layouts[arm.edge];
            let of = |sheet: usize| {
                found
                    .iter()
                    .copied()
                    .find(|growth| growth.face == layout.sheets[sheet].face)
            };
            if let Some([left, right]) =
                (layout.kind == EdgeKind::Interface).then(|| [of(0), of(1)])
                && let Some(growth) = left
                    .xor(right)
                    .filter(|growth| growth.exponent != Complex64::ONE)
            {
                let face = layout.sheets[usize::from(left.is_some())].face;
                found.push(Growth {
                    face,
                    strength: 0.0,
                    ..growth
                });
            }
        }
        found
    }
}
