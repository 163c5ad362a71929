//! A picture of one field of a solution.

use sgn_solve::{Sample, Solution};

use crate::axes::colour_scale::{self, Scale};
use crate::axes::part_axes::Room;
use crate::canvas::{Picture, Rectangle};
use crate::error::PlotError;
use crate::figure::auto_scale;
use crate::figure::shading::{self, MOST_RINGS, Shading};
use crate::number::{self, significant};
use crate::sampling::field::Field;
use crate::sampling::sampled_solution::Survey;
use crate::sampling::window::window;
use crate::vector::{Point, distance, step};

/// By how much displacements are magnified in a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Deformation {
    /// By a round factor that makes the largest at most a tenth of the part's size.
    Automatic,
    /// By this factor; 1 is true to scale.
    Factor(f64),
}

/// A picture of one field of a solution, in colour over the body.
///
/// The [front page](crate) has an example.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FieldPlot {
    pub(crate) field: Field,
    title: String,
    range: Option<[f64; 2]>,
    deformation: Option<Deformation>,
}

impl FieldPlot {
    /// A plot on the undeformed body, with a scale that leaves out the tips of sharp concentrations.
    pub fn new(field: Field) -> Self {
        FieldPlot {
            field,
            ..FieldPlot::default()
        }
    }

    /// Puts a title above the field's name.
    #[must_use]
    pub fn with_title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Fixes the ends of the colour bar. Values beyond them get colours of their own.
    #[must_use]
    pub fn with_range(mut self, low: f64, high: f64) -> Self {
        self.range = Some([low, high]);
        self
    }

    /// Draws the field on the deformed body, with the undeformed outline dashed.
    #[must_use]
    pub fn with_deformation(mut self, deformation: Deformation) -> Self {
        self.deformation = Some(deformation);
        self
    }

    /// Samples the solution and draws it.
    ///
    /// # Errors
    ///
    /// If the range is empty, the factor is not positive, or the region cannot be triangulated.
    pub fn picture(&self, solution: &Solution) -> Result<Picture, PlotError> {
        self.draw(&Survey::new(
            solution,
            shading::fineness(solution.region(), Room::USUAL),
        )?)
    }

    pub(crate) fn draw(&self, survey: &Survey<'_>) -> Result<Picture, PlotError> {
        let solution = survey.solution;
        let scale = auto_scale::scale(
            survey,
            self.field,
            self.range.map(colour_scale::checked).transpose()?,
        );
        let (mut notes, ringed) = self.describe(survey, &scale);
        let mut subtitle = self.field.label().to_owned();
        let mut moved = None;
        let marked = self.marked_peak(survey, &scale);
        let mut peak = marked.map(|(_, at)| at);
        if let Some(deformation) = self.deformation {
            let factor = factor(survey, deformation);
            moved = Some(displaced(survey, factor)?);
            peak = marked.and_then(|(value, at)| {
                Some(step(at, factor, motion_of_peak(solution, value, at)?))
            });
            subtitle += &format!(", deformed × {}", significant(factor, 6));
            if !solution.region().edges().is_empty() {
                notes.push("The dashed outline is undeformed.".to_owned());
            }
        }
        if !solution.meets_tolerance() {
            let estimate = significant(solution.error_estimate(), 2);
            notes.push(format!(
                "The tolerance was not met: the error estimate is {estimate}."
            ));
        }
        let shading = Shading {
            mesh: &survey.mesh,
            moved,
            is_exterior: solution.region().is_exterior(),
            room: Room::USUAL,
            scale,
            headings: [&self.title, &subtitle],
            label: self.field.label(),
            notes,
            ringed,
            peak,
        };
        // Components vary smoothly, where a field made of them may have a crease.
        Ok(shading
            .picture(|points, weights| survey.value(self.field, &survey.blend(points, weights))))
    }

    /// The finite peak, if this is a picture of the von Mises stress and that is not uniform.
    fn marked_peak(&self, survey: &Survey<'_>, scale: &Scale) -> Option<(f64, Point)> {
        (self.field == Field::VonMises && !scale.is_constant()).then(|| survey.finite_peak())?
    }

