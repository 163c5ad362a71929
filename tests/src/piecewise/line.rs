//! Cracks on a line through the origin, in one material or between two (Muskhelishvili, §120; Rice, 1988).
//!
//! Along the line `σyy − i σxy = φ′(z) + ω′(z̄)`. Each of `φ` and `ω` is a multiple of a function `h` with
//! branch cuts along the cracks, which leaves their faces free, plus polynomials.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use num_complex::Complex64;
use sgn_solve::{Condition, Crack, EdgeKind, Material, Problem, Region};

use super::{Known, KnownTip, State, compliance, point, stress_of};
use crate::exact::complex;

/// A value and its first two derivatives.
type Jet = [Complex64; 3];

/// The field. Polynomials are in the coordinate along the line, from their constant up.
#[derive(Clone, Debug)]
pub struct Line {
    /// On its left and on its right.
    pub materials: [Material; 2],
    /// Its unit vector.
    pub direction: Complex64,
    /// Where each crack starts and ends. The first may start at minus infinity.
    pub cracks: Vec<[f64; 2]>,
    /// The polynomial factor of `h`.
    pub singular: Vec<Complex64>,
    /// A polynomial that stretches the line and puts no traction on it.
    pub stretch: Vec<Complex64>,
    /// A polynomial whose slope is `σyy − i σxy` on the faces.
    pub load: Vec<Complex64>,
}

fn polynomial(coefficients: &[Complex64], z: Complex64) -> Jet {
    let step = |[value, slope, bend]: Jet, next: &Complex64| {
        [value * z + next, slope * z + value, bend * z + 2.0 * slope]
    };
    coefficients.iter().rev().fold(Jet::default(), step)
}

impl Line {
    /// The share of `h` in `φ` on each side.
    fn shares(&self) -> [f64; 2] {
        let [left, right] = self.materials;
        let term = |own: Material, other: Material| own.kappa() / own.mu() + 1.0 / other.mu();
        let terms = [term(right, left), term(left, right)];
        terms.map(|own| own / (terms[0] + terms[1]))
    }

    /// The power of `h` at the end of a crack, `1/2 − iε`.
    fn power(&self) -> Complex64 {
        let [left, right] = self.shares();
        Complex64::new(0.5, -(right / left).ln() / TAU)
    }

    /// The factor of `h` for a crack, from the offsets to its ends, and continued a little past the line.
    fn factor(
        &self,
        [start, end]: [f64; 2],
        offset: impl Fn(f64) -> Complex64,
        side: usize,
    ) -> Complex64 {
        let behind = if start.is_finite() {
            offset(start)
        } else {
            Complex64::ONE
        };
        let (mut logarithm, sign) = ((offset(end) / behind).ln(), [1.0, -1.0][side]);
        if sign * logarithm.im < -FRAC_PI_2 {
            logarithm.im += sign * TAU;
        }
        (self.power() * logarithm).exp() * behind
    }

    /// `h`, at the point that has these offsets from the points of the line.
    fn branched(&self, offset: impl Fn(f64) -> Complex64 + Copy, side: usize) -> Jet {
        let [mut root, mut rate, mut change] = [Complex64::ONE, Complex64::ZERO, Complex64::ZERO];
        for &crack in &self.cracks {
            root *= self.factor(crack, offset, side);
            for (end, power) in crack.into_iter().zip([1.0 - self.power(), self.power()]) {
                if end.is_finite() {
                    rate += power / offset(end);
                    change -= power / offset(end).powi(2);
                }
            }
        }
        let [value, slope, bend] = polynomial(&self.singular, offset(0.0));
        [
            value,
            slope + value * rate,
            bend + 2.0 * slope * rate + value * (rate * rate + change),
        ]
        .map(|part| root * part)
    }

    fn state(&self, at: Complex64, side: usize) -> State {
        // Offsets are taken from the tips themselves, so that nothing cancels beside one.
        let offset = |x: f64| (at - self.direction * x) * self.direction.conj();
        let ends = self.cracks.iter().flatten().filter(|end| end.is_finite());
        let nearest = (ends.map(|&end| offset(end))).min_by(|a, b| a.norm().total_cmp(&b.norm()));
        let (z, material) = (offset(0.0), self.materials[side]);
        let height = Complex64::new(0.0, 2.0 * nearest.unwrap_or(z).im);
        let [left, right] = self.materials.map(compliance);
        let stretched = left.min(right) / compliance(material);
        let (shares, loaded) = (self.shares(), 1.0 / (material.kappa() + 1.0));
        let sum = |h: Jet, z: Complex64, weights: [f64; 3]| {
            let (stretch, load) = (polynomial(&self.stretch, z), polynomial(&self.load, z));
            [0, 1, 2].map(|n| weights[0] * h[n] + weights[1] * stretch[n] + weights[2] * load[n])
        };
        let [phi, slope, bend] = sum(
            self.branched(offset, side),
            z,
            [shares[side], stretched, loaded],
        );
        let [omega, omega_slope, _] = sum(
            self.branched(|x| offset(x).conj(), 1 - side),
            z.conj(),
            [shares[1 - side], -stretched, 1.0 - loaded],
        );
        State {
            displacement: (material.kappa() * phi - omega - height * slope.conj()) * self.direction
                / (2.0 * material.mu()),
            mean: 2.0 * slope.re,
            deviator: (slope.conj() - omega_slope - height * bend.conj()) * self.direction.powi(2),
            material,
        }
    }

