//! A graded triangulation of a region, on which fields are drawn and exported.
//!
//! Corners, tight curves and thin walls each ask for a spacing, which may grow linearly with the
//! distance from them. The edges are bisected to that spacing, and a quadtree fills the body to it.
//! A constrained Delaunay triangulation joins the points.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree, RTreeObject};
use sgn_mesh::{Curve, Place, Region};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation as _};

use crate::canvas::Rectangle;
use crate::error::PlotError;
use crate::vector::{Point, between, cross, distance, dot, doubled_area, step, subtract, unit};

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

#[derive(Clone, Debug)]
pub(crate) struct Triangulation {
    /// The boundary's points, loop after loop, and then the interior ones.
    pub points: Vec<Point>,
    /// Counter-clockwise.
    pub triangles: Vec<[usize; 3]>,
    /// The points of each loop of the region, and last of the window if the region is exterior.
    pub loops: Vec<Range<usize>>,
    /// The edge and parameter of each point on the region's boundary.
    pub places: Vec<(usize, f64)>,
}

impl Triangulation {
    /// The point at which an edge starts.
    pub fn vertex(&self, edge: usize) -> usize {
        self.places.partition_point(|place| place.0 < edge)
    }
}

/// The part of a region that is shown: all of it, or as much round the holes as they disturb.
pub(crate) fn window(region: &Region) -> Rectangle {
    let [min, max] = region.bounds();
    let bounds = Rectangle { min, max };
    if !region.is_exterior() {
        return bounds;
    }
    let extent = |edges: &Range<usize>| {
        let curves = region.edges()[edges.clone()].iter().map(|e| e.curve());
        let [width, height] = Rectangle::around(curves.flat_map(Curve::bounds)).size();
        width.max(height)
    };
    let largest = region.loops().iter().map(extent).fold(0.0, f64::max);
    bounds.grown(largest.max(0.1 * region.size()))
}

/// The area of the body within its [`window`], counting the holes of an exterior region in.
pub(crate) fn shown_area(region: &Region) -> f64 {
    let [width, height] = window(region).size();
    region.area().min(width * height)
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

/// A straight stand-in for part of a curve.
#[derive(Clone, Copy)]
struct Chord {
    curve: usize,
    parameters: [f64; 2],
    ends: [Point; 2],
}

impl Chord {
    fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    fn middle(&self) -> Point {
        between(self.ends[0], self.ends[1], 0.5)
    }

    fn direction(&self) -> Point {
        unit(subtract(self.ends[1], self.ends[0]))
    }

    fn line(&self) -> Line<Point> {
        Line::new(self.ends[0], self.ends[1])
    }
}

fn index_chords(chords: &[Chord]) -> RTree<Line<Point>> {
    RTree::bulk_load(chords.iter().map(Chord::line).collect())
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
    loops: Vec<Range<usize>>,
}

impl<'a> Mesher<'a> {
    fn new(region: &'a Region) -> Self {
        let window = window(region);
        let mut curves: Vec<Curve> = region.edges().iter().map(|e| e.curve().clone()).collect();
        let mut loops = region.loops().to_vec();
        if region.is_exterior() {
            let corners = window.corners();
            loops.push(curves.len()..curves.len() + 4);
            curves.extend((0..4).map(|side| Curve::line(corners[side], corners[(side + 1) % 4])));
        }
        Mesher {
            region,
            window,
            curves,
            loops,
        }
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
            let turn = self.turn(chord);
            turn > WIDEST_TURN
                || chord.length() > SQRT_2 * fineness.coarsest
                || (turn > fineness.turn && is_divisible(chord))
        });
        let walls = index_chords(&chords);
        let chords = self.bisect_while(&chords, |chord| {
            is_divisible(chord) && faces_wall(chord, &walls, fineness.across / SQRT_2)
        });

        let vertices = self.region.edges().iter().map(|edge| edge.curve().start());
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
        let first_chord = |curve: usize| chords.partition_point(|chord| chord.curve < curve);
        let loops: Vec<Range<usize>> = (self.loops.iter())
            .map(|curves| first_chord(curves.start)..first_chord(curves.end))
            .collect();
        let points: Vec<Point> = chords.iter().map(|c| c.ends[0]).chain(interior).collect();
        let sides: Vec<[usize; 2]> = loops.iter().flat_map(sides).collect();
        let triangles = delaunay(&points, &sides, self.region.size())?;
        let places = chords[..first_chord(self.region.edges().len())].iter();
        Ok(Triangulation {
            points,
            triangles,
            loops,
            places: places.map(|c| (c.curve, c.parameters[0])).collect(),
        })
    }
}

