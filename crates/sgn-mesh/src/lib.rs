//! Plane regions bounded by exact curves, and their graded panels.
