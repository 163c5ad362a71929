//! Panels and zones: what a solver relies on, checked by brute force and by quadrature.

use std::f64::consts::{PI, TAU};

use legendre_quad::Rule;
use num_complex::Complex64;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sgn_mesh::{
    Curve, End, Loop, Mesh, Panel, Point, Region, Resolution, Station, Turn, Zone,
    interpolation_error,
};

use crate::{SQUARE, assert_close, circle, distance, droplet, polar, rectangle};

fn corners(region: &Region) -> Vec<bool> {
    let curve = |edge: usize| region.edges()[edge].curve();
    (0..region.edges().len())
        .map(|edge| !curve(region.previous(edge)).continues(curve(edge)))
        .collect()
}

fn mesh_of(region: &Region) -> Mesh {
    let resolution = Resolution::new(Rule::of(16), 1e-12);
    Mesh::adapted(region, &corners(region), &resolution).unwrap()
}

fn square() -> Region {
    Region::bounded([Loop::polygon(SQUARE)]).unwrap()
}

fn filleted(radius: f64) -> Loop {
    let (from, to) = ([1.0 + radius, 1.0], [1.0, 1.0 + radius]);
    let fillet = Curve::arc(from, to, [1.0 + radius; 2], Turn::Clockwise).unwrap();
    let points = [
        to,
        [1.0, 2.0],
        [0.0, 2.0],
        [0.0; 2],
        [2.0, 0.0],
        [2.0, 1.0],
        from,
    ];
    let lines = points.windows(2).map(|pair| Curve::line(pair[0], pair[1]));
    Loop::new(lines.chain([fillet]))
}

fn gallery() -> Vec<Region> {
    let unit = || Loop::polygon(SQUARE);
    let lens = |height: f64| {
        Loop::new([1.0, -1.0].map(|side| {
            Curve::arc_through([side, 0.0], [0.0, side * height], [-side, 0.0]).unwrap()
        }))
    };
    let arch = Curve::bezier(&[[1.0, 0.0], [1.5, 2.0], [0.3, -0.5], [0.0, 0.0]]).unwrap();
    let star = polar(|angle| (1.0 + 0.4 * (5.0 * angle).cos(), -2.0 * (5.0 * angle).sin()));
    let keel = [[0.0, 0.0], [0.5, -1.0], [1.0, 0.0]];
    let bodies = [
        vec![unit()],
        vec![rectangle([0.0; 2], [100.0, 1.0])],
        vec![rectangle([1e6, -1e7], [1e6 + 2.0, -1e7 + 1.0])],
        vec![rectangle([0.0; 2], [3e-40, 1e-40])],
        vec![Loop::polygon([[0.0, 0.0], [1.0, 0.0], [1.0, 0.01]])],
        vec![Loop::polygon([
            [0.0, 0.0],
            [1.0, 0.0],
            [1.0, 1.0 - 1e-9],
            [1.0 - 1e-9, 1.0],
            [0.0, 1.0],
        ])],
        vec![unit(), circle([0.5, 0.25], 0.25 - 1e-6)],
        vec![unit(), circle([0.3, 0.4], 1e-7)],
        vec![unit(), Loop::polygon([[0.5, 1e-7], [0.7, 0.5], [0.3, 0.5]])],
        vec![unit(), Loop::ellipse([0.5; 2], [0.3, 0.003], 0.4).unwrap()],
        vec![circle([0.0; 2], 1.0), circle([0.0; 2], 0.99)],
        vec![filleted(0.3)],
        vec![filleted(1e-6)],
        vec![lens(0.02)],
        vec![lens(3.0)],
        vec![Loop::new([droplet(0.2 * PI)])],
        vec![Loop::new([droplet(1.9 * PI)])],
        vec![Loop::new([star]), circle([0.1, 0.0], 0.3)],
        vec![Loop::new([
            Curve::line(keel[0], keel[1]),
            Curve::line(keel[1], keel[2]),
            arch,
        ])],
    ];
    let bounded = bodies.map(|loops| Region::bounded(loops).unwrap());
    let pair = Region::exterior([circle([-1.0, 0.0], 0.999), circle([1.0, 0.0], 0.999)]);
    bounded.into_iter().chain(pair).collect()
}

