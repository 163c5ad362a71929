//! Cracks in one material, against closed forms.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use num_complex::Complex64;
use sgn_solve::{Condition, Crack, Curve, Location, Point, Problem, Region, Value};
use sgn_tests::exact::complex;
use sgn_tests::piecewise::classics::{material, rectangle};
use sgn_tests::piecewise::line::{Line, griffith};
use sgn_tests::piecewise::sectors::bonded;
use sgn_tests::piecewise::{compliance, point, random};
use sgn_tests::random::Seeded;

use super::{body, close, factors, keeps_the_promise, outline, solved, tip_at, with};

fn plane(cracks: &[&[Point]]) -> Problem {
    let cracks = cracks.iter().map(|own| Crack::polyline(own).named("flaw"));
    Problem::new(Region::cracked_plane(cracks).unwrap(), material(3.0, 0.3))
}

#[test]
fn an_inclined_crack_has_its_factors_kink_angle_and_opening() {
    let (steel, half, angle) = (material(3.0, 0.3), 1.5, 0.6_f64);
    let solution = solved(
        &griffith(steel, half, angle, [0.0, 1.0, 0.0], 0.0).problem,
        1e-12,
    );
    let (sin, cos) = angle.sin_cos();
    let [k1, k2] = [cos * cos, sin * cos].map(|stress| stress * (PI * half).sqrt());
    assert_eq!(solution.tips().len(), 2);
    for tip in solution.tips() {
        close(
            factors(&solution, tip.at),
            [k1, k2, sin * sin - cos * cos],
            1e-10,
        );
        close(
            [tip.energy_release_rate],
            [(k1 * k1 + k2 * k2) * 0.91 / 3.0],
            1e-10,
        );
        let cosine =
            (3.0 * k2 * k2 + k1 * (k1 * k1 + 8.0 * k2 * k2).sqrt()) / (k1 * k1 + 9.0 * k2 * k2);
        close([tip.kink_angle.unwrap()], [-cosine.acos()], 1e-10);
        assert_eq!(tip.crack.as_deref(), Some("line"));
    }
    let at = point(Complex64::from_polar(0.9, angle));
    let (sides, width) = (solution.sides(at).unwrap(), 4.0 * compliance(steel) * 1.2);
    close(
        [sides.normal_opening, sides.sliding],
        [width * cos * cos, width * sin * cos],
        1e-10,
    );
    close(sides.opening, [0.0, width * cos], 1e-10);
    let [left, right] = [sides.left, sides.right].map(|side| complex(side.displacement.unwrap()));
    let sample = solution.sample(at);
    assert_eq!(sample.location, Location::Crack);
    close(
        sample.displacement.unwrap(),
        point(0.5 * (left + right)),
        1e-10,
    );
    assert!(solution.energy().is_none() && solution.peak_stress().tip.is_some());
}

#[test]
fn a_pressurised_crack_has_its_factors_and_energy() {
    let problem = plane(&[&[[1.0, 2.0], [1.0, 5.0]]]).with_thickness(4.0);
    let solution = solved(&with(problem, [("flaw", Condition::pressure(2.0))]), 1e-12);
    close(
        factors(&solution, [1.0, 2.0]),
        [2.0 * (1.5 * PI).sqrt(), 0.0, -2.0],
        1e-10,
    );
    close(
        [solution.energy().unwrap()],
        [4.0 * PI * 9.0 * 0.91 / 3.0],
        1e-12,
    );
    let tip = tip_at(&solution, [1.0, 2.0]);
    close([tip.energy_release_rate], [6.0 * PI * 0.91 / 3.0], 1e-10);
    close(
        [tip.direction, tip.kink_angle.unwrap()],
        [-FRAC_PI_2, 0.0],
        1e-10,
    );
}

#[test]
fn a_circular_arc_has_its_factors() {
    for half_angle in [FRAC_PI_4, 2.6] {
        let (sin, cos) = half_angle.sin_cos();
        let arc = Curve::arc_through([-sin, cos], [0.0, 1.0], [sin, cos]).unwrap();
        let region = Region::cracked_plane([Crack::new([arc])]).unwrap();
        let problem = Problem::new(region, material(3.0, 0.3)).with_far_field([1.0, 1.0, 0.0]);
        let solution = solved(&problem, 1e-12);
        // Muskhelishvili, §124a.
        let square = (0.5 * half_angle).sin().powi(2);
        let factor = Complex64::from_polar((PI * sin).sqrt() / (1.0 + square), 0.5 * half_angle);
        for side in [1.0, -1.0] {
            let exact = [factor.re, -side * factor.im, 2.0 * square / (1.0 + square)];
            close(factors(&solution, [side * sin, cos]), exact, 1e-10);
        }
        if half_angle == FRAC_PI_4 {
            close(point(factor), [1.201099397525, 0.497511660213], 1e-12);
        }
    }
}

/// The ratio `E / K` of the complete elliptic integrals, by the arithmetic-geometric mean.
fn elliptic_ratio(complement: f64) -> f64 {
    let (mut means, mut ratio) = ([1.0, complement], 0.5 * (1.0 + complement * complement));
    for step in 0..12 {
        ratio -= 2_f64.powi(step) * (0.5 * (means[0] - means[1])).powi(2);
        means = [0.5 * (means[0] + means[1]), (means[0] * means[1]).sqrt()];
    }
    ratio
}

