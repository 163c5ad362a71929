//! The material, shapes, data and targets of every experiment, from `data/paper/setup.toml`.

use std::f64::consts::PI;

use anyhow::{Context, Result};
use serde::Deserialize;
use sgn_mesh::Point;

/// The contents of the file, which explains each entry.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setup {
    pub lambda: f64,
    pub mu: f64,
    pub degree: usize,
    pub corner_length: f64,
    sources: Vec<Source>,
    generic: [[f64; 6]; 2],
    pub droplet: Droplet,
    pub triangle: Polygon,
    pub l_shape: Polygon,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Source {
    at: Point,
    force: Point,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Droplet {
    pub targets: Vec<Point>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Polygon {
    pub vertices: Vec<Point>,
    pub targets: Vec<Point>,
}

impl Setup {
    pub fn read() -> Result<Self> {
        let path = crate::project_root().join("data/paper/setup.toml");
        let context = || format!("cannot read {}", path.display());
        toml::from_str(&std::fs::read_to_string(&path).with_context(context)?).with_context(context)
    }

    /// Kolosov's constant, the paper's `c`.
    pub fn kappa(&self) -> f64 {
        (self.lambda + 3.0 * self.mu) / (self.lambda + self.mu)
    }

    /// Kelvin's displacement under the point forces. It shares no code with the solver's kernels.
    pub fn point_force_field(&self, [x, y]: Point) -> Point {
        let factor = 1.0 / (2.0 * PI * self.mu * (self.kappa() + 1.0));
        self.sources
            .iter()
            .fold([0.0; 2], |sum, Source { at, force }| {
                let r = [x - at[0], y - at[1]];
                let square = r[0] * r[0] + r[1] * r[1];
                let along = (r[0] * force[0] + r[1] * force[1]) / square;
                [0, 1].map(|i| {
                    sum[i] + factor * (along * r[i] - 0.5 * self.kappa() * square.ln() * force[i])
                })
            })
    }

    /// The quadratic boundary displacement.
    pub fn generic_data(&self, [x, y]: Point) -> Point {
        let monomials = [1.0, x, y, x * x, x * y, y * y];
        self.generic
            .map(|row| row.iter().zip(monomials).map(|(a, b)| a * b).sum())
    }
}

/// The paper's `E`: the 2-norm of the error over all targets, relative to that of the truth.
pub fn relative_error(computed: &[Point], truth: &[Point]) -> f64 {
    let pairs = computed.as_flattened().iter().zip(truth.as_flattened());
    let (error, size) = pairs.fold((0.0_f64, 0.0_f64), |(error, size), (ours, exact)| {
        (error.hypot(ours - exact), size.hypot(*exact))
    });
    error / size
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_point_force_field_solves_the_lame_system() {
        let (setup, h) = (Setup::read().unwrap(), 1e-3);
        let u = |i: f64, j: f64| setup.point_force_field([0.3 + i * h, -0.2 + j * h]);
        for (own, other) in [(0, 1), (1, 0)] {
            let second = [[1.0, 0.0], [0.0, 1.0]]
                .map(|[i, j]| u(i, j)[own] - 2.0 * u(0.0, 0.0)[own] + u(-i, -j)[own]);
            let mixed = (u(1.0, 1.0)[other] - u(1.0, -1.0)[other] - u(-1.0, 1.0)[other]
                + u(-1.0, -1.0)[other])
                / 4.0;
            let laplacian = setup.mu * (second[0] + second[1]);
            let residual = laplacian + (setup.lambda + setup.mu) * (second[own] + mixed);
            assert!(
                residual.abs() < 1e-4 * laplacian.abs(),
                "{residual:e} of {laplacian:e}"
            );
        }
    }
}
