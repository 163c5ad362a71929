//! The levels of each corner's zone, condensed into one correction of the coarse system.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;

use crate::layout::Layout;
use crate::level::{Level, Step};
use crate::limit::Limit;
use crate::scales::{add_image, add_multiple, entries_mut};
use crate::setting::Setting;
use crate::site::Site;
use crate::state::Model;
use crate::tie::tie_ladder;

/// The levels of one zone, from the top.
#[derive(Debug)]
pub(crate) struct Ladder {
    /// The levels that are curved or stretched, or all of them if the depth is finite.
    pub own: Vec<Level>,
    pub limit: Option<Arc<Limit>>,
    /// `Δ` at the top.
    pub correction: Array2<f64>,
}

impl Ladder {
    pub fn new(
        setting: &Setting,
        site: &Site,
        depth: usize,
        limit: Option<Arc<Limit>>,
        with_known: bool,
    ) -> Self {
        let (operator, size) = (setting.operator(), 8 * site.rule.count());
        let mut correction = limit.as_ref().map_or_else(
            || sgn_dense::zeros(size, size),
            |limit| limit.correction.clone(),
        );
        let (mut own, mut rung) = (Vec::with_capacity(depth), site.rung(setting, depth));
        for level in (0..depth).rev() {
            let above = site.rung(setting, level);
            let step = Step::new(&operator, &above, &rung);
            let elimination;
            (correction, elimination) =
                step.eliminate(step.assemble(with_known), Some(&correction));
            own.push(Level { step, elimination });
            rung = above;
        }
        own.reverse();
        // A rigid motion needs no correction, and in a slender body or a small zone it dwarfs the strain.
        for (vector, _) in site.basis(setting, &rung, 0) {
            let mut image = vec![0.0; size];
            add_image(&mut image, 1.0, correction.view(), &vector);
            for (column, share) in entries_mut(&mut correction).chunks_mut(size).zip(&vector) {
                add_multiple(column, -share, &image);
            }
        }
        Self {
            own,
            limit,
            correction,
        }
    }

    /// The step from `index` to the level below it.
    ///
    /// # Panics
    /// Unless `index` is less than the depth.
    pub fn level(&self, index: usize) -> &Level {
        self.own
            .get(index)
            .or(self.limit.as_ref().map(|limit| &limit.level))
            .expect("no step goes below the depth")
    }

    /// The deepest level that it reaches.
    pub fn depth(&self) -> usize {
        if self.limit.is_some() {
            usize::MAX
        } else {
            self.own.len()
        }
    }
}

/// The ladder of each site: to the given depths, or else to the limit. Equal corners share theirs.
pub(crate) fn condense(
    setting: &Setting,
    layout: &Layout,
    earlier: Option<&Model>,
) -> Vec<Arc<Ladder>> {
    let (sites, depths) = (&layout.sites[..], layout.depths.as_deref());

    let earlier = earlier.filter(|model| model.layout.rule.count() == layout.rule.count());
    let with_known = |group: &[usize]| group.iter().any(|&index| sites[index].has_data(setting));
    let power = |site: &Site| setting.wedge(site.zone.edge()).least_power();
    let limits = shared(
        setting,
        sites,
        |index| sites[index].limit_key(setting),
        |group| {
            let site = &sites[group[0]];
            earlier
                .and_then(|model| model.ladders[group[0]].limit.clone())
                .or_else(|| {
                    depths
                        .is_none()
                        .then(|| Arc::new(Limit::new(setting, site, with_known(group))))
                })
        },
    );
    // A bend at some depth meets the field there, and its effect fades again on the way up.
    let fading = |site: &Site| match (site.slides_on_curve, site.is_tied) {
        (true, true) => 1.0,
        (false, false) => 1.0 + 2.0 * power(site),
        _ => 1.0 + power(site),
    };
    shared(
        setting,
        sites,
        |index| {
            (
                sites[index].own_key(setting),
                depths.map(|depths| depths[index]),
            )
        },
        |group| {
            let (first, site) = (group[0], &sites[group[0]]);
            if let Some(model) = earlier
                .filter(|model| model.layout.sites[first].own_key(setting) == site.own_key(setting))
            {
                return model.ladders[first].clone();
            }
            let depth = depths.map_or_else(
                || site.own_depth(site.tolerance(setting), fading(site)),
                |depths| depths[first],
            );
            let mut ladder = Ladder::new(
                setting,
                site,
                depth,
                limits[first].clone(),
                with_known(group),
            );
            tie_ladder(setting, site, &mut ladder);
            Arc::new(ladder)
        },
    )
}

/// A value for each site, made once for each group of sites with one key.
fn shared<K: Hash + Eq, T: Clone + Send>(
    setting: &Setting,
    sites: &[Site],
    key: impl Fn(usize) -> K,
    make: impl Fn(&[usize]) -> T + Sync,
) -> Vec<T> {
    let (mut numbers, mut groups) = (HashMap::new(), Vec::<Vec<usize>>::new());
    let mut group_of = Vec::with_capacity(sites.len());
    for index in 0..sites.len() {
        let number = *numbers.entry(key(index)).or_insert(groups.len());
        if number == groups.len() {
            groups.push(Vec::new());
        }
        groups[number].push(index);
        group_of.push(number);
    }
    // Corners between unlike edges take longest, so they go first and the rest fill the gaps.
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_key(|&number| {
        let [first, second] = sites[groups[number][0]].zone.edges();
        setting.restraints[first] == setting.restraints[second]
    });
    let mut values: Vec<(usize, T)> = (order.into_iter().par_bridge())
        .map(|number| (number, make(&groups[number])))
        .collect();
    values.sort_by_key(|value| value.0);
    group_of
        .into_iter()
        .map(|number| values[number].1.clone())
        .collect()
}
