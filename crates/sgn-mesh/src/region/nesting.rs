//! Decides which loops are solid, and which of them fills each cell of their arrangement.

use std::collections::HashSet;

use crate::error::FaultKind;
use crate::region::arrangement::{Arrangement, Cover};
use crate::region::close_loops::Findings;
use crate::region::edge::{Edge, describe_loop};
use crate::vector::show_point;

/// A closed loop that does not touch itself.
pub(super) struct Outline {
    pub edges: Vec<Edge>,
    /// Positive if it runs counter-clockwise.
    pub area: f64,
    /// The index of its own material, from 1.
    pub material: Option<usize>,
}

pub(super) struct Nesting<'a> {
    arrangement: &'a Arrangement,
    outlines: &'a [Outline],
    /// The loops around each cell, in rising order.
    around_cell: Vec<Vec<usize>>,
    /// The loops that each loop lies wholly within, itself included, in rising order.
    around_loop: Vec<Vec<usize>>,
    /// The stretches around each cell.
    rims: Vec<Vec<usize>>,
    /// The solid loop without a material.
    base: Option<usize>,
    is_exterior: bool,
}

/// The loop of a cover.
pub(super) fn loop_of(arrangement: &Arrangement, cover: &Cover) -> usize {
    arrangement.strokes[cover.stroke].edge.source.0
}

impl<'a> Nesting<'a> {
    pub fn new(
        arrangement: &'a Arrangement,
        outlines: &'a [Outline],
        is_exterior: bool,
        findings: &mut Findings,
    ) -> Option<Self> {
        let Arrangement {
            stretches,
            embedding,
            ..
        } = arrangement;
        let across = |around: &Vec<usize>, stretch: usize, _| {
            let mut around = around.clone();
            for cover in &stretches[stretch].covers {
                let crossed = loop_of(arrangement, cover);
                match around.binary_search(&crossed) {
                    Ok(position) => drop(around.remove(position)),
                    Err(position) => around.insert(position, crossed),
                }
            }
            around
        };
        let around_cell = embedding.spread(Vec::new(), across);
        let around_cell = around_cell
            .map_err(|it| arrangement.refuse_tangle(it, findings))
            .ok()?;

        let mut around_loop = vec![Vec::new(); outlines.len()];
        let mut rims = vec![Vec::new(); embedding.cell_count];
        for (index, stretch) in stretches.iter().enumerate() {
            for cell in embedding.cells[index] {
                rims[cell].push(index);
                let holds = |other: &usize| around_cell[cell].binary_search(other).is_ok();
                let loops = stretch.covers.iter().map(|it| loop_of(arrangement, it));
                // A loop has no holes, so what holds the whole of its rim holds all of it.
                for inner in loops.filter(holds) {
                    if around_loop[inner].is_empty() {
                        around_loop[inner].clone_from(&around_cell[cell]);
                    }
                    around_loop[inner].retain(holds);
                }
            }
        }
        let mut nesting = Self {
            arrangement,
            outlines,
            around_cell,
            around_loop,
            rims,
            base: None,
            is_exterior,
        };
        if !is_exterior {
            nesting.base = nesting.find_base(findings);
        }
        findings.faults.is_empty().then_some(nesting)
    }

    fn is_within(&self, inner: usize, outer: usize) -> bool {
        self.around_loop[inner].binary_search(&outer).is_ok()
    }

    pub fn is_hole(&self, index: usize) -> bool {
        self.outlines[index].material.is_none() && self.base != Some(index)
    }

    /// Orders loops from the outside in. Of two that coincide, one with a material is the inner.
    pub fn sort_inwards(&self, loops: &mut [usize]) {
        let depth = |it: usize| {
            (
                self.around_loop[it].len(),
                self.outlines[it].material.is_some(),
            )
        };
        loops.sort_by_key(|&it| depth(it));
    }

