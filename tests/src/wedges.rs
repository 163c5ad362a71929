//! Sectors of any angle and pair of conditions, each loaded by an exact mode of its vertex.

use std::f64::consts::TAU;

use num_complex::Complex64;
use sgn_solve::{Component, Condition, Loop, Material, Plane, Problem, Region};

use crate::exact::Field;

/// What a face holds at zero. In any other direction it is free.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Face {
    /// Nothing.
    Free,
    /// Both components.
    Clamped,
    /// The normal one.
    Roller,
    /// The tangential one.
    Guided,
}

impl Face {
    /// Every kind.
    pub const ALL: [Self; 4] = [Self::Free, Self::Clamped, Self::Roller, Self::Guided];

    /// Whether it holds the normal and the tangential component.
    pub fn held(self) -> [bool; 2] {
        [Self::Roller, Self::Guided].map(|kind| self == kind || self == Self::Clamped)
    }
}

/// A polygon inscribed in a sector of the unit circle.
#[derive(Clone, Copy, Debug)]
pub struct Sector {
    /// The angle in the body.
    pub degrees: f64,
    /// The faces that leave and reach the vertex.
    pub faces: [Face; 2],
    /// In plane strain.
    pub poisson: f64,
    /// The direction of the bisector.
    pub turn: f64,
}

impl Sector {
    fn material(&self) -> Material {
        Material::from_young(1.0, self.poisson, Plane::Strain).expect("it is a material")
    }

    /// What the faces prescribe, for each real coefficient of `φ = A w^z` and `ψ = B w^z`.
    fn conditions(&self, z: f64) -> [[f64; 4]; 4] {
        let kappa = self.material().kappa();
        [0, 1, 2, 3].map(|row| {
            let angle = self.degrees.to_radians() * [-0.5, 0.5][row / 2];
            let held = self.faces[row / 2].held()[row % 2];
            [0, 1, 2, 3].map(|column| {
                let [a, b] = pair([0, 1, 2, 3].map(|index| f64::from(index == column)));
                let first = a * Complex64::cis((z - 1.0) * angle);
                let rest = (z * first + b * Complex64::cis((z + 1.0) * angle)).conj();
                // The displacement, or the resultant force, along the face and across it.
                let value = if held {
                    kappa * first - rest
                } else {
                    Complex64::I * (first + rest)
                };
                [value.im, value.re][row % 2]
            })
        })
    }

    /// The cofactors of one row of the conditions, and the determinant.
    fn cofactors(&self, z: f64, row: usize) -> ([f64; 4], f64) {
        let matrix = self.conditions(z);
        let cofactors = [0, 1, 2, 3].map(|column| {
            let entry = |i: usize, j: usize| {
                matrix[i + usize::from(i >= row)][j % 3 + usize::from(j % 3 >= column)]
            };
            let minor: f64 = (0..3)
                .map(|j| {
                    entry(0, j)
                        * (entry(1, j + 1) * entry(2, j + 2) - entry(1, j + 2) * entry(2, j + 1))
                })
                .sum();
            minor * [1.0, -1.0][(row + column) % 2]
        });
        let terms = cofactors.iter().zip(matrix[row]);
        (cofactors, terms.map(|(a, b)| a * b).sum())
    }

    /// The least simple real exponent, if one is below 3 and apart from 1, which is a rotation.
    pub fn exponent(&self) -> Option<f64> {
        let is_positive = |z: f64| self.cofactors(z, 0).1 > 0.0;
        let grid = |index: i32| 1e-3 * (f64::from(index) + 0.618);
        let index = (0..3000).find(|&index| {
            is_positive(grid(index)) != is_positive(grid(index + 1)) && index != 999
        })?;
        let (mut low, mut high) = (grid(index), grid(index + 1));
        for _ in 0..60 {
            let middle = 0.5 * (low + high);
            if is_positive(middle) == is_positive(low) {
                low = middle;
            } else {
                high = middle;
            }
        }
        Some(low)
    }

    /// The mode of [`Sector::exponent`].
    fn mode(&self) -> Option<Field> {
        let z = self.exponent()?;
        let length = |vector: &[f64; 4]| vector.iter().map(|x| x * x).sum::<f64>().sqrt();
        let parts = (0..4)
            .map(|row| self.cofactors(z, row).0)
            .max_by(|a, b| length(a).total_cmp(&length(b)))?;
        let [a, b] = pair(parts.map(|part| part / length(&parts)));
        let back = Complex64::cis(-self.turn);
        Some(Field::new(self.material(), move |at| {
            let power = (at * back).powf(z);
            let [phi, psi] = [a * power / back, b * power * back];
            let slope = z * phi / at;
            [phi, slope, (z - 1.0) * slope / at, psi, z * psi / at]
        }))
    }

    /// The problem whose answer is the mode. The middle of the rim is held, and the rest is loaded.
    pub fn problem(&self) -> Option<(Problem, Field)> {
        let (field, angle) = (self.mode()?, self.degrees.to_radians());
        let chords = 1 + 2 * (angle / (TAU / 5.0)).round().min(2.0) as usize;
        let rim = (0..=chords).map(|index| {
            let direction = self.turn + angle * (index as f64 / chords as f64 - 0.5);
            [direction.cos(), direction.sin()]
        });
        let outline = Loop::polygon([[0.0; 2]].into_iter().chain(rim).collect::<Vec<_>>());
        let outline = outline.with_names((0..chords + 2).map(|edge| edge.to_string()));
        let mut problem = Problem::new(Region::bounded([outline]).ok()?, field.material);
        for chord in 0..chords {
            let condition = field.condition(true, [chord == chords / 2; 2]);
            problem.set_condition(chord + 1, condition).ok()?;
        }
        for (edge, face) in [0, chords + 1].into_iter().zip(self.faces) {
            let [normal, tangential] = face.held().map(|held| {
                if held {
                    Component::Displacement(0.0.into())
                } else {
                    Component::Traction(0.0.into())
                }
            });
            let condition = Condition::normal_tangential(normal, tangential);
            problem.set_condition(edge, condition).ok()?;
        }
        Some((problem, field))
    }
}

fn pair(parts: [f64; 4]) -> [Complex64; 2] {
    [0, 2].map(|index| Complex64::new(parts[index], parts[index + 1]))
}
