//! The highest local maximum of the von Mises stress below the surface, as under a contact pressure.

use elasto_kernels::Position;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::Place;

use crate::condensation::condensed_load::SHALLOW;
use crate::field::evaluate::{Evaluator, evaluate_with};
use crate::field::panel_density::strain_size;
use crate::math::vector::{complex, length, point};
use crate::postprocess::peak_stress::{Found, Search, higher};

/// The depths below each panel, in its own lengths, at which a climb may start.
const DEPTHS: [f64; 4] = [0.15, 0.6, 1.5, 3.5];

/// The points across a grid of further starts, for maxima that are far from every edge.
const GRID: usize = 10;

/// The points across that grid for each degree of a body load, whose bumps it must not miss.
const GRID_PER_DEGREE: usize = 3;

/// A start has at least this share of the maximum beside it.
const NEARLY: f64 = 0.7;

/// The stress on a panel, with its mean, is at least this share of any maximum below it, unless a
/// body load makes that.
const ON_SURFACE: f64 = 0.4;

/// The most climbs, and the most steps of each.
const MOST_CLIMBS: usize = 12;
const MOST_STEPS: usize = 400;

/// A climb that meets the boundary with steps below this share of its first has ended there.
const AT_BOUNDARY: f64 = 0.05;

/// A point to climb from, and the scale on which the stress may vary there.
type Start = (Found, f64);

