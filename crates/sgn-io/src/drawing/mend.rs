//! Finds the options under which a refused drawing is read. Each is tried before it is offered.

use std::collections::{HashMap, VecDeque};

use sgn_mesh::{FaultKind, Loop, RegionError};

use crate::drawing::error::Clues;
use crate::drawing::faces::Candidate;
use crate::drawing::strokes::{point_on, show_bounds};
use crate::drawing::{DrawingOptions, Source};
use crate::geometry::vector::{Bounds, Point, depth_in, diagonal, enclose};
use crate::text::number::{show, show_pair};
use crate::text::writers::counted;

/// Readings of the drawing that one refusal may cost.
const MOST_TRIALS: usize = 12;

/// Parts that are named beside the one that is offered.
const MOST_OTHERS: usize = 5;

/// What gets a drawing read.
#[derive(Default)]
pub(crate) struct Mend {
    /// The lines to add to the problem file, and what they do.
    pub help: Option<String>,
    /// A point in each likely part, if `part` is among those lines.
    pub parts: Vec<Point>,
}

#[derive(Clone)]
struct Trial {
    options: DrawingOptions,
    /// The part that was chosen for it, and then the others.
    parts: Vec<Candidate>,
    /// The box around an outline that does not close. What is left within it is holes, not a part.
    open_chain: Option<Bounds>,
}

impl Trial {
    fn with(&self, change: impl FnOnce(DrawingOptions) -> DrawingOptions) -> Self {
        Self {
            options: change(self.options.clone()),
            ..self.clone()
        }
    }

    /// What to try after a refusal, the least loss of curves first.
    fn successors(&self, source: &Source, clues: &Clues) -> Vec<Self> {
        let layers = source.layers(&self.options);
        let without = |unwanted: &[String]| {
            let rest: Vec<&String> = layers
                .iter()
                .filter(|layer| !unwanted.contains(layer))
                .collect();
            (!rest.is_empty() && rest.len() < layers.len())
                .then(|| self.with(|options| options.layers(rest)))
        };
        let mut trials = Vec::from_iter(without(&clues.layers).filter(|_| clues.layers_are_spare));
        if !clues.skip.is_empty() {
            trials.push(self.with(|options| {
                clues
                    .skip
                    .iter()
                    .copied()
                    .fold(options, DrawingOptions::skip)
            }));
        }
        if self.parts.is_empty() {
            let candidates = source.candidates(&self.options);
            for first in 0..candidates.len().min(2) {
                let mut parts = candidates.clone();
                parts.swap(0, first);
                trials.push(Self {
                    parts,
                    ..self.with(|options| options.part(candidates[first].point))
                });
            }
        }
        // The layer that was drawn last is the least likely to hold the outline.
        let lossy = clues
            .layers
            .iter()
            .rev()
            .take(3)
            .filter(|_| clues.gap.is_none());
        trials.extend(lossy.filter_map(|layer| without(std::slice::from_ref(layer))));
        trials
    }
}

/// `check` refuses loops that bound no body. In its error, theirs are the first loops.
pub(crate) fn find(
    source: &Source,
    given: &DrawingOptions,
    check: &dyn Fn(&[Loop]) -> Result<(), RegionError>,
) -> Mend {
    let mut waiting = VecDeque::from([Trial {
        options: given.clone(),
        parts: Vec::new(),
        open_chain: None,
    }]);
    // Where a gap can be closed, all that follows from closing it is tried first.
    let mut last_resorts = VecDeque::new();
    for _ in 0..MOST_TRIALS {
        let Some(mut trial) = waiting.pop_front().or_else(|| last_resorts.pop_front()) else {
            break;
        };
        let clues = match source.read(&trial.options) {
            Err(error) => *error.clues,
            Ok(drawing) => {
                let corners = enclose(drawing.loops.iter().flat_map(bounds_of));
                let is_within = |chain| corners.iter().all(|&corner| depth_in(chain, corner) > 0.0);
                match check(&drawing.loops) {
                    _ if trial.open_chain.is_some_and(is_within) => continue,
                    Ok(()) => return describe(source, given, &trial),
                    Err(error) => clues_of(&drawing.loops, &error),
                }
            }
        };
        let gap = clues
            .gap
            .map(round_up)
            .filter(|&gap| gap > trial.options.join);
        waiting.extend(gap.map(|gap| trial.with(|options| options.join(gap))));
        trial.open_chain = clues.open_chain.or(trial.open_chain);
        let queue = if gap.is_some() {
            &mut last_resorts
        } else {
            &mut waiting
        };
        queue.extend(trial.successors(source, &clues));
    }
    Mend::default()
}

