//! The command line.

use std::path::PathBuf;

use clap::builder::TypedValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use sgn_plot::Field;

/// Plane elastic stresses in parts with corners.
#[derive(Debug, Parser)]
#[command(
    name = "sgn",
    version,
    after_help = "\
To begin:
  sgn example l-bracket > bracket.toml
  sgn solve bracket.toml --plot bracket.png

Exit status: 0 solved; 2 bad input; 3 solved, but short of the tolerance; 1 anything else."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Solve a problem: stresses, reactions and notch factors
    Solve(Box<Solve>),
    /// Check a problem and show its edges, names, corners and panels, without solving
    Mesh(Mesh),
    /// List the exponents of a corner
    Corner(Corner),
    /// Run the Fredholm check over all corners of a problem
    Fredholm(Fredholm),
    /// List the built-in problems, or print one
    Example(Example),
    /// Print the JSON Schema of problem files, for editors
    Schema {
        /// Accepted for uniformity: the schema is always JSON
        #[arg(long, hide = true)]
        json: bool,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// What every command that reads a problem takes.
#[derive(Debug, Args)]
pub struct Input {
    /// The problem file, in TOML or JSON; - reads standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Override a parameter of the file; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<(String, String)>,
    /// Print JSON instead of a summary
    #[arg(long)]
    pub json: bool,
}

/// What decides the panels.
#[derive(Debug, Args)]
pub struct Method {
    /// The relative accuracy, from 1e-14 to 1e-3 [default: the file's, or 1e-10]
    #[arg(long, value_parser = tolerance, allow_hyphen_values = true)]
    pub tolerance: Option<f64>,
    /// The integral equation
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    pub formulation: Formulation,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub enum Formulation {
    /// Any mix of conditions
    #[default]
    Direct,
    /// Displacement on every edge
    DoubleLayer,
    /// Traction on every edge
    SingleLayer,
}

#[derive(Debug, Args)]
pub struct Solve {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub method: Method,

    /// Give results at the points of a CSV file too
    #[arg(long, value_name = "IN.csv", value_hint = ValueHint::FilePath, help_heading = "Where to give results")]
    pub points: Option<PathBuf>,
    /// Sample the body on a grid with N points along its longer side
    #[arg(long, value_name = "N", help_heading = "Where to give results")]
    pub grid: Option<usize>,
    /// Give results along the edges of this name; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "Where to give results")]
    pub edge: Vec<String>,
    /// Give results along a straight line; may be repeated
    #[arg(long, value_name = "X0,Y0,X1,Y1", value_parser = numbers::<4>, allow_hyphen_values = true, help_heading = "Where to give results")]
    pub line: Vec<[f64; 4]>,
    /// Points along each edge and line [default: the file's, or 101]
    #[arg(long, value_name = "N", help_heading = "Where to give results")]
    pub samples: Option<usize>,

    /// Write the results at all points as a table; - is standard output
    #[arg(long, value_name = "OUT.csv", value_hint = ValueHint::FilePath, help_heading = "Files to write")]
    pub csv: Option<PathBuf>,
    /// Write all fields on a triangulation, for ParaView
    #[arg(long, value_name = "OUT.vtu", value_hint = ValueHint::FilePath, help_heading = "Files to write")]
    pub vtk: Option<PathBuf>,
    /// Draw a field, as PNG or SVG
    #[arg(long, value_name = "OUT.png|svg", value_hint = ValueHint::FilePath, help_heading = "Files to write")]
    pub plot: Option<PathBuf>,
    /// Write one self-contained page with the problem, pictures and results
    #[arg(long, value_name = "OUT.html", value_hint = ValueHint::FilePath, help_heading = "Files to write")]
    pub report: Option<PathBuf>,

    /// The field that --plot and --report draw [default: the von Mises stress]
    #[arg(long, value_name = "NAME", value_parser = FieldName, help_heading = "Pictures")]
    pub field: Option<Field>,
    /// Draw the deformed shape, with displacements times FACTOR [default: enough to be seen]
    #[arg(long, value_name = "FACTOR", require_equals = true, value_parser = positive, help_heading = "Pictures")]
    pub deformed: Option<Option<f64>>,
    /// The ends of the colour scale
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true, help_heading = "Pictures")]
    pub range: Option<[f64; 2]>,
}

