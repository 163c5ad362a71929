//! Cuts stretches where they cross.

use std::collections::HashSet;

use crate::curve::monotone_span::Span;
use crate::curve::{Curve, End};
use crate::region::arrangement::{SpanIndex, Stretch, Stroke, prevails, refuse_cusp};
use crate::region::close_loops::{Findings, SHARPEST_ANGLE};
use crate::region::intersections::{are_fanned_apart, nearest_approach};
use crate::vector::{Point, cross, distance, magnitude, subtract, unit};

/// The parameters at which two curves cross, by Newton's method from a close guess.
pub(super) fn refine([a, b]: [&Curve; 2], [mut s, mut t]: [f64; 2]) -> [f64; 2] {
    for _ in 0..4 {
        let (miss, u, v) = (
            subtract(b.point(t), a.point(s)),
            a.velocity(s),
            b.velocity(t),
        );
        s = (s + cross(miss, v) / cross(u, v)).clamp(0.0, 1.0);
        t = (t + cross(miss, u) / cross(u, v)).clamp(0.0, 1.0);
    }
    [s, t]
}

/// The point of a curve at `t`, or `at` if that lies on it as well: typed numbers are kept.
pub(super) fn settle(curve: &Curve, t: f64, at: Point) -> Point {
    let (foot, along) = (curve.point(t), unit(curve.velocity(t)));
    let rounding = 2.0 * f64::EPSILON * magnitude(foot).max(magnitude(curve.start()));
    let miss = if curve.is_straight() {
        cross(along, subtract(at, foot)).abs()
    } else {
        distance(at, foot)
    };
    // A line along an axis stays exactly so.
    let is_level = |axis: usize| curve.is_straight() && along[axis] == 0.0;
    let is_off = miss > rounding && !is_level(0) && !is_level(1);
    [0, 1].map(|axis| {
        if is_off || is_level(axis) {
            foot[axis]
        } else {
            at[axis]
        }
    })
}

/// Two stretches, the prevailing one first, and their parameters where they cross.
struct Crossing {
    stretches: [usize; 2],
    parameters: [f64; 2],
    sine: f64,
}

struct Search<'a> {
    strokes: &'a [Stroke],
    stretches: &'a [Stretch],
    index: SpanIndex,
    touch: f64,
}

/// The stretches, cut at new nodes where they cross. `None` if some touch without crossing.
pub(super) fn cut(
    strokes: &[Stroke],
    stretches: Vec<Stretch>,
    nodes: &mut Vec<Point>,
    touch: f64,
    findings: &mut Findings,
) -> Option<Vec<Stretch>> {
    let search = Search {
        strokes,
        stretches: &stretches,
        index: SpanIndex::new(stretches.iter().map(|it| &it.curve).enumerate()),
        touch,
    };
    let cuts = search.place_nodes(search.crossings(findings)?, nodes);
    let mut parts = Vec::with_capacity(stretches.len());
    for (stretch, cuts) in stretches.into_iter().zip(cuts) {
        stretch.divide(cuts, nodes, &mut parts);
    }
    Some(parts)
}

