//! Chains loose curves into closed loops.

use std::collections::HashMap;

use rstar::RTree;
use rstar::primitives::GeomWithData;
use sgn_mesh::{Curve, Edge, Loop};

use crate::drawing::DrawingError;
use crate::drawing::entities::Point;
use crate::drawing::scene::Stroke;

/// The widest gap that is closed, as a share of the drawing's size.
const WIDEST_GAP: f64 = 1e-6;

/// A curve shorter than this share of the size is a slip of the hand.
const SHORTEST: f64 = 1e-9;

/// Ends are paired at ever wider gaps, so that a short edge is not taken for a fork.
const GAPS: [f64; 3] = [1e-10, 1e-8, WIDEST_GAP];

/// Loose ends or forks listed in one error.
const MOST_LISTED: usize = 5;

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn rounded(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e12).contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:e}")
    }
}

fn landmarks(curve: &Curve) -> [Point; 5] {
    [0.0, 0.25, 0.5, 0.75, 1.0].map(|t| curve.point(t))
}

/// A rough length, from the landmarks.
fn extent(curve: &Curve) -> f64 {
    landmarks(curve)
        .windows(2)
        .map(|pair| distance(pair[0], pair[1]))
        .sum()
}

/// The curves of a drawing. Curve `i` has the ends `2i` and `2i + 1`.
struct Tangle<'a> {
    strokes: Vec<Stroke<'a>>,
    size: f64,
    /// The rounding of a coordinate.
    rounding: f64,
}

/// The loops that the strokes form, every one of which must be in one.
pub(crate) fn chain(
    strokes: Vec<Stroke>,
    notes: &mut Vec<String>,
) -> Result<Vec<Loop>, DrawingError> {
    let mut tangle = Tangle::new(strokes)?;
    tangle.drop_specks(notes);
    if tangle.strokes.is_empty() {
        return Err(DrawingError::new(
            "there is no outline: model space shows no line, arc, circle, ellipse, polyline or spline",
        ));
    }
    tangle.drop_duplicates(notes);
    let partners = tangle.pair_ends()?;
    tangle.close_gaps(&partners, notes);
    Ok(tangle.loops(&partners))
}

