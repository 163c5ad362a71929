//! Why a problem is refused, and what a solution warns of.

use std::fmt;

use sgn_mesh::{Point, TooManyPanels};

use crate::Formulation;

pub(crate) use sgn_number::point as place;

pub(crate) fn number(value: f64) -> String {
    sgn_number::significant(value, 9)
}

/// A problem that cannot be solved as it stands. An `edge` is an index for
/// [`Region::edge`](crate::Region::edge).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields are")]
pub enum Error {
    /// An option is out of range.
    #[error("`{name}` must be {range}, not {}", number(*value))]
    #[non_exhaustive]
    Option {
        name: &'static str,
        range: &'static str,
        value: f64,
    },
    /// A condition names no edge.
    #[error("no edge is called \"{name}\"")]
    #[non_exhaustive]
    UnknownName { name: String },
    /// A condition is for an edge that the region does not have.
    #[error("the region has no edge with index {edge}")]
    #[non_exhaustive]
    UnknownEdge { edge: usize },
    /// A loop is made of a material that the problem lacks.
    #[error("no material is called \"{name}\"")]
    #[non_exhaustive]
    UnknownMaterial { name: String },
    /// Cracks part a piece from the rest, and its loads do not balance.
    #[error("cracks cut loose the piece at {}, and no support resists its loads: {unresisted}", place(*at))]
    #[non_exhaustive]
    LoosePiece { at: Point, unresisted: String },
    /// A far field is not finite, or is given for a bounded region.
    #[error("a far-field stress must be finite, and needs an exterior region")]
    FarField,
    /// A prescribed value is infinite or undefined.
    #[error("`{label}` is infinite or undefined at {}, on {description}", place(*at))]
    #[non_exhaustive]
    NotFinite {
        label: String,
        edge: usize,
        description: String,
        at: Point,
    },
    /// The prescribed displacement is not continuous.
    #[error("the prescribed displacement jumps by {jump:.3e} at {}, so the strain energy is infinite", place(*at))]
    #[non_exhaustive]
    DisplacementJump { edge: usize, at: Point, jump: f64 },
    /// The loads drive a rigid motion that no support resists. `force` and `moment` are the part of them
    /// that does so. The moment is about the origin, or about the point that the body is free to turn on.
    #[error("the loads do not balance, and no support resists them: {unresisted}")]
    #[non_exhaustive]
    Unbalanced {
        force: Point,
        moment: f64,
        unresisted: String,
    },
    /// An incompressible body is confined all round.
    #[error(
        "the pressure is undetermined: the material is incompressible, and the normal displacement is prescribed on every edge"
    )]
    UndeterminedPressure,
    /// A load or a support cannot act as it is stated. `key` is its word in a problem file.
    #[error("{reason}")]
    #[non_exhaustive]
    Load {
        key: &'static str,
        edge: Option<usize>,
        reason: String,
        help: &'static str,
    },
    /// The chosen formulation does not cover the problem.
    #[error("the {formulation} formulation cannot treat this problem: {reason}")]
    #[non_exhaustive]
    Formulation {
        formulation: Formulation,
        reason: String,
    },
    /// Load cases do not share one matrix.
    #[error("load case {case} differs from the first in its region, material or supports")]
    #[non_exhaustive]
    DifferentCases { case: usize },
    /// The problem is beyond a stated limit.
    #[error("the problem is too large: {reason}")]
    #[non_exhaustive]
    TooLarge { reason: String },
    /// The arithmetic broke down.
    #[error("the solver broke down: {reason}")]
    #[non_exhaustive]
    Breakdown { reason: String },
    /// Its [`Cancellation`](crate::Cancellation) was set.
    #[error("the solve was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn load(
        key: &'static str,
        edge: Option<usize>,
        reason: impl Into<String>,
        help: &'static str,
    ) -> Self {
        Self::Load {
            key,
            edge,
            reason: reason.into(),
            help,
        }
    }

    /// The edge at fault, if there is one.
    pub fn edge(&self) -> Option<usize> {
        match self {
            Self::NotFinite { edge, .. } | Self::DisplacementJump { edge, .. } => Some(*edge),
            Self::Load { edge, .. } => *edge,
            _ => None,
        }
    }

    /// What would mend it.
    pub fn help(&self) -> &'static str {
        match self {
            Self::Option { .. } => "choose a value in that range",
            Self::UnknownName { .. } | Self::UnknownEdge { .. } => "use an edge of the region",
            Self::UnknownMaterial { .. } => "give the problem a material of that name",
            Self::LoosePiece { .. } => "shorten the crack, or support that piece",
            Self::FarField => {
                "make the region exterior, or load the boundary with a stress condition"
            }
            Self::NotFinite { .. } => {
                "make the expression finite along the whole edge, ends included"
            }
            Self::DisplacementJump { .. } => {
                "make the displacements agree there, or leave a free edge between them"
            }
            Self::Unbalanced { .. } => "add a support, or loads that cancel these",
            Self::UndeterminedPressure => {
                "prescribe a traction on some edge, or lower Poisson's ratio"
            }
            Self::Load { help, .. } => help,
            Self::Formulation { .. } => "use the direct formulation",
            Self::DifferentCases { .. } => "solve it on its own",
            Self::TooLarge { .. } => "loosen the tolerance, or simplify the outline or the data",
            Self::Cancelled => "solve again with a new cancellation",
            Self::Breakdown { .. } => {
                "check that the supports hold the body, and use units nearer to one"
            }
        }
    }
}

impl From<TooManyPanels> for Error {
    fn from(error: TooManyPanels) -> Self {
        Self::TooLarge {
            reason: error.to_string(),
        }
    }
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// The outline was tidied.
    Geometry,
    /// A rigid motion was left free, and has been removed.
    RigidMotion,
    /// Rollers meet at a shallow angle, where they do not act as one curved roller.
    RollerCorner,
    /// A prescribed value is not smooth within an edge.
    RoughData,
    /// The formulation does not give every result.
    Formulation,
    /// The tolerance was not met.
    Tolerance,
    /// Something was put down to the rounding of the input, and taken as it was meant.
    Rounding,
    /// A support beside rigid edges holds a motion that their own condition leaves free.
    HeldAtVertex,
    /// The faces of a crack pass through each other, since contact is not modelled.
    Overlap,
}

/// Something that the user of a solution should know. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: String,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
        }
    }

    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
