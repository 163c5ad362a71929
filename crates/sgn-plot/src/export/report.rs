//! The report: a problem and its solution on one HTML page.

use std::collections::HashSet;

use sgn_solve::{Corner, Location, Place, Plane, Sample, Solution, Warning};

use crate::axes::part_axes::Room;
use crate::error::PlotError;
use crate::export::html::Page;
use crate::figure::diagram;
use crate::figure::edge_group::{EdgeGroup, edge_groups};
use crate::figure::field_plot::{Deformation, FieldPlot};
use crate::figure::shading;
use crate::number::{self, significant, within};
use crate::sampling::field::Field;
use crate::sampling::sampled_solution::Survey;
use crate::vector::norm;

/// The most digits that a result is shown to.
const DIGITS: usize = 7;
/// Enough to show an input as it was typed.
const INPUT_DIGITS: usize = 12;
/// A longer problem file was written by a program, and is cut.
const MOST_SOURCE_BYTES: usize = 100_000;
const NO_VALUE: &str = "–";

/// One self-contained HTML page with the problem, pictures, reactions, corners and error estimate.
///
/// It has no scripts, and all titles, names and notes appear as plain text.
/// The [front page](crate) has an example.
#[derive(Clone, Debug, Default)]
pub struct Report {
    title: String,
    parameters: Vec<(String, f64)>,
    notes: Vec<String>,
    samples: Vec<Sample>,
    source: String,
    plots: Vec<FieldPlot>,
}

impl Report {
    /// A report with pictures of the problem, the von Mises stress and the deformed shape.
    pub fn new(title: impl Into<String>) -> Self {
        Report {
            title: title.into(),
            ..Report::default()
        }
    }

    /// Lists the values of the problem's parameters.
    #[must_use]
    pub fn with_parameters(
        mut self,
        parameters: impl IntoIterator<Item = (impl Into<String>, f64)>,
    ) -> Self {
        self.parameters.extend(
            parameters
                .into_iter()
                .map(|(name, value)| (name.into(), value)),
        );
        self
    }

    /// Lists notes beside the solver's own warnings.
    #[must_use]
    pub fn with_notes(mut self, notes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.notes.extend(notes.into_iter().map(Into::into));
        self
    }

    /// Lists the results at some points. Like every table, this one stops at 200 rows.
    #[must_use]
    pub fn with_samples(mut self, samples: &[Sample]) -> Self {
        self.samples.extend_from_slice(samples);
        self
    }

    /// Appends the text of the problem file.
    #[must_use]
    pub fn with_source(mut self, source: impl Into<String>) -> Self {
        self.source = source.into();
        self
    }

    /// Adds a picture. It takes the place of the usual one of the same field.
    #[must_use]
    pub fn with_plot(mut self, plot: FieldPlot) -> Self {
        self.plots.push(plot);
        self
    }

    /// The text of the page.
    ///
    /// # Errors
    ///
    /// As for [`FieldPlot::picture`].
    pub fn html(&self, solution: &Solution) -> Result<String, PlotError> {
        let survey = Survey::new(solution, shading::fineness(solution.region(), Room::USUAL))?;
        let results = Results::new(&survey);
        let mut page = Page::new(if self.title.trim().is_empty() {
            "Stress report"
        } else {
            &self.title
        });
        // The peak may need a solve of its own, whose failure is a shortfall too.
        solution.peak_stress();
        let shortfall = solution.shortfall_among(&self.samples);
        results.summarise(&mut page, solution.meets_tolerance() && shortfall.is_none());
        self.list_notes(&mut page, solution, shortfall);
        self.state_problem(&mut page, solution);

        page.heading("Fields");
        let usual = [
            FieldPlot::new(Field::VonMises),
            FieldPlot::new(Field::Displacement).with_deformation(Deformation::Automatic),
        ];
        let is_left = |plot: &&FieldPlot| self.plots.iter().all(|own| own.field != plot.field);
        for plot in self.plots.iter().chain(usual.iter().filter(is_left)) {
            page.picture(&plot.draw(&survey)?);
        }

        results.list_reactions(&mut page);
        results.list_rigid_motions(&mut page);
        results.list_corners(&mut page);
        results.list_samples(&mut page, &self.samples);
        self.list_source(&mut page);
        let version = env!("CARGO_PKG_VERSION");
        let extent = match solution.problem().thickness() {
            1.0 => "per unit thickness",
            _ => "for the whole thickness",
        };
        Ok(page.finish(&format!(
            "Made by sgn {version}. Units are those of the problem; forces and energy are {extent}."
        )))
    }