impl Search<'_> {
    fn curve(&self, stretch: usize) -> &Curve {
        &self.stretches[stretch].curve
    }

    fn stroke(&self, stretch: usize) -> &Stroke {
        &self.strokes[self.stretches[stretch].covers[0].stroke]
    }

    fn crossings(&self, findings: &mut Findings) -> Option<Vec<Crossing>> {
        let (mut found, mut touching) = (Vec::new(), HashSet::new());
        for (first, &a) in self.index.spans.iter().enumerate() {
            for second in self.index.around(a.bounds(), self.touch) {
                let b = self.index.spans[second];
                let pair = [a.edge, b.edge].map(|stretch| self.stroke(stretch));
                if second <= first
                    || pair[0].is_clear_of(pair[1])
                    || touching.contains(&[a.edge, b.edge])
                {
                    continue;
                }
                if let Err(at) = self.meet(a, b, &mut found) {
                    touching.insert([a.edge, b.edge]);
                    refuse_cusp(pair.map(|stroke| &stroke.edge), at, findings);
                }
                if findings.is_full() {
                    return None;
                }
            }
        }
        touching.is_empty().then_some(found)
    }

    /// Bisects two spans until they are seen to be apart, or are as good as their chords.
    /// An error is a point where they touch without crossing.
    fn meet(&self, a: Span, b: Span, found: &mut Vec<Crossing>) -> Result<(), Point> {
        let joint = [(0, 0), (0, 1), (1, 0), (1, 1)]
            .into_iter()
            .find(|&(i, j)| a.ends[i] == b.ends[j]);
        let is_a_fatter = if let Some((i, j)) = joint {
            let (u, v) = (a.fan_from(i), b.fan_from(j));
            // A cusp is reported with the angles at the nodes.
            if are_fanned_apart(u, v) || distance(u[0], v[0]) < SHARPEST_ANGLE {
                return Ok(());
            }
            distance(u[0], u[1]) > distance(v[0], v[1])
        } else if nearest_approach(a.ends, b.ends).0 > a.bulge + b.bulge + self.touch {
            return Ok(());
        } else {
            a.bulge > b.bulge
        };
        let (fat, thin) = if is_a_fatter { (a, b) } else { (b, a) };
        if fat.bulge > 0.25 * self.touch && fat.is_divisible() {
            let mut halves = fat.halves(self.curve(fat.edge)).into_iter();
            return halves.try_for_each(|half| self.meet(half, thin, found));
        }
        if joint.is_none() {
            found.push(self.crossing_of([a, b])?);
        }
        Ok(())
    }

    fn crossing_of(&self, mut spans: [Span; 2]) -> Result<Crossing, Point> {
        let [a, b] = spans.map(|span| self.stretches[span.edge].covers[0].stroke);
        if prevails(self.strokes, b, a) {
            spans.reverse();
        }
        let at = nearest_approach(spans[0].ends, spans[1].ends).1;
        let curves = spans.map(|span| self.curve(span.edge));
        let guess = spans.map(|span| {
            let foot = span.foot(self.curve(span.edge), at);
            foot.end.parameter(foot.t)
        });
        let [u, v] = [0, 1].map(|side| unit(curves[side].velocity(guess[side])));
        let sine = cross(u, v).abs();
        if sine < SHARPEST_ANGLE {
            return Err(at);
        }
        Ok(Crossing {
            stretches: spans.map(|span| span.edge),
            parameters: refine(curves, guess),
            sine,
        })
    }

    /// The node at which a stretch ends, if `t` cannot be told from it.
    fn end_at(&self, stretch: usize, t: f64, reach: f64) -> Option<usize> {
        let (end, t) = End::nearer(t);
        let is_there = magnitude(self.curve(stretch).offset(end, t)) <= reach;
        is_there.then(|| self.stretches[stretch].nodes[end as usize])
    }

    /// The cuts of each stretch. Crossings that differ by rounding get one node.
    fn place_nodes(
        &self,
        mut all: Vec<Crossing>,
        nodes: &mut Vec<Point>,
    ) -> Vec<Vec<(f64, usize)>> {
        // The first crossing in a place sets it, so take those on fixed edges, then the squarest.
        let is_loose = |it: &Crossing| !self.stroke(it.stretches[0]).is_fixed();
        all.sort_by(|a, b| {
            is_loose(a)
                .cmp(&is_loose(b))
                .then(b.sine.total_cmp(&a.sine))
        });
        let mut cuts: Vec<Vec<(f64, usize)>> = vec![Vec::new(); self.stretches.len()];
        let mut passes = HashSet::new();
        for crossing in all {
            let ([a, b], [s, t]) = (crossing.stretches, crossing.parameters);
            let at = settle(self.curve(b), t, self.curve(a).point(s));
            let at = settle(self.curve(a), s, at);
            let slack = self.stroke(a).slack.min(self.stroke(b).slack);
            let (few, many) = if cuts[a].len() < cuts[b].len() {
                (a, b)
            } else {
                (b, a)
            };
            let is_known = cuts[few].iter().any(|&(_, node)| {
                distance(nodes[node], at) * crossing.sine <= 2.0 * slack
                    && passes.contains(&(many, node))
            });
            if is_known {
                continue;
            }
            let ends = [self.end_at(a, s, self.touch), self.end_at(b, t, self.touch)];
            let node = ends[0].or(ends[1]).unwrap_or_else(|| {
                nodes.push(at);
                nodes.len() - 1
            });
            let mut through: Vec<_> = [(a, s), (b, t)]
                .into_iter()
                .zip(ends)
                .filter_map(|(pass, end)| end.is_none().then_some(pass))
                .collect();
            let third = |it: usize| {
                (it != a && it != b && !self.stroke(it).is_fixed()).then(|| self.curve(it))
            };
            for (other, foot) in self.index.near(at, slack, third) {
                let t = foot.end.parameter(foot.t);
                if foot.distance <= self.stroke(other).slack
                    && self.end_at(other, t, slack).is_none()
                {
                    through.push((other, t));
                }
            }
            for (stretch, t) in through {
                passes.insert((stretch, node));
                cuts[stretch].push((t, node));
            }
        }
        cuts
    }
}
