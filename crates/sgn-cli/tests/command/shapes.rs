//! Outlines as people list them, and points wherever they put them.

use std::f64::consts::PI;

use crate::runner::*;

const HELD: &str = "[[condition]]\non = \"wall\"\ndisplacement = [0, 0]\n[[condition]]\non = \"tip\"\ntraction = [0.2, -1]\n";

fn bracket(loops: &str) -> serde_json::Value {
    solve(format!(
        "{MATERIAL}{loops}{HELD}[output]\npoints = [[1, 6], [10, 2], [3, 3.5]]"
    ))
}

fn area(loops: &str) -> f64 {
    number(&sgn("mesh - --json", format!("{MATERIAL}{loops}")).json()["area"])
}

#[test]
fn the_direction_and_order_of_loops_change_nothing() {
    let outline = "[[boundary]]\npolygon = [[0, 0], [10, 0], [10, 4], [4, 4], [4, 9], [0, 9]]\nnames = ['', 'tip', '', '', 'wall', '']\n";
    let clockwise = "[[boundary]]\npolygon = [[0, 9], [4, 9], [4, 4], [10, 4], [10, 0], [0, 0]]\nnames = ['wall', '', '', 'tip', '', '']\n";
    let hole = "[[boundary]]\npolygon = [[1, 1], [3, 1], [1.5, 2.5]]\n";
    let turned = "[[boundary]]\npolygon = [[3, 1], [1, 1], [1.5, 2.5]]\n";
    let expected = bracket(&format!("{outline}{hole}"));
    for loops in [[clockwise, hole], [outline, turned], [turned, clockwise]] {
        let result = bracket(&loops.concat());
        same_answer(&expected, &result);
        near(&result["reactions"]["wall"]["force"], &[-0.8, 4.0], 1e-7);
    }
}

#[test]
fn stress_holds_up_to_an_edge_and_at_a_vertex() {
    let inside: String = (1..=14).map(|k| format!("[0.5, 1e-{k}], ")).collect();
    let result = solve(pulled_square(&format!(
        "[output]\npoints = [{inside}[0.5, 0], [1, 0.3], [0, 0], [1, 1]]"
    )));
    assert_eq!(list(&result["points"]).len(), 18);
    for (index, point) in list(&result["points"]).iter().enumerate() {
        assert_eq!(
            point["location"],
            if index < 14 { "inside" } else { "boundary" }
        );
        near(&point["stress"], &[1.0, 0.0, 0.0], 1e-8);
        near(&point["principal"], &[1.0, 0.0], 1e-8);
        near(&point["von_mises"], &[1.0], 1e-8);
    }
}

#[test]
fn points_off_the_body_have_no_values() {
    let problem = pulled_square(
        "[[boundary]]\ncircle = { center = [0.4, 0.5], radius = 0.2 }\n[output]\npoints = [[0.4, 0.5], [2, 0], [0.5, -1e-9], [1e300, 0]]",
    );
    for point in list(&solve(&problem)["points"]) {
        assert_eq!(point["location"], "outside");
        assert!(
            ["displacement", "stress", "von_mises", "principal"]
                .iter()
                .all(|key| point[key].is_null())
        );
    }
    assert_eq!(
        sgn("solve -", problem)
            .text()
            .matches("outside the body")
            .count(),
        4
    );
}

#[test]
fn misplaced_loops_are_refused_with_their_place() {
    let circle = |name: &str, x: f64, radius: f64| {
        format!(
            "[[boundary]]\nname = '{name}'\ncircle = {{ center = [{x}, 0.5], radius = {radius} }}\n"
        )
    };
    refused(
        pulled_square(&circle("stray", 3.0, 0.2)),
        &["stray", "outside", "line 13"],
    );
    refused(
        pulled_square(&circle("kiss", 0.75, 0.25)),
        &["kiss", "right", "(1, 0.5)"],
    );
    refused(
        pulled_square(&circle("bite", 1.0, 0.25)),
        &["bite", "right"],
    );
    refused(
        pulled_square(&(circle("one", 0.4, 0.2) + &circle("two", 0.6, 0.2))),
        &["one", "two", "(0.5, "],
    );
    refused(
        pulled_square(&(circle("hole", 0.5, 0.3) + &circle("island", 0.5, 0.1))),
        &["island", "hole"],
    );
    refused(
        pulled_square(&circle("twice", 0.5, 0.3).repeat(2)),
        &["loop 2", "loop 3"],
    );
    refused(
        pulled_square("[[boundary]]\nname = 'second'\npolygon = [[2, 0], [3, 0], [3, 1], [2, 1]]"),
        &["second", "separate bodies"],
    );
}

#[test]
fn needless_vertices_change_nothing() {
    let problem = |points: &str, names: &str| {
        solve(format!(
            "{MATERIAL}[[boundary]]\npolygon = [{points}]\nnames = [{names}]\n{HELD}[output]\npoints = [[0.5, 0], [0.9, 0.6]]"
        ))
    };
    let expected = problem("[0, 0], [1, 0], [1, 1], [0, 1]", "'', 'tip', '', 'wall'");
    same_answer(
        &expected,
        &problem(
            "[0, 0], [0.5, 0], [1, 0], [1, 0.3], [1, 1], [0, 1]",
            "'', '', 'tip', 'tip', '', 'wall'",
        ),
    );
    for (points, names) in [
        (
            "[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]",
            "'', 'tip', '', 'wall'",
        ),
        (
            "[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]",
            "'', 'tip', '', 'wall', ''",
        ),
        (
            "[0, 0], [1, 0], [1, 1e-14], [1, 1], [0, 1]",
            "'', '', 'tip', '', 'wall'",
        ),
        (
            "[0, 0], [1, 0], [1, 1], [1, 1], [0, 1]",
            "'', 'tip', '', '', 'wall'",
        ),
    ] {
        let result = problem(points, names);
        same_answer(&expected, &result);
        assert_eq!(
            list(&result["warnings"]).len(),
            1,
            "{points}: {}",
            result["warnings"]
        );
    }
}

