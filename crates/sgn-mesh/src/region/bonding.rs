//! Bonds pieces of several materials into one body.

use std::collections::HashMap;

use crate::curve::End;
use crate::error::{FaultKind, RegionError};
use crate::region::arrangement::{Arrangement, Cover, Owner, Stroke, TYPING_ERROR, slack_of_piece};
use crate::region::close_loops::{Findings, close_loops};
use crate::region::edge::{Edge, Loop, describe_loop};
use crate::region::embedding::groups;
use crate::region::graph::EdgeKind;
use crate::region::intersections::{Outlines, touch_within};
use crate::region::nesting::{Nesting, Outline, loop_of};
use crate::region::parts::{Parts, concatenate, signed_area};
use crate::vector::{distance, enclose, show_point};

/// The parts of the region of these loops, of which some have a material.
pub(super) fn bond(loops: Vec<Loop>, is_exterior: bool) -> Result<Parts, RegionError> {
    let mut names: Vec<String> = Vec::new();
    let mut numbers = HashMap::new();
    let mut number = |name: &String| {
        *numbers.entry(name.clone()).or_insert_with(|| {
            names.push(name.clone());
            names.len()
        })
    };
    let materials: Vec<_> = loops
        .iter()
        .map(|it| it.material.as_ref().map(&mut number))
        .collect();

    let mut findings = Findings::default();
    let chains = close_loops(loops, &mut findings);
    for chain in &chains {
        let whole = 0..chain.len();
        Outlines::new(chain, std::slice::from_ref(&whole)).check_crossings(&mut findings);
    }
    findings.check()?;
    let outline = |(edges, material): (Vec<Edge>, _)| Outline {
        area: signed_area(&edges),
        edges,
        material,
    };
    let outlines: Vec<Outline> = chains.into_iter().zip(materials).map(outline).collect();

    let edges = arrange(&outlines, &mut findings).and_then(|arrangement| {
        let nesting = Nesting::new(&arrangement, &outlines, is_exterior, &mut findings)?;
        let body = Body {
            materials: nesting.materials(&mut findings),
            arrangement: &arrangement,
            outlines: &outlines,
            nesting,
        };
        body.check(&mut findings).then(|| body.edges(&mut findings))
    });
    findings.check()?;
    let (chains, interfaces) = edges.unwrap_or_default();
    let area: f64 = chains.iter().map(|chain| signed_area(chain)).sum();
    let (mut edges, loops) = concatenate(chains);
    edges.extend(interfaces);
    Ok(Parts {
        bounds: enclose(edges.iter().flat_map(|edge| edge.curve.bounds())),
        area: if is_exterior { f64::INFINITY } else { area },
        notes: findings.into_notes(),
        materials: names,
        ..Parts::plane(is_exterior).with_edges(edges, loops)
    })
}

fn arrange(outlines: &[Outline], findings: &mut Findings) -> Option<Arrangement> {
    let edges = outlines.iter().flat_map(|outline| &outline.edges);
    let bounds = enclose(edges.flat_map(|edge| edge.curve.bounds()));
    let (touch, slack) = (
        touch_within(bounds),
        TYPING_ERROR * distance(bounds[0], bounds[1]),
    );
    let mut strokes = Vec::new();
    for (index, Outline { edges, area, .. }) in outlines.iter().enumerate() {
        let perimeter: f64 = edges.iter().map(|edge| edge.curve.length()).sum();
        let slack = slack.min(slack_of_piece(*area, perimeter));
        let stroke = |edge: &Edge| Stroke::new(edge.clone(), Owner::Loop(index), slack, touch);
        strokes.extend(edges.iter().map(stroke));
    }
    let arrangement = Arrangement::new(strokes, touch, findings)?;
    let all: Vec<usize> = (0..arrangement.stretches.len()).collect();
    arrangement.note_near_misses(&all, slack, findings);
    Some(arrangement)
}

struct Body<'a> {
    arrangement: &'a Arrangement,
    outlines: &'a [Outline],
    nesting: Nesting<'a>,
    /// The material in each cell, unless it is outside the body.
    materials: Vec<Option<usize>>,
}

