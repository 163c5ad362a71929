//! A whole problem file: its top level, and the faults that only a solve finds.
//!
//! In: a file in TOML or JSON. Out: a [`ProblemFile`], or every fault in it.
//! May use: `text`, `syntax`, `expression`, `geometry`, `drawing`, `request`.

pub(crate) mod body;
pub(crate) mod boundary;
pub(crate) mod conditions;
pub(crate) mod cracks;
pub(crate) mod drawings;
pub(crate) mod edges;
pub(crate) mod material;
pub(crate) mod names;
pub(crate) mod output;
pub(crate) mod parameters;
pub(crate) mod path;
pub(crate) mod reader;
pub(crate) mod totals;

use std::path::{Path, PathBuf};

use sgn_solve::{Error, Options, Problem, Region};

use crate::diagnostic::{Finding, InputError, Span};
use crate::problem::body::BodySpans;
use crate::problem::boundary::Boundary;
use crate::problem::reader::{Reader, THICKNESS, TOP_VALUES, Table, one_or_many};
use crate::request::Request;
use crate::syntax::{self, Node};
use crate::text::decode;
use crate::text::writers::FORMAT;
use crate::{limits, read_file};

/// The JSON Schema of a problem file, for editors.
pub const SCHEMA: &str = include_str!("../../schema/problem.schema.json");

const TOP_TABLES: [&str; 11] = [
    "parameters",
    "material",
    "materials",
    "far_field",
    "boundary",
    "crack",
    "edges",
    "condition",
    "body",
    "output",
    "$schema",
];

/// What a problem file says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProblemFile {
    /// The body, with its supports and loads.
    pub problem: Problem,
    /// The title.
    pub title: Option<String>,
    /// The tolerance, if the file gives one.
    pub tolerance: Option<f64>,
    /// The parameters in the order of the file, with the values that were used.
    pub parameters: Vec<(String, f64)>,
    /// Where results are wanted.
    pub request: Request,
    /// What was assumed about its encoding, or skipped or joined in its drawings, in words for the user.
    pub notes: Vec<String>,
    /// The drawings that were read.
    pub drawings: Vec<PathBuf>,
    name: String,
    text: String,
    /// Where the condition of each edge is written.
    condition_spans: Vec<Option<Span>>,
    body_spans: BodySpans,
}

impl ProblemFile {
    /// The solver's default options, at the file's tolerance.
    pub fn options(&self) -> Options {
        self.tolerance
            .map_or_else(Options::default, Options::with_tolerance)
    }

    /// The text of the file.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The solver's refusal of this problem, placed on the line that it concerns.
    pub fn explain(&self, error: &Error) -> InputError {
        let region = self.problem.region();
        let span_of = |edge: usize| self.condition_spans.get(edge).cloned();
        // A fault at a vertex may be that of the edge before it.
        let before = |edge: usize| (edge < region.edges().len()).then(|| region.previous(edge));
        let span = error
            .edge()
            .and_then(|edge| span_of(edge)?.or_else(|| span_of(before(edge)?)?));
        let span = span.or_else(|| {
            let Error::Load { key, .. } = error else {
                return None;
            };
            Some(
                self.body_spans
                    .iter()
                    .find(|pair| pair.0 == *key)?
                    .1
                    .clone(),
            )
        });
        let found = Finding {
            span,
            ..Finding::new(error.to_string()).mend(error.help())
        };
        InputError::new(&self.name, &self.text, vec![found])
    }
}

/// Reads the problem file at `path`, in TOML or JSON.
pub fn read_problem(path: impl AsRef<Path>) -> Result<ProblemFile, InputError> {
    let path = path.as_ref();
    let name = path.display().to_string();
    let bytes = read_file(path, limits::PROBLEM_BYTES).map_err(|error| {
        InputError::new(
            &name,
            "",
            vec![Finding::new(format!("cannot read the file: {error}"))],
        )
    })?;
    ReadOptions::new()
        .folder(path.parent().unwrap_or(path))
        .read(&name, &bytes)
}

/// Reads a problem from memory, or with its parameters overridden.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    folder: PathBuf,
    settings: Vec<(String, String)>,
    drawings: Vec<(PathBuf, Vec<u8>)>,
}

impl ReadOptions {
    /// No overrides, with drawings found from the working folder.
    pub fn new() -> Self {
        Self::default()
    }

    /// Finds drawings from `folder`.
    #[must_use]
    pub fn folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = folder.into();
        self
    }

    /// Takes these bytes for the drawing at `path`, as [`ProblemFile::drawings`] gives it, so that a
    /// problem can be read where its drawings are not.
    #[must_use]
    pub fn drawing(mut self, path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        self.drawings.push((path.into(), bytes.into()));
        self
    }

    /// Overrides a parameter with a number or an expression. The last setting of a name counts.
    #[must_use]
    pub fn set(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.settings.push((name.into(), value.to_string()));
        self
    }

    /// Reads TOML or JSON in UTF-8, UTF-16 or Windows-1252. `name` is for messages only.
    pub fn read(&self, name: &str, bytes: &[u8]) -> Result<ProblemFile, InputError> {
        let (text, root) = parse(name, bytes)?;
        let mut reader = Reader::new(&text);
        reader.given_drawings = &self.drawings;
        match reader.problem_file(name, &root, self) {
            Some(mut file) if reader.findings.is_empty() => {
                if decode::is_guessed(bytes) {
                    file.notes.push("the file was read as Windows-1252; if a title or a name looks wrong, save it as UTF-8".into());
                }
                Ok(ProblemFile { text, ..file })
            }
            _ => Err(InputError {
                sketch: (!reader.sketch.edges.is_empty()).then(|| Box::new(reader.sketch)),
                ..InputError::new(name, &text, reader.findings)
            }),
        }
    }
}

