//! `sgn corner` and `sgn fredholm`.

use std::f64::consts::PI;

use anyhow::Result;
use corner_spectra::{Support, density_exponents, fredholm_check, wedge_exponents};
use sgn_io::{ExponentListing, FredholmListing};
use sgn_solve::{Material, Plane};

use crate::status::{Status, bad_input};
use crate::{arguments, files, setup};

/// Tangents that agree to this many radians make no corner: it is the rounding of a typed arc.
const SMOOTH: f64 = 1e-9;

pub fn corner(arguments: &arguments::Corner) -> Result<Status> {
    let edges = arguments.edges.trim().to_lowercase();
    let supports = if edges == "density" {
        None
    } else {
        Some(supports(&edges)?)
    };
    let given = material(arguments)?.map(|material| material.kappa());
    let kappa = match (given, supports) {
        (Some(kappa), _) => kappa,
        // Without a clamped edge the equation does not hold the material, so any will do.
        (None, Some(pair)) if !pair.contains(&Support::Clamped) => 2.0,
        (None, _) => {
            return Err(bad_input(format!(
                "the exponents for `{edges}` depend on the material\n  help: add --poisson 0.3 --plane stress, or --lambda 1 --mu 2, or ask for --edges free-free"
            )));
        }
    };
    let angle = arguments.angle.to_radians();
    let exponents = match supports {
        Some(pair) => wedge_exponents(angle, kappa, pair, arguments.max_real),
        None => density_exponents(angle, kappa, arguments.max_real),
    }
    .map_err(refusal)?;
    let listing = ExponentListing::new(arguments.angle, &edges, given, &exponents);
    files::print(|out| {
        if arguments.json {
            listing.write_json(out)
        } else {
            listing.write_summary(out)
        }
    })?;
    Ok(Status::Done)
}

pub fn fredholm(arguments: &arguments::Fredholm) -> Result<Status> {
    let file = setup::read_problem(&arguments.input)?;
    let region = file.problem.region();
    if !region.is_plain() {
        return Err(bad_input(
            "the Fredholm check is for one material without cracks\n  help: `sgn solve` lists the exponents of each junction",
        ));
    }
    let corners =
        (0..region.edges().len()).filter(|&edge| (region.angle(edge) - PI).abs() > SMOOTH);
    let (vertices, angles): (Vec<_>, Vec<_>) = corners
        .map(|edge| (region.edges()[edge].curve().start(), region.angle(edge)))
        .unzip();
    let report = fredholm_check(
        &angles,
        file.problem.material().kappa(),
        arguments.s,
        arguments.nu,
    )
    .map_err(refusal)?;
    let listing = FredholmListing::new(arguments.s, arguments.nu, &vertices, &report);
    files::print(|out| {
        if arguments.input.json {
            listing.write_json(out)
        } else {
            listing.write_summary(out)
        }
    })?;
    Ok(Status::Done)
}

fn supports(edges: &str) -> Result<[Support; 2]> {
    let support = |word| match word {
        "free" => Some(Support::Free),
        "clamped" => Some(Support::Clamped),
        "roller" => Some(Support::Roller),
        _ => None,
    };
    let pair = edges
        .split_once('-')
        .and_then(|(first, second)| Some([support(first)?, support(second)?]));
    pair.ok_or_else(|| bad_input(format!("--edges is `density`, or two of free, clamped and roller as in `clamped-free`, not `{edges}`")))
}

fn material(arguments: &arguments::Corner) -> Result<Option<Material>> {
    let plane = match arguments.plane {
        Some(arguments::Plane::Stress) => Plane::Stress,
        _ => Plane::Strain,
    };
    let lame = arguments
        .lambda
        .zip(arguments.mu)
        .map(|(lambda, mu)| Material::from_lame(lambda, mu, plane));
    let material = lame.or_else(|| {
        arguments
            .poisson
            .map(|poisson| Material::from_young(1.0, poisson, plane))
    });
    material.transpose().map_err(bad_input)
}

fn refusal(error: corner_spectra::Error) -> anyhow::Error {
    match error {
        corner_spectra::Error::OutOfRange { .. } => bad_input(error),
        _ => error.into(),
    }
}
