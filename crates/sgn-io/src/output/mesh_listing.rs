//! A problem before it is solved: its edges, names, conditions, corners and panels.

use std::io::{self, Write};

use serde::Serialize;
use sgn_solve::{EdgeKind, Options, Plan, Region};

use crate::diagnostic::printable;
use crate::output::json::CornerRecord;
use crate::output::summary::{corner_cells, write_heading};
use crate::problem::ProblemFile;
use crate::problem::material::material_name;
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
    /// Counted from 1 in the order of the file, as in messages. A crack has none.
    r#loop: Option<usize>,
    name: Option<&'a str>,
    from: [f64; 2],
    to: [f64; 2],
    straight: bool,
    length: f64,
    condition: String,
    panels: usize,
    #[serde(flatten)]
    between: Option<Between<'a>>,
}

/// What an edge separates, in a body with cracks or several materials.
#[derive(Serialize)]
struct Between<'a> {
    kind: &'static str,
    left: &'a str,
    right: Option<&'a str>,
}

impl<'a> Between<'a> {
    fn new(region: &'a Region, edge: usize) -> Self {
        let (link, faces) = (region.graph().links[edge], &region.graph().faces);
        let material = |face: usize| material_name(region, faces[face].material);
        Self {
            kind: match link.kind {
                EdgeKind::Crack => "crack",
                EdgeKind::Interface => "interface",
                _ => "boundary",
            },
            left: material(link.left),
            right: link.right.map(material),
        }
    }

    fn describe(&self, has_materials: bool) -> String {
        let materials = [Some(self.left), self.right].into_iter().flatten();
        match has_materials {
            true => printable(&format!(
                "{}: {}",
                self.kind,
                materials.collect::<Vec<_>>().join(" | ")
            )),
            false => self.kind.into(),
        }
    }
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
        let region = problem.region();
        let records = (0..region.edge_count()).map(|index| {
            let (edge, kind) = (region.edge(index), region.edge_kind(index));
            EdgeRecord {
                r#loop: (kind != EdgeKind::Crack).then_some(edge.source().0 + 1),
                name: edge.name(),
                from: edge.curve().start(),
                to: edge.curve().end(),
                straight: edge.curve().is_straight(),
                length: edge.curve().length(),
                condition: match kind {
                    EdgeKind::Interface => "bonded".into(),
                    _ => problem.condition(index).to_string(),
                },
                panels: 0,
                between: (!region.is_plain()).then(|| Between::new(region, index)),
            }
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
        let loops = region.loops().len();
        match (region.is_exterior(), loops) {
            (true, 0) => writeln!(out, "The whole plane, with edges from {low} to {high}")?,
            (true, _) => writeln!(
                out,
                "The plane outside {}, from {low} to {high}",
                counted(loops, "loop")
            )?,
            (false, _) => writeln!(
                out,
                "A body of area {} with {}, from {low} to {high}",
                show(region.area(), 10),
                counted(loops - 1, "hole")
            )?,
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
        let has_materials = !region.materials().is_empty();
        let rows = edges.iter().map(|edge| {
            let mut cells = vec![
                edge.r#loop.map_or("-".into(), |number| number.to_string()),
                printable(edge.name.unwrap_or("-")),
                if edge.straight { "line" } else { "curve" }.into(),
                show_point(edge.from),
                show_point(edge.to),
                show(edge.length, 6),
                edge.panels.to_string(),
            ];
            cells.extend(
                edge.between
                    .as_ref()
                    .map(|between| between.describe(has_materials)),
            );
            cells.push(printable(&edge.condition));
            cells
        });
        let mut heads = vec!["loop", "name", "shape", "from", "to", "length", "panels"];
        heads.extend((!region.is_plain()).then_some("kind"));
        heads.push("condition");
        write_table(out, &heads, rows, ROWS)?;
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
