//! The field of a solution at given points, each checked by itself where it is near a vertex.

use elasto_kernels::FieldSum;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{EdgeKind, End, Point, Side, Site, Station};

use crate::graph::estimate::refinement::Pair;
use crate::graph::field::evaluate::Target;
use crate::graph::field::junctions::shear_stress;
use crate::graph::field::tips::normal_stress;
use crate::graph::results::solution::GraphSolution;
use crate::graph::setup::loads::Place;
use crate::math::vector::{along, complex, point};
use crate::{Location, Sample, Sides};

/// Where rounding limits both solves, or one growing mode is all their error, they can agree by chance. The
/// error is rarely above this many times their difference. Checked with `cargo xtask survey --junctions`:
/// "Near a vertex" and "a stated shortfall".
const OF_CHANCE: f64 = 5.0;

/// Below this level of a zone, the error is that of such a mode.
const DEEP: usize = 14;

/// A field, and the estimated relative error of its stress.
#[derive(Clone, Copy)]
struct Reading {
    field: FieldSum,
    error: f64,
    /// Whether no later solve would mend it, since the extrapolation to a vertex leaves too much.
    is_final: bool,
}

impl Pair {
    /// Only the targets that `has_stress` have theirs checked.
    fn read(&self, targets: &[Target], has_stress: impl Fn(Target) -> bool) -> Vec<Reading> {
        let fields = self.fine.fields(targets);
        let mut readings = Vec::from_iter(fields.iter().map(|own| Reading {
            field: own.field,
            error: 0.0,
            is_final: false,
        }));
        let delicate = Vec::from_iter(
            (0..targets.len())
                .filter(|&index| fields[index].is_delicate && has_stress(targets[index])),
        );
        let others = self.coarse.fields(&Vec::from_iter(
            delicate.iter().map(|&index| targets[index]),
        ));
        for (index, other) in delicate.into_iter().zip(others) {
            let [own, other] =
                [fields[index], other].map(|each| self.fine.stress(targets[index], &each.field));
            let scale = own.iter().fold(self.estimate.scales.stress, |most, part| {
                part.abs().max(most)
            });
            let difference = (0..3)
                .map(|part| (own[part] - other[part]).abs())
                .max_by(f64::total_cmp);
            let is_left_to_chance = self.estimate.is_rounding || fields[index].level > DEEP;
            let share = if is_left_to_chance { OF_CHANCE } else { 1.0 };
            let error = share * difference.unwrap_or_default() / scale;
            let least = fields[index].least_error;
            readings[index].error = error.max(least);
            // A point below the last level has the error 1.
            readings[index].is_final =
                least < 1.0 && least > self.fine.body().options().stress_tolerance();
        }
        readings
    }
}

impl GraphSolution {
    /// Whether the stress of a target is bounded.
    pub fn has_stress(&self, target: Target) -> bool {
        let state = &self.pair.fine;
        state.vertex_of(target).is_none_or(|(zone, _)| {
            self.growth(zone)
                .iter()
                .all(|growth| growth.face != state.place(target).0)
        })
    }

    /// Whether each target's stress is bounded and, at a vertex, the same along both edges of its sector.
    fn have_one_value(&self, targets: &[Target], readings: &[Reading]) -> Vec<bool> {
        let (state, mut has_value) = (
            &self.pair.fine,
            Vec::from_iter(targets.iter().map(|&target| self.has_stress(target))),
        );
        let across = |(index, &target): (usize, &Target)| {
            let ((zone, arm), Target::OnEdge(_, station, side)) = (
                state.vertex_of(target).filter(|_| has_value[index])?,
                target,
            ) else {
                return None;
            };
            let (zone, is_first) = (
                &state.grid().zones[zone],
                (side == Side::Left) == (station.end() == End::Start),
            );
            let other =
                zone.arms[(arm + if is_first { 1 } else { zone.arms.len() - 1 }) % zone.arms.len()];
            let side = if is_first == (other.end == End::Finish) {
                Side::Left
            } else {
                Side::Right
            };
            Some((
                (index, zone),
                Target::OnEdge(other.edge, Station::new(other.end, 0.0), side),
            ))
        };
        let (places, others): (Vec<_>, Vec<Target>) =
            targets.iter().enumerate().filter_map(across).unzip();
        for ((index, zone), other) in places.into_iter().zip(self.pair.read(&others, |_| true)) {
            let [own, across] =
                [readings[index], other].map(|each| state.stress(targets[index], &each.field));
            let scale = own
                .iter()
                .fold(self.pair.estimate.scales.stress, |most, part| {
                    part.abs().max(most)
                });
            let allowed = self.pair.negligible(zone, self.imbalance)
                + 3.0 * (readings[index].error + other.error);
            has_value[index] =
                (0..3).all(|part| (own[part] - across[part]).abs() <= allowed * scale);
        }
        has_value
    }

