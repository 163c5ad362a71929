//! What rigid bodies and body loads add to the data of a load case.

use elasto_kernels::Position;
use legendre_quad::Rule;
use num_complex::Complex64;
use sgn_mesh::{End, Panel, Station, interpolation_error};

use crate::math::rigid::Rigid;
use crate::math::vector::{along, complex, length, point};
use crate::nystrom::element::position;
use crate::nystrom::formulation::force_density;
use crate::setup::load_case::{LoadCase, NOISY, Pair};
use crate::setup::rigid_edges::RigidEdges;
use crate::{Condition, Error};

/// The steps along an edge in which the size of these data is measured.
const STEPS: u32 = 8;

impl LoadCase {
    /// The rigid body that an edge is bonded to.
    pub fn rigid_on(&self, edge: usize) -> Option<&RigidEdges> {
        Some(&self.rigid[self.rigid_of[edge]?])
    }

    /// Whether [`LoadCase::induced`] can be other than zero on an edge, before or after the solve.
    pub fn has_induced(&self, edge: usize) -> bool {
        let condition = &self.problem.conditions()[edge];
        let is_supported = || !condition.restraint().is_free() || condition.stiffness().is_some();
        let moves = |body: &RigidEdges| !body.free.is_empty() || body.motion != Rigid::default();
        self.rigid_on(edge).is_some_and(moves)
            || (self.body.as_ref()).is_some_and(|body| body.has_stress() || is_supported())
    }

    /// The known motion of a rigid edge, less what the particular solution of the body loads puts on
    /// the edge and on its spring.
    pub fn induced(&self, edge: usize, station: Station) -> Pair {
        let mut pair = [Complex64::ZERO; 2];
        if !self.has_induced(edge) {
            return pair;
        }
        let (region, condition) = (self.problem.region(), &self.problem.conditions()[edge]);
        let at = position(region, edge, station);
        if let Some(body) = self.rigid_on(edge) {
            pair[0] = body.motion.at(at - Position::from(point(body.about)));
        }
        if let Some(body) = &self.body {
            let curve = region.edges()[edge].curve();
            let velocity = complex(curve.velocity_from(station.end(), station.distance()));
            let (field, tangent) = (body.at(at), velocity / length(velocity));
            let (traction, restraint) = (force_density(&field, tangent), condition.restraint());
            for (axis, held) in restraint.axes(tangent).into_iter().zip(restraint.held) {
                let vector = if held { field.displacement } else { traction };
                pair[usize::from(!held)] -= axis * along(axis, vector);
            }
            pair[1] += self.spring_traction(edge, tangent, field.displacement);
        }
        pair
    }

    /// The stiffness over `2μ` of the spring on an edge, along its normal and its tangent.
    pub fn spring(&self, edge: usize) -> [f64; 2] {
        let stiffness = self.problem.conditions()[edge]
            .stiffness()
            .unwrap_or_default();
        stiffness.map(|part| part / (2.0 * self.problem.material().mu()))
    }

    /// The traction over `2μ` with which that spring resists a displacement.
    pub fn spring_traction(&self, edge: usize, tangent: Complex64, moved: Complex64) -> Complex64 {
        let axes = [-Complex64::I * tangent, tangent]
            .into_iter()
            .zip(self.spring(edge));
        axes.map(|(axis, stiffness)| -axis * (stiffness * along(axis, moved)))
            .sum()
    }

    /// The largest displacement and stress behind [`LoadCase::induced`]. A spring's part is left out,
    /// since the unknowns cancel it, however large it is.
    pub(super) fn induced_sizes(&self) -> [f64; 2] {
        let (region, mut sizes) = (self.problem.region(), [0.0_f64; 2]);
        for edge in (0..region.edges().len()).filter(|&edge| self.has_induced(edge)) {
            for step in 0..=STEPS {
                let station = Station::new(End::Start, f64::from(step) / f64::from(STEPS));
                let moved = length(self.induced(edge, station)[0]);
                let body = self.body.as_ref();
                let field = body
                    .map(|body| body.at(position(region, edge, station)))
                    .unwrap_or_default();
                sizes[0] = sizes[0].max(moved).max(length(field.displacement));
                sizes[1] = sizes[1].max(2.0 * field.mean.abs() + length(field.deviator));
            }
        }
        sizes
    }

    /// The rounding of that part of a spring on an edge.
    pub(super) fn spring_rounding(&self, edge: usize) -> f64 {
        if self.body.is_none() {
            return 0.0;
        }
        let [normal, tangential] = self.spring(edge);
        f64::EPSILON * normal.max(tangential) * self.scales[0]
    }

    /// The relative errors with which polynomials on a panel hold what the body loads put on it.
    pub(super) fn induced_misfits(&self, rule: &Rule, panel: &Panel) -> [f64; 2] {
        if self.body.is_none() || !self.has_induced(panel.edge()) {
            return [0.0; 2];
        }
        let pairs = rule
            .nodes()
            .iter()
            .map(|&s| self.induced(panel.edge(), panel.station(s)));
        let pairs: Vec<Pair> = pairs.collect();
        [0, 1].map(|part| {
            let values = Vec::from_iter(pairs.iter().map(|pair| pair[part]));
            let error = interpolation_error(rule, &values);
            let is_noise = error <= NOISY * self.rounding(panel)[part];
            if is_noise {
                0.0
            } else {
                error / self.scales[part]
            }
        })
    }

    /// The case whose only data are this motion of one rigid body.
    pub fn of_motion(&self, body: usize, motion: Rigid) -> Result<Self, Error> {
        let region = self.problem.region();
        let conditions = self.problem.conditions().iter().map(Condition::unloaded);
        let problem = self.problem.on_region(region.clone(), conditions.collect());
        let mut rigid = self.rigid.clone();
        for each in &mut rigid {
            (each.motion, each.free, each.load) = Default::default();
        }
        rigid[body].motion = motion;
        let mut unit = Self::unscanned(problem, rigid, None);
        unit.scales = [1.0, region.size().recip()];
        // Guides that rounding has left out of parallel would part from it at a vertex.
        for &edge in &self.rigid[body].edges {
            unit.join_at_vertex(edge, 0.0)?;
            unit.join_at_vertex(region.next(edge), 0.0)?;
        }
        Ok(unit)
    }

    /// Adds a multiple of a case that [`LoadCase::of_motion`] made.
    pub fn add_motion(&mut self, unit: &Self, factor: f64) {
        for (own, other) in self.rigid.iter_mut().zip(&unit.rigid) {
            own.motion = own.motion + other.motion.about(own.about - other.about) * factor;
        }
        for (edge, other) in unit.corrections.iter().enumerate() {
            for (end, shift) in other
                .iter()
                .flat_map(|other| other.displacements)
                .enumerate()
            {
                self.correction(edge).displacements[end] += shift * factor;
            }
        }
        self.scales[0] += factor.abs();
    }
}
