//! The coarse linear system, described without being stored.

use std::sync::Arc;

use ndarray::Array2;

use crate::borders::Borders;
use crate::element::Element;
use crate::ladder::Ladder;
use crate::layout::Layout;
use crate::operator::Operator;
use crate::scales::zone_indices;

/// The matrix is that of [`Operator::fill`] between all the elements, plus the corrections, with
/// the borders as its last rows and columns.
pub(crate) struct System<'a> {
    pub operator: Operator,
    pub layout: &'a Layout,
    pub ladders: &'a [Arc<Ladder>],
    pub borders: &'a Borders,
    /// The data `f` of each load case.
    pub known: &'a [&'a [f64]],
}

impl System<'_> {
    pub fn elements(&self) -> &[Element] {
        &self.layout.elements
    }

    pub fn size(&self) -> usize {
        self.layout.unknowns() + self.borders.list.len()
    }

    /// Each zone's `Δ`, with the index in the system of each of its rows and columns.
    pub fn corrections(&self) -> impl Iterator<Item = (Vec<usize>, &Array2<f64>)> {
        let zones = self.layout.sites.iter().zip(self.ladders);
        zones.map(|(site, ladder)| {
            (
                zone_indices(site.panels, site.rule.count()),
                &ladder.correction,
            )
        })
    }

    /// Whether any load case has data on a panel.
    pub fn has_data(&self, panel: usize) -> bool {
        self.known.iter().any(|known| {
            self.layout
                .on_panel(known, panel)
                .iter()
                .any(|&value| value != 0.0)
        })
    }
}
