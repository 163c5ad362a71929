//! The integrals, the symbol and the free term against quadrature.

use std::f64::consts::PI;

use corner_spectra::{
    Complex64, Corner, Error, cauchy_integral, density_exponents, laplace_integral, stokes_integral,
};
use ndarray::{Array2, Axis, arr1};

use crate::quadrature::{
    KAPPA, integrate, integrate_past, kernel, principal_value, wedge_operator,
};

const ANGLES: [f64; 8] = [0.2, 1.1, 2.5, PI - 1e-7, PI, PI + 1e-3, 4.7, 6.0];

/// Generic exponents, integers, and points at every distance from an integer.
fn exponents() -> impl Iterator<Item = Complex64> {
    let generic = [
        (-0.6, 0.0),
        (0.54, 0.0),
        (2.3, 1.7),
        (7.5, -0.4),
        (1.0, 1e-9),
        (3.0, 0.07),
    ];
    let near = [0.0, 1.0, 2.0, 3.0, 5.0, 1e-12, 1.0 - 1e-6, 2.01, 2.94, 4.06];
    generic
        .into_iter()
        .map(|(re, im)| Complex64::new(re, im))
        .chain(near.map(Complex64::from))
}

fn power(s: f64, z: Complex64) -> Complex64 {
    (z * s.ln()).exp()
}

#[track_caller]
fn assert_close(ours: Complex64, expected: Complex64, tolerance: f64) {
    assert!(
        (ours - expected).norm() <= tolerance * expected.norm().max(1.0),
        "{ours} is not {expected}"
    );
}

fn determinant(matrix: &Array2<Complex64>) -> Complex64 {
    let size = matrix.nrows();
    if size == 0 {
        return Complex64::ONE;
    }
    let term = |column: usize| {
        let others: Vec<_> = (0..size).filter(|&other| other != column).collect();
        let minor = matrix
            .select(Axis(1), &others)
            .slice_move(ndarray::s![1.., ..]);
        (-1.0_f64).powi(column as i32) * matrix[[0, column]] * determinant(&minor)
    };
    (0..size).map(term).sum()
}

#[test]
fn the_three_integrals() {
    for (z, t) in exponents().flat_map(|z| [0.003, 0.4, 0.9].map(|t| (z, t))) {
        assert_close(
            cauchy_integral(z, t).unwrap(),
            principal_value(t, |s| power(s, z)) / PI,
            1e-13,
        );
        for angle in ANGLES {
            let square = |s: f64| (s - t).powi(2) + 4.0 * s * t * (angle / 2.0).sin().powi(2);
            let direct = |n| integrate_past(t, |s| power(s, z) / square(s).powi(n)) / PI;
            assert_close(laplace_integral(z, angle, t).unwrap(), direct(1), 1e-13);
            assert_close(stokes_integral(z, angle, t).unwrap(), direct(2), 1e-12);
        }
    }
}

#[test]
fn the_image_of_a_power() {
    let p =
        [(0.3, 0.1), (-1.1, 0.0), (0.7, -0.4), (0.5, 0.9)].map(|(re, im)| Complex64::new(re, im));
    for (z, angle) in exponents().flat_map(|z| ANGLES.map(|angle| (z, angle))) {
        let (corner, t) = (Corner::new(angle, KAPPA).unwrap(), 0.35);
        let direct = wedge_operator(angle, t, |s| p.map(|entry| entry * power(s, z)));
        let mut images = vec![corner.image(z, t).unwrap()];
        if (z - z.re.round()).norm() > 0.05 {
            let term = |k: u32| corner.taylor_coefficient(k, z).unwrap() * t.powi(k as i32);
            images.push(
                (0..50).fold(corner.symbol(z).unwrap() * power(t, z), |sum, k| {
                    sum + term(k)
                }),
            );
        }
        for image in images {
            image
                .dot(&arr1(&p))
                .iter()
                .zip(direct)
                .for_each(|(&ours, direct)| assert_close(ours, direct, 1e-13));
        }
    }
}

