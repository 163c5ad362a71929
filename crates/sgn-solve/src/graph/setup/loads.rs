//! The known values of the sheets: those of a load case, or those that one extra unknown stands for.

use elasto_kernels::{FieldSum, Position};
use num_complex::Complex64;
use sgn_mesh::{EdgeKind, Station};

use crate::api::error::place;
use crate::graph::setup::body::Body;
use crate::graph::setup::layout::{Facing, SHEET_BLOCKS, add_vector};
use crate::graph::setup::particular::Particular;
use crate::math::rigid::Rigid;
use crate::math::vector::{along, length, point};
use crate::nystrom::element::{Element, position};
use crate::nystrom::formulation::force_density;
use crate::setup::load_case::LoadCase;
use crate::{BoundaryPoint, Error};

/// A rigid motion and the point that it is about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    pub rigid: Rigid,
    pub centre: Position,
}

impl Motion {
    pub fn at(&self, at: Position) -> Complex64 {
        self.rigid.at(at - self.centre)
    }
}

#[derive(Debug)]
pub(crate) enum Load {
    /// The load case with this index.
    Case(usize, Particular),
    /// A free motion of the rigid body with this index, and the data that it makes.
    RigidBody(usize, Rigid, Box<LoadCase>),
    /// A rigid motion of these faces, in rising order, as their particular solution.
    Shift(Vec<usize>, Motion),
    /// A traction of this shape on the exposed edges of these faces, in rising order.
    Balance(Vec<usize>, Motion),
    /// A normal displacement in the rows of these sheets, each an edge and an index.
    Swelling(Vec<(usize, usize)>),
}

/// What a load puts on one panel. A part that would be all zeros is empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct PanelData {
    /// In the blocks of the sheets' values.
    pub values: Vec<f64>,
    /// Added to the panel's own rows.
    pub rows: Vec<f64>,
}

impl Load {
    /// The edges on which it can have data or a particular solution, each once.
    pub fn edges(&self, body: &Body) -> Vec<usize> {
        let mut edges: Vec<usize> = match self {
            Self::Case(..) => (0..body.layouts.len()).collect(),
            Self::RigidBody(_, _, data) => (0..body.region().edges().len())
                .filter(|&edge| data.has_induced(edge) || !data.is_zero_on(edge))
                .collect(),
            Self::Shift(faces, _) | Self::Balance(faces, _) => (faces.iter())
                .flat_map(|&face| &body.graph().faces[face].sides)
                .map(|side| side.0)
                .collect(),
            Self::Swelling(sheets) => sheets.iter().map(|sheet| sheet.0).collect(),
        };
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    /// The part of a face's field that is not in its sheets.
    pub fn particular(&self, body: &Body, face: usize, at: Position) -> FieldSum {
        match self {
            Self::Case(_, particular) => particular.at(body, face, at),
            Self::Shift(faces, motion) if faces.binary_search(&face).is_ok() => {
                FieldSum::new(motion.at(at), 0.0, Complex64::ZERO)
            }
            _ => FieldSum::default(),
        }
    }

    /// The displacement and the traction that are prescribed on a face, where its normal is `normal`.
    fn given(&self, body: &Body, place: &Place, face: usize, normal: Complex64) -> [Complex64; 2] {
        let is_boundary = body.layouts[place.edge].kind == EdgeKind::Boundary;
        let of_case = |data: &LoadCase| {
            let [displacement, traction] = data.at(place.edge, place.station);
            [
                displacement,
                traction * (2.0 * data.problem.material().mu()),
            ]
        };
        match self {
            Self::Case(case, _) if is_boundary => of_case(&body.checked.cases[*case]),
            Self::Case(case, _) => {
                let at = BoundaryPoint::new(point(place.at.rounded()), point(normal));
                body.problems[*case].condition(place.edge).prescribed(at)
            }
            Self::RigidBody(_, _, data) if is_boundary => of_case(data),
            Self::Balance(faces, motion) if faces.binary_search(&face).is_ok() => {
                let scale = body.modulus(faces[0]) / body.region().size();
                [Complex64::ZERO, motion.at(place.at) * scale]
            }
            _ => [Complex64::ZERO; 2],
        }
    }

    /// The known `w` and `F` of each sheet at a place, and then the mean load of a crack within a face.
    pub fn at(&self, body: &Body, place: &Place) -> ([[Complex64; 2]; 2], Complex64) {
        let (layout, velocity) = (&body.layouts[place.edge], place.velocity);
        let (speed, zero) = (length(velocity), Complex64::ZERO);
        let field = |face: usize| self.particular(body, face, place.at);
        // The displacement and the force that are left for the sheet, on the side that `sign` gives.
        let rest = |face: usize, sign: f64, field: &FieldSum| {
            let normal = velocity * Complex64::new(0.0, -sign / speed);
            let [displacement, traction] = self.given(body, place, face, normal);
            [
                displacement - field.displacement,
                traction * (speed / body.modulus(face)) - force_density(field, velocity) * sign,
            ]
        };
        let faces = [0, layout.sheets.len() - 1].map(|sheet| layout.sheets[sheet].face);
        let mut known = [[zero; 2]; 2];
        match (layout.kind, layout.sheets[0].facing) {
            (EdgeKind::Boundary, _) => {
                let field = field(faces[0]);
                let rest = rest(faces[0], 1.0, &field);
                for (part, axis) in layout.restraint.axes(velocity).into_iter().enumerate() {
                    let quantity = usize::from(!layout.restraint.held[part]);
                    let of_spring = layout.spring[part] * speed * along(axis, field.displacement);
                    known[0][quantity] += axis * (along(axis, rest[quantity]) - of_spring);
                }
            }
            (EdgeKind::Interface, _) => {
                // The stiffer face keeps its small displacement clean, and the softer its small traction.
                let (fields, moduli) = (faces.map(field), faces.map(|face| body.modulus(face)));
                let stiffer = usize::from(moduli[1] > moduli[0]);
                let force = |side: usize| force_density(&fields[side], velocity) * moduli[side];
                known[1 - stiffer][0] = fields[1].displacement - fields[0].displacement;
                known[stiffer][1] = (force(1) - force(0)) / moduli[stiffer];
            }
            (_, Facing::Both) if matches!(self, Self::Case(..)) => {
                let field = field(faces[0]);
                let [left, right] = [1.0, -1.0].map(|sign| rest(faces[0], sign, &field)[1]);
                known[0][1] = left + right;
                return (known, 0.5 * (left - right));
            }
            (_, Facing::Both) => {}
            _ => {
                for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
                    known[side][1] = rest(faces[side], sign, &field(faces[side]))[1];
                }
            }
        }
        (known, zero)
    }

