//! Replaces runs of facets by arcs, tangent to their neighbours wherever the facets allow it.

use std::f64::consts::TAU;

use sgn_mesh::{Curve, Edge, Loop, Turn};

use crate::geometry::carrier::Carrier;
use crate::geometry::facets::{Facets, Form, Stretch, stretches};
use crate::geometry::vector::{
    Point, diagonal, distance, enclose, minus, rounded_within, step, turn,
};
use crate::text::number::{show, show_point};

/// A joint is taken as tangent if it bends by less than this share of a facet's angle. Exporters put
/// the last vertex up to half a facet from the point of tangency.
const TANGENT_SHARE: f64 = 0.55;

/// Fits arcs to the facets of these loops if that is `wanted`, and offers to if nothing was said.
/// Gives the note for the user, if there are facets.
pub(crate) fn fit_or_offer(loops: &mut [Loop], wanted: Option<bool>) -> Option<String> {
    if wanted == Some(false) {
        return None;
    }
    let edges = loops.iter().flat_map(Loop::edges);
    let points = edges.flat_map(|edge| [0.0, 0.5].map(|t| edge.curve().point(t)));
    let size = diagonal(enclose(points));
    let (mut lines, mut arcs, mut first) = (0, 0, None);
    for ring in loops.iter_mut().filter(|ring| ring.edges().len() > 3) {
        let mut parts = stretches(ring.edges(), size);
        let known = arcs;
        for part in &parts {
            if let Form::Facets(facets) = &part.form {
                (lines, arcs) = (lines + part.edges.len(), arcs + 1);
                first.get_or_insert(facets.circle);
            }
        }
        if arcs > known && wanted == Some(true) {
            *ring = Loop::new(fitted(ring.edges(), &mut parts));
        }
    }
    let circle = first?;
    let place = format!(
        "radius {} about {}",
        show(circle.radius, 4),
        show_point(rounded_within(circle.center, 1e-3 * circle.radius))
    );
    let arcs = match arcs {
        1 => format!("an arc of {place}"),
        _ => format!("{arcs} arcs, such as one of {place}"),
    };
    Some(match wanted {
        Some(_) => format!("{lines} short lines were replaced by {arcs}"),
        None => format!(
            "{lines} short lines look like the facets of {arcs}, and each vertex is solved as a corner; \
             if arcs were meant, add `fit_arcs = true` to this [[boundary]]"
        ),
    })
}

/// As [`fit_or_offer`], for chains whose ends stay where they are, unless a chain `is_loop`.
pub(crate) fn fit_chains(
    chains: &mut [Vec<Edge>],
    is_loop: impl Fn(usize) -> bool,
    wanted: Option<bool>,
) -> Option<String> {
    // An open chain is closed by a curve that is no line or arc, which the fit leaves alone.
    let closing = |chain: &[Edge]| {
        let (start, end) = (
            chain[0].curve().start(),
            chain[chain.len() - 1].curve().end(),
        );
        let bulge = chain[0].curve().length();
        let control = [
            step(end, bulge, [1.0, 0.37]),
            step(start, bulge, [0.41, 1.0]),
        ];
        Curve::bezier(&[end, control[0], control[1], start]).ok()
    };
    let closed = |(index, chain): (usize, &Vec<Edge>)| {
        let added = if is_loop(index) {
            None
        } else {
            Some(closing(chain)?)
        };
        let ring = Loop::new(chain.iter().cloned().chain(added.clone().map(Edge::new)));
        Some(((index, added), ring))
    };
    let long = chains
        .iter()
        .enumerate()
        .filter(|(_, chain)| chain.len() > 2);
    let (origins, mut loops): (Vec<_>, Vec<_>) = long.filter_map(closed).unzip();
    let note = fit_or_offer(&mut loops, wanted);
    for ((index, added), ring) in origins.into_iter().zip(loops) {
        let edges = ring.edges();
        chains[index] = match edges
            .iter()
            .position(|edge| Some(edge.curve()) == added.as_ref())
        {
            Some(place) => [&edges[place + 1..], &edges[..place]].concat(),
            None => edges.to_vec(),
        };
    }
    note
}

fn fitted(edges: &[Edge], parts: &mut [Stretch]) -> Vec<Edge> {
    let curve = |index: usize| edges[index % edges.len()].curve();
    let mut carriers: Vec<Option<Carrier>> = parts
        .iter()
        .map(|part| match &part.form {
            Form::Straight => Some(Carrier::line(part.ends[0], part.ends[1])),
            Form::Curved => Carrier::of(curve(part.edges.start)),
            Form::Facets(facets) => Some(facets.circle.carrier()),
        })
        .collect();
    let count = parts.len();
    if let (1, Some(circle)) = (count, carriers[0]) {
        // A whole circle needs a vertex only where its name changes.
        let name = |index: usize| edges[index % edges.len()].name();
        let first = (1..edges.len()).find(|&index| name(index) != name(index - 1));
        let first = first.unwrap_or(0);
        parts[0].edges = first..first + edges.len();
        parts[0].ends = [circle.foot(curve(first).start()); 2];
    }
    for index in (0..count).filter(|_| count > 1) {
        let Form::Facets(facets) = parts[index].form.clone() else {
            continue;
        };
        let neighbours = [(index + count - 1) % count, (index + 1) % count];
        let joints = [0, 1].map(|end| {
            let other = &parts[neighbours[end]];
            let (direction, length) = leaving(other, 1 - end, curve(other.edges.start));
            Joint {
                at: parts[index].ends[end],
                direction,
                // An arc that is still to be fitted will come to this one.
                carrier: carriers[neighbours[end]]
                    .filter(|_| neighbours[end] < index || !matches!(other.form, Form::Facets(_))),
                room: 0.45 * length,
            }
        });
        let (carrier, ends) = settle(&facets, &joints);
        carriers[index] = Some(carrier);
        for end in 0..2 {
            parts[index].ends[end] = ends[end];
            parts[neighbours[end]].ends[1 - end] = ends[end];
        }
    }
    let redrawn = parts.iter().zip(carriers);
    redrawn
        .flat_map(|(part, carrier)| redraw(edges, part, carrier))
        .collect()
}

