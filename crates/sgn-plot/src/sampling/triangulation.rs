//! A graded triangulation of a region, on which fields are drawn and exported.
//!
//! Corners, tight curves and thin walls each ask for a spacing, which may grow linearly with the
//! distance from them. The edges are bisected to that spacing, and a quadtree fills the body to it.
//! A constrained Delaunay triangulation joins the points. Each side of a crack or an interface has
//! points of its own, so no triangle reaches across one.

use std::f64::consts::SQRT_2;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree, RTreeObject};
use sgn_mesh::{Curve, EdgeKind, Place, Region, Side};

use crate::canvas::Rectangle;
use crate::error::PlotError;
use crate::sampling::chord::{Chord, faces_wall, index_chords, straddles};
use crate::sampling::delaunay::{Tiling, tile};
use crate::sampling::window::window;
use crate::vector::{Point, cross, dot, step, subtract};

/// How fine a triangulation is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fineness {
    /// The spacing far from every feature.
    pub coarsest: f64,
    /// The least spacing that curves and thin walls may ask for.
    pub finest: f64,
    /// The spacing at a singular corner.
    pub singular: f64,
    /// The rise of the spacing per unit of distance from a feature.
    pub growth: f64,
    /// The angle, in radians, by which a curve may turn along a chord.
    pub turn: f64,
    /// The number of triangles across a wall.
    pub across: f64,
}

impl Fineness {
    fn coarser(self) -> Self {
        Fineness {
            coarsest: self.coarsest,
            finest: (1.5 * self.finest).min(self.coarsest),
            singular: (2.5 * self.singular).min(self.coarsest),
            growth: 1.3 * self.growth,
            turn: (1.4 * self.turn).min(WIDEST_TURN),
            across: self.across / 1.3,
        }
    }
}

/// The number of points beyond which the grading is relaxed.
const BUDGET: usize = 300_000;
/// How often it is relaxed, after which only the edges themselves set the count.
const RELAXATIONS: usize = 10;
/// A hole of any size keeps at least eight sides.
const WIDEST_TURN: f64 = 0.8;
/// A crack of any size needs points between its tips to be seen open.
const FEWEST_INNER_CHORDS: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct Triangulation {
    /// The points of the boundary, of the sides of cracks and interfaces, of the window if the
    /// region is exterior, and then the interior ones.
    pub points: Vec<Point>,
    /// Counter-clockwise.
    pub triangles: Vec<[usize; 3]>,
    /// The points round each piece of the body, which lies to their left.
    pub loops: Vec<Vec<usize>>,
    /// Where each of the points on the region's edges is.
    pub places: Vec<EdgePlace>,
}

/// A point on one side of an edge. At a vertex, it is the edge along which its loop goes on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EdgePlace {
    pub edge: usize,
    pub parameter: f64,
    pub side: Side,
    pub kind: EdgeKind,
}

impl Triangulation {
    /// The point at which an edge of the boundary starts.
    pub fn vertex(&self, edge: usize) -> usize {
        self.places.partition_point(|place| place.edge < edge)
    }
}

/// Triangulates the part of `region` in its [`window`], with grading towards the `singular` points.
pub(crate) fn triangulate(
    region: &Region,
    singular: &[Point],
    mut fineness: Fineness,
) -> Result<Triangulation, PlotError> {
    let mesher = Mesher::new(region);
    // Many features would overrun the budget at first, so those tries are skipped.
    let features = region.loops().len() + singular.len();
    let mut relaxations = (features / 100).checked_ilog2().unwrap_or(0) as usize / 2;
    for _ in 0..relaxations {
        fineness = fineness.coarser();
    }
    loop {
        let budget = if relaxations < RELAXATIONS {
            BUDGET
        } else {
            usize::MAX
        };
        let (chords, spacing) = mesher.divide_boundary(singular, fineness);
        let room = budget.checked_sub(chords.len());
        if let Some(interior) = room.and_then(|room| mesher.fill(&chords, &spacing, room)) {
            return mesher.connect(&chords, interior);
        }
        (fineness, relaxations) = (fineness.coarser(), relaxations + 1);
    }
}

/// The spacing wanted at each point of the plane.
struct Spacing {
    /// Points with the spacing that each asks for.
    features: RTree<GeomWithData<Point, f64>>,
    fineness: Fineness,
}

impl Spacing {
    /// Whether a chord or a square cell must be halved. The slack of √2 centres the results on
    /// the wanted spacing.
    fn is_too_large(&self, center: Point, size: f64) -> bool {
        let (size, radius) = (size / SQRT_2, 0.5 * size);
        let growth = self.fineness.growth;
        let reach = radius + size / growth;
        let asks = |feature: &GeomWithData<Point, f64>| {
            let gap = feature.distance_2(&center).sqrt() - radius;
            feature.data + growth * gap.max(0.0) < size
        };
        let mut near = self.features.locate_within_distance(center, reach * reach);
        size > self.fineness.coarsest || near.any(asks)
    }
}

