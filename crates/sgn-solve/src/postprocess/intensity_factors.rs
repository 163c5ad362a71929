//! Notch stress intensity factors, by Betti's integral against the dual of each singular mode.
//!
//! The path is an arc round the tip, closed along the two faces. Straight, unloaded faces add nothing.
//! Body loads enter as loads on the faces, since their particular solution is smooth and has no factor.

use std::f64::consts::TAU;

use elasto_kernels::{FieldSum, Position};
use legendre_quad::Rule;
use num_complex::Complex64;
use rayon::prelude::*;

use crate::discretization::corner_zone::CornerZone;
use crate::field::densities::Densities;
use crate::field::evaluate::evaluate_many;
use crate::field::trace::{on_edge, vertex_displacement};
use crate::field::vertex_stress::is_driven_singular;
use crate::math::vector::{along, length};
use crate::nystrom::element::position;
use crate::nystrom::formulation::force_density;
use crate::{Corner, Support};

/// The levels of a curved face that are integrated. Above the first the rest is not yet a geometric
/// series, and below the second the dual traction is mostly rounding.
const LEAST_CURVED_LEVELS: usize = 16;
const MOST_CURVED_LEVELS: f64 = 34.0;

/// The field of the potentials `A w^z` and `B w^z` in a free wedge whose bisector is the `x` axis.
#[derive(Clone, Copy)]
struct Mode {
    exponent: f64,
    kappa: f64,
    first: Complex64,
    second: Complex64,
}

impl Mode {
    /// `first` is real for the symmetric mode and imaginary for the other.
    fn new(exponent: f64, first: Complex64, half_angle: f64, kappa: f64) -> Self {
        let second = -first * Complex64::cis(2.0 * exponent * half_angle)
            - exponent * first.conj() * Complex64::cis(2.0 * half_angle);
        Self {
            exponent,
            kappa,
            first,
            second: second.conj(),
        }
    }

    fn at(&self, radius: f64, angle: f64) -> FieldSum {
        let (z, turn) = (self.exponent, Complex64::cis(angle));
        let power = Complex64::from_polar(radius.powf(z), z * angle);
        let slope = z * power * turn.conj() / radius;
        let displacement = self.kappa * self.first * power
            - radius * turn * (self.first * slope).conj()
            - (self.second * power).conj();
        let deviator =
            -((self.first * (z - 1.0) * turn.conj() * turn.conj() + self.second) * slope).conj();
        FieldSum::new(displacement, (self.first * slope).re, deviator)
    }
}

/// A node of the arc, in the frame and the scale of its notch.
struct ArcNode {
    radius: f64,
    angle: f64,
    /// The velocity times the weight.
    step: Complex64,
}

fn arc(rule: &Rule, radii: [f64; 2], angles: [f64; 2]) -> Vec<ArcNode> {
    let node = |(s, weight): (&f64, &f64)| {
        let [radius, angle] =
            [radii, angles].map(|[from, to]| from + 0.5 * (s + 1.0) * (to - from));
        let velocity = 0.5
            * Complex64::new(radii[1] - radii[0], radius * (angles[1] - angles[0]))
            * Complex64::cis(angle);
        ArcNode {
            radius,
            angle,
            step: velocity * weight,
        }
    };
    rule.nodes().iter().zip(rule.weights()).map(node).collect()
}

fn reciprocal_work(field: &FieldSum, dual: &Mode, node: &ArcNode) -> f64 {
    let dual = dual.at(node.radius, node.angle);
    along(force_density(field, node.step), dual.displacement)
        - along(force_density(&dual, node.step), field.displacement)
}

/// A singular corner between free edges. Its lengths are in units of the zone's size.
struct Notch<'a> {
    densities: &'a Densities,
    index: usize,
    zone: &'a CornerZone,
    half_angle: f64,
    bisector: Complex64,
    rule: &'static Rule,
}

impl<'a> Notch<'a> {
    fn new(densities: &'a Densities, index: usize) -> Self {
        let zone = &densities.discretization().zones[index];
        let half_angle = 0.5 * densities.checked().region.angle(zone.edge());
        let bisector = zone.ray(densities.checked(), 1) * Complex64::cis(half_angle);
        Self {
            densities,
            index,
            zone,
            half_angle,
            bisector,
            rule: Rule::of((2 * zone.rule.count() + 4).min(Rule::MOST_NODES)),
        }
    }

