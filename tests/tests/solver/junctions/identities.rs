//! Two statements of one problem agree, and the energy release rate is the derivative of the energy.

use sgn_solve::{BodyLoad, Condition, Loop, Point, Problem, Value};
use sgn_tests::piecewise::classics::{material, rectangle};

use super::{
    POINTS, agree, body, clamped, close, factors, halves, outline, pulled, solved, tip_at, with,
};

/// `G` is the slope of the energy with the crack's length, times `sign`: 1 under forces, and −1 under
/// a temperature. The problem is made for the `x` of a tip at the height 1.5.
#[track_caller]
fn releases_its_energy(sign: f64, problem: impl Fn(f64) -> Problem) {
    let (x, step) = (1.7, 0.01);
    let energy = |steps: f64| solved(&problem(x + steps * step), 1e-10).energy().unwrap();
    let slope = (8.0 * (energy(1.0) - energy(-1.0)) - energy(2.0) + energy(-2.0)) / (12.0 * step);
    let (solution, thickness) = (solved(&problem(x), 1e-9), problem(x).thickness());
    let released = tip_at(&solution, [x, 1.5]).energy_release_rate;
    close([released * thickness], [sign * slope], 2e-7);
}

fn unlike(problem: Problem) -> Problem {
    problem.with_material(
        "other",
        material(70.0, 0.2).with_density(5.0).with_expansion(0.01),
    )
}

#[test]
fn a_kinked_crack_releases_the_energy_of_its_loads_and_its_weight() {
    releases_its_energy(1.0, |x| {
        let problem = pulled(body([outline()], &[&[[0.0, 1.0], [0.8, 1.5], [x, 1.5]]]));
        with(problem, [("flaw", Condition::pressure(0.5))])
            .with_body_load(BodyLoad::default().with_gravity([0.3, 0.4]))
            .with_thickness(2.0)
    });
}

#[test]
fn an_interface_crack_releases_the_energy_of_its_loads_and_its_weight() {
    releases_its_energy(1.0, |x| {
        unlike(pulled(body(halves(), &[&[[0.0, 1.5], [x, 1.5]]])))
            .with_body_load(BodyLoad::default().with_gravity([0.3, 0.4]))
    });
}

#[test]
fn an_interface_crack_releases_the_energy_of_a_temperature() {
    let temperature = Value::function("ramp", |at| 1.0 + 0.3 * at.x * at.y);
    releases_its_energy(-1.0, |x| {
        unlike(body(halves(), &[&[[0.0, 1.5], [x, 1.5]]]))
            .with_body_load(BodyLoad::default().with_temperature(temperature.clone()))
    });
}

#[test]
fn a_half_model_on_rollers_has_the_tip_of_the_whole() {
    let load = |problem| {
        with(
            problem,
            [
                ("left", Condition::roller()),
                ("top", Condition::pressure(-1.0)),
            ],
        )
    };
    for pressure in [0.0, 0.7] {
        let flaw = ("flaw", Condition::pressure(pressure));
        let whole = load(body([outline()], &[&[[4.0, 1.5], [2.5, 1.5]]]));
        let whole = solved(
            &with(whole, [("base", Condition::pressure(-1.0)), flaw.clone()]),
            1e-9,
        );
        let half = Loop::polygon([[0.0, 1.5], [2.5, 1.5], [4.0, 1.5], [4.0, 3.0], [0.0, 3.0]]);
        let half = load(body(
            [half.with_names(["ligament", "flaw", "", "top", "left"])],
            &[],
        ));
        let half = solved(&with(half, [("ligament", Condition::roller()), flaw]), 1e-9);
        close(
            factors(&half, [2.5, 1.5]),
            factors(&whole, [2.5, 1.5]),
            1e-7,
        );
        let [own, other] = [&half, &whole].map(|solution| &solution.tips()[0]);
        close([own.energy_release_rate], [other.energy_release_rate], 1e-7);
        close([own.direction.cos()], [-1.0], 1e-12);
        close(
            [2.0 * half.energy().unwrap()],
            [whole.energy().unwrap()],
            2e-9,
        );
    }
}

