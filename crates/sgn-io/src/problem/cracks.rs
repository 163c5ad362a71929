//! The `[[crack]]` tables, and the cutting of all cracks into the region.

use sgn_mesh::Fault;
use sgn_solve::{Crack, Edge, Region};

use crate::diagnostic::{Finding, Span};
use crate::problem::boundary::Boundary;
use crate::problem::reader::{Reader, one_or_many};
use crate::syntax::Node;

/// A crack, and where it or its drawing is written.
pub(crate) struct WrittenCrack {
    pub crack: Crack,
    pub span: Span,
}

impl Reader<'_> {
    /// Reads the cracks into `boundary`. Their names are added even if they are unsound.
    pub fn cracks(&mut self, node: Option<&Node>, boundary: &mut Boundary) -> Option<()> {
        let on_loops = boundary.names.count();
        // Those that are there already come from drawings, and are named after their layers.
        for WrittenCrack { crack, .. } in &mut boundary.cracks {
            let spell = |edge: &Edge| {
                edge.clone()
                    .named(boundary.names.add_layer(edge.name().unwrap_or_default()))
            };
            *crack = Crack::new(crack.edges().iter().map(spell));
        }
        let read = self.each(node.map_or(&[], one_or_many), |reader, node| {
            reader.crack(node, boundary)
        });
        boundary.names.partial |= self.is_full();
        boundary.names.mark_cracks_from(on_loops);
        boundary.cracks.extend(read?);
        Some(())
    }

    fn crack(&mut self, node: &Node, boundary: &mut Boundary) -> Option<WrittenCrack> {
        let table = self.table(node, "[[crack]]", &["points", "start", "path", "name"]);
        boundary.names.partial |= table.as_ref().is_none_or(|table| table.has_strangers);
        let table = table?;
        let name = self.name_in(&table, boundary);
        let (crack, shape) = match (table.get("points"), table.get("path")) {
            (Some(node), _) => {
                let alone = self.forbid(&table, &["start", "path"], "`points`");
                boundary.names.partial |= alone.is_none();
                let edges = one_or_many(node).len().saturating_sub(1);
                self.count_edges(edges, node, boundary)?;
                (Crack::polyline(self.points(node, "points")?), node)
            }
            (None, Some(node)) => (Crack::new(self.path(&table, node, boundary)?), node),
            (None, None) if table.has_strangers => return None,
            (None, None) => {
                return self.refuse(
                    Finding::at(table.span, "this crack has no shape")
                        .mend("add `points = [[x, y], [x, y]]`, or `start` and `path`"),
                );
            }
        };
        if crack.edges().is_empty() {
            return self.refuse(
                Finding::at(&shape.span, "a crack needs two points or more")
                    .mend("give both of its ends"),
            );
        }
        Some(WrittenCrack {
            crack: crack.named(name?),
            span: shape.span.clone(),
        })
    }

    /// The region with its cracks. Without a region, it is the whole plane that has them.
    pub fn cut(&mut self, region: Option<Region>, boundary: &Boundary) -> Option<Region> {
        let written = &boundary.cracks;
        let cracks = written.iter().map(|written| written.crack.clone());
        let made = match region {
            Some(region) if written.is_empty() => return Some(region),
            Some(region) => region.with_cracks(cracks),
            None => Region::cracked_plane(cracks),
        };
        let edges = written.iter().flat_map(|written| written.crack.edges());
        self.sketch.edges.extend(edges.cloned());
        let report = |fault: &Fault| {
            self.sketch.faults.extend(fault.at());
            let edges = fault
                .cracks()
                .iter()
                .filter_map(|&(crack, edge)| written.get(crack)?.crack.edges().get(edge));
            (self.sketch.faulty).extend(edges.map(|edge| edge.curve().clone()));
            let culprit = fault
                .cracks()
                .iter()
                .max()
                .and_then(|&(crack, _)| written.get(crack));
            self.report(Finding {
                span: culprit.map(|written| written.span.clone()),
                ..Finding::new(fault.to_string()).mend(fault.help())
            });
        };
        made.map_err(|error| error.faults().iter().for_each(report))
            .ok()
    }
}
