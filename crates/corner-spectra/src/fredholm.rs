//! Whether the double-layer operator is Fredholm on the weighted space `H^s_ν`, and its index.
//!
//! A power `tᶻ` has a finite weighted norm exactly when `Re z > γ = s − ν − 1/2`. The operator is
//! Fredholm when `det A(z, θ)` has no zero on the line `Re z = γ` at any corner, and its index is
//! minus the sum of the windings of `det A` along that line. Xie and Lai's theorem tests
//! `s − ν` in place of γ and claims index zero, so both verdicts are given.

use num_complex::Complex64;

use crate::error::{check_kappa, require};
use crate::{Error, Exponent, density_exponents};

/// A line nearer than this to a root is on it: `s − ν` carries rounding, and so does the root.
const ON_LINE: f64 = 1e-12;

/// What the corrected theory says of the operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FredholmStatus {
    /// Fredholm. It can be an isomorphism only if the index is zero.
    Fredholm {
        /// The dimension of the kernel less that of the cokernel.
        index: i64,
    },
    /// The line passes through a root of `det A`.
    NotFredholm,
    /// `γ ≤ −1` or `γ ≥ 0`, where the operator does not map the plain weighted space to itself.
    OutOfRange,
}

/// How a vertical line lies among the roots and the integers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WeightLine {
    /// The line's real part.
    pub position: f64,
    /// The root whose real part is nearest, negative ones included, if there is a corner.
    pub nearest_root: Option<Complex64>,
    /// The distance to that root's real part; infinite if there is no corner.
    pub root_distance: f64,
    /// The distance to the nearest integer, where `A` has a pole.
    pub integer_distance: f64,
}

impl WeightLine {
    fn new<'a>(position: f64, exponents: impl Iterator<Item = &'a Exponent>) -> Self {
        let distance = |root: &Complex64| (root.re - position).abs();
        // The roots are symmetric about the imaginary axis, and the rotation is no zero of det A.
        let nearest_root = exponents
            .filter(|exponent| !exponent.rigid)
            .map(|exponent| Complex64::new(exponent.value.re.copysign(position), exponent.value.im))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        Self {
            position,
            nearest_root,
            root_distance: nearest_root.as_ref().map_or(f64::INFINITY, distance),
            integer_distance: (position - position.round()).abs(),
        }
    }

    /// Whether the line misses every root and every integer by more than 1e-12.
    pub fn is_clear(&self) -> bool {
        self.root_distance.min(self.integer_distance) > ON_LINE
    }
}

/// One corner's share of a [`FredholmReport`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CornerWinding {
    /// The interior angle in radians.
    pub angle: f64,
    /// The least positive real part of a root.
    pub least_exponent: f64,
    /// The line `Re z = γ` among this corner's roots.
    pub line: WeightLine,
    /// The winding number of `det A` up that line, or `None` if the line meets a zero or a pole.
    pub winding: Option<i64>,
}

/// The result of [`fredholm_check`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FredholmReport {
    /// The paper's line `Re z = s − ν`. Its exclusion test is [`WeightLine::is_clear`].
    pub paper_line: WeightLine,
    /// Whether the paper's theorem applies: its line is clear, and `1/2 < s < 3/2`.
    pub paper_accepts: bool,
    /// The corrected line `Re z = γ = s − ν − 1/2`.
    pub line: WeightLine,
    /// The corners, in the order given.
    pub corners: Vec<CornerWinding>,
    /// The least positive real part of a root at any corner, and at most 1. The index is zero
    /// exactly for `−least_exponent < γ < 0`.
    pub least_exponent: f64,
    /// The corrected verdict. With no corner there is no weight, and the index is zero.
    pub status: FredholmStatus,
}

/// Checks the double-layer operator on `H^s_ν` for a boundary with these interior angles (radians).
///
/// ```
/// use corner_spectra::{FredholmStatus, fredholm_check};
///
/// // On a square, the paper's test passes for a space on which the index is 4.
/// let report = fredholm_check(&[std::f64::consts::FRAC_PI_2; 4], 7.0 / 3.0, 1.0, 1.25)?;
/// assert!(report.paper_accepts);
/// assert_eq!(report.status, FredholmStatus::Fredholm { index: 4 });
/// # Ok::<(), corner_spectra::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::OutOfRange`] for an angle outside `(0, 2π)`, `kappa < 1`, `s` outside `[0, 100]`, or
/// `|ν| > 100`.
pub fn fredholm_check(
    angles: &[f64],
    kappa: f64,
    s: f64,
    nu: f64,
) -> Result<FredholmReport, Error> {
    check_kappa(kappa)?;
    require(
        (0.0..=100.0).contains(&s),
        "the smoothness s",
        s,
        "from 0 to 100",
    )?;
    require(nu.abs() <= 100.0, "the weight nu", nu, "from -100 to 100")?;
    let gamma = s - nu - 0.5;
    // One of the wedges inside and outside is at least π wide, so roots are under 2.5 apart.
    let reach = gamma.abs() + 3.0;
    let spectra = angles
        .iter()
        .map(|&angle| density_exponents(angle, kappa, reach))
        .collect::<Result<Vec<_>, _>>()?;
    let corners: Vec<_> = angles
        .iter()
        .zip(&spectra)
        .map(|(&angle, exponents)| corner_winding(angle, exponents, gamma))
        .collect();
    let line = WeightLine::new(gamma, spectra.iter().flatten());
    let paper_line = WeightLine::new(s - nu, spectra.iter().flatten());
    let in_range = -1.0 + ON_LINE < gamma && gamma < -ON_LINE;
    let status = match corners
        .iter()
        .map(|corner| corner.winding)
        .sum::<Option<i64>>()
    {
        _ if !in_range && !corners.is_empty() => FredholmStatus::OutOfRange,
        Some(winding) => FredholmStatus::Fredholm { index: -winding },
        None => FredholmStatus::NotFredholm,
    };
    Ok(FredholmReport {
        paper_line,
        paper_accepts: paper_line.is_clear() && 0.5 < s && s < 1.5,
        line,
        least_exponent: corners
            .iter()
            .map(|corner| corner.least_exponent)
            .fold(1.0, f64::min),
        corners,
        status,
    })
}

fn corner_winding(angle: f64, exponents: &[Exponent], gamma: f64) -> CornerWinding {
    let line = WeightLine::new(gamma, exponents.iter());
    // det A is real on the imaginary axis, so does not wind there. Moving the line outwards adds
    // the zeros of H1 H2 H3 H4 that it passes, less those of sin⁴ πz.
    let passed = exponents
        .iter()
        .filter(|exponent| exponent.value.re < gamma.abs());
    let zeros: usize = passed.map(Exponent::count).sum();
    let winding = (zeros as i64 - 4 * gamma.abs() as i64) * gamma.signum() as i64;
    let is_regular = line.is_clear() || gamma.abs() <= ON_LINE;
    CornerWinding {
        angle,
        least_exponent: exponents[0].value.re,
        line,
        winding: is_regular.then_some(winding),
    }
}
