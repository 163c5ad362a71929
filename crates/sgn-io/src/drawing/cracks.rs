//! The curves on the layers of cracks: open chains, whose ends are put on what they were drawn to.

use sgn_mesh::{Crack, Curve, Edge, Loop};

use crate::drawing::gaps::{self, Closed, moved};
use crate::drawing::graph::Graph;
use crate::drawing::strokes::Strokes;
use crate::drawing::{DrawingOptions, overlaps};
use crate::geometry::along::lay_along;
use crate::geometry::fit_arcs::fit_chains;
use crate::geometry::nearby::Nearby;
use crate::geometry::polygon::Polygon;
use crate::geometry::vector::{Point, distance};
use crate::text::writers::counted;

/// A tip may be a thousandth of its crack's length from an edge, so rounding explains only half that.
const NEAREST_TIP: f64 = 5e-4;

/// `join` moves an end by at most this share of its curve's length.
const LONGEST_MOVE: f64 = 0.25;

/// How closely polygons follow the loops, as a share of a curve's length.
const FLATNESS: f64 = 1e-5;

/// Some edges as they were drawn, and as they are after arcs were fitted.
struct Edges {
    drawn: Nearby,
    fitted: Nearby,
}

impl Edges {
    fn new<'e>(
        drawn: impl Iterator<Item = &'e Edge>,
        fitted: impl Iterator<Item = &'e Edge>,
    ) -> Self {
        Self {
            drawn: Nearby::new(drawn.map(Edge::curve)),
            fitted: Nearby::new(fitted.map(Edge::curve)),
        }
    }

    fn has(&self, point: Point, reach: f64) -> bool {
        [&self.drawn, &self.fitted]
            .iter()
            .any(|edges| edges.nearest(point, reach, |_| true).is_some())
    }
}

/// One crack, and how far its numbers may be out.
struct Chain {
    edges: Vec<Edge>,
    /// Whether its start, and its end, meets no other end.
    is_loose: [bool; 2],
    is_loop: bool,
    rounding: f64,
}

impl Chain {
    fn new(strokes: &Strokes, graph: &Graph, entries: &[usize]) -> Self {
        let meeting =
            [entries[0], entries[entries.len() - 1] ^ 1].map(|end| graph.ends_at(end).len());
        let length: f64 = entries
            .iter()
            .map(|entry| strokes.list[entry / 2].extent())
            .sum();
        Self {
            edges: entries.iter().map(|&entry| strokes.edge(entry)).collect(),
            is_loose: meeting.map(|count| count == 1),
            is_loop: meeting[0] == 2,
            rounding: strokes.rounded_gap().min(NEAREST_TIP * length),
        }
    }

    /// The edge at its start or its end.
    fn outermost(&self, end: usize) -> usize {
        end * (self.edges.len() - 1)
    }

    /// How far a loose end of `curve` may be from what it was drawn to.
    fn reach(&self, curve: &Curve, join: f64) -> f64 {
        self.rounding.max(join.min(LONGEST_MOVE * curve.length()))
    }

    fn move_end(&mut self, edge: usize, end: usize, target: Point) {
        let edge = &mut self.edges[edge];
        *edge = like(edge, moved(edge.curve(), end, target));
    }
}

fn like(edge: &Edge, curve: Curve) -> Edge {
    Edge::new(curve).named(edge.name().unwrap_or_default())
}

fn end_of(curve: &Curve, end: usize) -> Point {
    [curve.start(), curve.end()][end]
}

fn landmarks(curve: &Curve) -> [Point; 5] {
    [0.0, 0.25, 0.5, 0.75, 1.0].map(|t| curve.point(t))
}

/// The cracks among `loops`, whose edges were `drawn` before arcs were fitted.
pub(crate) fn read(
    mut strokes: Strokes,
    drawn: &[Edge],
    loops: &[Loop],
    options: &DrawingOptions,
    notes: &mut Vec<String>,
) -> Vec<Crack> {
    if strokes.list.is_empty() {
        return Vec::new();
    }
    overlaps::merge(&mut strokes, options.join, notes);
    let graph = Graph::new(&strokes, options.join);
    gaps::close_all(&mut strokes, &graph, notes);
    let chains = graph.chains();
    let mut chains: Vec<Chain> = chains
        .iter()
        .map(|entries| Chain::new(&strokes, &graph, entries))
        .collect();
    let outline = Edges::new(drawn.iter(), loops.iter().flat_map(Loop::edges));
    if options.part.is_some() {
        keep_within(&mut chains, loops, &outline, notes);
    }
    let mut closed = Closed::default();
    let mut record = |from: Point, to: Point| closed.add(&strokes, distance(from, to), to);
    for chain in &mut chains {
        land_on_outline(chain, &outline, options.join, &mut record);
    }
    let mut fitted: Vec<Vec<Edge>> = chains.iter().map(|chain| chain.edges.clone()).collect();
    let note = fit_chains(&mut fitted, |index| chains[index].is_loop, options.fit_arcs);
    notes.extend(note.map(|note| format!("in the cracks, {note}")));
    land_on_cracks(&mut chains, fitted, options.join, &mut record);
    notes.extend(
        closed
            .note(&strokes)
            .map(|note| format!("at the end of a crack, {note}")),
    );
    chains
        .into_iter()
        .map(|chain| Crack::new(chain.edges))
        .collect()
}

