//! What each kind of load and support costs, against tractions on the same part.

use anyhow::Result;
use sgn_solve::{BodyLoad, Condition, Freedom, Options, Problem, RigidBody, Value, solve};
use sgn_tests::references::problem;

use super::quickest;
use crate::record::Record;
use crate::table::{Cell, Table};

/// The most that a load may cost, and a spring, against tractions.
const MOST: [f64; 2] = [1.2, 2.0];

/// A problem, what it is compared with, and the most that their ratio may be.
struct Case {
    name: &'static str,
    problem: Problem,
    plain: Problem,
    most: f64,
}

/// The part of an example with its wall clamped, and `condition` on the edges of one name.
fn part(example: &str, name: &str, condition: Condition) -> Result<Problem> {
    let given = problem(example);
    let material = given.material().with_density(7.85e-9).with_expansion(12e-6);
    let mut problem = Problem::new(given.region().clone(), material);
    problem.apply("wall", Condition::displacement(0.0, 0.0))?;
    problem.apply(name, condition)?;
    Ok(problem)
}

fn cases(example: &str, name: &str) -> Result<Vec<Case>> {
    let with = |condition: Condition| part(example, name, condition);
    let pull = Condition::traction(1.0, -2.0);
    let case = |name, problem, plain: &Problem| Case {
        name,
        problem,
        plain: plain.clone(),
        most: MOST[0],
    };
    let (one_edge, mut every_edge) = (with(pull.clone())?, with(pull.clone())?);
    every_edge.apply_everywhere(pull.clone());
    every_edge.apply("wall", Condition::displacement(0.0, 0.0))?;

    let [x, y, rotation] = [1.0, -2.0, 3.0].map(Freedom::Loaded);
    let sprung = Condition::spring(1e3, 5e2).plus(&pull).unwrap_or_default();
    let mut cases = vec![
        case(
            "force and moment",
            with(Condition::resultant([1.0, -2.0], 30.0, None))?,
            &one_edge,
        ),
        case(
            "rigid",
            with(Condition::rigid(RigidBody::new(x, y, rotation)))?,
            &one_edge,
        ),
        Case {
            most: MOST[1],
            ..case("spring", with(sprung)?, &one_edge)
        },
    ];
    if name == "bore" {
        let cosine = Value::function("cosine", |at| (0.6 * at.ny - 0.8 * at.nx).max(0.0));
        let typed = with(Condition::pressure(cosine))?;
        cases.push(case(
            "bearing",
            with(Condition::bearing(8.0, -6.0))?,
            &typed,
        ));
    }
    let (none, unloaded) = (BodyLoad::default, with(Condition::default())?);
    let quadratic = Value::function("quadratic", |at| 0.01 * at.x * at.x + 0.02 * at.y * at.y);
    for (name, load) in [
        ("gravity", none().with_gravity([0.0, -9810.0])),
        ("spin", none().with_spin([0.0; 2], 300.0)),
        ("uniform temperature", none().with_temperature(50.0)),
        ("quadratic temperature", none().with_temperature(quadratic)),
    ] {
        cases.push(case(
            name,
            unloaded.clone().with_body_load(load),
            &every_edge,
        ));
    }
    Ok(cases)
}

/// The least time of each problem. They take turns, so that a slow spell of the machine meets all.
fn seconds<const N: usize>(problems: [&Problem; N]) -> [f64; N] {
    let time = |problem| {
        quickest(|| solve(problem, &Options::default()).map(|solution| solution.energy()))
    };
    let rounds = [(); 3].map(|()| problems.map(time));
    std::array::from_fn(|index| {
        rounds
            .iter()
            .map(|round| round[index])
            .fold(f64::INFINITY, f64::min)
    })
}

pub fn run(record: &mut Record) -> Result<()> {
    let headings = [
        "Part",
        "Load",
        "Unknowns",
        "Time, ms",
        "Against tractions, ×",
        "Against one traction, ×",
    ];
    let (mut table, mut too_slow) = (Table::new(headings), Vec::new());
    for (example, name) in [("l-bracket", "tip"), ("lug", "bore")] {
        let one_edge = part(example, name, Condition::traction(1.0, -2.0))?;
        for case in cases(example, name)? {
            record.progress(format!("{example}, {}", case.name));
            let unknowns = solve(&case.problem, &Options::default())?.unknowns();
            let [own, plain, least] = seconds([&case.problem, &case.plain, &one_edge]);
            table.push([
                example.into(),
                case.name.into(),
                unknowns.into(),
                Cell::fixed(1e3 * own, 1),
                Cell::fixed(own / plain, 2),
                Cell::fixed(own / least, 2),
            ]);
            too_slow.extend(
                (own > case.most * plain).then(|| format!("; not so {} on {example}", case.name)),
            );
        }
    }
    record.table("loads", &table)?;
    let claim = "a load costs at most a fifth more than tractions, and a spring at most double";
    record.check(too_slow.is_empty(), format!("{claim}{}", too_slow.concat()));
    Ok(())
}