    /// Sentences on the field's extremes, and the points to be ringed.
    fn describe(&self, survey: &Survey<'_>, scale: &Scale) -> (Vec<String>, Vec<usize>) {
        let solution = survey.solution;
        if scale.is_constant() {
            let value = significant(scale.range[0], 6);
            return (
                vec![format!("The field is uniform, at {value}.")],
                Vec::new(),
            );
        }
        let (peak, size) = (solution.peak_stress(), solution.region().size());
        let marked = self.marked_peak(survey, scale).map(|(value, at)| {
            let value = number::within(value, value * survey.stress_error(), 6);
            format!("{value} at {}, in the diamond", survey.peak_place(at))
        });
        match peak.von_mises {
            None if self.field.is_stress() => {
                let at = number::point(peak.at, size);
                // Only the sharpest is known to be excited by the loads.
                let place = if solution.region().is_plain() {
                    "corner"
                } else {
                    "point"
                };
                let (others, ringed) = match survey.singular.len() {
                    0 | 1 => (String::new(), &survey.singular[..]),
                    2..=MOST_RINGS => (
                        format!(", and can be at any ringed {place}"),
                        &survey.singular[..],
                    ),
                    _ if solution.region().is_plain() => {
                        (", and can be at other corners".to_owned(), &[][..])
                    }
                    _ => (
                        ", in the ring, and can be at other points".to_owned(),
                        nearest_singular(survey, peak.at),
                    ),
                };
                let finite = marked.map(|peak| format!("The highest finite peak is {peak}."));
                let notes = if solution.peak_is_logarithmic() {
                    let growth = format!(
                        "Where a load changes abruptly, stress grows as ln r: it is unbounded at {at}{others}."
                    );
                    [finite, Some(growth)]
                } else {
                    let growth =
                        format!("Stress is unbounded at {at}{others}; no scale reaches that.");
                    [Some(growth), finite]
                };
                (notes.into_iter().flatten().collect(), ringed.to_vec())
            }
            Some(_) if self.field == Field::VonMises => {
                let note = marked.map(|peak| format!("The peak is {peak}."));
                (note.into_iter().collect(), Vec::new())
            }
            _ => {
                let extremes = colour_scale::span(survey.values(self.field).into_iter())
                    .unwrap_or([f64::NAN; 2]);
                let error = survey
                    .noise(self.field)
                    .max(1e-3 * (extremes[1] - extremes[0]));
                let [least, most] = extremes.map(|value| number::within(value, error, 12));
                (
                    vec![format!("The drawn values run from {least} to {most}.")],
                    Vec::new(),
                )
            }
        }
    }
}

/// The one singular point that is nearest to a place.
fn nearest_singular<'a>(survey: &'a Survey<'_>, at: Point) -> &'a [usize] {
    let gap = |point: usize| distance(survey.mesh.points[point], at);
    let nearest = (survey.singular.iter()).min_by(|&&a, &&b| gap(a).total_cmp(&gap(b)));
    nearest.map_or(&[], std::slice::from_ref)
}

/// The displacement at a peak of this `value`. On a crack it is that of the face that has the peak.
fn motion_of_peak(solution: &Solution, value: f64, at: Point) -> Option<Point> {
    let Some(sides) = solution.sides(at) else {
        return solution.sample(at).displacement;
    };
    let miss = |side: Sample| {
        side.von_mises
            .map_or(f64::INFINITY, |own| (own - value).abs())
    };
    let is_left = miss(sides.left) <= miss(sides.right);
    if is_left { sides.left } else { sides.right }.displacement
}

fn factor(survey: &Survey<'_>, deformation: Deformation) -> f64 {
    if let Deformation::Factor(factor) = deformation {
        return factor;
    }
    let [width, height] = window(survey.solution.region()).size();
    // Rounding up multiplies by at most 2.5.
    let least = 0.04 * width.max(height) / survey.largest_displacement();
    if least.is_normal() {
        number::round_step(least)
    } else {
        1.0
    }
}

fn displaced(survey: &Survey<'_>, factor: f64) -> Result<Vec<Point>, PlotError> {
    let pairs = survey.mesh.points.iter().zip(&survey.states);
    let points: Vec<Point> = pairs
        .map(|(&point, state)| step(point, factor, state.displacement))
        .collect();
    let [width, height] = Rectangle::around(points.iter().copied()).size();
    if factor > 0.0 && factor.is_finite() && (width * height).is_finite() {
        Ok(points)
    } else {
        Err(PlotError::Factor(factor))
    }
}
