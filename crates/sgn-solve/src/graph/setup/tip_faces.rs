//! The two materials at the tip of a crack, and the results that follow from its opening.

use std::f64::consts::{PI, TAU};

use elasto_kernels::Material;
use num_complex::Complex64;
use sgn_mesh::{Arm, End, Side};

use crate::Tip;
use crate::graph::setup::layout::Layout;

/// The two materials at a tip: first that on the side of axis 2.
pub(crate) struct Faces(pub [Material; 2]);

impl Faces {
    /// Those of the crack along an arm, from the material of each face.
    pub fn at(arm: &Arm, layout: &Layout, materials: &[Material]) -> Self {
        let sides = match arm.end {
            End::Finish => [Side::Left, Side::Right],
            End::Start => [Side::Right, Side::Left],
        };
        Self(sides.map(|side| materials[layout.sheets[layout.sheet_on(side)].face]))
    }

    pub fn epsilon(&self) -> f64 {
        let [upper, lower] = self.0;
        let term = |own: Material, other: Material| own.kappa() / own.mu() + other.mu().recip();
        (term(upper, lower) / term(lower, upper)).ln() / TAU
    }

    /// The mean of the two reciprocals of the plane modulus, `8μ / (κ + 1)`.
    fn compliance(&self) -> f64 {
        self.0
            .iter()
            .map(|material| (material.kappa() + 1.0) / (16.0 * material.mu()))
            .sum()
    }

    /// `k1 + i k2`, from the coefficient of `r^(½ + iε)` in the opening plus `i` times the sliding. That is
    /// `8 K / (√(2π) E (1 + 2iε) cosh πε)` (Hutchinson and Suo, 1992).
    pub fn factor(&self, opening: Complex64) -> Complex64 {
        let epsilon = self.epsilon();
        opening
            * Complex64::new(0.5, epsilon)
            * (TAU.sqrt() * (PI * epsilon).cosh() / (4.0 * self.compliance()))
    }

    /// The results at a tip with the factor `k1 + i k2`, and with no `T` yet.
    pub fn tip(
        &self,
        region: &sgn_mesh::Region,
        edge: usize,
        end: End,
        ahead: Complex64,
        factor: Complex64,
    ) -> Tip {
        let (epsilon, Complex64 { re: k1, im: k2 }) = (self.epsilon(), factor);
        // Erdogan and Sih's angle, in the form that does not cancel for the sign of `k1`.
        let root = k1.hypot(8.0_f64.sqrt() * k2);
        let half_turn = if k1 > 0.0 {
            (2.0 * k2).atan2(k1 + root)
        } else {
            (root - k1).atan2(4.0 * k2.abs()).copysign(k2)
        };
        Tip {
            at: region.edge(edge).curve().vertex(end),
            edge,
            crack: region.edge(edge).name().map(str::to_owned),
            direction: (ahead + Complex64::ZERO).arg(),
            k1,
            k2,
            epsilon,
            t_stress: None,
            energy_release_rate: factor.norm_sqr() * self.compliance()
                / (PI * epsilon).cosh().powi(2),
            kink_angle: self.0[0]
                .is_as_stiff_as(&self.0[1])
                .then_some(0.0 - 2.0 * half_turn),
        }
    }
}
