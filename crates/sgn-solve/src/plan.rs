//! What a solve would start from, without solving.

use sgn_mesh::Panel;

use crate::borders::border_count;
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
    let setting = Setting::new(std::slice::from_ref(problem), options)?;
    let layout = Layout::first(&setting)?;
    Loads::new(&setting, &layout, &setting.cases[0])?;
    Ok(Plan {
        panels: layout.mesh.panels().to_vec(),
        degree: layout.rule.count(),
        unknowns: layout.unknowns() + border_count(&setting),
        corners: setting.corners(),
        warnings: [setting.warnings(), layout.warnings(&setting)].concat(),
    })
}
