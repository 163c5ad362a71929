//! Exponents against 20-digit references, and against the determinant of Kolosov's potentials.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use corner_spectra::Support::{Clamped, Free, Roller, Sliding};
use corner_spectra::{Complex64, Exponent, Family, Support, density_exponents, wedge_exponents};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Every root with `0 < Re z < 6` at ten angles, computed with 60 digits.
const REFERENCES: &str = include_str!("../../../../data/exponents.json");

/// The first positive root of `tan x = x`.
const TANGENT_ROOT: f64 = 4.493_409_457_909_064;

pub fn count(exponents: &[Exponent]) -> usize {
    exponents.iter().map(Exponent::count).sum()
}

pub fn summary(exponents: &[Exponent]) -> Vec<(f64, usize, bool)> {
    exponents
        .iter()
        .map(|e| (e.value.re, e.multiplicity, e.rigid))
        .collect()
}

/// The conditions on both edges for `(A, conj A, B, conj B)`, with no reduction by hand.
fn kolosov_determinant(z: Complex64, angle: f64, kappa: f64, supports: [Support; 2]) -> Complex64 {
    let mut rows = Vec::new();
    for (support, polar) in supports.into_iter().zip([0.0, angle]) {
        // The component along `direction` of `k φ + w conj φ′ + conj ψ`.
        let row = |k: f64, direction: f64| {
            let phase = |x: Complex64| (Complex64::I * x).exp();
            let (first, second) = (z * polar - direction, (2.0 - z) * polar - direction);
            let third = z * polar + direction;
            [
                k * phase(first) + z * phase(-second),
                k * phase(-first) + z * phase(second),
                phase(third),
                phase(-third),
            ]
        };
        rows.extend(match support {
            Free => [row(1.0, 0.0), row(1.0, FRAC_PI_2)],
            Clamped => [row(-kappa, 0.0), row(-kappa, FRAC_PI_2)],
            // The resultant is the traction's integral turned by a right angle.
            Sliding { fixed } => [row(-kappa, polar + fixed), row(1.0, polar + fixed)],
            _ => [row(-kappa, polar + FRAC_PI_2), row(1.0, polar + FRAC_PI_2)],
        });
    }
    let minor =
        |r: usize, a: usize, b: usize| rows[r][a] * rows[r + 1][b] - rows[r][b] * rows[r + 1][a];
    [
        (0, 1, 2, 3),
        (0, 2, 3, 1),
        (0, 3, 1, 2),
        (1, 2, 0, 3),
        (1, 3, 2, 0),
        (2, 3, 0, 1),
    ]
    .into_iter()
    .map(|(a, b, c, d)| minor(0, a, b) * minor(2, c, d))
    .sum()
}

/// The change of the argument of `f` from `a` to `b`.
pub fn phase_change(f: &impl Fn(Complex64) -> Complex64, a: Complex64, b: Complex64) -> f64 {
    let change = (f(b) / f(a)).arg();
    if (b - a).norm() < 1e-12 || (change.abs() < 0.3 && (b - a).norm() < 0.02) {
        return change;
    }
    phase_change(f, a, 0.5 * (a + b)) + phase_change(f, 0.5 * (a + b), b)
}

#[test]
fn density_roots_match_the_references() {
    let cases: serde_json::Value = serde_json::from_str(REFERENCES).unwrap();
    for case in cases.as_array().unwrap() {
        let [degrees, lambda, mu] =
            ["angle_deg", "lambda", "mu"].map(|key| case[key].as_f64().unwrap());
        let kappa = (lambda + 3.0 * mu) / (lambda + mu);
        let found = density_exponents(degrees.to_radians(), kappa, 6.0 - 1e-9).unwrap();
        assert!(found.is_sorted_by_key(|e| e.value.re));
        for family in Family::DENSITY {
            let ours: Vec<_> = found.iter().filter(|e| e.family == family).collect();
            let theirs = case[family.to_string()].as_array().unwrap();
            assert_eq!(ours.len(), theirs.len(), "{family} at {degrees}");
            for (ours, theirs) in ours.iter().zip(theirs) {
                let [re, im] = [0, 1].map(|part| theirs[part].as_str().unwrap().parse().unwrap());
                let error = (ours.value - Complex64::new(re, im)).norm();
                assert!(error < 1e-13, "{ours:?} at {degrees} is off by {error:e}");
                assert_eq!(
                    (ours.multiplicity, ours.rigid),
                    (1, re == 1.0 && family == Family::H2)
                );
            }
        }
    }
}