    pub fn on(&self, body: &Body, element: &Element) -> Result<PanelData, Error> {
        let (layout, count, edge) = (body.layout(element), element.count(), element.panel.edge());
        let mut values = vec![0.0; layout.value_blocks() * count];
        let mut rows = vec![0.0; layout.blocks() * count];
        for node in 0..count {
            let place = Place::of_node(element, node);
            let (known, mean_load) = self.at(body, &place);
            if !known.as_flattened().iter().all(|value| value.is_finite()) {
                return Err(self.not_finite(body, &place));
            }
            for (sheet, [displacement, force]) in known[..layout.sheets.len()].iter().enumerate() {
                add_vector(
                    element,
                    &mut values,
                    SHEET_BLOCKS * sheet,
                    node,
                    *displacement,
                );
                add_vector(element, &mut values, SHEET_BLOCKS * sheet + 2, node, *force);
                if matches!(self, Self::Swelling(sheets) if sheets.contains(&(edge, sheet))) {
                    let normal = Complex64::I * place.velocity / length(place.velocity);
                    let outwards = normal * layout.sheets[sheet].facing.sign();
                    add_vector(element, &mut rows, 2 * sheet, node, outwards);
                }
            }
            add_vector(element, &mut rows, 0, node, mean_load);
        }
        let [values, rows] = [values, rows].map(|part| {
            let is_zero = part.iter().all(|&value| value == 0.0);
            if is_zero { Vec::new() } else { part }
        });
        Ok(PanelData { values, rows })
    }

    fn not_finite(&self, body: &Body, at_fault: &Place) -> Error {
        let (edge, at) = (at_fault.edge, point(at_fault.at.rounded()));
        match self {
            Self::Case(case, _) if edge < body.region().edges().len() => {
                body.checked.cases[*case].not_finite(edge, at_fault.station)
            }
            Self::Case(case, _) => Error::NotFinite {
                label: body.problems[*case].condition(edge).to_string(),
                edge,
                description: body.region().describe(edge),
                at,
            },
            _ => Error::Breakdown {
                reason: format!("the edge through {} has no direction there", place(at)),
            },
        }
    }
}

/// A place on an edge, with the velocity that forces are measured by.
pub(crate) struct Place {
    pub edge: usize,
    pub station: Station,
    pub at: Position,
    pub velocity: Complex64,
}

impl Place {
    pub fn of_node(element: &Element, node: usize) -> Self {
        Self {
            edge: element.panel.edge(),
            station: element.panel.station(element.patch.rule().nodes()[node]),
            at: element.patch.nodes()[node],
            velocity: element.patch.velocities()[node],
        }
    }

    /// With a unit velocity, so that forces are per unit of length.
    pub fn on_edge(body: &Body, edge: usize, station: Station) -> Self {
        // A Bézier curve may start from rest, and then has its direction only just beside the end.
        let curve = body.region().edge(edge).curve();
        let [x, y] = curve.velocity_from(station.end(), station.distance().max(1e-30));
        Self {
            edge,
            station,
            at: position(body.region(), edge, station),
            velocity: Complex64::new(x, y) / x.hypot(y),
        }
    }
}
