//! The cells into which curves that meet only at their ends divide the plane.
//!
//! Each edge has two halves, `2 · edge + end`, which leave its two ends. A half has its cell on the left.

use std::collections::HashMap;
use std::f64::consts::TAU;

use rstar::AABB;

use crate::curve::{Curve, End};
use crate::region::arrangement::SpanIndex;
use crate::region::graph::Arm;
use crate::region::intersections::box_tree;
use crate::vector::{Point, angle_between, enclose, scale};

/// Numbers points in the order in which they first occur.
#[derive(Default)]
pub(crate) struct Numbering {
    pub points: Vec<Point>,
    known: HashMap<[u64; 2], usize>,
}

impl Numbering {
    pub fn of(&mut self, point: Point) -> usize {
        // Adding zero makes −0 and 0 one number.
        let key = point.map(|x| (x + 0.0).to_bits());
        *self.known.entry(key).or_insert_with(|| {
            self.points.push(point);
            self.points.len() - 1
        })
    }

    pub fn ends_of(&mut self, curve: &Curve) -> [usize; 2] {
        [self.of(curve.start()), self.of(curve.end())]
    }
}

/// For each of `count` items, the group that `pairs` join it to. Groups are numbered from 0 in the
/// order of their first items.
pub(crate) fn groups(count: usize, pairs: impl IntoIterator<Item = [usize; 2]>) -> Vec<usize> {
    let mut leaders: Vec<usize> = (0..count).collect();
    for pair in pairs {
        let [a, b] = pair.map(|mut item| {
            while leaders[item] != item {
                leaders[item] = leaders[leaders[item]];
                item = leaders[item];
            }
            item
        });
        leaders[a.max(b)] = a.min(b);
    }
    let mut fresh = 0;
    for item in 0..count {
        let is_first = leaders[item] == item;
        leaders[item] = if is_first {
            fresh
        } else {
            leaders[leaders[item]]
        };
        fresh += usize::from(is_first);
    }
    leaders
}

/// A curve, and the nodes at its ends.
type Link<'a> = (&'a Curve, [usize; 2]);

pub(crate) struct Embedding {
    /// The arms of each node, counter-clockwise, without their faces.
    fans: Vec<Vec<Arm>>,
    /// The cells to the left and right of each edge. Cell 0 reaches to infinity.
    pub cells: Vec<[usize; 2]>,
    pub cell_count: usize,
}

/// A closed walk along halves that keeps one cell on its left.
struct Walk {
    /// The edges that it follows on one side only.
    rim: Vec<usize>,
    area: f64,
    node: usize,
}

fn half(arm: &Arm) -> usize {
    2 * arm.edge + arm.end as usize
}

impl Embedding {
    pub fn new(links: &[Link], node_count: usize) -> Self {
        let fans = fans(links, node_count);
        let (walks, walk_of) = walks(links, &fans);
        let clusters = groups(node_count, links.iter().map(|link| link.1));
        // Of the walks on one connected cluster of edges, only that round its outside is clockwise.
        let mut outermost: Vec<Option<usize>> = vec![None; node_count];
        for (index, walk) in walks.iter().enumerate() {
            let least = &mut outermost[clusters[walk.node]];
            if least.is_none_or(|least| walk.area < walks[least].area) {
                *least = Some(index);
            }
        }
        let is_inner = |&index: &usize| outermost[clusters[walks[index].node]] != Some(index);
        let inner: Vec<usize> = (0..walks.len()).filter(is_inner).collect();
        let mut cell_of = vec![0; walks.len()];
        for (position, &index) in inner.iter().enumerate() {
            cell_of[index] = position + 1;
        }

        let rim = |index: usize| walks[index].rim.iter().map(|&edge| (edge, links[edge].0));
        let bounds = |index| enclose(rim(index).flat_map(|(_, curve)| curve.bounds()));
        let has_rim = |index: &&usize| !walks[**index].rim.is_empty();
        let boxes = box_tree(inner.iter().filter(has_rim).map(|&it| (it, bounds(it))));
        let mut rims = HashMap::new();
        for &outer in outermost.iter().flatten() {
            let node = walks[outer].node;
            let point = links[fans[node][0].edge].0.vertex(fans[node][0].end);
            let mut around: Vec<_> = boxes
                .locate_in_envelope_intersecting(&AABB::from_point(point))
                .filter(|item| clusters[walks[item.data].node] != clusters[node])
                .map(|item| (item.data, item.geom().upper()[0]))
                .collect();
            around.sort_by(|a, b| walks[a.0].area.total_cmp(&walks[b.0].area));
            let smallest = around.into_iter().find(|&(walk, right)| {
                let index = rims
                    .entry(walk)
                    .or_insert_with(|| SpanIndex::new(rim(walk)));
                let spans = index.around([point, [right, point[1]]], 0.0);
                let crossed = spans.map(|span| &index.spans[span]).filter(|span| {
                    span.is_right_of(point, || span.foot(links[span.edge].0, point))
                });
                crossed.count() % 2 == 1
            });
            cell_of[outer] = smallest.map_or(0, |(walk, _)| cell_of[walk]);
        }
        let cells = |edge: usize| [0, 1].map(|end| cell_of[walk_of[2 * edge + end]]);
        Self {
            cells: (0..links.len()).map(cells).collect(),
            cell_count: inner.len() + 1,
            fans,
        }
    }

