//! Each way in which a crack can meet the body and other cracks, and each refusal.

use std::f64::consts::{PI, TAU};

use sgn_mesh::{
    Crack, Curve, EdgeKind, End, FaultKind, Mesh, Place, Point, Region, RegionError, Resolution,
    Rule, Site, Turn,
};

use crate::identities::{census, degrees, refusal};
use crate::{circle, distance, polar, rectangle};

fn plate() -> Region {
    let outline = rectangle([0.0, 0.0], [60.0, 40.0]).with_names(["base", "", "top", "wall"]);
    Region::bounded([outline]).unwrap()
}

fn holed() -> Region {
    Region::bounded([
        rectangle([0.0, 0.0], [60.0, 40.0]),
        circle([30.0, 20.0], 5.0),
    ])
    .unwrap()
}

fn cut(region: &Region, cracks: &[&[Point]]) -> Result<Region, RegionError> {
    region.with_cracks(cracks.iter().map(Crack::polyline))
}

fn on_hole(radius: f64, angle: f64) -> Point {
    [30.0 + radius * angle.cos(), 20.0 + radius * angle.sin()]
}

fn typed(point: Point) -> Point {
    point.map(|x| (x * 1e4).round() / 1e4)
}

#[test]
fn a_plain_region_has_a_graph() {
    assert!(holed().is_plain());
    assert_eq!(census(&holed()), [5, 0, 0, 1, 1, 0]);
    assert!(holed().with_cracks([]).unwrap().same_as(&holed()));
}

#[test]
fn an_inner_crack_has_two_tips() {
    let crack = Crack::polyline([[40.0, 20.0], [10.0, 20.0]]).named("flaw");
    let region = plate().with_cracks([crack]).unwrap();
    assert_eq!(census(&region), [4, 0, 1, 1, 1, 2]);
    assert!(!region.is_plain() && !region.same_as(&plate()));
    assert_eq!(region.names(), ["base", "top", "wall", "flaw"]);
    assert_eq!(
        region.describe(4),
        "crack 1 (\"flaw\") from (40, 20) to (10, 20)"
    );
    assert_eq!(degrees(&region, [10.0, 20.0]), [360]);
    assert_eq!(region.locate([25.0, 20.0]), Place::Inside);
    let (edge, end, t) = (4, End::Finish, 0.25);
    assert_eq!(region.site([17.5, 20.0]), Site::Edge { edge, end, t });
    for near in [[17.5, 20.0 + 3e-14], [10.0 - 3e-14, 20.0]] {
        assert_eq!(region.site(near), Site::Face(0));
    }
    assert_eq!(region.site([f64::NAN, 0.0]), Site::Outside);
}

#[test]
fn a_mouth_cuts_the_boundary() {
    let region = cut(&plate(), &[&[[0.0, 7.3], [7.0, 14.3]]]).unwrap();
    assert_eq!(census(&region), [5, 0, 1, 1, 1, 1]);
    assert_eq!(degrees(&region, [0.0, 7.3]), [135, 45, 180]);
    for part in &region.edges()[3..] {
        assert_eq!((part.name(), part.source()), (Some("wall"), (0, 3)));
    }
    assert_eq!((region.angle(4), region.area()), (PI, 2400.0));
    assert!(region.notes().is_empty());
}

#[test]
fn a_kinked_crack_starts_at_a_corner() {
    let window = rectangle([20.0, 12.0], [35.0, 22.0]);
    let frame = Region::bounded([rectangle([0.0, 0.0], [60.0, 40.0]), window]).unwrap();
    let region = cut(&frame, &[&[[35.0, 22.0], [39.0, 26.0], [39.0, 31.0]]]).unwrap();
    assert_eq!(census(&region), [8, 0, 2, 1, 1, 1]);
    assert_eq!(degrees(&region, [35.0, 22.0]), [135, 135, 90]);
    assert_eq!(region.edge(9).source(), (0, 1));
}

