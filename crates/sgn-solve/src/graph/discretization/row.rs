//! The two rows of one target node against one sheet, with SIMD over the sheet's nodes.

use elasto_kernels::{Kernels, Patch, Position, Weights};
use num_complex::Complex64;

use crate::graph::setup::layout::SHEET_BLOCKS;
use crate::nystrom::element::Element;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Whole,
    /// What the plain rule misses, as the multipole sums apply it.
    Correction,
}

/// A vector for each of a source node's four values.
pub(crate) type Images = [Complex64; SHEET_BLOCKS];

/// By the value, the row and the source node.
pub(crate) struct Row(pub [[[f64; Patch::MOST_NODES]; 2]; SHEET_BLOCKS]);

impl Default for Row {
    fn default() -> Self {
        Self([[[0.0; Patch::MOST_NODES]; 2]; SHEET_BLOCKS])
    }
}

impl Row {
    #[inline(always)]
    pub fn set(&mut self, node: usize, images: Images) {
        for ([first, second], image) in self.0.iter_mut().zip(images) {
            (first[node], second[node]) = (image.re, image.im);
        }
    }

    /// Makes it the displacement at a `target`, times a turn. One that is `near` has its own weights.
    pub fn displacement(
        &mut self,
        kernels: &Kernels,
        source: &Element,
        target: (Position, Complex64),
        near: Option<&[Weights]>,
        part: Part,
        length: f64,
    ) {
        let job = Job {
            row: self,
            kernels: *kernels,
            source,
            target,
            near,
            part,
            length,
        };
        pulp::Arch::new().dispatch(job);
    }
}

/// Unlike a closure, this is sure to be inlined, and so compiled for the SIMD instructions found.
struct Job<'a> {
    row: &'a mut Row,
    kernels: Kernels,
    source: &'a Element,
    target: (Position, Complex64),
    near: Option<&'a [Weights]>,
    part: Part,
    length: f64,
}

impl pulp::WithSimd for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        // One loop for each kind, so that none has a branch in it.
        match (self.near, self.part) {
            (None, _) => self.run::<false, true>(&[]),
            (Some(near), Part::Whole) => self.run::<true, false>(near),
            (Some(near), Part::Correction) => self.run::<true, true>(near),
        }
    }
}

impl Job<'_> {
    #[inline(always)]
    fn run<const NEAR: bool, const PLAIN: bool>(self, near: &[Weights]) {
        let (patch, (at, turn)) = (&self.source.patch, self.target);
        let count = self.source.count().min(Patch::MOST_NODES);
        let (nodes, velocities) = (&patch.nodes()[..count], &patch.velocities()[..count]);
        let (frames, rule) = (
            &self.source.frames[..count],
            &patch.rule().weights()[..count],
        );
        let near = &near[..if NEAR { count } else { 0 }];
        for node in 0..count {
            let plain = Weights::plain(at - nodes[node], rule[node], self.length);
            let weights = match (NEAR, PLAIN) {
                (true, true) => near[node] - plain,
                (true, false) => near[node],
                (false, _) => plain,
            };
            let double = self.kernels.double(&weights, -velocities[node]);
            let single = self.kernels.single(&weights);
            let (first, second) = (
                frames[node],
                Complex64::new(-frames[node].im, frames[node].re),
            );
            let images = [
                turn * double.apply(first),
                turn * double.apply(second),
                turn * single.apply(first),
                turn * single.apply(second),
            ];
            self.row.set(node, images);
        }
    }
}
