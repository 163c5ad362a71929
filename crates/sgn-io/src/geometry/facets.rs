//! Finds the runs of short lines with which an exporter stood in for arcs.

use std::ops::Range;

use sgn_mesh::Edge;

use crate::geometry::circle_fit::Circle;
use crate::geometry::vector::{Point, distance, distance_to_segment, minus, turn};

/// The widest angle that a facet spans. Twelve to a turn are facets; a decagon is meant as drawn.
const WIDEST_FACET: f64 = 31.0_f64.to_radians();

/// Any two lines lie on a circle, and one is a chamfer.
const FEWEST_FACETS: usize = 3;

/// Fewer facets than this can lie on a circle by design or by chance, so more is asked of them.
const CONVINCING_FACETS: usize = 6;

/// Lines count as equally long within this factor.
const EVENNESS: f64 = 1.6;

/// Lines are one side only if they also bend by less than this share of their length.
const STRAIGHTNESS: f64 = 0.015;

/// Consecutive edges of a loop that are one curve.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    /// Indices of edges, to be taken modulo their number.
    pub edges: Range<usize>,
    pub ends: [Point; 2],
    pub form: Form,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Straight,
    /// One curved edge.
    Curved,
    Facets(Facets),
}

#[derive(Clone, Debug)]
pub(crate) struct Facets {
    pub circle: Circle,
    /// The vertices that lie on it.
    pub points: Vec<Point>,
    /// The angle that the longest facet spans, negative if they turn clockwise.
    pub angle: f64,
}

impl Facets {
    /// How far the middle of the longest facet is from the circle.
    pub fn sagitta(&self) -> f64 {
        self.circle.radius * (1.0 - (0.5 * self.angle).cos())
    }
}

impl Stretch {
    fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    fn is_straight(&self) -> bool {
        matches!(self.form, Form::Straight)
    }

    fn turn_to(&self, next: &Self) -> f64 {
        let [from, to] = [self, next].map(|side| minus(side.ends[1], side.ends[0]));
        turn(from, to)
    }
}

/// The greatest count up to `most` for which `holds`, given that it does for `least`.
fn greatest(least: usize, most: usize, holds: impl Fn(usize) -> bool) -> usize {
    let (mut count, mut stride) = (least, 1);
    while count + stride <= most && holds(count + stride) {
        (count, stride) = (count + stride, 2 * stride);
    }
    while stride > 1 {
        stride /= 2;
        if count + stride <= most && holds(count + stride) {
            count += stride;
        }
    }
    count
}

/// How far rounding may have moved a vertex from a curve through its neighbours, judged by the digits
/// of the coordinates: exporters keep either so many decimals or so many significant digits.
fn rounding_of(edges: &[Edge], size: f64) -> f64 {
    let (mut most_digits, mut finest, mut largest) = (0, i32::MAX, i32::MIN);
    for value in edges.iter().flat_map(|edge| edge.curve().start()) {
        let text = format!("{:e}", value.abs());
        let Some((mantissa, exponent)) = text.split_once('e').filter(|_| value != 0.0) else {
            continue;
        };
        let decimals = mantissa.len().saturating_sub(2) as i32;
        let exponent: i32 = exponent.parse().unwrap_or(0);
        most_digits = most_digits.max(decimals);
        finest = finest.min(exponent - decimals);
        largest = largest.max(exponent);
    }
    let last_place = 10_f64.powi(finest.max(largest.saturating_sub(most_digits)));
    // A file that was scaled after rounding shows no last place, and whole numbers are no coarse one.
    (2.0 * last_place).max(2e-6 * size).min(2e-4 * size)
}

