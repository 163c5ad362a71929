//! The manual's files and commands, run as they are printed.
//!
//! A block fenced as `toml file=NAME` is saved, one fenced as `sh` is run, and the lines of one
//! fenced as `text` must be in the output of the commands before it. `...` stands for any text.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::runner::*;

/// Whether `line` is `pattern`, whatever the width of the columns.
fn matches(pattern: &str, line: &str) -> bool {
    let [pattern, line] =
        [pattern, line].map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
    match pattern.split_once("...") {
        Some((head, tail)) => line.starts_with(head) && line.ends_with(tail),
        None => line == pattern,
    }
}

/// Follows a page, and gives the folder with all that it made.
fn follow(page: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "hanger.dxf",
        fs::read(repository().join("data/drawings/hanger.dxf")).unwrap(),
    );
    let binaries = Path::new(env!("CARGO_BIN_EXE_sgn"))
        .parent()
        .unwrap()
        .to_owned();
    let path = env::join_paths(
        [binaries]
            .into_iter()
            .chain(env::split_paths(&env::var_os("PATH").unwrap())),
    )
    .unwrap();
    let mut printed = Some(String::new());
    for block in fs::read_to_string(repository().join("docs").join(page))
        .unwrap()
        .split("```")
        .skip(1)
        .step_by(2)
    {
        match block.split_once('\n').unwrap() {
            ("sh", script) => {
                let mut shell = Command::new("sh");
                let run = Run::of(
                    shell
                        .args(["-ec", script])
                        .env("PATH", &path)
                        .env("HOME", folder.path())
                        .current_dir(folder.path()),
                    b"",
                );
                printed = Some(run.stderr.clone() + &run.text());
            }
            // The package's own tests run these, and check what they print.
            ("python", _) => printed = None,
            ("text", lines) => {
                let Some(printed) = &printed else { continue };
                for pattern in lines.lines() {
                    assert!(
                        printed.lines().any(|line| matches(pattern, line)),
                        "{page} has\n{pattern}\nbut the output is\n{printed}"
                    );
                }
            }
            (kind, content) => kind
                .split_once(" file=")
                .into_iter()
                .for_each(|(_, name)| folder.write(name, content)),
        }
    }
    folder
}

#[cfg(unix)]
#[test]
fn the_tutorial_leads_from_a_drawing_to_the_stress_in_a_fillet() {
    let folder = follow("tutorial.md");
    mentions(
        &folder.names().join(" "),
        &[
            "edges.png",
            "stress.png",
            "hanger.html",
            "fillet.csv",
            "read.png",
        ],
    );
}

#[cfg(unix)]
#[test]
fn the_reference_pages_hold() {
    assert!(
        follow("file-format.md")
            .names()
            .contains(&"lug.toml".to_owned())
    );
    assert!(
        follow("commands.md")
            .names()
            .contains(&"bracket.toml".to_owned())
    );
    assert!(follow("loads.md").names().contains(&"lug.png".to_owned()));
}

#[cfg(unix)]
#[test]
fn the_pages_on_cracks_and_materials_hold() {
    mentions(
        &follow("cracks.md").read("opening.csv"),
        &["normal_opening"],
    );
    mentions(&follow("bonded-materials.md").read("bond.csv"), &["peel"]);
}

#[test]
#[ignore = "needs GNU parallel and jq"]
fn a_sweep_gives_one_labelled_result_for_each_job() {
    let folder = follow("sweeps.md");
    assert_eq!(folder.read("sweep.csv").lines().count(), 1 + 6);
}

#[test]
fn the_stated_limits_are_the_real_ones() {
    use sgn_io::limits::*;
    let page = fs::read_to_string(repository().join("docs/file-format.md"))
        .unwrap()
        .replace(',', "");
    let sizes = [PROBLEM_BYTES, DRAWING_BYTES, POINTS_BYTES]
        .map(|bytes| format!("| {} MiB |", bytes >> 20));
    let counts = [
        EDGES,
        CONTROL_POINTS,
        PARAMETERS,
        CONDITIONS_ON_AN_EDGE,
        POINTS,
        EXPRESSION_BYTES,
        EXPRESSION_DEPTH,
        DOCUMENT_DEPTH,
    ]
    .map(|count| format!("| {count} |"));
    for cell in sizes.iter().chain(&counts) {
        mentions(&page, &[cell]);
    }
}
