//! The part of each face's field that is known in closed form: body loads and the far field.

use elasto_kernels::{FieldSum, Material, Position};
use num_complex::Complex64;

use crate::graph::setup::body::Body;
use crate::setup::body_solution::{BodySolution, in_plane_expansion};
use crate::{Error, Problem};

/// That of one load case.
#[derive(Debug)]
pub(crate) struct Particular {
    /// For each material, as this case has it.
    pub materials: Vec<Material>,
    /// For each material.
    pub bodies: Vec<Option<BodySolution>>,
    /// The free strain of each material in a plane that is heated evenly.
    expansions: Vec<f64>,
    far_field: Option<[f64; 3]>,
}

impl Particular {
    pub fn new(body: &Body, problem: &Problem) -> Result<Self, Error> {
        let (materials, region, load) = (problem.materials()?, body.region(), problem.body_load());
        let tolerance = body.options().tolerance;
        // No other body load has a finite effect on the whole plane.
        let is_only_heated = load.gravity.is_none() && load.spin.is_none() && load.force.is_none();
        let even_temperature = (load.temperature.as_ref())
            .and_then(|value| value.constant())
            .filter(|value| region.is_exterior() && is_only_heated && value.is_finite());
        let (mut bodies, mut expansions) = (Vec::new(), Vec::new());
        for (index, &material) in materials.iter().enumerate() {
            let is_used = body.graph().faces.iter().any(|face| face.material == index);
            let parts = match even_temperature {
                _ if !is_used => Ok((None, 0.0)),
                Some(value) => in_plane_expansion(material).map(|rate| (None, rate * value)),
                None => BodySolution::new(&problem.made_of(material), tolerance)
                    .map(|solution| (solution, 0.0)),
            };
            let name = index.checked_sub(1).map(|index| &region.materials()[index]);
            let (solution, expansion) = parts.map_err(|error| of_material(error, name))?;
            bodies.push(solution);
            expansions.push(expansion);
        }
        Ok(Self {
            materials,
            bodies,
            expansions,
            far_field: problem.far_field(),
        })
    }

    /// Whether it has an energy over the whole plane.
    pub fn is_unbounded(&self) -> bool {
        self.far_field.is_some() || self.expansions.iter().any(|&strain| strain != 0.0)
    }

    pub fn at(&self, body: &Body, face: usize, at: Position) -> FieldSum {
        let material = body.graph().faces[face].material;
        match &self.bodies[material] {
            Some(solution) => solution.at(at),
            None => self.uniform(body, face, at - body.centre()),
        }
    }

    /// The uniform strain of an exterior region, at an offset from where it has no displacement.
    pub fn uniform(&self, body: &Body, face: usize, offset: Complex64) -> FieldSum {
        let own = &body.graph().faces[face];
        let far_field = self.far_field.filter(|_| own.is_unbounded);
        let [sxx, syy, sxy] = far_field.unwrap_or_default();
        let (mu, kappa) = (body.materials[face].mu(), body.materials[face].kappa());
        let mean = (sxx + syy) / (8.0 * mu);
        let deviator = Complex64::new(sxx - syy, 2.0 * sxy) / (4.0 * mu);
        let stretch = (kappa - 1.0) * mean + self.expansions[own.material];
        FieldSum::new(stretch * offset + deviator * offset.conj(), mean, deviator)
    }
}

/// Says which material lacks a constant.
fn of_material(mut error: Error, name: Option<&String>) -> Error {
    if let (Error::Load { reason, .. }, Some(name)) = (&mut error, name)
        && reason.contains("material's")
    {
        *reason = format!("{reason}, which \"{name}\" lacks");
    }
    error
}
