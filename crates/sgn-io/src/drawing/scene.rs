//! What a drawing shows: the visible curves of its model space, with blocks expanded.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use crate::diagnostic::{quoted, suggestion};
use crate::drawing::entities::{Figure, Flaw, Frame, figures};
use crate::drawing::records::{CURVE_KINDS, File, Record};
use crate::drawing::strokes::Stroke;
use crate::drawing::{DrawingError, DrawingOptions};
use crate::limits;

/// Depth of blocks within blocks.
const DEEPEST: usize = 32;

/// Entities visited, counting each copy of a block. Blocks that hold no curves can multiply too.
const MOST_VISITS: usize = 2_000_000;

/// Kinds that may hold an outline in a form that is not read. To skip one could lose a hole.
const OPAQUE_KINDS: [&str; 8] = [
    "REGION", "BODY", "3DSOLID", "3DFACE", "3DLINE", "MESH", "MLINE", "HELIX",
];

/// Parts of the names of the standard line types that are not solid, for a file that does not define them.
const DASHED_NAMES: [&str; 10] = [
    "CENTER", "CENTRE", "DASH", "HIDDEN", "PHANTOM", "DOT", "DIVIDE", "BORDER", "CHAIN", "ACAD_ISO",
];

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
    /// The first entity that cannot be read, or a wanted layer that is not there.
    pub fault: Option<DrawingError>,
    file: &'a File,
    /// The layers to read, in capitals, if not all.
    wanted: Option<BTreeSet<String>>,
    /// The layers of cracks, in capitals. A dashed curve counts there.
    cracks: BTreeSet<String>,
    /// The one spelling of each layer, by its name in capitals.
    spellings: HashMap<String, &'a str>,
    /// The layers that show curves, wanted or not, and when each was first seen.
    shown: HashMap<&'a str, usize>,
    decoded: HashMap<&'a str, Figures>,
    visits: usize,
    /// Counts by kind.
    annotations: BTreeMap<&'a str, usize>,
    /// Counts by layer.
    hidden: BTreeMap<&'a str, usize>,
    dashed: BTreeMap<&'a str, usize>,
    unwanted: BTreeMap<&'a str, usize>,
    centre_marks: BTreeMap<&'a str, usize>,
    on_paper: usize,
    caveats: BTreeSet<&'static str>,
    heights: [f64; 2],
}

fn draws_curves(record: &Record) -> bool {
    CURVE_KINDS.contains(&record.kind.as_str())
}

