//! Exact modes of every kind of corner: the promise is kept, or the solution says that it is not.

use std::f64::consts::{PI, TAU};

use sgn_solve::{Options, solve};
use sgn_tests::random::{Part, Seeded};
use sgn_tests::wedges::Face::{Clamped, Free, Guided, Roller};
use sgn_tests::wedges::{Face, Sector};

fn sector(degrees: f64, faces: [Face; 2], poisson: f64, turn: f64) -> Sector {
    Sector {
        degrees,
        faces,
        poisson,
        turn,
    }
}

/// Returns whether the solution claims the tolerance.
#[track_caller]
fn assert_honest(sector: Sector, tolerance: f64) -> bool {
    let (problem, field) = sector.problem().unwrap();
    let solution = solve(&problem, &Options::with_tolerance(tolerance)).unwrap();
    let misfit = field.misfit(&solution, false);
    let is_doubted = solution.sample(misfit.at).stress_shortfall.is_some();
    let is_kept =
        misfit.displacement <= tolerance && (misfit.stress <= 100.0 * tolerance || is_doubted);
    assert!(
        (is_kept || !solution.meets_tolerance())
            && misfit.displacement <= 10.0 * solution.error_estimate(),
        "{sector:?} at {tolerance:e}: {misfit:?} {solution:?}"
    );
    solution.meets_tolerance()
}

#[test]
fn the_modes_have_the_known_exponents() {
    let exponent = |degrees, faces| sector(degrees, faces, 0.3, 0.0).exponent().unwrap();
    assert!((exponent(270.0, [Free; 2]) - 0.544_483_736_782_464).abs() < 1e-13);
    assert!((exponent(179.0, [Roller; 2]) - (PI / 179_f64.to_radians() - 1.0)).abs() < 1e-12);
}

#[test]
fn seeded_corners_keep_the_promise() {
    let mut seeded = Seeded(4);
    let sectors = std::iter::repeat_with(|| {
        let faces = [0, 1].map(|_| Face::ALL[seeded.below(4)]);
        let (degrees, poisson) = (seeded.between(20.0, 340.0), seeded.between(0.0, 0.5));
        sector(degrees, faces, poisson, seeded.between(0.0, TAU))
    });
    let sectors = sectors.filter(|sector| sector.exponent().is_some_and(|z| z > 0.1));
    for (sector, tolerance) in sectors.zip([1e-4, 1e-7, 1e-10].repeat(4)) {
        assert!(assert_honest(sector, tolerance), "{sector:?}");
    }
}

/// A mode of the wedge outside the body has nearly the exponent of the field.
#[test]
fn the_filter_leaves_the_field_alone() {
    for (sector, tolerance) in [
        (sector(89.0, [Clamped, Free], 0.3, 0.0), 1e-11),
        (sector(72.2, [Free, Clamped], 0.5, 1.0), 1e-8),
        (sector(262.1, [Clamped; 2], 0.3, 3.6), 1e-11),
    ] {
        assert!(assert_honest(sector, tolerance), "{sector:?}");
    }
}

#[test]
fn the_displacement_beside_a_vertex_holds_at_twelve_digits() {
    for seed in [8, 14, 29] {
        let part = Part::new(seed, seed % 2 == 1);
        let field = part.field(seed);
        let solution = solve(&part.problem_of(&field), &Options::with_tolerance(1e-12)).unwrap();
        let misfit = field.misfit(&solution, false);
        assert!(misfit.displacement <= 1e-12, "{seed}: {misfit:?}");
    }
}

#[test]
fn an_exponent_near_zero_is_met_or_owned_up_to() {
    for (sector, tolerance) in [
        (sector(179.0, [Roller; 2], 0.3, 0.0), 1e-10),
        (sector(330.0, [Roller; 2], 0.3, 2.0), 1e-8),
        (sector(355.0, [Roller; 2], 0.45, 0.1), 1e-8),
        (sector(358.0, [Roller; 2], 0.3, 5.7), 1e-8),
        (sector(358.0, [Roller; 2], 0.5, 0.4), 1e-6),
        (sector(95.0, [Guided, Roller], 0.3, 5.8), 1e-10),
    ] {
        assert_honest(sector, tolerance);
    }
}
