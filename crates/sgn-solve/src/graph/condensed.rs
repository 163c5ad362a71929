//! Eliminates the graded unknowns of every zone, from its last level upwards.
//!
//! A mouth, a kink and a branch have no limit to leap to, so every zone stops at a depth. Zones that
//! are the same but for their place and size share the work, each with its own columns for the loads.

use std::collections::HashMap;
use std::ops::Range;

use legendre_quad::Rule;
use ndarray::{Array2, ArrayView1, ArrayView2, s};
use rayon::prelude::*;
use sgn_dense::{Lu, add_product, multiply, zeros};

use crate::discretization::two_scale::TwoScaleBasis;
use crate::graph::body::Body;
use crate::graph::grid::{Grid, Zone};
use crate::graph::layout::Layout;
use crate::graph::level::{Halving, Level, part_of, places, scatter};
use crate::graph::translations::Translations;
use crate::graph::vertices::direction;
use crate::math::blas::{add_image, add_multiple, columns, entries, entries_mut};

/// The deepest level. An exponent that needs more is below 0.1, and the estimate shows what is left.
const MOST_LEVELS: usize = 400;

/// From this level on a curve is straight, and a spring absent, to rounding.
const STRAIGHT: usize = 52;

/// A value at the vertex below this share of those beside it is the rounding of a zero.
const ALL_BUT_ZERO: f64 = 1e-9;

/// How deep the zones go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grading {
    /// The bits that the field outside a zone is good to.
    pub bits: f64,
    /// Those of the stress inside it, down to the level `reach` or to the readings of its vertex.
    pub stress_bits: f64,
    pub reach: f64,
}

/// Zones with one matrix.
#[derive(Debug)]
struct Class {
    halving: Halving,
    /// What the levels add to the rows of the zone: against its unknowns, and then for each load.
    addition: Array2<f64>,
    details: Vec<Descent>,
}

/// The way from one level to the next. Its matrices have the columns of [`Class::addition`].
#[derive(Debug)]
struct Descent {
    /// The reverse of the details.
    details: Array2<f64>,
    /// The [steps](Level::steps) of the rows, and the least change of the unknowns for a unit of each.
    steps: Array2<f64>,
    closing: Array2<f64>,
}

impl Descent {
    fn new(details: Array2<f64>, steps: Array2<f64>) -> Self {
        let mut closing = steps.slice(s![.., ..2 * details.nrows()]).to_owned();
        if !steps.is_empty() {
            Lu::new(multiply(closing.view(), closing.t())).solve_in_place(closing.view_mut());
        }
        Self {
            details,
            steps,
            closing: closing.reversed_axes(),
        }
    }
}

#[derive(Debug)]
struct Member {
    class: usize,
    /// The loads that have values on the zone, and their columns.
    loads: Vec<usize>,
    columns: Range<usize>,
}

#[derive(Debug)]
pub(crate) struct Condensed {
    classes: Vec<Class>,
    /// For each zone.
    members: Vec<Member>,
    pub translations: Vec<Translations>,
}

impl Condensed {
    pub fn new(body: &Body, grid: &Grid, grading: Grading) -> Self {
        let (mut numbers, mut zones_of, mut members) = (
            HashMap::new(),
            Vec::<Vec<usize>>::new(),
            Vec::<Member>::new(),
        );
        for (index, zone) in grid.zones.iter().enumerate() {
            let class = match likeness(body, zone) {
                Some(key) => *numbers.entry(key).or_insert(zones_of.len()),
                None => zones_of.len(),
            };
            zones_of.resize(zones_of.len().max(class + 1), Vec::new());
            let panels = zone.arms.iter().flat_map(|arm| arm.panels);
            let data = panels.flat_map(|panel| &grid.data[panel]);
            let mut loads = Vec::from_iter(
                data.filter(|data| !data.1.values.is_empty())
                    .map(|data| data.0),
            );
            loads.sort_unstable();
            loads.dedup();
            let unknowns = zone
                .arms
                .iter()
                .map(|arm| 2 * body.layouts[arm.edge].blocks() * grid.rule.count());
            let first = (zones_of[class].last())
                .map_or(unknowns.sum(), |&before| members[before].columns.end);
            zones_of[class].push(index);
            members.push(Member {
                class,
                columns: first..first + loads.len(),
                loads,
            });
        }
        let translations = grid
            .zones
            .par_iter()
            .with_min_len(64)
            .map(|zone| Translations::new(body, grid, zone));
        let translations: Vec<Translations> = translations.collect();
        let class = |zones: &Vec<usize>| {
            // The levels see each load less its translation, and so see unknowns that are moved alike.
            let (mut moved, mut known) = (Vec::new(), Vec::new());
            for (index, &load) in zones
                .iter()
                .flat_map(|&zone| members[zone].loads.iter().map(move |load| (zone, load)))
            {
                let zone = &grid.zones[index];
                let mut values = known_values(body, grid, zone, |panel| grid.values(panel, load));
                let mut unknowns = vec![0.0; values.len() / 2];
                translations[index].lift(body, grid, zone, [&mut unknowns, &mut values]);
                moved.extend(unknowns);
                known.extend(values);
            }
            let mut class = Class::new(body, grid, &grid.zones[zones[0]], known, grading);
            let size = class.addition.nrows();
            let (matrix, loads) = class.addition.view_mut().split_at(ndarray::Axis(1), size);
            if !moved.is_empty() {
                add_product(loads, 1.0, matrix.view(), columns(&moved, size));
            }
            class
        };
        Self {
            classes: zones_of.par_iter().with_max_len(1).map(class).collect(),
            members,
            translations,
        }
    }

