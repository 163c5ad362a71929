//! The balance of the loads, where the supports leave a rigid motion free.
//!
//! Loads that almost balance are changed a little so that they do. Each edge takes a share in
//! proportion to its own load, so free edges stay free.

use ndarray::{Array2, ShapeBuilder};
use num_complex::Complex64;
use sgn_dense::Lu;

use crate::Error;
use crate::api::error::{number, place};
use crate::discretization::Discretization;
use crate::discretization::dofs::Dof;
use crate::discretization::nodal_data::NodalData;
use crate::math::rigid::Rigid;
use crate::math::vector::{along, length, point};
use crate::nystrom::formulation::force_density;
use crate::setup::checked_problem::CheckedProblem;
use crate::setup::roller_alignment::runs;
use crate::setup::rounding;

/// The force of some loads, and their moment about the body's centre.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Resultant {
    force: Complex64,
    pub moment: f64,
    /// The sum of the sizes of the loads.
    pub total: f64,
}

impl Resultant {
    pub fn add(&mut self, offset: Complex64, load: Complex64) {
        self.force += load;
        self.moment += (offset.conj() * load).im;
        self.total += length(load);
    }

    pub fn work(&self, motion: Rigid) -> f64 {
        along(motion.translation, self.force) + motion.rotation * self.moment
    }
}

/// One component at a node, in which the traction is prescribed.
struct Loadable {
    edge: usize,
    /// From the body's centre.
    offset: Complex64,
    direction: Complex64,
    /// The length of boundary that it stands for.
    length: f64,
    /// The load on that length.
    load: f64,
}

/// Balances each load case that almost balances, and refuses one that does not.
pub(crate) fn balance(
    checked: &mut CheckedProblem,
    discretization: &Discretization,
) -> Result<(), Error> {
    if checked.free_motions.is_empty() {
        return Ok(());
    }
    for case in 0..checked.cases.len() {
        let nodes = loadable(checked, discretization, case)?;
        let resultant = resultant(checked, discretization, case, &nodes);
        let (centre, size) = (checked.centre.rounded(), checked.region.size());
        let share = checked.options.tolerance.clamp(1e-12, 1e-6)
            + 16.0 * f64::EPSILON * length(centre) / size;
        // The second term is for tractions that are the rounding of a zero.
        let allowed = share * resultant.total + 1e-15 * checked.cases[case].scales[1] * size;
        if checked
            .free_motions
            .iter()
            .all(|&motion| resultant.work(motion).abs() <= allowed)
        {
            continue;
        }
        let weights = weights(checked, &nodes, resultant.total);
        let shape = balancing_shape(&checked.free_motions, &nodes, &weights, &resultant);
        let loaded = nodes.iter().filter(|node| weights[node.edge] > 0.0);
        let share = loaded
            .map(|node| length(shape.at(node.offset)))
            .max_by(f64::total_cmp)
            .unwrap_or(f64::INFINITY);
        if share.is_nan() || share > rounding::DATA {
            let problem = &checked.cases[case].problem;
            let modulus = 2.0 * problem.material().mu() * problem.thickness();
            return Err(refusal(
                checked,
                &checked.free_motions,
                modulus,
                &resultant,
                0.1 * allowed,
            ));
        }
        let data = &mut checked.cases[case];
        for (edge, &weight) in weights.iter().enumerate().filter(|pair| *pair.1 > 0.0) {
            let correction = data.correction(edge);
            (correction.traction, correction.centre) = (shape * weight, centre);
            data.rescan(edge);
        }
        if share > rounding::EXACT {
            data.imbalance = Some(share);
            checked.rounding = checked.rounding.max(share);
        }
    }
    Ok(())
}

fn loadable(
    checked: &CheckedProblem,
    discretization: &Discretization,
    case: usize,
) -> Result<Vec<Loadable>, Error> {
    let known = NodalData::new(checked, discretization, &checked.cases[case])?.known;
    let node = |(index, value): (usize, &f64)| {
        let Dof {
            panel,
            node,
            component,
        } = discretization.dofs.locate(index);
        let element = &discretization.elements[panel];
        (!element.restraint.held[component]).then(|| Loadable {
            edge: element.panel.edge(),
            offset: element.patch.nodes()[node] - checked.centre,
            direction: element.axis(node, component),
            length: element.speed(node) * element.weight(node),
            load: value * element.weight(node),
        })
    };
    Ok(known.iter().enumerate().filter_map(node).collect())
}

