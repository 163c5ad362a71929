use std::f64::consts::{FRAC_PI_2, PI, TAU};

use sgn_mesh::Turn::{Clockwise, CounterClockwise};
use sgn_mesh::{Curve, Fault, FaultKind, Loop, Place, Point, Region};

use crate::{SQUARE, assert_close, circle, distance, droplet, polar, rectangle};

fn faults(loops: impl IntoIterator<Item = Loop>) -> Vec<Fault> {
    Region::bounded(loops).unwrap_err().faults().to_vec()
}

#[track_caller]
fn only_fault(loops: impl IntoIterator<Item = Loop>, kind: FaultKind) -> Fault {
    let faults = faults(loops);
    assert!(faults.len() == 1 && faults[0].kind() == kind, "{faults:#?}");
    faults[0].clone()
}

fn square() -> Loop {
    Loop::polygon(SQUARE)
}

#[test]
fn order_and_direction_do_not_matter() {
    let clockwise = [
        [0.0, 0.0],
        [0.0, 2.0],
        [1.0, 2.0],
        [1.0, 1.0],
        [2.0, 1.0],
        [2.0, 0.0],
    ];
    let outline = Loop::polygon(clockwise).with_names(["wall", "", "", "notch", "load", ""]);
    let hole = Curve::circle([0.5, 0.5], 0.25).unwrap();
    for hole in [hole.reversed(), hole] {
        let window = rectangle([0.25, 1.25], [0.75, 1.5]);
        let region =
            Region::bounded([Loop::new([hole]).named("bore"), outline.clone(), window]).unwrap();
        assert_eq!(region.loops(), [0..6, 6..7, 7..11]);
        assert_close(region.area(), 2.875 - PI / 16.0, 1e-15);
        let edge = |name| {
            region
                .edges()
                .iter()
                .position(|edge| edge.name() == Some(name))
                .unwrap()
        };
        assert_eq!(
            region.describe(edge("wall")),
            "edge \"wall\" of loop 2 from (0, 2) to (0, 0)"
        );
        assert_eq!(region.edges()[edge("notch")].source(), (1, 3));
        assert_eq!(region.angle(region.next(edge("notch"))), 1.5 * PI);
        assert_eq!(region.angle(edge("notch")), FRAC_PI_2);
        assert_eq!((region.angle(6), region.angle(7)), (PI, 1.5 * PI));
        assert_eq!(
            (region.previous(0), region.next(6), region.next(10)),
            (5, 6, 7)
        );
        assert!(region.edges()[6].curve().curvature(0.3) < 0.0 && region.notes().is_empty());
        assert_eq!(region.bounds(), [[0.0; 2], [2.0; 2]]);
    }
}

#[test]
fn an_exterior_region_has_only_holes() {
    let region = Region::exterior([square(), circle([3.0, 0.0], 1.0)]).unwrap();
    assert!(region.is_exterior() && region.area().is_infinite());
    assert_eq!(region.angle(0), 1.5 * PI);
    let places = [
        [0.5, 0.5],
        [3.0, 0.5],
        [1.5, 0.5],
        [1e30, 0.0],
        [f64::NAN, 0.0],
    ]
    .map(|point| region.locate(point));
    assert_eq!(
        places,
        [
            Place::Outside,
            Place::Outside,
            Place::Inside,
            Place::Inside,
            Place::Outside
        ]
    );
    let nested = Region::exterior([square(), circle([0.5, 0.5], 0.1)]).unwrap_err();
    assert_eq!(nested.faults()[0].kind(), FaultKind::Island);
    assert!(!region.same_as(&Region::exterior([square()]).unwrap()));
    assert!(
        region.same_as(&Region::exterior([square().named("a"), circle([3.0, 0.0], 1.0)]).unwrap())
    );
}