#[test]
fn cracks_alone_make_an_exterior_region() {
    let cracks = [
        Crack::polyline([[-1.0, 0.0], [0.0, 0.0], [1.0, 1.0]]),
        Crack::polyline([[0.0, 0.0], [1.0, -1.0]]),
    ];
    let region = Region::cracked_plane(cracks).unwrap();
    assert_eq!(census(&region), [0, 0, 3, 1, 1, 3]);
    assert_eq!(degrees(&region, [0.0, 0.0]), [135, 90, 135]);
    assert_eq!(region.bounds(), [[-1.0, -1.0], [1.0, 1.0]]);
    assert_eq!(region.site([9.0, 9.0]), Site::Face(0));
    let single = Region::cracked_plane([Crack::polyline([[-1.0, 0.0], [1.0, 0.0]])]).unwrap();
    assert_eq!(census(&single), [0, 0, 1, 1, 1, 2]);
    assert_eq!(single.site([0.3, 1e-14]), Site::Face(0));
    let mesh = Mesh::adapted(&single, &[], &Resolution::new(Rule::of(16), 1e-12));
    assert!(mesh.is_ok() && single.split([]).adjusted(Vec::new()).same_as(&single));
    refusal(Region::cracked_plane([]), FaultKind::Empty, "no crack");
}

#[test]
fn cracks_cross_and_branch_in_one_call_or_several() {
    let cracks: [&[Point]; 3] = [
        &[[10.0, 10.0], [30.0, 30.0]],
        &[[10.0, 30.0], [30.0, 10.0]],
        &[[40.0, 25.0], [25.0, 25.0]],
    ];
    let region = cut(&plate(), &cracks).unwrap();
    assert_eq!(census(&region), [4, 0, 6, 1, 1, 5]);
    assert_eq!(degrees(&region, [20.0, 20.0]), [90; 4]);
    let stepwise = cut(&cut(&plate(), &cracks[..1]).unwrap(), &cracks[1..]).unwrap();
    assert!(stepwise.same_as(&region));
    assert_eq!(stepwise.edge(9).source(), (2, 0));
}

#[test]
fn a_star_of_rounded_cracks_has_one_centre() {
    let spoke = |index: i32| {
        let angle = 0.1 + PI * f64::from(index) / 7.0;
        Crack::polyline([on_hole(9.0, angle), on_hole(-7.0, angle)].map(typed))
    };
    let region = plate().with_cracks((0..7).map(spoke)).unwrap();
    assert_eq!(census(&region), [4, 0, 14, 1, 1, 14]);
}

#[test]
fn cracks_cut_parts_loose() {
    let through = cut(&holed(), &[&[[9.0, 0.0], [9.0, 40.0]]]).unwrap();
    assert_eq!(census(&through), [7, 0, 1, 2, 2, 0]);
    let ring = Crack::new([Curve::circle([30.0, 20.0], 8.0).unwrap()]);
    assert_eq!(
        census(&holed().with_cracks([ring]).unwrap()),
        [5, 0, 1, 2, 2, 0]
    );
    let noose = [[5.0, 5.0], [15.0, 15.0], [15.0, 5.0], [5.0, 15.0]];
    assert_eq!(
        census(&cut(&holed(), &[&noose]).unwrap()),
        [5, 0, 5, 2, 2, 2]
    );
}

#[test]
fn curved_cracks_cross_each_other_and_themselves() {
    let flower = polar(|angle| (1.0 + 0.2 * (5.0 * angle).sin(), (5.0 * angle).cos()));
    let ring = Curve::circle([0.0, 0.0], 1.05).unwrap();
    let region = Region::cracked_plane([Crack::new([flower]), Crack::new([ring])]).unwrap();
    assert_eq!(census(&region), [0, 0, 22, 12, 12, 0]);
    let curl = Curve::bezier(&[[0.0, 0.0], [3.0, 2.0], [-2.0, 2.0], [1.0, 0.0]]).unwrap();
    let region = Region::cracked_plane([Crack::new([curl])]).unwrap();
    assert_eq!(census(&region), [0, 0, 3, 2, 2, 2]);
}

#[test]
fn a_rounded_mouth_is_moved_onto_its_hole() {
    for step in 1..40 {
        let angle = TAU * f64::from(step) / 40.3;
        let ends = [on_hole(5.0, angle), on_hole(9.0, angle)].map(typed);
        let region = cut(&holed(), &[&ends]).unwrap();
        assert_eq!(census(&region), [6, 0, 1, 1, 1, 1]);
        assert_eq!(region.notes().len(), 1, "{:?}", region.notes());
        assert!((region.angle(5) - PI).abs() < 1e-13);
        assert!(region.edge(5).curve().continues(region.edge(4).curve()));
        for part in &region.edges()[4..] {
            assert!((distance(part.curve().point(0.3), [30.0, 20.0]) - 5.0).abs() < 1e-13);
        }
        assert_eq!(region.edge(6).curve().end(), ends[1]);
        let exact = cut(&holed(), &[&[on_hole(5.0, angle), ends[1]]]).unwrap();
        assert!(exact.notes().is_empty());
    }
}

