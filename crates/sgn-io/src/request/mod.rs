//! Where results are wanted: a grid over the body, and profiles along edges and lines.
//!
//! In: points, lines and names of edges. Out: the points to sample.
//! May use: `text`.

pub(crate) mod points_csv;
mod runs;
mod totals;

use std::collections::HashSet;

use rayon::prelude::*;
use sgn_mesh::{Curve, Place, Region};

use crate::diagnostic::{quoted, suggestion};
use crate::limits;
use crate::request::runs::runs;

/// A path along which results are wanted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Profile {
    /// The edges of this name, walked with the body on the left, or along a crack or an interface.
    Edge(String),
    /// The straight line between two points.
    Line([[f64; 2]; 2]),
}

/// Why results cannot be given where they were asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RequestError {
    /// No edge has the name.
    #[error("no edge is named {}; {mend}", quoted(.name))]
    UnknownEdge {
        /// The name asked for.
        name: String,
        /// The nearest valid name, or all of them, in words.
        mend: String,
    },
    /// A line has no length, or is not finite.
    #[error("a line needs two different, finite points")]
    DegenerateLine,
    /// A grid or a profile has fewer than two points.
    #[error("a grid or a profile needs at least 2 points along it")]
    TooFew,
    /// The points together pass [`limits::POINTS`].
    #[error(
        "results are asked for at more points than the limit of {}",
        limits::POINTS
    )]
    TooMany,
}

/// The places at which results are wanted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// Single points.
    pub points: Vec<[f64; 2]>,
    /// Points along the longer side of a square grid, of which those in the body are taken.
    pub grid: Option<usize>,
    /// Edges and lines.
    pub profiles: Vec<Profile>,
    /// Points along each line and each unbroken run of edges, equally spaced, ends included.
    pub samples: usize,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            points: Vec::new(),
            grid: None,
            profiles: Vec::new(),
            samples: 101,
        }
    }
}

/// One point of a profile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Station {
    pub at: [f64; 2],
    /// The length of the path up to here.
    pub distance: f64,
    /// The unit normal on the right of the path: on an edge, the outward one.
    pub normal: [f64; 2],
    /// The edge and its parameter.
    pub on: Option<(usize, f64)>,
}

impl Request {
    /// Checks the names and the number of points, at no cost worth counting.
    pub fn check(&self, region: &Region) -> Result<(), RequestError> {
        if self.samples < 2 || self.grid.is_some_and(|count| count < 2) {
            return Err(RequestError::TooFew);
        }
        let grid = self.grid.map_or(0, |count| {
            let [columns, rows] = Grid::over(region, count).counts;
            columns.saturating_mul(rows)
        });
        let mut total = self.points.len().saturating_add(grid);
        for profile in &self.profiles {
            let paths = match profile {
                Profile::Line([from, to])
                    if (to[0] - from[0]).hypot(to[1] - from[1]).is_normal() =>
                {
                    1
                }
                Profile::Line(_) => return Err(RequestError::DegenerateLine),
                Profile::Edge(name) => match runs(region, name).len() {
                    0 => {
                        return Err(RequestError::UnknownEdge {
                            name: name.clone(),
                            mend: suggestion(name, &all_names(region), "edge names"),
                        });
                    }
                    count => count,
                },
            };
            total = total.saturating_add(self.samples.saturating_mul(paths));
        }
        if total > limits::POINTS {
            Err(RequestError::TooMany)
        } else {
            Ok(())
        }
    }

    /// The single points, then those of the grid that are in the body, row by row from below.
    pub(crate) fn scattered(&self, region: &Region) -> Vec<[f64; 2]> {
        let mut points = self.points.clone();
        if let Some(grid) = self.grid.map(|count| Grid::over(region, count)) {
            let all = (0..grid.counts[0] * grid.counts[1])
                .into_par_iter()
                .map(|index| grid.point(index));
            points.par_extend(all.filter(|&point| region.locate(point) != Place::Outside));
        }
        points
    }
}

