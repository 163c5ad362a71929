//! The classical solutions, as problems with their exact fields.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use sgn_solve::{Condition, Loop, Material, Plane, Problem, Region, Solution};

use crate::exact::Field;

/// A problem whose answer is known everywhere.
pub struct Classic {
    /// Its usual name.
    pub name: String,
    /// The problem.
    pub problem: Problem,
    /// Its answer.
    pub field: Field,
    /// Whether the answer holds only up to a rigid motion.
    pub floats: bool,
    /// The notch factors at the origin, where they are defined.
    pub factors: [Option<f64>; 2],
}

impl Classic {
    /// The error of the notch factors at the origin, against the first.
    pub fn notch_error(&self, solution: &Solution) -> f64 {
        let tip = solution
            .corners()
            .iter()
            .find(|corner| corner.at == [0.0; 2]);
        let found = tip.map_or([None; 2], |tip| [tip.k1, tip.k2]);
        let errors = found.into_iter().zip(self.factors).map(|pair| match pair {
            (Some(found), Some(exact)) => ((found - exact) / self.factors[0].unwrap_or(1.0)).abs(),
            (None, None) => 0.0,
            _ => f64::INFINITY,
        });
        errors.sum()
    }
}

fn material() -> Material {
    Material::from_young(1.0, 0.3, Plane::Strain).expect("it is stable")
}

fn classic(name: &str, problem: Problem, field: Field, floats: bool) -> Classic {
    Classic {
        name: name.into(),
        problem,
        field,
        floats,
        factors: [None; 2],
    }
}

/// All of them.
pub fn all() -> Vec<Classic> {
    let mut all = vec![
        kirsch(),
        inglis(),
        lame(),
        rigid_inclusion(),
        szabo_babuska(),
    ];
    all.extend([200.0, 250.0, 270.0, 315.0, 355.0].map(williams));
    all
}

fn round_hole() -> Problem {
    let region = Region::exterior([Loop::circle([0.0, 0.0], 1.0).expect("it is a circle")])
        .expect("it is a region");
    Problem::new(region, material()).with_far_field([1.0, 0.0, 0.0])
}

/// `φ = z/4 + a/z` and `ψ = −z/2 + b/z + a/z³`.
fn round_field(a: f64, b: f64) -> Field {
    Field::new(material(), move |z| {
        let w = z.inv();
        [
            z / 4.0 + a * w,
            0.25 - a * w * w,
            2.0 * a * w.powi(3),
            -z / 2.0 + b * w + a * w.powi(3),
            -0.5 - b * w * w - 3.0 * a * w.powi(4),
        ]
    })
}

/// A round hole in a plate under tension.
pub fn kirsch() -> Classic {
    classic("Kirsch's hole", round_hole(), round_field(0.5, -0.5), true)
}

/// A rigid disc bonded into the same plate.
pub fn rigid_inclusion() -> Classic {
    let (mut problem, kappa) = (round_hole(), material().kappa());
    problem.apply_everywhere(Condition::displacement(0.0, 0.0));
    classic(
        "rigid inclusion",
        problem,
        round_field(-0.5 / kappa, 0.25 * (kappa - 1.0)),
        false,
    )
}

/// An elliptical hole with axes of 5 to 1, under tension across it (Muskhelishvili, §82a).
pub fn inglis() -> Classic {
    let (radius, m) = (3.0, 2.0 / 3.0);
    let field = Field::new(material(), move |z| {
        let zeta = z / (2.0 * radius) * (1.0 + (1.0 - 4.0 * m * radius * radius / (z * z)).sqrt());
        let (w, pull) = (zeta.inv(), radius / 4.0);
        let (map_slope, map_bend) = (radius * (1.0 - m * w * w), 2.0 * radius * m * w.powi(3));
        let (phi, slope, bend) = (
            pull * (zeta - (2.0 + m) * w),
            pull * (1.0 + (2.0 + m) * w * w),
            -2.0 * pull * (2.0 + m) * w.powi(3),
        );
        let (factor, gap) = ((1.0 + m * m) * (1.0 + m) / m, zeta * zeta - m);
        let psi = -2.0 * pull * (-zeta - w / m + factor * zeta / gap);
        let psi_slope = -2.0 * pull * (-1.0 + w * w / m - factor * (zeta * zeta + m) / (gap * gap));
        [
            phi,
            slope / map_slope,
            (bend * map_slope - slope * map_bend) / map_slope.powi(3),
            psi,
            psi_slope / map_slope,
        ]
    });
    let region =
        Region::exterior([Loop::ellipse([0.0, 0.0], [5.0, 1.0], 0.0).expect("it is an ellipse")])
            .expect("it is a region");
    classic(
        "Inglis's hole",
        Problem::new(region, material()).with_far_field([0.0, 1.0, 0.0]),
        field,
        true,
    )
}

