//! The double layer on a wedge by direct quadrature, sharing no formula with the crate.

use std::f64::consts::{FRAC_PI_2, PI};

use corner_spectra::Complex64;

/// Lamé's constants of every test here, and their κ.
const LAMBDA: f64 = 1.0;
const MU: f64 = 2.0;
pub const KAPPA: f64 = (LAMBDA + 3.0 * MU) / (LAMBDA + MU);

/// The tanh-sinh rule, which does not mind a singularity at `a = 0`.
pub fn integrate(a: f64, b: f64, f: impl Fn(f64) -> Complex64) -> Complex64 {
    let step = 1.0 / 64.0;
    let terms = (-330..=210).map(|index| {
        let u = f64::from(index) * step;
        let v = FRAC_PI_2 * u.sinh();
        let weight = 0.5 * (b - a) * step * FRAC_PI_2 * u.cosh() / v.cosh().powi(2);
        weight * f(a + (b - a) / (1.0 + (-2.0 * v).exp()))
    });
    terms.sum()
}

/// The integral over `[0, 1]` of a function with a peak at `t`.
pub fn integrate_past(t: f64, f: impl Fn(f64) -> Complex64) -> Complex64 {
    integrate(0.0, t, &f) + integrate(t, 1.0, &f)
}

/// `p.v. ∫₀¹ f(s) / (s − t) ds`.
pub fn principal_value(t: f64, f: impl Fn(f64) -> Complex64) -> Complex64 {
    let quotient = |s: f64| {
        if s == t {
            Complex64::ZERO
        } else {
            (f(s) - f(t)) / (s - t)
        }
    };
    integrate_past(t, quotient) + f(t) * ((1.0 - t) / t).ln()
}

/// An entry of the paper's kernel `D`, for `r = x − y` and the outward normal `n` at `y`.
pub fn kernel(r: [f64; 2], n: [f64; 2], row: usize, column: usize) -> f64 {
    let square = r[0] * r[0] + r[1] * r[1];
    let (normal, tangential) = (n[0] * r[0] + n[1] * r[1], n[0] * r[1] - n[1] * r[0]);
    let shear = [[normal, tangential], [-tangential, normal]][row][column] / 2.0;
    (MU * shear + (LAMBDA + MU) * normal * r[row] * r[column] / square)
        / ((LAMBDA + 2.0 * MU) * PI * square)
}

/// `(−I/2 + K) density` on both edges, at the distance `t` from the vertex.
pub fn wedge_operator(
    angle: f64,
    t: f64,
    density: impl Fn(f64) -> [Complex64; 4],
) -> [Complex64; 4] {
    let rays = [[1.0, 0.0], [angle.cos(), angle.sin()]];
    let normals = [[0.0, -1.0], [-angle.sin(), angle.cos()]];
    std::array::from_fn(|index| {
        let (own, other, row) = (index / 2, 1 - index / 2, index % 2);
        let product = |r, edge: usize, s| -> Complex64 {
            let density = density(s);
            (0..2)
                .map(|column| kernel(r, normals[edge], row, column) * density[2 * edge + column])
                .sum()
        };
        // On a straight edge the kernel is its value at unit distance, over t − s.
        let along = -principal_value(t, |s| product(rays[own], own, s));
        let across = integrate_past(t, |s| {
            product(
                [0, 1].map(|i| t * rays[own][i] - s * rays[other][i]),
                other,
                s,
            )
        });
        along + across - 0.5 * density(t)[index]
    })
}
