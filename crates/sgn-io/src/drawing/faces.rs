//! The areas into which the closed paths of a drawing divide the plane. A part is one of them.

use std::f64::consts::FRAC_PI_4;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::drawing::graph::Graph;
use crate::drawing::strokes::{Strokes, point_on};
use crate::geometry::polygon::{Polygon, round_point_in};
use crate::geometry::vector::{Bounds, Point, diagonal, middle};

/// How closely polygons follow the curves, as a share of the drawing's size.
const FLATNESS: f64 = 1e-5;

/// Points of a loop that are tested against another.
const SAMPLES: usize = 64;

/// The largest areas, among which parts are looked for.
const MOST_CANDIDATES: usize = 16;

/// An area below this share of the size of the largest is a letter or a detail of a hole.
const SMALLEST_CANDIDATE: f64 = 0.04;

pub(crate) struct Path {
    /// The end at which it enters each curve.
    pub entries: Vec<usize>,
    pub polygon: Polygon,
    pub component: usize,
}

/// One area: its outline, and then its holes.
pub(crate) struct Face<'a>(Vec<&'a Path>);

impl Face<'_> {
    pub fn strokes(&self) -> impl Iterator<Item = usize> {
        self.0
            .iter()
            .flat_map(|path| &path.entries)
            .map(|end| end / 2)
    }

    pub fn bounds(&self) -> Bounds {
        self.0[0].polygon.bounds
    }

    pub fn covers(&self, point: Point) -> bool {
        self.0[0].polygon.contains(point)
            && !self.0[1..].iter().any(|hole| hole.polygon.contains(point))
    }

    fn area(&self) -> f64 {
        self.0.iter().map(|path| path.polygon.area).sum()
    }
}

/// An area that may be the part, for the user to choose.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub point: Point,
    pub bounds: Bounds,
    pub holes: usize,
    /// A point on a curve that it shares with another area, if it does.
    pub divider: Option<Point>,
    /// The areas around it, itself included.
    depth: usize,
    cutouts: usize,
    area: f64,
}

pub(crate) struct Faces {
    /// The path around each area, the largest first.
    pub outlines: Vec<Path>,
    /// The path around the outside of each set of curves that hang together.
    pub rims: Vec<Path>,
    rim_tree: RTree<GeomWithData<Rectangle<Point>, usize>>,
    /// A point this near to a polygon may be on either side of its curve.
    blur: f64,
}

impl Faces {
    /// `closed` has no strays.
    pub fn new(strokes: &Strokes, closed: &Graph) -> Self {
        let accuracy = FLATNESS * strokes.size;
        let components = closed.components();
        let points = |&end: &usize| {
            let stroke = &strokes.list[end / 2];
            let mut points = stroke.curve.flatten(accuracy.min(0.01 * stroke.extent()));
            if end % 2 == 1 {
                points.reverse();
            }
            points.pop();
            points
        };
        let paths = closed.walks().into_iter().map(|entries| Path {
            polygon: Polygon::new(entries.iter().flat_map(points).collect()),
            component: components.root_of(entries[0] / 2),
            entries,
        });
        let (mut outlines, rims): (Vec<_>, Vec<_>) =
            paths.partition(|path| path.polygon.area > 0.0);
        outlines.sort_by(|a, b| b.polygon.area.total_cmp(&a.polygon.area));
        let boxes = rims.iter().enumerate().map(|(index, rim)| {
            let [low, high] = rim.polygon.bounds;
            GeomWithData::new(Rectangle::from_corners(low, high), index)
        });
        Self {
            rim_tree: RTree::bulk_load(boxes.collect()),
            outlines,
            rims,
            blur: 2.0 * accuracy,
        }
    }

