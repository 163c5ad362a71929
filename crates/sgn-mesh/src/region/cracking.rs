//! Cuts cracks into a region.

use crate::curve::End;
use crate::error::{FaultKind, RegionError};
use crate::region::Region;
use crate::region::arrangement::{
    Arrangement, Cover, DOUBTFUL, Owner, Stroke, TYPING_ERROR, slack_of_piece,
};
use crate::region::close_loops::{Findings, note_fitted_arcs};
use crate::region::crack::Crack;
use crate::region::edge::Edge;
use crate::region::graph::{EdgeKind, Side};
use crate::region::intersections::touch_within;
use crate::region::parts::Parts;
use crate::vector::{distance, enclose, show_number, show_point};

/// An end moves by at most this share of its crack's length: a tip may be five times as far from an edge.
const CRACK_SLACK: f64 = 2e-4;

/// The parts of `region` with more cracks, of which there is at least one.
pub(super) fn cut(region: &Region, cracks: Vec<Crack>) -> Result<Parts, RegionError> {
    let mut findings = Findings::default();
    let old = &region.0.edges;
    let known = old.iter().filter(|edge| edge.kind == EdgeKind::Crack);
    let first = known.map(|edge| edge.source.0 + 1).max().unwrap_or(0);
    let chains: Vec<Vec<Edge>> = (first..)
        .zip(cracks)
        .filter_map(|(index, crack)| crack.screen(index, &mut findings))
        .collect();
    note_fitted_arcs(&chains, &mut findings);
    // A stray crack must not set the scale of a bounded body.
    let reaching = chains.iter().flatten().filter(|_| region.is_exterior());
    let bounds = enclose(old.iter().chain(reaching).flat_map(|it| it.curve.bounds()));
    let (touch, slack) = (
        touch_within(bounds),
        TYPING_ERROR * distance(bounds[0], bounds[1]),
    );

    let fixed =
        |(edge, slack): (&Edge, f64)| Stroke::new(edge.clone(), Owner::Region, slack, touch);
    let mut strokes: Vec<Stroke> = old.iter().zip(slacks(region, slack)).map(fixed).collect();
    for chain in chains {
        let length: f64 = chain.iter().map(|edge| edge.curve.length()).sum();
        let (owner, slack) = (
            Owner::Crack(chain[0].source.0),
            slack.min(CRACK_SLACK * length),
        );
        let chain = Crack::join(chain, slack, touch, &mut findings);
        strokes.extend(
            chain
                .into_iter()
                .map(|it| Stroke::new(it, owner, slack, touch)),
        );
    }
    findings.check()?;
    let edges = Arrangement::new(strokes, touch, &mut findings).and_then(|arrangement| {
        let cutting = Cutting::new(&arrangement, region.is_exterior(), slack, &mut findings)?;
        cutting.edges(&mut findings)
    });
    findings.check()?;
    let (origins, edges): (Vec<usize>, Vec<Edge>) = edges.into_iter().flatten().unzip();

    let start_of = |edge: usize| origins.partition_point(|&origin| origin < edge);
    let loops = region.loops().iter();
    let loops = loops
        .map(|it| start_of(it.start)..start_of(it.end))
        .collect();
    Ok(Parts {
        notes: [region.notes(), &findings.into_notes()].concat(),
        bounds: if region.is_exterior() {
            enclose(edges.iter().flat_map(|edge| edge.curve.bounds()))
        } else {
            region.bounds()
        },
        ..region.0.with_edges(edges, loops)
    })
}

/// The slack of each edge of a region, which is less than `most` beside a thin layer.
fn slacks(region: &Region, most: f64) -> Vec<f64> {
    let mut slacks = vec![most; region.edge_count()];
    if region.materials().is_empty() {
        return slacks;
    }
    for face in region.graph().faces.iter().filter(|it| !it.is_unbounded) {
        let origin = region.edge(face.sides[0].0).curve.start();
        let (mut area, mut perimeter) = (0.0, 0.0);
        for &(edge, side) in &face.sides {
            let curve = &region.edge(edge).curve;
            area += curve.swept_area(origin) * if side == Side::Left { 1.0 } else { -1.0 };
            perimeter += curve.length();
        }
        for &(edge, _) in &face.sides {
            slacks[edge] = slacks[edge].min(slack_of_piece(area, perimeter));
        }
    }
    slacks
}

struct Cutting<'a> {
    arrangement: &'a Arrangement,
    /// The material in each cell, unless it is outside the body.
    materials: Vec<Option<usize>>,
    slack: f64,
}

impl<'a> Cutting<'a> {
    fn new(
        arrangement: &'a Arrangement,
        is_exterior: bool,
        slack: f64,
        findings: &mut Findings,
    ) -> Option<Self> {
        let across = |&material: &Option<usize>, stretch: usize, side: usize| {
            let stroke = arrangement.stroke_of(stretch);
            match (stroke.owner, stroke.edge.kind, side) {
                (Owner::Region, EdgeKind::Boundary, 1) => None,
                (Owner::Region, ..) => Some(stroke.edge.materials[side]),
                _ => material,
            }
        };
        let materials = arrangement
            .embedding
            .spread(is_exterior.then_some(0), across);
        let materials = materials.map_err(|stretch| arrangement.refuse_tangle(stretch, findings));
        Some(Self {
            arrangement,
            materials: materials.ok()?,
            slack,
        })
    }

