//! HybridBEM on the equilateral triangle: condition number and error against the corner modes.

use std::f64::consts::FRAC_PI_3;

use anyhow::Result;
use corner_spectra::{Complex64, Corner, density_exponents};
use ndarray::{Array2, Axis as Dimension};
use sgn_dense::Lu;
use sgn_plot::{Axis, Chart, Series};

use super::hybrid_method::{Hybrid, Power};
use super::setup::relative_error;
use super::{Record, Setup};
use crate::table::{Cell, Table};

const MOST_MODES: usize = 20;

struct Outcome {
    unknowns: usize,
    condition: f64,
    error: f64,
}

pub fn run(setup: &Setup, record: &mut Record) -> Result<()> {
    let singular = singular_powers(setup)?;
    let constant = Power {
        exponent: Complex64::ZERO,
        imaginary: false,
    };
    let completed = [&[constant], &singular[..]].concat();
    let baseline = solve(setup, &[])?;
    let mut table = Table::new([
        "M",
        "unknowns",
        "condition",
        "error",
        "condition, from t⁰",
        "error, from t⁰",
        "paper's condition",
    ]);
    let (mut printed, mut from_constant) = (Vec::new(), Vec::new());
    for modes in 1..=MOST_MODES {
        record.progress(format!("M = {modes}"));
        let (first, second) = (
            solve(setup, &singular[..modes])?,
            solve(setup, &completed[..modes])?,
        );
        let numbers =
            [first.condition, first.error, second.condition, second.error].map(Cell::scientific);
        let paper = match modes {
            1 => "about 1e2",
            MOST_MODES => "about 1e19",
            _ => "",
        };
        table.push(
            [modes.into(), first.unknowns.into()]
                .into_iter()
                .chain(numbers)
                .chain([paper.into()]),
        );
        printed.push(first);
        from_constant.push(second);
    }
    record.table("hybrid", &table)?;

    let chart = |title: &str, label: &str, value: fn(&Outcome) -> f64| {
        let series = |label: &str, outcomes: &[Outcome]| {
            Series::line_and_markers(
                label,
                outcomes
                    .iter()
                    .zip(1..)
                    .map(|(outcome, modes)| [f64::from(modes), value(outcome)]),
            )
        };
        Chart::new(title, Axis::linear("corner modes M"), Axis::log(label))
            .with_series(series("singular powers", &printed))
            .with_series(series("from t⁰", &from_constant))
            .with_series(
                Series::line(
                    "polynomials",
                    [1, MOST_MODES].map(|modes| [modes as f64, value(&baseline)]),
                )
                .dashed(),
            )
    };
    let charts = [
        chart(
            "HybridBEM: conditioning",
            "condition number, 1-norm",
            |outcome| outcome.condition,
        ),
        chart("HybridBEM: accuracy", "relative error E", |outcome| {
            outcome.error
        }),
    ];
    record.figure("hybrid", &charts, 2)?;

    let best = |outcomes: &[Outcome]| {
        outcomes
            .iter()
            .map(|outcome| outcome.error)
            .fold(f64::INFINITY, f64::min)
    };
    let (first, last) = (printed[0].condition, printed[MOST_MODES - 1].condition);
    record.check(
        first < 1e4 && last > 1e16,
        format!(
            "the condition number rises from below 1e4 to above 1e16 ({first:.1e} to {last:.1e})"
        ),
    );
    let (least, completed) = (best(&printed), best(&from_constant));
    record.check(
        least > 0.1 * baseline.error,
        format!("singular powers gain no digit on polynomial corner panels ({least:.1e} against {:.1e}; the paper: about 1e-5 against 1e-6)", baseline.error),
    );
    record.check(
        completed < 1e-13,
        format!("with t⁰ as its first mode, the same code reaches 1e-13 ({completed:.1e})"),
    );
    record.departure("conditioning is not what limits the accuracy: the basis lacks the density's value at the vertex");
    Ok(())
}

/// The real functions of all four families, by real part. A conjugate pair gives two.
fn singular_powers(setup: &Setup) -> Result<Vec<Power>> {
    let exponents = density_exponents(FRAC_PI_3, setup.kappa(), MOST_MODES as f64)?;
    let parts = |exponent: Complex64| {
        [false, true]
            .map(|imaginary| Power {
                exponent,
                imaginary,
            })
            .into_iter()
            .take(1 + usize::from(exponent.im != 0.0))
    };
    Ok(exponents
        .iter()
        .flat_map(|exponent| parts(exponent.value))
        .collect())
}

fn solve(setup: &Setup, powers: &[Power]) -> Result<Outcome> {
    let (triangle, corner) = (&setup.triangle, Corner::new(FRAC_PI_3, setup.kappa())?);
    let panels_per_edge = setup.corner_length.recip().round() as usize;
    let method = Hybrid::new(
        &triangle.vertices,
        corner,
        panels_per_edge,
        setup.degree,
        powers,
    );
    let (matrix, mut solution) = method.system(|point| setup.point_force_field(point))?;
    let (unknowns, size) = (solution.len(), one_norm(&matrix));
    let factors = Lu::new(matrix);
    let mut inverse = Array2::eye(unknowns).reversed_axes();
    factors.solve_in_place(inverse.view_mut());
    factors.solve_in_place(solution.view_mut().insert_axis(Dimension(1)));
    let solution = solution.to_vec();
    let (computed, truth): (Vec<_>, Vec<_>) = triangle
        .targets
        .iter()
        .map(|&target| {
            (
                method.displacement(&solution, target),
                setup.point_force_field(target),
            )
        })
        .unzip();
    Ok(Outcome {
        unknowns,
        condition: size * one_norm(&inverse),
        error: relative_error(&computed, &truth),
    })
}

fn one_norm(matrix: &Array2<f64>) -> f64 {
    matrix
        .abs()
        .sum_axis(Dimension(0))
        .into_iter()
        .fold(0.0, f64::max)
}
