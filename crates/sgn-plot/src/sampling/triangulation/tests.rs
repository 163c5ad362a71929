//! Triangulations, checked by their areas and by Euler's formula.

use std::collections::HashSet;
use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sgn_mesh::{Crack, Loop, Site};

use super::*;
use crate::sampling::window::shown_area;
use crate::vector::{distance, doubled_area};

fn mesh(region: &Region, singular: &[Point]) -> Triangulation {
    let coarsest = (shown_area(region) / 300.0).sqrt();
    let fineness = Fineness {
        coarsest,
        finest: coarsest / 16.0,
        singular: coarsest / 100.0,
        growth: 0.4,
        turn: 0.05,
        across: 4.0,
    };
    triangulate(region, singular, fineness).unwrap()
}

fn corners(mesh: &Triangulation) -> impl Iterator<Item = [Point; 3]> {
    mesh.triangles.iter().map(|t| t.map(|i| mesh.points[i]))
}

/// The area, after checking that the triangles tile a surface with the right number of holes.
fn checked_area(mesh: &Triangulation) -> f64 {
    let rim = mesh.loops.concat().len();
    let holes = mesh.loops.len() - 1;
    assert_eq!(
        mesh.triangles.len() + rim + 2,
        2 * (mesh.points.len() + holes)
    );
    assert!(corners(mesh).all(|triangle| doubled_area(triangle) > 0.0));
    0.5 * corners(mesh).map(doubled_area).sum::<f64>()
}

#[test]
fn triangles_shrink_towards_a_singular_corner_and_keep_their_shape() {
    let outline = [[0., 0.], [5., 0.], [5., 2.], [2., 2.], [2., 4.], [0., 4.]];
    let mesh = mesh(
        &Region::bounded([Loop::polygon(outline)]).unwrap(),
        &[[2.0; 2]],
    );
    assert!((checked_area(&mesh) - 14.0).abs() < 1e-12);
    for [a, b, c] in corners(&mesh) {
        let longest = distance(a, b).max(distance(b, c)).max(distance(c, a));
        assert!(longest < 0.007 + distance(a, [2.0; 2]), "{a:?}");
        assert!(doubled_area([a, b, c]) > 0.15 * longest * longest, "{a:?}");
    }
}

#[test]
fn chords_do_not_cross_a_gap_thinner_than_their_bulge() {
    let rim = Loop::circle([0.0; 2], 1.0).unwrap();
    let center = [0.3f64.cos(), 0.3f64.sin()].map(|c| c * (0.3 - 1e-8));
    let region = Region::bounded([rim, Loop::circle(center, 0.7).unwrap()]).unwrap();
    assert!((checked_area(&mesh(&region, &[])) / region.area() - 1.0).abs() < 1e-3);
}

#[test]
fn a_thin_arm_has_points_inside() {
    let outline = [[0., 0.], [9., 0.], [9., 0.1], [3., 0.1], [3., 3.], [0., 3.]];
    let mesh = mesh(&Region::bounded([Loop::polygon(outline)]).unwrap(), &[]);
    let inside = &mesh.points[mesh.places.len()..];
    assert!(inside.iter().filter(|p| (5.0..6.0).contains(&p[0])).count() > 50);
}

#[test]
fn an_exterior_region_is_cut_to_a_window() {
    let region = Region::exterior([Loop::circle([3.0, 1.0], 1.0).unwrap()]).unwrap();
    assert!((checked_area(&mesh(&region, &[])) - (36.0 - 0.5 * TAU)).abs() < 2e-3);
}

/// The area of each material, after checking that the triangles end at the loops and only there, and
/// that each has the points of one face.
fn areas_by_material(region: &Region, mesh: &Triangulation) -> Vec<f64> {
    let all = Vec::from_iter(mesh.triangles.iter().flat_map(|corners| sides(corners)));
    let known: HashSet<[usize; 2]> = all.iter().copied().collect();
    assert_eq!(known.len(), all.len());
    let open = all
        .into_iter()
        .filter(|&[from, to]| !known.contains(&[to, from]));
    let rim = mesh.loops.iter().flat_map(|points| sides(points));
    assert_eq!(open.collect::<HashSet<_>>(), rim.collect());

    let graph = region.graph();
    let face = |point: usize| match (mesh.places.get(point), region.site(mesh.points[point])) {
        (Some(place), _) => graph.links[place.edge].face(place.side).unwrap(),
        (None, Site::Face(face)) => face,
        (None, site) => panic!("an interior point is at {site:?}"),
    };
    let mut areas = vec![0.0; region.materials().len() + 1];
    for (triangle, corners) in mesh.triangles.iter().zip(corners(mesh)) {
        let faces = triangle.map(face);
        assert!(
            faces == [faces[0]; 3] && doubled_area(corners) > 0.0,
            "{corners:?}"
        );
        areas[graph.faces[faces[0]].material] += 0.5 * doubled_area(corners);
    }
    areas
}

