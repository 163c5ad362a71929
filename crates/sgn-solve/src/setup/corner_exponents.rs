//! The exponents of a corner: those of the elastic field, and those that the equation adds.

use std::f64::consts::{FRAC_PI_2, TAU};

use corner_spectra::{Exponent, MAX_REAL_LIMIT, wedge_exponents};
use num_complex::Complex64;
use sgn_mesh::{End, Region, Zone};

use crate::api::condition::Restraint;
use crate::math::vector::complex;
use crate::{Error, Formulation};

/// Exponents this near 0 or 1 come from the rounding of an angle.
const ROUNDING: f64 = 1e-9;

/// No rounding of the input takes an exponent further than this from 1.
const NEAR_ONE: f64 = 0.025;

/// An exponent this near 1 is put down to the input's rounding, however slowly it varies with the angle.
const ALL_BUT_ONE: f64 = 1e-4;

/// How one end of an edge is held, in the terms of its exponents.
pub(crate) fn support_at(
    region: &Region,
    restraint: Restraint,
    edge: usize,
    end: End,
) -> corner_spectra::Support {
    let velocity = complex(region.edge(edge).curve().velocity_from(end, 0.0));
    match restraint.held {
        [true, true] => corner_spectra::Support::Clamped,
        [false, false] => corner_spectra::Support::Free,
        [true, false] if !restraint.is_cartesian => corner_spectra::Support::Roller,
        [first, _] => {
            let fixed = restraint.axes(velocity)[usize::from(!first)] * velocity.conj();
            corner_spectra::Support::Sliding {
                fixed: (fixed.im / fixed.re).atan(),
            }
        }
    }
}

/// What the exponents of a corner depend on. The first support is on the edge that leaves it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    angle: f64,
    supports: [corner_spectra::Support; 2],
}

impl Opening {
    /// The corner at the start of `edge`.
    pub fn new(region: &Region, restraints: &[Restraint], edge: usize) -> Self {
        let sides = [(edge, End::Start), (region.previous(edge), Zone::ENDS[0])];
        let supports = sides.map(|(edge, end)| support_at(region, restraints[edge], edge, end));
        Self {
            angle: region.angle(edge),
            supports,
        }
    }

    /// Equal for openings that are the same to rounding.
    pub fn key(&self) -> [i64; 3] {
        let [first, second] = self.supports.map(|support| match support {
            corner_spectra::Support::Sliding { fixed } => fixed,
            corner_spectra::Support::Free => 4.0,
            corner_spectra::Support::Clamped => 5.0,
            _ => 6.0,
        });
        [self.angle, first, second].map(|value| (value * 1e15).round() as i64)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Wedge {
    /// The singular exponents of the displacement if there are any, or else the first.
    pub physical: Vec<Exponent>,
    /// The exponents up to 2 of the wedge outside the body, which the density can hold too.
    pub outside: Vec<Exponent>,
    /// If the leading exponent is near 1: its value, and how far the angle is from one where it is 1.
    pub near_regular: Option<(f64, f64)>,
}

impl Wedge {
    pub fn new(opening: Opening, kappa: f64, formulation: Formulation) -> Result<Self, Error> {
        let exponents = |angle, supports, most| match wedge_exponents(angle, kappa, supports, most)
        {
            Ok(found) => Ok(found
                .into_iter()
                .filter(|z: &Exponent| !z.rigid && z.value.re > ROUNDING)
                .collect::<Vec<_>>()),
            Err(error) => Err(Error::Breakdown {
                reason: error.to_string(),
            }),
        };
        // The first exponent of a narrow free wedge is 4.21 over its angle.
        let most = (1.0 + 4.6 / opening.angle).min(MAX_REAL_LIMIT);
        let mut physical = exponents(opening.angle, opening.supports, most)?;
        let leading = leading_exponent(&physical);
        physical.truncate(
            physical
                .iter()
                .filter(|z| is_singular(z.value))
                .count()
                .max(1),
        );
        let support = formulation.outside_support();
        let at_angle = |angle: f64| {
            Some(
                leading_exponent(&exponents(angle, opening.supports, 1.0 + 2.0 * NEAR_ONE).ok()?)?
                    .re,
            )
        };
        let near_regular =
            leading.and_then(|z| Some((z.re, miss_of_regular(z, opening.angle, at_angle)?)));
        Ok(Self {
            physical,
            near_regular,
            outside: exponents(TAU - opening.angle, [support; 2], 2.0)?,
        })
    }

    pub fn has_singular_exponent(&self) -> bool {
        self.physical.first().is_some_and(|z| is_singular(z.value))
    }

    /// The power, at most 1, with which the displacement varies near the vertex.
    pub fn physical_power(&self) -> f64 {
        self.physical.first().map_or(1.0, |z| z.value.re.min(1.0))
    }

    /// The least power, at most 1, that the density can hold.
    pub fn least_power(&self) -> f64 {
        self.outside
            .first()
            .map_or(1.0, |z| z.value.re)
            .min(self.physical_power())
    }

    /// The exponents for the Legendre-tail indicator.
    pub fn exponents(&self) -> Vec<Complex64> {
        self.physical
            .iter()
            .chain(&self.outside)
            .map(|z| z.value)
            .collect()
    }
}

fn is_singular(exponent: Complex64) -> bool {
    exponent.re < 1.0 - ROUNDING
}

/// The first exponent. Between two rollers a uniform pressure has the exponent 1 at every angle, and one
/// that passes it counts instead.
fn leading_exponent(exponents: &[Exponent]) -> Option<Complex64> {
    let first = exponents.first()?.value;
    let passing = exponents
        .iter()
        .map(|z| z.value)
        .find(|z| (ROUNDING..NEAR_ONE).contains(&(z - 1.0).norm()));
    Some(
        passing
            .filter(|_| (first - 1.0).norm() < ROUNDING)
            .unwrap_or(first),
    )
}

/// The change of angle that takes the leading exponent `z` to 1, if it is small. `first` gives that
/// exponent at any angle.
fn miss_of_regular(z: Complex64, angle: f64, first: impl Fn(f64) -> Option<f64>) -> Option<f64> {
    let gap = (z - 1.0).norm();
    if gap > NEAR_ONE {
        return None;
    } else if gap < ALL_BUT_ONE {
        // The rate at a tangent joint between free edges.
        return Some(gap * FRAC_PI_2);
    }
    // Exponents fall as the angle grows, so this step leads away from 1, where roots crowd.
    let step = 1e-3 * (1.0 - z.re).signum();
    Some(gap * (step / (first(angle + step)? - z.re)).abs())
}