#[test]
fn a_mouth_leaves_a_formula_smooth() {
    let flower = polar(|angle| (1.0 + 0.2 * (5.0 * angle).sin(), (5.0 * angle).cos()));
    let mouth = flower.point(0.05).map(|x| (x * 1e6).round() / 1e6);
    let body = Region::exterior([sgn_mesh::Loop::new([flower])]).unwrap();
    let region = cut(&body, &[&[mouth, [3.0, 1.0]]]).unwrap();
    assert_eq!(census(&region), [2, 0, 1, 1, 1, 1]);
    assert!((region.angle(1) - PI).abs() < 1e-13);
    assert_eq!(region.bounds()[1][0], 3.0);
}

#[test]
fn a_branch_is_moved_onto_a_crack_that_was_moved_itself() {
    let branch = [[10.0, 13.3334], [12.0, 30.0]];
    let region = cut(&plate(), &[&branch, &[[5e-5, 10.0], [30.0, 20.0]]]).unwrap();
    assert_eq!(census(&region), [5, 0, 3, 1, 1, 2]);
    assert_eq!(region.notes().len(), 2, "{:?}", region.notes());
    let arms = &region.graph().vertices[region.graph().links[5].vertices[0]].arms;
    assert!(arms.iter().any(|arm| (arm.angle - PI).abs() < 1e-14));
}

#[test]
fn short_cracks_and_narrow_ligaments_are_kept() {
    let tiny = cut(
        &plate(),
        &[&[[0.0, 9.0], [6e-5, 9.0]], &[[6e-8, 5.0], [6e-5, 5.0]]],
    )
    .unwrap();
    assert_eq!(census(&tiny), [5, 0, 2, 1, 1, 3]);
    assert!(
        tiny.notes()[0].contains("taken as a tip"),
        "{:?}",
        tiny.notes()
    );
    let near = cut(&plate(), &[&[[0.01, 9.0], [10.01, 9.0]]]).unwrap();
    assert_eq!(census(&near), [4, 0, 1, 1, 1, 2]);
    assert!(near.notes().is_empty());
    let kinked = cut(&plate(), &[&[[9.0, 9.0], [19.0, 9.0], [19.00001, 9.00001]]]).unwrap();
    assert_eq!(census(&kinked), [4, 0, 2, 1, 1, 2]);
    let ahead: [&[Point]; 2] = [
        &[[9.0, 9.0], [19.0, 9.0]],
        &[[19.00005, 9.0], [19.0001, 9.0]],
    ];
    assert_eq!(census(&cut(&plate(), &ahead).unwrap()), [4, 0, 2, 1, 1, 4]);
}

#[test]
fn an_end_just_outside_is_a_mouth_however_short_the_crack() {
    let region = cut(
        &holed(),
        &[&[on_hole(5.0 - 6e-5, 1.0), on_hole(5.002, 1.0)]],
    )
    .unwrap();
    assert_eq!(census(&region), [6, 0, 1, 1, 1, 1]);
    assert!((region.edge(6).curve().length() - 0.002).abs() < 1e-13);
    assert_eq!(region.notes().len(), 1, "{:?}", region.notes());
}

#[test]
fn splitting_adjusting_and_renaming_keep_the_cracks() {
    let region = cut(&plate(), &[&[[0.0, 7.0], [7.0, 7.0]]]).unwrap();
    let split = region.split([(0, 0.5), (4, 0.5)]);
    assert_eq!(census(&split), [7, 0, 1, 1, 1, 1]);
    assert_eq!(split.edge(7), region.edge(5));
    let shift = |it: &sgn_mesh::Edge| {
        it.curve()
            .transformed([[1.0, 0.0], [0.0, 1.0]], [1e-6, 0.0])
    };
    let moved = region.adjusted(region.edges().iter().map(shift).collect());
    assert_eq!(census(&moved), [5, 0, 1, 1, 1, 1]);
    assert_eq!(*moved.edge(5).curve(), Curve::line([1e-6, 7.0], [7.0, 7.0]));
    let renamed = region.renamed([(5, "flaw")]);
    assert!(renamed.same_as(&region) && renamed.names().contains(&"flaw"));
    assert_eq!(renamed.edge_kind(5), EdgeKind::Crack);
}

