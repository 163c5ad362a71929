//! The fast sums against their formulas, summed term by term.

use std::f64::consts::TAU;

use num_complex::Complex64;
use sgn_fmm::{DisplacementSource, Error, Plan, Point, StressSource, displacement_matrix};

const KAPPA: f64 = 1.8;

/// A seeded linear congruential generator.
struct Random(u64);

impl Random {
    /// Uniform on `[−1, 1)`.
    fn real(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1);
        (self.0 >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }

    fn complex(&mut self) -> Complex64 {
        Complex64::new(self.real(), self.real())
    }

    fn cloud(&mut self, count: usize) -> Vec<[f64; 2]> {
        (0..count).map(|_| [self.real(), self.real()]).collect()
    }
}

/// The largest error of `U`, `P` or `Q`, against the sum of the magnitudes of its terms.
fn error(plan: &Plan, sources: &[[f64; 2]], targets: &[[f64; 2]], abc: &[[Complex64; 3]]) -> f64 {
    let forces = abc
        .iter()
        .map(|&[a, b, c]| DisplacementSource::new(a, b, c));
    let poles = abc.iter().map(|&[_, b, c]| StressSource::new(b, c));
    let displacements = plan
        .displacement(KAPPA, &forces.collect::<Vec<_>>())
        .unwrap();
    let stresses = plan.stress(&poles.collect::<Vec<_>>()).unwrap();
    assert_eq!([displacements.len(), stresses.len()], [targets.len(); 2]);
    let mut worst = 0.0f64;
    for (index, x) in targets.iter().enumerate().step_by(1 + targets.len() / 400) {
        let mut misses = [displacements[index], stresses[index].p, stresses[index].q];
        let mut sizes = [f64::MIN_POSITIVE; 3];
        for (y, &[a, b, c]) in sources.iter().zip(abc).filter(|(y, _)| *y != x) {
            let r = Complex64::new(x[0] - y[0], x[1] - y[1]);
            let (s, turn) = (r.conj(), r / r.conj());
            let log = KAPPA * a * r.norm_sqr().ln();
            let terms: [&[Complex64]; 3] = [
                &[
                    log,
                    -a.conj() * turn,
                    KAPPA * b / r,
                    b.conj() * turn / s,
                    c / s,
                ],
                &[b / r],
                &[b.conj() * turn / s, -c / s],
            ];
            for (sum, terms) in terms.into_iter().enumerate() {
                misses[sum] -= terms.iter().sum::<Complex64>();
                sizes[sum] += terms.iter().map(|z| z.norm_sqr().sqrt()).sum::<f64>();
            }
        }
        for (miss, size) in misses.iter().zip(sizes) {
            assert!(miss.is_finite());
            worst = worst.max(miss.norm() / size);
        }
    }
    worst
}

fn check(sources: &[[f64; 2]], targets: Option<&[[f64; 2]]>, accuracy: f64) {
    let mut random = Random(7);
    let mut strengths = |n| [f64::from(n % 3 == 0), 1.0, 1.0].map(|on| on * random.complex());
    let abc: Vec<_> = (0..sources.len()).map(&mut strengths).collect();
    let plan = match targets {
        Some(targets) => Plan::new(sources, targets, accuracy),
        None => Plan::among(sources, accuracy),
    };
    let error = error(&plan.unwrap(), sources, targets.unwrap_or(sources), &abc);
    assert!(error <= accuracy.max(5e-15), "{error:e} at {accuracy:e}");
}

/// Two rays that meet at the origin, graded down to 1e-30.
fn graded_corner() -> Vec<[f64; 2]> {
    let distances = (0..1200).map(|n| 0.944f64.powi(n));
    distances
        .flat_map(|t| [[t, 0.0], [-0.6 * t, 0.8 * t]])
        .collect()
}

#[test]
fn every_accuracy_is_met_in_a_cloud_and_at_a_corner() {
    for accuracy in [0.5, 1e-3, 1e-6, 1e-9, 1e-11, 1e-13, 1e-16] {
        check(&Random(1).cloud(3000), None, accuracy);
        check(&graded_corner(), None, accuracy);
    }
}

#[test]
fn a_lone_source_meets_the_accuracy_with_no_averaging() {
    let mut random = Random(2);
    let points = random.cloud(4000);
    for accuracy in [1e-3, 1e-5, 1e-8, 1e-11, 1e-13] {
        let plan = Plan::among(&points, accuracy).unwrap();
        for lone in 0..12 {
            let mut abc = vec![[Complex64::ZERO; 3]; points.len()];
            abc[lone][lone % 3] = random.complex();
            let error = error(&plan, &points, &points, &abc);
            assert!(error <= accuracy, "{error:e} at {accuracy:e}");
        }
    }
}

#[test]
fn targets_may_be_far_more_or_far_fewer_than_sources() {
    let mut random = Random(3);
    for (sources, targets) in [
        (300, 50_000),
        (20_000, 40),
        (1, 500),
        (500, 1),
        (0, 9),
        (9, 0),
    ] {
        check(&random.cloud(sources), Some(&random.cloud(targets)), 1e-12);
    }
    check(&graded_corner(), Some(&random.cloud(20_000)), 1e-12);
    check(&random.cloud(2000), Some(&graded_corner()), 1e-12);
}

