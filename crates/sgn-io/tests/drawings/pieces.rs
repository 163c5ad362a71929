//! Drawings whose layers stand for materials.

use std::f64::consts::PI;

use proptest::prelude::*;
use sgn_mesh::{EdgeKind, Place, Point, Region, Site};

use crate::seeded;
use crate::sketched::{chain, circle, facets, length_of, problem, rectangle};

const LAYERS: &str = "materials = { GLUE = \"epoxy\", fibre = \"glass\" }";

#[track_caller]
fn body(keys: &str, groups: &str) -> Region {
    let file = problem(&format!("{LAYERS}\n{keys}"), groups).unwrap_or_else(|e| panic!("{e}"));
    file.problem.region().clone()
}

#[track_caller]
fn glued(keys: &str, groups: &str) -> Region {
    let file = problem(
        &format!("materials = {{ glue = \"epoxy\" }}\n{keys}"),
        groups,
    );
    file.unwrap_or_else(|error| panic!("{error}"))
        .problem
        .region()
        .clone()
}

#[track_caller]
fn assert_materials(region: &Region, expected: &[(Point, &str)]) {
    for &(point, name) in expected {
        let found = match region.site(point) {
            Site::Face(face) => sgn_io::material_name(region, region.graph().faces[face].material),
            _ => "none",
        };
        assert_eq!(found, name, "at {point:?}");
    }
}

#[test]
fn a_common_edge_may_be_drawn_twice_or_once_on_either_layer() {
    let (steel, glue) = (
        rectangle("0", [0.0, 0.0], [10.0, 4.0]),
        rectangle("GLUE", [2.0, 4.0], [7.0, 5.0]),
    );
    let cap = chain("GLUE", &[[2.0, 4.0], [2.0, 5.0], [7.0, 5.0], [7.0, 4.0]]);
    let cup = chain(
        "0",
        &[
            [2.0, 4.0],
            [0.0, 4.0],
            [0.0, 0.0],
            [10.0, 0.0],
            [10.0, 4.0],
            [7.0, 4.0],
        ],
    );
    for groups in [steel.clone() + &glue, steel + &cap, cup + &glue] {
        let region = glued("", &groups);
        assert!(region.notes().is_empty(), "{:?}", region.notes());
        assert!((region.area() - 45.0).abs() < 1e-12);
        assert!((length_of(&region, EdgeKind::Interface) - 5.0).abs() < 1e-12);
        assert_materials(&region, &[([5.0, 2.0], "default"), ([5.0, 4.5], "epoxy")]);
    }
}

#[test]
fn the_base_material_may_lie_on_both_sides_of_a_layer() {
    let groups = rectangle("0", [0.0, 0.0], [6.0, 1.0])
        + &rectangle("GLUE", [4.0, 1.0], [6.0, 1.2])
        + &rectangle("upper", [4.0, 1.2], [9.0, 2.2]);
    let region = glued("", &groups);
    assert!((region.area() - 11.4).abs() < 1e-12);
    assert_materials(
        &region,
        &[
            ([1.0, 0.5], "default"),
            ([5.0, 1.1], "epoxy"),
            ([8.0, 2.0], "default"),
        ],
    );
}

#[test]
fn a_loop_on_the_layer_of_the_piece_around_it_is_a_hole() {
    let groups = rectangle("0", [0.0, 0.0], [30.0, 10.0])
        + &[
            circle("GLUE", [5.0, 5.0], 3.0),
            circle("GLUE", [5.0, 5.0], 2.0),
            circle("FIBRE", [5.0, 5.0], 2.0),
        ]
        .concat()
        + &[
            circle("GLUE", [15.0, 5.0], 3.0),
            circle("GLUE", [15.0, 5.0], 2.0),
        ]
        .concat()
        + &circle("bore", [25.0, 5.0], 1.0);
    let region = body("", &groups);
    assert!((region.area() - (300.0 - 5.0 * PI)).abs() < 1e-11);
    let along = |x: f64, name| ([x, 5.1], name);
    assert_materials(
        &region,
        &[
            along(1.0, "default"),
            along(2.5, "epoxy"),
            along(5.0, "glass"),
            along(12.5, "epoxy"),
            along(15.0, "none"),
            along(25.0, "none"),
        ],
    );
}

#[test]
fn a_hole_may_lie_across_an_interface() {
    let sides = |layer, y| chain(layer, &[[0.0, 0.0], [0.0, y], [10.0, y], [10.0, 0.0]]);
    let seam =
        chain("GLUE", &[[0.0, 0.0], [4.0, 0.0]]) + &chain("GLUE", &[[6.0, 0.0], [10.0, 0.0]]);
    let region = glued(
        "",
        &(sides("0", -3.0) + &sides("GLUE", 3.0) + &seam + &circle("bore", [5.0, 0.0], 1.0)),
    );
    assert!((region.area() - (60.0 - PI)).abs() < 1e-11);
    assert!((length_of(&region, EdgeKind::Interface) - 8.0).abs() < 1e-12);
}

#[test]
fn a_material_beside_the_drawing_leaves_its_holes_empty() {
    let groups = rectangle("0", [0.0, 0.0], [4.0, 4.0]) + &circle("0", [2.0, 2.0], 1.0);
    let file = problem("material = \"epoxy\"", &groups).unwrap();
    assert_materials(
        file.problem.region(),
        &[([0.5, 0.5], "epoxy"), ([2.0, 2.0], "none")],
    );
}

