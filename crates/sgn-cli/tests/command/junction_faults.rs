//! Cracks and materials that are refused, each at its place in the file.

use crate::runner::*;

const EPOXY: &str = "[materials.epoxy]\nyoung = 0.1\npoisson = 0.35\n";
const CAP: &str =
    "[[boundary]]\npolygon = [[0, 1], [1, 1], [1, 2], [0, 2]]\nmaterial = \"epoxy\"\n";
const FLAW: &str = "[[crack]]\npoints = [[0.3, 0.5], [0.7, 0.5]]\nname = \"flaw\"\n";

/// Asserts one fault, with all of `words`, on the line that holds `culprit`.
#[track_caller]
fn refused_at(more: &str, culprit: &str, words: &[&str]) {
    let text = pulled_square(more);
    let line = 1 + text[..text.rfind(culprit).unwrap()].matches('\n').count();
    let message = sgn("mesh -", &text).refused(words);
    mentions(&message, &[&format!("standard input:{line}:")]);
    assert_eq!(message.matches("error: ").count(), 1, "{message}");
}

#[test]
fn a_faulty_crack_is_refused_at_its_line() {
    for (crack, words) in [
        ("points = [[0.5, 0.2], [1.5, 0.2]]", "outside the body"),
        ("points = [[0.2, 0], [0.6, 0]]", "along the boundary"),
        ("points = [[0.4, 0.5], [0.9, 0.5]]", "overlaps"),
        ("points = [[0.5, 0.2]]", "two points"),
        ("points = [[0.5, 0.2], [0.5, 0.2]]", "no length"),
        ("points = [[0.5, 0.2], [\"a\", 0.2]]", "`a`"),
        (
            "polygon = [[0.1, 0.2], [0.5, 0.2]]",
            "did you mean `points`",
        ),
    ] {
        refused_at(&format!("{FLAW}[[crack]]\n{crack}\n"), crack, &[words]);
    }
    let crack = "[[crack]]\npath = [{ to = [0.5, 0.2] }]\n";
    refused_at(crack, "[[crack]]", &["has no `start`"]);
    refused(
        format!("{MATERIAL}{FLAW}"),
        &["has no `boundary`", "region = \"exterior\""],
    );
}

#[test]
fn a_crack_takes_no_support_and_no_total_load() {
    for load in [
        "roller = true",
        "spring = [1, 1]",
        "force = [0, 1]",
        "bearing = [0, 1]",
    ] {
        let more = format!("{FLAW}[[condition]]\non = \"flaw\"\n{load}\n");
        refused_at(&more, load, &["cannot act on", "flaw"]);
    }
}

#[test]
fn a_faulty_material_is_refused_at_its_line() {
    let bonded = format!("{EPOXY}{CAP}");
    refused_at(CAP, "material =", &["no material is called `epoxy`"]);
    refused_at(
        &bonded.replace("\"epoxy\"", "\"epoxi\""),
        "epoxi",
        &["did you mean `epoxy`"],
    );
    refused_at(&bonded.replace("0.35", "0.6"), "0.6", &["at most 0.5"]);
    refused_at(
        &bonded.replace("0.35", "0.35\nplane = \"strain\""),
        "strain",
        &["holds for all"],
    );
    refused_at(
        &EPOXY.replace("epoxy", "default"),
        "default",
        &["the name of [material]"],
    );
    refused_at(
        &bonded.replace("[0, 1], [1, 1]", "[0, 0.9], [1, 0.9]"),
        "polygon",
        &["overlap"],
    );
    refused_at(
        &format!("{bonded}[[condition]]\non = \"top\"\npressure = 1\n"),
        "on = \"top\"",
        &["`top` is bonded"],
    );
}

#[test]
fn each_material_of_the_body_needs_the_constants_of_its_loads() {
    let base = format!("{MATERIAL}density = 1\nexpansion = 1\n{SQUARE}{EPOXY}");
    for (load, key) in [
        ("gravity = [0, 1]", "density"),
        ("temperature = 1", "expansion"),
    ] {
        let words = format!("`{key}` of the material `epoxy`");
        refused(
            format!("{base}{CAP}[body]\n{load}\n"),
            &[&words, "[materials.epoxy]"],
        );
    }
    // One that no loop is made of needs none, but gets a note.
    let run = sgn("mesh -", format!("{base}[body]\ntemperature = 1\n"));
    mentions(&run.stderr, &["no loop is made of the material `epoxy`"]);
    assert_eq!(run.status, 0);
}

#[test]
fn a_plane_with_only_cracks_has_no_boundary_to_name_or_load() {
    let plane = format!("region = \"exterior\"\n{MATERIAL}{FLAW}");
    refused(
        format!("{plane}[[condition]]\npressure = 1\n"),
        &["without `on`", "`name`"],
    );
    refused(
        format!("{plane}[edges]\nface = {{ y = 0.5 }}\n"),
        &["this body has none"],
    );
    sgn("fredholm - --s 1 --nu 0.75", plane).refused(&["without cracks"]);
}
