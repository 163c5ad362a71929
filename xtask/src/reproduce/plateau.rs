//! The loss of accuracy at a re-entrant corner: there with the plain Gauss rule across the corner,
//! and gone with accurate quadrature.

use anyhow::Result;
use corner_spectra::density_exponents;
use sgn_plot::{Axis, Chart, Series};
use sgn_solve::Grading;

use super::case::{Case, Data, ROUNDING, Shape};
use super::convergence::{chart, error_axis, series, sweep};
use super::fit::fitted_power;
use super::{Record, Setup};
use crate::table::{Cell, Table};

/// The plain rule is run at these, down to the paper's. Each is a dense solve on the full mesh.
const PLAIN_TOLERANCES: [f64; 6] = [1e-3, 1e-6, 1e-7, 1e-9, 1e-12, 1e-15];

pub fn run(setup: &Setup, record: &mut Record) -> Result<()> {
    // An error of order one in the equations of the innermost panel reaches the body as h^z, for H3
    // and for H4, in shares that depend on the targets. The indicator goes as h^(z + 1/2), for H3.
    let exponents = density_exponents(270_f64.to_radians(), setup.kappa(), 1.0)?;
    let [slow, fast] =
        [0, 1].map(|index| exponents[index].value.re / (exponents[0].value.re + 0.5));
    let mut table = Table::new([
        "shape",
        "ε_pan",
        "paper's error",
        "plain rule",
        "ours",
        "plain rule's power of ε_pan",
    ]);
    let mut points = Table::new(["shape", "rule", "ε_pan", "error"]);
    let (mut charts, mut claims) = (Vec::new(), Vec::new());
    for shape in [Shape::L, Shape::Droplet(270.0)] {
        let (case, paper, name) = (
            Case::new(setup, shape, Data::PointForces)?,
            shape.paper()?,
            shape.name(),
        );
        let mut plain = Vec::new();
        for tolerance in PLAIN_TOLERANCES
            .into_iter()
            .filter(|&tolerance| tolerance >= paper.panel_tolerance)
        {
            record.progress(format!("{name}, plain rule at {tolerance:e}"));
            plain.push([tolerance, plain_error(&case, tolerance)?]);
        }
        let accurate = sweep(&case)?;
        for (rule, sweep) in [("plain", &plain), ("ours", &accurate)] {
            for point in sweep {
                let names = [name.as_str(), rule].map(Cell::from);
                points.push(names.into_iter().chain(point.map(Cell::scientific)));
            }
        }
        let (stalled, error) = (
            plain[plain.len() - 1][1],
            accurate_error(&case, paper.panel_tolerance)?,
        );
        // At the loosest tolerance no panel is bisected.
        let power = fitted_power(plain[1..].iter().copied());
        table.push([
            name.as_str().into(),
            Cell::power_of_ten(paper.panel_tolerance),
            Cell::scientific(paper.error),
            Cell::scientific(stalled),
            Cell::scientific(error),
            Cell::fixed(power, 2),
        ]);
        claims.extend([
            (stalled > 100.0 * ROUNDING, format!("{name}: the plain rule is far from rounding error ({stalled:.1e})")),
            (
                (slow - 0.02..fast + 0.02).contains(&power),
                format!("{name}: its power is from {slow:.2} (H3) to {fast:.2} (H4), give or take 0.02 ({power:.2})"),
            ),
            (error < ROUNDING, format!("{name}: on the same mesh, accurate quadrature is below {ROUNDING:e} ({error:.1e})")),
        ]);
        charts.push(
            chart(format!("The {name}"))
                .with_series(series("plain rule", &plain))
                .with_series(series("ours", &accurate))
                .with_series(Series::markers(
                    "the paper",
                    [[-paper.panel_tolerance.log10(), paper.error]],
                )),
        );
    }
    record.table("plateau", &table)?;
    record.data("plateau-points", &points)?;
    for (holds, claim) in claims {
        record.check(holds, claim);
    }
    charts.push(against_the_angle(setup, record)?);
    record.figure("plateau", &charts, 3)?;
    record.departure("the loss at a re-entrant corner is not intrinsic: accurate quadrature across the corner removes it");
    Ok(())
}

/// Both rules on droplets, at one panel tolerance.
fn against_the_angle(setup: &Setup, record: &mut Record) -> Result<Chart> {
    const TOLERANCE: f64 = 1e-12;
    let mut table = Table::new(["degrees", "plain rule", "ours"]);
    let (mut plain, mut accurate) = (Vec::new(), Vec::new());
    for degrees in [45.0, 90.0, 135.0, 225.0, 270.0, 315.0] {
        record.progress(format!("{degrees}° droplet"));
        let case = Case::new(setup, Shape::Droplet(degrees), Data::PointForces)?;
        let errors = [
            plain_error(&case, TOLERANCE)?,
            accurate_error(&case, TOLERANCE)?,
        ];
        table.push(
            [Cell::fixed(degrees, 0)]
                .into_iter()
                .chain(errors.map(Cell::scientific)),
        );
        plain.push([degrees, errors[0]]);
        accurate.push([degrees, errors[1]]);
    }
    record.data("plateau-angles", &table)?;
    let rises = plain.is_sorted_by_key(|[_, error]| error.max(ROUNDING));
    record.check(
        rises && plain[1][1] < ROUNDING,
        "as in the paper, the plain rule reaches rounding error up to 90°, and its error then rises with the angle",
    );
    record.check(
        accurate.iter().all(|&[_, error]| error < ROUNDING),
        format!("ours is below {ROUNDING:e} at every angle"),
    );
    Ok(Chart::new(
        format!("Droplets at ε_pan = {TOLERANCE:e}"),
        Axis::linear("angle θ, degrees"),
        error_axis(),
    )
    .with_series(Series::line_and_markers("plain rule", plain))
    .with_series(Series::line_and_markers("ours", accurate)))
}

/// Condensation assumes accurate quadrature, so this needs the full mesh.
fn plain_error(case: &Case, panel_tolerance: f64) -> Result<f64> {
    let mut options = case.options(Grading::Full, Some(panel_tolerance));
    options.plain_across_corners = true;
    Ok(case.solve(&options)?.1)
}

fn accurate_error(case: &Case, panel_tolerance: f64) -> Result<f64> {
    Ok(case
        .solve(&case.options(Grading::Condensed, Some(panel_tolerance)))?
        .1)
}
