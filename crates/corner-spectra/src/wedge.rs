//! Exponents of the displacement in a wedge with supported edges.
//!
//! Kolosov's potentials `φ = A wᶻ` and `ψ = B wᶻ` give two conditions on each edge. Their 4 × 4
//! determinant reduces, with `k = 1` for a free edge and `k = −κ` for a clamped one, to:
//!
//! | Edges | Equation |
//! |---|---|
//! | both free or both clamped | `k sin zθ = ∓z sin θ`, symmetric and antisymmetric |
//! | clamped and free | `κ cos² zθ + (κ − 1)²/4 = z² sin² θ` |
//! | sliding, and free or clamped | `k sin 2zθ = 2z sin θ cos(θ − 2β)` |
//! | both sliding | `sin(zθ − δ) sin(zθ + δ) = 0` |
//!
//! `β` is the angle from the sliding edge, turning into the body, to its fixed direction, and `δ`
//! is the angle between the two fixed directions.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use crate::contour::{Root, Sample, Strip};
use crate::density::complement;
use crate::error::{check_kappa, check_max_real, check_wedge_angle, require};
use crate::exponent::{ROUNDING, join_equal, listed, sinc_exponents};
use crate::sinc::SincEquation;
use crate::trigonometry::{cos_angle, sin_angle, sin_cos};
use crate::{Error, Exponent, Family};

/// What is prescribed on one edge of a wedge.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Support {
    /// Traction.
    Free,
    /// Displacement.
    Clamped,
    /// Normal displacement and shear traction.
    Roller,
    /// Displacement in one direction, and traction across it.
    Sliding {
        /// The angle in radians, counter-clockwise, from the edge's ray out of the vertex to the
        /// direction in which displacement is prescribed. A roller has ±π/2.
        fixed: f64,
    },
}

/// A support as the equations see it.
#[derive(Clone, Copy)]
pub(crate) enum Edge {
    Whole {
        clamped: bool,
    },
    /// The fixed direction, in `[−π/2, π/2]`.
    Sliding(f64),
}

impl Edge {
    pub(crate) fn new(support: Support) -> Result<Self, Error> {
        Ok(match support {
            Support::Free => Self::Whole { clamped: false },
            Support::Clamped => Self::Whole { clamped: true },
            Support::Roller => Self::Sliding(FRAC_PI_2),
            Support::Sliding { fixed } => {
                require(fixed.is_finite(), "the fixed direction", fixed, "finite")?;
                let fixed = modulo_half_turn(fixed);
                let is_roller = FRAC_PI_2 - fixed.abs() <= ROUNDING * PI;
                Self::Sliding(if is_roller { FRAC_PI_2 } else { fixed })
            }
        })
    }
}

/// The same line's angle in `[−π/2, π/2]`, and exactly zero if it is so to rounding.
pub(crate) fn modulo_half_turn(angle: f64) -> f64 {
    let reduced = angle - (angle / PI).round() * PI;
    if reduced.abs() <= ROUNDING * angle.abs().max(1.0) {
        0.0
    } else {
        reduced
    }
}

/// Every exponent of the displacement with `0 < Re z ≤ max_real` and `Im z ≥ 0`, by real part.
///
/// The body fills the polar angles from 0, where `supports[0]` holds, to `angle ≤ 2π`, where
/// `supports[1]` does. `kappa ≥ 1` is Kolosov's constant. Stress is singular if an exponent has
/// `Re z < 1`. The rotation `z = 1` is an entry of its own where the supports allow it. A root whose
/// real part is `max_real` to rounding is included.
///
/// # Errors
///
/// [`Error::OutOfRange`] for an argument outside its range.
pub fn wedge_exponents(
    angle: f64,
    kappa: f64,
    supports: [Support; 2],
    max_real: f64,
) -> Result<Vec<Exponent>, Error> {
    check_wedge_angle(angle)?;
    check_kappa(kappa)?;
    check_max_real(max_real)?;
    let wedge = Wedge {
        angle,
        kappa,
        max_real,
    };
    let exponents = match (Edge::new(supports[0])?, Edge::new(supports[1])?) {
        (Edge::Whole { clamped }, Edge::Whole { clamped: other }) if clamped == other => {
            wedge.alike(clamped)?
        }
        (Edge::Whole { .. }, Edge::Whole { .. }) => wedge.clamped_and_free()?,
        (Edge::Sliding(fixed), Edge::Whole { clamped }) => wedge.one_sliding(fixed, clamped)?,
        (Edge::Whole { clamped }, Edge::Sliding(fixed)) => wedge.one_sliding(-fixed, clamped)?,
        (Edge::Sliding(first), Edge::Sliding(second)) => wedge.both_sliding(first, second),
    };
    let mut exponents = listed(exponents, max_real);
    join_equal(&mut exponents);
    Ok(exponents)
}