/// A loop as straight sides, curved edges and runs of facets. `size` is that of the whole part.
pub(crate) fn stretches(edges: &[Edge], size: f64) -> Vec<Stretch> {
    let search = Search {
        size,
        rounding: rounding_of(edges, size),
    };
    let mut sides = search.sides(edges);
    if let Some(facets) = search.whole_circle(&sides) {
        return vec![joined(&sides, facets)];
    }
    // Start where no run passes: at a curve, at a corner, or where the length changes most.
    let break_before = |index: usize| {
        let (before, side) = (
            &sides[(index + sides.len() - 1) % sides.len()],
            &sides[index],
        );
        if before.is_straight() && side.is_straight() && before.turn_to(side).abs() < WIDEST_FACET {
            before.length() / side.length()
        } else {
            f64::INFINITY
        }
    };
    let first = (0..sides.len()).max_by(|&a, &b| break_before(a).total_cmp(&break_before(b)));
    let first = first.unwrap_or(0);
    for side in &mut sides[..first] {
        side.edges = side.edges.start + edges.len()..side.edges.end + edges.len();
    }
    sides.rotate_left(first);

    let mut found: Vec<Stretch> = Vec::new();
    let mut index = 0;
    while index < sides.len() {
        let Some((count, mut facets)) = search.run_at(&sides, index) else {
            found.push(sides[index].clone());
            index += 1;
            continue;
        };
        let mut run = sides[index..index + count].to_vec();
        index += count;
        if let Some(before) = found.pop_if(|side| search.is_remnant(side, 0, &facets)) {
            run.insert(0, before);
        } else if let Some(before) = found.last_mut() {
            search.reclaim(edges, &mut run[0], before, 0, &mut facets);
        }
        if let Some(after) = sides
            .get(index)
            .filter(|side| search.is_remnant(side, 1, &facets))
        {
            run.push(after.clone());
            index += 1;
        } else if let (Some(after), Some(last)) = (sides.get_mut(index), run.last_mut()) {
            search.reclaim(edges, last, after, 1, &mut facets);
        }
        found.push(joined(&run, facets));
    }
    // The first run has the last side before it.
    if let [first, .., last] = &mut found[..]
        && let Form::Facets(mut facets) = first.form.clone()
    {
        first.edges = first.edges.start + edges.len()..first.edges.end + edges.len();
        search.reclaim(edges, first, last, 0, &mut facets);
        first.form = Form::Facets(facets);
    }
    found
}

fn joined(sides: &[Stretch], facets: Facets) -> Stretch {
    let (first, last) = (&sides[0], &sides[sides.len() - 1]);
    Stretch {
        edges: first.edges.start..last.edges.end,
        ends: [first.ends[0], last.ends[1]],
        form: Form::Facets(facets),
    }
}

struct Search {
    size: f64,
    rounding: f64,
}

impl Search {
    /// The edges, with lines that continue each other as one: exporters leave vertices in mid-facet.
    fn sides(&self, edges: &[Edge]) -> Vec<Stretch> {
        let curve = |index: usize| edges[index % edges.len()].curve();
        let ends = |range: &Range<usize>| [curve(range.start).start(), curve(range.end - 1).end()];
        let is_straight = |range: Range<usize>| {
            let chord = ends(&range);
            let length = distance(chord[0], chord[1]);
            // A vertex that was added in mid-facet is often rounded more than its digits show.
            let slack = if length <= 0.02 * self.size {
                1e-5 * self.size
            } else {
                0.0
            };
            let allowed = self.rounding.max(slack).min(STRAIGHTNESS * length);
            range
                .map(curve)
                .all(|line| line.is_straight() && distance_to_segment(line.end(), chord) <= allowed)
        };
        let first = (0..edges.len()).find(|&index| !is_straight(index..index + 2));
        let first = first.map_or(0, |index| index + 1);
        let (mut sides, mut start) = (Vec::new(), first);
        while start < first + edges.len() {
            let left = first + edges.len() - start;
            let range = start..start + greatest(1, left, |count| is_straight(start..start + count));
            start = range.end;
            sides.push(Stretch {
                ends: ends(&range),
                form: if curve(range.start).is_straight() {
                    Form::Straight
                } else {
                    Form::Curved
                },
                edges: range,
            });
        }
        sides
    }

    /// The circle on which all the vertices of these sides lie, if they are its facets.
    fn on_circle(&self, sides: &[Stretch]) -> Option<Facets> {
        let sense = sides[0].turn_to(&sides[1]).signum();
        let bends_gently = |pair: &[Stretch]| {
            (f64::MIN_POSITIVE..WIDEST_FACET).contains(&(sense * pair[0].turn_to(&pair[1])))
        };
        if !sides.iter().all(Stretch::is_straight) || !sides.windows(2).all(bends_gently) {
            return None;
        }
        let mut points = vec![sides[0].ends[0]];
        points.extend(sides.iter().map(|side| side.ends[1]));
        let circle = Circle::through(&points)?;
        let longest = sides.iter().map(Stretch::length).fold(0.0, f64::max);
        let facets = Facets {
            circle,
            points,
            angle: 2.0 * sense * (0.5 * longest / circle.radius).asin(),
        };
        let allowed = self.allowance(&facets);
        let is_on = |&point: &Point| circle.height_of(point).abs() <= allowed;
        (facets.angle.abs() < WIDEST_FACET && facets.points.iter().all(is_on)).then_some(facets)
    }

