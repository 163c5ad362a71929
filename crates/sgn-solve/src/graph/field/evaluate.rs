//! The field in a face, and on either side of an edge.

use std::ops::Range;

use elasto_kernels::{Density, FieldSum, Kernels, NearField, Position, Side as Approach, Sources};
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_fmm::{Plan, StressSource};
use sgn_mesh::{EdgeKind, Side, Station};

use crate::field::panel_density::{PanelDensity, trace};
use crate::graph::discretization::blocks::ACCURACY;
use crate::graph::discretization::grid::MOMENTS_SERVE;
use crate::graph::field::state::State;
use crate::graph::setup::border::sheets_of;
use crate::graph::setup::layout::Facing;
use crate::math::vector::{length, point};
use crate::nystrom::element::position;
use crate::nystrom::fmm_kernel::{Kernel, exactly};
use crate::nystrom::operator::is_within;

/// What the multipole sums cost for each node and each target, in terms of a plain sum.
const NODE_COST: usize = 800;
const TARGET_COST: usize = 250;

/// Nearer to a node than this share of its panel, a target would lose digits if that node's term were
/// taken out of a multipole sum.
const CLOSEST: f64 = 1e-4;

/// On a panel shorter than this share of the body, the slope of the displacement may be much rounding.
const TINY: f64 = 1e-3;

/// Where a field is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    InFace(usize, Position),
    OnEdge(usize, Station, Side),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evaluation {
    /// The whole field, in the measure of its face.
    pub field: FieldSum,
    /// Whether it is so near a vertex or a tiny panel that the estimate of the whole says nothing of it.
    pub is_delicate: bool,
    /// The deepest level of a zone that it is read from.
    pub level: usize,
    /// A relative error of its stress that two solves would share, as below the last level of a zone.
    pub least_error: f64,
}

/// The coarse sheets of a face, for plain sums.
#[derive(Debug)]
pub(crate) struct FaceSources {
    /// Each a panel and an index on it, in rising order.
    sheets: Vec<(usize, usize)>,
    sources: Sources,
}

/// A point whose field is a sum over the sheets of its face. It may be on the left of a crack.
#[derive(Clone, Copy)]
struct Probe {
    face: usize,
    at: Position,
    crack: Option<usize>,
}

impl State {
    /// The face and the position of a target.
    pub fn place(&self, target: Target) -> (usize, Position) {
        match target {
            Target::InFace(face, at) => (face, at),
            Target::OnEdge(edge, station, side) => {
                let layout = &self.body().layouts[edge];
                (
                    layout.sheets[layout.sheet_on(side)].face,
                    position(self.body().region(), edge, station),
                )
            }
        }
    }

    pub fn is_tiny(&self, panel: usize) -> bool {
        length(self.grid().elements[panel].patch.chord()) < TINY * self.body().region().size()
    }

    /// Notes that an evaluation used a panel, down to a level of its zone.
    fn mark(&self, evaluation: &mut Evaluation, panel: usize, level: usize) {
        evaluation.is_delicate |= level > 0 || self.is_tiny(panel);
        evaluation.level = evaluation.level.max(level);
        if self.grid().inner_of[panel].is_some_and(|(zone, _)| level > self.depth(zone)) {
            evaluation.least_error = 1.0;
        }
    }

    fn probe(&self, target: Target) -> Option<Probe> {
        let crack = match target {
            Target::InFace(..) => None,
            Target::OnEdge(edge, ..) if self.body().layouts[edge].is_within_face() => Some(edge),
            Target::OnEdge(..) => return None,
        };
        let (face, at) = self.place(target);
        Some(Probe { face, at, crack })
    }

    pub fn evaluate(&self, target: Target) -> Evaluation {
        self.evaluate_with(target, None)
    }

    /// The stress of a target.
    pub fn stress(&self, target: Target, field: &FieldSum) -> [f64; 3] {
        field.stress(self.body().materials[self.place(target).0].mu())
    }

    /// `plain` is the plain sum over all the coarse sheets of its face, when that is known.
    fn evaluate_with(&self, target: Target, plain: Option<FieldSum>) -> Evaluation {
        let (face, at) = self.place(target);
        let mut evaluation = self
            .probe(target)
            .map(|probe| self.sum(probe, plain))
            .unwrap_or_default();
        if let Target::OnEdge(edge, station, side) = target {
            let layout = &self.body().layouts[edge];
            if !(layout.is_within_face() && side == Side::Left) {
                // The field steps across a sheet by its trace, and is nothing outside its face.
                let (step, level) = self.trace(edge, station, layout.sheet_on(side));
                if side == Side::Left || layout.kind == EdgeKind::Boundary {
                    evaluation.field += step;
                } else {
                    evaluation.field -= step;
                }
                self.mark(&mut evaluation, self.grid().panel_at(edge, station), level);
            }
        }
        evaluation.field += self.particular(face, at);
        evaluation
    }

