//! Outlines from DXF drawings.
//!
//! The file is split into records (`records`, `code_page`), and the visible ones become curves in the
//! world's frame (`scene`, `entities`, `spline`, `strokes`). `chain` makes loops of those, by way of
//! `overlaps`, `graph`, `centre_marks`, `faces` and `gaps`. With several materials, `tees`, `pieces` and
//! `bonded` make them. `cracks` makes open chains. `faults` words a refusal, and `mend` finds the options
//! that lift it.
//!
//! In: the bytes of a DXF file. Out: closed loops of named edges, and cracks.
//! May use: `text`, `geometry`.

pub(crate) mod bonded;
pub(crate) mod centre_marks;
pub(crate) mod chain;
pub(crate) mod code_page;
pub(crate) mod cracks;
pub(crate) mod entities;
pub(crate) mod error;
pub(crate) mod faces;
pub(crate) mod faults;
pub(crate) mod gaps;
pub(crate) mod graph;
pub(crate) mod mend;
pub(crate) mod overlaps;
pub(crate) mod pieces;
pub(crate) mod records;
pub(crate) mod scene;
pub(crate) mod spline;
pub(crate) mod strokes;
pub(crate) mod tees;

use sgn_mesh::{Crack, Edge, Loop, Point};

use crate::drawing::chain::Network;
pub use crate::drawing::error::DrawingError;
use crate::drawing::faces::Candidate;
use crate::drawing::records::File;
use crate::drawing::scene::Scene;
use crate::drawing::strokes::Strokes;
use crate::geometry::fit_arcs::fit_or_offer;
use crate::limits;

/// The name of a problem's base material in results, and for a further piece that is made of it.
pub const DEFAULT_MATERIAL: &str = "default";

/// The closed outlines of a drawing, and its cracks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// The loops, in the order of the file, with each edge named after its layer. Pieces of several
    /// materials come largest first, and any second one of the base material is of [`DEFAULT_MATERIAL`].
    pub loops: Vec<Loop>,
    /// The chains of curves on the layers of [cracks](DrawingOptions::cracks), named likewise.
    pub cracks: Vec<Crack>,
    /// What was skipped, joined or assumed, in words for the user.
    pub notes: Vec<String>,
}

/// What to take from a drawing, and how to mend it.
///
/// ```
/// let file = "0 SECTION 2 ENTITIES 0 CIRCLE 10 0 20 0 40 2 0 CIRCLE 10 9 20 0 40 1 0 ENDSEC 0 EOF";
/// let options = sgn_io::DrawingOptions::new().part([9.0, 0.0]);
/// assert_eq!(options.read(file.replace(' ', "\n").as_bytes())?.loops.len(), 1);
/// # Ok::<(), sgn_io::DrawingError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct DrawingOptions {
    part: Option<Point>,
    skip: Vec<Point>,
    layers: Option<Vec<String>>,
    join: f64,
    fit_arcs: Option<bool>,
    cracks: Vec<String>,
    /// Layers, each with its material.
    materials: Vec<(String, String)>,
    made_of: Option<String>,
}

impl DrawingOptions {
    /// Every visible curve, as it was drawn.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps only the part whose material covers this point.
    #[must_use]
    pub fn part(mut self, point: Point) -> Self {
        self.part = Some(point);
        self
    }

    /// Also leaves out the curve nearest to this point, and the rest of any loop that this opens.
    #[must_use]
    pub fn skip(mut self, point: Point) -> Self {
        self.skip.push(point);
        self
    }

    /// Reads only these layers, whose names match in any case.
    #[must_use]
    pub fn layers(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.layers = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Closes gaps up to this width, as well as those that rounding explains.
    #[must_use]
    pub fn join(mut self, gap: f64) -> Self {
        self.join = gap;
        self
    }

    /// Whether runs of short lines on a circle become arcs. Until this is set, they get a note.
    #[must_use]
    pub fn fit_arcs(mut self, is_wanted: bool) -> Self {
        self.fit_arcs = Some(is_wanted);
        self
    }

    /// Takes the curves on these layers as cracks.
    #[must_use]
    pub fn cracks(mut self, layers: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.cracks = layers.into_iter().map(Into::into).collect();
        self
    }

    /// Also takes what this layer outlines as pieces of the material with this name.
    #[must_use]
    pub fn material(mut self, layer: impl Into<String>, name: impl Into<String>) -> Self {
        self.materials.push((layer.into(), name.into()));
        self
    }

    /// Gives this material to what the layers without [one](Self::material) outline. Holes stay holes.
    #[must_use]
    pub fn made_of(mut self, name: impl Into<String>) -> Self {
        self.made_of = Some(name.into());
        self
    }

    pub(crate) fn is_crack(&self, layer: &str) -> bool {
        self.cracks.iter().any(|name| is_same_layer(name, layer))
    }

    pub(crate) fn material_of(&self, layer: &str) -> Option<&str> {
        let found = self
            .materials
            .iter()
            .find(|(name, _)| is_same_layer(name, layer));
        found.map(|(_, material)| material.as_str())
    }

    /// As [`read_drawing`], under these options.
    pub fn read(&self, bytes: &[u8]) -> Result<Drawing, DrawingError> {
        Source::parse(bytes)?.read(self)
    }
}

fn is_same_layer(a: &str, b: &str) -> bool {
    (a.chars().flat_map(char::to_uppercase)).eq(b.chars().flat_map(char::to_uppercase))
}

/// Reads the outlines in the model space of a text or binary DXF file, as exact curves.
///
/// Lines, arcs, circles, ellipses, polylines and splines are read, inside blocks too, and chained
/// into loops. Annotation, centre marks, and whatever is hidden or dashed, are skipped with a note. A curve that is
/// part of no loop is an error, unless [`DrawingOptions`] leave it out.
///
/// ```
/// let file = "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\nbore\n10\n0\n20\n0\n40\n2.5\n0\nENDSEC\n0\nEOF\n";
/// let drawing = sgn_io::read_drawing(file.as_bytes())?;
/// assert_eq!(drawing.loops[0].edges()[0].name(), Some("bore"));
/// # Ok::<(), sgn_io::DrawingError>(())
/// ```
pub fn read_drawing(bytes: &[u8]) -> Result<Drawing, DrawingError> {
    DrawingOptions::new().read(bytes)
}

/// A parsed file, which can be read under several options.
pub(crate) struct Source(File);

impl Source {
    pub fn parse(bytes: &[u8]) -> Result<Self, DrawingError> {
        if bytes.len() > limits::DRAWING_BYTES {
            return Err(DrawingError::new(format!(
                "the file is larger than the limit of {} MiB",
                limits::DRAWING_BYTES >> 20
            )));
        }
        records::read(bytes).map(Self)
    }

