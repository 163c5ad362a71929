//! The hoop stress in a thick ring under pressure, for three bores, beside Lamé's formula.

use sgn_io::sgn_solve::solve;
use sgn_io::{ReadOptions, Results};

const RING: &str = r#"
    parameters = { bore = 1 }
    material = { young = 70000, poisson = 0.33, plane = "stress" }
    boundary = [
        { circle = { center = [0, 0], radius = 4 } },
        { circle = { center = [0, 0], radius = "bore" }, name = "bore" },
    ]
    condition = [{ on = "bore", pressure = 30 }]
    output = { points = [["bore", 0]] }
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for bore in [1.0, 2.0, 3.0] {
        let file = ReadOptions::new()
            .set("bore", bore)
            .read("ring", RING.as_bytes())?;
        let solution = solve(&file.problem, &file.options())?;
        let results = Results::new(&file, &solution)?;
        let [_, hoop, _] = results.points()[0]
            .stress
            .ok_or("the point has no stress")?;
        let exact = 30.0 * (16.0 + bore * bore) / (16.0 - bore * bore);
        println!("bore {bore}: hoop stress {hoop:.8}, Lamé {exact:.8}");
    }
    Ok(())
}
