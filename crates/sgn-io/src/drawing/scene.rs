//! What a drawing shows: the visible curves of its model space, with blocks expanded.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use sgn_mesh::Curve;

use crate::drawing::DrawingError;
use crate::drawing::entities::{Figure, Flaw, Frame, figures};
use crate::drawing::records::{CURVE_KINDS, File, Record};
use crate::limits;

/// Depth of blocks within blocks.
const DEEPEST: usize = 32;

/// Entities visited, counting each copy of a block. Blocks that hold no curves can multiply too.
const MOST_VISITS: usize = 2_000_000;

/// Kinds that may hold an outline in a form that is not read. To skip one could lose a hole.
const OPAQUE_KINDS: [&str; 8] = [
    "REGION", "BODY", "3DSOLID", "3DFACE", "3DLINE", "MESH", "MLINE", "HELIX",
];

/// A curve in the world's frame, and where it came from.
pub(crate) struct Stroke<'a> {
    pub curve: Curve,
    pub layer: &'a str,
    pub record: &'a Record,
}

impl Stroke<'_> {
    pub fn describe(&self) -> String {
        describe(self.record, self.layer)
    }
}

fn describe(record: &Record, layer: &str) -> String {
    format!(
        "the {} at {} (layer {layer:?})",
        record.kind.escape_debug(),
        record.position
    )
}

/// What the entities of a block take from the INSERT that shows it.
#[derive(Clone, Copy)]
struct Context<'a> {
    frame: Frame,
    /// Stands for layer 0.
    layer: &'a str,
    /// Stands for the line type BYBLOCK.
    is_dashed: bool,
    depth: usize,
}

/// The figures of the records of one block that draw curves, in order.
type Figures = Rc<Vec<Result<Figure, Flaw>>>;

pub(crate) struct Scene<'a> {
    pub strokes: Vec<Stroke<'a>>,
    file: &'a File,
    decoded: HashMap<&'a str, Figures>,
    visits: usize,
    /// Counts by kind.
    annotations: BTreeMap<&'a str, usize>,
    /// Counts by layer.
    hidden: BTreeMap<&'a str, usize>,
    dashed: BTreeMap<&'a str, usize>,
    on_paper: usize,
    caveats: BTreeSet<&'static str>,
    heights: [f64; 2],
}

fn draws_curves(record: &Record) -> bool {
    CURVE_KINDS.contains(&record.kind.as_str())
}

fn decode(records: &[Record]) -> Figures {
    Rc::new(figures(
        &records
            .iter()
            .filter(|record| draws_curves(record))
            .collect::<Vec<_>>(),
    ))
}

impl<'a> Scene<'a> {
    pub fn of(file: &'a File) -> Result<Self, DrawingError> {
        let mut scene = Self {
            strokes: Vec::new(),
            file,
            decoded: HashMap::new(),
            visits: 0,
            annotations: BTreeMap::new(),
            hidden: BTreeMap::new(),
            dashed: BTreeMap::new(),
            on_paper: 0,
            caveats: BTreeSet::new(),
            heights: [f64::INFINITY, f64::NEG_INFINITY],
        };
        let world = Context {
            frame: Frame::IDENTITY,
            layer: "0",
            is_dashed: false,
            depth: 0,
        };
        scene.visit(&file.entities, &decode(&file.entities), world)?;
        Ok(scene)
    }

    fn visit(
        &mut self,
        records: &'a [Record],
        figures: &Figures,
        context: Context<'a>,
    ) -> Result<(), DrawingError> {
        self.visits += 1 + records.len();
        if self.visits > MOST_VISITS {
            return Err(DrawingError::new(format!(
                "the blocks expand to more than {MOST_VISITS} entities; export the part alone"
            )));
        }
        let mut figures = figures.iter();
        for record in records {
            let figure = if draws_curves(record) {
                figures.next()
            } else {
                None
            };
            if context.depth == 0 && record.has_flag(67, 1) {
                self.on_paper += usize::from(record.kind != "VIEWPORT");
            } else {
                self.show(record, figure, context)?;
            }
        }
        Ok(())
    }

