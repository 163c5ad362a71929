//! TOML to a tree with spans.
//!
//! The `toml` crate holds about a hundred bytes for each byte that it parses. So it is given a long
//! list in batches of items, and then the document with those items blanked out.

use std::collections::HashMap;

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::lexer::TokenKind;

use crate::diagnostic::{Finding, Span};
use crate::limits;
use crate::syntax::{Entry, Item, Node, too_deep};

/// The text of one batch. A file typed by a person is shorter, and is parsed whole.
const BATCH_BYTES: usize = 1 << 16;

pub(crate) fn parse(text: &str) -> Result<Node, Vec<Finding>> {
    parse_in_batches(text, BATCH_BYTES)
}

fn parse_in_batches(text: &str, batch_bytes: usize) -> Result<Node, Vec<Finding>> {
    let mut tree = Tree::default();
    let rest = tree
        .take_long_lists(text, batch_bytes)
        .map_err(|found| vec![found])?;
    let table = DeTable::parse(&rest).map_err(|error| syntax_faults(text, &error))?;
    let item = tree.table(table.into_inner(), 0, 0);
    item.map(|item| Node { span: 0..0, item })
        .map_err(|found| vec![found])
}

/// Makes nodes of what `toml` has parsed. An `offset` is where in the file the parsed piece starts.
#[derive(Default)]
struct Tree {
    /// The leading items of each long list, by the place of its opening bracket.
    taken: HashMap<usize, Vec<Node>>,
}

/// A list whose closing bracket is still to come.
struct OpenList {
    bracket: usize,
    /// Where the items that have not been taken start.
    batch: usize,
}

impl Tree {
    /// Parses the leading items of long lists, and gives the text with spaces in their place.
    fn take_long_lists(&mut self, text: &str, batch_bytes: usize) -> Result<String, Finding> {
        let mut rest = text.to_owned();
        // An inline table is `None`.
        let mut open: Vec<Option<OpenList>> = Vec::new();
        for token in toml_parser::Source::new(text).lex() {
            let (start, end, depth) = (token.span().start(), token.span().end(), open.len());
            match (token.kind(), open.last_mut()) {
                (TokenKind::LeftSquareBracket, _) => open.push(Some(OpenList {
                    bracket: start,
                    batch: end,
                })),
                (TokenKind::LeftCurlyBracket, _) => open.push(None),
                (TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket, _) => {
                    open.pop();
                }
                (TokenKind::Comma, Some(Some(list))) if end - list.batch >= batch_bytes => {
                    let batch = list.batch..end;
                    let (piece, offset) = (format!("[{}]", &rest[batch.clone()]), batch.start - 1);
                    let value = DeValue::parse(&piece)
                        .map_err(|error| syntax_fault(text, &error, offset))?;
                    if let DeValue::Array(items) = value.into_inner() {
                        let items = self.items(Vec::new(), items, depth, offset)?;
                        self.taken.entry(list.bracket).or_default().extend(items);
                    }
                    rest.replace_range(batch.clone(), &" ".repeat(batch.len()));
                    list.batch = end;
                }
                _ => {}
            }
            // Unclosed brackets in a short file are left to `toml`, which names the first of them.
            if open.len() > batch_bytes.max(limits::DOCUMENT_DEPTH) {
                return Err(too_deep(&(start..end)));
            }
        }
        Ok(rest)
    }

    fn table(&mut self, table: DeTable<'_>, depth: usize, offset: usize) -> Result<Item, Finding> {
        let mut entries = Vec::with_capacity(table.len());
        for (key, value) in table {
            entries.push(Entry {
                span: shifted(key.span(), offset),
                key: key.into_inner().into_owned(),
                value: self.node(value, depth + 1, offset)?,
            });
        }
        entries.sort_by_key(|entry| entry.span.start);
        Ok(Item::Table(entries))
    }

