//! Words and marks for curves that do not form loops.

use std::collections::{HashMap, HashSet};

use crate::drawing::DrawingError;
use crate::drawing::graph::{Graph, nearest_pairs};
use crate::drawing::strokes::Strokes;
use crate::geometry::vector::{Bounds, Point, diagonal, enclose};
use crate::text::number::show;

/// Loose ends or forks listed in one error.
const MOST_LISTED: usize = 5;

/// A gap below this share of the length of the chains beside it is a slip in a loop.
const SLIP: f64 = 0.05;

/// Beyond this share, the ends of two chains have nothing to do with each other.
const WIDEST_GAP: f64 = 0.25;

/// The width of a gap, and its two ends.
pub(crate) type Gap = (f64, [usize; 2]);

/// The curves that are part of no loop.
pub(crate) struct Strays<'a> {
    pub indices: &'a [usize],
    /// The gaps that keep them from being loops, the narrowest first.
    pub slips: Vec<Gap>,
    loose: Vec<usize>,
    /// The pairs of loose ends that seem to belong together.
    gaps: Vec<Gap>,
    pub largest_chain: Option<Bounds>,
}

impl<'a> Strays<'a> {
    pub fn new(strokes: &Strokes, graph: &Graph, closed: &Graph, indices: &'a [usize]) -> Self {
        let loose = graph
            .nodes()
            .filter(|ends| ends.len() == 1)
            .map(|ends| ends[0]);
        let loose: Vec<usize> = loose.collect();
        let mut open = graph.clone();
        open.remove(&closed.strokes().collect::<Vec<_>>());
        let mut sets = open.components();
        let chain_of: Vec<usize> = (0..strokes.list.len())
            .map(|index| sets.root_of(index))
            .collect();
        let mut chains: HashMap<usize, (f64, Vec<usize>)> = HashMap::new();
        for &index in indices {
            let chain = chains.entry(chain_of[index]).or_default();
            chain.0 += strokes.list[index].extent();
            chain.1.push(index);
        }
        let length = |end: usize| chains.get(&chain_of[end / 2]).map_or(0.0, |chain| chain.0);
        let mut slips = nearest_pairs(strokes, &loose, |[a, b], gap| {
            gap <= SLIP * length(a).max(length(b))
        });
        let gaps = nearest_pairs(strokes, &loose, |[a, b], gap| {
            chain_of[a / 2] == chain_of[b / 2] || gap <= WIDEST_GAP * length(a).min(length(b))
        });
        let closing: Vec<usize> = slips
            .iter()
            .filter(|(_, [a, b])| !sets.join(a / 2, b / 2))
            .map(|slip| slip.1[0] / 2)
            .collect();
        // Two lines side by side close too, but around nothing.
        let mut sides = vec![0; strokes.list.len()];
        for &index in indices {
            sides[sets.root_of(index)] += if strokes.list[index].curve.is_straight() {
                1
            } else {
                3
            };
        }
        let loops: HashSet<usize> = closing
            .into_iter()
            .map(|index| sets.root_of(index))
            .filter(|&set| sides[set] >= 3)
            .collect();
        slips.retain(|(_, [end, _])| loops.contains(&sets.root_of(end / 2)));
        let bounds = chains
            .values()
            .filter(|chain| chain.1.len() > 1)
            .map(|(_, members)| {
                enclose(
                    members
                        .iter()
                        .flat_map(|&index| strokes.list[index].landmarks()),
                )
            });
        Self {
            indices,
            slips,
            gaps,
            loose,
            largest_chain: bounds.max_by(|a, b| diagonal(*a).total_cmp(&diagonal(*b))),
        }
    }

    /// The note for strays that `part` leaves out.
    pub fn note(&self, strokes: &Strokes) -> Option<String> {
        (strokes.describe(self.indices))
            .map(|strays| format!("skipped as part of no closed outline: {strays}"))
    }

    /// The refusal of a point for `part` that no loop lies around.
    pub fn refuse_part(&self, strokes: &Strokes, point: Point) -> DrawingError {
        let cause = format!(
            "no closed outline lies around the point {} of `part`",
            strokes.show(point)
        );
        let mut error = DrawingError::new(&cause);
        if !self.indices.is_empty() {
            error = self.refuse(strokes);
            error.message = format!("{cause}\n{}", error.message);
        }
        error.sketch.faults.push(point);
        error
    }

    /// The refusal of gaps that keep loops from closing.
    pub fn refuse_slips(&self, strokes: &Strokes, slips: &[Gap]) -> DrawingError {
        let ends: Vec<usize> = slips.iter().flat_map(|slip| slip.1).collect();
        let culprits: Vec<usize> = ends.iter().map(|end| end / 2).collect();
        let mut error = refusal(
            strokes,
            gap_lines(strokes, slips, ends.len()),
            &culprits,
            &ends,
        );
        error.clues.gap = slips.last().map(|slip| slip.0);
        error.clues.open_chain = self.largest_chain;
        error
    }

