//! A polynomial for a body force or a temperature, within the tolerance throughout the body.
//!
//! Interpolation on a rectangle round the body is exact for polynomials, and quick. Where the
//! expression is singular in the rectangle but not in the body, as `ln r` is in a pipe, least squares
//! on the body alone may still do. Either is judged at points that it was not made from.

use ndarray::Array2;
use num_complex::Complex64;
use sgn_dense::singular_vectors;
use sgn_mesh::{Place, Region};

use crate::api::error::place;
use crate::math::line_integral::line_nodes;
use crate::math::polynomial::{Legendre, Polynomial, Rectangle, pseudo_inverse, terms};
use crate::math::vector::{complex, length, point};
use crate::{BoundaryPoint, Error, Value};

/// The degrees of interpolation that are tried. Particular solutions need three more.
const INTERPOLATIONS: [usize; 5] = [8, 16, 24, 36, 48];

/// The degrees of least squares that are tried. The last takes about a second.
const LEAST_SQUARES: [usize; 3] = [12, 22, 32];

/// Least squares take this many points for each coefficient.
const OVERSAMPLING: usize = 5;

/// The points along each side of the grid on which a fit is judged.
const GRID: usize = 100;

/// About as many points on the boundary judge it too.
const ON_BOUNDARY: usize = 1200;

/// A turned rectangle is used if it has less than this share of the upright one's area.
const WORTH_TURNING: f64 = 0.7;

/// The share of the tolerance that a fit may use up.
const SHARE: f64 = 0.3;

/// The rounding of an expression and of its Legendre transform, relative to its values.
const ROUNDING: f64 = 100.0 * f64::EPSILON;

/// A rectangle round the body: along its principal axes if it is slender and slanted.
pub(crate) fn rectangle_around(region: &Region) -> Rectangle {
    let curves = || {
        let outline = region.edges()[region.loops()[0].clone()].iter();
        outline.map(|edge| edge.curve())
    };
    let upright = Rectangle::around(&region.bounds().map(complex), Complex64::ONE);
    let nodes = Vec::from_iter(curves().flat_map(|curve| line_nodes(curve, [0.0, 1.0])));
    let centre = crate::math::line_integral::centroid(&nodes);
    let squares = (nodes.iter()).map(|node| (node.at - centre).powi(2) * node.weight);
    let turn = Complex64::cis(0.5 * squares.sum::<Complex64>().arg());
    let vertices = curves().map(|curve| complex(curve.start()));
    let points = Vec::from_iter(vertices.chain(nodes.iter().map(|node| node.at)));
    let turned = Rectangle::around(&points, turn);
    let area = |rectangle: &Rectangle| rectangle.half_sides[0] * rectangle.half_sides[1];
    if area(&turned) < WORTH_TURNING * area(&upright) {
        turned
    } else {
        upright
    }
}

/// A point of the body, in the rectangle's square, with the expression's value there.
#[derive(Clone, Copy)]
struct Sample {
    at: [f64; 2],
    value: f64,
}

impl Sample {
    fn misfit(&self, polynomial: &Polynomial) -> f64 {
        let misfit = polynomial.at(&Legendre::new(self.at, polynomial.degree())) - self.value;
        if misfit.is_nan() {
            f64::INFINITY
        } else {
            misfit.abs()
        }
    }
}

