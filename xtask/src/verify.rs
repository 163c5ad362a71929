//! `cargo xtask verify`: the errors against references and exact solutions.

use anyhow::Result;
use sgn_solve::{Options, solve};
use sgn_tests::classics;
use sgn_tests::references::{Reference, SMALL, problem};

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

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut record = Record::new(
        &project_root().join("target/verify"),
        arguments.docs.then_some("verification"),
    )?;
    let mut table = Table::new([
        "Problem",
        "Tolerance",
        "Unknowns",
        "Estimate",
        "Displacement",
        "Energy",
        "Stress",
        "K1, K2",
    ]);
    let mut holds = true;
    for name in SMALL {
        let reference = Reference::of(name);
        for tolerance in [1e-4, 1e-8, 1e-12] {
            let solution = solve(&problem(name), &Options::with_tolerance(tolerance))?;
            let errors = reference.errors(&solution);
            holds &= reference.is_kept_by(&solution);
            let cells = [
                solution.error_estimate(),
                errors.displacement,
                errors.energy.max(1e-16),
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
    record.table("references", &table)?;
    record.check(
        holds,
        "every problem keeps the promise, as far as its reference can tell",
    );

    let mut table = Table::new(["Problem", "Displacement", "Energy", "Stress"]);
    for name in SMALL {
        let trust = Reference::of(name).trust;
        table.push(
            [name.into()]
                .into_iter()
                .chain([trust.displacement, trust.energy, trust.stress].map(error_cell)),
        );
    }
    record.table("trust", &table)?;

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