    /// The radius and angle of a point on one face.
    fn polar(&self, side: usize, at: Position) -> (f64, f64) {
        let face = self.half_angle * (1.0 - 2.0 * side as f64);
        let offset = (at - self.zone.vertex) / self.zone.size;
        (
            length(offset),
            face + (offset * (self.bisector * Complex64::cis(face)).conj()).arg(),
        )
    }

    /// The arc from where level 1 ends on one face to where it ends on the other.
    fn arc(&self) -> Vec<ArcNode> {
        let [from, to] = [1, 0].map(|side| {
            let panel = self.zone.geometry.inner(side, 0);
            self.polar(
                side,
                position(
                    &self.densities.checked().region,
                    panel.edge(),
                    panel.station(0.0),
                ),
            )
        });
        arc(self.rule, [from.0, to.0], [from.1, to.1])
    }

    fn targets(&self) -> Vec<Position> {
        let offset = |node: &ArcNode| {
            self.bisector * Complex64::from_polar(node.radius * self.zone.size, node.angle)
        };
        self.arc()
            .iter()
            .map(|node| self.zone.vertex + offset(node))
            .collect()
    }

    /// The factor of one mode, from the field at the targets.
    fn factor(&self, exponents: &[Complex64], mode: usize, fields: &[FieldSum]) -> f64 {
        let (kappa, z) = (self.densities.checked().kernels.kappa(), exponents[mode].re);
        let [exact, dual] = [z, -z].map(|z| {
            Mode::new(
                z,
                [Complex64::ONE, Complex64::I][mode],
                self.half_angle,
                kappa,
            )
        });
        let unit = arc(self.rule, [1.0; 2], [-self.half_angle, self.half_angle]);
        let norm: f64 = unit
            .iter()
            .map(|node| reciprocal_work(&exact.at(node.radius, node.angle), &dual, node))
            .sum();
        // The dual field has no net force, so on straight faces any origin of displacement will do.
        let is_curved = self.zone.bend > 0.0;
        let origin = if is_curved {
            vertex_displacement(self.densities, self.zone.edge())
        } else {
            fields[0].displacement
        };
        let local = |field: &FieldSum| {
            let turn = self.bisector.conj();
            FieldSum::new(
                (field.displacement - origin) * turn / self.zone.size,
                field.mean,
                field.deviator * turn * turn,
            )
        };
        let mut work: f64 = self
            .arc()
            .iter()
            .zip(fields)
            .map(|(node, field)| reciprocal_work(&local(field), &dual, node))
            .sum();
        work += self.load_work(&dual);
        if is_curved {
            work -= self.curvature_work(&dual, origin, exponents[0].re);
        }
        let ahead = exact.at(1.0, 0.0);
        let stress = if mode == 0 {
            2.0 * ahead.mean - ahead.deviator.re
        } else {
            ahead.deviator.im
        };
        TAU.sqrt() * 2.0 * self.densities.data().problem.material().mu() * stress * work / norm
            * self.zone.size.powf(1.0 - z)
    }

    /// Sums `term` over the nodes of both faces, with the levels beyond the last as a geometric
    /// series for an integral that grows with the given `power` of the distance.
    fn along_faces(
        &self,
        last: usize,
        power: f64,
        term: impl Fn(usize, Position, Complex64, sgn_mesh::Station) -> f64,
    ) -> f64 {
        let level = |level: usize| {
            let nodes = (0..2).flat_map(|side| {
                let element = self
                    .densities
                    .checked()
                    .element(self.zone.rule, self.zone.geometry.outer(side, level));
                let term = &term;
                (0..element.count()).map(move |node| {
                    let step =
                        element.patch.velocities()[node] * element.weight(node) / self.zone.size;
                    term(
                        side,
                        element.patch.nodes()[node],
                        step,
                        element.panel.station(self.zone.rule.nodes()[node]),
                    )
                })
            });
            nodes.sum::<f64>()
        };
        (2..last).map(level).sum::<f64>() + level(last) / (1.0 - 0.5_f64.powf(power))
    }

