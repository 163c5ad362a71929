//! Results that are derived from the field.
//!
//! In: the densities. Out: energy, reactions, notch factors and the peak stress.
//! May use: the folders up to `estimate`.

pub(crate) mod boundary_maxima;
pub(crate) mod energy;
pub(crate) mod intensity_factors;
pub(crate) mod interior_maxima;
pub(crate) mod peak_stress;
pub(crate) mod reactions;
pub(crate) mod rigid_removal;
