//! The coarse system. Its rows are what the unknowns and the loads leave over, and should be zero.

use std::collections::HashMap;

use ndarray::{Array2, Axis, s};
use rayon::prelude::*;
use sgn_dense::zeros;

use crate::graph::condensation::Condensed;
use crate::graph::discretization::blocks::{Blocks, add_unknown_columns};
use crate::graph::discretization::grid::Grid;
use crate::graph::discretization::row::Part;
use crate::graph::setup::body::Body;
use crate::graph::setup::border::{Border, Constraint, Measure};
use crate::graph::setup::layout::{SHEET_BLOCKS, add_vector};
use crate::math::blas::{add_image, add_multiple, dot};
use crate::math::vector::along;
use crate::nystrom::element::Element;
use crate::nystrom::formulation::force_density;

/// A constraint on this grid.
pub(crate) struct Row {
    /// Panels, each with the entries of its unknowns.
    pub entries: Vec<(usize, Vec<f64>)>,
    /// What each load adds.
    pub loads: HashMap<usize, f64>,
}

pub(crate) struct System<'a> {
    pub body: &'a Body,
    pub border: &'a Border,
    pub grid: &'a Grid,
    /// Without it the zones are plain panels.
    pub condensed: Option<&'a Condensed>,
    /// For each extra unknown.
    pub rows: Vec<Row>,
}

/// Some panels and some extra unknowns, in rising order. The panels make up whole zones or none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub panels: Vec<usize>,
    pub extras: Vec<usize>,
}

impl<'a> System<'a> {
    pub fn new(
        body: &'a Body,
        border: &'a Border,
        grid: &'a Grid,
        condensed: Option<&'a Condensed>,
    ) -> Self {
        let row = |constraint| Row::new(body, border, grid, constraint);
        Self {
            body,
            border,
            grid,
            condensed,
            rows: border
                .constraints
                .par_iter()
                .with_min_len(8)
                .map(row)
                .collect(),
        }
    }

    pub fn size(&self) -> usize {
        self.grid.unknowns() + self.rows.len()
    }

    pub fn whole(&self) -> Selection {
        Selection {
            panels: (0..self.grid.elements.len()).collect(),
            extras: (0..self.rows.len()).collect(),
        }
    }

    /// The place in the whole system of each unknown of a selection.
    pub fn indices(&self, selection: &Selection) -> Vec<usize> {
        let extras = selection
            .extras
            .iter()
            .map(|extra| self.grid.unknowns() + extra);
        let on_panels = selection
            .panels
            .iter()
            .flat_map(|&panel| self.grid.on_panel(panel));
        on_panels.chain(extras).collect()
    }

    /// The square block of a selection, and what the first `cases` loads on its panels add to its rows.
    pub fn assemble(&self, selection: &Selection, cases: usize) -> [Array2<f64>; 2] {
        let (body, grid, indices) = (self.body, self.grid, self.indices(selection));
        let (size, extras) = (indices.len(), selection.extras.len());
        let local = |index: usize| indices.binary_search(&index).ok();
        let column_of = |load: usize| match load.checked_sub(self.border.cases) {
            None => (load < cases).then_some(extras + load),
            Some(extra) => selection.extras.binary_search(&extra).ok(),
        };
        let targets = Vec::from_iter(selection.panels.iter().map(|&panel| &grid.elements[panel]));
        let (mut matrix, height) = (zeros(size, size), size - extras);
        let (mut parts, mut rest) = (Vec::new(), matrix.view_mut());
        for &panel in &selection.panels {
            let (own, after) = rest.split_at(Axis(1), grid.on_panel(panel).len());
            parts.push((panel, own));
            rest = after;
        }
        // Fixed chunks, so that the sums do not depend on the number of threads.
        let chunk = parts.len().div_ceil(16).max(8);
        let sums = parts.par_chunks_mut(chunk).map(|parts| {
            let (mut blocks, mut sums) = (Blocks::new(body, grid.rule), HashMap::new());
            for (panel, own) in parts {
                body.options().stop_if_cancelled();
                let source = &grid.elements[*panel];
                let of_values = blocks.columns(&targets, source, Part::Whole);
                add_unknown_columns(body.layout(source), source, &of_values, own.view_mut());
                for (load, data) in &grid.data[*panel] {
                    let Some(column) = column_of(*load) else {
                        continue;
                    };
                    let sum = sums.entry(column).or_insert_with(|| vec![0.0; height]);
                    if !data.values.is_empty() {
                        add_image(sum, 1.0, of_values.view(), &data.values);
                    }
                    if let Some(first) = local(grid.on_panel(*panel).start) {
                        add_multiple(&mut sum[first..][..data.rows.len()], 1.0, &data.rows);
                    }
                }
            }
            sums
        });
        let mut loads = zeros(size, extras + cases);
        for (column, sum) in sums.collect::<Vec<_>>().into_iter().flatten() {
            (loads.column_mut(column).iter_mut().zip(sum)).for_each(|(entry, part)| *entry += part);
        }
        let inner = selection
            .panels
            .iter()
            .filter_map(|&panel| grid.inner_of[panel]);
        for ((zone, _), condensed) in inner
            .filter(|inner| inner.1 == 0)
            .zip(self.condensed.into_iter().cycle())
        {
            let places = grid.in_zone(body, &grid.zones[zone]).into_iter().map(local);
            let Some(places) = places.collect::<Option<Vec<usize>>>() else {
                continue;
            };
            for (&column, added) in places.iter().zip(condensed.matrix(zone).columns()) {
                (places.iter().zip(added)).for_each(|(&row, entry)| matrix[[row, column]] += entry);
            }
            for (column, added) in condensed
                .loads(zone)
                .filter_map(|(load, added)| Some((column_of(load)?, added)))
            {
                (places.iter().zip(added)).for_each(|(&row, entry)| loads[[row, column]] += entry);
            }
        }
        for (row, &extra) in (height..).zip(&selection.extras) {
            for (panel, entries) in &self.rows[extra].entries {
                for (column, entry) in local(grid.on_panel(*panel).start)
                    .into_iter()
                    .flat_map(|first| (first..).zip(entries))
                {
                    matrix[[row, column]] += entry;
                }
            }
            for (column, entry) in self.rows[extra]
                .loads
                .iter()
                .filter_map(|(&load, entry)| Some((column_of(load)?, entry)))
            {
                loads[[row, column]] += entry;
            }
        }
        matrix
            .slice_mut(s![.., height..])
            .assign(&loads.slice(s![.., ..extras]));
        let mut of_cases = zeros(size, cases);
        of_cases.assign(&loads.slice(s![.., extras..]));
        [matrix, of_cases]
    }
}

