//! The `[[boundary]]` tables: loops, their edges, and the region that they bound.

use std::path::Path;

use sgn_mesh::FaultKind;
use sgn_solve::{Curve, CurveError, Edge, Loop, Region, RegionError, Turn};

use crate::diagnostic::{Finding, Span, line_of, listed};
use crate::expression::dual::Dual;
use crate::geometry::fit_arcs::fit_or_offer;
use crate::limits;
use crate::problem::drawings::Drawn;
use crate::problem::names::Names;
use crate::problem::reader::{Reader, Table, one_or_many};
use crate::syntax::Node;
use crate::text::number::show_point;

const SHAPES: [&str; 5] = ["polygon", "circle", "ellipse", "path", "dxf"];
/// The keys that go with some shapes only, and those shapes.
const COMPANIONS: [(&str, &[&str]); 7] = [
    ("start", &["path"]),
    ("names", &["polygon"]),
    ("part", &["dxf"]),
    ("layers", &["dxf"]),
    ("join", &["dxf"]),
    ("skip", &["dxf"]),
    ("fit_arcs", &["dxf", "polygon"]),
];
const EDGE_KEYS: [&str; 10] = [
    "to", "name", "center", "turn", "radii", "through", "control", "x", "y", "t",
];
/// How far `start` may be from a first edge by formula, over that edge's length: typed digits.
const START_GAP: f64 = 1e-6;
/// Polygons whose facets get a note.
const FACET_NOTES: usize = 5;

/// Where each loop and edge was written, in the order in which the region was given them.
#[derive(Clone, Debug, Default)]
struct Places(Vec<(Span, Vec<Span>)>);

impl Places {
    fn of(&self, (ring, edge): (usize, usize)) -> Option<Span> {
        let (whole, edges) = self.0.get(ring)?;
        Some(edges.get(edge).unwrap_or(whole).clone())
    }
}

/// What the boundary tables hold.
#[derive(Default)]
pub(crate) struct Boundary {
    pub loops: Vec<Loop>,
    edge_count: usize,
    /// Polygons that have facets.
    faceted: usize,
    pub names: Names,
    places: Places,
    pub notes: Vec<String>,
    pub drawn: Vec<Drawn>,
}

impl Boundary {
    pub fn push(&mut self, ring: Loop, span: &Span, edges: &[Node]) {
        self.loops.push(ring);
        self.places.0.push((
            span.clone(),
            edges.iter().map(|edge| edge.span.clone()).collect(),
        ));
    }
}

pub(crate) fn region_of(loops: Vec<Loop>, exterior: bool) -> Result<Region, RegionError> {
    if exterior {
        Region::exterior(loops)
    } else {
        Region::bounded(loops)
    }
}