#[test]
fn needless_points_are_merged_with_a_note() {
    let cases: [(&[Point], usize, &str); 4] = [
        (
            &[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]],
            4,
            "repeats its first point (0, 0)",
        ),
        (
            &[[0.0, 0.0], [1.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]],
            4,
            "repeats the point (1, 0)",
        ),
        (
            &[[0.0, 0.0], [1.0, 0.0], [1.0, 1e-14], [1.0, 1.0], [0.0, 1.0]],
            4,
            "only 1e-14 long",
        ),
        (
            &[[0.0, 0.0], [0.3, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]],
            5,
            "(0.3, 0) of loop 1 lies in the middle",
        ),
    ];
    for (points, count, note) in cases {
        let region = Region::bounded([Loop::polygon(points)]).unwrap();
        assert_eq!(region.edges().len(), count);
        assert!(
            region.notes().len() == 1 && region.notes()[0].contains(note),
            "{:?}",
            region.notes()
        );
        assert_close(region.area(), 1.0, 1e-14);
        for (index, edge) in region.edges().iter().enumerate() {
            assert_eq!(
                edge.curve().end(),
                region.edges()[region.next(index)].curve().start()
            );
        }
    }
    let closed = Loop::polygon(cases[0].0);
    assert!(Region::bounded([closed.clone().with_names(["a"; 4])]).is_ok());
    assert_eq!(
        only_fault([closed.with_names(["a"; 3])], FaultKind::NameCount).to_string(),
        "loop 1 has 5 edges but 3 names"
    );
    let chamfer = [
        [0.0, 0.0],
        [1.0 - 1e-11, 0.0],
        [1.0, 1e-11],
        [1.0, 1.0],
        [0.0, 1.0],
    ];
    assert_eq!(
        Region::bounded([Loop::polygon(chamfer)])
            .unwrap()
            .edges()
            .len(),
        5
    );
}

#[test]
fn a_narrow_gap_is_closed_and_a_wide_one_is_located() {
    let path = |gap: f64| {
        let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, gap]];
        Loop::new(points.windows(2).map(|pair| Curve::line(pair[0], pair[1])))
    };
    assert_eq!(
        Region::bounded([path(1e-9)]).unwrap().notes(),
        ["a gap of 1e-9 at (0, 0) in loop 1 was closed"]
    );
    let fault = only_fault([path(0.01)], FaultKind::Open);
    assert_eq!(
        fault.to_string(),
        "loop 1 does not close: edge 3 ends at (0, 0.01), which is 0.01 from the start (0, 0) of edge 1"
    );
    assert_eq!(fault.sources(), [(0, 2), (0, 0)]);
    only_fault(
        [Loop::new([Curve::line([0.0; 2], [1.0; 2])])],
        FaultKind::Open,
    );

    let arc = Curve::arc([2.0, 0.0], [1.0, 1.73205], [0.0; 2], CounterClockwise).unwrap();
    let region = Region::bounded([Loop::new([Curve::line(arc.end(), arc.start()), arc])]).unwrap();
    assert!(region.notes()[0].contains("the centre was moved"));
}

#[test]
fn curved_loops_have_their_exact_areas_and_angles() {
    for degrees in [1.0_f64, 40.0, 180.0, 270.0, 359.0] {
        let region =
            Region::bounded([Loop::new([droplet(degrees.to_radians()).reversed()])]).unwrap();
        assert_close(region.area(), degrees.to_radians() / 4.0, 2e-15);
        assert_close(region.angle(0), degrees.to_radians(), 2e-15);
        assert!(region.notes().is_empty());
    }
    let star = polar(|angle| (1.0 + 0.3 * (5.0 * angle).cos(), -1.5 * (5.0 * angle).sin()));
    let region = Region::bounded([
        Loop::ellipse([0.0; 2], [0.5, 0.001], 1.0).unwrap(),
        Loop::new([star]),
    ])
    .unwrap();
    assert_close(region.area(), PI * (1.045 - 0.0005), 1e-15);
    assert!(
        region.edges()[0]
            .curve()
            .continues(region.edges()[0].curve())
    );

    let parabola = Curve::bezier(&[[1.0, 0.0], [0.0, 2e-3], [-1.0, 0.0]]).unwrap();
    let lens =
        Region::bounded([Loop::new([parabola, Curve::line([-1.0, 0.0], [1.0, 0.0])])]).unwrap();
    assert_close(lens.area(), 4e-3 / 3.0, 1e-15);
    let arcs = [([-1.0, 0.0], 0.3), ([1.0, 0.0], 0.2999)]
        .map(|([x, y], top)| Curve::arc_through([x, y], [0.0, top], [-x, y]).unwrap());
    let crescent = Region::bounded([Loop::new(arcs)]).unwrap();
    assert_close(
        crescent.angle(0),
        2.0 * (0.3_f64.atan() - 0.2999_f64.atan()),
        1e-11,
    );
}

