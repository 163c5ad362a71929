//! Identities on seeded random parts with holes and mixed conditions.

use legendre_quad::Rule;
use num_complex::Complex64;
use sgn_solve::{Component, Condition, Options, Point, Problem, Solution, solve, solve_cases};
use sgn_tests::random::{Part, Seeded};

const TOLERANCE: f64 = 1e-7;

fn complex([x, y]: Point) -> Complex64 {
    Complex64::new(x, y)
}

/// The part under `z ↦ factor · z + shift`, with fixed supports and uniform random tractions in the
/// frame of each edge.
fn loaded(
    part: &Part,
    seed: u64,
    (factor, shift, is_reversed): (Complex64, Complex64, bool),
) -> Problem {
    let (mut problem, mut random) = (
        Problem::new(part.region(factor, shift, is_reversed), part.material),
        Seeded(seed),
    );
    for (name, side) in part.sides() {
        let [normal, tangential] = side.held.map(|held| {
            let load = random.between(-1.0, 1.0);
            if held {
                Component::Displacement(0.0.into())
            } else {
                Component::Traction(load.into())
            }
        });
        problem
            .apply(&name, Condition::normal_tangential(normal, tangential))
            .unwrap();
    }
    problem
}

const IN_PLACE: (Complex64, Complex64, bool) = (Complex64::ONE, Complex64::ZERO, false);

/// The integral of `term(edge, t, traction · ds)` over the loads of a problem, graded to both ends.
fn over_loads(problem: &Problem, term: impl Fn(usize, f64, Complex64) -> f64) -> f64 {
    let (rule, mut sum) = (Rule::of(12), 0.0);
    let mut breaks: Vec<f64> = (6..36)
        .map(|level| 0.5_f64.powi(level))
        .chain((1..16).map(|index| f64::from(index) / 32.0))
        .chain([0.0])
        .flat_map(|t| [t, 1.0 - t])
        .chain([0.5])
        .collect();
    breaks.sort_by(f64::total_cmp);
    for (edge, condition) in problem.conditions().iter().enumerate() {
        let curve = problem.region().edges()[edge].curve();
        for (span, (s, weight)) in breaks.windows(2).flat_map(|span| {
            rule.nodes()
                .iter()
                .zip(rule.weights())
                .map(move |node| (span, node))
        }) {
            let half = 0.5 * (span[1] - span[0]);
            let t = span[0] + half * (s + 1.0);
            let velocity = complex(curve.velocity(t));
            let at = sgn_solve::BoundaryPoint::new(
                curve.point(t),
                [velocity.im, -velocity.re].map(|part| part / velocity.norm()),
            );
            sum += term(
                edge,
                t,
                complex(condition.traction_at(at)) * velocity.norm() * weight * half,
            );
        }
    }
    sum
}

#[test]
fn an_exact_field_is_recovered_with_the_reaction_of_each_edge() {
    for seed in 0..9 {
        let part = Part::new(seed, seed % 2 == 1);
        let field = part.field(seed);
        let problem = part.problem_of(&field);
        let solution = solve(&problem, &Options::with_tolerance(TOLERANCE)).unwrap();
        let misfit = field.misfit(&solution, false);
        assert!(solution.meets_tolerance(), "seed {seed}: {solution:?}");
        assert!(
            misfit.displacement < TOLERANCE.min(10.0 * solution.error_estimate()),
            "seed {seed}: {misfit:?} {solution:?}"
        );
        assert!(misfit.stress < 100.0 * TOLERANCE, "seed {seed}: {misfit:?}");

        let mut exact = problem.clone();
        exact.apply_everywhere(field.condition(true, [false; 2]));
        for reaction in solution.reactions() {
            let is_named =
                |edge: usize| problem.region().edges()[edge].name() == reaction.name.as_deref();
            let force = |problem: &Problem| {
                over_loads(
                    problem,
                    |edge, _, load| if is_named(edge) { load.re } else { 0.0 },
                )
            };
            assert!(
                (reaction.force[0] - force(&exact) + force(&problem)).abs() < 100.0 * TOLERANCE,
                "seed {seed}: {reaction:?}"
            );
        }
    }
}

