//! Why a curve or a region is refused.

use std::fmt;

use crate::vector::{Point, show_number, show_point};

/// Why a [`Curve`](crate::Curve) cannot be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CurveError {
    /// An input is NaN, infinite or beyond 1e100.
    #[error("{what} must be finite, and at most 1e100 in size")]
    NotFinite {
        /// Which input.
        what: &'static str,
    },
    /// A radius or a weight is zero or negative.
    #[error("{what} must be positive, not {value}")]
    NotPositive {
        /// Which input.
        what: &'static str,
        /// Its value.
        value: f64,
    },
    /// The ends of a circular arc are at different distances from its centre.
    #[error(
        "the ends of the arc are not on one circle: they are {} and {} from the centre {}",
        show_number(.radii[0], 9), show_number(.radii[1], 9), show_point(*.center)
    )]
    OffCircle {
        /// The centre given.
        center: Point,
        /// The distances of the start and the end from it.
        radii: [f64; 2],
    },
    /// An end of an elliptic arc is not on the ellipse.
    #[error(
        "the end {} of the arc is not on its ellipse: it is {} times as far from the centre",
        show_point(*.at), show_number(*.ratio, 9)
    )]
    OffEllipse {
        /// The end.
        at: Point,
        /// Its distance from the centre over the ellipse's in that direction.
        ratio: f64,
    },
    /// No one circle passes through the three points.
    #[error("the three points of the arc lie on one line, or two of them coincide")]
    Collinear,
    /// A Bézier curve has too few or too many points.
    #[error("a Bézier curve takes 2 to {most} points, its ends included, not {count}")]
    PointCount {
        /// The number given.
        count: usize,
        /// The limit.
        most: usize,
    },
    /// A rational Bézier curve lacks one weight for each point.
    #[error("the Bézier curve has {points} points but {weights} weights")]
    WeightCount {
        /// The number of points.
        points: usize,
        /// The number of weights.
        weights: usize,
    },
    /// The curve stays at one point.
    #[error("the curve has no length: it stays at {}", show_point(*.at))]
    NoLength {
        /// The point.
        at: Point,
    },
    /// A formula or its derivative is infinite or undefined.
    #[error("the curve or its derivative is infinite or undefined at t = {}", show_number(*.t, 9))]
    Undefined {
        /// The formula's own parameter.
        t: f64,
    },
    /// The velocity jumps inside the curve.
    #[error("the curve has a kink at {}, where t = {}", show_point(*.at), show_number(*.t, 9))]
    Kink {
        /// The place.
        at: Point,
        /// The formula's own parameter.
        t: f64,
    },
    /// The velocity vanishes inside the curve.
    #[error(
        "the curve has a cusp, or comes to a stop, at {}, where t = {}",
        show_point(*.at), show_number(*.t, 6)
    )]
    Cusp {
        /// The place.
        at: Point,
        /// The formula's own parameter.
        t: f64,
    },
    /// A formula's points do not follow from its derivative.
    #[error(
        "the curve jumps, or disagrees with its derivative, at {}, where t = {}",
        show_point(*.at), show_number(*.t, 6)
    )]
    Jump {
        /// The place.
        at: Point,
        /// The formula's own parameter.
        t: f64,
    },
    /// No change of parameter gives an end a finite, non-zero velocity.
    #[error("the curve has no usable tangent at its end {}", show_point(*.at))]
    SingularEnd {
        /// The end.
        at: Point,
    },
    /// A formula oscillates too fast, or is too noisy, to be resolved.
    #[error("the curve varies too fast to be resolved near t = {}", show_number(*.t, 6))]
    Unresolved {
        /// The formula's own parameter.
        t: f64,
    },
}

impl CurveError {
    /// How to mend the input.
    pub fn help(&self) -> &'static str {
        match self {
            Self::NotFinite { .. } | Self::NotPositive { .. } => "check the numbers of this curve",
            Self::OffCircle { .. } => {
                "give the ends and the centre to more digits, or give a point that the arc passes through instead of its centre"
            }
            Self::OffEllipse { .. } => {
                "check the centre and the radii, and give the ends to more digits"
            }
            Self::Collinear => "use a line, or take the middle point off the chord",
            Self::PointCount { .. } => "give both ends, and split a long curve into several",
            Self::WeightCount { .. } => "give one weight for each point",
            Self::NoLength { .. } => "remove the curve, or check its points and the range of t",
            Self::Undefined { .. } | Self::Jump { .. } => {
                "check the formula over the whole range of t"
            }
            Self::Kink { .. } | Self::Cusp { .. } => {
                "split the curve there into two edges, so that the place is a vertex"
            }
            Self::SingularEnd { .. } => {
                "choose a parameter in which the speed at that end is finite and not zero"
            }
            Self::Unresolved { .. } => {
                "split the curve into several edges, or simplify its formula"
            }
        }
    }
}