    pub fn samples(&self, targets: &[Target]) -> Vec<Sample> {
        let (state, allowed) = (&self.pair.fine, self.body().options().stress_tolerance());
        let mut readings = self.pair.read(targets, |target| self.has_stress(target));
        let has_value = self.have_one_value(targets, &readings);
        for step in 0..2 {
            // A missed tolerance has its own warning.
            let is_short = |&index: &usize| {
                has_value[index]
                    && readings[index].error > allowed
                    && self.shortfall.is_none()
                    && !readings[index].is_final
            };
            let short = Vec::from_iter((0..targets.len()).filter(is_short));
            let Some(deeper) = (!short.is_empty()).then(|| self.deeper(step)).flatten() else {
                break;
            };
            let again = deeper.read(
                &Vec::from_iter(short.iter().map(|&index| targets[index])),
                |_| true,
            );
            for (index, reading) in short.into_iter().zip(again) {
                if reading.error <= readings[index].error {
                    readings[index] = reading;
                }
            }
        }
        let (particular, load) = (
            state.border().particular(state.case),
            self.problem().body_load(),
        );
        let sample = |((&target, reading), has_value): ((&Target, Reading), bool)| {
            let (face, at) = state.place(target);
            let (index, at) = (
                self.body().graph().faces[face].material,
                point(at.rounded()),
            );
            let stress = has_value.then(|| state.stress(target, &reading.field));
            let (material, temperature) = (particular.materials[index], load.temperature_at(at));
            Sample {
                at,
                location: self.location(target),
                material: Some(index),
                displacement: Some(point(reading.field.displacement + self.offset)),
                stress,
                out_of_plane_stress: stress
                    .map(|stress| material.out_of_plane_stress_at(stress, temperature)),
                von_mises: stress.map(|stress| material.von_mises_at(stress, temperature)),
                stress_shortfall: (has_value
                    && reading.error > allowed.max(self.stress_accuracy()))
                .then_some(reading.error),
            }
        };
        targets
            .par_iter()
            .zip(readings)
            .zip(has_value)
            .with_min_len(1024)
            .map(sample)
            .collect()
    }

    fn location(&self, target: Target) -> Location {
        match target {
            Target::InFace(..) => Location::Inside,
            Target::OnEdge(edge, ..) => match self.body().layouts[edge].kind {
                EdgeKind::Crack => Location::Crack,
                EdgeKind::Interface => Location::Interface,
                _ => Location::Boundary,
            },
        }
    }

    /// What stands for a point. At a vertex that is the end of a crack, or else of an interface, if any.
    fn target(&self, at: Point) -> Option<Target> {
        let (edge, end, t) = match self.body().site(at) {
            Site::Outside => return None,
            Site::Face(face) => return Some(Target::InFace(face, at.into())),
            Site::Edge { edge, end, t } => (edge, end, t),
            Site::Vertex(vertex) => {
                let arms = &self.body().graph().vertices[vertex].arms;
                let of_kind = |kind| {
                    arms.iter()
                        .find(|arm| self.body().layouts[arm.edge].kind == kind)
                };
                let arm = of_kind(EdgeKind::Crack)
                    .or(of_kind(EdgeKind::Interface))
                    .unwrap_or(&arms[0]);
                (arm.edge, arm.end, 0.0)
            }
        };
        Some(Target::OnEdge(edge, Station::new(end, t), Side::Left))
    }