    pub fn fan(&self, node: usize) -> &[Arm] {
        &self.fans[node]
    }

    /// The cell in an arm's sector.
    pub fn cell_after(&self, arm: &Arm) -> usize {
        self.cells[arm.edge][arm.end as usize]
    }

    /// The value of each cell, given that of cell 0 and how it changes from one side of an edge to the
    /// other (0 is the left). An error is an edge at which the changes contradict each other.
    pub fn spread<T: Clone + PartialEq>(
        &self,
        far: T,
        across: impl Fn(&T, usize, usize) -> T,
    ) -> Result<Vec<T>, usize> {
        let mut exits = vec![Vec::new(); self.cell_count];
        for (edge, &[left, right]) in self.cells.iter().enumerate() {
            exits[left].push((edge, 1));
            exits[right].push((edge, 0));
        }
        let mut values = vec![None; self.cell_count];
        let mut waiting = vec![(0, far.clone())];
        values[0] = Some(far);
        while let Some((cell, value)) = waiting.pop() {
            for &(edge, side) in &exits[cell] {
                let (beyond, expected) = (self.cells[edge][side], across(&value, edge, side));
                match &values[beyond] {
                    Some(known) if *known != expected => return Err(edge),
                    Some(_) => {}
                    None => {
                        values[beyond] = Some(expected.clone());
                        waiting.push((beyond, expected));
                    }
                }
            }
        }
        let reached =
            |(value, exits): (Option<T>, &Vec<(usize, usize)>)| value.ok_or_else(|| exits[0].0);
        values.into_iter().zip(&exits).map(reached).collect()
    }
}

fn fans(links: &[Link], node_count: usize) -> Vec<Vec<Arm>> {
    let mut fans = vec![Vec::new(); node_count];
    let heading = |edge: usize, end: End| scale(links[edge].0.velocity_from(end, 0.0), end.sign());
    for (edge, (_, nodes)) in links.iter().enumerate() {
        for end in [End::Start, End::Finish] {
            let [x, y] = heading(edge, end);
            fans[nodes[end as usize]].push(Arm {
                edge,
                end,
                angle: y.atan2(x),
                face: None,
            });
        }
    }
    for fan in &mut fans {
        fan.sort_by(|a, b| a.angle.total_cmp(&b.angle));
        let Some(&first) = fan.first() else { continue };
        for position in 0..fan.len() {
            let (arm, is_last) = (fan[position], position + 1 == fan.len());
            let next = if is_last { first } else { fan[position + 1] };
            // The difference of the bearings says how many turns there are, but has fewer digits.
            let rough = next.angle - arm.angle + if is_last { TAU } else { 0.0 };
            let angle = angle_between(heading(arm.edge, arm.end), heading(next.edge, next.end));
            fan[position].angle = angle + TAU * ((rough - angle) / TAU).round();
        }
    }
    fans
}

/// The walks, and the walk of each half.
fn walks(links: &[Link], fans: &[Vec<Arm>]) -> (Vec<Walk>, Vec<usize>) {
    let turns = fans.iter().flat_map(|fan| {
        let following = fan.iter().cycle().skip(1);
        let pairs = fan.iter().zip(following);
        pairs.map(|(arm, next)| [half(arm), half(next) ^ 1])
    });
    let walk_of = groups(2 * links.len(), turns);
    let mut walks: Vec<Walk> = Vec::new();
    for (half, &index) in walk_of.iter().enumerate() {
        let (curve, nodes) = links[half / 2];
        if index == walks.len() {
            walks.push(Walk {
                rim: Vec::new(),
                area: 0.0,
                node: nodes[0],
            });
        }
        if walk_of[half ^ 1] != index {
            let walk = &mut walks[index];
            walk.rim.push(half / 2);
            let area = curve.swept_area(links[walk.rim[0]].0.start());
            walk.area += if half % 2 == 0 { area } else { -area };
        }
    }
    (walks, walk_of)
}
