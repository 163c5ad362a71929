//! The translations of the sectors at a vertex, which solve its equations exactly.
//!
//! A deep level strains far less than it moves. So each level holds its displacement less such a
//! translation, and keeps its digits at any depth.

use std::borrow::Cow;

use ndarray::{Array2, ShapeBuilder};
use num_complex::Complex64;
use sgn_dense::{add_product, multiply, singular_vectors};
use sgn_mesh::End;

use crate::graph::discretization::grid::{Grid, Zone, ZoneArm};
use crate::graph::setup::body::Body;
use crate::graph::setup::layout::{Layout, SHEET_BLOCKS, add_vector, is_force_value};
use crate::math::blas::{add_multiple, columns, dot, norm, normalise, project_out};
use crate::nystrom::element::Element;

/// A translation that changes the known values by less than this is one of the unknowns alone.
const UNSEEN: f64 = 1e-12;

/// Supports that resist a translation less than this are taken as parallel, and do not fix it.
const PARALLEL: f64 = 1e-5;

/// A displacement below this share of the translation that was taken from it is rounding.
const LEFT_OVER: f64 = 1e-14;

/// A value of `w` for each of a zone's [sheets](Zone::sheets).
pub(crate) type Translation = Vec<Complex64>;

/// An orthonormal basis of the values of `w` that translating each sector by itself can give, for one
/// direction. No other values at the vertex have a finite energy.
pub(crate) fn basis(body: &Body, zone: &Zone) -> Vec<Vec<f64>> {
    let (sheets, mut basis) = (zone.sheets(body), Vec::<Vec<f64>>::new());
    for (first, sector) in body.graph().vertices[zone.vertex].arms.iter().enumerate() {
        let mut mode = vec![0.0; sheets.len()];
        for (arm, is_first) in [(first, true), ((first + 1) % zone.arms.len(), false)] {
            let is_left = is_first == (zone.arms[arm].end == End::Start);
            let last = body.layouts[zone.arms[arm].edge].sheets.len() - 1;
            let sheet = (arm, if is_left { 0 } else { last });
            if let Some(index) = sheets.iter().position(|&other| other == sheet) {
                mode[index] += if is_left { 1.0 } else { -1.0 };
            }
        }
        for known in &basis {
            project_out(&mut mode, known);
        }
        if sector.face.is_some() && norm(&mode) > 0.1 {
            normalise(&mut mode);
            basis.push(mode);
        }
    }
    basis
}

/// The same for both directions.
pub(crate) fn modes(body: &Body, zone: &Zone) -> Vec<Translation> {
    let along = |mode: &Vec<f64>, axis: Complex64| mode.iter().map(|share| axis * share).collect();
    let both = |mode| [Complex64::ONE, Complex64::I].map(|axis| along(&mode, axis));
    basis(body, zone).into_iter().flat_map(both).collect()
}

/// A translation as zone vectors: unknowns, known values, and the values that they make together.
/// `pairs` has the inner and the outer panel of each arm on one level.
pub(crate) fn as_vectors(
    body: &Body,
    zone: &Zone,
    pairs: &[&Element],
    translation: &[Complex64],
) -> [Vec<f64>; 3] {
    let (count, sheets) = (pairs[0].count(), zone.sheets(body));
    let on_panel = |(index, element): (usize, &&Element)| {
        let layout = body.layout(element);
        let mut values = vec![0.0; layout.value_blocks() * count];
        for (&(_, sheet), &w) in sheets
            .iter()
            .zip(translation)
            .filter(|pair| pair.0.0 == index / 2)
        {
            (0..count)
                .for_each(|node| add_vector(element, &mut values, SHEET_BLOCKS * sheet, node, w));
        }
        let mut reversed = vec![0.0; layout.blocks() * count];
        for term in layout
            .terms
            .iter()
            .rev()
            .filter(|term| !is_force_value(term.value))
        {
            (0..count).for_each(|node| {
                reversed[term.unknown * count + node] =
                    -values[term.value * count + node] / term.factor
            });
        }
        let mut known = values.clone();
        layout.add_values(element, &reversed, &mut known);
        [
            reversed.into_iter().map(|value| -value).collect(),
            known,
            values,
        ]
    };
    let panels: Vec<[Vec<f64>; 3]> = pairs.iter().enumerate().map(on_panel).collect();
    let blocks: [fn(&Layout) -> usize; 3] =
        [Layout::blocks, Layout::value_blocks, Layout::value_blocks];
    [0, 1, 2].map(|part| {
        let entries = zone.entries(body, count, 2, blocks[part]).into_iter();
        entries
            .map(|[arm, slot, entry]| panels[2 * arm + slot][part][entry])
            .collect()
    })
}

fn combination(modes: &[Translation], shares: impl IntoIterator<Item = f64>) -> Translation {
    let mut sum = vec![Complex64::ZERO; modes[0].len()];
    for (mode, share) in modes.iter().zip(shares) {
        sum.iter_mut()
            .zip(mode)
            .for_each(|(sum, part)| *sum += part * share);
    }
    sum
}

fn matrix_of(columns: &[Vec<f64>]) -> Array2<f64> {
    Array2::from_shape_fn((columns[0].len(), columns.len()).f(), |(row, column)| {
        columns[column][row]
    })
}

