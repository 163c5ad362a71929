//! The Schur step that eliminates the details of one level, given what the deeper ones add.

use ndarray::{Array2, ArrayView2, s};
use sgn_dense::{Lu, add_product, zeros};

use crate::condensation::schur_step::Carried;
use crate::discretization::two_scale::TwoScaleBasis;
use crate::graph::condensation::halving::{Halving, places, scatter};
use crate::graph::condensation::level::Level;
use crate::math::blas::{add_image, columns, entries, entries_mut};

pub(crate) struct Step<'a> {
    basis: &'static TwoScaleBasis,
    halving: &'a Halving,
    /// Of the details' own equations.
    factors: Lu,
    /// The level's rows against the details.
    raising: Array2<f64>,
    /// The reverse of the details, against the level's unknowns.
    pub details: Array2<f64>,
    /// What this level and those below add to the level's equations.
    pub addition: Array2<f64>,
}

/// The reverse of the details and the rows of the level, for each of some columns.
#[derive(Debug)]
pub(crate) struct Response {
    pub details: Array2<f64>,
    pub rows: Array2<f64>,
}

impl<'a> Step<'a> {
    pub fn new(
        basis: &'static TwoScaleBasis,
        halving: &'a Halving,
        level: &Level,
        below: Option<&Array2<f64>>,
    ) -> Self {
        let (count, mut parts) = (basis.count, level.of_unknowns.clone());
        if let Some(below) = below {
            let [rows, unknowns] =
                [&halving.rows, &halving.unknowns].map(|blocks| places(blocks, count));
            scatter(
                &mut parts,
                &basis.pair.transform(below),
                &rows,
                &unknowns,
                count,
            );
        }
        let size = parts[0].nrows();
        let [(own, mut details), (raising, mut addition)] = parts.map(|part| {
            let rest = part.slice(s![.., size..]).to_owned();
            (part.slice(s![.., ..size]).to_owned(), rest)
        });
        let factors = Lu::new(own);
        factors.solve_in_place(details.view_mut());
        add_product(addition.view_mut(), -1.0, raising.view(), details.view());
        Self {
            basis,
            halving,
            factors,
            raising,
            details,
            addition,
        }
    }

    /// The response to residuals in the rows of the next level, on top of `own` ones in those of this.
    pub fn respond(&self, below: ArrayView2<f64>, mut own: Response) -> Response {
        let halving = self.halving.rows.repeat(below.ncols());
        let below = below
            .to_slice_memory_order()
            .expect("matrices are contiguous");
        let details = self
            .basis
            .split(below, &halving, entries_mut(&mut own.rows));
        own.details += &columns(&details, self.details.nrows());
        self.factors.solve_in_place(own.details.view_mut());
        add_product(
            own.rows.view_mut(),
            -1.0,
            self.raising.view(),
            own.details.view(),
        );
        own
    }

    /// Carries a residual up a level.
    pub fn carry_residual(&self, residual: &[f64]) -> Carried {
        let none = Response {
            details: zeros(residual.len() / 2, 1),
            rows: zeros(residual.len(), 1),
        };
        let response = self.respond(columns(residual, residual.len()), none);
        Carried {
            image: entries(&response.rows).to_vec(),
            details: entries(&response.details).to_vec(),
        }
    }

    /// Writes a functional of the next level's unknowns in those of this one.
    pub fn carry_functional(&self, functional: &[f64]) -> Carried {
        let mut image = vec![0.0; functional.len()];
        let details = (self.basis).split_functional(functional, &self.halving.unknowns, &mut image);
        add_image(&mut image, -1.0, self.details.t(), &details);
        Carried { image, details }
    }
}
