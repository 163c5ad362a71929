//! The field at a vertex itself.
//!
//! Where the conditions on the arms allow just one uniform strain in each sector, the stress is that, and
//! as exact as the data. Otherwise it is extrapolated from the levels, as the displacement always is.

use elasto_kernels::FieldSum;
use ndarray::{Array1, Array2};
use num_complex::Complex64;
use sgn_dense::singular_vectors;
use sgn_mesh::{EdgeKind, End, Side, Station};

use crate::graph::discretization::grid::{Zone, ZoneArm};
use crate::graph::field::evaluate::{Evaluation, Target};
use crate::graph::field::state::State;
use crate::graph::setup::loads::Place;
use crate::math::blas::unit;
use crate::math::vector::{along, length};
use crate::nystrom::formulation::force_density;

/// A singular value of the conditions below the first is a rigid rotation. One below the second would
/// magnify their rounding too much.
const SINGULAR_VALUES: [f64; 2] = [1e-12, 1e-5];

/// The conditions agree if they are met to this share of the error that is allowed in a stress.
const AGREEING: f64 = 0.1;

/// The slope and the force on each sheet of an arm, for a unit of its length.
type OnSheets = [[Complex64; 2]; 2];

impl State {
    /// The zone and the arm that a target is at the very vertex of.
    pub fn vertex_of(&self, target: Target) -> Option<(usize, usize)> {
        match target {
            Target::OnEdge(edge, station, _) if station.distance() == 0.0 => {
                self.grid().inner_of[self.grid().panel_at(edge, station)]
            }
            _ => None,
        }
    }

    /// The fields of some targets. At a vertex each is the limit along its edge.
    pub fn fields(&self, targets: &[Target]) -> Vec<Evaluation> {
        let (mut spread, mut limits) = (targets.to_vec(), Vec::new());
        for (index, &target) in targets.iter().enumerate() {
            let (Some((zone, arm)), Target::OnEdge(edge, _, side)) =
                (self.vertex_of(target), target)
            else {
                continue;
            };
            let uniform =
                self.uniform_stress(zone, Self::sector(&self.grid().zones[zone], arm, side));
            let (zone, first) = (&self.grid().zones[zone], spread.len());
            let readings = [
                &self.spectrum(zone).displacement,
                &self.spectrum(zone).stress,
            ];
            let levels = readings[..2 - usize::from(uniform.is_some())]
                .iter()
                .flat_map(|reading| reading.levels());
            spread.extend(
                levels.map(|level| Target::OnEdge(edge, zone.arms[arm].station(level), side)),
            );
            spread[index] = spread[first];
            limits.push((index, first, readings, uniform));
        }
        let mut fields = self.evaluate_many(&spread);
        for (index, first, [of_displacement, of_stress], uniform) in limits {
            let displacement =
                of_displacement.limit(fields[first..].iter().map(|own| own.field.displacement));
            if let Some(mut field) = uniform {
                let (face, at) = self.place(targets[index]);
                field += self.particular(face, at);
                field.displacement = displacement;
                fields[index] = Evaluation {
                    field,
                    is_delicate: true,
                    ..Evaluation::default()
                };
                continue;
            }
            let stressed = &fields[first + of_displacement.levels().len()..];
            let mean = of_stress
                .limit(stressed.iter().map(|own| own.field.mean.into()))
                .re;
            let deviator = of_stress.limit(stressed.iter().map(|own| own.field.deviator));
            fields[index] = Evaluation {
                field: FieldSum::new(displacement, mean, deviator),
                is_delicate: true,
                level: 0,
                least_error: of_stress
                    .error
                    .max(stressed[of_stress.levels().len() - 1].least_error),
            };
        }
        fields.truncate(targets.len());
        fields
    }

    /// The sector on one side of an arm, by the arm that it starts from.
    fn sector(zone: &Zone, arm: usize, side: Side) -> usize {
        let is_first = (side == Side::Left) == (zone.arms[arm].end == End::Start);
        (arm + if is_first { 0 } else { zone.arms.len() - 1 }) % zone.arms.len()
    }

    /// The parts of an arm's values that its condition fixes, where its tangent is `tangent`.
    fn fixed_parts(&self, arm: &ZoneArm, tangent: Complex64, [left, right]: OnSheets) -> Vec<f64> {
        let layout = &self.body().layouts[arm.edge];
        let of_axis = |(axis, is_held): (Complex64, bool)| {
            let parts = match layout.kind {
                EdgeKind::Boundary => vec![left[usize::from(!is_held)]],
                EdgeKind::Interface => {
                    let [own, other] =
                        [0, 1].map(|sheet| self.body().modulus(layout.sheets[sheet].face));
                    vec![
                        left[0] + right[0],
                        (own * left[1] + other * right[1]) / own.max(other),
                    ]
                }
                _ => vec![left[1], right[1]],
            };
            parts.into_iter().map(move |part| along(axis, part))
        };
        let axes = layout.restraint.axes(tangent).into_iter();
        axes.zip(layout.restraint.held).flat_map(of_axis).collect()
    }

