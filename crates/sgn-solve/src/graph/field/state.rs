//! The densities of one load case on one grid, at any depth.

use std::sync::{Arc, OnceLock};

use elasto_kernels::{FieldSum, Position};
use legendre_quad::Rule;
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_mesh::{End, Station};

use crate::field::panel_density::PanelDensity;
use crate::graph::condensation::class::Grading;
use crate::graph::condensation::translations::{Translation, basis};
use crate::graph::condensation::{Condensed, known_values};
use crate::graph::discretization::grid::Grid;
use crate::graph::discretization::mesh::Mesh;
use crate::graph::field::evaluate::FaceSources;
use crate::graph::linear::system::System;
use crate::graph::linear::{Solved, solve};
use crate::graph::setup::Posed;
use crate::graph::setup::body::Body;
use crate::graph::setup::border::Border;
use crate::graph::setup::layout::{Layout, SHEET_BLOCKS, vector_at};
use crate::graph::setup::loads::Load;
use crate::math::rigid::Rigid;
use crate::nystrom::element::Element;
use crate::{Error, Stage};

/// What the load cases of one solve share.
#[derive(Debug)]
pub(crate) struct Pass {
    pub posed: Arc<Posed>,
    pub grid: Grid,
    pub condensed: Condensed,
}

/// One level of a zone.
#[derive(Debug)]
pub(crate) struct ZoneLevel {
    /// The zone vectors of the unknowns and of the known values, less this translation.
    vectors: [Vec<f64>; 2],
    taken: Translation,
    /// For each arm, the sheets of its inner and of its outer panel.
    pub sheets: Vec<[Vec<PanelDensity>; 2]>,
}

#[derive(Debug)]
pub(crate) struct State {
    pub pass: Arc<Pass>,
    pub case: usize,
    /// Of every load.
    pub factors: Vec<f64>,
    pub solved: Solved,
    /// For each face, the loads that move it rigidly.
    shifts: Vec<Vec<usize>>,
    /// The sheets of each panel.
    pub sheets: Vec<Vec<PanelDensity>>,
    /// Each is made when a point first comes near enough.
    levels: Vec<Vec<OnceLock<Box<ZoneLevel>>>>,
    pub sources: Vec<OnceLock<FaceSources>>,
}

impl Pass {
    /// With `degree` nodes on each panel.
    pub fn new(
        posed: &Arc<Posed>,
        mesh: &Mesh,
        degree: usize,
        grading: Grading,
    ) -> Result<Self, Error> {
        let grid = Grid::new(&posed.body, &posed.border, mesh, Rule::of(degree))?;
        posed.body.options().report(Stage::Condense);
        Ok(Self {
            posed: posed.clone(),
            condensed: Condensed::new(&posed.body, &grid, grading),
            grid,
        })
    }

    /// Solves every load case to a relative `accuracy`. An iteration starts from the `guesses` of another
    /// grid, if there are any.
    pub fn solve(self, accuracy: f64, guesses: &[&State]) -> Result<Vec<State>, Error> {
        let Posed { body, border } = &*self.posed;
        let guess = |case: usize| Some(guesses.get(case)?.solved_on(&self.grid));
        let system = System::new(body, border, &self.grid, Some(&self.condensed));
        let solved = solve(&system, accuracy, &guess)?;
        let (pass, cases) = (Arc::new(self), solved.into_iter().enumerate());
        Ok(cases
            .map(|(case, solved)| State::new(&pass, case, solved))
            .collect())
    }
}

/// The sheets of a panel with these values.
fn sheets(layout: &Layout, element: &Element, values: &[f64]) -> Vec<PanelDensity> {
    let sheet = |sheet: usize| {
        let [displacement, force] = [0, 2].map(|block| {
            let nodes = 0..element.count();
            nodes
                .map(|node| vector_at(element, values, SHEET_BLOCKS * sheet + block, node))
                .collect()
        });
        PanelDensity::from_values(element.panel, element.patch.clone(), displacement, force)
    };
    (0..layout.sheets.len()).map(sheet).collect()
}

