//! The `[[condition]]` tables.

use std::collections::{HashMap, HashSet};

use sgn_solve::{BoundaryPoint, Component, Condition, EdgeKind, Problem, Value};

use crate::diagnostic::{Finding, Span, line_of, quoted, suggestion};
use crate::limits;
use crate::problem::names::Names;
use crate::problem::reader::{Reader, Table, one_or_many};
use crate::syntax::{Item, Node};

/// The keys that may stand together. A condition uses one group.
const GROUPS: [&[&str]; 11] = [
    &["displacement"],
    &["traction"],
    &["pressure"],
    &["stress"],
    &["roller"],
    &["ux", "tx", "uy", "ty"],
    &["un", "tn", "ut", "tt"],
    &["force", "moment"],
    &["bearing"],
    &["rigid"],
    &["spring"],
];

/// The keys whose conditions add up on one edge, whatever their values.
const ADDING: [&str; 7] = [
    "traction", "pressure", "stress", "force", "moment", "bearing", "spring",
];

/// One `[[condition]]`, and where its value is written.
struct Written {
    condition: Condition,
    span: Span,
    /// Whether it is a load that is shared out over its edges.
    is_total: bool,
}

/// The index of a condition, and where it claims an edge.
type Claim = (usize, Span);

/// The conditions of a file, and the edges that each one covers.
#[derive(Default)]
pub(crate) struct Conditions<'n> {
    /// A faulty one keeps its place.
    written: Vec<Option<Written>>,
    /// The conditions on each name.
    named: HashMap<&'n str, Vec<Claim>>,
    /// The conditions without `on`.
    everywhere: Vec<Claim>,
}

impl Conditions<'_> {
    /// A condition without `on` covers the boundary, and no crack.
    fn claims_on(&self, name: &str, is_crack: bool) -> impl Iterator<Item = &Claim> {
        self.named
            .get(name)
            .into_iter()
            .flatten()
            .chain(self.everywhere.iter().filter(move |_| !is_crack))
    }

    /// The sum of the conditions on a name. Its place is that of the first.
    fn sum_on(&self, name: &str, is_crack: bool) -> Option<Written> {
        let terms = || {
            self.claims_on(name, is_crack)
                .filter_map(|claim| self.written[claim.0].as_ref())
        };
        let sum = |sum: Condition, term: &Written| sum.plus(&term.condition);
        Some(Written {
            condition: terms()
                .skip(1)
                .try_fold(terms().next()?.condition.clone(), sum)?,
            span: terms().next()?.span.clone(),
            is_total: terms().any(|term| term.is_total),
        })
    }
}