    fn class(&self, zone: usize) -> &Class {
        &self.classes[self.members[zone].class]
    }

    pub fn depth(&self, zone: usize) -> usize {
        self.class(zone).details.len()
    }

    /// What the levels of a zone add to the matrix.
    pub fn matrix(&self, zone: usize) -> ArrayView2<'_, f64> {
        let addition = &self.class(zone).addition;
        addition.slice(s![.., ..addition.nrows()])
    }

    /// What they add to the rows for each load.
    pub fn loads(&self, zone: usize) -> impl Iterator<Item = (usize, ArrayView1<'_, f64>)> {
        let (member, addition) = (&self.members[zone], &self.class(zone).addition);
        (member.loads.iter().zip(member.columns.clone()))
            .map(|(&load, column)| (load, addition.column(column)))
    }

    /// The unknowns and the known values of the next level, from those of this one and the factor of
    /// every load.
    pub fn descend(
        &self,
        grid: &Grid,
        zone: usize,
        level: usize,
        [unknowns, known]: [&[f64]; 2],
        factors: &[f64],
    ) -> [Vec<f64>; 2] {
        let (member, class, basis) = (
            &self.members[zone],
            self.class(zone),
            TwoScaleBasis::of(grid.rule),
        );
        let image = |matrix: &Array2<f64>, unknowns: &[f64]| {
            let mut sum = vec![0.0; matrix.nrows()];
            add_image(
                &mut sum,
                -1.0,
                matrix.slice(s![.., ..unknowns.len()]),
                unknowns,
            );
            for (&load, column) in member.loads.iter().zip(member.columns.clone()) {
                (sum.iter_mut().zip(matrix.column(column)))
                    .for_each(|(sum, entry)| *sum -= factors[load] * entry);
            }
            sum
        };
        let (descent, mut unknowns) = (&class.details[level], unknowns.to_vec());
        if !descent.steps.is_empty() {
            let steps = image(&descent.steps, &unknowns);
            add_image(&mut unknowns, 1.0, descent.closing.view(), &steps);
        }
        let details = image(&descent.details, &unknowns);
        [
            basis.merge(&unknowns, &details, &class.halving.unknowns),
            finer_values(grid.rule, known, &class.halving.values),
        ]
    }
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

/// The zone vector of the values that `on_panel` gives.
pub(crate) fn known_values<'a>(
    body: &Body,
    grid: &Grid,
    zone: &Zone,
    on_panel: impl Fn(usize) -> Option<&'a [f64]>,
) -> Vec<f64> {
    let parts = Vec::from_iter(zone.arms.iter().map(|arm| arm.panels.map(&on_panel)));
    let entries = zone
        .entries(body, grid.rule.count(), 2, Layout::value_blocks)
        .into_iter();
    entries
        .map(|[arm, slot, entry]| parts[arm][slot].map_or(0.0, |values| values[entry]))
        .collect()
}