#[test]
fn the_determinant_factorises() {
    for corner in ANGLES.map(|angle| Corner::new(angle, KAPPA).unwrap()) {
        for z in exponents().filter(|z| (z - z.re.round()).norm() > 0.05) {
            assert_close(
                corner.determinant(z).unwrap(),
                determinant(&corner.symbol(z).unwrap()),
                1e-11,
            );
        }
        let near_zero = determinant(&corner.symbol(1e-3.into()).unwrap());
        assert_close(
            corner.determinant(Complex64::ZERO).unwrap(),
            near_zero,
            1e-5,
        );
        // Far up, only the two straight edges remain: (1/4 − c₁²)² with c₁ = 1/5.
        assert_close(
            corner.determinant(Complex64::new(0.3, 100.0)).unwrap(),
            0.0441.into(),
            1e-10,
        );
        assert_eq!(corner.determinant(2.0.into()), Err(Error::Pole { z: 2 }));
        assert_eq!(
            corner.taylor_coefficient(3, 3.0.into()),
            Err(Error::Pole { z: 3 })
        );
    }
}

#[test]
fn residue_and_finite_part() {
    let (corner, step) = (Corner::new(1.1, KAPPA).unwrap(), 1.0 / 65536.0);
    for k in 0..5 {
        let [above, below] = [step, -step].map(|d| {
            corner
                .symbol((f64::from(k) + d).into())
                .unwrap()
                .mapv(|v| v.re)
        });
        let residue = (&above - &below) * step / 2.0 - corner.residue(k);
        let finite = (above + below) / 2.0 - corner.finite_part(k);
        assert!(
            residue
                .iter()
                .chain(&finite)
                .all(|error| error.abs() < 1e-8)
        );
    }
}

#[test]
fn null_vectors_have_an_image_that_is_a_power_series() {
    for (angle, kappa) in ANGLES
        .into_iter()
        .flat_map(|angle| [(angle, KAPPA), (angle, 1.0)])
    {
        let corner = Corner::new(angle, kappa).unwrap();
        for exponent in density_exponents(angle, kappa, 5.0).unwrap() {
            let (z, p) = (
                exponent.value,
                arr1(&corner.null_vector(&exponent).unwrap()),
            );
            let scaled = match corner.symbol(z) {
                Ok(symbol) => symbol * (PI * z).sin() / (PI * z.im).cosh(),
                Err(_) => corner.residue(z.re as u32).mapv(Complex64::from),
            };
            assert!(
                scaled.dot(&p).iter().all(|entry| entry.norm() < 1e-13),
                "{exponent:?} at {angle}"
            );
            assert!((p.map(Complex64::norm_sqr).sum() - 1.0).abs() < 1e-14);
        }
    }
    let stranger = density_exponents(1.0, KAPPA, 1.0).unwrap()[0];
    assert!(
        Corner::new(2.0, KAPPA)
            .unwrap()
            .null_vector(&stranger)
            .is_err()
    );
}

#[test]
fn the_free_term() {
    // A constant density on a sector gives −I inside, and at the vertex the two radii cancel.
    for (angle, start) in ANGLES
        .into_iter()
        .zip([0.0, 0.4, -2.0, 1.0, 3.0, 0.1, 5.0, 0.9])
    {
        for ((row, column), ours) in Corner::new(angle, KAPPA)
            .unwrap()
            .free_term(start)
            .indexed_iter()
        {
            let arc = |a: f64| kernel([-a.cos(), -a.sin()], [a.cos(), a.sin()], row, column).into();
            assert_close(ours.into(), -integrate(start, start + angle, arc), 1e-14);
        }
    }
}

#[test]
fn divergent_integrals_are_refused() {
    assert!(cauchy_integral((-1.0).into(), 0.5).is_err());
    assert!(laplace_integral(0.5.into(), 0.0, 0.5).is_err());
    assert!(stokes_integral(0.5.into(), 1.0, 1.0).is_err());
    assert!(cauchy_integral(f64::NAN.into(), 0.5).is_err());
}
