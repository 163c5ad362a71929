//! All that differs between the three integral equations. No other file names a formulation.
//!
//! | Formulation | Equation | Field |
//! |---|---|---|
//! | direct | `(½ + K) u − S τ = u∞` | `S τ − D u` |
//! | double layer | `(K − ½) x + u = u∞` | `−D x` |
//! | single layer | `(K* + ½) x − τ = −τ∞` | `S x` |
//!
//! Each is written `A x + B f = particular field`, for the unknowns `x` and the data `f`.

use corner_spectra::Support;
use elasto_kernels::{FieldSum, Layer};
use num_complex::Complex64;

use crate::Formulation;

/// The index of `x` and `A` in pairs.
pub(crate) const UNKNOWN: usize = 0;
/// The index of `f` and `B` in pairs.
pub(crate) const KNOWN: usize = 1;

/// What a number at a node stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Displacement,
    Force,
}

impl Quantity {
    /// The factor by which its values shrink on a panel of half the length.
    pub fn halving(self) -> f64 {
        match self {
            Self::Displacement => 1.0,
            Self::Force => 0.5,
        }
    }
}

/// The force density of a stress on a boundary with the given velocity.
pub(crate) fn force_density(field: &FieldSum, velocity: Complex64) -> Complex64 {
    let normal = Complex64::new(velocity.im, -velocity.re);
    2.0 * field.mean * normal + field.deviator * normal.conj()
}

/// One column of `A` or `B`: `sign × layer + diagonal`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub quantity: Quantity,
    pub layer: Option<Layer>,
    pub sign: f64,
    pub diagonal: f64,
}

/// What makes an equation regular on a hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HoleConstraint {
    /// The field has no pressure inside the hole.
    NoPressure,
    /// A force and a couple inside the hole, which a double layer cannot exert.
    PointSources,
}

impl HoleConstraint {
    /// The rows that it adds.
    pub fn count(self) -> usize {
        match self {
            Self::NoPressure => 0,
            Self::PointSources => 3,
        }
    }
}

/// The direct equation loses one rank for each hole as `κ − 1` vanishes. Below this, that costs digits.
const NEARLY_INCOMPRESSIBLE: f64 = 1e-2;

/// Below this `κ − 1`, a single layer cannot change the area of a hole to any useful accuracy.
const INCOMPRESSIBLE: f64 = 1e-6;

impl Formulation {
    /// Whether the densities are the displacement and the traction themselves. Only then do they give
    /// the energy, the reactions, and the stress at any depth in a corner.
    pub(crate) fn has_physical_densities(self) -> bool {
        self == Self::Direct
    }

    /// Whether a rigid motion of the body is one of the density too.
    pub(crate) fn has_double_layer(self) -> bool {
        self != Self::SingleLayer
    }

    /// What every edge must hold, with the name of the quantity that is then prescribed.
    pub(crate) fn required_restraint(self) -> Option<([bool; 2], &'static str)> {
        match self {
            Self::Direct => None,
            Self::DoubleLayer => Some(([true; 2], "displacement")),
            Self::SingleLayer => Some(([false; 2], "traction")),
        }
    }

    /// Whether it can treat a hole in a material with this `κ`.
    pub(crate) fn allows_holes(self, kappa: f64) -> bool {
        self != Self::SingleLayer || kappa - 1.0 >= INCOMPRESSIBLE
    }

    /// What each hole needs in a material with this `κ`.
    pub(crate) fn hole_constraint(self, kappa: f64) -> Option<HoleConstraint> {
        match self {
            Self::Direct if kappa - 1.0 < NEARLY_INCOMPRESSIBLE => Some(HoleConstraint::NoPressure),
            Self::DoubleLayer => Some(HoleConstraint::PointSources),
            _ => None,
        }
    }

    /// The faces of the wedge outside the body, whose modes the density can hold too.
    pub(crate) fn outside_support(self) -> Support {
        match self {
            Self::DoubleLayer => Support::Free,
            _ => Support::Clamped,
        }
    }

    /// The unknown and the known column of a component whose displacement is `held` or not.
    pub(crate) fn terms(self, held: bool) -> [Term; 2] {
        use Quantity::{Displacement, Force};
        let term = |quantity, layer, sign, diagonal| Term {
            quantity,
            layer,
            sign,
            diagonal,
        };
        let displacement = term(Displacement, Some(Layer::Double), 1.0, 0.5);
        let force = term(Force, Some(Layer::Single), -1.0, 0.0);
        match self {
            Self::Direct if held => [force, displacement],
            Self::Direct => [displacement, force],
            Self::DoubleLayer => [
                Term {
                    diagonal: -0.5,
                    ..displacement
                },
                term(Displacement, None, 0.0, 1.0),
            ],
            Self::SingleLayer => [
                term(Force, Some(Layer::Adjoint), 1.0, 0.5),
                term(Force, None, 0.0, -1.0),
            ],
        }
    }

    /// What each row measures.
    pub(crate) fn row_quantity(self) -> Quantity {
        if self == Self::SingleLayer {
            Quantity::Force
        } else {
            Quantity::Displacement
        }
    }
}