#[test]
fn published_wedge_exponents() {
    let notch = wedge_exponents(1.5 * PI, 1.8, [Free, Free], 1.0).unwrap();
    assert!((notch[0].value - 0.544_483_736_782_464).norm() < 1e-15);
    assert!((notch[1].value - 0.908_529_189_846_1).norm() < 1e-13);
    assert_eq!(
        [notch[0].family, notch[1].family],
        [Family::Symmetric, Family::Antisymmetric]
    );
    assert!(notch[2].rigid && notch.len() == 3);
    let wall = wedge_exponents(FRAC_PI_2, 1.8, [Clamped, Free], 1.0).unwrap();
    assert!((wall[0].value - 0.711_172_932_971_5).norm() < 1e-13);
    let punch = wedge_exponents(PI, 1.8, [Free, Clamped], 0.5).unwrap();
    assert!((punch[0].value - Complex64::new(0.5, 1.8_f64.ln() / TAU)).norm() < 1e-15);
}

#[test]
fn multiplicities_at_straight_angles_and_cracks() {
    let list =
        |angle, kappa, supports| summary(&wedge_exponents(angle, kappa, supports, 2.0).unwrap());
    assert_eq!(
        list(PI, 2.0, [Free, Free]),
        [(1.0, 1, true), (1.0, 1, false), (2.0, 2, false)]
    );
    assert_eq!(
        list(TAU, 2.0, [Free, Free]),
        [
            (0.5, 2, false),
            (1.0, 1, true),
            (1.0, 1, false),
            (1.5, 2, false),
            (2.0, 2, false)
        ]
    );
    assert_eq!(
        list(PI, 1.0, [Clamped, Clamped]),
        [(1.0, 2, false), (2.0, 2, false)]
    );
    assert_eq!(
        list(PI, 1.0, [Clamped, Free]),
        [(0.5, 2, false), (1.5, 2, false)]
    );
    assert_eq!(
        list(PI, 2.0, [Roller, Roller]),
        [(1.0, 2, false), (2.0, 2, false)]
    );
    assert_eq!(list(FRAC_PI_2, 2.0, [Roller, Roller]), [(1.0, 2, false)]);
    assert_eq!(
        list(FRAC_PI_2, 2.0, [Sliding { fixed: PI }, Free]),
        [(1.0, 1, true), (2.0, 1, false)]
    );
    assert_eq!(count(&density_exponents(PI, 2.0, 3.0).unwrap()), 12);
}

#[test]
fn rollers_near_a_straight_angle_have_a_tiny_exponent() {
    for bend in [1e-3, -1e-3, 1e-10, -1e-10] {
        let angle = PI + bend;
        let first = wedge_exponents(angle, 2.0, [Roller, Roller], 2.0).unwrap()[0]
            .value
            .re;
        assert!((first * angle / (angle - PI).abs() - 1.0).abs() < 1e-14);
    }
}

#[test]
fn a_root_passes_through_the_rotation() {
    for offset in [1e-4, 1e-8, 1e-12, 0.0, -1e-12, -1e-8, -1e-4] {
        let found = wedge_exponents(TANGENT_ROOT + offset, 2.0, [Free, Free], 1.1).unwrap();
        assert_eq!(
            (found.len(), found.iter().filter(|e| e.rigid).count()),
            (3, 1)
        );
        let passing = found[1..].iter().find(|e| !e.rigid).unwrap().value;
        let expected = 1.0 - 2.0 * offset / TANGENT_ROOT;
        assert!(
            (passing - expected).norm() < 1e-15 + offset * offset,
            "{passing}"
        );
    }
}

