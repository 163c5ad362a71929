//! The density beside the tip of a droplet, and the powers of the distance that it holds.
//!
//! A droplet is its own mirror image in the x axis, so its density splits into a symmetric part,
//! which holds the powers of `H1` and `H4`, and an antisymmetric one, with those of `H2` and `H3`.
//! Graded panels halve, so the change of a part from one node to the same node of the next panel
//! goes as its least power, whatever the value at the tip.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use corner_spectra::{Family, density_exponents};
use sgn_plot::{Axis, Chart, Series};
use sgn_solve::{DensityNode, Grading};

use super::case::{Case, Data, Shape};
use super::convergence::worst;
use super::fit::fitted_power;
use super::{Record, Setup};
use crate::table::{Cell, Table};

/// The distances of the fit: short enough for the least power to rule, and well above the
/// innermost panel.
const WINDOW: Range<f64> = 1e-8..1e-5;

/// Each part: its name, its sign under reflection, and its families outside and inside the body.
const PARTS: [(&str, f64, [Family; 2]); 2] = [
    ("symmetric", 1.0, [Family::H1, Family::H4]),
    ("antisymmetric", -1.0, [Family::H2, Family::H3]),
];

pub fn run(setup: &Setup, record: &mut Record, angles: [f64; 2]) -> Result<()> {
    let mut table = Table::new(["degrees", "data", "part", "fitted", "predicted", "from"]);
    let mut values = Table::new(["degrees", "data", "x", "y", "φ1", "φ2"]);
    let (mut charts, mut gap) = (Vec::new(), 0.0);
    for degrees in angles {
        let mut chart = Chart::new(
            format!("Powers at the {degrees}° tip"),
            Axis::log("distance r"),
            Axis::log("|φ(2r) − φ(r)|"),
        );
        for data in [Data::PointForces, Data::Generic] {
            record.progress(format!("density at {degrees}°, {}", data.name()));
            let case = Case::new(setup, Shape::Droplet(degrees), data)?;
            let nodes = case
                .solve(&case.options(Grading::Full, Some(1e-15)))?
                .0
                .density(0);
            for node in &nodes {
                let numbers = [node.offset, node.double_layer]
                    .concat()
                    .into_iter()
                    .map(Cell::scientific);
                values.push(
                    [Cell::fixed(degrees, 0), data.name().into()]
                        .into_iter()
                        .chain(numbers),
                );
            }
            if charts.is_empty() {
                charts.extend(component_charts(degrees, &nodes));
            }
            for (colour, (part, sign, families)) in PARTS.into_iter().enumerate() {
                let changes = changes(&nodes, setup.degree, sign)?;
                let fitted =
                    fitted_power(changes.iter().copied().filter(|[r, _]| WINDOW.contains(r)));
                let excited = if data == Data::Generic {
                    &families[..]
                } else {
                    &families[..1]
                };
                let (predicted, origin) = least_power(degrees, setup.kappa(), excited)?;
                gap = worst(gap, (fitted - predicted).abs());
                table.push([
                    Cell::fixed(degrees, 0),
                    data.name().into(),
                    part.into(),
                    Cell::fixed(fitted, 4),
                    Cell::fixed(predicted, 4),
                    origin.into(),
                ]);
                let series =
                    Series::line(format!("{}, {part}", data.name()), changes).with_colour(colour);
                chart = chart.with_series(if data == Data::Generic {
                    series.dashed()
                } else {
                    series
                });
            }
        }
        charts.push(chart);
    }
    record.table("density-powers", &table)?;
    record.data("density", &values)?;
    record.figure("density", &charts, 2)?;
    record.check(
        gap < 0.01,
        format!("every fitted exponent is within 0.01 of its prediction (worst {gap:.1e})"),
    );
    Ok(())
}

/// The least exponent of these families, or 1, which smooth data bring of themselves.
fn least_power(degrees: f64, kappa: f64, families: &[Family]) -> Result<(f64, String)> {
    let exponents = density_exponents(degrees.to_radians(), kappa, 1.0)?;
    let least = exponents
        .iter()
        .find(|exponent| !exponent.rigid && families.contains(&exponent.family));
    Ok(least.map_or((1.0, "smooth".into()), |exponent| {
        (exponent.value.re, exponent.family.to_string())
    }))
}

fn distance(node: &DensityNode) -> f64 {
    node.offset[0].hypot(node.offset[1])
}

/// The distance of the middle node of each graded panel, and the change of one part from there.
fn changes(nodes: &[DensityNode], degree: usize, sign: f64) -> Result<Vec<[f64; 2]>> {
    // The innermost panel is as long as the next, so it is no part of the pattern.
    let mirrored = nodes
        .iter()
        .zip(nodes.iter().rev())
        .skip(degree + degree / 2)
        .step_by(degree);
    let mut parts = Vec::new();
    for (node, image) in mirrored.take_while(|(node, _)| distance(node) < 0.05) {
        ensure!(
            (distance(image) / distance(node) - 1.0).abs() < 1e-9,
            "the two sides of the tip have different nodes"
        );
        let ([x, y], [image_x, image_y]) = (node.double_layer, image.double_layer);
        parts.push((
            distance(node),
            [0.5 * (x + sign * image_x), 0.5 * (y - sign * image_y)],
        ));
    }
    parts.first().context("the tip has no graded panels")?;
    let change = |[(r, near), (_, far)]: [(f64, [f64; 2]); 2]| {
        [r, (far[0] - near[0]).hypot(far[1] - near[1])]
    };
    Ok(parts
        .windows(2)
        .map(|pair| change([pair[0], pair[1]]))
        .collect())
}

/// Both components round the boundary, and on the innermost panels.
fn component_charts(degrees: f64, nodes: &[DensityNode]) -> [Chart; 2] {
    let parameter =
        |node: &DensityNode| 0.5 + node.offset[1].atan2(node.offset[0]) / degrees.to_radians();
    let mut whole = Chart::new(
        format!("Density on the {degrees}° droplet"),
        Axis::linear("parameter t"),
        Axis::linear("φ, for point forces"),
    );
    let mut tip = Chart::new(
        "Its innermost panels",
        Axis::linear("distance from the tip, signed"),
        Axis::linear("φ less its mean beside the tip"),
    );
    let [first, last] = [&nodes[0], &nodes[nodes.len() - 1]];
    let inner = nodes[nodes.len() - 48..].iter().chain(&nodes[..48]);
    for (component, label) in ["φ1", "φ2"].into_iter().enumerate() {
        whole = whole.with_series(Series::line(
            label,
            nodes
                .iter()
                .map(|node| [parameter(node), node.double_layer[component]]),
        ));
        let mean = 0.5 * (first.double_layer[component] + last.double_layer[component]);
        let points = inner.clone().map(|node| {
            [
                distance(node).copysign(-node.offset[1]),
                node.double_layer[component] - mean,
            ]
        });
        tip = tip.with_series(Series::line_and_markers(label, points));
    }
    [whole, tip]
}
