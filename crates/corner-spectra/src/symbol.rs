//! The double-layer operator `−I/2 + K` on a wedge with edges of unit length.
//!
//! The density `p tᶻ`, with `p` holding two components on each edge, has the image
//! `(A(z) tᶻ + Σ F(k, z) tᵏ) p`. With `L = [[0, 1], [−1, 0]]`, `S(a) = [[cos a, sin a],
//! [sin a, −cos a]]`, `w = z(π − θ)` and `g = c₂ z sin θ / 2`:
//!
//! ```text
//! U = −(sin w)/2 I − c₁ cos w L + g S(θ − w)      W = [[c₁ cos πz L, U], [V, −c₁ cos πz L]]
//! V = −(sin w)/2 I + c₁ cos w L + g S(θ + w)      A = −I/2 + W(z) / sin πz
//! R_k = (−1)ᵏ W(k) / π                            F = R_k / (k − z)
//! ```

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use ndarray::{Array2, arr2};
use num_complex::Complex64;

use crate::error::{check_kappa, check_open_angle};
use crate::series::{check_exponent, circle_mean, mellin_sum, sin_pi};
use crate::trigonometry::{sin_angle, sin_cos};
use crate::{Error, Exponent, Family};

/// A 4 × 4 matrix, row by row.
pub(crate) type Entries = [Complex64; 16];

/// A corner of a material: the Mellin symbol and all that follows from it.
///
/// The first edge lies along the x axis, the second at the polar angle θ, and the body between them.
/// Vectors of four hold the x and y components on the first edge, then on the second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    angle: f64,
    kappa: f64,
}

impl Corner {
    /// A corner with the interior angle `angle` in radians, and Kolosov's constant `kappa`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `0 < angle < 2π` and `kappa ≥ 1`.
    pub fn new(angle: f64, kappa: f64) -> Result<Self, Error> {
        check_open_angle(angle)?;
        check_kappa(kappa)?;
        Ok(Self { angle, kappa })
    }

    /// The interior angle θ in radians.
    pub fn angle(&self) -> f64 {
        self.angle
    }

    /// Kolosov's constant, the paper's `c = (λ + 3μ)/(λ + μ)`.
    pub fn kappa(&self) -> f64 {
        self.kappa
    }

    /// `μ / (2(λ + 2μ))`.
    pub(crate) fn c1(&self) -> f64 {
        0.5 * (self.kappa - 1.0) / (self.kappa + 1.0)
    }

    /// `(λ + μ) / (λ + 2μ)`.
    fn c2(&self) -> f64 {
        2.0 / (self.kappa + 1.0)
    }

    /// The symbol `A(z, θ)`, 4 × 4.
    ///
    /// # Errors
    ///
    /// [`Error::Pole`] at an integer, where [`residue`](Self::residue) and
    /// [`finite_part`](Self::finite_part) describe it; [`Error::OutOfRange`] for `|Im z| > 100`.
    pub fn symbol(&self, z: Complex64) -> Result<Array2<Complex64>, Error> {
        check_regular(z)?;
        Ok(matrix(self.symbol_entries(z)))
    }

    /// `H1(z)` to `H4(z)`, whose roots are the exponents.
    pub fn characteristic(&self, z: Complex64) -> [Complex64; 4] {
        let linear = z * sin_angle(self.angle);
        let outside = ((TAU - self.angle) * z).sin();
        let inside = self.kappa * (self.angle * z).sin();
        [
            linear - outside,
            linear + outside,
            linear + inside,
            linear - inside,
        ]
    }

    /// `det A(z, θ) = (c₂⁴/16) H1 H2 H3 H4 / sin⁴ πz`, and its limit at `z = 0`.
    ///
    /// # Errors
    ///
    /// As [`symbol`](Self::symbol), but for `z = 0`.
    pub fn determinant(&self, z: Complex64) -> Result<Complex64, Error> {
        // The determinant is even, so nearer zero than this it does not change.
        let z = if z.norm() < 1e-20 { 1e-20.into() } else { z };
        check_regular(z)?;
        let factor = 0.5 * self.c2() * sin_pi(z).finv();
        Ok(self.characteristic(z).iter().map(|h| h * factor).product())
    }

    /// The residue `R_k` of the symbol at `z = k`, 4 × 4.
    pub fn residue(&self, k: u32) -> Array2<f64> {
        matrix(self.residue_entries(k))
    }

    /// The constant term of the symbol's Laurent series at `z = k`, 4 × 4.
    pub fn finite_part(&self, k: u32) -> Array2<f64> {
        matrix(self.laurent(k, 0).map(|entry| entry.re))
    }

    /// The coefficient `F(k, z, θ)` of `tᵏ` in the image of `tᶻ`, 4 × 4.
    ///
    /// # Errors
    ///
    /// [`Error::Pole`] at `z = k`; [`Error::OutOfRange`] for `|Im z| > 100`.
    pub fn taylor_coefficient(&self, k: u32, z: Complex64) -> Result<Array2<Complex64>, Error> {
        check_exponent(z)?;
        if z == f64::from(k).into() {
            return Err(Error::Pole { z: k.into() });
        }
        Ok(matrix(
            self.residue_entries(k)
                .map(|entry| entry / (f64::from(k) - z)),
        ))
    }

    /// The whole image `A(z) tᶻ + Σ F(k, z) tᵏ`, 4 × 4, with its limit at integer `z`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `Re z > −1`, `|Im z| ≤ 100` and `1e-60 ≤ t ≤ 0.999`.
    pub fn image(&self, z: Complex64, t: f64) -> Result<Array2<Complex64>, Error> {
        let coefficient = |k| self.residue_entries(k).map(|entry| -entry);
        let layer = mellin_sum(z, t, 0, |z| self.numerator(z), coefficient)?;
        Ok(matrix(less_half(layer, (z * t.ln()).exp())))
    }

