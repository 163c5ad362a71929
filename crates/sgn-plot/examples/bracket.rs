//! Solves an L-bracket, and writes its pictures, VTK file and report to the current folder.

use std::error::Error;
use std::fs;

use sgn_plot::sgn_solve::{
    Condition, Loop, Material, Options, Plane, Problem, Region, plan, solve,
};
use sgn_plot::{Deformation, Field, FieldPlot, Report, problem_picture, vtu};

const TITLE: &str = "Steel L-bracket (N, mm, MPa)";

fn main() -> Result<(), Box<dyn Error>> {
    let outline = [
        [0., 0.],
        [100., 0.],
        [100., 40.],
        [40., 40.],
        [40., 100.],
        [0., 100.],
    ];
    let region =
        Region::bounded([Loop::polygon(outline).with_names(["", "tip", "", "", "wall", ""])])?;
    let mut problem = Problem::new(region, Material::from_young(210e3, 0.3, Plane::Stress)?);
    problem.apply("wall", Condition::displacement(0.0, 0.0))?;
    problem.apply("tip", Condition::traction(0.0, -10.0))?;
    let options = Options::default();

    let diagram = problem_picture(TITLE, &problem, &plan(&problem, &options)?);
    fs::write("l-bracket-problem.png", diagram.to_png())?;

    let solution = solve(&problem, &options)?;
    let stress = FieldPlot::new(Field::VonMises).with_title(TITLE);
    fs::write("l-bracket.png", stress.picture(&solution)?.to_png())?;
    let sag = FieldPlot::new(Field::Uy).with_deformation(Deformation::Automatic);
    fs::write("l-bracket-deformed.svg", sag.picture(&solution)?.to_svg())?;
    fs::write("l-bracket.vtu", vtu(&solution)?)?;
    fs::write("l-bracket.html", Report::new(TITLE).html(&solution)?)?;

    println!("Wrote l-bracket.png, -problem.png, -deformed.svg, .vtu and .html");
    Ok(())
}