impl Profile {
    /// The stations of each unbroken path.
    pub(crate) fn paths(&self, region: &Region, samples: usize) -> Vec<Vec<Station>> {
        match self {
            Self::Line([from, to]) => vec![walk(&[(None, &Curve::line(*from, *to))], samples)],
            Self::Edge(name) => {
                let walk_run = |run: &Vec<usize>| {
                    let curves: Vec<_> = run
                        .iter()
                        .map(|&edge| (Some(edge), region.edge(edge).curve()))
                        .collect();
                    walk(&curves, samples)
                };
                runs(region, name).iter().map(walk_run).collect()
            }
        }
    }
}

/// The names that a profile can follow, each once.
fn all_names(region: &Region) -> Vec<&str> {
    let mut seen = HashSet::new();
    let names = (0..region.edge_count()).filter_map(|edge| region.edge(edge).name());
    names.filter(|&name| seen.insert(name)).collect()
}

/// A square grid that spans the longer side of a box, and is centred on the shorter.
struct Grid {
    /// The first and last coordinate on each axis.
    ranges: [[f64; 2]; 2],
    counts: [usize; 2],
}

impl Grid {
    fn over(region: &Region, count: usize) -> Self {
        let [low, high] = region.bounds();
        let longer = (high[0] - low[0]).max(high[1] - low[1]);
        // A hole disturbs the far field over about its own width.
        let margin = if region.is_exterior() { longer } else { 0.0 };
        let step = (longer + 2.0 * margin) / (count - 1) as f64;
        let axes = [0, 1].map(|axis| {
            let (low, high) = (low[axis] - margin, high[axis] + margin);
            let steps = ((high - low) / step * (1.0 + 1e-12)).floor();
            let spare = 0.5 * (high - low - steps * step);
            let spare = if spare < 1e-12 * longer { 0.0 } else { spare };
            (
                [low + spare, high - spare],
                (steps as usize).saturating_add(1),
            )
        });
        Self {
            ranges: axes.map(|axis| axis.0),
            counts: axes.map(|axis| axis.1),
        }
    }

    fn point(&self, index: usize) -> [f64; 2] {
        let steps = [index % self.counts[0], index / self.counts[0]];
        [0, 1].map(|axis| between(self.ranges[axis], steps[axis], self.counts[axis]))
    }
}

/// Number `index` of `count` equally spaced values. The ends are exact, and so are round values.
fn between([first, last]: [f64; 2], index: usize, count: usize) -> f64 {
    if index + 1 == count {
        last
    } else {
        first + (last - first) * index as f64 / (count - 1) as f64
    }
}

/// Stations at equal distances along a chain of curves.
fn walk(curves: &[(Option<usize>, &Curve)], samples: usize) -> Vec<Station> {
    let rulers: Vec<Ruler<'_>> = curves.iter().map(|(_, curve)| Ruler::new(curve)).collect();
    let total = rulers.iter().map(Ruler::length).sum();
    let (mut piece, mut passed) = (0, 0.0);
    let station = |index| {
        let distance = between([0.0, total], index, samples);
        while piece + 1 < rulers.len() && distance > passed + rulers[piece].length() {
            passed += rulers[piece].length();
            piece += 1;
        }
        let (edge, curve) = curves[piece];
        // A station within rounding of a vertex is that vertex, where stress may be unbounded.
        let t = match distance - passed {
            along if along <= 1e-13 * total => 0.0,
            along if along >= rulers[piece].length() - 1e-13 * total => 1.0,
            along => rulers[piece].parameter(along),
        };
        let [dx, dy] = curve.velocity(t);
        let normal = [dy, -dx].map(|part| part / dx.hypot(dy) + 0.0);
        Station {
            at: curve.point(t),
            distance,
            normal,
            on: edge.map(|edge| (edge, t)),
        }
    };
    (0..samples).map(station).collect()
}

/// Arc length along a curve, tabulated at equal steps of its parameter.
struct Ruler<'a> {
    curve: &'a Curve,
    marks: Vec<f64>,
}

