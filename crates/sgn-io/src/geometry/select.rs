//! Chooses parts of a region's boundary by where they lie.

use sgn_mesh::{Curve, Place, Region};

use crate::geometry::vector::{Bounds, Point, depth_in, distance, enclose};

/// Places this near, as a share of the part's size, are one: both the outline and the selector may be
/// rounded to a millionth of it.
const SAME_PLACE: f64 = 5e-6;

/// A line runs along a side of a box if it stays by it for this many times that distance.
const ALONGSIDE: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Selector {
    /// All that lies where the coordinate `axis` is `level`.
    Line {
        axis: usize,
        level: f64,
    },
    Near(Point),
    Box(Bounds),
    Hole(Point),
}

/// An edge between two of its parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Piece {
    pub edge: usize,
    pub range: [f64; 2],
}

/// Why a selector chooses nothing.
pub(crate) enum Miss {
    Nothing,
    /// These edges are equally near.
    Tie([usize; 2]),
}

/// A region with the box around each edge.
pub(crate) struct Survey<'a> {
    pub region: &'a Region,
    pub bounds: Vec<Bounds>,
    pub tolerance: f64,
}

impl<'a> Survey<'a> {
    pub fn new(region: &'a Region) -> Self {
        let [low, high] = region.bounds();
        let narrowest = (high[0] - low[0]).min(high[1] - low[1]);
        Self {
            region,
            bounds: region
                .edges()
                .iter()
                .map(|edge| edge.curve().bounds())
                .collect(),
            tolerance: (SAME_PLACE * region.size()).min(0.01 * narrowest),
        }
    }

