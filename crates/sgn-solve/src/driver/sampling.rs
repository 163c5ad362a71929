//! The field of one face at given points.

use elasto_kernels::{FieldSum, Position};
use rayon::prelude::*;
use sgn_mesh::{End, Place, Point, Station};

use crate::condensation::condensed_load::SHALLOW;
use crate::driver::closer_solves::StressEstimate;
use crate::driver::deferred::Permit;
use crate::driver::one_face::OneFace;
use crate::field::evaluate::{Evaluation, Evaluator, evaluate_many};
use crate::field::trace::{on_edge, vertex_displacement};
use crate::field::vertex_stress::{DEEPEST, VertexStress, vertex_stress};
use crate::math::vector::point;
use crate::nystrom::element::position;
use crate::setup::roller_alignment::place_on_edge;
use crate::setup::rounding;
use crate::{Location, Sample};

impl OneFace {
    pub fn sample(&self, at: Point) -> Sample {
        self.sample_at(
            at,
            self.densities.checked().locate(at),
            None,
            &Permit::new(true),
        )
    }

    pub fn sample_many(&self, points: &[Point]) -> Vec<Sample> {
        let places: Vec<Place> = points
            .par_iter()
            .with_min_len(1024)
            .map(|&at| self.densities.checked().locate(at))
            .collect();
        let (mut targets, mut slots) = (Vec::<Position>::new(), Vec::with_capacity(points.len()));
        for (&at, place) in points.iter().zip(&places) {
            slots.push(targets.len());
            targets.extend((*place == Place::Inside).then(|| Position::from(at)));
        }
        let inside = evaluate_many(&self.densities, &targets);
        sample_all(points.len(), |index, permit| {
            self.sample_at(
                points[index],
                places[index],
                inside.get(slots[index]).copied(),
                permit,
            )
        })
    }

    pub fn sample_edges(&self, places: &[(usize, f64)]) -> Vec<Sample> {
        sample_all(places.len(), |index, permit| {
            self.sample_on_edge(places[index].0, places[index].1, permit)
        })
    }

    pub fn sample_edge(&self, edge: usize, t: f64) -> Sample {
        self.sample_on_edge(edge, t, &Permit::new(true))
    }

    fn sample_on_edge(&self, edge: usize, t: f64, permit: &Permit) -> Sample {
        if t.is_nan() {
            return self.sample([f64::NAN; 2]);
        }
        let (region, (end, distance)) = (self.region(), End::nearer(t.clamp(0.0, 1.0)));
        let at = point(position(region, edge, Station::new(end, distance)).rounded());
        self.sample_at(at, place_on_edge(region, edge, t), None, permit)
    }

    fn sample_at(
        &self,
        at: Point,
        place: Place,
        inside: Option<Evaluation>,
        permit: &Permit,
    ) -> Sample {
        let location = match place {
            Place::Outside => Location::Outside,
            Place::Inside => Location::Inside,
            _ => Location::Boundary,
        };
        let mut sample = Sample {
            location,
            material: (location != Location::Outside).then_some(0),
            ..Sample::outside(at)
        };
        let of_body = || self.densities.of_body(at.into()).displacement;
        let estimate = if let Some(evaluation) = self.evaluate(at, place, inside) {
            sample.displacement = Some(point(evaluation.sum.displacement + of_body()));
            self.settled(at, place, &evaluation, permit)
        } else if let Place::Vertex { edge } = place {
            sample.displacement = Some(point(
                vertex_displacement(&self.densities, edge) + of_body(),
            ));
            self.at_vertex(at, edge, permit)
        } else {
            None
        };
        if let Some(estimate) = estimate {
            let is_short = estimate.error_bound > self.options().stress_tolerance();
            sample.stress = Some(estimate.stress);
            sample.stress_shortfall = is_short.then_some(estimate.error_bound);
        }
        let material = self.problem().material();
        if let Some(stress) = sample.stress {
            let temperature = self.problem().body_load().temperature_at(at);
            sample.out_of_plane_stress = Some(material.out_of_plane_stress_at(stress, temperature));
            sample.von_mises = Some(material.von_mises_at(stress, temperature));
        }
        sample
    }

    /// The field anywhere in the body but at a corner. `inside` is its value if the point is inside, when known.
    fn evaluate(&self, at: Point, place: Place, inside: Option<Evaluation>) -> Option<Evaluation> {
        match place {
            Place::Inside => {
                Some(inside.unwrap_or_else(|| Evaluator::new(&self.densities).at(at.into())))
            }
            Place::Edge { edge, end, t } => {
                Some(on_edge(&self.densities, edge, Station::new(end, t)))
            }
            Place::Vertex { edge } if self.densities.checked().wedges[edge].is_none() => Some(
                on_edge(&self.densities, edge, Station::new(End::Start, 0.0)),
            ),
            Place::Vertex { .. } | Place::Outside => None,
        }
    }

