//! Cauchy moments `M_j(ζ) = ∫ P_j(s) / (s − ζ) ds` over `[−1, 1]`.
//!
//! The three-term recurrence runs forwards on and near the interval. Farther out `M_j` is its
//! decaying solution, so it runs backwards.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// The singular point `ζ` of a kernel, known by its distances to both ends of the interval.
#[derive(Clone, Copy, Debug)]
pub struct Pole {
    /// `−1 − ζ`.
    pub(crate) to_start: Complex64,
    /// `1 − ζ`.
    pub(crate) to_end: Complex64,
    /// `M_0`, whose branch says on which side of the interval the pole lies.
    pub(crate) first_moment: Complex64,
}

impl Pole {
    /// The pole at `ζ`, which must not be `±1`. On the interval, integrals are principal values.
    pub fn at(zeta: Complex64) -> Self {
        let mut pole = Self::from_ends(-1.0 - zeta, 1.0 - zeta);
        if zeta.im == 0.0 {
            pole.first_moment.im = 0.0;
        }
        pole
    }

    /// The pole with the given `−1 − ζ` and `1 − ζ`. This keeps full accuracy beside an end.
    pub fn from_ends(to_start: Complex64, to_end: Complex64) -> Self {
        let modulus = 0.5 * (to_end.norm_sqr() / to_start.norm_sqr()).ln();
        let first_moment = Complex64::new(modulus, (to_end * to_start.conj()).arg());
        Self {
            to_start,
            to_end,
            first_moment,
        }
    }

    /// Continues every integral from above the interval, for a pole that rounding has put just
    /// below it.
    #[must_use]
    pub fn from_above(mut self) -> Self {
        if self.to_start.re <= 0.0 && self.to_end.re > 0.0 && self.first_moment.im < 0.0 {
            self.first_moment.im += TAU;
        }
        self
    }

    /// The same from below the interval.
    #[must_use]
    pub fn from_below(mut self) -> Self {
        if self.to_start.re <= 0.0 && self.to_end.re > 0.0 && self.first_moment.im > 0.0 {
            self.first_moment.im -= TAU;
        }
        self
    }

    /// `ζ`.
    pub fn value(&self) -> Complex64 {
        if self.to_end.re < 1.0 {
            1.0 - self.to_end
        } else {
            -1.0 - self.to_start
        }
    }

    /// The radius `ρ ≥ 1` of the Bernstein ellipse through the pole. A Gauss rule with `n` nodes
    /// errs by about `ρ^(−2n)`.
    pub fn bernstein_radius(&self) -> f64 {
        let axis = 0.5 * (self.to_start.norm_sqr().sqrt() + self.to_end.norm_sqr().sqrt());
        axis + (axis * axis - 1.0).max(0.0).sqrt()
    }

    /// Fills `moments` with `M_0, M_1, …`, each to the absolute `accuracy` or to rounding.
    pub fn cauchy_moments(&self, accuracy: f64, moments: &mut [Complex64]) {
        let Some(last) = moments.len().checked_sub(1) else {
            return;
        };
        let (zeta, radius) = (self.value(), self.bernstein_radius());
        let accuracy = accuracy.max(8.0 * f64::EPSILON);
        if radius.powi(last as i32) * f64::EPSILON <= accuracy {
            moments[0] = self.first_moment;
            let mut below = Complex64::new(-2.0, 0.0);
            for j in 0..last {
                let (degree, share) = (j as f64, (j as f64 + 1.0).recip());
                moments[j + 1] = zeta * ((2.0 * degree + 1.0) * share) * moments[j] - below * share;
                below = moments[j] * (degree + 1.0);
            }
            return;
        }
        // Starting from zero at degree N leaves an error ρ^(j − 2N) at degree j.
        let start = (0.5 * (last as f64 - (0.1 * accuracy).ln() / radius.ln())) as usize + 1;
        let start = start.max(last + 1);
        let mut above = Complex64::default();
        let mut current = Complex64::new(radius.powi(-(start as i32)).max(1e-300), 0.0);
        for j in (1..=start).rev() {
            let share = (j as f64).recip();
            (above, current) = (
                current,
                zeta * (2.0 + share) * current - above * (1.0 + share),
            );
            if j <= last + 1 {
                moments[j - 1] = current;
            }
        }
        let scale = self.first_moment / current;
        moments.iter_mut().for_each(|moment| *moment *= scale);
    }
}