#[test]
fn a_plane_with_one_crack_is_slit_between_its_tips() {
    let tips = [[-1.0, 0.0], [1.0, 0.0]];
    let region = Region::cracked_plane([Crack::polyline(tips)]).unwrap();
    let mesh = mesh(&region, &tips);
    assert!((checked_area(&mesh) - 24.0).abs() < 1e-12);
    for point in &mesh.points[..mesh.places.len()] {
        let copies = mesh.points.iter().filter(|other| *other == point).count();
        assert_eq!(copies, if tips.contains(point) { 1 } else { 2 });
    }
}

#[test]
fn tiny_and_grazing_cracks_keep_to_their_side_of_a_curve() {
    let rim = |angle: f64, radius: f64| [radius * angle.cos(), radius * angle.sin()];
    let cracks = [
        [[0.1, 0.1], [0.1 + 1e-6, 0.1]],
        [rim(0.3, 0.6), rim(0.3, 1.0 - 1e-4)],
        [rim(2.0, 1.0), rim(2.02, 1.0 - 1e-4)],
        [rim(4.0, 1.0 - 1e-6), rim(4.0, 1.0 - 2e-6)],
        [rim(5.0, 0.5 - 1e-6), rim(5.0, 0.5 - 2e-6)],
    ];
    let circle = |radius| Loop::circle([0.0; 2], radius).unwrap();
    let disc = Region::bounded([circle(1.0), circle(0.5).made_of("core")]).unwrap();
    let region = disc.with_cracks(cracks.map(Crack::polyline)).unwrap();
    let areas = areas_by_material(&region, &mesh(&region, &[]));
    assert!((areas[0] / areas[1] - 3.0).abs() < 3e-3);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: RngSeed::Fixed(2), ..Default::default()
    })]

    #[test]
    fn crossing_cracks_and_bonded_pieces_are_tiled(
        cracks in prop::collection::vec([[0.1..3.9f64, 0.1..2.9], [0.1..3.9, 0.1..2.9]], 0..6),
        mouth in 0.1..1.9f64,
        radius in 0.05..0.8f64,
    ) {
        let layer = |low, high| Loop::polygon([[0.0, low], [4.0, low], [4.0, high], [0.0, high]]);
        let inclusion = Loop::circle([2.0, 1.0], radius).unwrap().made_of("glass");
        let pieces = Region::bounded([layer(0.0, 2.0), layer(2.0, 3.0).made_of("resin"), inclusion]);
        let from_edges = [[[0.0, mouth], [1.0, 0.7]], [[4.0, 2.0], [3.0, 2.0]]];
        let cracks = cracks.into_iter().chain(from_edges).map(Crack::polyline);
        let region = pieces.unwrap().with_cracks(cracks).unwrap();
        let areas = areas_by_material(&region, &mesh(&region, &[[1.0, 0.7]]));
        prop_assert!((areas[0] + areas[2] - 8.0).abs() < 1e-10 && (areas[1] - 4.0).abs() < 1e-10);
        // A chord turns by at most 0.05, or else is shorter than 0.018. The share lost is turn² / 6.
        let loss = 1.0 - areas[2] / (0.5 * TAU * radius * radius);
        prop_assert!((0.0..(0.018 / radius).max(0.05).powi(2) / 6.0).contains(&loss));
    }

    #[test]
    fn any_star_with_a_hole_is_tiled_in_any_units(
        radii in prop::collection::vec(0.3..1.0f64, 5..14),
        hole in -7.0..-0.8f64,
        magnitude in -40.0..40.0f64,
        shift in -1e3..1e3f64,
    ) {
        let scale = 10f64.powf(magnitude);
        let center = [shift * scale, scale];
        let outline: Vec<Point> = radii.iter().enumerate().map(|(index, radius)| {
            let angle = TAU * index as f64 / radii.len() as f64;
            step(center, radius * scale, [angle.cos(), angle.sin()])
        }).collect();
        let hole = Loop::circle(center, scale * 10f64.powf(hole)).unwrap();
        let region = Region::bounded([Loop::polygon(&outline), hole]).unwrap();
        let area = checked_area(&mesh(&region, &outline[..2]));
        prop_assert!((area / region.area() - 1.0).abs() < 2e-4);
    }
}
