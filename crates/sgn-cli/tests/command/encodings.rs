//! Problem and points files as editors and spreadsheets save them.

use crate::runner::*;

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(order)
        .collect()
}

/// `text`, which is all in Latin-1, as each kind of program saves it.
fn saved(text: &str) -> [Vec<u8>; 5] {
    let windows = text.replace('\n', "\r\n");
    [
        format!("\u{feff}{text}").into_bytes(),
        utf16(&windows, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        windows.chars().map(|letter| letter as u8).collect(),
        windows.into_bytes(),
    ]
}

#[test]
fn a_problem_reads_the_same_in_every_encoding_case_and_syntax() {
    let text = example("cook")
        .replace("Cook's", "Schräge")
        .replace("tip", "Stirnfläche");
    let expected = solve(&text);
    assert_eq!(expected["title"], "Schräge membrane");
    let recased = text
        .replace("plane = \"stress\"", "Plane = \"Stress\"")
        .replace("[material]", "[MATERIAL]");
    let json = sgn("example cook --json", "")
        .text()
        .replace("Cook's", "Schräge");
    for bytes in [saved(&text), saved(&json)]
        .concat()
        .into_iter()
        .chain([recased.into_bytes()])
    {
        let result = solve(&bytes);
        let is_latin = bytes.windows(2).any(|pair| pair == b"\xe4g");
        assert_eq!(
            result["warnings"].to_string().contains("Windows-1252"),
            is_latin
        );
        assert_eq!(result["title"], expected["title"]);
        same_answer(&expected, &result);
    }
}

#[test]
fn points_read_the_same_as_every_spreadsheet_saves_them() {
    let folder = Folder::new();
    let forms = [
        "0.25,0.5\n1,0.125",
        "x;y\n0,25;0,5\n1;0,125\n",
        "x\ty\n0.25\t0.5\n1\t0.125\n",
        "Gauges on the plate\n\nx,y\n0.25,0.5\n\n,\n1,0.125\n\n",
        "id,Y,note,X\n7,0.5,\"a, b\",0.25\n8,0.125,,1\n",
    ];
    let encoded = saved("Meßstelle;x (mm);y (mm)\nÄ;0,25;0,5\nÖ;1;0,125\n");
    for bytes in forms
        .map(|form| form.as_bytes().to_vec())
        .into_iter()
        .chain(encoded)
    {
        folder.write("points.csv", bytes);
        let result = folder
            .run("solve - --json --points points.csv", pulled_square(""))
            .json();
        let places = list(&result["points"])
            .iter()
            .map(|point| point["at"].clone())
            .collect();
        near(&places, &[0.25, 0.5, 1.0, 0.125], 0.0);
    }
}

#[test]
fn ambiguous_points_are_refused_beside_the_faults_of_the_problem() {
    let folder = Folder::new();
    for (text, words) in [
        (
            "1,0.5,0.5\n2,0.2,0.2\n",
            &["ambiguous", "3 columns", "points.csv:1"][..],
        ),
        (
            "x,y\n0,5,0,25\n",
            &["ambiguous", "decimal commas", "points.csv:2"],
        ),
        ("x,y\n0.5,0.5\n0.2,abc\n", &["`abc`", "points.csv:3"]),
    ] {
        folder.write("points.csv", text);
        folder
            .run("solve - --points points.csv", pulled_square(""))
            .refused(words);
    }
    folder
        .run("solve - --points points.csv", pulled_square("colour = 1"))
        .refused(&["`abc`", "`colour`"]);
}
