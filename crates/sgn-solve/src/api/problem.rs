//! A region, its material, and what acts on it.

use std::collections::HashMap;
use std::sync::Arc;

use elasto_kernels::Material;
use sgn_mesh::{EdgeKind, Region};

use crate::api::total_load::Total;
use crate::{BodyLoad, Condition, Error};

/// A problem of plane elasticity. Every edge is free of traction until it is given a condition.
#[derive(Clone, Debug)]
pub struct Problem {
    region: Region,
    material: Material,
    /// The materials that loops can be made of, besides the base material.
    named_materials: Vec<(String, Material)>,
    /// For each edge: those of the boundary, and then those inside the body.
    conditions: Vec<Condition>,
    far_field: Option<[f64; 3]>,
    thickness: f64,
    body_load: BodyLoad,
}

impl Problem {
    /// An unloaded body.
    pub fn new(region: Region, material: Material) -> Self {
        let conditions = vec![Condition::default(); region.edge_count()];
        Self {
            region,
            material,
            named_materials: Vec::new(),
            conditions,
            far_field: None,
            thickness: 1.0,
            body_load: BodyLoad::default(),
        }
    }

    /// The edges called `name` that can have a condition, which an interface cannot.
    fn edges_called(&self, name: &str) -> Result<Vec<usize>, Error> {
        let region = &self.region;
        let (interfaces, exposed): (Vec<usize>, Vec<usize>) = (0..region.edge_count())
            .filter(|&edge| region.edge(edge).name() == Some(name))
            .partition(|&edge| region.edge_kind(edge) == EdgeKind::Interface);
        match (interfaces.first(), exposed.is_empty()) {
            (_, false) => Ok(exposed),
            (Some(&edge), true) => Err(self.bonded(edge)),
            (None, true) => Err(Error::UnknownName {
                name: name.to_owned(),
            }),
        }
    }

    fn bonded(&self, edge: usize) -> Error {
        let reason = format!(
            "{} is bonded to another piece, so no condition can act on it",
            self.region.describe(edge)
        );
        Error::load("on", Some(edge), reason, "name an exposed edge or a crack")
    }

    /// Puts `condition` on every edge called `name`, in place of what it had. On a crack it acts on both
    /// faces, and must be a traction, a pressure or a stress.
    pub fn apply(&mut self, name: &str, condition: Condition) -> Result<&mut Self, Error> {
        for edge in self.edges_called(name)? {
            self.conditions[edge] = condition.clone();
        }
        Ok(self)
    }

    /// Adds `condition` to what every edge called `name` has, as [`Condition::plus`] does. An edge
    /// without a condition takes any.
    pub fn add(&mut self, name: &str, condition: Condition) -> Result<&mut Self, Error> {
        let named = self.edges_called(name)?.into_iter();
        let sum = |edge: usize| match &self.conditions[edge] {
            present if *present == Condition::default() => Ok((edge, condition.clone())),
            present => Ok((
                edge,
                Condition::plus(present, &condition).ok_or_else(|| {
                    let reason =
                        format!("`{condition}` cannot be added to `{present}` on \"{name}\"");
                    Error::load(
                        "on",
                        Some(edge),
                        reason,
                        "only loads add up, also on a spring",
                    )
                })?,
            )),
        };
        let sums: Vec<(usize, Condition)> = named.map(sum).collect::<Result<_, Error>>()?;
        for (edge, sum) in sums {
            self.conditions[edge] = sum;
        }
        Ok(self)
    }

    /// Puts `condition` on every edge of the boundary.
    pub fn apply_everywhere(&mut self, condition: Condition) -> &mut Self {
        self.conditions[..self.region.edges().len()].fill(condition);
        self
    }

    /// Puts `condition` on the edge with this index for [`Region::edge`].
    pub fn set_condition(&mut self, edge: usize, condition: Condition) -> Result<&mut Self, Error> {
        if edge >= self.conditions.len() {
            return Err(Error::UnknownEdge { edge });
        } else if self.region.edge_kind(edge) == EdgeKind::Interface {
            return Err(self.bonded(edge));
        }
        self.conditions[edge] = condition;
        Ok(self)
    }

    /// Loads an exterior region by the stress `[σxx, σyy, σxy]` at infinity.
    #[must_use]
    pub fn with_far_field(mut self, stress: [f64; 3]) -> Self {
        self.far_field = Some(stress);
        self
    }

