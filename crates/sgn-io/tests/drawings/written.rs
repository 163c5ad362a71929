use std::f64::consts::PI;

use sgn_io::read_drawing;
use sgn_mesh::Region;

use crate::{fixture, read};

/// The area of the loop whose first edge has this name.
fn area_of(name: &str, layer: &str) -> f64 {
    let loops = read_drawing(&fixture(name)).unwrap().loops;
    Region::bounded(
        loops
            .into_iter()
            .filter(|chain| chain.edges()[0].name() == Some(layer)),
    )
    .unwrap()
    .area()
}

#[test]
fn curves_pass_through_the_points_that_ezdxf_computes() {
    let rows: Vec<(String, String, f64, f64)> =
        serde_json::from_str(include_str!("points.json")).unwrap();
    for (name, loops) in [("arcs", 11), ("splines", 7), ("blocks", 12)] {
        let (region, notes) = read(&fixture(name));
        assert_eq!(region.loops().len(), loops, "{name}");
        assert!(
            region.notes().is_empty() && notes.iter().all(|note| !note.contains("gap")),
            "{notes:?}"
        );
        let rows: Vec<_> = rows.iter().filter(|row| row.0 == name).collect();
        assert!(rows.len() > 40);
        for (_, layer, x, y) in rows {
            let edges = region
                .edges()
                .iter()
                .filter(|edge| edge.name() == Some(layer));
            let gap = edges
                .map(|edge| edge.curve().closest([*x, *y]).1)
                .fold(f64::MAX, f64::min);
            assert!(gap < 1e-13, "{name}: ({x}, {y}) is {gap:e} from {layer}");
        }
    }
}

#[test]
fn arcs_are_true_arcs() {
    let cases = [
        ("arcs", "slot", 60.0 + 9.0 * PI),
        ("arcs", "circle", 9.0 * PI),
        ("arcs", "whole arc", 4.0 * PI),
        ("arcs", "flipped arc", 8.0 * PI),
        ("arcs", "ellipse", 10.0 * PI),
        ("splines", "circle", 25.0 * PI),
        ("blocks", "stretched", 3.0 * (PI + 1.0)),
    ];
    for (name, layer, area) in cases {
        assert!((area_of(name, layer) / area - 1.0).abs() < 1e-14, "{layer}");
    }
}

#[test]
fn a_circle_drawn_as_a_spline_has_no_corners() {
    let (region, notes) = read(&fixture("splines"));
    let edges = region.edges();
    let circle: Vec<_> = (0..edges.len())
        .filter(|&edge| edges[edge].name() == Some("circle"))
        .collect();
    assert!(
        circle.len() > 2
            && circle.iter().all(|&edge| edges[edge]
                .curve()
                .continues(edges[region.next(edge)].curve()))
    );
    assert!(
        notes.len() == 1 && notes[0].contains("only fit points"),
        "{notes:?}"
    );
}

#[test]
fn all_that_is_no_outline_is_skipped_with_a_note() {
    let (region, notes) = read(&fixture("annotated"));
    assert!((region.area() - (50.0 - PI)).abs() < 1e-13);
    assert_eq!(region.names(), ["outline", "Load"]);
    let starts = [
        "skipped as no part of an outline: 1 DIMENSION, 1 HATCH, 1 MTEXT, 1 TEXT",
        "skipped as hidden, frozen or turned off: 1 on layer \"0\", 1 on layer \"Frozen\", 1 on layer \"off\"",
        "skipped as dashed, like centre lines and hidden lines: 1 on layer \"0\", 1 on layer \"axes\"",
        "skipped as not in model space: 1 in paper space",
        "skipped as having no length: the LINE at line",
        "skipped as drawn twice: the ARC at line",
        "drawn on both \"outline\" and \"Load\", and named \"Load\": the edge through (10, 2.5)",
        "the drawing's unit is the millimetre",
    ];
    assert!(
        notes.len() == starts.len()
            && notes
                .iter()
                .zip(starts)
                .all(|(note, start)| note.starts_with(start)),
        "{notes:#?}"
    );
}

#[test]
fn every_encoding_gives_the_same_drawing() {
    for (name, layer) in [
        ("western", "Fuß 荷"),
        ("unicode-binary", "Fuß 荷"),
        ("cyrillic-binary", "стена"),
        ("japanese", "荷重"),
    ] {
        assert_eq!(read(&fixture(name)).0.names(), [layer]);
    }
    let text = String::from_utf8(fixture("arcs")).unwrap();
    let marked = format!("\u{feff}{text}");
    let variants = [
        fixture("arcs-binary"),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace('\n', " \n").into_bytes(),
        format!("\n999\na comment\n{text}\n\n\u{1a}").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into_bytes(),
    ];
    let (expected, _) = read(text.as_bytes());
    for variant in variants {
        let (region, _) = read(&variant);
        assert!(region.same_as(&expected) && region.names() == expected.names());
    }
}

#[test]
fn the_layered_bracket_has_one_sharp_inner_corner() {
    let (region, _) = read(&fixture("../../../../data/drawings/bracket"));
    assert_eq!(region.names(), ["outline", "load", "wall", "hole"]);
    assert!((region.area() - (6800.0 + 36.0 * PI)).abs() < 1e-11);
    let inner: Vec<_> = (0..region.edges().len())
        .filter(|&edge| region.angle(edge) > PI + 1e-12)
        .map(|edge| region.edges()[edge].curve().start())
        .collect();
    assert_eq!(inner, [[40.0, 40.0]]);
}
