//! The field at many points: a multipole sum over all the coarse panels, less the plain terms of
//! those that need better.

use elasto_kernels::{FieldSum, Position};
use num_complex::Complex64;
use rayon::prelude::*;
use sgn_fmm::{Plan, StressSource};

use crate::field::densities::Densities;
use crate::field::evaluate::{Evaluation, Evaluator};
use crate::nystrom::fmm_kernel::{Kernel, exactly};

/// What the multipole sums cost for each node and each target, in terms of a plain sum.
const NODE_COST: usize = 800;
const TARGET_COST: usize = 250;

/// The field at the targets, or `None` if plain sums would be quicker.
pub(crate) fn evaluate<'a>(
    densities: &'a Densities,
    targets: &[Position],
    evaluator: fn(&'a Densities) -> Evaluator<'a>,
) -> Option<Vec<Evaluation>> {
    let nodes = densities.discretization().unknowns() / 2;
    if nodes.saturating_mul(targets.len()) <= NODE_COST * nodes + TARGET_COST * targets.len() {
        return None;
    }
    let operator = densities.checked().operator();
    let kernel = Kernel::new(operator.kernels.kappa(), operator.length, false);
    let has_displacement = evaluator(densities).has_displacement;
    let sums = plain_sums(densities, &kernel, targets, has_displacement)?;
    // Subtracting a very near node's term from the multipole sum would cancel too many digits. Nearer
    // than this share of the nodes' spacing, a target gets plain sums.
    let closest = (100.0 * f64::EPSILON / densities.checked().options.tolerance).min(0.03);
    let evaluate = |evaluator: &mut Evaluator, (&target, sum): (&Position, FieldSum)| {
        let mut evaluation = evaluator.nearby(target);
        let mut on_node = None;
        for &panel in &evaluator.replaced {
            let on_panel = &densities.on_panels[panel];
            let least =
                on_panel.patch.chord().norm_sqr() * (closest / on_panel.count() as f64).powi(2);
            for (node, &position) in on_panel.patch.nodes().iter().enumerate() {
                match (target - position).norm_sqr() {
                    0.0 => {
                        on_node = Some(on_panel.force[node] * on_panel.patch.rule().weights()[node])
                    }
                    square if square < least => {
                        evaluation.sum += evaluator.distant(target);
                        return evaluation;
                    }
                    _ => {}
                }
            }
        }
        evaluation.sum += sum;
        evaluation.sum -= evaluator.replaced_sum(target, on_node.is_some());
        // The sums leave out a node at the target, but for the constant in its logarithm.
        evaluation.sum.displacement -= kernel.shift(&[kernel.single(on_node.unwrap_or_default())]);
        evaluation
    };
    let pairs = targets.par_iter().zip(sums).with_min_len(64);
    Some(pairs.map_init(|| evaluator(densities), evaluate).collect())
}

fn plain_sums(
    densities: &Densities,
    kernel: &Kernel,
    targets: &[Position],
    has_displacement: bool,
) -> Option<Vec<FieldSum>> {
    let checked = densities.checked();
    let (mut nodes, mut layers, mut poles) = (Vec::new(), Vec::new(), Vec::new());
    for on_panel in &densities.on_panels {
        for (node, &weight) in on_panel.patch.rule().weights().iter().enumerate() {
            let (density, step) = (
                on_panel.density(node),
                on_panel.patch.velocities()[node] * weight,
            );
            let [a, b] = density.stress_strengths(&checked.kernels);
            nodes.push(exactly(on_panel.patch.nodes()[node]));
            layers.push(
                kernel.single(density.force * weight) + kernel.double(-density.displacement, step),
            );
            poles.push(StressSource::new(a * weight, b * weight));
        }
    }
    let points: Vec<_> = targets
        .par_iter()
        .with_min_len(4096)
        .map(|&target| exactly(target))
        .collect();
    // It refuses only points too remote for its series, which the plain sums then take.
    let plan = Plan::new(&nodes, &points, checked.operator().accuracy).ok()?;
    let (displacements, stresses) = rayon::join(
        || match has_displacement {
            true => plan.displacement(kernel.kappa(), &layers),
            false => Ok(vec![Complex64::ZERO; targets.len()]),
        },
        || plan.stress(&poles),
    );
    let shift: Complex64 = kernel.shift(&layers);
    let pairs = displacements
        .ok()?
        .into_par_iter()
        .zip(stresses.ok()?)
        .with_min_len(4096);
    Some(
        pairs
            .map(|(displacement, stress)| {
                FieldSum::new(displacement + shift, stress.p.re, stress.q)
            })
            .collect(),
    )
}
