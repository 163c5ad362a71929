//! Drawings with cracks on a layer.

use std::f64::consts::PI;

use proptest::prelude::*;
use sgn_mesh::{EdgeKind, Point, Region};

use crate::seeded;
use crate::sketched::{chain, circle, facets, length_of, problem, problem_in, rectangle};

fn plate() -> String {
    rectangle("0", [0.0, 0.0], [100.0, 60.0])
}

#[track_caller]
fn cracked(keys: &str, groups: &str) -> Region {
    let file = problem(&format!("cracks = [\"flaw\"]\n{keys}"), groups);
    file.unwrap_or_else(|error| panic!("{error}"))
        .problem
        .region()
        .clone()
}

fn tips(region: &Region) -> Vec<Point> {
    let vertices = region.graph().vertices.iter();
    let mut tips: Vec<Point> = vertices
        .filter(|vertex| vertex.arms.len() == 1)
        .map(|vertex| vertex.at)
        .collect();
    tips.sort_by(|a, b| a.partial_cmp(b).unwrap());
    tips
}

#[test]
fn cracks_may_kink_branch_and_cross_and_are_named_after_their_layer() {
    let groups = [
        plate(),
        // From a corner of the plate, with its lines in opposite directions.
        chain("FLAW", &[[0.0, 0.0], [20.0, 20.0]]),
        chain("FLAW", &[[50.0, 20.0], [20.0, 20.0]]),
        chain("FLAW", &[[30.0, 20.0], [35.0, 30.0]]),
        chain("FLAW", &[[40.0, 10.0], [40.0, 40.0]]),
        // Drawn twice, and dashed.
        chain("FLAW", &[[70.0, 30.0], [80.0, 30.0]])
            .replace("8 FLAW", "8 FLAW 6 DASHED")
            .repeat(2),
    ];
    let region = cracked(
        "[[condition]]\non = \"Flaw\"\npressure = 1",
        &groups.concat(),
    );
    assert_eq!(
        tips(&region),
        [
            [35.0, 30.0],
            [40.0, 10.0],
            [40.0, 40.0],
            [50.0, 20.0],
            [70.0, 30.0],
            [80.0, 30.0]
        ]
    );
    assert_eq!(region.names(), ["0", "FLAW"]);
}

#[test]
fn an_infinite_plate_needs_nothing_but_cracks() {
    let file = problem_in(
        "exterior",
        "cracks = \"flaw\"",
        &chain("flaw", &[[-1.0, 0.0], [1.0, 0.0]]),
    );
    assert_eq!(
        tips(file.unwrap().problem.region()),
        [[-1.0, 0.0], [1.0, 0.0]]
    );
}

#[test]
fn join_carries_an_end_along_its_crack_to_an_edge_or_another_crack() {
    let groups = plate()
        + &chain("flaw", &[[0.03, 10.03], [20.0, 30.0]])
        + &chain("flaw", &[[10.0, 40.0], [10.0, 20.04]]);
    assert_eq!(tips(&cracked("", &groups)).len(), 4);
    let region = cracked("join = 0.05", &groups);
    assert_eq!(tips(&region), [[10.0, 40.0], [20.0, 30.0]]);
    assert!((length_of(&region, EdgeKind::Crack) - 20.0 * (1.0 + 2f64.sqrt())).abs() < 1e-12);
}

#[test]
fn a_tiny_crack_keeps_its_tip_beside_an_edge() {
    let region = cracked(
        "",
        &(plate() + &chain("flaw", &[[1e-6, 30.0], [1e-3, 30.0]])),
    );
    assert_eq!(tips(&region), [[1e-6, 30.0], [1e-3, 30.0]]);
}

#[test]
fn part_and_layers_keep_the_cracks_of_their_part() {
    let other =
        rectangle("0", [200.0, 0.0], [220.0, 20.0]) + &chain("flaw", &[[200.0, 5.0], [205.0, 5.0]]);
    let groups = plate()
        + &other
        + &chain("flaw", &[[0.0, 5.0], [5.0, 5.0]])
        + &circle("bolts", [0.0, 0.0], 9.0);
    assert_eq!(
        tips(&cracked("part = [50, 50]\nlayers = [\"0\"]", &groups)),
        [[5.0, 5.0]]
    );
}

#[test]
fn cracks_follow_the_arcs_that_are_fitted_to_facets() {
    let round = |layer, center| chain(layer, &facets(center, 10.0, [0.0, 360.0], 36));
    let on_facet = 25.0 + 10.0 * 5f64.to_radians().cos().powi(2);
    let height = 30.0 + 5.0 * 10f64.to_radians().sin();
    let groups = [
        plate(),
        round("0", [25.0, 30.0]),
        chain("flaw", &[[on_facet, height], [45.0, height]]),
        round("fibre", [75.0, 30.0]),
        chain("flaw", &facets([75.0, 30.0], 10.0, [-40.0, 50.0], 9)),
        chain("flaw", &facets([50.0, 45.0], 8.0, [180.0, 0.0], 12)),
    ];
    let region = cracked(
        "fit_arcs = true\nmaterials = { fibre = \"glass\" }",
        &groups.concat(),
    );
    let straight = 20.0 - (100.0 - (height - 30.0).powi(2)).sqrt();
    assert!((length_of(&region, EdgeKind::Crack) - (straight + 13.0 * PI)).abs() < 1e-8);
    assert!((length_of(&region, EdgeKind::Interface) - 15.0 * PI).abs() < 1e-8);
    assert_eq!(tips(&region).len(), 3);
}

#[test]
fn a_layer_of_cracks_that_is_missing_or_forgotten_is_pointed_out() {
    let groups = plate() + &chain("Cracks", &[[10.0, 5.0], [15.0, 5.0]]);
    for (keys, words) in [
        ("", "`cracks = [\"Cracks\"]`"),
        ("cracks = [\"crack\"]", "did you mean `Cracks`"),
        (
            "cracks = [\"cracks\"]\nmaterials = { CRACKS = \"epoxy\" }",
            "two meanings",
        ),
    ] {
        let message = problem(keys, &groups).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn rounded_cracks_start_on_a_hole_and_lie_along_a_fibre(
        angle in 0.0..360.0f64, sweep in 20.0..300.0f64, radius in 5.0..9.0f64,
    ) {
        let rounded = |value: f64| (value * 1e4).round() / 1e4;
        let ends = [radius, 2.0 * radius].map(|reach| facets([25.0, 30.0], reach, [angle; 2], 1)[0].map(rounded));
        let groups = [
            plate(),
            circle("0", [25.0, 30.0], rounded(radius)),
            chain("flaw", &ends),
            circle("fibre", [75.0, 30.0], rounded(radius)),
            format!("0 ARC 8 flaw 10 75.0001 20 30 40 {radius:.4} 50 {angle:.4} 51 {:.4} ", angle + sweep),
        ];
        let region = cracked("materials = { fibre = \"glass\" }", &groups.concat());
        prop_assert_eq!(tips(&region), [ends[1]]);
        let bonded = radius * (360.0 - sweep).to_radians();
        prop_assert!((length_of(&region, EdgeKind::Interface) - bonded).abs() < 1e-3);
    }
}
