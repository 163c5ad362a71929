//! Chooses the size of each corner's zone, and the breakpoints between zones.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::mesh::size_field::Surroundings;
use crate::mesh::{MOST_PANELS, TooManyPanels};
use crate::{End, Mesh, Panel, Region, Resolution, Station, Zone};

/// No panel between zones is narrower than this, in its edge's parameter.
const LEAST_WIDTH: f64 = 1e-13;

impl Mesh {
    /// The coarsest mesh that meets `resolution`, with a zone at the start of each edge for which
    /// `is_corner` holds.
    ///
    /// # Panics
    /// Unless `is_corner` has an entry for each edge.
    pub fn adapted(
        region: &Region,
        is_corner: &[bool],
        resolution: &Resolution,
    ) -> Result<Self, TooManyPanels> {
        let surroundings = Surroundings::new(region, is_corner, resolution.poles);
        let grader = Grader {
            region,
            resolution,
            surroundings,
        };
        let edges = 0..region.edges().len();
        let mut sizes: Vec<f64> = edges
            .clone()
            .map(|edge| {
                if is_corner[edge] {
                    grader.zone_size(edge)
                } else {
                    0.0
                }
            })
            .collect();
        grader.make_room(&mut sizes);

        let (mut breaks, mut room) = (Vec::new(), MOST_PANELS);
        for edge in edges.clone() {
            let stations = grader.breakpoints(edge, grader.steps(edge, &sizes), room)?;
            room = room.checked_sub(stations.len()).ok_or(TooManyPanels)?;
            breaks.push(stations);
        }
        let zones = edges
            .filter(|&edge| is_corner[edge])
            .map(|edge| grader.zone(edge, sizes[edge]));
        Ok(Self::from_breakpoints(breaks, zones.collect()))
    }
}

struct Grader<'a> {
    region: &'a Region,
    resolution: &'a Resolution<'a>,
    surroundings: Surroundings<'a>,
}

