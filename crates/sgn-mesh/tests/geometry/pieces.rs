//! Each way in which pieces of several materials can meet, and each refusal.

use std::f64::consts::PI;

use sgn_mesh::{Crack, Curve, EdgeKind, FaultKind, Loop, Point, Region, Turn};

use crate::identities::{census, degrees, material_at, refusal};
use crate::{assert_close, circle, droplet, rectangle};

fn host() -> Loop {
    rectangle([0.0, 0.0], [30.0, 24.0]).with_names(["base", "", "top", ""])
}

fn glass(low: Point, high: Point) -> Loop {
    rectangle(low, high).made_of("glass")
}

fn materials<const N: usize>(region: &Region, points: [Point; N]) -> [Option<usize>; N] {
    points.map(|point| material_at(region, point))
}

#[test]
fn a_butt_joint_has_one_interface() {
    let cap = glass([0.0, 24.0], [30.0, 30.0]).with_names(["", "", "lid", ""]);
    let region = Region::bounded([host(), cap]).unwrap();
    assert_eq!(census(&region), [6, 1, 0, 2, 1, 0]);
    assert_eq!(
        (region.names(), region.area()),
        (vec!["base", "lid"], 900.0)
    );
    assert_eq!(region.edge(6).name(), Some("top"));
    assert_eq!(region.materials(), ["glass"]);
    assert_eq!(degrees(&region, [0.0, 24.0]), [90, 90, 180]);
    assert_eq!(
        materials(&region, [[5.0, 24.0 - 3e-14], [5.0, 24.0 + 3e-14]]),
        [Some(0), Some(1)]
    );
    assert!(region.notes().is_empty() && !region.is_plain());
}

#[test]
fn a_stack_is_bonded_along_parts_of_edges() {
    let solder = Loop::polygon([[0.0, 1.5], [4.5, 1.5], [4.0, 1.8], [0.0, 1.8]]).made_of("solder");
    let copper = rectangle([0.0, 0.0], [6.0, 1.5]).named("copper");
    let region = Region::bounded([glass([0.0, 1.8], [4.0, 2.5]), copper, solder]).unwrap();
    assert_eq!(census(&region), [9, 2, 0, 3, 1, 0]);
    assert_eq!(degrees(&region, [4.5, 1.5]), [31, 180, 149]);
    let found = materials(&region, [[2.0, 1.0], [2.0, 1.6], [2.0, 2.0], [5.0, 2.0]]);
    assert_eq!(found, [Some(0), Some(2), Some(1), None]);
}

#[test]
fn inclusions_nest_and_have_holes() {
    let ring = |radius| circle([15.0, 12.0], radius);
    let loops = [
        ring(2.0),
        ring(6.0).made_of("a"),
        host(),
        ring(4.0).made_of("b"),
        ring(8.0).made_of("b"),
    ];
    let region = Region::bounded(loops).unwrap();
    assert_eq!(census(&region), [5, 3, 0, 4, 1, 0]);
    let found = materials(&region, [1.0, 3.0, 5.0, 7.0, 9.0].map(|x| [15.0 + x, 12.0]));
    assert_eq!(found, [None, Some(2), Some(1), Some(2), Some(0)]);
    assert_close(region.area(), 720.0 - 4.0 * PI, 1e-14);
}

#[test]
fn an_exterior_region_is_of_the_base_material() {
    let region = Region::exterior([circle([0.0, 0.0], 1.0).made_of("glass")]).unwrap();
    assert_eq!(census(&region), [0, 1, 0, 2, 1, 0]);
    assert_eq!(
        materials(&region, [[0.0, 0.0], [5.0, 0.0]]),
        [Some(1), Some(0)]
    );
    assert_eq!(region.bounds(), [[-1.0, -1.0], [1.0, 1.0]]);
}

