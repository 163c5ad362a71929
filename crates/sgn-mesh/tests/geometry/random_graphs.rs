//! Seeded properties of random pieces and cracks. They are drawn on a small lattice, so that ends,
//! corners and crossings often fall on each other, and then turned, moved and rounded.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sgn_mesh::{Crack, Curve, EdgeKind, Loop, Place, Point, Region, RegionError, Site, Turn};

use crate::identities::{census, check, material_at, segments, subtended};
use crate::{circle, distance, rectangle};

const SIDE: u8 = 6;

/// Rectangles, each with the index of its material unless it is a hole or the base, and cracks.
#[derive(Clone, Debug)]
struct Drawing {
    boxes: Vec<([Point; 2], Option<u8>)>,
    cracks: Vec<Vec<Point>>,
}

impl Drawing {
    fn region(&self, map: impl Fn(Point) -> Point) -> Result<Region, RegionError> {
        let outline = |&([low, high], material): &([Point; 2], Option<u8>)| {
            let outline =
                Loop::polygon([low, [high[0], low[1]], high, [low[0], high[1]]].map(&map));
            match material {
                Some(material) => outline.made_of(material.to_string()),
                None => outline,
            }
        };
        let crack =
            |points: &Vec<Point>| Crack::polyline(Vec::from_iter(points.iter().map(|&it| map(it))));
        Region::bounded(self.boxes.iter().map(outline))?.with_cracks(self.cracks.iter().map(crack))
    }

    /// The drawing without each box and crack that would have it refused.
    fn sound(&self) -> Self {
        let mut sound = Self {
            boxes: self.boxes[..1].to_vec(),
            cracks: Vec::new(),
        };
        for &next in &self.boxes[1..] {
            sound.boxes.push(next);
            if sound.region(|point| point).is_err() {
                sound.boxes.pop();
            }
        }
        for next in &self.cracks {
            sound.cracks.push(next.clone());
            if sound.region(|point| point).is_err() {
                sound.cracks.pop();
            }
        }
        sound
    }
}

fn lattice_point() -> impl Strategy<Value = Point> {
    [0..=SIDE, 0..=SIDE].prop_map(|point| point.map(f64::from))
}

fn drawing() -> impl Strategy<Value = Drawing> {
    let material = proptest::option::weighted(0.8, 0..3_u8);
    let piece =
        (lattice_point(), [1..4_u8, 1..4_u8], material).prop_map(|(low, size, material)| {
            (
                [low, [0, 1].map(|axis| low[axis] + f64::from(size[axis]))],
                material,
            )
        });
    let crack = proptest::collection::vec(lattice_point(), 2..4);
    let lists = (
        proptest::collection::vec(piece, 0..8),
        proptest::collection::vec(crack, 0..8),
    );
    lists.prop_map(|(mut boxes, cracks)| {
        boxes.insert(0, ([[0.0; 2], [f64::from(SIDE); 2]], None));
        Drawing { boxes, cracks }
    })
}

/// A turn, a scale to a part of about 50 mm and a shift, rounded to four decimals or not at all.
fn placement() -> impl Strategy<Value = (f64, Point, bool)> {
    (0.0..TAU, [-500.0..500.0, -500.0..500.0], any::<bool>())
}

fn placed((angle, shift, is_typed): (f64, Point, bool), [x, y]: Point) -> Point {
    let (sine, cosine) = angle.sin_cos();
    let turned = [x * cosine - y * sine, x * sine + y * cosine];
    let exact = [0, 1].map(|axis| 8.0 * turned[axis] + shift[axis]);
    exact.map(|x| if is_typed { (x * 1e4).round() / 1e4 } else { x })
}

fn total_length(region: &Region, kind: EdgeKind) -> f64 {
    let edges = (0..region.edge_count()).filter(|&edge| region.edge_kind(edge) == kind);
    edges.map(|edge| region.edge(edge).curve().length()).sum()
}

