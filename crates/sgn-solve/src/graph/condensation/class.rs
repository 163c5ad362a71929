//! The levels of zones that have one matrix: eliminated from the last upwards, and recovered downwards.

use std::sync::OnceLock;

use legendre_quad::Rule;
use ndarray::{Array2, ArrayView1, s};
use sgn_dense::{Lu, add_product, multiply, zeros};

use crate::discretization::two_scale::TwoScaleBasis;
use crate::graph::condensation::halving::Halving;
use crate::graph::condensation::level::Level;
use crate::graph::condensation::levels::Levels;
use crate::graph::condensation::slow_modes::{Feedback, SlowModes};
use crate::graph::condensation::step::{Response, Step};
use crate::graph::discretization::grid::Zone;
use crate::graph::setup::body::Body;
use crate::math::blas::{add_image, add_multiple, entries, from_columns, norm};
use crate::math::cached::cached;

/// The deepest level. An exponent that needs more is below 0.1, and the estimate shows what is left.
const MOST_LEVELS: usize = 400;

/// A value at the vertex below this share of those beside it is the rounding of a zero.
const ALL_BUT_ZERO: f64 = 1e-9;

/// The numbers of levels from the last after which the slow modes are tried. Each level leaves fewer.
const TRIALS: [usize; 3] = [6, 10, 18];

/// The bits by which what the slow modes leave out is below the error of the panels, since it adds up.
const MARGIN: f64 = 7.0;

/// The rounding of a change in what the levels add, as a share of that.
const ROUNDING: f64 = 4e-16;

/// The loads of equal levels are multiplied out together, up to this many columns.
const BATCH: usize = 256;

/// The dislocations of this level serve for all. A curved zone is nearly straight there.
const DISLOCATION_LEVEL: usize = 4;

/// The steps downwards in which the other modes fall far below the dislocations.
const SETTLING: usize = 20;

/// How deep the zones go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grading {
    /// The bits that the field outside a zone is good to.
    pub bits: f64,
    /// Those of the stress inside it, down to the level `reach` or to the readings of its vertex.
    pub stress_bits: f64,
    pub reach: f64,
}

#[derive(Debug)]
pub(crate) struct Class {
    rule: &'static Rule,
    halving: Halving,
    /// What the levels add to the rows of the zone: against its unknowns, and for each load.
    pub addition: Array2<f64>,
    pub loads: Array2<f64>,
    /// From the last level upwards.
    descents: Vec<Descent>,
    /// The reverse of the details against the unknowns, in the same order. The levels above these have
    /// the last one, and a feedback of the slow modes.
    details: Vec<Array2<f64>>,
    slow_modes: Option<(SlowModes, Vec<Feedback>)>,
    dislocations: OnceLock<Array2<f64>>,
}

/// What is each level's own on the way down.
#[derive(Debug)]
struct Descent {
    /// The reverse of the details, for each load.
    loads: Array2<f64>,
    /// The [steps](Level::steps) of the rows, against the unknowns and for each load.
    steps: [Array2<f64>; 2],
}

