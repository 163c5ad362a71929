//! Exact fields from Kolosov's potentials, written without the solver's kernels.

use std::sync::Arc;

use num_complex::Complex64;
use sgn_solve::{
    BoundaryPoint, Component, Condition, Location, Material, Point, Region, Sample, Solution, Value,
};

use crate::manufactured::Manufactured;

/// `[φ, φ′, φ″, ψ, ψ′]` at a point.
pub type Potentials = [Complex64; 5];

/// An elastic field.
#[derive(Clone)]
pub struct Field {
    /// The material in which it is one.
    pub material: Material,
    potentials: Arc<dyn Fn(Complex64) -> Potentials + Send + Sync>,
    /// A polynomial field under body loads, which is added to that of the potentials.
    pub manufactured: Option<Arc<Manufactured>>,
}

/// The worst errors of a solution, measured as the tolerance is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Misfit {
    /// Of the displacement, against the largest.
    pub displacement: f64,
    /// Of the stress, against the larger of the local and the typical one.
    pub stress: f64,
    /// Where the stress is worst.
    pub at: Point,
    /// Where the displacement is worst.
    pub moved_at: Point,
}

/// The complex number of a point.
pub fn complex([x, y]: Point) -> Complex64 {
    Complex64::new(x, y)
}

fn size([sxx, syy, sxy]: [f64; 3]) -> f64 {
    sxx.abs().max(syy.abs()).max(sxy.abs())
}

impl Field {
    /// The field of these potentials.
    pub fn new(
        material: Material,
        potentials: impl Fn(Complex64) -> Potentials + Send + Sync + 'static,
    ) -> Self {
        Self {
            material,
            potentials: Arc::new(potentials),
            manufactured: None,
        }
    }

    /// Sets [`Field::manufactured`].
    #[must_use]
    pub fn with_manufactured(mut self, field: Manufactured) -> Self {
        self.manufactured = Some(Arc::new(field));
        self
    }

    /// A cubic field about `centre`, plus simple poles of both potentials at each of `poles`, which
    /// come with their strengths. Lengths are in units of `scale`.
    pub fn with_poles(
        material: Material,
        centre: Point,
        scale: f64,
        poles: Vec<(Point, [Complex64; 2])>,
    ) -> Self {
        Self::new(material, move |z| {
            let w = (z - complex(centre)) / scale;
            let (a, b, c) = (
                Complex64::new(0.3, 0.1),
                Complex64::new(-0.1, 0.2),
                Complex64::new(0.4, -0.3),
            );
            let mut sums = [
                a * w + b * w * w * w,
                a + 3.0 * b * w * w,
                6.0 * b * w,
                c * w + a * w * w,
                c + 2.0 * a * w,
            ];
            for &(pole, [first, second]) in &poles {
                let inverse = scale / (z - complex(pole));
                let terms = [
                    first,
                    -first * inverse,
                    2.0 * first * inverse * inverse,
                    second,
                    -second * inverse,
                ];
                sums.iter_mut()
                    .zip(terms)
                    .for_each(|(sum, term)| *sum += term * inverse);
            }
            let [phi, slope, bend, psi, psi_slope] = sums;
            // Moving the origin to the centre changes ψ.
            let shift = complex(centre).conj();
            [
                phi * scale,
                slope,
                bend / scale,
                psi * scale - shift * slope,
                psi_slope - shift * bend / scale,
            ]
        })
    }

    /// The potentials at a point.
    pub fn potentials(&self, at: Complex64) -> Potentials {
        (self.potentials)(at)
    }

    /// `[ux, uy]`.
    pub fn displacement(&self, at: Point) -> Point {
        let [phi, slope, _, psi, _] = self.potentials(complex(at));
        let value = (self.material.kappa() * phi - complex(at) * slope.conj() - psi.conj())
            / (2.0 * self.material.mu());
        let value =
            (self.manufactured.iter()).fold(value, |sum, field| sum + field.displacement(at));
        [value.re, value.im]
    }

    /// `[σxx, σyy, σxy]`.
    pub fn stress(&self, at: Point) -> [f64; 3] {
        let [_, slope, bend, _, psi_slope] = self.potentials(complex(at));
        let deviator = complex(at).conj() * bend + psi_slope;
        let [sxx, syy, sxy] =
            (self.manufactured.as_ref()).map_or([0.0; 3], |field| field.stress(at));
        [
            2.0 * slope.re - deviator.re + sxx,
            2.0 * slope.re + deviator.re + syy,
            deviator.im + sxy,
        ]
    }

    /// The condition that it meets, with the displacement prescribed where `held` says: along `x`
    /// and `y` if `is_cartesian`, and else along the normal and the tangent.
    pub fn condition(&self, is_cartesian: bool, held: [bool; 2]) -> Condition {
        let [moved, stressed] = [self.clone(), self.clone()];
        condition_of(
            move |at| moved.displacement(at),
            move |at| stressed.stress(at),
            is_cartesian,
            held,
        )
    }

