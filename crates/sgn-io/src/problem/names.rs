//! The edge names that a file defines, known even when its geometry is faulty.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::{nearest, quoted, suggestion};

#[derive(Debug, Default)]
pub(crate) struct Names {
    known: HashSet<String>,
    in_order: Vec<String>,
    /// The spelling of each layer of a drawing, by its name in capitals.
    layers: HashMap<String, String>,
    /// The names that only cracks have.
    cracks: HashSet<String>,
    /// Whether a fault may have hidden some, so that no name can be called unknown.
    pub partial: bool,
}

impl Names {
    pub fn add(&mut self, name: &str) {
        if !name.is_empty() && !self.known.contains(name) {
            self.known.insert(name.to_owned());
            self.in_order.push(name.to_owned());
        }
    }

    /// Adds a name that has no case, and gives its one spelling.
    pub fn add_layer(&mut self, layer: &str) -> String {
        let spelling = self.layers.entry(layer.to_uppercase());
        let spelling = spelling.or_insert_with(|| layer.to_owned()).clone();
        self.add(&spelling);
        spelling
    }

    pub fn count(&self) -> usize {
        self.in_order.len()
    }

    /// Takes the names that came after the first `count` as those of cracks.
    pub fn mark_cracks_from(&mut self, count: usize) {
        self.cracks.extend(self.in_order[count..].iter().cloned());
    }

    /// Whether no edge of a loop has the name, but a crack does.
    pub fn is_crack(&self, name: &str) -> bool {
        self.cracks.contains(name)
    }

    /// The name that edges have: `name` itself, or else the layer that it is in another case.
    pub fn spelling<'a>(&'a self, name: &'a str) -> &'a str {
        match self.layers.get(&name.to_uppercase()) {
            Some(layer) if !self.known.contains(name) => layer,
            _ => name,
        }
    }

    pub fn lacks(&self, name: &str) -> bool {
        !self.partial && !self.known.contains(name)
    }

    /// The mend for a name that no edge has.
    pub fn mend(&self, name: &str) -> String {
        let all: Vec<&str> = self.in_order.iter().map(String::as_str).collect();
        let is_bare = name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
        let key = if is_bare {
            name.to_owned()
        } else {
            format!("{name:?}")
        };
        let by_place = format!(
            "under [edges], write {} or `{{ x = ... }}`; `sgn mesh --plot` shows the coordinates",
            quoted(&format!("{key} = {{ near = [x, y] }}"))
        );
        if all.is_empty() {
            format!("name the edges in [[boundary]], with `name` or `names`; or {by_place}")
        } else if nearest(name, &all).is_some() {
            suggestion(name, &all, "edge names")
        } else {
            format!(
                "{}; to name one by its place, {by_place}",
                suggestion(name, &all, "edge names")
            )
        }
    }
}