impl Class {
    /// Its vectors are those of the first zone. `known` holds one of values for each column of a load.
    pub fn new(
        body: &Body,
        rule: &'static Rule,
        zones: &[&Zone],
        is_self_similar: bool,
        known: Vec<f64>,
        grading: Grading,
    ) -> Self {
        let depths = zones.iter().map(|zone| depth(body, zone, grading));
        let (zone, depth) = (zones[0], depths.max().unwrap_or_default());
        let (basis, halving) = (TwoScaleBasis::of(rule), Halving::new(body, zone));
        let size = 2 * halving.rows.len() * rule.count();
        let cases = known.len() / (2 * size);
        let halvings = halving.values.repeat(cases);
        let finer = |known: &Vec<f64>| (cases > 0).then(|| finer_values(rule, known, &halvings));
        let mut known = Vec::from_iter(std::iter::successors(Some(known), finer).take(depth));
        let bits = (!is_self_similar).then_some(grading.bits);
        let mut levels = Levels::new(body, rule, zone, &halving, bits, cases > 0);
        let batch = if is_self_similar {
            BATCH.div_ceil(cases.max(1))
        } else {
            1
        };

        let (mut descents, mut details, mut images) = (Vec::new(), Vec::new(), Vec::new());
        let (mut last, mut slow_modes) = (None::<Step>, None::<(SlowModes, Vec<Feedback>)>);
        let (mut loads, mut own_steps) = (zeros(size, cases), zeros(0, 0));
        for made in 1..=depth {
            body.options().stop_if_cancelled();
            let level = levels.at(depth - made);
            if let Some((modes, feedbacks)) = &mut slow_modes {
                feedbacks.push(modes.feedback(feedbacks.last()));
            } else {
                let below = last.take().map(|step| {
                    details.push(step.details);
                    step.addition
                });
                let step = last.insert(Step::new(basis, &halving, level, below.as_ref()));
                own_steps =
                    multiply(level.steps.view(), step.addition.view()) + &level.coarse_steps;
                let below = below.filter(|_| is_self_similar && TRIALS.contains(&made));
                slow_modes = below.and_then(|below| {
                    let floor = floor(body, zone, grading, &below)?;
                    Some((SlowModes::new(step, &below, floor)?, Vec::new()))
                });
            }
            let step = last.as_ref().expect("a step was made");
            let slow = (slow_modes.as_ref())
                .and_then(|(modes, feedbacks)| Some((modes, feedbacks.last()?)));
            let mut descent = Descent {
                loads: zeros(size / 2, 0),
                steps: [own_steps.clone(), zeros(own_steps.nrows(), 0)],
            };
            if let Some((modes, feedback)) = slow.filter(|_| !own_steps.is_empty()) {
                modes.add_rows(feedback, Some(&level.steps), &mut descent.steps[0]);
            }
            if cases > 0 {
                if images.is_empty() {
                    images =
                        known_images(level, &known.split_off(known.len().saturating_sub(batch)));
                }
                let (own, mut steps) = images.pop().expect("each level has its values");
                let mut response = step.respond(loads.view(), own);
                if let Some((modes, feedback)) = slow {
                    modes.correct(feedback, &mut response);
                }
                add_product(
                    steps.view_mut(),
                    1.0,
                    level.steps.view(),
                    response.rows.view(),
                );
                (descent.loads, descent.steps[1], loads) = (response.details, steps, response.rows);
            }
            descents.push(descent);
        }
        let Step {
            details: top,
            mut addition,
            ..
        } = last.expect("a zone has a level");
        details.push(top);
        if let Some((modes, [.., feedback])) =
            (slow_modes.as_ref()).map(|(modes, all)| (modes, &all[..]))
        {
            modes.add_rows(feedback, None, &mut addition);
        }
        drop(levels);
        Self {
            rule,
            halving,
            addition,
            loads,
            descents,
            details,
            slow_modes,
            dislocations: OnceLock::new(),
        }
    }

    pub fn depth(&self) -> usize {
        self.descents.len()
    }

    /// The unknowns and the known values of the next level, from those of this one. Each of the `loads`
    /// is a column and its factor.
    pub fn descend(
        &self,
        level: usize,
        [mut unknowns, known]: [Vec<f64>; 2],
        loads: &[(usize, f64)],
    ) -> [Vec<f64>; 2] {
        let index = self.depth() - 1 - level;
        let steps = self.descents[index].steps.each_ref();
        if !steps[0].is_empty() {
            let dislocations = cached(&self.dislocations, || self.dislocations());
            let mut shares = from_columns(negated_image(steps, &unknowns, loads), steps[0].nrows());
            Lu::new(multiply(steps[0].view(), dislocations.view()))
                .solve_in_place(shares.view_mut());
            add_image(&mut unknowns, 1.0, dislocations.view(), entries(&shares));
        }
        [
            self.finer_unknowns(index, &unknowns, loads),
            finer_values(self.rule, &known, &self.halving.values),
        ]
    }

    /// `index` counts the levels from the last.
    fn finer_unknowns(&self, index: usize, unknowns: &[f64], loads: &[(usize, f64)]) -> Vec<f64> {
        let own = &self.details[index.min(self.details.len() - 1)];
        let mut details = negated_image([own, &self.descents[index].loads], unknowns, loads);
        if let Some(((modes, feedbacks), above)) =
            (self.slow_modes.as_ref()).zip(index.checked_sub(self.details.len()))
        {
            add_multiple(
                &mut details,
                -1.0,
                &modes.details(&feedbacks[above], unknowns),
            );
        }
        TwoScaleBasis::of(self.rule).merge(unknowns, &details, &self.halving.unknowns)
    }

