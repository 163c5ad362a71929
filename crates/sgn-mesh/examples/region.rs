//! Builds a lug, lists its edges, corners and panels, and shows how a misplaced hole is refused.

use sgn_mesh::{Curve, Edge, Loop, Mesh, Region, Resolution, Rule, Turn};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let outline = Loop::new([
        Edge::new(Curve::line([0.0, -20.0], [70.0, -20.0])),
        Edge::new(Curve::arc(
            [70.0, -20.0],
            [70.0, 20.0],
            [70.0, 0.0],
            Turn::CounterClockwise,
        )?),
        Edge::new(Curve::line([70.0, 20.0], [0.0, 20.0])).named("top"),
        Edge::new(Curve::line([0.0, 20.0], [0.0, -20.0])).named("wall"),
    ]);
    let region = Region::bounded([
        outline.clone(),
        Loop::circle([70.0, 0.0], 10.0)?.named("bore"),
    ])?;
    println!("area {:.6}", region.area());
    let edges = 0..region.edges().len();
    let curve = |edge: usize| region.edges()[edge].curve();
    let is_corner: Vec<bool> = edges
        .clone()
        .map(|edge| !curve(region.previous(edge)).continues(curve(edge)))
        .collect();
    let mesh = Mesh::adapted(&region, &is_corner, &Resolution::new(Rule::of(12), 1e-9))?;
    for edge in edges {
        println!(
            "{:>4.0}° at the start of {}, which has {} panels",
            region.angle(edge).to_degrees(),
            region.describe(edge),
            mesh.on_edge(edge).len()
        );
    }
    for point in [[10.0, 0.0], [70.0, 0.0], [90.0, 0.0], [0.0, 20.0]] {
        println!("{point:?} is {:?}", region.locate(point));
    }

    if let Err(error) = Region::bounded([outline, Loop::circle([85.0, 0.0], 10.0)?]) {
        for fault in error.faults() {
            println!("refused: {fault}\n  help: {}", fault.help());
        }
    }
    Ok(())
}
