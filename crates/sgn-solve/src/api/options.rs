//! How a problem is to be solved.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::{Cancellation, Error};

/// The integral equation that is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formulation {
    /// For the displacement and traction themselves, under any conditions.
    #[default]
    Direct,
    /// Xie and Lai's equation, for a displacement prescribed on every edge.
    DoubleLayer,
    /// For a traction prescribed on every edge.
    SingleLayer,
}

impl fmt::Display for Formulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Direct => "direct",
            Self::DoubleLayer => "double-layer",
            Self::SingleLayer => "single-layer",
        })
    }
}

/// How the corners are resolved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grading {
    /// By graded panels whose unknowns are eliminated corner by corner.
    #[default]
    Condensed,
    /// By graded panels whose unknowns all enter the system, as in the paper.
    Full,
    /// Not at all: equal panels of [`Options::corner_length`], as a baseline.
    Uniform,
}

/// How the linear system is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinearSolver {
    /// Whichever is quicker at the system's size.
    #[default]
    Automatic,
    /// By LU factorisation.
    Dense,
    /// By iteration, with the fast multipole method.
    Fast,
}

/// A stage of the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Choosing the panels.
    Mesh,
    /// Eliminating the graded unknowns of each corner.
    Condense,
    /// Filling the matrix.
    Assemble,
    /// Factorising it, or its preconditioner.
    Factorise,
    /// Solving for the loads.
    Solve,
    /// Estimating the error.
    Estimate,
}

impl fmt::Display for Stage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Mesh => "meshing",
            Self::Condense => "condensing corners",
            Self::Assemble => "assembling",
            Self::Factorise => "factorising",
            Self::Solve => "solving",
            Self::Estimate => "estimating the error",
        })
    }
}

/// A callback that hears of each stage as it begins. A refined mesh goes through them again.
#[derive(Clone)]
pub struct Progress(Arc<dyn Fn(Stage) + Send + Sync>);

impl Progress {
    /// Wraps the callback.
    pub fn new(callback: impl Fn(Stage) + Send + Sync + 'static) -> Self {
        Self(Arc::new(callback))
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Progress")
    }
}

/// The settings of a solve. A tolerance alone chooses all the others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The error allowed in the displacement, relative to its largest value. The default is 1e-10.
    pub tolerance: f64,
    /// The integral equation.
    pub formulation: Formulation,
    /// The nodes on each panel, from 4 to 32. If it is given, refinement leaves it alone.
    pub degree: Option<usize>,
    /// The bound on the Legendre-tail indicator, with lengths relative to the region's size. If it
    /// is given, corners are graded to that depth only, and the mesh is not refined afterwards.
    pub panel_tolerance: Option<f64>,
    /// The greatest length of a corner panel before bisection.
    pub corner_length: Option<f64>,
    /// How the corners are resolved.
    pub grading: Grading,
    /// Use the plain Gauss rule across corners, which shows the paper's loss of accuracy there.
    /// Corners are then never condensed.
    pub plain_across_corners: bool,
    /// How the linear system is solved.
    pub linear_solver: LinearSolver,
    /// Hears of each stage.
    pub progress: Option<Progress>,
    /// Stops the solve when it is set.
    pub cancellation: Option<Cancellation>,
    /// The degree to start from, if that is more than the tolerance asks for.
    pub(crate) least_degree: usize,
    /// The tolerance of the solve that this one backs up, whose fit of the body loads it keeps.
    pub(crate) first_tolerance: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self::with_tolerance(1e-10)
    }
}

impl Options {
    /// The tolerances that are accepted.
    pub const TOLERANCES: RangeInclusive<f64> = 1e-14..=1e-3;

    /// The default settings at another tolerance.
    pub fn with_tolerance(tolerance: f64) -> Self {
        Self {
            tolerance,
            formulation: Formulation::default(),
            degree: None,
            panel_tolerance: None,
            corner_length: None,
            grading: Grading::default(),
            plain_across_corners: false,
            linear_solver: LinearSolver::default(),
            progress: None,
            cancellation: None,
            first_tolerance: None,
            least_degree: 0,
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let refuse = |name, range, value| Err(Error::Option { name, range, value });
        if !Self::TOLERANCES.contains(&self.tolerance) {
            return refuse("tolerance", "from 1e-14 to 1e-3", self.tolerance);
        }
        if let Some(degree) = self.degree.filter(|degree| !(4..=32).contains(degree)) {
            return refuse("degree", "from 4 to 32", degree as f64);
        }
        for (name, value) in [
            ("panel_tolerance", self.panel_tolerance),
            ("corner_length", self.corner_length),
        ] {
            if let Some(value) = value.filter(|value| !(value.is_finite() && *value > 0.0)) {
                return refuse(name, "positive and finite", value);
            }
        }
        Ok(())
    }

    /// Legendre coefficients fall by 5.8 a degree on the panels of a graded mesh.
    pub(crate) fn first_degree(&self) -> usize {
        self.degree
            .unwrap_or(((-1.3 * self.tolerance.log10() - 0.01).ceil() as usize).max(6))
    }

    /// The further nodes of a first mesh with many panels. Beside a small hole or a fillet the coefficients
    /// fall slower than the mesh is made for, and lose about one degree in six.
    pub(crate) fn degree_margin(&self) -> usize {
        (self.first_degree() / 6).max(1)
    }

    /// The same options, without the combination that means nothing.
    pub(crate) fn settled(&self) -> Self {
        let is_condensed = self.grading == Grading::Condensed;
        Self {
            grading: if self.plain_across_corners && is_condensed {
                Grading::Full
            } else {
                self.grading
            },
            ..self.clone()
        }
    }

    /// The options of a later solve that backs this one up: direct and adaptive, and otherwise the same.
    pub(crate) fn for_later_solve(&self, tolerance: f64) -> Self {
        Self {
            tolerance,
            formulation: Formulation::Direct,
            degree: None,
            panel_tolerance: None,
            grading: Grading::Condensed,
            plain_across_corners: false,
            least_degree: 0,
            first_tolerance: self.first_tolerance.or(Some(self.tolerance)),
            ..self.clone()
        }
    }

    /// The error allowed in the condensation. It follows a degree that refinement has raised.
    pub(crate) fn corner_tolerance(&self, degree: usize) -> f64 {
        (self.tolerance * 0.2_f64.powi(degree.saturating_sub(self.first_degree()) as i32))
            .max(1e-15)
    }

    /// The relative error promised for stresses, reactions and notch factors.
    pub(crate) fn stress_tolerance(&self) -> f64 {
        (100.0 * self.tolerance).max(1e-11)
    }

    /// The share of the typical stress below which a difference or a singular mode counts as error.
    pub(crate) fn negligible_stress(&self) -> f64 {
        self.stress_tolerance().min(1e-3)
    }

    pub(crate) fn is_adaptive(&self) -> bool {
        self.panel_tolerance.is_none() && self.grading == Grading::Condensed
    }

    pub(crate) fn report(&self, stage: Stage) {
        if let Some(Progress(callback)) = &self.progress {
            callback(stage);
        }
        self.stop_if_cancelled();
    }
}
