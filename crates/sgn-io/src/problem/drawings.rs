//! A `[[boundary]]` that names a drawing: the keys beside `dxf`, and the line that mends a refusal.

use std::ops::Range;
use std::path::Path;

use sgn_solve::{Edge, Loop, RegionError};

use crate::diagnostic::{Finding, Span, quoted};
use crate::drawing::{DrawingError, DrawingOptions, Source, mend};
use crate::problem::boundary::{Boundary, region_of};
use crate::problem::cracks::WrittenCrack;
use crate::problem::material::Materials;
use crate::problem::reader::{Reader, Table, one_or_many};
use crate::syntax::{Item, Node};

/// Faults of a region that are quoted when one line mends them all.
const MOST_QUOTED: usize = 3;

/// A drawing that was parsed, kept so that other options can be tried on it.
pub(crate) struct Drawn {
    source: Source,
    options: DrawingOptions,
    name: String,
    span: Span,
    /// Its loops among all those of the problem.
    loops: Range<usize>,
    refusal: Option<DrawingError>,
}

impl Drawn {
    fn finding(&self, cause: &str, help: Option<String>) -> Finding {
        let cause = format!("in the drawing {}: {cause}", quoted(&self.name));
        Finding {
            mend: help,
            ..Finding::at(&self.span, cause)
        }
    }

    /// The options under which it bounds a body with the rest of `loops`. If `exterior` is not known,
    /// or other loops are missing, it need only be read.
    fn mend(&self, loops: &[Loop], exterior: Option<bool>) -> mend::Mend {
        mend::find(&self.source, &self.options, &|own| {
            let Some(exterior) = exterior else {
                return Ok(());
            };
            let all = [own, &loops[..self.loops.start], &loops[self.loops.end..]].concat();
            if all.is_empty() && exterior {
                return Ok(());
            }
            region_of(all, exterior).map(drop)
        })
    }
}