    /// The displacement on a face.
    fn displacement(&self, side: usize, station: sgn_mesh::Station) -> Complex64 {
        if !self
            .densities
            .checked()
            .options
            .formulation
            .has_physical_densities()
        {
            return on_edge(self.densities, self.zone.edges()[side], station)
                .sum
                .displacement;
        }
        // The deepest reconstruction has every level, and is needed anyway.
        let reconstruction = self.densities.reconstruction(self.index, usize::MAX);
        let level = (self.zone.geometry.inner(side, 0).width() / station.distance()).log2();
        let on_panel = reconstruction.resolving(side, level.ceil() as usize);
        on_panel.displacement_at(on_panel.panel.coordinate(station))
    }

    /// The work of the faces' loads on the dual displacement.
    fn load_work(&self, dual: &Mode) -> f64 {
        let (data, edges) = (self.densities.data(), self.zone.edges());
        if edges.iter().all(|&edge| data.is_zero_on(edge)) && self.zone.spring == 0.0 {
            return 0.0;
        }
        let last = (-self.densities.checked().options.tolerance.log2() as usize)
            .max(self.densities.nodal_data.zones[self.index].depth());
        self.along_faces(last, 1.0 + dual.exponent, |side, at, step, station| {
            let (radius, angle) = self.polar(side, at);
            let mut traction = data.at(edges[side], station)[1];
            if data.spring(edges[side]) != [0.0; 2] {
                let moved = self.displacement(side, station);
                traction += data.spring_traction(edges[side], step / length(step), moved);
            }
            along(
                traction * length(step),
                dual.at(radius, angle).displacement * self.bisector,
            )
        })
    }

    /// The work of the dual field's traction on curved faces, where the displacement has the `power`.
    fn curvature_work(&self, dual: &Mode, origin: Complex64, power: f64) -> f64 {
        let last = (2.0 - self.densities.checked().options.stress_tolerance().log2())
            .min(MOST_CURVED_LEVELS) as usize;
        self.along_faces(
            last.max(LEAST_CURVED_LEVELS),
            1.0 + power + dual.exponent,
            |side, at, step, station| {
                let (radius, angle) = self.polar(side, at);
                let moved = self.displacement(side, station) - origin;
                along(
                    force_density(&dual.at(radius, angle), step * self.bisector.conj()),
                    moved * self.bisector.conj(),
                ) / self.zone.size
            },
        )
    }
}

/// The corners, with the factors of those that are singular between free edges and fully graded.
pub(crate) fn corners(densities: &Densities) -> Vec<Corner> {
    let mut corners = densities.checked().corners();
    let notches = corners
        .iter()
        .enumerate()
        .filter(|(_, corner)| corner.singular && corner.supports == [Support::Free; 2]);
    let zones =
        notches.filter_map(|(index, corner)| Some((index, densities.zone_at(corner.edge)?)));
    let zones = zones.filter(|&(_, zone)| {
        densities.condensed_mesh.condensed_corners[zone]
            .fixed_point
            .is_some()
    });
    let notches: Vec<(usize, Notch)> = zones
        .map(|(index, zone)| (index, Notch::new(densities, zone)))
        .collect();
    let targets: Vec<Position> = notches.iter().flat_map(|notch| notch.1.targets()).collect();
    let sums = evaluate_many(densities, &targets).into_iter();
    let fields: Vec<FieldSum> = sums.map(|each| each.sum).collect();
    let on_arcs = fields.par_chunks((fields.len() / notches.len().max(1)).max(1));
    let factors = notches
        .par_iter()
        .zip(on_arcs)
        .map(|((index, notch), fields)| {
            let exponents = &corners[*index].exponents;
            [0, 1]
                .map(|mode| (mode < exponents.len()).then(|| notch.factor(exponents, mode, fields)))
        });
    for ((index, _), factors) in notches.iter().zip(factors.collect::<Vec<_>>()) {
        [corners[*index].k1, corners[*index].k2] = factors;
    }
    let regular = corners.par_iter_mut().filter(|corner| !corner.singular);
    regular.for_each(|corner| {
        let zone = densities.zone_at(corner.edge);
        corner.singular = zone.is_some_and(|zone| is_driven_singular(densities, zone));
    });
    corners
}