/// A ring with radii 1 and 2 under a unit pressure inside.
pub fn lame() -> Classic {
    let circle = |radius: f64| Loop::circle([0.0, 0.0], radius).expect("it is a circle");
    let mut problem = Problem::new(
        Region::bounded([circle(2.0), circle(1.0).named("bore")]).expect("it is a region"),
        material(),
    );
    problem
        .apply("bore", Condition::pressure(1.0))
        .expect("there is a bore");
    let field = Field::new(material(), |z| {
        [
            z / 6.0,
            (1.0 / 6.0).into(),
            Complex64::ZERO,
            -4.0 / (3.0 * z),
            4.0 / (3.0 * z * z),
        ]
    });
    classic("Lamé's ring", problem, field, false)
}

/// The least root above 1/2 of `sin 2zα = sign · z sin 2α`, if it is below 1.
fn singular_exponent(half_angle: f64, sign: f64) -> Option<f64> {
    let value = |z: f64| (2.0 * z * half_angle).sin() - sign * z * (2.0 * half_angle).sin();
    let (mut low, mut high) = (0.5, 1.0 - 1e-6);
    (value(low) * value(high) < 0.0).then(|| {
        for _ in 0..60 {
            let middle = 0.5 * (low + high);
            *if value(middle) * value(low) > 0.0 {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        low
    })
}

/// Williams' singular modes about the `x` axis with these amplitudes, and their notch factors.
pub fn wedge_field(half_angle: f64, amplitudes: [f64; 2]) -> (Field, [Option<f64>; 2]) {
    let mode = |index: usize| {
        let z = singular_exponent(half_angle, [-1.0, 1.0][index])?;
        let a = [Complex64::ONE, Complex64::I][index] * amplitudes[index];
        let b = (-a * Complex64::cis(2.0 * z * half_angle)
            - z * a.conj() * Complex64::cis(2.0 * half_angle))
        .conj();
        Some(move |w: Complex64| {
            let power = w.powf(z);
            [
                a * power,
                a * z * power / w,
                a * z * (z - 1.0) * power / (w * w),
                b * power,
                b * z * power / w,
            ]
        })
    };
    let factors = [0, 1].map(|index| {
        Some(TAU.sqrt() * Field::new(material(), mode(index)?).stress([1.0, 0.0])[index + 1])
    });
    let modes = [mode(0), mode(1)];
    let sum = move |w: Complex64| {
        modes
            .iter()
            .flatten()
            .map(|mode| mode(w))
            .fold([Complex64::ZERO; 5], |sum, term| {
                [0, 1, 2, 3, 4].map(|part| sum[part] + term[part])
            })
    };
    (Field::new(material(), sum), factors)
}

/// A notched polygon whose faces are free, and whose other edges carry the field's traction.
fn notched(name: &str, outline: Vec<[f64; 2]>, half_angle: f64, amplitudes: [f64; 2]) -> Classic {
    let (field, factors) = wedge_field(half_angle, amplitudes);
    let names = (0..outline.len()).map(|edge| {
        if edge == 0 || edge + 1 == outline.len() {
            "face"
        } else {
            "rim"
        }
    });
    let mut problem = Problem::new(
        Region::bounded([Loop::polygon(&outline).with_names(names)]).expect("it is a region"),
        material(),
    );
    problem
        .apply("rim", field.condition(true, [false; 2]))
        .expect("there is a rim");
    Classic {
        factors,
        ..classic(name, problem, field, true)
    }
}

/// Both modes of a notch whose angle in the body is this many degrees.
pub fn williams(degrees: f64) -> Classic {
    let half_angle = degrees.to_radians() / 2.0;
    let rim = [-1.0, -0.5, 0.0, 0.5, 1.0]
        .map(|share| [(share * half_angle).cos(), (share * half_angle).sin()]);
    notched(
        &format!("Williams, {degrees}°"),
        [[0.0; 2]].into_iter().chain(rim).collect(),
        half_angle,
        [1.0, 0.6],
    )
}

/// Szabó and Babuška's L-shape, whose strain energy is 4.1545442274.
pub fn szabo_babuska() -> Classic {
    let outline = [
        [0.0, 0.0],
        [-1.0, -1.0],
        [0.0, -2.0],
        [2.0, 0.0],
        [0.0, 2.0],
        [-1.0, 1.0],
    ];
    notched(
        "Szabó–Babuška L-shape",
        outline
            .map(|point: [f64; 2]| point.map(|value| value * 0.5_f64.sqrt()))
            .into(),
        0.75 * PI,
        [1.0, 0.0],
    )
}