#[test]
fn a_pair_is_kept_apart_until_rounding_joins_it() {
    // The symmetric free modes meet where sinc θ = −sinc λ₁, near 146.3°.
    let mut meeting = 2.55_f64;
    for _ in 0..8 {
        meeting -=
            (meeting.sin() + TANGENT_ROOT.cos() * meeting) / (meeting.cos() + TANGENT_ROOT.cos());
    }
    let pair = |angle| {
        let mut found = wedge_exponents(angle, 2.0, [Free, Free], 2.0).unwrap();
        found.retain(|e| e.family == Family::Symmetric);
        assert_eq!(count(&found), 2, "{angle}");
        found
    };
    for offset in [1e-4, 1e-8, 1e-12, 1e-13] {
        assert_eq!(pair(meeting + offset).len(), 2);
        assert!(pair(meeting - offset)[0].value.im > 0.0);
    }
    for ulps in -300..300 {
        let found = pair(meeting + f64::from(ulps) * 2.0 * f64::EPSILON);
        assert!((found[0].value - TANGENT_ROOT / meeting).norm() < 1e-6);
    }
    assert_eq!(pair(meeting)[0].multiplicity, 2);
    assert!((pair(meeting)[0].value - TANGENT_ROOT / meeting).norm() < 1e-14);
}

#[test]
fn thin_wedges() {
    for angle in [1e-3, 1e-8, 1e-50] {
        assert_eq!(
            summary(&wedge_exponents(angle, 2.0, [Free, Free], 1e3).unwrap()),
            [(1.0, 1, true)]
        );
        assert_eq!(
            summary(&wedge_exponents(angle, 1.0, [Clamped; 2], 1e3).unwrap()),
            [(1.0, 1, false)]
        );
    }
    // To leading order z² = 1 + 6 (κ − 1) / θ².
    let (angle, excess) = (1e-6, 2.0_f64.powi(-40));
    let found = wedge_exponents(angle, 1.0 + excess, [Clamped; 2], 10.0).unwrap();
    assert!((found[0].value.re.powi(2) - 1.0 - 6.0 * excess / (angle * angle)).abs() < 1e-10);
}

#[test]
fn the_list_does_not_depend_on_its_length() {
    let pairs = [
        [Free, Free],
        [Clamped, Clamped],
        [Clamped, Free],
        [Roller, Free],
        [Roller, Clamped],
        [Roller, Roller],
    ];
    for (supports, kappa) in pairs
        .into_iter()
        .flat_map(|pair| [(pair, 1.0), (pair, 1.8)])
    {
        for angle in (4..=1440).map(|quarters| (f64::from(quarters) / 4.0).to_radians()) {
            let mut long = wedge_exponents(angle, kappa, supports, 5.0).unwrap();
            long.retain(|e| e.value.re <= 2.0);
            assert_eq!(long, wedge_exponents(angle, kappa, supports, 2.0).unwrap());
        }
    }
}

#[test]
fn extreme_arguments_are_solved() {
    let pairs = [
        [Free, Free],
        [Clamped, Clamped],
        [Clamped, Free],
        [Roller, Free],
        [Roller, Clamped],
    ];
    for kappa in [1.0, 1.0 + 1e-15, 1.0 + 1e-8, 4.603, 7.0, 1e3, 1e18] {
        for center in [0.0, FRAC_PI_2, PI, TAU] {
            let offsets =
                (1..17).flat_map(|digits| [-(0.1_f64.powi(digits)), 0.1_f64.powi(digits)]);
            for angle in offsets
                .map(|offset| center + offset)
                .filter(|&a| a > 0.0 && a <= TAU)
            {
                for supports in pairs {
                    let found = wedge_exponents(angle, kappa, supports, 4.1).unwrap();
                    if center >= PI && (angle - center).abs() < 1e-4 {
                        let limit = wedge_exponents(center, kappa, supports, 4.1).unwrap();
                        assert_eq!(count(&found), count(&limit), "{angle} {kappa} {supports:?}");
                    }
                }
            }
        }
        let many = wedge_exponents(5.0, kappa, [Clamped, Free], 1000.0).unwrap();
        assert!((count(&many) as f64 - 1e4 / PI).abs() < 3.0);
    }
}