    /// Refuses two loops, at a place on the rim of a cell that is on one of them if possible.
    fn refuse(
        &self,
        kind: FaultKind,
        pair: [usize; 2],
        words: &str,
        cell: usize,
        findings: &mut Findings,
    ) {
        let is_on_second = |&&stretch: &&usize| {
            let mut covers = self.arrangement.stretches[stretch].covers.iter();
            covers.any(|cover| loop_of(self.arrangement, cover) == pair[1])
        };
        let rim = &self.rims[cell];
        let at = self
            .arrangement
            .middle(*rim.iter().find(is_on_second).unwrap_or(&rim[0]));
        let [first, second] = pair.map(|it| &self.outlines[it].edges);
        let (subject, object) = (describe_loop(second), describe_loop(first));
        let message = format!("{subject} {words} {object}, at {}", show_point(at));
        findings.refuse(kind, message, Some(at), &[&second[0], &first[0]]);
    }

    /// The largest loop without a material that is no hole, having a cell that nothing else is around.
    fn find_base(&self, findings: &mut Findings) -> Option<usize> {
        let mut exposed = Vec::new();
        for (cell, around) in self.around_cell.iter().enumerate() {
            let holds_all = |&&outer: &&usize| {
                self.outlines[outer].material.is_none()
                    && around.iter().all(|&inner| self.is_within(inner, outer))
            };
            exposed.extend(around.iter().filter(holds_all).map(|&outer| (outer, cell)));
        }
        exposed.sort_unstable();
        exposed.dedup_by_key(|it| it.0);
        let area = |index: usize| self.outlines[index].area.abs();
        let &(base, _) = exposed
            .iter()
            .rev()
            .max_by(|a, b| area(a.0).total_cmp(&area(b.0)))?;
        for &(other, cell) in exposed.iter().filter(|it| it.0 != base) {
            let words = "has no material and is no hole: it is not inside a piece, nor inside";
            self.refuse(FaultKind::SecondBase, [base, other], words, cell, findings);
        }
        Some(base)
    }

    /// The material in each cell, unless it is outside the body.
    pub fn materials(&self, findings: &mut Findings) -> Vec<Option<usize>> {
        let mut reported = HashSet::new();
        let mut refuse = |kind, pair: [usize; 2], words, cell| {
            if !findings.is_full() && reported.insert(pair) {
                self.refuse(kind, pair, words, cell, findings);
            }
        };
        let material = |(cell, around): (usize, &Vec<usize>)| {
            let mut around = around.clone();
            self.sort_inwards(&mut around);
            let (mut holes, solids): (Vec<_>, Vec<_>) =
                around.iter().partition(|&&it| self.is_hole(it));
            for pair in solids.windows(2) {
                let [outer, inner] = [pair[0], pair[1]];
                if !self.is_within(inner, outer) {
                    refuse(
                        FaultKind::Overlap,
                        [outer, inner],
                        "overlaps in part with",
                        cell,
                    );
                } else if self.is_within(outer, inner) && self.base != Some(outer) {
                    refuse(
                        FaultKind::Overlap,
                        [outer, inner],
                        "is the same piece as",
                        cell,
                    );
                }
            }
            let piece = solids.last().copied();
            // A hole takes nothing from a piece that lies in it.
            holes.retain(|&hole| piece.is_none_or(|piece| !self.is_within(piece, hole)));
            match holes[..] {
                [outer, inner, ..] if self.is_within(inner, outer) => {
                    refuse(
                        FaultKind::Island,
                        [outer, inner],
                        "lies inside a hole,",
                        cell,
                    );
                }
                [first, second, ..] => {
                    refuse(
                        FaultKind::Crossing,
                        [first, second],
                        "crosses another hole,",
                        cell,
                    );
                }
                _ => {}
            }
            let is_solid = holes.is_empty() && (piece.is_some() || self.is_exterior);
            is_solid.then(|| piece.and_then(|it| self.outlines[it].material).unwrap_or(0))
        };
        self.around_cell.iter().enumerate().map(material).collect()
    }

    /// Whether a loop is around a cell.
    pub fn holds(&self, index: usize, cell: usize) -> bool {
        self.around_cell[cell].binary_search(&index).is_ok()
    }
}