    /// The refusal of them all. The narrowest gaps come first: they are the likeliest slips.
    pub fn refuse(&self, strokes: &Strokes) -> DrawingError {
        if !self.slips.is_empty() {
            return self.refuse_slips(strokes, &self.slips);
        }
        let mut lines = gap_lines(strokes, &self.gaps, self.loose.len());
        if let (true, Some(curves)) = (self.gaps.is_empty(), strokes.describe(self.indices)) {
            lines.insert(0, format!("part of no closed outline: {curves}"));
        }
        let mut error = refusal(strokes, lines, self.indices, &self.loose);
        // The outline itself is no stray, so a wider gap in it is worth closing.
        if self
            .largest_chain
            .is_some_and(|chain| diagonal(chain) > 0.5 * strokes.size)
        {
            let mut widths = self.gaps.iter().map(|gap| gap.0);
            error.clues.gap = widths.rfind(|&width| width <= WIDEST_GAP * strokes.size);
        }
        error.clues.open_chain = self.largest_chain;
        error
    }
}

fn gap_lines(strokes: &Strokes, gaps: &[Gap], loose: usize) -> Vec<String> {
    let line = |&(gap, ends): &Gap| {
        let [from, to] = ends.map(|end| strokes.show(strokes.end(end)));
        let [a, b] = ends.map(|end| strokes.list[end / 2].describe());
        if ends[0] / 2 == ends[1] / 2 {
            format!("{a} is part of no closed outline: its ends {from} and {to} meet nothing")
        } else {
            format!(
                "the outline has a gap of {} between {from}, on {a}, and {to}, on {b}",
                show(gap, 3)
            )
        }
    };
    let mut lines: Vec<String> = gaps.iter().take(MOST_LISTED).map(line).collect();
    lines.extend((gaps.len() > MOST_LISTED).then(|| format!("{loose} ends are loose in all")));
    lines.push(format!(
        "in CAD, join the ends to within {}; delete stray curves, or turn their layer off",
        show(strokes.rounded_gap(), 2)
    ));
    lines
}

/// The refusal of the nodes of `graph` where more than two ends meet, if there are any. Of the curves
/// there, the `strays` are to blame, or else any.
pub(crate) fn refuse_forks(
    strokes: &Strokes,
    graph: &Graph,
    strays: &[usize],
) -> Option<DrawingError> {
    let forks: Vec<&[usize]> = graph.nodes().filter(|ends| ends.len() > 2).collect();
    let line = |ends: &&[usize]| {
        let mut ends = ends.to_vec();
        ends.sort_unstable();
        let curves: Vec<String> = ends
            .iter()
            .take(4)
            .map(|end| strokes.list[end / 2].describe())
            .collect();
        format!(
            "more than two ends meet at {}: {}",
            strokes.show(strokes.end(ends[0])),
            curves.join(", ")
        )
    };
    let mut lines: Vec<String> = forks.iter().take(MOST_LISTED).map(line).collect();
    lines.push(
        "in CAD, delete the curves that are no part of the outline, or turn their layer off".into(),
    );
    let culprits = match strays {
        [] => forks.concat().iter().map(|end| end / 2).collect(),
        _ => strays.to_vec(),
    };
    let places: Vec<usize> = forks.iter().map(|ends| ends[0]).collect();
    (!forks.is_empty()).then(|| refusal(strokes, lines, &culprits, &places))
}

fn refusal(
    strokes: &Strokes,
    lines: Vec<String>,
    culprits: &[usize],
    ends: &[usize],
) -> DrawingError {
    let mut error = DrawingError::new(lines.join("\n"));
    let culprits: HashSet<usize> = culprits.iter().copied().collect();
    let (mut blamed, mut sound) = (HashSet::new(), HashSet::new());
    for (index, stroke) in strokes.list.iter().enumerate() {
        if !culprits.contains(&index) {
            sound.insert(stroke.layer);
            continue;
        }
        error.sketch.faulty.push(stroke.curve.clone());
        if blamed.insert(stroke.layer) {
            error.clues.layers.push(stroke.layer.to_owned());
        }
    }
    error.sketch.faults = ends.iter().map(|&end| strokes.end(end)).collect();
    // If some layers hold nothing but curves at fault, those are the ones to leave out.
    error.clues.layers_are_spare = !blamed.is_subset(&sound);
    if error.clues.layers_are_spare {
        error
            .clues
            .layers
            .retain(|layer| !sound.contains(layer.as_str()));
    }
    error
}
