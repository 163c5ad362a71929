//! The graded panels of the three shapes, at the paper's panel tolerances.

use anyhow::Result;
use corner_spectra::density_exponents;
use sgn_mesh::{Panel, Region, legendre_tail};
use sgn_plot::{Axis, Chart, Series};
use sgn_solve::{Grading, plan};

use super::case::{Case, Data, Shape};
use super::{Record, Setup};
use crate::table::{Cell, Table};

pub fn run(setup: &Setup, record: &mut Record) -> Result<()> {
    let mut table = Table::new([
        "shape",
        "ε_pan",
        "panels",
        "shortest panel",
        "nodes",
        "unknowns",
        "paper's DoFs",
    ]);
    let mut data = Table::new([
        "shape",
        "edge",
        "parameter at the middle",
        "x",
        "y",
        "length",
    ]);
    let (mut outlines, mut lengths) = (Vec::new(), Vec::new());
    let mut ratios = Vec::new();
    for shape in Shape::THREE {
        let (case, paper) = (Case::new(setup, shape, Data::PointForces)?, shape.paper()?);
        let plan = plan(
            &case.problem,
            &case.options(Grading::Full, Some(paper.panel_tolerance)),
        )?;
        let (region, panels) = (case.problem.region(), &plan.panels);
        let shortest = panels
            .iter()
            .map(|panel| panel.length(region))
            .fold(f64::INFINITY, f64::min);
        table.push([
            shape.name().into(),
            Cell::power_of_ten(paper.panel_tolerance),
            panels.len().into(),
            Cell::scientific(shortest),
            (panels.len() * plan.degree).into(),
            plan.unknowns.into(),
            paper.dofs.into(),
        ]);
        for panel in panels {
            let [x, y] = panel.point(region, 0.0);
            let numbers =
                [panel.station(0.0).parameter(), x, y, panel.length(region)].map(Cell::scientific);
            data.push(
                [shape.name().into(), panel.edge().into()]
                    .into_iter()
                    .chain(numbers),
            );
        }
        for panel in panels
            .iter()
            .filter(|panel| panel.ends()[0].distance() == 0.0)
        {
            let exponents = density_exponents(region.angle(panel.edge()), setup.kappa(), 3.0)?;
            let exponents: Vec<_> = exponents.iter().map(|exponent| exponent.value).collect();
            let tail =
                |length: f64| legendre_tail(&exponents, setup.degree, length / region.size());
            ratios.push(
                [1.0, 2.0]
                    .map(|factor| tail(factor * panel.length(region)) / paper.panel_tolerance),
            );
        }
        outlines.push(outline(shape, region, panels));
        lengths.push(distribution(region, panels));
    }
    record.table("panels", &table)?;
    record.data("panel-list", &data)?;
    record.figure("panels", &[outlines, lengths].concat(), 3)?;
    record.check(
        !ratios.is_empty() && ratios.iter().all(|&[own, parent]| own <= 1.0 && parent > 1.0),
        format!("at each of the {} corners, bisection stops at the first panel that the indicator accepts", ratios.len()),
    );
    record.departure("the DoF counts: the paper gives neither its shapes nor its first mesh");
    Ok(())
}

/// The boundary, coloured by the length of its panels, with a marker at each end of one.
fn outline(shape: Shape, region: &Region, panels: &[Panel]) -> Chart {
    let longest = panels
        .iter()
        .map(|panel| panel.length(region))
        .fold(0.0, f64::max);
    let classes = [
        ("over 1/2 the longest", 0.5..2.0),
        ("over 1/16", 0.0625..0.5),
        ("shorter", 0.0..0.0625),
    ];
    let chart = Chart::new(
        format!("Panels of the {}", shape.name()),
        Axis::linear("x"),
        Axis::linear("y"),
    )
    .with_equal_scales();
    classes
        .into_iter()
        .enumerate()
        .fold(chart, |chart, (colour, (label, shares))| {
            let members = panels
                .iter()
                .filter(|panel| shares.contains(&(panel.length(region) / longest)));
            // A NaN breaks the line.
            let trace = |&panel: &Panel| {
                (-8..=8)
                    .map(move |step| panel.point(region, f64::from(step) / 8.0))
                    .chain([[f64::NAN; 2]])
            };
            let ends = members
                .clone()
                .flat_map(|panel| [-1.0, 1.0].map(|s| panel.point(region, s)));
            chart
                .with_series(Series::line(label, members.flat_map(trace)).with_colour(colour))
                .with_series(Series::markers("", ends).with_colour(colour))
        })
}

fn distribution(region: &Region, panels: &[Panel]) -> Chart {
    let points = panels.iter().map(|panel| {
        [
            panel.edge() as f64 + panel.station(0.0).parameter(),
            panel.length(region),
        ]
    });
    Chart::new(
        "Their lengths",
        Axis::linear("parameter t, one unit an edge"),
        Axis::log("panel length"),
    )
    .with_series(Series::line_and_markers("", points))
}
