//! Gravity, spin, body forces and temperatures, against answers known in closed form.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::runner::*;

const RING: &str = "[[boundary]]\ncircle = { center = [3, -2], radius = 2 }\nname = 'rim'\n\
    [[boundary]]\ncircle = { center = [3, -2], radius = 1 }\nname = 'bore'\n[output]\npoints = [[4, -2], [4.3, -2], [5, -2]]\n";
const BRACKET: &str = "[[boundary]]\npolygon = [[0, 0], [5, 0], [5, 2], [2, 2], [2, 4], [0, 4]]\n[output]\npoints = [[1, 1], [5, 1], [1, 4]]\n";

fn material(plane: &str, poisson: f64) -> String {
    format!(
        "thickness = 3\n[material]\nyoung = 200\npoisson = {poisson}\nplane = '{plane}'\ndensity = 2\nexpansion = 0.01\n"
    )
}

/// Checks a ring against its radial, hoop and axial stress, and the temperature, at each radius.
#[track_caller]
fn check_ring(result: &Value, poisson: f64, allowed: f64, exact: impl Fn(f64) -> [f64; 4]) {
    let mises = |[r, h, z, _]: [f64; 4]| {
        (0.5 * ((r - h).powi(2) + (h - z).powi(2) + (z - r).powi(2))).sqrt()
    };
    let moved = |radius: f64| {
        let [r, h, z, temperature] = exact(radius);
        radius * ((h - poisson * (r + z)) / 200.0 + 0.01 * temperature)
    };
    let peak = mises(exact(1.0)).max(mises(exact(2.0)));
    for (point, radius) in list(&result["points"]).iter().zip([1.0, 1.3, 2.0]) {
        let [r, h, z, _] = exact(radius);
        near(&point["stress"], &[r, h, 0.0], 10.0 * allowed * peak);
        near(&point["szz"], &[z], 10.0 * allowed * peak);
        near(
            &point["von_mises"],
            &[mises(exact(radius))],
            10.0 * allowed * peak,
        );
        near(
            &point["displacement"],
            &[moved(radius), 0.0],
            allowed * moved(2.0).abs(),
        );
    }
    near(
        &result["peak_stress"]["von_mises"],
        &[peak],
        10.0 * allowed * peak,
    );
    // Simpson's rule.
    let terms = (0..=2000).map(|step| {
        let radius = 1.0 + f64::from(step) / 2000.0;
        let [r, h, z, _] = exact(radius);
        let density = (r * r + h * h + z * z - 2.0 * poisson * (r * h + h * z + z * r)) / 400.0;
        let weight = if step % 2000 == 0 {
            1
        } else {
            2 + 2 * (step % 2)
        };
        f64::from(weight) / 6000.0 * TAU * radius * density
    });
    let energy = 3.0 * terms.sum::<f64>();
    near(&result["energy"], &[energy], allowed * energy);
}

#[test]
fn a_spinning_annulus() {
    let result = solve(format!(
        "{}{RING}[body]\nspin = {{ center = [3, -2], speed = 3 }}",
        material("stress", 0.3)
    ));
    check_ring(&result, 0.3, 1e-10, |r| {
        let factor = 18.0 * 3.3 / 8.0;
        let [radial, hoop] = [
            5.0 - 4.0 / (r * r) - r * r,
            5.0 + 4.0 / (r * r) - 1.9 / 3.3 * r * r,
        ];
        [factor * radial, factor * hoop, 0.0, 0.0]
    });
}

/// The stress of a long pipe, from its temperature and the integral of that times the radius from 1.
fn pipe(poisson: f64, r: f64, temperature: f64, integral: impl Fn(f64) -> f64) -> [f64; 4] {
    let (factor, mean) = (2.0 / (1.0 - poisson) / (r * r), integral(2.0) / 3.0);
    let radial = factor * ((r * r - 1.0) * mean - integral(r));
    let hoop = factor * ((r * r + 1.0) * mean + integral(r) - temperature * r * r);
    [
        radial,
        hoop,
        poisson * (radial + hoop) - 2.0 * temperature,
        temperature,
    ]
}

#[test]
fn a_ring_with_a_polynomial_temperature_even_if_it_is_incompressible() {
    for (poisson, power) in [(0.3, 1), (0.5, 1), (0.3, 4)] {
        let body = format!("[body]\ntemperature = '((x - 3)^2 + (y + 2)^2)^{power}'");
        let result = solve(format!("{}{RING}{body}", material("strain", poisson)));
        let integral = |r: f64| (r.powi(2 * power + 2) - 1.0) / f64::from(2 * power + 2);
        check_ring(&result, poisson, 1e-10, |r| {
            pipe(poisson, r, r.powi(2 * power), integral)
        });
    }
}

#[test]
fn another_temperature_is_fitted_to_the_tolerance_or_refused() {
    let ring = |temperature: &str| {
        format!(
            "{}{RING}[body]\ntemperature = '{temperature}'",
            material("strain", 0.3)
        )
    };
    let bell = solve(ring("exp(-((x - 3)^2 + (y + 2)^2) / 4)"));
    let integral = |r: f64| 2.0 * ((-0.25_f64).exp() - (-r * r / 4.0).exp());
    check_ring(&bell, 0.3, 1e-10, |r| {
        pipe(0.3, r, (-r * r / 4.0).exp(), integral)
    });
    // This one is singular in the bore.
    let steady = solve(format!(
        "tolerance = 1e-3\n{}",
        ring("ln((x - 3)^2 + (y + 2)^2) / 2")
    ));
    let integral = |r: f64| 0.5 * r * r * r.ln() - 0.25 * (r * r - 1.0);
    check_ring(&steady, 0.3, 1e-3, |r| pipe(0.3, r, r.ln(), integral));
    refused(
        ring("step(x - 4.5)"),
        &["no polynomial fits", "misfit", "temperature = 'step"],
    );
    refused(
        ring("sqrt(x - 2)"),
        &["undefined at", "temperature = 'sqrt"],
    );
}