#[test]
fn forces_balance_and_betti_s_reciprocity_holds() {
    for seed in 10..16 {
        let part = Part::new(seed, seed % 2 == 1);
        let cases = [0, 1].map(|case| loaded(&part, 2 * seed + case, IN_PLACE));
        let solutions = solve_cases(&cases, &Options::with_tolerance(TOLERANCE)).unwrap();
        let work = |loads: usize, moved: usize| {
            over_loads(&cases[loads], |edge, t, load| {
                (load.conj() * complex(solutions[moved].sample_edge(edge, t).displacement.unwrap()))
                    .re
            })
        };
        let energies = [0, 1].map(|case| solutions[case].energy().unwrap());
        assert!(
            (work(0, 1) - work(1, 0)).abs() < 2.0 * TOLERANCE * (energies[0] + energies[1]),
            "seed {seed}"
        );
        assert!(
            (work(0, 0) - 2.0 * energies[0]).abs() < 2.0 * TOLERANCE * energies[0],
            "seed {seed}"
        );

        let arm = |edge: usize, t: f64| complex(cases[0].region().edges()[edge].curve().point(t));
        let mut net = [
            over_loads(&cases[0], |_, _, load| load.re),
            over_loads(&cases[0], |_, _, load| load.im),
            over_loads(&cases[0], |edge, t, load| (arm(edge, t).conj() * load).im),
        ];
        for reaction in solutions[0].reactions() {
            net = [
                net[0] + reaction.force[0],
                net[1] + reaction.force[1],
                net[2] + reaction.moment,
            ];
        }
        assert!(
            net.iter().all(|part| part.abs() < 100.0 * TOLERANCE),
            "seed {seed}: {net:?}"
        );
    }
}

#[test]
fn turning_scaling_and_reversal_change_nothing() {
    for (seed, scale) in [(21, 1e-7), (22, 1e9), (24, 1.0), (27, 37.0)] {
        let part = Part::new(seed, seed % 2 == 1);
        let (factor, options) = (
            Complex64::from_polar(scale, seed as f64),
            Options::with_tolerance(TOLERANCE),
        );
        let shift = Complex64::new(300.0, -70.0) * scale;
        let [first, second] = [IN_PLACE, (factor, shift, true)]
            .map(|place| solve(&loaded(&part, seed, place), &options).unwrap());
        assert!(
            (second.energy().unwrap() / (first.energy().unwrap() * scale * scale) - 1.0).abs()
                < 2.0 * TOLERANCE,
            "seed {seed}: {:?} {:?} {first:?} {second:?}",
            first.energy(),
            second.energy()
        );
        let moved = |solution: &Solution, at: Complex64| {
            complex(solution.sample([at.re, at.im]).displacement.unwrap())
        };
        let largest = first
            .region()
            .edges()
            .iter()
            .map(|edge| moved(&first, complex(edge.curve().point(0.5))).norm())
            .fold(0.0, f64::max);
        let at = Complex64::new(0.0, 0.3);
        assert!(
            (moved(&second, factor * at + shift) / factor - moved(&first, at)).norm()
                < 2.0 * TOLERANCE * largest,
            "seed {seed}"
        );
        for corner in first.corners().iter().filter(|corner| corner.k1.is_some()) {
            let twin = second
                .corners()
                .iter()
                .find(|twin| {
                    (complex(twin.at) - factor * complex(corner.at) - shift).norm() < 1e-9 * scale
                })
                .unwrap();
            let expected = corner.k1.unwrap() * scale.powf(1.0 - corner.exponents[0].re);
            assert!(
                (twin.k1.unwrap() / expected - 1.0).abs() < 200.0 * TOLERANCE,
                "seed {seed}: {corner:?} {twin:?}"
            );
        }
    }
}