#[test]
fn an_insert_shares_the_outline_and_its_name() {
    let region = Region::bounded([host(), glass([10.0, 20.0], [20.0, 24.0])]).unwrap();
    assert_eq!(census(&region), [6, 3, 0, 2, 1, 0]);
    assert_eq!(
        region
            .edges()
            .iter()
            .filter(|it| it.name() == Some("top"))
            .count(),
        3
    );
    let named = Region::bounded([host(), glass([10.0, 20.0], [20.0, 24.0]).named("pad")]).unwrap();
    assert_eq!(named.names(), ["base", "top", "pad"]);
    assert!(named.notes()[0].contains("only the first name"));
}

#[test]
fn a_piece_fills_a_hole_or_hangs_on_its_rim() {
    let hole = || rectangle([10.0, 7.0], [20.0, 16.0]);
    let filled = Region::bounded([host(), hole(), hole().made_of("glass")]).unwrap();
    assert_eq!(census(&filled), [4, 4, 0, 2, 1, 0]);
    let hanging = Region::bounded([host(), hole(), glass([12.0, 7.0], [14.0, 9.0])]).unwrap();
    assert_eq!(census(&hanging), [12, 1, 0, 2, 1, 0]);
    assert_eq!(hanging.area(), 720.0 - 90.0 + 4.0);
}

#[test]
fn curves_coincide_in_either_direction_and_from_any_start() {
    let turned = Loop::ellipse([15.0, 12.0], [5.0, 5.0], 1.0)
        .unwrap()
        .made_of("glass");
    let region = Region::bounded([host(), circle([15.0, 12.0], 5.0), turned]).unwrap();
    assert_eq!(census(&region), [4, 2, 0, 2, 1, 0]);
    assert!(region.notes().is_empty());
    let drop = Loop::new([droplet(1.0).reversed()]).made_of("glass");
    let region = Region::exterior([Loop::new([droplet(1.0)]), drop]).unwrap();
    assert_eq!(census(&region), [0, 1, 0, 2, 1, 0]);
}

#[test]
fn pieces_enclose_a_void_without_a_base() {
    let left = [
        [0.0, 0.0],
        [2.0, 0.0],
        [2.0, 1.0],
        [1.0, 2.0],
        [2.0, 3.0],
        [2.0, 4.0],
        [0.0, 4.0],
    ];
    let region = Region::bounded([
        Loop::polygon(left).made_of("a"),
        glass([2.0, 0.0], [3.0, 4.0]),
    ])
    .unwrap();
    assert_eq!(census(&region), [9, 2, 0, 2, 1, 0]);
    assert_eq!((region.loops(), region.area()), (&[0..6, 6..9][..], 11.0));
    assert_eq!(material_at(&region, region.point_in_hole(1)), None);
}

#[test]
fn a_hole_straddles_interfaces() {
    let layers = [
        host(),
        glass([0.0, 24.0], [30.0, 24.1]),
        glass([0.0, 24.1], [30.0, 40.0]),
    ];
    let region = Region::bounded(layers.into_iter().chain([circle([15.0, 23.0], 5.0)])).unwrap();
    assert_eq!(census(&region), [13, 4, 0, 4, 1, 0]);
    assert_close(region.area(), 1200.0 - 25.0 * PI, 1e-14);
}

#[test]
fn a_layer_thinner_than_rounding_is_kept() {
    let film = glass([0.0, 24.0], [30.0, 24.00002]);
    let region = Region::bounded([host(), film, glass([5.0, 24.00002], [9.0, 30.0])]).unwrap();
    assert_eq!(census(&region), [10, 2, 0, 3, 1, 0]);
    assert!(region.notes().is_empty(), "{:?}", region.notes());
    let cracked = region
        .with_cracks([Crack::polyline([[2.0, 24.0], [12.0, 24.0]])])
        .unwrap();
    assert_eq!(census(&cracked), [10, 3, 1, 3, 1, 0]);
}

