//! The solved densities and their field.
//!
//! In: the coarse unknowns. Out: displacement and stress at any point, at any depth in a zone.
//! May use: the folders up to `linear`.

pub(crate) mod densities;
pub(crate) mod evaluate;
pub(crate) mod evaluate_fmm;
pub(crate) mod noise_floor;
pub(crate) mod panel_density;
pub(crate) mod reconstruction;
pub(crate) mod trace;
pub(crate) mod vertex_stress;
