//! The table of dominant exponents: the first root of each family at six angles.

use anyhow::{Context, Result};
use corner_spectra::{Complex64, Family, density_exponents};

use super::{Record, Setup};
use crate::table::{Cell, Table};

/// The paper's table: degrees, then the real and imaginary parts for `H1` to `H4`.
const PAPER: [(f64, [[f64; 2]; 4]); 6] = [
    (
        45.0,
        [
            [0.5050, 0.0],
            [0.6597, 0.0],
            [5.6004, 1.5055],
            [2.7474, 0.0],
        ],
    ),
    (
        90.0,
        [
            [0.5445, 0.0],
            [0.9085, 0.0],
            [2.8381, 0.4470],
            [1.5408, 0.0],
        ],
    ),
    (
        135.0,
        [[0.6736, 0.0], [1.0, 0.0], [1.5393, 0.0], [1.1784, 0.0]],
    ),
    (
        225.0,
        [[1.8854, 0.3607], [1.0, 0.0], [0.7422, 0.0], [0.8678, 0.0]],
    ),
    (
        270.0,
        [[2.7396, 1.1190], [1.0, 0.0], [0.6105, 0.0], [0.7346, 0.0]],
    ),
    (
        315.0,
        [[5.3905, 2.7204], [1.0, 0.0], [0.5414, 0.0], [0.6050, 0.0]],
    ),
];

/// A real exponent or a conjugate pair, to this many decimals.
pub fn exponent_text(z: Complex64, decimals: usize) -> String {
    match z.im {
        0.0 => format!("{:.decimals$}", z.re),
        _ => format!("{:.decimals$} ± {:.decimals$}i", z.re, z.im),
    }
}

/// The same in a table, which stores it in full.
pub fn exponent_cell(z: Complex64, decimals: usize) -> Cell {
    Cell::rounded(exponent_text(z, decimals), z.to_string())
}

pub fn run(setup: &Setup, record: &mut Record) -> Result<()> {
    let mut table = Table::new([
        "degrees",
        "family",
        "paper",
        "ours",
        "next after the rotation",
    ]);
    let (mut matches, mut rotations) = (0, 0);
    for (degrees, entries) in PAPER {
        let exponents = density_exponents(degrees.to_radians(), setup.kappa(), 12.0)?;
        for (family, [re, im]) in Family::DENSITY.into_iter().zip(entries) {
            let mut roots = exponents
                .iter()
                .filter(|exponent| exponent.family == family);
            let first = roots.next().context("a family has no root below 12")?;
            let paper = Complex64::new(re, im);
            matches += usize::from(exponent_text(first.value, 4) == exponent_text(paper, 4));
            rotations += usize::from(first.rigid);
            let next = roots.next().filter(|_| first.rigid);
            table.push([
                Cell::fixed(degrees, 0),
                family.to_string().into(),
                exponent_cell(paper, 4),
                exponent_cell(first.value, 8),
                next.map_or("".into(), |next| exponent_cell(next.value, 4)),
            ]);
        }
    }
    record.table("exponents", &table)?;
    record.check(
        matches == 24,
        format!("all 24 entries agree to the paper's four decimals ({matches} do)"),
    );
    record.departure(format!(
        "{rotations} entries are the rigid rotation z = 1, which is no zero of det A"
    ));
    Ok(())
}
