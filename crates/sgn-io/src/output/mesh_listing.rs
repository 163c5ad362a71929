//! A problem before it is solved: its edges, names, conditions, corners and panels.

use std::io::{self, Write};

use serde::Serialize;
use sgn_solve::{Options, Plan};

use crate::diagnostic::printable;
use crate::output::json::CornerRecord;
use crate::output::summary::{corner_cells, write_heading};
use crate::problem::ProblemFile;
use crate::text::number::{show, show_point};
use crate::text::writers::{Json, counted, write_table};

/// Rows shown of each table.
const ROWS: usize = 60;

/// The plan for a problem file, ready to be written.
#[derive(Clone, Debug)]
pub struct MeshListing<'a> {
    file: &'a ProblemFile,
    options: &'a Options,
    plan: &'a Plan,
}

#[derive(Serialize)]
struct EdgeRecord<'a> {
    /// Counted from 1 in the order of the file, as in messages.
    r#loop: usize,
    name: Option<&'a str>,
    from: [f64; 2],
    to: [f64; 2],
    straight: bool,
    length: f64,
    condition: String,
    panels: usize,
}

impl<'a> MeshListing<'a> {
    /// `plan` is what the solver plans for the problem of `file` under `options`.
    pub fn new(file: &'a ProblemFile, options: &'a Options, plan: &'a Plan) -> Self {
        Self {
            file,
            options,
            plan,
        }
    }

    fn edges(&self) -> Vec<EdgeRecord<'a>> {
        let problem = &self.file.problem;
        let records = problem
            .region()
            .edges()
            .iter()
            .zip(problem.conditions())
            .map(|(edge, condition)| EdgeRecord {
                r#loop: edge.source().0 + 1,
                name: edge.name(),
                from: edge.curve().start(),
                to: edge.curve().end(),
                straight: edge.curve().is_straight(),
                length: edge.curve().length(),
                condition: condition.to_string(),
                panels: 0,
            });
        let mut records: Vec<_> = records.collect();
        for panel in &self.plan.panels {
            records[panel.edge()].panels += 1;
        }
        records
    }

    /// Writes what `sgn mesh --json` prints.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (region, plan, edges) = (self.file.problem.region(), self.plan, self.edges());
        let mut json = Json::begin(out)?;
        json.question(self.file, self.options)?;
        json.field(
            "region",
            if region.is_exterior() {
                "exterior"
            } else {
                "interior"
            },
        )?;
        json.field("area", region.area())?;
        json.field("bounds", region.bounds())?;
        json.field("loops", region.loops().len())?;
        json.field("names", region.names())?;
        json.field("panels", plan.panels.len())?;
        json.field("degree", plan.degree)?;
        json.field("unknowns", plan.unknowns)?;
        json.list("edges", edges.len(), |index| &edges[index])?;
        json.list("corners", plan.corners.len(), |index| {
            CornerRecord::from(&plan.corners[index])
        })?;
        json.warnings(self.file, &plan.warnings)?;
        json.end()
    }

    /// Writes what `sgn mesh` prints.
    pub fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let (region, plan) = (self.file.problem.region(), self.plan);
        // A drawing's zero is often some 1e-13 of its size.
        let denoised = |value: f64| {
            if value.abs() < 1e-12 * region.size() {
                0.0
            } else {
                value
            }
        };
        let show_point = |point: [f64; 2]| show_point(point.map(denoised));
        let [low, high] = region.bounds().map(show_point);
        write_heading(out, self.file)?;
        if region.is_exterior() {
            writeln!(
                out,
                "The plane outside {}, from {low} to {high}",
                counted(region.loops().len(), "loop")
            )?;
        } else {
            let holes = counted(region.loops().len() - 1, "hole");
            writeln!(
                out,
                "A body of area {} with {holes}, from {low} to {high}",
                show(region.area(), 10)
            )?;
        }
        if let Some(stress) = self.file.problem.far_field() {
            writeln!(
                out,
                "Far-field stress [{}]",
                stress.map(|part| show(part, 10)).join(", ")
            )?;
        }
        let (panels, tolerance) = (counted(plan.panels.len(), "panel"), self.options.tolerance);
        writeln!(
            out,
            "The first mesh for the tolerance {tolerance:e} has {panels} of {} nodes, and {} unknowns",
            plan.degree, plan.unknowns
        )?;

        writeln!(out, "\nEdges, with the body on their left")?;
        let mut edges = self.edges();
        if edges.len() > ROWS {
            edges.sort_by_key(|edge| (edge.condition == "free", edge.name.is_none()));
        }
        let rows = edges.iter().map(|edge| {
            vec![
                edge.r#loop.to_string(),
                printable(edge.name.unwrap_or("-")),
                if edge.straight { "line" } else { "curve" }.into(),
                show_point(edge.from),
                show_point(edge.to),
                show(edge.length, 6),
                edge.panels.to_string(),
                printable(&edge.condition),
            ]
        });
        write_table(
            out,
            &[
                "loop",
                "name",
                "shape",
                "from",
                "to",
                "length",
                "panels",
                "condition",
            ],
            rows,
            ROWS,
        )?;
        if plan.corners.is_empty() {
            return Ok(());
        }
        writeln!(out, "\nCorners")?;
        let rows = plan.corners.iter().map(|corner| {
            [
                corner_cells(corner),
                vec![
                    if corner.singular {
                        "singular"
                    } else {
                        "bounded"
                    }
                    .into(),
                ],
            ]
            .concat()
        });
        write_table(
            out,
            &["at", "angle", "edges", "exponents z", "stress"],
            rows,
            ROWS,
        )
    }
}
