//! Outlines as exporters leave them: rounded, faceted, traced, and in old code pages.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use sgn_io::{DrawingOptions, ReadOptions};
use sgn_mesh::{Point, Region};

use crate::{entities, file, read, seeded};

/// A rectangle with round corners, turned about its middle. With a radius of half its height, a slot.
#[derive(Clone, Copy, Debug)]
struct Rounded {
    middle: Point,
    half: [f64; 2],
    radius: f64,
    degrees: f64,
}

impl Rounded {
    /// The point at `reach` from the centre of a corner, a `share` of the way round it.
    fn point(&self, corner: usize, share: f64, reach: f64) -> Point {
        let signs = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]][corner % 4];
        let (sine, cosine) = (0.5 * PI * (corner as f64 + share)).sin_cos();
        let [x, y] = [0, 1].map(|axis| {
            signs[axis] * (self.half[axis] - self.radius) + reach * [cosine, sine][axis]
        });
        let (sine, cosine) = self.degrees.to_radians().sin_cos();
        [
            self.middle[0] + cosine * x - sine * y,
            self.middle[1] + sine * x + cosine * y,
        ]
    }

    /// Its entities to four decimals, with arcs or with so many facets to a corner.
    fn entities(&self, facets: Option<usize>) -> Vec<String> {
        let line = |[a, b]: Point, [c, d]: Point| {
            format!("0 LINE 10 {a:.4} 20 {b:.4} 11 {c:.4} 21 {d:.4} ")
        };
        let mut entities = Vec::new();
        for corner in 0..4 {
            let on = |share: f64| self.point(corner, share, self.radius);
            entities.push(line(self.point(corner + 1, 0.0, self.radius), on(1.0)));
            let ([x, y], start) = (
                self.point(corner, 0.0, 0.0),
                self.degrees + 90.0 * corner as f64,
            );
            match facets {
                None => entities.push(format!(
                    "0 ARC 10 {x:.4} 20 {y:.4} 40 {:.4} 50 {start:.4} 51 {:.4} ",
                    self.radius,
                    start + 90.0
                )),
                Some(count) => entities.extend((0..count).map(|k| {
                    line(
                        on(k as f64 / count as f64),
                        on((k + 1) as f64 / count as f64),
                    )
                })),
            }
        }
        entities
    }

    fn area(&self) -> f64 {
        4.0 * self.half[0] * self.half[1] - (4.0 - PI) * self.radius.powi(2)
    }
}

/// A plate with fillets, and a slot in it whose radius may be a five-hundredth of the plate.
fn plate_and_slot() -> impl Strategy<Value = [Rounded; 2]> {
    let places = prop::array::uniform2(-50.0..50.0_f64);
    (
        places,
        prop::array::uniform2(0.0..360.0_f64),
        1.0..15.0_f64,
        0.2..3.0_f64,
    )
        .prop_map(|(middle, degrees, fillet, radius)| {
            [
                ([50.0, 30.0], fillet, degrees[0]),
                ([4.0 * radius, radius], radius, degrees[1]),
            ]
            .map(|(half, radius, degrees)| Rounded {
                middle,
                half,
                radius,
                degrees,
            })
        })
}

/// The greatest bend at a joint, in radians.
fn sharpest(region: &Region) -> f64 {
    (0..region.edges().len())
        .map(|edge| (region.angle(edge) - PI).abs())
        .fold(0.0, f64::max)
}

fn drawn(shapes: &[Rounded; 2], facets: Option<usize>, shift: usize) -> Vec<u8> {
    let mut all = [shapes[0].entities(facets), shapes[1].entities(facets)].concat();
    let shift = shift % all.len();
    all.rotate_left(shift);
    entities(&all.concat())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn rounded_arcs_are_chained_and_stay_tangent(shapes in plate_and_slot(), shift in 0..99_usize) {
        let (region, notes) = read(&drawn(&shapes, None, shift));
        prop_assert_eq!(region.edges().len(), 14);
        prop_assert!((region.area() - shapes[0].area() + shapes[1].area()).abs() < 0.03);
        prop_assert!(sharpest(&region) < 1e-3 && notes.len() <= 2, "{} {notes:?}", sharpest(&region));
    }

    #[test]
    fn facets_become_tangent_arcs(shapes in plate_and_slot(), facets in 3..33_usize, shift in 0..999_usize) {
        let drawing = DrawingOptions::new().fit_arcs(true).read(&drawn(&shapes, Some(facets), shift)).unwrap();
        let region = Region::bounded(drawing.loops).unwrap();
        prop_assert_eq!(region.edges().len(), 12);
        prop_assert!(sharpest(&region) < 1e-6, "{}", sharpest(&region));
        for (ring, shape) in region.loops().iter().zip(shapes) {
            for arc in region.edges()[ring.clone()].iter().filter(|edge| !edge.curve().is_straight()) {
                prop_assert!((1.0 / arc.curve().curvature(0.5).abs() - shape.radius).abs() < 2e-3);
            }
        }
    }
}

