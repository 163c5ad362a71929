//! Eliminates the graded unknowns of every zone, from its last level upwards.
//!
//! A mouth, a kink and a branch have no limit to leap to, so every zone stops at a depth. Zones that
//! are [alike](likeness) share the work, each with its own columns for the loads.
//!
//! In: a grid. Out: what the levels of each zone add to the coarse system, and the way back down.

pub(crate) mod class;
pub(crate) mod ghost;
pub(crate) mod halving;
pub(crate) mod level;
pub(crate) mod levels;
pub(crate) mod likeness;
pub(crate) mod slow_modes;
pub(crate) mod step;
pub(crate) mod translations;

use std::collections::HashMap;

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;
use sgn_dense::add_product;

use crate::graph::condensation::class::{Class, Grading};
use crate::graph::condensation::likeness::{Likeness, Symmetry};
use crate::graph::condensation::translations::Translations;
use crate::graph::discretization::grid::{Grid, Zone};
use crate::graph::setup::body::Body;
use crate::graph::setup::layout::Layout;
use crate::math::blas::{columns, entries, from_columns};

/// A class, as the zones see it that are turned alike.
#[derive(Debug)]
struct View {
    class: usize,
    /// To the first zone of the class.
    symmetry: Symmetry,
    addition: Array2<f64>,
}

#[derive(Debug)]
struct Member {
    view: usize,
    /// The loads that have values on the zone, each with its column in the class.
    columns: Vec<(usize, usize)>,
    /// The same loads, with what the levels add to the rows for each.
    loads: Vec<(usize, Vec<f64>)>,
}

#[derive(Debug)]
pub(crate) struct Condensed {
    classes: Vec<Class>,
    views: Vec<View>,
    /// For each zone.
    members: Vec<Member>,
    pub translations: Vec<Translations>,
}

impl Condensed {
    pub fn new(body: &Body, grid: &Grid, grading: Grading) -> Self {
        let of_zone = |zone| {
            (
                Likeness::new(body, zone),
                Translations::new(body, grid, zone),
            )
        };
        let (likenesses, translations): (Vec<Likeness>, _) =
            grid.zones.par_iter().with_min_len(16).map(of_zone).unzip();
        let mut condensed = Self {
            classes: Vec::new(),
            views: Vec::new(),
            members: Vec::new(),
            translations,
        };
        let zones_of = condensed.sort(grid, &likenesses);
        // The largest first, which balances the threads.
        let mut order = Vec::from_iter(zones_of.iter().enumerate());
        order.sort_by_key(|(_, zones)| std::cmp::Reverse(grid.zones[zones[0]].sheets(body).len()));
        let class = |(index, zones): (usize, &Vec<usize>)| {
            let is_self_similar = likenesses[zones[0]].key.is_some();
            (
                index,
                condensed.eliminate(body, grid, zones, is_self_similar, grading),
            )
        };
        let mut classes: Vec<(usize, Class)> = order.into_iter().par_bridge().map(class).collect();
        classes.sort_by_key(|class| class.0);
        condensed
            .classes
            .extend(classes.into_iter().map(|class| class.1));
        for view in &mut condensed.views {
            let (addition, Symmetry { rows, unknowns, .. }) =
                (&condensed.classes[view.class].addition, &view.symmetry);
            let size = addition.nrows();
            let by_rows = entries(addition)
                .chunks(size)
                .map(|column| rows.to_own(column));
            let own = unknowns.to_own(&Vec::from_iter(by_rows).concat());
            view.addition = from_columns(own, size);
        }
        for member in &mut condensed.members {
            let view = &condensed.views[member.view];
            let (loads, size) = (&condensed.classes[view.class].loads, view.addition.nrows());
            let own = |column: usize| {
                view.symmetry
                    .rows
                    .to_own(&entries(loads)[column * size..][..size])
            };
            member.loads.extend(
                member
                    .columns
                    .iter()
                    .map(|&(load, column)| (load, own(column))),
            );
        }
        condensed
    }