/// A problem file's content as JSON, with its expressions left as they are.
pub fn problem_as_json(name: &str, bytes: &[u8]) -> Result<String, InputError> {
    let (text, root) = parse(name, bytes)?;
    serde_json::to_string_pretty(&root)
        .map_err(|error| InputError::new(name, &text, vec![Finding::new(error.to_string())]))
}

fn parse(name: &str, bytes: &[u8]) -> Result<(String, Node), InputError> {
    let text = decode::decode(bytes, limits::PROBLEM_BYTES)
        .map_err(|found| InputError::new(name, "", vec![found]))?;
    let root = syntax::parse(&text).map_err(|findings| InputError::new(name, &text, findings))?;
    Ok((text, root))
}

impl Reader<'_> {
    /// Everything but the text, which the caller owns.
    fn problem_file(
        &mut self,
        name: &str,
        root: &Node,
        options: &ReadOptions,
    ) -> Option<ProblemFile> {
        self.check_format(root)?;
        let top = self.table(
            root,
            "the file",
            &[&TOP_VALUES[..], &[THICKNESS], &TOP_TABLES].concat(),
        )?;
        self.read_parameters(top.get("parameters"), &options.settings);
        let title = self.optional(&top, "title", Self::string);
        let tolerance = self.optional(&top, "tolerance", Self::tolerance);
        let thickness = self.optional(&top, THICKNESS, Self::positive);
        let mut boundary = Boundary::default();
        boundary.materials = self.materials(&top);
        let exterior = self.optional(&top, "region", |reader, node, key| {
            reader.choice(node, key, &[("interior", false), ("exterior", true)])
        });
        let exterior = exterior.map(Option::unwrap_or_default);
        let far_field = self.optional(&top, "far_field", |reader, node, _| {
            reader.far_field(node, exterior)
        });

        let region = self.geometry(&top, exterior, &options.folder, &mut boundary);
        let conditions = self.conditions(top.get("condition"), &boundary.names);
        let body = self.optional(&top, "body", |reader, node, _| {
            reader.body(node, &boundary.materials.in_use(region.as_ref()))
        });
        let request = self.optional(&top, "output", |reader, node, _| {
            reader.request(node, &boundary.names)
        });

        let mut problem = boundary.materials.fill(region?)?;
        boundary.notes.extend(boundary.materials.notes());
        if let Some(stress) = far_field? {
            problem = problem.with_far_field(stress);
        }
        let condition_spans = self.apply(&conditions, &mut problem);
        let (body_load, body_spans) = body?.unwrap_or_default();
        problem = (problem.with_thickness(thickness?.unwrap_or(1.0))).with_body_load(body_load);
        if let Err(error) = problem.spread_totals() {
            self.report(Finding {
                span: error.edge().and_then(|edge| condition_spans[edge].clone()),
                ..Finding::new(error.to_string()).mend(error.help())
            });
        }
        let request = request?.unwrap_or_default();
        if let Err(error) = request.check(problem.region()) {
            self.report(Finding::at(top.span_of("output"), error.to_string()));
        }
        Some(ProblemFile {
            problem,
            title: title?.map(str::to_owned),
            tolerance: tolerance?,
            parameters: std::mem::take(&mut self.parameters).into_values(),
            request,
            notes: boundary.notes,
            drawings: self.sketch.drawings.clone(),
            name: name.to_owned(),
            text: String::new(),
            condition_spans,
            body_spans,
        })
    }

    /// The loops, then the names by place, and then the cracks.
    fn geometry(
        &mut self,
        top: &Table<'_>,
        exterior: Option<bool>,
        folder: &Path,
        boundary: &mut Boundary,
    ) -> Option<Region> {
        let has_cracks = top
            .get("crack")
            .is_some_and(|node| !one_or_many(node).is_empty());
        let example = if has_cracks {
            "a [[boundary]] table with the outline, or `region = \"exterior\"` at the top for cracks in an infinite plate"
        } else {
            "a [[boundary]] table with a polygon, a circle, an ellipse, a path or a dxf"
        };
        let region = if has_cracks && exterior != Some(false) && top.get("boundary").is_none() {
            Some(None)
        } else {
            let loops = self.required(top, "boundary", example);
            boundary.names.partial = loops.is_none();
            loops.and_then(|node| self.region(node, exterior, has_cracks, folder, boundary))
        };
        let named = match (region, top.get("edges")) {
            (Some(None), None) => Some(None),
            (Some(None), Some(_)) => {
                boundary.names.partial = true;
                let cause = "[edges] names parts of the boundary, and this body has none";
                self.refuse(
                    Finding::at(top.span_of("edges"), cause)
                        .mend("give a crack its `name` in [[crack]]"),
                )
            }
            (region, node) => self
                .name_edges(node, region.flatten(), &mut boundary.names)
                .map(Some),
        };
        self.cracks(top.get("crack"), boundary)?;
        self.cut(named?, boundary)
    }

    /// Stops at a file that is not a problem of our format, whose other faults would mislead.
    fn check_format(&mut self, root: &Node) -> Option<()> {
        let top = Table::unchecked(root)?;
        if top.is_empty() {
            return self.refuse(
                Finding::new("the file is empty")
                    .mend("`sgn example l-bracket` prints a problem to start from"),
            );
        }
        if top.get("version").is_some() && top.get("unknowns").is_some() {
            return self.refuse(Finding::new("this file holds results, not a problem"));
        }
        let Some(node) = top.get("format") else {
            return Some(());
        };
        match self.number(node, "format")? {
            format if format == f64::from(FORMAT) => Some(()),
            format => {
                let cause = format!(
                    "the file is in format {format}, but this version of sgn reads format {FORMAT}"
                );
                self.refuse(
                    Finding::at(&node.span, cause)
                        .mend("use the version of sgn that it was written for"),
                )
            }
        }
    }

    fn tolerance(&mut self, node: &Node, key: &str) -> Option<f64> {
        let (value, range) = (self.number(node, key)?, Options::TOLERANCES);
        if range.contains(&value) {
            return Some(value);
        }
        let cause = format!(
            "`tolerance` must be from {:e} to {:e}, not {value:e}",
            range.start(),
            range.end()
        );
        self.refuse(Finding::at(&node.span, cause).mend("leave it out for 1e-10"))
    }

    fn far_field(&mut self, node: &Node, exterior: Option<bool>) -> Option<[f64; 3]> {
        let table = self.table(node, "[far_field]", &["stress"])?;
        if exterior == Some(false) {
            let mend = "put `region = \"exterior\"` at the top of the file, or load the edges with a `stress` condition";
            self.report(Finding::at(table.span, "a far field needs an exterior region").mend(mend));
        }
        self.value(
            &table,
            "stress",
            "stress = [sxx, syy, sxy]",
            |reader, node, key| reader.array(node, key, "[sxx, syy, sxy]", Self::number),
        )
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use sgn_solve::BoundaryPoint;

    use super::*;

    const LUG: &str = r#"
        parameters = { bore = 10 }
        material = { lambda = 1, mu = 2 }
        boundary = [
            { circle = { center = [70, 0], radius = "bore" }, name = "bore" },
            { name = "rim", start = [0, 20], path = [
                { to = [70, 20], name = "top" },
                { to = [70, -20], center = [70, 0], turn = "cw" },
                { to = [0, -20] },
                { to = [0, 20], name = "wall" },
            ] },
        ]
        condition = [
            { on = "wall", ux = 0, ty = "-y^2" },
            { on = ["top", "bore"], pressure = "bore + x / 100" },
        ]
    "#;

    #[test]
    fn conditions_follow_their_edges_when_a_loop_is_turned() {
        let file = ReadOptions::new()
            .set("bore", 5)
            .read("lug", LUG.as_bytes())
            .unwrap();
        let problem = &file.problem;
        assert!((problem.region().area() - (2800.0 + 175.0 * std::f64::consts::PI)).abs() < 1e-11);
        for (edge, condition) in problem.region().edges().iter().zip(problem.conditions()) {
            let expected = match edge.name().unwrap() {
                "wall" => [0.0, -9.0],
                "rim" => [0.0, 0.0],
                _ => [0.0, -5.5],
            };
            assert_eq!(
                condition.traction_at(BoundaryPoint::new([50.0, 3.0], [0.0, 1.0])),
                expected
            );
        }
    }

    #[test]
    fn a_problem_is_the_same_as_json() {
        let json = problem_as_json("lug", LUG.as_bytes()).unwrap();
        let [first, second] = [LUG, &json].map(|text| {
            ReadOptions::new()
                .read("lug", text.as_bytes())
                .unwrap()
                .problem
        });
        assert!(first.region().same_as(second.region()));
        assert_eq!(
            format!("{:?}", first.conditions()),
            format!("{:?}", second.conditions())
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(3000))]

        #[test]
        fn a_damaged_file_is_read_or_refused_with_a_cause(
            edits in prop::collection::vec((any::<prop::sample::Index>(), 0..12usize, "([-0-9.,\\[\\]{}\"=xé]|nan|1e308|\"\"|\\[\\]|true)?"), 1..3),
        ) {
            let mut bytes = LUG.as_bytes().to_vec();
            for (place, deleted, typed) in edits {
                let start = place.index(bytes.len() - deleted);
                bytes.splice(start..start + deleted, typed.bytes());
            }
            if let Err(error) = ReadOptions::new().read("lug", &bytes) {
                prop_assert!(!error.faults.is_empty() && error.to_string().starts_with("error: "));
            }
        }
    }
}
