//! `cargo xtask reproduce`: the tables and figures of Xie and Lai's paper, through the public APIs.

mod angles;
mod case;
mod convergence;
mod density;
mod exponents;
mod fit;
mod hybrid;
mod hybrid_method;
mod panels;
mod plateau;

mod setup;
mod trajectories;
mod uniform;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::ValueEnum;

use crate::record::Record;
use setup::Setup;

/// The command line of `reproduce`.
#[derive(clap::Args)]
pub struct Arguments {
    /// The experiments to run [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<Experiment>,
    /// The folder for CSV files and figures [default: target/reproduce]
    #[arg(long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Also rewrite the tables and figures of docs/paper.md
    #[arg(long)]
    docs: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Experiment {
    /// The table of dominant exponents
    Exponents,
    /// The sinc level set and the root trajectories
    Trajectories,
    /// HybridBEM on the triangle, for 1 to 20 corner modes
    Hybrid,
    /// The graded panels of the droplet, triangle and L-shape
    Panels,
    /// The error against the panel tolerance
    Convergence,
    /// The uniform mesh against SGN
    Uniform,
    /// The angle-isolation table, and the density near the corner
    Angles,
    /// The re-entrant plateau, with plain quadrature and with ours
    Plateau,
}

/// Runs the experiments, and fails if one of their checks does.
pub fn run(arguments: &Arguments) -> Result<()> {
    let setup = Setup::read()?;
    let folder = arguments
        .output
        .clone()
        .unwrap_or_else(|| crate::project_root().join("target/reproduce"));
    let mut record = Record::new(&folder, arguments.docs.then_some("paper"))?;
    let experiments = if arguments.names.is_empty() {
        Experiment::value_variants()
    } else {
        &arguments.names
    };
    let start = Instant::now();
    for (index, experiment) in experiments.iter().enumerate() {
        let description = experiment.to_possible_value().unwrap_or_default();
        let (name, title) = (
            description.get_name(),
            description.get_help().cloned().unwrap_or_default(),
        );
        record.print(format!("\n## {title} ({name})"));
        eprintln!(
            "[{}/{}] {name}, at {:.0} s",
            index + 1,
            experiments.len(),
            start.elapsed().as_secs_f64()
        );
        let experiment = match experiment {
            Experiment::Exponents => exponents::run,
            Experiment::Trajectories => trajectories::run,
            Experiment::Hybrid => hybrid::run,
            Experiment::Panels => panels::run,
            Experiment::Convergence => convergence::run,
            Experiment::Uniform => uniform::run,
            Experiment::Angles => angles::run,
            Experiment::Plateau => plateau::run,
        };
        if let Err(error) = experiment(&setup, &mut record) {
            record.check(false, format!("{name} runs to its end: {error:#}"));
        }
    }
    let seconds = start.elapsed().as_secs_f64();
    record.print(format!(
        "\nFiles are in {}. The run took {seconds:.0} s.",
        folder.display()
    ));
    record.finish()
}
