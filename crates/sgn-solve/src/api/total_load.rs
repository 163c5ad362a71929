//! Loads that are stated by their resultant, and the tractions that have that resultant.

use std::fmt;

use num_complex::Complex64;
use sgn_mesh::{Curve, Point, Region};

use crate::api::error::place;
use crate::math::line_integral::{LineNode, centroid, line_nodes, normal};
use crate::math::vector::{along, complex, length, point};
use crate::{BoundaryPoint, Condition, Error, Value};

/// How far the curvature of a round edge may stray from its mean. Splines that stand for circles
/// stray by 2 %.
const ROUNDNESS: f64 = 0.05;

/// The steps along an arc in which the ends of a pin's contact are looked for.
const STEPS: usize = 16;

/// A contact that ends within this many radians of a vertex ends there, so that rounded coordinates
/// leave no sliver of an edge.
const SLIVER: f64 = 1e-3;

/// The pressure may peak at this many times that of a whole half circle. Beyond it the arcs hardly
/// face the force.
const MOST_PRESSURE: f64 = 1e3;

/// Newton's method settles a contact in under ten steps, unless there is none.
const MOST_ITERATIONS: usize = 40;

/// A load on a set of edges, for the whole thickness.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Total {
    /// A force through `about`, or else through the centroid, and a couple.
    Resultant {
        force: Point,
        moment: f64,
        about: Option<Point>,
    },
    /// The push of a pin.
    Bearing(Point),
}

impl Total {
    /// The key of a problem file that states it.
    fn key(self) -> &'static str {
        match self {
            Self::Resultant { .. } => "force",
            Self::Bearing(_) => "bearing",
        }
    }

    /// The condition on each of `edges`, of which there is at least one.
    pub fn spread(
        self,
        region: &Region,
        edges: &[usize],
        thickness: f64,
    ) -> Result<Vec<Condition>, Error> {
        let curves: Vec<&Curve> = (edges.iter())
            .map(|&edge| region.edges()[edge].curve())
            .collect();
        let refuse = |edge, reason, help| Error::load(self.key(), Some(edge), reason, help);
        let (force, moment, about) = match self {
            Self::Resultant {
                force,
                moment,
                about,
            } => (force, moment, about),
            Self::Bearing(force) => (force, 0.0, None),
        };
        let numbers = [force, [moment; 2], about.unwrap_or_default()];
        if !numbers.as_flattened().iter().all(|part| part.is_finite()) {
            let reason = format!("`{self}` is not finite");
            return Err(refuse(edges[0], reason, "give finite numbers"));
        }
        let force = complex(force) / thickness;
        if !matches!(self, Self::Bearing(_)) {
            let traction = linear_traction(&curves, force, moment / thickness, about);
            return Ok(vec![traction; edges.len()]);
        }
        if let Some(index) = curves.iter().position(|curve| !is_concave_arc(curve)) {
            let reason = format!(
                "a bearing needs a round hole or a concave arc, and {} is neither",
                region.describe(edges[index])
            );
            let help = "name only the arcs that the pin can touch, or use `force`; `fit_arcs` makes a faceted hole round";
            return Err(refuse(edges[index], reason, help));
        }
        cosine_pressure(&curves, force).ok_or_else(|| {
            let reason = format!(
                "no pressure on {} adds up to `{self}`: a pin can only push, so the arcs must lie on both sides of its line of action",
                region.describe(edges[0])
            );
            let help = "name the whole half of the hole that the force points at; in a half model, write `pressure = \"p * max(0, -nx)\"` or the like";
            refuse(edges[0], reason, help)
        })
    }
}

/// The load in the words of a problem file.
impl fmt::Display for Total {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        match *self {
            Self::Bearing(force) => parts.push(format!("bearing = {}", list(force))),
            Self::Resultant {
                force,
                moment,
                about,
            } => {
                if force != [0.0; 2] || moment == 0.0 {
                    parts.push(format!("force = {}", list(force)));
                }
                if moment != 0.0 {
                    parts.push(format!("moment = {}", Value::from(moment)));
                }
                parts.extend(about.map(|about| format!("about = {}", list(about))));
            }
        }
        formatter.write_str(&parts.join(", "))
    }
}

/// A pair of numbers as a problem file has it.
pub(crate) fn list(pair: Point) -> String {
    place(pair).replace('(', "[").replace(')', "]")
}

