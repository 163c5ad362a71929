//! The report: a problem and its solution on one HTML page.

use std::collections::HashSet;

use sgn_solve::{EdgeKind, Plane, Problem, Sample, Solution, Warning};

use crate::axes::part_axes::Room;
use crate::error::PlotError;
use crate::export::html::Page;
use crate::export::results::{DIGITS, INPUT_DIGITS, NO_VALUE, Results};
use crate::figure::diagram;
use crate::figure::edge_group::{EdgeGroup, edge_groups};
use crate::figure::field_plot::{Deformation, FieldPlot};
use crate::figure::shading;
use crate::number::significant;
use crate::sampling::field::Field;
use crate::sampling::materials;
use crate::sampling::sampled_solution::Survey;

/// A longer problem file was written by a program, and is cut.
const MOST_SOURCE_BYTES: usize = 100_000;

/// One self-contained HTML page with the problem, pictures, reactions, corners, tips, junctions and
/// error estimate.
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

        results.list_tips(&mut page);
        results.list_material_peaks(&mut page);
        results.list_junctions(&mut page);
        results.list_reactions(&mut page);
        results.list_rigid_motions(&mut page);
        results.list_corners(&mut page);
        results.list_samples(&mut page, &self.samples);
        results.list_sides(&mut page, &self.samples);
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
        let is_bonded = !region.materials().is_empty();
        let matter = match is_bonded {
            true => format!(
                "{}, {plane}",
                counted(materials::in_use(region).len(), "material")
            ),
            false => format!(
                "E = {}, ν = {}, {plane}",
                input(material.young()),
                input(material.poisson())
            ),
        };
        let mut counts = vec![
            counted(region.edges().len(), "edge"),
            counted(holes, "hole"),
        ];
        let cracks: HashSet<usize> = (0..region.edge_count())
            .filter(|&edge| region.edge_kind(edge) == EdgeKind::Crack)
            .map(|edge| region.edge(edge).source().0)
            .collect();
        counts.extend((!cracks.is_empty()).then(|| counted(cracks.len(), "crack")));
        let mut facts = vec![
            ("Material", matter),
            ("Body", format!("{extent}; {}", counts.join(", "))),
        ];
        let thickness = Some(problem.thickness()).filter(|&thickness| thickness != 1.0);
        let numbers = [
            ("Thickness", thickness),
            ("Density", material.density().filter(|_| !is_bonded)),
            (
                "Thermal expansion",
                material.expansion().filter(|_| !is_bonded),
            ),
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
        if is_bonded {
            list_materials(page, problem);
        }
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
                .map(|&edge| region.edge(edge).curve().length())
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

fn list_materials(page: &mut Page, problem: &Problem) {
    let (region, known) = (problem.region(), problem.materials().unwrap_or_default());
    let row = |index: usize| {
        let material = known[index];
        let constants = [
            Some(material.young()),
            Some(material.poisson()),
            material.density(),
            material.expansion(),
        ];
        let [young, poisson, density, expansion] = constants.map(|value| {
            value.map_or(NO_VALUE.to_owned(), |value| {
                significant(value, INPUT_DIGITS)
            })
        });
        [
            materials::name(region, index).to_owned(),
            young,
            poisson,
            density,
            expansion,
        ]
    };
    let head = ["Material", "E", "ν", "Density", "Thermal expansion"];
    page.table(head, 1, materials::in_use(region).into_iter().map(row));
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
