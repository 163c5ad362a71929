//! The plain rule between nodes, in the terms of the multipole method.
//!
//! Each row and each unknown is a point source, and a plain entry is the work that the two do on
//! one another: a row that measures displacement is a force, and one that measures traction is a
//! dipole.

use std::f64::consts::TAU;

use elasto_kernels::{Layer, Position};
use ndarray::{Array2, ShapeBuilder};
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_fmm::{DisplacementSource, Plan, Point, StressSource, displacement_matrix};

use crate::math::vector::{along, point};
use crate::nystrom::element::Element;
use crate::nystrom::formulation::Quantity;
use crate::nystrom::operator::Operator;

/// What one row or unknown is, and where.
pub(crate) type Source = (Point, DisplacementSource);

/// A source with only the strength of the logarithm. As a row, it measures along `direction`.
pub(crate) fn force(direction: Complex64) -> DisplacementSource {
    DisplacementSource::new(direction, Complex64::ZERO, Complex64::ZERO)
}

fn direction(source: &DisplacementSource) -> Complex64 {
    source.strengths()[0]
}

/// The same point, to all its digits.
pub(crate) fn exactly(position: Position) -> Point {
    let rounded = position.rounded();
    Point::new(rounded, position - Position::from(point(rounded)))
}

/// The point kernel, `U + constant × a` in the terms of [`DisplacementSource`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernel {
    kappa: f64,
    constant: f64,
    /// Whether the rows are dipoles and the unknowns forces. Otherwise the rows are forces.
    adjoint: bool,
}

impl Kernel {
    /// The kernel whose logarithm is `ln(r / length)`.
    pub fn new(kappa: f64, length: f64, adjoint: bool) -> Self {
        Self {
            kappa,
            constant: -2.0 * kappa * length.ln(),
            adjoint,
        }
    }

    pub fn of(operator: &Operator) -> Self {
        let adjoint = operator.formulation.row_quantity() == Quantity::Force;
        Self::new(operator.kernels.kappa(), operator.length, adjoint)
    }

    /// What each row of the system measures.
    pub fn rows(&self, elements: &[Element]) -> Vec<Source> {
        sources(elements, |element, node, component| {
            let axis = element.axis(node, component);
            if self.adjoint {
                self.double(axis, element.patch.velocities()[node])
            } else {
                force(axis)
            }
        })
    }

    /// The source of each column of `A` or `B`, whichever is this `part`.
    pub fn columns(&self, operator: &Operator, elements: &[Element], part: usize) -> Vec<Source> {
        sources(elements, |element, node, component| {
            let term = operator
                .formulation
                .terms(element.restraint.held[component])[part];
            let density = element.axis(node, component) * (term.sign * element.weight(node));
            match term.layer {
                Some(Layer::Double) if element.has_spring() => {
                    self.double(density, element.patch.velocities()[node])
                        + self.single(density * -element.spring_factor(node, component))
                }
                Some(Layer::Single) => self.single(density),
                Some(Layer::Double) => self.double(density, element.patch.velocities()[node]),
                Some(_) => force(density),
                None => DisplacementSource::default(),
            }
        })
    }

    pub fn kappa(&self) -> f64 {
        self.kappa
    }

    /// The single layer of a force `density`.
    pub fn single(&self, density: Complex64) -> DisplacementSource {
        force(density / (-TAU * (self.kappa + 1.0)))
    }

    /// The double layer of `density` on the panel of boundary `step`.
    pub fn double(&self, density: Complex64, step: Complex64) -> DisplacementSource {
        let step = step / (TAU * (self.kappa + 1.0));
        let turning = 2.0 * (density.conj() * step).im;
        DisplacementSource::new(
            Complex64::ZERO,
            -Complex64::I * density * step,
            turning.into(),
        )
    }

    /// The displacement that the constant in the logarithm adds everywhere.
    pub fn shift(&self, sources: &[DisplacementSource]) -> Complex64 {
        self.constant * sources.iter().map(direction).sum::<Complex64>()
    }

    /// The plain entries, stored by columns.
    pub fn matrix(&self, rows: &[Source], columns: &[Source]) -> Array2<f64> {
        let (forces, sources) = if self.adjoint {
            (columns, rows)
        } else {
            (rows, columns)
        };
        let targets: Vec<_> = forces
            .iter()
            .map(|(at, force)| (*at, direction(force)))
            .collect();
        let mut entries = displacement_matrix(self.kappa, &targets, sources);
        for (column, (_, source)) in entries.chunks_mut(targets.len().max(1)).zip(sources) {
            let shift = self.constant * direction(source);
            if shift != Complex64::ZERO {
                for (entry, (_, direction)) in column.iter_mut().zip(&targets) {
                    *entry += along(*direction, shift);
                }
            }
        }
        let shape = (rows.len(), columns.len()).f();
        if self.adjoint {
            return Array2::from_shape_fn(shape, |(i, j)| entries[i * columns.len() + j]);
        }
        Array2::from_shape_vec(shape, entries).expect("there is an entry for each pair")
    }

    /// The plain entries times `x`, for the nodes of `plan`.
    pub fn sums(&self, plan: &Plan, rows: &[Source], columns: &[Source], x: &[f64]) -> Vec<f64> {
        const FITS: &str = "the plan has the matrix's nodes";
        let strengths = strengths(columns, x);
        let rows = rows
            .par_iter()
            .map(|row| &row.1)
            .enumerate()
            .with_min_len(CHUNK);
        if self.adjoint {
            let pole = |force| StressSource::new(force, -self.kappa * force);
            let poles: Vec<_> = strengths
                .iter()
                .map(|source| pole(direction(source)))
                .collect();
            let sums = plan.stress(&poles).expect(FITS);
            let work = |(row, dipole): (usize, &DisplacementSource)| {
                let [_, b, c] = dipole.strengths();
                -along(b, sums[row / 2].q) - along(c, sums[row / 2].p)
            };
            return rows.map(work).collect();
        }
        let shift = self.shift(&strengths);
        let sums = plan.displacement(self.kappa, &strengths).expect(FITS);
        rows.map(|(row, force)| along(direction(force), sums[row / 2] + shift))
            .collect()
    }
}

/// What `source` makes of each component at each node.
fn sources(
    elements: &[Element],
    source: impl Fn(&Element, usize, usize) -> DisplacementSource + Sync,
) -> Vec<Source> {
    let stride = 2 * elements[0].count();
    let indices = (0..elements.len() * stride)
        .into_par_iter()
        .with_min_len(1024);
    let at = |index: usize| {
        let (element, node) = (&elements[index / stride], index % stride / 2);
        (
            exactly(element.patch.nodes()[node]),
            source(element, node, index % 2),
        )
    };
    indices.map(at).collect()
}

/// The source at each node for the values `x` of the `columns`.
pub(crate) fn strengths(columns: &[Source], x: &[f64]) -> Vec<DisplacementSource> {
    let pairs = columns
        .par_chunks_exact(2)
        .zip(x.par_chunks_exact(2))
        .with_min_len(CHUNK);
    pairs
        .map(|(pair, x)| pair[0].1 * x[0] + pair[1].1 * x[1])
        .collect()
}

/// Vectors are worked on in chunks of this length, which stay in cache and add up in a fixed order.
pub(crate) const CHUNK: usize = 4096;