#[test]
fn rounded_slants_and_arcs_are_bonded_with_one_note() {
    let ramp = Loop::polygon([[0.0, 0.0], [90.0, 0.0], [0.0, 30.0]]);
    let block = Loop::polygon([[10.0, 26.6667], [50.0, 13.3333], [50.0, 40.0]]).made_of("a");
    let region = Region::bounded([block, ramp]).unwrap();
    assert_eq!(census(&region), [6, 1, 0, 2, 1, 0]);
    assert_eq!(region.notes().len(), 1, "{:?}", region.notes());
    let arms = region
        .graph()
        .vertices
        .iter()
        .flat_map(|vertex| &vertex.arms);
    assert_eq!(arms.filter(|arm| (arm.angle - PI).abs() < 1e-14).count(), 2);

    let [a, b, c] = [[28.6601, 8.8656], [-12.4844, 27.2789], [20.0, 50.0]];
    let seat = Curve::arc(a, b, [0.0, 0.0], Turn::CounterClockwise).unwrap();
    let lug = Loop::new([seat, Curve::line(b, c), Curve::line(c, a)]).made_of("a");
    let region = Region::bounded([lug, circle([0.0, 0.0], 30.0)]).unwrap();
    assert_eq!(census(&region), [4, 1, 0, 2, 1, 0]);
    assert_eq!(
        region
            .notes()
            .iter()
            .filter(|it| it.contains("bonded"))
            .count(),
        1
    );
    assert_close(
        region.edge(4).curve().curvature(0.5).abs(),
        1.0 / 30.0,
        1e-13,
    );
}

#[test]
fn a_slit_that_rounding_may_have_left_is_noted() {
    let cap = |lift: f64| {
        let points = [
            [0.0, 24.0],
            [20.0, 24.0],
            [25.0, 24.0 + lift],
            [25.0, 30.0],
            [0.0, 30.0],
        ];
        Region::bounded([host(), Loop::polygon(points).made_of("glass")]).unwrap()
    };
    assert!(cap(5e-5).notes()[0].contains("they were bonded"));
    assert!(cap(5e-4).notes()[0].contains("they are not bonded there"));
    assert!(cap(5e-2).notes().is_empty());
    let bowed = Curve::arc_through([0.0, 24.0], [15.0, 24.001], [30.0, 24.0]).unwrap();
    let rest = Crack::polyline([[30.0, 24.0], [15.0, 30.0], [0.0, 24.0]]);
    let roof = Loop::new([&[bowed.into()], rest.edges()].concat()).made_of("glass");
    assert!(Region::bounded([host(), roof.clone()]).is_err());
    let embedded = Region::exterior([host().made_of("steel"), roof]).unwrap();
    assert!(embedded.notes()[0].contains("taken to be apart"));
}

#[test]
fn a_crack_follows_part_of_a_spline() {
    let wave = Curve::bezier(&[[5.0, 9.0], [12.0, 20.0], [18.0, 6.0], [25.0, 9.0]]).unwrap();
    let rest = Crack::polyline([[25.0, 9.0], [15.0, 2.0], [5.0, 9.0]]);
    let piece = Loop::new([&[wave.clone().into()], rest.edges()].concat()).made_of("glass");
    let debond = Crack::new([wave.part([0.2, 0.7]).reversed()]);
    let region = Region::bounded([host(), piece])
        .unwrap()
        .with_cracks([debond])
        .unwrap();
    assert_eq!(census(&region), [4, 4, 1, 2, 1, 0]);
    assert!(region.notes().is_empty(), "{:?}", region.notes());
}

