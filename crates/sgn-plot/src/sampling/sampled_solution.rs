//! A solution sampled at the points of a triangulation.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use rstar::RTree;
use sgn_solve::{EdgeKind, Material, PeakStress, Sample, Side, Solution};

use crate::error::PlotError;
use crate::sampling::field::{Field, State};
use crate::sampling::materials;
use crate::sampling::triangulation::{EdgePlace, Fineness, Triangulation, triangulate};
use crate::vector::{Point, bits, doubled_area};

/// A solve may move a vertex from where it was given, by far less than this share of the size.
const MOVED: f64 = 1e-4;

pub(crate) struct Survey<'a> {
    pub solution: &'a Solution,
    pub mesh: Triangulation,
    /// The state at each point of the mesh.
    pub states: Vec<State>,
    /// The solution at each point of the mesh.
    pub samples: Vec<Sample>,
    /// A point whose stress has no value at each singular corner, tip and junction.
    pub singular: Vec<usize>,
    pub materials: Vec<Material>,
}

impl<'a> Survey<'a> {
    pub fn new(solution: &'a Solution, fineness: Fineness) -> Result<Self, PlotError> {
        let region = solution.region();
        // Stress that is bounded at a vertex may still depend on the way there, and needs grading too.
        let vertices = solution
            .corners()
            .par_iter()
            .map(|corner| solution.sample_edge(corner.edge, 0.0));
        let mut rough: Vec<Point> = vertices
            .filter(|vertex| vertex.stress.is_none())
            .map(|vertex| vertex.at)
            .collect();
        if !region.is_plain() {
            rough.extend(solution.tips().iter().map(|tip| tip.at));
            rough.extend(solution.junctions().iter().map(|junction| junction.at));
        }
        let mesh = triangulate(region, &rough, fineness)?;

        let mut samples = sample_places(solution, &mesh.places);
        samples.extend(solution.sample_many(&mesh.points[samples.len()..]));
        let states: Vec<State> = samples
            .iter()
            .map(|sample| state(solution, sample))
            .collect();
        let singular = singular_points(solution, &mesh, &states);
        let materials = solution.problem().materials();
        Ok(Survey {
            solution,
            mesh,
            states,
            samples,
            singular,
            materials: materials.expect("a problem that was solved has all its materials"),
        })
    }

    /// The value and place of the highest finite peak of von Mises stress.
    pub fn finite_peak(&self) -> Option<(f64, Point)> {
        let finite = |peak: PeakStress| Some((peak.von_mises?, peak.at));
        finite(self.solution.peak_stress()).or_else(|| finite(self.solution.hot_spot()?))
    }

    /// The relative error that decides the digits of stresses and forces.
    pub fn stress_error(&self) -> f64 {
        self.solution.stress_accuracy().min(sgn_number::ROUGHEST)
    }

    /// The place of a finite peak, to the digits that are known.
    pub fn peak_place(&self, at: Point) -> String {
        let size = self.solution.region().size();
        sgn_number::typeset(&sgn_number::place_of_maximum(at, size, self.stress_error()))
    }

    /// A field in a state, by that state's own material.
    pub fn value(&self, field: Field, state: &State) -> f64 {
        field.value(state, &self.materials[state.material])
    }

    /// A field at each point of the mesh.
    pub fn values(&self, field: Field) -> Vec<f64> {
        Vec::from_iter(self.states.iter().map(|state| self.value(field, state)))
    }

    /// The area that each point stands for, relative to the square of the region's size.
    pub fn weights(&self) -> Vec<f64> {
        let size = self.solution.region().size();
        let mut weights = vec![0.0; self.states.len()];
        for triangle in &self.mesh.triangles {
            let share =
                doubled_area(triangle.map(|point| self.mesh.points[point])) / (6.0 * size * size);
            triangle.iter().for_each(|&point| weights[point] += share);
        }
        weights
    }

    pub fn largest_displacement(&self) -> f64 {
        self.values(Field::Displacement)
            .into_iter()
            .fold(0.0, f64::max)
    }

    /// The mean over the body of the largest stress component.
    pub fn typical_stress(&self) -> f64 {
        let weights = self.weights();
        let largest = |state: &State| {
            state
                .stress
                .iter()
                .fold(0.0, |most, part| part.abs().max(most))
        };
        let sum: f64 = self
            .states
            .iter()
            .zip(&weights)
            .map(|(state, weight)| weight * largest(state))
            .sum();
        sum / weights.iter().sum::<f64>()
    }