    /// The errors of a solution at the [`probes`] of its region. If `floats`, the rigid motion that
    /// fits best is taken out first.
    pub fn misfit(&self, solution: &Solution, floats: bool) -> Misfit {
        let samples: Vec<Sample> = solution
            .sample_many(&probes(solution.region()))
            .into_iter()
            .filter(|sample| sample.location != Location::Outside)
            .collect();
        let pair = |sample: &Sample| {
            [
                sample.displacement.unwrap_or([f64::NAN; 2]),
                self.displacement(sample.at),
            ]
            .map(complex)
        };
        let mut errors: Vec<Complex64> = samples
            .iter()
            .map(pair)
            .map(|[found, exact]| found - exact)
            .collect();
        if floats {
            remove_rigid(&samples, &mut errors);
        }
        let largest = samples
            .iter()
            .map(|sample| pair(sample)[0].norm().max(pair(sample)[1].norm()))
            .fold(0.0, f64::max);
        let worst = |a: f64, b: f64| if b.is_nan() { f64::INFINITY } else { a.max(b) };
        let mut misfit = Misfit {
            displacement: errors
                .iter()
                .map(|error| error.norm() / largest)
                .fold(0.0, worst),
            ..Misfit::default()
        };
        misfit.moved_at = samples
            .iter()
            .zip(&errors)
            .max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()))
            .map_or([0.0; 2], |pair| pair.0.at);
        let edges = solution.region().edges();
        let along = edges.iter().flat_map(|edge| {
            [0.1, 0.3, 0.5, 0.7, 0.9].map(|t| size(self.stress(edge.curve().point(t))).powi(2))
        });
        let typical = (along.sum::<f64>() / (5 * edges.len()) as f64).sqrt();
        for sample in &samples {
            let (exact, found) = (
                self.stress(sample.at),
                sample.stress.unwrap_or([f64::NAN; 3]),
            );
            let error = [0, 1, 2]
                .map(|part| (found[part] - exact[part]).abs())
                .into_iter()
                .fold(0.0, worst)
                / size(exact).max(typical);
            if error > misfit.stress {
                (misfit.stress, misfit.at) = (error, sample.at);
            }
        }
        misfit
    }
}

/// As [`Field::condition`], for any displacement and stress.
pub(crate) fn condition_of(
    displacement: impl Fn(Point) -> Point + Clone + Send + Sync + 'static,
    stress: impl Fn(Point) -> [f64; 3] + Clone + Send + Sync + 'static,
    is_cartesian: bool,
    held: [bool; 2],
) -> Condition {
    let [first, second] = [0, 1].map(|axis| {
        let (displacement, stress) = (displacement.clone(), stress.clone());
        let value = Value::function("exact", move |BoundaryPoint { x, y, nx, ny, .. }| {
            let [dx, dy] = if is_cartesian {
                [[1.0, 0.0], [0.0, 1.0]]
            } else {
                [[nx, ny], [-ny, nx]]
            }[axis];
            let [vx, vy] = if held[axis] {
                displacement([x, y])
            } else {
                let [sxx, syy, sxy] = stress([x, y]);
                [sxx * nx + sxy * ny, sxy * nx + syy * ny]
            };
            dx * vx + dy * vy
        });
        if held[axis] {
            Component::Displacement(value)
        } else {
            Component::Traction(value)
        }
    });
    if is_cartesian {
        Condition::cartesian(first, second)
    } else {
        Condition::normal_tangential(first, second)
    }
}

/// Takes the rigid motion that fits them best out of the errors at these samples.
pub fn remove_rigid(samples: &[Sample], errors: &mut [Complex64]) {
    let count = samples.len() as f64;
    let centre = samples
        .iter()
        .map(|sample| complex(sample.at))
        .sum::<Complex64>()
        / count;
    let arms: Vec<Complex64> = samples
        .iter()
        .map(|sample| complex(sample.at) - centre)
        .collect();
    let mean = errors.iter().sum::<Complex64>() / count;
    let moment: f64 = arms
        .iter()
        .zip(&*errors)
        .map(|(arm, error)| (arm.conj() * (error - mean)).im)
        .sum();
    let turn = Complex64::I * moment / arms.iter().map(Complex64::norm_sqr).sum::<f64>();
    errors
        .iter_mut()
        .zip(arms)
        .for_each(|(error, arm)| *error -= mean + turn * arm);
}

/// Points on each edge, 1e-12 of its length from it, deeper, and down to 1e-9 from its ends.
/// Some may be outside the body.
pub fn probes(region: &Region) -> Vec<Point> {
    let mut points = Vec::new();
    for curve in region.edges().iter().map(|edge| edge.curve()) {
        for distance in [1e-9, 1e-6, 1e-3, 0.021, 0.07, 0.125, 0.25, 1.0 / 3.0, 0.43] {
            for t in [distance, 1.0 - distance] {
                let inward = Complex64::I * complex(curve.velocity(t));
                let beside = [0.0, 1e-12, 0.03 * distance, 0.6 * distance]
                    .map(|depth| complex(curve.point(t)) + inward * depth);
                points.extend(beside.map(|point| [point.re, point.im]));
            }
        }
    }
    points
}
