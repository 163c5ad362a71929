//! What a solve would start from, without solving.

use sgn_mesh::Panel;

use crate::discretization::nodal_data::NodalData;
use crate::driver::solve::check_and_mesh;
use crate::system::constraints::constraint_count;
use crate::{Corner, Error, Options, Problem, Warning};

/// The first mesh of a problem that has passed every check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The coarse panels, edge by edge.
    pub panels: Vec<Panel>,
    /// The nodes on each.
    pub degree: usize,
    /// The size of the linear system.
    pub unknowns: usize,
    /// The corners, without notch factors.
    pub corners: Vec<Corner>,
    /// What a solution would warn of, whatever its accuracy.
    pub warnings: Vec<Warning>,
}

/// Checks a problem as [`solve`](crate::solve) does, and makes its first mesh.
pub fn plan(problem: &Problem, options: &Options) -> Result<Plan, Error> {
    let (checked, discretization) = check_and_mesh(std::slice::from_ref(problem), options)?;
    let splitting = &checked.splitting;

    NodalData::new(&checked, &discretization, &checked.cases[0])
        .map_err(|error| splitting.given_error(error))?;
    let given_corner = |corner: Corner| {
        Some(Corner {
            edge: splitting.given_start(corner.edge)?,
            ..corner
        })
    };
    Ok(Plan {
        panels: discretization
            .mesh
            .panels()
            .iter()
            .map(|panel| splitting.given_panel(panel))
            .collect(),
        degree: discretization.rule.count(),
        unknowns: discretization.unknowns() + constraint_count(&checked),
        corners: checked
            .corners()
            .into_iter()
            .filter_map(given_corner)
            .collect(),
        warnings: [checked.warnings(0), discretization.warnings(&checked)].concat(),
    })
}
