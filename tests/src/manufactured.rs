//! Random polynomial fields, with the body force and the temperature under which they are exact.

use num_complex::Complex64;
use sgn_solve::{BodyLoad, BoundaryPoint, Condition, Material, Plane, Point, Problem, Value};

use crate::exact::Field;
use crate::random::{Part, Seeded};

/// The coefficient of thermal expansion.
const EXPANSION: f64 = 0.3;

/// `(direction · x + shift)^power`. Sums of these span the polynomials, and have plain derivatives.
#[derive(Clone, Copy, Debug)]
struct Ridge {
    direction: Complex64,
    shift: f64,
    power: i32,
}

fn dot(a: Complex64, b: Complex64) -> f64 {
    (a.conj() * b).re
}

impl Ridge {
    fn new(random: &mut Seeded, power: usize) -> Self {
        Self {
            direction: 0.6 * random.complex(),
            shift: random.between(-0.4, 0.4),
            power: power as i32,
        }
    }

    /// Its derivative of this order by the number in the bracket.
    fn derivative(&self, order: i32, [x, y]: Point) -> f64 {
        let factor: i32 = (0..order).map(|step| self.power - step).product();
        let base = dot(self.direction, Complex64::new(x, y)) + self.shift;
        f64::from(factor) * base.powi((self.power - order).max(0))
    }
}

/// A displacement and a temperature.
#[derive(Clone, Debug)]
pub struct Manufactured {
    material: Material,
    displacement: Vec<(Complex64, Ridge)>,
    temperature: Vec<Ridge>,
}

impl Manufactured {
    /// A field whose body force and temperature have this degree. The material must be compressible.
    pub fn new(material: Material, degree: usize, random: &mut Seeded) -> Self {
        let powers = [1, 1, 2, degree + 1, degree + 2, degree + 2];
        Self {
            material: material.with_expansion(EXPANSION),
            displacement: powers
                .map(|power| (random.complex(), Ridge::new(random, power)))
                .into(),
            temperature: [0, degree.min(1), degree]
                .map(|power| Ridge::new(random, power))
                .into(),
        }
    }

    /// The bulk modulus of the plane, and the free strain in it for each degree.
    fn constants(&self) -> (f64, f64) {
        let confined = f64::from(self.material.plane() == Plane::Strain) * self.material.poisson();
        (
            2.0 * self.material.mu() / (self.material.kappa() - 1.0),
            EXPANSION * (1.0 + confined),
        )
    }

    /// `ux + i uy`.
    pub fn displacement(&self, at: Point) -> Complex64 {
        self.displacement
            .iter()
            .map(|(vector, ridge)| vector * ridge.derivative(0, at))
            .sum()
    }

    /// The temperature.
    pub fn temperature(&self, at: Point) -> f64 {
        self.temperature
            .iter()
            .map(|ridge| ridge.derivative(0, at))
            .sum()
    }

    /// `[σxx, σyy, σxy]`.
    pub fn stress(&self, at: Point) -> [f64; 3] {
        let (bulk, expansion) = self.constants();
        let (mut mean, mut deviator) = (
            -2.0 * bulk * expansion * self.temperature(at),
            Complex64::ZERO,
        );
        for (vector, ridge) in &self.displacement {
            mean += bulk * dot(*vector, ridge.direction) * ridge.derivative(1, at);
            deviator += self.material.mu() * vector * ridge.direction * ridge.derivative(1, at);
        }
        [mean + deviator.re, mean - deviator.re, deviator.im]
    }

    /// The strain energy per unit volume.
    pub fn energy_density(&self, at: Point) -> f64 {
        let (poisson, young, [sxx, syy, sxy]) = (
            self.material.poisson(),
            self.material.young(),
            self.stress(at),
        );
        let szz = f64::from(self.material.plane() == Plane::Strain)
            * (poisson * (sxx + syy) - young * EXPANSION * self.temperature(at));
        let products = sxx * syy + syy * szz + szz * sxx - sxy * sxy;
        (sxx * sxx + syy * syy + szz * szz + 2.0 * sxy * sxy - 2.0 * poisson * products)
            / (2.0 * young)
    }

    /// The force per unit volume that balances the stress.
    fn force(&self, at: Point) -> Complex64 {
        let (bulk, expansion) = self.constants();
        let elastic = self.displacement.iter().map(|&(vector, ridge)| {
            let along = ridge.direction;
            (self.material.mu() * vector * along.norm_sqr() + bulk * along * dot(vector, along))
                * ridge.derivative(2, at)
        });
        let gradient = self
            .temperature
            .iter()
            .map(|ridge| ridge.direction * ridge.derivative(1, at));
        2.0 * bulk * expansion * gradient.sum::<Complex64>() - elastic.sum::<Complex64>()
    }

    /// The same as a [`Field`].
    pub fn field(&self) -> Field {
        Field::new(self.material, |_| Default::default()).with_manufactured(self.clone())
    }

    /// The problem that it solves on a part. Every other edge that is not held lies on a spring of
    /// this `stiffness`, if there is one.
    pub fn problem_on(&self, part: &Part, stiffness: Option<[f64; 2]>) -> Problem {
        let value = |of: fn(&Self, BoundaryPoint) -> f64| {
            let own = self.clone();
            Value::function("exact", move |at| of(&own, at))
        };
        let load = BodyLoad::default()
            .with_force(
                value(|own, at| own.force([at.x, at.y]).re),
                value(|own, at| own.force([at.x, at.y]).im),
            )
            .with_temperature(value(|own, at| own.temperature([at.x, at.y])));
        let part = Part {
            material: self.material,
            ..part.clone()
        };
        let mut problem = part.problem_of(&self.field()).with_body_load(load);
        let Some([normal, tangential]) = stiffness else {
            return problem;
        };
        for (name, _) in part
            .sides()
            .filter(|(_, side)| side.held == [false; 2])
            .step_by(2)
        {
            let [tx, ty] = [Complex64::ONE, Complex64::I].map(|axis| {
                let own = self.clone();
                Value::function("exact", move |at| {
                    let (moved, outward) =
                        (own.displacement([at.x, at.y]), Complex64::new(at.nx, at.ny));
                    dot(
                        axis,
                        tangential * moved + (normal - tangential) * outward * dot(outward, moved),
                    )
                })
            });
            for condition in [
                Condition::spring(normal, tangential),
                Condition::traction(tx, ty),
            ] {
                problem
                    .add(&name, condition)
                    .expect("the edge is only loaded");
            }
        }
        problem
    }
}
