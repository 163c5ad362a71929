//! A particular solution for the body loads. The integral equation then finds the rest of the field,
//! from the data less this solution's own displacement and traction.
//!
//! For a force `f` per unit volume, and a free thermal strain `e` in the plane,
//!
//! ```text
//! ∇²G = f / μ     ∇²χ = div G          u = 2 ∇χ / (κ + 1) − G     σxx + σyy = −4μ div G / (κ + 1)
//!                 ∇²χ = 4e / (κ + 1)   u = ∇χ                     σxx + σyy = −8μ e / (κ + 1)
//! ```
//!
//! Both hold at `κ = 1`. The linear part of `e` needs no stress, and so puts no data on free edges.

use elasto_kernels::{FieldSum, Material, Plane, Position};
use num_complex::Complex64;

use crate::math::polynomial::{Legendre, Polynomial, Rectangle};
use crate::math::vector::{along, complex, point};
use crate::setup::body_fit::{fit, rectangle_around};
use crate::setup::poisson::Poisson;
use crate::{Error, Problem};

/// The parts of a [`FieldSum`], along the axes of the rectangle.
#[derive(Debug)]
struct PolynomialField {
    displacement: [Polynomial; 2],
    mean: Polynomial,
    deviator: [Polynomial; 2],
}

impl PolynomialField {
    fn new(rectangle: &Rectangle, displacement: [Polynomial; 2], mean: Polynomial) -> Self {
        let half_slope =
            |part: usize, axis: usize| &displacement[part].derivative(rectangle, axis) * 0.5;
        Self {
            deviator: [
                &half_slope(0, 0) + &(&half_slope(1, 1) * -1.0),
                &half_slope(0, 1) + &half_slope(1, 0),
            ],
            displacement,
            mean,
        }
    }

    /// The field of a force over `μ`.
    fn of_force(poisson: &Poisson, kappa: f64, force: [Polynomial; 2]) -> Self {
        let (rectangle, vector) = (poisson.rectangle, force.map(|part| poisson.solve(&part)));
        let divergence = &vector[0].derivative(rectangle, 0) + &vector[1].derivative(rectangle, 1);
        let potential = &poisson.solve(&divergence) * (2.0 / (kappa + 1.0));
        let displacement =
            [0, 1].map(|axis| &potential.derivative(rectangle, axis) + &(&vector[axis] * -1.0));
        Self::new(
            rectangle,
            displacement,
            &divergence * (-0.5 / (kappa + 1.0)),
        )
    }

    fn of_strain(poisson: &Poisson, kappa: f64, strain: &Polynomial) -> Self {
        let (rectangle, potential) = (
            poisson.rectangle,
            poisson.solve(&(strain * (4.0 / (kappa + 1.0)))),
        );
        let displacement = [0, 1].map(|axis| potential.derivative(rectangle, axis));
        Self::new(rectangle, displacement, strain * (-1.0 / (kappa + 1.0)))
    }

    fn at(&self, legendre: &Legendre, turn: Complex64) -> FieldSum {
        let pair =
            |parts: &[Polynomial; 2]| complex(parts.each_ref().map(|part| part.at(legendre)));
        FieldSum::new(
            pair(&self.displacement) * turn,
            self.mean.at(legendre),
            pair(&self.deviator) * turn * turn,
        )
    }
}

#[derive(Debug)]
pub(crate) struct BodySolution {
    pub rectangle: Rectangle,
    /// The highest degree of any of its polynomials.
    pub degree: usize,
    of_force: Option<PolynomialField>,
    /// Of the temperature beyond its linear part.
    of_temperature: Option<PolynomialField>,
    /// The linear part of the thermal strain: its value at the centre, and its gradient.
    linear_strain: (f64, Complex64),
    /// The polynomial that stands for the temperature.
    temperature: Polynomial,
}