    /// How far a vertex may be from the circle: its rounding, and a little of the facets' own error.
    fn allowance(&self, facets: &Facets) -> f64 {
        let chord = facets.angle.abs() * facets.circle.radius;
        self.rounding.min(0.02 * chord) + 0.05 * facets.sagitta()
    }

    fn whole_circle(&self, sides: &[Stretch]) -> Option<Facets> {
        (sides.len() >= CONVINCING_FACETS).then(|| self.on_circle(sides))?
    }

    /// The longest run of facets that starts at a side, with its number of sides.
    fn run_at(&self, sides: &[Stretch], start: usize) -> Option<(usize, Facets)> {
        let fit = |count: usize| self.on_circle(sides.get(start..start + count)?);
        fit(FEWEST_FACETS)?;
        let count = greatest(FEWEST_FACETS, sides.len() - start, |count| {
            fit(count).is_some()
        });
        let (facets, run) = (fit(count)?, &sides[start..start + count]);
        let longest = run.iter().map(Stretch::length).fold(0.0, f64::max);
        let is_even = |side: &&Stretch| (side.length() / longest).ln().abs() <= EVENNESS.ln();
        if run.iter().filter(is_even).count() < FEWEST_FACETS {
            return None;
        }
        if count >= CONVINCING_FACETS {
            return Some((count, facets));
        }
        // A few facets of an ellipse or a spline lie on a circle too, but more like them follow.
        let before = &sides[(start + sides.len() - 1) % sides.len()];
        let after = &sides[(start + count) % sides.len()];
        let turns = [before.turn_to(&run[0]), run[count - 1].turn_to(after)];
        let goes_on = [before, after].iter().zip(turns).any(|(side, turn)| {
            side.is_straight()
                && is_even(side)
                && (0.75..EVENNESS).contains(&(turn / facets.angle))
                && !(0..2).any(|end| self.is_remnant(side, end, &facets))
        });
        (!goes_on && longest <= 0.1 * self.size).then_some((count, facets))
    }

    /// Takes back the facets that `side`, which is next to the `end` of `run`, has swallowed. A fine
    /// facet is almost in line with a tangent, and at an inflection two facets are in line.
    fn reclaim(
        &self,
        edges: &[Edge],
        run: &mut Stretch,
        side: &mut Stretch,
        end: usize,
        facets: &mut Facets,
    ) {
        while side.is_straight() && side.edges.len() > 1 {
            let border = [side.edges.end - 1, side.edges.start + 1][end];
            let vertex = edges[border % edges.len()].curve().start();
            let chord = facets.angle.abs() * facets.circle.radius;
            if facets.circle.height_of(vertex).abs() > self.allowance(facets)
                || distance(vertex, run.ends[end]) > EVENNESS * chord
            {
                return;
            }
            (run.ends[end], side.ends[1 - end]) = (vertex, vertex);
            if end == 0 {
                (side.edges.end, run.edges.start) = (border, border);
                facets.points.insert(0, vertex);
            } else {
                (side.edges.start, run.edges.end) = (border, border);
                facets.points.push(vertex);
            }
        }
    }

    /// Whether a side next to a run is what a cut has left of one more facet. Its `outer` end, 0 or 1,
    /// is then between the circle and that facet.
    fn is_remnant(&self, side: &Stretch, outer: usize, facets: &Facets) -> bool {
        let inner = facets.points[outer * (facets.points.len() - 1)];
        let [from, to] = side.ends.map(|end| minus(end, facets.circle.center));
        let span = turn(from, to) / facets.angle;
        // The depth of a chord below its arc, at this share of its length.
        let depth = 4.0 * span * (1.0 - span) * facets.sagitta();
        let (height, allowed) = (
            facets.circle.height_of(side.ends[outer]),
            self.allowance(facets),
        );
        side.is_straight()
            && side.ends[1 - outer] == inner
            && (0.0..1.0).contains(&span)
            && (-depth - allowed..=allowed).contains(&height)
    }
}
