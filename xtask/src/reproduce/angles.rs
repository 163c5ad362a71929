//! The angle-isolation table: one convex droplet and one re-entrant.

use anyhow::{Context, Result};
use corner_spectra::{Family, density_exponents};
use sgn_solve::Grading;

use super::case::{Case, Data, ROUNDING, Shape};
use super::exponents::exponent_text;
use super::{Record, Setup, density};
use crate::table::{Cell, Table};

/// The angles in degrees, with the exponents that the paper lists for them.
const PAPER: [(f64, &str); 2] = [
    (90.0, "0.5445, 0.9085"),
    (270.0, "2.7396 ± 1.1190i, 1.0000"),
];

pub fn run(setup: &Setup, record: &mut Record) -> Result<()> {
    let mut table = Table::new([
        "degrees",
        "H1, H2",
        "paper's",
        "H3, H4",
        "ε_pan",
        "nodes",
        "unknowns",
        "error",
        "paper's DoFs",
        "paper's error",
    ]);
    let mut claims = Vec::new();
    for (degrees, listed) in PAPER {
        let shape = Shape::Droplet(degrees);
        let (case, paper) = (Case::new(setup, shape, Data::PointForces)?, shape.paper()?);
        let (solution, error) =
            case.solve(&case.options(Grading::Full, Some(paper.panel_tolerance)))?;
        let exponents = density_exponents(degrees.to_radians(), setup.kappa(), 4.0)?;
        let first = |family| {
            let exponent = exponents.iter().find(|exponent| exponent.family == family);
            exponent
                .map(|exponent| exponent_text(exponent.value, 4))
                .context("a family has no root below 4")
        };
        let pair = |a, b| anyhow::Ok(format!("{}, {}", first(a)?, first(b)?));
        let outside = pair(Family::H1, Family::H2)?;
        let bound = paper.error.max(ROUNDING);
        claims.push((
            outside == listed && error <= bound,
            format!(
                "{degrees}°: the exponents agree, and the error is within {bound:.1e} ({error:.1e})"
            ),
        ));
        table.push([
            Cell::fixed(degrees, 0),
            outside.into(),
            listed.into(),
            pair(Family::H3, Family::H4)?.into(),
            Cell::power_of_ten(paper.panel_tolerance),
            (solution.unknowns() / 2).into(),
            solution.unknowns().into(),
            Cell::scientific(error),
            paper.dofs.into(),
            Cell::scientific(paper.error),
        ]);
    }
    record.table("angles", &table)?;
    for (holds, claim) in claims {
        record.check(holds, claim);
    }
    record.departure(
        "at 270° the least exponents are those of H3 and H4, which the paper's table leaves out",
    );
    density::run(setup, record, PAPER.map(|(degrees, _)| degrees))
}