    pub fn curve(&self, edge: usize) -> &'a Curve {
        self.region.edges()[edge].curve()
    }

    /// What a selector chooses. For `Near` that is the one nearest point, as a piece of no length.
    pub fn choose(&self, selector: Selector) -> Result<Vec<Piece>, Miss> {
        let whole = |edge| Piece {
            edge,
            range: [0.0, 1.0],
        };
        let edges = 0..self.bounds.len();
        let pieces: Vec<Piece> = match selector {
            Selector::Line { axis, level } => edges
                .filter(|&edge| {
                    self.level(edge, axis)
                        .is_some_and(|own| (own - level).abs() <= self.tolerance)
                })
                .map(whole)
                .collect(),
            Selector::Near(point) => vec![self.nearest_alone(point)?],
            Selector::Box(bounds) => edges.flat_map(|edge| self.clip(edge, bounds)).collect(),
            Selector::Hole(point) => {
                let (gap, nearest) = *self.by_distance(point, 1).first().ok_or(Miss::Nothing)?;
                let ring = self.region.loop_of(nearest.edge);
                let is_around = gap <= self.tolerance || self.region.locate(point) != Place::Inside;
                let edges = self.region.loops()[ring].clone();
                edges
                    .filter(|_| is_around && self.is_hole(ring))
                    .map(whole)
                    .collect()
            }
        };
        if pieces.is_empty() {
            Err(Miss::Nothing)
        } else {
            Ok(pieces)
        }
    }

    /// The interfaces that a selector chooses. They are never cut, and a point must lie on one.
    pub fn interfaces(&self, selector: Selector) -> Vec<usize> {
        let is_chosen = |&edge: &usize| {
            let curve = self.region.edge(edge).curve();
            match selector {
                Selector::Line { axis, level } => (curve.bounds().iter())
                    .all(|corner| (corner[axis] - level).abs() <= self.tolerance),
                Selector::Near(point) => {
                    depth_in(curve.bounds(), point) >= -self.tolerance
                        && curve.closest(point).1 <= self.tolerance
                }
                Selector::Box(bounds) => (curve.bounds().iter())
                    .all(|&corner| depth_in(bounds, corner) >= -self.tolerance),
                Selector::Hole(_) => false,
            }
        };
        (self.bounds.len()..self.region.edge_count())
            .filter(is_chosen)
            .collect()
    }

    pub fn is_hole(&self, ring: usize) -> bool {
        ring > 0 || self.region.is_exterior()
    }

    pub fn loop_bounds(&self, ring: usize) -> Bounds {
        enclose(self.bounds[self.region.loops()[ring].clone()].concat())
    }

    /// The coordinate `axis` of an edge along which it is constant.
    pub fn level(&self, edge: usize, axis: usize) -> Option<f64> {
        let [low, high] = self.bounds[edge];
        let [across, along] = [axis, 1 - axis].map(|axis| high[axis] - low[axis]);
        (across <= self.tolerance.min(0.1 * along)).then(|| 0.5 * (low[axis] + high[axis]))
    }

    /// The nearest point of each of the `count` nearest edges, with its distance.
    pub fn by_distance(&self, point: Point, count: usize) -> Vec<(f64, Piece)> {
        let mut found: Vec<(f64, Piece)> = Vec::new();
        for (edge, &bounds) in self.bounds.iter().enumerate() {
            if found.len() == count && -depth_in(bounds, point) > found[count - 1].0 {
                continue;
            }
            let (t, gap) = self.curve(edge).closest(point);
            let place = found.partition_point(|known| known.0 <= gap);
            found.insert(
                place,
                (
                    gap,
                    Piece {
                        edge,
                        range: [t; 2],
                    },
                ),
            );
            found.truncate(count);
        }
        found
    }

    fn nearest_alone(&self, point: Point) -> Result<Piece, Miss> {
        match self.by_distance(point, 2)[..] {
            // Beside an edge, its neighbour is about as near; but then its end is nearest.
            [(gap, first), (other, second)] if other - gap <= self.tolerance => {
                let [a, b] = [first, second].map(|foot| self.curve(foot.edge).point(foot.range[0]));
                let is_at_end = second.range[0] == 0.0 || second.range[0] == 1.0;
                if is_at_end && distance(a, b) > self.tolerance && distance(a, b) < gap {
                    Ok(first)
                } else {
                    Err(Miss::Tie([first.edge, second.edge]))
                }
            }
            [(_, first), ..] => Ok(first),
            [] => Err(Miss::Nothing),
        }
    }

    /// The parts of an edge in a box. One that only grazes the box, inside or out, is no part.
    fn clip(&self, edge: usize, bounds: Bounds) -> Vec<Piece> {
        let (curve, [low, high], tolerance) = (self.curve(edge), self.bounds[edge], self.tolerance);
        let is_apart = |axis: usize| {
            low[axis] > bounds[1][axis] + tolerance || high[axis] < bounds[0][axis] - tolerance
        };
        if is_apart(0) || is_apart(1) {
            return Vec::new();
        }
        let mut stops = vec![0.0, 1.0];
        for axis in (0..2).filter(|&axis| self.level(edge, axis).is_none()) {
            for corner in bounds {
                stops.extend(crossings(curve, axis, corner[axis]));
            }
        }
        stops.sort_by(f64::total_cmp);
        stops.dedup();
        let verdict = |pair: &[f64]| {
            let depths = [0.1, 0.3, 0.5, 0.7, 0.9]
                .map(|share| depth_in(bounds, curve.point(pair[0] + share * (pair[1] - pair[0]))));
            let length = distance(curve.point(pair[0]), curve.point(pair[1]));
            let is_straight =
                curve.is_straight() || (0..2).any(|axis| self.level(edge, axis).is_some());
            if depths.iter().any(|&depth| depth < -tolerance) {
                Some(false)
            } else {
                (depths.iter().any(|&depth| depth > tolerance)
                    || (is_straight && length > ALONGSIDE * tolerance))
                    .then_some(true)
            }
        };
        let verdicts: Vec<Option<bool>> = stops.windows(2).map(verdict).collect();
        // A grazing part goes with the one before it, or at the start with the one after.
        let mut is_in = verdicts.iter().flatten().next().copied().unwrap_or(true);
        let mut pieces: Vec<Piece> = Vec::new();
        for (pair, verdict) in stops.windows(2).zip(verdicts) {
            is_in = verdict.unwrap_or(is_in);
            match pieces.last_mut() {
                Some(last) if is_in && last.range[1] == pair[0] => last.range[1] = pair[1],
                _ if is_in => pieces.push(Piece {
                    edge,
                    range: [pair[0], pair[1]],
                }),
                _ => {}
            }
        }
        pieces
    }

    /// The ends of these pieces as cuts, in order, with none that would leave a sliver.
    pub fn cuts<'p>(&self, pieces: impl Iterator<Item = &'p Piece>) -> Vec<(usize, f64)> {
        let mut cuts: Vec<(usize, f64)> = pieces
            .filter(|piece| piece.range[0] < piece.range[1])
            .flat_map(|piece| piece.range.map(|t| (piece.edge, t)))
            .filter(|&(_, t)| 0.0 < t && t < 1.0)
            .collect();
        cuts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        cuts.dedup_by(|next, kept| {
            let [a, b, between] =
                [kept.1, next.1, 0.5 * (kept.1 + next.1)].map(|t| self.curve(kept.0).point(t));
            next.0 == kept.0 && distance(a, between) + distance(between, b) <= self.tolerance
        });
        cuts
    }
}

/// The parameters at which the coordinate `axis` of a curve passes `level`.
fn crossings(curve: &Curve, axis: usize, level: f64) -> Vec<f64> {
    let height = |t: f64| curve.point(t)[axis] - level;
    if curve.is_straight() {
        let t = height(0.0) / (height(0.0) - height(1.0));
        return Vec::from_iter((0.0 < t && t < 1.0).then_some(t));
    }
    // Between its turning points the coordinate is monotonic, so even a shallow dip is found.
    let steps = 16 * curve.flatten(1e-3 * curve.length()).len();
    let samples: Vec<f64> = (0..=steps)
        .map(|index| index as f64 / steps as f64)
        .collect();
    let mut stops = sign_changes(&samples, |t| curve.velocity(t)[axis]);
    stops.insert(0, 0.0);
    stops.push(1.0);
    sign_changes(&stops, height)
}

/// A root of `function` between each pair of `stops` at which it has opposite signs.
fn sign_changes(stops: &[f64], function: impl Fn(f64) -> f64) -> Vec<f64> {
    let is_above = |t: f64| function(t) > 0.0;
    let brackets = stops
        .windows(2)
        .filter(|pair| is_above(pair[0]) != is_above(pair[1]));
    brackets
        .map(|pair| {
            let (mut from, mut to) = (pair[0], pair[1]);
            for _ in 0..60 {
                let middle = 0.5 * (from + to);
                *(if is_above(middle) == is_above(from) {
                    &mut from
                } else {
                    &mut to
                }) = middle;
            }
            to
        })
        .collect()
}
