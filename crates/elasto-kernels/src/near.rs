//! Quadrature for a target on or near a patch, by splitting off the singularity.
//!
//! Newton's method finds the complex `ζ` with `y(ζ) = x`, so that `y(s) − x = (s − ζ) g(s)` with a
//! smooth `g`. Every kernel is then a smooth factor times a function of `s − ζ`, which product
//! integration treats exactly. The same rule serves a patch's own nodes, its neighbours, and
//! targets across a corner or a thin gap.

use std::sync::OnceLock;

use legendre_quad::{Pole, ProductWeights, Rule};
use num_complex::Complex64;

use crate::logarithm::logarithm;
use crate::{Patch, Position, Weights};

const MOST: usize = Patch::MOST_NODES;

/// The nodes that are worked on together, so that the compiler can use SIMD.
const LANES: usize = 8;

/// A target no farther than this to the wrong side, in the patch's parameter, is there by rounding.
const ROUNDING: f64 = 1e-9;

/// What is known of a target's place beside a patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Side {
    /// In the body or on its boundary: within rounding of the patch, take the limit from the left.
    Left,
    /// The patch's own node with this index: take the principal value.
    Node(usize),
    /// As `Left`, for a body that lies to the right.
    Right,
    /// On whichever side its coordinates put it.
    Exact,
}

/// Computes accurate weights. Reuse one value for many targets: it never allocates.
#[derive(Clone, Debug)]
pub struct NearField {
    length: f64,
    accuracy: f64,
    product: ProductWeights,
    /// `g`, by ascending powers.
    factor: [Complex64; MOST],
    weights: [Weights; MOST],
}

impl NearField {
    /// Weights good to `accuracy`, with `length` as the `ℓ` of the logarithm.
    pub fn new(length: f64, accuracy: f64) -> Self {
        Self {
            length,
            accuracy,
            product: ProductWeights::default(),
            factor: [Complex64::default(); MOST],
            weights: [Weights::default(); MOST],
        }
    }

    /// The Bernstein radius beyond which the plain rule on `count` nodes is used.
    fn radius(&self, count: usize) -> f64 {
        // Farther out, a curved patch may have no single preimage of the target.
        (-logarithm(0.03 * self.accuracy) / (2 * count) as f64)
            .exp()
            .min(4.0)
    }

    /// The test for targets that need more than the plain rule on `patch`: a point is near when the
    /// sum of its distances to the patch's two ends is below this.
    pub fn reach(&self, patch: &Patch) -> f64 {
        let radius = self.radius(patch.rule().count());
        let axis = 0.5 * (radius + radius.recip());
        let chord = patch.chord().norm_sqr().sqrt();
        // On the convex side of a bend, the ellipse swells.
        let velocities = patch.velocities();
        let bend = (velocities[velocities.len() - 1] - velocities[0])
            .norm_sqr()
            .sqrt();
        chord * axis + 0.6 * bend * axis * axis
    }

    /// The weights of each node of `patch` for `target`.
    pub fn weights(&mut self, patch: &Patch, target: Position, side: Side) -> &[Weights] {
        self.compute::<true>(patch, target, side)
    }

    /// The same in less time, for any kernel but that of the single layer's displacement.
    pub fn weights_of_dipoles(
        &mut self,
        patch: &Patch,
        target: Position,
        side: Side,
    ) -> &[Weights] {
        self.compute::<false>(patch, target, side)
    }

    fn compute<const SINGLE: bool>(
        &mut self,
        patch: &Patch,
        target: Position,
        side: Side,
    ) -> &[Weights] {
        let rule = patch.rule();
        let count = rule.count();
        if let Side::Node(index) = side {
            divide(
                &patch.quotient,
                rule.nodes()[index].into(),
                &mut self.factor,
            );
            let own = Singular::Node(&on_nodes(rule)[index]);
            pulp::Arch::new().dispatch(Combine::<SINGLE>(self, patch, own));
        } else if let Some(pole) = self.pole(patch, target, side) {
            pulp::Arch::new().dispatch(Combine::<SINGLE>(self, patch, Singular::Pole(&pole)));
        } else {
            for (i, &node) in patch.nodes().iter().enumerate() {
                self.weights[i] = Weights::plain(target - node, rule.weights()[i], self.length);
            }
        }
        &self.weights[..count]
    }

    /// Multiplies the product weights by the smooth factors, which are the plain weights of `r = −g`.
    #[inline(always)]
    fn combine<const SINGLE: bool>(&mut self, patch: &Patch, singular: Singular) {
        let (rule, factor) = (patch.rule(), &self.factor[..patch.quotient.len()]);
        let (product, height) = match singular {
            Singular::Node(product) => (product, 0.0),
            Singular::Pole(pole) => {
                if SINGLE {
                    self.product.set(rule, pole, self.accuracy);
                } else {
                    self.product
                        .set_without_logarithm(rule, pole, self.accuracy);
                }
                (&self.product, pole.value().im)
            }
        };
        let (across, count) = (Complex64::new(0.0, -2.0 * height), rule.count());
        let (cauchy, hadamard) = (&product.cauchy()[..count], &product.hadamard()[..count]);
        let (plain, logarithm) = (&rule.weights()[..count], &product.logarithm()[..count]);
        let weights = &mut self.weights[..count];
        let weight = |i: usize, smooth: Weights| Weights {
            inverse: smooth.inverse * cauchy[i],
            twisted: smooth.twisted * (cauchy[i].conj() + across * hadamard[i].conj()),
            phase: if SINGLE {
                smooth.phase * (plain[i] + across * cauchy[i].conj())
            } else {
                Complex64::ZERO
            },
            logarithm: if SINGLE {
                logarithm[i] + plain[i] * smooth.logarithm
            } else {
                0.0
            },
        };
        if let [constant] = factor {
            let smooth = Weights::plain(-constant, 1.0, self.length);
            for (i, each) in weights.iter_mut().enumerate() {
                *each = weight(i, smooth);
            }
            return;
        }
        let (mut re, mut im) = ([0.0; MOST], [0.0; MOST]);
        for (group, nodes) in rule.nodes().chunks(LANES).enumerate() {
            let parts = horner_lanes(factor, nodes);
            re[group * LANES..][..LANES].copy_from_slice(&parts.0);
            im[group * LANES..][..LANES].copy_from_slice(&parts.1);
        }
        for (i, each) in weights.iter_mut().enumerate() {
            *each = weight(
                i,
                Weights::plain(Complex64::new(-re[i], -im[i]), 1.0, self.length),
            );
        }
    }