    fn list_notes(&self, page: &mut Page, solution: &Solution, shortfall: Option<Warning>) {
        let mut notes: Vec<String> = (solution.warnings().iter().chain(&shortfall))
            .map(ToString::to_string)
            .chain(solution.region().notes().iter().chain(&self.notes).cloned())
            .collect();
        let mut seen = HashSet::new();
        notes.retain(|note| seen.insert(note.clone()));
        if !notes.is_empty() {
            page.heading("Warnings and notes");
            page.list(&notes);
        }
    }

    fn state_problem(&self, page: &mut Page, solution: &Solution) {
        let (problem, region) = (solution.problem(), solution.region());
        let (material, input) = (problem.material(), |value: f64| {
            significant(value, INPUT_DIGITS)
        });
        let plane = if material.plane() == Plane::Stress {
            "plane stress"
        } else {
            "plane strain"
        };
        let holes = region.loops().len() - usize::from(!region.is_exterior());
        let extent = match region.is_exterior() {
            true => "the infinite plane".to_owned(),
            false => format!("area {}", significant(region.area(), DIGITS)),
        };
        let mut facts = vec![
            (
                "Material",
                format!(
                    "E = {}, ν = {}, {plane}",
                    input(material.young()),
                    input(material.poisson())
                ),
            ),
            (
                "Body",
                format!(
                    "{extent}; {}, {}",
                    counted(region.edges().len(), "edge"),
                    counted(holes, "hole")
                ),
            ),
        ];
        let thickness = Some(problem.thickness()).filter(|&thickness| thickness != 1.0);
        let numbers = [
            ("Thickness", thickness),
            ("Density", material.density()),
            ("Thermal expansion", material.expansion()),
        ];
        facts.extend(
            numbers
                .into_iter()
                .filter_map(|(name, value)| Some((name, input(value?)))),
        );
        if !problem.body_load().is_none() {
            facts.push(("Body loads", problem.body_load().to_string()));
        }
        if let Some([sxx, syy, sxy]) = problem.far_field().map(|stress| stress.map(input)) {
            facts.push((
                "Far field",
                format!("σxx = {sxx}, σyy = {syy}, σxy = {sxy}"),
            ));
        }
        if !self.parameters.is_empty() {
            let settings: Vec<String> = self
                .parameters
                .iter()
                .map(|(name, value)| format!("{name} = {}", input(*value)))
                .collect();
            facts.push(("Parameters", settings.join(", ")));
        }
        page.heading("Problem");
        page.facts(&facts);
        page.picture(&diagram::draw(
            "",
            problem,
            solution.panels(),
            solution.corners(),
        ));
        let row = |group: EdgeGroup<'_>| {
            let length: f64 = group
                .edges
                .iter()
                .map(|&edge| region.edges()[edge].curve().length())
                .sum();
            [
                group.label().to_owned(),
                group.condition,
                group.edges.len().to_string(),
                significant(length, DIGITS),
            ]
        };
        page.table(
            ["Name", "Condition", "Edges", "Length"],
            2,
            edge_groups(problem).into_iter().map(row),
        );
    }

    fn list_source(&self, page: &mut Page) {
        if self.source.is_empty() {
            return;
        }
        page.heading("Problem file");
        let cut = self
            .source
            .char_indices()
            .map(|(index, _)| index)
            .find(|&index| index >= MOST_SOURCE_BYTES);
        page.listing(&self.source[..cut.unwrap_or(self.source.len())]);
        if cut.is_some() {
            page.remark("The rest of the file is left out.");
        }
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A solution, with the errors that decide how many digits of each quantity are shown.
struct Results<'a> {
    survey: &'a Survey<'a>,
    solution: &'a Solution,
    size: f64,
    /// The relative error of stresses and forces.
    error: f64,
    typical_stress: f64,
    /// Stress below this is rounding error.
    stress_noise: f64,
    displacement_error: f64,
}

impl<'a> Results<'a> {
    fn new(survey: &'a Survey<'a>) -> Self {
        let solution = survey.solution;
        let error = survey.stress_error();
        Results {
            survey,
            solution,
            size: solution.region().size(),
            error,
            typical_stress: survey.typical_stress(),
            stress_noise: survey.noise(Field::VonMises),
            displacement_error: 0.01 * error * survey.largest_displacement(),
        }
    }

    fn stress(&self, value: f64) -> String {
        let error = self.error * value.abs().max(self.typical_stress);
        within(value, error.max(self.stress_noise), DIGITS)
    }

