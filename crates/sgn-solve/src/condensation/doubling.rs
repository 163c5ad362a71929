//! Makes many steps of a straight corner's condensation at once, by repeated doubling.
//!
//! If one step changes `Δ` by `C`, then it takes `Δ + Y` to `Δ + C + L Y (I + H Y)⁻¹ R`, exactly.
//! `R` carries unknowns down a level, and `L` carries residuals up. After a few steps only the
//! wedge's slowest modes are left in `Y`, so it lies in small Krylov spaces of `L` and `Rᵀ`. There
//! the map is composed with itself, which doubles the levels each time. That is the doubling
//! algorithm of Anderson (1978) for Riccati equations.

use ndarray::{Array2, ArrayView2, ShapeBuilder};
use sgn_dense::{Lu, add_product, multiply};

use crate::condensation::schur_step::{Carried, Elimination, SchurStep};
use crate::math::blas::{
    add_image, add_multiple, columns, dot, entries, norm, normalise, project_out,
};
use crate::math::pseudo_random::pseudo_random;

/// How far a doubling goes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Extent {
    /// About this many levels, or fewer if one more changes `Δ` by less than the floor.
    Levels(f64),
    /// To a double fixed point, which `n` plain steps approach only as `1/n`.
    DoublePoint,
}

/// Moves `image`, which a step has made by adding `change`, to where many more steps would take it.
/// Parts of the change below `floor` are left to later steps.
pub(crate) fn double_levels(
    step: &SchurStep,
    elimination: &Elimination,
    change: &Array2<f64>,
    floor: f64,
    extent: Extent,
    image: &mut Array2<f64>,
) {
    let left = KrylovSpace::new(change.view(), floor, |vector| {
        step.carry_residual(elimination, vector)
    });
    let right = KrylovSpace::new(change.t(), floor, |vector| {
        step.carry_functional(elimination, vector)
    });
    let (Some(left), Some(right)) = (left, right) else {
        return;
    };
    let changed = multiply(change.view(), right.basis());
    let one = Levels {
        change: multiply(left.basis().t(), changed.view()),
        up: multiply(left.basis().t(), left.images()),
        down: multiply(right.images().t(), right.basis()),
        compliance: multiply(right.details().t(), left.details()),
    };
    let all = match extent {
        Extent::Levels(count) => one.repeated(count, floor),
        Extent::DoublePoint => one.double_point(),
    };
    let further = multiply(left.basis(), (all - &one.change).view());
    add_product(image.view_mut(), 1.0, further.view(), right.basis().t());
}

/// An orthonormal basis of a Krylov space, with the image of each of its vectors one level up.
#[derive(Default)]
pub(crate) struct KrylovSpace {
    size: usize,
    basis: Vec<f64>,
    images: Vec<f64>,
    details: Vec<f64>,
}

impl KrylovSpace {
    /// The Krylov space of `pass` from the range of `matrix`, without directions weaker than `floor`.
    /// `None` if it is empty.
    pub fn new(
        matrix: ArrayView2<f64>,
        floor: f64,
        pass: impl Fn(&[f64]) -> Carried,
    ) -> Option<Self> {
        let size = matrix.nrows();
        let width = size / 8 + 1;
        let mixture = Array2::from_shape_fn((size, width).f(), |(row, column)| {
            pseudo_random(column * size + row) * (3.0 / width as f64).sqrt()
        });
        // Random combinations of the columns, less their parts in the basis. The largest joins the
        // basis, and its image takes its place.
        let mut lacking = multiply(matrix, mixture.view()).into_raw_vec_and_offset().0;
        let mut space = Self {
            size,
            ..Self::default()
        };
        for _ in 0..size / 2 {
            let weights = lacking.chunks(size).map(norm).enumerate();
            let (index, weight) = weights.max_by(|a, b| a.1.total_cmp(&b.1))?;
            if weight.is_nan() || weight <= floor {
                break;
            }
            let mut vector = lacking[index * size..][..size].to_vec();
            space.take_out_of(&mut vector);
            normalise(&mut vector);
            let Carried { image, details } = pass(&vector);
            space.basis.extend(&vector);
            space.images.extend(&image);
            space.details.extend(details);
            for (other, column) in lacking.chunks_mut(size).enumerate() {
                if other == index {
                    column.fill(0.0);
                    add_multiple(column, weight, &image);
                    space.take_out_of(column);
                } else {
                    project_out(column, &vector);
                }
            }
        }
        (!space.basis.is_empty()).then_some(space)
    }

