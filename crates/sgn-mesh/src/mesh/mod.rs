//! A boundary cut into panels, and its refinement.
//!
//! In: a region, its corners and a resolution. Out: a [`Mesh`] of panels, with a zone at each corner.
//! May use: `curve`, `region`.

pub(crate) mod grading;
pub(crate) mod indicator;
pub(crate) mod panel;
pub(crate) mod resolution;
pub(crate) mod size_field;

use std::ops::Range;

use crate::{End, Panel, Region, Station};

pub(crate) const MOST_PANELS: usize = 250_000;

/// A boundary or its data need more panels than a mesh may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the boundary and its data need more than {MOST_PANELS} panels")]
#[non_exhaustive]
pub struct TooManyPanels;

/// The neighbourhood of a corner: on each side an inner panel at the vertex, and an outer one as
/// long again. Nothing else comes within twice that length of the vertex.
///
/// Side 0 arrives at the vertex and side 1 leaves it. Each level is half the size of the one above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zone {
    edges: [usize; 2],
    widths: [f64; 2],
}

impl Zone {
    /// The end of each side's edge that lies at the vertex.
    pub const ENDS: [End; 2] = [End::Finish, End::Start];

    /// How many levels deep data that are singular at the vertex are followed.
    pub const MOST_DATA_LEVELS: usize = 48;

    pub(crate) fn new(edges: [usize; 2], widths: [f64; 2]) -> Self {
        Self { edges, widths }
    }

    /// The edge that starts at the vertex.
    pub fn edge(&self) -> usize {
        self.edges[1]
    }

    /// The edges of both sides.
    pub fn edges(&self) -> [usize; 2] {
        self.edges
    }

    /// The panel at the vertex.
    pub fn inner(&self, side: usize, level: usize) -> Panel {
        self.panel(side, level, [0.0, 1.0])
    }

    /// The panel beside the inner one. At level 0 a mesh may have stretched it a little.
    pub fn outer(&self, side: usize, level: usize) -> Panel {
        self.panel(side, level, [1.0, 2.0])
    }

    fn panel(&self, side: usize, level: usize, span: [f64; 2]) -> Panel {
        let width = self.widths[side] * 0.5_f64.powi(level as i32);
        let [near, far] = span.map(|share| Station::new(Self::ENDS[side], share * width));
        Panel::new(self.edges[side], near, far)
    }
}

/// The panels of a region's boundary, edge by edge and in each edge's direction.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    panels: Vec<Panel>,
    /// The first panel of each edge, and then the total.
    starts: Vec<usize>,
    zones: Vec<Zone>,
}

impl Mesh {
    pub(crate) fn from_breakpoints(breaks: Vec<Vec<Station>>, zones: Vec<Zone>) -> Self {
        let (mut panels, mut starts) = (Vec::new(), vec![0]);
        for (edge, stations) in breaks.iter().enumerate() {
            panels.extend(
                stations
                    .windows(2)
                    .map(|pair| Panel::new(edge, pair[0], pair[1])),
            );
            starts.push(panels.len());
        }
        Self {
            panels,
            starts,
            zones,
        }
    }

    /// Cuts each edge into parts of equal parameter width, about `length` long or less.
    /// It has no zones.
    pub fn uniform(region: &Region, length: f64) -> Result<Self, TooManyPanels> {
        let counts = region
            .edges()
            .iter()
            .map(|edge| (edge.curve().length() / length - 1e-9).ceil().max(1.0));
        if counts.clone().sum::<f64>() > MOST_PANELS as f64 {
            return Err(TooManyPanels);
        }
        let breaks = counts.map(|count| {
            (0..=count as usize)
                .map(|index| Station::new(End::Start, index as f64 / count))
                .collect()
        });
        Ok(Self::from_breakpoints(breaks.collect(), Vec::new()))
    }

    /// Every panel.
    pub fn panels(&self) -> &[Panel] {
        &self.panels
    }

    /// The indices of the panels on `edge`.
    pub fn on_edge(&self, edge: usize) -> Range<usize> {
        self.starts[edge]..self.starts[edge + 1]
    }

    /// The index of the panel that holds a place on `edge`.
    pub fn panel_at(&self, edge: usize, station: Station) -> usize {
        let range = self.on_edge(edge);
        let before = self.panels[range.clone()]
            .partition_point(|panel| station.after(panel.ends()[1]) > 0.0);
        (range.start + before).min(range.end - 1)
    }

    /// The zones, in the order of their edges.
    pub fn zones(&self) -> &[Zone] {
        &self.zones
    }

    /// The indices of a zone's `[inner, outer]` panels on each side.
    pub fn zone_panels(&self, zone: &Zone) -> [[usize; 2]; 2] {
        let (end, start) = (
            self.on_edge(zone.edges[0]).end,
            self.on_edge(zone.edges[1]).start,
        );
        [[end - 1, end - 2], [start, start + 1]]
    }

    /// Bisects each panel for which `flagged` holds. A zone with such a panel goes down a level.
    pub fn refined(&self, flagged: impl Fn(usize) -> bool) -> Result<Self, TooManyPanels> {
        let is_hit = |zone: &Zone| {
            self.zone_panels(zone)
                .as_flattened()
                .iter()
                .any(|&panel| flagged(panel))
        };
        let depths: Vec<usize> = self
            .zones
            .iter()
            .map(|zone| usize::from(is_hit(zone)))
            .collect();
        let split = (0..self.panels.len()).filter(|&panel| flagged(panel));
        self.with_breakpoints(&depths, split.map(|panel| self.panels[panel]))
    }

    /// Bisects the inner panels of each zone as often as its entry in `depths` says.
    pub fn graded(&self, depths: &[usize]) -> Result<Self, TooManyPanels> {
        self.with_breakpoints(depths, std::iter::empty())
    }

    fn with_breakpoints(
        &self,
        depths: &[usize],
        split: impl Iterator<Item = Panel>,
    ) -> Result<Self, TooManyPanels> {
        let edges = 0..self.starts.len() - 1;
        let mut breaks: Vec<Vec<Station>> = edges
            .map(|edge| {
                self.panels[self.on_edge(edge)]
                    .iter()
                    .flat_map(Panel::ends)
                    .collect()
            })
            .collect();
        split.for_each(|panel| breaks[panel.edge()].push(panel.station(0.0)));
        let mut zones = self.zones.clone();
        for (zone, &depth) in zones.iter_mut().zip(depths) {
            for side in 0..2 {
                breaks[zone.edges[side]]
                    .extend((1..=depth).flat_map(|level| zone.inner(side, level).ends()));
                zone.widths[side] *= 0.5_f64.powi(depth as i32);
            }
        }
        for stations in &mut breaks {
            stations.sort_by(|a, b| a.after(*b).total_cmp(&b.after(*a)));
            stations.dedup();
        }
        let mesh = Self::from_breakpoints(breaks, zones);
        if mesh.panels.len() > MOST_PANELS {
            Err(TooManyPanels)
        } else {
            Ok(mesh)
        }
    }
}
