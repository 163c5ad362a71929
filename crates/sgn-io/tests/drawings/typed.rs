use std::f64::consts::PI;

use crate::{assert_refused, entities, file, read};

const DISC: &str = "0 CIRCLE 10 0 20 0 40 1";

/// The sides of a square, out of order and in mixed directions, one of them short by `gap`.
fn square(gap: f64) -> String {
    let sides = [
        [0.0, 0.0, 1.0, 0.0],
        [0.0, 1.0, 1.0, 1.0],
        [0.0, 0.0, 0.0, 1.0],
        [1.0, gap, 1.0, 1.0],
    ];
    sides
        .map(|[a, b, c, d]| format!("0 LINE 10 {a} 20 {b} 11 {c} 21 {d} "))
        .concat()
}

fn with_blocks(blocks: &str, groups: &str) -> Vec<u8> {
    [
        file(&format!("0 SECTION 2 BLOCKS {blocks} 0 ENDSEC")),
        entities(groups),
    ]
    .concat()
}

#[test]
fn a_narrow_gap_is_joined_and_a_wide_one_is_located() {
    let (region, notes) = read(&entities(&square(1e-7)));
    assert_eq!((region.area(), region.edges().len()), (1.0, 4));
    assert_eq!(notes, ["closed a gap of 1e-7 at (1, 0)"]);
    assert_refused(
        &entities(&square(1e-2)),
        "the outline has a gap of 0.01 between (1, 0), on the LINE at line 6 (layer \"0\"), and (1, 0.01), on the LINE at line 36",
    );
}

#[test]
fn an_arc_gives_way_to_its_lines_and_stays_an_arc() {
    let sector = "0 LINE 10 0 20 0 11 2 21 0 0 LINE 10 0 20 0 11 1 21 1.732051 0 ARC 10 0 20 0 40 2 50 0 51 60";
    let (region, _) = read(&entities(sector));
    let arc = region.edges()[1].curve();
    assert_eq!(arc.end(), [1.0, 1.732051]);
    assert!((arc.curvature(0.0) - arc.curvature(0.6)).abs() < 1e-15);
    let (ellipse, _) = read(&entities(
        "0 ELLIPSE 10 0 20 0 11 2 21 0 40 0.5 41 0 42 6.28319",
    ));
    assert!((ellipse.area() - 2.0 * PI).abs() < 1e-14);
}

#[test]
fn a_short_edge_is_no_fork() {
    let (region, notes) = read(&entities(
        "0 LWPOLYLINE 70 1 10 0 20 0 10 1 20 0 10 1 20 1e-7 10 0 20 1 10 0 20 0",
    ));
    assert_eq!((region.edges().len(), notes.len()), (4, 0));
}

#[test]
fn strays_and_forks_are_refused() {
    let with = |extra: &str| entities(&format!("{} {extra}", square(0.0)));
    assert_refused(
        &with("0 LINE 8 axis 10 -1 20 0.5 11 2 21 0.5"),
        "the LINE at line 46 (layer \"axis\") is part of no closed outline",
    );
    assert_refused(
        &with("0 LINE 10 0 20 0 11 1 21 1"),
        "more than two ends meet at (0, 0)",
    );
    assert_refused(
        &with("0 LINE 10 0 20 0 11 -0.5 21 0"),
        "more than two ends meet at (0, 0)",
    );
    assert_refused(
        &entities("0 LWPOLYLINE 10 0 20 0 10 1 20 0 10 1 20 1"),
        "between (0, 0)",
    );
    assert_refused(&entities("0 TEXT 1 empty"), "there is no outline");
    assert_refused(
        &entities("0 HATCH"),
        "note: skipped as no part of an outline: 1 HATCH",
    );
}

