//! Checks that the data have no pole, and that the prescribed displacement is continuous.

use sgn_mesh::{End, Station};

use crate::Error;
use crate::math::rigid::{PointConstraint, Rigid, fit};
use crate::math::vector::{complex, length};
use crate::setup::load_case::{LoadCase, Pair};
use crate::setup::rounding;

/// Whether a crack ends at the start of `edge`, so that the displacement may jump there.
pub(super) fn is_mouth(region: &sgn_mesh::Region, edge: usize) -> bool {
    !region.is_plain() && {
        let arms = &region.graph().vertices[region.graph().links[edge].vertices[0]].arms;
        (arms.iter()).any(|arm| region.edge_kind(arm.edge) == sgn_mesh::EdgeKind::Crack)
    }
}

impl LoadCase {
    /// Whether a step of the data at a place is the opening of a crack.
    fn is_at_mouth(&self, edge: usize, station: Station) -> bool {
        let region = self.problem.region();
        let leaving = if station.end() == End::Start {
            edge
        } else {
            region.next(edge)
        };
        station.distance() < 100.0 * self.least_step(edge) && is_mouth(region, leaving)
    }

    /// Closes in on the sharpest bend of each quantity, which tells a pole or a jump from a kink.
    pub(super) fn check_interior(&self, edge: usize, jump: f64) -> Result<(), Error> {
        let scan = self.scan(edge);
        for part in (0..2).filter(|_| !scan.is_empty()) {
            let sharpest = |values: &[Pair]| {
                let bends = values.windows(3).map(|three| {
                    (three[0][part] + three[2][part] - 2.0 * three[1][part]).l1_norm()
                });
                bends.enumerate().fold((0, 0.0), |best, (index, bend)| {
                    if bend > best.1 {
                        (index + 1, bend)
                    } else {
                        best
                    }
                })
            };
            let mut step = ((scan.len() - 1) as f64).recip();
            let (index, mut bend) = sharpest(scan);
            let (mut middle, mut heights) = (index as f64 * step, Vec::new());
            let floor = if part == 0 {
                jump
            } else {
                1e-9 * self.scales[1]
            };
            while bend > floor && step > self.least_step(edge) {
                step *= 0.5;
                let first = (middle - 3.0 * step).clamp(0.0, 1.0 - 6.0 * step);
                let stations =
                    (0..7).map(|index| Station::new(End::Start, first + f64::from(index) * step));
                let window = stations
                    .map(|station| self.checked(edge, station))
                    .collect::<Result<Vec<_>, _>>()?;
                let (index, sharper) = sharpest(&window);
                (middle, bend) = (first + index as f64 * step, sharper);
                heights.push((
                    window
                        .iter()
                        .map(|pair| pair[part].l1_norm())
                        .fold(0.0, f64::max),
                    bend,
                ));
            }
            let [
                ..,
                (earlier, earlier_bend),
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                (height, _),
            ] = heights[..]
            else {
                continue;
            };
            let station = Station::new(End::Start, middle);
            if bend > floor && bend > 0.3 * earlier_bend && bend > 1e-7 * self.scales[part] {
                if height > 1.05 * earlier {
                    return Err(self.not_finite(edge, station));
                } else if part == 0 && !self.is_at_mouth(edge, station) {
                    let place = self.place(edge, station);
                    return Err(Error::DisplacementJump {
                        edge,
                        at: [place.x, place.y],
                        jump: bend,
                    });
                }
            }
        }
        Ok(())
    }

    /// Refuses a jump of more than `allowed` at the start of `edge`, unless rounded input accounts for it.
    pub(super) fn join_at_vertex(&mut self, edge: usize, allowed: f64) -> Result<(), Error> {
        let region = self.problem.region().clone();
        let (edges, at) = (
            [region.previous(edge), edge],
            region.edges()[edge].curve().start(),
        );
        if is_mouth(&region, edge) || edges.iter().all(|&edge| self.is_zero_on(edge)) {
            return Ok(());
        }
        let constraints = self.vertex_constraints(edge);
        let translations = &Rigid::basis(1.0)[..2];
        let (best, _) = fit(translations, &constraints);
        let jump = 2.0
            * constraints
                .iter()
                .map(|each| each.misfit(best).abs())
                .fold(0.0, f64::max);
        let grain = self.least_step(edges[0]).max(self.least_step(edge)) * self.scales[0];
        if jump <= allowed + grain {
            return Ok(());
        }
        let share = jump / length(best.translation);
        if share > rounding::DATA {
            return Err(Error::DisplacementJump { edge, at, jump });
        }
        // A support that holds its edge at rest is meant as it stands, so the other gives way.
        let ends = [End::Finish, End::Start];
        let sides: [Vec<PointConstraint>; 2] = [0, 1].map(|side| {
            self.constraints(edges[side], Station::new(ends[side], 0.0), complex(at))
                .collect()
        });
        let at_rest = (0..2).find(|&side| self.is_zero_on(edges[side]));
        let meant = at_rest.map_or(best, |side| {
            fit(&fit(translations, &sides[side]).1, &sides[1 - side]).0
        });
        for side in (0..2).filter(|&side| Some(side) != at_rest) {
            let shift = sides[side]
                .iter()
                .map(|each| each.direction * each.misfit(meant))
                .sum();
            self.correction(edges[side]).displacements[ends[side] as usize] = shift;
        }
        if self.closed_jump.is_none_or(|worst| share > worst.0) {
            self.closed_jump = Some((share, at));
        }
        Ok(())
    }
}