    pub fn read(&self, options: &DrawingOptions) -> Result<Drawing, DrawingError> {
        let scene = Scene::of(&self.0, options)?;
        let mut notes = scene.notes();
        let mut strokes = Strokes::new(scene.strokes)?;
        strokes.drop_specks(&mut notes);
        let cracks = strokes.extract(|stroke| options.is_crack(stroke.layer));
        let read = match scene.fault {
            Some(error) => Err(error),
            None if !strokes.list.is_empty() => outlines(&mut strokes, options, &mut notes),
            None if !cracks.list.is_empty() => Ok(Default::default()),
            None => Err(DrawingError::new(
                "there is no outline: model space shows no line, arc, circle, ellipse, polyline or spline",
            )),
        };
        let (loops, drawn) = read.map_err(|mut error| {
            // What was skipped is often what is missing.
            for note in &notes {
                error.message.push_str(&format!("\nnote: {note}"));
            }
            error.sketch.edges = [strokes.edges(), cracks.edges()].concat();
            error
        })?;
        let cracks = cracks::read(cracks, &drawn, &loops, options, &mut notes);
        let unit = self.0.units.and_then(unit_name);
        notes.extend(
            unit.map(|unit| format!("the drawing's unit is the {unit}; lengths are used as drawn")),
        );
        Ok(Drawing {
            loops,
            cracks,
            notes,
        })
    }

    /// The layers that show something under these options, in the order of the file.
    fn layers(&self, options: &DrawingOptions) -> Vec<String> {
        let scene = Scene::of(&self.0, options);
        scene.map_or(Vec::new(), |scene| scene.layers_read())
    }

    /// The areas that `part` might choose under these options.
    fn candidates(&self, options: &DrawingOptions) -> Vec<Candidate> {
        let scene = Scene::of(&self.0, options).ok();
        let sound = scene.filter(|scene| scene.fault.is_none());
        let Some(Ok(mut strokes)) = sound.map(|scene| Strokes::new(scene.strokes)) else {
            return Vec::new();
        };
        let notes = &mut Vec::new();
        strokes.drop_specks(notes);
        strokes.extract(|stroke| options.is_crack(stroke.layer));
        Network::new(&mut strokes, options, notes).candidates(&strokes)
    }
}

/// The loops, and for the sake of cracks their edges as they were before arcs were fitted.
fn outlines(
    strokes: &mut Strokes,
    options: &DrawingOptions,
    notes: &mut Vec<String>,
) -> Result<(Vec<Loop>, Vec<Edge>), DrawingError> {
    let network = Network::new(strokes, options, notes);
    if options.made_of.is_some() || !options.materials.is_empty() {
        return network.bonded_loops(strokes, options, notes);
    }
    let mut loops = network.loops(strokes, options.part, notes)?;
    let drawn = loops.iter().filter(|_| !options.cracks.is_empty());
    let drawn = drawn.flat_map(Loop::edges).cloned().collect();
    notes.extend(fit_or_offer(&mut loops, options.fit_arcs));
    Ok((loops, drawn))
}

/// The unit that a value of `$INSUNITS` stands for, if a part might be drawn in it.
fn unit_name(code: f64) -> Option<&'static str> {
    Some(match code as i32 {
        1 => "inch",
        2 => "foot",
        4 => "millimetre",
        5 => "centimetre",
        6 => "metre",
        7 => "kilometre",
        8 => "microinch",
        9 => "mil",
        10 => "yard",
        12 => "nanometre",
        13 => "micrometre",
        14 => "decimetre",
        _ => return None,
    })
}
