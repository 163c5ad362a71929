//! The [`Level`] of a zone at every depth, from the few that are assembled.

use legendre_quad::Rule;

use crate::graph::condensation::halving::Halving;
use crate::graph::condensation::level::Level;
use crate::graph::discretization::grid::Zone;
use crate::graph::setup::body::Body;
use crate::math::blas::{add_multiple, entries, entries_mut};

/// From this level on a curve is straight, and a spring absent, to rounding.
const STRAIGHT: usize = 52;

pub(crate) struct Levels<'a> {
    make: Box<dyn Fn(usize) -> Level + 'a>,
    /// A level is analytic in its size, so the deep ones are a cubic through a few and their limit. There
    /// are none if all levels are the same.
    nodes: Vec<(usize, Level)>,
    current: Level,
}

impl<'a> Levels<'a> {
    /// They are good to `bits`, if they differ. Known values act on them only if the zone `has_loads`.
    pub fn new(
        body: &'a Body,
        rule: &'static Rule,
        zone: &'a Zone,
        halving: &'a Halving,
        bits: Option<f64>,
        has_loads: bool,
    ) -> Self {
        let make = move |level: usize| Level::new(body, rule, zone, halving, level, has_loads);
        let nodes = bits.into_iter().flat_map(|bits| {
            let last = (bits / 4.0).ceil().max(2.0) as usize + 1;
            [last - 2, last - 1, last, STRAIGHT]
        });
        let nodes = Vec::from_iter(nodes.map(|level| (level, make(level))));
        Self {
            current: nodes.first().map_or_else(|| make(0), |node| node.1.clone()),
            make: Box::new(make),
            nodes,
        }
    }

    pub fn at(&mut self, level: usize) -> &Level {
        match self.nodes.first() {
            Some(first) if level < first.0 => self.current = (self.make)(level),
            Some(_) => self.interpolate(level),
            None => {}
        }
        &self.current
    }

    fn interpolate(&mut self, level: usize) {
        let size = |level: usize| 0.5_f64.powi(level as i32);
        for sum in self.current.matrices_mut() {
            sum.fill(0.0);
        }
        for (node, made) in &self.nodes {
            let others = self.nodes.iter().filter(|other| other.0 != *node);
            let factors =
                others.map(|other| (size(level) - size(other.0)) / (size(*node) - size(other.0)));
            let weight = factors.product();
            for (sum, part) in self.current.matrices_mut().zip(made.matrices()) {
                add_multiple(entries_mut(sum), weight, entries(part));
            }
        }
    }
}