/// The pairs of neighbours round a loop of points.
pub(crate) fn sides(points: &Range<usize>) -> impl Iterator<Item = [usize; 2]> + use<> {
    let Range { start, end } = *points;
    (start..end).map(move |from| [from, if from + 1 == end { start } else { from + 1 }])
}

/// Whether more boundary lies straight across the body, within `lengths` of the chord's own.
fn faces_wall(chord: &Chord, walls: &RTree<Line<Point>>, lengths: f64) -> bool {
    let (middle, direction) = (chord.middle(), chord.direction());
    let reach = lengths * chord.length();
    walls
        .locate_within_distance(middle, reach * reach)
        .any(|wall| {
            let across = unit(subtract(wall.nearest_point(&middle), middle));
            let is_opposed = dot(direction, subtract(wall.to, wall.from)) < 0.0;
            is_opposed && cross(direction, across) > 0.9
        })
}

/// Whether the ends of `other` lie strictly on opposite sides of `line`.
fn straddles(line: &Line<Point>, other: &Line<Point>) -> bool {
    let [a, b] = [other.from, other.to].map(|end| doubled_area([line.from, line.to, end]));
    (a < 0.0 && b > 0.0) || (a > 0.0 && b < 0.0)
}

/// The triangles to the left of the `sides`, of which side `i` starts at point `i`.
fn delaunay(
    points: &[Point],
    sides: &[[usize; 2]],
    size: f64,
) -> Result<Vec<[usize; 3]>, PlotError> {
    let failure = |index: usize| PlotError::Triangulation {
        near: points[index],
    };
    // A power of two brings any units into the range of the exact predicates, and rounds nothing.
    let scale = (-size.log2().round()).exp2();
    let vertex = |&[x, y]: &Point| spade::mitigate_underflow(Point2::new(scale * x, scale * y));
    let mut conflict = None;
    let mesh: ConstrainedDelaunayTriangulation<Point2<f64>> =
        ConstrainedDelaunayTriangulation::try_bulk_load_cdt(
            points.iter().map(vertex).collect(),
            sides.to_vec(),
            |[from, _]| conflict = Some(from),
        )
        .map_err(|_| failure(0))?;
    if conflict.is_some() || mesh.num_vertices() != points.len() {
        return Err(failure(conflict.unwrap_or(0)));
    }

    let mut waiting = Vec::new();
    for side in sides {
        let [from, to] = side.map(FixedVertexHandle::from_index);
        let edge = mesh.get_edge_from_neighbors(from, to);
        waiting.push(edge.ok_or_else(|| failure(side[0]))?);
    }
    let mut is_taken = vec![false; mesh.num_all_faces()];
    let mut triangles = Vec::new();
    while let Some(edge) = waiting.pop() {
        let leaked = || failure(edge.from().index());
        let face = edge.face().as_inner().ok_or_else(leaked)?;
        if !std::mem::replace(&mut is_taken[face.index()], true) {
            triangles.push(face.vertices().map(|vertex| vertex.index()));
            let open = face.adjacent_edges().into_iter();
            waiting.extend(open.filter(|e| !e.is_constraint_edge()).map(|e| e.rev()));
        }
    }
    Ok(triangles)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use sgn_mesh::Loop;

    use super::*;

    fn mesh(region: &Region, singular: &[Point]) -> Triangulation {
        let coarsest = (shown_area(region) / 300.0).sqrt();
        let fineness = Fineness {
            coarsest,
            finest: coarsest / 16.0,
            singular: coarsest / 100.0,
            growth: 0.4,
            turn: 0.05,
            across: 4.0,
        };
        triangulate(region, singular, fineness).unwrap()
    }

    fn corners(mesh: &Triangulation) -> impl Iterator<Item = [Point; 3]> {
        mesh.triangles.iter().map(|t| t.map(|i| mesh.points[i]))
    }

    /// The area, after checking that the triangles tile a surface with the right number of holes.
    fn checked_area(mesh: &Triangulation) -> f64 {
        let rim = mesh.loops.last().unwrap().end;
        let holes = mesh.loops.len() - 1;
        assert_eq!(
            mesh.triangles.len() + rim + 2,
            2 * (mesh.points.len() + holes)
        );
        assert!(corners(mesh).all(|triangle| doubled_area(triangle) > 0.0));
        0.5 * corners(mesh).map(doubled_area).sum::<f64>()
    }

    #[test]
    fn triangles_shrink_towards_a_singular_corner_and_keep_their_shape() {
        let outline = [[0., 0.], [5., 0.], [5., 2.], [2., 2.], [2., 4.], [0., 4.]];
        let mesh = mesh(
            &Region::bounded([Loop::polygon(outline)]).unwrap(),
            &[[2.0; 2]],
        );
        assert!((checked_area(&mesh) - 14.0).abs() < 1e-12);
        for [a, b, c] in corners(&mesh) {
            let longest = distance(a, b).max(distance(b, c)).max(distance(c, a));
            assert!(longest < 0.007 + distance(a, [2.0; 2]), "{a:?}");
            assert!(doubled_area([a, b, c]) > 0.15 * longest * longest, "{a:?}");
        }
    }

    #[test]
    fn chords_do_not_cross_a_gap_thinner_than_their_bulge() {
        let rim = Loop::circle([0.0; 2], 1.0).unwrap();
        let center = [0.3f64.cos(), 0.3f64.sin()].map(|c| c * (0.3 - 1e-8));
        let region = Region::bounded([rim, Loop::circle(center, 0.7).unwrap()]).unwrap();
        assert!((checked_area(&mesh(&region, &[])) / region.area() - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_thin_arm_has_points_inside() {
        let outline = [[0., 0.], [9., 0.], [9., 0.1], [3., 0.1], [3., 3.], [0., 3.]];
        let mesh = mesh(&Region::bounded([Loop::polygon(outline)]).unwrap(), &[]);
        let inside = &mesh.points[mesh.places.len()..];
        assert!(inside.iter().filter(|p| (5.0..6.0).contains(&p[0])).count() > 50);
    }

    #[test]
    fn an_exterior_region_is_cut_to_a_window() {
        let region = Region::exterior([Loop::circle([3.0, 1.0], 1.0).unwrap()]).unwrap();
        assert!((checked_area(&mesh(&region, &[])) - (36.0 - 0.5 * TAU)).abs() < 2e-3);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 24, rng_seed: RngSeed::Fixed(2), ..Default::default()
        })]

        #[test]
        fn any_star_with_a_hole_is_tiled_in_any_units(
            radii in prop::collection::vec(0.3..1.0f64, 5..14),
            hole in -7.0..-0.8f64,
            magnitude in -40.0..40.0f64,
            shift in -1e3..1e3f64,
        ) {
            let scale = 10f64.powf(magnitude);
            let center = [shift * scale, scale];
            let outline: Vec<Point> = radii.iter().enumerate().map(|(index, radius)| {
                let angle = TAU * index as f64 / radii.len() as f64;
                step(center, radius * scale, [angle.cos(), angle.sin()])
            }).collect();
            let hole = Loop::circle(center, scale * 10f64.powf(hole)).unwrap();
            let region = Region::bounded([Loop::polygon(&outline), hole]).unwrap();
            let area = checked_area(&mesh(&region, &outline[..2]));
            prop_assert!((area / region.area() - 1.0).abs() < 2e-4);
        }
    }
}
