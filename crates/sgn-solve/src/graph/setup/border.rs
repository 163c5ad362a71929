//! The extra unknowns of the system, each with its own row.
//!
//! | Unknown | Row |
//! |---|---|
//! | A free motion of a rigid body | The work of its tractions is that of its load |
//! | A load that balances a part which is free to move | The part does not make that motion |
//! | The translation at infinity | No net force goes there, or else the holes do not move |
//! | The rigid motion of a very stiff piece | The rest of its displacement has none |
//! | A swelling of a hole in an incompressible face | The face's field has no pressure in the hole |
//!
//! A stiff piece strains far less than it moves, so without the fourth its stress would be rounding.

use disjoint::DisjointSet;
use elasto_kernels::Position;
use num_complex::Complex64;
use sgn_mesh::{EdgeKind, Side};

use crate::Error;
use crate::graph::setup::body::Body;
use crate::graph::setup::holes::holes;
use crate::graph::setup::loads::{Load, Motion};
use crate::graph::setup::particular::Particular;
use crate::math::rigid::Rigid;
use crate::math::vector::{complex, length, point};

/// Pieces get a rigid motion of their own from this ratio of stiffness on.
const CONTRAST: f64 = 200.0;

/// The equations of a face lose a rank on each hole as `κ − 1` vanishes, and are mended below this.
const NEARLY_INCOMPRESSIBLE: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Measure {
    /// The mean along the sheets of the displacement's part along a motion.
    Displacement(Motion),
    /// The work of their forces on a motion, over this `2μ`.
    Work(Motion, f64),
    /// Their mean stress at a point, times this length.
    Pressure(Position, f64),
}

/// The row of an extra unknown.
#[derive(Debug)]
pub(crate) struct Constraint {
    /// Each an edge and an index among its sheets. The first says where in the body the row belongs.
    pub sheets: Vec<(usize, usize)>,
    pub measure: Measure,
    /// Whether the particular solutions count.
    pub is_whole: bool,
    /// For each load case, unless all are zero.
    pub targets: Vec<f64>,
}

/// Faces that move together, and the motions that no support resists.
#[derive(Debug)]
pub(crate) struct Assembly {
    pub faces: Vec<usize>,
    pub free_motions: Vec<Rigid>,
}

/// The load cases, and after them a load for each extra unknown.
#[derive(Debug)]
pub(crate) struct Border {
    pub loads: Vec<Load>,
    pub cases: usize,
    pub constraints: Vec<Constraint>,
    pub assemblies: Vec<Assembly>,
    /// For each edge, the loads that can have data on it.
    pub loads_on: Vec<Vec<usize>>,
}

impl Border {
    pub fn new(body: &Body) -> Result<Self, Error> {
        let case = |(index, problem)| Ok(Load::Case(index, Particular::new(body, problem)?));
        let loads = body.problems.iter().enumerate().map(case);
        let mut border = Self {
            loads: loads.collect::<Result<_, Error>>()?,
            cases: body.problems.len(),
            constraints: Vec::new(),
            assemblies: assemblies(body),
            loads_on: vec![Vec::new(); body.layouts.len()],
        };
        border.add_rigid_bodies(body)?;
        for index in 0..border.assemblies.len() {
            border.add_free_motions(body, index);
        }
        border.add_stiff_pieces(body);
        border.add_swellings(body);
        for (index, load) in border.loads.iter().enumerate() {
            for edge in load.edges(body) {
                border.loads_on[edge].push(index);
            }
        }
        Ok(border)
    }

    /// The particular solution of a load case.
    pub fn particular(&self, case: usize) -> &Particular {
        match &self.loads[case] {
            Load::Case(_, particular) => particular,
            _ => unreachable!("the load cases come first"),
        }
    }

    /// The factor of every load, for these extra unknowns and one load case or none.
    pub fn factors(&self, extras: &[f64], case: Option<usize>) -> Vec<f64> {
        let cases = (0..self.cases).map(|other| f64::from(Some(other) == case));
        cases.chain(extras.iter().copied()).collect()
    }

    fn add(&mut self, load: Load, sheets: &[(usize, usize)], measure: Measure, is_whole: bool) {
        self.loads.push(load);
        self.constraints.push(Constraint {
            sheets: sheets.to_vec(),
            measure,
            is_whole,
            targets: Vec::new(),
        });
    }

    fn add_rigid_bodies(&mut self, body: &Body) -> Result<(), Error> {
        let cases = &body.checked.cases;
        for (index, edges) in cases[0].rigid.iter().enumerate() {
            let sheets = Vec::from_iter(edges.edges.iter().map(|&edge| (edge, 0)));
            let modulus = body.modulus(body.graph().links[edges.edges[0]].left);
            for &rigid in &edges.free {
                let centre = Position::from(point(edges.about));
                let data = Box::new(cases[0].of_motion(index, rigid)?);
                let measure = Measure::Work(Motion { rigid, centre }, modulus);
                self.add(Load::RigidBody(index, rigid, data), &sheets, measure, true);
                let targets = cases.iter().map(|data| {
                    let (own, (force, moment)) = (&data.rigid[index], data.rigid[index].load);
                    let moved = rigid.at(own.about - edges.about);
                    ((force.conj() * moved).re + moment * rigid.rotation) / modulus
                });
                let last = self.constraints.len() - 1;
                self.constraints[last].targets = targets.collect();
            }
        }
        Ok(())
    }

