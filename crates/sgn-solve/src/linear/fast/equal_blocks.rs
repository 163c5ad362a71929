//! Near blocks that are the same, as those on round holes and along straight edges are, are integrated once.
//!
//! The double layer has no scale, so its block depends only on the shape of a pair of panels.

use std::collections::HashMap;

use elasto_kernels::Layer;
use rayon::prelude::*;

use crate::api::condition::Restraint;
use crate::nystrom::formulation::UNKNOWN;
use crate::nystrom::operator::Targets;
use crate::system::System;

/// Shapes that differ by less than this do so by the rounding of their ends, and their blocks by less.
const STEP: f64 = 1e-14;

/// A block that fewer pairs have is not worth its memory.
const LEAST_SHARING: usize = 4;

/// A target panel and a source panel.
pub(super) type Pair = [usize; 2];

type Key = (Restraint, bool, [i64; 22]);

pub(super) struct EqualBlocks {
    numbers: HashMap<Pair, usize>,
    blocks: Vec<Vec<f64>>,
}

impl EqualBlocks {
    pub fn new(system: &System, pairs: &[Pair]) -> Self {
        let keyed = pairs.par_iter().with_min_len(256);
        let keyed: Vec<(Key, Pair)> = keyed
            .filter_map(|&pair| Some((key(system, pair)?, pair)))
            .collect();
        let mut groups: HashMap<&Key, Vec<Pair>> = HashMap::new();
        for (key, pair) in &keyed {
            groups.entry(key).or_default().push(*pair);
        }
        let groups = groups.into_values();
        let groups = Vec::from_iter(groups.filter(|group| group.len() >= LEAST_SHARING));
        let (elements, stride) = (system.elements(), system.discretization.dofs.per_panel());
        let blocks = groups.par_iter().map_init(
            || system.operator.near_field(),
            |near, group| {
                let ([target, source], mut block) = (group[0], vec![0.0; stride * stride]);
                let targets = Targets::new(&elements[target..=target]);
                (system.operator).fill(&targets, &elements[source], near, [Some(&mut block), None]);
                block
            },
        );
        let numbers = (groups.iter().enumerate())
            .flat_map(|(number, group)| group.iter().map(move |&pair| (pair, number)));
        Self {
            numbers: numbers.collect(),
            blocks: blocks.collect(),
        }
    }

    /// The block of `A`, if the pair has several others like it. Then it has no part in `B f`.
    pub fn get(&self, pair: Pair) -> Option<&[f64]> {
        Some(&self.blocks[*self.numbers.get(&pair)?])
    }
}

/// Equal for pairs that are the same but for a turn and a scale. `None` unless only a double layer acts.
fn key(system: &System, pair: Pair) -> Option<Key> {
    let [target, source] = pair.map(|panel| &system.elements()[panel]);
    let terms = system.operator.terms(source);
    if terms
        .iter()
        .any(|terms| terms[UNKNOWN].layer != Some(Layer::Double))
        || source.has_spring()
        || system.has_data(pair[1])
        || system.operator.plain_across_corners
    {
        return None;
    }
    let (inverse, last) = (source.patch.chord().inv(), source.count() - 1);
    let offsets = (target.patch.ends().into_iter()).map(|end| end - source.patch.ends()[0]);
    let velocities = [target, source]
        .into_iter()
        .flat_map(|element| [0, last / 2, last].map(|node| element.patch.velocities()[node]));
    let turn = inverse / inverse.norm_sqr().sqrt();
    let frames = [target.frames[0], target.frames[last], source.frames[0]];
    let vectors = (offsets.chain(velocities).map(|vector| vector * inverse))
        .chain(frames.map(|frame| frame * turn));
    let mut shape = [0; 22];
    for (steps, part) in shape.iter_mut().zip(vectors.flat_map(|z| [z.re, z.im])) {
        // The shift keeps round numbers away from the boundary between two steps.
        *steps = (part / STEP + 0.37).floor() as i64;
    }
    Some((source.restraint, pair[0] == pair[1], shape))
}
