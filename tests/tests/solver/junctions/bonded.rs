//! Bonded materials, against closed forms.

use std::f64::consts::{FRAC_PI_2, PI};

use sgn_solve::{
    BodyLoad, Condition, LinearSolver, Location, Loop, Options, Problem, Region, Value, solve,
};
use sgn_tests::piecewise::classics::{self, butt_joint, interface_crack, material, rectangle};
use sgn_tests::piecewise::inclusion::inclusion;
use sgn_tests::piecewise::layers::Stack;
use sgn_tests::piecewise::random;
use sgn_tests::random::Seeded;
use sgn_tests::references::problem;

use super::{
    agree, body, clamped, close, halves, keeps_the_promise, outline, pulled, solved, tip_at, with,
};

#[test]
fn the_classical_fields_hold_to_ten_digits() {
    for known in classics::all() {
        // At this tolerance the estimate beside a junction may be above the promise, so only true errors count.
        let solution = solve(&known.problem, &Options::with_tolerance(1e-12)).unwrap();
        let errors = known.errors(&solution, -4.5, &mut Seeded(1));
        assert!(
            errors.ratios(1e-12).all(|(_, ratio, _)| ratio <= 1.0),
            "{}: {errors:?}",
            known.name
        );
    }
}

#[test]
fn a_crack_between_half_planes_has_rices_factor_at_both_ends() {
    // A square so large that it changes the factors by 1e-7, with its sides moved as at infinity.
    let ([upper, lower], size) = ([material(20.0, 0.22), material(1.0, 0.35)], 1e4);
    let halves = [
        rectangle([-size, 0.0], [size, size]).named("rim"),
        rectangle([-size, -size], [size, 0.0])
            .named("rim")
            .made_of("lower"),
    ];
    let crack = sgn_solve::Crack::polyline([[-1.0, 0.0], [1.0, 0.0]]).named("flaw");
    let region = Region::bounded(halves)
        .unwrap()
        .with_cracks([crack])
        .unwrap();
    let problem = Problem::new(region, upper).with_material("lower", lower);
    let conditions = [
        ("rim", Condition::displacement(0.0, 0.0)),
        ("flaw", Condition::pressure(1.0)),
    ];
    let solution = solved(&with(problem, conditions), 1e-7);
    let [first, second] =
        [[upper, lower], [lower, upper]].map(|[own, other]| other.mu() * (own.kappa() - 1.0));
    let beta = (second - first) / (first + second + 2.0 * (upper.mu() + lower.mu()));
    let epsilon = ((1.0 - beta) / (1.0 + beta)).ln() / (2.0 * PI);
    assert!(
        epsilon < -0.05,
        "the stiffer material is on the side of axis 2"
    );
    for side in [1.0, -1.0] {
        let (tip, epsilon) = (tip_at(&solution, [side, 0.0]), side * epsilon);
        let turn = num_complex::Complex64::cis(-epsilon * 2_f64.ln());
        let factor = num_complex::Complex64::new(1.0, 2.0 * epsilon) * PI.sqrt() * turn;
        close([tip.k1, tip.k2], [factor.re, factor.im], 1e-5);
        close([tip.epsilon], [epsilon], 1e-13);
        assert!(tip.t_stress.is_none() && tip.kink_angle.is_none());
    }
}

#[test]
fn a_butt_joint_has_bogys_exponent() {
    let fan = butt_joint();
    let [first, second] = [0, 1].map(|side| [fan.materials[side], fan.materials[1 - side]]);
    let term =
        |[own, other]: [sgn_solve::Material; 2], shift: f64| own.mu() * (other.kappa() + shift);
    let [alpha, beta] = [1.0, -1.0].map(|shift| {
        (term(first, shift) - term(second, shift)) / (term(first, 1.0) + term(second, 1.0))
    });
    let solution = solved(&problem("butt-joint"), 1e-4);
    assert_eq!(solution.junctions().len(), 2);
    for junction in solution.junctions() {
        let z = junction.exponents[0].re;
        let (square, sine) = (z * z, (FRAC_PI_2 * z).sin().powi(2));
        let bogy = ((sine - square) * beta + square * alpha).powi(2) + sine * (1.0 - sine)
            - square * alpha * alpha;
        assert!(junction.singular && bogy.abs() < 1e-13, "{junction:?}");
        close(
            [z, fan.exponents().next().unwrap()],
            [0.717737487178; 2],
            1e-11,
        );
    }
}