impl Reader<'_> {
    /// Reads every loop into `boundary`, and makes the region if they are all sound.
    pub fn region(
        &mut self,
        node: Option<&Node>,
        exterior: Option<bool>,
        folder: &Path,
        boundary: &mut Boundary,
    ) -> Option<Region> {
        boundary.names.partial = node.is_none();
        let node = node?;
        let mut unread = 0;
        let read = self.each(one_or_many(node), |reader, node| {
            let read = reader.read_loop(node, folder, boundary);
            unread += usize::from(read.is_none());
            read
        });
        boundary.names.partial |= self.is_full();
        self.sketch.edges = boundary
            .loops
            .iter()
            .flat_map(Loop::edges)
            .cloned()
            .collect();
        self.report_drawings(boundary, exterior.filter(|_| unread == 1));
        let (_, exterior) = (read?, exterior?);
        region_of(boundary.loops.clone(), exterior)
            .map_err(|error| self.report_region(&error, exterior, node, boundary))
            .ok()
    }

    fn report_region(
        &mut self,
        error: &RegionError,
        exterior: bool,
        node: &Node,
        boundary: &Boundary,
    ) {
        for fault in error.faults() {
            self.sketch.faults.extend(fault.at());
            let edges = fault
                .sources()
                .iter()
                .filter_map(|&(ring, edge)| boundary.loops.get(ring)?.edges().get(edge));
            // The second edge of a misplaced loop's fault stands for the loop that it is not in.
            let is_misplaced = matches!(fault.kind(), FaultKind::Outside | FaultKind::Island);
            let edges: Vec<&Edge> = match fault.sources() {
                [(ring, _), ..] if is_misplaced => boundary.loops[*ring].edges().iter().collect(),
                _ => edges.collect(),
            };
            self.sketch
                .faulty
                .extend(edges.into_iter().map(|edge| edge.curve().clone()));
        }
        if self.blame_drawing(boundary, exterior, error) {
            return;
        }
        for fault in error.faults() {
            let mut spans: Vec<Span> = fault
                .sources()
                .iter()
                .filter_map(|&source| boundary.places.of(source))
                .collect();
            spans.sort_by_key(|span| span.start);
            let line = |span: &Span| line_of(self.text(), span.start);
            let cause = match &spans[..] {
                [first, .., last] if line(first) != line(last) => {
                    format!("{fault} (lines {} and {})", line(first), line(last))
                }
                _ => fault.to_string(),
            };
            self.report(Finding::at(spans.last().unwrap_or(&node.span), cause).mend(fault.help()));
        }
    }

    fn read_loop(&mut self, node: &Node, folder: &Path, boundary: &mut Boundary) -> Option<()> {
        let keys = [&SHAPES[..], &["name"], &COMPANIONS.map(|(key, _)| key)].concat();
        let table = self.table(node, "[[boundary]]", &keys);
        boundary.names.partial |= table.as_ref().is_none_or(|table| table.has_strangers);
        let table = table?;
        let name = self.name_in(&table, boundary);
        let shape = match table.present(&SHAPES)[..] {
            [shape] => shape,
            ref shapes => {
                boundary.names.partial = true;
                return match shapes {
                    [] if table.has_strangers => None,
                    [] => self.refuse(
                        Finding::at(table.span, "this loop has no shape")
                            .mend(format!("add {}", listed(&SHAPES, "or"))),
                    ),
                    _ => self.refuse(
                        Finding::at(
                            table.span_of(shapes[1]),
                            format!("one loop has {}", listed(shapes, "and")),
                        )
                        .mend("start each loop with a [[boundary]] line of its own"),
                    ),
                };
            }
        };
        let strays = COMPANIONS
            .iter()
            .filter(|(_, shapes)| !shapes.contains(&shape));
        let strays: Vec<&str> = strays.map(|&(key, _)| key).collect();
        boundary.names.partial |= self
            .forbid(&table, &strays, &format!("`{shape}`"))
            .is_none();
        let (value, first) = (table.get(shape)?, boundary.loops.len());
        match shape {
            "polygon" => self.polygon(&table, value, boundary)?,
            "path" => self.path(&table, value, boundary)?,
            "dxf" => self.drawing(&table, value, folder, boundary)?,
            _ => {
                self.count_edges(1, value, boundary)?;
                let made = if shape == "circle" {
                    self.circle(value)?
                } else {
                    self.ellipse(value)?
                };
                boundary.push(
                    Loop::new([self.checked(made, &value.span)?]),
                    &value.span,
                    &[],
                );
            }
        }
        let name = name?;
        let named: Vec<Loop> = boundary
            .loops
            .drain(first..)
            .map(|ring| ring.named(name))
            .collect();
        boundary.loops.extend(named);
        Some(())
    }

    /// The `name` of a loop or an edge, which is empty if it has none.
    fn name_in<'n>(&mut self, table: &Table<'n>, boundary: &mut Boundary) -> Option<&'n str> {
        table
            .get("name")
            .map_or(Some(""), |node| self.name(node, "name", boundary))
    }

    fn name<'n>(&mut self, node: &'n Node, key: &str, boundary: &mut Boundary) -> Option<&'n str> {
        let name = self.string(node, key).map(str::trim);
        boundary.names.partial |= name.is_none();
        boundary.names.add(name?);
        name
    }

    pub fn count_edges(
        &mut self,
        count: usize,
        node: &Node,
        boundary: &mut Boundary,
    ) -> Option<()> {
        let was_within = boundary.edge_count <= limits::EDGES;
        boundary.edge_count += count;
        if boundary.edge_count <= limits::EDGES {
            return Some(());
        }
        boundary.names.partial = true;
        if was_within {
            let cause = format!(
                "the problem has more edges than the limit of {}",
                limits::EDGES
            );
            self.report(
                Finding::at(&node.span, cause).mend(
                    "give curves as arcs, Bézier curves or formulas, not as many short lines",
                ),
            );
        }
        None
    }

    fn checked(&mut self, made: Result<Curve, CurveError>, span: &Span) -> Option<Curve> {
        made.map_err(|error| self.report(Finding::at(span, error.to_string()).mend(error.help())))
            .ok()
    }

    fn polygon(&mut self, table: &Table<'_>, node: &Node, boundary: &mut Boundary) -> Option<()> {
        let corners = one_or_many(node);
        self.count_edges(corners.len(), node, boundary)?;
        let points = self.points(node, "polygon");
        let names = self.optional(table, "names", |reader, node, key| {
            let items = reader.list(node, key, "a list with a name for each edge")?;
            reader.each(items, |reader, item| reader.name(item, key, boundary))
        });
        boundary.names.partial |= names.is_none();
        let fit_arcs = self.fit_arcs(table);
        let (points, names, fit_arcs) = (points?, names?, fit_arcs?);
        let closes_itself = points.len() > 1 && points.first() == points.last();
        let ring = match names {
            None => Loop::polygon(&points),
            Some(names)
                if names.len() == points.len()
                    || (closes_itself && names.len() + 1 == points.len()) =>
            {
                Loop::polygon(&points).with_names(names)
            }
            Some(names) => {
                let cause = format!(
                    "the polygon has {} edges, but `names` has {}",
                    points.len(),
                    names.len()
                );
                let mend = "give a name for each edge, the closing one too, with \"\" for an edge that needs none";
                return self.refuse(Finding::at(table.span_of("names"), cause).mend(mend));
            }
        };
        let mut rings = [ring];
        let note = fit_or_offer(&mut rings, fit_arcs);
        let [ring] = rings;
        let corners = if ring.edges().len() == corners.len() {
            corners
        } else {
            &[]
        };
        boundary.push(ring, &node.span, corners);
        if let Some(note) = note {
            boundary.faceted += 1;
            if boundary.faceted <= FACET_NOTES {
                let line = line_of(self.text(), node.span.start);
                boundary
                    .notes
                    .push(format!("the polygon on line {line}: {note}"));
            }
        }
        Some(())
    }

    fn circle(&mut self, node: &Node) -> Option<Result<Curve, CurveError>> {
        let table = self.table(node, "`circle`", &["center", "radius"])?;
        let center = self.value(&table, "center", "center = [x, y]", Self::point);
        let radius = self.value(&table, "radius", "radius = r", Self::positive);
        Some(Curve::circle(center?, radius?))
    }

    fn ellipse(&mut self, node: &Node) -> Option<Result<Curve, CurveError>> {
        let table = self.table(node, "`ellipse`", &["center", "radii", "angle"])?;
        let center = self.value(&table, "center", "center = [x, y]", Self::point);
        let radii = self.value(&table, "radii", "radii = [a, b]", Self::radii);
        let angle = self.optional(&table, "angle", Self::number);
        Some(Curve::ellipse(
            center?,
            radii?,
            angle?.unwrap_or(0.0).to_radians(),
        ))
    }

    fn radii(&mut self, node: &Node, key: &str) -> Option<[f64; 2]> {
        self.array(node, key, "two radii as [a, b]", Self::positive)
    }

    fn path(&mut self, table: &Table<'_>, node: &Node, boundary: &mut Boundary) -> Option<()> {
        let items = one_or_many(node);
        self.count_edges(items.len(), node, boundary)?;
        let start = self.optional(table, "start", Self::point);
        // After a faulty edge the pen's place is unknown, and the next edge is checked without it.
        let mut pen = start.flatten();
        let mut is_first = true;
        let edges = self.each(items, |reader, item| {
            let needs_start = std::mem::take(&mut is_first) && start == Some(None);
            let from = pen.take();
            let edge = reader.table(item, "this edge", &EDGE_KEYS);
            boundary.names.partial |= edge.as_ref().is_none_or(|edge| edge.has_strangers);
            let edge = edge?;
            let name = reader.name_in(&edge, boundary);
            let made = if edge.present(&["x", "y", "t"]).is_empty() || edge.get("to").is_some() {
                if needs_start {
                    reader.required(
                        table,
                        "start",
                        "start = [x, y], where the path begins and ends",
                    );
                }
                pen = reader.value(
                    &edge,
                    "to",
                    "to = [x, y], or x, y and t for a curve by formula",
                    Self::point,
                );
                reader.edge_to(&edge, from.zip(pen))?
            } else {
                reader
                    .edge_by_formula(&edge)?
                    .inspect(|curve| pen = Some(curve.end()))
            };
            // With a key misspelt this may be the wrong kind of curve, whose faults would mislead.
            let curve = if edge.has_strangers {
                None
            } else {
                reader.checked(made, &item.span)
            };
            Some(Edge::new(curve?).named(name?))
        })?;
        if let (Some(start), Some(first)) = (start?, edges.first().map(Edge::curve)) {
            let gap = (start[0] - first.start()[0]).hypot(start[1] - first.start()[1]);
            if gap > 0.0 && gap > START_GAP * first.length() {
                let cause = format!(
                    "`start` is {}, but the first edge starts at {}",
                    show_point(start),
                    show_point(first.start())
                );
                return self.refuse(
                    Finding::at(table.span_of("start"), cause)
                        .mend("leave `start` out, or add an edge up to the curve"),
                );
            }
        }
        boundary.push(Loop::new(edges), &node.span, items);
        Some(())
    }

    fn edge_to(
        &mut self,
        edge: &Table<'_>,
        ends: Option<([f64; 2], [f64; 2])>,
    ) -> Option<Result<Curve, CurveError>> {
        self.forbid(edge, &["x", "y", "t"], "`to`")?;
        if let Some(node) = edge.get("through") {
            self.forbid(edge, &["center", "turn", "radii", "control"], "`through`")?;
            let (through, (start, end)) = (self.point(node, "through")?, ends?);
            Some(Curve::arc_through(start, through, end))
        } else if let Some(node) = edge.get("control") {
            self.forbid(edge, &["center", "turn", "radii"], "`control`")?;
            if one_or_many(node).len() > limits::CONTROL_POINTS {
                let cause = format!(
                    "more control points than the limit of {}",
                    limits::CONTROL_POINTS
                );
                return self.refuse(
                    Finding::at(&node.span, cause).mend("split the curve into several edges"),
                );
            }
            let (control, (start, end)) = (self.points(node, "control")?, ends?);
            Some(Curve::bezier(&[&[start], &control[..], &[end]].concat()))
        } else if edge.present(&["center", "turn", "radii"]).is_empty() {
            ends.map(|(start, end)| Ok(Curve::line(start, end)))
        } else {
            let center = self.value(edge, "center", "center = [x, y]", Self::point);
            let turn = self.value(
                edge,
                "turn",
                "turn = \"ccw\" or \"cw\", since two arcs join the same ends",
                |reader, node, key| {
                    reader.choice(
                        node,
                        key,
                        &[("ccw", Turn::CounterClockwise), ("cw", Turn::Clockwise)],
                    )
                },
            );
            let (radii, (start, end)) = (self.optional(edge, "radii", Self::radii)?, ends?);
            Some(match radii {
                Some(radii) => Curve::elliptic_arc(start, end, center?, radii, 0.0, turn?),
                None => Curve::arc(start, end, center?, turn?),
            })
        }
    }

    fn edge_by_formula(&mut self, edge: &Table<'_>) -> Option<Result<Curve, CurveError>> {
        self.forbid(
            edge,
            &["center", "turn", "radii", "through", "control"],
            "a formula",
        )?;
        let [x, y] = ["x", "y"].map(|axis| {
            self.value(
                edge,
                axis,
                &format!("{axis} = \"an expression of t\""),
                |reader, node, key| reader.formula(node, key, &["t"]),
            )
        });
        let range = self.value(edge, "t", "t = [first, last]", |reader, node, key| {
            reader.array(node, key, "a range as [first, last]", Self::number)
        });
        let (x, y) = (x?, y?);
        let curve = |t| {
            let [x, y] = [&x, &y].map(|axis| axis.evaluate(&[Dual::variable(t)]));
            ([x.value, y.value], [x.slope, y.slope])
        };
        Some(Curve::parametric(curve, range?))
    }
}