    fn show(
        &mut self,
        record: &'a Record,
        figure: Option<&Result<Figure, Flaw>>,
        context: Context<'a>,
    ) -> Result<(), DrawingError> {
        let layer = if record.layer == "0" {
            context.layer
        } else {
            &record.layer
        };
        let entry = self.file.layers.get(&layer.to_uppercase());
        let layer = entry.map_or(layer, |entry| &entry.name);
        let is_frozen = entry.is_some_and(|entry| entry.has_flag(70, 1))
            || layer.eq_ignore_ascii_case("Defpoints");
        let is_off = entry.is_some_and(|entry| entry.number(62).is_some_and(|color| color < 0.0));
        // Freezing an INSERT's layer hides all of the block; turning it off hides only what takes that layer.
        if record.has_flag(60, 1) || is_frozen || (is_off && record.kind != "INSERT") {
            *self.hidden.entry(layer).or_default() += 1;
            return Ok(());
        }
        let has_dashes = |name: &str| {
            self.file.line_types.get(name).is_some_and(|entry| {
                entry
                    .numbers
                    .iter()
                    .any(|&(code, length)| code == 49 && length < 0.0)
            })
        };
        let is_dashed = match record.line_type.as_str() {
            "BYBLOCK" => context.is_dashed,
            "BYLAYER" | "" => entry.is_some_and(|entry| has_dashes(&entry.line_type)),
            name => has_dashes(name),
        };
        let refuse = |words: &str| {
            Err(DrawingError::new(format!(
                "{} {words}",
                describe(record, layer)
            )))
        };
        match figure {
            None if OPAQUE_KINDS.contains(&record.kind.as_str())
                || record.kind.ends_with("SURFACE") =>
            {
                return refuse(
                    "cannot be read; explode it into lines and arcs, or turn its layer off",
                );
            }
            None => *self.annotations.entry(&record.kind).or_default() += 1,
            Some(_) if is_dashed && record.kind != "INSERT" => {
                *self.dashed.entry(layer).or_default() += 1
            }
            Some(Err(Flaw(words))) => return refuse(words),
            Some(Ok(Figure::Curves {
                curves,
                height,
                caveat,
            })) => {
                if self.strokes.len() + curves.len() > limits::EDGES {
                    return refuse(&format!(
                        "takes the drawing past the limit of {} edges",
                        limits::EDGES
                    ));
                }
                self.strokes.extend(curves.iter().map(|curve| Stroke {
                    curve: context.frame.place(curve),
                    layer,
                    record,
                }));
                self.caveats.extend(caveat);
                let height = context.frame.height(*height);
                self.heights = [self.heights[0].min(height), self.heights[1].max(height)];
            }
            Some(Ok(Figure::Insert(insert))) => {
                let name = &record.name;
                let Some((key, block)) = self.file.blocks.get_key_value(&name.to_uppercase())
                else {
                    return refuse(&format!(
                        "refers to the block {name:?}, which the file does not hold"
                    ));
                };
                if block.head.has_flag(70, 4 | 8) {
                    return refuse(&format!(
                        "refers to another file, {name:?}; bind that reference before exporting"
                    ));
                }
                if context.depth == DEEPEST {
                    return refuse(&format!(
                        "is more than {DEEPEST} blocks deep: the block {name:?} may contain itself"
                    ));
                }
                let figures = self
                    .decoded
                    .entry(key)
                    .or_insert_with(|| decode(&block.entities))
                    .clone();
                for frame in
                    insert.frames([10, 20, 30].map(|code| block.head.number(code).unwrap_or(0.0)))
                {
                    let inner = Context {
                        frame: context.frame.after(&frame),
                        layer,
                        is_dashed,
                        depth: context.depth + 1,
                    };
                    self.visit(&block.entities, &figures, inner)?;
                }
            }
        }
        Ok(())
    }

    /// What was skipped or assumed.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        let mut list =
            |what: &str, counts: &BTreeMap<&str, usize>, item: &dyn Fn(&str, usize) -> String| {
                let mut items: Vec<_> = counts
                    .iter()
                    .take(12)
                    .map(|(name, &count)| item(name, count))
                    .collect();
                items.extend((counts.len() > items.len()).then(|| "and more".into()));
                notes.extend(
                    (!items.is_empty()).then(|| format!("skipped as {what}: {}", items.join(", "))),
                );
            };
        let on_layer = |layer: &str, count| format!("{count} on layer {layer:?}");
        list(
            "no part of an outline",
            &self.annotations,
            &|kind, count| format!("{count} {}", kind.escape_debug()),
        );
        list("hidden, frozen or turned off", &self.hidden, &on_layer);
        list(
            "dashed, like centre lines and hidden lines",
            &self.dashed,
            &on_layer,
        );
        notes.extend((self.on_paper > 0).then(|| {
            format!(
                "skipped as not in model space: {} in paper space",
                self.on_paper
            )
        }));
        notes.extend(self.caveats.iter().map(|&caveat| caveat.to_owned()));
        let [low, high] = self.heights;
        let reach = self
            .strokes
            .iter()
            .flat_map(|stroke| stroke.curve.start())
            .fold(0.0, |reach: f64, x| reach.max(x.abs()));
        if high - low > 1e-9 * reach {
            notes.push(format!(
                "the curves lie at heights from z = {low} to {high}, and are taken as one plane"
            ));
        }
        notes
    }
}
