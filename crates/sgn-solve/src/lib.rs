//! Plane elastic stresses in parts with corners, by the singularity guided Nystrom method.