    fn add_free_motions(&mut self, body: &Body, assembly: usize) {
        let faces = self.assemblies[assembly].faces.clone();
        let free = self.assemblies[assembly].free_motions.clone();
        let centre = body.centre();
        let of_kind = |kind| sheets_of(body, &faces, |edge| body.layouts[edge].kind == kind);
        let mut boundary = of_kind(EdgeKind::Boundary);
        boundary.sort_unstable();
        let is_unbounded = |face: &&usize| body.graph().faces[**face].is_unbounded;
        let Some(&outer) = faces.iter().find(is_unbounded) else {
            let exposed = if boundary.is_empty() {
                of_kind(EdgeKind::Crack)
            } else {
                boundary
            };
            for motion in free.into_iter().map(|rigid| Motion { rigid, centre }) {
                let load = Load::Balance(faces.clone(), motion);
                self.add(load, &exposed, Measure::Displacement(motion), true);
            }
            return;
        };
        let first = free
            .first()
            .map_or(Complex64::ONE, |rigid| rigid.translation);
        let directions = [first, Complex64::I * first].map(Rigid::translation);
        for (index, rigid) in directions.into_iter().enumerate() {
            let motion = Motion { rigid, centre };
            let load = Load::Shift(vec![outer], motion);
            if index >= free.len() {
                let measure = Measure::Work(motion, body.modulus(outer));
                let mut sheets = sheets_of(body, &[outer], |_| true);
                sheets.sort_by_key(|sheet| !body.layouts[sheet.0].is_supported());
                self.add(load, &sheets, measure, false);
            } else if !boundary.is_empty() {
                self.add(load, &boundary, Measure::Displacement(motion), true);
            }
        }
    }

    fn add_stiff_pieces(&mut self, body: &Body) {
        let ([least, most], graph) = (body.moduli(), body.graph());
        if most < CONTRAST * least {
            return;
        }
        let is_stiff = |face: usize| body.modulus(face) > (least * most).sqrt();
        let mut groups = DisjointSet::with_len(graph.faces.len());
        for link in &graph.links {
            if let (EdgeKind::Interface, Some(right)) = (link.kind, link.right)
                && is_stiff(link.left)
                && is_stiff(right)
            {
                groups.join(link.left, right);
            }
        }
        for faces in groups.sets() {
            if !is_stiff(faces[0]) || faces.iter().any(|&face| graph.faces[face].is_unbounded) {
                continue;
            }
            let sheets = sheets_of(body, &faces, |edge| !body.layouts[edge].is_within_face());
            let (centre, radius) = extent(body, &sheets);
            for motion in Rigid::basis(radius).map(|rigid| Motion { rigid, centre }) {
                let load = Load::Shift(faces.clone(), motion);
                self.add(load, &sheets, Measure::Displacement(motion), false);
            }
        }
    }

    fn add_swellings(&mut self, body: &Body) {
        for face in 0..body.materials.len() {
            if body.materials[face].kappa() - 1.0 >= NEARLY_INCOMPRESSIBLE {
                continue;
            }
            let all = sheets_of(body, &[face], |_| true);
            for (sheets, inside) in holes(body, face) {
                let others = all.iter().filter(|sheet| !sheets.contains(sheet));
                let seen: Vec<_> = sheets.iter().chain(others).copied().collect();
                let measure = Measure::Pressure(inside.into(), extent(body, &sheets).1);
                self.add(Load::Swelling(sheets), &seen, measure, false);
            }
        }
    }
}

/// The sheets of some faces, on the edges that are wanted.
pub(crate) fn sheets_of(
    body: &Body,
    faces: &[usize],
    is_wanted: impl Fn(usize) -> bool,
) -> Vec<(usize, usize)> {
    let sides = faces
        .iter()
        .flat_map(|&face| &body.graph().faces[face].sides);
    let sides = sides.filter(|(edge, side)| {
        is_wanted(*edge) && !(*side == Side::Right && body.layouts[*edge].is_within_face())
    });
    sides
        .map(|&(edge, side)| (edge, body.layouts[edge].sheet_on(side)))
        .collect()
}

/// The centre of the box around some sheets, and half its diagonal.
fn extent(body: &Body, sheets: &[(usize, usize)]) -> (Position, f64) {
    let corners = (sheets.iter()).flat_map(|sheet| body.region().edge(sheet.0).curve().bounds());
    let empty = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];
    let [low, high] = corners
        .fold(empty, |[low, high], [x, y]| {
            [
                [low[0].min(x), low[1].min(y)],
                [high[0].max(x), high[1].max(y)],
            ]
        })
        .map(complex);
    (point(0.5 * (low + high)).into(), 0.5 * length(high - low))
}

/// The parts of the graph, joined where one rigid body holds several.
fn assemblies(body: &Body) -> Vec<Assembly> {
    let (graph, data) = (body.graph(), &body.checked.cases[0]);
    let mut groups = DisjointSet::with_len(graph.faces.len());
    for link in graph
        .links
        .iter()
        .filter(|link| link.kind == EdgeKind::Interface)
    {
        groups.join(link.left, link.right.unwrap_or(link.left));
    }
    for pair in data.rigid.iter().flat_map(|rigid| rigid.edges.windows(2)) {
        groups.join(graph.links[pair[0]].left, graph.links[pair[1]].left);
    }
    let assembly = |faces: Vec<usize>| {
        let is_unbounded = faces.iter().any(|&face| graph.faces[face].is_unbounded);
        let motions = Rigid::basis(0.5 * body.region().size());
        let motions = &motions[..if is_unbounded { 2 } else { 3 }];
        let is_own = |edge: usize| faces.binary_search(&graph.links[edge].left).is_ok();
        Assembly {
            free_motions: body.checked.fit_supports_on(data, motions, is_own).1,
            faces,
        }
    };
    groups.sets().into_iter().map(assembly).collect()
}
