//! Describes a system as point sums, with corrections where panels are near.

use std::ops::Range;

use elasto_kernels::NearField;
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use sgn_dense::Splitter;
use sgn_fmm::Plan;

use crate::linear::fast::equal_blocks::EqualBlocks;
use crate::linear::fast::matrix::{Correction, Matrix, PanelRows};
use crate::linear::fast::zones::Zones;
use crate::math::blas::{add_multiple, entries};
use crate::math::vector::point;
use crate::nystrom::element::Element;
use crate::nystrom::fmm_kernel::{Kernel, Source};
use crate::nystrom::formulation::{KNOWN, UNKNOWN};
use crate::nystrom::operator::{Targets, is_within};
use crate::setup::checked_problem::CheckedProblem;
use crate::system::System;
use crate::{Error, Options};

/// The sums go to rounding at any tolerance. No residual would show their error, which a slender
/// body magnifies by the cube of its length.
const ACCURACY: f64 = 1e-15;

/// Sums of this accuracy find the direction of a step. They err far less than the first approximate
/// inverse, and cost about half as much as exact ones.
const ROUGH_ACCURACY: f64 = 1e-5;

/// The plans of the sums among the nodes.
pub(super) struct Plans {
    pub exact: Plan,
    pub rough: Plan,
}

/// The matrix, the plans of its sums, and `B f` for each load case.
pub(super) fn assemble<'a>(
    system: &'a System,
    checked: &'a CheckedProblem,
) -> Result<(Matrix<'a>, Plans, Vec<Vec<f64>>), Error> {
    let assembler = Assembler::new(system);
    let nodes: Vec<_> = assembler.rows.iter().step_by(2).map(|row| row.0).collect();
    let (plans, parts) = rayon::join(
        || -> Result<Plans, sgn_fmm::Error> {
            Ok(Plans {
                exact: Plan::among(&nodes, ACCURACY)?,
                rough: Plan::among(&nodes, ROUGH_ACCURACY)?,
            })
        },
        || assembler.panels(&checked.options),
    );
    let plans = plans.map_err(|error| Error::Breakdown {
        reason: error.to_string(),
    })?;

    let Assembler {
        kernel,
        rows,
        columns: [columns, known_columns],
        ..
    } = assembler;
    let stride = system.discretization.dofs.per_panel();
    let image = |(case, known): (usize, &&[f64])| {
        let is_zero = known.iter().all(|&value| value == 0.0);
        let mut image = if is_zero {
            known.to_vec()
        } else {
            kernel.sums(&plans.exact, &rows, &known_columns, known)
        };
        for (sums, (_, near)) in image.chunks_mut(stride).zip(&parts) {
            add_multiple(sums, 1.0, &near[case * stride..]);
        }
        image
    };
    let images = system.known.iter().enumerate().map(image).collect();

    let panels = parts
        .into_iter()
        .zip(system.elements())
        .map(|((corrections, _), element)| PanelRows {
            boundary: checked.region.loop_of(element.panel.edge()),
            corrections,
        });
    let constraints = || system.constraints.list.iter();
    let matrix = Matrix {
        options: &checked.options,
        kernel,
        rows,
        columns,
        stride,
        panels: panels.collect(),
        zones: Zones::new(system),
        pressures: &system.constraints.pressures,
        constraint_columns: constraints()
            .map(|constraint| &constraint.column[..])
            .collect(),
        constraint_rows: constraints()
            .map(|constraint| &constraint.row[..])
            .collect(),
        constraint_corner: &system.constraints.corner,
    };
    Ok((matrix, plans, images))
}

/// A panel on which the plain rule will not do, with the rows that it fails.
type NearSource = (usize, Range<usize>);

struct Assembler<'a> {
    system: &'a System<'a>,
    kernel: Kernel,
    rows: Vec<Source>,
    /// Those of `A` and of `B`.
    columns: [Vec<Source>; 2],
    /// A box round the targets that need more than the plain rule on each panel.
    reaches: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    splitter: Splitter,
}

