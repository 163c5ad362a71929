//! What halving the inner panels of a zone adds to its equations.
//!
//! The halves are written as the inner panel's moments and its *details*, as in
//! [`two_scale`](crate::discretization::two_scale). Rows and columns list the details of every block,
//! and then the zone vector of the level itself.

use legendre_quad::Rule;
use ndarray::{Array2, ShapeBuilder, s};
use num_complex::Complex64;
use sgn_dense::{add_product, multiply, zeros};

use crate::discretization::two_scale::TwoScaleBasis;
use crate::graph::blocks::{Blocks, Part, add_unknown_columns};
use crate::graph::body::Body;
use crate::graph::grid::Zone;
use crate::graph::layout::{Layout, SHEET_BLOCKS, add_vector, is_force_value};
use crate::math::blas::{entries, entries_mut};
use crate::nystrom::element::Element;

/// How the blocks of a zone scale from one level to the next.
#[derive(Debug)]
pub(crate) struct Halving {
    pub rows: Vec<f64>,
    pub unknowns: Vec<f64>,
    pub values: Vec<f64>,
}

impl Halving {
    pub fn new(body: &Body, zone: &Zone) -> Self {
        Self {
            rows: zone.halving(body, Layout::blocks, |layout, _| layout.is_within_face()),
            unknowns: zone.halving(body, Layout::blocks, Layout::is_force),
            values: zone.halving(body, Layout::value_blocks, |_, block| is_force_value(block)),
        }
    }
}

/// For each entry that a change of basis gives on `slots` panels: its place among the details and the
/// level's vector, and the halving that it carries.
pub(crate) fn places(halving: &[f64], count: usize, slots: usize) -> Vec<(usize, f64)> {
    let details = halving.len() * count;
    let place = |index: usize| {
        let (block, slot, node) = (
            index / (slots * count),
            index / count % slots,
            index % count,
        );
        match slot {
            0 => (details + 2 * block * count + node, halving[block]),
            _ if slot + 1 == slots => (block * count + node, halving[block]),
            _ => (details + (2 * block + 1) * count + node, 1.0),
        }
    };
    (0..slots * details).map(place).collect()
}

/// Adds `matrix` to `sum`, with each row and each column at its place and in its measure.
pub(crate) fn scatter(
    sum: &mut Array2<f64>,
    matrix: &Array2<f64>,
    rows: &[(usize, f64)],
    columns: &[(usize, f64)],
) {
    let height = sum.nrows();
    for (from, &(column, factor)) in entries(matrix).chunks(rows.len()).zip(columns) {
        let to = &mut entries_mut(sum)[column * height..][..height];
        for (entry, &(row, halving)) in from.iter().zip(rows) {
            // Halvings are 1 or ½, and this is the reciprocal of either.
            to[row] += entry * factor * (3.0 - 2.0 * halving);
        }
    }
}

/// The finer equations less the coarser ones. The constant in the logarithm cancels, so it is the same
/// at every level of a zone that is straight and has no spring.
pub(crate) struct Level {
    pub of_unknowns: Array2<f64>,
    /// Of the level's known values, which have no details.
    pub of_values: Array2<f64>,
}

impl Level {
    pub fn new(
        body: &Body,
        rule: &'static Rule,
        zone: &Zone,
        halving: &Halving,
        level: usize,
    ) -> Self {
        let (count, basis) = (rule.count(), &TwoScaleBasis::of(rule).triple);
        let coarse = zone.arms.iter().flat_map(|arm| arm.pair(level));
        let fine = zone
            .arms
            .iter()
            .flat_map(|arm| arm.pair(level + 1).into_iter().chain([arm.pair(level)[1]]));
        let coarse = Vec::from_iter(coarse.map(|panel| body.element(rule, panel)));
        let fine = Vec::from_iter(fine.map(|panel| body.element(rule, panel)));
        let rows = places(&halving.rows, count, 3);
        let details = rows.len() / 3;
        let mut both = [&halving.unknowns, &halving.values]
            .map(|columns| zeros(rows.len(), 3 * columns.len() * count));
        let matrices = matrices(body, rule, zone, &fine)
            .into_iter()
            .zip(matrices(body, rule, zone, &coarse));
        for ((sum, (fine, coarse)), columns) in both
            .iter_mut()
            .zip(matrices)
            .zip([&halving.unknowns, &halving.values])
        {
            scatter(
                sum,
                &basis.transform(&fine),
                &rows,
                &places(columns, count, 3),
            );
            let mut own = sum.slice_mut(s![details.., columns.len() * count..]);
            own -= &coarse;
        }
        let [of_unknowns, of_values] = both;
        let of_values = of_values.slice(s![.., halving.values.len() * count..]);
        let mut made = Self {
            of_unknowns,
            of_values: Array2::from_shape_fn(of_values.dim().f(), |index| of_values[index]),
        };
        made.free_translations(body, zone, &coarse);
        made
    }