#[derive(Debug, Args)]
pub struct Mesh {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub method: Method,
    /// Draw the named edges, supports, loads and panels, as PNG or SVG
    #[arg(long, value_name = "OUT.png|svg", value_hint = ValueHint::FilePath)]
    pub plot: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Corner {
    /// The angle inside the body, in degrees
    #[arg(long, value_name = "DEG", value_parser = number, allow_hyphen_values = true)]
    pub angle: f64,
    /// `density` for the roots of H1 to H4, or two of free, clamped and roller, as in clamped-free
    #[arg(long, default_value = "density")]
    pub edges: String,
    /// List the exponents with a real part up to and including this
    #[arg(long, value_name = "RE", default_value = "2", value_parser = number, allow_hyphen_values = true)]
    pub max_real: f64,
    /// Lamé's first constant
    #[arg(long, requires = "mu", conflicts_with = "poisson", value_parser = number, allow_hyphen_values = true)]
    pub lambda: Option<f64>,
    /// The shear modulus
    #[arg(long, requires = "lambda", conflicts_with = "poisson", value_parser = number, allow_hyphen_values = true)]
    pub mu: Option<f64>,
    /// Poisson's ratio
    #[arg(long, requires = "plane", value_parser = number, allow_hyphen_values = true)]
    pub poisson: Option<f64>,
    /// Plane stress or plane strain [default beside --lambda: strain]
    #[arg(long, value_enum, ignore_case = true)]
    pub plane: Option<Plane>,
    /// Print JSON instead of a table
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Plane {
    Stress,
    Strain,
}

#[derive(Debug, Args)]
pub struct Fredholm {
    #[command(flatten)]
    pub input: Input,
    /// The smoothness of the weighted Sobolev space
    #[arg(long, value_parser = number, allow_hyphen_values = true)]
    pub s: f64,
    /// Its weight exponent (not Poisson's ratio)
    #[arg(long, value_parser = number, allow_hyphen_values = true)]
    pub nu: f64,
}

#[derive(Debug, Args)]
pub struct Example {
    /// The problem to print; without it, all are listed
    pub name: Option<String>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

/// Parses a field in any spelling that the plots know, and offers the plain names to help and shells.
#[derive(Clone)]
struct FieldName;

impl TypedValueParser for FieldName {
    type Value = Field;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<Field, clap::Error> {
        (|text: &str| text.parse::<Field>()).parse_ref(command, argument, value)
    }

    fn possible_values(
        &self,
    ) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue> + '_>> {
        Some(Box::new(Field::ALL.iter().map(|field| field.name().into())))
    }
}

/// As in a problem file, a number may be an expression.
fn number(text: &str) -> Result<f64, String> {
    sgn_io::read_number(text).map_err(|fault| fault.to_string())
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let values: Vec<f64> = text.split(',').map(number).collect::<Result<_, _>>()?;
    values
        .try_into()
        .map_err(|_| format!("expected {N} numbers separated by commas"))
}

fn positive(text: &str) -> Result<f64, String> {
    Some(number(text)?)
        .filter(|&value| value > 0.0)
        .ok_or_else(|| "it must be above 0".into())
}

fn range(text: &str) -> Result<[f64; 2], String> {
    Some(numbers(text)?)
        .filter(|[low, high]| low < high)
        .ok_or_else(|| "LOW must be below HIGH".into())
}

fn tolerance(text: &str) -> Result<f64, String> {
    let range = sgn_solve::Options::TOLERANCES;
    Some(number(text)?)
        .filter(|value| range.contains(value))
        .ok_or_else(|| {
            format!(
                "the tolerance must be from {:e} to {:e}",
                range.start(),
                range.end()
            )
        })
}

fn setting(text: &str) -> Result<(String, String), String> {
    let (name, value) = text
        .split_once('=')
        .ok_or("expected NAME=VALUE, as in bore=12")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_manual_names_every_command_and_flag() {
        Arguments::command().debug_assert();
        let manual = std::fs::read_to_string(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/../../docs/commands.md"
        ))
        .unwrap();
        for command in Arguments::command().get_subcommands() {
            assert!(manual.contains(&format!("sgn {}", command.get_name())));
            for flag in command.get_arguments().filter_map(clap::Arg::get_long) {
                assert!(manual.contains(&format!("--{flag}")), "{flag}");
            }
        }
    }
}