    /// Differences in a field below this are taken for the solver's error.
    ///
    /// The error is capped, so that a rough solve cannot pass off a real variation as none.
    pub fn noise(&self, field: Field) -> f64 {
        let error = 0.01 * self.stress_error().max(1e-10);
        if !field.is_stress() {
            return 10.0 * error * self.largest_displacement();
        }
        // A rigid motion has no stress by which to judge its rounding errors.
        let strain = self.largest_displacement() / self.solution.region().size();
        // The softest material has the strain. The modulus of another would overstate its stress.
        let used = materials::in_use(self.solution.region()).into_iter();
        let softest = used
            .map(|index| self.materials[index].mu())
            .fold(f64::INFINITY, f64::min);
        let rounding = error.min(1e-9) * strain * softest;
        100.0 * (error * self.typical_stress()).max(rounding)
    }

    /// The state at a weighted mean of three points. One with no stress is left out of its mean.
    pub fn blend(&self, points: [usize; 3], weights: [f64; 3]) -> State {
        let (mut displacement, mut stress, mut total) = ([0.0; 2], [0.0; 3], 0.0);
        let mut temperature = 0.0;
        for (point, weight) in points.into_iter().zip(weights) {
            let state = &self.states[point];
            displacement =
                [0, 1].map(|part| displacement[part] + weight * state.displacement[part]);
            if !state.stress[0].is_nan() {
                stress = [0, 1, 2].map(|part| stress[part] + weight * state.stress[part]);
                temperature += weight * state.temperature;
                total += weight;
            }
        }
        State {
            displacement,
            stress: stress.map(|part| part / total),
            temperature: temperature / total,
            material: self.states[points[0]].material,
        }
    }
}

/// The field at places on the boundary, and then on the sides of cracks and interfaces.
fn sample_places(solution: &Solution, places: &[EdgePlace]) -> Vec<Sample> {
    let (outer, inner) =
        places.split_at(places.partition_point(|place| place.kind == EdgeKind::Boundary));
    let on_edge = |place: &EdgePlace| (place.edge, place.parameter);
    let mut samples = solution.sample_edges(&Vec::from_iter(outer.iter().map(on_edge)));

    // One call gives both sides.
    let (mut wanted, mut numbers) = (Vec::new(), HashMap::new());
    let number = |place: &EdgePlace| {
        let key = (place.edge, place.parameter.to_bits());
        *numbers.entry(key).or_insert_with(|| {
            wanted.push(on_edge(place));
            wanted.len() - 1
        })
    };
    let indices = Vec::from_iter(inner.iter().map(number));
    let sides = solution.sides_of_edges(&wanted);
    samples.extend(inner.iter().zip(indices).map(|(place, index)| {
        let sides = sides[index].expect("a crack or an interface has two sides");
        match place.side {
            Side::Left => sides.left,
            Side::Right => sides.right,
        }
    }));
    samples
}

fn singular_points(solution: &Solution, mesh: &Triangulation, states: &[State]) -> Vec<usize> {
    let has_no_stress = |point: &usize| states[*point].stress[0].is_nan();
    if !solution.region().is_plain() {
        let corners = solution.corners().iter().filter(|corner| corner.singular);
        let junctions = solution
            .junctions()
            .iter()
            .filter(|junction| junction.singular);
        let vertices = (corners.map(|corner| corner.at))
            .chain(junctions.map(|junction| junction.at))
            .chain(solution.tips().iter().map(|tip| tip.at));
        let (vertices, reach) = (
            RTree::bulk_load(vertices.collect()),
            MOVED * solution.region().size(),
        );
        let is_singular = |&point: &usize| {
            let mut near = vertices.locate_within_distance(mesh.points[point], reach * reach);
            near.next().is_some()
        };
        let mut seen = HashSet::new();
        return (0..mesh.places.len())
            .filter(has_no_stress)
            .filter(is_singular)
            .filter(|&point| seen.insert(bits(mesh.points[point])))
            .collect();
    }
    let peak = solution.peak_stress().corner;
    (solution.corners().iter().enumerate())
        .filter(|(index, corner)| corner.singular || peak == Some(*index))
        .map(|(_, corner)| mesh.vertex(corner.edge))
        .filter(has_no_stress)
        .collect()
}

fn state(solution: &Solution, sample: &Sample) -> State {
    State {
        temperature: solution.problem().body_load().temperature_at(sample.at),
        displacement: sample.displacement.unwrap_or([f64::NAN; 2]),
        stress: sample.stress.unwrap_or([f64::NAN; 3]),
        material: sample.material.unwrap_or(0),
    }
}
