//! Thin walls, small patches, steep ramps and hidden maxima.

use crate::runner::*;

#[test]
fn the_hot_spot_under_a_contact_pressure_is_below_the_surface() {
    let result = case("hertz-hot-spot", "").json();
    // A half plane has 0.5575 of the pressure, at 0.70 half-widths. The block's depth adds 2 %.
    near(&result["hot_spot"]["von_mises"], &[567.8], 0.1);
    near(&result["hot_spot"]["at"], &[0.0, -0.707], 0.01);
}

#[test]
fn a_ramp_of_any_steepness_takes_few_unknowns() {
    for steepness in [1e3, 1e5, 1e7, 1e8, 1e9, 1e13] {
        let result = case("steep-step", &format!("--set k={steepness:e}")).json();
        near(
            &result["reactions"]["base"]["force"],
            &[0.0, 60.0 - 0.5 / steepness],
            6e-7,
        );
        near(&result["hot_spot"]["von_mises"], &[1.0017], 1e-4);
        assert!(number(&result["unknowns"]) < 4000.0);
    }
}

#[test]
fn a_thin_ring_has_the_displacement_of_lame() {
    let result = case("thin-ring", "").json();
    let [a, b] = [500.0_f64.powi(2), 502.0_f64.powi(2)];
    let moved = 500.0 * (0.7 * a + 1.3 * b) / (b - a) / 210000.0;
    near(
        &result["points"][0]["displacement"],
        &[moved, 0.0],
        1e-10 * moved,
    );
}

#[test]
fn a_thin_channel_and_a_small_patch_meet_the_default_tolerance() {
    let channel = case("thin-channel", "").json();
    near(&channel["reactions"]["base"]["force"], &[0.0, 0.66], 1e-8);
    near(
        &case("patch-load", "").json()["reactions"]["wall"]["force"],
        &[0.0, 13996.0],
        1e-4,
    );
}

/// The results at the default tolerance, or else at the one that is offered instead.
fn at_a_tolerance_that_passes(name: &str) -> (serde_json::Value, f64) {
    let run = case(name, "");
    if run.status == 0 {
        return (run.json(), 1e-10);
    }
    assert_eq!(run.status, 3);
    let offer = run
        .stderr
        .split('`')
        .find(|part| part.starts_with("--tolerance"))
        .unwrap();
    let tolerance: f64 = offer.split(' ').nth(1).unwrap().parse().unwrap();
    assert!(tolerance <= 1e-8);
    (case(name, offer).json(), tolerance)
}

#[test]
fn what_rounding_forbids_comes_with_a_tolerance_that_passes() {
    let (frame, tolerance) = at_a_tolerance_that_passes("open-frame");
    near(
        &frame["peak_stress"]["von_mises"],
        &[1.0],
        100.0 * tolerance,
    );
    let (bore, tolerance) = at_a_tolerance_that_passes("tiny-bore");
    near(
        &bore["peak_stress"]["von_mises"],
        &[200000000.01],
        2e10 * tolerance,
    );
}

#[test]
fn confined_rubber_bears_its_pressure_without_moving() {
    let point = &case("confined-rubber", "").json()["points"][0];
    near(&point["stress"], &[-1.0, -1.0, 0.0], 1e-8);
    near(&point["displacement"], &[0.0, 0.0], 1e-10);
}

#[test]
fn a_patch_is_found_however_narrow_it_is() {
    for (pressure, force) in [
        ("step(x - 40.3) * step(40.31 - x)", 0.01),
        ("1 + 1000 * step(0.0005 - abs(x - 40.3))", 101.0),
        (
            "sqrt(max(0, 1e-4 - (x - 40.3)^2))",
            0.5e-4 * std::f64::consts::PI,
        ),
        ("step(x - 99.999)", 0.001),
    ] {
        let result = solve(format!(
            "tolerance = 1e-6\n{MATERIAL}[[boundary]]\npolygon = [[0, -50], [100, -50], [100, 0], [0, 0]]\nnames = ['base', '', 'top', '']\n\
             [[condition]]\non = 'base'\ndisplacement = [0, 0]\n[[condition]]\non = 'top'\npressure = '{pressure}'\n"
        ));
        near(
            &result["reactions"]["base"]["force"],
            &[0.0, force],
            1e-5 * force,
        );
    }
}

#[test]
fn a_notch_loaded_in_its_second_mode_alone_is_unbounded() {
    // The loads balance, and are antisymmetric about the bisector.
    let result = solve(format!(
        "tolerance = 1e-4\n{MATERIAL}[[boundary]]\npolygon = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]\n\
         names = ['', 'right', '', '', 'top', '']\n[[condition]]\non = 'right'\ntraction = ['1 + 18 * (y - 0.5)', 1]\n\
         [[condition]]\non = 'top'\ntraction = [-1, '-1 - 18 * (x - 0.5)']\n"
    ));
    assert_eq!(result["peak_stress"]["unbounded"], true);
    near(&result["peak_stress"]["exponent"]["re"], &[0.9085], 1e-4);
}
