//! Why a picture or a file could not be made.

/// Why a picture, a VTK file or a report could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// The ends given for a colour scale do not make a range.
    #[error("a colour scale must rise between two finite values, not run from {low} to {high}")]
    #[non_exhaustive]
    Range {
        /// The lower end.
        low: f64,
        /// The upper end.
        high: f64,
    },
    /// The factor on the displacements is not positive, or makes them overflow.
    #[error(
        "displacements cannot be drawn {0:e} times their size; give a moderate, positive factor"
    )]
    Factor(f64),
    /// The function of a [`ScalarPlot`](crate::ScalarPlot) did not give one value for each point.
    #[error("{values} values were given for {points} points")]
    #[non_exhaustive]
    ValueCount {
        /// The number of points.
        points: usize,
        /// The number of values.
        values: usize,
    },
    /// Edges come closer than their coordinates can tell apart.
    #[error(
        "the region cannot be cut into triangles near ({}, {}), where its edges all but touch",
        near[0], near[1]
    )]
    #[non_exhaustive]
    Triangulation {
        /// A point of the boundary there.
        near: [f64; 2],
    },
}