    /// The field on the left of one sheet less that on its right, and the level that it is read from.
    pub fn trace(&self, edge: usize, station: Station, sheet: usize) -> (FieldSum, usize) {
        let (sheets, level) = self.sheets_at(edge, station);
        let face = self.body().layouts[edge].sheets[sheet].face;
        let (density, velocity) = sheets[sheet].at(sheets[sheet].panel.coordinate(station));
        (trace(&self.body().kernels(face), &density, velocity), level)
    }

    /// The displacement on the left of a crack less that on its right.
    pub fn opening(&self, edge: usize, station: Station) -> Complex64 {
        let (layout, at) = (
            &self.body().layouts[edge],
            position(self.body().region(), edge, station),
        );
        let sheets = self.sheets_at(edge, station).0.iter();
        let own: Complex64 = sheets
            .map(|sheet| sheet.displacement_at(sheet.panel.coordinate(station)))
            .sum();
        let known = |sheet: &crate::graph::setup::layout::Sheet| {
            self.particular(sheet.face, at).displacement * sheet.facing.sign()
        };
        own + layout.sheets.iter().map(known).sum::<Complex64>()
    }

    fn face_sources(&self, face: usize) -> &FaceSources {
        self.sources[face].get_or_init(|| {
            let on_edges = sheets_of(self.body(), &[face], |_| true).into_iter();
            let sheets = on_edges.flat_map(|(edge, sheet)| {
                self.grid().panels_of(edge).map(move |panel| (panel, sheet))
            });
            let (sheets, mut sources) = (
                Vec::from_iter(sheets),
                Sources::new(self.body().kernels(face), self.body().length()),
            );
            for &(panel, sheet) in &sheets {
                let own = &self.sheets[panel][sheet];
                sources.push(
                    &own.patch,
                    &Vec::from_iter((0..own.count()).map(|node| own.density(node))),
                );
            }
            FaceSources { sheets, sources }
        })
    }

    fn sum(&self, probe: Probe, plain: Option<FieldSum>) -> Evaluation {
        let (body, grid, all) = (self.body(), self.grid(), self.face_sources(probe.face));
        let (kernels, mut near) = (
            body.kernels(probe.face),
            NearField::new(body.length(), ACCURACY),
        );
        let (mut evaluation, mut replaced, mut is_by_node) =
            (Evaluation::default(), Vec::new(), false);
        let mut candidates = Vec::from_iter(
            grid.boxes(body)
                .locate_all_at_point(&point(probe.at.rounded()))
                .map(|found| found.data),
        );
        candidates.sort_unstable();
        for panel in candidates {
            let Ok(index) = all.sheets.binary_search_by_key(&panel, |sheet| sheet.0) else {
                continue;
            };
            let (sheet, element) = (all.sheets[index].1, &grid.elements[panel]);
            let level = grid.inner_of[panel].map_or(0, |(zone, _)| {
                let zone = &grid.zones[zone];
                (MOMENTS_SERVE * zone.size / length(probe.at - zone.at))
                    .log2()
                    .ceil()
                    .clamp(0.0, 1e6) as usize
            });
            if level == 0 && !is_within(element.patch.ends(), near.reach(&element.patch), probe.at)
            {
                continue;
            }
            let approach = match body.layout(element).sheets[sheet].facing {
                Facing::Right => Approach::Right,
                Facing::Both if probe.crack != Some(element.panel.edge()) => Approach::Exact,
                _ => Approach::Left,
            };
            for leaf in self.leaves(panel, level) {
                evaluation.field +=
                    near_field(&kernels, &mut near, &leaf[sheet], probe.at, approach);
            }
            let least = CLOSEST * CLOSEST * element.patch.chord().norm_sqr();
            is_by_node |= element
                .patch
                .nodes()
                .iter()
                .any(|&node| (probe.at - node).norm_sqr() < least);
            self.mark(&mut evaluation, panel, level);
            replaced.push(index..index + 1);
        }
        match plain.filter(|_| !is_by_node) {
            Some(plain) => {
                evaluation.field += plain;
                evaluation.field -= all.sources.sum(probe.at, &replaced);
            }
            None => {
                evaluation.field += all
                    .sources
                    .sum(probe.at, &others(&replaced, all.sheets.len()))
            }
        }
        evaluation
    }