/// Compares the site of a point with the winding number of each face, unless it is near an edge.
fn check_site(region: &Region, point: Point) {
    let gap = |edge| region.edge(edge).curve().closest(point).1;
    if (0..region.edge_count()).any(|edge| gap(edge) < 1e-4 * region.size()) {
        return;
    }
    let winds = |&face: &usize| {
        let angles = segments(region, face)
            .into_iter()
            .map(|it| subtended(point, it).1);
        angles.sum::<f64>() > PI
    };
    let face = (0..region.graph().faces.len()).find(winds);
    assert_eq!(region.site(point), face.map_or(Site::Outside, Site::Face));
    assert_eq!(region.locate(point) == Place::Inside, face.is_some());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_graph_does_not_depend_on_the_placement(drawing in drawing(), placement in placement()) {
        let drawing = drawing.sound();
        let upright = drawing.region(|point| point).unwrap();
        let turned = drawing.region(|point| placed(placement, point)).unwrap();
        prop_assert_eq!(census(&upright), census(&turned));
        let is_moved = |note: &String| note.contains("misses");
        prop_assert!(placement.2 || !turned.notes().iter().any(is_moved));
        let given = drawing.cracks.iter().flat_map(|points| points.windows(2));
        let length: f64 = given.map(|pair| distance(pair[0], pair[1])).sum();
        prop_assert!((total_length(&upright, EdgeKind::Crack) - length).abs() < 1e-12);
        for cell in 0..81 {
            let point = [f64::from(cell % 9) + 0.4142, f64::from(cell / 9) + 0.7321];
            prop_assert_eq!(material_at(&upright, point), material_at(&turned, placed(placement, point)));
            if cell % 7 == 0 {
                check_site(&turned, placed(placement, point));
            }
        }
    }

    #[test]
    fn a_refusal_does_not_depend_on_the_placement(drawing in drawing(), placement in placement()) {
        let mut drawing = Drawing { cracks: drawing.cracks.clone(), ..drawing.sound() };
        drawing.cracks.truncate(2);
        let upright = drawing.region(|point| point);
        prop_assert_eq!(upright.is_ok(), drawing.region(|point| placed(placement, point)).is_ok());
    }

    #[test]
    fn the_smallest_piece_around_a_point_gives_its_material(mut drawing in drawing()) {
        drawing.boxes.retain(|(_, material)| material.is_some());
        prop_assume!(!drawing.boxes.is_empty());
        drawing.cracks.clear();
        let drawing = drawing.sound();
        let region = drawing.region(|point| point).unwrap();
        let mut area = 0.0;
        for cell in 0..81 {
            let point = [cell % 9, cell / 9].map(|it| f64::from(it) + 0.5);
            let around = drawing.boxes.iter().filter(|([low, high], _)| {
                (0..2).all(|axis| (low[axis]..high[axis]).contains(&point[axis]))
            });
            let smallest = around.min_by_key(|([low, high], _)| (1e3 * distance(*low, *high)) as u32);
            let found = material_at(&region, point).map(|it| region.materials()[it - 1].clone());
            prop_assert_eq!(found, smallest.and_then(|it| it.1).map(|it| it.to_string()));
            area += f64::from(smallest.is_some());
        }
        prop_assert_eq!(region.area(), area);
    }

    #[test]
    fn rounded_arcs_debond_a_fibre_and_kink_away(
        (from, sweep, radius) in (0.0..TAU, 0.1..6.0_f64, 10.0..20.0_f64),
        is_clockwise in any::<bool>(),
    ) {
        let centre = [31.23456, 29.87654];
        let at = |radius: f64, angle: f64| {
            let exact = [centre[0] + radius * angle.cos(), centre[1] + radius * angle.sin()];
            exact.map(|x| (x * 1e4).round() / 1e4)
        };
        let (turn, to) = if is_clockwise { (Turn::Clockwise, from - sweep) } else { (Turn::CounterClockwise, from + sweep) };
        let arc = Curve::arc(at(radius, from), at(radius, to), at(0.0, 0.0), turn).unwrap();
        let kink = Curve::line(at(radius, to), at(radius + 3.0, to));
        let body = Region::bounded([rectangle([0.0; 2], [60.0; 2]), circle(centre, radius).made_of("glass")]);
        let region = body.unwrap().with_cracks([Crack::new([arc, kink])]).unwrap();
        let [_, interfaces, cracks, faces, parts, tips] = census(&region);
        prop_assert_eq!([interfaces + cracks, faces, parts, tips], [4, 2, 1, 1]);
        for edge in 4..7 {
            let curve = region.edge(edge).curve();
            prop_assert!((distance(curve.point(0.3), centre) - radius).abs() < 1e-12);
        }
    }

    #[test]
    fn curved_cracks_cut_round_inclusions(
        fibres in proptest::collection::vec((0.1..0.45_f64, 0.0..TAU), 4),
        curves in proptest::collection::vec(proptest::array::uniform4([0.0..2.0, 0.0..2.0]), 1..4),
    ) {
        let fibre = |(index, &(radius, angle)): (usize, &(f64, f64))| {
            let centre = [index % 2, index / 2].map(|it| it as f64 + 0.5);
            Loop::ellipse(centre, [radius, 0.3], angle).unwrap().made_of("glass")
        };
        let outline = rectangle([0.0; 2], [2.0; 2]);
        let body = Region::bounded(fibres.iter().enumerate().map(fibre).chain([outline])).unwrap();
        let curves: Vec<Curve> = curves.iter().filter_map(|it| Curve::bezier(it).ok()).collect();
        let region = body.with_cracks(curves.iter().map(|it| Crack::new([it.clone()])));
        let region = region.unwrap();
        check(&region);
        let length: f64 = curves.iter().map(Curve::length).sum();
        prop_assert!((total_length(&region, EdgeKind::Crack) - length).abs() < 1e-4);
        check_site(&region, [fibres[0].0 + 0.4, fibres[0].1 / PI]);
    }
}
