//! The Fredholm check against the argument of the determinant.

use std::f64::consts::{FRAC_PI_2, PI};

use corner_spectra::{Complex64, Corner, FredholmStatus, fredholm_check};

use crate::exponents::phase_change;
use crate::quadrature::KAPPA;

#[test]
fn windings_are_those_of_the_determinant() {
    for (angle, kappa) in [
        (0.6, 1.3),
        (FRAC_PI_2, KAPPA),
        (PI, KAPPA),
        (3.5, 1.0),
        (1.5 * PI, KAPPA),
        (5.9, 5.0),
    ] {
        let corner = Corner::new(angle, kappa).unwrap();
        for gamma in (0..40).map(|step| -2.213 + 0.13 * f64::from(step)) {
            let f = |z| corner.determinant(z).unwrap();
            let turns = phase_change(&f, gamma.into(), Complex64::new(gamma, 25.0)) / PI;
            let report = fredholm_check(&[angle], kappa, 1.0, 0.5 - gamma).unwrap();
            assert_eq!(
                report.corners[0].winding,
                Some(turns.round() as i64),
                "{gamma} at {angle}"
            );
        }
    }
}

#[test]
fn verdicts_on_an_l_shape() {
    let angles = [1.0, 1.0, 1.0, 1.0, 1.0, 3.0].map(|quarters| quarters * FRAC_PI_2);
    let check = |gamma: f64| fredholm_check(&angles, KAPPA, 1.0, 0.5 - gamma).unwrap();
    for (gamma, index) in [
        (-0.25, 0),
        (-0.5, 0),
        (-0.6, 5),
        (-0.7, 6),
        (-0.8, 7),
        (-0.95, 12),
    ] {
        assert_eq!(check(gamma).status, FredholmStatus::Fredholm { index });
    }
    assert!(!check(-0.5).paper_accepts);
    let on_root = check(-0.544_483_736_782_464);
    assert!(on_root.paper_accepts && on_root.status == FredholmStatus::NotFredholm);
    assert!((on_root.least_exponent + on_root.line.nearest_root.unwrap().re).abs() < 1e-15);
    assert!((check(-0.6).line.root_distance - 0.0105).abs() < 1e-4);
    for gamma in [-1.0, 0.0, 0.3] {
        assert_eq!(check(gamma).status, FredholmStatus::OutOfRange);
    }
}

#[test]
fn a_smooth_boundary_has_index_zero_for_any_weight() {
    assert_eq!(
        fredholm_check(&[], KAPPA, 1.0, -3.0).unwrap().status,
        FredholmStatus::Fredholm { index: 0 }
    );
    assert!(fredholm_check(&[], KAPPA, f64::NAN, 0.0).is_err());
}
