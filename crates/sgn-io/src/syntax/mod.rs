//! A problem file as a tree that remembers where each value was written.
//!
//! In: TOML or JSON text. Out: a tree of values with their spans.
//! May use: `text`.

mod json;
mod toml;

use serde::{Serialize, Serializer};

use crate::diagnostic::{Finding, Span};
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub span: Span,
    pub item: Item,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Item {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Node>),
    /// Entries in the order of the file, with no key twice.
    Table(Vec<Entry>),
    /// A kind of value that no key takes, by its description.
    Other(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub key: String,
    pub span: Span,
    pub value: Node,
}

impl Node {
    /// What was found, for a message that says what was expected.
    pub fn describe(&self) -> String {
        match &self.item {
            Item::Number(_) => "a number".into(),
            Item::Text(_) => "a string".into(),
            Item::Flag(flag) => format!("`{flag}`"),
            Item::List(items) => format!("a list of {}", items.len()),
            Item::Table(_) => "a table".into(),
            Item::Other(kind) => (*kind).into(),
        }
    }
}

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match &self.item {
            Item::Number(value) if f64::from(*value as i32) == *value => {
                out.serialize_i32(*value as i32)
            }
            Item::Number(value) if value.is_finite() => out.serialize_f64(*value),
            Item::Number(value) => Err(serde::ser::Error::custom(format!(
                "JSON cannot hold {value}"
            ))),
            Item::Text(text) => out.serialize_str(text),
            Item::Flag(flag) => out.serialize_bool(*flag),
            Item::List(items) => out.collect_seq(items),
            Item::Table(entries) => {
                out.collect_map(entries.iter().map(|entry| (&entry.key, &entry.value)))
            }
            Item::Other(kind) => Err(serde::ser::Error::custom(format!("no key takes {kind}"))),
        }
    }
}

/// Parses TOML or JSON. No TOML document starts with a brace, so the text itself decides.
pub(crate) fn parse(text: &str) -> Result<Node, Vec<Finding>> {
    let start = text.trim_start();
    if start.starts_with(['{', '/']) {
        return json::parse(text).map_err(|found| vec![found]);
    }
    if start.lines().take(8).any(|line| line.trim() == "SECTION") {
        let mend = "name it in a problem file: `dxf = \"part.dxf\"` under [[boundary]]";
        return Err(vec![
            Finding::new("this is a drawing, not a problem file").mend(mend),
        ]);
    }
    toml::parse(text)
}

pub(crate) fn too_deep(span: &Span) -> Finding {
    let limit = limits::DOCUMENT_DEPTH;
    Finding::at(
        span,
        format!("lists and tables are nested beyond the limit of {limit}"),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(node: &Node) -> String {
        match &node.item {
            Item::List(items) => format!("{:?}", items.iter().map(shape).collect::<Vec<_>>()),
            Item::Table(entries) => entries
                .iter()
                .map(|entry| format!("{}:{};", entry.key, shape(&entry.value)))
                .collect(),
            other => format!("{other:?}"),
        }
    }

    #[test]
    fn toml_and_json_give_one_tree() {
        let toml = "z = 1_000\na = [0x10, -2.5e-3, \"é\"]\n[[b]]\nc = true\n";
        let json = r#"{"z": 1000, "a": [16, -2.5e-3, "\u00e9"], "b": [{"c": true}]}"#;
        assert_eq!(shape(&parse(toml).unwrap()), shape(&parse(json).unwrap()));
    }

    #[test]
    fn syntax_errors_on_separate_lines_come_together() {
        let found = parse("a = 0,3\nb = 1\nc = stress\n").unwrap_err();
        let mends: Vec<_> = found
            .iter()
            .filter_map(|found| found.mend.as_deref())
            .collect();
        assert!(
            mends.len() == 2 && mends[0].contains("decimal point") && mends[1].contains("quotes")
        );
    }

    #[test]
    fn duplicate_keys_and_deep_nesting_are_refused() {
        let deep = "[".repeat(100_000);
        for text in [
            "a = 1\na = 2",
            r#"{"a": 1, "a": 2}"#,
            &format!("a = {deep}"),
            &format!("{{\"a\": {deep}"),
        ] {
            assert!(parse(text).is_err());
        }
    }
}
