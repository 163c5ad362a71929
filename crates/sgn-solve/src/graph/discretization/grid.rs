//! A mesh with its nodes, the numbering of its unknowns, its zones, and the data of every load.

use std::ops::Range;
use std::sync::OnceLock;

use elasto_kernels::{NearField, Position};
use legendre_quad::Rule;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use sgn_mesh::{End, Panel, Point, Station};

use crate::Error;
use crate::graph::discretization::blocks::{ACCURACY, near_box};
use crate::graph::discretization::mesh::Mesh;
use crate::graph::setup::body::Body;
use crate::graph::setup::border::Border;
use crate::graph::setup::layout::Layout;
use crate::graph::setup::loads::PanelData;
use crate::graph::setup::vertices::Role;
use crate::math::blas::add_multiple;
use crate::math::vector::length;
use crate::nystrom::element::Element;

/// An inner panel is right in its moments only, which serve from this many of its lengths away.
pub(crate) const MOMENTS_SERVE: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ZoneArm {
    pub edge: usize,
    pub end: End,
    /// The inner and the outer panel.
    pub panels: [usize; 2],
    /// The width of each in the edge's parameter.
    pub width: f64,
}

impl ZoneArm {
    /// The inner and the outer panel of a level. Both make up the inner one of the level above.
    pub fn pair(&self, level: usize) -> [Panel; 2] {
        let width = self.width * 0.5_f64.powi(level as i32);
        let stations = [0.0, width, 2.0 * width].map(|t| Station::new(self.end, t));
        [0, 1].map(|index| Panel::new(self.edge, stations[index], stations[index + 1]))
    }

    /// The middle of the outer panel of a level.
    pub fn station(&self, level: usize) -> Station {
        Station::new(self.end, 1.5 * self.width * 0.5_f64.powi(level as i32))
    }
}

/// A zone vector goes arm by arm and block by block. A block holds its panels, and their nodes,
/// from the vertex outwards.
#[derive(Clone, Debug)]
pub(crate) struct Zone {
    pub vertex: usize,
    pub at: Position,
    pub arms: Vec<ZoneArm>,
    /// The length of an inner panel.
    pub size: f64,
}

impl Zone {
    /// For each entry of a zone vector with `slots` panels on an arm: the arm, the slot, and the
    /// entry's place in that panel's own vector, whose number of `blocks` depends on the edge.
    pub fn entries(
        &self,
        body: &Body,
        count: usize,
        slots: usize,
        blocks: fn(&Layout) -> usize,
    ) -> Vec<[usize; 3]> {
        let of_arm = |arm: &ZoneArm| blocks(&body.layouts[arm.edge]);
        let mut entries =
            Vec::with_capacity(slots * count * self.arms.iter().map(of_arm).sum::<usize>());
        for (index, arm) in self.arms.iter().enumerate() {
            for block in 0..of_arm(arm) {
                for slot in 0..slots {
                    let nodes =
                        (block * count..(block + 1) * count).map(|entry| [index, slot, entry]);
                    match arm.end {
                        End::Start => entries.extend(nodes),
                        End::Finish => entries.extend(nodes.rev()),
                    }
                }
            }
        }
        entries
    }

    /// For each block, what its numbers are multiplied by when the panels are halved.
    pub fn halving(
        &self,
        body: &Body,
        blocks: fn(&Layout) -> usize,
        is_force: fn(&Layout, usize) -> bool,
    ) -> Vec<f64> {
        let layouts = self.arms.iter().map(|arm| &body.layouts[arm.edge]);
        let forces = layouts
            .flat_map(|layout| (0..blocks(layout)).map(move |block| is_force(layout, block)));
        forces
            .map(|is_force| if is_force { 0.5 } else { 1.0 })
            .collect()
    }

    /// The sheets of its arms, each an arm and an index on it.
    pub fn sheets(&self, body: &Body) -> Vec<(usize, usize)> {
        let arms = self.arms.iter().enumerate();
        arms.flat_map(|(index, arm)| {
            (0..body.layouts[arm.edge].sheets.len()).map(move |sheet| (index, sheet))
        })
        .collect()
    }
}

type Boxes = RTree<GeomWithData<Rectangle<Point>, usize>>;

#[derive(Debug)]
pub(crate) struct Grid {
    pub rule: &'static Rule,
    pub elements: Vec<Element>,
    /// The first panel of each edge, and then their number.
    first_panels: Vec<usize>,
    /// The first unknown of each panel, and then their number. Rows are numbered alike.
    offsets: Vec<usize>,
    /// For each panel, the loads that have data on it.
    pub data: Vec<Vec<(usize, PanelData)>>,
    pub zones: Vec<Zone>,
    /// For each vertex.
    pub zone_at: Vec<Option<usize>>,
    /// The zone and the arm of each inner panel.
    pub inner_of: Vec<Option<(usize, usize)>>,
    boxes: OnceLock<Boxes>,
}

fn running_sums(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let sums = sizes.scan(0, |sum, size| {
        *sum += size;
        Some(*sum)
    });
    std::iter::once(0).chain(sums).collect()
}