    /// The stress of an evaluation, or that of another solve where this one cannot vouch for it.
    fn settled(
        &self,
        at: Point,
        place: Place,
        evaluation: &Evaluation,
        permit: &Permit,
    ) -> Option<StressEstimate> {
        let options = self.options();
        if !options.formulation.has_physical_densities() && self.deep(evaluation).is_some() {
            let direct = self.direct(permit)?;
            return direct.settled(at, place, &direct.evaluate(at, place, None)?, permit);
        }
        let first = self.stress_estimate(at, evaluation)?;
        // A mesh that the options fix promises nothing, and a missed tolerance has its own warning.
        let is_promised = options.formulation.has_physical_densities() && options.is_adaptive();
        if first.error_bound <= options.stress_tolerance()
            || !is_promised
            || !self.meets_tolerance()
        {
            return Some(StressEstimate {
                error_bound: 0.0,
                ..first
            });
        }
        let read = |closer: &OneFace| {
            // A closer look at the data may find one more kink.
            let is_same = closer.region().edges().len() == self.region().edges().len();
            let place = if is_same {
                place
            } else {
                closer.region().locate(at)
            };
            let evaluation = match place {
                Place::Vertex { edge } => closer
                    .evaluate(at, place, None)
                    .or_else(|| closer.limit_at(edge)),
                _ => closer.evaluate(at, place, None),
            };
            closer.stress_estimate(at, &evaluation?)
        };
        Some(self.closer_solves.settle(self, first, permit, read))
    }

    /// The zone and level of an evaluation that is more than a few levels into a condensed zone.
    fn deep(&self, evaluation: &Evaluation) -> Option<(usize, usize)> {
        evaluation.depth.filter(|&(zone, level)| {
            level > SHALLOW && self.densities.condensed_mesh.condensed_corners[zone].is_unlimited()
        })
    }

    fn stress_estimate(&self, at: Point, evaluation: &Evaluation) -> Option<StressEstimate> {
        let (densities, stress) = (&self.densities, self.stress(evaluation.sum, at));
        if self
            .deep(evaluation)
            .is_some_and(|(zone, level)| level > densities.deepest_stress(zone))
        {
            return None;
        }
        // The typical stress bounds the principal ones, and so is somewhat more than any component.
        let typical = 1.5 * self.problem().material().mu() * densities.noise.typical;
        let scale = stress
            .iter()
            .fold(typical, |most, part| part.abs().max(most));
        Some(StressEstimate {
            stress,
            scale,
            error_bound: densities.noise.at(densities, at.into(), evaluation),
            lasting: densities.noise.lasting_at(densities, evaluation),
        })
    }

    /// The stress at the corner at the start of `edge`, if it has one value.
    fn at_vertex(&self, at: Point, edge: usize, permit: &Permit) -> Option<StressEstimate> {
        if self.densities.checked().is_singular(edge) {
            return None;
        } else if !self.options().formulation.has_physical_densities() {
            return self.direct(permit)?.at_vertex(at, edge, permit);
        }
        let limit = self.limit_at(edge)?;
        // The value of a plateau is not defined more closely than its vertex is regular.
        let is_rough =
            self.densities.discretization().zones[self.densities.zone_at(edge)?].bend_power < 1.0;
        let miss = self.densities.checked().almost_regular(edge).unwrap_or(0.0);
        let first = self.stress_estimate(at, &limit)?;
        if first.error_bound <= if is_rough { rounding::ANGLE } else { miss } {
            return Some(StressEstimate {
                error_bound: 0.0,
                ..first
            });
        }
        self.settled(at, Place::Vertex { edge }, &limit, permit)
    }

    /// The limit of the stress at a corner. It has the errors of the level that it is read from.
    fn limit_at(&self, edge: usize) -> Option<Evaluation> {
        let zone = self.densities.zone_at(edge)?;
        let depth = Some((zone, self.densities.deepest_stress(zone).min(DEEPEST)));
        match vertex_stress(&self.densities, zone) {
            VertexStress::Limit(sum) => Some(Evaluation { sum, depth }),
            _ => None,
        }
    }

    /// The whole stress at a point, from the field of the densities there.
    fn stress(&self, field: FieldSum, at: Point) -> [f64; 3] {
        (self.densities.whole(field, at.into())).stress(self.problem().material().mu())
    }
}

/// Samples in parallel, but starts each later solve from the calling thread, with the whole pool free.
fn sample_all(count: usize, sample: impl Fn(usize, &Permit) -> Sample + Sync) -> Vec<Sample> {
    let attempt = |index: usize| {
        let permit = Permit::new(false);
        (sample(index, &permit), permit.was_refused())
    };
    let indices = (0..count).into_par_iter().with_min_len(64);
    let (mut samples, mut is_waiting): (Vec<Sample>, Vec<bool>) = indices.map(attempt).unzip();
    while let Some(first) = is_waiting.iter().position(|&waits| waits) {
        (samples[first], is_waiting[first]) = (sample(first, &Permit::new(true)), false);
        let slots = samples.par_iter_mut().zip(&mut is_waiting).enumerate();
        slots
            .filter(|(_, (_, waits))| **waits)
            .for_each(|(index, (slot, waits))| (*slot, *waits) = attempt(index));
    }
    samples
}
