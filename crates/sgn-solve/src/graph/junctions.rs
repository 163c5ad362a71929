//! What happens at corners and junctions: which modes the loads excite, and how strongly.

use std::f64::consts::TAU;

use corner_spectra::Exponent;
use elasto_kernels::FieldSum;
use num_complex::Complex64;
use sgn_mesh::{EdgeKind, End, Side};

use crate::field::panel_density::strain_size;
use crate::graph::evaluate::Target;
use crate::graph::grid::Zone;
use crate::graph::limits::{Extrapolation, last_level};
use crate::graph::refinement::Pair;
use crate::graph::state::State;
use crate::graph::tips::normal_stress;
use crate::graph::vertices::{PLATEAU, Role, direction};
use crate::math::vector::{along, complex, length};
use crate::{Corner, InterfaceIntensity, Junction, Sector, Support};

/// A logarithm that grows by less than this share of the typical stress in two levels may be rounding.
const LEAST_LOGARITHM: f64 = 1e-6;

/// A singular mode counts as absent below this many times the rounding that the input shows.
const OF_ROUNDING: f64 = 30.0;

/// The shear stress `σ12`, with axis 1 along a unit vector.
pub(crate) fn shear_stress([sxx, syy, sxy]: [f64; 3], axis: Complex64) -> f64 {
    (Complex64::new(0.5 * (sxx - syy), sxy) * axis.conj() * axis.conj()).im
}

impl State {
    /// The exponents that a limit at a zone's vertex has to allow for.
    fn exponents(&self, zone: &Zone) -> &[Exponent] {
        let spectrum = &self.body().vertices[zone.vertex].spectrum;
        spectrum.all().unwrap_or(&spectrum.singular)
    }

    /// How to read the term `r^(z − 1)` of the stress, `deeper` levels further down than usual.
    pub fn reading(&self, zone: &Zone, z: Complex64, deeper: usize) -> Extrapolation {
        let is_self_similar = zone.arms.iter().all(|arm| {
            self.body().region().edge(arm.edge).curve().is_straight()
                && !self.body().layouts[arm.edge].has_spring()
        });
        Extrapolation::of_stress(
            z,
            self.exponents(zone),
            is_self_similar,
            last_level(self.body().options()) + deeper,
        )
    }

    /// That term of the stress on one sheet, as the size of a field that has it on level 0.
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
    /// The share of the typical stress below which a singular mode counts as absent.
    fn negligible(&self, imbalance: f64) -> f64 {
        let body = self.fine.body();
        body.options()
            .negligible_stress()
            .max(OF_ROUNDING * body.checked.rounding.max(imbalance))
    }

