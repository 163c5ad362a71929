//! The `[[boundary]]` tables: loops, their edges, and the region that they bound.

use std::path::Path;

use sgn_mesh::FaultKind;
use sgn_solve::{Curve, CurveError, Edge, Loop, Region, RegionError};

use crate::diagnostic::{Finding, Span, line_of, listed};
use crate::geometry::fit_arcs::fit_or_offer;
use crate::limits;
use crate::problem::cracks::WrittenCrack;
use crate::problem::drawings::Drawn;
use crate::problem::material::Materials;
use crate::problem::names::Names;
use crate::problem::reader::{Reader, Table, one_or_many};
use crate::syntax::Node;

const SHAPES: [&str; 5] = ["polygon", "circle", "ellipse", "path", "dxf"];
/// The keys that go with some shapes only, and those shapes.
const COMPANIONS: [(&str, &[&str]); 9] = [
    ("start", &["path"]),
    ("names", &["polygon"]),
    ("part", &["dxf"]),
    ("layers", &["dxf"]),
    ("join", &["dxf"]),
    ("skip", &["dxf"]),
    ("cracks", &["dxf"]),
    ("materials", &["dxf"]),
    ("fit_arcs", &["dxf", "polygon"]),
];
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

/// What the tables of loops and cracks hold.
#[derive(Default)]
pub(crate) struct Boundary {
    pub loops: Vec<Loop>,
    pub cracks: Vec<WrittenCrack>,
    pub materials: Materials,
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
    /// Reads every loop into `boundary`, and makes the region if they are all sound. There is none to
    /// make of a plane with only cracks, which `has_cracks` says that the file types.
    pub fn region(
        &mut self,
        node: &Node,
        exterior: Option<bool>,
        has_cracks: bool,
        folder: &Path,
        boundary: &mut Boundary,
    ) -> Option<Option<Region>> {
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
        if exterior && boundary.loops.is_empty() && (has_cracks || !boundary.cracks.is_empty()) {
            return Some(None);
        }
        region_of(boundary.loops.clone(), exterior)
            .map(Some)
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
        let keys = [
            &SHAPES[..],
            &["name", "material"],
            &COMPANIONS.map(|(key, _)| key),
        ]
        .concat();
        let table = self.table(node, "[[boundary]]", &keys);
        boundary.names.partial |= table.as_ref().is_none_or(|table| table.has_strangers);
        let table = table?;
        let name = self.name_in(&table, boundary);
        let material = self.optional(&table, "material", |reader, node, key| {
            reader.material_name(node, key, &mut boundary.materials)
        });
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
            "path" => {
                let edges = self.path(&table, value, boundary)?;
                boundary.push(Loop::new(edges), &value.span, one_or_many(value));
            }
            "dxf" => self.drawing(&table, value, material.flatten(), folder, boundary)?,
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
        // A drawing knows which of its loops are holes.
        let (name, material) = (name?, material?.filter(|_| shape != "dxf"));
        let named: Vec<Loop> = boundary
            .loops
            .drain(first..)
            .map(|ring| ring.named(name))
            .map(|ring| material.into_iter().fold(ring, Loop::made_of))
            .collect();
        boundary.loops.extend(named);
        Some(())
    }

    /// The `name` of a loop or an edge, which is empty if it has none.
    pub fn name_in<'n>(&mut self, table: &Table<'n>, boundary: &mut Boundary) -> Option<&'n str> {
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

    pub fn checked(&mut self, made: Result<Curve, CurveError>, span: &Span) -> Option<Curve> {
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

    pub fn radii(&mut self, node: &Node, key: &str) -> Option<[f64; 2]> {
        self.array(node, key, "two radii as [a, b]", Self::positive)
    }
}
