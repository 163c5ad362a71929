//! The paper's equation `G(ω, α) = sinc ω + K sinc α = 0`, and its roots as functions of α.
//!
//! At `α = π` the roots are `nπ`. As α moves away, neighbours approach in pairs, meet at a root
//! `λ_j` of `tan x = x`, and leave the real axis along the curve on which `sinc` is real. Branch `n`
//! is the analytic continuation of `nπ` along the real α axis, passing below each branch point. One
//! side must serve all `n`: with the paper's opposite sides for even and odd `n`, the two branches of
//! a pair become the same root.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::contour::Root;
use crate::density::sinc_form;
use crate::error::{check_kappa, check_max_real, check_open_angle, require};
use crate::sinc::SincEquation;
use crate::trigonometry::sinc_deficit;
use crate::{Corner, Error, Family};

/// `sin ω / ω`.
pub fn sinc(omega: Complex64) -> Complex64 {
    if omega.norm_sqr() > 1.0 {
        omega.sin() / omega
    } else {
        1.0 - sinc_deficit(omega).0
    }
}

/// The root `λ_j` of `tan x = x`, in increasing order with `λ_0 = 0`.
pub fn tangent_root(j: i32) -> f64 {
    real_sinc_curve(j, 0.0).re
}

/// The point with imaginary part `y` on the curve through `λ_j` along which `sinc` is real.
///
/// These curves, `tan x / x = tanh y / y`, and the real axis are the whole level set `Im sinc = 0`.
pub fn real_sinc_curve(j: i32, y: f64) -> Complex64 {
    let ratio = if y == 0.0 { 1.0 } else { y.tanh() / y };
    let start = f64::from(j) * PI;
    // For j ≠ 0 each step shrinks the error at least sixfold.
    Complex64::new((0..24).fold(start, |x, _| start + (ratio * x).atan()), y)
}

/// Every root of `sinc ω + K sinc α` with `0 < Re ω ≤ max_real` and `Im ω ≥ 0`, by real part.
///
/// For `K = −1` the root `ω = α` is an entry of its own.
///
/// # Errors
///
/// [`Error::OutOfRange`] unless `|K| ≤ 1`, `0 < α < 2π` and `0 < max_real ≤ 1000`.
pub fn sinc_roots(k: f64, alpha: f64, max_real: f64) -> Result<Vec<Root>, Error> {
    check_max_real(max_real)?;
    let equation = equation(k, alpha)?;
    let mut roots = equation.roots(max_real)?;
    roots.extend(equation.known.map(Root::simple));
    roots.retain(|root| root.value.re <= max_real * (1.0 + 8.0 * f64::EPSILON));
    roots.sort_by(|a, b| a.value.re.total_cmp(&b.value.re));
    Ok(roots)
}

/// The branch `ω_n(α)` of `sinc ω + K sinc α = 0` with `ω_n(π) = nπ`.
///
/// It is continuous in α, and the branches `n = 1, 2, ...` give every root in the right half-plane
/// once. A pair that leaves the real axis and returns has changed places.
///
/// # Errors
///
/// [`Error::OutOfRange`] unless `|K| ≤ 1`, `1 ≤ n ≤ 10000` and `0 < α < 2π`.
pub fn sinc_branch(k: f64, n: u32, alpha: f64) -> Result<Complex64, Error> {
    check_branch(n)?;
    let equation = equation(k, alpha)?;
    let j = meeting_place(n, equation.is_positive());
    if j == 0 {
        return Ok(equation.lone_root().into());
    }
    let mut pair = equation.pair((j as usize - 1) / 2)?;
    let known = equation.known.filter(|&known| j == 1 && known >= PI);
    pair.extend(known.map(Root::simple));
    pair.sort_by(|a, b| a.value.re.total_cmp(&b.value.re));
    let (low, high) = (pair[0].value, pair[pair.len() - 1].value);
    let starts_high = n > j;
    Ok(if low.im != 0.0 {
        if starts_high == (alpha > PI) {
            low
        } else {
            low.conj()
        }
    } else {
        let has_returned = alpha > tangent_root(1) && k.abs() * peak(1) >= peak(j);
        if starts_high == has_returned {
            low
        } else {
            high
        }
    })
}

