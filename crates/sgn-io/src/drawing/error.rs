//! Why a drawing is refused, and what might get it read.

use crate::drawing::records::Position;
use crate::geometry::vector::{Bounds, Point};
use crate::sketch::Sketch;

/// Why a drawing is refused. `Display` gives the cause, its place and how to mend it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct DrawingError {
    pub(crate) message: String,
    pub(crate) sketch: Box<Sketch>,
    pub(crate) clues: Box<Clues>,
}

/// None of its numbers is NaN.
impl Eq for DrawingError {}

/// What a fault suggests for the options.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Clues {
    /// The widest of the gaps that keep loops from closing.
    pub gap: Option<f64>,
    /// The layers of the curves at fault.
    pub layers: Vec<String>,
    /// Whether those layers hold nothing else, so that no hole is lost with them.
    pub layers_are_spare: bool,
    /// The box around the largest chain that does not close. What lies in it may be just its holes.
    pub open_chain: Option<Bounds>,
    /// A point on each loop that is in the way of others.
    pub skip: Vec<Point>,
}

impl DrawingError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            sketch: Box::default(),
            clues: Box::default(),
        }
    }

    pub(crate) fn at(position: Position, message: impl std::fmt::Display) -> Self {
        Self::new(format!("at {position}, {message}"))
    }

    /// The curves that were read, with the fault marked. It is empty if the file is damaged.
    pub fn sketch(&self) -> &Sketch {
        &self.sketch
    }
}