#[test]
fn position_and_size_do_not_matter() {
    for (scale, shift) in [(1.0, 1e9), (1e-60, 0.0), (1e60, 3e60), (1e-14, 1.0)] {
        let moved = |point: [f64; 2]| point.map(|x| scale * x + shift);
        let points: Vec<_> = Random(4).cloud(2000).into_iter().map(moved).collect();
        check(&points, None, 1e-14);
    }
}

#[test]
fn offsets_from_a_vertex_keep_all_their_digits() {
    let (offsets, vertex) = (graded_corner(), Complex64::new(0.7, -3.1));
    let moved = |&[x, y]: &[f64; 2]| Point::new(vertex, Complex64::new(x, y));
    let plan = Plan::among(&offsets.iter().map(moved).collect::<Vec<_>>(), 1e-13).unwrap();
    let mut random = Random(8);
    let strengths = |_| [(); 3].map(|()| random.complex());
    let abc: Vec<_> = offsets.iter().map(strengths).collect();
    assert!(error(&plan, &offsets, &offsets, &abc) < 1e-13);
}

#[test]
fn coincident_and_collinear_points_are_summed() {
    check(&[[1.0, 2.0]; 200], None, 1e-12);
    check(&Random(5).cloud(12).repeat(100), None, 1e-12);
    let line: Vec<_> = (0..2000).map(|n| [0.0, f64::from(n)]).collect();
    check(&line, None, 1e-12);
    check(&line, Some(&line[500..900]), 1e-12);
}

#[test]
fn the_rows_of_the_matrix_sum_to_the_displacement() {
    let mut random = Random(6);
    let points = random.cloud(37);
    let mut source =
        |_| DisplacementSource::new(random.complex(), random.complex(), random.complex());
    let strengths: Vec<_> = points.iter().map(&mut source).collect();
    let sources: Vec<_> = points
        .iter()
        .map(|&y| y.into())
        .zip(strengths.clone())
        .collect();
    let targets: Vec<_> = points[..21]
        .iter()
        .map(|&x| (x.into(), random.complex()))
        .collect();
    let matrix = displacement_matrix(KAPPA, &targets, &sources);
    let sums = Plan::among(&points, 1e-15)
        .unwrap()
        .displacement(KAPPA, &strengths)
        .unwrap();
    for (row, ((_, direction), sum)) in targets.iter().zip(sums).enumerate() {
        let total: f64 = matrix[row..].iter().step_by(targets.len()).sum();
        assert!((total - (direction.conj() * sum).re).abs() < 1e-12);
    }
}

#[test]
fn the_double_layer_of_a_rigid_motion_is_its_negative_inside_and_zero_outside() {
    let k = 1.0 / (TAU * (KAPPA + 1.0));
    let rigid = |z: Complex64| Complex64::new(0.3, -1.0) + Complex64::I * z;
    let (mut nodes, mut strengths) = (Vec::new(), Vec::new());
    for node in 0..500 {
        let (sin, cos) = (TAU * f64::from(node) / 500.0).sin_cos();
        let f = rigid(Complex64::new(2.0 * cos, sin));
        let dy = Complex64::new(-2.0 * sin, cos) * TAU / 500.0;
        let (b, c) = (-Complex64::I * k * f * dy, 2.0 * k * (f.conj() * dy).im);
        nodes.push([2.0 * cos, sin]);
        strengths.push(DisplacementSource::new(Complex64::ZERO, b, c.into()));
    }
    let plan = Plan::new(&nodes, &[[0.7, 0.2], [1.0, 3.0]], 1e-14).unwrap();
    let sums = plan.displacement(KAPPA, &strengths).unwrap();
    assert!((sums[0] + rigid(Complex64::new(0.7, 0.2))).norm() < 1e-13);
    assert!(sums[1].norm() < 1e-13);
}

#[test]
fn the_derivative_of_the_potential_matches_its_terms() {
    let mut random = Random(3);
    let (sources, targets) = (random.cloud(4000), random.cloud(100));
    let abc: Vec<_> = sources
        .iter()
        .map(|_| [0; 3].map(|_| random.complex()))
        .collect();
    let strengths: Vec<_> = abc
        .iter()
        .map(|&[a, b, c]| DisplacementSource::new(a, b, c))
        .collect();
    let plan = Plan::new(&sources, &targets, 1e-13).unwrap();
    for (x, mut miss) in targets
        .iter()
        .zip(plan.potential_derivative(&strengths).unwrap())
    {
        let mut size = 0.0;
        for (y, &[a, b, _]) in sources.iter().zip(&abc) {
            let r = Complex64::new(x[0] - y[0], x[1] - y[1]);
            miss -= a / r - b / (r * r);
            size += (a / r).norm() + (b / (r * r)).norm();
        }
        assert!(miss.norm() <= 1e-13 * size, "{miss}");
    }
}

#[test]
fn bad_input_is_named() {
    let points = [[0.0, 0.0], [1.0, f64::NAN]];
    assert_eq!(Plan::among(&points, 1e-6).unwrap_err(), Error::Source(1));
    assert_eq!(Plan::new(&[], &points, 1e-6).unwrap_err(), Error::Target(1));
    assert_eq!(
        Plan::among(&points[..1], 0.0).unwrap_err(),
        Error::Accuracy(0.0)
    );
    let error = Plan::among(&points[..1], 1e-6).unwrap().stress(&[]);
    assert!(matches!(
        error,
        Err(Error::StrengthCount { sources: 1, .. })
    ));
}