#[test]
fn a_condition_on_a_merged_edge_is_not_dropped() {
    let boundary = "[[boundary]]\npolygon = [[0, 0], [1, 0], [1, 1e-14], [1, 1], [0, 1]]\nnames = ['', 'tip', '', '', 'wall']\n";
    refused(
        format!("{MATERIAL}{boundary}{HELD}"),
        &["`tip`", "no length"],
    );
}

#[test]
fn loops_that_bound_nothing_are_refused_with_their_place() {
    for (boundary, words) in [
        (
            "polygon = [[0, 0], [1, 1], [1, 0], [0, 1]]",
            &["edge 1", "edge 3", "(0.5, 0.5)"][..],
        ),
        (
            "start = [0, 0]\npath = [{ to = [1, 0] }, { to = [1, 1] }, { to = [0, 0], center = [0, 1], turn = 'cw' }]",
            &["cusp", "(0, 0)"],
        ),
        (
            "start = [0, 0]\npath = [{ to = [1, 0] }, { to = [1, 1] }, { to = [0, 1] }]",
            &["(0, 1)", "(0, 0)"],
        ),
        (
            "polygon = [[0, 0], [1, 0], [2, 0], [1, 0], [1, 1]]",
            &["(2, 0)"],
        ),
        ("polygon = [[0, 0], [1, 1], [2, 2]]", &["line 6"]),
        ("polygon = []", &["line 6"]),
        (
            "start = [0, 0]\npath = [{ to = [2, 0] }, { to = [0, 0], center = [0.9, 0], turn = 'ccw' }]",
            &["not on one circle", "line 7"],
        ),
        (
            "path = [{ x = 'cos(t)', y = 'sqrt(t - 1)', t = [0, 6] }]",
            &["undefined", "t = "],
        ),
    ] {
        refused(format!("{MATERIAL}[[boundary]]\n{boundary}"), words);
    }
}

#[test]
fn every_kind_of_curve_encloses_its_exact_area() {
    for (boundary, expected) in [
        ("circle = { center = [1, 2], radius = 'sqrt(2)' }", 2.0 * PI),
        (
            "ellipse = { center = [1, 2], radii = [3, 1], angle = 30 }",
            3.0 * PI,
        ),
        (
            "start = [0, 0]\npath = [{ to = [2, 0] }, { to = [0, 0], through = [1, 1] }]",
            PI / 2.0,
        ),
        (
            "start = [0, 0]\npath = [{ to = [1, 0] }, { to = [0, 1], center = [0, 0], turn = 'CW' }, { to = [0, 0] }]",
            0.75 * PI,
        ),
        (
            "start = [0, 0]\npath = [{ to = [3, 0] }, { to = [0, 2], center = [0, 0], radii = [3, 2], turn = 'ccw' }, { to = [0, 0] }]",
            1.5 * PI,
        ),
        (
            "start = [0, 0]\npath = [{ to = [2, 0] }, { to = [0, 0], control = [[1, 3]] }]",
            2.0,
        ),
        (
            "path = [{ x = 't', y = 'sin(t)', t = [0, 'pi'] }, { to = [0, 0] }]",
            2.0,
        ),
        (
            "path = [{ x = 'sin(pi*t) * cos(t - 0.5)', y = 'sin(pi*t) * sin(t - 0.5)', t = [0, 1] }]",
            0.25,
        ),
    ] {
        let found = area(&format!("[[boundary]]\n{boundary}"));
        assert!(
            (found - expected).abs() < 1e-13 * expected,
            "{boundary}: {found}"
        );
    }
}

#[test]
fn an_ellipse_turns_counter_clockwise_by_degrees() {
    let problem = format!(
        "{MATERIAL}[[boundary]]\nellipse = {{ center = [0, 0], radii = [3, 1], angle = 45 }}\n[[condition]]\npressure = 1\n[output]\npoints = [[2, 2], [2, -2]]"
    );
    let points = &solve(problem)["points"];
    assert_eq!(
        [&points[0]["location"], &points[1]["location"]],
        ["inside", "outside"]
    );
}

#[test]
fn mesh_shows_which_edge_is_which() {
    let listing = sgn("mesh - --json", example("l-bracket")).json();
    near(&listing["area"], &[6400.0], 1e-9);
    let wall = list(&listing["edges"])
        .iter()
        .find(|edge| edge["name"] == "wall")
        .unwrap();
    near(&wall["from"], &[40.0, 100.0], 0.0);
    assert_eq!(wall["condition"], "displacement = [0, 0]");
    assert_eq!(
        list(&listing["edges"])
            .iter()
            .map(|edge| number(&edge["panels"]))
            .sum::<f64>(),
        number(&listing["panels"])
    );
    mentions(
        &sgn("mesh -", example("l-bracket")).text(),
        &["traction = [0, -10]", "(40, 40)", "0.5445", "clamped-free"],
    );
}
