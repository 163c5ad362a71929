//! The `[[condition]]` tables.

use std::collections::HashMap;

use sgn_solve::{BoundaryPoint, Component, Condition, Problem, Value};

use crate::diagnostic::{Finding, Span, line_of, quoted, suggestion};
use crate::problem::names::Names;
use crate::problem::reader::{Reader, Table, one_or_many};
use crate::syntax::{Item, Node};

/// The keys that may stand together. A condition uses one group.
const GROUPS: [&[&str]; 7] = [
    &["displacement"],
    &["traction"],
    &["pressure"],
    &["stress"],
    &["roller"],
    &["ux", "tx", "uy", "ty"],
    &["un", "tn", "ut", "tt"],
];

/// One `[[condition]]`, and where its value is written.
struct Written {
    condition: Condition,
    span: Span,
}

/// The conditions of a file, and the edges that each one covers.
#[derive(Default)]
pub(crate) struct Conditions<'n> {
    /// A faulty one keeps its place.
    written: Vec<Option<Written>>,
    /// The condition on each name, and where it names it.
    named: HashMap<&'n str, (usize, Span)>,
    /// The condition without `on`, and where it starts.
    everywhere: Option<(usize, Span)>,
}

impl Reader<'_> {
    /// Reads the conditions and checks their names, which needs no sound geometry.
    pub fn conditions<'n>(&mut self, node: Option<&'n Node>, names: &'n Names) -> Conditions<'n> {
        let keys = [&["on"], &GROUPS.concat()[..]].concat();
        let mut conditions = Conditions::default();
        self.each(node.map_or(&[], one_or_many), |reader, node| {
            let table = reader.table(node, "[[condition]]", &keys)?;
            reader.cover(&table, names, &mut conditions);
            conditions.written.push(reader.condition(&table));
            Some(())
        });
        conditions
    }

    /// Puts the conditions on the edges, and gives the place of each edge's condition.
    pub fn apply(
        &mut self,
        conditions: &Conditions<'_>,
        problem: &mut Problem,
    ) -> Vec<Option<Span>> {
        let region = problem.region().clone();
        let mut unused = conditions.named.clone();
        let mut spans = Vec::with_capacity(region.edges().len());
        for (index, edge) in region.edges().iter().enumerate() {
            let name = edge.name().unwrap_or_default();
            unused.remove(name);
            let chosen = conditions
                .named
                .get(name)
                .or(conditions.everywhere.as_ref());
            let written = chosen.and_then(|&(chosen, _)| conditions.written[chosen].as_ref());
            spans.push(written.and_then(|written| {
                problem
                    .set_condition(index, written.condition.clone())
                    .ok()?;
                Some(written.span.clone())
            }));
        }
        for (name, (_, span)) in unused {
            let cause = format!(
                "no edge is left with the name {}: its edges have no length, or names of their own",
                quoted(name)
            );
            self.report(Finding::at(&span, cause).mend(suggestion(
                name,
                &region.names(),
                "edge names",
            )));
        }
        spans
    }

    /// An edge's name, which must be among `names`.
    pub fn edge_name<'n>(
        &mut self,
        node: &'n Node,
        key: &str,
        names: &'n Names,
    ) -> Option<&'n str> {
        let name = names.spelling(self.string(node, key)?.trim());
        if name.is_empty() {
            return self.refuse(
                Finding::at(&node.span, format!("`{key}` has an empty name"))
                    .mend("give the edges a name in [[boundary]], and use it here"),
            );
        }
        if names.lacks(name) {
            let mend = names.mend(name);
            return self.refuse(
                Finding::at(&node.span, format!("no edge is named {}", quoted(name))).mend(mend),
            );
        }
        Some(name)
    }

    /// Claims the edges of the condition that is read next.
    fn cover<'n>(&mut self, table: &Table<'n>, names: &'n Names, conditions: &mut Conditions<'n>) {
        let index = conditions.written.len();
        let text = self.text();
        let clash = |span: &Span, edges: &str, other: &Span, mend: &str| {
            let cause = format!(
                "two conditions cover {edges}: this one, and the one at line {}",
                line_of(text, other.start)
            );
            Finding::at(span, cause).mend(mend)
        };
        let name_both = "a condition without `on` covers every edge: give each one its own edges";
        let Some(on) = table.get("on") else {
            // An unknown key may be a misspelt `on`.
            if table.has_strangers {
                return;
            }
            let others = conditions
                .everywhere
                .iter()
                .chain(conditions.named.values());
            match others.min_by_key(|(_, span)| span.start) {
                Some((_, other)) => {
                    self.report(clash(table.span, "the same edges", other, name_both))
                }
                None => conditions.everywhere = Some((index, table.span.clone())),
            }
            return;
        };
        if one_or_many(on).is_empty() {
            self.report(
                Finding::at(&on.span, "`on` names no edge")
                    .mend("name one, or leave `on` out to cover every edge"),
            );
        }
        self.each(one_or_many(on), |reader, node| {
            let name = reader.edge_name(node, "on", names)?;
            let edges = format!("the edge {}", quoted(name));
            match (&conditions.everywhere, conditions.named.get(name)) {
                (Some((_, other)), _) => reader.report(clash(&node.span, &edges, other, name_both)),
                (_, Some((owner, other))) if *owner != index => {
                    let mend = "merge them into one, as with `ux = 0` beside `ty = -5`, or add the loads together";
                    reader.report(clash(&node.span, &edges, other, mend));
                }
                _ => drop(conditions.named.insert(name, (index, node.span.clone()))),
            }
            Some(())
        });
    }

    fn condition(&mut self, table: &Table<'_>) -> Option<Written> {
        let is_off = |key: &&str| {
            *key == "roller"
                && table
                    .get(key)
                    .is_some_and(|node| node.item == Item::Flag(false))
        };
        let mut keys: Vec<&str> = GROUPS
            .iter()
            .filter_map(|group| table.present(group).first().copied())
            .collect();
        if keys.len() > 1 {
            keys.retain(|key| !is_off(key));
        }
        let key = match keys[..] {
            [key] => key,
            [] if table.has_strangers => return None,
            [] => {
                let mend = "add `displacement`, `traction`, `pressure`, `stress`, `roller`, or components such as `ux`";
                return self.refuse(
                    Finding::at(table.span, "this condition prescribes nothing").mend(mend),
                );
            }
            [first, second, ..] => {
                let mend = "give one of them, or one component for each direction: `ux` or `tx` with `uy` or `ty`, or `un` or `tn` with `ut` or `tt`";
                return self.refuse(
                    Finding::at(
                        table.span_of(second),
                        format!("one condition has both `{first}` and `{second}`"),
                    )
                    .mend(mend),
                );
            }
        };
        let node = table.get(key)?;
        let condition = match key {
            "displacement" => self
                .array(node, key, "[ux, uy]", Self::varying)
                .map(|[x, y]| Condition::displacement(x, y)),
            "traction" => self
                .array(node, key, "[tx, ty]", Self::varying)
                .map(|[x, y]| Condition::traction(x, y)),
            "stress" => self
                .array(node, key, "[sxx, syy, sxy]", Self::varying)
                .map(|[xx, yy, xy]| Condition::stress(xx, yy, xy)),
            "pressure" => self.varying(node, key).map(Condition::pressure),
            "roller" => match node.item {
                Item::Flag(true) => Some(Condition::roller()),
                Item::Flag(false) => Some(Condition::default()),
                _ => self.wrong_kind(node, key, "`true`, without quotes"),
            },
            "ux" | "tx" | "uy" | "ty" => {
                let [x, y] = [["ux", "tx"], ["uy", "ty"]].map(|pair| self.component(table, pair));
                Some(Condition::cartesian(x?, y?))
            }
            _ => {
                let [normal, tangential] =
                    [["un", "tn"], ["ut", "tt"]].map(|pair| self.component(table, pair));
                Some(Condition::normal_tangential(normal?, tangential?))
            }
        };
        Some(Written {
            condition: condition?,
            span: node.span.clone(),
        })
    }

    fn component(&mut self, table: &Table<'_>, [held, loaded]: [&str; 2]) -> Option<Component> {
        match (table.get(held), table.get(loaded)) {
            (Some(_), Some(_)) => {
                let cause = format!("`{held}` and `{loaded}` prescribe the same direction twice");
                self.refuse(
                    Finding::at(table.span_of(loaded), cause)
                        .mend("keep one: the other is a result"),
                )
            }
            (Some(node), None) => self.varying(node, held).map(Component::Displacement),
            (None, Some(node)) => self.varying(node, loaded).map(Component::Traction),
            (None, None) => Some(Component::Traction(0.0.into())),
        }
    }

    /// A number, or an expression of the place on the boundary.
    fn varying(&mut self, node: &Node, key: &str) -> Option<Value> {
        let expression = self.formula(node, key, &["x", "y", "nx", "ny"])?;
        if let Some(value) = expression.as_constant() {
            return Some(value.into());
        }
        let evaluate = move |at: BoundaryPoint| expression.evaluate(&[at.x, at.y, at.nx, at.ny]);
        Some(Value::function(self.string(node, key)?.trim(), evaluate))
    }
}