    /// The same problem on a region that was made from its own, with a condition for each new edge
    /// of the boundary.
    pub(crate) fn on_region(&self, region: Region, mut conditions: Vec<Condition>) -> Self {
        conditions.extend_from_slice(&self.conditions[self.region.edges().len()..]);
        Self {
            region,
            conditions,
            ..self.clone()
        }
    }

    /// The same problem with another base material.
    pub(crate) fn made_of(&self, material: Material) -> Self {
        Self {
            material,
            ..self.clone()
        }
    }

    /// The body.
    pub fn region(&self) -> &Region {
        &self.region
    }

    /// Gives the material of the loops that are [made of](crate::Loop::made_of) `name`.
    #[must_use]
    pub fn with_material(mut self, name: impl Into<String>, material: Material) -> Self {
        let name = name.into();
        self.named_materials.retain(|(other, _)| *other != name);
        self.named_materials.push((name, material));
        self
    }

    /// The base material, and then that of each name in [`Region::materials`].
    pub fn materials(&self) -> Result<Vec<Material>, Error> {
        let of_name = |name: &String| {
            let found = self.named_materials.iter().find(|(other, _)| other == name);
            let missing = || Error::UnknownMaterial { name: name.clone() };
            found.map(|&(_, material)| material).ok_or_else(missing)
        };
        let named = self.region.materials().iter().map(of_name);
        std::iter::once(Ok(self.material)).chain(named).collect()
    }

    /// Its base material: that of the loop which is not made of another.
    pub fn material(&self) -> Material {
        self.material
    }

    /// The condition of each edge, in the order of [`Region::edges`].
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions[..self.region.edges().len()]
    }

    /// The condition of the edge with this index for [`Region::edge`], which may be a crack.
    ///
    /// # Panics
    /// If there is no such edge.
    pub fn condition(&self, edge: usize) -> &Condition {
        &self.conditions[edge]
    }

    /// Sets the thickness, which is 1 by default. Total loads, the energy and the reactions are for all
    /// of it. Tractions and pressures are stresses at any thickness.
    #[must_use]
    pub fn with_thickness(mut self, thickness: f64) -> Self {
        self.thickness = thickness;
        self
    }

    /// Loads a bounded region throughout.
    #[must_use]
    pub fn with_body_load(mut self, load: BodyLoad) -> Self {
        self.body_load = load;
        self
    }

    /// Works out the traction of each total force, moment and bearing, for [`Condition::traction_at`].
    /// A solve does so by itself.
    pub fn spread_totals(&mut self) -> Result<&mut Self, Error> {
        if !(self.thickness.is_normal() && self.thickness > 0.0) {
            return Err(Error::Option {
                name: "thickness",
                range: "positive and finite",
                value: self.thickness,
            });
        }
        // A total that is twice on its edges acts twice, so each repeat is a load of its own.
        let mut numbers = HashMap::new();
        let mut loads: Vec<(Total, Vec<usize>, Vec<_>)> = Vec::new();
        for (edge, condition) in self.conditions.iter_mut().enumerate() {
            let mut seen = Vec::new();
            for (total, part) in condition.totals_mut() {
                if edge >= self.region.edges().len() {
                    return Err(not_on_a_crack(&self.region, edge, "a total load"));
                }
                let address = Arc::as_ptr(total);
                let repeat = seen.iter().filter(|&&other| other == address).count();
                seen.push(address);
                let number = *numbers.entry((address, repeat)).or_insert(loads.len());
                if number == loads.len() {
                    loads.push((**total, Vec::new(), Vec::new()));
                }
                loads[number].1.push(edge);
                loads[number].2.push(part);
            }
        }
        for (total, edges, slots) in loads {
            let parts = total.spread(&self.region, &edges, self.thickness)?;
            (slots.into_iter().zip(parts)).for_each(|(slot, part)| *slot = Some(Box::new(part)));
        }
        Ok(self)
    }

    /// The thickness.
    pub fn thickness(&self) -> f64 {
        self.thickness
    }

    /// What acts throughout the body.
    pub fn body_load(&self) -> &BodyLoad {
        &self.body_load
    }

    /// The stress at infinity, if one was given.
    pub fn far_field(&self) -> Option<[f64; 3]> {
        self.far_field
    }
}

/// The refusal of `what`, which is on an edge that is not of the boundary.
pub(crate) fn not_on_a_crack(region: &Region, edge: usize, what: &str) -> Error {
    let reason = format!("{what} cannot act on {}", region.describe(edge));
    let help = "a crack takes a pressure, a traction or a stress, on both its faces";
    Error::load("on", Some(edge), reason, help)
}
