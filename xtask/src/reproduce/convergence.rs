//! The error against the panel tolerance, for the three shapes and for droplets of several angles.

use anyhow::Result;
use sgn_plot::{Axis, Chart, Series};
use sgn_solve::Grading;

use super::case::{Case, Data, ROUNDING, Shape};
use super::{Record, Setup};
use crate::table::{Cell, Table};

/// The panel tolerances are `10⁻ᴺ` for these `N`.
const DIGITS: std::ops::RangeInclusive<i32> = 3..=15;

const DROPLETS: [f64; 5] = [45.0, 135.0, 225.0, 270.0, 315.0];

/// Pairs of a panel tolerance and its error.
///
/// Condensation solves the system of the full mesh at a small part of the cost.
pub fn sweep(case: &Case) -> Result<Vec<[f64; 2]>> {
    let measure = |digits: i32| {
        let tolerance = 10.0_f64.powi(-digits);
        let options = case.options(Grading::Condensed, Some(tolerance));
        Ok([tolerance, case.solve(&options)?.1])
    };
    DIGITS.map(measure).collect()
}

/// An empty chart of the error against `N`.
pub fn chart(title: impl Into<String>) -> Chart {
    Chart::new(title, Axis::linear("N, where ε_pan = 10⁻ᴺ"), error_axis())
}

/// One scale for every chart of `E`.
pub fn error_axis() -> Axis {
    Axis::log("relative error E").with_range(5e-17, 1e-3)
}

/// A sweep as a series of [`chart`].
pub fn series(label: impl Into<String>, sweep: &[[f64; 2]]) -> Series {
    Series::line_and_markers(
        label,
        sweep
            .iter()
            .map(|[tolerance, error]| [-tolerance.log10(), *error]),
    )
}

pub fn run(setup: &Setup, record: &mut Record) -> Result<()> {
    let shown = |digits: &i32| digits % 3 == 0;
    let headings = DIGITS
        .filter(shown)
        .map(|digits| format!("ε_pan = 1e-{digits}"));
    let mut table = Table::new(
        ["shape".to_owned(), "data".to_owned()]
            .into_iter()
            .chain(headings),
    );
    let mut points = Table::new(["shape", "data", "ε_pan", "error"]);
    let mut charts = Vec::new();
    let (mut worst_ratio, mut worst_end) = (0.0_f64, [0.0_f64; 2]);
    for data in [Data::PointForces, Data::Generic] {
        for (title, shapes) in [
            ("Three shapes", &Shape::THREE[..]),
            ("Droplets", &DROPLETS.map(Shape::Droplet)),
        ] {
            let mut chart = chart(format!("{title}, {}", data.name()));
            for &shape in shapes {
                record.progress(format!("{}, {}", shape.name(), data.name()));
                let sweep = sweep(&Case::new(setup, shape, data)?)?;
                let names = [Cell::from(shape.name()), data.name().into()];
                let errors = DIGITS.zip(&sweep).filter(|(digits, _)| shown(digits));
                table.push(
                    names
                        .clone()
                        .into_iter()
                        .chain(errors.map(|(_, [_, error])| Cell::scientific(*error))),
                );
                for point @ [tolerance, error] in &sweep {
                    points.push(names.clone().into_iter().chain(point.map(Cell::scientific)));
                    worst_ratio = worst(worst_ratio, error / tolerance.max(1e-13));
                }
                worst_end[data as usize] =
                    worst(worst_end[data as usize], sweep[sweep.len() - 1][1]);
                chart = chart.with_series(series(shape.name(), &sweep));
            }
            charts.push(chart);
        }
    }
    record.table("convergence", &table)?;
    record.data("convergence-points", &points)?;
    record.figure("convergence", &charts, 2)?;
    record.check(worst_ratio <= 1.0, format!("E falls at least as fast as ε_pan: E ≤ max(ε_pan, 1e-13) throughout (largest ratio {worst_ratio:.1e})"));
    let [exact, generic] = worst_end;
    record.check(
        exact < ROUNDING,
        format!("with point forces every shape ends below {ROUNDING:e} (worst {exact:.1e})"),
    );
    record.check(
        generic < 2e-14,
        format!(
            "with generic data it ends within 2e-14 of the direct formulation (worst {generic:.1e})"
        ),
    );
    record.departure("re-entrant shapes reach rounding error too");
    Ok(())
}

/// The greater of two errors. Unlike `f64::max`, it keeps a NaN, so that a check fails on it.
pub fn worst(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}