#[test]
fn part_keeps_all_that_is_bonded_to_its_piece() {
    let joint = |x: f64| {
        rectangle("0", [x, 0.0], [x + 4.0, 4.0])
            + &rectangle("GLUE", [x, 4.0], [x + 4.0, 5.0])
            + &circle("FIBRE", [x + 2.0, 2.0], 1.0)
    };
    let sheet = rectangle("0", [-5.0, -5.0], [20.0, 10.0])
        + &joint(0.0)
        + &joint(10.0)
        + &chain("notes", &[[0.0, 8.0], [3.0, 8.0]]);
    for keys in ["part = [10.5, 0.5]", "part = [12, 4.5]\nlayers = [\"0\"]"] {
        let region = body(keys, &sheet);
        assert_eq!(region.bounds(), [[10.0, 0.0], [14.0, 5.0]]);
        assert_materials(&region, &[([12.0, 2.0], "glass"), ([12.0, 4.5], "epoxy")]);
    }
}

#[test]
fn join_brings_a_piece_down_to_the_one_that_it_stands_on() {
    let cap = chain("GLUE", &[[2.0, 4.02], [2.0, 5.0], [7.0, 5.0], [7.0, 3.97]]);
    let groups = rectangle("0", [0.0, 0.0], [10.0, 4.0]) + &cap;
    assert!(problem("materials = { glue = \"epoxy\" }", &groups).is_err());
    assert!((glued("join = 0.05", &groups).area() - 45.0).abs() < 1e-12);
}

#[test]
fn both_pieces_get_the_same_arc_for_a_faceted_interface() {
    let seam = facets([0.0, 0.0], 2.0, [0.0, 90.0], 12);
    let outer = [&seam[..], &[[0.0, 5.0], [5.0, 5.0], [5.0, 0.0], [2.0, 0.0]]].concat();
    let inner = [&seam[..], &[[0.0, 0.0], [2.0, 0.0]]].concat();
    let region = glued(
        "fit_arcs = true",
        &(chain("0", &outer) + &chain("GLUE", &inner)),
    );
    assert_eq!(region.edge_count(), region.edges().len() + 1);
    assert!((length_of(&region, EdgeKind::Interface) - PI).abs() < 1e-9);
    assert_eq!(region.locate([1.0, 1.0]), Place::Inside);
}

#[test]
fn pieces_that_could_be_read_in_two_ways_are_refused() {
    let plate = rectangle("0", [0.0, 0.0], [10.0, 4.0]);
    let cases = [
        (
            chain("GLUE", &[[5.0, 0.0], [5.0, 4.0]]),
            "bounds no piece of `epoxy`",
        ),
        (
            rectangle("GLUE", [0.0, 3.0], [10.0, 6.0]),
            "the same material on both sides",
        ),
        (chain("GLUE", &[[1.0, 1.0], [3.0, 1.0], [3.0, 3.0]]), "GLUE"),
        (circle("GLEU", [2.0, 2.0], 1.0), "there is no layer `glue`"),
    ];
    for (more, words) in cases {
        for keys in ["", "part = [9, 0.5]"] {
            let keys = format!("materials = {{ glue = \"epoxy\" }}\n{keys}");
            let message = problem(&keys, &(plate.clone() + &more))
                .unwrap_err()
                .to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_turned_and_rounded_stack_keeps_its_materials(
        angle in 0.0..PI,
        spans in prop::collection::vec((0.0..40.0, 60.0..100.0, any::<bool>()), 3),
    ) {
        let (sine, cosine) = angle.sin_cos();
        let place = |[x, y]: Point| [cosine * x - sine * y, sine * x + cosine * y].map(|part: f64| (part * 1e4).round() / 1e4);
        let (mut groups, mut area) = (String::new(), 0.0);
        for (level, (layer, &(left, right, is_closed))) in ["0", "GLUE", "FIBRE"].into_iter().zip(&spans).enumerate() {
            let [low, high] = [level, level + 1].map(|level| 10.0 * level as f64);
            let corners = [[left, low], [left, high], [right, high], [right, low], [left, low]].map(place);
            // The side that stands wholly on the piece below need not be drawn.
            let is_carried = level > 0 && spans[level - 1].0 < left && right < spans[level - 1].1;
            groups += &chain(layer, &corners[..if is_carried && !is_closed { 4 } else { 5 }]);
            area += 10.0 * (right - left);
        }
        let region = body("", &groups);
        prop_assert!((region.area() - area).abs() < 0.05);
        assert_materials(&region, &[(place([50.0, 5.0]), "default"), (place([50.0, 15.0]), "epoxy"), (place([50.0, 25.0]), "glass")]);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    /// On a coarse grid, curves touch, cross and overlap in every way.
    #[test]
    fn a_scribble_of_pieces_and_cracks_is_read_or_refused(
        shapes in prop::collection::vec((0..4usize, 0..4usize, [0..5u8, 0..5u8, 0..5u8, 0..5u8]), 0..5),
        keys in prop::sample::select(&["", "part = [0.5, 0.5]", "join = 1.1", "fit_arcs = true"][..]),
    ) {
        let mut groups = rectangle("0", [0.0, 0.0], [4.0, 4.0]) + &rectangle("GLUE", [0.0, 4.0], [4.0, 5.0]) + &chain("flaw", &[[0.0, 4.5], [1.0, 4.5]]);
        for (layer, kind, numbers) in shapes {
            let (layer, [a, b, c, d]) = (["0", "GLUE", "GLUE", "flaw"][layer], numbers.map(f64::from));
            groups += &match kind {
                0 => chain(layer, &[[a, b], [c, d]]),
                1 => circle(layer, [a, b], 0.5 + 0.5 * c),
                _ => rectangle(layer, [a, b], [c, d]),
            };
        }
        match problem(&format!("materials = {{ glue = \"epoxy\" }}\ncracks = \"flaw\"\n{keys}"), &groups) {
            Ok(file) => prop_assert!(file.problem.region().area() > 0.0),
            Err(error) => prop_assert!(error.to_string().contains("part.toml:"), "{error}"),
        }
    }
}