fn polygon(points: &[Point], more: &str) -> Region {
    let text = format!(
        "material = {{ lambda = 1, mu = 1 }}\n[[boundary]]\npolygon = {points:?}\nfit_arcs = true\n{more}"
    );
    let file = ReadOptions::new().read("polygon", text.as_bytes()).unwrap();
    file.problem.region().clone()
}

fn around(
    center: Point,
    radius: f64,
    sides: usize,
    vertices: impl Iterator<Item = usize>,
) -> Vec<Point> {
    let angles = vertices.map(|vertex| TAU * vertex as f64 / sides as f64);
    angles
        .map(|angle| {
            [
                center[0] + radius * angle.cos(),
                center[1] + radius * angle.sin(),
            ]
        })
        .collect()
}

#[test]
fn hexagons_and_chamfers_are_meant_as_drawn() {
    let chamfered = vec![
        [0.0, 0.0],
        [49.0, 0.0],
        [50.0, 1.0],
        [50.0, 30.0],
        [5.0, 30.0],
        [0.0, 29.0],
    ];
    let roof = vec![
        [0.0, 0.0],
        [101.0, 0.0],
        [101.0, 9.0],
        [51.0, 15.0],
        [50.0, 15.0],
        [0.0, 9.0],
    ];
    let regular = [6, 8, 10].map(|sides| around([0.0; 2], 5.0, sides, 0..sides));
    for points in regular.into_iter().chain([chamfered, roof]) {
        let region = polygon(&points, "");
        assert!(
            region.edges().len() == points.len()
                && region.edges().iter().all(|edge| edge.curve().is_straight())
        );
    }
}

#[test]
fn a_fitted_circle_keeps_its_names() {
    let names: Vec<&str> = (0..24)
        .map(|side| if (3..9).contains(&side) { "top" } else { "" })
        .collect();
    let region = polygon(
        &around([1.0, 2.0], 5.0, 24, 0..24),
        &format!("names = {names:?}"),
    );
    let [top, _] = region.edges() else {
        panic!("{region:?}")
    };
    assert!(top.name() == Some("top") && (top.curve().length() - 2.5 * PI).abs() < 1e-12);
    assert!((region.area() - 25.0 * PI).abs() < 1e-11);
}

#[test]
fn a_flat_that_cuts_through_facets_keeps_its_corners() {
    let mut points = around([0.0; 2], 10.0, 36, 4..33);
    let [last, next] = around([0.0; 2], 10.0, 36, 32..34)[..] else {
        panic!()
    };
    let y = last[1] + (next[1] - last[1]) * (8.0 - last[0]) / (next[0] - last[0]);
    points.extend([[8.0, y], [8.0, -y]]);
    let region = polygon(&points, "");
    assert_eq!(region.edges().len(), 2);
    assert!((region.area() - (100.0 * (PI - 0.8_f64.acos()) + 48.0)).abs() < 1e-10);
}

#[test]
fn two_faceted_arcs_of_an_s_curve_are_tangent() {
    let mut points = vec![[-20.0, 0.0], [30.0, 0.0]];
    points.extend(
        around([10.0, 15.0], 5.0, 32, (16..25).rev())
            .iter()
            .map(|&point| point.map(|x| (x * 1e4).round() / 1e4)),
    );
    points.insert(2, [30.0, 10.0]);
    points.extend(
        around([2.0, 15.0], 3.0, 32, 1..9)
            .iter()
            .map(|&point| point.map(|x| (x * 1e4).round() / 1e4)),
    );
    points.push([-20.0, 18.0]);
    let region = polygon(&points, "");
    let smooth = (0..region.edges().len()).filter(|&edge| (region.angle(edge) - PI).abs() < 1e-7);
    assert_eq!((region.edges().len(), smooth.count()), (7, 3));
}