#[test]
fn two_collinear_cracks_have_their_factors() {
    for inner in [0.3, 5e-4] {
        let problem = plane(&[&[[-1.0, 0.0], [-inner, 0.0]], &[[1.0, 0.0], [inner, 0.0]]]);
        let solution = solved(&problem.with_far_field([0.0, 1.0, 0.0]), 1e-12);
        for x in [-1.0, -inner, inner, 1.0_f64] {
            let k1 = (x * x - elliptic_ratio(inner)).abs()
                * (PI / (x.abs() * (1.0 - inner * inner))).sqrt();
            close(factors(&solution, [x, 0.0]), [k1, 0.0, -1.0], 1e-10);
        }
    }
}

#[test]
fn a_step_in_the_pressure_closes_dugdales_crack() {
    // Beyond ±1/2 the faces are drawn together so that the tips have no singularity.
    let step = Value::function("step", |at| if at.x.abs() > 0.5 { -1.5 } else { 0.0 });
    let problem = plane(&[&[[-1.0, 0.0], [1.0, 0.0]]]).with_far_field([0.0, 1.0, 0.0]);
    let solution = solved(&with(problem, [("flaw", Condition::pressure(step))]), 1e-7);
    assert_eq!(solution.tips().len(), 2);
    close(factors(&solution, [1.0, 0.0]), [0.0, 0.0, 0.5], 1e-5);
    let opening = 8.0 * 1.5 * 0.5 * 0.91 / (3.0 * PI) * 2_f64.ln();
    close(
        [solution.sides([0.5, 0.0]).unwrap().normal_opening],
        [opening],
        1e-6,
    );
}

#[test]
fn a_crack_may_be_a_millionth_of_the_part() {
    // The plate's finite size changes the factors by 1e-12.
    let length = 2_f64.powi(-18);
    for (start, half, correction) in [(2.5, 0.5 * length, 1.0), (0.0, length, 1.1215222552)] {
        let (tip, pull) = ([start + length, 1.25], Condition::pressure(-1.0));
        let problem = body([outline()], &[&[[start, 1.25], tip]]);
        let solution = solved(
            &with(problem, [("base", pull.clone()), ("top", pull)]),
            1e-10,
        );
        let [k1, k2, t_stress] = factors(&solution, tip);
        close([k1, k2], [correction * (PI * half).sqrt(), 0.0], 1e-8);
        if start == 0.0 {
            // Fett's value, to its three digits.
            close([t_stress], [-0.526], 1e-3);
        } else {
            close([t_stress], [-1.0], 1e-8);
        }
    }
}

#[test]
fn a_tip_may_be_a_thousandth_of_its_length_from_an_edge() {
    let line = Line {
        materials: [material(3.0, 0.3); 2],
        direction: Complex64::ONE,
        cracks: vec![[-1.0, 0.0]],
        singular: vec![Complex64::new(1.0, 0.5)],
        stretch: Vec::new(),
        load: vec![Complex64::ZERO, Complex64::ONE, Complex64::I],
    };
    let crack = Crack::polyline([[-1.0, 0.0], [0.0, 0.0]]).named("line");
    let problem = bonded(
        [rectangle([-2.0, -1.0], [1e-3, 1.3])],
        &line.materials[..1],
        [crack],
    );
    let mut known = line.on("a thin ligament", problem);
    (0..4).for_each(|edge| known.prescribe(edge, true, [false; 2]));
    keeps_the_promise(&known, 1e-8);
}

#[test]
fn the_displacement_may_jump_at_a_mouth_within_one_edge() {
    let line = Line {
        materials: [material(3.0, 0.3); 2],
        direction: Complex64::ONE,
        cracks: vec![[f64::NEG_INFINITY, 0.0]],
        singular: vec![Complex64::new(1.0, 0.5)],
        stretch: vec![Complex64::ZERO, Complex64::ONE],
        load: Vec::new(),
    };
    let crack = Crack::polyline([[-1.0, 0.0], [0.0, 0.0]]).named("line");
    let problem = bonded(
        [rectangle([-1.0, -0.8], [1.0, 1.3])],
        &line.materials[..1],
        [crack],
    );
    let mut known = line.on("the field of a tip", problem);
    let [ux, uy] = [0, 1].map(|axis| {
        let field = known.field.clone();
        Value::function("exact", move |at| {
            let at = complex([at.x, at.y]);
            point(field(at, at).displacement)[axis]
        })
    });
    known
        .problem
        .apply_everywhere(Condition::displacement(ux, uy));
    known.floats = false;
    keeps_the_promise(&known, 1e-8);
}

#[test]
fn crossing_cracks_have_the_factor_of_a_cross() {
    let problem = plane(&[&[[-1.0, 0.0], [1.0, 0.0]], &[[0.0, -1.0], [0.0, 1.0]]]);
    let solution = solved(&problem.with_far_field([1.0, 1.0, 0.0]), 1e-10);
    assert_eq!((solution.tips().len(), solution.junctions().len()), (4, 1));
    let first = factors(&solution, [1.0, 0.0]);
    // Stallybrass (1970), to his four digits.
    close([first[0], first[1]], [0.8636 * PI.sqrt(), 0.0], 1e-4);
    for tip in solution.tips() {
        close(factors(&solution, tip.at), first, 1e-8);
    }
}

#[test]
fn random_cracks_keep_the_promise() {
    keeps_the_promise(&random::cracks(&mut Seeded(1)), 1e-6);
    keeps_the_promise(&random::networks(&mut Seeded(2)), 1e-4);
}
