//! The system in the form that fast methods need: point sums, plus what differs from them.
//!
//! ```text
//! ⎡ plain + corrections + zones + pressures   border columns ⎤
//! ⎣ border rows                               border corner  ⎦
//! ```

use std::ops::Range;

use ndarray::Array2;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_dense::Split;
use sgn_fmm::Plan;

use crate::Options;
use crate::linear::fast::zones::Zones;
use crate::math::blas::{add_multiple, dot, entries_mut};
use crate::nystrom::fmm_kernel::{Kernel, Source};
use crate::system::hole_pressure::{HolePressure, HolePressures};

/// A row or column of the matrix, times a weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub index: usize,
    pub weight: f64,
}

/// The true block between two panels less the plain one, in the rows where they differ.
pub(super) struct Correction {
    /// The panel of its columns.
    pub source: usize,
    /// Counted from the first row of the target panel.
    pub rows: Range<usize>,
    /// Equal pairs of panels share most of their memory.
    pub entries: Split,
}

impl Correction {
    /// Adds its product with the `values` of its source to the `sums` of its target.
    pub fn add_image(&self, values: &[f64], sums: &mut [f64]) {
        self.entries.add_image(&mut sums[self.rows.clone()], values);
    }
}

/// The rows of one panel.
pub(super) struct PanelRows {
    /// The loop that the panel lies on.
    pub boundary: usize,
    pub corrections: Vec<Correction>,
}

/// Node `n` has the rows and unknowns `2n` and `2n + 1`.
pub(super) struct Matrix<'a> {
    pub options: &'a Options,
    pub kernel: Kernel,
    pub rows: Vec<Source>,
    pub columns: Vec<Source>,
    /// The unknowns of one panel.
    pub stride: usize,
    pub panels: Vec<PanelRows>,
    pub zones: Zones<'a>,
    pub pressures: &'a HolePressures,
    pub constraint_columns: Vec<&'a [f64]>,
    pub constraint_rows: Vec<&'a [f64]>,
    /// Entries `(row, column, value)`, counted from the first border.
    pub constraint_corner: &'a [(usize, usize, f64)],
}

impl Matrix<'_> {
    /// The rows of a panel, which are also its unknowns.
    pub fn lines(&self, panel: usize) -> Range<usize> {
        panel * self.stride..(panel + 1) * self.stride
    }

    pub fn position(&self, index: usize) -> Complex64 {
        self.rows[index].0.rounded()
    }

    /// The product with `x`, whose last entries belong to the border, as accurately as `plan` sums.
    pub fn apply(&self, plan: &Plan, x: &[f64]) -> Vec<f64> {
        self.options.stop_if_cancelled();
        let (x, multipliers) = x.split_at(self.columns.len());
        let mut product = self.kernel.sums(plan, &self.rows, &self.columns, x);
        let parts = product
            .par_chunks_mut(self.stride)
            .enumerate()
            .with_min_len(16);
        parts.for_each(|(panel, part)| {
            for correction in &self.panels[panel].corrections {
                correction.add_image(&x[self.lines(correction.source)], part);
            }
            for (column, &value) in self.constraint_columns.iter().zip(multipliers) {
                add_multiple(part, value, &column[self.lines(panel)]);
            }
        });
        self.zones.add_image(x, &mut product);
        self.pressures.add_image(&mut product, 1.0, x);
        product.par_extend(self.constraint_rows.par_iter().map(|row| dot(row, x)));
        for &(row, column, value) in self.constraint_corner {
            product[x.len() + row] += value * multipliers[column];
        }
        product
    }

    /// Each run of `rows` that has the term of one hole's pressure: the hole, where the run starts, and
    /// its weighted normals.
    pub fn on_holes(&self, rows: &[Line]) -> Vec<(&HolePressure, usize, Vec<f64>)> {
        let (mut found, mut first) = (Vec::new(), 0);
        while first < rows.len() && !self.pressures.holes.is_empty() {
            let Some(number) = self.pressures.hole_of(rows[first].index) else {
                first += 1;
                continue;
            };
            let hole = &self.pressures.holes[number];
            let run = rows[first..]
                .iter()
                .take_while(|row| hole.rows.contains(&row.index));
            let normals = run.map(|row| row.weight * hole.normals[row.index - hole.rows.start]);
            let normals: Vec<f64> = normals.collect();
            let start = first;
            first += normals.len();
            found.push((hole, start, normals));
        }
        found
    }

    /// The true entries of the given rows and columns.
    pub fn block(&self, rows: &[Line], columns: &[Line]) -> Array2<f64> {
        let sources = select(&self.columns, columns);
        let mut block = self.kernel.matrix(&select(&self.rows, rows), &sources);
        let entries = entries_mut(&mut block);
        for (hole, first, normals) in self.on_holes(rows) {
            for (column, source) in entries.chunks_mut(rows.len()).zip(&sources) {
                add_multiple(&mut column[first..], hole.mean_stress(source), &normals);
            }
        }
        let mut column_runs = Vec::from_iter(runs(columns, self.stride));
        column_runs.sort_unstable_by_key(|run| run.0);
        for (panel, run) in runs(rows, self.stride) {
            for correction in &self.panels[panel].corrections {
                let first = column_runs.partition_point(|run| run.0 < correction.source);
                let matching = column_runs[first..]
                    .iter()
                    .take_while(|run| run.0 == correction.source);
                let (top, height) = (
                    panel * self.stride + correction.rows.start,
                    correction.rows.len(),
                );
                for j in matching.flat_map(|run| run.1.clone()) {
                    let start = columns[j].index % self.stride * height;
                    for (entry, row) in entries[j * rows.len() + run.start..]
                        .iter_mut()
                        .zip(&rows[run.clone()])
                    {
                        let within = row.index.wrapping_sub(top);
                        if within < height {
                            *entry += row.weight
                                * columns[j].weight
                                * correction.entries.entry(start + within);
                        }
                    }
                }
            }
        }
        self.zones.add_block(rows, columns, entries);
        block
    }
}

/// Each run of consecutive lines on one panel of `stride` lines, with that panel.
pub(super) fn runs(lines: &[Line], stride: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let (start, panel) = (end, lines.get(end)?.index / stride);
        let own = panel * stride..(panel + 1) * stride;
        end += lines[start..]
            .iter()
            .take_while(|line| own.contains(&line.index))
            .count();
        Some((panel, start..end))
    })
}

/// The rows or columns at `lines`, with their weights.
pub(super) fn select(sources: &[Source], lines: &[Line]) -> Vec<Source> {
    let weighted = |line: &Line| (sources[line.index].0, sources[line.index].1 * line.weight);
    lines.iter().map(weighted).collect()
}

/// The entries of border rows or columns at `lines`, one border a row.
pub(super) fn constraint_entries(constraints: &[&[f64]], lines: &[Line]) -> Array2<f64> {
    Array2::from_shape_fn((constraints.len(), lines.len()), |(constraint, j)| {
        constraints[constraint][lines[j].index] * lines[j].weight
    })
}