    fn take_out_of(&self, vector: &mut [f64]) {
        let shares: Vec<f64> = (self.basis.chunks(self.size))
            .map(|direction| dot(direction, vector))
            .collect();
        if !shares.is_empty() {
            add_image(vector, -1.0, self.basis(), &shares);
        }
    }

    pub fn basis(&self) -> ArrayView2<'_, f64> {
        columns(&self.basis, self.size)
    }

    pub fn images(&self) -> ArrayView2<'_, f64> {
        columns(&self.images, self.size)
    }

    pub fn details(&self) -> ArrayView2<'_, f64> {
        columns(&self.details, self.size / 2)
    }
}

/// The map `Y ↦ C + L Y (I + H Y)⁻¹ R` of some levels in a row.
#[derive(Clone)]
struct Levels {
    /// `C`.
    change: Array2<f64>,
    /// `L`.
    up: Array2<f64>,
    /// `R`.
    down: Array2<f64>,
    /// `H`.
    compliance: Array2<f64>,
}

impl Levels {
    /// `Y` after the number of repeats, up to about `count`, at which one more would change it least.
    fn repeated(&self, count: f64, floor: f64) -> Array2<f64> {
        let mut levels = self.clone();
        let mut best = (f64::INFINITY, self.change.clone());
        for _ in 0..count.log2().ceil() as usize {
            levels = levels.doubled();
            let carried = multiply(levels.up.view(), self.change.view());
            let next = norm(entries(&multiply(carried.view(), levels.down.view())));
            if next < best.0 {
                best = (next, levels.change.clone());
            }
            if !next.is_finite() || next <= floor {
                break;
            }
        }
        best.1
    }

    /// The fixed point, given that it is double: `Y = C M⁻¹`, where `M = I − R` and `M² = −H C`.
    fn double_point(&self) -> Array2<f64> {
        let identity = Array2::eye(self.down.nrows());
        let inverse = |matrix: &Array2<f64>| {
            let mut inverse = identity.clone();
            Lu::new(matrix.clone()).solve_in_place(inverse.view_mut());
            inverse
        };
        // `I − R` loses digits to cancellation, so it only starts a Newton step for the root of `−H C`.
        let rough = &identity - &self.down;
        let square = multiply(self.compliance.view(), self.change.view());
        let root = 0.5 * (&rough - multiply(square.view(), inverse(&rough).view()));
        multiply(self.change.view(), inverse(&root).view())
    }

    fn doubled(mut self) -> Self {
        let mut feedback = multiply(self.compliance.view(), self.change.view());
        feedback.diag_mut().mapv_inplace(|entry| entry + 1.0);
        let feedback = Lu::new(feedback);
        let mut lowered = self.down.clone();
        let mut returned = multiply(self.compliance.view(), self.up.view());
        feedback.solve_in_place(lowered.view_mut());
        feedback.solve_in_place(returned.view_mut());
        let raised = multiply(self.up.view(), self.change.view());
        let mut up = multiply(self.up.view(), self.up.view());
        add_product(up.view_mut(), -1.0, raised.view(), returned.view());
        add_product(self.change.view_mut(), 1.0, raised.view(), lowered.view());
        add_product(
            self.compliance.view_mut(),
            1.0,
            self.down.view(),
            returned.view(),
        );
        Self {
            up,
            down: multiply(self.down.view(), lowered.view()),
            ..self
        }
    }
}
