//! Condensation against the graded panels that it stands for, on one zone with nothing else around it.

use ndarray::{Array2, ArrayViewMut2, ShapeBuilder};
use num_complex::Complex64;
use sgn_dense::Lu;

use super::*;
use crate::discretization::zone_data::{ZoneData, known_values};
use crate::math::blas::{add_image, add_multiple, entries, norm};
use crate::math::vector::along;
use crate::nystrom::element::Element;
use crate::nystrom::operator::Targets;
use crate::setup::check;
use crate::{
    BoundaryPoint, Component, Condition, Curve, Loop, Material, Options, Plane, Problem, Region,
    Value,
};

const FREE: [bool; 2] = [false; 2];
const CLAMPED: [bool; 2] = [true; 2];
const ROLLER: [bool; 2] = [true, false];

/// A notch of about 220° at the origin, whose faces hold these components and have data on all.
fn notch(faces: [[bool; 2]; 2], is_curved: bool, degree: usize) -> (CheckedProblem, CornerZone) {
    let points = [
        [0.0, 0.0],
        [1.0, 0.1],
        [0.9, 1.2],
        [-1.1, 1.0],
        [-0.7, -0.8],
    ];
    let mut curves: Vec<Curve> = (0..5)
        .map(|edge| Curve::line(points[edge], points[(edge + 1) % 5]))
        .collect();
    if is_curved {
        curves[0] = Curve::arc_through(points[0], [0.5, -0.02], points[1]).unwrap();
        curves[4] = Curve::arc_through(points[4], [-0.37, -0.37], points[0]).unwrap();
    }
    let material = Material::from_young(1.0, 0.3, Plane::Strain).unwrap();
    let mut problem = Problem::new(Region::bounded([Loop::new(curves)]).unwrap(), material);
    problem
        .set_condition(2, Condition::displacement(0.0, 0.0))
        .unwrap();
    for (edge, held) in [0, 4].into_iter().zip(faces) {
        let [normal, tangential] = [0, 1].map(|axis| {
            let slope = [0.7, -0.4][axis];
            let value = |constant: f64| {
                Value::function("test", move |BoundaryPoint { x, y, .. }| {
                    constant + slope * x + y * y
                })
            };
            if held[axis] {
                Component::Displacement(value(0.0))
            } else {
                Component::Traction(value(0.5))
            }
        });
        problem
            .set_condition(edge, Condition::normal_tangential(normal, tangential))
            .unwrap();
    }
    let options = Options {
        degree: Some(degree),
        ..Options::default()
    };
    let checked = check(&[problem], &options).unwrap();
    let zone = Discretization::first(&checked)
        .unwrap()
        .zones
        .swap_remove(0);
    assert_eq!(zone.edge(), 0);
    (checked, zone)
}

/// `A` and `B` among these panels, by the plain Nyström method.
fn assemble(checked: &CheckedProblem, elements: &[Element]) -> [Array2<f64>; 2] {
    let (operator, targets) = (checked.operator(), Targets::new(elements));
    let (size, mut near) = (targets.rows(), operator.near_field());
    let mut matrices = [0, 1].map(|_| vec![0.0; size * size]);
    let stride = size * size / elements.len();
    for (index, source) in elements.iter().enumerate() {
        let blocks = matrices
            .each_mut()
            .map(|matrix| Some(&mut matrix[index * stride..][..stride]));
        operator.fill(&targets, source, &mut near, blocks);
    }
    matrices.map(|matrix| Array2::from_shape_vec((size, size).f(), matrix).unwrap())
}

fn solve(matrix: Array2<f64>, mut right: Vec<f64>) -> Vec<f64> {
    Lu::new(matrix)
        .solve_in_place(ArrayViewMut2::from_shape((right.len(), 1).f(), &mut right).unwrap());
    right
}

/// A smooth field at the nodes, which stands for that of the boundary beyond the zone.
fn outside_field(zone: &CornerZone, elements: &[Element]) -> Vec<f64> {
    let entry = |element: &Element, index: usize| {
        let at = (element.patch.nodes()[index / 2] - zone.vertex) / zone.size;
        let value = Complex64::new(0.3, -0.2) + at.conj() + 0.2 * at * at;
        along(element.axis(index / 2, index % 2), value)
    };
    let rows = elements
        .iter()
        .flat_map(|element| (0..2 * element.count()).map(move |index| entry(element, index)));
    rows.collect()
}

fn relative_error(found: &[f64], exact: &[f64]) -> f64 {
    let mut error = found.to_vec();
    add_multiple(&mut error, -1.0, exact);
    norm(&error) / norm(exact)
}

