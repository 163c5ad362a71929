//! The `Δ` of each corner's zone as a part of the matrix. Equal corners share one, so none is copied.

use std::collections::BTreeMap;

use ndarray::Array2;
use rayon::prelude::*;

use crate::linear::fast::matrix::{Line, runs};
use crate::math::blas::{add_image, entries};
use crate::system::System;

/// Marks an unknown of a panel that has no place yet.
const UNPLACED: usize = usize::MAX;

/// One panel's part in one zone.
struct Member {
    zone: usize,
    /// The row and column in `Δ` of each of the panel's unknowns.
    places: Vec<usize>,
}

pub(super) struct Zones<'a> {
    /// Each `Δ`, with the index in the matrix of each of its rows and columns.
    list: Vec<(Vec<usize>, &'a Array2<f64>)>,
    /// For each panel. One that is on two arms of a zone is a member twice.
    members: Vec<Vec<Member>>,
    stride: usize,
}

impl<'a> Zones<'a> {
    pub fn new(system: &'a System) -> Self {
        let stride = system.discretization.dofs.per_panel();
        let list: Vec<_> = system.corrections().collect();
        let mut members: Vec<Vec<Member>> = system.elements().iter().map(|_| Vec::new()).collect();
        for (zone, (indices, _)) in list.iter().enumerate() {
            for (place, index) in indices.iter().enumerate() {
                let (members, own) = (&mut members[index / stride], index % stride);
                let is_open =
                    |member: &Member| member.zone == zone && member.places[own] == UNPLACED;
                let member = members.iter().position(is_open).unwrap_or_else(|| {
                    let places = vec![UNPLACED; stride];
                    members.push(Member { zone, places });
                    members.len() - 1
                });
                members[member].places[own] = place;
            }
        }
        Self {
            list,
            members,
            stride,
        }
    }

    /// The panels that share a zone with `panel`, some of them many times.
    pub fn partners(&self, panel: usize) -> impl Iterator<Item = usize> {
        self.members[panel].iter().flat_map(|member| {
            // A zone has the nodes of a panel one after another.
            let indices = self.list[member.zone].0.iter().step_by(self.stride / 2);
            indices.map(|index| index / self.stride)
        })
    }

    /// Adds the product of every `Δ` with `x` to `sums`.
    pub fn add_image(&self, x: &[f64], sums: &mut [f64]) {
        let images = self
            .list
            .par_iter()
            .with_min_len(8)
            .map(|(indices, values)| {
                let own: Vec<f64> = indices.iter().map(|&index| x[index]).collect();
                let mut image = vec![0.0; own.len()];
                add_image(&mut image, 1.0, values.view(), &own);
                image
            });
        for (image, (indices, _)) in images.collect::<Vec<_>>().iter().zip(&self.list) {
            for (&index, value) in indices.iter().zip(image) {
                sums[index] += value;
            }
        }
    }

    /// Adds their entries in the given rows and columns to a `block`, which is stored by columns.
    pub fn add_block(&self, rows: &[Line], columns: &[Line], block: &mut [f64]) {
        let (row_places, column_places) = (self.places(rows), self.places(columns));
        for (zone, own_columns) in &column_places {
            let Some(own_rows) = row_places.get(zone) else {
                continue;
            };
            let (indices, values) = &self.list[*zone];
            for &(column, place) in own_columns {
                let values = &entries(values)[place * indices.len()..];
                let (sums, weight) = (&mut block[column * rows.len()..], columns[column].weight);
                for &(row, place) in own_rows {
                    sums[row] += rows[row].weight * weight * values[place];
                }
            }
        }
    }

    /// For each zone, the numbers of the `lines` that are in it, with their places there.
    fn places(&self, lines: &[Line]) -> BTreeMap<usize, Vec<(usize, usize)>> {
        let mut places = BTreeMap::<_, Vec<_>>::new();
        for (panel, run) in runs(lines, self.stride) {
            for member in &self.members[panel] {
                let place = |number: usize| {
                    (
                        number,
                        member.places[lines[number].index - panel * self.stride],
                    )
                };
                places
                    .entry(member.zone)
                    .or_default()
                    .extend(run.clone().map(place));
            }
        }
        places
    }
}
