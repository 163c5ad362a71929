//! Roots of an entire function that is real on the real axis, one vertical strip at a time.
//!
//! The integrals `(1/2πi) ∮ wᵏ f′/f dw` round a strip are the number of its roots (`k = 0`, the
//! argument principle) and their power sums. The polynomial with those sums gives starting values
//! (Delves and Lyness). Newton's method then polishes them together, each with the others divided
//! out (Aberth), so two starts cannot fall into one root. Roots are joined only where rounding in
//! `f` cannot tell them apart.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::Error;

/// The most roots that one strip may hold.
const MOST_ROOTS: usize = 6;

/// The positive nodes and their weights of the 8-point Gauss–Legendre rule.
pub(crate) const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];

/// A function at a point.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub value: Complex64,
    pub slope: Complex64,
    /// The size of the terms that were added to give `value`, which sets its rounding error.
    pub size: f64,
}

/// The rectangle `left ≤ Re w ≤ right`, `|Im w| ≤ height`. No root may lie near its sides.
#[derive(Clone, Copy)]
pub(crate) struct Strip {
    pub left: f64,
    pub right: f64,
    pub height: f64,
}

/// A root on or above the real axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Root {
    /// Where it is. The imaginary part of a real root is exactly zero.
    pub value: Complex64,
    /// Its multiplicity, not counting its conjugate.
    pub multiplicity: usize,
}

impl Root {
    pub(crate) fn simple(value: f64) -> Self {
        Self {
            value: value.into(),
            multiplicity: 1,
        }
    }

    /// How many roots this stands for, with its conjugate.
    pub(crate) fn count(&self) -> usize {
        self.multiplicity * if self.value.im == 0.0 { 1 } else { 2 }
    }
}

impl Strip {
    /// The roots of `f` in the strip, on or above the real axis, by real part.
    pub(crate) fn roots(self, f: impl Fn(Complex64) -> Sample) -> Result<Vec<Root>, Error> {
        (0..8)
            .find_map(|halvings| self.try_roots(&f, 3.2 / f64::from(1 << halvings)))
            .ok_or(Error::Unconfirmed {
                left: self.left,
                right: self.right,
            })
    }

    fn center(self) -> f64 {
        0.5 * (self.left + self.right)
    }

    /// One attempt, with quadrature panels no longer than `step`.
    fn try_roots(self, f: &impl Fn(Complex64) -> Sample, step: f64) -> Option<Vec<Root>> {
        let sums = self.power_sums(f, step);
        let count = sums[0].round();
        let is_count = (sums[0] - count).abs() < 1e-4 && (0.0..=MOST_ROOTS as f64).contains(&count);
        if !is_count {
            return None;
        }
        let mut points = points_with_power_sums(&sums[1..=count as usize]);
        for (index, point) in points.iter_mut().enumerate() {
            // Starts that mirror each other could never become two real roots, nor the reverse.
            *point += self.center() + 1e-5 * scattered(index);
        }
        if !polish(&mut points, f) {
            return None;
        }
        let roots = gather(&points, f);
        let inside = |root: &Root| (self.left..self.right).contains(&root.value.re);
        let found: usize = roots.iter().map(Root::count).sum();
        let moment = |root: &Root| root.count() as f64 * (root.value.re - self.center());
        let confirmed = found == count as usize
            && roots.iter().all(inside)
            && (roots.iter().map(moment).sum::<f64>() - sums[1]).abs() < 1e-2;
        confirmed.then_some(roots)
    }

    /// `Σ (root − center)ᵏ`. By symmetry the upper half of the contour is enough.
    fn power_sums(self, f: &impl Fn(Complex64) -> Sample, step: f64) -> [f64; MOST_ROOTS + 1] {
        let path = [
            Complex64::new(self.right, 0.0),
            Complex64::new(self.right, self.height),
            Complex64::new(self.left, self.height),
            Complex64::new(self.left, 0.0),
        ];
        let mut sums = [0.0; MOST_ROOTS + 1];
        for side in path.windows(2) {
            let panels = ((side[1] - side[0]).l1_norm() / step).ceil();
            let half = (side[1] - side[0]) / (2.0 * panels);
            for panel in 0..panels as usize {
                let middle = side[0] + half * (2 * panel + 1) as f64;
                for (node, weight) in GAUSS {
                    for w in [middle - half * node, middle + half * node] {
                        let sample = f(w);
                        let mut term = sample.slope / sample.value * half * (weight / PI);
                        for sum in &mut sums {
                            *sum += term.im;
                            term *= w - self.center();
                        }
                    }
                }
            }
        }
        sums
    }
}

/// Points of the unit circle with no symmetry among them.
pub(crate) fn scattered(index: usize) -> Complex64 {
    Complex64::cis(0.7 + 2.4 * index as f64)
}

