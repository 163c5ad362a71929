//! What halving the inner panels of a zone adds to its equations.
//!
//! The halves are written as the inner panel's moments and its *details*, as in
//! [`two_scale`](crate::discretization::two_scale). Rows and columns list the details of every block,
//! and then the zone vector of the level itself.

use legendre_quad::Rule;
use ndarray::{Array2, s};
use sgn_dense::{add_product, multiply, zeros};

use crate::discretization::two_scale::TwoScaleBasis;
use crate::graph::blocks::{Blocks, Part, add_unknown_columns};
use crate::graph::body::Body;
use crate::graph::grid::Zone;
use crate::graph::layout::{Facing, Layout, is_force_value};
use crate::graph::translations::{as_vectors, modes};
use crate::math::blas::{add_multiple, columns, entries, entries_mut};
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

/// Adds `matrix` to the parts of a matrix that is cut between its rows, with each row and each column at
/// its place and in its measure. The rows come in runs of `count`.
pub(crate) fn scatter(
    parts: &mut [Array2<f64>],
    matrix: &Array2<f64>,
    rows: &[(usize, f64)],
    columns: &[(usize, f64)],
    count: usize,
) {
    let cut = parts[0].nrows();
    for (from, &(column, factor)) in entries(matrix).chunks(rows.len()).zip(columns) {
        for (from, &(row, halving)) in from.chunks(count).zip(rows.iter().step_by(count)) {
            let (part, row) = if row < cut {
                (&mut parts[0], row)
            } else {
                (&mut parts[1], row - cut)
            };
            let first = column * part.nrows() + row;
            let factor = factor / halving;
            (entries_mut(part)[first..first + count].iter_mut().zip(from))
                .for_each(|(to, entry)| *to += factor * entry);
        }
    }
}

/// A copy of some rows and of the columns from `first` on.
pub(crate) fn part_of(
    matrix: &Array2<f64>,
    rows: std::ops::Range<usize>,
    first: usize,
) -> Array2<f64> {
    let shape = (rows.len(), matrix.ncols() - first);
    let mut kept = Vec::with_capacity(shape.0 * shape.1);
    for column in entries(matrix).chunks(matrix.nrows().max(1)).skip(first) {
        kept.extend_from_slice(&column[rows.clone()]);
    }
    Array2::from_shape_vec(ndarray::ShapeBuilder::f(shape), kept).expect("the columns are whole")
}

