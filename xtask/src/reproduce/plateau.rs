//! The loss of accuracy at a re-entrant corner: there with the plain Gauss rule across the corner,
//! and gone with accurate quadrature.

use anyhow::Result;
use corner_spectra::density_exponents;
use sgn_solve::Grading;

use super::case::{Case, Data, ROUNDING, Shape};
use super::convergence::{chart, series, sweep};
use super::fit::fitted_power;
use super::{Record, Setup};
use crate::table::{Cell, Table};

pub fn run(setup: &Setup, record: &mut Record) -> Result<()> {
    // The indicator of the innermost panel goes as h^(z + 1/2), and an error of order one in its
    // equations reaches the body as h^z.
    let z = density_exponents(270_f64.to_radians(), setup.kappa(), 1.0)?[0]
        .value
        .re;
    let predicted = z / (z + 0.5);
    let mut table = Table::new([
        "shape",
        "ε_pan",
        "paper's error",
        "plain rule",
        "ours",
        "plain rule's power of ε_pan",
        "predicted",
    ]);
    let mut points = Table::new(["shape", "rule", "ε_pan", "error"]);
    let (mut charts, mut claims) = (Vec::new(), Vec::new());
    for shape in [Shape::L, Shape::Droplet(270.0)] {
        let (case, paper, name) = (
            Case::new(setup, shape, Data::PointForces)?,
            shape.paper()?,
            shape.name(),
        );
        record.progress(&name);
        let (plain, accurate) = (plain_sweep(&case, paper.panel_tolerance)?, sweep(&case)?);
        for (rule, sweep) in [("plain", &plain), ("ours", &accurate)] {
            for point in sweep {
                points.push(
                    [name.as_str().into(), rule.into()]
                        .into_iter()
                        .chain(point.map(Cell::scientific)),
                );
            }
        }
        let [plain_error, error] = [&plain, &accurate].map(|sweep| {
            let point = sweep
                .iter()
                .find(|[tolerance, _]| *tolerance < 2.0 * paper.panel_tolerance);
            point.map_or(f64::NAN, |[_, error]| *error)
        });
        let power = fitted_power(
            plain
                .iter()
                .copied()
                .filter(|[tolerance, _]| *tolerance < 2e-7),
        );
        let errors = [paper.error, plain_error, error].map(Cell::scientific);
        let powers = [power, predicted].map(|power| Cell::fixed(power, 2));
        table.push(
            [
                name.as_str().into(),
                Cell::power_of_ten(paper.panel_tolerance),
            ]
            .into_iter()
            .chain(errors)
            .chain(powers),
        );
        claims.extend([
            (
                plain_error > 100.0 * ROUNDING && (power - predicted).abs() < 0.05,
                format!("{name}: the plain rule leaves {plain_error:.1e}, and converges at the predicted slow rate to within 0.05"),
            ),
            (error < ROUNDING, format!("{name}: on the same mesh, accurate quadrature is below {ROUNDING:e} ({error:.1e})")),
        ]);
        let published = series("the paper", &[[paper.panel_tolerance, paper.error]]);
        charts.push(
            chart(format!("The {name}"))
                .with_series(series("plain rule", &plain))
                .with_series(series("ours", &accurate))
                .with_series(published),
        );
    }
    record.table("plateau", &table)?;
    record.data("plateau-points", &points)?;
    record.figure("plateau", &charts, 2)?;
    for (holds, claim) in claims {
        record.check(holds, claim);
    }
    record.departure("the loss at a re-entrant corner is not intrinsic: accurate quadrature across the corner removes it");
    Ok(())
}

/// The plain rule's errors down to `last`. Condensation assumes accurate quadrature, so these need
/// the full mesh, and are few.
fn plain_sweep(case: &Case, last: f64) -> Result<Vec<[f64; 2]>> {
    let measure = |tolerance: f64| {
        let mut options = case.options(Grading::Full, Some(tolerance));
        options.plain_across_corners = true;
        Ok([tolerance, case.solve(&options)?.1])
    };
    let tolerances = [1e-3, 1e-6, 1e-7, 1e-8, 1e-9, 1e-12, 1e-15].into_iter();
    tolerances
        .filter(|&tolerance| tolerance >= last)
        .map(measure)
        .collect()
}
