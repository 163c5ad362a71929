//! Typed values out of the document tree.
//!
//! A method that returns `None` has recorded why, so its caller goes on to the next independent
//! value and every fault is reported in one run.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Finding, Span, listed, nearest, quoted, suggestion};
use crate::expression::parser;
use crate::expression::{Expression, Step};
use crate::limits;
use crate::problem::parameters::Parameters;
use crate::sketch::Sketch;
use crate::syntax::{Entry, Item, Node};
use crate::text::read::{read_file, read_limited};

/// The keys that only the top of a file takes, and that TOML hands to whichever table they follow.
pub(crate) const TOP_VALUES: [&str; 4] = ["format", "title", "tolerance", "region"];

/// It belongs at the top too, but is no error under `[parameters]`, where older files have it.
pub(crate) const THICKNESS: &str = "thickness";

/// What other programs call our keys.
const SYNONYMS: [(&str, &str); 22] = [
    ("centre", "center"),
    ("e", "young"),
    ("modulus", "young"),
    ("nu", "poisson"),
    ("g", "mu"),
    ("shear", "mu"),
    ("load", "force"),
    ("torque", "moment"),
    ("pin", "rigid"),
    ("rho", "density"),
    ("alpha", "expansion"),
    ("omega", "speed"),
    ("fixed", "displacement"),
    ("clamped", "displacement"),
    ("symmetry", "roller"),
    ("edge", "on"),
    ("edges", "on"),
    ("r", "radius"),
    ("vertices", "polygon"),
    ("points", "polygon"),
    ("polygon", "points"),
    ("boundaries", "boundary"),
];

pub(crate) struct Reader<'a> {
    text: &'a str,
    /// The drawings that are not to be read from their paths.
    pub given_drawings: &'a [(PathBuf, Vec<u8>)],
    pub parameters: Parameters,
    pub findings: Vec<Finding>,
    /// The outline as far as it has been read.
    pub sketch: Sketch,
}

/// A table whose keys have been checked. Keys match in any case.
pub(crate) struct Table<'a> {
    pub span: &'a Span,
    what: &'static str,
    entries: &'a [Entry],
    /// Whether it has an unknown key, which may be why another seems to be missing.
    pub has_strangers: bool,
    /// The keys that unknown ones were taken to mean.
    meant: Vec<&'static str>,
}

impl<'a> Table<'a> {
    /// The table at `node`, if it is one, whatever its keys.
    pub fn unchecked(node: &'a Node) -> Option<Self> {
        let Item::Table(entries) = &node.item else {
            return None;
        };
        Some(Self {
            span: &node.span,
            what: "",
            entries,
            has_strangers: false,
            meant: Vec::new(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    fn entry(&self, key: &str) -> Option<&'a Entry> {
        self.entries
            .iter()
            .find(|entry| entry.key.trim().eq_ignore_ascii_case(key))
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.entry(key).map(|entry| &entry.value)
    }

    /// Those of `keys` that it has, in the order of `keys`.
    pub fn present(&self, keys: &[&'static str]) -> Vec<&'static str> {
        keys.iter()
            .copied()
            .filter(|key| self.get(key).is_some())
            .collect()
    }

    /// Where a key is written, or else where the table starts.
    pub fn span_of(&self, key: &str) -> &'a Span {
        self.entry(key).map_or(self.span, |entry| &entry.span)
    }
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            given_drawings: &[],
            parameters: Parameters::default(),
            findings: Vec::new(),
            sketch: Sketch::default(),
        }
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    pub fn drawing_bytes(&self, path: &Path) -> std::io::Result<Vec<u8>> {
        match self.given_drawings.iter().find(|(given, _)| given == path) {
            Some((_, bytes)) => read_limited(&bytes[..], limits::DRAWING_BYTES),
            None => read_file(path, limits::DRAWING_BYTES),
        }
    }

    /// Whether enough is wrong that working out more mends would only waste time.
    pub fn is_full(&self) -> bool {
        self.findings.len() > limits::FAULTS
    }

    pub fn report(&mut self, found: Finding) {
        if !self.is_full() {
            self.findings.push(found);
        }
    }

    pub fn refuse<T>(&mut self, found: Finding) -> Option<T> {
        self.report(found);
        None
    }

    pub fn wrong_kind<T>(&mut self, node: &Node, key: &str, wanted: &str) -> Option<T> {
        self.refuse(Finding::at(
            &node.span,
            format!("`{key}` takes {wanted}, but this is {}", node.describe()),
        ))
    }

    /// The table at `node`, which `what` names in messages, and which may hold `keys`.
    pub fn table<'n>(
        &mut self,
        node: &'n Node,
        what: &'static str,
        keys: &[&'static str],
    ) -> Option<Table<'n>> {
        let Some(table) = Table::unchecked(node) else {
            let cause = format!("{what} must be one table, but this is {}", node.describe());
            return self.refuse(
                Finding::at(&node.span, cause)
                    .mend(format!("its keys are {}", listed(keys, "and"))),
            );
        };
        let mut table = Table { what, ..table };
        for entry in table.entries {
            if self.is_full() {
                return None;
            }
            let word = entry.key.trim();
            if let Some(key) = keys.iter().find(|key| key.eq_ignore_ascii_case(word)) {
                if *table.span_of(key) != entry.span {
                    let cause = format!("duplicate key `{key}` in {what}");
                    self.report(
                        Finding::at(&entry.span, cause)
                            .mend("keys match in any case: give each once"),
                    );
                }
                continue;
            }
            let synonym = SYNONYMS
                .iter()
                .find(|(other, key)| other.eq_ignore_ascii_case(word) && keys.contains(key));
            let meant = synonym.map(|&(_, key)| key).or_else(|| nearest(word, keys));
            let mend = match meant {
                _ if TOP_VALUES.contains(&word) || word == THICKNESS => {
                    "move it to the top of the file, above the first table".into()
                }
                Some(key) => format!("did you mean `{key}`?"),
                None => suggestion(word, keys, "keys here"),
            };
            table.has_strangers = true;
            table.meant.extend(meant);
            self.report(
                Finding::at(
                    &entry.span,
                    format!("unknown key {} in {what}", quoted(word)),
                )
                .mend(mend),
            );
        }
        Some(table)
    }

    /// The value of a key that must be there. `example` shows how to write it.
    pub fn required<'n>(
        &mut self,
        table: &Table<'n>,
        key: &str,
        example: &str,
    ) -> Option<&'n Node> {
        let node = table.get(key);
        if node.is_none() && !table.meant.contains(&key) {
            let found = Finding::new(format!("{} has no `{key}`", table.what))
                .mend(format!("add {example}"));
            self.report(Finding {
                span: Some(table.span.clone()).filter(|span| !span.is_empty()),
                ..found
            });
        }
        node
    }

