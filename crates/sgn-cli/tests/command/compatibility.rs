//! The promise of format 1: stored problems still open, and stored results keep their keys and meaning.
//!
//! The files in `tests/format-1` are never edited. A new key gets a new pair of files.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::runner::*;

/// Values that describe the program or its mesh, and may change. Only their type is kept.
const FREE_TO_CHANGE: [&str; 7] = [
    "version",
    "unknowns",
    "error_estimate",
    "panels",
    "degree",
    "warnings",
    "condition",
];

fn stored() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1")
}

/// Asserts that `new` has everything in `old`.
fn extends(old: &Value, new: &Value, path: &str) {
    assert_eq!(
        std::mem::discriminant(old),
        std::mem::discriminant(new),
        "{path}"
    );
    match old {
        _ if FREE_TO_CHANGE
            .iter()
            .any(|key| path.ends_with(&format!(".{key}"))) => {}
        Value::Object(entries) => {
            for (key, value) in entries {
                extends(
                    value,
                    new.get(key)
                        .unwrap_or_else(|| panic!("{path}.{key} is gone")),
                    &format!("{path}.{key}"),
                );
            }
        }
        Value::Array(items) => {
            assert_eq!(items.len(), list(new).len(), "{path}");
            items
                .iter()
                .zip(list(new))
                .for_each(|(old, new)| extends(old, new, path));
        }
        Value::Number(_) if path.ends_with(".principal_angle") => {
            let turn = (number(old) - number(new)).to_radians();
            assert!(turn.sin().abs() < 1e-6, "{path}: {old} is now {new}");
        }
        // The stored problems have values of order one. A maximum's place is known to half its digits.
        Value::Number(_) => {
            let allowed = if path.ends_with("peak_stress.at") || path.ends_with("hot_spot.at") {
                1e-4
            } else {
                1e-6
            };
            assert!(
                (number(old) - number(new)).abs() <= allowed * number(old).abs().max(1.0),
                "{path}: {old} is now {new}"
            );
        }
        _ => assert_eq!(old, new, "{path}"),
    }
}

#[test]
fn stored_commands_give_their_stored_results() {
    let run =
        |arguments: &str| Run::of(Folder::new().command(arguments).current_dir(stored()), b"");
    for (arguments, result) in [
        ("solve plate.toml", "plate.result.json"),
        ("solve voids.json", "voids.result.json"),
        ("solve loaded.toml", "loaded.result.json"),
        ("solve bonded.toml", "bonded.result.json"),
        ("mesh chosen.toml", "chosen.mesh.json"),
        ("mesh plate.toml", "plate.mesh.json"),
        ("fredholm voids.json --s 1 --nu 0.75", "voids.fredholm.json"),
        ("corner --angle 270 --lambda 1 --mu 2", "corner.json"),
    ] {
        let old = serde_json::from_slice(&fs::read(stored().join(result)).unwrap()).unwrap();
        extends(&old, &run(&format!("{arguments} --json")).json(), result);
    }
    let cells = |table: &str| -> Value {
        let cell = |text: &str| text.parse::<f64>().map_or(text.into(), Value::from);
        let columns: Vec<&str> = table.lines().next().unwrap().split(',').collect();
        let row = |row: &str| {
            Value::Object(
                columns
                    .iter()
                    .map(|&name| name.to_owned())
                    .zip(row.split(',').map(cell))
                    .collect(),
            )
        };
        table.lines().skip(1).map(row).collect()
    };
    extends(
        &cells(&fs::read_to_string(stored().join("plate.csv")).unwrap()),
        &cells(&run("solve plate.toml --csv -").text()),
        "plate.csv",
    );
}

/// Every key that the schema describes, at any depth.
fn schema_keys(schema: &Value) -> Vec<&str> {
    let own = schema["properties"]
        .as_object()
        .into_iter()
        .flat_map(|keys| keys.keys().map(String::as_str));
    own.chain(
        schema
            .as_object()
            .into_iter()
            .flat_map(|parts| parts.values())
            .flat_map(schema_keys),
    )
    .collect()
}

#[test]
fn every_key_of_the_schema_is_in_a_stored_problem_and_in_the_manual() {
    let read = |path: PathBuf| fs::read_to_string(path).unwrap();
    let paths = fs::read_dir(stored())
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let problems: String = paths
        .filter(|path| {
            path.extension()
                .is_some_and(|extension| extension == "toml")
        })
        .map(|path| sgn_io::problem_as_json("stored", read(path).as_bytes()).unwrap())
        .chain([read(stored().join("voids.json"))])
        .collect();
    let manual = read(repository().join("docs/file-format.md"));
    let schema = sgn("schema", "").json();
    assert!(schema_keys(&schema).len() > 50);
    for key in schema_keys(&schema) {
        mentions(&problems, &[&format!("\"{key}\":")]);
        mentions(&manual, &[key]);
    }
}

#[test]
#[ignore = "needs Python with jsonschema"]
fn the_schema_accepts_sound_problems_and_marks_slips() {
    let script = "import json, sys, jsonschema
schema, problems = json.load(sys.stdin)
jsonschema.Draft7Validator.check_schema(schema)
print(json.dumps([jsonschema.Draft7Validator(schema).is_valid(problem) for problem in problems]))";
    let folders = [stored(), repository().join("data/problems")];
    let paths = folders
        .iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap())
        .map(|entry| entry.unwrap().path());
    let sound = paths.filter(|path| {
        path.ends_with("voids.json")
            || path
                .extension()
                .is_some_and(|extension| extension == "toml")
    });
    let slips = [
        ("poisson", "poison"),
        ("plane", "# plane"),
        ("[0, 1]]", "[0]]"),
        ("polygon", "path"),
    ];
    let texts = slips
        .map(|(right, wrong)| pulled_square("").replace(right, wrong))
        .into_iter()
        .chain(sound.map(|path| fs::read_to_string(path).unwrap()));
    let problems: Vec<String> = texts
        .map(|text| sgn_io::problem_as_json("problem", text.as_bytes()).unwrap())
        .collect();
    let input = format!("[{}, [{}]]", sgn("schema", "").text(), problems.join(","));
    let verdicts = Run::of(
        Command::new("python3").args(["-c", script]),
        input.as_bytes(),
    )
    .json();
    assert_eq!(
        verdicts,
        (0..problems.len())
            .map(|index| index >= slips.len())
            .collect::<Value>()
    );
}
