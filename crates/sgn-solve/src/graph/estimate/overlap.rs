//! Where the faces of cracks pass through each other.

use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{EdgeKind, Station};

use crate::api::error::place;
use crate::graph::estimate::refinement::Pair;
use crate::graph::setup::loads::Place;
use crate::math::vector::{along, length, point};
use crate::{Warning, WarningKind};

/// Faces that only slide can seem to overlap by this share of that, through a rounded direction.
const OF_SLIDING: f64 = 1e-4;

/// The levels that are looked at. An interface crack always overlaps nearer its tip, to no effect.
const LEVELS: usize = 6;

impl Pair {
    /// A warning that gives the deepest overlap, if there is any.
    pub fn overlap(&self) -> Option<Warning> {
        let (state, body, grid) = (&self.fine, self.fine.body(), self.fine.grid());
        let noise = body.options().tolerance.max(self.estimate.displacement)
            * self.estimate.scales.displacement;
        let is_held = |face: usize| {
            let mut assemblies = state.border().assemblies.iter();
            assemblies.len() == 1
                || assemblies.any(|each| each.free_motions.is_empty() && each.faces.contains(&face))
        };
        let deepest = |edge: usize| {
            let leaves = grid
                .panels_of(edge)
                .flat_map(|panel| state.leaves(panel, LEVELS));
            let panels = leaves
                .map(|sheets| sheets[0].panel)
                .filter(|panel| panel.ends().iter().all(|end| end.distance() > 0.0));
            let of = |station: Station| {
                let (place, opening) = (
                    Place::on_edge(body, edge, station),
                    state.opening(edge, station),
                );
                (
                    -along(Complex64::I * place.velocity, opening),
                    length(opening),
                    place.at,
                )
            };
            let samples = Vec::from_iter(
                panels.flat_map(|panel| [-0.7, 0.0, 0.7].map(|s| of(panel.station(s)))),
            );
            let widest = samples.iter().map(|sample| sample.1).fold(0.0, f64::max);
            let (depth, _, at) = samples.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
            // A tiny crack's own opening is far below the tolerance of the displacement.
            let scaled = noise
                * (100.0 * body.region().edge(edge).curve().length() / body.region().size())
                    .min(1.0);
            (depth > (OF_SLIDING * widest).max(scaled)).then_some((depth, point(at.rounded())))
        };
        let cracks = (0..body.layouts.len())
            .into_par_iter()
            .with_min_len(64)
            .filter(|&edge| {
                let layout = &body.layouts[edge];
                layout.kind == EdgeKind::Crack
                    && (layout.is_within_face()
                        || layout.sheets.iter().all(|sheet| is_held(sheet.face)))
            });
        let found: Vec<_> = cracks.filter_map(deepest).collect();
        let (depth, at) = found.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let others = match found.len() {
            1 => String::new(),
            count => format!(" (the deepest of {count} such stretches)"),
        };
        let message = format!(
            "the faces of a crack overlap, by {depth:.2e} at {}{others}: contact is not modelled, so the real crack is closed there and its factors differ",
            place(at.map(|part| sgn_number::significant(part, 5).parse().unwrap_or(part)))
        );
        Some(Warning::new(WarningKind::Overlap, message))
    }
}