impl Reader<'_> {
    /// Reads a drawing into `boundary`. If it is refused, [`Self::report_drawings`] tells why.
    pub fn drawing(
        &mut self,
        table: &Table<'_>,
        node: &Node,
        material: Option<&str>,
        folder: &Path,
        boundary: &mut Boundary,
    ) -> Option<()> {
        let was_partial = std::mem::replace(&mut boundary.names.partial, true);
        let options = self.drawing_options(table);
        let options = self.special_layers(table, options, &mut boundary.materials);
        let options =
            options.map(|options| material.into_iter().fold(options, DrawingOptions::made_of));
        let name = self.string(node, "dxf")?;
        // A problem file written on Windows must open elsewhere too.
        let path = folder.join(name.replace('\\', "/"));
        let source = match self.drawing_bytes(&path).map(|bytes| Source::parse(&bytes)) {
            Ok(Ok(source)) => source,
            Ok(Err(error)) => {
                let cause = format!("in the drawing {}: {error}", quoted(name));
                return self.refuse(Finding::at(&node.span, cause));
            }
            Err(error) => {
                let cause = format!("cannot read the drawing {}: {error}", path.display());
                return self.refuse(
                    Finding::at(&node.span, cause)
                        .mend("its path counts from the folder of the problem file"),
                );
            }
        };
        self.sketch.drawings.push(path);
        let (options, first) = (options?, boundary.loops.len());
        let read = source.read(&options);
        boundary.drawn.push(Drawn {
            source,
            options,
            name: name.to_owned(),
            span: node.span.clone(),
            loops: first..first + read.as_ref().map_or(0, |drawing| drawing.loops.len()),
            refusal: read.as_ref().err().cloned(),
        });
        let drawing = read.ok()?;
        boundary.names.partial = was_partial;
        boundary
            .notes
            .extend(drawing.notes.iter().map(|note| format!("{name}: {note}")));
        let mut count = 0;
        for ring in drawing.loops {
            count += ring.edges().len();
            let spell = |edge: &Edge| {
                edge.clone()
                    .named(boundary.names.add_layer(edge.name().unwrap_or_default()))
            };
            let named = Loop::new(ring.edges().iter().map(spell));
            boundary.push(
                ring.material().into_iter().fold(named, Loop::made_of),
                &node.span,
                &[],
            );
        }
        for crack in drawing.cracks {
            count += crack.edges().len();
            let span = table.span_of("cracks").clone();
            boundary.cracks.push(WrittenCrack { crack, span });
        }
        self.count_edges(count, node, boundary)
    }

    fn drawing_options(&mut self, table: &Table<'_>) -> Option<DrawingOptions> {
        let part = self.optional(table, "part", Self::point);
        let skip = self.optional(table, "skip", Self::points);
        let layers = self.optional(table, "layers", Self::layers);
        let join = self.optional(table, "join", |reader, node, key| {
            match reader.number(node, key)? {
                gap if gap >= 0.0 => Some(gap),
                gap => reader.refuse(Finding::at(
                    &node.span,
                    format!("`join` is a width, and cannot be {gap}"),
                )),
            }
        });
        let fit_arcs = self.fit_arcs(table);
        let mut options = DrawingOptions::new().join(join?.unwrap_or(0.0));
        options = part?.into_iter().fold(options, DrawingOptions::part);
        options = skip?
            .into_iter()
            .flatten()
            .fold(options, DrawingOptions::skip);
        options = layers?.into_iter().fold(options, DrawingOptions::layers);
        Some(
            fit_arcs?
                .into_iter()
                .fold(options, DrawingOptions::fit_arcs),
        )
    }

    fn layers<'n>(&mut self, node: &'n Node, key: &str) -> Option<Vec<&'n str>> {
        match one_or_many(node) {
            [] => self.wrong_kind(node, key, "the names of one or more layers"),
            items => self.each(items, |reader, item| {
                reader.string(item, key).map(str::trim)
            }),
        }
    }

    /// Adds the layers of cracks and of materials to `options`.
    fn special_layers(
        &mut self,
        table: &Table<'_>,
        options: Option<DrawingOptions>,
        materials: &mut Materials,
    ) -> Option<DrawingOptions> {
        let cracks = self.optional(table, "cracks", Self::layers);
        let mut is_sound = options.is_some() && cracks.is_some();
        let mut options = options
            .unwrap_or_default()
            .cracks(cracks.flatten().unwrap_or_default());
        let entries = self.optional(table, "materials", |reader, node, key| match &node.item {
            Item::Table(entries) => Some(&entries[..]),
            _ => reader.wrong_kind(
                node,
                key,
                "a material for each layer, as in { layer = \"epoxy\" }",
            ),
        })?;
        for entry in entries.unwrap_or_default() {
            let layer = entry.key.trim();
            match self.material_name(&entry.value, "materials", materials) {
                _ if options.is_crack(layer) || options.material_of(layer).is_some() => {
                    let cause = format!("the layer {} is given two meanings", quoted(layer));
                    self.report(Finding::at(&entry.span, cause).mend(
                        "a layer holds cracks or one material, and its name matches in any case",
                    ));
                    is_sound = false;
                }
                Some(name) => options = options.material(layer, name),
                None => is_sound = false,
            }
        }
        is_sound.then_some(options)
    }

    pub fn fit_arcs(&mut self, table: &Table<'_>) -> Option<Option<bool>> {
        self.optional(table, "fit_arcs", |reader, node, key| match node.item {
            Item::Flag(flag) => Some(flag),
            _ => reader.wrong_kind(node, key, "`true` or `false`"),
        })
    }

    /// Reports the drawings that were refused.
    pub fn report_drawings(&mut self, boundary: &Boundary, exterior: Option<bool>) {
        for drawn in &boundary.drawn {
            let Some(error) = &drawn.refusal else {
                continue;
            };
            let mend = drawn.mend(&boundary.loops, exterior);
            self.report(drawn.finding(&error.message, mend.help));
            self.sketch.edges.extend_from_slice(&error.sketch.edges);
            self.sketch.faulty.extend_from_slice(&error.sketch.faulty);
            self.sketch.faults.extend_from_slice(&error.sketch.faults);
            self.sketch.parts.extend(mend.parts);
        }
    }

    /// Reports loops that bound no body as one fault of a drawing, if a key beside it mends them.
    pub fn blame_drawing(
        &mut self,
        boundary: &Boundary,
        exterior: bool,
        error: &RegionError,
    ) -> bool {
        let sources = || error.faults().iter().flat_map(|fault| fault.sources());
        let mut suspects = boundary
            .drawn
            .iter()
            .filter(|drawn| sources().any(|(ring, _)| drawn.loops.contains(ring)));
        suspects.any(|drawn| {
            let mend = drawn.mend(&boundary.loops, Some(exterior));
            if mend.help.is_none() {
                return false;
            }
            let faults = error.faults();
            let mut lines: Vec<String> = faults
                .iter()
                .take(MOST_QUOTED)
                .map(ToString::to_string)
                .collect();
            lines.extend((faults.len() > MOST_QUOTED).then(|| "and more of the kind".into()));
            self.report(drawn.finding(&lines.join("\n"), mend.help));
            self.sketch.parts = mend.parts;
            true
        })
    }
}
