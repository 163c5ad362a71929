//! The bonds and the supports of a junction, as one matrix in the states on the sectors' bisectors.
//!
//! Multiplying the transfer matrices together would give the same determinant, but would lose the
//! ratio of the moduli in precision at every bond, and more away from the real axis.

use num_complex::Complex64;

use super::Sector;
use super::determinant::{Logarithm, Matrix};
use super::transfer::{constant, transfer};
use crate::contour::Sample;
use crate::trigonometry::{cos_angle, sin_angle};
use crate::wedge::{Edge, modulo_half_turn};

/// Two or more sectors, with the edges of a fan.
pub(super) struct Equations<'a> {
    sectors: &'a [Sector],
    edges: Option<[Edge; 2]>,
}

impl<'a> Equations<'a> {
    pub fn new(sectors: &'a [Sector], edges: Option<[Edge; 2]>) -> Self {
        Self { sectors, edges }
    }

    /// Whether the supports allow a rigid rotation.
    pub fn rotates(&self) -> bool {
        let allows = |edge: &Edge| match *edge {
            Edge::Whole { clamped } => !clamped,
            Edge::Sliding(fixed) => fixed == 0.0,
        };
        self.edges.iter().flatten().all(allows)
    }

    /// A generous bound on `Im z / (1 + Re z)` at a root.
    ///
    /// The steepest roots belong to an incompressible layer between two that bend, at 60° to the
    /// real axis, and to a clamped edge, where the slope is `ln κ / π`.
    pub fn steepness(&self) -> f64 {
        let kappas = self.sectors.iter().map(|sector| sector.kappa);
        6.0 + kappas.fold(1.0, f64::max).ln()
    }

    /// How many constant states the supports allow: translations, and constants of the resultant.
    /// Each is a root at `z = 0`, which is no exponent.
    fn constant_states(&self) -> f64 {
        match self.edges {
            None => 4.0,
            Some([Edge::Whole { clamped }, Edge::Whole { clamped: other }]) => {
                2.0 * f64::from(clamped == other)
            }
            Some([Edge::Sliding(first), Edge::Sliding(last)]) => {
                let total: f64 = self.sectors.iter().map(|sector| sector.angle).sum();
                2.0 * f64::from(modulo_half_turn(total + (last - first)) == 0.0)
            }
            Some(_) => 1.0,
        }
    }

    /// The determinant without its roots at zero. By Betti's theorem it is an even function.
    pub fn determinant(&self, z: Complex64) -> Logarithm {
        let count = self.sectors.len();
        let order = 4 * count;
        let mut matrix = Matrix::new(order);
        let mut scale = 0.0;
        for (index, sector) in self.sectors.iter().enumerate() {
            let forward = transfer(z, 0.5 * sector.angle, sector.kappa);
            scale += 2.0 * sector.angle * z.im.abs();
            let neighbours = [(index + count - 1) % count, (index + 1) % count];
            let is_outer = [index == 0, index + 1 == count];
            for (side, state) in [mirrored(forward), forward].into_iter().enumerate() {
                // The rows of the ray before sector i start at 4i − 2, so a fan's matrix is banded.
                let first_row = 4 * (index + side) + order - 2;
                let mut add = |row: usize, entries: [Sample; 4]| {
                    for (column, entry) in entries.into_iter().enumerate() {
                        matrix.add((first_row + row) % order, 4 * index + column, entry);
                    }
                };
                if let Some(edges) = self.edges.filter(|_| is_outer[side]) {
                    for (row, entries) in held(edges[side], state).into_iter().enumerate() {
                        add(row + 2 * (1 - side), entries);
                    }
                    continue;
                }
                // With states in units of √μ, a bond holds the softer side's displacement and the
                // stiffer side's force with weight 1, and the others with less.
                let other = self.sectors[neighbours[side]].shear_modulus;
                let ratio = (other / sector.shear_modulus).sqrt();
                let weights = [ratio.min(1.0), ratio.recip().min(1.0)];
                for (row, entries) in state.into_iter().enumerate() {
                    let weight = weights[row / 2] * [-1.0, 1.0][side];
                    add(row, entries.map(|entry| entry * weight));
                }
            }
        }
        let mut logarithm = matrix.log_determinant();
        logarithm.value += scale - self.constant_states() * z.ln();
        logarithm.slope -= self.constant_states() / z;
        logarithm
    }
}

/// The transfer matrix for the opposite turn.
fn mirrored(mut state: [[Sample; 4]; 4]) -> [[Sample; 4]; 4] {
    for (row, entries) in state.iter_mut().enumerate() {
        for entry in entries.iter_mut().skip(1 - row % 2).step_by(2) {
            *entry = -*entry;
        }
    }
    state
}

/// The two components of the state that a support holds at zero.
fn held(edge: Edge, state: [[Sample; 4]; 4]) -> [[Sample; 4]; 2] {
    match edge {
        Edge::Whole { clamped: true } => [state[0], state[1]],
        Edge::Whole { clamped: false } => [state[2], state[3]],
        Edge::Sliding(fixed) => {
            let (sin, cos) = (sin_angle(fixed), cos_angle(fixed));
            let (sin, cos) = (constant(sin, fixed * cos), constant(cos, fixed * sin));
            // F is the force turned by a right angle, so both are held along the same direction.
            [0, 2].map(|row| {
                std::array::from_fn(|column| {
                    state[row][column] * cos + state[row + 1][column] * sin
                })
            })
        }
    }
}