#[test]
fn the_intensity_at_the_corner_of_an_inclusion_keeps_the_promise() {
    let corners = [[1.5, 1.0], [3.0, 0.8], [2.7, 2.0], [1.8, 2.2]];
    let part = pulled(body(
        [outline(), Loop::polygon(corners).made_of("other")],
        &[],
    ));
    let part = part.with_material("other", material(70.0, 0.2));
    let [loose, tight] = [1e-5, 1e-8].map(|tolerance| solved(&part, tolerance));
    assert_eq!(tight.junctions().len(), 4);
    for pair in loose.junctions().iter().zip(tight.junctions()) {
        let [loose, [first, second]] = [pair.0, pair.1]
            .map(|own| [0, 1].map(|arm| [own.intensity[arm].peel, own.intensity[arm].shear]));
        close(loose[0], first, 1e-3);
        // The mode is even or odd about the bisector. A factor is promised relative to the loads, which
        // are about 1 here, and each side may be out by 100 times the tolerance.
        for (one, other) in first.into_iter().zip(second) {
            assert!(
                (one.abs() - other.abs()).abs() < 2e-6,
                "{one} against {other}"
            );
        }
    }
}

#[test]
fn close_exponents_cost_an_inclusions_corner_no_digits() {
    let solution = solved(&problem("debond"), 1e-10);
    assert_eq!(solution.degree(), 14, "it was refined");
    // The least mode of a square corner is even about the bisector.
    for junction in solution.junctions() {
        let [first, second] = [0, 1].map(|arm| &junction.intensity[arm]);
        close(
            [first.peel, first.shear],
            [-second.peel, second.shear],
            1e-8,
        );
    }
}

#[test]
fn a_stress_that_is_level_at_a_vertex_has_a_maximum_only_there() {
    let solution = solved(&problem("chip"), 1e-10);
    let [on_axis, beside] = [0.0, 0.01].map(|x| solution.sides([x, 1.8]).unwrap());
    let spot = |material: usize| solution.material_peaks()[material].hot_spot;
    for (own, other) in [(on_axis.left, beside.left), (on_axis.right, beside.right)] {
        let is_highest = own.von_mises > other.von_mises;
        let found = spot(own.material.unwrap()).map(|spot| spot.at);
        assert_eq!(found, is_highest.then_some([0.0, 1.8]));
    }
}

#[test]
fn a_heated_round_inclusion_presses_on_its_matrix() {
    let (matrix, core) = (material(1.0, 0.35), material(20.0, 0.22));
    let pair = [matrix.with_expansion(0.1), core.with_expansion(0.6)];
    let solution = solved(&inclusion(pair, [1.0; 2], [0.0; 3], 2.0).problem, 1e-12);
    let pressure = 2.0 * (1.22 * 0.6 - 1.35 * 0.1) / (1.35 + 1.22 * 0.56 / 20.0);
    assert_eq!(solution.sample([0.0, 1.0]).location, Location::Interface);
    let sides = solution.sides([0.0, 1.0]).unwrap();
    close(
        [sides.peel.unwrap(), sides.shear.unwrap()],
        [-pressure, 0.0],
        1e-10,
    );
    for side in [sides.left, sides.right] {
        let is_core = side.material == Some(1);
        let hoop = if is_core { -pressure } else { pressure };
        close(side.stress.unwrap(), [hoop, -pressure, 0.0], 1e-10);
        let across = if is_core {
            -0.44 * pressure - 24.0
        } else {
            -0.2
        };
        close([side.out_of_plane_stress.unwrap()], [across], 1e-10);
    }
}

#[test]
fn stiffnesses_may_differ_by_a_million_either_way() {
    let (soft, stiff) = (material(1.0, 0.35), material(1e6, 0.22));
    for pair in [[soft, stiff], [stiff, soft]] {
        keeps_the_promise(&inclusion(pair, [2.0, 0.7], [1.0, -0.3, 0.4], 0.0), 1e-10);
        keeps_the_promise(&interface_crack(pair, [-0.5, 0.25]), 1e-5);
    }
}

