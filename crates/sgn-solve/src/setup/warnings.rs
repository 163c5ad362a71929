//! What the user should know of a problem, whatever its mesh.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::api::error::place;
use crate::math::rigid::Rigid;
use crate::math::vector::{along, length, point};
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::rounding;
use crate::{Corner, Support, Warning, WarningKind};

pub(crate) fn balancing_note(share: f64) -> String {
    format!(
        "the loads almost balance, and were changed by {share:.1e} of their size so that they do"
    )
}

impl CheckedProblem {
    /// A note for each kind of thing that was put down to rounding.
    fn rounding_notes(&self, case: usize) -> Vec<String> {
        let is_notable = |pair: &(f64, _)| pair.0 > rounding::EXACT;
        let mut notes = Vec::new();
        let vertices = (0..self.wedges.len())
            .filter_map(|edge| Some((self.almost_regular(edge)?, self.given_vertex(edge))));
        let vertices: Vec<_> = vertices.filter(is_notable).collect();
        if let Some((miss, at)) = vertices.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
            let at = place(*at);
            notes.push(match vertices.len() {
            1 => format!("the vertex {at} is within {miss:.1e} rad of a smooth joint or another regular angle, and counts as one"),
            count => format!("{count} vertices are almost smooth joints or other regular angles, and count as such; {at} is out the most, by {miss:.1e} rad"),
        });
        }
        if let Some((turn, at)) = self
            .alignment
            .as_ref()
            .map(|alignment| alignment.turn)
            .filter(is_notable)
        {
            notes.push(format!("rollers that are almost parallel or tangent were made so, by a turn of at most {turn:.1e} rad at {}", place(at)));
        }
        if let Some((share, at)) = self.cases[case].closed_jump {
            notes.push(format!("prescribed displacements that almost agree were made to, by a change of at most {share:.1e} of them at {}", place(at)));
        }
        if let Some(share) = self.cases[case].imbalance {
            notes.push(balancing_note(share));
        }
        notes
    }

    /// Those of one load case.
    pub fn warnings(&self, case: usize) -> Vec<Warning> {
        let notes = self.region.notes().iter();
        let mut warnings: Vec<Warning> = notes
            .map(|note| Warning::new(WarningKind::Geometry, note))
            .collect();
        warnings.extend(
            self.rounding_notes(case)
                .into_iter()
                .map(|note| Warning::new(WarningKind::Rounding, note)),
        );
        warnings.extend(self.splitting.warning(&self.cases[0].problem));
        warnings.extend(self.held_at_vertex());
        if !self.free_motions.is_empty() {
            let message = format!(
                "rigid motion was removed: no support resists {}, so the displacement is made orthogonal to it along the boundary",
                self.describe_free_motions()
            );
            warnings.push(Warning::new(WarningKind::RigidMotion, message));
        }
        let is_shallow = |corner: &Corner| {
            let is_bent = (1e-9..0.3 * PI).contains(&(corner.angle - PI).abs());
            corner.supports == [Support::Roller; 2] && is_bent
        };
        if let Some(corner) = self.corners().into_iter().find(is_shallow) {
            let message = format!(
                "two rollers meet at {:.4}° at {}, which pins that point: a polygon of rollers does not act as a curved roller, so draw a curve if one is meant",
                corner.angle.to_degrees(),
                place(corner.at)
            );
            warnings.push(Warning::new(WarningKind::RollerCorner, message));
        }
        warnings
    }

    fn describe_free_motions(&self) -> String {
        match self.free_motions[..] {
            [
                Rigid {
                    translation,
                    rotation,
                },
            ] if (rotation * self.region.size()).abs() < 1e-6 => {
                let sign = along(translation, Complex64::new(1.0, 1e-3)).signum();
                format!(
                    "translation along {}",
                    place(point(translation * sign / length(translation)))
                )
            }
            [
                Rigid {
                    translation,
                    rotation,
                },
            ] => {
                let centre = self.centre.rounded() + Complex64::I * translation / rotation;
                let tidy = |value: f64| {
                    if value.abs() < 1e-12 * self.region.size() {
                        0.0
                    } else {
                        value
                    }
                };
                format!("rotation about {}", place(point(centre).map(tidy)))
            }
            _ if self.region.is_exterior() => "translation".into(),
            [_, _] => "two of the three rigid motions".into(),
            _ => "translation or rotation".into(),
        }
    }
}