    /// The samples of targets on the left of their edges, with the mean displacement on a crack.
    fn sample_targets(
        &self,
        targets: &[Option<Target>],
        points: impl Fn(usize) -> Point,
    ) -> Vec<Sample> {
        let rights = targets.iter().flatten().filter_map(|&target| match target {
            Target::OnEdge(edge, station, _) if self.location(target) == Location::Crack => {
                Some(Target::OnEdge(edge, station, Side::Right))
            }
            _ => None,
        });
        let mut rights = self.pair.fine.fields(&Vec::from_iter(rights)).into_iter();
        let mut samples = self
            .samples(&Vec::from_iter(targets.iter().flatten().copied()))
            .into_iter();
        let sample = |(index, target): (usize, &Option<Target>)| {
            let Some(mut sample) = target.and_then(|_| samples.next()) else {
                return Sample::outside(points(index));
            };
            if let Some(right) = (sample.location == Location::Crack)
                .then(|| rights.next())
                .flatten()
            {
                let right = right.field.displacement + self.offset;
                sample.displacement = sample
                    .displacement
                    .map(|left| point(0.5 * (complex(left) + right)));
            }
            sample
        };
        targets.iter().enumerate().map(sample).collect()
    }

    pub fn sample_many(&self, points: &[Point]) -> Vec<Sample> {
        let targets: Vec<Option<Target>> = points
            .par_iter()
            .with_min_len(1024)
            .map(|&at| self.target(at))
            .collect();
        let mut samples = self.sample_targets(&targets, |index| points[index]);
        samples
            .iter_mut()
            .zip(points)
            .for_each(|(sample, &at)| sample.at = at);
        samples
    }

    pub fn sample_edges(&self, places: &[(usize, f64)]) -> Vec<Sample> {
        let target =
            |&(edge, t): &(usize, f64)| Some(Target::OnEdge(edge, station(t)?, Side::Left));
        self.sample_targets(&Vec::from_iter(places.iter().map(target)), |_| {
            [f64::NAN; 2]
        })
    }

    pub fn sides(&self, at: Point) -> Option<Sides> {
        match self.target(at)? {
            Target::OnEdge(edge, station, _) => self.sides_at(&[Some((edge, station))])[0],
            Target::InFace(..) => None,
        }
    }

    pub fn sides_of_edges(&self, places: &[(usize, f64)]) -> Vec<Option<Sides>> {
        self.sides_at(&Vec::from_iter(
            places.iter().map(|&(edge, t)| Some((edge, station(t)?))),
        ))
    }

    fn sides_at(&self, places: &[Option<(usize, Station)>]) -> Vec<Option<Sides>> {
        let is_inner =
            |place: &(usize, Station)| self.body().layouts[place.0].kind != EdgeKind::Boundary;
        let inner = places.iter().flatten().copied().filter(is_inner);
        let targets = inner.flat_map(|(edge, station)| {
            [Side::Left, Side::Right].map(|side| Target::OnEdge(edge, station, side))
        });
        let mut samples = self.samples(&Vec::from_iter(targets)).into_iter();
        let sides = |place: &Option<(usize, Station)>| {
            let (edge, station) = place.filter(is_inner)?;
            let (left, right) = (samples.next()?, samples.next()?);
            let tangent = Place::on_edge(self.body(), edge, station).velocity;
            let opening = match (
                left.location,
                self.pair
                    .fine
                    .vertex_of(Target::OnEdge(edge, station, Side::Left)),
            ) {
                (Location::Interface, _) => Complex64::ZERO,
                (_, None) => self.pair.fine.opening(edge, station),
                (_, Some((zone, _))) if self.is_closed(zone) => Complex64::ZERO,
                _ => complex(left.displacement?) - complex(right.displacement?),
            };
            // The softer side has the traction with the least rounding.
            let modulus = |side| {
                self.body()
                    .modulus(self.pair.fine.place(Target::OnEdge(edge, station, side)).0)
            };
            let stress = if modulus(Side::Right) < modulus(Side::Left) {
                right.stress
            } else {
                left.stress
            };
            Some(Sides {
                edge,
                left,
                right,
                opening: point(opening),
                normal_opening: along(Complex64::I * tangent, opening),
                sliding: along(tangent, opening),
                peel: stress.map(|stress| normal_stress(stress, Complex64::I * tangent)),
                shear: stress.map(|stress| shear_stress(stress, tangent)),
            })
        };
        places.iter().map(sides).collect()
    }

    /// Whether material goes all round the vertex of a zone from one face of a crack to the other.
    fn is_closed(&self, zone: usize) -> bool {
        let arms = self.pair.fine.grid().zones[zone].arms.iter();
        arms.filter(|arm| self.body().layouts[arm.edge].kind != EdgeKind::Interface)
            .count()
            == 1
    }
}

fn station(t: f64) -> Option<Station> {
    let (end, distance) = End::nearer(t.clamp(0.0, 1.0));
    (!t.is_nan()).then(|| Station::new(end, distance))
}
