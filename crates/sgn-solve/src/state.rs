//! The solved densities of one load case, on the coarse panels and at any depth in a zone.

use std::sync::{Arc, OnceLock};

use sgn_mesh::{Station, Zone};

use crate::background::Background;
use crate::data::Data;
use crate::descent::{Descent, SHALLOW, Top};
use crate::doubt::Doubt;
use crate::element::length;
use crate::field::Summation;
use crate::forcing::Forcing;
use crate::ladder::Ladder;
use crate::layout::Layout;
use crate::loads::Loads;
use crate::piece::Piece;
use crate::scales::zone_indices;
use crate::setting::Setting;

/// The depth that pictures need.
const MIDDLE: usize = 14;

/// The least and the greatest depth of the deepest descent.
const DEEP: (usize, usize) = (72, 240);

/// What the load cases on one mesh share.
#[derive(Debug)]
pub(crate) struct Model {
    pub setting: Arc<Setting>,
    pub layout: Layout,
    /// For each site.
    pub ladders: Vec<Arc<Ladder>>,
}

#[derive(Debug)]
pub(crate) struct State {
    pub model: Arc<Model>,
    pub case: usize,
    pub loads: Loads,
    pub background: Background,
    /// For each coarse panel. An inner one is right in its moments only.
    pub pieces: Vec<Piece>,
    pub summation: OnceLock<Summation>,
    /// Empty until the errors have been estimated.
    pub doubt: Doubt,
    unknowns: Vec<f64>,
    forcings: Vec<Forcing>,
    /// For each site, made when a point comes near enough to need them.
    descents: Vec<[OnceLock<Descent>; 3]>,
}

impl State {
    pub fn new(
        model: Arc<Model>,
        case: usize,
        loads: Loads,
        forcings: Vec<Forcing>,
        unknowns: Vec<f64>,
        background: Background,
    ) -> Self {
        let (layout, formulation) = (&model.layout, model.setting.options.formulation);
        let values =
            |panel: usize| [&unknowns, &loads.known].map(|values| layout.on_panel(values, panel));
        let elements = layout.elements.iter().cloned().enumerate();
        let mut pieces: Vec<Piece> = elements
            .map(|(panel, element)| Piece::new(formulation, element, values(panel)))
            .collect();
        for site in &layout.sites {
            let at_vertex = Piece::vertex_value(site.panels.map(|[inner, _]| &pieces[inner]));
            for (side, [inner, outer]) in site.panels.into_iter().enumerate() {
                let at_outer = pieces[outer].displacement_at(1.0 - 2.0 * side as f64);
                pieces[inner].weaken(side, at_vertex, at_outer);
            }
        }
        let descents = layout.sites.iter().map(|_| Default::default()).collect();
        Self {
            model,
            case,
            loads,
            background,
            pieces,
            summation: OnceLock::new(),
            doubt: Doubt::default(),
            unknowns,
            forcings,
            descents,
        }
    }

    /// Makes the densities continuous wherever two resolved pieces meet. That spoils their tails, so
    /// it follows the estimate.
    pub fn join_pieces(&mut self) {
        let (setting, layout) = (&self.model.setting, &self.model.layout);
        for panel in (0..self.pieces.len()).filter(|_| setting.options.is_adaptive()) {
            let edge = self.pieces[panel].panel.edge();
            let next = if layout.mesh.on_edge(edge).contains(&(panel + 1)) {
                panel + 1
            } else {
                layout.mesh.on_edge(setting.region.next(edge)).start
            };
            if layout.inner_of[panel].is_none() && layout.inner_of[next].is_none() {
                let ends = [
                    self.pieces[panel].end_values(1.0),
                    self.pieces[next].end_values(-1.0),
                ];
                // The shorter piece has the noisier slope.
                let [before, after] =
                    [panel, next].map(|panel| length(self.pieces[panel].patch.chord()));
                let values = [0, 1, 2].map(|part| {
                    ends[0][part] + (ends[1][part] - ends[0][part]) * (after / (before + after))
                });
                self.pieces[panel].meet(1.0, values);
                self.pieces[next].meet(-1.0, values);
            }
        }
        self.summation.take();
        self.descents.fill_with(Default::default);
    }

