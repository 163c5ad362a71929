//! The crate's error, and the checks of arguments that raise it.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::Family;

/// The largest real part up to which roots are listed.
pub const MAX_REAL_LIMIT: f64 = 1000.0;

/// Below this the square of the angle is too near underflow to be used.
const SMALLEST_ANGLE: f64 = 1e-100;

/// Why a corner could not be analysed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument lies outside its range.
    #[error("{name} is {value}, but must be {range}")]
    OutOfRange {
        /// What the argument is.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What is accepted.
        range: &'static str,
    },
    /// The quantity asked for is infinite at this integer.
    #[error("z = {z} is a pole")]
    Pole {
        /// The integer.
        z: i64,
    },
    /// A null vector was asked for at a point that is no root of its family at this corner.
    #[error("z = {z} is not an exponent of the density at this corner")]
    NotAnExponent {
        /// The point.
        z: Complex64,
    },
    /// A family other than `H1` to `H4` was given where only those have a meaning.
    #[error("the family is {family}, but must be one of H1 to H4")]
    NotADensityFamily {
        /// What was given.
        family: Family,
    },
    /// The density-to-Taylor map is singular, or too near it to invert.
    #[error("{:.6} degrees is an exceptional angle at this order: the density-to-Taylor map has the condition number {condition_number:.1e}", angle.to_degrees())]
    ExceptionalAngle {
        /// The angle in radians.
        angle: f64,
        /// The map's condition number.
        condition_number: f64,
    },
    /// The roots found in a strip of the complex plane disagree with the argument principle.
    #[error("the roots with real part from {left} to {right} could not be confirmed")]
    Unconfirmed {
        /// The strip's left side, in the variable of the search (for a wedge, the exponent times an angle).
        left: f64,
        /// The strip's right side.
        right: f64,
    },
    /// One sector of a junction has a bad angle or material.
    #[error("in the sector at index {index}, {cause}")]
    InSector {
        /// Its place in the list, from 0.
        index: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    value: f64,
    range: &'static str,
) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::OutOfRange { name, value, range })
    }
}

/// The angle of a corner with something on both sides of its boundary.
pub(crate) fn check_open_angle(angle: f64) -> Result<(), Error> {
    let range = "strictly between 0 and 360";
    let holds = (SMALLEST_ANGLE..TAU).contains(&angle);
    require(holds, "the angle in degrees", angle.to_degrees(), range)
}

/// The angle of a wedge, which may be a crack.
pub(crate) fn check_wedge_angle(angle: f64) -> Result<(), Error> {
    let range = "above 0 and at most 360";
    let holds = (SMALLEST_ANGLE..=TAU).contains(&angle);
    require(holds, "the angle in degrees", angle.to_degrees(), range)
}

pub(crate) fn check_kappa(kappa: f64) -> Result<(), Error> {
    // 7 is the limit of Poisson's ratio −1 in plane strain, which rounding can reach. Plane stress
    // goes on to infinity, and no formula here minds.
    let holds = (1.0..=1e18).contains(&kappa);
    require(holds, "Kolosov's constant", kappa, "from 1 to 1e18")
}

pub(crate) fn check_max_real(max_real: f64) -> Result<(), Error> {
    let holds = max_real > 0.0 && max_real <= MAX_REAL_LIMIT;
    require(
        holds,
        "the largest real part",
        max_real,
        "above 0 and at most 1000",
    )
}
