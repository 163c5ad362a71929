//! The `[material]` table, and the named ones under `[materials]`.

use std::collections::HashMap;

use sgn_solve::{Material, MaterialError, Plane, Problem, Region};

use crate::diagnostic::{Finding, quoted, suggestion};
use crate::drawing::DEFAULT_MATERIAL;
use crate::problem::reader::{Reader, Table};
use crate::syntax::{Entry, Item, Node};

/// The materials of a file.
#[derive(Default)]
pub(crate) struct Materials {
    /// That of `[material]` comes first.
    all: Vec<Written>,
    by_name: HashMap<String, usize>,
    /// Whether a fault may have hidden some, so that no name can be called unknown.
    partial: bool,
}

/// One table of a material.
pub(crate) struct Written {
    pub name: String,
    /// A faulty one keeps its place.
    material: Option<Material>,
    /// Those of `density` and `expansion` that its table lacks.
    pub lacks: Vec<&'static str>,
    /// Whether a loop names it.
    is_named: bool,
}

impl Written {
    fn new(name: &str, node: Option<&Node>, material: Option<Material>) -> Self {
        let table = node.and_then(Table::unchecked);
        let is_missing = |key: &&str| table.as_ref().is_some_and(|table| table.get(key).is_none());
        Self {
            name: name.to_owned(),
            material,
            lacks: ["density", "expansion"]
                .into_iter()
                .filter(is_missing)
                .collect(),
            is_named: false,
        }
    }
}

impl Materials {
    fn push(&mut self, written: Written) {
        self.by_name.insert(written.name.clone(), self.all.len());
        self.all.push(written);
    }

    /// Those that some part of the body has, as far as that is known.
    pub fn in_use(&self, region: Option<&Region>) -> Vec<&Written> {
        let has_default = match region {
            Some(region) if !region.materials().is_empty() => {
                region.graph().faces.iter().any(|face| face.material == 0)
            }
            _ => region.is_some() || self.all.len() == 1,
        };
        let is_used =
            |one: &&Written| one.is_named || (has_default && one.name == DEFAULT_MATERIAL);
        self.all.iter().filter(is_used).collect()
    }

    /// A loop whose `material` was forgotten is a hole, which nothing else would tell.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let unused = self.all.iter().skip(1).filter(|one| !one.is_named);
        unused.map(|one| {
            format!("no loop is made of the material {}: a loop inside the body without `material` is a hole", quoted(&one.name))
        })
    }

    /// The unloaded body, if every material is sound.
    pub fn fill(&self, region: Region) -> Option<Problem> {
        let problem = Problem::new(region, self.all[0].material?);
        let mut named = self.all.iter().filter(|one| one.is_named);
        named.try_fold(problem, |problem, one| {
            Some(problem.with_material(&one.name, one.material?))
        })
    }
}

/// The name of the material with this index in [`Problem::materials`].
pub fn material_name(region: &Region, index: usize) -> &str {
    (index.checked_sub(1)).map_or(DEFAULT_MATERIAL, |index| &region.materials()[index])
}

/// The materials of a problem's loops, other than the default one.
pub(crate) fn named_materials(problem: &Problem) -> impl Iterator<Item = (&str, Material)> {
    let names = problem.region().materials().iter().map(String::as_str);
    let materials = problem.materials().unwrap_or_default().into_iter().skip(1);
    names
        .zip(materials)
        .filter(|(name, _)| *name != DEFAULT_MATERIAL)
}

/// The word for a plane state, as files and results spell it.
pub(crate) fn plane_name(plane: Plane) -> &'static str {
    if plane == Plane::Stress {
        "stress"
    } else {
        "strain"
    }
}

