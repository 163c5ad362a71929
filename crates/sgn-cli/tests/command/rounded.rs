//! Files with rounded numbers give what the exact ones do.

use serde_json::Value;

use crate::runner::*;

const QUICK: &str = "--tolerance 1e-7";

/// The results of a case that has no singular corner, and says this much in its notes.
fn regular(name: &str, more: &str, notes: &[&str]) -> Value {
    let run = case(name, more);
    mentions(&run.stderr, notes);
    let result = run.json();
    assert!(
        list(&result["corners"])
            .iter()
            .all(|corner| corner["singular"] == false)
    );
    result
}

#[test]
fn a_vertex_that_is_almost_square_or_tangent_has_the_stress_of_an_exact_one() {
    let exact = regular("quarter-hole", "--set q=7.0710678118654755", &[]);
    let stress = number(&exact["points"][0]["von_mises"]);
    assert!((stress - 308.6).abs() < 0.05 && list(&exact["warnings"]).is_empty());
    for more in ["", "--set q=7.071"] {
        let result = regular("quarter-hole", more, &["note: 2 vertices"]);
        near(&result["points"][0]["von_mises"], &[stress], 0.03);
        near(&result["peak_stress"]["von_mises"], &[stress], 0.03);
    }
    let lame = [-100.0, 100.0 * 5.0 / 3.0, 0.0];
    near(
        &regular("sector", "", &["arcs were moved"])["points"][0]["stress"],
        &lame,
        0.02,
    );
    near(
        &regular("shoulder", "", &[])["points"][0]["von_mises"],
        &[151.8],
        0.05,
    );
}

#[test]
fn a_corner_of_one_degree_stays_one() {
    let sag = 50.0 * 0.5_f64.to_radians().tan();
    let result = solve(format!(
        "{MATERIAL}[[boundary]]\npolygon = [[0, 0], [50, {sag}], [100, 0], [100, 20], [0, 20]]\n\
         names = ['', '', 'end', '', 'end']\n[[condition]]\non = 'end'\npressure = -1\n"
    ));
    assert_eq!(result["peak_stress"]["unbounded"], true);
    near(&result["peak_stress"]["at"], &[50.0, sag], 1e-12);
}

#[test]
fn rounded_arcs_keep_the_peak() {
    let peak = |name| number(&regular(name, QUICK, &[])["peak_stress"]["von_mises"]);
    assert!((peak("rounded-slot") / peak("exact-slot") - 1.0).abs() < 1e-4);
    assert!((peak("rounded-plate") - 66.68).abs() < 0.01);
}

#[test]
fn an_involute_has_a_stress_where_it_leaves_its_base_circle() {
    let result = case("involute-tooth", "").json();
    // The stress nears its limit as the root of the distance, which is 0.001 and 0.1 here.
    let [at, near_by, further] =
        [0, 1, 2].map(|index| number(&result["points"][index]["von_mises"]));
    assert!(
        (at - (near_by - (further - near_by) / 9.0)).abs() < 0.005,
        "{at}"
    );
    // The tip's face has 8.69, and there is a little more below it.
    let hot_spot = number(&result["hot_spot"]["von_mises"]);
    assert!((8.69..9.0).contains(&hot_spot), "{hot_spot}");
}

#[test]
fn loads_that_almost_balance_are_balanced() {
    let bar = regular("slanted-bar", "", &["note: the loads almost balance"]);
    list(&bar["points"])
        .iter()
        .for_each(|point| near(&point["von_mises"], &[100.0], 1e-3));
    let ring = regular("balanced-torque", "", &["note: the loads almost balance"]);
    near(&ring["points"][0]["stress"], &[0.0, 0.0, 15.9155], 1e-4);
}

#[test]
fn a_refusal_gives_only_the_load_that_no_support_resists() {
    let square = format!(
        "{MATERIAL}[[boundary]]\npolygon = [[0, 0], [1, 0], [1, 1], [0, 1]]\nnames = ['base', '', 'top', '']\n"
    );
    let message = refused(
        format!(
            "{square}[[condition]]\non = 'base'\nroller = true\n[[condition]]\non = 'top'\ntraction = [2, -700]\n"
        ),
        &["the net force is (2, 0)"],
    );
    assert!(!message.contains("700") && !message.contains("moment"));
    refused(
        format!(
            "{MATERIAL}[[boundary]]\ncircle = {{ center = [5, 0], radius = 2 }}\nname = 'rim'\n\
             [[boundary]]\ncircle = {{ center = [5, 0], radius = 1 }}\nname = 'bore'\n\
             [[condition]]\non = 'bore'\nroller = true\n[[condition]]\non = 'rim'\ntraction = ['3 - ny', 'nx']\n"
        ),
        &["resists them: the net moment about (5, 0) is 25.1327"],
    );
}

#[test]
fn rollers_that_are_almost_parallel_let_the_body_slide() {
    let result = regular(
        "slanted-guide",
        "",
        &["rollers that are almost parallel", "translation along"],
    );
    // Half of the length 103 shortens by (1 − ν²) p / E.
    let half = 51.5 * 0.91 * 100.0 / 210000.0;
    let [x, y] = [25_f64.to_radians().cos(), 25_f64.to_radians().sin()].map(|part| half * part);
    near(&result["points"][0]["displacement"], &[x, y], 1e-8);
    near(&result["points"][1]["displacement"], &[-x, -y], 1e-8);
}

#[test]
fn three_rollers_that_are_almost_one_circle_act_as_one() {
    let text = std::fs::read_to_string(
        repository().join("crates/sgn-cli/tests/cases/bore-three-arcs.toml"),
    )
    .unwrap();
    let [from, to] =
        ["start = [9.55", "[[boundary]]\ncircle"].map(|words| text.find(words).unwrap());
    let exact = solve(format!(
        "{}circle = {{ center = [0, 0], radius = 10 }}\nname = 'a'\n{}",
        &text[..from],
        &text[to..]
    ));
    let result = regular("bore-three-arcs", "", &["almost parallel or tangent"]);
    near(
        &result["points"][0]["stress"],
        &numbers(&exact["points"][0]["stress"]),
        1e-5,
    );
    near(
        &result["reactions"]["a"]["force"],
        &numbers(&exact["reactions"]["a"]["force"]),
        1e-4,
    );
}

#[test]
fn a_displacement_typed_along_a_slanted_roller_is_no_jump() {
    let run = sgn(
        "solve - --json",
        format!(
            "{MATERIAL}[[boundary]]\npolygon = [[0, 0], [90.6308, 42.2618], [82.1784, 60.388], [-8.4524, 18.1262]]\n\
         names = ['guide', 'end', 'guide', 'wall']\n[[condition]]\non = ['guide', 'wall']\nroller = true\n\
         [[condition]]\non = 'end'\ndisplacement = [0.090631, 0.042262]\n[output]\npoints = [[90.6308, 42.2618], [40, 30]]\n"
        ),
    );
    mentions(&run.stderr, &["displacements that almost agree"]);
    let result = run.json();
    let uniform = number(&result["points"][1]["von_mises"]);
    near(
        &result["points"][0]["von_mises"],
        &[uniform],
        1e-3 * uniform,
    );
    near(
        &result["peak_stress"]["von_mises"],
        &[uniform],
        1e-3 * uniform,
    );
}
