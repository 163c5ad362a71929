//! Limits on input, well above real use. Each is checked before the memory is asked for.

/// Bytes in a problem file.
pub const PROBLEM_BYTES: usize = 16 << 20;
/// Bytes in a drawing.
pub const DRAWING_BYTES: usize = 64 << 20;
/// Bytes in a file of points.
pub const POINTS_BYTES: usize = 512 << 20;
/// Edges in a problem, over all of its loops.
pub const EDGES: usize = 100_000;
/// Control points of one Bézier edge, between its ends.
pub const CONTROL_POINTS: usize = 30;
/// Parameters of a problem.
pub const PARAMETERS: usize = 10_000;
/// Points at which results are asked for, from all sources together.
pub const POINTS: usize = 20_000_000;
/// Bytes in one expression.
pub const EXPRESSION_BYTES: usize = 20_000;
/// Depth of brackets, signs and powers in one expression.
pub const EXPRESSION_DEPTH: usize = 100;
/// Depth of lists and tables in a problem file.
pub const DOCUMENT_DEPTH: usize = 32;
/// Faults shown for one file.
pub const FAULTS: usize = 20;
/// Conditions that add up on one edge.
pub const CONDITIONS_ON_AN_EDGE: usize = 100;