    /// `nodes`, followed by those of `items`, which are in a list at `depth`.
    fn items(
        &mut self,
        mut nodes: Vec<Node>,
        items: toml::de::DeArray<'_>,
        depth: usize,
        offset: usize,
    ) -> Result<Vec<Node>, Finding> {
        nodes.reserve_exact(items.len());
        for item in items {
            nodes.push(self.node(item, depth + 1, offset)?);
        }
        Ok(nodes)
    }

    fn node(
        &mut self,
        value: Spanned<DeValue<'_>>,
        depth: usize,
        offset: usize,
    ) -> Result<Node, Finding> {
        let span = shifted(value.span(), offset);
        if depth > limits::DOCUMENT_DEPTH {
            return Err(too_deep(&span));
        }
        let number =
            |parsed: Option<f64>| parsed.map_or(Item::Other("an unreadable number"), Item::Number);
        let item = match value.into_inner() {
            DeValue::String(text) => Item::Text(text.into_owned()),
            DeValue::Integer(digits) if digits.radix() == 10 => {
                number(digits.as_str().parse().ok())
            }
            DeValue::Integer(digits) => number(
                i64::from_str_radix(digits.as_str(), digits.radix())
                    .ok()
                    .map(|whole| whole as f64),
            ),
            DeValue::Float(digits) => number(digits.as_str().parse().ok()),
            DeValue::Boolean(flag) => Item::Flag(flag),
            DeValue::Datetime(_) => Item::Other("a date"),
            DeValue::Array(items) => {
                let leading = self.taken.remove(&span.start).unwrap_or_default();
                Item::List(self.items(leading, items, depth, offset)?)
            }
            DeValue::Table(table) => self.table(table, depth, offset)?,
        };
        Ok(Node { span, item })
    }
}

fn shifted(span: Span, offset: usize) -> Span {
    span.start + offset..span.end + offset
}

/// The syntax errors that do not follow from one another.
fn syntax_faults(text: &str, first: &toml::de::Error) -> Vec<Finding> {
    // Each recovered error holds a share of the input, so keep recovery to files of human size.
    let recovered = if text.len() < BATCH_BYTES {
        DeTable::parse_recoverable(text).1
    } else {
        Vec::new()
    };
    let mut found = vec![syntax_fault(text, first, 0)];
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
                found.push(syntax_fault(text, error, 0));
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

/// `offset` is where in `text` the piece that was parsed starts.
fn syntax_fault(text: &str, error: &toml::de::Error, offset: usize) -> Finding {
    let message = error.message();
    let cause = format!("not valid TOML: {message}");
    let Some(span) = error.span().map(|span| shifted(span, offset)) else {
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
    use proptest::prelude::*;

    use super::*;

    const LISTS: &str = r#"
        a = [[0, 1], ["é, ]", 2.5], # one, ]
             { b = [1, [2, 3], 4,], c.d = 'x' }, [], 7]
        [[e]]
        f = { g = [[1, 2], [3, 4]], h = 1 }
        [[e]]
    "#;

    #[test]
    fn a_fault_in_a_batch_keeps_its_place() {
        let text = format!("a = [{}[1 2], {0}]", "[0, 0], ".repeat(20_000));
        let found = parse(&text).unwrap_err();
        assert_eq!(
            found[0].span.as_ref().map(|span| span.start),
            text.find("1 2")
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn batches_of_any_size_give_what_the_whole_gives(
            batch_bytes in 1..40usize,
            place: prop::sample::Index,
            typed in "[,\\[\\]{}\"#=1 ]?",
        ) {
            let places: Vec<usize> = LISTS.char_indices().map(|(at, _)| at).collect();
            let mut text = LISTS.to_owned();
            text.insert_str(*place.get(&places), &typed);
            let [batched, whole] =
                [batch_bytes, usize::MAX].map(|bytes| parse_in_batches(&text, bytes).ok());
            prop_assert!(whole.is_some() || !typed.is_empty());
            prop_assert_eq!(batched, whole, "{}", text);
        }
    }
}