/// The values of α in `(0, 2π)` at which branch `n` meets another, in increasing order.
///
/// # Errors
///
/// [`Error::OutOfRange`] unless `|K| ≤ 1` and `1 ≤ n ≤ 10000`.
pub fn sinc_branch_points(k: f64, n: u32) -> Result<Vec<f64>, Error> {
    check_branch(n)?;
    check_factor(k)?;
    let turn = tangent_root(1);
    let mut points = Vec::new();
    // |sinc α| is monotonic on each of these intervals, from zero at the first end.
    for (zero, top, height) in [(PI, 0.0, 1.0), (PI, turn, peak(1)), (TAU, turn, peak(1))] {
        let j = meeting_place(n, (k < 0.0) == (top < PI));
        if j == 0 || k.abs() * height < peak(j) {
            continue;
        }
        if k.abs() * height == peak(j) {
            points.extend((top == turn && zero == PI).then_some(turn));
            continue;
        }
        let (below, _) = (0..64).fold((zero, top), |(below, above), _| {
            let middle: f64 = 0.5 * (below + above);
            if (k * sinc(middle.into()).re).abs() < peak(j) {
                (middle, above)
            } else {
                (below, middle)
            }
        });
        points.push(below);
    }
    Ok(points)
}

/// The angles θ at which the branch `z_n` of a family meets another, in increasing order.
///
/// # Errors
///
/// As [`Corner::branch`], and for `kappa < 1`.
pub fn branch_angles(family: Family, n: u32, kappa: f64) -> Result<Vec<f64>, Error> {
    check_kappa(kappa)?;
    check_family(family)?;
    let points = sinc_branch_points(-sinc_form(family, PI, kappa).1, n)?;
    // Taking θ to α is its own inverse.
    let mut angles: Vec<_> = points
        .iter()
        .map(|&alpha| sinc_form(family, alpha, kappa).0)
        .collect();
    angles.sort_by(f64::total_cmp);
    Ok(angles)
}

impl Corner {
    /// The branch `z_{n,j}(θ)` of the family `H_j`, with `z_{n,j}(π) = n`: see [`sinc_branch`].
    ///
    /// # Errors
    ///
    /// [`Error::NotADensityFamily`], or [`Error::OutOfRange`] unless `1 ≤ n ≤ 10000`.
    pub fn branch(&self, family: Family, n: u32) -> Result<Complex64, Error> {
        check_family(family)?;
        let (alpha, factor) = sinc_form(family, self.angle(), self.kappa());
        Ok(sinc_branch(-factor, n, alpha.min(TAU.next_down()))? / alpha)
    }
}

/// The `j` of the `λ_j` towards which `nπ` moves as `sinc ω` grows from zero with the given sign.
fn meeting_place(n: u32, positive: bool) -> u32 {
    if n.is_multiple_of(2) == positive {
        n
    } else {
        n - 1
    }
}

/// `|sinc λ_j|`.
fn peak(j: u32) -> f64 {
    1.0 / tangent_root(j as i32).hypot(1.0)
}

fn equation(k: f64, alpha: f64) -> Result<SincEquation, Error> {
    check_factor(k)?;
    check_open_angle(alpha)?;
    Ok(SincEquation::new(alpha, -k, 1.0 + k))
}

fn check_factor(k: f64) -> Result<(), Error> {
    require(k.abs() <= 1.0, "the factor K", k, "from -1 to 1")
}

fn check_branch(n: u32) -> Result<(), Error> {
    require(
        (1..=10_000).contains(&n),
        "the branch",
        n.into(),
        "from 1 to 10000",
    )
}

fn check_family(family: Family) -> Result<(), Error> {
    if Family::DENSITY.contains(&family) {
        Ok(())
    } else {
        Err(Error::NotADensityFamily { family })
    }
}
