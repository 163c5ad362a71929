//! Fields that are continued through parallel or concentric interfaces.
//!
//! The displacement and the force function `F = φ + z conj(φ′) + conj(ψ)` are continuous, and
//! `2μu = (κ + 1) φ − F`. So the potentials on one side give those on the other.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_complex::Complex64;
use sgn_solve::{Material, Problem};

use super::{Known, State, free_strain};
use crate::exact::Field;

/// The coefficient of each power of `z`.
#[derive(Clone, Debug, Default)]
struct Laurent(BTreeMap<i32, Complex64>);

impl FromIterator<(i32, Complex64)> for Laurent {
    fn from_iter<T: IntoIterator<Item = (i32, Complex64)>>(terms: T) -> Self {
        let mut sum = Self::default();
        for (power, value) in terms.into_iter().filter(|term| term.1 != Complex64::ZERO) {
            *sum.0.entry(power).or_default() += value;
        }
        sum
    }
}

impl Laurent {
    /// The terms of its product with `factor · z^shift`.
    fn times(&self, factor: f64, shift: i32) -> impl Iterator<Item = (i32, Complex64)> {
        (self.0.iter()).map(move |(power, value)| (power + shift, factor * value))
    }

    fn slope(&self) -> Self {
        (self.0.iter())
            .map(|(&power, value)| (power - 1, f64::from(power) * value))
            .collect()
    }

    fn at(&self, z: Complex64) -> Complex64 {
        (self.0.iter().map(|(&power, value)| value * z.powi(power))).sum()
    }
}

/// The shape of the interfaces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stack {
    /// Lines of constant `y`.
    Strips,
    /// Circles about the origin.
    Rings,
}

impl Stack {
    /// The analytic function that equals the conjugate of `function` on the interface at this level.
    fn reflect(self, function: &Laurent, level: f64) -> Laurent {
        let mut terms = Vec::new();
        for (&power, value) in &function.0 {
            if self == Self::Rings {
                terms.push((-power, value.conj() * level.powi(2 * power)));
                continue;
            }
            let mut term = value.conj();
            for lower in (0..=power).rev() {
                terms.push((lower, term));
                term *= Complex64::new(0.0, -2.0 * level) * f64::from(lower)
                    / f64::from(power - lower + 1);
            }
        }
        terms.into_iter().collect()
    }

    /// Puts a field on a problem whose layers have these materials, from the lowest or innermost, and meet
    /// at these heights or radii. In the first layer `φ` and `ψ` have these coefficients, from `z` up.
    pub fn on(
        self,
        problem: Problem,
        materials: &[Material],
        levels: &[f64],
        first: [Vec<Complex64>; 2],
    ) -> Known {
        let temperature = problem.body_load().temperature_at([0.0; 2]);
        let mut layers = vec![first.map(|terms| (1..).zip(terms).collect::<Laurent>())];
        for (index, &level) in levels.iter().enumerate() {
            let ([phi, psi], old, new) = (&layers[index], materials[index], materials[index + 1]);
            let turned = |phi: &Laurent| self.reflect(&phi.slope(), level);
            let force: Laurent = (phi.times(1.0, 0).chain(turned(phi).times(1.0, 1)))
                .chain(self.reflect(psi, level).times(1.0, 0))
                .collect();
            let (ratio, scale) = (new.mu() / old.mu(), 1.0 / (new.kappa() + 1.0));
            let misfit = free_strain(old, temperature) - free_strain(new, temperature);
            let next: Laurent = (phi.times(scale * ratio * (old.kappa() + 1.0), 0))
                .chain(force.times(scale * (1.0 - ratio), 0))
                .chain([(1, (scale * 2.0 * new.mu() * misfit).into())])
                .collect();
            let rest: Laurent = (force.times(1.0, 0).chain(next.times(-1.0, 0)))
                .chain(turned(&next).times(-1.0, 1))
                .collect();
            layers.push([next, self.reflect(&rest, level)]);
        }
        let field = |([phi, psi], &material): ([Laurent; 2], &Material)| {
            let (slope, bend, psi_slope) = (phi.slope(), phi.slope().slope(), psi.slope());
            Field::new(material, move |z| {
                [&phi, &slope, &bend, &psi, &psi_slope].map(|series| series.at(z))
            })
        };
        let fields: Vec<Field> = layers.into_iter().zip(materials).map(field).collect();
        let (name, levels) = (format!("{self:?} at {levels:.3?}"), levels.to_vec());
        let field = move |at, beside: Complex64| {
            let own = match self {
                Self::Strips => beside.im,
                Self::Rings => beside.norm(),
            };
            let layer = levels.partition_point(|&level| level < own);
            State::of(&fields[layer], at, temperature)
        };
        Known::new(name, problem, Arc::new(field))
    }
}