/// Each edge is covered once, and each zone's panels are the mesh's own.
#[track_caller]
fn assert_tiles(region: &Region, mesh: &Mesh) {
    for edge in 0..region.edges().len() {
        let mut reached = Station::new(End::Start, 0.0);
        for index in mesh.on_edge(edge) {
            let panel = mesh.panels()[index];
            assert_eq!((panel.edge(), panel.ends()[0]), (edge, reached));
            assert!(panel.width() > 0.0);
            assert_eq!(mesh.panel_at(edge, panel.station(0.3)), index);
            reached = panel.ends()[1];
        }
        assert_eq!(reached, Station::new(End::Finish, 0.0));
    }
    for zone in mesh.zones() {
        for (side, [inner, outer]) in mesh.zone_panels(zone).into_iter().enumerate() {
            assert_eq!(mesh.panels()[inner], zone.inner(side, 0));
            let stretch = mesh.panels()[outer].width() / zone.outer(side, 0).width();
            assert!((0.94..1.16).contains(&stretch), "{stretch}");
        }
    }
}

/// No panel but its own four comes near a zone's vertex, and its sides are about equally long.
#[track_caller]
fn assert_isolated(region: &Region, mesh: &Mesh) {
    for zone in mesh.zones() {
        let vertex = region.edges()[zone.edge()].curve().start();
        let [size, other] = [0, 1].map(|side| zone.inner(side, 20).length(region) * 2_f64.powi(20));
        assert_close(size, other, 1e-4);
        let own = mesh.zone_panels(zone);
        for (index, panel) in mesh.panels().iter().enumerate() {
            let gaps =
                (-4..=4).map(|step| distance(panel.point(region, 0.25 * f64::from(step)), vertex));
            let gap = gaps.fold(f64::INFINITY, f64::min) / size;
            assert!(
                own.as_flattened().contains(&index) || gap > 1.7,
                "{panel:?} is {gap} from {zone:?}"
            );
        }
    }
}

/// The integral of `integrand(point, velocity)` over the boundary, by the plain rule.
fn integral(region: &Region, mesh: &Mesh, integrand: impl Fn(Point, Complex64) -> f64) -> f64 {
    let rule = Rule::of(16);
    let on = |panel: &Panel| -> f64 {
        let terms = rule.nodes().iter().zip(rule.weights());
        terms
            .map(|(&s, weight)| {
                weight * integrand(panel.point(region, s), panel.velocity(region, s))
            })
            .sum()
    };
    mesh.panels().iter().map(on).sum()
}

#[test]
fn awkward_regions_get_few_panels_and_clear_zones() {
    for (index, region) in gallery().iter().enumerate() {
        let mesh = mesh_of(region);
        assert_tiles(region, &mesh);
        assert_isolated(region, &mesh);
        assert!(
            mesh.panels().len() < 250,
            "region {index} has {} panels",
            mesh.panels().len()
        );
        let perimeter: f64 = region
            .edges()
            .iter()
            .map(|edge| edge.curve().length())
            .sum();
        assert_close(
            integral(region, &mesh, |_, velocity| velocity.norm()),
            perimeter,
            1e-13,
        );
    }
}

#[test]
fn a_square_has_twelve_panels_and_a_circle_six() {
    assert_eq!(mesh_of(&square()).panels().len(), 12);
    let disc = mesh_of(&Region::bounded([circle([3.0, 1.0], 2.0)]).unwrap());
    assert_eq!((disc.panels().len(), disc.zones().len()), (6, 0));
}

