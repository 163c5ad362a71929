//! The energy and the reactions of an exact field, by adaptive quadrature along the edges.

use std::collections::BTreeMap;

use legendre_quad::Rule;
use num_complex::Complex64;
use sgn_solve::{Condition, EdgeKind};

use super::{Known, point};
use crate::exact::complex;

/// The work, and the support's force and moment.
type Sums = [f64; 4];

/// The last part beside a tip does work as its length to the power 3/2, which is rounding after this many halvings.
const HALVINGS: usize = 34;

/// The share of an edge's integrals that is put down to rounding.
const ROUNDING: f64 = 1e-15;

fn gauss(integrand: &impl Fn(f64) -> Sums, [from, to]: [f64; 2]) -> Sums {
    let (rule, half) = (Rule::of(12), 0.5 * (to - from));
    let pairs = rule.nodes().iter().zip(rule.weights());
    pairs.fold([0.0; 4], |sums, (s, weight)| {
        let values = integrand(from + half * (s + 1.0));
        std::array::from_fn(|part| sums[part] + half * weight * values[part])
    })
}

fn integral(integrand: impl Fn(f64) -> Sums) -> Sums {
    let sizes = gauss(&|t| integrand(t).map(f64::abs), [0.0, 1.0]);
    let force = sizes[1] + sizes[2] + sizes[3];
    let allowed = [sizes[0], force, force, force].map(|size| ROUNDING * size);
    let (mut sums, mut parts) = ([0.0; 4], vec![([0.0, 1.0], 0)]);
    // Noise in the integrand must not halve every part to the end.
    let mut budget = 40 * HALVINGS;
    while let Some(([from, to], depth)) = parts.pop() {
        let halves = [[from, 0.5 * (from + to)], [0.5 * (from + to), to]];
        let [whole, first, second] =
            [[from, to], halves[0], halves[1]].map(|part| gauss(&integrand, part));
        let is_settled =
            |part: usize| (first[part] + second[part] - whole[part]).abs() <= allowed[part];
        if depth == HALVINGS || budget == 0 || (0..4).all(is_settled) {
            sums = std::array::from_fn(|part| sums[part] + first[part] + second[part]);
        } else {
            budget -= 1;
            parts.splice(0..0, halves.map(|half| (half, depth + 1)));
        }
    }
    sums
}

impl Known {
    /// Half the work of the tractions, and `[fx, fy, moment]` of the support of each name.
    pub(super) fn totals(&self) -> (f64, BTreeMap<Option<&str>, [f64; 3]>) {
        let (region, mut energy) = (self.problem.region(), 0.0);
        let mut reactions = BTreeMap::<_, [f64; 3]>::new();
        for edge in 0..region.edge_count() {
            let condition = self.problem.condition(edge);
            if *condition == Condition::default() {
                continue;
            }
            let curve = region.edge(edge).curve();
            let faces = 1 + usize::from(region.edge_kind(edge) == EdgeKind::Crack);
            for &side in &[1.0, -1.0][..faces] {
                let [work, support @ ..] = integral(|t| {
                    let (at, state) = self.on_edge(edge, t, side);
                    let normal = -Complex64::I * side * complex(curve.velocity(t));
                    let force = state.traction(normal);
                    let held = condition.held_directions(point(normal / normal.norm()));
                    let held = held.into_iter().map(complex);
                    let held: Complex64 = held.map(|axis| axis * (axis.conj() * force).re).sum();
                    let work = (force.conj() * state.displacement).re;
                    [work, held.re, held.im, (at.conj() * held).im]
                });
                energy += 0.5 * work;
                if support != [0.0; 3] {
                    let sums = reactions.entry(region.edge(edge).name()).or_default();
                    *sums = std::array::from_fn(|part| sums[part] + support[part]);
                }
            }
        }
        (energy, reactions)
    }
}
