//! The `[parameters]` table. Parameters may use one another, in any order.

use std::collections::HashMap;

use crate::diagnostic::{Fault, Finding, listed, nearest, quoted, suggestion};
use crate::expression::parser::{self, is_function, is_name};
use crate::expression::{Expression, Step};
use crate::limits;
use crate::problem::reader::{Reader, TOP_VALUES};
use crate::syntax::{Entry, Item, Node};

/// The names in the order of the file, and their values. A faulty parameter has none.
#[derive(Debug, Default)]
pub(crate) struct Parameters {
    names: Vec<String>,
    index: HashMap<String, usize>,
    values: Vec<Option<f64>>,
}

impl Parameters {
    pub fn get(&self, name: &str) -> Option<Option<f64>> {
        self.index.get(name).map(|&index| self.values[index])
    }

    pub fn into_values(self) -> Vec<(String, f64)> {
        self.names
            .into_iter()
            .zip(self.values)
            .filter_map(|(name, value)| Some((name, value?)))
            .collect()
    }

    fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    /// The fault of using `name` where only the parameters and `variables` are known.
    pub fn unknown(&self, name: &str, variables: &[&str]) -> Finding {
        let known = [variables, &self.names(), &["pi"]].concat();
        let mend = match (name, nearest(name, &known)) {
            (_, Some(near)) if near.eq_ignore_ascii_case(name) => format!("did you mean `{near}`?"),
            ("x" | "y" | "nx" | "ny", _) => {
                "only a condition may use x, y, nx and ny, and a body load x and y".into()
            }
            ("t", _) => "only a curve by formula may use t".into(),
            ("e", _) => "write `exp(1)`, or define it under [parameters]".into(),
            _ if is_function(name) => format!("`{name}` is a function: write `{name}(...)`"),
            (_, Some(near)) => format!("did you mean {}?", quoted(near)),
            (_, None) => format!(
                "define it under [parameters], or use {}",
                listed(&known, "or")
            ),
        };
        Finding::new(format!("unknown name {} in an expression", quoted(name))).mend(mend)
    }
}

/// The value of an expression without names, such as `1e-3` or `atan(2) * 180 / pi`.
pub fn read_number(text: &str) -> Result<f64, Fault> {
    let unknown = |name: &str| Finding::new(format!("{} is not a number", quoted(name)));
    let value = parser::parse(text, &mut |name| Err(unknown(name))).and_then(|expression| {
        let value = expression.as_constant().filter(|value| value.is_finite());
        value.ok_or_else(|| Finding::new("it is infinite or undefined"))
    });
    value.map_err(|Finding { cause, mend, .. }| Fault {
        cause,
        mend,
        position: None,
    })
}

/// An expression of other parameters, by their index.
struct Definition {
    expression: Expression,
    uses: Vec<usize>,
}