/// The error of the condensed solution on the outer panels of every level, and on the last inner ones.
/// The right-hand side is the zone's own data if `with_data`, and else the outside field.
fn error_against_graded(
    checked: &CheckedProblem,
    zone: &CornerZone,
    with_data: bool,
    depth: usize,
) -> f64 {
    const DEPTH: usize = 4;
    let (dofs, case) = (zone.dofs(), &checked.cases[0]);
    let outer =
        (0..=DEPTH).flat_map(|level| zone.level_panels(checked, level).map(|[_, outer]| outer));
    let graded: Vec<Element> = outer
        .chain(zone.level_panels(checked, DEPTH).map(|[inner, _]| inner))
        .collect();
    let ([matrix, of_data], mut right) = (assemble(checked, &graded), outside_field(zone, &graded));
    if with_data {
        let data: Vec<f64> = graded
            .iter()
            .flat_map(|element| known_values(case, element).unwrap())
            .collect();
        right.fill(0.0);
        add_image(&mut right, -1.0, of_data.view(), &data);
    }
    let exact = solve(matrix, right);

    let condensed = CondensedCorner::new(checked, zone, depth, None, with_data);
    let (coarse, order) = (
        zone.level_panels(checked, 0),
        dofs.indices(&[[0, 1], [2, 3]]),
    );
    let [matrix, of_data] = assemble(checked, coarse.as_flattened()).map(|matrix| {
        Array2::from_shape_fn(matrix.dim().f(), |(row, column)| {
            matrix[[order[row], order[column]]]
        })
    });
    let (load, right) = if with_data {
        let data = ZoneData::new(checked, case, zone, depth).unwrap();
        let load = CondensedLoad::new(checked, zone, &condensed, &data, Complex64::ZERO, depth);
        let mut right: Vec<f64> = load.correction.iter().map(|value| -value).collect();
        add_image(&mut right, -1.0, of_data.view(), load.data(0));
        (load, right)
    } else {
        let field = outside_field(zone, coarse.as_flattened());
        (
            CondensedLoad::none(&condensed),
            order.iter().map(|&index| field[index]).collect(),
        )
    };
    let mut levels = vec![solve(matrix + &condensed.correction, right)];
    for level in 0..depth {
        levels.push(
            condensed
                .level(level)
                .descend(&levels[level], load.details(level)),
        );
    }
    let outer = levels
        .iter()
        .flat_map(|level| [0, 1].map(|arm| dofs.panel_values(level, arm, 1)));
    let inner = [0, 1].map(|arm| dofs.panel_values(&levels[depth], arm, 0));
    let found = outer.chain(inner.into_iter().filter(|_| depth == DEPTH));
    let exact = exact.chunks(dofs.of_panels().per_panel());
    found
        .zip(exact)
        .map(|(found, exact)| relative_error(&found, exact))
        .max_by(f64::total_cmp)
        .unwrap()
}

#[test]
fn condensed_and_reconstructed_densities_are_those_of_the_graded_panels() {
    for faces in [
        [FREE, FREE],
        [CLAMPED, CLAMPED],
        [CLAMPED, FREE],
        [FREE, ROLLER],
        [ROLLER, CLAMPED],
    ] {
        for is_curved in [false, true] {
            let (checked, zone) = notch(faces, is_curved, 14);
            // The details have a small field outside the zone, which a first-kind row magnifies.
            let allowed = if faces == [FREE; 2] { 1e-10 } else { 1e-7 };
            // The first tests `Δ` alone, and the second `δ` too.
            for with_data in [false, true] {
                let error = error_against_graded(&checked, &zone, with_data, 4);
                assert!(
                    error < allowed,
                    "{faces:?}, curved: {is_curved}, data: {with_data}: {error:e}"
                );
            }
        }
    }
}

#[test]
fn the_comparison_notices_one_missing_level() {
    let (checked, zone) = notch([CLAMPED, FREE], false, 14);
    let [right, short] = [4, 3].map(|depth| error_against_graded(&checked, &zone, true, depth));
    assert!(short > 1e4 * right, "{short:e} against {right:e}");
}

/// The relative distance of `Δ` after this many plain steps from that of the fixed point.
fn distances_from_limit(faces: [[bool; 2]; 2], steps: [usize; 2]) -> [f64; 2] {
    let (checked, zone) = notch(faces, false, 8);
    let fixed_point = Arc::new(FixedPoint::new(&checked, &zone, false, false));
    let limit = CondensedCorner::new(&checked, &zone, 1, Some(fixed_point), false);
    steps.map(|depth| {
        let plain = CondensedCorner::new(&checked, &zone, depth, None, false);
        relative_error(entries(&plain.correction), entries(&limit.correction))
    })
}

#[test]
fn the_fixed_point_is_the_limit_of_plain_steps() {
    for faces in [[FREE, FREE], [CLAMPED, FREE], [FREE, ROLLER]] {
        let [few, many] = distances_from_limit(faces, [3, 70]);
        assert!(few > 1e-5 && many < 1e-8, "{faces:?}: {few:e}, {many:e}");
    }
}

#[test]
fn between_two_supports_plain_steps_near_it_as_one_over_their_number() {
    let [some, twice] = distances_from_limit([CLAMPED, CLAMPED], [50, 100]);
    assert!((twice / some - 0.5).abs() < 0.08, "{some:e}, {twice:e}");
}

#[test]
fn levels_above_a_forgotten_fixed_point_are_the_same() {
    let (checked, zone) = notch([FREE, FREE], true, 8);
    let limit = Arc::new(FixedPoint::new(&checked, &zone, true, true));
    let condense =
        || CondensedCorner::new(&checked, &zone, 1, Some(limit.clone()), true).correction;
    let kept = condense();
    limit.forget_correction();
    assert!(relative_error(entries(&condense()), entries(&kept)) < 1e-12);
}