/// A solution is singular at every corner, so each panel but the corner's own must hold a pole there.
#[test]
fn panels_resolve_a_pole_at_any_corner() {
    let rule = Rule::of(16);
    for region in gallery() {
        let mesh = mesh_of(&region);
        for zone in mesh.zones() {
            let vertex = region.edges()[zone.edge()].curve().start();
            let inner = mesh.zone_panels(zone).map(|side| side[0]);
            let others = (0..mesh.panels().len()).filter(|index| !inner.contains(index));
            for panel in others.map(|index| mesh.panels()[index]) {
                let curve = region.edges()[panel.edge()].curve();
                let pole = |s: f64| {
                    let station = panel.station(s);
                    let (base, offset) = (
                        curve.vertex(station.end()),
                        curve.offset(station.end(), station.distance()),
                    );
                    Complex64::new(
                        base[0] - vertex[0] + offset[0],
                        base[1] - vertex[1] + offset[1],
                    )
                    .inv()
                };
                let values: Vec<_> = rule.nodes().iter().map(|&s| pole(s)).collect();
                let error = (rule.interpolate(&values, 0.0) / pole(0.0) - 1.0).norm();
                assert!(error < 1e-8, "{error:e} on {panel:?} from {vertex:?}");
            }
        }
    }
}

/// Between a circle and a line, the field is singular at the two limit points of their reflections.
#[test]
fn a_thin_gap_is_graded_towards_its_limit_points() {
    for gap in [1e-2, 1e-5, 1e-9] {
        let hole = circle([0.4, 0.25 + gap], 0.25);
        let region = Region::bounded([Loop::polygon(SQUARE), hole]).unwrap();
        let height = (gap * (gap + 0.5_f64)).sqrt();
        let mesh = mesh_of(&region);
        let winding = integral(&region, &mesh, |[x, y], velocity| {
            (velocity / Complex64::new(x - 0.4, y + height)).im
        });
        assert!(winding.abs() < 1e-10, "{winding:e} at the gap {gap}");
        assert!(mesh.panels().len() < 100);
    }
}

#[test]
fn panels_follow_the_data_and_the_poles() {
    let (region, rule) = (square(), Rule::of(16));
    let bump = |[x, y]: Point| 1e-3 / ((x - 0.37).powi(2) + (y + 1e-3).powi(2));
    let misfit = |panel: &Panel| {
        let values = rule
            .nodes()
            .iter()
            .map(|&s| Complex64::from(1e-3 * bump(panel.point(&region, s))));
        interpolation_error(rule, &values.collect::<Vec<_>>())
    };
    let mut resolutions = [Resolution::new(rule, 1e-12); 2];
    resolutions[0].misfit = &misfit;
    resolutions[1].poles = &[[0.37, -1e-3]];
    for resolution in resolutions {
        let mesh = Mesh::adapted(&region, &[true; 4], &resolution).unwrap();
        assert_tiles(&region, &mesh);
        let along = integral(&region, &mesh, |point, velocity| {
            bump(point) * velocity.re.max(0.0)
        });
        assert_close(along, 630_f64.atan() + 370_f64.atan(), 1e-12);
        assert!(mesh.panels().len() < 50);
    }
}

#[test]
fn corner_panels_keep_to_the_length_asked() {
    let (region, mut resolution) = (square(), Resolution::new(Rule::of(8), 1e-6));
    resolution.corner_length = 0.01;
    let mesh = Mesh::adapted(&region, &[true; 4], &resolution).unwrap();
    assert_tiles(&region, &mesh);
    for zone in mesh.zones() {
        assert_close(zone.inner(0, 0).length(&region), 0.01, 1e-14);
    }
}

#[test]
fn grading_keeps_its_digits_at_any_depth() {
    let region = Region::bounded([rectangle([1e6; 2], [1e6 + 3.0; 2])]).unwrap();
    let depths = [0, 1, 60, 200];
    let mesh = mesh_of(&region).graded(&depths).unwrap();
    assert_tiles(&region, &mesh);
    assert_eq!(mesh.panels().len(), 12 + 2 * 261);
    for (zone, depth) in mesh.zones().iter().zip(depths) {
        for (side, end) in Zone::ENDS.into_iter().enumerate() {
            let (panel, length) = (zone.inner(side, 0), 0.5_f64.powi(depth as i32));
            assert_close(panel.length(&region), length, 1e-15);
            assert_eq!(panel.station(0.5).end(), end);
            assert_close(panel.coordinate(panel.station(0.5)), 0.5, 1e-15);
        }
    }
}

