//! An exponent with its family, and the rule by which exponents are listed.

use std::fmt;

use num_complex::Complex64;

use crate::Error;
use crate::contour::Root;
use crate::sinc::SincEquation;

/// The relative distance within which two computed exponents are the same number.
pub(crate) const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The factor of a corner's equation that an exponent solves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Family {
    /// `z sin θ − sin((2π − θ) z)`: symmetric modes of the free wedge outside the body.
    H1,
    /// `z sin θ + sin((2π − θ) z)`: antisymmetric modes of the free wedge outside the body.
    H2,
    /// `z sin θ + κ sin(θ z)`: antisymmetric modes of the clamped wedge.
    H3,
    /// `z sin θ − κ sin(θ z)`: symmetric modes of the clamped wedge.
    H4,
    /// A mode of a free or a clamped wedge that is symmetric about the bisector (mode I).
    Symmetric,
    /// A mode of a free or a clamped wedge that is antisymmetric about the bisector (mode II).
    Antisymmetric,
    /// A mode of any other wedge, or an exponent shared by both symmetries.
    Mixed,
}

impl Family {
    /// The four families of the double-layer density.
    pub const DENSITY: [Self; 4] = [Self::H1, Self::H2, Self::H3, Self::H4];
}

impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::H1 => "H1",
            Self::H2 => "H2",
            Self::H3 => "H3",
            Self::H4 => "H4",
            Self::Symmetric => "symmetric",
            Self::Antisymmetric => "antisymmetric",
            Self::Mixed => "mixed",
        })
    }
}

/// A power `rᶻ` of the distance from a vertex that a displacement or a density can hold.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exponent {
    /// `z`, with a positive real part. The imaginary part is exactly zero for a real exponent, and
    /// positive for a conjugate pair.
    pub value: Complex64,
    /// Its multiplicity as a root, counting neither its conjugate nor the rigid rotation. Two roots
    /// are one double root only when a change of the angle in its last digits would join them.
    pub multiplicity: usize,
    /// The factor of the equation that it solves.
    pub family: Family,
    /// Whether this is the rigid rotation `z = 1`, which carries no stress.
    pub rigid: bool,
}

impl Exponent {
    /// How many roots this stands for: its multiplicity, doubled for a conjugate pair.
    pub fn count(&self) -> usize {
        self.multiplicity * if self.value.im == 0.0 { 1 } else { 2 }
    }

    /// The exponent `z = root / scale`.
    pub(crate) fn from_root(root: Root, scale: f64, family: Family) -> Self {
        let mut value = root.value / scale;
        // Whether stress is singular turns on z < 1, which rounding must not decide.
        let nearest_half = (2.0 * value.re).round() / 2.0;
        if (value.re - nearest_half).abs() <= ROUNDING * nearest_half {
            value.re = nearest_half;
        }
        Self {
            value,
            multiplicity: root.multiplicity,
            family,
            rigid: false,
        }
    }
}

/// The exponents `z = ω / scale` of a sinc equation. Its known root is the rotation if `rotates`.
pub(crate) fn sinc_exponents(
    equation: SincEquation,
    scale: f64,
    family: Family,
    rotates: bool,
    max_real: f64,
) -> Result<Vec<Exponent>, Error> {
    let exponent = |root| Exponent::from_root(root, scale, family);
    let known = equation.known.map(|known| Exponent {
        rigid: rotates,
        ..exponent(Root::simple(known))
    });
    Ok(equation
        .roots(scale * max_real)?
        .into_iter()
        .map(exponent)
        .chain(known)
        .collect())
}

/// Keeps the exponents up to `max_real`, by real part, with the rotation first among equals.
pub(crate) fn listed(mut exponents: Vec<Exponent>, max_real: f64) -> Vec<Exponent> {
    exponents.retain(|exponent| exponent.value.re <= max_real * (1.0 + ROUNDING));
    for exponent in &mut exponents {
        exponent.value.re = exponent.value.re.min(max_real);
    }
    exponents.sort_by(|a, b| {
        let by_real_part = a.value.re.total_cmp(&b.value.re);
        by_real_part
            .then(b.rigid.cmp(&a.rigid))
            .then(a.family.cmp(&b.family))
    });
    exponents
}

/// Makes one entry of neighbours in a sorted list that are the same number, the rotation aside.
pub(crate) fn join_equal(exponents: &mut Vec<Exponent>) {
    exponents.dedup_by(|next, kept| {
        let distance = (next.value - kept.value).norm();
        let equal = !next.rigid && !kept.rigid && distance <= ROUNDING * kept.value.re;
        if equal {
            kept.multiplicity += next.multiplicity;
            if kept.family != next.family {
                kept.family = Family::Mixed;
            }
        }
        equal
    });
}