/// The points whose first, second, ... powers add up to `sums`.
fn points_with_power_sums(sums: &[f64]) -> Vec<Complex64> {
    // Newton's identities give the monic polynomial, highest power first.
    let mut coefficients = vec![1.0];
    for k in 1..=sums.len() {
        let total: f64 = (1..=k).map(|i| coefficients[k - i] * sums[i - 1]).sum();
        coefficients.push(-total / k as f64);
    }
    let polynomial = |w: Complex64| {
        // The sums are only roughly known, so a large `size` stops the iteration early.
        let mut sample = Sample {
            value: Complex64::ZERO,
            slope: Complex64::ZERO,
            size: 1e6,
        };
        for coefficient in &coefficients {
            sample.slope = sample.slope * w + sample.value;
            sample.value = sample.value * w + coefficient;
        }
        sample
    };
    let mut points: Vec<_> = (0..sums.len())
        .map(|index| 2.0 * scattered(index))
        .collect();
    // These are only starts: the polish on the function itself is what must converge.
    polish(&mut points, &polynomial);
    points
}

/// The rounding error of a sample, including that of its argument.
fn noise(sample: &Sample, w: Complex64) -> f64 {
    f64::EPSILON * (sample.size + w.l1_norm() * sample.slope.l1_norm())
}

/// Moves the points to roots. Returns whether the function is within rounding of zero at all.
fn polish(points: &mut [Complex64], f: &impl Fn(Complex64) -> Sample) -> bool {
    let mut settled = [false; MOST_ROOTS];
    // An exact double root gains only a factor of three a sweep.
    for _ in 0..100 {
        for index in 0..points.len() {
            if settled[index] {
                continue;
            }
            let w = points[index];
            let sample = f(w);
            settled[index] = sample.value.l1_norm() <= 2.0 * noise(&sample, w);
            let others = points.iter().filter(|&&other| other != w);
            let repulsion: Complex64 = others.map(|other| (w - other).inv()).sum();
            let step = sample.value / (sample.slope - sample.value * repulsion);
            // The last step wins the last digit of a simple root, but is noise at a multiple one.
            if step.is_finite() && (!settled[index] || step.l1_norm() < 1e-12) {
                points[index] -= step;
            }
        }
        if settled[..points.len()].iter().all(|&done| done) {
            return true;
        }
    }
    false
}

/// Joins the points that rounding cannot separate, and keeps one of each conjugate pair.
fn gather(points: &[Complex64], f: &impl Fn(Complex64) -> Sample) -> Vec<Root> {
    let uncertainty = |w: Complex64| {
        let sample = f(w);
        // The cap, the spread of a triple root, matters only where the slope vanishes outright.
        (4.0 * noise(&sample, w) / sample.slope.norm()).min(1e-4)
    };
    let mut clusters: Vec<(Root, f64)> = Vec::new();
    for &point in points {
        let radius = uncertainty(point);
        let overlaps =
            |(root, reach): &&mut (Root, f64)| (root.value - point).norm() <= reach + radius;
        if let Some((root, reach)) = clusters.iter_mut().find(overlaps) {
            root.multiplicity += 1;
            root.value += (point - root.value) / root.multiplicity as f64;
            *reach += radius;
        } else {
            clusters.push((
                Root {
                    value: point,
                    multiplicity: 1,
                },
                radius,
            ));
        }
    }
    let mut roots = Vec::new();
    for &(mut root, _) in &clusters {
        // A root is real when no other is nearer than itself to its mirror image.
        let (mirror, gap) = (root.value.conj(), 2.0 * root.value.im.abs());
        let is_partner = |other: &Root| *other != root && (other.value - mirror).norm() < gap;
        if !clusters.iter().any(|(other, _)| is_partner(other)) {
            root.value.im = 0.0;
        }
        if root.multiplicity == 2 {
            root.value = stationary_point(root.value, f);
        }
        if root.value.im >= 0.0 {
            roots.push(root);
        }
    }
    roots.sort_by(|a, b| a.value.re.total_cmp(&b.value.re));
    roots
}

/// The root of `f′` beside a double root of `f`: it is simple, so known to full precision.
fn stationary_point(mut w: Complex64, f: &impl Fn(Complex64) -> Sample) -> Complex64 {
    const STEP: f64 = 1e-5;
    let curvature = (f(w + STEP).slope - f(w - STEP).slope) / (2.0 * STEP);
    for _ in 0..3 {
        w -= f(w).slope / curvature;
    }
    w
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The roots that are found of `eʷ Π (w − root)`.
    fn recover(roots: &[Complex64]) -> Vec<Root> {
        let strip = Strip {
            left: 0.0,
            right: 3.0,
            height: 2.0,
        };
        let f = |w: Complex64| {
            let (mut value, mut slope) = (w.exp(), w.exp());
            for root in roots {
                slope = slope * (w - root) + value;
                value *= w - root;
            }
            Sample {
                value,
                slope,
                size: value.norm(),
            }
        };
        strip.roots(f).unwrap()
    }

    #[test]
    fn separates_a_real_root_from_a_pair_with_its_real_part() {
        let pair = Complex64::new(1.0, 1e-6);
        let found = recover(&[pair, pair.conj(), 1.0.into(), 2.9.into(), 3.2.into()]);
        assert_eq!(found.iter().map(Root::count).sum::<usize>(), 4);
        for expected in [pair, 1.0.into(), 2.9.into()] {
            assert!(
                found
                    .iter()
                    .any(|root| (root.value - expected).norm() < 1e-14)
            );
        }
    }

    #[test]
    fn joins_a_double_root() {
        let found = recover(&[1.25.into(), 1.25.into()]);
        assert_eq!((found.len(), found[0].multiplicity), (1, 2));
        assert!((found[0].value - 1.25).norm() < 1e-15);
    }
}
