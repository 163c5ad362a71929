//! JSON to a tree with spans, which `serde_json` does not keep. It still decodes each scalar.

use std::collections::HashSet;

use crate::diagnostic::{Finding, quoted};
use crate::limits;
use crate::syntax::{Entry, Item, Node, too_deep};

pub(crate) fn parse(text: &str) -> Result<Node, Finding> {
    let mut parser = Parser { text, at: 0 };
    let root = parser.value(0)?;
    match parser.peek() {
        None => Ok(root),
        Some(_) => Err(parser.expected("the end of the file")),
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
}

impl Parser<'_> {
    /// Skips white space and returns the next character.
    fn peek(&mut self) -> Option<char> {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest.chars().next()
    }

    fn take(&mut self, mark: char) -> bool {
        let found = self.peek() == Some(mark);
        self.at += usize::from(found);
        found
    }

    fn expected(&mut self, what: &str) -> Finding {
        let next = self.peek();
        let found = Finding::at(
            &(self.at..self.at + 1),
            format!("not valid JSON: expected {what}"),
        );
        match next {
            None => found.mend("the file ends too early: close its brackets"),
            Some('/' | '#') => found.mend("JSON has no comments: remove this one, or use TOML"),
            Some(']' | '}') if self.text[..self.at].trim_end().ends_with(',') => {
                found.mend("remove the comma after the last item")
            }
            Some('\'' | '“' | '”') => found.mend("use straight double quotes (\")"),
            Some(_) => found,
        }
    }

    fn value(&mut self, depth: usize) -> Result<Node, Finding> {
        let next = self.peek();
        let start = self.at;
        if depth > limits::DOCUMENT_DEPTH {
            return Err(too_deep(&(start..start + 1)));
        }
        let item = match next {
            Some('{') => self.table(depth)?,
            Some('[') => Item::List(self.sequence(']', |parser| parser.value(depth + 1))?),
            Some('"') => Item::Text(self.string()?),
            _ => self.word()?,
        };
        Ok(Node {
            span: start..self.at,
            item,
        })
    }

    fn sequence<T>(
        &mut self,
        close: char,
        mut item: impl FnMut(&mut Self) -> Result<T, Finding>,
    ) -> Result<Vec<T>, Finding> {
        self.at += 1;
        // Most lists are points, and an empty `Vec` would grow to hold four numbers.
        let mut items = Vec::with_capacity(2);
        while !self.take(close) {
            if !items.is_empty() && !self.take(',') {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn table(&mut self, depth: usize) -> Result<Item, Finding> {
        let mut keys = HashSet::new();
        let entries = self.sequence('}', |parser| {
            if parser.peek() != Some('"') {
                return Err(parser.expected("a key in double quotes"));
            }
            let start = parser.at;
            let key = parser.string()?;
            let span = start..parser.at;
            if !keys.insert(key.clone()) {
                let cause = format!("duplicate key {}", quoted(&key));
                return Err(Finding::at(&span, cause)
                    .mend("give each key once; put several loops or conditions in one list"));
            }
            if !parser.take(':') {
                return Err(parser.expected("`:`"));
            }
            Ok(Entry {
                key,
                span,
                value: parser.value(depth + 1)?,
            })
        })?;
        Ok(Item::Table(entries))
    }

    fn string(&mut self) -> Result<String, Finding> {
        let start = self.at;
        let mut escaped = true;
        let closes = |byte: u8| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        };
        self.at = self.text[start..]
            .bytes()
            .position(closes)
            .map_or(self.text.len(), |end| start + end + 1);
        serde_json::from_str(&self.text[start..self.at]).map_err(|_| {
            Finding::at(
                &(start..self.at),
                "not valid JSON: this string is not closed on its line, or has a bad escape",
            )
            .mend("close it with \", and write a backslash as \\\\")
        })
    }

    fn word(&mut self) -> Result<Item, Finding> {
        let rest = &self.text[self.at..];
        let part_of_word = |letter: char| letter.is_alphanumeric() || "+-.".contains(letter);
        let word = &rest[..rest
            .find(|letter| !part_of_word(letter))
            .unwrap_or(rest.len())];
        let item = match word {
            "" => return Err(self.expected("a value")),
            "true" | "false" => Item::Flag(word == "true"),
            "null" => Item::Other("`null`"),
            _ => Item::Number(serde_json::from_str(word).map_err(|_| {
                let cause = format!("not valid JSON: {} is not a finite number", quoted(word));
                Finding::at(&(self.at..self.at + word.len()), cause)
                    .mend("write numbers like 0.5 or 1e-3, and put words and expressions in double quotes")
            })?),
        };
        self.at += word.len();
        Ok(item)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn common_slips_are_named() {
        for (text, mend) in [
            ("{\"a\": [1, 2,]}", "remove the comma"),
            ("{\"a\": 1 // one\n}", "no comments"),
            ("{'a': 1}", "double quotes"),
            ("{\"a\": NaN}", "write numbers"),
            ("{\"a\": [1", "ends too early"),
            ("{\"a\": \"C:\\dir\"}", "backslash"),
        ] {
            assert!(
                parse(text).unwrap_err().mend.unwrap().contains(mend),
                "{text}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(4000))]

        #[test]
        fn accepts_what_serde_json_accepts(text in r#"[\[\]{}",:\\ 01e.-]{0,9}"#) {
            let theirs = serde_json::from_str::<serde_json::Value>(&text);
            prop_assert_eq!(parse(&text).is_ok(), theirs.is_ok());
        }
    }
}
