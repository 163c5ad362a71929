//! Somigliana's identity on a curved boundary, which involves every kernel and every rule.

use std::f64::consts::TAU;

use elasto_kernels::{
    Cloud, Density, FieldSum, Kernels, Layer, NearField, Patch, Position, Side, Source, Sources,
    Weights,
};
use legendre_quad::Rule;
use num_complex::Complex64 as C;
use proptest::prelude::*;

const KAPPA: f64 = 1.9;
const LENGTH: f64 = 7.0;
const PATCHES: usize = 24;

/// Kolosov's field of φ = a z² and ψ = b z³, with 2μ = 1.
fn exact(z: C) -> FieldSum {
    let (a, b) = (C::new(0.3, -0.2), C::new(-0.1, 0.25));
    let displacement = KAPPA * a * z * z - z * (2.0 * a * z).conj() - (b * z.powi(3)).conj();
    FieldSum::new(
        displacement,
        (2.0 * a * z).re,
        -(z.conj() * 2.0 * a + 3.0 * b * z * z).conj(),
    )
}

fn egg(angle: f64) -> (C, C) {
    let turn = C::cis(angle);
    (
        turn + 0.15 * turn * turn + 0.1 * turn.conj(),
        C::i() * (turn + 0.3 * turn * turn - 0.1 * turn.conj()),
    )
}

fn position(z: C) -> Position {
    Position::from([z.re, z.im])
}

fn boundary() -> Vec<(Patch, Vec<Density>)> {
    let (rule, step) = (Rule::of(15), TAU / PATCHES as f64);
    let end = |index: usize| position(egg((index % PATCHES) as f64 * step).0);
    let patch = |index: usize| {
        let velocity = |s: f64| egg((index as f64 + 0.5 + 0.5 * s) * step).1 * 0.5 * step;
        let patch = Patch::curved(rule, end(index), end(index + 1), velocity);
        let fields: Vec<_> = patch
            .nodes()
            .iter()
            .map(|node| exact(node.rounded()))
            .collect();
        let slopes = rule.differentiate(
            &fields
                .iter()
                .map(|field| field.displacement)
                .collect::<Vec<_>>(),
        );
        let densities = (0..rule.count()).map(|i| {
            let [sxx, syy, sxy] = fields[i].stress(0.5);
            let normal = -C::i() * patch.velocities()[i];
            let force = C::new(
                sxx * normal.re + sxy * normal.im,
                sxy * normal.re + syy * normal.im,
            );
            Density::new(fields[i].displacement, slopes[i], force)
        });
        let densities = densities.collect();
        (patch, densities)
    };
    (0..PATCHES).map(patch).collect()
}

fn accurate(target: Position, side: impl Fn(usize) -> Side) -> FieldSum {
    let (kernels, mut near, mut sum) = (
        Kernels::new(KAPPA),
        NearField::new(LENGTH, 1e-15),
        FieldSum::default(),
    );
    for (index, (patch, densities)) in boundary().iter().enumerate() {
        for (i, weights) in near.weights(patch, target, side(index)).iter().enumerate() {
            sum += FieldSum::of_node(&kernels, weights, patch.velocities()[i], &densities[i]);
        }
    }
    sum
}

fn assert_close(mut found: FieldSum, expected: FieldSum, stress_error: f64) {
    found -= expected;
    assert!(found.displacement.norm() < 2e-14, "{found:?}");
    assert!(
        found.mean.hypot(found.deviator.norm()) < stress_error,
        "{found:?}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: proptest::test_runner::RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn field_is_exact_at_any_depth(angle in 0.0..TAU, depth in -17.0..-0.3) {
        let (point, velocity) = egg(angle);
        let z = point + C::i() * velocity * 10_f64.powf(depth);
        assert_close(accurate(position(z), |_| Side::Left), exact(z), 2e-11);
    }
}

#[test]
fn field_is_exact_where_patches_meet() {
    for (patch, _) in boundary() {
        let end = patch.ends()[0];
        let mut error = accurate(end, |_| Side::Left);
        error -= exact(end.rounded());
        assert!(error.displacement.norm() < 1e-13, "{error:?}");
    }
}

#[test]
fn principal_value_is_half_the_displacement() {
    for (i, &node) in boundary()[3].0.nodes().iter().enumerate() {
        let sum = accurate(node, |index| {
            if index == 3 {
                Side::Node(i)
            } else {
                Side::Left
            }
        });
        assert!((sum.displacement - 0.5 * exact(node.rounded()).displacement).norm() < 1e-14);
    }
}

#[test]
fn vectorised_sum_is_exact_deep_inside() {
    let mut sources = Sources::new(Kernels::new(KAPPA), LENGTH);
    boundary()
        .iter()
        .for_each(|(patch, densities)| sources.push(patch, densities));
    let z = C::new(0.2, -0.1);
    assert_close(
        sources.sum(position(z), &[0..5, 5..PATCHES]),
        exact(z),
        1e-13,
    );
}

#[test]
fn adjoint_columns_are_the_traction_of_a_point_force() {
    let (kernels, force, mut cloud) = (Kernels::new(KAPPA), C::new(0.4, 0.9), Cloud::default());
    let targets: Vec<_> = (0..21).map(|index| egg(f64::from(index))).collect();
    targets
        .iter()
        .for_each(|&(z, velocity)| cloud.push(position(z), velocity, 1.0.into()));
    let (mut first, mut second) = (vec![0.0; 42], vec![0.0; 42]);
    let source = Source::new(Position::default(), C::i(), 1.0);
    cloud.columns(
        &kernels,
        Layer::Adjoint,
        LENGTH,
        &source,
        [force; 2],
        [&mut first, &mut second],
    );
    for (&(z, velocity), found) in targets.iter().zip(first.chunks(2)) {
        let density = Density::new(C::default(), C::default(), force);
        let [sxx, syy, sxy] =
            FieldSum::of_node(&kernels, &Weights::plain(z, 1.0, LENGTH), C::i(), &density)
                .stress(0.5);
        assert!((found[0] - (sxx * velocity.im - sxy * velocity.re)).abs() < 1e-15);
        assert!((found[1] - (sxy * velocity.im - syy * velocity.re)).abs() < 1e-15);
    }
}
