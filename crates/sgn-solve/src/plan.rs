//! What a solve would start from, without solving.

use sgn_mesh::Panel;

use crate::borders::border_count;
use crate::division::Division;
use crate::layout::Layout;
use crate::loads::Loads;
use crate::setting::Setting;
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
    let setting = Division::apply(Setting::new(std::slice::from_ref(problem), options)?)?;
    let division = &setting.division;
    let layout = Layout::first(&setting)?;
    Loads::new(&setting, &layout, &setting.cases[0])
        .map_err(|error| division.given_error(error))?;
    let given_corner = |corner: Corner| {
        Some(Corner {
            edge: division.given_start(corner.edge)?,
            ..corner
        })
    };
    Ok(Plan {
        panels: layout
            .mesh
            .panels()
            .iter()
            .map(|panel| division.given_panel(panel))
            .collect(),
        degree: layout.rule.count(),
        unknowns: layout.unknowns() + border_count(&setting),
        corners: setting
            .corners()
            .into_iter()
            .filter_map(given_corner)
            .collect(),
        warnings: [setting.warnings(), layout.warnings(&setting)].concat(),
    })
}