/// The kinds of [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// There is no loop, or a loop has no edge.
    Empty,
    /// A coordinate is NaN, infinite, or outside the range that can be computed with.
    NotFinite,
    /// A list of names does not match the edges of its loop.
    NameCount,
    /// An edge does not start where the one before it ends.
    Open,
    /// A loop encloses nothing.
    ZeroArea,
    /// Two edges meet at an angle of 0° or 360°.
    Cusp,
    /// A loop crosses or touches itself.
    SelfCrossing,
    /// Two loops cross or touch.
    Crossing,
    /// A loop lies outside the outline: a second body, or a misplaced hole.
    Outside,
    /// A loop lies inside a hole.
    Island,
    /// Two pieces overlap in part, or are the same.
    Overlap,
    /// Two pieces, or two holes, touch at a point only.
    PointContact,
    /// A piece is not bonded to the rest of the body.
    Detached,
    /// Among pieces, a second loop without a material is not a hole.
    SecondBase,
    /// A crack or the edge of a piece meets another edge at an angle of 0°.
    Tangent,
    /// A crack has no edges or no length.
    CrackLength,
    /// An edge of a crack does not start where the one before it ends.
    CrackGap,
    /// A crack lies outside the body, in whole or in part.
    CrackOutside,
    /// A crack runs along the boundary.
    CrackOnBoundary,
    /// A crack runs along another, or along itself.
    CrackOverlap,
}

/// One thing wrong with the loops or cracks of a region. `Display` names the edges and the place.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    pub(crate) kind: FaultKind,
    pub(crate) message: String,
    pub(crate) at: Option<Point>,
    pub(crate) sources: Vec<(usize, usize)>,
    pub(crate) cracks: Vec<(usize, usize)>,
}

impl Fault {
    /// What kind of fault this is.
    pub fn kind(&self) -> FaultKind {
        self.kind
    }

    /// Where it is, if it has a place.
    pub fn at(&self) -> Option<Point> {
        self.at
    }

    /// The edges at fault, each as the index of its input loop and its index in that loop.
    /// A whole loop is given by its first edge.
    pub fn sources(&self) -> &[(usize, usize)] {
        &self.sources
    }

    /// The edges of cracks at fault, each as the index of its crack and its index in that crack.
    /// They are not among the [`sources`](Fault::sources).
    pub fn cracks(&self) -> &[(usize, usize)] {
        &self.cracks
    }

    /// How to mend the input.
    pub fn help(&self) -> &'static str {
        match self.kind {
            FaultKind::Empty => "give a closed outline: a polygon, a circle or a path of edges",
            FaultKind::NotFinite => {
                "use finite coordinates, in units that keep lengths between 1e-100 and 1e100"
            }
            FaultKind::NameCount => {
                "give one name for each edge, with \"\" for an edge that has none"
            }
            FaultKind::Open => {
                "make each edge start where the one before it ends, and the last end where the first starts"
            }
            FaultKind::ZeroArea => {
                "a loop needs three points that are not on one line, or a curved edge"
            }
            FaultKind::Cusp => {
                "open the angle, or cut off the tip with a short edge; model a crack as a narrow notch"
            }
            FaultKind::SelfCrossing => {
                "list the points in order around the loop, and check which way each arc turns"
            }
            FaultKind::Crossing => "move the loops apart, or draw them as one loop",
            FaultKind::Outside => {
                "move a hole inside the outline, and solve separate bodies one at a time"
            }
            FaultKind::Island => "remove the inner loop, or solve it as a body of its own",
            FaultKind::Overlap => {
                "draw one piece wholly inside the other, or beside it along a shared edge"
            }
            FaultKind::PointContact => "let them share a stretch of edge, or move them apart",
            FaultKind::Detached => {
                "make an edge of the piece coincide with one of the body, or solve it on its own"
            }
            FaultKind::SecondBase => {
                "give the loop a material if it is solid, or move it inside the body if it is a hole"
            }
            FaultKind::Tangent => "let them meet at an angle, or move them apart",
            FaultKind::CrackLength => "give a crack two different points at least",
            FaultKind::CrackGap => {
                "make each edge start where the one before it ends, or give two cracks"
            }
            FaultKind::CrackOutside => {
                "end the crack on the boundary or inside the body, and give one crack on each side of a hole"
            }
            FaultKind::CrackOnBoundary => {
                "start the crack where it leaves the boundary; in a half model, leave the crack's face as a free edge"
            }
            FaultKind::CrackOverlap => {
                "give each stretch of a crack once, and start a branch where it leaves"
            }
        }
    }
}

/// Why loops and cracks do not make a [`Region`](crate::Region): every independent fault that was found.
#[derive(Clone, Debug, PartialEq)]
pub struct RegionError {
    pub(crate) faults: Vec<Fault>,
}

impl RegionError {
    /// The faults: at least one, and at most 50.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }
}

impl fmt::Display for RegionError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<&str> = self
            .faults
            .iter()
            .map(|fault| fault.message.as_str())
            .collect();
        formatter.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for RegionError {}

/// More faults than this help nobody, and a scribble has quadratically many.
pub(crate) const MOST_FAULTS: usize = 50;