#[test]
fn what_is_not_flat_or_not_readable_is_refused() {
    let cases = [
        (
            "0 LINE 10 0 20 0 11 1 21 0 31 1",
            "does not lie in a plane parallel to xy",
        ),
        (
            "0 CIRCLE 10 0 20 0 40 1 210 0 220 1 230 0",
            "does not lie in a plane parallel to xy",
        ),
        ("0 REGION", "explode it"),
        ("0 POLYLINE 70 64 0 VERTEX 10 0 20 0 0 SEQEND", "is a mesh"),
        (
            "0 ARC 10 0 20 0 40 0.5 50 30 51 30",
            "starts and ends at one angle",
        ),
        ("0 CIRCLE 10 0 20 0 40 -1", "a radius must be positive"),
        (
            "0 CIRCLE 10 0 40 0.5",
            "needs group 20 once, and has it 0 times",
        ),
        (
            "0 CIRCLE 10 0 20 nan 40 1",
            "at line 18, group 20 must be a number",
        ),
        ("0 CIRCLE 10 0 20 0 40 0,5", "a decimal point, not a comma"),
        ("0 LWPOLYLINE 90 3 10 0 20 0 10 1 20 1", "count of vertices"),
        (
            "0 SPLINE 71 2 40 0 40 1 10 0 20 0 10 1 20 1 10 2 20 0",
            "3 control points and 2 knots",
        ),
        (
            "0 INSERT 2 lost 10 0 20 0",
            "the block \"lost\", which the file does not hold",
        ),
    ];
    for (extra, words) in cases {
        assert_refused(&entities(&format!("{DISC} {extra}")), words);
    }
    let (region, notes) = read(&entities(&format!("{DISC} 0 CIRCLE 10 0 20 0 30 5 40 0.5")));
    assert!(region.loops().len() == 2 && notes[0].contains("heights from z = 0 to 5"));
}

#[test]
fn splines_without_heights_and_closed_fitted_splines() {
    let parabola = "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 -1 20 0 10 0 20 3 10 1 20 0 0 LINE 10 -1 20 0 11 1 21 0";
    assert!((read(&entities(parabola)).0.area() - 2.0).abs() < 1e-15);
    let (region, _) = read(&entities(
        "0 SPLINE 70 1 71 3 11 0 21 0 11 3 21 0 11 4 21 2 11 1 21 1.5",
    ));
    for (index, edge) in region.edges().iter().enumerate() {
        let before = region.edges()[region.previous(index)].curve();
        assert!(
            (region.angle(index) - PI).abs() < 1e-14
                && (before.curvature(1.0) - edge.curve().curvature(0.0)).abs() < 1e-13
        );
    }
}

#[test]
fn an_insert_is_hidden_by_freezing_but_not_by_turning_off() {
    let count_loops = |state: &str| {
        let tables = file(&format!(
            "0 SECTION 2 TABLES 0 LAYER 2 holes {state} 0 ENDSEC"
        ));
        let block =
            "0 BLOCK 2 b 0 CIRCLE 8 own 10 0.5 20 0 40 0.1 0 CIRCLE 10 0 20 0 40 0.1 0 ENDBLK";
        read(
            &[
                tables,
                with_blocks(block, &format!("{DISC} 0 INSERT 8 holes 2 b 10 0 20 0")),
            ]
            .concat(),
        )
        .0
        .loops()
        .len()
    };
    assert_eq!(["62 7", "62 -7", "70 1"].map(count_loops), [3, 2, 1]);
}

#[test]
fn blocks_cannot_multiply_without_bound() {
    let insert = "0 INSERT 2 b 10 0 20 0";
    assert_refused(
        &with_blocks(&format!("0 BLOCK 2 b {insert} 0 ENDBLK"), insert),
        "may contain itself",
    );
    let array = format!("{insert} 70 30000 71 30000 44 3 45 3");
    assert_refused(
        &with_blocks(&format!("0 BLOCK 2 b {DISC} 0 ENDBLK"), &array),
        "limit of 100000 edges",
    );
    assert_refused(
        &with_blocks("0 BLOCK 2 b 0 ENDBLK", &array),
        "expand to more than",
    );
    assert_refused(
        &with_blocks("0 BLOCK 2 b 70 4 0 ENDBLK", insert),
        "refers to another file",
    );
}

#[test]
fn thousands_of_holes_are_chained() {
    let block = format!("0 BLOCK 2 b {} 0 ENDBLK", square(0.0));
    let groups =
        "0 INSERT 2 b 10 -1 20 -1 41 200 42 200 0 INSERT 2 b 10 0 20 0 70 64 71 64 44 3 45 3";
    assert_eq!(
        read(&with_blocks(&block, groups)).0.area(),
        40000.0 - 4096.0
    );
}
