//! The `[body]` table.

use sgn_solve::{BodyLoad, BoundaryPoint, Value};

use crate::diagnostic::{Finding, Span, printable, quoted};
use crate::drawing::DEFAULT_MATERIAL;
use crate::problem::material::Written;
use crate::problem::reader::Reader;
use crate::syntax::Node;

const KEYS: [&str; 4] = ["gravity", "spin", "force", "temperature"];

/// The keys that need a constant of the material, with that constant and an example of it.
const NEEDS: [(&str, &str, &str); 3] = [
    ("gravity", "density", "7.85e-9, as steel has in N, mm and s"),
    ("spin", "density", "7.85e-9, as steel has in N, mm and s"),
    ("temperature", "expansion", "12e-6, as steel has per kelvin"),
];

/// Where each key of `[body]` is written, and under `body` the table itself.
pub(crate) type BodySpans = Vec<(&'static str, Span)>;

impl Reader<'_> {
    /// Each of `materials` must hold the constants which the loads need.
    pub fn body(&mut self, node: &Node, materials: &[&Written]) -> Option<(BodyLoad, BodySpans)> {
        let table = self.table(node, "[body]", &KEYS)?;
        for (key, constant, example) in NEEDS.into_iter().filter(|need| table.get(need.0).is_some())
        {
            for material in materials.iter().filter(|one| one.lacks.contains(&constant)) {
                let (whose, place) = match &*material.name {
                    DEFAULT_MATERIAL => (format!("material's `{constant}`"), "[material]".into()),
                    name => (
                        format!("`{constant}` of the material {}", quoted(name)),
                        format!("[materials.{}]", printable(name)),
                    ),
                };
                let cause = format!("`{key}` needs the {whose}");
                let mend = format!("add it to {place}: for example {constant} = {example}");
                self.report(Finding::at(table.span_of(key), cause).mend(mend));
            }
        }
        let gravity = self.optional(&table, "gravity", |reader, node, key| {
            reader.array(node, key, "an acceleration as [gx, gy]", Self::number)
        });
        let spin = self.optional(&table, "spin", |reader, node, _| {
            let table = reader.table(node, "`spin`", &["center", "speed"])?;
            let center = reader.value(&table, "center", "center = [x, y]", Self::point);
            let example = "speed = the radians per unit time";
            let speed = reader.value(&table, "speed", example, Self::number);
            center.zip(speed)
        });
        let force = self.optional(&table, "force", |reader, node, key| {
            reader.array(node, key, "[fx, fy]", Self::throughout)
        });
        let temperature = self.optional(&table, "temperature", Self::throughout);

        let mut load = BodyLoad::default();
        (load.gravity, load.force, load.temperature) = (gravity?, force?, temperature?);
        if let Some((center, speed)) = spin? {
            load = load.with_spin(center, speed);
        }
        let spans = KEYS
            .into_iter()
            .filter_map(|key| Some((key, table.get(key)?.span.clone())));
        Some((load, spans.chain([("body", table.span.clone())]).collect()))
    }

    /// A number, or an expression of the place in the body.
    fn throughout(&mut self, node: &Node, key: &str) -> Option<Value> {
        let expression = self.formula(node, key, &["x", "y"])?;
        if let Some(value) = expression.as_constant() {
            return Some(value.into());
        }
        let evaluate = move |at: BoundaryPoint| expression.evaluate(&[at.x, at.y]);
        Some(Value::function(self.string(node, key)?.trim(), evaluate))
    }
}
