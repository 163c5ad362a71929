//! The tip of a crack in a half model, where a free edge continues a roller on the line of symmetry.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use sgn_mesh::End;

use crate::graph::limits::{Extrapolation, last_level};
use crate::graph::tips::{Faces, normal_stress};
use crate::math::vector::{complex, length};
use crate::setup::rounding;
use crate::{Corner, Solution, Support, Tip};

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
        let last = last_level(self.options()) - 2;
        let read = |(edge, end): (usize, End), power: f64, turn: Complex64| {
            let (curve, reading) = (
                region.edge(edge).curve(),
                Extrapolation::at_tip(power.into(), -0.5, 0.0, last),
            );
            let inner = self.panels().iter().filter(|panel| panel.edge() == edge);
            let top = inner.min_by(|a, b| {
                let from_end = |panel: &sgn_mesh::Panel| {
                    (panel.station(0.0).parameter() - end.parameter(0.0)).abs()
                };
                from_end(a).total_cmp(&from_end(b))
            })?;
            // A power of two, so that the parameter is exact from either end.
            let top = top.width().log2().floor().exp2();
            let distances = Vec::from_iter(
                reading
                    .levels()
                    .map(|level| top * 0.5_f64.powi(level as i32)),
            );
            let samples = self.sample_edges(&Vec::from_iter(
                distances.iter().map(|&t| (edge, end.parameter(t))),
            ));
            let values = samples.iter().zip(distances).map(|(sample, t)| {
                let velocity = complex(curve.velocity_from(end, t));
                Some(normal_stress(sample.stress?, turn * velocity / length(velocity)).into())
            });
            let limit = reading
                .limit(values.collect::<Option<Vec<Complex64>>>()?)
                .re;
            Some((
                limit * (top * curve.length()).powf(-power),
                samples[0].material?,
            ))
        };
        let (singular, material) = read(roller, -0.5, Complex64::I)?;
        let ahead = complex(region.edge(roller.0).curve().offset(roller.1, 0.25));
        let faces = Faces([*problem.materials().ok()?.get(material)?; 2]);
        // A shear on the face is mirrored into equal pulls on both, which leave `σ11` no constant term.
        let at = region.edge(face.0).curve().vertex(face.1);
        let normal = crate::math::vector::point(
            ahead * Complex64::new(0.0, if face.1 == End::Finish { -1.0 } else { 1.0 })
                / length(ahead),
        );
        let traction = complex(
            problem
                .condition(face.0)
                .traction_at(crate::BoundaryPoint::new(at, normal)),
        );
        let is_sheared =
            (traction * ahead.conj()).re.abs() > rounding::ANGLE * length(traction * ahead);
        Some(Tip {
            at: corner.at,
            t_stress: read(face, 0.0, Complex64::ONE)
                .filter(|_| !is_sheared)
                .map(|limit| limit.0),
            kink_angle: Some(0.0),
            ..faces.tip(
                region,
                face.0,
                face.1,
                ahead,
                (TAU.sqrt() * singular).into(),
            )
        })
    }
}
