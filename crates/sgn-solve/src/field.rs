//! The field of the densities at any point of the body.
//!
//! It is the plain sum over the coarse panels, but for those near the point, which get accurate
//! weights, and the inner panels of a zone that holds the point, which give way to finer ones.

use std::ops::Range;

use elasto_kernels::{Density, FieldSum, NearField, Position, Side, Sources, Weights};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use sgn_mesh::Point;

use crate::descent::Descent;
use crate::element::{length, point};
use crate::operator::is_within;
use crate::piece::Piece;
use crate::setting::Setting;
use crate::state::State;

/// Beyond this many of its lengths from the vertex, an inner panel is seen by its moments alone.
const ZONE_REACH: f64 = 2.5;

/// The field at a point, and how deep in a zone the point lies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evaluation {
    pub sum: FieldSum,
    /// The site and the level that the point needs, which may be beyond the deepest.
    pub depth: Option<(usize, usize)>,
}

/// Pieces, stored for sums by the plain rule.
#[derive(Debug)]
pub(crate) struct Stored {
    sources: Sources,
    /// Of each piece, as [`NearField::reach`] gives it.
    reaches: Vec<f64>,
}

impl Stored {
    fn new(setting: &Setting, pieces: &[Piece], near: &NearField) -> Self {
        let mut sources = Sources::new(setting.kernels, setting.operator().length);
        for piece in pieces {
            let densities: Vec<Density> =
                (0..piece.count()).map(|node| piece.density(node)).collect();
            sources.push(&piece.patch, &densities);
        }
        let reaches = pieces
            .iter()
            .map(|piece| near.reach(&piece.patch))
            .collect();
        Self { sources, reaches }
    }
}

/// The coarse pieces, stored for sums and for finding those near a point.
#[derive(Debug)]
pub(crate) struct Summation {
    stored: Stored,
    near: NearField,
    boxes: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

impl Summation {
    fn new(state: &State) -> Self {
        let (setting, layout) = (state.setting(), state.layout());
        let scale = setting.operator().length;
        let near = NearField::new(scale, (1e-2 * setting.options.tolerance).max(1e-16));
        let (stored, mut boxes) = (Stored::new(setting, &state.pieces, &near), Vec::new());
        for (panel, piece) in state.pieces.iter().enumerate() {
            let zone = layout.inner_of[panel].map_or(0.0, |(site, _)| {
                (ZONE_REACH + 0.5) * layout.sites[site].size
            });
            let middle = (piece.patch.ends()[0] + 0.5 * piece.patch.chord()).rounded();
            let radius =
                zone.max(0.5 * stored.reaches[panel]) + 4.0 * f64::EPSILON * middle.l1_norm();
            let [low, high] =
                [-radius, radius].map(|step| point(middle).map(|coordinate| coordinate + step));
            boxes.push(GeomWithData::new(Rectangle::from_corners(low, high), panel));
        }
        Self {
            stored,
            near,
            boxes: RTree::bulk_load(boxes),
        }
    }
}

/// Evaluates one state's field, with buffers that one thread reuses.
pub(crate) struct Evaluator<'a> {
    state: &'a State,
    summation: &'a Summation,
    near: NearField,
    /// The coarse panels that the last call of [`Evaluator::nearby`] stood in for, ascending.
    pub replaced: Vec<usize>,
    ranges: Vec<Range<usize>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(state: &'a State) -> Self {
        let summation = state.summation.get_or_init(|| Summation::new(state));
        Self {
            state,
            summation,
            near: summation.near.clone(),
            replaced: Vec::new(),
            ranges: Vec::new(),
        }
    }

    pub fn at(&mut self, target: Position) -> Evaluation {
        let mut evaluation = self.nearby(target);
        evaluation.sum += self.distant(target);
        evaluation
    }

    /// The plain sum over the panels that are not in `replaced`.
    pub fn distant(&mut self, target: Position) -> FieldSum {
        self.ranges.clear();
        let mut first = 0;
        for &panel in self.replaced.iter().chain([&self.state.pieces.len()]) {
            self.ranges.push(first..panel);
            first = panel + 1;
        }
        self.summation.stored.sources.sum(target, &self.ranges)
    }