impl State {
    fn new(pass: &Arc<Pass>, case: usize, solved: Solved) -> Self {
        let (Posed { body, border }, grid) = (&*pass.posed, &pass.grid);
        let factors = border.factors(&solved.unknowns[grid.unknowns()..], Some(case));
        let panels = || (0..grid.elements.len()).into_par_iter().with_min_len(256);
        let known: Vec<Vec<f64>> = panels()
            .map(|panel| grid.known(body, panel, &factors))
            .collect();
        let on_panel = |panel: usize| {
            let (element, mut values) = (&grid.elements[panel], known[panel].clone());
            let layout = body.layout(element);
            layout.add_values(element, &solved.unknowns[grid.on_panel(panel)], &mut values);
            sheets(layout, element, &values)
        };
        let mut shifts = vec![Vec::new(); body.materials.len()];
        for (index, load) in border.loads.iter().enumerate() {
            if let Load::Shift(faces, _) = load {
                faces.iter().for_each(|&face| shifts[face].push(index));
            }
        }
        let levels = |zone: usize| {
            (0..=pass.condensed.depth(zone))
                .map(|_| OnceLock::new())
                .collect()
        };
        let mut state = Self {
            pass: pass.clone(),
            case,
            shifts,
            sheets: panels().map(on_panel).collect(),
            levels: (0..grid.zones.len()).map(levels).collect(),
            sources: body.materials.iter().map(|_| OnceLock::new()).collect(),
            factors,
            solved,
        };
        for (index, zone) in grid.zones.iter().enumerate() {
            let unknowns = grid
                .in_zone(body, zone)
                .into_iter()
                .map(|place| state.solved.unknowns[place]);
            let mut vectors = [
                unknowns.collect(),
                known_values(body, grid, zone, |panel| Some(&known[panel])),
            ];
            let parts = vectors.each_mut().map(Vec::as_mut_slice);
            let taken = pass.condensed.translations[index].lift(body, grid, zone, parts);
            let taken = taken.unwrap_or_else(|| vec![Complex64::ZERO; zone.sheets(body).len()]);
            let top = state.make_level(index, 0, vectors, taken);
            for (arm, [inner, _]) in zone.arms.iter().zip(&top.sheets) {
                state.sheets[arm.panels[0]].clone_from(inner);
            }
            state.levels[index][0] = OnceLock::from(Box::new(top));
        }
        state
    }

    pub fn body(&self) -> &Body {
        &self.pass.posed.body
    }

    pub fn border(&self) -> &Border {
        &self.pass.posed.border
    }

    pub fn grid(&self) -> &Grid {
        &self.pass.grid
    }

    /// Its unknowns, interpolated on the same mesh or a finer one.
    fn solved_on(&self, grid: &Grid) -> Solved {
        let (own, mut unknowns) = (self.grid(), Vec::new());
        for element in &grid.elements {
            let (layout, panel) = (self.body().layout(element), element.panel);
            let index = own.panel_at(panel.edge(), panel.station(0.0));
            let (around, blocks) = (
                own.elements[index].panel,
                self.solved.unknowns[own.on_panel(index)].chunks(own.rule.count()),
            );
            for (block, values) in blocks.enumerate() {
                let scale = if layout.is_force(block) {
                    panel.width() / around.width()
                } else {
                    1.0
                };
                let places = grid
                    .rule
                    .nodes()
                    .iter()
                    .map(|&s| around.coordinate(panel.station(s)));
                unknowns.extend(places.map(|s| scale * own.rule.interpolate(values, s)));
            }
        }
        unknowns.extend(&self.solved.unknowns[own.unknowns()..]);
        Solved {
            unknowns,
            ..self.solved
        }
    }

    /// The last level of a zone.
    pub fn depth(&self, zone: usize) -> usize {
        self.levels[zone].len() - 1
    }

    pub fn level(&self, zone: usize, level: usize) -> &ZoneLevel {
        self.levels[zone][level].get_or_init(|| {
            let above = self
                .level(zone, level - 1)
                .vectors
                .each_ref()
                .map(Vec::as_slice);
            let vectors = self
                .pass
                .condensed
                .descend(zone, level - 1, above, &self.factors);
            Box::new(self.make_level(
                zone,
                level,
                vectors,
                self.level(zone, level - 1).taken.clone(),
            ))
        })
    }