#[test]
fn bad_arguments_are_named() {
    let message = |angle, kappa, max_real| {
        density_exponents(angle, kappa, max_real)
            .unwrap_err()
            .to_string()
    };
    assert!(message(TAU, 2.0, 2.0).contains("angle in degrees is 360"));
    assert!(message(f64::NAN, 2.0, 2.0).contains("angle"));
    assert!(message(1.0, 0.9, 2.0).contains("Kolosov"));
    assert!(message(1.0, 2.0, f64::INFINITY).contains("real part"));
    assert!(wedge_exponents(1.0, 2.0, [Sliding { fixed: f64::NAN }, Free], 2.0).is_err());
}

fn support() -> impl Strategy<Value = Support> {
    let sliding = (-7.0..7.0).prop_map(|fixed| Sliding { fixed });
    prop_oneof![2 => Just(Free), 2 => Just(Clamped), 1 => Just(Roller), 1 => Just(Sliding { fixed: 0.0 }), 2 => sliding]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn wedge_exponents_are_all_the_roots_of_the_determinant(
        angle in 0.3..TAU,
        kappa in prop_oneof![Just(1.0), 1.0..7.0],
        supports in [support(), support()],
        max_real in 1.1..5.0,
    ) {
        let mut found = wedge_exponents(angle, kappa, supports, max_real).unwrap();
        let f = |z| kolosov_determinant(z, angle, kappa, supports);
        for exponent in &found {
            prop_assert!(f(exponent.value).norm() < 1e-7 * f(exponent.value + 1e-3).norm(), "{exponent:?}");
        }
        let (left, top) = (0.01, 6.0 / angle);
        found.retain(|e| e.value.re > left);
        let path = [(max_real, 0.0), (max_real, top), (left, top), (left, 0.0)].map(|(x, y)| Complex64::new(x, y));
        let phase: f64 = path.windows(2).map(|side| phase_change(&f, side[0], side[1])).sum();
        prop_assert_eq!((phase / PI).round() as usize, count(&found));
        let rotates = supports.iter().all(|&s| s == Free || s == Sliding { fixed: 0.0 });
        prop_assert_eq!(found.iter().filter(|e| e.rigid).count(), usize::from(rotates));
    }

    #[test]
    fn density_exponents_are_all_the_roots_of_each_family(
        angle in prop_oneof![0.3..TAU - 0.3, (1..14, -1.0..1.0).prop_map(|(digits, offset)| PI + offset * 0.1_f64.powi(digits))],
        kappa in prop_oneof![Just(1.0), 1.0..7.0],
        max_real in 1.1..6.0,
    ) {
        let found = density_exponents(angle, kappa, max_real).unwrap();
        let terms = [(-1.0, TAU - angle), (1.0, TAU - angle), (kappa, angle), (-kappa, angle)];
        for (family, (factor, opening)) in Family::DENSITY.into_iter().zip(terms) {
            let f = |z: Complex64| angle.sin() + factor * (opening * z).sin() / z;
            let roots: Vec<_> = found.iter().copied().filter(|e| e.family == family).collect();
            for root in &roots {
                prop_assert!(f(root.value).norm() < 1e-13, "{root:?}");
            }
            let top = 6.0 / opening;
            let path = [(max_real, 0.0), (max_real, top), (0.1, top), (0.1, 0.0)].map(|(x, y)| Complex64::new(x, y));
            let phase: f64 = path.windows(2).map(|side| phase_change(&f, side[0], side[1])).sum();
            prop_assert_eq!((phase / PI).round() as usize, count(&roots), "{}", family);
        }
    }
}