#[test]
fn traces_may_be_rounded_meet_each_other_and_turn_corners() {
    let (region, _) = read(&entities(
        "0 LWPOLYLINE 8 rim 70 1 10 0 20 0 10 90 20 0 10 90 20 30 \
         0 LINE 8 a 10 10 20 3.3333 11 20 21 6.6667 0 LINE 8 b 10 20 20 6.6667 11 40 21 13.3333 \
         0 LWPOLYLINE 8 c 10 70 20 0 10 90 20 0 10 90 20 5 \
         0 CIRCLE 8 bore 10 70 20 10 40 3 0 ARC 8 d 10 70 20 10 40 3 50 -30 51 30 0 ARC 8 e 10 70 20 10 40 3 50 30 51 330",
    ));
    let slope = 10_f64.sqrt() / 3.0;
    for (name, length) in [
        ("a", 10.0 * slope),
        ("b", 20.0 * slope),
        ("c", 25.0),
        ("d", PI),
        ("e", 5.0 * PI),
    ] {
        let edges = region
            .edges()
            .iter()
            .filter(|edge| edge.name() == Some(name));
        assert!(
            (edges.map(|edge| edge.curve().length()).sum::<f64>() - length).abs() < 1e-4,
            "{name}"
        );
    }
    // The outline keeps its own geometry, not the traces'.
    assert!((region.area() - (1350.0 - 9.0 * PI)).abs() < 1e-10);
}

#[test]
fn join_lengthens_the_curve_that_falls_short() {
    for (line_end, arc_start) in [(9.96, -90.0), (10.0, -89.5), (10.04, -90.0)] {
        let slot = format!(
            "0 LINE 10 0 20 -5 11 {line_end} 21 -5 0 ARC 10 10 20 0 40 5 50 {arc_start} 51 90 \
             0 LINE 10 10 20 5 11 0 21 5 0 ARC 10 0 20 0 40 5 50 90 51 270"
        );
        let region = Region::bounded(
            DrawingOptions::new()
                .join(0.05)
                .read(&entities(&slot))
                .unwrap()
                .loops,
        )
        .unwrap();
        assert!(sharpest(&region) < 1e-12 && (region.area() - 100.0 - 25.0 * PI).abs() < 1e-11);
    }
}

#[test]
fn names_are_read_in_old_code_pages() {
    let cases: [(&str, &[u8], &str); 7] = [
        ("DOS850", b"Tr\x84ger", "Träger"),
        ("dos437", b"Fu\xe1", "Fuß"),
        ("GB2312", b"\xd4\xd8\xba\xc9", "载荷"),
        ("BIG5", b"\xb2\xfc", "荷"),
        ("ISO8859-2", b"\xb3uk", "łuk"),
        ("ANSI_1252", b"\\M+5D4D8\\M+5BAC9 1", "载荷 1"),
        ("ANSI_1252", b"\\M+189D7\\M+9\\U+00", "荷\\M+9\\U+00"),
    ];
    for (page, bytes, name) in cases {
        let head = file(&format!(
            "0 SECTION 2 HEADER 9 $DWGCODEPAGE 3 {page} 0 ENDSEC 0 SECTION 2 ENTITIES 0 CIRCLE 8"
        ));
        let drawing = [&head, bytes, b"\n", &file("10 0 20 0 40 1 0 ENDSEC 0 EOF")].concat();
        assert_eq!(read(&drawing).0.names(), [name]);
    }
}

#[test]
fn a_slit_as_narrow_as_rounding_is_no_double_line() {
    let (region, notes) = read(&entities(
        "0 LWPOLYLINE 70 1 10 0 20 0 10 99 20 0 10 99 20 40 10 50.0001 20 40 10 50 20 20 10 49.9999 20 40 10 0 20 40",
    ));
    assert!(region.edges().len() == 7 && notes.is_empty());
}

#[test]
fn facets_may_be_so_fine_that_rounding_hides_their_turn() {
    let rounded = |point: Point| point.map(|x| (x * 1e3).round() / 1e3);
    let points = Vec::from_iter(
        around([50.0, 20.0], 2.0, 360, 0..360)
            .into_iter()
            .map(rounded),
    );
    let region = polygon(&points, "");
    assert!(region.edges().len() == 1 && (region.area() - 4.0 * PI).abs() < 5e-3);
}
