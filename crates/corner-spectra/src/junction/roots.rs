//! The roots of an even function, all together, however they crowd.
//!
//! The argument principle counts them. With the roots outside the boundary divided out the function
//! is a polynomial in `z²`, so Aberth's iteration converges from any start. As for a wedge, roots
//! are joined only where rounding cannot tell them apart.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::boundary::Boundary;
use super::determinant::Logarithm;
use crate::Error;
use crate::contour::{Root, scattered};

/// A crowd of `m` roots is approached by only a factor of `(m − 1)/(m + 1)` a sweep.
const MOST_SWEEPS: usize = 600;

/// At this relative noise a point is a root, as far as rounding can tell.
const SETTLED: f64 = 1.0;

/// Points are one root if the noise stays above this between them. It leaves room for angles that
/// are a few units off in their last place.
const BLURRED: f64 = 0.25;

/// Rounding spreads even a fourfold root with a single mode by less than this.
const WIDEST_BLUR: f64 = 1e-3;

/// A function that is even, real on the real axis, and without roots on the imaginary one.
pub(super) struct EvenFunction<'a> {
    pub sample: &'a dyn Fn(Complex64) -> Logarithm,
    /// Whether 1 is known to be a root.
    pub vanishes_at_one: bool,
}

impl EvenFunction<'_> {
    /// The roots on or above the real axis, from zero to a little beyond `max_real`. None may have
    /// `Im z > steepness (1 + Re z)`.
    pub fn roots(&self, max_real: f64, steepness: f64) -> Result<Vec<Root>, Error> {
        // Roots gather at the multiples of 1/2, so the first side tried lies between two.
        let first = (2.0 * max_real.max(1.0) - 0.4).ceil() / 2.0 + 0.27;
        let attempt = |index: u32| {
            let right = first + 0.073 * f64::from(index);
            let boundary = Boundary::new(self.sample, right, steepness * (1.0 + right))?;
            self.roots_inside(&boundary, right)
        };
        (0..12).find_map(attempt).ok_or(Error::Unconfirmed {
            left: 0.0,
            right: max_real,
        })
    }

    fn roots_inside(&self, boundary: &Boundary, right: f64) -> Option<Vec<Root>> {
        let total = boundary.sum(|_| Complex64::ONE);
        let count = total.round() as usize;
        let known = usize::from(self.vanishes_at_one);
        if (total - count as f64).abs() > 1e-3 || count < known {
            return None;
        }
        let spacing = right / (count - known) as f64;
        let start = |index| (index as f64 + 0.5 + 0.4 * scattered(index)) * spacing;
        let mut points = vec![Complex64::ONE; known];
        points.extend((0..count - known).map(start));
        self.polish(&mut points, boundary)?;
        let roots = self.gather(&points)?;
        let found: usize = roots.iter().map(Root::count).sum();
        // The sum of the squares shows a root that was found twice at the cost of another.
        let square = |root: &Root| root.count() as f64 * root.value.powi(2).re;
        let excess = roots.iter().map(square).sum::<f64>() - boundary.sum(|square| square);
        let confirmed = found == count
            && roots
                .iter()
                .all(|root| root.value.re > 0.0 && root.value.re < right)
            && excess.abs() < 1e-2 * right * right;
        confirmed.then_some(roots)
    }

    /// Moves the points to roots, with positive real parts.
    fn polish(&self, points: &mut [Complex64], boundary: &Boundary) -> Option<()> {
        let mut moving: Vec<_> = (usize::from(self.vanishes_at_one)..points.len()).collect();
        for _ in 0..MOST_SWEEPS {
            moving.retain(|&index| {
                let z = points[index];
                let sample = (self.sample)(z);
                let others = points.iter().filter(|&&other| other != z);
                let gaps = others.map(|other| (z - other) * (z + other));
                let repulsion: Complex64 = gaps.map(|gap| gap.inv()).sum();
                let slope = boundary.polynomial_slope(z * z, sample.slope / (2.0 * z));
                let step = (slope - repulsion).inv();
                let settled = sample.noise >= SETTLED;
                // The last step wins the last digits of a simple root, but is noise at a multiple one.
                if step.is_finite() && (!settled || 4.0 * repulsion.norm() < slope.norm()) {
                    points[index] -= step / (z + (z * z - step).sqrt());
                }
                !settled
            });
            if moving.is_empty() {
                return Some(());
            }
        }
        None
    }

    /// Whether the function is within rounding of zero all the way between two points.
    fn are_one(&self, a: Complex64, b: Complex64) -> bool {
        // Two uneven parts, since a third root may well lie half way.
        let is_blurred = |part: &f64| (self.sample)(a + (b - a) * part).noise >= BLURRED;
        let distance = (a - b).norm();
        distance <= f64::EPSILON * a.norm()
            || (distance < WIDEST_BLUR && [0.47, 0.81].iter().all(is_blurred))
    }

    fn snap_to_axis(&self, point: Complex64) -> Complex64 {
        let real = point.re.into();
        if self.are_one(point, real) {
            real
        } else {
            point
        }
    }

    /// Joins the points that rounding cannot separate, and keeps one of each conjugate pair.
    fn gather(&self, points: &[Complex64]) -> Option<Vec<Root>> {
        let mut clusters: Vec<Vec<Complex64>> = Vec::new();
        // A pair that is real to rounding must meet, though its two points may be told apart.
        let points: Vec<_> = points
            .iter()
            .map(|&point| self.snap_to_axis(point))
            .collect();
        for &point in &points {
            let touches = |cluster: &mut Vec<Complex64>| {
                cluster.iter().any(|&other| self.are_one(point, other))
            };
            let mut joined: Vec<_> = clusters.extract_if(.., touches).flatten().collect();
            joined.push(point);
            clusters.push(joined);
        }
        let mut roots = Vec::new();
        for cluster in &clusters {
            let mut value = self.snap_to_axis(self.center(cluster, &points)?);
            // Whether stress is singular turns on z < 1, which rounding must not decide.
            let half = Complex64::new((2.0 * value.re).round() / 2.0, value.im);
            if self.vanishes_at_one && cluster.contains(&Complex64::ONE) {
                value = Complex64::ONE;
            } else if half.re > 0.0 && self.are_one(value, half) {
                value = half;
            }
            if value.im < 0.0 {
                continue;
            }
            let multiplicity = cluster.len();
            match roots
                .iter_mut()
                .find(|root: &&mut Root| root.value == value)
            {
                Some(root) => root.multiplicity += multiplicity,
                None => roots.push(Root {
                    value,
                    multiplicity,
                }),
            }
        }
        // The order of roots with one real part must not depend on the iteration.
        roots.sort_by(|a, b| a.value.im.total_cmp(&b.value.im));
        Some(roots)
    }

    /// The mean of the roots that a cluster stands for, or `None` if they are not as many as it.
    ///
    /// Rounding scatters the points of a multiple root, but hardly moves an integral round them.
    fn center(&self, cluster: &[Complex64], points: &[Complex64]) -> Option<Complex64> {
        /// The trapezoidal rule's error is the ratio of the radius to the clearance, to this power.
        const NODES: u32 = 16;
        const CLEARANCE: f64 = 8.0;
        let size = cluster.len() as f64;
        let mean = cluster.iter().sum::<Complex64>() / size;
        let distance = |point: &Complex64| (point - mean).norm();
        let spread = cluster.iter().map(distance).fold(0.0, f64::max);
        let others = points.iter().filter(|point| !cluster.contains(point));
        let nearest = others.map(distance).fold(mean.re, f64::min);
        let radius = (nearest / CLEARANCE).min(WIDEST_BLUR);
        if cluster.len() == 1 || radius < CLEARANCE * spread {
            return Some(mean);
        }
        let (mut count, mut moment) = (Complex64::ZERO, Complex64::ZERO);
        for node in 0..NODES {
            let offset = Complex64::from_polar(radius, TAU * f64::from(node) / f64::from(NODES));
            let term = (self.sample)(mean + offset).slope * offset / f64::from(NODES);
            count += term;
            moment += term * offset;
        }
        ((count - size).norm() < 0.5).then_some(mean + moment / size)
    }
}
