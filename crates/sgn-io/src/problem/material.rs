//! The `[material]` table.

use sgn_solve::{Material, MaterialError, Plane};

use crate::diagnostic::Finding;
use crate::problem::reader::{Reader, Table};
use crate::syntax::Node;

/// The word for a plane state, as files and results spell it.
pub(crate) fn plane_name(plane: Plane) -> &'static str {
    if plane == Plane::Stress {
        "stress"
    } else {
        "strain"
    }
}

impl Reader<'_> {
    pub fn material(&mut self, node: &Node) -> Option<Material> {
        let table = self.table(
            node,
            "[material]",
            &[
                "young",
                "poisson",
                "lambda",
                "mu",
                "plane",
                "density",
                "expansion",
            ],
        )?;
        let elastic = self.elastic_constants(&table);
        let density = self.optional(&table, "density", Self::positive);
        let expansion = self.optional(&table, "expansion", Self::number);
        let material = density?.into_iter().fold(elastic?, Material::with_density);
        Some(
            expansion?
                .into_iter()
                .fold(material, Material::with_expansion),
        )
    }

    fn elastic_constants(&mut self, table: &Table<'_>) -> Option<Material> {
        let plane = |reader: &mut Self, node: &Node, key: &str| {
            reader.choice(
                node,
                key,
                &[Plane::Stress, Plane::Strain].map(|plane| (plane_name(plane), plane)),
            )
        };
        if table.present(&["lambda", "mu"]).is_empty()
            || !table.present(&["young", "poisson"]).is_empty()
        {
            self.forbid(table, &["lambda", "mu"], "`young` or `poisson`")?;
            // Each is tried beside a sound partner, so that two faults are both reported.
            let young = self.constant(table, "young", "young = E, Young's modulus", |young| {
                Material::from_young(young, 0.0, Plane::Stress)
            });
            let poisson = self.constant(
                table,
                "poisson",
                "poisson = 0.3, or the material's own ratio",
                |poisson| Material::from_young(1.0, poisson, Plane::Stress),
            );
            let example =
                "plane = \"stress\" for a thin plate, or plane = \"strain\" for a long prism";
            let plane = self.value(table, "plane", example, plane);
            self.admissible(
                table,
                "poisson",
                Material::from_young(young?, poisson?, plane?),
            )
        } else {
            let mu = self.constant(table, "mu", "mu = the shear modulus", |mu| {
                Material::from_lame(0.0, mu, Plane::Strain)
            });
            let lambda = self.constant(
                table,
                "lambda",
                "lambda = Lamé's first constant",
                |lambda| Material::from_lame(lambda, mu.unwrap_or(1e300), Plane::Strain),
            );
            let plane = self
                .optional(table, "plane", plane)?
                .unwrap_or(Plane::Strain);
            self.admissible(table, "lambda", Material::from_lame(lambda?, mu?, plane))
        }
    }

    fn constant(
        &mut self,
        table: &Table<'_>,
        key: &str,
        example: &str,
        check: impl Fn(f64) -> Result<Material, MaterialError>,
    ) -> Option<f64> {
        let node = self.required(table, key, example)?;
        let value = self.unchecked_formula(node, key, &[])?.as_constant()?;
        self.admissible(table, key, check(value)).map(|_| value)
    }

    fn admissible(
        &mut self,
        table: &Table<'_>,
        key: &str,
        made: Result<Material, MaterialError>,
    ) -> Option<Material> {
        let span = table.get(key).map_or(table.span, |node| &node.span);
        made.map_err(|error| self.report(Finding::at(span, error.to_string())))
            .ok()
    }
}
