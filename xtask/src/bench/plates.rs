//! Problem files of any size, in which no two holes or corners are alike.

use std::f64::consts::TAU;

/// The traction on the edges named `end`.
const TRACTION: [f64; 2] = [1.0, 0.2];

/// A plate that is clamped on `wall` and pulled on `end`.
pub struct Plate {
    pub title: String,
    pub file: String,
    /// The force that the wall must exert.
    pub reaction: [f64; 2],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Hole {
    Round,
    Square,
}

/// Numbers spread evenly from 0 to 1, in a different order for each `prime`.
pub fn scatter(index: usize, prime: u8) -> f64 {
    ((index * (index + 7)) as f64 * f64::from(prime).sqrt()).fract()
}

fn polar([x, y]: [f64; 2], radius: f64, angle: f64) -> String {
    let (sin, cos) = angle.sin_cos();
    format!("[{:.6}, {:.6}]", x + radius * cos, y + radius * sin)
}

fn square(side: usize) -> String {
    format!(
        "polygon = [[0, 0], [{side}, 0], [{side}, {side}], [0, {side}]]\n\
         names = [\"\", \"end\", \"\", \"wall\"]"
    )
}

fn circle(centre: [f64; 2], radius: f64) -> String {
    format!("circle = {{ center = {centre:.6?}, radius = {radius:.6} }}")
}

/// The middle of a cell, moved by up to `jitter` along each axis.
fn centre(cell: usize, side: usize, jitter: f64) -> [f64; 2] {
    [(cell % side, 2), (cell / side, 3)]
        .map(|(place, prime)| place as f64 + 0.5 + jitter * (2.0 * scatter(cell, prime) - 1.0))
}

impl Plate {
    fn new(title: String, loops: &[String], end_length: f64) -> Self {
        let loops = loops.join("\n\n[[boundary]]\n");
        let file = format!(
            "title = {title:?}\n\n\
             [material]\nyoung = 1\npoisson = 0.3\nplane = \"stress\"\n\n\
             [[boundary]]\n{loops}\n\n\
             [[condition]]\non = \"wall\"\ndisplacement = [0, 0]\n\n\
             [[condition]]\non = \"end\"\ntraction = {TRACTION:?}\n"
        );
        Self {
            title,
            file,
            reaction: TRACTION.map(|part| -part * end_length),
        }
    }

    /// A square of `side` by `side` cells with a hole in each, like `perforated-100.toml`.
    pub fn perforated(side: usize, hole: Hole) -> Self {
        let mut loops = vec![square(side)];
        for cell in 0..side * side {
            let centre = centre(cell, side, 0.05);
            let radius = 0.2 + 0.1 * scatter(cell, 5);
            let corner = |turn: f64| polar(centre, radius, TAU * (scatter(cell, 7) + turn));
            loops.push(match hole {
                Hole::Round => circle(centre, radius),
                Hole::Square => format!(
                    "polygon = [{}]",
                    [0.0, 0.25, 0.5, 0.75].map(corner).join(", ")
                ),
            });
        }
        let shape = if hole == Hole::Round {
            "round"
        } else {
            "square"
        };
        Self::new(
            format!("{} {shape} holes", side * side),
            &loops,
            side as f64,
        )
    }

    /// The same square with round holes and straight cracks, in turn like the squares of a chessboard.
    pub fn cracked(side: usize) -> Self {
        let (mut loops, mut cracks) = (vec![square(side)], String::new());
        for cell in 0..side * side {
            let (centre, reach) = (centre(cell, side, 0.1), 0.15 + 0.15 * scatter(cell, 5));
            if cell % side % 2 == cell / side % 2 {
                loops.push(circle(centre, 0.8 * reach));
            } else {
                let tip = |turn: f64| polar(centre, reach, TAU * (scatter(cell, 7) + turn));
                cracks += &format!("\n[[crack]]\npoints = [{}, {}]\n", tip(0.0), tip(0.5));
            }
        }
        let title = format!("{} cracks and holes", side * side);
        let mut plate = Self::new(title, &loops, side as f64);
        plate.file += &cracks;
        plate
    }

    /// The same plate in plane strain, with ν = 0.5.
    pub fn incompressible(self) -> Self {
        Self {
            title: self.title + ", incompressible",
            file: self
                .file
                .replace("0.3\nplane = \"stress\"", "0.5\nplane = \"strain\""),
            ..self
        }
    }

    /// A square of side 2 whose two free sides are wavy and jagged, as a traced outline is.
    pub fn jagged(vertices: usize) -> Self {
        let steps = vertices / 2 - 1;
        let vertex = |index: usize| {
            let (step, sign) = (index % (steps + 1), if index > steps { -1.0 } else { 1.0 });
            let along = step as f64 / steps as f64;
            let roughness =
                0.2 * (3.0 * TAU * along).sin() + (2.0 * scatter(index, 2) - 1.0) / steps as f64;
            let height = if step % steps == 0 {
                1.0
            } else {
                1.0 + roughness
            };
            format!("[{:.9}, {:.9}]", sign * (2.0 * along - 1.0), -sign * height)
        };
        let points: Vec<_> = (0..2 * steps + 2).map(vertex).collect();
        let mut names = vec![""; points.len()];
        (names[steps], names[2 * steps + 1]) = ("end", "wall");
        let outline = format!("polygon = [{}]\nnames = {names:?}", points.join(", "));
        Self::new(
            format!("outline of {} vertices", points.len()),
            &[outline],
            2.0,
        )
    }
}