#[test]
fn a_notch_and_a_vertex_ignore_a_far_tiny_crack_and_an_even_interface() {
    let notched = || {
        let corners = [
            [0.0, 0.0],
            [4.0, 0.0],
            [4.0, 3.0],
            [0.0, 3.0],
            [0.0, 2.3],
            [0.9, 2.0],
            [0.0, 1.8],
        ];
        Loop::polygon(corners).with_names(["base", "", "top", "", "", "", ""])
    };
    let load = |problem| with(clamped(problem), [("top", Condition::pressure(-1.0))]);
    let plain = solved(&load(body([notched()], &[])), 1e-9);
    let inclusion = rectangle([2.0, 0.5], [3.0, 1.1]).made_of("other");
    for problem in [
        body([notched()], &[&[[3.0, 1.0], [3.00001, 1.00001]]]),
        body([notched(), inclusion], &[]),
    ] {
        let solution = solved(&load(problem), 1e-9);
        agree(&solution, &plain, &POINTS, 1e-9);
        let [own, other] = [&solution, &plain].map(|solution| {
            let notch = solution
                .corners()
                .iter()
                .find(|own| own.at == [0.9, 2.0])
                .unwrap();
            let [sxx, syy, sxy] = solution.sample([4.0, 3.0]).stress.unwrap();
            assert!(solution.sample(notch.at).stress.is_none());
            [
                notch.k1.unwrap(),
                notch.k2.unwrap(),
                notch.exponents[0].re,
                sxx,
                syy,
                sxy,
            ]
        });
        close(own, other, 1e-7);
    }
}

#[test]
fn an_even_interface_leaves_the_peak_and_the_hot_spot() {
    let hole = || Loop::circle([2.3, 2.1], 0.4).unwrap();
    let sliding = |problem| {
        let conditions = [
            ("base", Condition::roller()),
            ("left", Condition::roller()),
            ("top", Condition::pressure(-1.0)),
        ];
        with(problem, conditions)
    };
    for load in [&sliding as &dyn Fn(Problem) -> Problem, &pulled] {
        let plain = solved(&load(body([outline(), hole()], &[])), 1e-8);
        let cut = solved(&load(body(halves().into_iter().chain([hole()]), &[])), 1e-8);
        agree(&cut, &plain, &POINTS, 1e-8);
        let [own, other] = [&cut, &plain].map(|solution| solution.hot_spot().unwrap());
        close([own.von_mises.unwrap()], [other.von_mises.unwrap()], 1e-6);
        close(own.at, other.at, 1e-3);
        let [own, other] = [&cut, &plain].map(|solution| solution.peak_stress());
        assert_eq!(own.von_mises.is_some(), other.von_mises.is_some());
        close(
            [own.von_mises.unwrap_or(1.0)],
            [other.von_mises.unwrap_or(1.0)],
            1e-6,
        );
        assert!(cut.junctions().iter().all(|junction| !junction.singular));
    }
}

/// A crack gives the same with and without an interface between equal materials.
#[track_caller]
fn ignores_the_interface(crack: &[Point], load: Condition) {
    let [cut, plain] = [halves(), vec![outline()]].map(|loops| {
        solved(
            &with(pulled(body(loops, &[crack])), [("flaw", load.clone())]),
            1e-8,
        )
    });
    agree(&cut, &plain, &POINTS, 1e-8);
    assert_eq!(cut.tips().len(), plain.tips().len());
    for tip in plain.tips() {
        let own = tip_at(&cut, tip.at);
        close(
            [own.k1, own.k2, own.t_stress.unwrap_or(0.0)],
            [tip.k1, tip.k2, tip.t_stress.unwrap_or(0.0)],
            1e-6,
        );
        close([own.energy_release_rate], [tip.energy_release_rate], 1e-6);
        assert_eq!(own.t_stress.is_some(), tip.t_stress.is_some());
    }
}

#[test]
fn a_crack_may_cross_an_even_interface() {
    ignores_the_interface(&[[1.2, 0.9], [2.6, 2.0]], Condition::pressure(0.3));
}

#[test]
fn a_crack_may_end_on_an_even_interface() {
    ignores_the_interface(&[[0.0, 0.9], [1.6, 1.5]], Condition::pressure(0.3));
}

#[test]
fn a_crack_may_run_along_an_even_interface_and_leave_it() {
    let crack = [[1.0, 1.5], [2.0, 1.5], [2.5, 2.0]];
    ignores_the_interface(&crack, Condition::pressure(0.3));
    // The same traction on both faces has a resultant.
    ignores_the_interface(&crack, Condition::traction(0.2, -0.3));
}

#[test]
fn zones_that_are_mirrored_or_reversed_give_what_unlike_ones_do() {
    // Each vertex of one crack is the image of one of the other, until their angles differ by rounding.
    let [shared, apart] = [0.0, 1e-11].map(|miss| {
        let left = [[0.0, 0.5], [0.5, 0.75], [1.0, 1.5], [1.5, 1.5]];
        let right = [[2.5, 1.5], [3.0, 1.5], [3.5 + miss, 0.75], [4.0, 0.5]];
        let load = Condition::stress(0.1, Value::function("ramp", |at| 0.2 * at.x), -0.3);
        solved(
            &with(
                pulled(unlike(body(halves(), &[&left, &right]))),
                [("flaw", load)],
            ),
            1e-6,
        )
    });
    agree(&shared, &apart, &POINTS, 1e-8);
}