    /// Finds `ζ` and sets `g`, unless the target is far enough for the plain rule.
    fn pole(&mut self, patch: &Patch, target: Position, side: Side) -> Option<Pole> {
        let quotient = &patch.quotient[..];
        let [mut to_start, mut to_end] = patch.ends().map(|end| end - target);
        if to_start == Complex64::default() || to_end == Complex64::default() {
            // Any point just inside has the same value.
            let end = if to_start == Complex64::default() {
                -1.0
            } else {
                1.0
            };
            let inwards = if side == Side::Right { -1.0 } else { 1.0 };
            let nudge = Complex64::new(0.0, inwards * f64::EPSILON) * patch.at(end).1;
            (to_start, to_end) = (to_start - nudge, to_end - nudge);
        }
        divide(
            quotient,
            preimage(quotient, to_start, to_end)?,
            &mut self.factor,
        );
        let factor = &self.factor[..quotient.len()];
        let pole = Pole::from_ends(
            to_start / horner(factor, -1.0),
            to_end / horner(factor, 1.0),
        );
        if pole.bernstein_radius() > 5.0 {
            return None;
        }
        Some(match side {
            Side::Left if pole.value().im > -ROUNDING => pole.from_above(),
            Side::Right if pole.value().im < ROUNDING => pole.from_below(),
            _ => pole,
        })
    }
}

/// Where the kernels are singular.
#[derive(Clone, Copy)]
enum Singular<'a> {
    /// On a node, with these weights.
    Node(&'a ProductWeights),
    Pole(&'a Pole),
}

/// The product weights for a pole on each node of a rule, which no patch changes.
fn on_nodes(rule: &Rule) -> &'static [ProductWeights] {
    static ALL: [OnceLock<Vec<ProductWeights>>; MOST] = [const { OnceLock::new() }; MOST];
    let on_node = |&node: &f64| {
        let mut weights = ProductWeights::default();
        weights.set(rule, &Pole::at(node.into()), 0.0);
        weights
    };
    ALL[rule.count() - 1].get_or_init(|| rule.nodes().iter().map(on_node).collect())
}

struct Combine<'a, const SINGLE: bool>(&'a mut NearField, &'a Patch, Singular<'a>);

impl<const SINGLE: bool> pulp::WithSimd for Combine<'_, SINGLE> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        self.0.combine::<SINGLE>(self.1, self.2);
    }
}

/// The root `ζ` of `to_start + (ζ + 1) q(ζ)`, or `None` where the target is too far to have one.
fn preimage(quotient: &[Complex64], to_start: Complex64, to_end: Complex64) -> Option<Complex64> {
    let mut zeta = (to_start + to_end) / (to_start - to_end);
    if quotient.len() == 1 {
        return Some(zeta);
    }
    for _ in 0..30 {
        let (mut value, mut slope) = (Complex64::default(), Complex64::default());
        for coefficient in quotient.iter().rev() {
            slope = slope * zeta + value;
            value = value * zeta + coefficient;
        }
        let step = (to_start + value * (zeta + 1.0)) / (value + slope * (zeta + 1.0));
        let size = step.norm_sqr();
        zeta -= if size > 0.25 {
            step * (0.5 / size.sqrt())
        } else {
            step
        };
        if size < 1e-17 {
            return Some(zeta);
        }
        if zeta.norm_sqr() > 16.0 {
            break;
        }
    }
    None
}

/// Divides `(s + 1) q(s)` by `s − ζ`, and drops the remainder.
fn divide(quotient: &[Complex64], zeta: Complex64, factor: &mut [Complex64]) {
    let mut carry = Complex64::default();
    for (power, &coefficient) in quotient.iter().enumerate().rev() {
        factor[power] = coefficient + carry * (zeta + 1.0);
        carry = carry * zeta + coefficient;
    }
}

/// The real and imaginary parts of a polynomial at up to [`LANES`] points.
#[inline(always)]
fn horner_lanes(powers: &[Complex64], points: &[f64]) -> ([f64; LANES], [f64; LANES]) {
    let mut s = [0.0; LANES];
    for lane in 0..LANES {
        s[lane] = points[lane.min(points.len() - 1)];
    }
    let (mut re, mut im) = ([0.0; LANES], [0.0; LANES]);
    for coefficient in powers.iter().rev() {
        for lane in 0..LANES {
            re[lane] = re[lane] * s[lane] + coefficient.re;
            im[lane] = im[lane] * s[lane] + coefficient.im;
        }
    }
    (re, im)
}

fn horner(powers: &[Complex64], s: f64) -> Complex64 {
    powers
        .iter()
        .rev()
        .fold(Complex64::default(), |sum, coefficient| {
            sum * s + coefficient
        })
}