impl Reader<'_> {
    /// Reads the table, with `settings` in place of the file's own definitions.
    pub fn read_parameters(&mut self, node: Option<&Node>, settings: &[(String, String)]) {
        let entries: &[Entry] = match node.map(|node| (node, &node.item)) {
            None => &[],
            Some((_, Item::Table(entries))) => entries,
            Some((node, _)) => self
                .wrong_kind(node, "parameters", "a table of names and values")
                .unwrap_or_default(),
        };
        if let Some(first_extra) = entries.get(limits::PARAMETERS) {
            return self.refuse_as_too_many(entries, first_extra);
        }
        for (index, entry) in entries.iter().enumerate() {
            self.check_name(entry);
            self.parameters.names.push(entry.key.clone());
            self.parameters.index.insert(entry.key.clone(), index);
        }
        self.parameters.values = vec![None; entries.len()];

        let mut overrides = vec![None; entries.len()];
        for (name, value) in settings {
            match self.parameters.index.get(name) {
                Some(&index) => overrides[index] = Some(value.as_str()),
                None if entries.is_empty() => self.report(
                    Finding::new(format!(
                        "cannot set {}: the file has no parameters",
                        quoted(name)
                    ))
                    .mend(
                        "define it under [parameters], and use it in quotes in place of a number",
                    ),
                ),
                None => self.report(
                    Finding::new(format!(
                        "cannot set {}: there is no such parameter",
                        quoted(name)
                    ))
                    .mend(suggestion(
                        name,
                        &self.parameters.names(),
                        "parameters",
                    )),
                ),
            }
        }
        let definitions: Vec<_> = entries
            .iter()
            .zip(overrides)
            .map(|(entry, setting)| self.define(entry, setting))
            .collect();
        self.evaluate(entries, &definitions);
    }

    /// The names stay known, as faulty ones, so that their uses are not reported too.
    fn refuse_as_too_many(&mut self, entries: &[Entry], first_extra: &Entry) {
        let cause = format!(
            "there are {} parameters, more than the limit of {}",
            entries.len(),
            limits::PARAMETERS
        );
        let mend = "write the values that never change in place of their names";
        self.report(Finding::at(&first_extra.span, cause).mend(mend));
        let names: Vec<String> = entries.iter().map(|entry| entry.key.clone()).collect();
        self.parameters = Parameters {
            index: names.iter().cloned().zip(0..).collect(),
            values: vec![None; names.len()],
            names,
        };
    }

    fn check_name(&mut self, entry: &Entry) {
        let name = entry.key.as_str();
        let mend = match name {
            "pi" | "π" => "it is built in: remove this line",
            // Taken as a parameter, a misplaced `tolerance` would be ignored without a word.
            _ if TOP_VALUES.contains(&name) => {
                "move it to the top of the file, above the first table, or rename it"
            }
            _ if !is_name(name) => "use letters, digits and `_`, starting with a letter",
            _ => return,
        };
        self.report(
            Finding::at(
                &entry.span,
                format!("{} cannot name a parameter", quoted(name)),
            )
            .mend(mend),
        );
    }

    fn define(&mut self, entry: &Entry, setting: Option<&str>) -> Option<Definition> {
        let mut uses = Vec::new();
        let text = match (setting, &entry.value.item) {
            _ if self.is_full() => return None,
            (Some(text), _) => text,
            (None, Item::Text(text)) => text,
            (None, _) => {
                return self
                    .formula(&entry.value, &entry.key, &[])
                    .map(|expression| Definition { expression, uses });
            }
        };
        let parsed = parser::parse(text, &mut |name| {
            let index = *self
                .parameters
                .index
                .get(name)
                .ok_or_else(|| self.parameters.unknown(name, &[]))?;
            uses.push(index);
            Ok(Step::Variable(index))
        });
        match parsed {
            Ok(expression) => Some(Definition { expression, uses }),
            Err(found) if setting.is_some() => {
                let cause = format!(
                    "cannot set {} to {}: {}",
                    quoted(&entry.key),
                    quoted(text),
                    found.cause
                );
                self.refuse(Finding {
                    span: None,
                    cause,
                    ..found
                })
            }
            Err(found) => self.refuse(self.within(&entry.value, text, found)),
        }
    }

    /// Evaluates depth first, on a stack of its own, since a chain may be as long as the table.
    fn evaluate(&mut self, entries: &[Entry], definitions: &[Option<Definition>]) {
        let mut values = vec![f64::NAN; entries.len()];
        let (mut entered, mut finished) = (vec![false; entries.len()], vec![false; entries.len()]);
        for root in 0..entries.len() {
            let mut stack = if entered[root] {
                Vec::new()
            } else {
                vec![(root, 0)]
            };
            while let Some((index, next)) = stack.pop() {
                entered[index] = true;
                let (entry, definition) = (&entries[index], definitions[index].as_ref());
                if let Some(&used) = definition.and_then(|definition| definition.uses.get(next)) {
                    stack.push((index, next + 1));
                    if !entered[used] {
                        stack.push((used, 0));
                    } else if !finished[used] {
                        let cause = format!(
                            "the parameter {} depends on itself, through {}",
                            quoted(&entry.key),
                            quoted(&entries[used].key)
                        );
                        self.report(
                            Finding::at(&entry.value.span, cause)
                                .mend("give one of them a value of its own"),
                        );
                    }
                    continue;
                }
                finished[index] = true;
                let sound = |definition: &&Definition| {
                    definition.uses.iter().all(|&used| values[used].is_finite())
                };
                if let Some(definition) = definition.filter(sound) {
                    values[index] = definition.expression.evaluate(&values);
                    if !values[index].is_finite() {
                        let cause = format!(
                            "the parameter {} comes to {}, not a finite number",
                            quoted(&entry.key),
                            values[index]
                        );
                        self.report(Finding::at(&entry.value.span, cause));
                    }
                }
            }
        }
        self.parameters.values = values
            .into_iter()
            .map(|value| value.is_finite().then_some(value))
            .collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax;

    fn read(text: &str, settings: &[(&str, &str)]) -> Result<Vec<f64>, String> {
        let settings: Vec<_> = settings
            .iter()
            .map(|&(name, value)| (name.into(), value.into()))
            .collect();
        let mut reader = Reader::new(text);
        reader.read_parameters(Some(&syntax::parse(text).unwrap()), &settings);
        match &reader.findings[..] {
            [] => Ok(reader
                .parameters
                .into_values()
                .into_iter()
                .map(|(_, value)| value)
                .collect()),
            [found] => Err(format!("{found:?}")),
            many => panic!("one mistake gave {many:?}"),
        }
    }

    #[test]
    fn parameters_use_one_another_in_any_order_and_follow_settings() {
        let text = "area = \"side * other\"\nside = 3\nother = \"side + 1\"";
        assert_eq!(read(text, &[]), Ok(vec![12.0, 3.0, 4.0]));
        assert_eq!(read(text, &[("side", "1/2")]), Ok(vec![0.75, 0.5, 1.5]));
        assert_eq!(
            read(text, &[("other", "2 * side")]),
            Ok(vec![18.0, 3.0, 6.0])
        );
    }

    #[test]
    fn one_mistake_gives_one_fault() {
        for (text, settings, words) in [
            (
                "a = \"b\"\nb = \"a\"\nc = \"a\"",
                &[][..],
                "depends on itself",
            ),
            ("a = \"1 / b\"\nb = 0\nc = \"a\"", &[], "not a finite"),
            ("bore = 1", &[("boer", "2")], "did you mean `bore`"),
            ("bore = 1", &[("bore", "2,5")], "decimal point"),
            ("tolerance = 1e-3", &[], "top of the file"),
            ("a-b = 1", &[], "cannot name"),
        ] {
            assert!(read(text, settings).unwrap_err().contains(words), "{text}");
        }
    }

    #[test]
    fn the_longest_chain_does_not_overflow_the_stack() {
        let last = limits::PARAMETERS - 1;
        let chain: String = (0..last)
            .map(|index| format!("p{index} = \"p{} + 1\"\n", index + 1))
            .collect();
        assert_eq!(
            read(&format!("{chain}p{last} = 0"), &[]).unwrap()[0],
            last as f64
        );
    }
}
