//! The short cuts of a solve against the long ways that they stand for.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use sgn_mesh::{Station, Zone};

use crate::condensation::CondensedMesh;
use crate::condensation::condensed_corner::CondensedCorner;
use crate::condensation::joint_plan::JointPlan;
use crate::discretization::Discretization;
use crate::driver::solve::{check_and_mesh, solve_one_face};
use crate::driver::solve_on_mesh::{SolvedCase, solve_on};
use crate::field::panel_density::strain_size;
use crate::field::trace::on_edge;
use crate::math::vector::point;
use crate::nystrom::element::position;
use crate::{Condition, Curve, Loop, Material, Options, Plane, Problem, Region, Value};

fn material() -> Material {
    Material::from_young(1.0, 0.3, Plane::Stress).unwrap()
}

/// An uneven star under a varying pressure, with its first edge clamped. Each corner is rounded by arcs
/// whose radii are in these `ratios`.
fn rounded_star(ratios: &[f64]) -> Problem {
    let vertex = |index: usize| {
        let place = (index % 8) as f64;
        Complex64::from_polar(
            [60.0, 20.0][index % 2] + 3.0 * (5.0 * place).sin(),
            TAU * place / 8.0,
        )
    };
    let fillet = |index: usize| {
        let sides = [
            vertex(index) - vertex(index - 1),
            vertex(index + 1) - vertex(index),
        ];
        let [before, after] = sides.map(|side| side / side.norm());
        let turn = (after / before).arg() / ratios.len() as f64;
        let mut points = vec![Complex64::ZERO];
        for half in 0..2 * ratios.len() {
            let chord = before * Complex64::cis(turn * (0.25 + 0.5 * half as f64));
            points.push(points[half] + chord * ratios[half / 2] * (4.0 - ratios.len() as f64));
        }
        let back = (points[2 * ratios.len()] * after.conj()).im / (before * after.conj()).im;
        let start = vertex(index) - back * before;
        Vec::from_iter(points.into_iter().map(|offset| point(start + offset)))
    };
    let mut curves = Vec::new();
    for index in 1..=8 {
        let points = fillet(index + 1);
        curves.push(Curve::line(fillet(index)[2 * ratios.len()], points[0]));
        for arc in points.windows(3).step_by(2) {
            curves.push(Curve::arc_through(arc[0], arc[1], arc[2]).unwrap());
        }
    }
    let edges = curves.len();
    let mut problem = Problem::new(Region::bounded([Loop::new(curves)]).unwrap(), material());
    problem
        .set_condition(0, Condition::displacement(0.0, 0.0))
        .unwrap();
    let pressure = Value::function("test", |at| 2.0 + (at.x / 30.0).sin() + at.y / 50.0);
    for edge in 1..edges {
        problem
            .set_condition(edge, Condition::pressure(pressure.clone()))
            .unwrap();
    }
    problem
}

/// The same mesh, with nine levels of its own at each smooth joint.
fn level_by_level(mesh: &CondensedMesh) -> CondensedMesh {
    let (checked, given) = (&mesh.checked, &mesh.discretization);
    let plan = JointPlan {
        own: 9,
        below: None,
        error: 0.0,
    };
    let corners = given.zones.iter().zip(&mesh.condensed_corners);
    let corners = corners.map(|(zone, condensed)| match condensed.joint {
        Some((shape, _)) => Arc::new(CondensedCorner::of_joint(
            checked,
            zone,
            shape,
            plan.clone(),
            true,
        )),
        None => condensed.clone(),
    });
    CondensedMesh {
        checked: checked.clone(),
        discretization: Discretization::new(checked, given.rule, given.mesh.clone()),
        condensed_corners: corners.collect(),
        joint_loads: Vec::new(),
    }
}

#[test]
fn tabulated_joints_err_by_no_more_than_their_estimate() {
    for (ratios, tolerance) in [
        (&[1.0][..], 1e-10),
        (&[1.0], 1e-7),
        (&[1.0, 0.5], 1e-9),
        (&[1.0, 0.5], 1e-6),
    ] {
        let options = Options::with_tolerance(tolerance);
        let (checked, first) = check_and_mesh(&[rounded_star(ratios)], &options).unwrap();
        let checked = Arc::new(checked);
        let same = Discretization::new(&checked, first.rule, first.mesh.clone());
        let SolvedCase {
            densities,
            estimate,
        } = solve_on(&checked, first, None).unwrap().remove(0);
        let mesh = &densities.condensed_mesh;
        let reference = solve_on(&checked, same, Some(&level_by_level(mesh)))
            .unwrap()
            .remove(0);

        let (mut worst, mut tabulated) = (0.0_f64, 0);
        for (zone, condensed) in mesh
            .discretization
            .zones
            .iter()
            .zip(&mesh.condensed_corners)
        {
            let Some((_, plan)) = condensed
                .joint
                .as_ref()
                .filter(|joint| joint.1.below.is_some())
            else {
                continue;
            };
            tabulated += 1;
            for (side, share) in [0, 1]
                .into_iter()
                .flat_map(|side| [0.07, 0.3, 0.99, 1.01].map(|share| (side, share)))
            {
                let station = Station::new(
                    Zone::ENDS[side],
                    share * zone.geometry.inner(side, 0).width(),
                );
                let [mut error, exact] = [&densities, &reference.densities]
                    .map(|densities| on_edge(densities, zone.edges()[side], station).sum);
                error -= exact;
                worst = worst.max(
                    strain_size(&error) / strain_size(&exact).max(estimate.typical) / plan.error,
                );
            }
        }
        println!("{ratios:?} at {tolerance:e}: {tabulated} joints, error over estimate {worst:.2}");
        assert!(tabulated >= 12 && worst > 0.0 && worst < 1.0);
    }
}

#[test]
fn a_maximum_beside_a_regular_corner_is_found_without_its_deep_levels() {
    let corners = [
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 1.0],
        [-1.0, 1.0],
        [-1.0, -1.0],
        [0.0, -1.0],
    ];
    let curves = (0..6).map(|edge| Curve::line(corners[edge], corners[(edge + 1) % 6]));
    let region = Region::bounded([Loop::new(Vec::from_iter(curves))]).unwrap();
    let mut problem = Problem::new(
        region,
        Material::from_lame(1.0, 2.0, Plane::Strain).unwrap(),
    );
    for edge in 0..6 {
        let x = Value::function("x", |at| at.x * at.x * at.y);
        let y = Value::function("y", |at| (at.x + at.y).cos());
        problem
            .set_condition(edge, Condition::displacement(x, y))
            .unwrap();
    }
    let solved = solve_one_face(&problem, &Options::default()).unwrap();
    let (found, densities) = (
        solved.hot_spot().unwrap().von_mises.unwrap(),
        &solved.densities,
    );
    assert_eq!(densities.deep_reconstructions(), 0);

    // Both sides of the corner at (1, 1), down to 1e-9 of their length.
    let stress = |side: usize, step: i32| {
        let station = Station::new(Zone::ENDS[side], 0.5 * 0.98_f64.powi(step));
        let at = position(solved.region(), 1 + side, station);
        densities.von_mises(on_edge(densities, 1 + side, station).sum, at)
    };
    let scanned = (0..1000)
        .map(|step| stress(0, step).max(stress(1, step)))
        .fold(0.0, f64::max);
    assert!(
        (1.0 - 1e-5..1.0 + 1e-9).contains(&(scanned / found)),
        "{scanned} against {found}"
    );
}
