//! Pictures of fields and of problems.

use sgn_plot::{Deformation, Field, FieldPlot, PlotError, ScalarPlot, problem_picture};
use sgn_solve::{Condition, Loop, Options, Problem, Region, Value, plan};

use crate::problems::{MARKUP, bracket, hole, material, ring, ring_stress, solved, square};
use crate::reading::Reading;

fn read(plot: FieldPlot, problem: &Problem) -> Reading {
    Reading::new(&plot.picture(&solved(problem)).unwrap())
}

#[test]
fn colours_give_the_exact_fields_of_a_ring() {
    let solution = solved(&ring());
    let points: Vec<[f64; 2]> = (0..40)
        .map(f64::from)
        .map(|i| [i.cos(), i.sin()].map(|c| c * (1.05 + 0.023 * i)))
        .collect();
    type Exact = fn([f64; 2]) -> f64;
    let fields: [(Field, Exact, f64); 4] = [
        (Field::Sxx, |point| ring_stress(point)[0], 8.0),
        (Field::Sxy, |point| ring_stress(point)[2], 8.0),
        (Field::S1, |[x, y]| 1.0 + 4.0 / (x * x + y * y), 3.0),
        (
            Field::Uy,
            |[x, y]| 1.3 * y * (0.4 + 4.0 / (x * x + y * y)),
            11.4,
        ),
    ];
    for (field, exact, span) in fields {
        let reading = Reading::new(&FieldPlot::new(field).picture(&solution).unwrap());
        // A few points fall on contour lines, which are darker.
        let close = points
            .iter()
            .filter(|&&point| (reading.value(point) - exact(point)).abs() < 0.015 * span);
        assert!(close.count() >= 36, "{field}");
    }
}

#[test]
fn colour_stops_at_the_outline() {
    let reading = read(FieldPlot::new(Field::S1), &ring());
    for angle in (0..200).map(f64::from) {
        let at = |radius: f64| [radius * angle.cos(), radius * angle.sin()];
        assert_eq!(
            [0.988, 1.012, 1.988, 2.012].map(|radius| reading.is_blank(at(radius))),
            [true, false, false, true]
        );
    }
}

#[test]
fn a_singular_corner_does_not_swamp_the_scale_or_pass_for_a_peak() {
    let reading = read(FieldPlot::default(), &bracket("wall"));
    // Beam theory gives the upright a bending stress of 120.
    assert!((120.0..=300.0).contains(&reading.ticks(None)[1].0));
    assert!(
        reading
            .words()
            .contains("unbounded at (40, 40), and can be at any ringed corner")
    );
}

#[test]
fn an_exterior_region_shows_its_true_peak() {
    let reading = read(FieldPlot::new(Field::Sxx), &hole());
    assert!(reading.words().contains("to 3."), "{}", reading.words());
    assert!(reading.is_blank([0.0, 0.0]));
    // Kirsch: σxx = 1 + 1/(2y²) + 3/(2y⁴) across the load.
    assert!((reading.value([0.0, 1.3]) - 1.821).abs() < 0.04);
}

#[test]
fn rounding_errors_are_not_drawn_as_a_field() {
    let turn = Condition::displacement(
        Value::function("-y", |at| -at.y),
        Value::function("x", |at| at.x),
    );
    for (side, condition, field, value) in [
        (1.0, Condition::stress(1.0, 0.0, 0.0), Field::Sxx, "1"),
        (1e-9, Condition::stress(2e11, 0.0, 0.0), Field::Sxy, "0"),
        (
            1e12,
            Condition::stress(0.0, -3e-20, 0.0),
            Field::S2,
            "−3e−20",
        ),
        (
            1.0,
            Condition::displacement(0.0, 0.0),
            Field::Displacement,
            "0",
        ),
        (1.0, turn, Field::VonMises, "0"),
    ] {
        let plot = FieldPlot::new(field).with_deformation(Deformation::Automatic);
        let words = read(plot, &square(side, condition)).words();
        assert!(words.contains(&format!("uniform, at {value}.")), "{words}");
    }
}

#[test]
fn the_deformed_shape_moves_by_the_factor() {
    let shifted = square(1.0, Condition::displacement(0.01, -0.02));
    let reading = read(
        FieldPlot::new(Field::Ux).with_deformation(Deformation::Factor(20.0)),
        &shifted,
    );
    assert!(reading.words().contains("deformed × 20"));
    assert!(reading.is_blank([0.19, 0.3]) && reading.is_blank([0.5, 0.61]));
    assert!(!reading.is_blank([0.21, 0.59]) && !reading.is_blank([1.19, -0.39]));
}