    fn edge(&self, cover: &Cover) -> &'a Edge {
        &self.arrangement.strokes[cover.stroke].edge
    }

    fn is_free(&self, node: usize) -> bool {
        self.arrangement.embedding.fan(node).len() == 1
    }

    /// The edges in their final order, each with the index of its stroke.
    fn edges(&self, findings: &mut Findings) -> Option<Vec<(usize, Edge)>> {
        let Arrangement {
            stretches,
            embedding,
            ..
        } = self.arrangement;
        let (mut kept, mut refused) = (Vec::with_capacity(stretches.len()), Vec::new());
        for (index, stretch) in stretches.iter().enumerate() {
            let mut sides = embedding.cells[index].map(|cell| self.materials[cell]);
            let cover = stretch.covers.iter().max_by_key(|cover| cover.stroke)?;
            let edge = self.edge(cover);
            // One report for each crack.
            if findings.is_full()
                || (edge.kind == EdgeKind::Crack && refused.contains(&edge.source.0))
            {
                continue;
            }
            let is_outside = sides == [None; 2];
            if is_outside && self.trims(index, findings) {
                continue;
            }
            if self.refuses(index, edge, is_outside, findings) {
                refused.push(edge.source.0);
                continue;
            }
            let mut curve = stretch.curve.clone();
            if !cover.is_forward() {
                curve = curve.reversed();
                sides.reverse();
            }
            let materials = sides.map(|material| material.unwrap_or(0));
            let part = Edge {
                curve,
                materials,
                ..edge.clone()
            };
            kept.push((
                cover.stroke,
                cover.range[0].min(cover.range[1]),
                index,
                part,
            ));
        }
        kept.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let indices: Vec<usize> = kept.iter().map(|it| it.2).collect();
        self.arrangement
            .note_near_misses(&indices, self.slack, findings);
        Some(
            kept.into_iter()
                .map(|(stroke, _, _, edge)| (stroke, edge))
                .collect(),
        )
    }

    /// Reports a stretch of `crack` that is outside the body, on its boundary or on another crack.
    fn refuses(
        &self,
        index: usize,
        crack: &Edge,
        is_outside: bool,
        findings: &mut Findings,
    ) -> bool {
        let stretch = &self.arrangement.stretches[index];
        let mut others = stretch.covers.iter().map(|cover| self.edge(cover));
        let other = others.find(|it| !std::ptr::eq(*it, crack) && it.kind != EdgeKind::Interface);
        let (kind, words) = match other {
            Some(other) if other.kind == EdgeKind::Crack => (
                FaultKind::CrackOverlap,
                format!("overlaps {}", other.title()),
            ),
            Some(other) => (
                FaultKind::CrackOnBoundary,
                format!("runs along the boundary, {},", other.title()),
            ),
            None if is_outside => (FaultKind::CrackOutside, "lies outside the body".into()),
            None => return false,
        };
        let at = self.arrangement.middle(index);
        let [from, to] = [stretch.curve.start(), stretch.curve.end()].map(show_point);
        let message = format!("{} {words} between {from} and {to}", crack.title());
        findings.refuse(
            kind,
            message,
            Some(at),
            &Vec::from_iter([crack].into_iter().chain(other)),
        );
        true
    }

    /// Whether a stretch outside the body is only the end of a crack that overshoots its mouth.
    fn trims(&self, index: usize, findings: &mut Findings) -> bool {
        let Arrangement {
            stretches,
            embedding,
            nodes,
            ..
        } = self.arrangement;
        let stretch = &stretches[index];
        let Some(end) = [End::Start, End::Finish]
            .into_iter()
            .find(|&end| self.is_free(stretch.nodes[end as usize]))
        else {
            return false;
        };
        let (tip, mouth) = (
            stretch.curve.vertex(end),
            stretch.nodes[end.other() as usize],
        );
        let crack = self.arrangement.edge_of(index);
        let goes_on = embedding.fan(mouth).iter().any(|arm| {
            let is_same = |it: &Edge| it.kind == EdgeKind::Crack && it.source.0 == crack.source.0;
            let mut edges = stretches[arm.edge]
                .covers
                .iter()
                .map(|cover| self.edge(cover));
            self.materials[embedding.cell_after(arm)].is_some() && edges.any(is_same)
        });
        let gap = embedding
            .fan(mouth)
            .iter()
            .filter(|arm| self.arrangement.edge_of(arm.edge).kind == EdgeKind::Boundary)
            .map(|arm| stretches[arm.edge].curve.closest(tip).1)
            .fold(f64::INFINITY, f64::min);
        // At a slant the end is farther from the mouth than from the edge, but not by any amount.
        let is_slight = gap <= self.slack && stretch.curve.length() <= DOUBTFUL * self.slack;
        if goes_on && is_slight {
            findings.note("cracks were cut off at the boundary", || {
                let (gap, at) = (show_number(gap, 2), show_point(nodes[mouth]));
                format!(
                    "{} ends {gap} outside the body, and was cut off at {at}",
                    crack.title()
                )
            });
        }
        goes_on && is_slight
    }
}