#[derive(Clone, Copy)]
struct Wedge {
    angle: f64,
    kappa: f64,
    max_real: f64,
}

impl Wedge {
    fn alike(self, clamped: bool) -> Result<Vec<Exponent>, Error> {
        let symmetric = if clamped { 1.0 / self.kappa } else { -1.0 };
        let mut exponents = Vec::new();
        for (family, factor) in [
            (Family::Symmetric, symmetric),
            (Family::Antisymmetric, -symmetric),
        ] {
            let equation = SincEquation::new(self.angle, factor, complement(factor, self.kappa));
            exponents.extend(sinc_exponents(
                equation,
                self.angle,
                family,
                !clamped,
                self.max_real,
            )?);
        }
        Ok(exponents)
    }

    fn one_sliding(self, fixed: f64, clamped: bool) -> Result<Vec<Exponent>, Error> {
        let stiffness = if clamped { self.kappa } else { 1.0 };
        // A quarter turn of the fixed direction changes the sign of the cosine, as k < 0 does.
        let fixed = modulo_half_turn(fixed + if clamped { FRAC_PI_2 } else { 0.0 });
        let scale = 2.0 * self.angle;
        let equation = if fixed == 0.0 {
            SincEquation::new(scale, 1.0 / stiffness, (stiffness - 1.0) / stiffness)
        } else {
            let phase = self.angle - 2.0 * fixed;
            let versine = 2.0 * (0.5 * phase).sin().powi(2);
            let complement = (stiffness - 1.0 + versine) / stiffness;
            SincEquation::new(self.angle, cos_angle(phase) / stiffness, complement)
        };
        sinc_exponents(
            equation,
            scale,
            Family::Mixed,
            !clamped && fixed == 0.0,
            self.max_real,
        )
    }

    fn both_sliding(self, first: f64, second: f64) -> Vec<Exponent> {
        let delta = self.angle + (second - first);
        let exponent = |omega| Exponent::from_root(Root::simple(omega), self.angle, Family::Mixed);
        let mut exponents = Vec::new();
        for (sign, rotates) in [(1.0, first == 0.0 && second == 0.0), (-1.0, false)] {
            let turns = (-4..).map(|turns| (turns, sign * delta + f64::from(turns) * PI));
            for (turns, omega) in
                turns.take_while(|&(_, omega)| omega < self.angle * self.max_real + 1.0)
            {
                // Within rounding of zero it is a translation, which is no exponent.
                if omega > ROUNDING * (self.angle + (second - first).abs()) {
                    exponents.push(Exponent {
                        rigid: rotates && turns == 0,
                        ..exponent(omega)
                    });
                }
            }
        }
        exponents
    }

    fn clamped_and_free(self) -> Result<Vec<Exponent>, Error> {
        // In ω = zθ, over κ: cos² ω + offset − (rate · ω)².
        let offset = (self.kappa - 1.0).powi(2) / (4.0 * self.kappa);
        let rate_squared = (sin_angle(self.angle) / self.angle).powi(2) / self.kappa;
        let f = |omega: Complex64| {
            let (sin, cos) = sin_cos(omega);
            Sample {
                value: cos * cos + offset - rate_squared * omega * omega,
                slope: -2.0 * (sin * cos + rate_squared * omega),
                size: 2.0 * (cos.norm_sqr() + offset + rate_squared * omega.norm_sqr()),
            }
        };
        // For mπ ≤ Re ω ≤ mπ + π/2 there is no complex root and f falls along the axis, so one of
        // two lines there is well clear of every root.
        let side = |index: usize| {
            let [near, far] = [0.125, 0.375].map(|part| (index as f64 + part) * PI);
            if f((0.5 * (near + far)).into()).value.re > 0.0 {
                near
            } else {
                far
            }
        };
        let mut exponents = Vec::new();
        let mut left = 0.0;
        for index in 1.. {
            let right = side(index);
            // At a root, sinh² Im ω ≤ |cos ω|².
            let bound = offset + rate_squared * (2.0 * right + offset.sqrt().asinh()).powi(2);
            let strip = Strip {
                left,
                right,
                height: bound.sqrt().asinh() + 1.0,
            };
            let roots = strip.roots(f)?.into_iter();
            exponents
                .extend(roots.map(|root| Exponent::from_root(root, self.angle, Family::Mixed)));
            if right > self.angle * self.max_real * (1.0 + ROUNDING) {
                break;
            }
            left = right;
        }
        Ok(exponents)
    }
}