    /// The finite peak and any unbounded one, with the one that matters more first.
    fn peaks(&self) -> Vec<(&'static str, String)> {
        const PEAK: &str = "Peak von Mises stress";
        const FINITE: &str = "Highest finite peak";
        let peak = self.solution.peak_stress();
        let at = number::point(peak.at, self.size);
        let finite = self.survey.finite_peak().map(|(value, at)| {
            let is_deep = self.solution.region().locate(at) == Place::Inside;
            let depth = if is_deep { ", below the surface" } else { "" };
            let (value, at) = (self.stress(value), self.survey.peak_place(at));
            format!("{value} at {at}{depth}")
        });
        let unbounded = match peak.exponent {
            Some(z) if z.re < 1.0 => format!(
                "unbounded at {at}, where it grows as r^(z − 1) with z = {}",
                exponent(z.re, z.im)
            ),
            Some(_) => format!("unbounded at {at}, where it grows as ln r"),
            None => format!("unbounded at {at}"),
        };
        match finite {
            Some(finite) if peak.von_mises.is_some() => vec![(PEAK, finite)],
            Some(finite) if self.solution.peak_is_logarithmic() => {
                vec![(FINITE, finite), ("At an abrupt load", unbounded)]
            }
            Some(finite) => vec![(PEAK, unbounded), (FINITE, finite)],
            None => vec![(PEAK, unbounded)],
        }
    }

    fn summarise(&self, page: &mut Page, is_met: bool) {
        let solution = self.solution;
        let (estimate, tolerance) = (
            significant(solution.error_estimate(), 2),
            significant(solution.options().tolerance, 3),
        );
        if is_met {
            page.paragraph("met", &format!("Solved to the tolerance of {tolerance}."));
        } else {
            page.paragraph("missed", &format!("The tolerance of {tolerance} was not met. See the warnings before using these results."));
        }
        let mut facts = self.peaks();
        if let Some(energy) = solution.energy() {
            facts.push((
                "Strain energy",
                within(energy, 0.01 * self.error * energy.abs(), DIGITS),
            ));
        }
        facts.push((
            "Error estimate",
            format!("{estimate}, in displacement, relative to the largest"),
        ));
        let (formulation, panels) = (solution.options().formulation, solution.panels().len());
        facts.push((
            "Method",
            format!(
                "{formulation} formulation; {panels} panels of {} nodes; {} unknowns",
                solution.degree(),
                solution.unknowns()
            ),
        ));
        page.facts(&facts);
    }

    fn list_reactions(&self, page: &mut Page) {
        let reactions = self.solution.reactions();
        page.heading("Reactions");
        if reactions.is_empty() {
            let mut conditions = self.solution.problem().conditions().iter();
            let is_held = conditions.any(|condition| {
                condition.rigid_body().is_none()
                    && !condition.held_directions([1.0, 0.0]).is_empty()
            });
            return page.remark(if is_held {
                "This formulation gives no reactions."
            } else {
                "The body has no supports."
            });
        }
        let largest = reactions
            .iter()
            .map(|reaction| norm(reaction.force))
            .fold(0.0, f64::max);
        // Loads that balance each other leave the supports nothing but rounding error.
        let error = (self.error * largest)
            .max(1e-12 * self.typical_stress * self.size * self.solution.problem().thickness());
        let lever = self
            .solution
            .region()
            .bounds()
            .map(norm)
            .into_iter()
            .fold(self.size, f64::max);
        let rows = reactions.iter().map(|reaction| {
            let [x, y] = reaction.force.map(|part| within(part, error, DIGITS));
            let moment = within(
                reaction.moment,
                (error * lever).max(self.error * reaction.moment.abs()),
                DIGITS,
            );
            [
                reaction.name.clone().unwrap_or("(no name)".to_owned()),
                x,
                y,
                moment,
            ]
        });
        page.table(["Support", "Force x", "Force y", "Moment"], 1, rows);
        page.remark(
            "What the supports exert on the body. Moments are counter-clockwise about the origin.",
        );
    }