    /// The fields of many targets, in parallel.
    pub fn evaluate_many(&self, targets: &[Target]) -> Vec<Evaluation> {
        let mut by_face = vec![Vec::new(); self.sources.len()];
        for (index, &target) in targets.iter().enumerate() {
            if let Some(probe) = self.probe(target) {
                by_face[probe.face].push((index, probe.at));
            }
        }
        let mut plain = Vec::new();
        for (face, probes) in by_face.iter().enumerate().filter(|pair| !pair.1.is_empty()) {
            for (&(index, _), sum) in probes
                .iter()
                .zip(self.multipole_sums(face, probes).into_iter().flatten())
            {
                plain.resize(targets.len(), None);
                plain[index] = Some(sum);
            }
        }
        let targets = targets.par_iter().enumerate().with_min_len(16);
        targets
            .map(|(index, &target)| self.evaluate_with(target, plain.get(index).copied().flatten()))
            .collect()
    }

    /// The plain sums of a face at some points, unless taking them one by one is quicker.
    fn multipole_sums(&self, face: usize, probes: &[(usize, Position)]) -> Option<Vec<FieldSum>> {
        let (sheets, kernels) = (&self.face_sources(face).sheets, self.body().kernels(face));
        let count = sheets.len() * self.grid().rule.count();
        if count.saturating_mul(probes.len()) <= NODE_COST * count + TARGET_COST * probes.len() {
            return None;
        }
        let kernel = Kernel::new(kernels.kappa(), self.body().length(), false);
        let (mut nodes, mut layers, mut poles) = (Vec::new(), Vec::new(), Vec::new());
        for sheet in sheets
            .iter()
            .map(|&(panel, sheet)| &self.sheets[panel][sheet])
        {
            for (node, &weight) in sheet.patch.rule().weights().iter().enumerate() {
                let density: Density = sheet.density(node);
                let [a, b] = density.stress_strengths(&kernels);
                nodes.push(exactly(sheet.patch.nodes()[node]));
                layers.push(
                    kernel.single(density.force * weight)
                        + kernel.double(
                            -density.displacement,
                            sheet.patch.velocities()[node] * weight,
                        ),
                );
                poles.push(StressSource::new(a * weight, b * weight));
            }
        }
        // It refuses only points too remote for its series, which the plain sums then take.
        let plan = Plan::new(
            &nodes,
            &Vec::from_iter(probes.iter().map(|probe| exactly(probe.1))),
            ACCURACY,
        )
        .ok()?;
        let (displacements, stresses) = rayon::join(
            || plan.displacement(kernels.kappa(), &layers),
            || plan.stress(&poles),
        );
        let (pairs, shift) = (
            displacements.ok()?.into_iter().zip(stresses.ok()?),
            kernel.shift(&layers),
        );
        Some(
            pairs
                .map(|(displacement, stress)| {
                    FieldSum::new(displacement + shift, stress.p.re, stress.q)
                })
                .collect(),
        )
    }
}

fn near_field(
    kernels: &Kernels,
    near: &mut NearField,
    sheet: &PanelDensity,
    at: Position,
    approach: Approach,
) -> FieldSum {
    let is_near = is_within(sheet.patch.ends(), near.reach(&sheet.patch), at);
    let (sheet, mut sum) = (
        if is_near {
            sheet.for_near_target()
        } else {
            sheet
        },
        FieldSum::default(),
    );
    let mut add = |node: usize, weights: &elasto_kernels::Weights| {
        sum += FieldSum::of_node(
            kernels,
            weights,
            sheet.patch.velocities()[node],
            &sheet.density(node),
        );
    };
    near.weights(&sheet.patch, at, approach)
        .iter()
        .enumerate()
        .for_each(|(node, weights)| add(node, weights));
    sum
}

/// The ranges below `count` that the rising `ranges` leave out.
fn others(ranges: &[Range<usize>], count: usize) -> Vec<Range<usize>> {
    let starts = std::iter::once(0).chain(ranges.iter().map(|range| range.end));
    let ends = ranges.iter().map(|range| range.start).chain([count]);
    starts.zip(ends).map(|(start, end)| start..end).collect()
}