    fn make_level(
        &self,
        index: usize,
        level: usize,
        mut vectors: [Vec<f64>; 2],
        mut taken: Translation,
    ) -> ZoneLevel {
        let (body, rule, zone) = (self.body(), self.grid().rule, &self.grid().zones[index]);
        let (count, panels) = (
            rule.count(),
            zone.arms.iter().flat_map(|arm| arm.pair(level)),
        );
        let elements = Vec::from_iter(panels.map(|panel| body.element(rule, panel)));
        self.pass.condensed.translations[index].settle(
            body,
            zone,
            &Vec::from_iter(&elements),
            &mut vectors[0],
            &mut taken,
        );
        let blocks: [fn(&Layout) -> usize; 2] = [Layout::blocks, Layout::value_blocks];
        let [unknowns, mut values] = [0, 1].map(|part| {
            let blank = |edge: usize| {
                [(); 2].map(|()| vec![0.0; blocks[part](&body.layouts[edge]) * count])
            };
            let mut panels = Vec::from_iter(zone.arms.iter().map(|arm| blank(arm.edge)));
            for ([arm, slot, entry], &value) in zone
                .entries(body, count, 2, blocks[part])
                .into_iter()
                .zip(&vectors[part])
            {
                panels[arm][slot][entry] = value;
            }
            panels
        });
        let on_arm = |arm: usize| {
            [0, 1].map(|slot| {
                let element = &elements[2 * arm + slot];
                body.layout(element).add_values(
                    element,
                    &unknowns[arm][slot],
                    &mut values[arm][slot],
                );
                sheets(body.layout(element), element, &values[arm][slot])
            })
        };
        let mut sheets: Vec<[Vec<PanelDensity>; 2]> = (0..zone.arms.len()).map(on_arm).collect();

        // An inner panel's slope is right in its moments if its end values are. Those at the vertex
        // need only be the translations of sectors, whose errors cancel among the sheets.
        let places = zone.sheets(body);
        let towards = |arm: usize| {
            if zone.arms[arm].end == End::Start {
                -1.0
            } else {
                1.0
            }
        };
        let read = Vec::from_iter(
            places
                .iter()
                .map(|&(arm, sheet)| sheets[arm][0][sheet].displacement_at(towards(arm))),
        );
        let mut at_vertex = vec![Complex64::ZERO; places.len()];
        for mode in basis(body, zone) {
            let share: Complex64 = mode
                .iter()
                .zip(&read)
                .map(|(part, value)| part * value)
                .sum();
            at_vertex
                .iter_mut()
                .zip(&mode)
                .for_each(|(sum, part)| *sum += share * part);
        }
        for (&(arm, sheet), at_vertex) in places.iter().zip(at_vertex) {
            let at_outer = sheets[arm][1][sheet].displacement_at(towards(arm));
            let side = usize::from(zone.arms[arm].end == End::Start);
            sheets[arm][0][sheet].use_weak_derivative(side, at_vertex, at_outer);
        }
        for (&(arm, sheet), moved) in places.iter().zip(&taken) {
            let nodes = sheets[arm]
                .iter_mut()
                .flat_map(|panel| &mut panel[sheet].displacement);
            nodes.for_each(|w| *w += moved);
        }
        ZoneLevel {
            vectors,
            taken,
            sheets,
        }
    }

    /// The sheets of the panel that resolves a station, and the level of a zone that it is on, or 0.
    pub fn sheets_at(&self, edge: usize, station: Station) -> (&[PanelDensity], usize) {
        let panel = self.grid().panel_at(edge, station);
        let Some((zone, arm)) = self.grid().inner_of[panel] else {
            return (&self.sheets[panel], 0);
        };
        let width = self.grid().zones[zone].arms[arm].width;
        let level = (width / station.distance()).log2().ceil().clamp(1.0, 1e6) as usize;
        let sheets = &self.level(zone, level.min(self.depth(zone))).sheets[arm];
        (&sheets[usize::from(level <= self.depth(zone))], level)
    }

    /// The sheets of a panel, which for an inner one are those of its levels down to `depth`.
    pub fn leaves(&self, panel: usize, depth: usize) -> Vec<&[PanelDensity]> {
        let Some((zone, arm)) = self.grid().inner_of[panel] else {
            return vec![&self.sheets[panel]];
        };
        let depth = depth.min(self.depth(zone));
        let outer = (1..=depth).map(|level| &self.level(zone, level).sheets[arm][1][..]);
        outer
            .chain([&self.level(zone, depth).sheets[arm][0][..]])
            .collect()
    }

    /// The part of a face's field that is not in its sheets.
    pub fn particular(&self, face: usize, at: Position) -> FieldSum {
        let (body, border) = (self.body(), self.border());
        let mut field = border.loads[self.case].particular(body, face, at);
        for &load in &self.shifts[face] {
            field.displacement +=
                border.loads[load].particular(body, face, at).displacement * self.factors[load];
        }
        field
    }

    /// The whole motion of a rigid body.
    pub fn rigid_motion(&self, index: usize) -> Rigid {
        let cases = &self.body().checked.cases;
        let (own, first) = (&cases[self.case].rigid[index], &cases[0].rigid[index]);
        let loads = self.border().loads.iter().zip(&self.factors);
        loads.fold(own.motion, |sum, (load, &factor)| match load {
            Load::RigidBody(body, free, _) if *body == index => {
                sum + free.about(own.about - first.about) * factor
            }
            _ => sum,
        })
    }
}
