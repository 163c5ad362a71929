//! What can be wrong with the input.

/// Input that cannot be summed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The accuracy is not strictly between 0 and 1.
    #[error("the accuracy must lie between 0 and 1, but is {0}")]
    Accuracy(f64),
    /// The source with this index is not at a usable position.
    #[error("source {0} has a coordinate that is not a number between -1e150 and 1e150")]
    Source(usize),
    /// The target with this index is not at a usable position.
    #[error("target {0} has a coordinate that is not a number between -1e150 and 1e150")]
    Target(usize),
    /// There is not one strength for each source.
    #[error("{strengths} strengths were given for {sources} sources")]
    StrengthCount {
        /// The number of sources in the plan.
        sources: usize,
        /// The number of strengths given.
        strengths: usize,
    },
}
