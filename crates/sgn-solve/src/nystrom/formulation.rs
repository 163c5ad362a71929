//! Formulations.

use elasto_kernels::Layer;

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

/// One column of `A` or `B`: `sign × layer + diagonal`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub quantity: Quantity,
    pub layer: Option<Layer>,
    pub sign: f64,
    pub diagonal: f64,
}

impl Formulation {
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
