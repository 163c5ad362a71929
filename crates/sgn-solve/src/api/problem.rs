//! A region, its material, and what acts on its boundary.

use elasto_kernels::Material;
use sgn_mesh::Region;

use crate::{Condition, Error};

/// A problem of plane elasticity. Every edge is free of traction until it is given a condition.
#[derive(Clone, Debug)]
pub struct Problem {
    region: Region,
    material: Material,
    conditions: Vec<Condition>,
    far_field: Option<[f64; 3]>,
}

impl Problem {
    /// An unloaded body.
    pub fn new(region: Region, material: Material) -> Self {
        let conditions = vec![Condition::default(); region.edges().len()];
        Self {
            region,
            material,
            conditions,
            far_field: None,
        }
    }

    /// Puts `condition` on every edge called `name`, in place of what it had.
    pub fn apply(&mut self, name: &str, condition: Condition) -> Result<&mut Self, Error> {
        let edges = self.region.edges().iter().zip(&mut self.conditions);
        let named = edges.filter(|(edge, _)| edge.name() == Some(name));
        match named.map(|(_, slot)| *slot = condition.clone()).count() {
            0 => Err(Error::UnknownName {
                name: name.to_owned(),
            }),
            _ => Ok(self),
        }
    }

    /// Puts `condition` on every edge.
    pub fn apply_everywhere(&mut self, condition: Condition) -> &mut Self {
        self.conditions.fill(condition);
        self
    }

    /// Puts `condition` on the edge with this index in [`Region::edges`].
    pub fn set_condition(&mut self, edge: usize, condition: Condition) -> Result<&mut Self, Error> {
        *self
            .conditions
            .get_mut(edge)
            .ok_or(Error::UnknownEdge { edge })? = condition;
        Ok(self)
    }

    /// Loads an exterior region by the stress `[σxx, σyy, σxy]` at infinity.
    #[must_use]
    pub fn with_far_field(mut self, stress: [f64; 3]) -> Self {
        self.far_field = Some(stress);
        self
    }

    /// The same problem on a region that was made from its own, with a condition for each new edge.
    pub(crate) fn on_region(&self, region: Region, conditions: Vec<Condition>) -> Self {
        Self {
            region,
            conditions,
            ..self.clone()
        }
    }

    /// The body.
    pub fn region(&self) -> &Region {
        &self.region
    }

    /// Its material.
    pub fn material(&self) -> Material {
        self.material
    }

    /// The condition of each edge, in the order of [`Region::edges`].
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The stress at infinity, if one was given.
    pub fn far_field(&self) -> Option<[f64; 3]> {
        self.far_field
    }
}
