//! A `path` of a loop or a crack: lines, arcs, Bézier curves and curves by formula.

use sgn_solve::{Curve, CurveError, Edge, Turn};

use crate::diagnostic::Finding;
use crate::expression::dual::Dual;
use crate::limits;
use crate::problem::boundary::Boundary;
use crate::problem::reader::{Reader, Table, one_or_many};
use crate::syntax::Node;
use crate::text::number::show_point;

const EDGE_KEYS: [&str; 10] = [
    "to", "name", "center", "turn", "radii", "through", "control", "x", "y", "t",
];
/// How far `start` may be from a first edge by formula, over that edge's length: typed digits.
const START_GAP: f64 = 1e-6;

impl Reader<'_> {
    /// The edges of the path at `node`, from the `start` in `table`.
    pub fn path(
        &mut self,
        table: &Table<'_>,
        node: &Node,
        boundary: &mut Boundary,
    ) -> Option<Vec<Edge>> {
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
                    reader.required(table, "start", "start = [x, y], where the path begins");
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
        Some(edges)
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