struct Mesher<'a> {
    region: &'a Region,
    window: Rectangle,
    /// The region's curves, and then the sides of the window if it cuts the body.
    curves: Vec<Curve>,
}

impl<'a> Mesher<'a> {
    fn new(region: &'a Region) -> Self {
        let window = window(region);
        let mut curves =
            Vec::from_iter((0..region.edge_count()).map(|e| region.edge(e).curve().clone()));
        if region.is_exterior() {
            let corners = window.corners();
            curves.extend((0..4).map(|side| Curve::line(corners[side], corners[(side + 1) % 4])));
        }
        Mesher {
            region,
            window,
            curves,
        }
    }

    /// Whether a chord is of a crack or an interface.
    fn is_inner(&self, chord: &Chord) -> bool {
        (self.region.edges().len()..self.region.edge_count()).contains(&chord.curve)
    }

    /// A chord in each direction that has the body on its left.
    fn sides(&self, chord: &Chord) -> impl Iterator<Item = Chord> + use<> {
        std::iter::once(*chord).chain(self.is_inner(chord).then(|| chord.reversed()))
    }

    fn rim(&self, chords: &[Chord]) -> Vec<Chord> {
        chords.iter().flat_map(|chord| self.sides(chord)).collect()
    }

    fn divide_boundary(&self, singular: &[Point], fineness: Fineness) -> (Vec<Chord>, Spacing) {
        let whole = |(index, curve): (usize, &Curve)| Chord {
            curve: index,
            parameters: [0.0, 1.0],
            ends: [curve.start(), curve.end()],
        };
        let chords: Vec<Chord> = self.curves.iter().enumerate().map(whole).collect();
        let is_divisible = |chord: &Chord| chord.length() > SQRT_2 * fineness.finest;

        let chords = self.bisect_while(&chords, |chord| {
            let (turn, [from, to]) = (self.turn(chord), chord.parameters);
            turn > WIDEST_TURN
                || (self.is_inner(chord) && (to - from) * FEWEST_INNER_CHORDS > 1.0)
                || chord.length() > SQRT_2 * fineness.coarsest
                || (turn > fineness.turn && is_divisible(chord))
        });
        let walls = index_chords(&self.rim(&chords));
        let chords = self.bisect_while(&chords, |chord| {
            let is_thin = |side: Chord| faces_wall(&side, &walls, fineness.across / SQRT_2);
            is_divisible(chord) && self.sides(chord).any(is_thin)
        });

        let vertices = self.curves[..self.region.edge_count()]
            .iter()
            .map(Curve::start);
        let features = (chords.iter().map(|chord| (chord.middle(), chord.length())))
            .chain(vertices.map(|vertex| (vertex, 0.25 * fineness.coarsest)))
            .map(|(point, spacing)| (point, spacing.max(fineness.finest)))
            .chain(singular.iter().map(|&point| (point, fineness.singular)))
            .map(|(point, spacing)| GeomWithData::new(point, spacing));
        let spacing = Spacing {
            features: RTree::bulk_load(features.collect()),
            fineness,
        };
        let chords = self.bisect_while(&chords, |c| spacing.is_too_large(c.middle(), c.length()));
        (self.untangle(chords), spacing)
    }

    /// Twice the widest angle between a chord and its curve.
    fn turn(&self, chord: &Chord) -> f64 {
        let curve = &self.curves[chord.curve];
        if curve.is_straight() {
            return 0.0;
        }
        if chord.ends[0] == chord.ends[1] {
            return f64::INFINITY;
        }
        let ([from, to], direction) = (chord.parameters, chord.direction());
        // Uneven places, so that a wavy curve cannot hide between them.
        let angles = [0.0, 0.21, 0.47, 0.83, 1.0].map(|share| {
            let velocity = curve.velocity(from + share * (to - from));
            f64::atan2(cross(direction, velocity), dot(direction, velocity)).abs()
        });
        2.0 * angles.into_iter().fold(0.0, f64::max)
    }

    /// The halves of a chord, unless rounding leaves no point between its ends.
    fn halves(&self, chord: &Chord) -> Option<[Chord; 2]> {
        let ([from, to], [start, end]) = (chord.parameters, chord.ends);
        let middle = 0.5 * (from + to);
        let point = self.curves[chord.curve].point(middle);
        let half = |parameters, ends| Chord {
            curve: chord.curve,
            parameters,
            ends,
        };
        (to - from > 1e-12 && point != start && point != end).then(|| {
            [
                half([from, middle], [start, point]),
                half([middle, to], [point, end]),
            ]
        })
    }

    fn bisect_while(&self, chords: &[Chord], test: impl Fn(&Chord) -> bool + Sync) -> Vec<Chord> {
        let bisect = |chord: &Chord| {
            let (mut done, mut waiting) = (Vec::new(), vec![*chord]);
            while let Some(chord) = waiting.pop() {
                match test(&chord).then(|| self.halves(&chord)).flatten() {
                    Some([first, second]) => waiting.extend([second, first]),
                    None => done.push(chord),
                }
            }
            done
        };
        chords.par_iter().flat_map_iter(bisect).collect()
    }