#[test]
fn misplaced_holes_are_refused_by_name_and_place() {
    let fault = only_fault(
        [circle([3.0, 0.0], 0.1).named("bore"), square()],
        FaultKind::Outside,
    );
    assert!(fault.to_string().starts_with(
        "loop 1 (\"bore\"), which starts at (3.1, 0), lies outside the outline, loop 2"
    ));
    only_fault(
        [
            square(),
            rectangle([2.0, 0.0], [3.0, 1.0]),
            circle([2.5, 0.5], 0.1),
        ],
        FaultKind::Outside,
    );
    only_fault(
        [square(), circle([0.5, 0.5], 0.3), circle([0.5, 0.5], 0.1)],
        FaultKind::Island,
    );

    let slanted = 0.5 + 0.2 * 0.7_f64.cos();
    let touching = [
        (vec![circle([0.3, 0.1], 0.1)], [0.3, 0.0]),
        (
            vec![Loop::polygon([[0.5, 0.5], [1.0, 0.7], [0.5, 0.8]])],
            [1.0, 0.7],
        ),
        (
            vec![Loop::polygon([[0.5, 0.2], [1.0, 1.0], [0.2, 0.5]])],
            [1.0, 1.0],
        ),
        (
            vec![
                circle([0.5, 0.5], 0.1),
                circle([slanted, 0.5 + 0.2 * 0.7_f64.sin()], 0.1),
            ],
            [0.576484, 0.564422],
        ),
    ];
    for (holes, place) in touching {
        let fault = only_fault([square()].into_iter().chain(holes), FaultKind::Crossing);
        assert!(distance(fault.at().unwrap(), place) < 1e-5, "{fault}");
    }
    let fault = only_fault(
        [
            square(),
            circle([0.4, 0.5], 0.125),
            circle([0.6, 0.5], 0.125),
        ],
        FaultKind::Crossing,
    );
    assert!(
        fault
            .to_string()
            .starts_with("loop 2 and loop 3 cross or touch at (0.5, 0.575)"),
        "{fault}"
    );
    only_fault([square(), square()], FaultKind::Crossing);
    only_fault(
        [circle([0.0; 2], 1.0), circle([0.0; 2], 1.0)],
        FaultKind::Crossing,
    );
    only_fault(
        [square(), rectangle([0.2, 0.0], [0.4, 0.5])],
        FaultKind::Crossing,
    );

    assert!(Region::bounded([square(), circle([0.3, 0.1], 0.1 - 1e-11)]).is_ok());
    assert!(Region::bounded([circle([0.0; 2], 1.0), circle([0.0; 2], 1.0 - 1e-7)]).is_ok());
}

#[test]
fn a_loop_that_meets_itself_is_refused() {
    let fault = only_fault(
        [Loop::polygon([
            [0.0, 0.0],
            [1.0, 1.0],
            [1.0, 0.0],
            [0.0, 1.0],
        ])],
        FaultKind::SelfCrossing,
    );
    assert_eq!(
        fault.to_string(),
        "loop 1 crosses or touches itself at (0.5, 0.5): edge 1 of loop 1 from (0, 0) to (1, 1) meets edge 3 of loop 1 from (1, 0) to (0, 1)"
    );
    let pinched = [
        [0.0, 0.0],
        [1.0, 1.0],
        [2.0, 0.0],
        [2.0, 2.0],
        [1.0, 1.0],
        [0.0, 2.0],
    ];
    only_fault([Loop::polygon(pinched)], FaultKind::SelfCrossing);

    let eight = Curve::parametric(
        |t| {
            (
                [t.cos(), (2.0 * t).sin()],
                [-t.sin(), 2.0 * (2.0 * t).cos()],
            )
        },
        [0.0, TAU],
    )
    .unwrap();
    assert!(
        distance(
            only_fault([Loop::new([eight])], FaultKind::SelfCrossing)
                .at()
                .unwrap(),
            [0.0; 2]
        ) < 1e-9
    );
    let twice = Curve::parametric(
        |t| ([t.cos(), t.sin()], [-t.sin(), t.cos()]),
        [0.0, 2.0 * TAU],
    )
    .unwrap();
    only_fault([Loop::new([twice])], FaultKind::SelfCrossing);
    only_fault(
        [Loop::new([polar(|angle| {
            (0.999 + angle.cos(), -angle.sin())
        })])],
        FaultKind::SelfCrossing,
    );
    assert!(
        Region::bounded([Loop::new([polar(|angle| (
            1.001 + angle.cos(),
            -angle.sin()
        ))])])
        .is_ok()
    );
    only_fault(
        [Loop::new([droplet(370_f64.to_radians())])],
        FaultKind::SelfCrossing,
    );

    // Neighbours that cross again just past the vertex that they share.
    let dip = Curve::bezier(&[[1.0, 1.0], [0.5, -1e-4], [0.0, 0.0]]).unwrap();
    let edges = [
        Curve::line([0.0; 2], [1.0, 0.0]),
        Curve::line([1.0, 0.0], [1.0, 1.0]),
        dip,
    ];
    only_fault([Loop::new(edges)], FaultKind::SelfCrossing);
}

