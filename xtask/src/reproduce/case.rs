//! A shape with boundary data and known answers: what each experiment with the solver measures.

use std::f64::consts::PI;

use anyhow::{Context, Result};
use sgn_mesh::{Curve, Loop, Point, Region};
use sgn_solve::{
    Condition, Formulation, Grading, LinearSolver, Material, Options, Plane, Problem, Solution,
    Value, solve,
};

use super::setup::{Polygon, Setup, relative_error};

/// The error that counts as rounding, where the paper reports less.
pub const ROUNDING: f64 = 5e-15;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// With the angle at its tip in degrees.
    Droplet(f64),
    Triangle,
    L,
}

impl Shape {
    /// The paper's three shapes.
    pub const THREE: [Self; 3] = [Self::Droplet(90.0), Self::Triangle, Self::L];

    pub fn name(self) -> String {
        match self {
            Self::Droplet(degrees) => format!("{degrees}° droplet"),
            Self::Triangle => "triangle".into(),
            Self::L => "L-shape".into(),
        }
    }

    /// The paper's run of SGN on this shape, if it has one.
    pub fn paper(self) -> Result<PaperRun> {
        let (panel_tolerance, dofs, error) = match self {
            Self::Droplet(90.0) => (1e-9, 832, 9.3983e-16),
            Self::Droplet(270.0) => (1e-15, 1536, 4.9599e-12),
            Self::Triangle => (1e-7, 2208, 8.1924e-16),
            Self::L => (1e-12, 6656, 8.0433e-10),
            Self::Droplet(_) => anyhow::bail!("the paper gives no figures for the {}", self.name()),
        };
        Ok(PaperRun {
            panel_tolerance,
            dofs,
            error,
        })
    }
}

/// A row of the paper's tables.
pub struct PaperRun {
    pub panel_tolerance: f64,
    pub dofs: usize,
    pub error: f64,
}

/// The prescribed displacement.
#[derive(Clone, Copy, PartialEq)]
pub enum Data {
    /// The paper's kind: it has an exact solution, but excites neither `H3` nor `H4`.
    PointForces,
    /// A quadratic, which excites all four families.
    Generic,
}

impl Data {
    pub fn name(self) -> &'static str {
        match self {
            Self::PointForces => "point forces",
            Self::Generic => "generic data",
        }
    }
}

pub struct Case<'a> {
    setup: &'a Setup,
    pub problem: Problem,
    targets: &'a [Point],
    truth: Vec<Point>,
}

impl<'a> Case<'a> {
    pub fn new(setup: &'a Setup, shape: Shape, data: Data) -> Result<Self> {
        let polygon = |polygon: &'a Polygon| (Loop::polygon(&polygon.vertices), &polygon.targets);
        let (outline, targets) = match shape {
            Shape::Droplet(degrees) => (droplet(degrees.to_radians())?, &setup.droplet.targets),
            Shape::Triangle => polygon(&setup.triangle),
            Shape::L => polygon(&setup.l_shape),
        };
        let field = match data {
            Data::PointForces => Setup::point_force_field,
            Data::Generic => Setup::generic_data,
        };
        let [ux, uy] = [0, 1].map(|component| {
            let setup = setup.clone();
            Value::function(data.name(), move |point| {
                field(&setup, [point.x, point.y])[component]
            })
        });
        let material = Material::from_lame(setup.lambda, setup.mu, Plane::Strain)?;
        let mut problem = Problem::new(Region::bounded([outline])?, material);
        problem.apply_everywhere(Condition::displacement(ux, uy));
        let truth = match data {
            Data::PointForces => targets.iter().map(|&target| field(setup, target)).collect(),
            // The direct equation has other unknowns and other exponents, so other errors.
            Data::Generic => {
                displacements(&solve(&problem, &Options::with_tolerance(1e-14))?, targets)?
            }
        };
        Ok(Self {
            setup,
            problem,
            targets,
            truth,
        })
    }

    /// The paper's equation, degree, corner length and direct solver.
    pub fn options(&self, grading: Grading, panel_tolerance: Option<f64>) -> Options {
        let mut options = Options::with_tolerance(1e-14);
        options.formulation = Formulation::DoubleLayer;
        options.degree = Some(self.setup.degree);
        options.corner_length = Some(self.setup.corner_length);
        options.grading = grading;
        options.linear_solver = LinearSolver::Dense;
        options.panel_tolerance = panel_tolerance;
        options
    }

    /// The solution, and its error `E` at the targets.
    pub fn solve(&self, options: &Options) -> Result<(Solution, f64)> {
        let solution = solve(&self.problem, options)?;
        let error = relative_error(&displacements(&solution, self.targets)?, &self.truth);
        Ok((solution, error))
    }
}

fn displacements(solution: &Solution, targets: &[Point]) -> Result<Vec<Point>> {
    let samples = solution.sample_many(targets).into_iter();
    samples
        .map(|sample| {
            sample
                .displacement
                .with_context(|| format!("the target {:?} is outside the shape", sample.at))
        })
        .collect()
}

fn droplet(angle: f64) -> Result<Loop> {
    let trace = |t: f64| {
        let (radius, growth) = ((PI * t.min(1.0 - t)).sin(), PI * (PI * t).cos());
        let (sin, cos) = ((t - 0.5) * angle).sin_cos();
        (
            [radius * cos, radius * sin],
            [
                growth * cos - radius * angle * sin,
                growth * sin + radius * angle * cos,
            ],
        )
    };
    Ok(Loop::new([Curve::parametric(trace, [0.0, 1.0])?]))
}