/// The direction of the loop at an end of a stretch, and the stretch's rough length.
fn leaving(part: &Stretch, end: usize, first: &Curve) -> (Point, f64) {
    let [from, to] = part.ends;
    match &part.form {
        Form::Straight => (minus(to, from), distance(from, to)),
        Form::Curved => (first.velocity(end as f64), first.length()),
        Form::Facets(facets) => (
            direction_at(facets, part.ends[end]),
            2.0 * facets.angle.abs() * facets.circle.radius,
        ),
    }
}

fn direction_at(facets: &Facets, point: Point) -> Point {
    let [x, y] = minus(point, facets.circle.center);
    [-y, x].map(|part| part * facets.angle.signum())
}

/// An end of a run of facets, and what it meets there.
struct Joint {
    at: Point,
    direction: Point,
    /// What the joint may slide along.
    carrier: Option<Carrier>,
    /// How far it may slide before the neighbour is used up.
    room: f64,
}

/// The circle of a run, and its two ends.
fn settle(facets: &Facets, joints: &[Joint; 2]) -> (Carrier, [Point; 2]) {
    let chord = facets.angle.abs() * facets.circle.radius;
    let tangents = joints.each_ref().map(|joint| {
        let bend = turn(direction_at(facets, joint.at), joint.direction);
        let is_tangent = bend.abs() <= TANGENT_SHARE * facets.angle.abs();
        joint.carrier.filter(|_| is_tangent)
    });
    let attempt = |tangents: [Option<Carrier>; 2]| {
        let touched: Vec<Carrier> = tangents.into_iter().flatten().collect();
        let circle = facets.circle.refitted(&facets.points, &touched)?;
        let [start, end] = [0, 1].map(|end| {
            let Joint {
                at, carrier, room, ..
            } = joints[end];
            let reach = room.min(2.0 * chord);
            match tangents[end] {
                Some(other) => Some(circle.contact(&other)).filter(|&to| distance(at, to) <= reach),
                None => carrier
                    .and_then(|other| other.crossing(&circle.carrier(), at, reach))
                    .or(Some(at)),
            }
        });
        // The arc may be no farther from the vertices than the facets are from the arc.
        let is_near = |point: &Point| {
            (circle.height_of(*point) - facets.circle.height_of(*point)).abs() <= facets.sagitta()
        };
        let ends = [start?, end?];
        facets
            .points
            .iter()
            .all(is_near)
            .then_some((circle.carrier(), ends))
    };
    let [first, second] = tangents;
    [tangents, [first, None], [None, second], [None, None]]
        .into_iter()
        .find_map(attempt)
        .unwrap_or((facets.circle.carrier(), [joints[0].at, joints[1].at]))
}

/// The edges of a stretch between its new ends: one for each run of a name.
fn redraw(edges: &[Edge], part: &Stretch, carrier: Option<Carrier>) -> Vec<Edge> {
    let old: Vec<Edge> = part
        .edges
        .clone()
        .map(|index| edges[index % edges.len()].clone())
        .collect();
    let is_moved = part.ends != [old[0].curve().start(), old[old.len() - 1].curve().end()];
    let Some(carrier) = carrier.filter(|_| is_moved || matches!(part.form, Form::Facets(_))) else {
        return old;
    };
    let runs: Vec<&[Edge]> = old.chunk_by(|a, b| a.name() == b.name()).collect();
    let mut from = part.ends[0];
    let mut redrawn = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        let to = match runs.get(index + 1) {
            Some(next) => carrier.foot(next[0].curve().start()),
            None => part.ends[1],
        };
        let curve = match (&part.form, carrier) {
            (Form::Facets(facets), Carrier::Circle { center, radius }) => {
                arc([from, to], center, radius, facets.angle.signum())
            }
            (Form::Curved, _) => Curve::arc_through(from, run[0].curve().point(0.5), to).ok(),
            _ => None,
        };
        let curve = curve.unwrap_or_else(|| Curve::line(from, to));
        redrawn.push(Edge::new(curve).named(run[0].name().unwrap_or_default()));
        from = to;
    }
    redrawn
}

/// The arc between two points on or near a circle, counter-clockwise if `sense` is positive.
fn arc([from, to]: [Point; 2], center: Point, radius: f64, sense: f64) -> Option<Curve> {
    if from == to {
        let way = if sense > 0.0 {
            Turn::CounterClockwise
        } else {
            Turn::Clockwise
        };
        return Curve::arc(from, to, center, way).ok();
    }
    let [first, last] = [from, to].map(|end| minus(end, center));
    let sweep = (sense * turn(first, last)).rem_euclid(TAU);
    let (sine, cosine) = (first[1].atan2(first[0]) + 0.5 * sense * sweep).sin_cos();
    Curve::arc_through(from, step(center, radius, [cosine, sine]), to).ok()
}