    /// The plain sum over the panels in `replaced`, without the node that the target may be on.
    pub fn replaced_sum(&mut self, target: Position, is_on_node: bool) -> FieldSum {
        if is_on_node {
            let mut sum = FieldSum::default();
            for panel in self.replaced.clone() {
                sum += self.of_piece(&self.state.pieces[panel], target, false);
            }
            return sum;
        }
        self.ranges.clear();
        self.ranges
            .extend(self.replaced.iter().map(|&panel| panel..panel + 1));
        self.summation.stored.sources.sum(target, &self.ranges)
    }

    /// All of the field but the plain sum over the panels that are not in `replaced`.
    pub fn nearby(&mut self, target: Position) -> Evaluation {
        let (state, summation) = (self.state, self.summation);
        let mut evaluation = Evaluation {
            sum: state.background.at(state.setting(), target),
            depth: None,
        };
        self.replaced.clear();
        for panel in summation
            .boxes
            .locate_all_at_point(&point(target.rounded()))
            .map(|entry| entry.data)
        {
            let zone = state.layout().inner_of[panel].map(|(site, side)| {
                let place = &state.layout().sites[site];
                (
                    site,
                    side,
                    (ZONE_REACH * place.size / length(target - place.vertex))
                        .log2()
                        .ceil() as usize,
                )
            });
            if let Some((site, side, level)) =
                zone.filter(|zone| zone.2 > 0 && state.deepest(zone.0) > 0)
            {
                let descent = state.descent(site, level);
                evaluation.sum += self.of_leaves(descent, side, level.min(descent.depth()), target);
                evaluation.depth = evaluation
                    .depth
                    .filter(|other| other.1 > level)
                    .or(Some((site, level)));
            } else if is_within(
                state.pieces[panel].patch.ends(),
                summation.stored.reaches[panel],
                target,
            ) {
                evaluation.sum += self.of_piece(&state.pieces[panel], target, true);
            } else {
                continue;
            }
            self.replaced.push(panel);
        }
        self.replaced.sort_unstable();
        evaluation
    }

    fn of_leaves(
        &mut self,
        descent: &Descent,
        side: usize,
        level: usize,
        target: Position,
    ) -> FieldSum {
        let (pieces, mut sum) = (descent.pieces(), FieldSum::default());
        let stored = descent
            .stored
            .get_or_init(|| Stored::new(self.state.setting(), pieces, &self.near));
        self.ranges.clear();
        for index in Descent::leaf_indices(side, level) {
            if is_within(pieces[index].patch.ends(), stored.reaches[index], target) {
                sum += self.of_piece(&pieces[index], target, true);
            } else {
                self.ranges.push(index..index + 1);
            }
        }
        sum += stored.sources.sum(target, &self.ranges);
        sum
    }

    fn of_piece(&mut self, piece: &Piece, target: Position, is_near: bool) -> FieldSum {
        let piece = if is_near {
            piece.for_near_target()
        } else {
            piece
        };
        let (setting, patch, mut sum) = (self.state.setting(), &piece.patch, FieldSum::default());
        let mut add = |node: usize, weights: &Weights| {
            sum += FieldSum::of_node(
                &setting.kernels,
                weights,
                patch.velocities()[node],
                &piece.density(node),
            )
        };
        if is_near {
            self.near
                .weights(patch, target, Side::Left)
                .iter()
                .enumerate()
                .for_each(|(node, weights)| add(node, weights));
        } else {
            let scale = setting.operator().length;
            for (node, (&position, &weight)) in
                patch.nodes().iter().zip(patch.rule().weights()).enumerate()
            {
                add(node, &Weights::plain(target - position, weight, scale));
            }
        }
        sum
    }
}

/// The field at many points of the body or its boundary.
pub(crate) fn evaluate_many(state: &State, targets: &[Position]) -> Vec<Evaluation> {
    if let Some(evaluations) = crate::fast::evaluate(state, targets) {
        return evaluations;
    }
    let targets = targets.par_iter().with_min_len(64);
    targets
        .map_init(
            || Evaluator::new(state),
            |evaluator, &target| evaluator.at(target),
        )
        .collect()
}
