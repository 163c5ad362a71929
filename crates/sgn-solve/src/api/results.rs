//! The values that a solution gives out.

use num_complex::Complex64;
use sgn_mesh::Point;

use crate::Support;

/// Where a point lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// In the body.
    Inside,
    /// On an edge or at a vertex.
    Boundary,
    /// In a hole or beyond the outline.
    Outside,
    /// On a crack. [`Solution::sides`](crate::Solution::sides) tells its faces apart.
    Crack,
    /// Between two bonded pieces. [`Solution::sides`](crate::Solution::sides) has the stress of both.
    Interface,
}

/// The field at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The point.
    pub at: Point,
    /// Where it lies.
    pub location: Location,
    /// The index in [`Problem::materials`](crate::Problem::materials) of the material that the stress is
    /// for, except outside the body. On a crack or an interface it is that on the left.
    pub material: Option<usize>,
    /// `[ux, uy]`, except outside the body. On a crack it is the mean of the two faces.
    pub displacement: Option<Point>,
    /// `[σxx, σyy, σxy]`, except outside the body and at a vertex where it has no one value.
    pub stress: Option<[f64; 3]>,
    /// `σzz`, which is zero in plane stress.
    pub out_of_plane_stress: Option<f64>,
    /// The von Mises stress, which includes `σzz`.
    pub von_mises: Option<f64>,
    /// The estimated relative error of the stress, if this point misses a tolerance that the solution
    /// meets. Rounding can cause that very near a vertex.
    pub stress_shortfall: Option<f64>,
}

impl Sample {
    pub(crate) fn outside(at: Point) -> Self {
        Self {
            at,
            location: Location::Outside,
            material: None,
            displacement: None,
            stress: None,
            out_of_plane_stress: None,
            von_mises: None,
            stress_shortfall: None,
        }
    }

    /// The greater and the lesser principal stress in the plane.
    pub fn principal_stresses(&self) -> Option<[f64; 2]> {
        let [sxx, syy, sxy] = self.stress?;
        let (middle, radius) = (0.5 * (sxx + syy), (0.5 * (sxx - syy)).hypot(sxy));
        Some([middle + radius, middle - radius])
    }

    /// The angle in radians from the `x` axis to the greater principal stress.
    pub fn principal_angle(&self) -> Option<f64> {
        self.stress
            .map(|[sxx, syy, sxy]| 0.5 * (2.0 * sxy).atan2(sxx - syy))
    }
}

/// What the supports and springs of one name exert on the body, over the whole thickness. That of a
/// rigid body is what holds it, without its own loads.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reaction {
    /// The edges' name. Supports without one are added together.
    pub name: Option<String>,
    /// The force.
    pub force: Point,
    /// The moment about the origin, counter-clockwise.
    pub moment: f64,
}

/// How a [`RigidBody`](crate::RigidBody) moves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RigidMotion {
    /// Its name, or else that of its first edge.
    pub name: Option<String>,
    /// The point that it was stated for, or else the centroid of its edges.
    pub about: Point,
    /// The displacement of that point.
    pub displacement: Point,
    /// In radians, counter-clockwise.
    pub rotation: f64,
}

/// A vertex where the tangent, the curvature, the condition or the data changes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Corner {
    /// The edge that starts there.
    pub edge: usize,
    /// The vertex.
    pub at: Point,
    /// The angle in the body, in radians.
    pub angle: f64,
    /// How its two edges are held, in the order in which a pair is named.
    pub supports: [Support; 2],
    /// Whether the stress can be unbounded there: by its exponents or, in a solution, by its data.
    pub singular: bool,
    /// The exponents `z` of displacements `r^z`, whose stress goes as `r^(z − 1)`: the singular ones
    /// if there are any, or else the first. One of each conjugate pair is listed.
    pub exponents: Vec<Complex64>,
    /// The limit of `√(2π) r^(1 − z) σθθ` on the bisector, for the first exponent `z` of a singular
    /// corner between free edges. Its dimension is stress × length^(1 − z).
    pub k1: Option<f64>,
    /// The same limit of `σrθ`, for the second exponent where that is singular too.
    pub k2: Option<f64>,
}

/// The greatest von Mises stress in the body.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeakStress {
    /// Where it is.
    pub at: Point,
    /// Its value, or `None` where it is unbounded.
    pub von_mises: Option<f64>,
    /// Where it is unbounded, the index in [`Solution::corners`](crate::Solution::corners).
    pub corner: Option<usize>,
    /// Where it is unbounded at a crack's tip, the index in [`Solution::tips`](crate::Solution::tips).
    pub tip: Option<usize>,
    /// Where it is unbounded at a junction, the index in [`Solution::junctions`](crate::Solution::junctions).
    pub junction: Option<usize>,
    /// Where it is unbounded at a corner, the `z` in its growth as `r^(z − 1)`. A value of 1 stands
    /// for logarithmic growth.
    pub exponent: Option<Complex64>,
}

impl PeakStress {
    pub(crate) fn finite(von_mises: f64, at: Point) -> Self {
        Self {
            at,
            von_mises: Some(von_mises),
            corner: None,
            tip: None,
            junction: None,
            exponent: None,
        }
    }
}

/// The solved density at one node of the boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DensityNode {
    /// The edge.
    pub edge: usize,
    /// The edge's nearer end.
    pub vertex: Point,
    /// The vector from there to the node, exact however short.
    pub offset: Point,
    /// The density of the double layer: the displacement, in the direct formulation.
    pub double_layer: Point,
    /// The density of the single layer: the traction, in the direct formulation.
    pub single_layer: Point,
}