impl<'a> Tangle<'a> {
    fn new(strokes: Vec<Stroke<'a>>) -> Result<Self, DrawingError> {
        let (mut low, mut high, mut reach) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2], 0.0_f64);
        for stroke in &strokes {
            for point in landmarks(&stroke.curve) {
                if !point.iter().all(|x| x.abs() <= 1e100) {
                    return Err(DrawingError::new(format!(
                        "{} reaches beyond 1e100",
                        stroke.describe()
                    )));
                }
                (low, high) = (
                    [0, 1].map(|axis| low[axis].min(point[axis])),
                    [0, 1].map(|axis| high[axis].max(point[axis])),
                );
                reach = reach.max(point[0].abs()).max(point[1].abs());
            }
        }
        Ok(Self {
            strokes,
            size: distance(low, high),
            rounding: 16.0 * f64::EPSILON * reach,
        })
    }

    fn end(&self, end: usize) -> Point {
        let curve = &self.strokes[end / 2].curve;
        [curve.start(), curve.end()][end % 2]
    }

    fn show(&self, point: Point) -> String {
        let [x, y] = point.map(|x| rounded(if x.abs() < self.rounding { 0.0 } else { x }, 9));
        format!("({x}, {y})")
    }

    fn drop_specks(&mut self, notes: &mut Vec<String>) {
        let shortest = SHORTEST * self.size + self.rounding;
        let specks: Vec<_> = self
            .strokes
            .extract_if(.., |stroke| extent(&stroke.curve) <= shortest)
            .collect();
        if let Some(first) = specks.first() {
            notes.push(format!(
                "skipped as having no length: {}{}",
                first.describe(),
                and_more(specks.len())
            ));
        }
    }

    /// Of curves drawn over each other, keeps the one that names the edge best.
    fn drop_duplicates(&mut self, notes: &mut Vec<String>) {
        let marks: Vec<_> = self
            .strokes
            .iter()
            .map(|stroke| landmarks(&stroke.curve))
            .collect();
        // The middle and the chord are the same in both directions.
        let key = |[start, _, middle, _, end]: [Point; 5]| {
            [
                middle[0],
                middle[1],
                (end[0] - start[0]).abs(),
                (end[1] - start[1]).abs(),
            ]
        };
        let tree = RTree::bulk_load(
            marks
                .iter()
                .enumerate()
                .map(|(index, &marks)| GeomWithData::new(key(marks), index))
                .collect(),
        );
        let mut counts: HashMap<&str, usize> = HashMap::new();
        self.strokes
            .iter()
            .for_each(|stroke| *counts.entry(stroke.layer).or_default() += 1);

        let mut is_dropped = vec![false; marks.len()];
        let (mut copies, mut renamed) = (Vec::new(), Vec::new());
        for index in 0..marks.len() {
            if is_dropped[index] {
                continue;
            }
            let tolerance = (WIDEST_GAP * self.size).min(1e-3 * extent(&self.strokes[index].curve))
                + self.rounding;
            let is_near = |(a, b): (&Point, &Point)| distance(*a, *b) <= tolerance;
            let coincides = |other: &[Point; 5]| {
                marks[index].iter().zip(other).all(is_near)
                    || marks[index].iter().rev().zip(other).all(is_near)
            };
            let near = tree
                .locate_within_distance(key(marks[index]), (3.0 * tolerance).powi(2))
                .map(|item| item.data);
            let mut twins: Vec<_> = near
                .filter(|&other| other > index && !is_dropped[other] && coincides(&marks[other]))
                .collect();
            twins.sort_unstable();
            for twin in twins {
                is_dropped[twin] = true;
                // An edge traced on a layer of its own is marked for a condition: the rarer layer names it.
                let mut layers = [index, twin].map(|stroke| self.strokes[stroke].layer);
                layers.sort_by_key(|&layer| (layer == "0", counts[layer]));
                self.strokes[index].layer = layers[0];
                if layers[0] == layers[1] {
                    copies.push(twin)
                } else {
                    renamed.push((marks[index][2], layers))
                }
            }
        }
        if let Some(&first) = copies.first() {
            notes.push(format!(
                "skipped as drawn twice: {}{}",
                self.strokes[first].describe(),
                and_more(copies.len())
            ));
        }
        let mut by_layers: Vec<([&str; 2], Point, usize)> = Vec::new();
        for (middle, layers) in renamed {
            match by_layers.iter().position(|known| known.0 == layers) {
                Some(known) => by_layers[known].2 += 1,
                None if by_layers.len() < 100 => by_layers.push((layers, middle, 1)),
                None => {}
            }
        }
        for ([kept, lost], middle, count) in by_layers {
            notes.push(format!(
                "drawn on both {lost:?} and {kept:?}, and named {kept:?}: the edge through {}{}",
                self.show(middle),
                and_more(count)
            ));
        }
        let mut is_dropped = is_dropped.into_iter();
        self.strokes.retain(|_| is_dropped.next() == Some(false));
    }

    /// For each end, the end that it meets.
    fn pair_ends(&self) -> Result<Vec<usize>, DrawingError> {
        let mut partners: Vec<Option<usize>> = vec![None; 2 * self.strokes.len()];
        let loose_tree = |partners: &[Option<usize>]| {
            let loose = (0..partners.len()).filter(|&end| partners[end].is_none());
            RTree::bulk_load(
                loose
                    .map(|end| GeomWithData::new(self.end(end), end))
                    .collect(),
            )
        };
        let mut forks: Vec<Point> = Vec::new();
        let mut lines = Vec::new();
        for gap in GAPS.map(|share| share * self.size + self.rounding) {
            let tree = loose_tree(&partners);
            for end in 0..partners.len() {
                let at = self.end(end);
                if partners[end].is_some()
                    || forks.iter().any(|&fork| distance(fork, at) <= 2.0 * gap)
                {
                    continue;
                }
                let can_meet = |other: usize| {
                    other != end
                        && (other / 2 != end / 2
                            || extent(&self.strokes[end / 2].curve) > 10.0 * gap)
                };
                let near = tree
                    .locate_within_distance(at, gap * gap)
                    .map(|item| item.data);
                let mut others: Vec<_> = near
                    .filter(|&other| can_meet(other) && partners[other].is_none())
                    .take(3)
                    .collect();
                others.sort_unstable();
                if let [other] = others[..] {
                    (partners[end], partners[other]) = (Some(other), Some(end));
                } else if !others.is_empty() {
                    let strokes: Vec<_> = [end]
                        .iter()
                        .chain(&others)
                        .map(|end| self.strokes[end / 2].describe())
                        .collect();
                    lines.push(format!(
                        "more than two ends meet at {}: {}",
                        self.show(at),
                        strokes.join(", ")
                    ));
                    forks.push(at);
                    if forks.len() == MOST_LISTED {
                        break;
                    }
                }
            }
            if !forks.is_empty() {
                lines.push("delete the curves that are no part of the outline or that overlap others, or turn their layer off".into());
                return Err(DrawingError::new(lines.join("\n")));
            }
        }
        let loose: Vec<_> = (0..partners.len())
            .filter(|&end| partners[end].is_none())
            .collect();
        if loose.is_empty() {
            Ok(partners.into_iter().flatten().collect())
        } else {
            Err(self.loose_ends(&loose, &loose_tree(&partners)))
        }
    }

    /// Lists the narrowest gaps first: they are the likeliest slips.
    fn loose_ends(
        &self,
        loose: &[usize],
        tree: &RTree<GeomWithData<Point, usize>>,
    ) -> DrawingError {
        let nearest = |end: usize| {
            let other = tree
                .nearest_neighbor_iter(&self.end(end))
                .map(|item| item.data)
                .find(|&other| other != end)?;
            Some((
                distance(self.end(end), self.end(other)),
                end.min(other),
                end.max(other),
            ))
        };
        let mut gaps: Vec<_> = loose
            .iter()
            .take(1000)
            .filter_map(|&end| nearest(end))
            .collect();
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
        gaps.dedup();
        let mut lines: Vec<_> = gaps
            .iter()
            .take(MOST_LISTED)
            .map(|&(gap, first, second)| {
                let [from, to] = [first, second].map(|end| self.show(self.end(end)));
                let [a, b] = [first, second].map(|end| self.strokes[end / 2].describe());
                if first / 2 == second / 2 {
                    format!(
                        "{a} is part of no closed outline: its ends {from} and {to} meet nothing"
                    )
                } else {
                    format!(
                        "the outline has a gap of {} between {from}, on {a}, and {to}, on {b}",
                        rounded(gap, 3)
                    )
                }
            })
            .collect();
        lines.extend(
            (gaps.len() > MOST_LISTED).then(|| format!("{} ends are loose in all", loose.len())),
        );
        let widest = rounded(WIDEST_GAP * self.size, 2);
        lines.push(format!(
            "join the ends to within {widest}; delete stray curves, or turn their layer off"
        ));
        DrawingError::new(lines.join("\n"))
    }

    /// Moves paired ends together, keeping the directions of lines where it can.
    fn close_gaps(&mut self, partners: &[usize], notes: &mut Vec<String>) {
        let (mut count, mut widest) = (0, (0.0, [0.0; 2]));
        for (first, &second) in partners
            .iter()
            .enumerate()
            .filter(|&(first, &second)| first < second)
        {
            let gap = distance(self.end(first), self.end(second));
            if gap == 0.0 {
                continue;
            }
            let [a, b] = [first, second].map(|end| &self.strokes[end / 2].curve);
            let meeting = match (a.is_straight(), b.is_straight()) {
                (true, false) => self.end(first),
                (false, true) => self.end(second),
                (true, true) if gap > self.rounding => intersection(
                    [self.end(first), self.end(second)],
                    [a.velocity(0.0), b.velocity(0.0)],
                )
                .unwrap_or(self.end(if extent(a) < extent(b) { first } else { second })),
                _ => self.end(if extent(a) < extent(b) { first } else { second }),
            };
            for end in [first, second] {
                let curve = &mut self.strokes[end / 2].curve;
                *curve = if end % 2 == 0 {
                    curve.with_ends(meeting, curve.end())
                } else {
                    curve.with_ends(curve.start(), meeting)
                };
            }
            if gap > 1e-12 * self.size + self.rounding {
                count += 1;
                widest = if gap > widest.0 {
                    (gap, meeting)
                } else {
                    widest
                };
            }
        }
        if count > 0 {
            notes.push(format!(
                "closed a gap of {} at {}{}",
                rounded(widest.0, 2),
                self.show(widest.1),
                and_more(count)
            ));
        }
    }

    fn loops(&self, partners: &[usize]) -> Vec<Loop> {
        let mut is_used = vec![false; self.strokes.len()];
        let mut loops = Vec::new();
        for first in 0..self.strokes.len() {
            let mut edges = Vec::new();
            let mut entry = 2 * first;
            while !std::mem::replace(&mut is_used[entry / 2], true) {
                let Stroke { curve, layer, .. } = &self.strokes[entry / 2];
                edges.push(
                    Edge::new(if entry % 2 == 0 {
                        curve.clone()
                    } else {
                        curve.reversed()
                    })
                    .named(*layer),
                );
                entry = partners[entry ^ 1];
            }
            loops.extend((!edges.is_empty()).then(|| Loop::new(edges)));
        }
        loops
    }
}

/// Where two lines cross, if that is about as near to their given points as those are to each other.
fn intersection([a, b]: [Point; 2], [u, v]: [Point; 2]) -> Option<Point> {
    let along = ((b[0] - a[0]) * v[1] - (b[1] - a[1]) * v[0]) / (u[0] * v[1] - u[1] * v[0]);
    let point = [a[0] + along * u[0], a[1] + along * u[1]];
    (distance(point, a) <= 4.0 * distance(a, b)).then_some(point)
}

fn and_more(count: usize) -> String {
    if count > 1 {
        format!(", and {} more", count - 1)
    } else {
        String::new()
    }
}