#[test]
fn cracks_lie_along_cross_and_end_on_interfaces() {
    let bonded = Region::bounded([host(), glass([10.0, 7.0], [20.0, 16.0])]).unwrap();
    let cut = |points: &[Point]| {
        bonded
            .with_cracks([Crack::polyline(points).named("flaw")])
            .unwrap()
    };
    let debond = cut(&[[13.0, 16.0], [18.0, 16.0]]);
    assert_eq!(census(&debond), [4, 5, 1, 2, 1, 0]);
    assert_eq!(
        (debond.edge_kind(9), debond.edge(9).name()),
        (EdgeKind::Crack, Some("flaw"))
    );
    assert_eq!(
        *debond.edge(9).curve(),
        Curve::line([13.0, 16.0], [18.0, 16.0])
    );
    assert_eq!(
        debond.graph().faces[debond.graph().links[9].left].material,
        0
    );
    assert_eq!(degrees(&debond, [18.0, 16.0]), [180, 180]);
    assert_eq!(
        census(&cut(&[[13.0, 16.0], [25.0, 16.0]])),
        [4, 4, 2, 2, 1, 1]
    );
    assert_eq!(census(&cut(&[[5.0, 9.0], [15.0, 9.0]])), [4, 5, 2, 2, 1, 2]);
    assert_eq!(
        census(&cut(&[[0.0, 9.0], [10.00002, 9.0]])),
        [5, 5, 1, 2, 1, 0]
    );
    let around = [
        [10.0, 7.0],
        [10.0, 16.0],
        [20.0, 16.0],
        [20.0, 7.0],
        [10.0, 7.0],
    ];
    assert_eq!(census(&cut(&around)), [4, 0, 4, 2, 2, 0]);
}

#[test]
fn a_rounded_arc_debonds_a_fibre() {
    let fibre = Region::bounded([host(), circle([15.0, 12.0], 5.0).made_of("glass")]).unwrap();
    let arc = Curve::arc(
        [18.5355, 15.5355],
        [18.5355, 8.4645],
        [15.0, 12.0],
        Turn::Clockwise,
    );
    let region = fibre.with_cracks([Crack::new([arc.unwrap()])]).unwrap();
    assert_eq!(census(&region), [4, 1, 2, 2, 1, 0]);
    assert_eq!(region.edge(5).curve().end(), region.edge(6).curve().start());
    assert_close(region.edge(5).curve().curvature(0.5), -0.2, 1e-13);
}

#[test]
fn pieces_that_do_not_make_one_body_are_refused_with_the_place() {
    let refused = |others: &[Loop], kind, words| {
        refusal(Region::bounded([&[host()], others].concat()), kind, words)
    };
    let poking = glass([25.0, 5.0], [35.0, 9.0]);
    refused(
        &[poking],
        FaultKind::Overlap,
        "loop 2 overlaps in part with loop 1",
    );
    let inner = || glass([5.0, 5.0], [9.0, 9.0]);
    refused(
        &[inner(), glass([7.0, 5.0], [12.0, 9.0])],
        FaultKind::Overlap,
        "loop 3",
    );
    refused(&[inner(), inner()], FaultKind::Overlap, "same piece");
    let at = refused(
        &[glass([30.0, 24.0], [35.0, 29.0])],
        FaultKind::PointContact,
        "loop 2",
    );
    assert_eq!(at, Some([30.0, 24.0]));
    refused(
        &[glass([31.0, 0.0], [35.0, 9.0])],
        FaultKind::Detached,
        "loop 2",
    );
    refused(
        &[inner(), circle([7.0, 7.0], 5.0)],
        FaultKind::Detached,
        "loop 2",
    );
    refused(
        &[circle([15.0, 29.0], 5.0).made_of("a")],
        FaultKind::Tangent,
        "cusp",
    );
    refused(
        &[inner(), rectangle([30.0, 0.0], [35.0, 9.0])],
        FaultKind::SecondBase,
        "loop 3",
    );
    refused(
        &[inner(), rectangle([25.0, 5.0], [30.0, 9.0])],
        FaultKind::Crossing,
        "loop 3",
    );
    let hole = |x, radius| circle([x, 12.0], radius);
    refused(
        &[inner(), hole(20.0, 3.0), hole(20.0, 1.0)],
        FaultKind::Island,
        "loop 4",
    );
    refused(
        &[inner(), hole(20.0, 3.0), hole(23.0, 1.0)],
        FaultKind::Crossing,
        "loop 4",
    );
    let bow = Loop::polygon([[1.0, 1.0], [3.0, 3.0], [3.0, 1.0], [1.0, 4.0]]).made_of("a");
    refused(&[bow], FaultKind::SelfCrossing, "loop 2");
}
