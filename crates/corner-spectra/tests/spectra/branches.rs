//! Branches against numerical continuation, and the level set against its definition.

use std::f64::consts::PI;

use corner_spectra::{
    Complex64, Corner, Family, branch_angles, density_exponents, real_sinc_curve, sinc,
    sinc_branch, sinc_branch_points, sinc_roots, tangent_root,
};

use crate::quadrature::KAPPA;

#[test]
fn sinc_is_real_on_the_curves() {
    assert!((tangent_root(1) - 4.493_409_457_909_064).abs() < 1e-15);
    assert_eq!((tangent_root(0), tangent_root(-2)), (0.0, -tangent_root(2)));
    for (j, y) in (-3..6).flat_map(|j| [-0.5, 1e-3, 2.0, 9.0].map(|y| (j, y))) {
        let value = sinc(real_sinc_curve(j, y));
        assert!(value.im.abs() < 1e-14 * value.re.abs());
    }
}

#[test]
fn branches_are_the_continuation_below_the_real_axis() {
    for (k, n) in [1.0, -1.0, 3.0 / 7.0, -0.8]
        .into_iter()
        .flat_map(|k| (1..8).map(move |n| (k, n)))
    {
        for end in [0.3, 2.0, 2.9, 3.3, 4.2, 4.8, 5.6, 6.2] {
            let mut omega = Complex64::from(f64::from(n) * PI);
            for part in (1..=400).map(|step| f64::from(step) / 400.0) {
                let alpha = Complex64::new(PI + part * (end - PI), -0.1 * (PI * part).sin());
                for _ in 0..8 {
                    omega -=
                        (omega.sin() + k * sinc(alpha) * omega) / (omega.cos() + k * sinc(alpha));
                }
            }
            let ours = sinc_branch(k, n, end).unwrap();
            assert!(
                (ours - omega).norm() < 1e-12,
                "{ours} is not {omega}: K {k}, n {n}, alpha {end}"
            );
        }
    }
}

#[test]
fn branch_points_are_where_a_branch_leaves_or_meets_the_axis() {
    for (k, n) in [1.0, -1.0, 3.0 / 7.0, -0.8]
        .into_iter()
        .flat_map(|k| (1..8).map(move |n| (k, n)))
    {
        let mut points = sinc_branch_points(k, n).unwrap();
        for &alpha in &points {
            let omega = sinc_branch(k, n, alpha).unwrap();
            assert!((omega.tan() - omega).norm() < 1e-4, "{omega}");
        }
        // At λ₁ two real branches of K = −1 cross without leaving the axis.
        points.retain(|&alpha| alpha != tangent_root(1));
        let is_real: Vec<_> = (1..628)
            .map(|step| sinc_branch(k, n, f64::from(step) / 100.0).unwrap().im == 0.0)
            .collect();
        assert_eq!(
            points.len(),
            is_real.windows(2).filter(|pair| pair[0] != pair[1]).count()
        );
    }
    assert!((branch_angles(Family::H2, 2, KAPPA).unwrap()[0].to_degrees() - 102.5466).abs() < 1e-4);
    assert!((branch_angles(Family::H1, 1, KAPPA).unwrap()[0].to_degrees() - 213.69).abs() < 1e-2);
}

#[test]
fn the_branches_give_each_root_once() {
    for angle in [0.7, 1.6, 2.4, 3.0, 4.0, 5.5] {
        let corner = Corner::new(angle, KAPPA).unwrap();
        for exponent in density_exponents(angle, KAPPA, 5.0).unwrap() {
            for z in [exponent.value, exponent.value.conj()] {
                let matches =
                    |&n: &u32| (corner.branch(exponent.family, n).unwrap() - z).norm() < 1e-13;
                assert_eq!((1..14).filter(matches).count(), 1);
            }
        }
        let roots = sinc_roots(-1.0, angle, 20.0).unwrap();
        assert!(roots.iter().any(|root| root.value == angle.into()));
        assert!(
            roots
                .iter()
                .all(|root| (sinc(root.value) - sinc(angle.into())).norm() < 1e-14)
        );
    }
}