#[test]
fn a_slender_beam_is_stretched_and_shows_its_bending_stress() {
    let outline = [[0.0, -0.5], [60.0, -0.5], [60.0, 0.5], [0.0, 0.5]];
    let mut beam = Problem::new(
        Region::bounded([Loop::polygon(outline)]).unwrap(),
        material(),
    );
    beam.apply_everywhere(Condition::stress(Value::function("y", |at| at.y), 0.0, 0.0));
    let reading = read(FieldPlot::new(Field::Sxx), &beam);
    assert!(reading.words().contains("The y axis is stretched × 10."));
    for y in [-0.45, -0.15, 0.25] {
        assert!((reading.value([17.0, y]) - y).abs() < 0.02);
    }
    assert!(reading.is_blank([17.0, 0.52]));
}

#[test]
fn bad_settings_are_refused() {
    let solution = solved(&ring());
    for [low, high] in [
        [1.0, 1.0],
        [2.0, 1.0],
        [f64::NAN, 1.0],
        [-f64::MAX, f64::MAX],
    ] {
        let picture = FieldPlot::default()
            .with_range(low, high)
            .picture(&solution);
        assert!(matches!(picture, Err(PlotError::Range { .. })));
    }
    for factor in [0.0, -1.0, f64::NAN, 1e308] {
        let picture = FieldPlot::default()
            .with_deformation(Deformation::Factor(factor))
            .picture(&solution);
        assert!(matches!(picture, Err(PlotError::Factor(_))));
    }
    let picture = ScalarPlot::new("", "").picture(solution.region(), |_| vec![1.0]);
    assert!(matches!(
        picture,
        Err(PlotError::ValueCount { values: 1, .. })
    ));
}

#[test]
fn a_scalar_of_the_callers_may_be_missing_or_infinite() {
    let value = |&[x, y]: &[f64; 2]| match y {
        1.5.. => f64::NAN,
        ..-1.5 => f64::NEG_INFINITY,
        _ => x,
    };
    let plot = ScalarPlot::new(MARKUP, "error")
        .with_range(-2.0, 2.0)
        .with_size(900, 400);
    let reading = Reading::new(
        &plot
            .picture(ring().region(), |points| points.iter().map(value).collect())
            .unwrap(),
    );
    assert!((reading.value([1.25, 0.3]) - 1.25).abs() < 0.03);
    assert!(reading.is_blank([0.0, 1.8]));
    let height = reading.place([0.0, -2.0])[1] - reading.place([0.0, 2.0])[1];
    assert!((height - 400.0).abs() < 1.0);
    assert!(reading.value([0.0, -1.8]) < -2.0);
    assert!(reading.words().contains(MARKUP));
}

fn diagram(problem: &Problem) -> Reading {
    Reading::new(&problem_picture(
        "",
        problem,
        &plan(problem, &Options::default()).unwrap(),
    ))
}

#[test]
fn each_name_stands_by_its_own_edge_in_either_direction() {
    let mut corners = vec![[0.0, 0.0], [5.0, 0.0], [5.0, 3.0], [0.0, 3.0]];
    for names in [
        ["south", "east", "<script>", "west"],
        ["<script>", "east", "south", "west"],
    ] {
        let region = Region::bounded([Loop::polygon(&corners).with_names(names)]).unwrap();
        let mut problem = Problem::new(region, material());
        problem
            .apply("west", Condition::displacement(0.0, 0.0))
            .unwrap();
        problem.apply("east", Condition::pressure(2.5)).unwrap();
        let reading = diagram(&problem);
        for (name, middle) in [
            ("south", [2.5, 0.0]),
            ("east", [5.0, 1.5]),
            ("<script>", [2.5, 3.0]),
            ("west", [0.0, 1.5]),
        ] {
            let label = reading
                .labels
                .iter()
                .find(|label| label.text == name)
                .unwrap();
            let [x, y] = reading.place(middle);
            assert!((label.at[0] - x).hypot(label.at[1] - y) < 70.0, "{name}");
        }
        assert!(reading.words().contains("east pressure = 2.5"));
        corners.reverse();
    }
}

#[test]
fn a_diamond_marks_the_finite_peak() {
    // Kirsch's peaks are at the top and the bottom of the hole, which is blank but for the mark.
    let reading = read(FieldPlot::default(), &hole());
    let is_marked = |side: f64| {
        let [x, y] = reading.place([0.0, side]);
        reading.pixel([x + 4.5, y + side * 4.5])[0] < 160
    };
    assert_ne!(is_marked(1.0), is_marked(-1.0));
    let place = if is_marked(1.0) { "1" } else { "−1" };
    let words = format!("The peak is 2.66646 at (0, {place}), in the diamond.");
    assert!(reading.words().contains(&words), "{}", reading.words());
}
