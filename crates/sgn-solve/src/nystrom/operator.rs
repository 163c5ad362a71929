//! The blocks of `A` and `B` between panels, for any [formulation](super::formulation).
//!
//! A force density `τ` is the traction over `2μ`, times the panel's speed. So it is a length, as
//! `u` is, and every block is the same at every scale but for the constant in the logarithm.

use elasto_kernels::{Cloud, Kernels, Layer, Map, NearField, Position, Side, Source, Weights};
use num_complex::Complex64;

use crate::Formulation;
use crate::math::blas::add_multiple;
use crate::math::vector::length;
use crate::nystrom::element::Element;
use crate::nystrom::formulation::{KNOWN, Term, UNKNOWN};

/// The rows of a block: the nodes of some elements.
pub(crate) struct Targets<'a> {
    elements: &'a [Element],
    cloud: Cloud,
}

impl<'a> Targets<'a> {
    pub fn new(elements: &'a [Element]) -> Self {
        let mut cloud = Cloud::default();
        for Element { patch, frames, .. } in elements {
            for ((&node, &velocity), &frame) in
                patch.nodes().iter().zip(patch.velocities()).zip(frames)
            {
                cloud.push(node, velocity, frame);
            }
        }
        Self { elements, cloud }
    }

    pub fn rows(&self) -> usize {
        2 * self.cloud.count()
    }
}

