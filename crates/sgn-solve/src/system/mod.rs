//! The coarse linear system, described without being stored.
//!
//! In: a condensed mesh. Out: a [`System`], with the constraints that make it regular.
//! May use: the folders up to `condensation`.

pub(crate) mod constraints;
pub(crate) mod particular_field;

use std::sync::Arc;

use ndarray::Array2;

use crate::condensation::condensed_corner::CondensedCorner;
use crate::discretization::Discretization;
use crate::discretization::dofs::zone_indices;
use crate::nystrom::element::Element;
use crate::nystrom::operator::Operator;
use crate::system::constraints::Constraints;

/// The matrix is that of [`Operator::fill`] between all the elements, plus the corrections, with
/// the constraints as its last rows and columns.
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
        zones.map(|(zone, condensed)| {
            (
                zone_indices(zone.panels, zone.rule.count()),
                &condensed.correction,
            )
        })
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
