//! The coarse linear system, described without being stored.
//!
//! In: a condensed mesh. Out: a [`System`], with the constraints that make it regular.
//! May use: the folders up to `condensation`.

pub(crate) mod constraints;
pub(crate) mod hole_pressure;
pub(crate) mod local_frames;
pub(crate) mod particular_field;
pub(crate) mod residual;
pub(crate) mod rigid_unknowns;

use std::sync::Arc;

use ndarray::Array2;

use crate::condensation::condensed_corner::CondensedCorner;
use crate::condensation::condensed_load::CondensedLoad;
use crate::discretization::Discretization;
use crate::math::blas::add_multiple;
use crate::nystrom::element::Element;
use crate::nystrom::operator::Operator;
use crate::system::constraints::Constraints;

/// The matrix is that of [`Operator::fill`] between all the elements, plus the corrections and the
/// terms of the holes' pressures, with the constraints as its last rows and columns.
pub(crate) struct System<'a> {
    pub operator: Operator,
    pub discretization: &'a Discretization,
    pub condensed_corners: &'a [Arc<CondensedCorner>],
    pub constraints: &'a Constraints,
    /// The data `f` of each load case.
    pub known: &'a [&'a [f64]],
}

impl System<'_> {
    pub fn elements(&self) -> &[Element] {
        &self.discretization.elements
    }

    pub fn size(&self) -> usize {
        self.discretization.unknowns() + self.constraints.list.len()
    }

    /// Each zone's `Δ`, with the index in the system of each of its rows and columns.
    pub fn corrections(&self) -> impl Iterator<Item = (Vec<usize>, &Array2<f64>)> {
        let zones = self.discretization.zones.iter().zip(self.condensed_corners);
        zones.map(|(zone, condensed)| (zone.indices(), &condensed.correction))
    }

    /// The right-hand side of a load case, from the rows of its particular field and its `B f`.
    pub fn right_hand_side(
        &self,
        case: usize,
        mut rows: Vec<f64>,
        image: &[f64],
        loads: &[CondensedLoad],
    ) -> Vec<f64> {
        add_multiple(&mut rows, -1.0, image);
        self.constraints.pressures.add_right(&mut rows, 1.0, case);
        for (zone, load) in self.discretization.zones.iter().zip(loads) {
            for (index, value) in zone.indices().into_iter().zip(&load.correction) {
                rows[index] -= value;
            }
        }
        rows.extend(
            self.constraints
                .list
                .iter()
                .map(|constraint| constraint.right[case]),
        );
        rows
    }

    /// Whether any load case has data on a panel.
    pub fn has_data(&self, panel: usize) -> bool {
        self.known.iter().any(|known| {
            self.discretization
                .on_panel(known, panel)
                .iter()
                .any(|&value| value != 0.0)
        })
    }
}