/// Whether a block is named as SolidWorks and others name their centre marks.
fn is_centre_mark(block: &str) -> bool {
    let name = block.to_uppercase().replace(['_', '-', ' '], "");
    name.contains("CENTERMARKSYMBOL")
        || name.starts_with("CENTERMARK")
        || name.starts_with("CENTREMARK")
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
    pub fn of(file: &'a File, options: &DrawingOptions) -> Result<Self, DrawingError> {
        // The layers of cracks and materials are read, whether or not `layers` has them.
        let special = || {
            options
                .cracks
                .iter()
                .chain(options.materials.iter().map(|(layer, _)| layer))
        };
        let layers = options
            .layers
            .as_ref()
            .map(|names| names.iter().chain(special()));
        let mut scene = Self {
            strokes: Vec::new(),
            fault: None,
            file,
            wanted: layers.map(|names| names.map(|name| name.to_uppercase()).collect()),
            cracks: options
                .cracks
                .iter()
                .map(|name| name.to_uppercase())
                .collect(),
            spellings: HashMap::new(),
            shown: HashMap::new(),
            unwanted: BTreeMap::new(),
            centre_marks: BTreeMap::new(),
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
        let is_known = |name: &&String| {
            let key = name.to_uppercase();
            scene.spellings.contains_key(&key) || file.layers.contains_key(&key)
        };
        let is_shown = |name: &&String| {
            let spelling = scene.spellings.get(&name.to_uppercase());
            spelling.is_some_and(|layer| scene.shown.contains_key(layer))
        };
        let mut named = options.layers.iter().flatten().chain(special());
        if let Some(name) = named.find(|name| !is_known(name)) {
            let mend = suggestion(name, &scene.layers_shown(), "layers with curves");
            scene = Self::of(file, &DrawingOptions::new())?;
            scene.fault = Some(DrawingError::new(format!(
                "there is no layer {}; {mend}",
                quoted(name)
            )));
        } else if let Some(name) = special().find(|name| !is_shown(name)) {
            let cause = format!(
                "the layer {} shows no curve; turn it on in CAD, or leave it out here",
                quoted(name)
            );
            scene.fault.get_or_insert(DrawingError::new(cause));
        }
        Ok(scene)
    }

    fn see(&mut self, layer: &'a str) {
        let order = self.shown.len();
        self.shown.entry(layer).or_insert(order);
    }

    fn is_wanted(&self, layer: &str) -> bool {
        self.wanted
            .as_ref()
            .is_none_or(|wanted| wanted.contains(&layer.to_uppercase()))
    }

    fn layers_shown(&self) -> Vec<&'a str> {
        let mut layers: Vec<&str> = self.shown.keys().copied().collect();
        layers.sort_by_key(|layer| self.shown[layer]);
        layers
    }

    pub fn layers_read(&self) -> Vec<String> {
        let layers = self.layers_shown().into_iter();
        layers
            .filter(|layer| !self.unwanted.contains_key(layer))
            .map(str::to_owned)
            .collect()
    }

    /// Whether a line type has gaps: by its pattern, or else by its name.
    fn has_dashes(&self, line_type: &str) -> bool {
        match self.file.line_types.get(line_type) {
            Some(entry) => entry
                .numbers
                .iter()
                .any(|&(code, length)| code == 49 && length < 0.0),
            None => DASHED_NAMES.iter().any(|name| line_type.contains(name)),
        }
    }

    /// Records an entity that cannot be read. The rest is still read, for a picture of the drawing.
    fn flaw(&mut self, record: &Record, layer: &'a str, frame: &Frame, words: &str) {
        self.see(layer);
        if !self.is_wanted(layer) {
            *self.unwanted.entry(layer).or_default() += 1;
            return;
        }
        let error = self.fault.get_or_insert_with(|| {
            DrawingError::new(format!("{} {words}", record.describe(layer)))
        });
        let layers = &mut error.clues.layers;
        if layers.len() < limits::FAULTS && !layers.iter().any(|known| known == layer) {
            layers.push(layer.to_owned());
        }
        error.clues.layers_are_spare = true;
        if let (Some(x), Some(y), true) = (
            record.number(10),
            record.number(20),
            *frame == Frame::IDENTITY,
        ) {
            error.sketch.faults.push([x, y]);
        }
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
        let key = layer.to_uppercase();
        let entry = self.file.layers.get(&key);
        let layer = *self
            .spellings
            .entry(key)
            .or_insert(entry.map_or(layer, |entry| &entry.name));
        let is_frozen = entry.is_some_and(|entry| entry.has_flag(70, 1))
            || layer.eq_ignore_ascii_case("Defpoints");
        let is_off = entry.is_some_and(|entry| entry.number(62).is_some_and(|color| color < 0.0));
        // Freezing an INSERT's layer hides all of the block; turning it off hides only what takes that layer.
        if record.has_flag(60, 1) || is_frozen || (is_off && record.kind != "INSERT") {
            *self.hidden.entry(layer).or_default() += 1;
            return Ok(());
        }
        let is_dashed = match record.line_type.as_str() {
            "BYBLOCK" => context.is_dashed,
            "BYLAYER" | "" => entry.is_some_and(|entry| self.has_dashes(&entry.line_type)),
            name => self.has_dashes(name),
        };
        let is_dashed = is_dashed && !self.cracks.contains(&layer.to_uppercase());
        let refuse = |words: &str| {
            Err(DrawingError::new(format!(
                "{} {words}",
                record.describe(layer)
            )))
        };
        let is_insert = record.kind == "INSERT";
        let is_opaque =
            OPAQUE_KINDS.contains(&record.kind.as_str()) || record.kind.ends_with("SURFACE");
        let is_shown = is_opaque || (figure.is_some() && !is_insert && !is_dashed);
        if is_shown {
            self.see(layer);
        }
        let frame = &context.frame;
        match figure {
            _ if is_shown && !self.is_wanted(layer) => {
                *self.unwanted.entry(layer).or_default() += 1
            }
            None if is_opaque => self.flaw(
                record,
                layer,
                frame,
                "cannot be read; explode it into lines and arcs, or turn its layer off",
            ),
            None => *self.annotations.entry(&record.kind).or_default() += 1,
            Some(_) if is_dashed && !is_insert => *self.dashed.entry(layer).or_default() += 1,
            Some(_) if is_insert && is_centre_mark(&record.name) => {
                *self.centre_marks.entry(layer).or_default() += 1
            }
            Some(Err(Flaw(words))) => self.flaw(record, layer, frame, words),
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
                    copies: Vec::new(),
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
                    let words =
                        format!("refers to the block {name:?}, which the file does not hold");
                    self.flaw(record, layer, frame, &words);
                    return Ok(());
                };
                if block.head.has_flag(70, 4 | 8) {
                    let words = format!(
                        "refers to another file, {name:?}; bind that reference before exporting"
                    );
                    self.flaw(record, layer, frame, &words);
                    return Ok(());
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
        list("centre marks", &self.centre_marks, &on_layer);
        list("not in `layers`", &self.unwanted, &on_layer);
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
