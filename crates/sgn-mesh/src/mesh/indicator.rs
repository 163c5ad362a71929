//! Xie and Lai's multi-exponent Legendre-tail indicator.
//!
//! On a corner panel `[0, h]`, `t^z = Σ α_j P_j(2t/h − 1)`, where `α_0 = h^z / (z + 1)` and
//! `α_j / α_(j−1) = (2j + 1)(z − j + 1) / ((2j − 1)(z + j + 1))`. Quadrature would return rounding
//! noise for the small ones, so this closed form is used.

use num_complex::Complex64;

/// The indicator of a corner panel of the given `length`: the largest, over the `exponents`, of the
/// norm of coefficients `degree` to `2 · degree − 1`, in the basis orthonormal on the panel.
pub fn legendre_tail(exponents: &[Complex64], degree: usize, length: f64) -> f64 {
    let tail = |&z: &Complex64| {
        let (mut square, mut sum) = ((z + 1.0).norm_sqr().recip(), 0.0);
        for index in 1..2 * degree {
            let j = index as f64;
            square *=
                ((2.0 * j + 1.0) * (z - j + 1.0) / ((2.0 * j - 1.0) * (z + j + 1.0))).norm_sqr();
            if index >= degree {
                sum += square / (2.0 * j + 1.0);
            }
        }
        sum.sqrt() * length.powf(z.re + 0.5)
    };
    exponents.iter().map(tail).fold(0.0, f64::max)
}

/// How often a corner panel of the given `length` is bisected, at most 200 times, before its
/// [`legendre_tail`] is within `tolerance`.
pub fn bisections(exponents: &[Complex64], degree: usize, length: f64, tolerance: f64) -> usize {
    let accepted =
        |&level: &i32| legendre_tail(exponents, degree, length * 0.5_f64.powi(level)) <= tolerance;
    (0..200).find(accepted).unwrap_or(200) as usize
}

#[cfg(test)]
mod tests {
    use legendre_quad::{Rule, legendre_values};

    use super::*;

    #[test]
    fn closed_form_agrees_with_graded_quadrature() {
        let (z, degree, rule) = (Complex64::new(0.6, 0.3), 5, Rule::of(24));
        let mut coefficients = vec![Complex64::default(); 2 * degree];
        for level in 1..40 {
            let width = 0.5_f64.powi(level);
            for (s, weight) in rule.nodes().iter().zip(rule.weights()) {
                let t = width * (1.5 + 0.5 * s);
                for (j, (sum, p)) in coefficients
                    .iter_mut()
                    .zip(legendre_values(2.0 * t - 1.0))
                    .enumerate()
                {
                    *sum += Complex64::from(t).powc(z)
                        * p
                        * 0.5
                        * weight
                        * width
                        * ((2 * j + 1) as f64).sqrt();
                }
            }
        }
        let expected = coefficients[degree..]
            .iter()
            .map(|c| c.norm_sqr())
            .sum::<f64>()
            .sqrt();
        assert!((legendre_tail(&[z], degree, 1.0) / expected - 1.0).abs() < 1e-11);
    }

    #[test]
    fn grades_a_right_angle_by_its_least_exponent() {
        let exponents = [0.544483736782464, 0.9085291898461].map(Complex64::from);
        let depths =
            [1e-7, 1e-9, 1e-12, 1e-15].map(|tolerance| bisections(&exponents, 16, 0.1, tolerance));
        assert_eq!(depths, [9, 15, 25, 34]);
    }
}
