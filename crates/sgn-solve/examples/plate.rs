//! The stress concentration at a hole in a strip, for two load cases with one factorisation.

use sgn_solve::{Condition, Loop, Material, Options, Plane, Problem, Region, Value, solve_cases};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let strip = Loop::polygon([[-6.0, -2.0], [6.0, -2.0], [6.0, 2.0], [-6.0, 2.0]])
        .with_names(["", "end", "", "end"]);
    let region = Region::bounded([strip, Loop::circle([0.0, 0.0], 1.0)?])?;
    let mut tension = Problem::new(region, Material::from_young(70e3, 0.33, Plane::Stress)?);
    let mut bending = tension.clone();
    tension.apply("end", Condition::stress(1.0, 0.0, 0.0))?;
    bending.apply(
        "end",
        Condition::stress(Value::function("y / 2", |at| at.y / 2.0), 0.0, 0.0),
    )?;

    let solutions = solve_cases(&[tension, bending], &Options::with_tolerance(1e-8))?;
    for (name, solution) in ["tension", "bending"].into_iter().zip(solutions) {
        let peak = solution.peak_stress();
        println!(
            "{name}: peak {:.6?} at {:.4?}, estimated error {:.0e}",
            peak.von_mises,
            peak.at,
            solution.error_estimate()
        );
    }
    Ok(())
}
