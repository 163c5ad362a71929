//! Chains loose curves into closed loops: all of them, or those of one part.

use sgn_mesh::Loop;

use crate::drawing::faces::{Candidate, Faces};
use crate::drawing::faults::{Strays, refuse_forks};
use crate::drawing::graph::Graph;
use crate::drawing::strokes::{Strokes, point_on, show_bounds};
use crate::drawing::{DrawingError, DrawingOptions, centre_marks, gaps, overlaps, tees};
use crate::geometry::vector::Point;
use crate::text::writers::counted;

/// The curves of a drawing, sorted into those that lie on closed paths and the rest.
pub(crate) struct Network {
    pub graph: Graph,
    pub closed: Graph,
    pub strays: Vec<usize>,
}

impl Network {
    /// Leaves out second copies, centre marks and what `options` skip, and finds which ends meet.
    pub fn new(strokes: &mut Strokes, options: &DrawingOptions, notes: &mut Vec<String>) -> Self {
        overlaps::merge(strokes, options.join, notes);
        if !options.materials.is_empty() {
            tees::attach(strokes, options, notes);
        }
        let mut graph = Graph::new(strokes, options.join);
        skip(strokes, &mut graph, &options.skip, notes);
        let (mut strays, mut closed) = (graph.strays(), graph.clone());
        closed.remove(&strays);
        let marks = centre_marks::find(strokes, &closed, &strays);
        notes.extend(
            strokes
                .describe(&marks)
                .map(|marks| format!("skipped as centre marks: {marks}")),
        );
        graph.remove(&marks);
        strays.retain(|index| marks.binary_search(index).is_err());
        Self {
            graph,
            closed,
            strays,
        }
    }

    pub fn candidates(&self, strokes: &Strokes) -> Vec<Candidate> {
        Faces::new(strokes, &self.closed).candidates(strokes)
    }

    /// The loops of the part that covers the point `part`. With no point, every curve must be in one.
    pub fn loops(
        &self,
        strokes: &mut Strokes,
        part: Option<Point>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Loop>, DrawingError> {
        let strays = Strays::new(strokes, &self.graph, &self.closed, &self.strays);
        let graph = if let Some(point) = part {
            self.part(strokes, &strays, point, notes)?
        } else if let Some(mut error) = refuse_forks(strokes, &self.graph, &self.strays) {
            error.clues.gap = strays.slips.last().map(|slip| slip.0);
            error.clues.open_chain = strays.largest_chain;
            return Err(error);
        } else if self.strays.is_empty() {
            self.closed.clone()
        } else {
            return Err(strays.refuse(strokes));
        };
        if graph.strokes().next().is_none() {
            return Err(DrawingError::new(
                "there is no outline: `skip` leaves nothing of it",
            ));
        }
        gaps::close_all(strokes, &graph, notes);
        let edge = |&entry: &usize| strokes.edge(entry);
        // Each loop is walked both ways: keep the way in which its first curve was drawn.
        let walks = graph.walks().into_iter().filter(|walk| walk[0] % 2 == 0);
        Ok(walks.map(|walk| Loop::new(walk.iter().map(edge))).collect())
    }

    /// The curves around the area that covers `point`.
    fn part(
        &self,
        strokes: &Strokes,
        strays: &Strays,
        point: Point,
        notes: &mut Vec<String>,
    ) -> Result<Graph, DrawingError> {
        let faces = Faces::new(strokes, &self.closed);
        let face = faces
            .around(point)
            .ok_or_else(|| strays.refuse_part(strokes, point))?;
        // To skip a loop with a slip in it would fill a hole, or take a frame for the part.
        let mut slips = strays.slips.clone();
        slips.retain(|&(_, [end, _])| face.covers(strokes.end(end)));
        if !slips.is_empty() {
            return Err(strays.refuse_slips(strokes, &slips));
        }
        let mut is_kept = vec![false; strokes.list.len()];
        face.strokes().for_each(|index| is_kept[index] = true);
        let others: Vec<usize> = self
            .closed
            .strokes()
            .filter(|&index| !is_kept[index])
            .collect();
        let mut kept = self.closed.clone();
        kept.remove(&others);
        if let Some(mut error) = refuse_forks(strokes, &kept, &[]) {
            // Of loops that touch, offer to skip the one that was drawn last.
            let forks = kept.nodes().filter(|ends| ends.len() > 2);
            error.clues.skip = forks
                .filter_map(|ends| ends.iter().max())
                .map(|end| point_on(&strokes.list[end / 2].curve))
                .collect();
            return Err(error);
        }

        if !others.is_empty() {
            let count = counted(others.len(), "curve");
            notes.push(format!(
                "kept the part {}, and skipped {count} of other parts, frames or islands",
                show_bounds(face.bounds())
            ));
        }
        notes.extend(strays.note(strokes));
        Ok(kept)
    }
}

/// Removes the curve nearest to each point, and the rest of any loop that this opens.
fn skip(strokes: &Strokes, graph: &mut Graph, points: &[Point], notes: &mut Vec<String>) {
    if points.is_empty() {
        return;
    }
    let nearest = |&point: &Point| {
        let gaps = graph
            .strokes()
            .map(|index| (strokes.list[index].curve.closest(point).1, index));
        gaps.min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, index)| index)
    };
    let mut skipped: Vec<usize> = points.iter().filter_map(nearest).collect();
    skipped.dedup();
    let known = graph.strays();
    graph.remove(&skipped);
    skipped.extend(
        graph
            .strays()
            .into_iter()
            .filter(|index| known.binary_search(index).is_err()),
    );
    graph.remove(&skipped);
    notes.extend(
        strokes
            .describe(&skipped)
            .map(|curves| format!("skipped as `skip` asks: {curves}")),
    );
}
