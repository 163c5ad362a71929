//! Drawings as CAD exports them: the cases in `data/cases`, and the line that each refusal gives.

use std::f64::consts::PI;
use std::fs;

use serde_json::Value;

use crate::drawings::{entity, line};
use crate::runner::*;

const PLATE_WITH_HOLE: f64 = 4000.0 - 25.0 * PI;

/// A problem file and its drawing, in a folder of their own.
struct Case {
    folder: Folder,
    problem: String,
}

impl Case {
    fn named(name: &str) -> Self {
        let (folder, path) = (Folder::new(), repository().join("data/cases").join(name));
        folder.write(
            &format!("{name}.dxf"),
            fs::read(path.with_extension("dxf")).unwrap(),
        );
        let problem = fs::read_to_string(path.with_extension("toml")).unwrap();
        Self { folder, problem }
    }

    fn drawn(entities: &[&str]) -> Self {
        let folder = Folder::new();
        folder.write(
            "a.dxf",
            format!(
                "0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n",
                entities.concat()
            ),
        );
        let problem = format!("{MATERIAL}[[boundary]]\ndxf = \"a.dxf\"\n");
        Self { folder, problem }
    }

    /// With a line beside `dxf`.
    fn with(mut self, line: &str) -> Self {
        self.problem = self
            .problem
            .replace(".dxf\"\n", &format!(".dxf\"\n{line}\n"));
        self
    }

    fn run(&self, command: &str) -> Run {
        self.folder.write("case.toml", &self.problem);
        self.folder
            .run(&format!("{command} case.toml --tolerance 1e-6"), "")
    }

    fn json(&self, command: &str) -> Value {
        self.run(&format!("{command} --json")).json()
    }

    /// With the lines that its refusal offers, whose keys must be `keys`.
    #[track_caller]
    fn mended(self, keys: &[&str]) -> Self {
        let message = self
            .run("mesh --plot refused.svg")
            .refused(&["help: beside `dxf`"]);
        // Where a REGION lies is not read.
        assert!(
            self.folder.read("refused.svg").contains("Red marks") || message.contains("REGION")
        );
        let help = message.split("help: beside `dxf`").nth(1).unwrap();
        let lines: Vec<&str> = help
            .split(';')
            .next()
            .unwrap()
            .split('`')
            .skip(1)
            .step_by(2)
            .collect();
        let offered: Vec<&str> = lines
            .iter()
            .map(|line| line.split(' ').next().unwrap())
            .collect();
        assert_eq!(offered, keys, "{message}");
        self.with(&lines.join("\n"))
    }

    #[track_caller]
    fn assert_area(&self, area: f64) {
        near(&self.json("mesh")["area"], &[area], 1e-9 * area);
    }

    #[track_caller]
    fn assert_reaction(&self, force: [f64; 2]) {
        let result = self.json("solve");
        near(&result["reactions"]["wall"]["force"], &force, 1e-3);
    }
}

