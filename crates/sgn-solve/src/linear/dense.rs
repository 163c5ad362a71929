//! The system as one dense matrix.

use ndarray::{Array2, ArrayView2, ShapeBuilder};
use rayon::prelude::*;
use sgn_dense::zeros;

use crate::math::blas::{add_image, add_multiple, entries_mut};
use crate::nystrom::operator::Targets;
use crate::system::System;

/// The matrix, and `B f` for each load case.
pub(crate) fn assemble(system: &System) -> (Array2<f64>, Vec<Vec<f64>>) {
    let (discretization, size) = (system.discretization, system.size());
    let (targets, stride) = (
        Targets::new(system.elements()),
        discretization.dofs.per_panel(),
    );
    let rows = targets.rows();
    let mut matrix = zeros(size, size);
    let (columns, constraint_columns) = entries_mut(&mut matrix).split_at_mut(rows * size);

    // Fixed batches keep the sums, and so the rounding, the same on any number of threads.
    let batch = system.elements().len().div_ceil(8);
    let batches = columns
        .par_chunks_mut(batch * stride * size)
        .enumerate()
        .map(|(index, columns)| {
            let (mut near, mut known) = (system.operator.near_field(), Vec::new());
            let mut sums = vec![vec![0.0; rows]; system.known.len()];
            for (panel, columns) in (index * batch..).zip(columns.chunks_mut(stride * size)) {
                let has_data = system.has_data(panel);
                known.resize(known.len().max(usize::from(has_data) * rows * stride), 0.0);
                let blocks = [
                    Some(&mut columns[..rows * stride]),
                    has_data.then_some(&mut known[..]),
                ];
                system
                    .operator
                    .fill(&targets, &system.elements()[panel], &mut near, blocks);
                for column in (0..stride).rev().filter(|_| size > rows) {
                    columns.copy_within(column * rows..(column + 1) * rows, column * size);
                    for (entry, constraint) in columns[column * size + rows..]
                        .iter_mut()
                        .zip(&system.constraints.list)
                    {
                        *entry = constraint.row[panel * stride + column];
                    }
                }
                for (sum, data) in sums.iter_mut().zip(system.known).filter(|_| has_data) {
                    let block = ArrayView2::from_shape((rows, stride).f(), &known)
                        .expect("it has this shape");
                    add_image(sum, 1.0, block, discretization.on_panel(data, panel));
                }
            }
            sums
        });
    let mut images = vec![vec![0.0; rows]; system.known.len()];
    for sums in batches.collect::<Vec<_>>() {
        images
            .iter_mut()
            .zip(sums)
            .for_each(|(image, sum)| add_multiple(image, 1.0, &sum));
    }

    for (column, constraint) in constraint_columns
        .chunks_mut(size)
        .zip(&system.constraints.list)
    {
        column[..rows].copy_from_slice(&constraint.column);
    }
    for &(row, column, value) in &system.constraints.corner {
        constraint_columns[column * size + rows + row] = value;
    }
    for (indices, correction) in system.corrections() {
        for (&column, values) in indices.iter().zip(correction.columns()) {
            let column = &mut columns[column * size..][..size];
            indices
                .iter()
                .zip(values)
                .for_each(|(&row, value)| column[row] += value);
        }
    }
    let pressures = &system.constraints.pressures;
    for (column, source) in columns.chunks_mut(size).zip(&pressures.columns) {
        for hole in &pressures.holes {
            add_multiple(
                &mut column[hole.rows.clone()],
                hole.mean_stress(source),
                &hole.normals,
            );
        }
    }
    (matrix, images)
}