impl Search<'_> {
    /// `None` unless there is one above `to_beat`.
    pub(super) fn in_interior(&self, to_beat: f64) -> Option<Found> {
        let mut starts = [self.starts_below_panels(to_beat), self.starts_on_grid()].concat();
        starts.retain(|start| start.0.0 > NEARLY * to_beat);
        starts.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
        let climb = |&start: &Start| {
            let mut evaluator = Evaluator::of_stress(self.densities);
            self.climb(&mut evaluator, start, self.margin() * to_beat)
        };
        starts.truncate(MOST_CLIMBS);
        let tops: Vec<Found> = starts.par_iter().filter_map(climb).collect();
        let is_higher = |top: Found, best: Found| top.0 > self.margin() * best.0;
        tops.into_iter()
            .reduce(|best, top| if is_higher(top, best) { top } else { best })
    }

    /// The least ratio of two stresses that is more than their error.
    fn margin(&self) -> f64 {
        let checked = self.densities.checked();
        1.0 + checked.options.negligible_stress() + checked.rounding
    }

    fn is_inside(&self, at: Position) -> bool {
        self.densities.checked().region.locate(point(at.rounded())) == Place::Inside
    }

    /// The stress, roughly, at each point that is in the body.
    fn values(&self, points: &[Position]) -> Vec<Option<f64>> {
        let is_inside: Vec<bool> = points.iter().map(|&at| self.is_inside(at)).collect();
        let targets: Vec<Position> = points
            .iter()
            .zip(&is_inside)
            .filter(|pair| *pair.1)
            .map(|pair| *pair.0)
            .collect();
        let fields = evaluate_with(self.densities, &targets, Evaluator::rough)
            .into_iter()
            .zip(targets);
        let mut values = fields.map(|(field, at)| self.densities.von_mises(field.sum, at));
        is_inside
            .into_iter()
            .map(|is_inside| is_inside.then(|| values.next())?)
            .collect()
    }

    /// The maxima along the normal below each panel that is stressed enough.
    fn starts_below_panels(&self, to_beat: f64) -> Vec<Start> {
        let (densities, checked) = (self.densities, self.densities.checked());
        let modulus = 2.0 * densities.data().problem.material().mu();
        let (mut feet, mut points) = (Vec::new(), Vec::new());
        for panel in &densities.on_panels {
            let (node, chord) = (panel.count() / 2, panel.patch.chord());
            let field = panel.trace_at_node(&checked.kernels, node);
            if densities.data().body.is_some()
                || modulus * strain_size(&field) >= ON_SURFACE * to_beat
            {
                feet.push((
                    densities.von_mises(field, panel.patch.nodes()[node]),
                    length(chord),
                ));
                points.extend(
                    DEPTHS.map(|depth| {
                        panel.patch.nodes()[node] + Complex64::new(0.0, depth) * chord
                    }),
                );
            }
        }
        let values = self.values(&points);
        let mut starts = Vec::new();
        for (((foot, chord), values), points) in feet
            .into_iter()
            .zip(values.chunks(DEPTHS.len()))
            .zip(points.chunks(DEPTHS.len()))
        {
            let line: Vec<f64> = values.iter().map_while(|&value| value).collect();
            for (index, &value) in line.iter().enumerate() {
                let is_top = line[index.saturating_sub(1)..line.len().min(index + 2)]
                    .iter()
                    .all(|&other| other <= value);
                starts.extend(
                    (is_top && value > self.margin() * foot)
                        .then_some(((value, points[index]), DEPTHS[index] * chord)),
                );
            }
        }
        starts
    }

    /// The points of a grid that are above all four of their neighbours.
    fn starts_on_grid(&self) -> Vec<Start> {
        let body = self.densities.data().body.as_ref();
        let count = GRID.max(body.map_or(0, |body| GRID_PER_DEGREE * body.degree));
        let [low, high] = self.densities.checked().region.bounds().map(complex);
        let step = (high - low) / count as f64;
        let at = |index: usize| {
            Position::from(point(
                low + Complex64::new(
                    ((index % count) as f64 + 0.5) * step.re,
                    ((index / count) as f64 + 0.5) * step.im,
                ),
            ))
        };
        let points: Vec<Position> = (0..count * count).map(at).collect();
        let values = self.values(&points);
        let start = |index: usize| {
            let value = values[index]?;
            let beside =
                [index - 1, index + 1, index - count, index + count].map(|other| values[other]);
            let beside: Vec<f64> = beside.into_iter().collect::<Option<_>>()?;
            let is_top = beside.iter().all(|&other| other <= value)
                && beside.iter().any(|&other| self.margin() * other < value);
            is_top.then_some(((value, points[index]), step.re.min(step.im)))
        };
        (1..count - 1)
            .flat_map(|row| (1..count - 1).map(move |column| row * count + column))
            .filter_map(start)
            .collect()
    }

    /// A compass search. `None` if it ends on the boundary, or no higher than `to_beat`.
    fn climb(
        &self,
        evaluator: &mut Evaluator,
        (mut best, scale): Start,
        to_beat: f64,
    ) -> Option<Found> {
        let checked = self.densities.checked();
        let mut step = Complex64::from(0.5 * scale);
        best.0 = 0.0;
        if evaluator.depth_at(best.1) <= SHALLOW {
            best.0 = self.densities.von_mises(evaluator.at(best.1).sum, best.1);
        }
        for _ in 0..MOST_STEPS {
            let trials = [Complex64::ONE, Complex64::I, -Complex64::ONE, -Complex64::I]
                .map(|turn| best.1 + step * turn);
            let (mut found, mut is_at_boundary) = (best, false);
            for at in trials {
                // The deep levels of a zone are costly, and hold no maximum that is off their edges.
                let is_deep = evaluator.depth_at(at) > SHALLOW;
                if is_deep || !self.is_inside(at) {
                    is_at_boundary = true;
                } else {
                    found = higher(
                        found,
                        (self.densities.von_mises(evaluator.at(at).sum, at), at),
                    );
                }
            }
            if is_at_boundary && length(step) < AT_BOUNDARY * scale {
                return None;
            }
            if found.0 <= best.0 {
                step *= Complex64::new(0.4, 0.3);
            }
            best = found;
            // The stress is within the square of the step of its maximum.
            let precision = if best.0 > to_beat {
                checked.options.tolerance.sqrt().min(0.01)
            } else {
                0.01
            };
            if length(step) < precision * scale {
                break;
            }
        }
        (best.0 > to_beat).then_some(best)
    }
}
