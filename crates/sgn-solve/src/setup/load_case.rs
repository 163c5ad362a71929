//! The prescribed values of one load case: their size, their faults, and how well a panel holds them.

use std::sync::Arc;

use legendre_quad::Rule;
use num_complex::Complex64;
use sgn_mesh::{End, Panel, Point, Station, interpolation_error};

use crate::math::rigid::{PointConstraint, Rigid};
use crate::math::vector::{along, complex, length, point};
use crate::nystrom::element::position;
use crate::setup::body_solution::BodySolution;
use crate::setup::rigid_edges::RigidEdges;
use crate::setup::switches::narrow_patches;
use crate::{BoundaryPoint, Error, Options, Problem, Value};

/// The samples that are shared among the edges with varying data, and the range for one edge.
const SAMPLES: (usize, usize, usize) = (8192, 128, 1024);

/// A misfit of up to this many roundings is noise.
pub(super) const NOISY: f64 = 4.0;

/// The rounding of a point, as a share of [`LoadCase::least_step`].
const GRAIN: f64 = 0.02;

/// A displacement, and a traction over `2μ`.
pub(crate) type Pair = [Complex64; 2];

/// What is added to the data of an edge, to make up for the rounding of the input.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Correction {
    /// The displacement at each end. It is linear between them.
    pub displacements: [Complex64; 2],
    /// The traction over `2μ`, which varies as a rigid motion about `centre` does.
    pub traction: Rigid,
    pub centre: Complex64,
}

#[derive(Clone, Debug)]
pub(crate) struct LoadCase {
    pub problem: Problem,
    pub rigid: Vec<RigidEdges>,
    /// For each edge, its index among those.
    pub(super) rigid_of: Vec<Option<usize>>,
    /// The particular solution of the body loads. The data and the densities are those of the rest.
    pub body: Option<Arc<BodySolution>>,
    /// Evenly spaced values on each edge where they vary, ends included. They show what is too
    /// narrow for a panel's nodes.
    scans: Vec<Vec<Pair>>,
    /// The size of the displacements and of the tractions over `2μ`.
    pub scales: [f64; 2],
    /// For each edge.
    pub(super) corrections: Vec<Option<Box<Correction>>>,
    /// The largest relative jump of the displacement that they close, and where.
    pub closed_jump: Option<(f64, Point)>,
    /// The share by which they change the loads, to balance them.
    pub imbalance: Option<f64>,
}

impl LoadCase {
    /// A case whose data have not been looked at.
    pub(super) fn unscanned(
        problem: Problem,
        rigid: Vec<RigidEdges>,
        body: Option<BodySolution>,
    ) -> Self {
        let edges = problem.conditions().len();
        let mut rigid_of = vec![None; edges];
        for (index, body) in rigid.iter().enumerate() {
            body.edges
                .iter()
                .for_each(|&edge| rigid_of[edge] = Some(index));
        }
        Self {
            problem,
            rigid,
            rigid_of,
            body: body.map(Arc::new),
            scans: vec![Vec::new(); edges],
            scales: [0.0; 2],
            corrections: vec![None; edges],
            closed_jump: None,
            imbalance: None,
        }
    }

