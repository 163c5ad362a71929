//! Problems whose outline is a DXF drawing.

use std::f64::consts::PI;

use crate::runner::*;

/// An entity on a layer. `groups` are codes and values separated by spaces.
pub fn entity(kind: &str, layer: &str, groups: &str) -> String {
    format!("0\n{kind}\n8\n{layer}\n{}\n", groups.replace(' ', "\n"))
}

pub fn line(layer: &str, [x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> String {
    entity("LINE", layer, &format!("10 {x0} 20 {y0} 11 {x1} 21 {y1}"))
}

/// A 10 by 4 plate of unordered lines, with a gap at one corner.
fn plate(gap: f64) -> String {
    [
        line("right", [10.0, 4.0], [10.0, 0.0]),
        line("left", [0.0, 0.0], [0.0, 4.0]),
        line("side", [0.0, 0.0], [10.0 - gap, 0.0]),
        line("side", [0.0, 4.0], [10.0, 4.0]),
    ]
    .concat()
}

/// Runs a command on a pulled plate, from above the folder of its problem file.
fn run(command: &str, entities: &str, points: &str) -> Run {
    let folder = Folder::new();
    folder.write(
        "job/cad/part.dxf",
        format!("0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n"),
    );
    folder.write(
        "job/part.toml",
        format!(
            "{MATERIAL}[[boundary]]\ndxf = 'cad\\part.dxf'\n{PULL}[output]\npoints = [{points}]"
        ),
    );
    folder.run(&format!("{command} job/part.toml --json"), "")
}

#[test]
fn bulges_are_true_arcs() {
    let slot = entity(
        "LWPOLYLINE",
        "slot",
        "90 4 70 1 10 3 20 1 10 6 20 1 42 1 10 6 20 3 10 3 20 3 42 1",
    );
    near(
        &run("mesh", &(plate(0.0) + &slot), "").json()["area"],
        &[40.0 - 6.0 - PI],
        1e-13,
    );
}

#[test]
fn holes_of_every_kind_are_kept_in_their_place() {
    let holes = [
        entity("CIRCLE", "a", "10 2 20 2 40 0.5"),
        entity("ARC", "b", "10 5 20 2 40 1 50 0 51 360"),
        // Seen from below: its centre is at x = 8, and it bulges to the left.
        entity(
            "ARC",
            "c",
            "10 -8 20 2 40 1 210 0 220 0 230 -1 50 270 51 90",
        ),
        line("c", [8.0, 1.0], [8.0, 3.0]),
    ];
    let entities = plate(0.0) + &holes.concat();
    near(
        &run("mesh", &entities, "").json()["area"],
        &[40.0 - 1.75 * PI],
        1e-13,
    );
    let result = run("solve", &entities, "[2, 2], [5, 2], [7.5, 2], [8.5, 2]").json();
    let places: Vec<_> = list(&result["points"])
        .iter()
        .map(|point| &point["location"])
        .collect();
    assert_eq!(places, ["outside", "outside", "outside", "inside"]);
}

#[test]
fn a_small_gap_is_joined_and_a_large_one_located() {
    let result = run("solve", &plate(1e-7), "[5, 2]").json();
    near(&result["points"][0]["stress"], &[1.0, 0.0, 0.0], 1e-6);
    run("solve", &plate(1e-2), "").refused(&["(9.99, 0)", "(10, 0)", "part.dxf", "line 6"]);
}

#[test]
fn annotation_is_skipped_with_a_note() {
    let annotation = [
        entity("TEXT", "notes", "10 1 20 1 40 0.2 1 Steel"),
        entity("DIMENSION", "notes", "10 0 20 -1 70 0"),
        entity("HATCH", "notes", "2 ANSI31 70 0 91 0"),
    ];
    let run = run("solve", &(plate(0.0) + &annotation.concat()), "[5, 2]");
    mentions(&run.stderr, &["note:", "TEXT", "DIMENSION", "HATCH"]);
    let result = run.json();
    mentions(&result["warnings"].to_string(), &["HATCH"]);
    near(&result["points"][0]["stress"], &[1.0, 0.0, 0.0], 1e-8);
}

#[test]
fn a_missing_drawing_or_layer_is_named() {
    refused(
        format!("{MATERIAL}[[boundary]]\ndxf = 'none.dxf'\n{PULL}"),
        &["none.dxf", "line 6"],
    );
    run("solve", &plate(0.0).replace("left", "Lefty"), "").refused(&["did you mean `Lefty`"]);
}
