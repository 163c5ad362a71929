//! Joins the ends of strokes to the ends and the strokes that they all but meet.

use rstar::AABB;

use crate::curve::Curve;
use crate::region::arrangement::crossing::{refine, settle};
use crate::region::arrangement::{Cover, Mending, SpanIndex, Stretch, Stroke, prevails};
use crate::region::embedding::Numbering;
use crate::region::intersections::box_tree;
use crate::vector::{Point, cross, distance, unit};

/// A move can shift a stroke that other ends lie on. This many passes let such chains come to rest.
const PASSES: usize = 6;

/// Strokes that meet at a smaller sine than this do not fix the place of an end that lies on both.
const LEAST_SINE: f64 = 0.1;

/// A point where strokes end.
struct Node {
    at: Point,
    /// Those strokes, the fixed ones first. A node that was merged into another has none.
    strokes: Vec<usize>,
    /// The strokes that pass through it, each with its parameter there.
    hosts: Vec<(usize, f64)>,
}

struct Snapping<'a> {
    strokes: &'a [Stroke],
    nodes: Vec<Node>,
    /// The nodes of each stroke.
    ends: Vec<[usize; 2]>,
}

/// The nodes, and the strokes cut at those that they pass through.
pub(super) fn snap(strokes: &[Stroke], mending: &mut Mending) -> (Vec<Point>, Vec<Stretch>) {
    let mut snapping = Snapping::new(strokes);
    snapping.merge_nodes(mending);
    loop {
        snapping.find_hosts(mending);
        // Ends on either side of a stroke may come together on it.
        if !(snapping.move_onto_hosts() && snapping.merge_nodes(mending)) {
            return snapping.into_stretches();
        }
    }
}

impl<'a> Snapping<'a> {
    fn new(strokes: &'a [Stroke]) -> Self {
        let mut numbering = Numbering::default();
        let ends: Vec<_> = strokes
            .iter()
            .map(|stroke| numbering.ends_of(&stroke.edge.curve))
            .collect();
        let node = |at| Node {
            at,
            strokes: Vec::new(),
            hosts: Vec::new(),
        };
        let mut nodes: Vec<Node> = numbering.points.into_iter().map(node).collect();
        for (stroke, ends) in ends.iter().enumerate() {
            ends.iter().for_each(|&end| nodes[end].strokes.push(stroke));
        }
        Self {
            strokes,
            nodes,
            ends,
        }
    }

    fn strokes_at(&self, node: usize) -> impl Iterator<Item = &Stroke> {
        let strokes = self.nodes[node].strokes.iter();
        strokes.map(|&stroke| &self.strokes[stroke])
    }

    fn slack(&self, node: usize) -> f64 {
        let slacks = self.strokes_at(node).map(|stroke| stroke.slack);
        slacks.reduce(f64::min).unwrap_or(0.0)
    }

    fn is_clear_of(&self, node: usize, other: &Stroke) -> bool {
        self.strokes_at(node).any(|own| own.is_clear_of(other))
    }

    fn is_movable(&self, node: usize) -> bool {
        self.strokes_at(node)
            .next()
            .is_some_and(|it| !it.is_fixed())
    }

    /// A stroke's curve between its nodes as they now lie.
    fn fitted(&self, stroke: usize) -> Curve {
        let [start, end] = self.ends[stroke].map(|node| self.nodes[node].at);
        self.strokes[stroke].edge.curve.with_ends(start, end)
    }

    /// Merges each node into the nearest earlier one within its slack, and tells whether any was.
    fn merge_nodes(&mut self, mending: &mut Mending) -> bool {
        let tree = box_tree(self.nodes.iter().map(|node| [node.at; 2]).enumerate());
        let mut has_merged = false;
        for node in 0..self.nodes.len() {
            if !self.is_movable(node) {
                continue;
            }
            let (at, slack) = (self.nodes[node].at, self.slack(node));
            let window = AABB::from_corners(at.map(|x| x - slack), at.map(|x| x + slack));
            let nearest = tree
                .locate_in_envelope_intersecting(&window)
                .map(|item| (distance(at, self.nodes[item.data].at), item.data))
                .filter(|&(_, other)| other < node && !self.nodes[other].strokes.is_empty())
                .filter(|&(gap, other)| gap <= slack.min(self.slack(other)))
                .filter(|&(_, other)| !self.strokes_at(other).any(|it| self.is_clear_of(node, it)))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((gap, other)) = nearest else {
                continue;
            };
            let pair = [other, node].map(|node| &self.strokes[self.nodes[node].strokes[0]]);
            mending.note(pair, gap, at);
            for stroke in std::mem::take(&mut self.nodes[node].strokes) {
                self.ends[stroke] = self.ends[stroke].map(|it| if it == node { other } else { it });
                self.nodes[other].strokes.push(stroke);
            }
            has_merged = true;
        }
        has_merged
    }