    pub fn setting(&self) -> &Setting {
        &self.model.setting
    }

    pub fn layout(&self) -> &Layout {
        &self.model.layout
    }

    pub fn data(&self) -> &Data {
        &self.setting().cases[self.case]
    }

    /// The site at the start of `edge`.
    pub fn site_at(&self, edge: usize) -> Option<usize> {
        self.layout()
            .sites
            .binary_search_by_key(&edge, |site| site.zone.edge())
            .ok()
    }

    /// The deepest level of a site that can be recovered: one where the displacement has settled.
    pub fn deepest(&self, site: usize) -> usize {
        let wedge = self.setting().wedge(self.layout().sites[site].zone.edge());
        let settled = if self.layout().sites[site].free.is_empty() {
            0.0
        } else {
            50.0 / wedge.physical_power()
        };
        (settled as usize)
            .clamp(DEEP.0, DEEP.1)
            .min(self.model.ladders[site].depth())
    }

    /// The deepest level of a site at which the stress is known. Data that are singular at the
    /// vertex end where the coordinates stop telling their points apart.
    pub fn deepest_stress(&self, site: usize) -> usize {
        let (data, place) = (&self.loads.zones[site], &self.layout().sites[site]);
        match data.displacement_power(self.setting(), place) {
            Some(_) => self.deepest(site).min(data.depth() - 4),
            None => self.deepest(site),
        }
    }

    /// A descent that reaches `level`, or else the deepest.
    pub fn descent(&self, site: usize, level: usize) -> &Descent {
        let tier = usize::from(level > SHALLOW) + usize::from(level > MIDDLE);
        self.descents[site][tier].get_or_init(|| match tier {
            0 => self.plain_descent(site, SHALLOW),
            1 => self.top(site).deep(MIDDLE),
            _ => self.top(site).deep(self.deepest(site)),
        })
    }

    /// A quick descent, in which an error of the stress can double on every level.
    pub fn plain_descent(&self, site: usize, depth: usize) -> Descent {
        self.top(site).plain(&self.forcings[site], depth)
    }

    fn top(&self, site: usize) -> Top<'_> {
        let place = &self.layout().sites[site];
        Top {
            setting: self.setting(),
            site: place,
            ladder: &self.model.ladders[site],
            data: &self.loads.zones[site],
            outer: place.panels.map(|[_, outer]| &self.pieces[outer]),
            deepest: self.deepest(site),
            noise: self.doubt.noise(site),
            unknowns: zone_indices(place.panels, place.rule.count())
                .into_iter()
                .map(|index| self.unknowns[index])
                .collect(),
        }
    }

    /// The pieces that make up a coarse panel, in the edge's direction, when each site is bisected
    /// as often as `level` says.
    pub fn leaves(&self, panel: usize, level: impl Fn(usize) -> usize) -> Vec<&Piece> {
        let inner = self.layout().inner_of[panel]
            .map(|(site, side)| (site, side, level(site).min(self.deepest(site))));
        let Some((site, side, level)) = inner.filter(|inner| inner.2 > 0) else {
            return vec![&self.pieces[panel]];
        };
        let mut leaves: Vec<&Piece> = self.descent(site, level).leaves(side, level).collect();
        if Zone::ENDS[side] == sgn_mesh::End::Start {
            leaves.reverse();
        }
        leaves
    }

    /// The piece that resolves a place on an edge, with its site and level if it is in a zone.
    /// Beyond the deepest level it is the last inner piece.
    pub fn piece_at(&self, edge: usize, station: Station) -> (&Piece, Option<(usize, usize)>) {
        let panel = self.layout().mesh.panel_at(edge, station);
        let Some((site, side)) =
            self.layout().inner_of[panel].filter(|inner| self.deepest(inner.0) > 0)
        else {
            return (&self.pieces[panel], None);
        };
        let level = ((self.pieces[panel].panel.width() / station.distance())
            .log2()
            .ceil() as usize)
            .max(1);
        let descent = self.descent(site, level);
        let piece = if level > descent.depth() {
            descent.inner(side, descent.depth())
        } else {
            descent.outer(side, level)
        };
        (piece, Some((site, level)))
    }
}