    /// The polynomials alone.
    fn regular(&self) -> Self {
        Self {
            cracks: Vec::new(),
            singular: Vec::new(),
            ..self.clone()
        }
    }

    /// The tip at the start (0) or the end (1) of a crack.
    fn tip(&self, crack: [f64; 2], end: usize) -> KnownTip {
        let (x, sign, length) = (crack[end], [-1.0, 1.0][end], crack[1] - crack[0]);
        let power = [1.0 - self.power(), self.power()][end];
        let others = self.cracks.iter().filter(|other| **other != crack);
        let others = others.map(|&other| self.factor(other, |from| (x - from).into(), 0));
        let own = if length.is_finite() {
            ((1.0 - power) * length.ln()).exp()
        } else {
            Complex64::ONE
        };
        let strength =
            power * own * others.product::<Complex64>() * polynomial(&self.singular, x.into())[0];
        let (at, [left, right]) = (self.direction * x, self.materials);
        let along = self.regular().state(at, 0).traction(self.direction);
        KnownTip {
            at,
            ahead: sign * self.direction,
            factor: TAU.sqrt() * strength.conj(),
            epsilon: -power.im,
            t_stress: (left.is_as_stiff_as(&right)).then_some((along / self.direction).re),
            compliance: 0.5 * (compliance(left) + compliance(right))
                / (PI * power.im).cosh().powi(2),
        }
    }

    /// Puts the field on a problem whose cracks along the line are called `line`. Its other cracks carry
    /// the field's traction, and so stay shut.
    pub fn on(&self, name: impl Into<String>, mut problem: Problem) -> Known {
        if !self.load.is_empty() {
            let regular = self.regular();
            let load = stress_of(move |at| regular.state(complex(at), 0));
            problem.apply("line", load).expect("it has such a crack");
        }
        let (line, region) = (self.clone(), problem.region().clone());
        let field = move |at, beside: Complex64| {
            line.state(at, usize::from((beside / line.direction).im < 0.0))
        };
        let mut known = Known::new(name.into(), problem, Arc::new(field));
        for &crack in &self.cracks {
            let ends = (0..2).filter(|&end| crack[end].is_finite());
            known.tips.extend(ends.map(|end| self.tip(crack, end)));
        }
        for edge in 0..region.edge_count() {
            if region.edge_kind(edge) == EdgeKind::Crack && region.edge(edge).name() != Some("line")
            {
                let load = stress_of(known.along(edge));
                (known.problem.set_condition(edge, load)).expect("it is a crack");
            }
        }
        known
    }
}

/// Griffith's crack at an angle to the `x` axis, under a stress at infinity and a pressure in it.
pub fn griffith(
    material: Material,
    half_length: f64,
    angle: f64,
    [sxx, syy, sxy]: [f64; 3],
    pressure: f64,
) -> Known {
    let direction = Complex64::cis(angle);
    let deviator = Complex64::new(0.5 * (sxx - syy), sxy) / direction.powi(2);
    let stretch = 0.5 * deviator.re + pressure * (1.0 / (material.kappa() + 1.0) - 0.5);
    let line = Line {
        materials: [material; 2],
        direction,
        cracks: vec![[-half_length, half_length]],
        singular: vec![0.5 * (sxx + syy) + pressure - deviator],
        stretch: vec![Complex64::ZERO, stretch.into()],
        load: vec![Complex64::ZERO, (-pressure).into()],
    };
    let crack = Crack::polyline(line.cracks[0].map(|x| point(direction * x))).named("line");
    let mut problem = Problem::new(Region::cracked_plane([crack]).expect("it is one"), material);
    if [sxx, syy, sxy] != [0.0; 3] {
        problem = problem.with_far_field([sxx, syy, sxy]);
    }
    let mut known = line.on("Griffith's crack", problem);
    (known.problem.apply("line", Condition::pressure(pressure))).expect("it has this crack");
    known
}
