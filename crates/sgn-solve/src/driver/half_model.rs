//! The tip of a crack in a half model, where a free edge continues a roller on the line of symmetry.

use std::f64::consts::PI;

use num_complex::Complex64;
use sgn_mesh::{End, Panel};

use crate::graph::field::tips::normal_stress;
use crate::graph::setup::extrapolation::Extrapolation;
use crate::graph::setup::spectrum::{TipForm, of_tip, reading_bits};
use crate::graph::setup::tip_faces::Faces;
use crate::math::line_integral::normal;
use crate::math::vector::{along, complex, length, point};
use crate::setup::rounding;
use crate::{BoundaryPoint, Corner, Solution, Support, Tip};

impl Solution {
    pub(super) fn half_model_tips(&self) -> Vec<Tip> {
        let is_tip = |corner: &Corner| {
            corner.supports == [Support::Roller, Support::Free]
                && (corner.angle - PI).abs() <= rounding::ANGLE
        };
        let corners = self.corners().iter().filter(|corner| is_tip(corner));
        corners
            .filter_map(|corner| self.half_model_tip(corner))
            .collect()
    }

    fn half_model_tip(&self, corner: &Corner) -> Option<Tip> {
        let (region, problem) = (self.region(), self.problem());
        let mut arms = [
            (corner.edge, End::Start),
            (region.previous(corner.edge), End::Finish),
        ];
        arms.sort_by_key(|arm| problem.condition(arm.0).restraint().is_free());
        let [roller, face] = arms;
        // Only a straight line at rest can be one of symmetry. Any other such roller is a punch.
        if !(region.edge(roller.0).curve().is_straight()
            && problem.condition(roller.0).is_homogeneous())
            || problem.condition(face.0).stiffness().is_some()
        {
            return None;
        }
        let curve = region.edge(face.0).curve();
        let ahead = complex(region.edge(roller.0).curve().offset(roller.1, 0.25));
        let ahead = ahead / length(ahead);
        let inwards = ahead * Complex64::new(0.0, if face.1 == End::Finish { 1.0 } else { -1.0 });
        // A shear on the face is mirrored into equal pulls on both, which leave `σ11` no constant term.
        let is_sheared = |t: f64| {
            let (at, normal) = (
                curve.point(face.1.parameter(t)),
                normal(curve, face.1.parameter(t)),
            );
            let traction = complex(
                problem
                    .condition(face.0)
                    .traction_at(BoundaryPoint::new(at, point(normal))),
            );
            (traction * normal.conj()).im.abs() > rounding::ANGLE * length(traction)
        };
        let form = TipForm {
            epsilon: 0.0,
            is_analytic: curve.is_straight() && ![0.0, 0.1].into_iter().any(is_sheared),
        };
        let [of_opening, of_stress] = of_tip(form, true, reading_bits(self.options()));
        let from_tip =
            |panel: &&Panel| (panel.station(0.0).parameter() - face.1.parameter(0.0)).abs();
        let on_face = self.panels().iter().filter(|panel| panel.edge() == face.0);
        // A power of two, so that the parameter is exact from either end.
        let top = on_face
            .min_by(|a, b| from_tip(a).total_cmp(&from_tip(b)))?
            .width()
            .log2()
            .floor()
            .exp2();
        let samples = |reading: &Extrapolation| {
            let distances = reading
                .levels()
                .map(|level| top * 0.5_f64.powi(level as i32));
            self.sample_edges(&Vec::from_iter(
                distances.map(|t| (face.0, face.1.parameter(t))),
            ))
        };
        let moved = samples(&of_opening);
        let openings = moved
            .iter()
            .map(|sample| Some((2.0 * along(inwards, complex(sample.displacement?))).into()));
        let distance = top * length(complex(curve.velocity_from(face.1, 0.0)));
        let opening =
            of_opening.limit(openings.collect::<Option<Vec<Complex64>>>()?) / distance.sqrt();
        let t_stress = || {
            let stresses = samples(&of_stress)
                .into_iter()
                .map(|sample| Some(normal_stress(sample.stress?, ahead).into()));
            Some(
                of_stress
                    .limit(stresses.collect::<Option<Vec<Complex64>>>()?)
                    .re,
            )
        };
        let faces = Faces([*problem.materials().ok()?.get(moved[0].material?)?; 2]);
        Some(Tip {
            at: corner.at,
            t_stress: (!is_sheared(0.0)).then(t_stress).flatten(),
            kink_angle: Some(0.0),
            ..faces.tip(region, face.0, face.1, ahead, faces.factor(opening))
        })
    }
}
