//! The density beside the tip of a droplet, and the powers of the distance that it holds.
//!
//! A droplet is its own mirror image in the x axis, so its density splits into a symmetric part,
//! which holds the powers of `H1` and `H4`, and an antisymmetric one, with those of `H2` and `H3`.
//! Graded panels halve, so a difference between the same nodes of successive panels goes as the
//! least power that it does not cancel.

use anyhow::{Context, Result, ensure};
use corner_spectra::{Family, density_exponents};
use sgn_mesh::Point;
use sgn_plot::{Axis, Chart, Series};
use sgn_solve::{DensityNode, Grading};

use super::case::{Case, Data, Shape};
use super::convergence::worst;
use super::exponents::exponent_cell;
use super::fit::fitted_power;
use super::{Record, Setup};
use crate::table::{Cell, Table};

/// The fit takes this many panels, from the first that is clear of the two limits below.
const FITTED_PANELS: usize = 9;
/// Nearer the tip than this, the error of the innermost panels shows.
const LEAST_DISTANCE: f64 = 1e-8;
/// A smaller difference is mostly rounding.
const LEAST_DIFFERENCE: f64 = 1e-13;

/// Each part: its name, its sign under reflection, and its families outside and inside the body.
const PARTS: [(&str, f64, [Family; 2]); 2] = [
    ("symmetric", 1.0, [Family::H1, Family::H4]),
    ("antisymmetric", -1.0, [Family::H2, Family::H3]),
];

pub fn run(setup: &Setup, record: &mut Record, angles: [f64; 2]) -> Result<()> {
    let mut table = Table::new(["degrees", "data", "part", "fitted", "predicted", "from"]);
    let mut values = Table::new(["degrees", "data", "x", "y", "φ1", "φ2"]);
    let (mut charts, mut gaps) = (Vec::new(), [0.0; 2]);
    for degrees in angles {
        let mut chart = Chart::new(
            format!("Powers at the {degrees}° tip"),
            Axis::log("distance r"),
            Axis::log("difference of φ between panels"),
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
                let excited = if data == Data::Generic {
                    &families[..]
                } else {
                    &families[..1]
                };
                let exponents = density_exponents(degrees.to_radians(), setup.kappa(), 4.0)?;
                let predicted = exponents
                    .iter()
                    .find(|exponent| excited.contains(&exponent.family))
                    .context("the families have no root below 4")?;
                let differences =
                    differences(&mirror_part(&nodes, setup.degree, sign)?, predicted.rigid);
                let clear = differences
                    .iter()
                    .copied()
                    .skip_while(|&[r, size]| r < LEAST_DISTANCE || size < LEAST_DIFFERENCE);
                let fitted = fitted_power(clear.take(FITTED_PANELS));
                let gap = &mut gaps[usize::from(predicted.value.im != 0.0)];
                *gap = worst(*gap, (fitted - predicted.value.re).abs());
                table.push([
                    Cell::fixed(degrees, 0),
                    data.name().into(),
                    part.into(),
                    Cell::fixed(fitted, 4),
                    exponent_cell(predicted.value, 4),
                    predicted.family.to_string().into(),
                ]);
                let series = Series::line(format!("{}, {part}", data.name()), differences)
                    .with_colour(colour);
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
    let [real, complex] = gaps;
    record.check(
        real < 1e-3,
        format!("every real exponent is fitted to 1e-3 (worst {real:.1e})"),
    );
    record.check(
        complex < 0.1,
        format!("the complex one, whose power oscillates, is fitted to 0.1 ({complex:.1e})"),
    );
    record.departure("the innermost panels show no flattening or ripples");
    Ok(())
}

fn distance(node: &DensityNode) -> f64 {
    node.offset[0].hypot(node.offset[1])
}

/// The distance of the middle node of each graded panel, and one part of the density there.
fn mirror_part(nodes: &[DensityNode], degree: usize, sign: f64) -> Result<Vec<(f64, Point)>> {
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
    Ok(parts)
}

/// The size of `φ(4r) − 3φ(2r) + 2φ(r)` against `r`. That cancels the linear term, which would
/// blur a power near 1. To keep that term, it is the size of `φ(2r) − φ(r)`.
fn differences(part: &[(f64, Point)], keep_linear: bool) -> Vec<[f64; 2]> {
    let weights = if keep_linear {
        [-1.0, 1.0, 0.0]
    } else {
        [2.0, -3.0, 1.0]
    };
    let difference = |panels: &[(f64, Point)]| {
        let [x, y] = [0, 1].map(|axis| {
            panels
                .iter()
                .zip(weights)
                .map(|((_, value), weight)| weight * value[axis])
                .sum::<f64>()
        });
        [panels[0].0, x.hypot(y)]
    };
    part.windows(3).map(difference).collect()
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
