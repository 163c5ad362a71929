//! The level set `Im sinc ω = 0`, and the roots of `sinc ω + sinc α = 0` as they travel along it.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use corner_spectra::{
    Complex64, Corner, Family, real_sinc_curve, sinc, sinc_branch, sinc_branch_points, tangent_root,
};
use sgn_plot::{Axis, Chart, HeatMap, Series};

use super::{Record, Setup};
use crate::table::{Cell, Table};

const BRANCHES: u32 = 5;
const STEPS: u32 = 720;

pub fn run(setup: &Setup, record: &mut Record) -> Result<()> {
    level_set(record)?;
    let [alphas, plane] = sinc_trajectories(record)?;
    let [outside, inside] = exponent_trajectories(setup, record)?;
    record.figure("trajectories", &[alphas, plane, outside, inside], 2)?;
    record.departure("we pass all branch points on one side: on the theorem's opposite sides, a pair becomes one root");
    Ok(())
}

/// Evenly spaced points strictly inside an interval.
fn midpoints(low: f64, high: f64, count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |index| low + (high - low) * (f64::from(index) + 0.5) / f64::from(count))
}

fn level_set(record: &mut Record) -> Result<()> {
    let (width, height) = (16.0, 5.0);
    let grid = midpoints(-height, height, 50)
        .flat_map(|y| midpoints(-width, width, 160).map(move |x| Complex64::new(x, y)));
    let values = grid.map(|omega| sinc(omega).re.clamp(-PI, PI));
    let real_part = || Axis::linear("Re ω").with_range(-width, width);
    let mut top = Chart::new(
        "The level set Im sinc ω = 0",
        real_part(),
        Axis::linear("Im ω").with_range(-height, height),
    )
    .with_heat_map(HeatMap::new(
        "Re sinc ω, cut at ±π",
        [-width, width],
        [-height, height],
        160,
        values,
    ))
    .with_series(Series::line("", [[-width, 0.0], [width, 0.0]]).with_colour(1));
    let mut front = Chart::new(
        "sinc ω on the level set",
        real_part(),
        Axis::linear("sinc ω").with_range(-PI, PI),
    )
    .with_series(Series::line(
        "real ω",
        midpoints(-width, width, 320).map(|x| [x, sinc(x.into()).re]),
    ));
    let mut data = Table::new(["j", "Re ω", "Im ω", "Re sinc ω", "Im sinc ω"]);
    let (mut is_real, mut is_monotonic) = (true, true);
    for j in -4..=4 {
        let curve: Vec<_> = midpoints(-height, height, 101)
            .map(|y| real_sinc_curve(j, y))
            .collect();
        let values: Vec<_> = curve.iter().map(|&omega| sinc(omega)).collect();
        is_real &= values.iter().all(|value| value.im.abs() < 1e-13);
        is_monotonic &= values[50..].is_sorted_by_key(|value| value.re * (-1.0_f64).powi(j));
        for (omega, value) in curve.iter().zip(&values) {
            data.push([j.into(), omega.re, omega.im, value.re, value.im].map(Cell::scientific));
        }
        top = top.with_series(
            Series::line("", curve.iter().map(|omega| [omega.re, omega.im])).with_colour(1),
        );
        let side_view = curve[50..].iter().map(|&omega| [omega.re, sinc(omega).re]);
        front = front.with_series(
            Series::line(if j == 0 { "complex ω" } else { "" }, side_view).with_colour(1),
        );
    }
    record.data("level-set", &data)?;
    record.figure("level-set", &[top, front], 2)?;
    record.check(is_real, "sinc is real to 1e-13 on the curves through λ_j");
    record.check(
        is_monotonic,
        "along them it rises for even j and falls for odd j",
    );
    Ok(())
}

