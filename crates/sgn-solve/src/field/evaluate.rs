//! The field of the densities at any point of the body.
//!
//! It is the plain sum over the coarse panels, but for those near the point, which get accurate
//! weights, and the inner panels of a zone that holds the point, which are replaced by finer ones.

use std::ops::Range;

use elasto_kernels::{Density, FieldSum, NearField, Position, Side, Sources, Weights};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use sgn_mesh::Point;

use crate::discretization::corner_zone::CornerZone;
use crate::field::densities::Densities;
use crate::field::panel_density::PanelDensity;
use crate::field::reconstruction::Reconstruction;
use crate::math::vector::{length, point};
use crate::nystrom::operator::is_within;
use crate::setup::checked_problem::CheckedProblem;

/// Beyond this many of its lengths from the vertex, an inner panel is seen by its moments alone.
const ZONE_REACH: f64 = 2.5;

/// The share of the tolerance that the plain rule may cost, down to half the machine's epsilon.
const QUADRATURE_SHARE: f64 = 1e-2;
const BEST_QUADRATURE: f64 = 1e-16;

/// The field at a point, and how deep in a zone the point lies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evaluation {
    pub sum: FieldSum,
    /// The zone and the level that the point needs, which may be beyond the deepest.
    pub depth: Option<(usize, usize)>,
}

/// The densities on some panels, stored for sums by the plain rule.
#[derive(Debug)]
pub(crate) struct Stored {
    sources: Sources,
    /// Of each panel, as [`NearField::reach`] gives it.
    reaches: Vec<f64>,
}

impl Stored {
    fn new(checked: &CheckedProblem, panels: &[PanelDensity], near: &NearField) -> Self {
        let mut sources = Sources::new(checked.kernels, checked.operator().length);
        for density in panels {
            let values: Vec<Density> = (0..density.count())
                .map(|node| density.density(node))
                .collect();
            sources.push(&density.patch, &values);
        }
        let reaches = panels
            .iter()
            .map(|density| near.reach(&density.patch))
            .collect();
        Self { sources, reaches }
    }
}