#[test]
fn an_incompressible_matrix_takes_inclusions_and_holes() {
    let (rubber, glass) = (material(1.0, 0.5), material(50.0, 0.2));
    for core in [glass, material(0.1, 0.5)] {
        keeps_the_promise(
            &inclusion([rubber, core], [2.0, 0.7], [1.0, -0.3, 0.4], 0.0),
            1e-10,
        );
    }
    // A pressurised bore, a ring of glass, and rubber that is clamped outside and so cannot yield.
    let circle = |radius: f64| Loop::circle([0.0; 2], radius).unwrap();
    let loops = [
        circle(3.0).named("wall"),
        circle(2.0).made_of("glass"),
        circle(1.0).named("bore"),
    ];
    let problem =
        Problem::new(Region::bounded(loops).unwrap(), rubber).with_material("glass", glass);
    let conditions = [
        ("wall", Condition::displacement(0.0, 0.0)),
        ("bore", Condition::pressure(1.0)),
    ];
    let solution = solved(&with(problem, conditions), 1e-10);
    let pressure = 1.6 / (1.0 + 4.0 * 0.6);
    close(
        solution.sample([1.5, 2.0]).stress.unwrap(),
        [-pressure, -pressure, 0.0],
        1e-8,
    );
}

#[test]
fn random_interface_cracks_keep_the_promise() {
    keeps_the_promise(&random::interface_cracks(&mut Seeded(3)), 1e-5);
}

#[test]
fn random_layers_keep_the_promise() {
    keeps_the_promise(&random::layers(&mut Seeded(4), Stack::Strips), 1e-5);
    keeps_the_promise(&random::layers(&mut Seeded(5), Stack::Rings), 1e-5);
}

#[test]
fn a_singular_vertex_that_the_loads_leave_alone_has_its_uniform_stress() {
    // With one Poisson's ratio, both pieces stretch alike along their interface.
    let (moduli, names) = ([1.0, 30.0], ["lower", "upper"]);
    let lower = Loop::polygon([[0.0, 0.0], [4.0, 0.0], [3.2, 1.0], [0.3, 1.0]]);
    let upper = [[0.3, 1.0], [3.2, 1.0], [3.9, 2.2], [2.0, 1.7], [0.0, 2.0]];
    let loops = [
        lower.named(names[0]),
        Loop::polygon(upper).named(names[1]).made_of("stiff"),
    ];
    let problem = Problem::new(Region::bounded(loops).unwrap(), material(moduli[0], 0.3))
        .with_material("stiff", material(moduli[1], 0.3));
    let loads = [0, 1].map(|piece| (names[piece], Condition::stress(moduli[piece], 0.0, 0.0)));
    let solution = solved(&with(problem, loads), 1e-5);
    assert!(
        solution
            .junctions()
            .iter()
            .any(|junction| junction.singular)
    );
    for at in upper {
        let sample = solution.sample(at);
        let exact = [moduli[sample.material.unwrap()], 0.0, 0.0];
        // The promise is 1e-3. All that is left is the slight traction that balances a free body.
        close(sample.stress.unwrap(), exact, 1e-7);
    }
    close(
        [solution.peak_stress().von_mises.unwrap()],
        [moduli[1] * 0.79_f64.sqrt()],
        1e-3,
    );
}

#[test]
fn supports_that_move_leave_no_step_at_the_end_of_an_interface() {
    for shift in [0.3, 0.7, 1.9] {
        let x = Value::function("x", move |at| shift + 0.1 * at.x);
        let y = Value::function("y", move |at| 1.0 / shift - 0.1 * at.y);
        let moved = Condition::displacement(x, y);
        let conditions = ["base", "right", "top", "left"].map(|name| (name, moved.clone()));
        let solution = solved(&with(body(halves(), &[]), conditions), 1e-8);
        let sample = solution.sample([4.0 - 1e-10, 1.5 + 1e-10]);
        assert_eq!(sample.stress_shortfall, None);
        close(sample.stress.unwrap(), [1.0 / 1.3, -1.0 / 1.3, 0.0], 1e-6);
    }
}

#[test]
fn a_thin_bond_is_iterated_to_what_a_factorisation_gives() {
    let loops = [
        rectangle([0.0, 0.0], [8.0, 0.6]).with_names(["", "", "", "base"]),
        rectangle([4.0, 0.6], [8.0, 0.8]).made_of("other"),
    ];
    let problem =
        clamped(body(loops, &[])).with_material("other", material(0.4, 0.38).with_density(1.0));
    let problem = problem.with_body_load(BodyLoad::default().with_gravity([0.0, -1.0]));
    let [fast, dense] = [LinearSolver::Fast, LinearSolver::Dense].map(|solver| {
        let mut options = Options::with_tolerance(1e-6);
        options.linear_solver = solver;
        solve(&problem, &options).unwrap()
    });
    assert!(fast.meets_tolerance() && dense.meets_tolerance());
    agree(&fast, &dense, &[[0.5, 0.1], [4.5, 0.7], [7.9, 0.75]], 1e-6);
}
