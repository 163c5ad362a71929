//! Cracks and bonded materials in every output.

use sgn_plot::{Deformation, Field, FieldPlot, Report, field_mesh, problem_picture};
use sgn_solve::{
    Condition, Location, Loop, Material, Options, Plane, Problem, Region, plan, solve,
};

use crate::problems::{CORE_STRESS, griffith, inclusion, solved};
use crate::reading::Reading;

/// How far each face of the crack of [`griffith`] moves: 2 (1 − ν²) p √(1 − x²) / E.
fn half_opening(x: f64) -> f64 {
    0.182 * (1.0 - x * x).sqrt()
}

#[test]
fn each_triangle_at_a_crack_moves_with_its_own_face() {
    let mesh = field_mesh(&solved(&griffith())).unwrap();
    let mut shortest = f64::INFINITY;
    for triangle in &mesh.triangles {
        let corners = triangle.map(|point| mesh.samples[point]);
        let side = corners
            .iter()
            .map(|corner| corner.at[1])
            .sum::<f64>()
            .signum();
        for corner in corners
            .iter()
            .filter(|corner| corner.location == Location::Crack)
        {
            let [x, _] = corner.at;
            assert!(
                (corner.displacement.unwrap()[1] - side * half_opening(x)).abs() < 1e-7,
                "{x}"
            );
            assert_eq!(corner.stress.is_none(), x.abs() == 1.0);
            if x.abs() < 1.0 {
                shortest = shortest.min(1.0 - x.abs());
            }
        }
    }
    assert!(shortest < 1e-3);
}

#[test]
fn the_deformed_shape_shows_a_crack_open() {
    let plot = FieldPlot::new(Field::VonMises).with_deformation(Deformation::Factor(2.0));
    let reading = Reading::new(&plot.picture(&solved(&griffith())).unwrap());
    for side in [-1.0, 1.0] {
        let face = side * 2.0 * half_opening(0.0);
        assert!(reading.is_blank([0.0, 0.9 * face]) && !reading.is_blank([0.0, 1.1 * face]));
    }
    assert!(reading.words().contains("can be at any ringed point"));
}

#[test]
fn colours_jump_at_an_interface() {
    let reading = Reading::new(
        &FieldPlot::new(Field::Syy)
            .with_range(0.7, 1.3)
            .picture(&solved(&inclusion()))
            .unwrap(),
    );
    for x in [-1.02, -0.98, 0.98, 1.02_f64] {
        let outside = 1.0 - (CORE_STRESS - 1.0) / (x * x);
        let exact = if x.abs() < 1.0 { CORE_STRESS } else { outside };
        assert!((reading.value([x, 0.0]) - exact).abs() < 0.01, "{x}");
    }
}

#[test]
fn the_diagram_shows_cracks_and_pieces() {
    let diagram = |problem: Problem| {
        let plan = plan(&problem, &Options::default()).unwrap();
        Reading::new(&problem_picture("", &problem, &plan))
    };
    let words = diagram(griffith()).words();
    assert!(
        words.contains("flaw crack, pressure = 0.1 on both faces")
            && words.contains("ringed corner or tip")
    );

    let bonded = diagram(inclusion());
    let colour = |name: &str| {
        let label = bonded
            .labels
            .iter()
            .find(|label| label.text == name)
            .unwrap();
        bonded.pixel([label.at[0] - 20.0, label.at[1]])
    };
    // The points are between the lines of the grid.
    assert_ne!(colour("core"), colour("default"));
    for (name, at) in [("core", [-0.35, -0.55]), ("default", [1.55, -1.55])] {
        assert_eq!(bonded.pixel(bonded.place(at)), colour(name));
    }
    assert!(bonded.words().contains("core material with E = 4, ν = 0.1"));
}

/// The cells of each row of the first table after a heading.
fn table(html: &str, heading: &str) -> Vec<Vec<String>> {
    let (_, rest) = html.split_once(&format!("<h2>{heading}</h2>")).unwrap();
    let body = &rest[rest.find("<tbody>\n").unwrap() + 8..rest.find("</tbody>").unwrap()];
    let text = |cell: &str| cell.rsplit('>').next().unwrap().replace('\u{a0}', " ");
    let cells = |row: &str| {
        row.trim_end_matches("</tr>")
            .split_terminator("</td>")
            .map(text)
            .collect()
    };
    body.lines().map(cells).collect()
}

#[test]
fn the_report_lists_tips_and_openings() {
    let solution = solved(&griffith());
    let report = Report::new("").with_samples(&[solution.sample([0.0; 2])]);
    let html = report.html(&solution).unwrap();
    let tips = table(&html, "Crack tips");
    assert_eq!(tips.len(), 2);
    for tip in tips {
        // K1 = p √π = 0.177245, and G = (1 − ν²) K1² / E = 0.0285885.
        assert!(
            tip[3].starts_with("0.17724") && tip[7].starts_with("0.02858"),
            "{tip:?}"
        );
        assert_eq!([&tip[1], &tip[4], &tip[8]], ["flaw", "0", "0°"]);
    }
    let point = &table(&html, "Points on cracks and interfaces")[0];
    assert_eq!(point[1..5], ["0.364", "0", "−0.1", "0"]);
    assert!(html.contains("unbounded at the crack tip") && html.contains("1 crack<"));
}

#[test]
fn the_report_lists_materials_and_their_peaks() {
    let html = Report::new("").html(&solved(&inclusion())).unwrap();
    assert_eq!(table(&html, "Problem")[1][..3], ["core", "4", "0.1"]);
    // √(0.4² + 3 (p − 1)²) = 0.526178 outside, and (1 − 2ν) p = 0.957895 inside.
    let peaks = table(&html, "Peaks by material");
    assert!(
        peaks[0][0] == "default" && peaks[0][1].starts_with("0.5261"),
        "{peaks:?}"
    );
    assert!(
        peaks[1][0] == "core" && peaks[1][1].starts_with("0.9578"),
        "{peaks:?}"
    );
}

#[test]
fn the_report_lists_the_junctions_of_a_butt_joint() {
    let block = |low, high| Loop::polygon([[0.0, low], [1.0, low], [1.0, high], [0.0, high]]);
    let steel = block(0.0, 1.0).with_names(["ends", "", "", ""]);
    let epoxy = block(1.0, 2.0)
        .with_names(["", "", "ends", ""])
        .made_of("epoxy");
    let material = |young, poisson| Material::from_young(young, poisson, Plane::Strain).unwrap();
    let mut problem = Problem::new(
        Region::bounded([steel, epoxy]).unwrap(),
        material(206e3, 0.3),
    )
    .with_material("epoxy", material(4930.0, 0.33));
    problem.apply("ends", Condition::pressure(-1.0)).unwrap();
    let solution = solve(&problem, &Options::with_tolerance(1e-5)).unwrap();
    let junctions = table(&Report::new("").html(&solution).unwrap(), "Junctions");
    assert_eq!(junctions.len(), 2);
    let left = junctions.iter().find(|row| row[0] == "(0, 1)").unwrap();
    // The exponent is Bogy's.
    assert_eq!(
        left[1..5],
        ["90° default + 90° epoxy", "singular", "0.717737", "0°"]
    );
}