/// The polynomial on `rectangle` for the value of the key `key`.
pub(crate) fn fit(
    key: &'static str,
    value: &Value,
    region: &Region,
    rectangle: &Rectangle,
    tolerance: f64,
) -> Result<Polynomial, Error> {
    if let Some(constant) = value.constant().filter(|constant| constant.is_finite()) {
        return Ok(Polynomial::constant(constant));
    }
    let global = |at: [f64; 2]| point(rectangle.centre + rectangle.offset(at));
    let function = |at: [f64; 2]| value.at(BoundaryPoint::new(global(at), [0.0; 2]));
    let samples = samples(value, region, rectangle);
    if let Some(sample) = samples.iter().find(|sample| !sample.value.is_finite()) {
        let reason = format!(
            "the {key} `{value}` is infinite or undefined at {}",
            place(global(sample.at))
        );
        let help = "make the expression finite throughout the body";
        return Err(Error::load(key, None, reason, help));
    }
    let values = || samples.iter().map(|sample| sample.value);
    let low = values().fold(f64::INFINITY, f64::min);
    let high = values().fold(f64::NEG_INFINITY, f64::max);
    // A uniform temperature may cause no stress, so errors are relative to the range.
    let range = high - low;
    let remoteness =
        length(rectangle.centre) / rectangle.half_sides[0].min(rectangle.half_sides[1]);
    let noise = ROUNDING * (high.max(-low) + 0.1 * range * remoteness);
    let allowed = (SHARE * tolerance * range).max(10.0 * noise);

    let interpolants = INTERPOLATIONS.into_iter().map(|degree| {
        let interpolant = Polynomial::interpolate(degree, function);
        interpolant.chopped((0.1 * noise).max(1e-3 * allowed.min(1e-10 * range)))
    });
    let regressions =
        (LEAST_SQUARES.into_iter()).filter_map(|degree| least_squares(&samples, degree, allowed));
    let mut best = (f64::INFINITY, samples[0].at);
    for polynomial in interpolants.chain(regressions) {
        let misfits = (samples.iter()).map(|sample| (sample.misfit(&polynomial), sample.at));
        let worst = misfits.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or(best);
        if worst.0 <= allowed {
            return Ok(polynomial);
        } else if worst.0 < best.0 {
            best = worst;
        }
    }
    let misfit = best.0 / range;
    let reason = format!(
        "no polynomial fits the {key} `{value}` to the tolerance {tolerance:e}: the least misfit is {misfit:.1e} of its range, near {}",
        place(global(best.1).map(|part| part as f32 as f64))
    );
    let help = if misfit < SHARE * crate::Options::TOLERANCES.end() {
        "loosen the tolerance to four times that misfit, or write a polynomial in x and y"
    } else {
        "write an expression without steps, kinks or sharp peaks in or near the body, such as a polynomial in x and y"
    };
    Err(Error::load(key, None, reason, help))
}

/// Points on the boundary, and then those of a grid that lie in the body.
fn samples(value: &Value, region: &Region, rectangle: &Rectangle) -> Vec<Sample> {
    let perimeter: f64 = region
        .edges()
        .iter()
        .map(|edge| edge.curve().length())
        .sum();
    let on_boundary = region.edges().iter().flat_map(|edge| {
        let count = (ON_BOUNDARY as f64 * edge.curve().length() / perimeter).ceil();
        (0..count as usize).map(move |step| edge.curve().point(step as f64 / count))
    });
    let line = |step: usize| (2 * step + 1) as f64 / GRID as f64 - 1.0;
    let grid = (0..GRID * GRID)
        .map(|index| {
            point(rectangle.centre + rectangle.offset([index / GRID, index % GRID].map(line)))
        })
        .filter(|&at| region.locate(at) == Place::Inside);
    let sample = |at| Sample {
        at: rectangle.local(complex(at) - rectangle.centre),
        value: value.at(BoundaryPoint::new(at, [0.0; 2])),
    };
    on_boundary.chain(grid).map(sample).collect()
}

/// The fit to a selection of the samples. It uses no more singular vectors than `allowed` calls for,
/// since the last ones are huge outside the body.
fn least_squares(samples: &[Sample], degree: usize, allowed: f64) -> Option<Polynomial> {
    let terms = Vec::from_iter(terms(degree));
    // The golden ratio spreads the choice evenly without following the grid's rows.
    let share = (OVERSAMPLING * terms.len()) as f64 / samples.len() as f64;
    let golden = 0.5 * (5_f64.sqrt() - 1.0);
    let is_chosen = |index: usize| {
        // A polynomial strays most at the boundary.
        let weight = if index < ON_BOUNDARY { 2.0 } else { 1.0 };
        (index as f64 * golden).fract() < (weight * share).min(0.8)
    };
    let chosen = (0..samples.len()).filter(|&index| is_chosen(index));
    let chosen = Vec::from_iter(chosen.map(|index| samples[index]));
    if chosen.len() < terms.len() {
        return None;
    }
    let legendre = Vec::from_iter(chosen.iter().map(|sample| Legendre::new(sample.at, degree)));
    let matrix = Array2::from_shape_fn((chosen.len(), terms.len()), |(row, column)| {
        legendre[row].term(terms[column])
    });
    let parts = singular_vectors(matrix.view())?;
    let values = Vec::from_iter(chosen.iter().map(|sample| sample.value));
    let (mut missed, mut rank) = (values.clone(), 0);
    while rank < terms.len()
        && parts.values[rank] > ROUNDING * parts.values[0]
        && missed.iter().any(|each| each.abs() > 0.1 * allowed)
    {
        let vector = parts.left.column(rank);
        let share: f64 = vector.iter().zip(&missed).map(|(a, b)| a * b).sum();
        (missed.iter_mut().zip(vector)).for_each(|(each, entry)| *each -= share * entry);
        rank += 1;
    }
    let (left, right) = (parts.left.view(), parts.right.view());
    let coefficients = pseudo_inverse(left, &parts.values[..rank], right, &values);
    Some(Polynomial::new(degree, |term| {
        (terms.binary_search(&term)).map_or(0.0, |index| coefficients[index])
    }))
}