/// Equal for zones whose levels are all the same. `None` if a zone's own levels differ.
fn likeness(body: &Body, zone: &Zone) -> Option<Vec<i64>> {
    let (mut key, mut faces) = (Vec::new(), Vec::new());
    let rounded = |angle: f64| (angle * 1e14).round() as i64;
    for arm in &body.graph().vertices[zone.vertex].arms {
        let layout = &body.layouts[arm.edge];
        if layout.has_spring() || !body.region().edge(arm.edge).curve().is_straight() {
            return None;
        }
        let (held, is_fixed) = (layout.restraint.held, layout.restraint.is_cartesian);
        let frame = if is_fixed {
            direction(body.region(), arm).arg()
        } else {
            4.0
        };
        key.extend([
            layout.kind as i64,
            arm.end as i64,
            held[0].into(),
            held[1].into(),
            rounded(frame),
            rounded(arm.angle),
        ]);
        for sheet in &layout.sheets {
            faces.push(sheet.face);
            let first = faces.iter().position(|&face| face == sheet.face)?;
            key.extend(
                [
                    sheet.facing as usize,
                    first,
                    body.graph().faces[sheet.face].material,
                ]
                .map(|part| part as i64),
            );
        }
    }
    Some(key)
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

/// The rows of the details, of the level and of its steps, each against the unknowns and the known values,
/// and then [`Level::steps`].
type LevelParts = [[Array2<f64>; 2]; 4];

/// Makes `own` the polynomial in a level's size that passes through those `made` on the levels `nodes`.
fn interpolate(
    own: &mut LevelParts,
    made: &[LevelParts],
    nodes: &[usize],
    level: usize,
    has_loads: bool,
) {
    let size = |level: usize| 0.5_f64.powi(level as i32);
    for (rows, part) in
        (0..4).flat_map(|rows| (0..=usize::from(has_loads)).map(move |part| (rows, part)))
    {
        let sum = entries_mut(&mut own[rows][part]);
        sum.fill(0.0);
        for (&node, made) in nodes.iter().zip(made) {
            let others = nodes.iter().filter(|&&other| other != node);
            let weight =
                others.map(|&other| (size(level) - size(other)) / (size(node) - size(other)));
            add_multiple(sum, weight.product(), entries(&made[rows][part]));
        }
    }
}

impl Class {
    /// `known` holds a zone vector of values for each column of a load.
    fn new(body: &Body, grid: &Grid, zone: &Zone, known: Vec<f64>, grading: Grading) -> Self {
        let (count, basis, halving) = (
            grid.rule.count(),
            TwoScaleBasis::of(grid.rule),
            Halving::new(body, zone),
        );
        let (size, value_size) = (halving.rows.len() * count, 2 * halving.values.len() * count);
        let (depth, loads) = (depth(body, zone, grading), known.len() / value_size);
        let halvings = halving.values.repeat(loads);
        let finer =
            |known: &Vec<f64>| (loads > 0).then(|| finer_values(grid.rule, known, &halvings));
        let mut known = Vec::from_iter(std::iter::successors(Some(known), finer).take(depth));
        let is_self_similar = likeness(body, zone).is_some();
        let (rows, mut unknowns) = (
            places(&halving.rows, count, 2),
            places(&halving.unknowns, count, 2),
        );
        unknowns.extend((0..loads).map(|load| (3 * size + load, 1.0)));

        let at_level = |level: usize| {
            let own = Level::new(body, grid.rule, zone, &halving, level);
            let cut = |rows: Range<usize>| {
                [&own.of_unknowns, &own.of_values].map(|matrix| part_of(matrix, rows.clone(), 0))
            };
            [
                cut(0..size),
                cut(size..3 * size),
                cut(3 * size..own.of_values.nrows()),
                [own.steps, zeros(0, 0)],
            ]
        };
        // A level is analytic in its size, so the deep ones are a cubic through a few and their limit.
        let last_made = (grading.bits / 4.0).ceil().max(2.0) as usize + 1;
        let nodes = if is_self_similar {
            vec![0]
        } else {
            vec![last_made - 2, last_made - 1, last_made, STRAIGHT]
        };
        let mut made = Vec::from_iter(nodes.iter().map(|&level| at_level(level)));
        let mut own = if is_self_similar {
            made.remove(0)
        } else {
            made[0].clone()
        };
        let (mut addition, mut details) =
            (zeros(2 * size, 2 * size + loads), Vec::with_capacity(depth));
        // The rows of the details, and those of the level.
        let mut parts = [size, 2 * size].map(|rows| zeros(rows, 3 * size + loads));
        for level in (0..depth).rev() {
            body.options().stop_if_cancelled();
            if !is_self_similar && level < nodes[0] {
                own = at_level(level);
            } else if !is_self_similar {
                interpolate(&mut own, &made, &nodes, level, loads > 0);
            }
            let known = known.pop().filter(|_| loads > 0);
            for (part, [of_unknowns, of_values]) in parts.iter_mut().zip(&own) {
                let (first, rest) = entries_mut(part).split_at_mut(of_unknowns.len());
                first.copy_from_slice(entries(of_unknowns));
                rest.fill(0.0);
                if let Some(known) = &known {
                    add_product(
                        part.slice_mut(s![.., 3 * size..]),
                        1.0,
                        of_values.view(),
                        columns(known, value_size),
                    );
                }
            }
            scatter(
                &mut parts,
                &basis.pair.transform_leading(&addition, 2 * size),
                &rows,
                &unknowns,
                count,
            );
            let mut solved = part_of(&parts[0], 0..size, size);
            Lu::new(parts[0].slice(s![.., ..size]).to_owned()).solve_in_place(solved.view_mut());
            entries_mut(&mut addition).copy_from_slice(&entries(&parts[1])[2 * size * size..]);
            add_product(
                addition.view_mut(),
                -1.0,
                parts[1].slice(s![.., ..size]),
                solved.view(),
            );
            let [_, _, [of_unknowns, of_values], [of_rows, _]] = &own;
            let mut steps = multiply(of_rows.view(), addition.view());
            steps
                .slice_mut(s![.., ..2 * size])
                .scaled_add(1.0, &of_unknowns.slice(s![.., size..]));
            if let Some(known) = known.filter(|_| !steps.is_empty()) {
                add_product(
                    steps.slice_mut(s![.., 2 * size..]),
                    1.0,
                    of_values.view(),
                    columns(&known, value_size),
                );
            }
            details.push(Descent::new(solved, steps));
        }
        details.reverse();
        Self {
            halving,
            addition,
            details,
        }
    }
}
