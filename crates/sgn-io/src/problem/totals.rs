//! The conditions that belong to all their edges together: `force`, `moment` and `rigid`.

use sgn_solve::{Condition, Freedom, RigidBody};

use crate::diagnostic::Finding;
use crate::problem::reader::{Reader, Table};
use crate::syntax::Node;

/// The keys of `rigid` that hold and that load each of its motions.
const FREEDOMS: [[&str; 2]; 3] = [["ux", "fx"], ["uy", "fy"], ["rotation", "moment"]];

impl Reader<'_> {
    pub fn resultant(&mut self, table: &Table<'_>) -> Option<Condition> {
        let force = self.optional(table, "force", |reader, node, key| {
            reader.array(node, key, "[fx, fy]", Self::uniform)
        });
        let moment = self.optional(table, "moment", Self::uniform);
        let about = self.optional(table, "about", Self::point);
        Some(Condition::resultant(
            force?.unwrap_or_default(),
            moment?.unwrap_or_default(),
            about?,
        ))
    }

    /// `about` may stand in the table at `node`, or beside it in `outer`.
    pub fn rigid(
        &mut self,
        node: &Node,
        outer: &Table<'_>,
        name: Option<&str>,
    ) -> Option<Condition> {
        let table = self.table(
            node,
            "`rigid`",
            &[FREEDOMS.as_flattened(), &["about"]].concat(),
        )?;
        let [x, y, rotation] = FREEDOMS.map(|keys| self.freedom(&table, keys));
        let about = if table.get("about").is_some() {
            self.forbid(outer, &["about"], "the `about` within `rigid`")?;
            self.optional(&table, "about", Self::point)
        } else {
            self.optional(outer, "about", Self::point)
        };
        let mut body = RigidBody::new(x?, y?, rotation?);
        (body.about, body.name) = (about?, name.map(str::to_owned));
        Some(Condition::rigid(body))
    }

    fn freedom(&mut self, table: &Table<'_>, [held, loaded]: [&str; 2]) -> Option<Freedom> {
        self.at_most_one(table, [held, loaded])?;
        match (table.get(held), table.get(loaded)) {
            (Some(node), _) => self.uniform(node, held).map(Freedom::Held),
            (_, Some(node)) => self.uniform(node, loaded).map(Freedom::Loaded),
            _ => Some(Freedom::Loaded(0.0)),
        }
    }

    /// A number of a condition that cannot vary along its edges.
    pub fn uniform(&mut self, node: &Node, key: &str) -> Option<f64> {
        // A parameter may have the name of a coordinate.
        let places = ["x", "y", "nx", "ny"].into_iter();
        let places = Vec::from_iter(places.filter(|name| self.parameters.get(name).is_none()));
        self.formula(node, key, &places)?.as_constant().or_else(|| {
            let cause =
                format!("`{key}` is one number for all its edges, and cannot depend on the place");
            let mend = "a load that varies is a `traction` or a `pressure`";
            self.refuse(Finding::at(&node.span, cause).mend(mend))
        })
    }
}
