//! Real and complex SIMD vectors with operators, so that kernels read as their formulas.
//!
//! Everything is inlined: only then is it compiled for the instruction set that `pulp` chose.

use std::ops::{Add, Div, Mul, Sub};

use num_complex::Complex64;
use pulp::{Simd, bytemuck};

use crate::point::Point;

/// The most lanes of any instruction set. Arrays are padded to a multiple of it.
pub(crate) const WIDEST: usize = 8;

/// One real number a lane.
#[derive(Clone, Copy)]
pub(crate) struct Reals<S: Simd> {
    simd: S,
    lanes: S::f64s,
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $name for Reals<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(self.simd.$instruction(self.lanes, other.lanes))
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd> Reals<S> {
    #[inline(always)]
    fn with(self, lanes: S::f64s) -> Self {
        Self { lanes, ..self }
    }

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        let lanes = simd.splat_f64s(value);
        Self { simd, lanes }
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[f64], at: usize) -> Self {
        let lanes = S::as_simd_f64s(&values[at..at + S::F64_LANES]).0[0];
        Self { simd, lanes }
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64], at: usize) {
        S::as_mut_simd_f64s(&mut values[at..at + S::F64_LANES]).0[0] = self.lanes;
    }

    /// `self + a b`.
    #[inline(always)]
    pub fn plus(self, a: Self, b: Self) -> Self {
        self.with(self.simd.mul_add_e_f64s(a.lanes, b.lanes, self.lanes))
    }

    /// `self − a b`.
    #[inline(always)]
    pub fn minus(self, a: Self, b: Self) -> Self {
        let simd = self.simd;
        self.with(simd.negate_mul_add_e_f64s(a.lanes, b.lanes, self.lanes))
    }

    /// Replaces by one the lanes that are too small to invert.
    #[inline(always)]
    pub fn or_one(self) -> Self {
        let simd = self.simd;
        let tiny = simd.less_than_f64s(self.lanes, simd.splat_f64s(f64::MIN_POSITIVE));
        self.with(simd.select_f64s(tiny, simd.splat_f64s(1.0), self.lanes))
    }

    /// The logarithm of positive normal numbers, to about two units in the last place.
    ///
    /// With `x = 2^e m` and `m` within a factor √2 of one, `ln m = 2 atanh((m − 1)/(m + 1))`.
    #[inline(always)]
    pub fn ln(self) -> Self {
        const ROOT_HALF: u64 = std::f64::consts::FRAC_1_SQRT_2.to_bits();
        const ONE: u64 = 1f64.to_bits();
        const FRACTION: u64 = (1 << 52) - 1;
        // Integers below 2^52 can be written straight into the fraction of this number.
        const CARRIER: f64 = (1u64 << 52) as f64;

        let simd = self.simd;
        let (mut exponent, mut mantissa) = ([self.lanes], [self.lanes]);
        for bits in bytemuck::cast_slice_mut::<_, u64>(&mut exponent) {
            *bits = (bits.wrapping_add(ONE - ROOT_HALF) >> 52) | CARRIER.to_bits();
        }
        for bits in bytemuck::cast_slice_mut::<_, u64>(&mut mantissa) {
            *bits = (bits.wrapping_add(ONE - ROOT_HALF) & FRACTION).wrapping_add(ROOT_HALF);
        }
        let exponent = self.with(exponent[0]) - Self::splat(simd, CARRIER + 1023.0);
        let (m, one) = (self.with(mantissa[0]), Self::splat(simd, 1.0));
        let s = (m - one) / (m + one);
        let square = s * s;
        // s² < 0.0295, so ten terms reach rounding.
        let mut series = Self::splat(simd, 2.0 / 19.0);
        for odd in [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
            series = Self::splat(simd, 2.0 / odd).plus(series, square);
        }
        (s * series).plus(exponent, Self::splat(simd, std::f64::consts::LN_2))
    }
}

/// One complex number a lane.
#[derive(Clone, Copy)]
pub(crate) struct Complexes<S: Simd> {
    pub re: Reals<S>,
    pub im: Reals<S>,
}

impl<S: Simd> Complexes<S> {
    #[inline(always)]
    pub fn new(re: Reals<S>, im: Reals<S>) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    pub fn splat(simd: S, z: Complex64) -> Self {
        Self::new(Reals::splat(simd, z.re), Reals::splat(simd, z.im))
    }

