//! Problems whose answers are known.

use sgn_solve::{
    Condition, Crack, Loop, Material, Options, Plane, Problem, Region, Solution, solve,
};

/// A name that would run, or break the page, if it were taken for markup.
pub const MARKUP: &str = "</title></pre><script>document.title='ran'</script>\"&amp;";

pub fn solved(problem: &Problem) -> Solution {
    solve(problem, &Options::with_tolerance(1e-8)).unwrap()
}

pub fn material() -> Material {
    Material::from_young(1.0, 0.3, Plane::Strain).unwrap()
}

/// The L-bracket of `data/problems`, with its wall called `wall`.
pub fn bracket(wall: &str) -> Problem {
    let outline = [
        [0., 0.],
        [100., 0.],
        [100., 40.],
        [40., 40.],
        [40., 100.],
        [0., 100.],
    ];
    let region =
        Region::bounded([Loop::polygon(outline).with_names(["", "tip", "", "", wall, ""])]);
    let steel = Material::from_young(210e3, 0.3, Plane::Stress).unwrap();
    let mut problem = Problem::new(region.unwrap(), steel);
    problem
        .apply(wall, Condition::displacement(0.0, 0.0))
        .unwrap();
    problem
        .apply("tip", Condition::traction(0.0, -10.0))
        .unwrap();
    problem
}

/// Lamé's ring about the origin, with radii 1 and 2 and a pressure of 3 inside.
pub fn ring() -> Problem {
    let circle = |radius| Loop::circle([0.0; 2], radius).unwrap();
    let region = Region::bounded([circle(2.0), circle(1.0).named("bore")]).unwrap();
    let mut problem = Problem::new(region, material());
    problem.apply("bore", Condition::pressure(3.0)).unwrap();
    problem
}

/// The exact `[σxx, σyy, σxy]` of the [`ring`]: σrr = 1 − 4/r² and σθθ = 1 + 4/r².
pub fn ring_stress([x, y]: [f64; 2]) -> [f64; 3] {
    let factor = 4.0 / (x * x + y * y).powi(2);
    [
        1.0 - factor * (x * x - y * y),
        1.0 + factor * (x * x - y * y),
        -2.0 * factor * x * y,
    ]
}

/// Kirsch's hole of radius 1, under a unit tension along x.
pub fn hole() -> Problem {
    let region = Region::exterior([Loop::circle([0.0; 2], 1.0).unwrap()]).unwrap();
    Problem::new(region, material()).with_far_field([1.0, 0.0, 0.0])
}

/// A square with the same condition on every edge.
pub fn square(side: f64, condition: Condition) -> Problem {
    let outline = Loop::polygon([[0.0, 0.0], [side, 0.0], [side, side], [0.0, side]]);
    let mut problem = Problem::new(Region::bounded([outline]).unwrap(), material());
    problem.apply_everywhere(condition);
    problem
}

/// A crack from (−1, 0) to (1, 0) in a plane, with a pressure of 0.1 in it.
pub fn griffith() -> Problem {
    let crack = Crack::polyline([[-1.0, 0.0], [1.0, 0.0]]).named("flaw");
    let mut problem = Problem::new(Region::cracked_plane([crack]).unwrap(), material());
    problem.apply("flaw", Condition::pressure(0.1)).unwrap();
    problem
}

/// A round inclusion of radius 1, with E = 4 and ν = 0.1, in a plane under an equal tension of 1 all round.
pub fn inclusion() -> Problem {
    let core = Loop::circle([0.0; 2], 1.0).unwrap().made_of("core");
    let stiff = Material::from_young(4.0, 0.1, Plane::Strain).unwrap();
    Problem::new(Region::exterior([core]).unwrap(), material())
        .with_material("core", stiff)
        .with_far_field([1.0, 1.0, 0.0])
}

/// The stress `p` in the [`inclusion`]. Outside it, σrr and σθθ are 1 ± (p − 1) / r². Equal hoop
/// strains give 0.22 p = 0.52 − 1.3 (p − 1).
pub const CORE_STRESS: f64 = 1.82 / 1.52;