impl Reader<'_> {
    /// Reads `[material]` and `[materials]` from the top of a file.
    pub fn materials(&mut self, top: &Table<'_>) -> Materials {
        let is_named = |entry: &Entry| Table::unchecked(&entry.value).is_some();
        let entries = match top.get("materials").map(|node| &node.item) {
            None => Some(&[][..]),
            Some(Item::Table(entries)) if entries.iter().all(is_named) => Some(&entries[..]),
            Some(_) => {
                let cause = "`materials` takes a table for each name, as in [materials.epoxy]";
                let mend = "did you mean `material`? Each further material has a name";
                self.refuse(Finding::at(top.span_of("materials"), cause).mend(mend))
            }
        };
        let node = match entries {
            Some(_) => self.required(
                top,
                "material",
                "a [material] table with young, poisson and plane",
            ),
            None => top.get("material"),
        };
        let base = node.and_then(|node| self.material(node, "[material]", None));
        let mut materials = Materials {
            partial: entries.is_none(),
            ..Materials::default()
        };
        materials.push(Written::new(DEFAULT_MATERIAL, node, base));
        for entry in entries.unwrap_or_default() {
            self.named_material(entry, base, &mut materials);
        }
        materials
    }

    fn named_material(&mut self, entry: &Entry, base: Option<Material>, materials: &mut Materials) {
        let name = entry.key.trim();
        let cause = match name {
            "" => Some("a material needs a name".into()),
            DEFAULT_MATERIAL => Some(format!("`{name}` is the name of [material]")),
            _ if materials.by_name.contains_key(name) => {
                Some(format!("two materials are called {}", quoted(name)))
            }
            _ => None,
        };
        if let Some(cause) = cause {
            return self.report(Finding::at(&entry.span, cause).mend("choose another name"));
        }
        let own = Table::unchecked(&entry.value).and_then(|table| table.get("plane"));
        // Without a sound [material], the constants are still checked.
        let plane = base.map_or(Plane::Stress, |base| base.plane());
        let material = self.material(&entry.value, "this material", Some(plane));
        if let (Some(own), Some(material), Some(_)) = (own, material, base)
            && material.plane() != plane
        {
            let cause = format!(
                "the material {} is in plane {}, but [material] is in plane {}",
                quoted(name),
                plane_name(material.plane()),
                plane_name(plane)
            );
            self.report(
                Finding::at(&own.span, cause)
                    .mend("leave `plane` out here: that of [material] holds for all"),
            );
        }
        materials.push(Written::new(name, Some(&entry.value), material));
    }

    /// The name of a material, which must be among `materials`.
    pub fn material_name<'n>(
        &mut self,
        node: &'n Node,
        key: &str,
        materials: &mut Materials,
    ) -> Option<&'n str> {
        let name = self.string(node, key)?.trim();
        if let Some(&index) = materials.by_name.get(name) {
            materials.all[index].is_named = true;
            return Some(name);
        } else if materials.partial {
            return None;
        }
        let mend = if materials.all.len() == 1 {
            "add a table such as [materials.epoxy] under that name, with `young` and `poisson`"
                .into()
        } else {
            let names: Vec<&str> = materials.all.iter().map(|one| &*one.name).collect();
            suggestion(name, &names, "materials")
        };
        self.refuse(
            Finding::at(
                &node.span,
                format!("no material is called {}", quoted(name)),
            )
            .mend(mend),
        )
    }

    /// `shared` is the plane state of one that need not give its own.
    fn material(
        &mut self,
        node: &Node,
        what: &'static str,
        shared: Option<Plane>,
    ) -> Option<Material> {
        let table = self.table(
            node,
            what,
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
        let elastic = self.elastic_constants(&table, shared);
        let density = self.optional(&table, "density", Self::positive);
        let expansion = self.optional(&table, "expansion", Self::number);
        let material = density?.into_iter().fold(elastic?, Material::with_density);
        Some(
            expansion?
                .into_iter()
                .fold(material, Material::with_expansion),
        )
    }

    fn elastic_constants(&mut self, table: &Table<'_>, shared: Option<Plane>) -> Option<Material> {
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
            let plane = match shared {
                Some(_) if table.get("plane").is_none() => shared,
                _ => self.value(table, "plane", example, plane),
            };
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
                .or(shared)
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
