//! A solution on graded triangles, for other programs to draw.

use sgn_solve::{Sample, Solution};

use crate::error::PlotError;
use crate::sampling::sampled_solution::Survey;
use crate::sampling::triangulation::Fineness;
use crate::sampling::window::window;

/// Triangles that shrink towards corners and tight curves, with the solution at their points.
///
/// Each side of a crack or an interface has points of its own, with its own displacement and stress.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FieldMesh {
    /// The field at each point.
    pub samples: Vec<Sample>,
    /// Indices of points, counter-clockwise.
    pub triangles: Vec<[usize; 3]>,
}

/// The triangles and values that [`vtu`](crate::vtu) writes. An exterior region is cut to a window.
///
/// # Errors
///
/// If the region cannot be triangulated.
pub fn field_mesh(solution: &Solution) -> Result<FieldMesh, PlotError> {
    let survey = graded_survey(solution)?;
    Ok(FieldMesh {
        samples: survey.samples,
        triangles: survey.mesh.triangles,
    })
}

pub(crate) fn graded_survey(solution: &Solution) -> Result<Survey<'_>, PlotError> {
    let [width, height] = window(solution.region()).size();
    let coarsest = width.max(height) / 64.0;
    let fineness = Fineness {
        coarsest,
        finest: coarsest / 256.0,
        singular: coarsest / 256.0,
        growth: 0.2,
        turn: 0.05,
        across: 8.0,
    };
    Survey::new(solution, fineness)
}