#[test]
fn misplaced_cracks_are_refused_with_the_place() {
    let refused = |cracks: &[&[Point]], kind, words| refusal(cut(&holed(), cracks), kind, words);
    let outside =
        |crack: &[Point], words| refusal(cut(&holed(), &[crack]), FaultKind::CrackOutside, words);
    assert_eq!(
        outside(&[[70.0, 5.0], [80.0, 5.0]], "crack 1"),
        Some([75.0, 5.0])
    );
    outside(
        &[[50.0, 5.0], [60.01, 5.0]],
        "between (60, 5) and (60.01, 5)",
    );
    outside(
        &[[20.0, 20.0], [40.0, 20.0]],
        "between (25, 20) and (35, 20)",
    );
    outside(&[[60.0, 5.0], [60.00001, 5.0]], "outside the body");
    let along = [[5.0, 0.0], [9.0, 0.0], [9.0, 4.0]];
    refused(&[&along], FaultKind::CrackOnBoundary, "edge 1 of loop 1");
    let pair: [&[Point]; 2] = [&[[5.0, 5.0], [9.0, 9.0]], &[[12.0, 12.0], [7.0, 7.0]]];
    let at = refused(&pair, FaultKind::CrackOverlap, "crack 2 overlaps crack 1");
    assert_eq!(at, Some([8.0, 8.0]));
    let back = [[5.0, 5.0], [9.0, 5.0], [7.0, 5.0]];
    refused(
        &[&back],
        FaultKind::CrackOverlap,
        "crack 1 overlaps crack 1",
    );
    let error = cut(&holed(), &[&along]).unwrap_err();
    assert_eq!(error.faults()[0].cracks(), [(0, 0)]);
    assert_eq!(error.faults()[0].sources(), [(0, 0)]);
}

#[test]
fn malformed_cracks_are_refused() {
    let refused = |crack: &[Point], kind, words| refusal(cut(&holed(), &[crack]), kind, words);
    refused(&[[5.0, 5.0]], FaultKind::CrackLength, "no edges");
    refused(&[[5.0, 5.0]; 3], FaultKind::CrackLength, "(5, 5)");
    refused(
        &[[5.0, 5.0], [f64::NAN, 1.0]],
        FaultKind::NotFinite,
        "crack 1",
    );
    let point = Crack::polyline([[0.0, 0.0]; 2]);
    refusal(
        Region::cracked_plane([point]),
        FaultKind::CrackLength,
        "(0, 0)",
    );
    let lines = [
        Curve::line([5.0, 5.0], [6.0, 5.0]),
        Curve::line([6.0, 5.1], [7.0, 6.0]),
    ];
    let at = refusal(
        plate().with_cracks([Crack::new(lines)]),
        FaultKind::CrackGap,
        "gap of 0.1",
    );
    assert_eq!(at, Some([6.0, 5.0]));
}

#[test]
fn a_crack_that_grazes_an_edge_is_refused() {
    for crack in [[[20.0, 25.0], [41.0, 25.0]], [[30.0, 25.0], [41.0, 25.0]]] {
        let at = refusal(cut(&holed(), &[&crack]), FaultKind::Tangent, "cusp");
        assert!(distance(at.unwrap(), [30.0, 25.0]) < 1e-4);
    }
    let arc = Curve::arc([9.0, 0.0], [14.0, 5.0], [9.0, 5.0], Turn::CounterClockwise).unwrap();
    refusal(
        plate().with_cracks([Crack::new([arc])]),
        FaultKind::Tangent,
        "(9, 0)",
    );
}

#[test]
fn thousands_of_cracks_and_holes_are_cut() {
    let cells = || (0..4096).map(|index| [index % 64, index / 64].map(|it| f64::from(it) + 0.5));
    let holes = cells().map(|centre| circle(centre, 0.125));
    let sheet = Region::bounded(holes.chain([rectangle([0.0; 2], [64.0; 2])])).unwrap();
    let cracks = cells().map(|[x, y]| Crack::polyline([[x, y + 0.125], [x + 0.3, y + 0.4]]));
    let region = sheet.with_cracks(cracks).unwrap();
    assert_eq!(census(&region), [8196, 0, 4096, 1, 1, 4096]);
}