/// Whether `target` is within `reach` of the patch with these ends, as [`NearField::reach`] means it.
pub(crate) fn is_within(ends: [Position; 2], reach: f64, target: Position) -> bool {
    length(target - ends[0]) + length(target - ends[1]) < reach
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Operator {
    pub formulation: Formulation,
    pub kernels: Kernels,
    /// The `ℓ` of the logarithm.
    pub length: f64,
    /// The error allowed in the quadrature.
    pub accuracy: f64,
    pub plain_across_corners: bool,
}

impl Operator {
    pub fn near_field(&self) -> NearField {
        NearField::new(self.length, self.accuracy)
    }

    /// The terms of each component of an element.
    pub fn terms(&self, element: &Element) -> [[Term; 2]; 2] {
        element
            .restraint
            .held
            .map(|held| self.formulation.terms(held))
    }

    /// Writes the columns of `source` in `A` and in `B`, whichever are given, one after another.
    /// An element is its own target only if it is the very same value.
    pub fn fill(
        &self,
        targets: &Targets,
        source: &Element,
        near: &mut NearField,
        blocks: [Option<&mut [f64]>; 2],
    ) {
        let (unknown, known) = match blocks {
            [Some(unknown), known] if source.has_spring() => (unknown, known),
            blocks => return self.fill_layers(targets, source, near, blocks),
        };
        // A spring's force is a multiple of the unknown, so its columns of `B` go into `A`.
        let (height, mut spare) = (targets.rows(), Vec::new());
        let known = known.unwrap_or_else(|| {
            spare.resize(height * 2 * source.count(), 0.0);
            &mut spare
        });
        self.fill_layers(targets, source, near, [Some(unknown), Some(known)]);
        let columns = unknown.chunks_mut(height).zip(known.chunks(height));
        for (index, (column, of_force)) in columns.take(2 * source.count()).enumerate() {
            add_multiple(column, source.spring_factor(index / 2, index % 2), of_force);
        }
    }

    fn fill_layers(
        &self,
        targets: &Targets,
        source: &Element,
        near: &mut NearField,
        mut blocks: [Option<&mut [f64]>; 2],
    ) {
        self.fill_plain(targets, source, &mut blocks);
        let terms = self.terms(source);
        let terms = [UNKNOWN, KNOWN].map(|part| terms.map(|terms| terms[part]));
        let (ends, reach) = (source.patch.ends(), near.reach(&source.patch));
        let has_single_layer = blocks.iter().zip(&terms).any(|(block, terms)| {
            block.is_some() && terms.iter().any(|term| term.layer == Some(Layer::Single))
        });
        let mut row = 0;
        for target in targets.elements {
            let first = row;
            row += 2 * target.count();
            // Along the target, the sum of the two distances changes by twice its length at most.
            let margin = 2.2 * length(target.patch.chord());
            if !is_within(ends, reach + margin, target.patch.ends()[0])
                || self.stays_plain(target, source)
            {
                continue;
            }
            let is_own = std::ptr::eq(target, source);
            for (node, &position) in target.patch.nodes().iter().enumerate() {
                if is_own || is_within(ends, reach, position) {
                    let side = if is_own { Side::Node(node) } else { Side::Left };
                    let weights = if has_single_layer {
                        near.weights(&source.patch, position, side)
                    } else {
                        near.weights_of_dipoles(&source.patch, position, side)
                    };
                    let place = Row {
                        element: target,
                        node,
                        index: first + 2 * node,
                        height: targets.rows(),
                        is_own,
                    };
                    self.fill_row(&place, source, &terms, weights, &mut blocks);
                }
            }
        }
    }

    fn stays_plain(&self, target: &Element, source: &Element) -> bool {
        let apart = || {
            target
                .panel
                .station(0.0)
                .after(source.panel.station(0.0))
                .abs()
        };
        self.plain_across_corners && (target.panel.edge() != source.panel.edge() || apart() > 0.5)
    }

    fn fill_plain(
        &self,
        targets: &Targets,
        source: &Element,
        blocks: &mut [Option<&mut [f64]>; 2],
    ) {
        let (height, terms) = (targets.rows(), self.terms(source));
        let mut spare = vec![
            0.0;
            if source.restraint.is_mixed() {
                height
            } else {
                0
            }
        ];
        for node in 0..source.count() {
            let mut columns = [[None, None], [None, None]];
            for (pair, block) in columns.iter_mut().zip(blocks.iter_mut()) {
                if let Some(block) = block {
                    let (first, second) =
                        block[2 * node * height..][..2 * height].split_at_mut(height);
                    *pair = [Some(first), Some(second)];
                }
            }
            let point = Source::new(
                source.patch.nodes()[node],
                source.patch.velocities()[node],
                source.weight(node),
            );
            for (part, term) in terms[0].iter().enumerate() {
                // The second component has this layer in the same matrix, or else in the other.
                let second = if terms[1][part].layer == term.layer {
                    part
                } else {
                    1 - part
                };
                let pair = match (columns[part][0].take(), columns[second][1].take()) {
                    (Some(first), Some(second)) => [first, second],
                    (Some(first), None) => [first, &mut spare[..]],
                    (None, Some(second)) => [&mut spare[..], second],
                    (None, None) => continue,
                };
                let densities = [
                    source.axis(node, 0) * term.sign,
                    source.axis(node, 1) * term.sign,
                ];
                match term.layer {
                    Some(layer) => targets.cloud.columns(
                        &self.kernels,
                        layer,
                        self.length,
                        &point,
                        densities,
                        pair,
                    ),
                    None => pair.into_iter().for_each(|column| column.fill(0.0)),
                }
            }
        }
    }

    fn fill_row(
        &self,
        row: &Row,
        source: &Element,
        terms: &[[Term; 2]; 2],
        weights: &[Weights],
        blocks: &mut [Option<&mut [f64]>; 2],
    ) {
        let velocity = row.element.patch.velocities()[row.node];
        let kernels = &self.kernels;
        for (block, terms) in blocks.iter_mut().zip(terms) {
            let Some(block) = block else { continue };
            // Both components go together if they have one layer.
            let mut first = 0;
            for alike in terms.chunk_by(|a, b| a.layer == b.layer) {
                let velocities = source.patch.velocities();
                let of_nodes = weights.iter().zip(velocities);
                match alike[0].layer {
                    Some(Layer::Single) => {
                        let maps = weights.iter().map(|weights| kernels.single(weights));
                        row.write(block, source, first, alike, maps);
                    }
                    Some(Layer::Double) => {
                        let maps = of_nodes.map(|(weights, &own)| kernels.double(weights, own));
                        row.write(block, source, first, alike, maps);
                    }
                    Some(_) => {
                        let maps = weights
                            .iter()
                            .map(|weights| kernels.adjoint(weights, velocity));
                        row.write(block, source, first, alike, maps);
                    }
                    None => {}
                }
                first += alike.len();
            }
            for (component, term) in terms.iter().enumerate().filter(|_| row.is_own) {
                block[(2 * row.node + component) * row.height + row.index + component] +=
                    term.diagonal;
            }
        }
    }
}

/// The two rows of one target node in a block.
struct Row<'a> {
    element: &'a Element,
    node: usize,
    index: usize,
    height: usize,
    is_own: bool,
}

impl Row<'_> {
    /// Writes the entries of the components from `first` on, which have these `terms`, given the kernel of
    /// each of the source's nodes.
    #[inline(always)]
    fn write(
        &self,
        block: &mut [f64],
        source: &Element,
        first: usize,
        terms: &[Term],
        maps: impl Iterator<Item = Map>,
    ) {
        let turn = self.element.frames[self.node].conj();
        for (node, map) in maps.enumerate() {
            for (component, term) in (first..).zip(terms) {
                let entry: Complex64 = turn * map.apply(source.axis(node, component) * term.sign);
                let start = (2 * node + component) * self.height + self.index;
                block[start..start + 2].copy_from_slice(&[entry.re, entry.im]);
            }
        }
    }
}
