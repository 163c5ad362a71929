//! The loops of a drawing that holds pieces of several materials.

use std::collections::{BTreeMap, HashMap, HashSet};

use sgn_mesh::{Curve, Edge, Loop};

use crate::diagnostic::quoted;
use crate::drawing::chain::Network;
use crate::drawing::faces::Faces;
use crate::drawing::faults::Strays;
use crate::drawing::graph::Graph;
use crate::drawing::pieces::{Fill, Pieces};
use crate::drawing::strokes::Strokes;
use crate::drawing::{DEFAULT_MATERIAL, DrawingError, DrawingOptions, gaps};
use crate::geometry::fit_arcs::fit_chains;
use crate::text::writers::counted;

impl Network {
    /// A loop for each piece and each hole in one, and their edges as they were before arcs were fitted.
    pub fn bonded_loops(
        &self,
        strokes: &mut Strokes,
        options: &DrawingOptions,
        notes: &mut Vec<String>,
    ) -> Result<(Vec<Loop>, Vec<Edge>), DrawingError> {
        let strays = Strays::new(strokes, &self.graph, &self.closed, &self.strays);
        let faces = Faces::new(strokes, &self.closed);
        let part = match options.part {
            Some(point) => {
                let area = faces
                    .outlines
                    .iter()
                    .rposition(|path| path.polygon.contains(point));
                Some(area.ok_or_else(|| strays.refuse_part(strokes, point))?)
            }
            None if self.strays.is_empty() => None,
            None => return Err(strays.refuse(strokes)),
        };
        let pieces = Pieces::new(strokes, &faces, options, part)?;
        // To skip what does not close would fill a hole, or lose a piece.
        let is_missed = |&index: &usize| {
            let stroke = &strokes.list[index];
            options.material_of(stroke.layer).is_some()
                && stroke.landmarks().iter().any(|&point| pieces.covers(point))
        };
        let mut slips = strays.slips.clone();
        slips.retain(|&(_, [end, _])| pieces.covers(strokes.end(end)));
        if !slips.is_empty() {
            return Err(strays.refuse_slips(strokes, &slips));
        } else if self.strays.iter().any(is_missed) {
            return Err(strays.refuse(strokes));
        }
        let others: Vec<usize> = self
            .closed
            .strokes()
            .filter(|&index| !pieces.has(index))
            .collect();
        let mut kept = self.closed.clone();
        kept.remove(&others);
        if !others.is_empty() {
            notes.push(format!(
                "skipped {} of other parts, frames or islands",
                counted(others.len(), "curve")
            ));
        }
        notes.extend(strays.note(strokes));
        gaps::close_all(strokes, &kept, notes);
        let runs = runs(strokes, &kept, options, notes);
        let loops = assemble(&faces, &pieces, &runs, options, notes);
        if loops.is_empty() {
            return Err(DrawingError::new(
                "there is no outline: `skip` leaves nothing of it",
            ));
        }
        Ok((
            loops,
            kept.strokes()
                .map(|index| strokes.edge(2 * index))
                .collect(),
        ))
    }
}

/// The edges from each fork to the next, by the end at which they are entered. Arcs are fitted here,
/// so that both pieces of an interface get the same ones.
fn runs(
    strokes: &Strokes,
    graph: &Graph,
    options: &DrawingOptions,
    notes: &mut Vec<String>,
) -> HashMap<usize, Vec<Edge>> {
    let chains = graph.chains();
    let edges = |entries: &Vec<usize>| entries.iter().map(|&entry| strokes.edge(entry)).collect();
    let mut fitted: Vec<Vec<Edge>> = chains.iter().map(edges).collect();
    let is_loop = |index: usize| graph.ends_at(chains[index][0]).len() == 2;
    notes.extend(fit_chains(&mut fitted, is_loop, options.fit_arcs));
    let reversed =
        |edge: &Edge| Edge::new(edge.curve().reversed()).named(edge.name().unwrap_or_default());
    let mut runs = HashMap::new();
    for (entries, edges) in chains.iter().zip(fitted) {
        runs.insert(
            entries[entries.len() - 1] ^ 1,
            edges.iter().rev().map(reversed).collect(),
        );
        runs.insert(entries[0], edges);
    }
    runs
}

/// The loop of some runs. A straight side is whole again where another piece ended on it.
fn joined<'r>(runs: impl Iterator<Item = &'r Vec<Edge>>) -> Loop {
    let whole = |first: &Edge, second: &Edge| {
        let (a, b) = (first.curve(), second.curve());
        let is_one =
            a.is_straight() && b.is_straight() && first.name() == second.name() && a.continues(b);
        is_one.then(|| {
            Edge::new(Curve::line(a.start(), b.end())).named(first.name().unwrap_or_default())
        })
    };
    let mut edges: Vec<Edge> = Vec::new();
    for edge in runs.flatten() {
        let line = edges.last().and_then(|last| whole(last, edge));
        edges.truncate(edges.len() - usize::from(line.is_some()));
        edges.push(line.unwrap_or_else(|| edge.clone()));
    }
    if let [first, _, .., last] = &edges[..]
        && let Some(line) = whole(last, first)
    {
        edges[0] = line;
        edges.pop();
    }
    Loop::new(edges)
}

fn assemble(
    faces: &Faces,
    pieces: &Pieces,
    runs: &HashMap<usize, Vec<Edge>>,
    options: &DrawingOptions,
    notes: &mut Vec<String>,
) -> Vec<Loop> {
    let (mut loops, mut holes) = (Vec::new(), 0);
    let (mut counts, mut with_outline) = (BTreeMap::new(), HashSet::new());
    for (outline, fill) in faces.outlines.iter().zip(&pieces.fills) {
        let (Some(fill), Some(&around)) = (*fill, pieces.around.get(&outline.component)) else {
            continue;
        };
        let ring = joined(outline.entries.iter().filter_map(|entry| runs.get(entry)));
        holes += usize::from(fill == Fill::Empty);
        match fill {
            _ if fill == around => {}
            Fill::Empty => loops.push(ring),
            Fill::Solid(material) => {
                let name = material.or(options.made_of.as_deref());
                *counts.entry(name.unwrap_or(DEFAULT_MATERIAL)).or_default() += 1;
                // Only one solid loop can go without a material: the others would be holes.
                let is_plain = name.is_none()
                    && around == Fill::Empty
                    && with_outline.insert(outline.component);
                loops.push(if is_plain {
                    ring
                } else {
                    ring.made_of(name.unwrap_or(DEFAULT_MATERIAL))
                });
            }
        }
    }
    let counts: Vec<String> = counts
        .into_iter()
        .map(|(name, count)| format!("{} of {}", counted(count, "piece"), quoted(name)))
        .collect();
    notes.push(format!(
        "read {}, with {}",
        counts.join(", "),
        counted(holes, "hole")
    ));
    loops
}
