//! The folders of the large crates are stages, and no import runs up their order.
//!
//! The files beside `lib.rs` come before every folder. Code under `#[cfg(test)]` is exempt.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

const ORDERS: [(&str, &str); 4] = [
    (
        "sgn-solve",
        "math api nystrom setup discretization condensation system linear field estimate postprocess graph driver",
    ),
    ("sgn-mesh", "curve region mesh"),
    (
        "sgn-io",
        "text syntax expression geometry drawing request problem output",
    ),
    ("sgn-plot", "canvas axes sampling figure export"),
];

/// The words and marks of Rust code, without its comments, strings and characters.
fn tokens(mut code: &str) -> Vec<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let through = |code: &str, from: usize, end: &str| {
        code[from..]
            .find(end)
            .map_or(code.len(), |at| from + at + end.len())
    };
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        let after = &code[first.len_utf8()..];
        let length = match first {
            '/' if after.starts_with('/') => through(code, 2, "\n"),
            'r' if after.starts_with("#\"") => through(code, 3, "\"#"),
            '\'' if after.starts_with('\\') => through(code, 3, "'"),
            '\'' if after.chars().nth(1) == Some('\'') => through(code, 1, "'"),
            '"' => {
                let mut is_escaped = false;
                let closes = |letter| {
                    let closes = letter == '"' && !is_escaped;
                    is_escaped = letter == '\\' && !is_escaped;
                    closes
                };
                2 + after.find(closes).expect("a string ends")
            }
            _ if first.is_whitespace() => first.len_utf8(),
            _ => {
                let length = match first {
                    ':' if after.starts_with(':') => 2,
                    _ if is_word(first) => code.find(|c| !is_word(c)).unwrap_or(code.len()),
                    _ => first.len_utf8(),
                };
                tokens.push(&code[..length]);
                length
            }
        };
        code = &code[length..];
    }
    tokens
}

/// Each token with the depth of braces that it stands at.
fn nested<'a>(tokens: &[&'a str]) -> impl Iterator<Item = (&'a str, i32)> {
    tokens.iter().scan(0, |depth, &token| {
        *depth += i32::from(token == "{") - i32::from(token == "}");
        Some((token, *depth))
    })
}

fn without_tests(mut tokens: Vec<&str>) -> Vec<&str> {
    let attribute = ["#", "[", "cfg", "(", "test", ")", "]"];
    while let Some(start) = tokens.windows(7).position(|window| window == attribute) {
        let end = nested(&tokens[start..]).position(|each| matches!(each, (";" | "}", ..=0)));
        tokens.drain(start..=start + end.expect("an item ends"));
    }
    tokens
}

/// The names at the crate's root that a module uses, if it is `depth` modules below the root.
fn root_names(code: &str, depth: usize) -> Vec<&str> {
    let tokens = without_tests(tokens(code));
    let prefixes = [vec!["crate", "::"], ["super", "::"].repeat(depth)];
    let mut names = Vec::new();
    for start in 0..tokens.len() {
        let paths = prefixes
            .iter()
            .filter_map(|prefix| tokens[start..].strip_prefix(&prefix[..]));
        for path in paths {
            if path[0] != "{" {
                names.push(path[0]);
                continue;
            }
            let group: Vec<_> = nested(path).take_while(|&(_, depth)| depth > 0).collect();
            let starts = group
                .windows(2)
                .filter(|pair| matches!(pair[0], ("{" | ",", 1)));
            names.extend(starts.map(|pair| pair[1].0));
        }
    }
    names
}

/// For each name that `lib.rs` imports, the module that it comes from.
fn re_exports(code: &str) -> HashMap<&str, &str> {
    let tokens = without_tests(tokens(code));
    let mut modules = HashMap::new();
    for statement in tokens.split_inclusive(|&token| token == ";") {
        let path = statement
            .iter()
            .skip_while(|&&token| token != "use")
            .skip(1);
        let path: Vec<&str> = path
            .copied()
            .skip_while(|token| ["crate", "self", "::"].contains(token))
            .collect();
        assert!(!path.contains(&"*"), "a glob hides where names come from");
        let leaves = path
            .windows(2)
            .filter(|pair| [",", "}", ";"].contains(&pair[1]));
        modules.extend(leaves.map(|pair| (pair[0], path[0])));
    }
    modules
}

fn source_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| {
        if path.is_dir() {
            source_files(&path)
        } else {
            vec![path]
        }
    });
    let is_source = |path: &PathBuf| path.extension().is_some_and(|end| end == "rs");
    files
        .filter(is_source)
        .filter(|path| !path.ends_with("tests.rs"))
        .collect()
}

#[test]
fn no_import_runs_up_the_order_of_folders() {
    let mut faults = Vec::new();
    for (name, order) in ORDERS {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../crates/{name}/src"));
        let front = fs::read_to_string(source.join("lib.rs")).unwrap();
        let exported = re_exports(&front);
        let rank = |module: &str| order.split(' ').position(|folder| folder == module);
        for path in source_files(&source) {
            let file = path.strip_prefix(&source).unwrap();
            let parts: Vec<&str> = file.iter().map(|part| part.to_str().unwrap()).collect();
            if parts == ["lib.rs"] {
                continue;
            }
            let own = rank(parts[0].trim_end_matches(".rs"));
            assert!(
                own.is_some() || parts.len() == 1,
                "{path:?} is in no listed folder"
            );
            let code = fs::read_to_string(&path).unwrap();
            for used in root_names(&code, parts.len() - usize::from(file.ends_with("mod.rs"))) {
                let module = exported.get(used).copied().filter(|_| rank(used).is_none());
                let module = module.unwrap_or(used);
                if rank(module) > own || used == "*" {
                    faults.push(format!(
                        "{name}/src/{} uses {used} of {module}",
                        file.display()
                    ));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn no_import_runs_up_the_stages_of_the_graph() {
    let order = "setup discretization condensation linear field estimate results";
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/sgn-solve/src/graph");
    let rank = |folder: &str| order.split(' ').position(|other| other == folder);
    for (own, folder) in order.split(' ').enumerate() {
        for path in source_files(&source.join(folder)) {
            let code = fs::read_to_string(&path).unwrap();
            for words in tokens(&code).windows(5) {
                if let ["crate", "::", "graph", "::", used] = words {
                    assert!(
                        rank(used).is_some_and(|used| used <= own),
                        "{path:?} uses {used}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_form_of_import_is_seen() {
    let code = r#"
        use crate::a::X; // crate::comment
        use crate::{B, c::{self, Y}, d::Z,};
        use super::sibling;
        #[cfg(test)] use crate::{tested};
        fn f<'a>() { g('"', "\" crate::string", super::super::e::h()) }
        #[cfg(test)] mod tests { fn t() {} use crate::tested; }
        type T = crate::F;
    "#;
    assert_eq!(root_names(code, 2), ["a", "B", "c", "d", "e", "F"]);
    let exported = re_exports("mod a; pub use a::b::{C, D as E}; pub use crate::f::g;");
    assert_eq!(["C", "E", "g"].map(|name| exported[name]), ["a", "a", "f"]);
}
