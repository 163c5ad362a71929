//! A binary tree of panels, cut so that little of the boundary's coupling crosses each cut.

use std::ops::Range;

use num_complex::Complex64;

use crate::linear::fast::matrix::Matrix;

/// The most unknowns in a leaf, which is factorised densely.
const LEAF_UNKNOWNS: usize = 128;

/// The same for a leaf that is one whole loop. Its halves would be near each other, and compress badly.
const LOOP_UNKNOWNS: usize = 300;

/// A loop is kept whole while it is smaller than this share of the cluster being cut.
const WHOLE_LOOP: f64 = 0.55;

/// An axis-aligned box.
#[derive(Clone, Copy)]
struct Bounds {
    low: [f64; 2],
    high: [f64; 2],
}

impl Bounds {
    const EMPTY: Self = Self {
        low: [f64::INFINITY; 2],
        high: [f64::NEG_INFINITY; 2],
    };

    fn point(z: Complex64) -> Self {
        Self {
            low: [z.re, z.im],
            high: [z.re, z.im],
        }
    }

    fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    fn centre(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.low[axis] + self.high[axis]) / 2.0)
    }

    fn size(&self, axis: usize) -> f64 {
        self.high[axis] - self.low[axis]
    }

    fn longer_axis(&self) -> usize {
        usize::from(self.size(1) > self.size(0))
    }
}

pub(super) fn distance(a: Complex64, b: Complex64) -> f64 {
    (a - b).norm_sqr().sqrt()
}

/// Some panels, with a disc that holds their nodes.
pub(super) struct Cluster {
    /// A range of [`Clusters::order`].
    pub places: Range<usize>,
    pub centre: Complex64,
    pub radius: f64,
    pub unknowns: usize,
    pub children: Option<[usize; 2]>,
    /// The number of generations below.
    pub height: usize,
    /// The sorted places of the outside panels that share a correction with one inside.
    pub linked: Vec<usize>,
}

/// The tree. Children come before their parent, so the root is last.
pub(super) struct Clusters {
    pub list: Vec<Cluster>,
    /// The panels, sorted so that each cluster holds a range of them.
    pub order: Vec<usize>,
    /// The place of each panel in `order`.
    pub places: Vec<usize>,
}

impl Clusters {
    pub fn new(matrix: &Matrix) -> Self {
        let count = matrix.panels.len();
        let mut cutter = Cutter::new(matrix);
        let mut order: Vec<usize> = (0..count).collect();
        cutter.cut(&mut order, 0);
        let mut places = vec![0; count];
        for (place, &panel) in order.iter().enumerate() {
            places[panel] = place;
        }
        let mut clusters = Self {
            list: cutter.list,
            order,
            places,
        };
        clusters.link(matrix);
        clusters
    }

    pub fn root(&self) -> usize {
        self.list.len() - 1
    }

    fn link(&mut self, matrix: &Matrix) {
        let mut links = vec![Vec::new(); self.order.len()];
        for (panel, &target) in self.places.iter().enumerate() {
            let near = matrix.panels[panel]
                .corrections
                .iter()
                .map(|correction| correction.source);
            for source in near.chain(matrix.zones.partners(panel)) {
                let source = self.places[source];
                links[target].push(source);
                links[source].push(target);
            }
        }
        for index in 0..self.list.len() {
            let cluster = &self.list[index];
            let mut linked = match cluster.children {
                Some(children) => children.map(|child| &self.list[child].linked[..]).concat(),
                None => links[cluster.places.clone()].concat(),
            };
            linked.retain(|place| !cluster.places.contains(place));
            linked.sort_unstable();
            linked.dedup();
            self.list[index].linked = linked;
        }
    }
}

struct Cutter<'a> {
    matrix: &'a Matrix<'a>,
    panel_bounds: Vec<Bounds>,
    loop_bounds: Vec<Bounds>,
    /// How many panels each loop has.
    loop_panels: Vec<usize>,
    list: Vec<Cluster>,
}

impl<'a> Cutter<'a> {
    fn new(matrix: &'a Matrix) -> Self {
        let loops = matrix.panels.iter().map(|panel| panel.boundary + 1).max();
        let mut loop_bounds = vec![Bounds::EMPTY; loops.unwrap_or(0)];
        let (mut panel_bounds, mut loop_panels) = (Vec::new(), vec![0; loop_bounds.len()]);
        for (index, panel) in matrix.panels.iter().enumerate() {
            let nodes = matrix.lines(index).map(|index| matrix.position(index));
            let bounds = nodes.fold(Bounds::EMPTY, |all, node| all.union(Bounds::point(node)));
            loop_bounds[panel.boundary] = loop_bounds[panel.boundary].union(bounds);
            loop_panels[panel.boundary] += 1;
            panel_bounds.push(bounds);
        }
        Self {
            matrix,
            panel_bounds,
            loop_bounds,
            loop_panels,
            list: Vec::new(),
        }
    }

    /// Adds the subtree of `panels`, which start at place `start`, and returns its index.
    fn cut(&mut self, panels: &mut [usize], start: usize) -> usize {
        let each = panels.iter().map(|&panel| self.panel_bounds[panel]);
        let bounds = each.fold(Bounds::EMPTY, Bounds::union);
        let centre = Complex64::new(bounds.centre()[0], bounds.centre()[1]);
        // Rounded positions cannot tell smaller discs apart.
        let (mut unknowns, mut radius) = (0, 8.0 * f64::EPSILON * centre.l1_norm());
        for &panel in &*panels {
            let nodes = self.matrix.lines(panel);
            unknowns += nodes.len();
            for index in nodes.step_by(2) {
                radius = radius.max(distance(self.matrix.position(index), centre));
            }
        }
        let boundary = self.matrix.panels[panels[0]].boundary;
        let is_loop = panels.len() == self.loop_panels[boundary]
            && panels
                .iter()
                .all(|&panel| self.matrix.panels[panel].boundary == boundary);
        let most = if is_loop {
            LOOP_UNKNOWNS
        } else {
            LEAF_UNKNOWNS
        };
        let children = (unknowns > most && panels.len() > 1).then(|| {
            let count = self.sort(panels, &bounds);
            let (first, second) = panels.split_at_mut(count);
            [self.cut(first, start), self.cut(second, start + count)]
        });
        if children.is_none() {
            // In the boundary's own order, equal pieces have equal blocks however they are turned.
            panels.sort_unstable();
        }
        let heights = children
            .iter()
            .flatten()
            .map(|&child| self.list[child].height + 1);
        self.list.push(Cluster {
            places: start..start + panels.len(),
            centre,
            radius,
            unknowns,
            children,
            height: heights.max().unwrap_or(0),
            linked: Vec::new(),
        });
        self.list.len() - 1
    }

    /// Sorts the panels along the longer side, and counts those before its middle.
    fn sort(&self, panels: &mut [usize], bounds: &Bounds) -> usize {
        let axis = bounds.longer_axis();
        let middle = bounds.centre()[axis];
        for whole_loop in [WHOLE_LOOP, 0.0] {
            let key = |panel: &usize| {
                let whole = &self.loop_bounds[self.matrix.panels[*panel].boundary];
                let small = whole.size(whole.longer_axis()) < whole_loop * bounds.size(axis);
                if small {
                    whole
                } else {
                    &self.panel_bounds[*panel]
                }
                .centre()[axis]
            };
            panels.sort_by(|a, b| key(a).total_cmp(&key(b)));
            let count = panels.partition_point(|panel| key(panel) < middle);
            if 0 < count && count < panels.len() {
                return count;
            }
        }
        panels.len() / 2
    }
}