    /// Checks that the data are finite and that the displacement is continuous.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let (problem, tolerance) = (&mut problem.clone(), options.tolerance);
        problem.spread_totals()?;
        let body = BodySolution::new(problem, options.first_tolerance.unwrap_or(tolerance))?;
        let mut data = Self::unscanned(problem.clone(), RigidEdges::all(problem)?, body);
        let conditions = problem.conditions();
        let varying = conditions
            .iter()
            .filter(|condition| !condition.is_constant())
            .count();
        let intervals = (SAMPLES.0 / varying.max(1))
            .next_power_of_two()
            .clamp(SAMPLES.1, SAMPLES.2);
        let mut largest = data.induced_sizes();
        for (edge, condition) in conditions.iter().enumerate() {
            let count = if condition.is_constant() {
                3
            } else {
                intervals
            };
            let stations =
                (0..=count).map(|index| Station::new(End::Start, index as f64 / count as f64));
            let stations = stations.take_while(|_| !condition.is_homogeneous());
            let scan = stations
                .map(|station| data.checked(edge, station))
                .collect::<Result<Vec<_>, _>>()?;
            for pair in &scan {
                largest = [0, 1].map(|part| largest[part].max(pair[part].l1_norm()));
            }
            if !condition.is_constant() {
                data.scans[edge] = scan;
            }
            for [from, to] in narrow_patches(&data, edge) {
                let pair = data.checked(edge, Station::new(End::Start, 0.5 * (from + to)))?;
                largest = [0, 1].map(|part| largest[part].max(pair[part].l1_norm()));
            }
        }
        // Either kind may be no more than the rounding of a zero, beside the other.
        let size = problem.region().size();
        let far = problem
            .far_field()
            .unwrap_or_default()
            .map(f64::abs)
            .iter()
            .sum::<f64>()
            / (2.0 * problem.material().mu());
        let strain = largest[1].max(far);
        data.scales = [
            largest[0].max(1e-2 * strain * size),
            strain.max(1e-2 * largest[0] / size),
        ];
        if let Some(scale) = data
            .scales
            .into_iter()
            .find(|&scale| scale != 0.0 && !(1e-130..1e130).contains(&scale))
        {
            let reason = format!(
                "the displacements or strains are of order {scale:.0e}, whose square is out of range"
            );
            return Err(Error::Breakdown { reason });
        }
        let jump = (0.3 * tolerance).clamp(1e-13, 1e-7) * data.scales[0];
        for edge in 0..conditions.len() {
            data.check_interior(edge, jump)?;
            data.join_at_vertex(edge, jump)?;
        }
        if data.closed_jump.is_some() {
            (0..conditions.len()).for_each(|edge| data.rescan(edge));
        }
        Ok(data)
    }

    pub fn is_zero_on(&self, edge: usize) -> bool {
        let condition = &self.problem.conditions()[edge];
        (condition.is_homogeneous() || self.rigid_of[edge].is_some())
            && !self.has_induced(edge)
            && self.corrections[edge].is_none()
    }

    pub fn correction(&mut self, edge: usize) -> &mut Correction {
        self.corrections[edge].get_or_insert_default()
    }

    /// The size of the traction over `2μ` that is prescribed on an edge.
    pub fn largest_traction(&self, edge: usize) -> f64 {
        let stations = (0..=16).map(|index| Station::new(End::Start, f64::from(index) / 16.0));
        stations
            .map(|station| length(self.at(edge, station)[1]))
            .fold(0.0, f64::max)
    }

    /// Scans an edge again, whose correction has changed.
    pub fn rescan(&mut self, edge: usize) {
        let count = self.scans[edge].len();
        let station = |index: usize| Station::new(End::Start, index as f64 / (count - 1) as f64);
        self.scans[edge] = (0..count)
            .map(|index| self.given(edge, station(index)))
            .collect();
    }

    /// Evenly spaced values from end to end of an edge on which they vary.
    pub fn scan(&self, edge: usize) -> &[Pair] {
        &self.scans[edge]
    }

    pub fn varies_on(&self, edge: usize) -> bool {
        !self.scans[edge].is_empty()
    }

    /// Whether varying data fail to run smoothly through the start of `edge`, where the curve and
    /// the condition both carry on. No panel reaches across to see it.
    pub fn breaks_at(&self, edge: usize) -> bool {
        if !self.varies_on(edge) {
            return false;
        }
        let (region, rule) = (self.problem.region(), Rule::of(24));
        let sides = [(region.previous(edge), End::Finish), (edge, End::Start)];
        let speeds = sides.map(|(edge, end)| {
            length(complex(
                region.edges()[edge].curve().velocity_from(end, 0.0),
            ))
        });
        let reach = 0.01 * speeds[0].min(speeds[1]);
        let value = |s: &f64| {
            let side = usize::from(*s > 0.0);
            self.given(
                sides[side].0,
                Station::new(sides[side].1, s.abs() * reach / speeds[side]),
            )
        };
        let pairs: Vec<Pair> = rule.nodes().iter().map(value).collect();
        (0..2).any(|part| {
            let values: Vec<Complex64> = pairs.iter().map(|pair| pair[part]).collect();
            interpolation_error(rule, &values) > self.least_step(edge) * self.scales[part]
        })
    }

    pub fn place(&self, edge: usize, station: Station) -> BoundaryPoint {
        let region = self.problem.region();
        let velocity = complex(
            region.edges()[edge]
                .curve()
                .velocity_from(station.end(), station.distance()),
        );
        let normal = velocity * Complex64::new(0.0, -length(velocity).recip());
        BoundaryPoint::new(
            point(position(region, edge, station).rounded()),
            point(normal),
        )
    }

    /// The data of the integral equation.
    pub fn at(&self, edge: usize, station: Station) -> Pair {
        let (given, induced) = (self.given(edge, station), self.induced(edge, station));
        [given[0] + induced[0], given[1] + induced[1]]
    }

    /// The part of them that the edge's condition gives. Only this can be rough, so it is what is scanned.
    pub fn given(&self, edge: usize, station: Station) -> Pair {
        let (place, condition) = (self.place(edge, station), &self.problem.conditions()[edge]);
        let [displacement, traction] = condition.prescribed(place);
        let mut pair = [
            displacement,
            traction / (2.0 * self.problem.material().mu()),
        ];
        if let Some(correction) = &self.corrections[edge] {
            let ([first, last], restraint) = (correction.displacements, condition.restraint());
            let terms = [
                first + (last - first) * station.parameter(),
                correction
                    .traction
                    .at(Complex64::new(place.x, place.y) - correction.centre),
            ];
            for (axis, held) in restraint
                .axes(Complex64::new(-place.ny, place.nx))
                .into_iter()
                .zip(restraint.held)
            {
                let part = usize::from(!held);
                pair[part] += axis * along(axis, terms[part]);
            }
        }
        pair
    }

    pub fn checked(&self, edge: usize, station: Station) -> Result<Pair, Error> {
        let pair = self.given(edge, station);
        if pair.iter().all(|value| value.is_finite()) {
            Ok(pair)
        } else {
            Err(self.not_finite(edge, station))
        }
    }

    /// Blames the value that is least finite at a place.
    pub fn not_finite(&self, edge: usize, station: Station) -> Error {
        let place = self.place(edge, station);
        let values = self.problem.conditions()[edge].values();
        let worst = values
            .into_iter()
            .max_by(|a, b| a.at(place).abs().total_cmp(&b.at(place).abs()));
        let (label, description) = (
            worst.map(Value::to_string).unwrap_or_default(),
            self.problem.region().describe(edge),
        );
        Error::NotFinite {
            label,
            edge,
            description,
            at: [place.x, place.y],
        }
    }

    /// The step along an edge that its coordinates still resolve well.
    pub fn least_step(&self, edge: usize) -> f64 {
        let curve = self.problem.region().edges()[edge].curve();
        1e-14 * (1.0 + complex(curve.start()).l1_norm() / curve.length())
    }

    /// What the supports prescribe at a place, with offsets from `centre`.
    pub fn constraints(
        &self,
        edge: usize,
        station: Station,
        centre: Complex64,
    ) -> impl Iterator<Item = PointConstraint> {
        let place = self.place(edge, station);
        let condition = &self.problem.conditions()[edge];
        let (offset, displacement) = (
            Complex64::new(place.x, place.y) - centre,
            self.at(edge, station)[0],
        );
        let directions = condition
            .held_directions([place.nx, place.ny])
            .into_iter()
            .map(complex);
        directions.map(move |direction| PointConstraint {
            offset,
            direction,
            value: along(direction, displacement),
        })
    }

    /// What the supports on both sides prescribe at the start of `edge`.
    pub fn vertex_constraints(&self, edge: usize) -> Vec<PointConstraint> {
        let region = self.problem.region();
        let vertex = complex(region.edges()[edge].curve().start());
        let sides = [(region.previous(edge), End::Finish), (edge, End::Start)];
        sides
            .into_iter()
            .flat_map(|(edge, end)| self.constraints(edge, Station::new(end, 0.0), vertex))
            .collect()
    }

    /// The errors of the displacement and the traction on a panel that come from rounding the points at
    /// which they are taken. Only steep data, and body loads on a stiff spring, have any to speak of.
    pub fn rounding(&self, panel: &Panel) -> [f64; 2] {
        let of_spring = [0.0, self.spring_rounding(panel.edge())];
        if !self.varies_on(panel.edge()) {
            return of_spring;
        }
        let [first, last] = [-0.9, 0.9].map(|s| self.at(panel.edge(), panel.station(s)));
        [0, 1].map(|part| {
            of_spring[part]
                + (last[part] - first[part]).l1_norm() * GRAIN * self.least_step(panel.edge())
                    / panel.width()
        })
    }

    /// The relative errors with which polynomials on a panel hold the displacement and the traction.
    pub fn misfits(&self, rule: &Rule, panel: &Panel) -> [f64; 2] {
        let (edge, scan) = (panel.edge(), &self.scans[panel.edge()]);
        let induced = self.induced_misfits(rule, panel);
        if scan.is_empty() {
            return induced;
        }
        // Reaching past the ends shows a kink that the outermost nodes would miss.
        let [first, last] = panel.ends();
        let beyond = |station: Station, step: f64| {
            let away = if station.end() == End::Start {
                step
            } else {
                -step
            };
            Station::new(station.end(), station.distance() + away * panel.width())
        };
        let wider = Panel::new(edge, beyond(first, -0.03), beyond(last, 0.03));
        let pairs: Vec<Pair> = rule
            .nodes()
            .iter()
            .map(|&s| self.given(edge, wider.station(s)))
            .collect();
        let intervals = (scan.len() - 1) as f64;
        let inside = (first.parameter() * intervals).ceil() as usize
            ..=(last.parameter() * intervals) as usize;
        let rounding = self.rounding(panel);
        [0, 1].map(|part| {
            let values: Vec<Complex64> = pairs.iter().map(|pair| pair[part]).collect();
            let mut error = interpolation_error(rule, &values);
            if error < 1e-3 * self.scales[part]
                && scan.iter().any(|pair| pair[part] != Complex64::ZERO)
            {
                for index in inside.clone() {
                    let s = wider.coordinate(Station::new(End::Start, index as f64 / intervals));
                    error =
                        error.max(0.3 * length(rule.interpolate(&values, s) - scan[index][part]));
                }
            }
            // What is not finite is refused when the loads are made.
            if error > NOISY * rounding[part] && error.is_finite() {
                induced[part].max(error / self.scales[part])
            } else {
                induced[part]
            }
        })
    }
}