    /// How the stress grows at the vertex of a zone, for each sheet on which it does.
    pub fn growth(&self, index: usize, imbalance: f64) -> Vec<Growth> {
        let (body, zone) = (self.fine.body(), &self.fine.grid().zones[index]);
        let (kind, typical) = (&body.vertices[zone.vertex], self.estimate.scales.stress);
        let (least, sheets) = (self.negligible(imbalance) * typical, zone.sheets(body));
        let face =
            |(arm, sheet): (usize, usize)| body.layouts[zone.arms[arm].edge].sheets[sheet].face;
        if kind.role == Role::Tip {
            let strength = length(self.fine.factor(zone)) / TAU.sqrt();
            let exponent = kind
                .spectrum
                .singular
                .first()
                .map_or(0.5.into(), |z| z.value);
            let sheets = sheets
                .into_iter()
                .filter(|_| strength > least * zone.size.sqrt());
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
        // A term that the two solves disagree on is their error.
        let confirmed = |read: &dyn Fn(&State) -> [Complex64; 3], least: f64| {
            let fine = read(&self.fine);
            (size(fine) > least && size(less(fine, read(&self.coarse))) < 0.3 * size(fine))
                .then(|| size(fine))
        };
        let is_almost_regular =
            kind.role == Role::Corner && !body.checked.is_singular(zone.arms[0].edge);
        let singular = kind.spectrum.singular.iter().filter(|_| !is_almost_regular);
        let readings =
            Vec::from_iter(singular.map(|z| (z.value, self.fine.reading(zone, z.value, 0))));
        let constants = [0, 2].map(|deeper| self.fine.reading(zone, Complex64::ONE, deeper));
        // An exponent that is all but 1 drifts as a logarithm does, in proportion to its distance.
        let misses = self
            .fine
            .exponents(zone)
            .iter()
            .map(|z| length(z.value - 1.0));
        let drift = misses
            .filter(|&miss| miss < 3.0 * PLATEAU)
            .fold(0.0, f64::max);
        let on_sheet = |sheet: (usize, usize)| {
            let of_mode = |(z, reading): &(Complex64, Extrapolation)| {
                let strength = confirmed(&|state| state.mode(zone, sheet, reading), least)?;
                Some((*z, strength * (1.5 * zone.size).powf(1.0 - z.re)))
            };
            let logarithm = || {
                let change = |state: &State| {
                    less(
                        state.mode(zone, sheet, &constants[1]),
                        state.mode(zone, sheet, &constants[0]),
                    )
                };
                let arm = zone.arms[sheet.0];
                let local = body.modulus(face(sheet))
                    * strain_size(&self.fine.trace(arm.edge, arm.station(0), sheet.1).0);
                let least = least.max((LEAST_LOGARITHM + 10.0 * drift) * typical.max(local));
                Some((Complex64::ONE, confirmed(&change, least)?))
            };
            let (exponent, strength) = readings.iter().find_map(of_mode).or_else(logarithm)?;
            Some(Growth {
                face: face(sheet),
                exponent,
                strength,
            })
        };
        sheets.into_iter().filter_map(on_sheet).collect()
    }

    /// The junction at a zone's vertex, whose stress is known to be unbounded or not.
    pub fn junction(&self, zone: &Zone, is_unbounded: bool) -> Junction {
        let (state, body) = (&self.fine, self.fine.body());
        let (vertex, singular) = (
            &body.graph().vertices[zone.vertex],
            &body.vertices[zone.vertex].spectrum.singular,
        );
        let angle = |arm| direction(body.region(), arm).arg();
        let sector = |arm: &sgn_mesh::Arm| {
            Some(Sector {
                direction: direction(body.region(), arm).arg(),
                angle: arm.angle,
                material: body.graph().faces[arm.face?].material,
            })
        };
        let listed = if singular.is_empty() {
            state.exponents(zone).get(..1).unwrap_or_default()
        } else {
            singular
        };
        let is_simple = |z: &&Exponent| {
            z.count() == 1
                && singular
                    .get(1)
                    .is_none_or(|next| next.value.re - z.value.re > 3.0 * PLATEAU)
        };
        let leading = singular
            .first()
            .filter(is_simple)
            .filter(|z| 1.0 - z.value.re > 3.0 * PLATEAU);
        let interfaces = zone
            .arms
            .iter()
            .zip(&vertex.arms)
            .filter(|pair| body.layouts[pair.0.edge].kind == EdgeKind::Interface);
        let intensity = interfaces.filter_map(|(arm, given)| {
            let (z, curve) = (leading?.value, body.region().edge(arm.edge).curve());
            let (reading, top) = (
                state.reading(zone, z, 0),
                length(complex(curve.offset(arm.end, arm.station(0).distance()))),
            );
            let limit = reading.limit(reading.levels().map(|level| {
                let station = arm.station(level);
                let target = Target::OnEdge(arm.edge, station, Side::Left);
                let stress = state.stress(target, &state.evaluate(target).field);
                let tangent = crate::graph::loads::Place::on_edge(body, arm.edge, station).velocity;
                let evened = top * 0.5_f64.powi(level as i32)
                    / length(complex(curve.offset(arm.end, station.distance())));
                Complex64::new(
                    normal_stress(stress, Complex64::I * tangent),
                    shear_stress(stress, tangent),
                ) * evened.powf(z.re - 1.0)
            })) * top.powf(1.0 - z.re);
            Some(InterfaceIntensity {
                edge: arm.edge,
                direction: angle(given),
                peel: limit.re,
                shear: limit.im,
            })
        });
        Junction {
            at: body.given_vertex(zone.vertex),
            sectors: vertex.arms.iter().filter_map(sector).collect(),
            singular: is_unbounded || !singular.is_empty(),
            exponents: listed.iter().map(|z| z.value).collect(),
            intensity: intensity.collect(),
        }
    }

    /// Fills in the notch factors of corners, each given with its zone, from the stress on their bisectors.
    pub fn add_notch_factors(&self, corners: &mut [(Corner, &Zone)]) {
        let (state, body) = (&self.fine, self.fine.body());
        let (mut targets, mut wanted) = (Vec::new(), Vec::new());
        for (index, (corner, zone)) in corners.iter().enumerate() {
            let arm = &body.graph().vertices[zone.vertex].arms[0];
            debug_assert_eq!(arm.end, End::Start);
            let bisector = direction(body.region(), arm) * Complex64::cis(0.5 * arm.angle);
            let is_notch =
                corner.supports == [Support::Free; 2] && body.checked.is_singular(corner.edge);
            for (mode, &z) in corner
                .exponents
                .iter()
                .enumerate()
                .take(2)
                .filter(|_| is_notch)
            {
                let (reading, face) =
                    (state.reading(zone, z, 0), body.graph().links[arm.edge].left);
                let offsets = reading
                    .levels()
                    .map(|level| bisector * zone.size * 0.5_f64.powi(level as i32));
                let first = targets.len();
                targets.extend(offsets.map(|offset| Target::InFace(face, zone.at + offset)));
                wanted.push((index, mode, bisector, reading, first));
            }
        }
        let fields = state.evaluate_many(&targets);
        for (index, mode, bisector, reading, first) in wanted {
            let (corner, zone) = &mut corners[index];
            let stresses =
                (first..targets.len()).map(|slot| state.stress(targets[slot], &fields[slot].field));
            let part = |stress| {
                [
                    normal_stress(stress, Complex64::I * bisector),
                    shear_stress(stress, bisector),
                ][mode]
            };
            let limit = along(
                Complex64::ONE,
                reading.limit(stresses.map(|stress| part(stress).into())),
            );
            let factor = Some(TAU.sqrt() * limit * zone.size.powf(1.0 - corner.exponents[mode].re));
            *[&mut corner.k1, &mut corner.k2][mode] = factor;
        }
    }
}
