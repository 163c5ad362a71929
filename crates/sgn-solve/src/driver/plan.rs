//! What a solve would start from, without solving.

use sgn_mesh::Panel;

use crate::discretization::nodal_data::NodalData;
use crate::driver::solve::check_and_mesh;
use crate::graph::discretization::balance::warnings;
use crate::graph::estimate::refinement::Start;
use crate::setup::edge_splitting::EdgeSplitting;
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
    let problems = std::slice::from_ref(problem);
    if !problem.region().is_plain() {
        let Start {
            posed,
            mesh,
            grid,
            imbalances,
        } = Start::new(problems, options)?;
        let plan = Plan {
            panels: mesh.panels.concat(),
            degree: grid.rule.count(),
            unknowns: grid.unknowns() + posed.border.constraints.len(),
            corners: posed.body.corners(),
            warnings: warnings(&posed, 0, imbalances[0]),
        };
        return Ok(plan.as_given(&posed.body.checked.splitting));
    }
    let (checked, discretization) = check_and_mesh(problems, options)?;
    NodalData::new(&checked, &discretization, &checked.cases[0])
        .map_err(|error| checked.splitting.given_error(error))?;
    let plan = Plan {
        panels: discretization.mesh.panels().to_vec(),
        degree: discretization.rule.count(),
        unknowns: discretization.unknowns() + constraint_count(&checked),
        corners: checked.corners(),
        warnings: [checked.warnings(0), discretization.warnings(&checked)].concat(),
    };
    Ok(plan.as_given(&checked.splitting))
}

impl Plan {
    /// The same on the edges of the caller's region.
    fn as_given(&self, splitting: &EdgeSplitting) -> Self {
        let given_corner = |corner: &Corner| {
            Some(Corner {
                edge: splitting.given_start(corner.edge)?,
                ..corner.clone()
            })
        };
        Self {
            panels: self
                .panels
                .iter()
                .map(|panel| splitting.given_panel(panel))
                .collect(),
            corners: self.corners.iter().filter_map(given_corner).collect(),
            warnings: self.warnings.clone(),
            ..*self
        }
    }
}
