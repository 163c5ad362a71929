//! A problem file as a tree that remembers where each value was written.
//!
//! In: TOML or JSON text. Out: a tree of values with their spans.
//! May use: `text`.

pub(crate) mod json;

use serde::{Serialize, Serializer};
use toml::de::{DeTable, DeValue};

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
    match DeTable::parse(text) {
        Ok(table) => from_table(table.into_inner(), 0)
            .map(|item| Node { span: 0..0, item })
            .map_err(|found| vec![found]),
        Err(error) => Err(syntax_faults(text, &error)),
    }
}

pub(crate) fn too_deep(span: &Span) -> Finding {
    let limit = limits::DOCUMENT_DEPTH;
    Finding::at(
        span,
        format!("lists and tables are nested beyond the limit of {limit}"),
    )
}

fn from_table(table: DeTable<'_>, depth: usize) -> Result<Item, Finding> {
    let mut entries = Vec::with_capacity(table.len());
    for (key, value) in table {
        let value = from_value(value, depth + 1)?;
        entries.push(Entry {
            span: key.span(),
            key: key.into_inner().into_owned(),
            value,
        });
    }
    entries.sort_by_key(|entry| entry.span.start);
    Ok(Item::Table(entries))
}

fn from_value(value: toml::Spanned<DeValue<'_>>, depth: usize) -> Result<Node, Finding> {
    let span = value.span();
    if depth > limits::DOCUMENT_DEPTH {
        return Err(too_deep(&span));
    }
    let number =
        |parsed: Option<f64>| parsed.map_or(Item::Other("an unreadable number"), Item::Number);
    let item = match value.into_inner() {
        DeValue::String(text) => Item::Text(text.into_owned()),
        DeValue::Integer(digits) if digits.radix() == 10 => number(digits.as_str().parse().ok()),
        DeValue::Integer(digits) => number(
            i64::from_str_radix(digits.as_str(), digits.radix())
                .ok()
                .map(|whole| whole as f64),
        ),
        DeValue::Float(digits) => number(digits.as_str().parse().ok()),
        DeValue::Boolean(flag) => Item::Flag(flag),
        DeValue::Datetime(_) => Item::Other("a date"),
        DeValue::Array(items) => Item::List(
            items
                .into_iter()
                .map(|item| from_value(item, depth + 1))
                .collect::<Result<_, _>>()?,
        ),
        DeValue::Table(table) => from_table(table, depth)?,
    };
    Ok(Node { span, item })
}

/// The syntax errors that do not follow from one another.
fn syntax_faults(text: &str, first: &toml::de::Error) -> Vec<Finding> {
    // Each recovered error holds a share of the input, so keep recovery to files of human size.
    let recovered = if text.len() < 1 << 16 {
        DeTable::parse_recoverable(text).1
    } else {
        Vec::new()
    };
    let mut found = vec![syntax_fault(text, first)];
    // After an unclosed bracket or quote the parser's later complaints are only echoes.
    let balanced = |line: &str| {
        let count = |marks: &[char]| line.matches(marks).count();
        count(&['[', '{']) == count(&[']', '}']) && count(&['"']) % 2 == 0
    };
    let whole_line = |error: &toml::de::Error| {
        let line = line_around(text, error.span()?.start);
        let content = text[line.clone()].trim();
        (balanced(content) && content.contains('=') && !content.starts_with('{')).then_some(line)
    };
    if let Some(line) = whole_line(first).filter(|_| !first.message().contains("array")) {
        let mut seen = vec![line];
        for error in recovered.iter().take(10 * limits::FAULTS) {
            if let Some(line) = whole_line(error).filter(|line| !seen.contains(line)) {
                seen.push(line);
                found.push(syntax_fault(text, error));
            }
        }
    }
    found
}

fn line_around(text: &str, offset: usize) -> Span {
    let (before, after) = text.as_bytes().split_at(offset.min(text.len()));
    let start = before
        .iter()
        .rposition(|&byte| byte == b'\n')
        .map_or(0, |at| at + 1);
    start
        ..before.len()
            + after
                .iter()
                .position(|&byte| byte == b'\n')
                .unwrap_or(after.len())
}

fn syntax_fault(text: &str, error: &toml::de::Error) -> Finding {
    let message = error.message();
    let cause = format!("not valid TOML: {message}");
    let Some(span) = error.span() else {
        return Finding::new(cause);
    };
    let line = text[line_around(text, span.start)].trim();
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let decimal_comma = value.split_once(',').is_some_and(|(whole, fraction)| {
        whole.parse::<i64>().is_ok() && fraction.starts_with(|digit: char| digit.is_ascii_digit())
    });
    let mend = if line.contains(['“', '”', '‘', '’', '„']) {
        "use straight quotes (\") in place of typographic ones"
    } else if line.contains(['\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}']) {
        "this line holds a no-break or invisible space: retype its spaces"
    } else if line.contains(['−', '–']) {
        "write a minus sign as a plain hyphen (-)"
    } else if message.contains("duplicate") && line.starts_with('[') {
        "give a table once; each loop starts with [[boundary]] and each condition with [[condition]]"
    } else if message.contains("duplicate") {
        "give each key once; a new loop or condition starts with its own [[...]] line"
    } else if decimal_comma {
        "write numbers with a decimal point and no separators, as in 0.3 or 210000"
    } else if message.contains("quoted") || message.contains("float") || message.contains("number")
    {
        "put words and expressions in quotes, as in \"1/3\"; a number needs a digit on each side of its point"
    } else {
        "a line is `key = value`, with brackets and quotes closed and commas between items"
    };
    Finding::at(&span, cause).mend(mend)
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
