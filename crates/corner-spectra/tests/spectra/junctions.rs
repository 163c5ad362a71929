//! Junctions against published equations, against wedges in the limit, and against their symmetries.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use corner_spectra::Support::{Clamped, Free, Roller, Sliding};
use corner_spectra::{
    Complex64, Exponent, Family, Sector, Support, junction_exponents, wedge_exponents,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::exponents::{count, phase_change, summary};

const FREE: Option<[Support; 2]> = Some([Free; 2]);
const DEGREE: f64 = PI / 180.0;

/// Dundurs' parameters α and β. α is positive if `first` is the stiffer.
fn dundurs(first: Sector, second: Sector) -> (f64, f64) {
    let term = |shift: f64| {
        let one = first.shear_modulus * (second.kappa + shift);
        (one, second.shear_modulus * (first.kappa + shift))
    };
    let ((a, b), (c, d)) = (term(1.0), term(-1.0));
    ((a - b) / (a + b), (c - d) / (a + b))
}

/// The determinant for two wedges with free edges in D. B. Bogy, J. Appl. Mech. 38 (1971).
fn bogy(z: Complex64, first: Sector, second: Sector) -> Complex64 {
    let (alpha, beta) = dundurs(second, first);
    let (one, two) = (first.angle, second.angle);
    let wave = |angle: f64| (z * angle).sin().powi(2);
    let line = |angle: f64| (z * angle.sin()).powi(2);
    let k = |angle: f64| wave(angle) - line(angle);
    let a = 4.0 * k(one) * k(two);
    let b = 2.0 * (line(one) * k(two) + line(two) * k(one));
    let c = 4.0 * (z * z - 1.0) * line(one) * two.sin().powi(2) + k(one - two);
    let d = 2.0 * (line(one) * wave(two) - line(two) * wave(one));
    let e = k(two) - k(one) - d;
    (a * beta + 2.0 * (b * alpha + d)) * beta + (c * alpha + 2.0 * e) * alpha + k(one + two)
}

/// Every root, with its conjugate and as often as its multiplicity.
fn all_roots(exponents: &[Exponent]) -> Vec<Complex64> {
    let roots = |e: &Exponent| {
        [e.value, e.value.conj()]
            .into_iter()
            .cycle()
            .take(e.count())
    };
    exponents.iter().flat_map(roots).collect()
}

/// Asserts that the two lists pair off, each root within `tolerance` of its partner.
#[track_caller]
fn assert_same(found: &[Exponent], expected: &[Exponent], tolerance: f64) {
    let mut left = all_roots(found);
    assert_eq!(left.len(), count(expected), "{found:?} {expected:?}");
    for root in all_roots(expected) {
        left.sort_by(|a, b| (b - root).norm().total_cmp(&(a - root).norm()));
        let gap = (left.pop().unwrap() - root).norm();
        assert!(gap <= tolerance, "{gap:e} at {root} in {found:?}");
    }
}

#[test]
fn steel_on_epoxy_has_bogys_exponent() {
    let quarter = |young: f64, nu: f64| Sector::new(FRAC_PI_2, young / (1.0 + nu), 3.0 - 4.0 * nu);
    let sectors = [quarter(206_000.0, 0.3), quarter(4930.0, 0.33)];
    let found = junction_exponents(&sectors, FREE, 1.0).unwrap();
    assert!((found[0].value - 0.717_737_487_178).norm() < 1e-12);
    assert_eq!((found[0].value.im, found[0].family), (0.0, Family::Mixed));
    assert_eq!(summary(&found[1..]), [(1.0, 1, true)]);
}

#[test]
fn an_interface_crack_oscillates() {
    for (modulus, kappa) in [(3.0, 2.0), (1e6, 1.0), (1e-6, 3.0), (1.0001, 1.8)] {
        let sectors = [Sector::new(PI, 1.0, 1.8), Sector::new(PI, modulus, kappa)];
        let (_, beta) = dundurs(sectors[0], sectors[1]);
        let epsilon = beta.abs().atanh() / PI;
        let found = junction_exponents(&sectors, FREE, 2.5).unwrap();
        let expected = [
            (0.5, 1, false),
            (1.0, 1, true),
            (1.0, 1, false),
            (1.5, 1, false),
            (2.0, 2, false),
            (2.5, 1, false),
        ];
        assert_eq!(summary(&found), expected);
        for (exponent, factor) in found.iter().zip([1.0, 0.0, 0.0, 1.0, 0.0, 1.0]) {
            assert!((exponent.value.im - factor * epsilon).abs() <= factor * 1e-13);
        }
    }
}

#[test]
fn a_crack_between_incompressible_materials_does_not_oscillate() {
    let sectors = [Sector::new(PI, 1.0, 1.0), Sector::new(PI, 50.0, 1.0)];
    let found = junction_exponents(&sectors, FREE, 0.5).unwrap();
    assert_eq!((summary(&found), count(&found)), (vec![(0.5, 2, false)], 2));
}

/// The equation of Zak and Williams (1963), and Cook and Erdogan (1972), holds for both modes.
#[test]
fn a_crack_that_ends_squarely_on_an_interface_has_a_double_exponent() {
    for modulus in [1e-6, 0.043, 0.9, 23.0, 1e6] {
        let (cracked, ahead) = (
            Sector::new(FRAC_PI_2, 1.0, 1.6),
            Sector::new(PI, modulus, 1.8),
        );
        let (alpha, beta) = dundurs(cracked, ahead);
        let found = junction_exponents(&[cracked, ahead, cracked], FREE, 0.99).unwrap();
        assert_eq!((found.len(), found[0].multiplicity), (1, 2));
        let f = |z: f64| {
            (PI * z).cos() + 2.0 * (alpha - beta) / (1.0 - beta) * z * z
                - (alpha - beta * beta) / (1.0 - beta * beta)
        };
        let z = found[0].value.re;
        // Where α is near 1, its own rounding moves the equation's root by this much.
        assert!(f(z - 1e-12) * f(z + 1e-12) < 0.0, "{modulus}: {z}");
    }
}

#[test]
fn a_straight_interface_has_only_whole_exponents() {
    let materials = [(1.0, 1.8), (1.0, 2.0), (7.0, 1.0), (1e6, 3.0), (1e-6, 1.0)];
    for (modulus, kappa) in materials {
        // The angles of a drawing are off in their last places.
        for error in [0.0, 2e-15] {
            let sectors = [
                Sector::new(PI + error, 1.0, 1.8),
                Sector::new(PI - error, modulus, kappa),
            ];
            let found = junction_exponents(&sectors, None, 2.5).unwrap();
            let expected = [(1.0, 1, true), (1.0, 3, false), (2.0, 4, false)];
            assert_eq!((summary(&found), count(&found)), (expected.to_vec(), 8));
        }
    }
}

#[test]
fn one_material_is_a_wedge() {
    let sectors = [1.0, 2.5, 0.5].map(|angle| Sector::new(angle, 3.0, 1.8));
    let found = junction_exponents(&sectors, FREE, 3.0);
    assert_eq!(found, wedge_exponents(4.0, 1.8, [Free; 2], 3.0));
    let crack = [Sector::new(TAU + 1e-14, 3.0, 1.8)];
    let found = junction_exponents(&crack, FREE, 3.0);
    assert_eq!(found, wedge_exponents(TAU, 1.8, [Free; 2], 3.0));
}

#[test]
fn nearly_equal_materials_are_nearly_a_wedge_for_all_supports() {
    let supports = [
        Free,
        Clamped,
        Roller,
        Sliding { fixed: 0.0 },
        Sliding { fixed: 0.4 },
    ];
    for pair in supports.into_iter().flat_map(|a| supports.map(|b| [a, b])) {
        for angle in [1.1, PI, 4.3] {
            let sectors = [
                Sector::new(0.25 * angle, 1.0, 1.7),
                Sector::new(0.75 * angle, 1.0 + 1e-11, 1.7),
            ];
            let found = junction_exponents(&sectors, Some(pair), 2.7).unwrap();
            let wedge = wedge_exponents(angle, 1.7, pair, 2.7).unwrap();
            assert_same(&found, &wedge, 1e-9);
            let rotates = |list: &[Exponent]| list.iter().any(|exponent| exponent.rigid);
            assert_eq!(rotates(&found), rotates(&wedge));
        }
    }
}

#[test]
fn a_very_stiff_sector_is_free_and_clamps_its_neighbour() {
    let (soft, stiff) = (
        Sector::new(2.4, 1.0, 1.6),
        Sector::new(TAU - 2.4, 1e10, 2.1),
    );
    let wedge = |s: Sector, supports| wedge_exponents(s.angle, s.kappa, supports, 2.3).unwrap();
    for (supports, outer) in [
        (None, Clamped),
        (FREE, Free),
        (Some([Roller, Free]), Roller),
    ] {
        let mut found = junction_exponents(&[soft, stiff], supports, 2.3).unwrap();
        if outer == Roller {
            // Both wedges can slide along the roller. Against each other, that costs almost nothing.
            assert!(found.remove(0).value.norm() < 1e-5);
        }
        let expected = [wedge(soft, [outer, Clamped]), wedge(stiff, [Free; 2])].concat();
        assert_same(&found, &expected, 1e-8);
    }
}

#[test]
fn a_checkerboards_first_exponents_fall_as_the_root_of_the_ratio() {
    let scaled = |ratio: f64| {
        let sectors = [1.0, ratio, 1.0, ratio].map(|modulus| Sector::new(FRAC_PI_2, modulus, 1.8));
        let found = junction_exponents(&sectors, None, 0.5).unwrap();
        assert_eq!(found.len(), 2);
        [0, 1].map(|index| found[index].value.re * ratio.sqrt())
    };
    for (a, b) in scaled(1e6).into_iter().zip(scaled(1e10)) {
        assert!((a - b).abs() < 1e-5 && a > 1.0);
    }
}

#[test]
fn two_exponents_merge_into_a_double_one_and_part_as_a_pair() {
    let mut seen = Vec::new();
    for step in -60..60 {
        let angle = 2.718_239_262_138_42 + 2e-15 * f64::from(step);
        let sectors = [Sector::new(angle, 1.0, 1.8), Sector::new(1.0, 3.0, 2.0)];
        let mut found = junction_exponents(&sectors, FREE, 1.9).unwrap();
        found.retain(|exponent| exponent.value.re > 1.8);
        assert_eq!(count(&found), 2);
        if let [a, b] = found[..] {
            assert!(b.value.re - a.value.re > 1e-9, "{found:?}");
        }
        seen.push((found.len(), found[0].multiplicity));
    }
    assert_eq!([seen[0], seen[119]], [(2, 1), (1, 1)]);
    assert!(seen.contains(&(1, 2)));
}

#[test]
fn bad_input_is_named() {
    let half = Sector::new(PI, 1.0, 1.8);
    let beside = |angle, modulus, kappa| vec![half, Sector::new(angle, modulus, kappa)];
    let askew = Some([Free, Sliding { fixed: f64::NAN }]);
    for (sectors, supports, max_real, words) in [
        (vec![], FREE, 1.0, "number of sectors is 0"),
        (beside(0.0, 2.0, 2.0), FREE, 1.0, "index 1, the angle"),
        (beside(f64::NAN, 2.0, 2.0), FREE, 1.0, "index 1, the angle"),
        (beside(1e-20, 2.0, 2.0), FREE, 1.0, "narrowest"),
        (beside(1.0, -2.0, 2.0), FREE, 1.0, "index 1, the shear"),
        (
            beside(1.0, f64::INFINITY, 2.0),
            FREE,
            1.0,
            "index 1, the shear",
        ),
        (beside(1.0, 2.0, 0.3), FREE, 1.0, "index 1, Kolosov"),
        (beside(1.0, 1e13, 2.0), FREE, 1.0, "ratio"),
        (beside(4.0, 2.0, 2.0), FREE, 1.0, "must be at most 360"),
        (beside(3.0, 2.0, 2.0), None, 1.0, "360 for a closed"),
        (vec![half], None, 1.0, "total angle in degrees is 180"),
        (beside(1.0, 2.0, 2.0), askew, 1.0, "fixed direction"),
        (beside(1.0, 2.0, 2.0), FREE, 0.0, "largest real part"),
        (beside(1.0, 2.0, 2.0), FREE, 101.0, "at most 100 for"),
    ] {
        let error = junction_exponents(&sectors, supports, max_real).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

/// Up to eight sectors, some of 1°, with moduli up to 1e6 apart, and their supports.
fn junction() -> impl Strategy<Value = (Vec<Sector>, Option<[Support; 2]>)> {
    let share = prop_oneof![Just(1e-9), Just(1.0), 0.1..1.0];
    let decades = prop_oneof![Just(0.0), Just(6.0), 0.0..6.0];
    let kappa = prop_oneof![Just(1.0), Just(3.0), 1.0..3.0];
    let sliding = (-2.0..2.0).prop_map(|fixed| Sliding { fixed });
    let support = prop_oneof![Just(Free), Just(Clamped), Just(Roller), sliding];
    (
        prop::collection::vec((share, decades, kappa), 2..=8),
        prop::option::of(prop::array::uniform2(support)),
        prop_oneof![Just(TAU), Just(PI), 0.3..TAU],
    )
        .prop_map(|(parts, supports, total)| {
            let spare = supports.map_or(TAU, |_| total) - DEGREE * parts.len() as f64;
            let shares: f64 = parts.iter().map(|part| part.0).sum();
            let sector = |&(share, decades, kappa): &(f64, f64, f64)| {
                Sector::new(DEGREE + spare * share / shares, 10_f64.powf(decades), kappa)
            };
            (parts.iter().map(sector).collect(), supports)
        })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn two_wedges_have_all_the_roots_of_bogys_determinant(
        (total, part) in (1.5..TAU, 0.1..0.9),
        (decades, kappa, other) in (-2.0..2.0, 1.0..3.0, 1.0..3.0),
    ) {
        let first = Sector::new(total * part, 1.0, kappa);
        let second = Sector::new(total - first.angle, 10_f64.powf(decades), other);
        let found = junction_exponents(&[first, second], FREE, 3.3).unwrap();
        let f = |z| bogy(z, first, second);
        for z in all_roots(&found) {
            let step = f(z) * 2e-6 / (f(z + 1e-6) - f(z - 1e-6));
            // The closed form's own rounding sets this limit.
            prop_assert!(step.norm() < 1e-10, "{z} is off by {step}");
        }
        // Much higher, the squares in a complex quotient would overflow.
        let path = [(3.3, 0.0), (3.3, 15.0), (0.01, 15.0), (0.01, 0.0)].map(|(x, y)| Complex64::new(x, y));
        let turn: f64 = path.windows(2).map(|side| phase_change(&f, side[0], side[1])).sum();
        prop_assert_eq!((turn / PI).round() as usize, count(&found));
    }

    #[test]
    fn the_description_of_a_junction_changes_nothing(
        (sectors, supports) in junction(),
        part in 0.1..0.9,
    ) {
        let find = |sectors: &[Sector], supports| junction_exponents(sectors, supports, 2.3).unwrap();
        let expected = find(&sectors, supports);
        let check = |sectors: &[Sector], supports| assert_same(&find(sectors, supports), &expected, 1e-11);

        // The parts differ in the last place, so that they are not merged again.
        let mut split = sectors.clone();
        let whole = sectors[0];
        split[0].angle *= part;
        let modulus = whole.shear_modulus.next_up();
        split.insert(1, Sector::new(whole.angle - split[0].angle, modulus, whole.kappa));
        check(&split, supports);

        let mirror = |support| match support {
            Sliding { fixed } => Sliding { fixed: -fixed },
            other => other,
        };
        let mirrored: Vec<_> = sectors.iter().rev().copied().collect();
        check(&mirrored, supports.map(|[first, last]| [mirror(last), mirror(first)]));

        let scale = |s: &Sector| Sector::new(s.angle, 7e20 * s.shear_modulus, s.kappa);
        check(&sectors.iter().map(scale).collect::<Vec<_>>(), supports);

        if supports.is_none() {
            // The start now lies inside a material.
            split[1].shear_modulus = whole.shear_modulus;
            split.rotate_left(1);
            check(&split, None);
            split.rotate_left(1);
            check(&split, None);
        }
    }
}