    /// Those of the solution, in the limit at the vertex. They hold nothing but data, so no mode disturbs
    /// the deep levels that they are taken from.
    fn given_parts(&self, index: usize) -> Array1<f64> {
        let on_level = |level: usize| {
            let arms = self.grid().zones[index]
                .arms
                .iter()
                .zip(&self.level(index, level).sheets);
            Array1::from_iter(arms.flat_map(|(arm, [_, sheets])| {
                let (mut values, velocity) = (OnSheets::default(), sheets[0].patch.at(0.0).1);
                for (own, sheet) in values.iter_mut().zip(sheets) {
                    let density = sheet.at(0.0).0;
                    *own = [density.slope, density.force].map(|part| part / length(velocity));
                }
                self.fixed_parts(arm, velocity / length(velocity), values)
            }))
        };
        // The two solves differ in this level, so that data which are not smooth show.
        let level = self.depth(index).min(2 * self.grid().rule.count() + 8);
        2.0 * on_level(level) - on_level(level - 1)
    }

    /// Those of a uniform strain in one sector: a mean, a deviator and a rotation.
    fn uniform_parts(&self, zone: &Zone, sector: usize, strain: &[f64]) -> Vec<f64> {
        let field = FieldSum::new(
            Complex64::ZERO,
            strain[0],
            Complex64::new(strain[1], strain[2]),
        );
        let of_arm = |(index, arm): (usize, &ZoneArm)| {
            let (body, mut values) = (self.body(), OnSheets::default());
            let tangent = Place::on_edge(body, arm.edge, Station::new(arm.end, 0.0)).velocity;
            let sheets = body.layouts[arm.edge]
                .sheets
                .iter()
                .zip([Side::Left, Side::Right]);
            for (own, (sheet, side)) in values.iter_mut().zip(sheets) {
                let stretch = (body.materials[sheet.face].kappa() - 1.0) * field.mean;
                let slope =
                    Complex64::new(stretch, strain[3]) * tangent + field.deviator * tangent.conj();
                let share =
                    sheet.facing.sign() * f64::from(Self::sector(zone, index, side) == sector);
                *own = [share * slope, share * force_density(&field, tangent)];
            }
            self.fixed_parts(arm, tangent, values)
        };
        zone.arms.iter().enumerate().flat_map(of_arm).collect()
    }

    /// The stress of the sheets in one sector, if the conditions leave it no freedom and agree.
    fn uniform_stress(&self, index: usize, sector: usize) -> Option<FieldSum> {
        let (body, zone) = (self.body(), &self.grid().zones[index]);
        let is_within_face = |arm: &ZoneArm| body.layouts[arm.edge].is_within_face();
        if self.spectrum(zone).has_plateau || zone.arms.iter().any(is_within_face) {
            return None;
        }
        let arms = &body.graph().vertices[zone.vertex].arms;
        let sectors = Vec::from_iter((0..arms.len()).filter(|&arm| arms[arm].face.is_some()));
        let column =
            |column: usize| self.uniform_parts(zone, sectors[column / 4], &unit(4, column % 4));
        let columns = Vec::from_iter((0..4 * sectors.len()).map(column));
        let matrix = Array2::from_shape_fn((columns[0].len(), columns.len()), |(row, column)| {
            columns[column][row]
        });
        let (parts, given) = (singular_vectors(matrix.view())?, self.given_parts(index));
        let mut shares = parts.left.t().dot(&given);
        for (share, &value) in shares.iter_mut().zip(&parts.values) {
            match SINGULAR_VALUES.map(|least| value > least) {
                [false, _] => *share = 0.0,
                [true, false] => return None,
                [true, true] => *share /= value,
            }
        }
        let strains = parts.right.dot(&shares);
        let missed = matrix.dot(&strains) - &given;
        let allowed = AGREEING * body.options().negligible_stress();
        let first = 4 * sectors.iter().position(|&other| other == sector)?;
        let deviator = Complex64::new(strains[first + 1], strains[first + 2]);
        (missed.dot(&missed) <= allowed * allowed * given.dot(&given))
            .then(|| FieldSum::new(Complex64::ZERO, strains[first], deviator))
    }
}
