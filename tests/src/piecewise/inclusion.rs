//! An elliptic inclusion in the plane, whose stress is uniform (Hardiman, 1954; Eshelby, 1957).

use std::sync::Arc;

use num_complex::Complex64;
use sgn_solve::{BodyLoad, Loop, Material, Problem, Region};

use super::{Known, State, free_strain};
use crate::exact::Field;

/// The ellipse with these radii along `x` and `y`, under a stress at infinity and an even temperature.
pub fn inclusion(
    [matrix, core]: [Material; 2],
    [a, b]: [f64; 2],
    far: [f64; 3],
    temperature: f64,
) -> Known {
    let (radius, m) = (0.5 * (a + b), (a - b) / (a + b));
    let misfit = free_strain(core, temperature) - free_strain(matrix, temperature);
    let (ratio, scale) = (matrix.mu() / core.mu(), 1.0 / (matrix.kappa() + 1.0));
    // With the core's mean stress s and deviator d, the matrix has φ = p z + q S and
    // ψ = (s − p − φ′) S − conj(d + q) z, where S(z) is the function that equals z̄ on the ellipse.
    let of_mean = scale * (0.5 * ratio * (core.kappa() - 1.0) + 1.0);
    let (of_deviator, heated) = (scale * (ratio - 1.0), scale * 2.0 * matrix.mu() * misfit);
    // Far away S = m z, which leaves two equations for s and Re d, and one for Im d.
    let rows = [
        [2.0 * of_mean, 2.0 * m * of_deviator],
        [m * (2.0 * of_mean - 1.0), of_deviator * (1.0 + m * m) + 1.0],
    ];
    let sides = [
        0.5 * (far[0] + far[1]) - 2.0 * heated,
        0.5 * (far[0] - far[1]) - 2.0 * m * heated,
    ];
    let determinant = rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0];
    let mean = (sides[0] * rows[1][1] - sides[1] * rows[0][1]) / determinant;
    let deviator = Complex64::new(
        (rows[0][0] * sides[1] - rows[1][0] * sides[0]) / determinant,
        far[2] / (of_deviator * (1.0 - m * m) + 1.0),
    );
    let (p, q) = (of_mean * mean + heated, of_deviator * deviator);
    let outside = Field::new(matrix, move |z| {
        let zeta = z / (2.0 * radius) * (1.0 + (1.0 - 4.0 * m * radius * radius / (z * z)).sqrt());
        let gap = zeta * zeta - m;
        let mirror = radius * (zeta.inv() + m * zeta);
        let mirror_slope = (m * zeta * zeta - 1.0) / gap;
        let bend = q * 2.0 * (1.0 - m * m) * (zeta / gap).powi(3) / radius;
        let (slope, rest) = (p + q * mirror_slope, -(deviator + q).conj());
        [
            p * z + q * mirror,
            slope,
            bend,
            (mean - p - slope) * mirror + rest * z,
            (mean - p - slope) * mirror_slope - bend * mirror + rest,
        ]
    });
    let field = move |at: Complex64, beside: Complex64| {
        if (beside.re / a).hypot(beside.im / b) > 1.0 {
            return State::of(&outside, at, temperature);
        }
        let strained = 0.5 * (core.kappa() - 1.0) * mean * at + deviator * at.conj();
        State {
            displacement: strained / (2.0 * core.mu()) + free_strain(core, temperature) * at,
            mean,
            deviator,
            material: core,
        }
    };
    let outline = Loop::ellipse([0.0; 2], [a, b], 0.0).expect("it is an ellipse");
    let region = Region::exterior([outline.made_of("core")]).expect("it is a region");
    let mut problem = Problem::new(region, matrix).with_material("core", core);
    if far != [0.0; 3] {
        problem = problem.with_far_field(far);
    }
    if temperature != 0.0 {
        problem = problem.with_body_load(BodyLoad::default().with_temperature(temperature));
    }
    let shape = if a == b { "round" } else { "elliptic" };
    let load = ["loaded", "heated"][usize::from(temperature != 0.0)];
    Known::new(
        format!("{shape} inclusion, {load}"),
        problem,
        Arc::new(field),
    )
}