fn rectangle(layer: &str, [x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> String {
    let corners = [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]];
    corners
        .windows(2)
        .map(|pair| line(layer, pair[0], pair[1]))
        .collect()
}

fn circle(layer: &str, [x, y]: [f64; 2], radius: f64) -> String {
    entity("CIRCLE", layer, &format!("10 {x} 20 {y} 40 {radius}"))
}

fn plate_with_hole() -> String {
    rectangle("0", [0.0; 2], [100.0, 40.0]) + &circle("0", [20.0; 2], 5.0)
}

#[test]
fn one_layer_is_named_by_place() {
    let mut case = Case::named("one-layer");
    case.run("mesh --plot read.svg")
        .refused(&["[edges]", "`wall = { near = [x, y] }`"]);
    mentions(&case.folder.read("read.svg"), &[">20, 20<", ">100, 40<"]);
    case.problem += "[edges]\nwall = { x = 0 }\nload = { near = [101, 20] }\n";
    case.assert_reaction([0.0, 40.0]);
}

#[test]
fn one_of_two_parts_is_chosen() {
    Case::named("two-parts")
        .mended(&["part"])
        .assert_area(PLATE_WITH_HOLE);
    Case::named("two-parts")
        .with("part = [120, 5]")
        .assert_area(1200.0);
    let between = Case::named("two-parts").with("part = [105, 5]");
    between.run("mesh").refused(&[
        "no closed outline lies around the point (105, 5)",
        "write `part = [",
    ]);
}

#[test]
fn a_small_gap_is_closed_where_the_curves_cross() {
    let (radius, flat) = (2.6_f64, 1.8_f64);
    let cut =
        radius.powi(2) * (flat / radius).acos() - flat * (radius.powi(2) - flat.powi(2)).sqrt();
    Case::named("small-gap")
        .mended(&["join"])
        .assert_area(900.0 - PI * radius.powi(2) + cut);
    // With `part` alone, the hole would be lost as a stray.
    Case::named("small-gap")
        .with("part = [10, 10]")
        .mended(&["join"]);
}

#[test]
fn centre_marks_and_centre_lines_are_skipped() {
    let cross = line("0", [12.0, 20.0], [28.0, 20.0]) + &line("0", [20.0, 12.0], [20.0, 28.0]);
    for (case, area, note) in [
        (
            Case::named("centre-mark"),
            PLATE_WITH_HOLE,
            "skipped as centre marks",
        ),
        (
            Case::drawn(&[&plate_with_hole(), &cross]),
            PLATE_WITH_HOLE,
            "skipped as centre marks",
        ),
        (
            Case::named("undefined-linetype"),
            4000.0,
            "skipped as dashed",
        ),
    ] {
        case.assert_area(area);
        mentions(&case.run("mesh").stderr, &[note]);
    }
}

#[test]
fn a_trace_names_the_part_of_an_edge_that_it_covers() {
    Case::named("trace-part").assert_reaction([0.0, 20.0]);
    Case::named("trace-half-bore").assert_reaction([-5.0 * PI, 0.0]);
}

#[test]
fn layer_names_have_no_case_and_keep_their_letters() {
    let mut case = Case::named("layer-case");
    case.assert_reaction([0.0, 40.0]);
    case.problem = case.problem.replace("\"Load\"", "\"load\"");
    case.assert_reaction([0.0, 40.0]);
    Case::named("code-page").assert_reaction([0.0, 40.0]);
}

#[test]
fn a_faceted_hole_gets_the_peak_of_a_round_one() {
    let case = Case::named("facets");
    mentions(
        &case.run("mesh").stderr,
        &["30 short lines", "`fit_arcs = true`"],
    );
    let fitted = case.with("fit_arcs = true").json("solve");
    let round = solve(format!(
        "tolerance = 1e-6\n{MATERIAL}{}[[boundary]]\ncircle = {{ center = [50, 30], radius = 5 }}\n{PULL}",
        SQUARE.replace("[1, 0], [1, 1], [0, 1]", "[100, 0], [100, 60], [0, 60]")
    ));
    near(
        &fitted["peak_stress"]["von_mises"],
        &[number(&round["peak_stress"]["von_mises"])],
        1e-4,
    );
    let declined = Case::named("facets").with("fit_arcs = false").run("mesh");
    assert!(!declined.stderr.contains("fit_arcs"));
}

#[test]
fn each_refusal_gives_lines_that_keep_the_plate_and_its_hole() {
    let plate = plate_with_hole();
    let [short, long] =
        ["99.9", "120"].map(|end| plate.replacen("11\n100\n", &format!("11\n{end}\n"), 1));
    let frame =
        rectangle("0", [-50.0; 2], [200.0; 2]) + &rectangle("0", [110.0, -45.0], [190.0, -20.0]);
    let cases: [(&str, String, &[&str]); 11] = [
        (&plate, line("0", [50.0, -5.0], [50.0, 45.0]), &["part"]),
        (&plate, line("0", [0.0, 0.0], [-9.0, -9.0]), &["part"]),
        (
            &plate,
            line("fold", [50.0, -5.0], [50.0, 45.0]),
            &["layers"],
        ),
        (&plate, entity("REGION", "logo", "70 1"), &["layers"]),
        (&plate, circle("0", [20.0; 2], 2.0), &["part"]),
        (&plate, circle("0", [20.0, 30.0], 12.0), &["skip"]),
        (
            &plate,
            rectangle("0", [100.0, 0.0], [130.0, 40.0]),
            &["part"],
        ),
        (&plate, frame, &["part"]),
        (&short, String::new(), &["join"]),
        (&long, String::new(), &["join"]),
        (
            &short,
            rectangle("0", [110.0, 0.0], [130.0, 40.0]),
            &["join", "part"],
        ),
    ];
    for (part, extra, keys) in cases {
        Case::drawn(&[part, &extra])
            .mended(keys)
            .assert_area(PLATE_WITH_HOLE);
    }
    let touching =
        rectangle("0", [50.0, 10.0], [60.0, 20.0]) + &rectangle("0", [60.0, 20.0], [70.0, 25.0]);
    Case::drawn(&[&plate, &touching])
        .mended(&["skip", "part"])
        .assert_area(PLATE_WITH_HOLE - 100.0);
}

#[test]
fn a_line_across_a_part_can_be_skipped() {
    let case = Case::drawn(&[&plate_with_hole(), &line("0", [0.0; 2], [100.0, 40.0])]);
    case.run("mesh")
        .refused(&["more than two ends", "`skip = [[37, 14.8]]` instead"]);
    case.with("skip = [[37, 14.8]]")
        .assert_area(PLATE_WITH_HOLE);
}

#[test]
fn a_hole_is_not_offered_for_an_outline_that_lacks_a_side() {
    let open = plate_with_hole().replace(&line("0", [0.0; 2], [100.0, 0.0]), "");
    let message = Case::drawn(&[&open]).run("mesh").refused(&["gap of 100"]);
    assert!(!message.contains("`part"), "{message}");
}

#[test]
fn bad_options_are_named() {
    for (line, words) in [
        (
            "layers = ['wal']",
            "there is no layer `wal`; did you mean `wall`?",
        ),
        ("layers = []", "one or more layers"),
        ("join = -1", "cannot be -1"),
        ("part = [1]", "a point as [x, y]"),
        ("fit_arcs = 1", "`true` or `false`"),
    ] {
        Case::named("trace-part")
            .with(line)
            .run("mesh")
            .refused(&[words]);
    }
    refused(
        format!("{MATERIAL}{SQUARE}join = 1\n"),
        &["`join` has no meaning beside `polygon`"],
    );
}
