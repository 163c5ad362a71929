//! The many equal levels of a straight zone, as small corrections to one step.
//!
//! A few levels up from the last, what the levels add changes only in the slowest modes of the vertex: by
//! `U C Vᵀ`, in the Krylov spaces of [`doubling`](crate::condensation::doubling). A level then costs a step in the
//! small matrix `C`. Each is made, and none is leapt over, since at a mouth they have no limit.

use ndarray::Array2;
use sgn_dense::{Lu, add_product, multiply};

use crate::condensation::doubling::KrylovSpace;
use crate::graph::condensation::step::{Response, Step};
use crate::math::blas::{add_image, entries, norm};

/// The spaces hold a change if they miss no more of it than this many times their floor.
const HELD: f64 = 20.0;

#[derive(Debug)]
pub(crate) struct SlowModes {
    /// What a residual along each column of `U` gives one level up.
    left: Response,
    /// Each row of `Vᵀ`, as a functional of the unknowns one level up and of their details.
    right: [Array2<f64>; 2],
    /// The step `C ↦ change + up · C (I + compliance · C)⁻¹ · down`.
    change: Array2<f64>,
    up: Array2<f64>,
    down: Array2<f64>,
    compliance: Array2<f64>,
}

/// `C (I + compliance · C)⁻¹` on one level.
#[derive(Debug)]
pub(crate) struct Feedback(Array2<f64>);

impl SlowModes {
    /// Those of a step that was made on top of `below`, without directions weaker than `floor`. `None` if
    /// they are too many to save work.
    pub fn new(step: &Step, below: &Array2<f64>, floor: f64) -> Option<Self> {
        let mut whole = &step.addition - below;
        let left = KrylovSpace::new(whole.view(), floor, |vector| step.carry_residual(vector))?;
        let right = KrylovSpace::new(whole.t(), floor, |vector| step.carry_functional(vector))?;
        let change = multiply(
            left.basis().t(),
            multiply(whole.view(), right.basis()).view(),
        );
        let held = multiply(left.basis(), change.view());
        add_product(whole.view_mut(), -1.0, held.view(), right.basis().t());
        let is_closed = change.nrows().max(change.ncols()) < step.details.nrows();
        (is_closed && norm(entries(&whole)) <= HELD * floor).then(|| Self {
            up: multiply(left.basis().t(), left.images()),
            down: multiply(right.images().t(), right.basis()),
            compliance: multiply(right.details().t(), left.details()),
            change,
            left: Response {
                details: left.details().to_owned(),
                rows: left.images().to_owned(),
            },
            right: [right.images(), right.details()].map(|part| part.t().to_owned()),
        })
    }

    /// That of the level above one with the feedback `below`, or above the step itself.
    pub fn feedback(&self, below: Option<&Feedback>) -> Feedback {
        let mut change = self.change.clone();
        if let Some(Feedback(below)) = below {
            let raised = multiply(self.up.view(), below.view());
            add_product(change.view_mut(), 1.0, raised.view(), self.down.view());
        }
        let mut matrix = multiply(change.view(), self.compliance.view());
        matrix.diag_mut().mapv_inplace(|entry| entry + 1.0);
        Lu::new(matrix).solve_in_place(change.view_mut());
        Feedback(change)
    }

    /// Makes the step's `response` to some loads that of a level with this feedback.
    pub fn correct(&self, Feedback(feedback): &Feedback, response: &mut Response) {
        let seen = multiply(self.right[1].view(), response.details.view());
        let returned = multiply(feedback.view(), seen.view());
        add_product(
            response.details.view_mut(),
            -1.0,
            self.left.details.view(),
            returned.view(),
        );
        add_product(
            response.rows.view_mut(),
            -1.0,
            self.left.rows.view(),
            returned.view(),
        );
    }

    /// Adds to `sum` what the feedback changes in the addition, as `measure` sees its rows.
    pub fn add_rows(
        &self,
        feedback: &Feedback,
        measure: Option<&Array2<f64>>,
        sum: &mut Array2<f64>,
    ) {
        let measured = measure.map(|measure| multiply(measure.view(), self.left.rows.view()));
        let rows = multiply(
            measured.as_ref().unwrap_or(&self.left.rows).view(),
            feedback.0.view(),
        );
        add_product(sum.view_mut(), 1.0, rows.view(), self.right[0].view());
    }

    /// What the feedback adds to the reverse of the details, for these unknowns.
    pub fn details(&self, feedback: &Feedback, unknowns: &[f64]) -> Vec<f64> {
        let image = |vector: Vec<f64>, matrix: &Array2<f64>| {
            let mut image = vec![0.0; matrix.nrows()];
            add_image(&mut image, 1.0, matrix.view(), &vector);
            image
        };
        let matrices = [&self.right[0], &feedback.0, &self.left.details];
        matrices.into_iter().fold(unknowns.to_vec(), image)
    }
}