    /// Makes each zone a member of a class, and returns the zones of every class.
    fn sort(&mut self, grid: &Grid, likenesses: &[Likeness]) -> Vec<Vec<usize>> {
        let (mut classes, mut views) = (HashMap::new(), HashMap::new());
        let (mut zones_of, mut widths) = (Vec::<Vec<usize>>::new(), Vec::new());
        for (index, (zone, likeness)) in grid.zones.iter().zip(likenesses).enumerate() {
            let class = (likeness.key.as_ref()).map_or(zones_of.len(), |key| {
                *classes.entry(key).or_insert(zones_of.len())
            });
            zones_of.resize(zones_of.len().max(class + 1), Vec::new());
            widths.resize(zones_of.len(), 0);
            zones_of[class].push(index);
            let symmetry = likeness.symmetry(&likenesses[zones_of[class][0]]);
            let view = *views.entry((class, symmetry.clone())).or_insert_with(|| {
                self.views.push(View {
                    class,
                    symmetry,
                    addition: Array2::default((0, 0)),
                });
                self.views.len() - 1
            });
            let data =
                (zone.arms.iter().flat_map(|arm| arm.panels)).flat_map(|panel| &grid.data[panel]);
            let mut loads = Vec::from_iter(
                data.filter(|data| !data.1.values.is_empty())
                    .map(|data| data.0),
            );
            loads.sort_unstable();
            loads.dedup();
            let columns = Vec::from_iter(loads.into_iter().zip(widths[class]..));
            widths[class] += columns.len();
            self.members.push(Member {
                view,
                columns,
                loads: Vec::new(),
            });
        }
        zones_of
    }

    fn eliminate(
        &self,
        body: &Body,
        grid: &Grid,
        zones: &[usize],
        is_self_similar: bool,
        grading: Grading,
    ) -> Class {
        // The levels see each load less its translation, and so see unknowns that are moved alike.
        let (mut moved, mut known) = (Vec::new(), Vec::new());
        for &index in zones {
            let (zone, symmetry) = (&grid.zones[index], &self.view(index).symmetry);
            for &(load, _) in &self.members[index].columns {
                let mut values = known_values(body, grid, zone, |panel| grid.values(panel, load));
                let mut unknowns = vec![0.0; values.len() / 2];
                self.translations[index].lift(body, grid, zone, [&mut unknowns, &mut values]);
                moved.extend(symmetry.unknowns.to_other(&unknowns));
                known.extend(symmetry.values.to_other(&values));
            }
        }
        let translations = &self.translations[zones[0]];
        let zones = Vec::from_iter(zones.iter().map(|&index| &grid.zones[index]));
        let mut class = Class::new(body, grid.rule, &zones, is_self_similar, known, grading);
        translations.free_addition(body, grid, zones[0], &mut class.addition);
        if !moved.is_empty() {
            let moved = columns(&moved, class.addition.nrows());
            add_product(class.loads.view_mut(), 1.0, class.addition.view(), moved);
        }
        class
    }

    fn view(&self, zone: usize) -> &View {
        &self.views[self.members[zone].view]
    }

    pub fn depth(&self, zone: usize) -> usize {
        self.classes[self.view(zone).class].depth()
    }

    /// What the levels of a zone add to the matrix.
    pub fn matrix(&self, zone: usize) -> ArrayView2<'_, f64> {
        self.view(zone).addition.view()
    }

    /// What they add to the rows for each load.
    pub fn loads(&self, zone: usize) -> impl Iterator<Item = (usize, &[f64])> {
        (self.members[zone].loads.iter()).map(|(load, rows)| (*load, &rows[..]))
    }

    /// The unknowns and the known values of the next level, from those of this one and the factor of
    /// every load.
    pub fn descend(
        &self,
        zone: usize,
        level: usize,
        [unknowns, known]: [&[f64]; 2],
        factors: &[f64],
    ) -> [Vec<f64>; 2] {
        let View {
            class, symmetry, ..
        } = self.view(zone);
        let columns = self.members[zone].columns.iter();
        let loads = Vec::from_iter(columns.map(|&(load, column)| (column, factors[load])));
        let vectors = [
            symmetry.unknowns.to_other(unknowns),
            symmetry.values.to_other(known),
        ];
        let [unknowns, known] = self.classes[*class].descend(level, vectors, &loads);
        [
            symmetry.unknowns.to_own(&unknowns),
            symmetry.values.to_own(&known),
        ]
    }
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
