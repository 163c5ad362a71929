//! The effect of the boundary beyond a zone on the details of the zone's equations.
//!
//! Condensation takes the field of everything outside the zone to be a polynomial on the inner
//! panels, though it has a logarithm where the outer panels end. A ghost panel that carries each
//! density on in a straight line has the same logarithm, and so restores those details. That gains
//! two digits in the stress beside the vertex.

use elasto_kernels::{NearField, Patch};
use legendre_quad::{Rule, legendre_values};
use ndarray::Array2;

use crate::discretization::dofs::ZoneDofs;
use crate::discretization::two_scale::TwoScaleBasis;
use crate::math::blas::{add_multiple, entries_mut};
use crate::nystrom::element::Element;
use crate::nystrom::formulation::{KNOWN, UNKNOWN};
use crate::nystrom::operator::{Operator, Targets};

/// The straight panel beyond `outer`, twice as long.
fn ghost(outer: &Element, side: usize) -> Element {
    let (end, away) = (outer.patch.ends()[side], 2.0 * side as f64 - 1.0);
    let ends = [end, end + outer.patch.at(away).1 * (4.0 * away)];
    let patch = Patch::straight(outer.patch.rule(), ends[1 - side], ends[side]);
    Element {
        spring: outer.spring,
        ..Element::with_patch(outer.panel, patch, outer.restraint)
    }
}

/// For each node of an outer panel, its share of the value and of the slope at the far end.
pub(crate) fn end_shares(rule: &Rule) -> Vec<[f64; 2]> {
    let shares = |(&s, weight): (&f64, &f64)| {
        legendre_values(s).take(rule.count()).enumerate().fold(
            [0.0; 2],
            |[value, slope], (degree, legendre)| {
                let share = (degree as f64 + 0.5) * weight * legendre;
                [
                    value + share,
                    slope + share * 0.5 * (degree * (degree + 1)) as f64,
                ]
            },
        )
    };
    rule.nodes()
        .iter()
        .zip(rule.weights())
        .map(shares)
        .collect()
}

/// Adds the ghosts' terms to `[A_cc, A_dc]` and `[B_cc, B_dc]`, whichever are given. `rows` has the
/// two finer panels of each side and then the two inner panels before bisection.
pub(crate) fn add_ghosts(
    operator: &Operator,
    dofs: ZoneDofs,
    rows: &[Element],
    outer: [&Element; 2],
    mut matrices: [Option<[&mut Array2<f64>; 2]>; 2],
) {
    let rule = outer[0].patch.rule();
    let (count, basis, targets, shares) = (
        rule.count(),
        TwoScaleBasis::of(rule),
        Targets::new(rows),
        end_shares(rule),
    );
    let (height, fine, coarse) = (
        targets.rows(),
        dofs.indices(&[[0, 1], [2, 3]]),
        dofs.indices(&[[4], [5]]),
    );
    // The terms are tiny, so the plain rule is enough for them.
    let mut near = NearField::new(operator.length, 1.0);
    for (side, outer) in outer.into_iter().enumerate() {
        let mut blocks = matrices
            .each_ref()
            .map(|matrix| matrix.as_ref().map(|_| vec![0.0; height * 2 * count]));
        operator.fill(
            &targets,
            &ghost(outer, side),
            &mut near,
            blocks.each_mut().map(Option::as_deref_mut),
        );
        for (part, component) in [UNKNOWN, KNOWN]
            .into_iter()
            .flat_map(|part| [(part, 0), (part, 1)])
        {
            let (Some(matrices), Some(block)) = (&mut matrices[part], &blocks[part]) else {
                continue;
            };
            let stretch = operator.terms(outer)[component][part]
                .quantity
                .halving()
                .recip();
            let terms = [0, 1].map(|power| {
                let (mut image, mut aliased) = (vec![0.0; height], vec![0.0; dofs.size()]);
                for (away, s) in rule.nodes().iter().enumerate() {
                    let column = &block[(2 * dofs.node_at(side, away) + component) * height..];
                    add_multiple(&mut image, stretch * (2.0 * (s + 1.0)).powi(power), column);
                }
                // The coarse system has values at its nodes in place of moments. Correct the difference.
                coarse
                    .iter()
                    .enumerate()
                    .for_each(|(index, &row)| aliased[index + index / count * count] = -image[row]);
                let image: Vec<f64> = fine.iter().map(|&row| image[row]).collect();
                let details = basis.split(
                    &image,
                    &vec![operator.formulation.row_quantity().halving(); dofs.blocks().len()],
                    &mut aliased,
                );
                [aliased, details]
            });
            for (which, matrix) in matrices.iter_mut().enumerate() {
                let columns = entries_mut(matrix).chunks_mut(terms[0][which].len());
                for (column, shares) in columns
                    .skip(dofs.on_panel(side, component, 1).start)
                    .zip(&shares)
                {
                    (0..2).for_each(|power| {
                        add_multiple(column, shares[power], &terms[power][which])
                    });
                }
            }
        }
    }
}