/// The traction `a + i b (z − centroid)` with this resultant.
fn linear_traction(
    curves: &[&Curve],
    force: Complex64,
    moment: f64,
    about: Option<Point>,
) -> Condition {
    let nodes: Vec<LineNode> = (curves.iter())
        .flat_map(|curve| line_nodes(curve, [0.0, 1.0]))
        .collect();
    let centre = centroid(&nodes);
    let even = force / nodes.iter().map(|node| node.weight).sum::<f64>();
    let lever = about.map_or(Complex64::ZERO, |about| complex(about) - centre);
    let inertia = (nodes.iter()).map(|node| (node.at - centre).norm_sqr() * node.weight);
    let twist = (moment + (lever.conj() * force).im) / inertia.sum::<f64>();
    if twist == 0.0 {
        return Condition::traction(even.re, even.im);
    }
    Condition::traction(
        Value::function("force", move |at| even.re - twist * (at.y - centre.im)),
        Value::function("force", move |at| even.im + twist * (at.x - centre.re)),
    )
}

fn is_concave_arc(curve: &Curve) -> bool {
    let curvatures = [0.03, 0.2, 0.37, 0.5, 0.71, 0.97].map(|t| curve.curvature(t));
    let mean = curvatures.iter().sum::<f64>() / curvatures.len() as f64;
    mean < 0.0 && (curvatures.iter()).all(|each| (each / mean - 1.0).abs() < ROUNDNESS)
}

/// The ranges of an arc's parameter where `−n · axis` is positive.
fn contact(curve: &Curve, axis: Complex64) -> Vec<[f64; 2]> {
    let touches = |t: f64| along(normal(curve, t), axis) < 0.0;
    let margin = (SLIVER / (curve.length() * curve.curvature(0.5).abs())).min(0.25);
    let station = |step: usize| margin + (1.0 - 2.0 * margin) * step as f64 / STEPS as f64;
    let mut stops = Vec::from_iter(touches(margin).then_some(0.0));
    for step in 0..STEPS {
        let (mut low, mut high) = (station(step), station(step + 1));
        let before = touches(low);
        if before != touches(high) {
            for _ in 0..f64::MANTISSA_DIGITS {
                let middle = 0.5 * (low + high);
                *(if touches(middle) == before {
                    &mut low
                } else {
                    &mut high
                }) = middle;
            }
            stops.push(low);
        }
    }
    stops.push(1.0);
    stops
        .chunks_exact(2)
        .map(|pair| [pair[0], pair[1]])
        .collect()
}

/// The pressure `max(0, −n · axis)` on each arc, for the one axis that gives the resultant `force`.
/// That axis lies along the force if the arcs that face it are symmetric about it.
fn cosine_pressure(curves: &[&Curve], force: Complex64) -> Option<Vec<Condition>> {
    if force == Complex64::ZERO {
        return Some(vec![Condition::default(); curves.len()]);
    }
    let radius = curves[0].curvature(0.5).abs().recip();
    let (mut axis, mut contacts) = (force / radius, Vec::new());
    let mut change = f64::INFINITY;
    for _ in 0..MOST_ITERATIONS {
        contacts = curves.iter().map(|curve| contact(curve, axis)).collect();
        // The resultant is `∫ n (n · axis) = (span · axis + skew · conj(axis)) / 2`.
        let (mut span, mut skew) = (0.0, Complex64::ZERO);
        for (curve, ranges) in curves.iter().zip(&contacts) {
            for node in ranges.iter().flat_map(|&range| line_nodes(curve, range)) {
                span += node.weight;
                skew += node.normal * node.normal * node.weight;
            }
        }
        let next = 2.0 * (span * force - skew * force.conj()) / (span * span - skew.norm_sqr());
        (change, axis) = (length(next - axis) / length(next), next);
        // The pressure vanishes where the contact ends, so the error is the square of this.
        if change.is_nan() || change < 1e-9 {
            break;
        }
    }
    if !(change < 1e-9 && length(axis) * radius < MOST_PRESSURE * length(force)) {
        return None;
    }
    let [ax, ay] = point(axis);
    let cosine = move |at: BoundaryPoint| -(at.nx * ax + at.ny * ay);
    let whole = Condition::pressure(Value::function("bearing", cosine));
    let part = Condition::pressure(Value::function("bearing", move |at| cosine(at).max(0.0)));
    let condition = |ranges: &Vec<[f64; 2]>| match ranges[..] {
        [] => Condition::default(),
        [[0.0, 1.0]] => whole.clone(),
        _ => part.clone(),
    };
    Some(contacts.iter().map(condition).collect())
}