fn sinc_trajectories(record: &mut Record) -> Result<[Chart; 2]> {
    let alphas = midpoints(0.0, TAU, STEPS);
    let mut plane = Chart::new(
        "Roots of sinc ω + sinc α = 0",
        Axis::linear("Re ω"),
        Axis::linear("Im ω"),
    );
    let mut table = Table::new([
        "branch n",
        "α at its branch points",
        "j of the λ_j met",
        "λ_j",
    ]);
    let mut data = Table::new(["n", "α", "Re ω", "Im ω"]);
    let (mut residual, mut longest_step, mut has_its_side) = (0.0_f64, 0.0_f64, true);
    let mut meetings = Vec::new();
    for n in 1..=BRANCHES {
        let mut path: Vec<(f64, Complex64)> = Vec::new();
        for alpha in alphas.clone() {
            let omega = sinc_branch(1.0, n, alpha)?;
            residual = residual.max((sinc(omega) + sinc(alpha.into())).norm());
            longest_step =
                longest_step.max(path.last().map_or(0.0, |(_, last)| (omega - last).norm()));
            has_its_side &= if n % 2 == 0 {
                omega.im <= 0.0
            } else {
                omega.im >= 0.0
            };
            data.push([n.into(), alpha, omega.re, omega.im].map(Cell::scientific));
            path.push((alpha, omega));
        }
        for alpha in sinc_branch_points(1.0, n)? {
            let omega = sinc_branch(1.0, n, alpha)?;
            let j = (omega.re / PI) as i32;
            residual = residual.max((sinc(tangent_root(j).into()) + sinc(alpha.into())).norm());
            table.push([
                (n as usize).into(),
                Cell::fixed(alpha, 8),
                (j as usize).into(),
                Cell::fixed(tangent_root(j), 8),
            ]);
            meetings.push([alpha, sinc(alpha.into()).re]);
            path.push((alpha, omega));
        }
        path.sort_by(|a, b| a.0.total_cmp(&b.0));
        let colour = n as usize - 1;
        plane = plane
            .with_series(
                Series::line(
                    format!("n = {n}"),
                    path.iter().map(|(_, omega)| [omega.re, omega.im]),
                )
                .with_colour(colour),
            )
            .with_series(Series::markers("", [[f64::from(n) * PI, 0.0]]).with_colour(colour));
    }
    record.table("branch-points", &table)?;
    record.data("trajectories", &data)?;
    record.check(
        residual < 1e-13,
        format!("every point solves the equation to 1e-13 (worst {residual:.1e})"),
    );
    // A branch is fastest as it leaves λ_j, where sinc has the curvature 1/λ_j; and |sinc′ α| < 1/2.
    let limit = (tangent_root(BRANCHES as i32) * TAU / f64::from(STEPS)).sqrt();
    record.check(
        longest_step < limit,
        format!("no branch jumps: steps in ω stay below {limit:.2} (longest {longest_step:.2})"),
    );
    record.check(
        has_its_side,
        "even branches use the lower half-plane and odd ones the upper, as in the paper's figure",
    );
    let curve = Chart::new("sinc α", Axis::linear("α"), Axis::linear("sinc α"))
        .with_series(Series::line(
            "",
            alphas.map(|alpha| [alpha, sinc(alpha.into()).re]),
        ))
        .with_series(Series::markers("branch points of n = 1 to 5", meetings));
    Ok([curve, plane])
}

fn exponent_trajectories(setup: &Setup, record: &Record) -> Result<[Chart; 2]> {
    let mut charts = ["Branches of H1 and H2", "Branches of H3 and H4"].map(|title| {
        Chart::new(
            title,
            Axis::linear("angle θ, degrees").with_range(0.0, 360.0),
            Axis::linear("Re z").with_range(0.0, 4.0),
        )
    });
    let mut data = Table::new(["family", "n", "degrees", "Re z", "Im z"]);
    for (index, family) in Family::DENSITY.into_iter().enumerate() {
        let mut points = Vec::new();
        for n in 1..=9 {
            for degrees in midpoints(0.0, 360.0, 360) {
                let z = Corner::new(degrees.to_radians(), setup.kappa())?.branch(family, n)?;
                let numbers = [n.into(), degrees, z.re, z.im].map(Cell::scientific);
                data.push([family.to_string().into()].into_iter().chain(numbers));
                points.push([degrees, z.re]);
            }
            points.push([f64::NAN; 2]);
        }
        charts[index / 2] = charts[index / 2]
            .clone()
            .with_series(Series::line(family.to_string(), points));
    }
    record.data("exponent-branches", &data)?;
    Ok(charts)
}