#[test]
fn a_uniform_mesh_has_equal_panels() {
    let region =
        Region::bounded([rectangle([0.0; 2], [3.0, 1.0]), circle([1.0, 0.5], 0.25)]).unwrap();
    let mesh = Mesh::uniform(&region, 0.1).unwrap();
    assert_tiles(&region, &mesh);
    assert_eq!((mesh.panels().len(), mesh.zones().len()), (80 + 16, 0));
    for panel in mesh.panels() {
        assert_close(
            panel.length(&region),
            if panel.edge() < 4 { 0.1 } else { PI / 32.0 },
            1e-13,
        );
    }
}

#[test]
fn endless_meshes_are_refused() {
    let (region, mut resolution) = (square(), Resolution::new(Rule::of(8), 1e-6));
    assert!(Mesh::uniform(&region, 1e-9).is_err());
    resolution.misfit = &|_| 1.0;
    assert!(Mesh::adapted(&region, &[true; 4], &resolution).is_err());
}

#[test]
fn panels_grow_in_step_with_holes_and_vertices() {
    let centres = (0..1024).map(|index| [index % 32, index / 32].map(|k| f64::from(k) + 0.5));
    let holes = centres.map(|centre| circle(centre, 0.25));
    let plate = Region::bounded(holes.chain([rectangle([0.0; 2], [32.0; 2])])).unwrap();
    let points = (0..2000).map(|index| Complex64::cis(TAU * f64::from(index) / 2000.0));
    let polygon = Loop::polygon(points.map(|point| [point.re, point.im]).collect::<Vec<_>>());
    for (region, most) in [
        (plate, 7 * 1024),
        (Region::bounded([polygon]).unwrap(), 3 * 2000),
    ] {
        let mesh = mesh_of(&region);
        assert_tiles(&region, &mesh);
        assert!(mesh.panels().len() <= most, "{}", mesh.panels().len());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn random_outlines_stay_sound_under_refinement(
        spokes in prop::collection::vec((0.0..1.0, 0.2..1.0, -0.2..0.2_f64), 3..9),
        flags in prop::array::uniform3(any::<u64>()),
    ) {
        let vertex = |index: usize| {
            let (turn, radius, _) = spokes[index % spokes.len()];
            Complex64::from_polar(radius, TAU * ((index % spokes.len()) as f64 + turn) / spokes.len() as f64)
        };
        let edge = |index: usize| {
            let (from, to, bow) = (vertex(index), vertex(index + 1), spokes[index].2);
            let [start, middle, end] = [from, from + (to - from) * Complex64::new(0.5, bow), to].map(|z| [z.re, z.im]);
            match index % 3 {
                _ if bow.abs() < 0.08 => Curve::line(start, end),
                0 => Curve::bezier(&[start, middle, end]).unwrap(),
                _ => Curve::arc_through(start, middle, end).unwrap(),
            }
        };
        let region = Region::bounded([Loop::new((0..spokes.len()).map(edge))]);
        prop_assume!(region.is_ok());
        let region = region.unwrap();
        let mut mesh = mesh_of(&region);
        assert_tiles(&region, &mesh);
        for bits in flags {
            assert_isolated(&region, &mesh);
            assert_close(integral(&region, &mesh, |point, velocity| point[0] * velocity.im), region.area(), 1e-12);
            let flagged = |panel: usize| (bits >> (panel % 63)) & 3 == 0;
            let finer = mesh.refined(flagged).unwrap();
            assert_tiles(&region, &finer);
            for (index, panel) in mesh.panels().iter().enumerate() {
                prop_assert!(!flagged(index) || panel.halves().iter().all(|half| finer.panels().contains(half)));
            }
            mesh = finer;
        }
    }
}