impl Grid {
    pub fn new(
        body: &Body,
        border: &Border,
        mesh: &Mesh,
        rule: &'static Rule,
    ) -> Result<Self, Error> {
        let panels = mesh.panels.concat();
        let elements = panels.par_iter().with_min_len(256);
        let elements: Vec<Element> = elements.map(|&panel| body.element(rule, panel)).collect();
        let first_panels = running_sums(mesh.panels.iter().map(Vec::len));
        let sizes = elements
            .iter()
            .map(|element| body.layout(element).blocks() * rule.count());
        let on_panel = |element: &Element| {
            let mut data = Vec::new();
            for &load in &border.loads_on[element.panel.edge()] {
                let own = border.loads[load].on(body, element)?;
                data.extend((own.values.len() + own.rows.len() > 0).then_some((load, own)));
            }
            Ok(data)
        };
        let data = elements.par_iter().with_min_len(64).map(on_panel);
        let mut grid = Self {
            rule,
            offsets: running_sums(sizes),
            data: data.collect::<Result<_, Error>>()?,
            zones: Vec::new(),
            zone_at: vec![None; body.vertices.len()],
            inner_of: vec![None; elements.len()],
            first_panels,
            elements,
            boxes: OnceLock::new(),
        };
        for vertex in
            (0..body.vertices.len()).filter(|&vertex| body.vertices[vertex].role != Role::Smooth)
        {
            grid.add_zone(body, mesh, vertex);
        }
        Ok(grid)
    }

    fn add_zone(&mut self, body: &Body, mesh: &Mesh, vertex: usize) {
        let (own, index) = (&body.graph().vertices[vertex], self.zones.len());
        let arm = |arm: &sgn_mesh::Arm| {
            let panels = mesh
                .pair(arm.edge, arm.end)
                .map(|panel| self.first_panels[arm.edge] + panel);
            ZoneArm {
                edge: arm.edge,
                end: arm.end,
                panels,
                width: self.elements[panels[0]].panel.width(),
            }
        };
        let arms: Vec<ZoneArm> = own.arms.iter().map(arm).collect();
        for (number, arm) in arms.iter().enumerate() {
            self.inner_of[arm.panels[0]] = Some((index, number));
        }
        let sizes = arms
            .iter()
            .map(|arm| length(self.elements[arm.panels[0]].patch.chord()));
        self.zone_at[vertex] = Some(index);
        self.zones.push(Zone {
            vertex,
            at: own.at.into(),
            size: sizes.fold(0.0, f64::max),
            arms,
        });
    }

    /// Those on the panels, without the extra ones.
    pub fn unknowns(&self) -> usize {
        self.offsets[self.elements.len()]
    }

    pub fn on_panel(&self, panel: usize) -> Range<usize> {
        self.offsets[panel]..self.offsets[panel + 1]
    }

    pub fn panels_of(&self, edge: usize) -> Range<usize> {
        self.first_panels[edge]..self.first_panels[edge + 1]
    }

    /// The inner and the outer panel of each arm of a zone.
    pub fn pairs(&self, zone: &Zone) -> Vec<&Element> {
        let panels = zone.arms.iter().flat_map(|arm| arm.panels);
        panels.map(|panel| &self.elements[panel]).collect()
    }

    pub fn mesh(&self) -> Mesh {
        let on_edge = |range: &[usize]| {
            self.elements[range[0]..range[1]]
                .iter()
                .map(|element| element.panel)
                .collect()
        };
        Mesh {
            panels: self.first_panels.windows(2).map(on_edge).collect(),
        }
    }

    /// The panel that a station lies on.
    pub fn panel_at(&self, edge: usize, station: Station) -> usize {
        let range = self.panels_of(edge);
        let before = self.elements[range.clone()]
            .partition_point(|element| station.after(element.panel.ends()[1]) > 0.0);
        (range.start + before).min(range.end - 1)
    }

    /// The index in the system of each entry of a zone's vector of unknowns.
    pub fn in_zone(&self, body: &Body, zone: &Zone) -> Vec<usize> {
        let entries = zone
            .entries(body, self.rule.count(), 2, Layout::blocks)
            .into_iter();
        entries
            .map(|[arm, slot, entry]| self.offsets[zone.arms[arm].panels[slot]] + entry)
            .collect()
    }

    /// The values that a load puts on a panel, if any.
    pub fn values(&self, panel: usize, load: usize) -> Option<&[f64]> {
        let found = self.data[panel].iter().find(|data| data.0 == load)?;
        Some(&found.1.values[..]).filter(|values| !values.is_empty())
    }

    /// The values that all the loads put on a panel, each times its factor.
    pub fn known(&self, body: &Body, panel: usize, factors: &[f64]) -> Vec<f64> {
        let mut known =
            vec![0.0; body.layout(&self.elements[panel]).value_blocks() * self.rule.count()];
        for (load, data) in self.data[panel]
            .iter()
            .filter(|data| !data.1.values.is_empty())
        {
            add_multiple(&mut known, factors[*load], &data.values);
        }
        known
    }

    /// A box round each panel, outside which the plain rule serves.
    pub fn boxes(&self, body: &Body) -> &Boxes {
        self.boxes.get_or_init(|| {
            let near = NearField::new(body.length(), ACCURACY);
            let boxes = self.elements.iter().enumerate().map(|(panel, element)| {
                let size = self.inner_of[panel].map_or(0.0, |(zone, _)| self.zones[zone].size);
                let [low, high] = near_box(&near, element, (MOMENTS_SERVE + 0.6) * size);
                GeomWithData::new(Rectangle::from_corners(low, high), panel)
            });
            RTree::bulk_load(boxes.collect())
        })
    }
}