    /// Makes a translation of any sector leave no details. Quadrature misses that by a share of the
    /// translation, which would swamp the strain on the deeper levels.
    fn free_translations(&mut self, body: &Body, zone: &Zone, pairs: &[Element]) {
        let (count, sheets, basis) = (pairs[0].count(), zone.sheets(body), zone.translations(body));
        let modes = 2 * basis.len();
        if modes == 0 {
            return;
        }
        // For each panel, the modes' values, and the means over the outer panels that measure them.
        let blank = |element: &Element| zeros(body.layout(element).value_blocks() * count, modes);
        let mut values: Vec<Array2<f64>> = pairs.iter().map(blank).collect();
        for (index, element) in pairs.iter().enumerate() {
            let height = values[index].nrows();
            for (mode, column) in entries_mut(&mut values[index])
                .chunks_mut(height)
                .enumerate()
            {
                let own = sheets
                    .iter()
                    .zip(&basis[mode / 2])
                    .filter(|pair| pair.0.0 == index / 2);
                for (&(_, sheet), share) in own {
                    let vector = [Complex64::ONE, Complex64::I][mode % 2] * share;
                    (0..count).for_each(|node| {
                        add_vector(element, column, SHEET_BLOCKS * sheet, node, vector)
                    });
                }
            }
        }
        let means = |index: usize| {
            let weight =
                |entry: usize| 0.5 * pairs[index].weight(entry % count) * (index % 2) as f64;
            Array2::from_shape_fn((modes, values[index].nrows()).f(), |(mode, entry)| {
                values[index][[entry, mode]] * weight(entry)
            })
        };
        let means: Vec<Array2<f64>> = (0..pairs.len()).map(means).collect();
        let of_unknowns = pairs
            .iter()
            .zip(&means)
            .map(|(element, means)| of_unknowns(body, element, means));
        let of_unknowns: Vec<Array2<f64>> = of_unknowns.collect();
        let value_entries = zone.entries(body, count, 2, Layout::value_blocks);
        let gathered = |parts: &[Array2<f64>], entries: &[[usize; 3]]| {
            Array2::from_shape_fn((modes, entries.len()).f(), |(mode, column)| {
                let [arm, slot, entry] = entries[column];
                parts[2 * arm + slot][[mode, entry]]
            })
        };
        let transposed = Vec::from_iter(values.iter().map(|values| values.t().to_owned()));
        let defects = multiply(
            self.of_values.view(),
            gathered(&transposed, &value_entries).t(),
        );
        add_product(
            self.of_values.view_mut(),
            -1.0,
            defects.view(),
            gathered(&means, &value_entries).view(),
        );
        let measures = gathered(&of_unknowns, &zone.entries(body, count, 2, Layout::blocks));
        let details = self.of_unknowns.ncols() / 3;
        add_product(
            self.of_unknowns.slice_mut(s![.., details..]),
            -1.0,
            defects.view(),
            measures.view(),
        );
    }
}

/// The columns of a panel's unknowns, given those of its values.
pub(crate) fn of_unknowns(body: &Body, source: &Element, of_values: &Array2<f64>) -> Array2<f64> {
    let layout = body.layout(source);
    let mut columns = zeros(of_values.nrows(), layout.blocks() * source.count());
    add_unknown_columns(layout, source, of_values, columns.view_mut());
    columns
}

/// The equations among some panels of each arm, against the unknowns and the values, as zone vectors.
fn matrices(body: &Body, rule: &Rule, zone: &Zone, elements: &[Element]) -> [Array2<f64>; 2] {
    let (count, slots) = (rule.count(), elements.len() / zone.arms.len());
    let (mut blocks, targets) = (Blocks::new(body, rule), Vec::from_iter(elements));
    let columns = elements.iter().map(|source| {
        let of_values = blocks.columns(&targets, source, Part::Whole);
        [of_unknowns(body, source, &of_values), of_values]
    });
    let columns: Vec<[Array2<f64>; 2]> = columns.collect();
    let first_row = |panel: usize| {
        elements[..panel]
            .iter()
            .map(|element| body.layout(element).blocks() * count)
            .sum::<usize>()
    };
    let rows = zone.entries(body, count, slots, Layout::blocks).into_iter();
    let rows = Vec::from_iter(rows.map(|[arm, slot, entry]| first_row(slots * arm + slot) + entry));
    [
        (0, Layout::blocks as fn(&Layout) -> usize),
        (1, Layout::value_blocks),
    ]
    .map(|(part, blocks)| {
        let sources = zone.entries(body, count, slots, blocks);
        let mut matrix = zeros(rows.len(), sources.len());
        for (to, [arm, slot, entry]) in entries_mut(&mut matrix).chunks_mut(rows.len()).zip(sources)
        {
            let from =
                &entries(&columns[slots * arm + slot][part])[entry * rows.len()..][..rows.len()];
            to.iter_mut()
                .zip(&rows)
                .for_each(|(to, &row)| *to = from[row]);
        }
        matrix
    })
}
