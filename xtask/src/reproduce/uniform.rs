//! The uniform mesh against SGN: the table, and the error over each body.

use anyhow::Result;
use sgn_mesh::Point;
use sgn_plot::{Picture, ScalarPlot};
use sgn_solve::{Grading, Solution};

use super::case::{Case, Data, ROUNDING, Shape};
use super::{Record, Setup};
use crate::table::{Cell, Table};

/// The paper's errors on a uniform mesh, for [`Shape::THREE`].
const PAPER_ERRORS: [f64; 3] = [5.2073e-8, 4.0626e-6, 2.1345e-4];
const PAPER_DOFS: usize = 320;

/// The room for each body, small enough for nine pictures to be read together.
const SIZE: u32 = 260;

pub fn run(setup: &Setup, record: &mut Record) -> Result<()> {
    let mut table = Table::new([
        "shape",
        "method",
        "ε_pan",
        "nodes",
        "unknowns",
        "error",
        "paper's DoFs",
        "paper's error",
    ]);
    let mut rows: [Vec<Picture>; 3] = Default::default();
    let mut claims = Vec::new();
    for (shape, paper_error) in Shape::THREE.into_iter().zip(PAPER_ERRORS) {
        let (case, paper, name) = (
            Case::new(setup, shape, Data::PointForces)?,
            shape.paper()?,
            shape.name(),
        );
        let mut measure =
            |method: &str, grading, plain, published: Option<(usize, f64)>| -> Result<_> {
                record.progress(format!("{name}, {method}"));
                let tolerance = (grading != Grading::Uniform).then_some(paper.panel_tolerance);
                let mut options = case.options(grading, tolerance);
                options.plain_across_corners = plain;
                let (solution, error) = case.solve(&options)?;
                table.push([
                    name.as_str().into(),
                    method.into(),
                    tolerance.map_or("".into(), Cell::power_of_ten),
                    (solution.unknowns() / 2).into(),
                    solution.unknowns().into(),
                    Cell::scientific(error),
                    published.map_or("".into(), |(dofs, _)| dofs.into()),
                    published.map_or("".into(), |(_, error)| Cell::scientific(error)),
                ]);
                Ok((solution, error))
            };
        measure(
            "uniform, plain",
            Grading::Uniform,
            true,
            Some((PAPER_DOFS, paper_error)),
        )?;
        let (uniform, uniform_error) = measure("uniform", Grading::Uniform, false, None)?;
        let (_, full_error) =
            measure("SGN", Grading::Full, false, Some((paper.dofs, paper.error)))?;
        let (graded, graded_error) = measure("SGN, condensed", Grading::Condensed, false, None)?;
        let (error, bound) = (full_error.max(graded_error), paper.error.max(ROUNDING));
        claims.push((
            full_error <= bound && graded_error <= bound && error < 1e-3 * uniform_error,
            format!("{name}: SGN is within {bound:.1e}, and 1000 times better than the uniform mesh ({error:.1e})"),
        ));

        record.progress(format!("{name}, pictures"));
        let size = |points: &[Point]| {
            displacements(&graded, points)
                .map(|[x, y]| x.hypot(y))
                .collect()
        };
        rows[0].push(
            ScalarPlot::new(format!("The field in the {name}"), "|u|")
                .with_size(SIZE, SIZE)
                .picture(graded.region(), size)?,
        );
        rows[1].push(error_picture(setup, "Error on the uniform mesh", &uniform)?);
        rows[2].push(error_picture(setup, "Error of SGN", &graded)?);
    }
    record.table("uniform", &table)?;
    record.picture(
        "fields",
        &Picture::grid(rows.into_iter().flatten().collect(), 3),
    )?;
    for (holds, claim) in claims {
        record.check(holds, claim);
    }
    record.departure("the L-shape is as accurate as the convex shapes");
    Ok(())
}

fn displacements(solution: &Solution, points: &[Point]) -> impl Iterator<Item = Point> + use<> {
    solution
        .sample_many(points)
        .into_iter()
        .map(|sample| sample.displacement.unwrap_or([f64::NAN; 2]))
}

fn error_picture(setup: &Setup, title: &str, solution: &Solution) -> Result<Picture> {
    let digits = |points: &[Point]| {
        let exact: Vec<_> = points
            .iter()
            .map(|&point| setup.point_force_field(point))
            .collect();
        let largest = exact.iter().map(|[x, y]| x.hypot(*y)).fold(0.0, f64::max);
        let errors = displacements(solution, points)
            .zip(exact)
            .map(|(ours, exact)| (ours[0] - exact[0]).hypot(ours[1] - exact[1]));
        errors
            .map(|error| (error / largest + 1e-17).log10())
            .collect()
    };
    Ok(ScalarPlot::new(title, "log₁₀ relative error")
        .with_size(SIZE, SIZE)
        .with_range(-17.0, -5.0)
        .picture(solution.region(), digits)?)
}