    fn list_rigid_motions(&self, page: &mut Page) {
        let motions = self.solution.rigid_motions();
        if motions.is_empty() {
            return;
        }
        page.heading("Rigid edges");
        let rows = motions.iter().map(|motion| {
            let [ux, uy] = motion
                .displacement
                .map(|part| within(part, self.displacement_error, DIGITS));
            [
                motion.name.clone().unwrap_or("(no name)".to_owned()),
                number::point(motion.about, self.size),
                ux,
                uy,
                within(
                    motion.rotation,
                    100.0 * self.displacement_error / self.size,
                    DIGITS,
                ),
            ]
        });
        page.table(["Name", "At", "ux", "uy", "Rotation"], 2, rows);
        page.remark("Rotations are in radians, counter-clockwise.");
    }

    /// Loads that jump can make stress unbounded at a corner whose exponents are harmless.
    fn character(&self, corner: &Corner) -> &'static str {
        let peak = self.solution.peak_stress();
        let has_value = || self.solution.sample_edge(corner.edge, 0.0).stress.is_some();
        match peak.von_mises {
            _ if corner.singular => "singular",
            None if peak.at == corner.at => "singular",
            None if !has_value() => "no one value",
            _ => "bounded",
        }
    }

    fn list_corners(&self, page: &mut Page) {
        page.heading("Corners");
        let mut corners: Vec<&Corner> = self.solution.corners().iter().collect();
        if corners.is_empty() {
            return page.remark("The boundary has no corners.");
        }
        let opening = |corner: &Corner| corner.k1.map_or(0.0, f64::abs);
        corners.sort_by(|a, b| {
            b.singular
                .cmp(&a.singular)
                .then(opening(b).total_cmp(&opening(a)))
        });
        let row = |corner: &&Corner| {
            let exponents: Vec<String> = corner
                .exponents
                .iter()
                .map(|z| exponent(z.re, z.im))
                .collect();
            let factor = |mode: usize, value: Option<f64>| match (value, corner.exponents.get(mode))
            {
                (Some(value), Some(z)) => {
                    let floor = self.stress_noise * self.size.powf(1.0 - z.re);
                    within(value, (self.error * value.abs()).max(floor), DIGITS)
                }
                _ => NO_VALUE.to_owned(),
            };
            [
                number::point(corner.at, self.size),
                format!("{}-{}", corner.supports[0], corner.supports[1]),
                self.character(corner).to_owned(),
                format!("{}°", significant(corner.angle.to_degrees(), 6)),
                exponents.join(", "),
                factor(0, corner.k1),
                factor(1, corner.k2),
            ]
        };
        page.table(
            ["At", "Edges", "Stress", "Angle", "Exponents z", "K1", "K2"],
            3,
            corners.iter().map(row),
        );
        page.remark(
            "At a distance r from a corner, stress goes as r^(z − 1). The notch factors K1 and K2 are the limits of \
             √(2π) r^(1 − z) σθθ and √(2π) r^(1 − z) σrθ on the bisector, each with its own exponent z. Their dimension \
             is stress × length^(1 − z), so compare them only between corners of the same angle.",
        );
    }

    fn list_samples(&self, page: &mut Page, samples: &[Sample]) {
        if samples.is_empty() {
            return;
        }
        let row = |sample: &Sample| {
            let [x, y] = sample
                .at
                .map(|coordinate| significant(coordinate, INPUT_DIGITS));
            let or_none = |text: Option<String>| text.unwrap_or(NO_VALUE.to_owned());
            let [ux, uy] = [0, 1].map(|part| {
                or_none(
                    sample
                        .displacement
                        .map(|u| within(u[part], self.displacement_error, DIGITS)),
                )
            });
            let [sxx, syy, sxy] = [0, 1, 2]
                .map(|part| or_none(sample.stress.map(|stress| self.stress(stress[part]))));
            let von_mises = match (sample.von_mises, sample.location) {
                (Some(value), _) => self.stress(value),
                (None, Location::Outside) => "outside".to_owned(),
                (None, _) => "no value".to_owned(),
            };
            let mark = sample.stress_shortfall.map_or(String::new(), |error| {
                format!(" † {}", significant(error, 2))
            });
            [
                format!("({x}, {y}){mark}"),
                ux,
                uy,
                sxx,
                syy,
                sxy,
                von_mises,
            ]
        };
        page.heading("Points");
        page.table(
            ["At", "ux", "uy", "σxx", "σyy", "σxy", "von Mises"],
            1,
            samples.iter().map(row),
        );
        if samples.iter().any(|each| each.stress_shortfall.is_some()) {
            page.remark(
                "† The stress at this point misses the tolerance. Its estimated relative error follows the mark.",
            );
        }
    }
}

fn exponent(real: f64, imaginary: f64) -> String {
    sgn_number::typeset(&sgn_number::exponent(real, imaginary, 6))
}
