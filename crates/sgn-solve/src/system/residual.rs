//! The residual of the direct equation in a bounded body, to more digits than its matrix gives.
//!
//! A rigid motion solves that equation with no traction. So each row may take its own panel's motion
//! out of the whole boundary's, and then sums only what strain has added between there and the source.

use rayon::prelude::*;

use crate::math::blas::{add_image, add_multiple, dot};
use crate::math::rigid::Rigid;
use crate::nystrom::formulation::{KNOWN, UNKNOWN};
use crate::nystrom::operator::Targets;
use crate::system::System;
use crate::system::local_frames::{Frame, LocalFrames};

/// The panels whose rows are summed together. Their blocks then stay in the cache.
const BATCH: usize = 16;

/// The rounding of one term of a sum, against that of a whole row of the plain system.
const TERM_ROUNDING: f64 = 0.25;

pub(crate) struct Residual {
    pub values: Vec<f64>,
    /// For each panel, the size of a number whose rounding is as large as that of its rows.
    pub magnitudes: Vec<f64>,
}

/// A sum that keeps what each addition rounds off, and the squares of its terms.
#[derive(Clone, Copy, Default)]
struct Sum {
    high: f64,
    low: f64,
    squares: f64,
}

impl Sum {
    fn add(&mut self, term: f64, size: f64) {
        let sum = self.high + term;
        let part = sum - self.high;
        self.low += (self.high - (sum - part)) + (term - part);
        self.high = sum;
        self.squares += size * size;
    }
}

impl System<'_> {
    /// The residual of `remainders` in their `frames`, with the constraints' `multipliers`. `right` is
    /// the right-hand side of the load case without its `B f`, and `data` its `f`. The motions of rigid
    /// edges are in both, and so their columns are left out.
    pub fn residual(
        &self,
        data: &[f64],
        right: &[f64],
        frames: &LocalFrames,
        remainders: &[f64],
        multipliers: &[f64],
    ) -> Residual {
        let (discretization, stride) = (self.discretization, self.discretization.dofs.per_panel());
        let mut values = right.to_vec();
        let (rows, constraint_rows) = values.split_at_mut(remainders.len());
        let mut unknowns = remainders.to_vec();
        for ((values, element), frame) in unknowns
            .chunks_mut(stride)
            .zip(self.elements())
            .zip(&frames.0)
        {
            values
                .iter_mut()
                .zip(frame.values(element))
                .for_each(|(value, rigid)| *value += rigid);
        }
        let list = &self.constraints.list;
        for (constraint, &multiplier) in
            list[..self.constraints.first_rigid].iter().zip(multipliers)
        {
            add_multiple(rows, -multiplier, &constraint.column);
        }
        for (constraint, entry) in list.iter().zip(&mut *constraint_rows) {
            *entry -= dot(&constraint.row, &unknowns);
        }
        let pressures = &self.constraints.pressures;
        pressures.add_image(rows, -1.0, &unknowns);
        // The holes' terms in `right` are those of the data before any rigid edge moved.
        for (case, &motion) in
            (self.known.len()..).zip(&multipliers[self.constraints.first_rigid..])
        {
            pressures.add_right(rows, motion, case);
        }
        for &(row, column, value) in &self.constraints.corner {
            constraint_rows[row] -= value * multipliers[column];
        }
        for (zone, (indices, correction)) in discretization.zones.iter().zip(self.corrections()) {
            let mut image = vec![0.0; indices.len()];
            add_image(
                &mut image,
                1.0,
                correction.view(),
                &frames.zone_vector(discretization, zone, remainders),
            );
            indices
                .into_iter()
                .zip(image)
                .for_each(|(index, value)| rows[index] -= value);
        }

        let batches = (0..self.elements().len().div_ceil(BATCH)).into_par_iter();
        let sums: Vec<Sum> = batches
            .flat_map_iter(|batch| self.layers(data, frames, remainders, batch * BATCH))
            .collect();
        let magnitude = |panel: usize| {
            let range = discretization.dofs.on_panels(panel..panel + 1);
            let largest = |values: &[f64]| {
                values[range.clone()]
                    .iter()
                    .fold(0.0, |most, value| value.abs().max(most))
            };
            let far = sums[range.clone()]
                .iter()
                .map(|sum| sum.squares)
                .fold(0.0, f64::max)
                .sqrt();
            TERM_ROUNDING * (far + largest(rows)) + largest(remainders).max(largest(data))
        };
        let magnitudes = (0..self.elements().len()).map(magnitude).collect();
        rows.iter_mut()
            .zip(&sums)
            .for_each(|(row, sum)| *row = (*row - sum.high) - sum.low);
        Residual { values, magnitudes }
    }

    /// `A x + B f` in the rows of a batch of panels, from `first` on.
    fn layers(
        &self,
        data: &[f64],
        frames: &LocalFrames,
        remainders: &[f64],
        first: usize,
    ) -> Vec<Sum> {
        let (discretization, elements) = (self.discretization, self.elements());
        let panels = first..elements.len().min(first + BATCH);
        let (targets, stride) = (
            Targets::new(&elements[panels.clone()]),
            discretization.dofs.per_panel(),
        );
        let (height, mut near) = (targets.rows(), self.operator.near_field());
        let mut blocks = [(); 2].map(|()| vec![0.0; height * stride]);
        // Of the source's own values, and of each unit motion about its centre.
        let mut images = [(); 4].map(|()| vec![0.0; height]);
        let mut sums = vec![Sum::default(); height];
        for (panel, source) in elements.iter().enumerate() {
            let has_known = self.has_data(panel) || !source.is_free();
            let [unknown, known] = &mut blocks;
            self.operator.fill(
                &targets,
                source,
                &mut near,
                [Some(unknown), has_known.then_some(known)],
            );
            images.iter_mut().for_each(|image| image.fill(0.0));
            let add = |image: &mut [f64], part: usize, index: usize, value: f64| {
                add_multiple(image, value, &blocks[part][index * height..][..height])
            };
            for (part, values) in [remainders, data]
                .into_iter()
                .enumerate()
                .take(1 + usize::from(has_known))
            {
                let values = discretization.on_panel(values, panel).iter().enumerate();
                values.for_each(|(index, &value)| add(&mut images[0], part, index, value));
            }
            let frame = frames.0[panel];
            for (image, motion) in images[1..].iter_mut().zip(Rigid::basis(1.0)) {
                for (index, value) in (Frame { motion, ..frame }).values(source).enumerate() {
                    add(
                        image,
                        if source.restraint.held[index % 2] {
                            KNOWN
                        } else {
                            UNKNOWN
                        },
                        index,
                        value,
                    );
                    // The motion of a row's own frame is not one that a spring resists.
                    if source.has_spring() {
                        add(
                            image,
                            KNOWN,
                            index,
                            -source.spring_factor(index / 2, index % 2) * value,
                        );
                    }
                }
            }
            for (place, target) in panels.clone().enumerate() {
                let Rigid {
                    translation,
                    rotation,
                } = frame.less(frames.0[target]).motion;
                // The difference of two frames rounds as the larger of its terms does.
                let moved = (frame.motion.translation - frames.0[target].motion.translation)
                    .l1_norm()
                    .max(translation.l1_norm());
                for row in discretization.dofs.on_panels(place..place + 1) {
                    let [own, x, y, turned] = images.each_ref().map(|image| image[row]);
                    let size =
                        own.abs() + 0.5 * moved * (x.abs() + y.abs()) + (rotation * turned).abs();
                    sums[row].add(
                        own + translation.re * x + translation.im * y + rotation * turned,
                        size,
                    );
                }
            }
        }
        sums
    }
}