impl Reader<'_> {
    /// Reads the conditions and checks their names, which needs no sound geometry.
    pub fn conditions<'n>(&mut self, node: Option<&'n Node>, names: &'n Names) -> Conditions<'n> {
        let keys = [&["on", "about"], &GROUPS.concat()[..]].concat();
        let mut conditions = Conditions::default();
        self.each(node.map_or(&[], one_or_many), |reader, node| {
            let table = reader.table(node, "[[condition]]", &keys)?;
            conditions.written.push(reader.condition(&table, names));
            reader.cover(&table, names, &mut conditions);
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
        let (mut unused, mut refused) = (conditions.named.clone(), HashSet::new());
        let mut spans = vec![None; region.edge_count()];
        for (index, span) in spans.iter_mut().enumerate() {
            let kind = region.edge_kind(index);
            if kind == EdgeKind::Interface {
                continue;
            }
            let name = region.edge(index).name().unwrap_or_default();
            unused.remove(name);
            match conditions.sum_on(name, kind == EdgeKind::Crack) {
                Some(written) if written.is_total && kind == EdgeKind::Crack => {
                    let cause = format!("a total load cannot act on the crack {}", quoted(name));
                    let mend =
                        "a crack takes a pressure, a traction or a stress, on both its faces";
                    if refused.insert(name) {
                        self.report(Finding::at(&written.span, cause).mend(mend));
                    }
                }
                Some(Written {
                    condition,
                    span: place,
                    ..
                }) => {
                    *span = problem.set_condition(index, condition).ok().map(|_| place);
                }
                None => {}
            }
        }
        if let (Some((_, span)), []) = (conditions.everywhere.first(), region.edges()) {
            let cause = "a condition without `on` covers the boundary, and this body has none";
            self.report(
                Finding::at(span, cause).mend("give the crack a `name`, and put that in `on`"),
            );
        }
        for (name, claims) in unused {
            if (0..region.edge_count()).any(|edge| region.edge(edge).name() == Some(name)) {
                let cause = format!(
                    "the edge {} is bonded to another piece, so no condition can act on it",
                    quoted(name)
                );
                self.report(
                    Finding::at(&claims[0].1, cause).mend("name an exposed edge or a crack"),
                );
                continue;
            }
            let or_bonded = if region.materials().is_empty() {
                ""
            } else {
                ", or are bonded to another piece"
            };
            let cause = format!(
                "no edge is left with the name {}: its edges have no length, or names of their own{or_bonded}",
                quoted(name)
            );
            self.report(Finding::at(&claims[0].1, cause).mend(suggestion(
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

    /// Claims the edges of the condition that was read last.
    fn cover<'n>(&mut self, table: &Table<'n>, names: &'n Names, conditions: &mut Conditions<'n>) {
        let index = conditions.written.len() - 1;
        let Some(on) = table.get("on") else {
            // An unknown key may be a misspelt `on`.
            if table.has_strangers {
                return;
            }
            let on_loops = conditions
                .named
                .iter()
                .filter(|(name, _)| !names.is_crack(name));
            let named = on_loops.flat_map(|(_, claims)| claims);
            let others = conditions.everywhere.iter().chain(named);
            if self.has_room(conditions.everywhere.len(), table.span)
                && self.can_join(conditions, others, table.span, None)
            {
                conditions.everywhere.push((index, table.span.clone()));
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
            let claims = || conditions.claims_on(name, names.is_crack(name));
            let is_repeated = claims().any(|claim| claim.0 == index);
            if !is_repeated
                && reader.has_room(claims().count(), &node.span)
                && reader.can_join(conditions, claims(), &node.span, Some(name))
            {
                let claims = conditions.named.entry(name).or_default();
                claims.push((index, node.span.clone()));
            }
            Some(())
        });
    }

    /// Whether an edge with `count` conditions takes one more. If not, that is reported at `span`.
    fn has_room(&mut self, count: usize, span: &Span) -> bool {
        if count >= limits::CONDITIONS_ON_AN_EDGE {
            let cause = format!(
                "an edge has more than the limit of {} conditions",
                limits::CONDITIONS_ON_AN_EDGE
            );
            self.report(Finding::at(span, cause).mend("add the loads together in one expression"));
        }
        count < limits::CONDITIONS_ON_AN_EDGE
    }

    /// Whether the condition that was read last adds up with `others`, on the edges of `name` or on
    /// all. If not, that is reported at `span`.
    fn can_join<'c>(
        &mut self,
        conditions: &Conditions<'_>,
        others: impl Iterator<Item = &'c Claim>,
        span: &Span,
        name: Option<&str>,
    ) -> bool {
        let condition = |index: usize| Some(&conditions.written[index].as_ref()?.condition);
        let Some(own) = condition(conditions.written.len() - 1) else {
            return true;
        };
        let clashes = others.filter_map(|(index, span)| {
            let other = condition(*index)?;
            own.plus(other).is_none().then_some((*index, other, span))
        });
        let Some((index, other, place)) = clashes.min_by_key(|clash| clash.2.start) else {
            return true;
        };
        let is_everywhere = conditions.everywhere.iter().any(|claim| claim.0 == index);
        let mend = if is_everywhere || name.is_none() {
            "a condition without `on` covers every edge: give each one its own edges"
        } else if own.rigid_body().or(other.rigid_body()).is_some() {
            "a rigid edge takes its loads within `rigid`, as `fx`, `fy` and `moment`"
        } else {
            "only loads add up, also on a spring: merge these into one, as with `ux = 0` beside `ty = -5`"
        };
        let edges = name.map_or("the same edges".into(), |name| {
            format!("the edge {}", quoted(name))
        });
        let cause = format!(
            "two conditions cover {edges}: this one, and the one at line {}",
            line_of(self.text(), place.start)
        );
        self.report(Finding::at(span, cause).mend(mend));
        false
    }

    fn condition(&mut self, table: &Table<'_>, names: &Names) -> Option<Written> {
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
                let mend = "add a support (`displacement`, `roller`, `rigid`, `spring`), a load (`force`, `moment`, `bearing`, `pressure`, `traction`, `stress`), or components such as `ux`";
                return self.refuse(
                    Finding::at(table.span, "this condition prescribes nothing").mend(mend),
                );
            }
            [first, second, ..] => {
                let mend = if keys.iter().all(|key| ADDING.contains(key)) {
                    "give each a [[condition]] of its own: loads on one edge add up"
                } else if keys.contains(&"rigid") {
                    "a rigid edge takes its motion and its loads within `rigid`, as in `rigid = { ux = 0, fy = -100 }`"
                } else {
                    "give one of them, or one component for each direction: `ux` or `tx` with `uy` or `ty`, or `un` or `tn` with `ut` or `tt`"
                };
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
        if !["force", "moment", "rigid"].contains(&key) {
            self.forbid(table, &["about"], &format!("`{key}`"))?;
        }
        let condition = match key {
            "force" | "moment" => self.resultant(table),
            "bearing" => self
                .array(node, key, "[fx, fy]", Self::uniform)
                .map(|[x, y]| Condition::bearing(x, y)),
            "rigid" => {
                let first = table.get("on").and_then(|on| one_or_many(on).first());
                let name = first.and_then(|node| match &node.item {
                    Item::Text(name) => Some(names.spelling(name.trim())),
                    _ => None,
                });
                self.rigid(node, table, name)
            }
            "spring" => self
                .array(node, key, "[kn, kt]", Self::stiffness)
                .map(|[normal, tangential]| Condition::spring(normal, tangential)),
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
            is_total: ["force", "moment", "bearing"].contains(&key),
        })
    }

    fn stiffness(&mut self, node: &Node, key: &str) -> Option<f64> {
        match self.uniform(node, key)? {
            value if value >= 0.0 => Some(value),
            value => self.refuse(Finding::at(
                &node.span,
                format!("the stiffness of a `{key}` must be 0 or more, but is {value}"),
            )),
        }
    }

    /// Refuses a direction that is both held and loaded.
    pub fn at_most_one(&mut self, table: &Table<'_>, [held, loaded]: [&str; 2]) -> Option<()> {
        if table.get(held).is_none() || table.get(loaded).is_none() {
            return Some(());
        }
        let cause = format!("`{held}` and `{loaded}` prescribe the same direction twice");
        self.refuse(
            Finding::at(table.span_of(loaded), cause).mend("keep one: the other is a result"),
        )
    }

    fn component(&mut self, table: &Table<'_>, [held, loaded]: [&str; 2]) -> Option<Component> {
        self.at_most_one(table, [held, loaded])?;
        match (table.get(held), table.get(loaded)) {
            (Some(node), _) => self.varying(node, held).map(Component::Displacement),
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
        let branches = expression.clone();
        let switches = move |at: BoundaryPoint| branches.switches(&[at.x, at.y, at.nx, at.ny]);
        let evaluate = move |at: BoundaryPoint| expression.evaluate(&[at.x, at.y, at.nx, at.ny]);
        Some(Value::function(self.string(node, key)?.trim(), evaluate).with_switches(switches))
    }
}
