//! `cargo xtask verify`: the errors against references and exact solutions.

use anyhow::Result;
use sgn_solve::{Options, solve};
use sgn_tests::random::Seeded;
use sgn_tests::references::{JUNCTIONS, Reference, SMALL, problem};
use sgn_tests::{classics, piecewise};

use crate::project_root;
use crate::record::Record;
use crate::table::{Cell, Table};

#[derive(clap::Args)]
pub struct Arguments {
    /// Rewrite the tables of docs/verification.md.
    #[arg(long)]
    docs: bool,
}

fn error_cell(error: f64) -> Cell {
    if error == 0.0 {
        "".into()
    } else {
        Cell::power_of_ten(error)
    }
}

/// The tables of these problems' errors and of their references' own, whose names begin with `prefix`.
fn against_references(
    record: &mut Record,
    prefix: &str,
    names: &[&str],
    tolerances: [f64; 3],
) -> Result<()> {
    let mut table = Table::new([
        "Problem",
        "Tolerance",
        "Unknowns",
        "Estimate",
        "Displacement",
        "Energy",
        "Stress",
        "Factors",
    ]);
    let mut holds = true;
    for name in names.iter().copied() {
        let reference = Reference::of(name);
        for tolerance in tolerances {
            let solution = solve(&problem(name), &Options::with_tolerance(tolerance))?;
            let errors = reference.errors(&solution);
            holds &= reference.is_kept_by(&solution);
            let cells = [
                solution.error_estimate(),
                errors.displacement,
                if reference.trust.energy > 0.0 {
                    errors.energy.max(1e-16)
                } else {
                    0.0
                },
                errors.stress,
                errors.notch,
            ]
            .map(error_cell);
            table.push(
                [
                    name.into(),
                    Cell::power_of_ten(tolerance),
                    Cell::fixed(solution.unknowns() as f64, 0),
                ]
                .into_iter()
                .chain(cells),
            );
        }
    }
    record.table(&format!("{prefix}references"), &table)?;
    record.check(
        holds,
        "every problem keeps the promise, as far as its reference can tell",
    );

    let mut table = Table::new(["Problem", "Displacement", "Energy", "Stress"]);
    for name in names.iter().copied() {
        let trust = Reference::of(name).trust;
        table.push(
            [name.into()]
                .into_iter()
                .chain([trust.displacement, trust.energy, trust.stress].map(error_cell)),
        );
    }
    record.table(&format!("{prefix}trust"), &table)?;
    Ok(())
}

fn against_piecewise_fields(record: &mut Record) -> Result<()> {
    let parts = [
        "Displacement",
        "Energy",
        "Stress",
        "Near a vertex",
        "Factors",
    ];
    let (mut table, mut holds) = (
        Table::new(["Solution", "Unknowns"].into_iter().chain(parts)),
        true,
    );
    for known in piecewise::classics::all() {
        let solution = solve(&known.problem, &Options::with_tolerance(1e-12))?;
        let errors = known.errors(&solution, -4.5, &mut Seeded(1));
        holds &= errors.ratios(1e-12).all(|(_, ratio, _)| ratio <= 1.0);
        let cells = parts.map(|part| {
            error_cell(
                errors
                    .worst
                    .get(part)
                    .map_or(0.0, |worst| worst.0.max(1e-16)),
            )
        });
        table.push(
            [known.name.as_str().into(), solution.unknowns().into()]
                .into_iter()
                .chain(cells),
        );
    }
    record.table("junction-exact", &table)?;
    record.check(
        holds,
        "every cracked or bonded exact solution holds to 1e-10",
    );
    Ok(())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut record = Record::new(
        &project_root().join("target/verify"),
        arguments.docs.then_some("verification"),
    )?;
    against_references(&mut record, "", &SMALL, [1e-4, 1e-8, 1e-12])?;
    against_references(&mut record, "junction-", &JUNCTIONS, [1e-4, 1e-7, 1e-10])?;
    against_piecewise_fields(&mut record)?;

    let mut table = Table::new([
        "Solution",
        "Unknowns",
        "Estimate",
        "Displacement",
        "Stress",
        "K1, K2",
    ]);
    let mut holds = true;
    for classic in classics::all() {
        let solution = solve(&classic.problem, &Options::with_tolerance(1e-12))?;
        let (misfit, notch) = (
            classic.field.misfit(&solution, classic.floats),
            classic.notch_error(&solution),
        );
        holds &= misfit.displacement <= 1e-12 && misfit.stress.max(notch) <= 1e-10;
        let cells = [
            solution.error_estimate(),
            misfit.displacement,
            misfit.stress,
            notch,
        ]
        .map(error_cell);
        table.push(
            [
                classic.name.as_str().into(),
                Cell::fixed(solution.unknowns() as f64, 0),
            ]
            .into_iter()
            .chain(cells),
        );
    }
    record.table("exact", &table)?;
    record.check(holds, "every exact solution holds to 1e-10");
    let energy = solve(
        &classics::szabo_babuska().problem,
        &Options::with_tolerance(1e-12),
    )?
    .energy()
    .unwrap_or_default();
    record.check(
        (energy - 4.1545442274).abs() < 1e-10,
        format!("the L-shape of Szabó and Babuška has the energy {energy:.10}"),
    );
    record.finish()
}