    /// Halves chords until none cuts across a gap thinner than its curve's bulge.
    fn untangle(&self, mut chords: Vec<Chord>) -> Vec<Chord> {
        loop {
            let (tree, count) = (index_chords(&chords), chords.len());
            let is_tangled = |chord: &Chord| {
                let line = chord.line();
                let mut near = tree.locate_in_envelope_intersecting(&line.envelope());
                near.any(|other| straddles(&line, other) && straddles(other, &line))
                    || (!self.region.is_plain() && self.may_cut_off(chord, &tree))
            };
            let mend = |chord: &Chord| {
                let is_due = !self.curves[chord.curve].is_straight() && is_tangled(chord);
                let halves = is_due.then(|| self.halves(chord)).flatten();
                halves.map_or(vec![*chord], Vec::from)
            };
            chords = chords.par_iter().flat_map_iter(mend).collect();
            if chords.len() == count || chords.len() > 4 * BUDGET {
                return chords;
            }
        }
    }

    /// Whether a point of the rim may lie between a chord and its curve, as a whole tiny crack can.
    fn may_cut_off(&self, chord: &Chord, rim: &RTree<Line<Point>>) -> bool {
        let (length, direction) = (chord.length(), chord.direction());
        let slope = (0.5 * self.turn(chord)).tan();
        let is_between = |point: Point| {
            let offset = subtract(point, chord.ends[0]);
            let along = dot(direction, offset);
            !chord.ends.contains(&point)
                && cross(direction, offset).abs() < slope * along.min(length - along)
        };
        let mut near = rim.locate_within_distance(chord.middle(), 0.25 * length * length);
        near.any(|other| is_between(other.from) || is_between(other.to))
    }

    /// The centres of the quadtree's cells in the body, or `None` if there are more than `room`.
    fn fill(&self, chords: &[Chord], spacing: &Spacing, room: usize) -> Option<Vec<Point>> {
        let boundary = index_chords(chords);
        let is_clear = |center: Point, radius: f64| {
            let mut near = boundary.locate_within_distance(center, radius * radius);
            near.next().is_none()
        };
        let is_inside = |center: Point| {
            self.window.contains(center) && self.region.locate(center) == Place::Inside
        };
        // The root is a power of two times the coarsest spacing, which cells then meet exactly.
        let [width, height] = self.window.size();
        let coarsest = spacing.fineness.coarsest;
        let mut size = coarsest * (width.max(height) / coarsest).log2().ceil().exp2();
        let mut cells = vec![self.window.center()];
        let mut points = Vec::new();
        while !cells.is_empty() {
            let (parents, leaves): (Vec<Point>, Vec<Point>) = cells
                .into_par_iter()
                .filter(|&center| is_inside(center) || !is_clear(center, 0.75 * size))
                .partition(|&center| spacing.is_too_large(center, size));
            let is_kept = |center: &Point| is_clear(*center, 0.55 * size) && is_inside(*center);
            points.par_extend(leaves.into_par_iter().filter(is_kept));
            if points.len() + 2 * parents.len() > room {
                return None;
            }
            size *= 0.5;
            let quarters = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
            let children = |&center: &Point| quarters.map(|to| step(center, 0.5 * size, to));
            cells = parents.iter().flat_map(children).collect();
        }
        Some(points)
    }

    fn connect(&self, chords: &[Chord], interior: Vec<Point>) -> Result<Triangulation, PlotError> {
        let rim = self.rim(chords);
        let sides = Vec::from_iter(rim.iter().map(|side| side.ends));
        let Tiling { triangles, ends } = tile(&sides, &interior, self.region.size())?;
        let place = |side: &Chord| {
            let [from, to] = side.parameters;
            (side.curve < self.region.edge_count()).then(|| EdgePlace {
                edge: side.curve,
                parameter: from,
                side: if from < to { Side::Left } else { Side::Right },
                kind: self.region.edge_kind(side.curve),
            })
        };
        Ok(Triangulation {
            points: sides.iter().map(|side| side[0]).chain(interior).collect(),
            triangles,
            loops: cycles(&ends),
            places: rim.iter().map_while(place).collect(),
        })
    }
}

/// The cycles of a permutation.
fn cycles(next: &[usize]) -> Vec<Vec<usize>> {
    let mut is_taken = vec![false; next.len()];
    let cycle = |first: usize| {
        let points = std::iter::successors(Some(first), |&point| Some(next[point]));
        Vec::from_iter(points.take_while(|&point| !std::mem::replace(&mut is_taken[point], true)))
    };
    let cycles = (0..next.len()).map(cycle);
    cycles.filter(|points| !points.is_empty()).collect()
}

/// The pairs of neighbours round a loop of points.
pub(crate) fn sides(points: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    (0..points.len()).map(|from| [points[from], points[(from + 1) % points.len()]])
}

#[cfg(test)]
mod tests;