/// An edge of the body, its nodes, and its place in the input: a stroke and a parameter on it.
struct Placed {
    edge: Edge,
    nodes: [usize; 2],
    origin: (usize, f64),
}

impl Body<'_> {
    fn sides(&self, stretch: usize) -> [Option<usize>; 2] {
        self.arrangement.embedding.cells[stretch].map(|cell| self.materials[cell])
    }

    fn is_boundary(&self, stretch: usize) -> bool {
        self.sides(stretch).iter().flatten().count() == 1
    }

    fn edge(&self, cover: &Cover) -> &Edge {
        &self.arrangement.strokes[cover.stroke].edge
    }

    fn describe_loop(&self, edge: &Edge) -> String {
        describe_loop(&self.outlines[edge.source.0].edges)
    }

    /// Whether it is one body with a sound boundary. Each check rests on those before it.
    fn check(&self, findings: &mut Findings) -> bool {
        for check in [
            Self::check_holes,
            Self::check_contacts,
            Self::check_connection,
        ] {
            if findings.faults.is_empty() {
                check(self, findings);
            }
        }
        findings.faults.is_empty()
    }

    /// A hole must have the body all round it.
    fn check_holes(&self, findings: &mut Findings) {
        let mut reported = Vec::new();
        for (index, stretch) in self.arrangement.stretches.iter().enumerate() {
            let edges = || stretch.covers.iter().map(|cover| self.edge(cover));
            let hole = edges().find(|edge| self.nesting.is_hole(edge.source.0));
            let Some(hole) = hole.filter(|_| self.sides(index) == [None; 2]) else {
                continue;
            };
            if !findings.is_full() && !reported.contains(&hole.source.0) {
                reported.push(hole.source.0);
                let at = self.arrangement.middle(index);
                let message = format!(
                    "{}, a hole, runs along the boundary at {}",
                    self.describe_loop(hole),
                    show_point(at)
                );
                findings.refuse(
                    FaultKind::Crossing,
                    message,
                    Some(at),
                    &Vec::from_iter(edges()),
                );
            }
        }
    }

    /// Where the boundary passes twice, the body hangs together by a point.
    fn check_contacts(&self, findings: &mut Findings) {
        for (node, &at) in self.arrangement.nodes.iter().enumerate() {
            let fan = self.arrangement.embedding.fan(node).iter();
            let exposed = fan.filter(|arm| self.is_boundary(arm.edge));
            let mut edges: Vec<&Edge> = exposed
                .map(|it| self.arrangement.edge_of(it.edge))
                .collect();
            if edges.len() > 2 && !findings.is_full() {
                edges.sort_by_key(|edge| edge.source);
                let pair = [edges[0], edges[edges.len() - 1]];
                let [first, second] = pair.map(|edge| self.describe_loop(edge));
                let message = format!(
                    "{first} and {second} touch at a point only, {}",
                    show_point(at)
                );
                findings.refuse(FaultKind::PointContact, message, Some(at), &pair);
            }
        }
    }

    fn check_connection(&self, findings: &mut Findings) {
        let cells = &self.arrangement.embedding.cells;
        let is_solid = |cell: &usize| self.materials[*cell].is_some();
        let bonds = cells.iter().filter(|pair| pair.iter().all(is_solid));
        let bodies = groups(self.materials.len(), bonds.copied());
        // For each body, its first stretch of boundary and its area.
        let mut found: Vec<Option<(usize, f64)>> = vec![None; bodies.len()];
        for stretch in (0..cells.len()).filter(|&it| self.is_boundary(it)) {
            let side = usize::from(self.sides(stretch)[0].is_none());
            let curve = &self.arrangement.stretches[stretch].curve;
            let area = curve.swept_area(self.arrangement.nodes[0]);
            let body = found[bodies[cells[stretch][side]]].get_or_insert((stretch, 0.0));
            body.1 += if side == 0 { area } else { -area };
        }
        let mut found: Vec<_> = found.into_iter().flatten().collect();
        // An unbounded body has only holes, and so a negative area.
        let size = |area: f64| if area < 0.0 { f64::INFINITY } else { area };
        found.sort_by(|a, b| size(b.1).total_cmp(&size(a.1)));
        for &(stretch, _) in found.iter().skip(1) {
            let (edge, at) = (
                self.arrangement.edge_of(stretch),
                self.arrangement.middle(stretch),
            );
            let message = format!(
                "{}, which passes through {}, is not bonded to the rest of the body",
                self.describe_loop(edge),
                show_point(at)
            );
            findings.refuse(FaultKind::Detached, message, Some(at), &[edge]);
        }
    }

    /// The edge along a stretch. It is that of the innermost loop there, unless only another has a name.
    fn placed(&self, index: usize, findings: &mut Findings) -> Option<Placed> {
        let (stretch, mut sides) = (&self.arrangement.stretches[index], self.sides(index));
        sides[0].or(sides[1])?;
        let loop_of = |cover: &Cover| loop_of(self.arrangement, cover);
        let mut loops: Vec<usize> = stretch.covers.iter().map(loop_of).collect();
        loops.sort_unstable_by(|a, b| b.cmp(a));
        self.nesting.sort_inwards(&mut loops);
        let cover = stretch.covers.iter().max_by_key(|&cover| {
            let depth = loops.iter().position(|&it| it == loop_of(cover));
            (self.edge(cover).name.is_some(), depth)
        })?;
        let mut edge = self.edge(cover).clone();
        let is_reversed = if self.is_boundary(index) {
            let mut others = stretch.covers.iter().map(|cover| self.edge(cover));
            if let Some(hidden) = others.find(|it| it.name.is_some() && it.name != edge.name) {
                findings.note("edges have two names", || {
                    let at = show_point(self.arrangement.middle(index));
                    let (shown, hidden) = (edge.title(), hidden.title());
                    format!("{shown} covers {hidden} around {at}; only the first name holds there")
                });
            }
            sides[0].is_none()
        } else {
            edge.kind = EdgeKind::Interface;
            !self
                .nesting
                .holds(loop_of(cover), self.arrangement.embedding.cells[index][0])
        };
        let mut nodes = stretch.nodes;
        edge.curve = stretch.curve.clone();
        if is_reversed {
            edge.curve = edge.curve.reversed();
            nodes.reverse();
            sides.reverse();
        }
        edge.materials = sides.map(|material| material.unwrap_or(0));
        let origin = (cover.stroke, cover.range[0].min(cover.range[1]));
        Some(Placed {
            edge,
            nodes,
            origin,
        })
    }

    /// The loops of the boundary, with the outline first, and the interfaces.
    fn edges(&self, findings: &mut Findings) -> (Vec<Vec<Edge>>, Vec<Edge>) {
        let stretches = 0..self.arrangement.stretches.len();
        let mut all: Vec<Placed> = stretches
            .filter_map(|it| self.placed(it, findings))
            .collect();
        all.sort_by(|a, b| {
            a.origin
                .0
                .cmp(&b.origin.0)
                .then(a.origin.1.total_cmp(&b.origin.1))
        });
        let (boundary, interfaces): (Vec<_>, Vec<_>) = all
            .into_iter()
            .partition(|it| it.edge.kind == EdgeKind::Boundary);
        let starts: Vec<usize> = boundary
            .iter()
            .map(|it| it.nodes[End::Start as usize])
            .collect();
        let mut leaving: Vec<Option<Placed>> =
            self.arrangement.nodes.iter().map(|_| None).collect();
        for (placed, &start) in boundary.into_iter().zip(&starts) {
            leaving[start] = Some(placed);
        }
        let mut chains = Vec::new();
        for mut node in starts {
            let mut chain = Vec::new();
            while let Some(placed) = leaving[node].take() {
                node = placed.nodes[End::Finish as usize];
                chain.push(placed.edge);
            }
            chains.extend(Some(chain).filter(|chain| !chain.is_empty()));
        }
        chains.sort_by_cached_key(|chain| signed_area(chain) < 0.0);
        (chains, interfaces.into_iter().map(|it| it.edge).collect())
    }
}
