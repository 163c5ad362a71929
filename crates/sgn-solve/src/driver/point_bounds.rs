//! The bounds that one solve puts on its own errors, laid open for `cargo xtask survey` to check.

use sgn_mesh::{Place, Point, Station};

use crate::Solution;
use crate::driver::solution::Solved;
use crate::estimate::vertex_bound::Term;
use crate::field::evaluate::Evaluator;
use crate::field::trace::on_edge;
use crate::math::vector::point;

/// The field of one solve at a point, with the bounds on its relative errors. Each bound has the name of
/// its largest part.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PointBounds {
    pub displacement: Point,
    pub stress: [f64; 3],
    pub displacement_bound: Term,
    pub stress_bound: Term,
}

impl Solution {
    /// For the project's own checks, and no part of the public interface. It starts no other solve, and
    /// gives `None` at a vertex, outside the body, and with cracks or bonded materials.
    #[doc(hidden)]
    pub fn bounds_at(&self, at: Point) -> Option<PointBounds> {
        let Solved::OneFace(face) = &self.solved else {
            return None;
        };
        let (densities, noise) = (&face.densities, &face.densities.noise);
        let evaluation = match self.region().locate(at) {
            Place::Inside => Evaluator::new(densities).at(at.into()),
            Place::Edge { edge, end, t } => on_edge(densities, edge, Station::new(end, t)),
            Place::Vertex { .. } | Place::Outside => return None,
        };
        let zone = evaluation.depth.map(|(zone, _)| zone);
        let field = densities.whole(evaluation.sum, at.into());
        Some(PointBounds {
            displacement: point(field.displacement),
            stress: field.stress(self.problem().material().mu()),
            displacement_bound: noise.of_displacement(zone, self.error_estimate()),
            stress_bound: noise.named_at(densities, at.into(), &evaluation),
        })
    }
}
