//! Filleted parts on rollers, turned, moved and rounded, against the same parts exact.

use num_complex::Complex64;
use sgn_solve::{
    Condition, Curve, Edge, Loop, Material, Options, Plane, Point, Problem, Region, Solution, Turn,
    solve,
};
use sgn_tests::random::Seeded;

/// A corner of a polygon, the radius of its fillet, and the names of the fillet and the next side.
type Corner = ([f64; 2], f64, &'static str, &'static str);

/// The loops of a part about 100 long, whose fillets are down to a hundredth of that.
fn part(kind: u64, random: &mut Seeded) -> Vec<Vec<Corner>> {
    let mut size = |low, high| random.between(low, high);
    let (step, waist, height) = (size(35.0, 55.0), size(15.0, 20.0), size(32.0, 45.0));
    let [small, large, other] = [size(1.0, 2.0), size(3.0, 6.0), size(1.0, 4.0)];
    match kind {
        // A quarter of a shouldered bar.
        0 => vec![vec![
            ([0.0, 0.0], 0.0, "", "roller"),
            ([100.0, 0.0], 0.0, "", "load"),
            ([100.0, waist], 0.0, "", ""),
            ([step + size(0.0, 9.0), waist], small, "", ""),
            ([step, height], large, "", ""),
            ([0.0, height], 0.0, "", "roller"),
        ]],
        // A block with a window, which slides between two guides.
        1 => vec![
            vec![
                ([0.0, 0.0], 0.0, "", "roller"),
                ([100.0, 0.0], 0.0, "", "load"),
                ([100.0, height], 0.0, "", "roller"),
                ([0.0, height], 0.0, "", "load"),
            ],
            vec![
                ([25.0, 8.0], small, "", ""),
                ([step + 20.0, 10.0], other, "", ""),
                ([step, waist + 6.0], other, "", ""),
            ],
        ],
        // A bracket in a seat with a rounded corner.
        2 => vec![vec![
            ([0.0, 0.0], large + 3.0, "roller", "roller"),
            ([100.0, 0.0], 0.0, "", ""),
            ([100.0, waist], other, "", "load"),
            ([step, waist], large, "", ""),
            ([step, height], small, "", ""),
            ([0.0, height], 0.0, "", "roller"),
        ]],
        // A clamped arm, whose singular corners hide its hot spot.
        _ => vec![vec![
            ([0.0, 0.0], 0.0, "", ""),
            ([100.0, 0.0], large, "", ""),
            ([100.0, waist], other, "", "load"),
            ([step, waist], small, "", ""),
            ([step, height], other, "", ""),
            ([0.0, height], 0.0, "", "wall"),
        ]],
    }
}

fn solved(loops: &[Vec<Corner>], place: impl Fn(Complex64) -> Point, tolerance: f64) -> Solution {
    let chain = |corners: &Vec<Corner>| {
        let at = |index: usize| {
            Complex64::new(
                corners[index % corners.len()].0[0],
                corners[index % corners.len()].0[1],
            )
        };
        // The ends and the centre of a fillet, and the angle that it turns by.
        let fillet = |index: usize| {
            let unit = |vector: Complex64| vector / vector.norm();
            let [before, after] = [
                unit(at(index) - at(index + corners.len() - 1)),
                unit(at(index + 1) - at(index)),
            ];
            let (radius, angle) = (corners[index % corners.len()].1, (after / before).arg());
            let reach = radius * (0.5 * angle).tan().abs();
            let start = at(index) - reach * before;
            (
                [
                    start,
                    at(index) + reach * after,
                    start + Complex64::I * before * radius.copysign(angle),
                ]
                .map(&place),
                angle,
            )
        };
        let mut edges = Vec::new();
        for (index, &(_, radius, fillet_name, name)) in corners.iter().enumerate() {
            let ([start, end, centre], angle) = fillet(index);
            if radius > 0.0 {
                let turn = if angle > 0.0 {
                    Turn::CounterClockwise
                } else {
                    Turn::Clockwise
                };
                edges.push(
                    Edge::new(Curve::arc(start, end, centre, turn).unwrap()).named(fillet_name),
                );
            }
            edges.push(Edge::new(Curve::line(end, fillet(index + 1).0[0])).named(name));
        }
        Loop::new(edges)
    };
    let region = Region::bounded(loops.iter().map(chain)).unwrap();
    let mut problem = Problem::new(
        region.clone(),
        Material::from_young(70e3, 0.33, Plane::Stress).unwrap(),
    );
    for name in region.names() {
        let condition = match name {
            "roller" => Condition::roller(),
            "wall" => Condition::displacement(0.0, 0.0),
            _ => Condition::pressure(10.0),
        };
        problem.apply(name, condition).unwrap();
    }
    solve(&problem, &Options::with_tolerance(tolerance)).unwrap()
}

#[test]
fn rounding_to_a_millionth_changes_no_result_by_a_thousandth() {
    for seed in 0..16 {
        let mut random = Seeded(seed);
        let loops = part(seed % 4, &mut random);
        let (turn, shift) = (
            Complex64::cis(random.between(0.0, 6.3)),
            200.0 * random.complex(),
        );
        let moved = |at: Complex64| [(turn * at + shift).re, (turn * at + shift).im];
        let round = |at: Complex64| moved(at).map(|value| (value * 1e4).round() / 1e4);
        let (exact, rounded) = (
            solved(&loops, moved, 1e-7),
            solved(&loops, round, if seed < 4 { 1e-10 } else { 1e-7 }),
        );
        assert!(
            rounded.meets_tolerance(),
            "{seed}: {:?}",
            rounded.warnings()
        );

        let agree = |what: &str, found: &[f64], wanted: &[f64], scale: f64| {
            let is_close = found
                .iter()
                .zip(wanted)
                .all(|(a, b)| (a - b).abs() <= 1e-3 * scale);
            assert!(
                is_close && found.len() == wanted.len(),
                "{seed}, {what}: {found:?}, not {wanted:?}"
            );
        };
        let highest = exact.hot_spot().unwrap().von_mises.unwrap();
        agree(
            "hot spot",
            rounded.hot_spot().unwrap().von_mises.as_slice(),
            &[highest],
            highest,
        );
        agree(
            "peak",
            rounded.peak_stress().von_mises.as_slice(),
            exact.peak_stress().von_mises.as_slice(),
            highest,
        );
        for (found, wanted) in rounded.reactions().iter().zip(exact.reactions()) {
            agree("reaction", &found.force, &wanted.force, 200.0);
        }
        assert_eq!(rounded.corners().len(), exact.corners().len());
        let vertices = |solution: &Solution| {
            solution.sample_many(
                &solution
                    .corners()
                    .iter()
                    .map(|corner| corner.at)
                    .collect::<Vec<_>>(),
            )
        };
        let wanted = vertices(&exact);
        let largest = wanted
            .iter()
            .flat_map(|sample| sample.displacement.unwrap())
            .fold(0.0, |most, part| part.abs().max(most));
        for (index, (found, wanted)) in vertices(&rounded).iter().zip(&wanted).enumerate() {
            assert_eq!(
                rounded.corners()[index].singular,
                exact.corners()[index].singular,
                "{seed}, {index}"
            );
            agree(
                "displacement",
                &found.displacement.unwrap(),
                &wanted.displacement.unwrap(),
                largest,
            );
            let scale = wanted.von_mises.unwrap_or(0.0).max(0.2 * highest);
            agree(
                "stress",
                found.stress.as_slice().as_flattened(),
                wanted.stress.as_slice().as_flattened(),
                scale,
            );
        }
    }
}
