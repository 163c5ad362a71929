//! The `[edges]` table.

use std::f64::consts::PI;

use proptest::prelude::*;
use sgn_io::ReadOptions;
use sgn_mesh::Region;

use crate::seeded;

/// A 100 by 40 plate with one corner rounded to the radius 10, and two holes.
fn plate(edges: &str) -> Result<Region, String> {
    let text = format!(
        r#"parameters = {{ edges = 5, part = 20 }}
        material = {{ lambda = 1, mu = 1 }}
        boundary = [
            {{ name = "part", start = [0, 0], path = [{{ to = [100, 0] }}, {{ to = [100, 30] }},
                {{ to = [90, 40], center = [90, 30], turn = "ccw" }}, {{ to = [0, 40] }}, {{ to = [0.00005, 20] }}, {{ to = [0, 0] }}] }},
            {{ circle = {{ center = ["part", 20], radius = "edges" }}, name = "edges" }},
            {{ polygon = [[50, 10], [60, 10], [60, 20], [50, 20]] }},
        ]
        [edges]
        {edges}"#
    );
    let file = ReadOptions::new().read("plate", text.as_bytes());
    file.map(|file| file.problem.region().clone())
        .map_err(|error| error.to_string())
}

fn length_of(region: &Region, name: &str) -> f64 {
    let edges = region
        .edges()
        .iter()
        .filter(|edge| edge.name() == Some(name));
    edges.map(|edge| edge.curve().length()).sum()
}

#[test]
fn each_selector_names_its_share_and_cuts_only_where_it_must() {
    let whole = plate("").unwrap().edges().len();
    for (selector, length, cuts) in [
        ("{ x = 0 }", 40.0, 0),
        ("{ Y = 40.0001 }", 90.0, 0),
        ("[{ y = 10 }, { x = 60 }, { near = [55, 9] }]", 20.0, 0),
        ("{ near = [99, 39] }", 5.0 * PI, 0),
        ("{ near = [89.99, 45] }", 90.0, 0),
        (
            "[{ hole = [21, 22] }, { hole = [50, 15] }]",
            10.0 * PI + 40.0,
            0,
        ),
        ("{ box = [[70, 41], [30, 39]] }", 40.0, 2),
        ("{ box = [[30, 40], [70, 40]] }", 40.0, 2),
        ("{ box = [[20, 10], [30, 30]] }", 5.0 * PI, 2),
        ("{ box = [[95, 20], [101, 41]] }", 10.0 + 10.0 * PI / 3.0, 2),
        // These boxes graze a vertex or a tangent, from within or without.
        ("{ box = [[80, 39], [90.0001, 41]] }", 10.0, 1),
        ("{ box = [[80, 39], [89.9999, 41]] }", 10.0, 1),
        ("{ box = [[80, 39.9999], [100, 41]] }", 10.0, 1),
        (
            "{ box = [[15.0001, 15.0001], [24.9999, 24.9999]] }",
            10.0 * PI,
            0,
        ),
        ("{ box = [[24.9999, 0], [40, 30]] }", 15.0001, 2),
    ] {
        let region = plate(&format!("it = {selector}")).unwrap();
        let found = (length_of(&region, "it"), region.edges().len() - whole);
        assert!(
            (found.0 - length).abs() < 1e-4 && found.1 == cuts,
            "{selector}: {found:?}"
        );
    }
}

#[test]
fn near_takes_what_a_box_leaves() {
    let region = plate("pin = { box = [[10, 10], [20, 30]] }\nrest = { near = [24, 21] }").unwrap();
    assert!(
        ["pin", "rest"]
            .iter()
            .all(|name| (length_of(&region, name) - 5.0 * PI).abs() < 1e-12)
    );
    assert!(!region.names().contains(&"edges"));
}

#[test]
fn a_miss_shows_the_nearest_candidates() {
    for (edges, words) in [
        (
            "a = { x = 99 }",
            "the nearest are on `x = 100`, `x = 60`, `x = 50`",
        ),
        (
            "a = { hole = [30, 20] }",
            "the nearest are `hole = [20, 20]`, `hole = [55, 15]`",
        ),
        ("a = { hole = [-5, 20] }", "no hole lies around (-5, 20)"),
        (
            "a = { box = [[70, 1], [80, 2]] }",
            "the nearest are the line from (0, 0) to (100, 0);",
        ),
        (
            "a = { near = [101, -1] }",
            "choose `near = [50, 0]` or `near = [100, 15]`",
        ),
        (
            "a = { y = 0 }\nb = { box = [[5, -1], [9, 1]] }",
            "the line from (5, 0) to (9, 0) is claimed by both `a`",
        ),
        ("a = { x = 0, y = 0 }", "a selector takes one of"),
        ("a = { neer = [0, 0] }", "did you mean `near`?"),
        ("a = []", "needs a name and a selector"),
    ] {
        let message = plate(edges).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// The sides of the boxes fall on vertices and tangents, give or take rounding.
    #[test]
    fn two_boxes_share_the_outline_without_slivers(level in 1..20_i32, slips in prop::array::uniform2(-1e-4..1e-4_f64), axis in 0..2_usize) {
        let level = f64::from(level) * if axis == 0 { 5.0 } else { 2.0 };
        let (mut high, mut low) = ([200.0; 2], [-9.0; 2]);
        (high[axis], low[axis]) = (level + slips[0], level + slips[1]);
        let shared = plate(&format!("a = {{ box = [[-9, -9], {high:?}] }}\nb = {{ box = [{low:?}, [200, 200]] }}"));
        // A side of the square hole that lies on the border is in both.
        if [[50.0, 60.0], [10.0, 20.0]][axis].contains(&level) {
            prop_assert!(shared.unwrap_err().contains("claimed by both"));
        } else {
            let region = shared.unwrap();
            prop_assert!(region.edges().iter().all(|edge| matches!(edge.name(), Some("a" | "b"))));
            prop_assert!(region.edges().iter().all(|edge| edge.curve().length() > 0.5));
}
    }
}
