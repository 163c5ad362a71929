//! The [ghost panel](crate::condensation::ghost_panel) beyond each arm of a level.
//!
//! Without it, what the inner panels miss of the field from outside excites the equations' own modes about
//! seven levels further down, and those outgrow the stress.

use legendre_quad::Rule;
use ndarray::{Array2, s};
use sgn_dense::{add_product, multiply, zeros};
use sgn_mesh::Panel;

use crate::condensation::ghost_panel::end_shares;
use crate::discretization::two_scale::TwoScaleBasis;
use crate::graph::condensation::halving::{Halving, places, scatter};
use crate::graph::discretization::grid::ZoneArm;
use crate::math::blas::{entries, from_columns};

/// The outer panel of a zone twice the size, which carries on from this level's.
pub(crate) fn ghost(arm: &ZoneArm, level: usize) -> Panel {
    let width = 2.0 * arm.width;
    ZoneArm { width, ..*arm }.pair(level)[1]
}

/// Adds the ghosts' terms to the rows of the details, to those of the level and to its steps, in the columns
/// of the outer panels. `of_ghosts` has the rows of the inner panels and those of their halves, against the
/// ghosts' values.
pub(crate) fn add_ghosts(
    rule: &'static Rule,
    halving: &Halving,
    steps: &Array2<f64>,
    of_ghosts: &[Array2<f64>; 2],
    sums: &mut [Array2<f64>; 3],
) {
    let (count, blocks) = (rule.count(), halving.values.len());
    // A unit value at the end of the outer panel, and a unit slope in its coordinate.
    let lines = Array2::from_shape_fn((count, 2), |(node, power)| {
        (2.0 * (rule.nodes()[node] + 1.0)).powi(power as i32)
    });
    let [inner, fine] = of_ghosts.each_ref().map(|matrix| {
        let of_block = |block: usize| {
            let own = matrix.slice(s![.., block * count..(block + 1) * count]);
            multiply(own, lines.view()) / halving.values[block]
        };
        let parts = (0..blocks).flat_map(|block| entries(&of_block(block)).to_vec());
        from_columns(parts.collect(), matrix.nrows())
    });
    let mut nodal = zeros(2 * inner.nrows(), 2 * blocks);
    for ((row, column), &entry) in inner.indexed_iter() {
        nodal[[row + row / count * count, column]] = entry;
    }
    // The two nearly cancel, and must do so before the large shares of a slope magnify their rounding.
    let mut terms = [zeros(inner.nrows(), 2 * blocks), -&nodal];
    scatter(
        &mut terms,
        &TwoScaleBasis::of(rule).pair.transform_leading(&fine, 0),
        &places(&halving.rows, count),
        &Vec::from_iter((0..2 * blocks).map(|column| (column, 1.0))),
        count,
    );
    let of_steps = multiply(steps.view(), nodal.view());
    let shares = from_columns(end_shares(rule).concat(), 2);
    for (sum, terms) in sums.iter_mut().zip(terms.iter().chain([&of_steps])) {
        for block in 0..blocks {
            let outer = (blocks + 2 * block + 1) * count;
            add_product(
                sum.slice_mut(s![.., outer..outer + count]),
                1.0,
                terms.slice(s![.., 2 * block..2 * block + 2]),
                shares.view(),
            );
        }
    }
}