impl<'a> Assembler<'a> {
    fn new(system: &'a System<'a>) -> Self {
        let (operator, elements) = (&system.operator, system.elements());
        let kernel = Kernel::of(operator);
        let rows = kernel.rows(elements);
        let columns = [UNKNOWN, KNOWN].map(|part| kernel.columns(operator, elements, part));

        let near = operator.near_field();
        let reaches = elements
            .iter()
            .enumerate()
            .map(|(index, Element { patch, .. })| {
                let middle = patch.ends()[0].rounded() + 0.5 * patch.chord();
                let radius = 0.5 * near.reach(patch) + 4.0 * f64::EPSILON * middle.l1_norm();
                let [low, high] =
                    [-radius, radius].map(|shift| point(middle).map(|part| part + shift));
                GeomWithData::new(Rectangle::from_corners(low, high), index)
            });
        Self {
            system,
            kernel,
            rows,
            columns,
            reaches: RTree::bulk_load(reaches.collect()),
            splitter: Splitter::default(),
        }
    }

    /// For each panel, the corrections to `A` in its rows, and to `B f` there, case after case.
    fn panels(&self, options: &Options) -> Vec<(Vec<Correction>, Vec<f64>)> {
        let near_field = || self.system.operator.near_field();
        let targets = (0..self.system.elements().len()).into_par_iter();
        let sources: Vec<Vec<NearSource>> = (targets.with_min_len(32))
            .map_init(near_field, |near, target| self.near_sources(target, near))
            .collect();
        let pairs = (sources.iter().enumerate())
            .flat_map(|(target, sources)| sources.iter().map(move |source| [target, source.0]));
        let equal = EqualBlocks::new(self.system, &Vec::from_iter(pairs));
        (sources.into_par_iter().enumerate().with_min_len(8))
            .inspect(|_| options.stop_if_cancelled())
            .map_init(near_field, |near, (target, sources)| {
                self.panel(target, sources, &equal, near)
            })
            .collect()
    }

    fn panel(
        &self,
        target: usize,
        sources: Vec<NearSource>,
        equal: &EqualBlocks,
        near: &mut NearField,
    ) -> (Vec<Correction>, Vec<f64>) {
        let System {
            operator,
            discretization,
            known,
            ..
        } = self.system;
        let stride = discretization.dofs.per_panel();
        let lines = |panel: usize| panel * stride..(panel + 1) * stride;
        let targets = Targets::new(&discretization.elements[target..=target]);
        let (mut corrections, mut images) = (Vec::new(), vec![0.0; known.len() * stride]);
        let [mut unknown_block, mut known_block] = [0; 2].map(|_| vec![0.0; stride * stride]);
        for (source, rows) in sources {
            let has_data = self.system.has_data(source);
            let block = equal.get([target, source]).unwrap_or_else(|| {
                let blocks = [
                    Some(&mut unknown_block[..]),
                    has_data.then_some(&mut known_block[..]),
                ];
                operator.fill(&targets, &discretization.elements[source], near, blocks);
                &unknown_block
            });
            let less_plain = |block: &[f64], part: usize| {
                let plain = self.kernel.matrix(
                    &self.rows[lines(target)][rows.clone()],
                    &self.columns[part][lines(source)],
                );
                let mut difference = Vec::with_capacity(plain.len());
                for (column, plain) in block.chunks(stride).zip(entries(&plain).chunks(rows.len()))
                {
                    difference.extend(
                        column[rows.clone()]
                            .iter()
                            .zip(plain)
                            .map(|(entry, plain)| entry - plain),
                    );
                }
                Correction {
                    source,
                    rows: rows.clone(),
                    entries: self.splitter.split(&difference),
                }
            };
            corrections.push(less_plain(block, UNKNOWN));
            if has_data {
                let correction = less_plain(&known_block, KNOWN);
                for (image, data) in images.chunks_mut(stride).zip(*known) {
                    correction.add_image(&data[lines(source)], image);
                }
            }
        }
        (corrections, images)
    }

    /// In order.
    fn near_sources(&self, target: usize, near: &NearField) -> Vec<NearSource> {
        let elements = self.system.elements();
        let nodes = elements[target].patch.nodes();
        let points: Vec<_> = nodes.iter().map(|node| point(node.rounded())).collect();
        let candidates = self
            .reaches
            .locate_in_envelope_intersecting(&AABB::from_points(&points));
        let rows = |source: usize| {
            let patch = &elements[source].patch;
            let reach = near.reach(patch);
            let is_near = |&node: &_| source == target || is_within(patch.ends(), reach, node);
            Some((
                source,
                2 * nodes.iter().position(is_near)?..2 * nodes.iter().rposition(is_near)? + 2,
            ))
        };
        let mut sources: Vec<_> = candidates
            .filter_map(|candidate| rows(candidate.data))
            .collect();
        sources.sort_unstable_by_key(|source| source.0);
        sources
    }
}