/// The coarse panels, stored for sums and for finding those near a point.
#[derive(Debug)]
pub(crate) struct Summation {
    stored: Stored,
    near: NearField,
    boxes: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

impl Summation {
    fn new(densities: &Densities) -> Self {
        let (checked, discretization) = (densities.checked(), densities.discretization());
        let scale = checked.operator().length;
        let near = NearField::new(
            scale,
            (QUADRATURE_SHARE * checked.options.tolerance).max(BEST_QUADRATURE),
        );
        let (stored, mut boxes) = (
            Stored::new(checked, &densities.on_panels, &near),
            Vec::new(),
        );
        for (panel, density) in densities.on_panels.iter().enumerate() {
            let inner = discretization.inner_of[panel].map_or(0.0, |(zone, _)| {
                (ZONE_REACH + 0.5) * discretization.zones[zone].size
            });
            let middle = (density.patch.ends()[0] + 0.5 * density.patch.chord()).rounded();
            let radius =
                inner.max(0.5 * stored.reaches[panel]) + 4.0 * f64::EPSILON * middle.l1_norm();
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

/// Evaluates one load case's field, with buffers that one thread reuses.
pub(crate) struct Evaluator<'a> {
    densities: &'a Densities,
    summation: &'a Summation,
    near: NearField,
    /// The coarse panels that the last call of [`Evaluator::nearby`] stood in for, ascending.
    pub replaced: Vec<usize>,
    ranges: Vec<Range<usize>>,
    /// Whether smooth joints are taken as their coarse panels have them.
    is_rough: bool,
    /// If not, the displacements that it gives mean nothing.
    pub has_displacement: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(densities: &'a Densities) -> Self {
        let summation = densities
            .summation
            .get_or_init(|| Summation::new(densities));
        Self {
            densities,
            summation,
            near: summation.near.clone(),
            replaced: Vec::new(),
            ranges: Vec::new(),
            is_rough: false,
            has_displacement: true,
        }
    }

    /// One that gives only the stress.
    pub fn of_stress(densities: &'a Densities) -> Self {
        Self {
            has_displacement: false,
            ..Self::new(densities)
        }
    }

    /// One whose stress is good to a few digits only near smooth joints, and far quicker there.
    pub fn rough(densities: &'a Densities) -> Self {
        Self {
            is_rough: true,
            ..Self::of_stress(densities)
        }
    }

    pub fn at(&mut self, target: Position) -> Evaluation {
        let mut evaluation = self.nearby(target);
        evaluation.sum += self.distant(target);
        evaluation
    }

    /// The deepest level of any zone that the field at a point needs.
    pub fn depth_at(&self, target: Position) -> usize {
        let discretization = self.densities.discretization();
        let at = point(target.rounded());
        let zones = self
            .summation
            .boxes
            .locate_all_at_point(&at)
            .filter_map(|entry| discretization.inner_of[entry.data]);
        zones
            .map(|(zone, _)| level_for(&discretization.zones[zone], target))
            .max()
            .unwrap_or(0)
    }

    /// The plain sum over the panels that are not in `replaced`.
    pub fn distant(&mut self, target: Position) -> FieldSum {
        self.ranges.clear();
        let mut first = 0;
        for &panel in self
            .replaced
            .iter()
            .chain([&self.densities.on_panels.len()])
        {
            self.ranges.push(first..panel);
            first = panel + 1;
        }
        let sources = &self.summation.stored.sources;
        if self.has_displacement {
            sources.sum(target, &self.ranges)
        } else {
            sources.stress_sum(target, &self.ranges)
        }
    }

    /// The plain sum over the panels in `replaced`, without the node that the target may be on.
    pub fn replaced_sum(&mut self, target: Position, is_on_node: bool) -> FieldSum {
        if is_on_node {
            let mut sum = FieldSum::default();
            for panel in self.replaced.clone() {
                sum += self.of_panel(&self.densities.on_panels[panel], target, false);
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
        let (densities, summation) = (self.densities, self.summation);
        let mut evaluation = Evaluation {
            sum: densities.particular.at(densities.checked(), target),
            depth: None,
        };
        self.replaced.clear();
        for panel in summation
            .boxes
            .locate_all_at_point(&point(target.rounded()))
            .map(|entry| entry.data)
        {
            let inner = densities.discretization().inner_of[panel].map(|(zone, side)| {
                (
                    zone,
                    side,
                    level_for(&densities.discretization().zones[zone], target),
                )
            });
            if let Some((zone, side, level)) = inner.filter(|inner| {
                inner.2 > 0
                    && densities.deepest(inner.0) > 0
                    && !(self.is_rough && densities.is_smooth_joint(inner.0))
            }) {
                let reconstruction = densities.reconstruction(zone, level);
                evaluation.sum += self.of_leaves(
                    reconstruction,
                    side,
                    level.min(reconstruction.depth()),
                    target,
                );
                evaluation.depth = evaluation
                    .depth
                    .filter(|other| other.1 > level)
                    .or(Some((zone, level)));
            } else if is_within(
                densities.on_panels[panel].patch.ends(),
                summation.stored.reaches[panel],
                target,
            ) {
                evaluation.sum += self.of_panel(&densities.on_panels[panel], target, true);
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
        reconstruction: &Reconstruction,
        side: usize,
        level: usize,
        target: Position,
    ) -> FieldSum {
        let (panels, mut sum) = (reconstruction.on_panels(), FieldSum::default());
        let stored = reconstruction
            .stored
            .get_or_init(|| Stored::new(self.densities.checked(), panels, &self.near));
        self.ranges.clear();
        for index in Reconstruction::leaf_indices(side, level) {
            if is_within(panels[index].patch.ends(), stored.reaches[index], target) {
                sum += self.of_panel(&panels[index], target, true);
            } else {
                self.ranges.push(index..index + 1);
            }
        }
        sum += stored.sources.sum(target, &self.ranges);
        sum
    }

    fn of_panel(&mut self, density: &PanelDensity, target: Position, is_near: bool) -> FieldSum {
        let density = if is_near {
            density.for_near_target()
        } else {
            density
        };
        let (checked, patch, mut sum) = (
            self.densities.checked(),
            &density.patch,
            FieldSum::default(),
        );
        let mut add = |node: usize, weights: &Weights| {
            sum += FieldSum::of_node(
                &checked.kernels,
                weights,
                patch.velocities()[node],
                &density.density(node),
            )
        };
        if is_near {
            self.near
                .weights(patch, target, Side::Left)
                .iter()
                .enumerate()
                .for_each(|(node, weights)| add(node, weights));
        } else {
            let scale = checked.operator().length;
            for (node, (&position, &weight)) in
                patch.nodes().iter().zip(patch.rule().weights()).enumerate()
            {
                add(node, &Weights::plain(target - position, weight, scale));
            }
        }
        sum
    }
}

/// The level whose inner panels are small enough to be seen from `target` by their moments.
fn level_for(zone: &CornerZone, target: Position) -> usize {
    (ZONE_REACH * zone.size / length(target - zone.vertex))
        .log2()
        .ceil() as usize
}

/// The field at many points of the body or its boundary.
pub(crate) fn evaluate_many(densities: &Densities, targets: &[Position]) -> Vec<Evaluation> {
    evaluate_with(densities, targets, Evaluator::new)
}

/// The same by evaluators of one kind.
pub(crate) fn evaluate_with<'a>(
    densities: &'a Densities,
    targets: &[Position],
    evaluator: fn(&'a Densities) -> Evaluator<'a>,
) -> Vec<Evaluation> {
    if let Some(evaluations) = crate::field::evaluate_fmm::evaluate(densities, targets, evaluator) {
        return evaluations;
    }
    let targets = targets.par_iter().with_min_len(64);
    targets
        .map_init(
            || evaluator(densities),
            |evaluator, &target| evaluator.at(target),
        )
        .collect()
}
