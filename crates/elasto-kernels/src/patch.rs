//! A smooth piece of boundary, as a polynomial `y(s)` on `[−1, 1]` with Gauss nodes on it.

use legendre_quad::Rule;
use num_complex::Complex64;

use crate::Position;

/// A piece of boundary with its quadrature nodes.
///
/// Its polynomial passes exactly through both ends, so neighbours leave no gap.
#[derive(Clone, Debug)]
pub struct Patch {
    rule: &'static Rule,
    ends: [Position; 2],
    /// `q` in `y(s) = start + (s + 1) q(s)`, by ascending powers of `s`.
    pub(crate) quotient: Vec<Complex64>,
    nodes: Vec<Position>,
    velocities: Vec<Complex64>,
}

impl Patch {
    /// The most nodes that a patch may have.
    pub const MOST_NODES: usize = 32;

    /// The segment from `start` to `end`.
    ///
    /// # Panics
    /// If the rule has more than [`Patch::MOST_NODES`] nodes.
    pub fn straight(rule: &'static Rule, start: Position, end: Position) -> Self {
        Self::with_quotient(rule, [start, end], vec![0.5 * (end - start)])
    }

    /// The curve from `start` to `end` whose derivative on `[−1, 1]` is `velocity`. It should turn
    /// by little more than a radian.
    ///
    /// # Panics
    /// If the rule has more than [`Patch::MOST_NODES`] nodes.
    pub fn curved(
        rule: &'static Rule,
        start: Position,
        end: Position,
        velocity: impl Fn(f64) -> Complex64,
    ) -> Self {
        let mut series = Vec::new();
        for count in [17, 24, Self::MOST_NODES] {
            let fit = Rule::of(count);
            let samples: Vec<Complex64> = fit.nodes().iter().map(|&s| velocity(s)).collect();
            series = fit.coefficients(&samples);
            series[0] = 0.5 * (end - start);
            // Rounding grows with the degree, and a high power of it would swamp a near target.
            let noise =
                |degree: usize| ((2 + degree) as f64 * f64::EPSILON).powi(2) * series[0].norm_sqr();
            let end = (1..count - 2).find(|&first| {
                (first..first + 3).all(|degree| series[degree].norm_sqr() <= noise(degree))
            });
            if let Some(end) = end {
                series.truncate(end);
                break;
            }
        }
        series.truncate(useful_terms(&series));
        let powers = to_powers(&series);
        // Integrates, and divides by s + 1.
        let mut quotient = vec![Complex64::default(); powers.len()];
        let mut carry = Complex64::default();
        for (power, coefficient) in powers.iter().enumerate().rev() {
            carry = coefficient / (power + 1) as f64 - carry;
            quotient[power] = carry;
        }
        Self::with_quotient(rule, [start, end], quotient)
    }

    /// The same curve with the nodes of another rule.
    ///
    /// # Panics
    /// If the rule has more than [`Patch::MOST_NODES`] nodes.
    pub fn with_rule(&self, rule: &'static Rule) -> Self {
        Self::with_quotient(rule, self.ends, self.quotient.clone())
    }

    /// Whether it is a segment at constant speed.
    pub fn is_straight(&self) -> bool {
        self.quotient.len() == 1
    }

    fn with_quotient(rule: &'static Rule, ends: [Position; 2], quotient: Vec<Complex64>) -> Self {
        assert!(
            rule.count() <= Self::MOST_NODES,
            "a patch has too many nodes"
        );
        let mut patch = Self {
            rule,
            ends,
            quotient,
            nodes: Vec::new(),
            velocities: Vec::new(),
        };
        (patch.nodes, patch.velocities) = rule.nodes().iter().map(|&s| patch.at(s)).unzip();
        patch
    }

    /// The point and the velocity at `s`.
    pub fn at(&self, s: f64) -> (Position, Complex64) {
        let (mut value, mut slope) = (Complex64::default(), Complex64::default());
        for coefficient in self.quotient.iter().rev() {
            slope = slope * s + value;
            value = value * s + coefficient;
        }
        (self.ends[0] + value * (s + 1.0), value + slope * (s + 1.0))
    }

    /// The quadrature rule.
    pub fn rule(&self) -> &'static Rule {
        self.rule
    }

    /// The first and last points.
    pub fn ends(&self) -> [Position; 2] {
        self.ends
    }

    /// The vector from the first point to the last.
    pub fn chord(&self) -> Complex64 {
        self.ends[1] - self.ends[0]
    }

    /// The quadrature nodes.
    pub fn nodes(&self) -> &[Position] {
        &self.nodes
    }

    /// `dy/ds` at the nodes.
    pub fn velocities(&self) -> &[Complex64] {
        &self.velocities
    }
}

/// How much of a Legendre series to keep. Terms that do not decay would make the polynomial wild
/// off the real axis, where near quadrature needs it.
fn useful_terms(series: &[Complex64]) -> usize {
    if series.len() <= 23 {
        return series.len();
    }
    let greatest = |terms: &[Complex64]| terms.iter().map(Complex64::norm_sqr).fold(0.0, f64::max);
    let plateau = greatest(&series[series.len() - 6..]);
    if plateau > 1e-6 * greatest(&series[3..5]) {
        // The curvature is unbounded at an end, and a cubic is nearly as close to the curve.
        return 3;
    }
    // Where the velocity is small by cancellation, its rounding is well above that of its size.
    let is_noisy = plateau < 1e-20 * series[0].norm_sqr();
    let last = series
        .iter()
        .rposition(|term| term.norm_sqr() > 16.0 * plateau);
    last.filter(|_| is_noisy)
        .map_or(series.len(), |last| last + 1)
}

/// Rewrites a Legendre series by ascending powers, which is stable when it decays quickly.
fn to_powers(series: &[Complex64]) -> Vec<Complex64> {
    let mut powers = vec![Complex64::default(); series.len()];
    let (mut below, mut current) = ([0.0; Patch::MOST_NODES + 1], [0.0; Patch::MOST_NODES + 1]);
    current[0] = 1.0;
    for (degree, term) in series.iter().enumerate() {
        powers
            .iter_mut()
            .zip(current)
            .for_each(|(sum, entry)| *sum += term * entry);
        let j = degree as f64;
        for power in 0..=degree + 1 {
            let raised = if power == 0 { 0.0 } else { current[power - 1] };
            below[power] = ((2.0 * j + 1.0) * raised - j * below[power]) / (j + 1.0);
        }
        std::mem::swap(&mut below, &mut current);
    }
    powers
}