impl<'a> Ruler<'a> {
    fn new(curve: &'a Curve) -> Self {
        let steps = if curve.is_straight() { 1 } else { 512 };
        let mut ruler = Self {
            curve,
            marks: vec![0.0],
        };
        for step in 0..steps {
            let [first, last] = [step, step + 1].map(|step| f64::from(step) / f64::from(steps));
            ruler
                .marks
                .push(ruler.length() + ruler.measure(first, last));
        }
        ruler
    }

    fn length(&self) -> f64 {
        self.marks[self.marks.len() - 1]
    }

    fn speed(&self, t: f64) -> f64 {
        let [dx, dy] = self.curve.velocity(t);
        dx.hypot(dy)
    }

    /// The length between two near parameters, by the two-point Gauss rule.
    fn measure(&self, first: f64, last: f64) -> f64 {
        let (middle, half) = (0.5 * (first + last), 0.5 * (last - first));
        let offset = half / 3f64.sqrt();
        half * (self.speed(middle - offset) + self.speed(middle + offset))
    }

    /// The parameter at a distance from the start, by Newton's method from the mark before it.
    fn parameter(&self, distance: f64) -> f64 {
        let steps = self.marks.len() - 1;
        let step = self
            .marks
            .partition_point(|&mark| mark <= distance)
            .clamp(1, steps)
            - 1;
        let [first, last] = [step, step + 1].map(|step| step as f64 / steps as f64);
        (0..4).fold(first, |t, _| {
            (t + (distance - self.marks[step] - self.measure(first, t)) / self.speed(t))
                .clamp(first, last)
        })
    }
}

#[cfg(test)]
mod tests {
    use sgn_mesh::Loop;

    use super::*;

    fn plate() -> Region {
        let outline = Loop::polygon([[0.0, 0.0], [10.0, 0.0], [10.0, 4.0], [0.0, 4.0]]);
        let hole = Loop::ellipse([5.0, 2.0], [2.0, 1.0], 0.0)
            .unwrap()
            .named("hole");
        Region::bounded([outline.with_names(["bent", "", "", "bent"]), hole]).unwrap()
    }

    #[test]
    fn a_grid_keeps_the_points_of_the_body() {
        let points = Request {
            grid: Some(11),
            ..Request::default()
        }
        .scattered(&plate());
        assert_eq!(points.len(), 11 * 5 - 3);
        assert_eq!(
            [points[0], points[1], points[51]],
            [[0.0, 0.0], [1.0, 0.0], [10.0, 4.0]]
        );
    }

    #[test]
    fn a_run_of_edges_passes_the_start_of_its_loop() {
        let paths = Profile::Edge("bent".into()).paths(&plate(), 8);
        let [path] = &paths[..] else {
            panic!("{paths:?}")
        };
        assert_eq!(
            [path[0].at, path[2].at, path[7].at],
            [[0.0, 4.0], [0.0, 0.0], [10.0, 0.0]]
        );
        assert_eq!((path[3].distance, path[3].normal), (6.0, [0.0, -1.0]));
    }

    #[test]
    fn stations_on_an_ellipse_are_equally_far_apart() {
        let path = &Profile::Edge("hole".into()).paths(&plate(), 2001)[0];
        // The perimeter is 8 E(3/4), by the complete elliptic integral.
        assert!((path[2000].distance - 9.688_448_220_547_675).abs() < 1e-11);
        for pair in path.windows(2) {
            let chord = (pair[1].at[0] - pair[0].at[0]).hypot(pair[1].at[1] - pair[0].at[1]);
            assert!((chord / path[1].distance - 1.0).abs() < 1e-5);
        }
    }

    #[test]
    fn a_huge_request_is_refused_without_being_made() {
        let request = Request {
            grid: Some(usize::MAX),
            ..Request::default()
        };
        assert_eq!(request.check(&plate()), Err(RequestError::TooMany));
    }
}