/// What can be taken out of the levels of one zone.
#[derive(Debug, Default)]
pub(crate) struct Translations {
    /// An orthonormal basis of those that change no known value.
    pub free: Vec<Translation>,
    /// Their unknowns, if those are the same on every level, as they are on straight arms.
    free_unknowns: Option<Vec<Vec<f64>>>,
    /// Each with the weights on the known displacements at the vertex that give its share.
    fixed: Vec<(Translation, Vec<f64>)>,
}

impl Translations {
    pub fn new(body: &Body, grid: &Grid, zone: &Zone) -> Self {
        let (modes, pairs) = (modes(body, zone), grid.pairs(zone));
        let known = Vec::from_iter(
            modes
                .iter()
                .map(|mode| std::mem::take(&mut as_vectors(body, zone, &pairs, mode)[1])),
        );
        let at_vertex = Vec::from_iter(known.iter().map(|known| at_vertex(grid, known)));
        let decomposed = |columns: &[Vec<f64>]| {
            (!modes.is_empty()).then(|| singular_vectors(matrix_of(columns).view()))?
        };
        let mut found = Self::default();
        if let Some(parts) = decomposed(&known) {
            let unseen = (0..modes.len()).filter(|&index| parts.values[index] < UNSEEN);
            found.free.extend(
                unseen.map(|index| combination(&modes, parts.right.column(index).to_vec())),
            );
        }
        let is_straight = |arm: &ZoneArm| body.region().edge(arm.edge).curve().is_straight();
        found.free_unknowns = zone
            .arms
            .iter()
            .all(is_straight)
            .then(|| found.unknowns(body, zone, &pairs));
        if let Some(parts) = decomposed(&at_vertex) {
            for (index, &value) in parts
                .values
                .iter()
                .enumerate()
                .filter(|pair| *pair.1 > PARALLEL)
            {
                let weights = parts
                    .left
                    .column(index)
                    .iter()
                    .map(|weight| weight / value)
                    .collect();
                found.fixed.push((
                    combination(&modes, parts.right.column(index).to_vec()),
                    weights,
                ));
            }
        }
        found
    }

    /// Takes out of the first level the translation that its known values have at the vertex, if any.
    pub fn lift(
        &self,
        body: &Body,
        grid: &Grid,
        zone: &Zone,
        [unknowns, known]: [&mut [f64]; 2],
    ) -> Option<Translation> {
        let at_vertex = at_vertex(grid, known);
        if self.fixed.is_empty() || at_vertex.iter().all(|&value| value == 0.0) {
            return None;
        }
        let modes = Vec::from_iter(self.fixed.iter().map(|fixed| fixed.0.clone()));
        let translation = combination(
            &modes,
            self.fixed.iter().map(|fixed| dot(&fixed.1, &at_vertex)),
        );
        let [of_unknowns, of_known, _] = as_vectors(body, zone, &grid.pairs(zone), &translation);
        add_multiple(unknowns, -1.0, &of_unknowns);
        add_multiple(known, -1.0, &of_known);
        // What rounding leaves would be a step between the supports, or across an interface.
        let (count, rounding) = (grid.rule.count(), LEFT_OVER * norm(&at_vertex));
        for (index, block) in known.chunks_mut(2 * count).enumerate() {
            let left = grid.rule.interpolate(&block[..count], -1.0);
            if !is_force_value(index) && left.abs() < rounding {
                block.iter_mut().for_each(|value| *value -= left);
            }
        }
        Some(translation)
    }

    fn unknowns(&self, body: &Body, zone: &Zone, pairs: &[&Element]) -> Vec<Vec<f64>> {
        let of_mode =
            |mode: &Translation| std::mem::take(&mut as_vectors(body, zone, pairs, mode)[0]);
        self.free.iter().map(of_mode).collect()
    }

    /// Makes the levels add nothing for a free translation of the first. Their rounding would add a share of
    /// it, which a tiny zone's strain is no larger than.
    pub fn free_addition(&self, body: &Body, grid: &Grid, zone: &Zone, addition: &mut Array2<f64>) {
        for own in self.unknowns(body, zone, &grid.pairs(zone)) {
            let defect = multiply(addition.view(), columns(&own, own.len()));
            add_product(
                addition.view_mut(),
                -dot(&own, &own).recip(),
                defect.view(),
                columns(&own, 1),
            );
        }
    }

    /// Takes out of the unknowns of any level their free translation, and adds it to `taken`.
    pub fn settle(
        &self,
        body: &Body,
        zone: &Zone,
        pairs: &[&Element],
        unknowns: &mut [f64],
        taken: &mut [Complex64],
    ) {
        let all = (self.free_unknowns.as_deref()).map_or_else(
            || Cow::Owned(self.unknowns(body, zone, pairs)),
            Cow::Borrowed,
        );
        for (mode, own) in self.free.iter().zip(&*all) {
            let share = dot(own, unknowns) / dot(own, own);
            add_multiple(unknowns, -share, own);
            taken
                .iter_mut()
                .zip(mode)
                .for_each(|(sum, part)| *sum += part * share);
        }
    }
}

/// The two components of each sheet's `w` at the vertex, from a zone vector of values.
fn at_vertex(grid: &Grid, values: &[f64]) -> Vec<f64> {
    let blocks = values.chunks(2 * grid.rule.count()).enumerate();
    let inner = blocks
        .filter(|block| !is_force_value(block.0))
        .map(|block| &block.1[..grid.rule.count()]);
    inner
        .map(|values| grid.rule.interpolate(values, -1.0))
        .collect()
}
