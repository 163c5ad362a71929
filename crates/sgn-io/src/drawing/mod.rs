//! Outlines from DXF drawings.
//!
//! The file is split into records (`drawing_records`), the visible ones become curves in the world's
//! frame (`drawing_scene`, `drawing_entities`, `drawing_spline`), and those are chained into loops
//! (`drawing_chain`).
//!
//! In: the bytes of a DXF file. Out: closed loops of named edges.
//! May use: `text`.

pub(crate) mod chain;
pub(crate) mod entities;
pub(crate) mod records;
pub(crate) mod scene;
pub(crate) mod spline;

use sgn_mesh::Loop;

use crate::drawing::chain::chain;
use crate::drawing::records::Position;
use crate::drawing::scene::Scene;
use crate::limits;

/// The closed outlines of a drawing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// The loops, in the order of the file, with each edge named after its layer.
    pub loops: Vec<Loop>,
    /// What was skipped, joined or assumed, in words for the user.
    pub notes: Vec<String>,
}

/// Why a drawing is refused. `Display` gives the cause, its place and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct DrawingError {
    message: String,
}

impl DrawingError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
        }
    }

    pub(crate) fn at(position: Position, message: impl std::fmt::Display) -> Self {
        Self::new(format!("at {position}, {message}"))
    }
}

/// Reads the outlines in the model space of a text or binary DXF file, as exact curves.
///
/// Lines, arcs, circles, ellipses, polylines and splines are read, inside blocks too, and chained
/// into loops. Annotation, and whatever is hidden or dashed, is skipped with a note. A curve that is
/// part of no loop is an error.
///
/// ```
/// let file = "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\nbore\n10\n0\n20\n0\n40\n2.5\n0\nENDSEC\n0\nEOF\n";
/// let drawing = sgn_io::read_drawing(file.as_bytes())?;
/// assert_eq!(drawing.loops[0].edges()[0].name(), Some("bore"));
/// # Ok::<(), sgn_io::DrawingError>(())
/// ```
pub fn read_drawing(bytes: &[u8]) -> Result<Drawing, DrawingError> {
    if bytes.len() > limits::DRAWING_BYTES {
        return Err(DrawingError::new(format!(
            "the file is larger than the limit of {} MiB",
            limits::DRAWING_BYTES >> 20
        )));
    }
    let file = records::read(bytes)?;
    let scene = Scene::of(&file)?;
    let mut notes = scene.notes();
    let loops = chain(scene.strokes, &mut notes).map_err(|mut error| {
        // What was skipped is often what is missing.
        for note in &notes {
            error.message.push_str(&format!("\nnote: {note}"));
        }
        error
    })?;
    notes.extend(
        file.units
            .and_then(unit_name)
            .map(|unit| format!("the drawing's unit is the {unit}; lengths are used as drawn")),
    );
    Ok(Drawing { loops, notes })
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