    /// The first `count` values; spare lanes repeat the last.
    #[inline(always)]
    pub fn gather(simd: S, count: usize, value: impl Fn(usize) -> Complex64) -> Self {
        let (mut re, mut im) = ([0.0; WIDEST], [0.0; WIDEST]);
        for lane in 0..S::F64_LANES {
            Complex64 {
                re: re[lane],
                im: im[lane],
            } = value(lane.min(count - 1));
        }
        Self::new(Reals::load(simd, &re, 0), Reals::load(simd, &im, 0))
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, Complex64::ZERO)
    }

    #[inline(always)]
    pub fn scale(self, factor: Reals<S>) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }

    /// `self + a b`.
    #[inline(always)]
    pub fn plus(self, a: Self, b: Self) -> Self {
        Self::new(
            self.re.plus(a.re, b.re).minus(a.im, b.im),
            self.im.plus(a.re, b.im).plus(a.im, b.re),
        )
    }

    /// `self + a conj(b)`.
    #[inline(always)]
    pub fn plus_conjugate(self, a: Self, b: Self) -> Self {
        Self::new(
            self.re.plus(a.re, b.re).plus(a.im, b.im),
            self.im.minus(a.re, b.im).plus(a.im, b.re),
        )
    }

    /// `self + a factor`.
    #[inline(always)]
    pub fn plus_scaled(self, a: Self, factor: Reals<S>) -> Self {
        Self::new(self.re.plus(a.re, factor), self.im.plus(a.im, factor))
    }
}

impl<S: Simd> Sub for Complexes<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl<S: Simd> Mul for Complexes<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(
            (self.re * other.re).minus(self.im, other.im),
            (self.re * other.im).plus(self.im, other.re),
        )
    }
}

/// One [`Point`] a lane.
#[derive(Clone, Copy)]
pub(crate) struct Points<S: Simd> {
    rounded: Complexes<S>,
    remainder: Complexes<S>,
}

impl<S: Simd> Points<S> {
    /// The first `count` points; spare lanes repeat the last.
    #[inline(always)]
    pub fn gather(simd: S, count: usize, point: impl Fn(usize) -> Point) -> Self {
        Self {
            rounded: Complexes::gather(simd, count, |lane| point(lane).rounded),
            remainder: Complexes::gather(simd, count, |lane| point(lane).remainder),
        }
    }

    /// The vectors from `origin` to the points.
    #[inline(always)]
    pub fn seen_from(self, simd: S, origin: &Point) -> Complexes<S> {
        (self.rounded - Complexes::splat(simd, origin.rounded))
            - (Complexes::splat(simd, origin.remainder) - self.remainder)
    }
}

/// Yields `1, z, z², …`, a vector of consecutive powers at a time.
pub(crate) struct Powers<S: Simd> {
    current: Complexes<S>,
    step: Complexes<S>,
}

impl<S: Simd> Powers<S> {
    #[inline(always)]
    pub fn new(simd: S, z: Complex64) -> Self {
        // Lane j is the product of the squarings of z that the binary digits of j select.
        const DIGITS: [[f64; WIDEST]; 3] = [
            [0., 1., 0., 1., 0., 1., 0., 1.],
            [0., 0., 1., 1., 0., 0., 1., 1.],
            [0., 0., 0., 0., 1., 1., 1., 1.],
        ];
        let mut step = Complexes::splat(simd, z);
        let mut current = Complexes::splat(simd, Complex64::ONE);
        for (place, digits) in DIGITS[..S::F64_LANES.ilog2() as usize].iter().enumerate() {
            let digit = Reals::load(simd, digits, 0);
            let unselected = Reals::splat(simd, 1.0) - digit;
            let factor = Complexes::new(unselected.plus(digit, step.re), digit * step.im);
            current = if place == 0 { factor } else { current * factor };
            step = step * step;
        }
        Self { current, step }
    }

    #[inline(always)]
    pub fn advance(&mut self) -> Complexes<S> {
        let powers = self.current;
        self.current = powers * self.step;
        powers
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithm_matches_the_standard_library() {
        for step in -3000..3000 {
            for x in [1.2589f64.powi(step), 1.0 + f64::from(step) / 3001.0] {
                let mut ours = [0.0];
                Reals::splat(pulp::Scalar::new(), x)
                    .ln()
                    .store(&mut ours, 0);
                assert!((ours[0] - x.ln()).abs() <= 5e-16 * x.ln().abs(), "{x}");
            }
        }
    }
}
