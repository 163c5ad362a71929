//! Tells the user of ends that were left apart from an edge, though rounding may be all that parts them.
//! A tip there is quite another problem than a mouth, and so is a slit than a bond.

use std::collections::HashSet;

use crate::region::arrangement::{Arrangement, Owner, SpanIndex, Stroke};
use crate::region::close_loops::Findings;
use crate::vector::{show_number, show_point};

/// Rounding that is coarser than expected may cause a miss of this many slacks.
pub(crate) const DOUBTFUL: f64 = 10.0;

/// A gap of more than this share of an edge's length is plain to see beside it.
const VISIBLE: f64 = 0.1;

/// Edges that part at a smaller angle, in radians, may have been meant to run together.
const SLIVER: f64 = 2e-3;

impl Arrangement {
    /// Looks at the corners of loops and the tips of cracks, among the stretches that are `kept`.
    /// `slack` is that of the whole region.
    pub fn note_near_misses(&self, kept: &[usize], slack: f64, findings: &mut Findings) {
        let curve = |stretch: usize| &self.stretches[stretch].curve;
        let index = SpanIndex::new(kept.iter().map(|&it| (it, curve(it))));
        let mut noted = HashSet::new();
        for (own, node) in kept
            .iter()
            .flat_map(|&it| self.stretches[it].nodes.map(|node| (it, node)))
        {
            let (guest, at) = (self.stroke_of(own), self.nodes[node]);
            let (reach, outcome) = match guest.owner {
                Owner::Loop(_) => (DOUBTFUL * guest.slack, "they are not bonded there"),
                Owner::Crack(_) if self.embedding.fan(node).len() == 1 => (
                    (DOUBTFUL * slack).min(VISIBLE * guest.length),
                    "that end is taken as a tip",
                ),
                _ => continue,
            };
            let is_other = |it: usize| {
                self.stroke_of(it).owner != guest.owner && !self.stretches[it].nodes.contains(&node)
            };
            let near = index.near(at, reach, |it| is_other(it).then(|| curve(it)));
            let is_doubtful = |host: &Stroke, gap: f64| {
                !matches!(host.owner, Owner::Loop(_))
                    || gap <= DOUBTFUL * self.least_slack(node).min(host.slack)
            };
            let Some((host, gap)) = near
                .first()
                .map(|(it, foot)| (self.stroke_of(*it), foot.distance))
            else {
                continue;
            };
            let pair = [host.owner.min(guest.owner), host.owner.max(guest.owner)];
            if is_doubtful(host, gap) && noted.insert(pair) {
                findings.note("ends lie very near other edges", || {
                    let [guest, host] = [guest, host].map(|stroke| stroke.edge.title());
                    let (at, gap) = (show_point(at), show_number(gap, 2));
                    format!("{guest} ends at {at}, only {gap} from {host}; {outcome}")
                });
            }
        }
        self.note_slivers(noted, findings);
    }

    /// Curves with the same ends may still miss each other between them.
    fn note_slivers(&self, mut noted: HashSet<[Owner; 2]>, findings: &mut Findings) {
        for (node, &at) in self.nodes.iter().enumerate() {
            let fan = self.embedding.fan(node);
            for (arm, next) in fan.iter().zip(fan.iter().cycle().skip(1)) {
                let mut pair = [arm, next].map(|arm| self.stroke_of(arm.edge));
                pair.sort_by_key(|stroke| stroke.owner);
                let [host, guest] = pair;
                if arm.angle < SLIVER
                    && !host.is_clear_of(guest)
                    && noted.insert([host.owner, guest.owner])
                {
                    findings.note("pairs of edges part at very small angles", || {
                        let [guest, host] = [guest, host].map(|stroke| stroke.edge.title());
                        let (at, angle) = (show_point(at), show_number(arm.angle.to_degrees(), 2));
                        format!("{guest} leaves {host} at {at} at only {angle}°; they are taken to be apart")
                    });
                }
            }
        }
    }

    /// The least slack of the strokes at a node, which is small beside a thin layer.
    fn least_slack(&self, node: usize) -> f64 {
        let arms = self.embedding.fan(node).iter();
        let covers = arms.flat_map(|arm| &self.stretches[arm.edge].covers);
        covers.fold(f64::INFINITY, |least, it| {
            least.min(self.strokes[it.stroke].slack)
        })
    }
}