#[test]
fn cusps_and_empty_loops_are_refused() {
    let horn = [
        Curve::line([0.0; 2], [1.0, 0.0]),
        Curve::line([1.0, 0.0], [1.0, 0.2]),
        Curve::arc_through([1.0, 0.2], [0.728, 0.104], [0.0; 2]).unwrap(),
    ];
    let fault = only_fault([Loop::new(horn)], FaultKind::Cusp);
    assert_eq!(
        (fault.at(), fault.sources()),
        (Some([0.0; 2]), &[(0, 2), (0, 0)][..])
    );
    let crack = [
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 1.0],
        [0.0, 1.0],
        [0.0, 0.5],
        [0.5, 0.5],
        [0.0, 0.5],
    ];
    let kinds: Vec<_> = faults([Loop::polygon(crack)])
        .iter()
        .map(Fault::kind)
        .collect();
    assert_eq!(kinds, [FaultKind::Cusp, FaultKind::SelfCrossing]);
    only_fault([Loop::new([droplet(TAU)])], FaultKind::Cusp);
    only_fault(
        [Loop::new([polar(|angle| (1.0 - angle.cos(), angle.sin()))])],
        FaultKind::Cusp,
    );
    let arc = Curve::arc([1.0, 0.0], [0.0, 1.0], [0.0; 2], Clockwise).unwrap();
    assert!(
        faults([Loop::new([arc.reversed(), arc])])
            .iter()
            .all(|fault| fault.kind() == FaultKind::Cusp)
    );

    for count in 1..=3 {
        only_fault(
            [Loop::polygon(
                &[[0.0, 0.0], [0.1, 0.3], [0.3, 0.9]][..count],
            )],
            FaultKind::ZeroArea,
        );
    }
    only_fault([square(), circle([0.5; 2], 1e-15)], FaultKind::ZeroArea);
    only_fault([], FaultKind::Empty);
    only_fault([Loop::polygon([])], FaultKind::Empty);
    for bad in [f64::NAN, f64::INFINITY, 1e300] {
        only_fault(
            [Loop::polygon([[0.0, 0.0], [1.0, bad], [0.0, 1.0]])],
            FaultKind::NotFinite,
        );
    }
    only_fault([rectangle([0.0; 2], [1e-200; 2])], FaultKind::NotFinite);
}

#[test]
fn independent_faults_come_together() {
    let bow_tie = Loop::polygon([[0.1, 0.1], [0.2, 0.2], [0.2, 0.1], [0.1, 0.2]]);
    let open = Loop::new([Curve::line([0.5, 0.5], [0.6, 0.6])]);
    let found = faults([
        square(),
        bow_tie,
        open,
        circle([1.0, 0.5], 0.1),
        circle([5.0, 5.0], 0.1),
    ]);
    let kinds: Vec<_> = found.iter().map(Fault::kind).collect();
    assert_eq!(
        kinds,
        [
            FaultKind::Open,
            FaultKind::Crossing,
            FaultKind::SelfCrossing,
            FaultKind::Outside
        ]
    );

    let scribble: Vec<Point> = (0..3000)
        .map(|step| f64::from(step * step).sin_cos().into())
        .collect();
    assert_eq!(faults([Loop::polygon(scribble)]).len(), 50);
}

#[test]
fn the_point_in_a_hole_is_well_inside() {
    let arc =
        |radius: f64, turn| Curve::arc([radius, 0.0], [0.0, -radius], [0.0; 2], turn).unwrap();
    let (outer, inner) = (
        arc(1.0, CounterClockwise),
        arc(0.99, CounterClockwise).reversed(),
    );
    let ends = [
        Curve::line(outer.end(), inner.start()),
        Curve::line(inner.end(), outer.start()),
    ];
    let thin_l = [
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 0.01],
        [0.01, 0.01],
        [0.01, 1.0],
        [0.0, 1.0],
    ];
    let holes = [
        (circle([2.0, 3.0], 0.5), 0.5),
        (square(), 0.5),
        (Loop::polygon(thin_l), 0.005),
        (
            Loop::new([outer, ends[0].clone(), inner, ends[1].clone()]),
            0.005,
        ),
    ];
    for (hole, best) in holes {
        let region = Region::exterior([hole]).unwrap();
        let point = region.point_in_hole(0);
        assert_eq!(region.locate(point), Place::Outside);
        assert!(
            region
                .edges()
                .iter()
                .all(|edge| edge.curve().closest(point).1 > 0.7 * best)
        );
    }
}