    /// The modes that close the steps and change nothing else. They alone keep their size on the way down, so
    /// any unknowns that have steps turn into them. Closing a step with others would excite every mode.
    fn dislocations(&self) -> Array2<f64> {
        let index = self.depth() - 1 - DISLOCATION_LEVEL.min(self.depth() / 2);
        let steps = &self.descents[index].steps[0];
        let mode = |row: ArrayView1<f64>| {
            (0..SETTLING).fold(row.to_vec(), |mode, _| {
                self.finer_unknowns(index, &mode, &[])
            })
        };
        let modes = steps.rows().into_iter().flat_map(mode);
        from_columns(modes.collect(), steps.ncols())
    }
}

/// `−(A x + B f)`, for the unknowns `x` and the factors `f` of the loads.
fn negated_image(
    [of_unknowns, of_loads]: [&Array2<f64>; 2],
    unknowns: &[f64],
    loads: &[(usize, f64)],
) -> Vec<f64> {
    let (height, mut sum) = (of_unknowns.nrows(), vec![0.0; of_unknowns.nrows()]);
    add_image(&mut sum, -1.0, of_unknowns.view(), unknowns);
    for &(column, factor) in loads {
        add_multiple(
            &mut sum,
            -factor,
            &entries(of_loads)[column * height..][..height],
        );
    }
    sum
}

/// The weakest direction that the slow modes must keep, unless rounding would hide it. The strain of the
/// stiffest face may be less than the others' by the ratio of the moduli.
fn floor(body: &Body, zone: &Zone, grading: Grading, addition: &Array2<f64>) -> Option<f64> {
    let sheets = zone
        .arms
        .iter()
        .flat_map(|arm| &body.layouts[arm.edge].sheets);
    let moduli = sheets.map(|sheet| body.modulus(sheet.face));
    let ratio = moduli.clone().fold(f64::INFINITY, f64::min) / moduli.fold(0.0, f64::max);
    let (allowed, rounding) = (
        (-grading.bits).exp2() * ratio,
        ROUNDING * norm(entries(addition)),
    );
    (rounding <= allowed).then(|| rounding.max(allowed * (-MARGIN).exp2()))
}

/// What the known values of each of some equal levels put in its rows and in its steps.
fn known_images(level: &Level, known: &[Vec<f64>]) -> Vec<(Response, Array2<f64>)> {
    let values = from_columns(known.concat(), level.of_values[0].ncols());
    let all = (level.of_values.each_ref()).map(|matrix| multiply(matrix.view(), values.view()));
    let cases = values.ncols() / known.len();
    let of_level = |index: usize| {
        let own = s![.., index * cases..(index + 1) * cases];
        let [details, rows, steps] = all.each_ref().map(|part| part.slice(own).to_owned());
        (Response { details, rows }, steps)
    };
    (0..known.len()).map(of_level).collect()
}

/// The known values of the next level. A displacement that is all but zero at the vertex is made so,
/// since what rounding leaves there would outlast its variation.
fn finer_values(rule: &'static Rule, known: &[f64], halving: &[f64]) -> Vec<f64> {
    let mut finer = TwoScaleBasis::of(rule).merge(known, &vec![0.0; known.len() / 2], halving);
    for (pair, halving) in finer.chunks_mut(4 * rule.count()).zip(halving.chunks(2)) {
        let largest = pair.iter().fold(0.0, |most, value| value.abs().max(most));
        for block in pair
            .chunks_mut(2 * rule.count())
            .filter(|_| halving[0] == 1.0)
        {
            let at_vertex = rule.interpolate(&block[..rule.count()], -1.0);
            if at_vertex.abs() < ALL_BUT_ZERO * largest {
                block.iter_mut().for_each(|value| *value -= at_vertex);
            }
        }
    }
    finer
}

/// Enough levels for the field outside the zone, and for the stress down to where it is wanted.
fn depth(body: &Body, zone: &Zone, grading: Grading) -> usize {
    let spectrum = &body.vertices[zone.vertex].spectrum;
    let springs = zone
        .arms
        .iter()
        .flat_map(|arm| body.layouts[arm.edge].spring);
    // A stiff spring is a support down to the length of its own stiffness.
    let of_spring = (1.0 + zone.size * springs.fold(0.0, f64::max)).log2();

    let of_stress = spectrum.reach.max(grading.reach) + grading.stress_bits / spectrum.rate;
    ((of_stress.max(grading.bits / spectrum.rate) + of_spring).ceil() as usize).min(MOST_LEVELS)
}