#[test]
fn a_column_under_its_own_weight() {
    let column = "[[boundary]]\npolygon = [[0, 0], [1, 0], [1, 5], [0, 5]]\nnames = ['base', '', '', '']\n\
        [output]\npoints = [[0.5, 0], [0.5, 5], [0.2, 2]]\n[body]\ngravity = [0, -4]\nforce = [0, -2]\n[[condition]]\non = 'base'\n";
    for (poisson, base, is_held) in [
        (0.3, "force = [0, 150]", false),
        (0.0, "roller = true", true),
        (0.0, "rigid = { uy = 0 }", true),
        (0.0, "spring = [70, 9]", true),
    ] {
        let result = solve(format!("{}{column}{base}", material("stress", poisson)));
        let height = |index: usize| number(&result["points"][index]["displacement"][1]);
        assert!((height(1) - height(0) + 0.625).abs() < 1e-10, "{base}");
        near(&result["points"][2]["stress"], &[0.0, -30.0, 0.0], 1e-8);
        near(&result["energy"], &[31.25], 3e-9);
        near(&result["peak_stress"]["von_mises"], &[50.0], 1e-7);
        if is_held {
            near(&result["reactions"]["base"]["force"], &[0.0, 150.0], 1e-8);
        }
    }
    let falling = format!("{}{column}force = [0, 100]", material("stress", 0.3));
    refused(falling, &["net force is (0, -50)"]);
}

#[test]
fn a_harmonic_temperature_leaves_a_free_body_unstressed() {
    for temperature in ["20 + 3 * x - y", "x * y"] {
        let folder = Folder::new();
        let text = format!(
            "{}{BRACKET}[body]\ntemperature = '{temperature}'",
            material("stress", 0.3)
        );
        let result = folder.run("solve - --json --csv a.csv", text).json();
        for point in list(&result["points"]) {
            near(&point["stress"], &[0.0; 3], 1e-9);
        }
        near(&result["energy"], &[0.0], 1e-10);
        near(&result["peak_stress"]["von_mises"], &[0.0], 1e-7);
        let table = folder.read("a.csv");
        let rows = Vec::from_iter(table.lines().map(|row| Vec::from_iter(row.split(','))));
        let free = if temperature == "x * y" { 0.01 } else { 0.22 };
        for (name, strain) in [("exx", free), ("eyy", free), ("exy", 0.0), ("ezz", free)] {
            let column = rows[0].iter().position(|head| *head == name).unwrap();
            assert!((rows[1][column].parse::<f64>().unwrap() - strain).abs() < 1e-10);
        }
    }
}

#[test]
fn a_body_that_is_held_all_round_takes_its_whole_expansion_as_pressure() {
    let text = format!(
        "{}{BRACKET}[[condition]]\ndisplacement = [0, 0]\n[body]\ntemperature = 5",
        material("strain", 0.3)
    );
    let result = solve(&text);
    near(&result["points"][0]["stress"], &[-25.0, -25.0, 0.0], 1e-8);
    near(&result["points"][0]["szz"], &[-25.0], 1e-8);
    near(&result["energy"], &[42.0 * 1.5 * 25.0 * 0.05], 1e-8);
    refused(text.replace("0.3", "0.5"), &["incompressible"]);
}

#[test]
fn a_temperature_of_degree_eight_across_a_slanted_strip_keeps_its_digits() {
    // Far from the ends, the stress along it is what is left of -E alpha T without its mean.
    let strip = "[[boundary]]\npolygon = [[0.6, -0.8], [32.6, 23.2], [31.4, 24.8], [-0.6, 0.8]]\n[output]\npoints = [[16, 12]]\n";
    let result = solve(format!(
        "{}{strip}[body]\ntemperature = '9 * (0.8 * y - 0.6 * x)^8'",
        material("stress", 0.3)
    ));
    near(&result["points"][0]["stress"], &[1.28, 0.72, 0.96], 1e-9);
}

#[test]
fn a_body_load_that_cannot_act_is_refused_with_its_key() {
    for (load, words) in [
        ("gravity = [0, -1]", &["`gravity`", "`density`"][..]),
        (
            "spin = { center = [0, 0], speed = 1 }",
            &["`spin`", "`density`"],
        ),
        ("temperature = 1", &["`temperature`", "`expansion`"]),
        ("force = ['nx', 0]", &["`nx`"]),
    ] {
        refused(format!("{MATERIAL}{SQUARE}[body]\n{load}"), words);
    }
    let loaded = format!("{MATERIAL}{SQUARE}[body]\nforce = ['x - 0.5', 0]");
    refused(
        format!("region = 'exterior'\n{loaded}"),
        &["bounded region", "[body]"],
    );
    sgn("solve - --formulation single-layer", loaded).refused(&["body loads", "direct"]);
}