impl Grader<'_> {
    fn velocity(&self, edge: usize, end: End, t: f64) -> Complex64 {
        let [x, y] = self.region.edges()[edge].curve().velocity_from(end, t);
        Complex64::new(x, y)
    }

    fn offset(&self, edge: usize, end: End, t: f64) -> Complex64 {
        let [x, y] = self.region.edges()[edge].curve().offset(end, t);
        Complex64::new(x, y)
    }

    fn speed(&self, edge: usize, end: End) -> f64 {
        self.velocity(edge, end, 0.0).norm()
    }

    /// The zone whose two sides tend to equal lengths under bisection.
    fn zone(&self, edge: usize, size: f64) -> Zone {
        let edges = [self.region.previous(edge), edge];
        Zone::new(
            edges,
            [0, 1].map(|side| size / self.speed(edges[side], Zone::ENDS[side])),
        )
    }

    /// The widths of the inner panels at the start and finish of an edge, or zero.
    fn steps(&self, edge: usize, sizes: &[f64]) -> [f64; 2] {
        [
            sizes[edge] / self.speed(edge, End::Start),
            sizes[self.region.next(edge)] / self.speed(edge, End::Finish),
        ]
    }

    fn zone_size(&self, edge: usize) -> f64 {
        let shorter = self
            .speed(edge, End::Start)
            .min(self.speed(self.region.previous(edge), End::Finish));
        let mut size = (shorter / 3.0).min(self.resolution.corner_length);
        size = self.surroundings.clearance(edge, 2.0 * size) / 2.0;
        while size > LEAST_WIDTH * shorter && !self.keeps_opening(&self.zone(edge, size)) {
            size *= 0.7;
        }
        while size > LEAST_WIDTH * shorter
            && !(0..2).all(|side| self.fits(&self.zone(edge, size), side, size))
        {
            size *= 0.85;
        }
        size
    }

    /// Whether a thin tip or notch is still nearly a wedge. Its curved sides, if continued, meet
    /// again where they have turned by about its opening, and the field is singular there.
    fn keeps_opening(&self, zone: &Zone) -> bool {
        let angle = self.region.angle(zone.edge());
        let opening = angle.min(TAU - angle);
        let chord = |side: usize| {
            self.offset(
                zone.edges()[side],
                Zone::ENDS[side],
                zone.inner(side, 0).width(),
            )
        };
        opening > 0.7 || ((chord(0) / chord(1)).arg().abs() - opening).abs() <= 0.15 * opening
    }

    fn fits(&self, zone: &Zone, side: usize, size: f64) -> bool {
        let (region, resolution) = (self.region, self.resolution);
        let outer = zone.outer(side, 0);
        let allowed = self.surroundings.panel_length(
            outer.edge(),
            outer.station(0.0).parameter(),
            Some(zone.edge()),
        );
        if outer.length(region) > 1.1 * allowed || !self.is_isolated(zone, side, size) {
            return false;
        }
        if !(resolution.holds_curve(region, &outer)
            && resolution.holds_end_of_curve(region, &zone.inner(side, 0), &zone.inner(side, 1)))
        {
            return false;
        }
        // The data may be singular at the vertex, but nowhere else in the zone.
        for level in 0..Zone::MOST_DATA_LEVELS {
            if !resolution.holds_data(&zone.outer(side, level)) {
                return false;
            }
            if resolution.holds_data(&zone.inner(side, level)) {
                break;
            }
        }
        true
    }

    /// Whether a curved side keeps its proportions, and does not come back to the vertex.
    fn is_isolated(&self, zone: &Zone, side: usize, size: f64) -> bool {
        const SAMPLES: u32 = 64;
        let inner = zone.inner(side, 0);
        let (edge, end, step) = (inner.edge(), Zone::ENDS[side], inner.width());
        if self.region.edges()[edge].curve().is_straight() {
            return true;
        }
        let is_closed = self.region.next(edge) == edge;
        let last = if is_closed {
            1.0 - 2.0 * zone.inner(1 - side, 0).width()
        } else {
            1.0
        };
        let beyond = |index: u32| {
            self.offset(
                edge,
                end,
                2.0 * step + (last - 2.0 * step).max(0.0) * f64::from(index) / f64::from(SAMPLES),
            )
        };
        (0.8..1.08).contains(&(self.offset(edge, end, step).norm() / size))
            && (0..=SAMPLES).all(|index| beyond(index).norm_sqr() >= (1.8 * size).powi(2))
    }

    /// Shrinks zones until those on one edge either share their outer panel or both have their own.
    fn make_room(&self, sizes: &mut [f64]) {
        let mut pending: Vec<usize> = (0..sizes.len()).rev().collect();
        while let Some(edge) = pending.pop() {
            let steps = self.steps(edge, sizes);
            if shares_middle(steps) || 1.95 * (steps[0] + steps[1]) <= 1.0 {
                continue;
            }
            let most = 0.25_f64.max(0.5 - steps[0].min(steps[1]));
            for (vertex, step) in [edge, self.region.next(edge)].into_iter().zip(steps) {
                if step > most {
                    sizes[vertex] *= most / step;
                    pending.extend([vertex, self.region.previous(vertex)]);
                }
            }
        }
    }

    fn breakpoints(
        &self,
        edge: usize,
        steps: [f64; 2],
        room: usize,
    ) -> Result<Vec<Station>, TooManyPanels> {
        let [first, last] = [(End::Start, steps[0]), (End::Finish, steps[1])]
            .map(|(end, step)| [0.0, step, 2.0 * step].map(|t| Station::new(end, t)));
        let mut stations = vec![first[0], first[1]];
        if shares_middle(steps) {
            // The two inner panels are all that is needed.
        } else if 2.1 * (steps[0] + steps[1]) >= 1.0 {
            // Stretching both outer panels leaves no sliver between them.
            stations.push(Station::new(End::Start, steps[0] / (steps[0] + steps[1])));
        } else {
            stations.push(first[2]);
            let spread = self.spread(edge, first[2], last[2]);
            for pair in spread.windows(2) {
                self.bisect(Panel::new(edge, pair[0], pair[1]), &mut stations, room)?;
            }
        }
        stations.extend([last[1], last[0]]);
        stations.dedup();
        Ok(stations)
    }

    /// The fewest panels between two stations whose lengths follow the surroundings.
    fn spread(&self, edge: usize, from: Station, to: Station) -> Vec<Station> {
        let width = |t: f64| {
            let length = self.surroundings.panel_length(edge, t, None);
            (1.04 * length / self.velocity(edge, End::Start, t).norm()).max(LEAST_WIDTH)
        };
        // Pairs of a parameter and the number of panels before it.
        let mut march = vec![(from.parameter(), 0.0)];
        let (mut t, mut total, mut here) = (from.parameter(), 0.0, width(from.parameter()));
        while t < to.parameter() && march.len() < 4 * MOST_PANELS {
            let next = (t + 0.35 * here).min(to.parameter());
            let there = width(next);
            total += 2.0 * (next - t) / (here + there);
            (t, here) = (next, there);
            march.push((t, total));
        }
        let count = (total - 0.08).ceil().max(1.0) as usize;
        let between = (1..count).map(|index| {
            let wanted = total * index as f64 / count as f64;
            let after = march
                .partition_point(|&(_, panels)| panels < wanted)
                .clamp(1, march.len() - 1);
            let ((t0, n0), (t1, n1)) = (march[after - 1], march[after]);
            Station::new(End::Start, t0 + (t1 - t0) * (wanted - n0) / (n1 - n0))
        });
        [from].into_iter().chain(between).chain([to]).collect()
    }

    /// Appends the far end of each part of `panel` that resolves its curve and data.
    fn bisect(
        &self,
        panel: Panel,
        stations: &mut Vec<Station>,
        room: usize,
    ) -> Result<(), TooManyPanels> {
        if stations.len() > room {
            return Err(TooManyPanels);
        }
        let resolution = self.resolution;
        if panel.width() < LEAST_WIDTH
            || (resolution.holds_curve(self.region, &panel) && resolution.holds_data(&panel))
        {
            stations.push(panel.ends()[1]);
            return Ok(());
        }
        panel
            .halves()
            .into_iter()
            .try_for_each(|half| self.bisect(half, stations, room))
    }
}

/// Whether one panel can be the outer panel of the zones at both ends of an edge.
fn shares_middle(steps: [f64; 2]) -> bool {
    let middle = 1.0 - steps[0] - steps[1];
    steps
        .iter()
        .all(|step| (0.95 * step..=1.15 * step).contains(&middle))
}