impl BodySolution {
    /// None if the problem has no body load.
    pub fn new(problem: &Problem, tolerance: f64) -> Result<Option<Self>, Error> {
        let (load, region, material) = (problem.body_load(), problem.region(), problem.material());
        if load.is_none() {
            return Ok(None);
        } else if region.is_exterior() {
            let reason = "a body load needs a bounded region: over the infinite plane its total and its displacement are infinite";
            let help = "draw an outline round the holes, and leave `region` out";
            return Err(Error::load("body", None, reason, help));
        }
        let (rectangle, kappa) = (rectangle_around(region), material.kappa());
        let force =
            force(problem, &rectangle, tolerance)?.map(|part| &part * material.mu().recip());
        let (temperature, strain) = match &load.temperature {
            Some(value) => {
                let expansion = in_plane_expansion(material)?;
                let temperature = fit("temperature", value, region, &rectangle, tolerance)?;
                let strain = &temperature * expansion;
                (temperature, strain)
            }
            None => (Polynomial::constant(0.0), Polynomial::constant(0.0)),
        };
        let beyond_linear = Polynomial::new(strain.degree(), |[i, j]| {
            f64::from(i + j > 1) * strain.coefficient([i, j])
        });
        let gradient = Complex64::new(
            strain.coefficient([1, 0]) / rectangle.half_sides[0],
            strain.coefficient([0, 1]) / rectangle.half_sides[1],
        );
        let poisson = Poisson::new(region, &rectangle);
        Ok(Some(Self {
            degree: (force[0].degree().max(force[1].degree()) + 2).max(strain.degree() + 1),
            of_force: (!force.iter().all(Polynomial::is_zero))
                .then(|| PolynomialField::of_force(&poisson, kappa, force)),
            of_temperature: (!beyond_linear.is_zero())
                .then(|| PolynomialField::of_strain(&poisson, kappa, &beyond_linear)),
            linear_strain: (strain.coefficient([0, 0]), gradient * rectangle.turn),
            temperature,
            rectangle,
        }))
    }

    /// Whether it has any stress in the plane.
    pub fn has_stress(&self) -> bool {
        self.of_force.is_some() || self.of_temperature.is_some()
    }

    /// The offset of a point from the centre of the rectangle.
    pub fn offset(&self, at: Position) -> Complex64 {
        at - Position::from(point(self.rectangle.centre))
    }

    /// The displacement and the elastic stress.
    pub fn at(&self, at: Position) -> FieldSum {
        let [mut sum, thermal] = self.parts(self.offset(at));
        sum += thermal;
        sum
    }

    /// The fields of the force and of the temperature, at an offset from the centre.
    pub fn parts(&self, offset: Complex64) -> [FieldSum; 2] {
        let legendre = Legendre::new(self.rectangle.local(offset), self.degree);
        let mut parts = [&self.of_force, &self.of_temperature].map(|field| {
            let value = |field: &PolynomialField| field.at(&legendre, self.rectangle.turn);
            field.as_ref().map(value).unwrap_or_default()
        });
        let (value, gradient) = self.linear_strain;
        parts[1].displacement += offset * (value + 0.5 * gradient.conj() * offset);
        parts
    }

    /// The temperature at an offset from the centre.
    pub fn temperature(&self, offset: Complex64) -> f64 {
        let degree = self.temperature.degree();
        (self.temperature).at(&Legendre::new(self.rectangle.local(offset), degree))
    }
}

/// A constant of the material that the key `user` needs.
fn needed(constant: Option<f64>, name: &str, user: &'static str) -> Result<f64, Error> {
    constant.filter(|value| value.is_finite()).ok_or_else(|| {
        let reason = format!("`{user}` needs the material's `{name}`");
        Error::load(user, None, reason, "give the material a finite value of it")
    })
}

/// The free strain in the plane for each degree. Plane strain adds what it prevents along `z`.
pub(crate) fn in_plane_expansion(material: Material) -> Result<f64, Error> {
    let expansion = needed(material.expansion(), "expansion", "temperature")?;
    Ok(match material.plane() {
        Plane::Strain => expansion * (1.0 + material.poisson()),
        _ => expansion,
    })
}

/// The whole force per unit volume, along the axes of `rectangle`.
fn force(
    problem: &Problem,
    rectangle: &Rectangle,
    tolerance: f64,
) -> Result<[Polynomial; 2], Error> {
    let (load, density) = (problem.body_load(), problem.material().density());
    let (mut at_centre, mut outwards) = (Complex64::ZERO, 0.0);
    if let Some(gravity) = load.gravity {
        at_centre += complex(gravity) * needed(density, "density", "gravity")?;
    }
    if let Some(spin) = load.spin {
        outwards = spin.speed.powi(2) * needed(density, "density", "spin")?;
        at_centre += outwards * (rectangle.centre - complex(spin.center));
    }
    if !at_centre.is_finite() {
        let reason = "the force of gravity and spin is not finite";
        return Err(Error::load("body", None, reason, "give finite numbers"));
    }
    let mut given = [0.0; 2].map(Polynomial::constant);
    for (slot, value) in given.iter_mut().zip(load.force.iter().flatten()) {
        *slot = fit("force", value, problem.region(), rectangle, tolerance)?;
    }
    Ok([0, 1].map(|axis| {
        let direction = rectangle.turn * [Complex64::ONE, Complex64::I][axis];
        let inertial = Polynomial::new(usize::from(outwards != 0.0), |term| match term {
            [0, 0] => along(direction, at_centre),
            _ => term[axis] as f64 * outwards * rectangle.half_sides[axis],
        });
        &inertial + &(&(&given[0] * direction.re) + &(&given[1] * direction.im))
    }))
}
