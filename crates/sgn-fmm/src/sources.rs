//! The strengths of sources, and the stress sums. Throughout, `r = target − source`.

use std::ops::{Add, Mul};

use num_complex::Complex64;

/// A source of the Kolosov displacement whose potential is `φ = a log r + b/r`:
///
/// ```text
/// U = 2κ a ln|r| − conj(a) r/conj(r)  +  κ b/r + conj(b) r/conj(r)²  +  c/conj(r)
/// ```
///
/// With `k = 1/(2π(κ + 1))`, a point force `F` has `a = −kF`. A double-layer density `f` on the
/// element `dy` has `b = −ik f dy` and `c = 2k Im(conj(f) dy)`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DisplacementSource {
    pub(crate) force: Complex64,
    pub(crate) dipole: Complex64,
    pub(crate) conjugate_dipole: Complex64,
}

impl DisplacementSource {
    /// The source with strengths `a`, `b` and `c`. One with `a = 0` costs about half as much.
    #[inline]
    pub fn new(a: Complex64, b: Complex64, c: Complex64) -> Self {
        Self {
            force: a,
            dipole: b,
            conjugate_dipole: c,
        }
    }

    /// `[a, b, c]`.
    #[inline]
    pub fn strengths(&self) -> [Complex64; 3] {
        [self.force, self.dipole, self.conjugate_dipole]
    }
}

impl Add for DisplacementSource {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(
            self.force + other.force,
            self.dipole + other.dipole,
            self.conjugate_dipole + other.conjugate_dipole,
        )
    }
}

/// The field is linear in the strengths over the reals only.
impl Mul<f64> for DisplacementSource {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::new(
            self.force * factor,
            self.dipole * factor,
            self.conjugate_dipole * factor,
        )
    }
}

/// A source of the two [`StressSums`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StressSource(pub(crate) DisplacementSource);

impl StressSource {
    /// The source with strengths `a` and `b`.
    pub fn new(a: Complex64, b: Complex64) -> Self {
        Self(DisplacementSource::new(Complex64::ZERO, a, -b))
    }
}

/// The sums that give the mean stress and the deviator at one target.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StressSums {
    /// `P = Σ a/r`.
    pub p: Complex64,
    /// `Q = Σ conj(a) r/conj(r)² − b/conj(r)`.
    pub q: Complex64,
}