fn bounds_of(ring: &Loop) -> Bounds {
    enclose(ring.edges().iter().flat_map(|edge| edge.curve().bounds()))
}

/// Of two loops that cross, the one to skip crosses more others, as a bolt circle does, or is smaller.
/// It is never the largest.
fn clues_of(loops: &[Loop], error: &RegionError) -> Clues {
    let (mut clues, mut pairs) = (Clues::default(), Vec::new());
    let mut crossings: HashMap<usize, usize> = HashMap::new();
    for fault in error.faults() {
        let own = fault
            .sources()
            .iter()
            .filter(|source| source.0 < loops.len());
        for layer in own
            .clone()
            .filter_map(|&(ring, edge)| loops[ring].edges()[edge].name())
        {
            if !clues.layers.iter().any(|known| known == layer) {
                clues.layers.push(layer.to_owned());
            }
        }
        if matches!(
            fault.kind(),
            FaultKind::Crossing | FaultKind::SelfCrossing | FaultKind::ZeroArea
        ) {
            let rings: Vec<usize> = own.map(|source| source.0).collect();
            rings
                .iter()
                .for_each(|&ring| *crossings.entry(ring).or_default() += 1);
            pairs.push(rings);
        }
    }
    let sizes: Vec<f64> = loops.iter().map(|ring| diagonal(bounds_of(ring))).collect();
    let largest = (0..loops.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
    let mut skipped = Vec::new();
    for pair in pairs {
        let worse = |a: &usize, b: &usize| {
            crossings[a]
                .cmp(&crossings[b])
                .then(sizes[*b].total_cmp(&sizes[*a]))
        };
        if !pair.iter().any(|ring| skipped.contains(ring)) {
            skipped.extend(
                pair.into_iter()
                    .filter(|&ring| Some(ring) != largest)
                    .max_by(worse),
            );
        }
    }
    let first_curve = |ring: usize| loops[ring].edges()[0].curve();
    clues.skip = skipped.into_iter().map(first_curve).map(point_on).collect();
    clues
}

/// The next number of one digit that is safely above a gap.
fn round_up(gap: f64) -> f64 {
    let place = 10_f64.powf(gap.log10().floor());
    let above = (1.05 * gap / place).ceil() * place;
    show(above, 1).parse().unwrap_or(above)
}

fn describe(source: &Source, given: &DrawingOptions, trial: &Trial) -> Mend {
    let (found, mut lines) = (&trial.options, Vec::new());
    if let Some(layers) = found
        .layers
        .as_ref()
        .filter(|_| found.layers != given.layers)
    {
        let names: Vec<String> = layers
            .iter()
            .map(|name| serde_json::Value::from(name.as_str()).to_string())
            .collect();
        let mut line = format!(
            "`layers = [{}]` to read only these layers",
            names.join(", ")
        );
        // Without its crack, the part would solve and look sound.
        let mut lost = source
            .layers(given)
            .into_iter()
            .filter(|layer| !layers.contains(layer));
        if let Some(layer) = lost.find(|layer| layer.to_lowercase().contains("crack")) {
            line += &format!(
                " (or `cracks = [{}]` if that layer holds cracks)",
                serde_json::Value::from(layer)
            );
        }
        lines.push(line);
    }
    if found.join != given.join {
        lines.push(format!(
            "`join = {}` to close the gaps",
            show(found.join, 1)
        ));
    }
    if found.skip != given.skip {
        let points: Vec<String> = found.skip.iter().copied().map(show_pair).collect();
        lines.push(format!(
            "`skip = [{}]` if the loop through each point is no edge of the part",
            points.join(", ")
        ));
    }
    if let [part, others @ ..] = &trial.parts[..] {
        let mut line = format!(
            "`part = {}` to keep only the part {}, with {}",
            show_pair(part.point),
            show_bounds(part.bounds),
            counted(part.holes, "hole")
        );
        if !others.is_empty() {
            let points: Vec<String> = others
                .iter()
                .take(MOST_OTHERS)
                .map(|other| show_pair(other.point))
                .collect();
            line += &format!("; another is at {}", points.join(" or "));
        }
        if let Some(point) = part.divider {
            line += &format!(
                "; if the curve between them is no edge, write `skip = [{}]` instead",
                show_pair(point)
            );
        }
        lines.push(line);
    }
    Mend {
        help: (!lines.is_empty()).then(|| format!("beside `dxf`, write {}", lines.join(", and "))),
        parts: trial.parts.iter().map(|part| part.point).collect(),
    }
}