/// The finer equations less the coarser ones. The constant in the logarithm cancels, so it is the same
/// at every level of a zone that is straight and has no spring.
pub(crate) struct Level {
    pub of_unknowns: Array2<f64>,
    /// Of the level's known values, which have no details.
    pub of_values: Array2<f64>,
    /// Gives the [`steps`] of the level's rows. The last rows of both matrices above are the steps
    /// of the coarser equations themselves.
    pub steps: Array2<f64>,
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
        let (details, steps) = (rows.len() / 3, steps(body, zone, &coarse));
        let mut both = [&halving.unknowns, &halving.values]
            .map(|columns| zeros(rows.len() + steps.nrows(), 3 * columns.len() * count));
        let matrices = matrices(body, rule, zone, &fine)
            .into_iter()
            .zip(matrices(body, rule, zone, &coarse));
        for ((sum, (fine, coarse)), columns) in both
            .iter_mut()
            .zip(matrices)
            .zip([&halving.unknowns, &halving.values])
        {
            scatter(
                std::slice::from_mut(sum),
                &basis.transform(&fine),
                &rows,
                &places(columns, count, 3),
                count,
            );
            let mut own = sum.slice_mut(s![details..rows.len(), columns.len() * count..]);
            own -= &coarse;
            add_product(
                sum.slice_mut(s![rows.len().., columns.len() * count..]),
                1.0,
                steps.view(),
                coarse.view(),
            );
        }
        let [of_unknowns, of_values] = both;
        let mut made = Self {
            of_unknowns,
            of_values: part_of(
                &of_values,
                0..of_values.nrows(),
                halving.values.len() * count,
            ),
            steps,
        };
        made.free_translations(body, zone, &coarse);
        made
    }

    /// Makes a translation of any sector leave no details. Quadrature misses that by a share of the
    /// translation, which would swamp the strain on the deeper levels.
    fn free_translations(&mut self, body: &Body, zone: &Zone, pairs: &[Element]) {
        let (count, pairs) = (pairs[0].count(), Vec::from_iter(pairs));
        let entries = zone.entries(body, count, 2, Layout::value_blocks);
        let details = self.of_unknowns.ncols() / 3;
        for mode in modes(body, zone) {
            let [_, _, values] = as_vectors(body, zone, &pairs, &mode);
            let defect = multiply(self.of_values.view(), columns(&values, values.len()));
            // The mode's share is measured by the mean over the outer panels.
            let weight = |(value, &[arm, slot, entry]): (&f64, &[usize; 3])| {
                0.5 * value * slot as f64 * pairs[2 * arm].weight(entry % count)
            };
            let measure = Vec::from_iter(values.iter().zip(&entries).map(weight));
            let mut of_unknowns = Vec::new();
            for (index, arm) in zone.arms.iter().enumerate() {
                let (layout, first) = (&body.layouts[arm.edge], of_unknowns.len());
                let own = &measure[entries.partition_point(|entry| entry[0] < index)..];
                of_unknowns.resize(first + 2 * count * layout.blocks(), 0.0);
                for term in layout
                    .terms
                    .iter()
                    .filter(|term| !is_force_value(term.value))
                {
                    let block = &mut of_unknowns[first + 2 * count * term.unknown..][..2 * count];
                    add_multiple(
                        block,
                        term.factor,
                        &own[2 * count * term.value..][..2 * count],
                    );
                }
            }
            add_product(
                self.of_values.view_mut(),
                -1.0,
                defect.view(),
                columns(&measure, 1),
            );
            add_product(
                self.of_unknowns.slice_mut(s![.., details..]),
                -1.0,
                defect.view(),
                columns(&of_unknowns, 1),
            );
        }
    }
}

/// How the rows of a level step at the vertex, from each sheet of a face to its next.
///
/// They are left with the field of all that is outside the level, which has no such step. But each arm has
/// its own polynomial for that field, and a step between them would put a stress of `1 / r` on every
/// deeper level.
fn steps(body: &Body, zone: &Zone, pairs: &[Element]) -> Array2<f64> {
    let (rule, sheets) = (pairs[0].patch.rule(), zone.sheets(body));
    let (count, own) = (rule.count(), |&(arm, sheet): &(usize, usize)| {
        body.layouts[zone.arms[arm].edge].sheets[sheet]
    });
    let has_displacement = |sheet: &(usize, usize)| own(sheet).facing != Facing::Both;
    let with_next = sheets
        .iter()
        .enumerate()
        .filter(|pair| has_displacement(pair.1))
        .filter_map(|(index, sheet)| {
            let mut later = sheets[index + 1..].iter();
            Some([
                *sheet,
                *later
                    .find(|other| has_displacement(other) && own(other).face == own(sheet).face)?,
            ])
        });
    let (with_next, entries) = (
        Vec::from_iter(with_next),
        zone.entries(body, count, 2, Layout::blocks),
    );
    let mut steps = zeros(2 * with_next.len(), entries.len());
    for (column, &[arm, slot, entry]) in entries.iter().enumerate().filter(|pair| pair.1[1] == 0) {
        let cardinal = Vec::from_iter((0..count).map(|node| f64::from(node == column % count)));
        let value = pairs[2 * arm + slot].axis(entry % count, entry / count % 2)
            * rule.interpolate(&cardinal, -1.0);
        for (row, both) in with_next.iter().enumerate() {
            let [first, second] = both.map(|sheet| f64::from(sheet == (arm, entry / count / 2)));
            steps[[2 * row, column]] = (first - second) * value.re;
            steps[[2 * row + 1, column]] = (first - second) * value.im;
        }
    }
    steps
}

/// The columns of a panel's unknowns, given those of its values.
fn of_unknowns(body: &Body, source: &Element, of_values: &Array2<f64>) -> Array2<f64> {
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
