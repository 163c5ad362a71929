//! A solution sampled at the points of a triangulation.

use rayon::prelude::*;
use sgn_solve::{PeakStress, Sample, Solution};

use crate::error::PlotError;
use crate::sampling::field::{Field, State};
use crate::sampling::triangulation::{Fineness, Triangulation, triangulate};
use crate::vector::{Point, doubled_area};

pub(crate) struct Survey<'a> {
    pub solution: &'a Solution,
    pub mesh: Triangulation,
    /// The state at each point of the mesh.
    pub states: Vec<State>,
    /// The solution at each point of the mesh.
    pub samples: Vec<Sample>,
    /// The points at singular corners whose stress has no value.
    pub singular: Vec<usize>,
}

impl<'a> Survey<'a> {
    pub fn new(solution: &'a Solution, fineness: Fineness) -> Result<Self, PlotError> {
        let region = solution.region();
        // Stress that is bounded at a vertex may still depend on the way there, and needs grading too.
        let vertices = solution
            .corners()
            .par_iter()
            .map(|corner| solution.sample_edge(corner.edge, 0.0));
        let rough: Vec<Point> = vertices
            .filter(|vertex| vertex.stress.is_none())
            .map(|vertex| vertex.at)
            .collect();
        let mesh = triangulate(region, &rough, fineness)?;

        let mut samples = solution.sample_edges(&mesh.places);
        samples.extend(solution.sample_many(&mesh.points[samples.len()..]));
        let states: Vec<State> = samples
            .iter()
            .map(|sample| state(solution, sample))
            .collect();
        let peak = solution.peak_stress().corner;
        let singular = (solution.corners().iter().enumerate())
            .filter(|(index, corner)| corner.singular || peak == Some(*index))
            .map(|(_, corner)| mesh.vertex(corner.edge))
            .filter(|&point| states[point].stress[0].is_nan())
            .collect();
        Ok(Survey {
            solution,
            mesh,
            states,
            samples,
            singular,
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

    /// A field at each point of the mesh.
    pub fn values(&self, field: Field) -> Vec<f64> {
        let material = self.solution.problem().material();
        self.states
            .iter()
            .map(|state| field.value(state, &material))
            .collect()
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
        let rounding = error.min(1e-9) * strain * self.solution.problem().material().mu();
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
        }
    }
}

fn state(solution: &Solution, sample: &Sample) -> State {
    State {
        temperature: solution.problem().body_load().temperature_at(sample.at),
        displacement: sample.displacement.unwrap_or([f64::NAN; 2]),
        stress: sample.stress.unwrap_or([f64::NAN; 3]),
    }
}
