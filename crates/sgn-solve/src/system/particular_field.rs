//! The part of a field that no density carries: the far field, a rigid motion, and point sources
//! in the holes.

use elasto_kernels::{Density, FieldSum, Position, Weights};
use num_complex::Complex64;

use crate::math::rigid::Rigid;
use crate::math::vector::along;
use crate::nystrom::element::Element;
use crate::nystrom::formulation::{Quantity, force_density};
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::load_case::LoadCase;

/// A force and a couple at a point outside the body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PointSource {
    pub position: Position,
    pub force: Complex64,
    /// The factor of the displacement `i / r̄`.
    pub couple: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ParticularField {
    /// The uniform stress at infinity.
    pub far: FieldSum,
    pub rigid: Rigid,
    pub sources: Vec<PointSource>,
}

impl ParticularField {
    /// The far field of a load case.
    pub fn new(data: &LoadCase) -> Self {
        let [sxx, syy, sxy] = data.problem.far_field().unwrap_or_default();
        let mu = data.problem.material().mu();
        let far = FieldSum::new(
            Complex64::ZERO,
            (sxx + syy) / (8.0 * mu),
            Complex64::new(sxx - syy, 2.0 * sxy) / (4.0 * mu),
        );
        Self {
            far,
            ..Self::default()
        }
    }

    pub fn has_far_field(&self) -> bool {
        self.far != FieldSum::default()
    }

    /// Adds the rigid motion and the sources of `other`, times `factor`.
    pub fn add(&mut self, other: &Self, factor: f64) {
        self.rigid = self.rigid + other.rigid * factor;
        for source in &other.sources {
            let (force, couple) = (source.force * factor, source.couple * factor);
            match self
                .sources
                .last_mut()
                .filter(|last| last.position == source.position)
            {
                Some(last) => {
                    (last.force, last.couple) = (last.force + force, last.couple + couple)
                }
                None => self.sources.push(PointSource {
                    force,
                    couple,
                    ..*source
                }),
            }
        }
    }

    pub fn at(&self, checked: &CheckedProblem, target: Position) -> FieldSum {
        let (offset, mut sum) = (target - checked.centre, self.far);
        sum.displacement = (checked.kernels.kappa() - 1.0) * sum.mean * offset
            + sum.deviator * offset.conj()
            + self.rigid.at(offset);
        for source in &self.sources {
            let r = target - source.position;
            let (weights, zero) = (
                Weights::plain(r, 1.0, 2.0 * checked.region.size()),
                Complex64::ZERO,
            );
            sum += FieldSum::of_node(
                &checked.kernels,
                &weights,
                zero,
                &Density::new(zero, zero, source.force),
            );
            let turning = Complex64::new(0.0, source.couple) / r.conj();
            sum += FieldSum::new(turning, 0.0, -turning / r.conj());
        }
        sum
    }

    /// What it puts on the right of each row.
    pub fn rows(&self, checked: &CheckedProblem, elements: &[Element]) -> Vec<f64> {
        let row = |element: &Element, node: usize| {
            let field = self.at(checked, element.patch.nodes()[node]);
            let vector = match checked.options.formulation.row_quantity() {
                Quantity::Displacement => field.displacement,
                Quantity::Force => -force_density(&field, element.patch.velocities()[node]),
            };
            [0, 1].map(|component| along(element.axis(node, component), vector))
        };
        elements
            .iter()
            .flat_map(|element| (0..element.count()).flat_map(move |node| row(element, node)))
            .collect()
    }
}
