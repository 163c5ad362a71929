//! The choice of a colour scale that no concentration swamps.

use rstar::RTree;

use crate::axes::colour_scale::{Scale, span};
use crate::canvas::colour::ColourMap;
use crate::sampling::field::Field;
use crate::sampling::sampled_solution::Survey;
use crate::sampling::window::shown_area;

/// The share of the area, at each end, that lies outside the bulk of the values.
const TAIL: f64 = 0.01;
/// How many times the bulk's size a scale may reach. A round hole in a wide plate still fits.
const REACH: f64 = 3.5;

/// The scale of a field: over `given`, or else over all values but those of sharp concentrations.
pub(crate) fn scale(survey: &Survey<'_>, field: Field, given: Option<[f64; 2]>) -> Scale {
    let values = survey.values(field);
    let noise = survey.noise(field);
    let [least, most] = span(values.iter().copied()).unwrap_or([0.0; 2]);
    let [low, high] = given.unwrap_or_else(|| {
        if most - least <= noise {
            let middle = 0.5 * (least + most);
            let digit = 10f64.powf(noise.log10().ceil());
            let is_zero = middle.abs() <= noise;
            return [if is_zero {
                0.0
            } else {
                (middle / digit).round() * digit
            }; 2];
        }
        let calm = field
            .is_stress()
            .then(|| calm_range(survey, &values))
            .flatten();
        let [low, high] = calm
            .filter(|[low, high]| high - low > noise)
            .unwrap_or([least, most]);
        // An end that all but reaches zero is labelled as zero.
        let slack = 0.02 * (high - low);
        [
            if (-noise..slack).contains(&low) {
                0.0
            } else {
                low
            },
            if (-slack..noise).contains(&high) {
                0.0
            } else {
                high
            },
        ]
    });
    let has_both_signs = (-low).min(high) > 0.05 * (high - low);
    // A weak singularity may pass the scale only nearer its corner than any point of the mesh.
    let is_unbounded =
        field == Field::VonMises && survey.solution.peak_stress().von_mises.is_none();
    Scale {
        range: [low, high],
        map: if has_both_signs {
            ColourMap::Diverging
        } else {
            ColourMap::Sequential
        },
        exceeded: [least < low - noise, most > high + noise || is_unbounded],
    }
}

/// The range of the values away from singular corners, cut to a few times that of the bulk.
fn calm_range(survey: &Survey<'_>, values: &[f64]) -> Option<[f64; 2]> {
    let points = &survey.mesh.points;
    // Besides the singular corners, stress may grow without bound wherever a load jumps.
    let is_unbounded = survey.solution.peak_stress().von_mises.is_none();
    let valueless = (0..points.len()).filter(|&point| is_unbounded && values[point].is_nan());
    let corners = RTree::bulk_load(valueless.map(|point| points[point]).collect());
    // The discs that are left out cover at most about a hundredth of the body.
    let squared_radius =
        shown_area(survey.solution.region()) * 0.003 / corners.size().max(6) as f64;
    let is_calm = |&point: &usize| {
        corners
            .locate_within_distance(points[point], squared_radius)
            .next()
            .is_none()
    };
    let [low, high] = span((0..points.len()).filter(is_calm).map(|point| values[point]))?;

    let [lower, upper] = bulk(values, &survey.weights())?;
    let reach = REACH * upper.abs().max(lower.abs());
    Some([low.max(-reach), high.min(reach)])
}

/// The range that is left when [`TAIL`] of the weight is taken from each end.
fn bulk(values: &[f64], weights: &[f64]) -> Option<[f64; 2]> {
    let pairs = values.iter().copied().zip(weights.iter().copied());
    let mut pairs: Vec<(f64, f64)> = pairs.filter(|(value, _)| value.is_finite()).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = pairs.iter().map(|(_, weight)| weight).sum();
    let quantile = |share: f64| {
        let mut passed = 0.0;
        let reaches = |&(value, weight): &(f64, f64)| {
            passed += weight;
            (passed >= share * total).then_some(value)
        };
        pairs.iter().find_map(reaches)
    };
    Some([quantile(TAIL)?, quantile(1.0 - TAIL)?])
}