impl Row {
    fn new(body: &Body, border: &Border, grid: &Grid, constraint: &Constraint) -> Self {
        let panels = (constraint.sheets.iter())
            .flat_map(|&(edge, sheet)| grid.panels_of(edge).map(move |panel| (panel, sheet)));
        let lengths = panels
            .clone()
            .map(|(panel, _)| grid.elements[panel].panel.length(body.region()));
        let (total, count) = (lengths.sum::<f64>(), grid.rule.count());
        let targets = constraint.targets.iter().map(|target| -target);
        let mut row = Self {
            entries: Vec::new(),
            loads: targets.enumerate().collect(),
        };
        let mut blocks = Blocks::new(body, grid.rule);
        for (panel, sheet) in panels {
            let element: &Element = &grid.elements[panel];
            let (layout, first) = (body.layout(element), SHEET_BLOCKS * sheet);
            let (face, sign) = (
                layout.sheets[sheet].face,
                layout.sheets[sheet].facing.sign(),
            );
            let mut weights = vec![0.0; layout.value_blocks() * count];
            for (node, &at) in element.patch.nodes().iter().enumerate() {
                let (block, weight) = match constraint.measure {
                    Measure::Displacement(motion) => {
                        (0, motion.at(at) * (sign * element.speed(node) / total))
                    }
                    Measure::Work(motion, modulus) => {
                        (2, motion.at(at) * (body.modulus(face) / modulus))
                    }
                    Measure::Pressure(..) => break,
                };
                let weight = weight * element.weight(node);
                add_vector(element, &mut weights, first + block, node, weight);
                for &load in border.loads_on[element.panel.edge()]
                    .iter()
                    .filter(|_| constraint.is_whole)
                {
                    let field = border.loads[load].particular(body, face, at);
                    let value = match block {
                        0 => field.displacement,
                        _ => force_density(&field, element.patch.velocities()[node]),
                    };
                    *row.loads.entry(load).or_default() += sign * along(weight, value);
                }
            }
            if let Measure::Pressure(at, radius) = constraint.measure {
                let pressures = blocks.pressures(&body.kernels(face), element, at);
                add_multiple(
                    &mut weights[first * count..][..pressures.len()],
                    radius,
                    &pressures,
                );
            }
            for (load, data) in grid.data[panel]
                .iter()
                .filter(|data| !data.1.values.is_empty())
            {
                *row.loads.entry(*load).or_default() += dot(&weights, &data.values);
            }
            let mut entries = vec![0.0; layout.blocks() * count];
            for (term, node) in layout
                .terms
                .iter()
                .flat_map(|term| (0..count).map(move |node| (term, node)))
            {
                entries[term.unknown * count + node] +=
                    term.at(element, node) * weights[term.value * count + node];
            }
            row.entries.push((panel, entries));
        }
        row
    }
}
