use std::f64::consts::TAU;

use sgn_mesh::{Curve, End, Loop, Place, Point, Region};

use crate::{SQUARE, assert_close, circle, distance, droplet, polar, rectangle};

#[test]
fn points_beside_a_straight_edge_and_a_vertex() {
    let region = Region::bounded([Loop::polygon(SQUARE)]).unwrap();
    for power in 1..=14 {
        let gap = 10_f64.powi(-power);
        for point in [
            [0.5, gap],
            [0.5, 1.0 - gap],
            [gap, gap],
            [1.0 - gap, 1.0 - gap],
        ] {
            assert_eq!(region.locate(point), Place::Inside, "{point:?}");
        }
        assert_eq!(region.locate([0.25, -gap]) == Place::Outside, power < 12);
    }
    assert_eq!(region.locate([1e-60, 1e-60]), Place::Inside);
    assert_eq!(
        region.locate([0.0, 1e-60]),
        Place::Edge {
            edge: 3,
            end: End::Finish,
            t: 1e-60
        }
    );
    assert_eq!(
        region.locate([0.25, -1e-13]),
        Place::Edge {
            edge: 0,
            end: End::Start,
            t: 0.25
        }
    );
    assert_eq!(
        region.locate([1.0, 0.75]),
        Place::Edge {
            edge: 1,
            end: End::Finish,
            t: 0.25
        }
    );
    assert_eq!(
        region.locate([1.0 + 1e-13, -1e-13]),
        Place::Vertex { edge: 1 }
    );
    for (edge, vertex) in SQUARE.into_iter().enumerate() {
        assert_eq!(region.locate(vertex), Place::Vertex { edge });
    }
    for point in [[2.0, 0.0], [-1.0, 1.0], [0.5, f64::INFINITY], [f64::NAN; 2]] {
        assert_eq!(region.locate(point), Place::Outside);
    }
}

fn curved_regions() -> Vec<Region> {
    let star = polar(|angle| (1.0 + 0.3 * (5.0 * angle).cos(), -1.5 * (5.0 * angle).sin()));
    let wave = Curve::bezier(&[[1.0, 0.1], [0.6, 2.0], [0.3, -0.5], [-0.2, 0.7]]).unwrap();
    let sides = [
        Curve::line([-0.2, 0.7], [0.0, -0.3]),
        Curve::line([0.0, -0.3], [1.0, 0.1]),
    ];
    let loops = [
        vec![
            circle([0.0; 2], 1.0),
            Loop::ellipse([0.1, 0.0], [0.6, 0.01], 0.4).unwrap(),
        ],
        vec![Loop::new([star]), circle([0.1, 0.2], 0.3)],
        vec![Loop::new([droplet(5.0)])],
        vec![Loop::new(sides.into_iter().chain([wave]))],
    ];
    loops
        .into_iter()
        .map(|loops| Region::bounded(loops).unwrap())
        .collect()
}

#[test]
fn points_on_and_beside_curved_edges() {
    for region in curved_regions() {
        for (index, edge) in region.edges().iter().enumerate() {
            let curve = edge.curve();
            // Multiples of 1/8 put points at the extremes of a circle, where a ray grazes it.
            for t in (1..1000)
                .map(|step| f64::from(step) / 1000.0)
                .chain([1e-9, 1.0 - 1e-9])
            {
                let (point, velocity) = (curve.point(t), curve.velocity(t));
                let speed = distance(velocity, [0.0; 2]);
                let inwards = |gap: f64| {
                    [
                        point[0] - gap * velocity[1] / speed,
                        point[1] + gap * velocity[0] / speed,
                    ]
                };
                assert_eq!(
                    region.locate(inwards(1e-14)),
                    Place::Inside,
                    "edge {index} at {t}"
                );
                assert_eq!(
                    region.locate(inwards(-1e-11)),
                    Place::Outside,
                    "edge {index} at {t}"
                );
                for point in [point, inwards(-1e-14)] {
                    let Place::Edge {
                        edge,
                        end,
                        t: found,
                    } = region.locate(point)
                    else {
                        panic!("edge {index} at {t}: {:?}", region.locate(point));
                    };
                    assert!(
                        edge == index && found <= 0.5 && (end.parameter(found) - t).abs() < 1e-13
                    );
                }
            }
        }
    }
}

#[test]
fn the_parameter_beside_a_vertex_keeps_its_digits() {
    let region = Region::bounded([Loop::new([droplet(1.0)])]).unwrap();
    let curve = region.edges()[0].curve();
    for end in [End::Start, End::Finish] {
        for t in [1e-8, 1e-20, 1e-80] {
            let Place::Edge {
                end: found_end,
                t: found,
                ..
            } = region.locate(curve.offset(end, t))
            else {
                panic!("{end:?} {t}: {:?}", region.locate(curve.offset(end, t)));
            };
            assert_eq!(found_end, end);
            assert_close(found, t, 1e-14);
            assert_eq!(region.locate([t, 0.0]), Place::Inside);
        }
    }
}

#[test]
fn a_perforated_plate_and_a_long_outline_match_their_formulas() {
    let scattered = || {
        (0..200_000).map(|step| {
            [0.754_877_666_246_692_7, 0.569_840_290_998_053_2]
                .map(|x| (x * f64::from(step + 1)).fract())
        })
    };
    let holes = (0..4096).map(|index| {
        circle(
            [f64::from(index % 64) + 0.5, f64::from(index / 64) + 0.5],
            0.3,
        )
    });
    let plate = Region::bounded(holes.chain([rectangle([0.0; 2], [64.0; 2])])).unwrap();
    for point in scattered().map(|point| point.map(|x| 64.0 * x)) {
        let is_inside = distance(point.map(f64::fract), [0.5; 2]) > 0.3;
        assert_eq!(
            plate.locate(point),
            if is_inside {
                Place::Inside
            } else {
                Place::Outside
            }
        );
    }

    let vertex = |index: f64| -> Point {
        let radius = if index % 2.0 == 0.0 { 1.0 } else { 0.9 };
        [
            radius * (TAU * index / 2000.0).cos(),
            radius * (TAU * index / 2000.0).sin(),
        ]
    };
    let saw = Region::bounded([Loop::polygon(
        (0..2000)
            .map(|index| vertex(f64::from(index)))
            .collect::<Vec<_>>(),
    )])
    .unwrap();
    for [x, y] in scattered().map(|point| point.map(|x| 2.0 * x - 1.0)) {
        let sector = (y.atan2(x).rem_euclid(TAU) * 2000.0 / TAU).floor();
        let (a, b) = (vertex(sector), vertex(sector + 1.0));
        let is_inside = (b[0] - a[0]) * (y - a[1]) > (b[1] - a[1]) * (x - a[0]);
        assert_eq!(
            saw.locate([x, y]),
            if is_inside {
                Place::Inside
            } else {
                Place::Outside
            }
        );
    }
}
