//! The exponents of one corner.

use corner_spectra::{Error, Support, density_exponents, wedge_exponents};
use pyo3::prelude::*;
use sgn_io::ExponentListing;
use sgn_solve::{Material, Plane};

use crate::errors::{bad_input, failure};
use crate::workers::run;

/// Kolosov's constant where the equation does not hold the material, so that any will do.
const ANY_KAPPA: f64 = 2.0;

/// The JSON of `sgn corner`.
#[pyfunction]
pub fn corner_exponents(
    py: Python<'_>,
    degrees: f64,
    edges: String,
    poisson: Option<f64>,
    plane: Option<&str>,
    max_real: f64,
) -> PyResult<Vec<u8>> {
    let pair = (edges != "density").then(|| supports(&edges)).transpose()?;
    let given = poisson.map(|poisson| kappa(poisson, plane)).transpose()?;
    let is_unclamped = pair.is_some_and(|pair| !pair.contains(&Support::Clamped));
    let kappa = given.or(is_unclamped.then_some(ANY_KAPPA)).ok_or_else(|| {
        bad_input(format!(
            "the exponents for `{edges}` depend on the material\n  help: add poisson=0.3, plane=\"stress\""
        ))
    })?;
    run(py, Some(1), move |_| {
        let exponents = match pair {
            Some(pair) => wedge_exponents(degrees.to_radians(), kappa, pair, max_real),
            None => density_exponents(degrees.to_radians(), kappa, max_real),
        };
        let exponents = exponents.map_err(|error| match error {
            Error::OutOfRange { .. } => bad_input(error),
            _ => failure(error),
        })?;
        let mut json = Vec::new();
        let listing = ExponentListing::new(degrees, &edges, given, &exponents);
        listing.write_json(&mut json).map_err(failure)?;
        Ok(json)
    })
}

fn supports(edges: &str) -> PyResult<[Support; 2]> {
    let all = [Support::Free, Support::Clamped, Support::Roller];
    let mut pairs = all
        .iter()
        .flat_map(|&first| all.map(|second| [first, second]));
    let is_named = |[first, second]: &[Support; 2]| {
        format!("{first:?}-{second:?}").eq_ignore_ascii_case(edges)
    };
    pairs.find(is_named).ok_or_else(|| {
        bad_input(format!(
            "`edges` is `density`, or two of free, clamped and roller as in `clamped-free`, not `{edges}`"
        ))
    })
}

fn kappa(poisson: f64, plane: Option<&str>) -> PyResult<f64> {
    let plane = match plane {
        Some("stress") => Plane::Stress,
        Some("strain") => Plane::Strain,
        _ => {
            return Err(bad_input(
                "`poisson` needs plane=\"stress\" or plane=\"strain\"",
            ));
        }
    };
    let material = Material::from_young(1.0, poisson, plane).map_err(bad_input)?;
    Ok(material.kappa())
}