    /// The area that covers a point.
    pub fn around(&self, point: Point) -> Option<Face<'_>> {
        let outline = self
            .outlines
            .iter()
            .rfind(|path| path.polygon.contains(point))?;
        Some(self.face(outline))
    }

    /// For points along `inner` that are clear of `outer`, whether each is inside it.
    fn sides(&self, inner: &Path, outer: &Path) -> impl Iterator<Item = bool> {
        let points = &inner.polygon.points;
        let samples = (0..points.len()).step_by(points.len().div_ceil(SAMPLES));
        samples
            .flat_map(|index| {
                [
                    points[index],
                    middle(points[index], points[(index + 1) % points.len()]),
                ]
            })
            .filter(|&point| outer.polygon.clearance(point) > self.blur)
            .map(|point| outer.polygon.contains(point))
    }

    fn rims_near(&self, path: &Path) -> impl Iterator<Item = usize> {
        let [low, high] = path.polygon.bounds;
        let near = self
            .rim_tree
            .locate_in_envelope_intersecting(&AABB::from_corners(low, high));
        near.map(|item| item.data)
    }

    /// For each rim, the smallest area that it lies in, and whether it lies wholly in it.
    pub fn surroundings(&self) -> Vec<Option<(usize, bool)>> {
        let mut found = vec![None; self.rims.len()];
        for (area, outline) in self.outlines.iter().enumerate() {
            for index in self.rims_near(outline) {
                let rim = &self.rims[index];
                if rim.component != outline.component && -rim.polygon.area < outline.polygon.area {
                    let sides: Vec<bool> = self.sides(rim, outline).collect();
                    if sides.contains(&true) || sides.is_empty() {
                        found[index] = Some((area, !sides.contains(&false)));
                    }
                }
            }
        }
        found
    }

    /// A loop that crosses the outline or a hole counts as a hole, so that the region refuses it.
    fn face<'a>(&'a self, outline: &'a Path) -> Face<'a> {
        let is_smaller = |a: &Path, b: &Path| a.polygon.area.abs() < b.polygon.area.abs();
        let mut is_inside = vec![false; self.rims.len()];
        for index in self.rims_near(outline) {
            let rim = &self.rims[index];
            is_inside[index] = rim.component != outline.component
                && is_smaller(rim, outline)
                && self.sides(rim, outline).any(|is_inside| is_inside);
        }
        let is_island = |rim: &Path| {
            let mut others = self
                .rims_near(rim)
                .filter(|&other| is_inside[other])
                .map(|other| &self.rims[other]);
            others.any(|hole| {
                is_smaller(rim, hole) && self.sides(rim, hole).all(|is_inside| is_inside)
            })
        };
        let holes = self
            .rims
            .iter()
            .zip(&is_inside)
            .filter(|&(rim, &is_inside)| is_inside && !is_island(rim));
        Face(
            [outline]
                .into_iter()
                .chain(holes.map(|(rim, _)| rim))
                .collect(),
        )
    }

    /// Whether a hole is round, or else empty and no upright rectangle: unlike those of a frame, which
    /// are its parts and its title block.
    fn is_cutout(&self, hole: &Path) -> bool {
        let [low, high] = hole.polygon.bounds;
        let is_inside = |other: usize| {
            let other = &self.rims[other];
            other.component != hole.component && hole.polygon.contains(other.polygon.points[0])
        };
        let filled = -hole.polygon.area / ((high[0] - low[0]) * (high[1] - low[1]));
        (filled - FRAC_PI_4).abs() < 0.01
            || (filled < 0.999 && !self.rims_near(hole).any(is_inside))
    }

    /// The areas that look like parts, the likeliest first.
    pub fn candidates(&self, strokes: &Strokes) -> Vec<Candidate> {
        let largest = &self.outlines[..self.outlines.len().min(MOST_CANDIDATES)];
        let mut is_on_rim = vec![false; strokes.list.len()];
        self.rims
            .iter()
            .flat_map(|rim| &rim.entries)
            .for_each(|entry| is_on_rim[entry / 2] = true);
        let candidate = |outline: &Path| {
            let face = self.face(outline);
            let polygons: Vec<&Polygon> = face.0.iter().map(|path| &path.polygon).collect();
            let point = round_point_in(&polygons)?;
            let depth = largest
                .iter()
                .filter(|path| path.polygon.contains(point))
                .count();
            let shared = outline.entries.iter().find(|&&entry| !is_on_rim[entry / 2]);
            let divider = shared.map(|entry| &strokes.list[entry / 2]);
            (depth % 2 == 1 || polygons.len() > 1).then(|| Candidate {
                point,
                bounds: outline.polygon.bounds,
                holes: polygons.len() - 1,
                divider: divider.map(|line| point_on(&line.curve)),
                depth,
                cutouts: face.0[1..]
                    .iter()
                    .filter(|hole| self.is_cutout(hole))
                    .count(),
                area: face.area(),
            })
        };
        let mut candidates: Vec<Candidate> = largest.iter().filter_map(candidate).collect();
        let longest = candidates
            .iter()
            .map(|one| diagonal(one.bounds))
            .fold(0.0, f64::max);
        candidates.retain(|one| diagonal(one.bounds) >= SMALLEST_CANDIDATE * longest);
        candidates.sort_by(|a, b| b.cutouts.cmp(&a.cutouts).then(b.area.total_cmp(&a.area)));
        // Material and holes alternate, starting from the likeliest part.
        let parity = candidates.first().map(|best| best.depth % 2);
        candidates.retain(|one| one.cutouts > 0 || Some(one.depth % 2) == parity);
        candidates
    }
}