    fn find_hosts(&mut self, mending: &mut Mending) {
        let curves: Vec<Curve> = (0..self.ends.len()).map(|it| self.fitted(it)).collect();
        let index = SpanIndex::new(curves.iter().enumerate());
        for node in 0..self.nodes.len() {
            let (at, mut hosts) = (self.nodes[node].at, Vec::<(usize, f64)>::new());
            let candidate = |stroke: usize| {
                let is_own = self.ends[stroke].contains(&node);
                let is_used = !self.nodes[node].strokes.is_empty();
                (is_used && !is_own && !self.is_clear_of(node, &self.strokes[stroke]))
                    .then(|| &curves[stroke])
            };
            let (mut owners, mut slack) = (Vec::new(), self.slack(node));
            for (stroke, foot) in index.near(at, slack, candidate) {
                let (host, t) = (&self.strokes[stroke], foot.end.parameter(foot.t));
                // Beside a corner only the nearer edge is meant.
                let is_second = owners.contains(&host.owner) && foot.distance > mending.touch;
                owners.push(host.owner);
                let corner = curves[stroke].vertex(foot.end);
                let is_at_end = distance(curves[stroke].point(t), corner) <= mending.touch;
                // Nothing reaches across a thin layer.
                slack = slack.min(host.slack);
                if foot.distance <= slack && !is_second && !is_at_end {
                    let guest = &self.strokes[self.nodes[node].strokes[0]];
                    mending.note([host, guest], foot.distance, at);
                    hosts.push((stroke, t));
                }
            }
            self.nodes[node].hosts = hosts;
        }
    }

    /// Whether a stroke that ends at `node` runs along `host`, and keeps its place against it.
    fn resists(&self, node: usize, host: usize) -> bool {
        self.nodes[node].strokes.iter().any(|&own| {
            let lies_on_own = |&end: &usize| {
                self.ends[own].contains(&end) || self.nodes[end].hosts.iter().any(|it| it.0 == own)
            };
            self.ends[host].iter().any(lies_on_own) && prevails(self.strokes, own, host)
        })
    }

    /// Moves each end onto the stroke that passes it, and tells whether any moved. The other strokes
    /// through a node are bent to it when they are cut.
    fn move_onto_hosts(&mut self) -> bool {
        let mut has_moved = false;
        for _ in 0..PASSES {
            let mut is_at_rest = true;
            for node in 0..self.nodes.len() {
                if let Some(at) = self.place(node).filter(|&at| at != self.nodes[node].at) {
                    self.nodes[node].at = at;
                    is_at_rest = false;
                }
            }
            if is_at_rest {
                break;
            }
            has_moved = true;
        }
        has_moved
    }

    /// Where a node belongs: on its foremost host, and there on a second one that crosses it.
    fn place(&mut self, node: usize) -> Option<Point> {
        let hosts = &self.nodes[node].hosts;
        let first = (0..hosts.len())
            .filter(|&it| self.is_movable(node) && !self.resists(node, hosts[it].0))
            .reduce(|a, b| {
                let stays = prevails(self.strokes, hosts[a].0, hosts[b].0);
                if stays { a } else { b }
            })?;
        let (curve, t) = (self.fitted(hosts[first].0), hosts[first].1);
        let crossing = hosts.iter().enumerate().find_map(|(second, &(host, s))| {
            let other = self.fitted(host);
            let sine = cross(unit(curve.velocity(t)), unit(other.velocity(s)));
            (sine.abs() > LEAST_SINE)
                .then(|| (second, refine([&curve, &other], [t, s])))
                .filter(|(_, found)| found.iter().all(|&t| t > 0.0 && t < 1.0))
                .map(|(second, found)| (second, found, other))
        });
        let Node { at, hosts, .. } = &mut self.nodes[node];
        let Some((second, [t, s], other)) = crossing else {
            return Some(settle(&curve, t, *at));
        };
        (hosts[first].1, hosts[second].1) = (t, s);
        Some(settle(&curve, t, settle(&other, s, *at)))
    }

    fn into_stretches(self) -> (Vec<Point>, Vec<Stretch>) {
        let points: Vec<Point> = self.nodes.iter().map(|node| node.at).collect();
        let mut cuts = vec![Vec::new(); self.ends.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            for &(host, t) in &node.hosts {
                cuts[host].push((t, index));
            }
        }
        let mut stretches = Vec::with_capacity(cuts.len());
        for (stroke, cuts) in cuts.into_iter().enumerate() {
            let range = [0.0, 1.0];
            let whole = Stretch {
                curve: self.fitted(stroke),
                nodes: self.ends[stroke],
                covers: vec![Cover { stroke, range }],
            };
            whole.divide(cuts, &points, &mut stretches);
        }
        (points, stretches)
    }
}
