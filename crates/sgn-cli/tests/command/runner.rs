//! Runs the binary in a folder of its own, and reads what it prints.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, thread};

use serde_json::Value;

pub const MATERIAL: &str = "[material]\nyoung = 1\npoisson = 0.3\nplane = \"stress\"\n";
pub const SQUARE: &str = "[[boundary]]\npolygon = [[0, 0], [1, 0], [1, 1], [0, 1]]\nnames = [\"bottom\", \"right\", \"top\", \"left\"]\n";
pub const PULL: &str = "[[condition]]\non = [\"left\", \"right\"]\npressure = -1\n";

/// The unit square under a unit stress along x, followed by `more`.
pub fn pulled_square(more: &str) -> String {
    format!("{MATERIAL}{SQUARE}{PULL}{more}")
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub fn example(name: &str) -> String {
    fs::read_to_string(repository().join(format!("data/problems/{name}.toml"))).unwrap()
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let piped = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        let output = thread::scope(|scope| {
            // A command that refuses its arguments never reads this.
            scope.spawn(move || pipe.write_all(input));
            child.wait_with_output().unwrap()
        });
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(
            !stderr.contains("panicked") && !stderr.contains("internal fault"),
            "{stderr}"
        );
        Self {
            status: output.status.code().expect("killed by a signal"),
            stdout,
            stderr,
        }
    }

    #[track_caller]
    pub fn text(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.text()).unwrap()
    }

    /// Asserts status 2, no results, and a message with all of `words`.
    #[track_caller]
    pub fn refused(self, words: &[&str]) -> String {
        assert!(
            self.status == 2 && self.stdout.is_empty(),
            "expected {words:?}: {self:#?}"
        );
        mentions(&self.stderr, words);
        self.stderr
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path()).unwrap();
        let mut names: Vec<String> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The binary with `arguments`, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sgn"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.path());
        command
    }

    pub fn run(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        Run::of(&mut self.command(arguments), input.as_ref())
    }
}

pub fn sgn(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    Folder::new().run(arguments, input)
}

#[track_caller]
pub fn solve(problem: impl AsRef<[u8]>) -> Value {
    sgn("solve - --json", problem).json()
}

#[track_caller]
pub fn refused(problem: impl AsRef<[u8]>, words: &[&str]) -> String {
    sgn("solve -", problem).refused(words)
}

#[track_caller]
pub fn mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no {word:?} in:\n{text}");
    }
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value
        .as_array()
        .unwrap_or_else(|| panic!("{value} is no list"))
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is no number"))
}

/// A number, or all those in nested lists.
#[track_caller]
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        _ => vec![number(value)],
    }
}

/// Asserts that a number or a list of them is within `allowed` of `expected`.
#[track_caller]
pub fn near(value: &Value, expected: &[f64], allowed: f64) {
    let found = numbers(value);
    let agree = found.len() == expected.len()
        && found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() <= allowed);
    assert!(agree, "{found:?} is not within {allowed:e} of {expected:?}");
}

/// Asserts that two results at the default tolerance agree as closely as it promises.
#[track_caller]
pub fn same_answer(first: &Value, second: &Value) {
    assert!(!list(&first["points"]).is_empty());
    near(
        &second["energy"],
        &[number(&first["energy"])],
        2e-10 * number(&first["energy"]),
    );
    for (key, relative) in [("displacement", 2e-10), ("stress", 2e-8)] {
        let [first, second] = [first, second].map(|result| {
            list(&result["points"])
                .iter()
                .map(|point| point[key].clone())
                .collect::<Value>()
        });
        let expected = numbers(&first);
        near(
            &second,
            &expected,
            relative
                * expected
                    .iter()
                    .fold(0.0, |most, value| value.abs().max(most)),
        );
    }
}

/// Solves one of the files in `tests/cases`, as JSON.
pub fn case(name: &str, more: &str) -> Run {
    let mut command = Folder::new().command(&format!("solve {name}.toml --json {more}"));
    Run::of(
        command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")),
        b"",
    )
}
