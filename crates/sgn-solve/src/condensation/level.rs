//! A step with its factors, which carries loads up a zone and its solution down.

use crate::condensation::schur_step::{Carried, Elimination, Parts, SchurStep};
use crate::math::blas::add_image;
use crate::nystrom::formulation::{KNOWN, UNKNOWN};

/// One step with its factors: the map between a level and the one below it.
#[derive(Debug)]
pub(crate) struct Level {
    pub step: SchurStep,
    pub elimination: Elimination,
}

impl Level {
    /// Carries data up: from the zone vectors of the data here and below, and `δ` below, to `δ`
    /// here and the details that the data force, `−A_dd⁻¹ r_d`.
    pub fn ascend(&self, data: &[f64], data_below: &[f64], below: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let Self { step, elimination } = self;
        let Parts(known) = step.known();
        let mut coarse = vec![0.0; data.len()];
        let data_details = step
            .basis
            .split(data_below, step.halving(KNOWN), &mut coarse);
        coarse.fill(0.0);
        let mut details = step.basis.split(below, &step.row_halvings, &mut coarse);
        for (sum, row) in [&mut coarse, &mut details].into_iter().zip(known) {
            add_image(sum, 1.0, row[0].view(), data);
            add_image(sum, 1.0, row[1].view(), &data_details);
        }
        details.iter_mut().for_each(|value| *value = -*value);
        elimination.solve(&mut details);
        add_image(&mut coarse, 1.0, elimination.coupling(), &details);
        (coarse, details)
    }

    /// The unknowns of the level below, from those here and the details that the data force.
    pub fn descend(&self, unknowns: &[f64], forced: &[f64]) -> Vec<f64> {
        let mut details = forced.to_vec();
        add_image(&mut details, -1.0, self.elimination.response(), unknowns);
        self.step
            .basis
            .merge(unknowns, &details, self.step.halving(UNKNOWN))
    }

    /// Carries a linear functional of the level below up to this one, and adds to `constant` what
    /// the forced details give it.
    pub fn pull_back(&self, functional: &[f64], forced: &[f64], constant: &mut f64) -> Vec<f64> {
        let Carried { image, details } = self.step.carry_functional(&self.elimination, functional);
        *constant += crate::math::blas::dot(&details, forced);
        image
    }
}