/// The resultant of all the loads of a case.
///
/// A body force is in the data, as the reverse of its particular solution's traction. Rigid
/// edges have no such data, and get that term here.
fn resultant(
    checked: &CheckedProblem,
    discretization: &Discretization,
    case: usize,
    nodes: &[Loadable],
) -> Resultant {
    let (data, mut resultant) = (&checked.cases[case], Resultant::default());
    let modulus = 2.0 * data.problem.material().mu();
    for body in &data.rigid {
        let (force, moment) = body.load;
        resultant.add(body.about - checked.centre.rounded(), force / modulus);
        resultant.moment += moment / modulus;
        resultant.total += moment.abs() / (modulus * checked.region.size());
    }
    for (body, element) in data.body.iter().flat_map(|body| {
        discretization
            .elements
            .iter()
            .map(move |element| (body, element))
    }) {
        for (node, &at) in element.patch.nodes().iter().enumerate() {
            let step = element.patch.velocities()[node] * element.weight(node);
            let traction = force_density(&body.at(at), step);
            if data.rigid_on(element.panel.edge()).is_some() {
                resultant.add(at - checked.centre, -traction);
            } else {
                // It may cancel the loads on the edge, and leave only their rounding to judge by.
                resultant.total += length(traction);
            }
        }
    }
    for node in nodes {
        resultant.add(node.offset, node.direction * node.load);
    }
    resultant
}

/// The mean traction of each edge. Edges with no corner between them count as one, so that the data
/// stay smooth. A `total` that is mostly not on the edges is spread over all of them.
fn weights(checked: &CheckedProblem, nodes: &[Loadable], total: f64) -> Vec<f64> {
    let mut sums = vec![[0.0; 2]; checked.wedges.len()];
    for node in nodes {
        sums[node.edge][0] += node.load.abs();
        sums[node.edge][1] += 0.5 * node.length;
    }
    let sum =
        |edges: &[usize], part: usize| edges.iter().map(|&edge| sums[edge][part]).sum::<f64>();
    let all: Vec<usize> = (0..sums.len()).collect();
    if sum(&all, 0) < 0.1 * total {
        return vec![total / sum(&all, 1); sums.len()];
    }
    let mut weights = vec![0.0; sums.len()];
    for run in runs(&checked.region, |edge| checked.wedges[edge].is_none()) {
        let weight = sum(&run, 0) / sum(&run, 1).max(f64::MIN_POSITIVE);
        run.iter().for_each(|&edge| weights[edge] = weight);
    }
    weights
}

/// The free motion that, as a traction times each edge's weight, cancels the work of the loads.
fn balancing_shape(
    motions: &[Rigid],
    nodes: &[Loadable],
    weights: &[f64],
    resultant: &Resultant,
) -> Rigid {
    let count = motions.len();
    let gram = Array2::from_shape_fn((count, count).f(), |(row, column)| {
        let term = |node: &Loadable| {
            let [a, b] =
                [row, column].map(|index| along(node.direction, motions[index].at(node.offset)));
            weights[node.edge] * node.length * a * b
        };
        nodes.iter().map(term).sum::<f64>()
    });
    let mut shares =
        Array2::from_shape_fn((count, 1).f(), |(row, _)| -resultant.work(motions[row]));
    Lu::new(gram).solve_in_place(shares.view_mut());
    motions
        .iter()
        .zip(shares)
        .fold(Rigid::default(), |sum, (&motion, share)| {
            sum + motion * share
        })
}

/// The error that gives the part of the loads which no support resists. Forces below `noise` are zero,
/// and `modulus` turns the others into the user's.
pub(crate) fn refusal(
    checked: &CheckedProblem,
    free_motions: &[Rigid],
    modulus: f64,
    resultant: &Resultant,
    noise: f64,
) -> Error {
    let (centre, size) = (checked.centre.rounded(), checked.region.size());
    let tidy = |value: f64, noise: f64| if value.abs() <= noise { 0.0 } else { value };
    let mut slides = free_motions.to_vec();
    slides.sort_by(|a, b| a.rotation.abs().total_cmp(&b.rotation.abs()));
    let turn = slides
        .pop_if(|motion| (motion.rotation * size).abs() > 1e-6)
        .map(|motion| motion * motion.rotation.recip());
    let slides: Vec<Complex64> = slides
        .into_iter()
        .map(|motion| {
            turn.map_or(motion, |turn| motion + turn * -motion.rotation)
                .translation
        })
        .collect();
    let free_part = |vector: Complex64| match slides[..] {
        [] => Complex64::ZERO,
        [slide] => slide * along(slide, vector) / slide.norm_sqr(),
        _ => vector,
    };
    let force = point(free_part(resultant.force)).map(|part| modulus * tidy(part, noise));
    let mut parts =
        Vec::from_iter((!slides.is_empty()).then(|| format!("the net force is {}", place(force))));
    let mut moment = 0.0;
    if let Some(mut turn) = turn {
        // Of the points that it can turn about, the nearest to the origin.
        turn.translation -= free_part(turn.at(-centre));
        let about = point(centre + Complex64::I * turn.translation)
            .map(|part| tidy(part, 1e-12 * (size + length(centre))));
        moment = modulus * tidy(resultant.work(turn), noise * size);
        let about = if about == [0.0; 2] {
            "the origin".into()
        } else {
            place(about)
        };
        parts.push(format!(
            "the net moment about {about} is {}",
            number(moment)
        ));
    }
    Error::Unbalanced {
        force,
        moment,
        unresisted: parts.join(" and "),
    }
}
