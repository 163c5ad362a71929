//! The `[output]` table.

use crate::diagnostic::Finding;
use crate::problem::names::Names;
use crate::problem::reader::{Reader, one_or_many};
use crate::request::{Profile, Request};
use crate::syntax::Node;

impl Reader<'_> {
    pub fn request(&mut self, node: &Node, names: &Names) -> Option<Request> {
        let table = self.table(node, "[output]", &["points", "edges", "lines", "samples"])?;
        let points = self.optional(&table, "points", Self::points);
        let edges = self.each(
            table.get("edges").map_or(&[], one_or_many),
            |reader, node| {
                reader
                    .edge_name(node, "edges", names)
                    .map(|name| Profile::Edge(name.to_owned()))
            },
        );
        let lines = self.each(
            table.get("lines").map_or(&[], one_or_many),
            |reader, node| {
                let line = reader.table(node, "this line", &["from", "to"])?;
                let [from, to] = ["from", "to"]
                    .map(|end| reader.value(&line, end, &format!("{end} = [x, y]"), Self::point));
                Some(Profile::Line([from?, to?]))
            },
        );
        let samples = self.optional(&table, "samples", |reader, node, key| {
            match reader.number(node, key)? {
                count if count >= 2.0 && count.fract() == 0.0 => Some(count as usize),
                count => reader.refuse(Finding::at(
                    &node.span,
                    format!("`samples` must be a whole number from 2 up, not {count}"),
                )),
            }
        });
        let default = Request::default();
        Some(Request {
            points: points?.unwrap_or_default(),
            profiles: [edges?, lines?].concat(),
            samples: samples?.unwrap_or(default.samples),
            ..default
        })
    }
}