/// Leaves out the cracks of other parts.
fn keep_within(chains: &mut Vec<Chain>, loops: &[Loop], outline: &Edges, notes: &mut Vec<String>) {
    let polygon = |ring: &Loop| {
        let curves = ring.edges().iter().map(Edge::curve);
        Polygon::new(
            curves
                .flat_map(|curve| curve.flatten(FLATNESS * curve.length()))
                .collect(),
        )
    };
    let (polygons, count): (Vec<Polygon>, _) = (loops.iter().map(polygon).collect(), chains.len());
    chains.retain(|chain| {
        let mut points = chain.edges.iter().flat_map(|edge| landmarks(edge.curve()));
        points.any(|point| {
            outline.has(point, chain.rounding) || polygons.iter().any(|one| one.contains(point))
        })
    });
    if chains.len() < count {
        notes.push(format!(
            "skipped as outside the part: {}",
            counted(count - chains.len(), "crack")
        ));
    }
}

/// Puts each vertex that was drawn on an edge or an interface exactly on it, and so each curve.
fn land_on_outline(
    chain: &mut Chain,
    outline: &Edges,
    join: f64,
    record: &mut impl FnMut(Point, Point),
) {
    let mut is_along = Vec::new();
    for index in 0..chain.edges.len() {
        let curve = chain.edges[index].curve().clone();
        is_along.push(
            landmarks(&curve)
                .iter()
                .all(|&point| outline.has(point, chain.rounding)),
        );
        for end in 0..2 {
            let point = end_of(&curve, end);
            let is_mouth = chain.is_loose[end] && index == chain.outermost(end) && !is_along[index];
            let reach = if is_mouth {
                chain.reach(&curve, join)
            } else {
                chain.rounding
            };
            if outline.has(point, reach)
                && let Some((_, target)) = outline.fitted.landing(
                    point,
                    is_mouth.then_some(&curve),
                    chain.rounding,
                    |_| true,
                )
            {
                record(point, target);
                chain.move_end(index, end, target);
                chain.is_loose[end] &= index != chain.outermost(end);
            }
        }
    }
    let runs = std::iter::zip(&chain.edges, is_along).collect::<Vec<_>>();
    let runs = runs.chunk_by(|a, b| a.1 && b.1 && a.0.name() == b.0.name());
    let laid = runs.flat_map(|run| match run {
        [(edge, false)] => vec![(*edge).clone()],
        _ => {
            let parts = lay_along(run.iter().map(|(edge, _)| edge.curve()), &outline.fitted);
            parts.into_iter().map(|part| like(run[0].0, part)).collect()
        }
    });
    // A crack that `join` has shrunk to a point is left for the region to refuse.
    let laid: Vec<Edge> = laid.collect();
    if !laid.is_empty() {
        chain.edges = laid;
    }
}

/// Gives each crack its `fitted` edges, and puts a loose end that was drawn on another crack on it.
fn land_on_cracks(
    chains: &mut [Chain],
    fitted: Vec<Vec<Edge>>,
    join: f64,
    record: &mut impl FnMut(Point, Point),
) {
    let owners = |lengths: &mut dyn Iterator<Item = usize>| -> Vec<usize> {
        let each = lengths.enumerate();
        each.flat_map(|(index, count)| std::iter::repeat_n(index, count))
            .collect()
    };
    let drawn_owners = owners(&mut chains.iter().map(|chain| chain.edges.len()));
    let fitted_owners = owners(&mut fitted.iter().map(Vec::len));
    let all = Edges::new(
        chains.iter().flat_map(|chain| &chain.edges),
        fitted.iter().flatten(),
    );
    for (index, (chain, edges)) in chains.iter_mut().zip(fitted).enumerate() {
        chain.edges = edges;
        for end in 0..2 {
            let edge = chain.outermost(end);
            let curve = chain.edges[edge].curve();
            let point = end_of(curve, end);
            if chain.is_loose[end]
                && let Some(under) = all.drawn.nearest(point, chain.reach(curve, join), |other| {
                    drawn_owners[other] != index
                })
                && let Some((_, target)) =
                    all.fitted
                        .landing(point, Some(curve), chain.rounding, |other| {
                            fitted_owners[other] == drawn_owners[under.index]
                        })
            {
                record(point, target);
                chain.move_end(edge, end, target);
            }
        }
    }
}