    /// The value of a key that may be left out, with `Some(None)` when it is.
    pub fn optional<'n, T>(
        &mut self,
        table: &Table<'n>,
        key: &str,
        read: impl FnOnce(&mut Self, &'n Node, &str) -> Option<T>,
    ) -> Option<Option<T>> {
        table
            .get(key)
            .map_or(Some(None), |node| read(self, node, key).map(Some))
    }

    /// The value of a key that must be there, read by `read`.
    pub fn value<'n, T>(
        &mut self,
        table: &Table<'n>,
        key: &str,
        example: &str,
        read: impl FnOnce(&mut Self, &'n Node, &str) -> Option<T>,
    ) -> Option<T> {
        let node = self.required(table, key, example)?;
        read(self, node, key)
    }

    /// Refuses each of `keys` that is there, since it would be ignored `beside` something else.
    pub fn forbid(&mut self, table: &Table<'_>, keys: &[&'static str], beside: &str) -> Option<()> {
        let present = table.present(keys);
        for key in &present {
            let cause = format!("`{key}` has no meaning beside {beside}");
            self.report(Finding::at(table.span_of(key), cause).mend("remove one of them"));
        }
        present.is_empty().then_some(())
    }

    pub fn string<'n>(&mut self, node: &'n Node, key: &str) -> Option<&'n str> {
        match &node.item {
            Item::Text(text) => Some(text),
            _ => self.wrong_kind(node, key, "a string in quotes"),
        }
    }

    /// One of a few words, in any case.
    pub fn choice<T: Copy>(&mut self, node: &Node, key: &str, choices: &[(&str, T)]) -> Option<T> {
        let word = self.string(node, key)?.trim();
        if let Some(&(_, value)) = choices
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word))
        {
            return Some(value);
        }
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        let cause = format!("`{key}` is {}, not {}", listed(&names, "or"), quoted(word));
        self.refuse(Finding::at(&node.span, cause).mend(suggestion(word, &names, "choices")))
    }

    /// Every item of a list. All are read, even after one has failed.
    pub fn each<'n, T>(
        &mut self,
        items: &'n [Node],
        mut read: impl FnMut(&mut Self, &'n Node) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut values = Vec::with_capacity(items.len());
        for item in items {
            if self.is_full() {
                return None;
            }
            values.extend(read(self, item));
        }
        (values.len() == items.len()).then_some(values)
    }

    pub fn list<'n>(&mut self, node: &'n Node, key: &str, wanted: &str) -> Option<&'n [Node]> {
        match &node.item {
            Item::List(items) => Some(items),
            _ => self.wrong_kind(node, key, wanted),
        }
    }

    /// A list of exactly `N` values. `wanted` shows its form.
    pub fn array<T, const N: usize>(
        &mut self,
        node: &Node,
        key: &str,
        wanted: &str,
        read: impl Fn(&mut Self, &Node, &str) -> Option<T>,
    ) -> Option<[T; N]> {
        let items = self.list(node, key, wanted)?;
        if items.len() != N {
            return self.wrong_kind(node, key, wanted);
        }
        self.each(items, |reader, item| read(reader, item, key))?
            .try_into()
            .ok()
    }

    pub fn point(&mut self, node: &Node, key: &str) -> Option<[f64; 2]> {
        self.array(node, key, "a point as [x, y]", Self::number)
    }

    pub fn points(&mut self, node: &Node, key: &str) -> Option<Vec<[f64; 2]>> {
        let wanted = "a list of points, as in [[0, 0], [1, 0]]";
        match self.list(node, key, wanted)? {
            [
                Node {
                    item: Item::Number(_),
                    ..
                },
                ..,
            ] => self.refuse(
                Finding::at(&node.span, format!("`{key}` takes {wanted}"))
                    .mend("put each point in brackets of its own"),
            ),
            items => self.each(items, |reader, item| reader.point(item, key)),
        }
    }

    /// A finite number, or an expression of the parameters.
    pub fn number(&mut self, node: &Node, key: &str) -> Option<f64> {
        self.formula(node, key, &[])?.as_constant()
    }

    pub fn positive(&mut self, node: &Node, key: &str) -> Option<f64> {
        match self.number(node, key)? {
            value if value > 0.0 => Some(value),
            value => self.refuse(Finding::at(
                &node.span,
                format!("`{key}` must be above 0, but is {value}"),
            )),
        }
    }

    /// A number, or an expression of the parameters and `variables`.
    pub fn formula(&mut self, node: &Node, key: &str, variables: &[&str]) -> Option<Expression> {
        let expression = self.unchecked_formula(node, key, variables)?;
        match (expression.as_constant(), &node.item) {
            (Some(value), Item::Text(text)) if !value.is_finite() => {
                let state = if value.is_nan() {
                    "undefined"
                } else {
                    "infinite"
                };
                let cause = format!("the expression {} for `{key}` is {state}", quoted(text));
                self.refuse(Finding::at(&node.span, cause).mend(
                    "look for a division by zero, or a root or logarithm of a negative number",
                ))
            }
            (Some(value), _) if !value.is_finite() => self.refuse(Finding::at(
                &node.span,
                format!("`{key}` must be a finite number, but is {value}"),
            )),
            _ => Some(expression),
        }
    }

    /// As [`Self::formula`], for a caller with its own message for a value that is not finite.
    pub fn unchecked_formula(
        &mut self,
        node: &Node,
        key: &str,
        variables: &[&str],
    ) -> Option<Expression> {
        let text = match &node.item {
            Item::Number(value) => return Some(Expression::constant(*value)),
            Item::Text(text) => text,
            _ => return self.wrong_kind(node, key, "a number or an expression"),
        };
        let mut uses_faulty = false;
        let parsed = parser::parse(text, &mut |name| match (
            variables.iter().position(|variable| *variable == name),
            self.parameters.get(name),
        ) {
            (Some(_), Some(_)) => Err(Finding::new(format!(
                "`{name}` is both a parameter and a coordinate here"
            ))
            .mend("rename the parameter")),
            (Some(index), None) => Ok(Step::Variable(index)),
            (None, Some(value)) => {
                uses_faulty |= value.is_none();
                Ok(Step::Constant(value.unwrap_or(f64::NAN)))
            }
            (None, None) => Err(self.parameters.unknown(name, variables)),
        });
        match parsed {
            Ok(expression) => (!uses_faulty).then_some(expression),
            Err(found) => self.refuse(self.within(node, text, found)),
        }
    }

    /// Moves a fault from its place in a string to that place in the file.
    pub fn within(&self, node: &Node, string: &str, found: Finding) -> Finding {
        // With escapes in the string the offsets differ, and the whole of it is marked.
        let start = self
            .text
            .get(node.span.clone())
            .and_then(|source| source.find(string))
            .map(|at| node.span.start + at);
        let span = match (start, found.span) {
            (Some(start), Some(inner)) => start + inner.start..start + inner.end,
            _ => node.span.clone(),
        };
        Finding {
            span: Some(span),
            ..found
        }
    }
}

/// The items of a list, or a lone value as a list of one.
pub(crate) fn one_or_many(node: &Node) -> &[Node] {
    match &node.item {
        Item::List(items) => items,
        _ => std::slice::from_ref(node),
    }
}