    /// A unit vector `p` with `A(z) p = 0`, for an exponent of this corner's density.
    ///
    /// At an integer exponent, the rotation above all, `R_k p = 0` instead: either way the image of
    /// `p tᶻ` is a power series. The conjugate exponent has the conjugate vector.
    ///
    /// # Errors
    ///
    /// [`Error::NotAnExponent`] unless it is a root of its family, `H1` to `H4`, at this corner.
    pub fn null_vector(&self, exponent: &Exponent) -> Result<[Complex64; 4], Error> {
        let z = exponent.value;
        check_exponent(z)?;
        let position = Family::DENSITY
            .iter()
            .position(|&family| family == exponent.family);
        let size = self.kappa * (1.0 + z.norm());
        if !position.is_some_and(|index| self.characteristic(z)[index].norm() <= 1e-10 * size) {
            return Err(Error::NotAnExponent { z });
        }
        // Reflection in the bisector splits off p = (v, ±S(θ) v), leaving a 2 × 2 system for v.
        let sign = if matches!(exponent.family, Family::H1 | Family::H4) {
            1.0
        } else {
            -1.0
        };
        let (sin, cos) = self.angle.sin_cos();
        let extend =
            |[x, y]: [Complex64; 2]| [x, y, sign * (cos * x + sin * y), sign * (sin * x - cos * y)];
        let scaled =
            less_half(self.numerator(z), sin_pi(z)).map(|entry| entry / (PI * z.im).cosh());
        let [first, second] =
            [[1.0, 0.0], [0.0, 1.0]].map(|v| apply(&scaled, extend(v.map(Complex64::from))));
        let weight = |row: usize| first[row].norm_sqr() + second[row].norm_sqr();
        let row = usize::from(weight(1) > weight(0));
        let v = if exponent.rigid || weight(row) == 0.0 {
            [Complex64::ZERO, Complex64::ONE]
        } else {
            [second[row], -first[row]]
        };
        let length = (2.0 * (v[0].norm_sqr() + v[1].norm_sqr())).sqrt();
        Ok(extend(v).map(|entry| entry / length))
    }

    /// The free term `C` at the vertex, 2 × 2, with the first edge at the polar angle `direction`.
    ///
    /// The double layer tends to `Kφ − (I − C)φ` from inside and to `Kφ + Cφ` from outside, where
    /// `K` is the principal value with equal cut-offs on both edges. `C` is `θ/(2π) I`, as in the
    /// paper, plus `c₂ sin θ / (2π) S(2 direction + θ)`.
    pub fn free_term(&self, direction: f64) -> Array2<f64> {
        let (sin, cos) = (2.0 * direction + self.angle).sin_cos();
        let g = self.c2() * sin_angle(self.angle);
        arr2(&[
            [self.angle + g * cos, g * sin],
            [g * sin, self.angle - g * cos],
        ]) / TAU
    }

    /// `W(z)`.
    fn numerator(&self, z: Complex64) -> Entries {
        let w = z * (PI - self.angle);
        let (sin, cos) = sin_cos(w);
        let (identity, turn) = (-0.5 * sin, self.c1() * cos);
        let along = self.c1() * (PI * z).cos();
        let g = 0.5 * self.c2() * z * sin_angle(self.angle);
        let [(us, uc), (vs, vc)] = [self.angle - w, self.angle + w]
            .map(sin_cos)
            .map(|(s, c)| (g * s, g * c));
        let zero = Complex64::ZERO;
        let rows = [
            [zero, along, identity + uc, us - turn],
            [-along, zero, us + turn, identity - uc],
            [identity + vc, vs + turn, zero, -along],
            [vs - turn, identity - vc, along, zero],
        ];
        from_fn(|index| rows[index / 4][index % 4])
    }

    fn symbol_entries(&self, z: Complex64) -> Entries {
        let cosecant = sin_pi(z).finv();
        less_half(
            self.numerator(z).map(|entry| entry * cosecant),
            Complex64::ONE,
        )
    }

    pub(crate) fn residue_entries(&self, k: u32) -> [f64; 16] {
        let sign = if k.is_multiple_of(2) { 1.0 } else { -1.0 };
        self.numerator(f64::from(k).into())
            .map(|entry| sign * entry.re / PI)
    }

    /// The coefficient of `(z − k)^power` in the symbol's Laurent series, by Cauchy's formula.
    pub(crate) fn laurent(&self, k: u32, power: i32) -> Entries {
        circle_mean(0.25, |offset| {
            let factor = offset.powi(-power);
            self.symbol_entries(offset + f64::from(k))
                .map(|entry| entry * factor)
        })
    }
}

fn check_regular(z: Complex64) -> Result<(), Error> {
    check_exponent(z)?;
    if z == z.re.round().into() {
        Err(Error::Pole { z: z.re as i64 })
    } else {
        Ok(())
    }
}

/// `entries − (value / 2) I`.
fn less_half(mut entries: Entries, value: Complex64) -> Entries {
    entries
        .iter_mut()
        .step_by(5)
        .for_each(|entry| *entry -= 0.5 * value);
    entries
}

fn matrix<T: Copy>(entries: [T; 16]) -> Array2<T> {
    Array2::from_shape_fn((4, 4), |(row, column)| entries[4 * row + column])
}

pub(crate) fn apply(entries: &Entries, vector: [Complex64; 4]) -> [Complex64; 4] {
    from_fn(|row| {
        (0..4)
            .map(|column| entries[4 * row + column] * vector[column])
            .sum()
    })
}
