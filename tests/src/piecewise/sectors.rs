//! The real modes of bonded sectors between two free faces, each found by shooting from the first face.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex64;
use sgn_solve::{Crack, Curve, Edge, Loop, Material, Problem, Region};

use super::{Known, KnownJunction, State, point};
use crate::exact::{Field, Potentials};

/// Sectors of the unit disc. If they fill it, their two faces are a crack.
#[derive(Clone, Debug)]
pub struct Fan {
    /// The angle of the first face, and then of each interface and of the last face.
    pub angles: Vec<f64>,
    /// The material of each sector.
    pub materials: Vec<Material>,
}

impl Fan {
    /// `[a, b]` of each sector's `φ = a w^z` and `ψ = b w^z`, and the force that is left on the last face.
    fn shoot(&self, z: f64, mut a: Complex64) -> (Vec<[Complex64; 2]>, Complex64) {
        let (mut force, mut sectors) = (Complex64::ZERO, Vec::new());
        for (index, own) in self.materials.iter().enumerate() {
            let [from, to] = [self.angles[index], self.angles[index + 1]];
            let of_phi = |angle: f64| {
                a * Complex64::cis(z * angle) + z * a.conj() * Complex64::cis((2.0 - z) * angle)
            };
            let b = ((force - of_phi(from)) * Complex64::cis(z * from)).conj();
            force = of_phi(to) + (b * Complex64::cis(z * to)).conj();
            sectors.push([a, b]);
            if let Some(next) = self.materials.get(index + 1) {
                let (force, ratio) = (force * Complex64::cis(-z * to), next.mu() / own.mu());
                a = (ratio * ((own.kappa() + 1.0) * a - force) + force) / (next.kappa() + 1.0);
            }
        }
        (sectors, force)
    }

    fn residuals(&self, z: f64) -> [Complex64; 2] {
        [Complex64::ONE, Complex64::I].map(|a| self.shoot(z, a).1)
    }

    /// The real, simple exponents from 0.05 to 2.5, but for those beside the 1 of a rotation.
    pub fn exponents(&self) -> impl Iterator<Item = f64> {
        let is_positive = |z: f64| {
            let [first, second] = self.residuals(z);
            (first.conj() * second).im > 0.0
        };
        let steps = (50..990).chain(1010..2500);
        let steps = steps.map(|step| [step, step + 1].map(|step| f64::from(step) / 1e3));
        let brackets = steps.filter(move |ends| is_positive(ends[0]) != is_positive(ends[1]));
        brackets.map(move |mut ends| {
            for _ in 0..50 {
                let middle = 0.5 * (ends[0] + ends[1]);
                ends[usize::from(is_positive(middle) != is_positive(ends[0]))] = middle;
            }
            ends[0]
        })
    }

    fn problem(&self) -> Problem {
        let is_full = self.angles[self.materials.len()] - self.angles[0] > TAU - 1e-9;
        let piece = |index: usize| {
            let [from, to] = [self.angles[index], self.angles[index + 1]];
            let [start, through, end] =
                [from, 0.5 * (from + to), to].map(|angle| point(Complex64::cis(angle)));
            let arc = Curve::arc_through(start, through, end).expect("it is an arc");
            Loop::new([
                Edge::new(Curve::line([0.0; 2], start)),
                Edge::new(arc).named(format!("rim {index}")),
                Edge::new(Curve::line(end, [0.0; 2])),
            ])
        };
        let mouth = point(Complex64::cis(self.angles[0]));
        let crack = is_full.then(|| Crack::polyline([mouth, [0.0; 2]]));
        bonded((0..self.materials.len()).map(piece), &self.materials, crack)
    }

    /// The mode of an exponent, in each sector.
    fn mode(&self, z: f64) -> Vec<Field> {
        let [first, second] = self.residuals(z);
        let larger = if first.norm() > second.norm() {
            first
        } else {
            second
        };
        let start = Complex64::new((second / larger).re, -(first / larger).re);
        let middle = |index: usize| 0.5 * (self.angles[index] + self.angles[index + 1]);
        let field = |(index, [a, b]): (usize, [Complex64; 2])| {
            let middle = middle(index);
            Field::new(self.materials[index], move |w| {
                let power = (w * Complex64::cis(-middle)).powf(z) * Complex64::cis(z * middle);
                let slope = z * power / w;
                [
                    a * power,
                    a * slope,
                    a * (z - 1.0) * slope / w,
                    b * power,
                    b * slope,
                ]
            })
        };
        let sectors = self.shoot(z, start).0.into_iter().enumerate();
        sectors.map(field).collect()
    }

    /// The sum of the first two modes, if the first is singular. Nothing is prescribed yet on the rim,
    /// whose edges alone have names.
    pub fn field(&self) -> Option<Known> {
        let exponents: Vec<f64> = self.exponents().take(2).collect();
        let z = *exponents.first().filter(|z| **z < 1.0)?;
        let modes: Vec<Vec<Field>> = exponents.iter().map(|&z| self.mode(z)).collect();
        let intensity = |index: usize| {
            let along = Complex64::cis(self.angles[index]);
            let traction = State::of(&modes[0][index], along, 0.0).traction(Complex64::I * along);
            (along, Complex64::I * (traction / along).conj())
        };
        let last = self.materials.len();
        let intensities = (1..last).map(intensity).collect();
        let sum = |index: usize| {
            let parts: Vec<Field> = modes.iter().map(|mode| mode[index].clone()).collect();
            Field::new(self.materials[index], move |w| {
                let terms = parts.iter().map(|part| part.potentials(w));
                terms.fold(Potentials::default(), |sum, term| {
                    std::array::from_fn(|n| sum[n] + term[n])
                })
            })
        };
        let fields: Vec<Field> = (0..last).map(sum).collect();
        let bisector = 0.5 * (self.angles[0] + self.angles[last]);
        let interfaces = self.angles[1..last].to_vec();
        let field = move |at, beside: Complex64| {
            let angle = bisector + (beside * Complex64::cis(-bisector)).arg();
            let sector = interfaces.partition_point(|&interface| interface < angle);
            State::of(&fields[sector], at, 0.0)
        };
        let degrees = Vec::from_iter(self.angles.iter().map(|angle| angle * 180.0 / PI));
        let name = format!("sectors at {degrees:.1?}, exponents {exponents:?}");
        Some(Known {
            junction: Some(KnownJunction {
                exponent: z,
                intensities,
            }),
            ..Known::new(name, self.problem(), Arc::new(field))
        })
    }
}

/// The problem of these pieces, each of its own material, with these cracks.
pub fn bonded(
    pieces: impl IntoIterator<Item = Loop>,
    materials: &[Material],
    cracks: impl IntoIterator<Item = Crack>,
) -> Problem {
    let named = |(index, piece): (usize, Loop)| match index {
        0 => piece,
        _ => piece.made_of(index.to_string()),
    };
    let region = Region::bounded(pieces.into_iter().enumerate().map(named))
        .and_then(|region| region.with_cracks(cracks))
        .unwrap_or_else(|error| panic!("{error}"));
    let others = materials.iter().enumerate().skip(1);
    others.fold(
        Problem::new(region, materials[0]),
        |problem, (index, &material)| problem.with_material(index.to_string(), material),
    )
}
