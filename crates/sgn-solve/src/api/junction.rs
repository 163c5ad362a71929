//! What a solution gives out about cracks and bonded materials.

use num_complex::Complex64;
use sgn_mesh::Point;

use crate::{PeakStress, Sample};

/// The tip of a crack. Axis 1 points ahead of it, and axis 2 a quarter turn counter-clockwise from that.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tip {
    /// Where it is.
    pub at: Point,
    /// The edge that ends there, as an index for [`Region::edge`](crate::Region::edge). In a half model
    /// it is the free edge.
    pub edge: usize,
    /// That edge's name.
    pub crack: Option<String>,
    /// The angle from the `x` axis to axis 1, in radians.
    pub direction: f64,
    /// The opening factor: `σ22 + i σ12 = (k1 + i k2) r^(iε) / √(2πr)` ahead of the tip.
    pub k1: f64,
    /// The sliding factor.
    pub k2: f64,
    /// Zero in one material. On an interface, `ln((κ₁/μ₁ + 1/μ₂) / (κ₂/μ₂ + 1/μ₁)) / 2π`, with material 1
    /// on the side of axis 2.
    pub epsilon: f64,
    /// The constant term of `σ11`, in one material.
    pub t_stress: Option<f64>,
    /// The energy that is released for each unit of area of new crack.
    pub energy_release_rate: f64,
    /// The direction of the greatest hoop stress, in radians counter-clockwise from axis 1. It is `None`
    /// where `epsilon` is not zero, since the direction then turns with the distance.
    pub kink_angle: Option<f64>,
}

/// A vertex where materials or cracks meet.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Junction {
    /// The vertex.
    pub at: Point,
    /// The sectors of material around it, counter-clockwise.
    pub sectors: Vec<Sector>,
    /// Whether the stress can be unbounded there, by its exponents or by its data.
    pub singular: bool,
    /// As in [`Corner::exponents`](crate::Corner::exponents).
    pub exponents: Vec<Complex64>,
    /// For each interface that ends there, if the least exponent is singular, real and simple.
    pub intensity: Vec<InterfaceIntensity>,
}

/// The material between two edges at a [`Junction`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sector {
    /// The angle from the `x` axis to its first edge, in radians.
    pub direction: f64,
    /// The angle from there counter-clockwise to its second edge.
    pub angle: f64,
    /// Its index in [`Problem::materials`](crate::Problem::materials).
    pub material: usize,
}

/// The limits of `r^(1 − z)` times the stresses on an interface, for the least exponent `z` of a junction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InterfaceIntensity {
    /// The interface, as an index for [`Region::edge`](crate::Region::edge).
    pub edge: usize,
    /// The angle from the `x` axis at which it leaves the junction, in radians.
    pub direction: f64,
    /// That of `σθθ`, in polar coordinates about the junction.
    pub peel: f64,
    /// That of `σrθ`.
    pub shear: f64,
}

/// The field on both sides of a crack or an interface. Axis 1 is the direction of the edge, and axis 2
/// points to its left.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sides {
    /// The edge, as an index for [`Region::edge`](crate::Region::edge).
    pub edge: usize,
    /// The field on its left, with the displacement of that side.
    pub left: Sample,
    /// The field on its right.
    pub right: Sample,
    /// The displacement of the left side less that of the right, in `x` and `y`: zero on an interface.
    pub opening: Point,
    /// The part of that along axis 2, which is negative where the faces overlap.
    pub normal_opening: f64,
    /// The part along axis 1.
    pub sliding: f64,
    /// `σ22`, which pulls the sides apart, where the stress has a value.
    pub peel: Option<f64>,
    /// `σ12`.
    pub shear: Option<f64>,
}

/// The highest stresses in one material.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaterialPeak {
    /// Its index in [`Problem::materials`](crate::Problem::materials).
    pub material: usize,
    /// As [`Solution::peak_stress`](crate::Solution::peak_stress), for this material alone.
    pub peak: PeakStress,
    /// As [`Solution::hot_spot`](crate::Solution::hot_spot).
    pub hot_spot: Option<PeakStress>,
}
