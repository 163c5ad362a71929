//! How many digits of a result are known.

use sgn_solve::{Sample, Solution};

use crate::text::number::show_within;

/// The most digits shown of a field.
pub(crate) const DIGITS: usize = 6;

/// How well values are known. Anything smaller than its uncertainty is shown as 0.
pub(crate) struct Precision {
    /// The relative errors of displacement and of stress.
    pub relative: [f64; 2],
    /// Their typical sizes on the boundary.
    pub typical: [f64; 2],
}

/// The field on the left of an edge. The mean displacement of a crack's faces is often zero.
fn probe(solution: &Solution, edge: usize, t: f64) -> Sample {
    let is_inner = edge >= solution.region().edges().len();
    let sides = is_inner.then(|| solution.sides_of_edges(&[(edge, t)])[0]);
    sides
        .flatten()
        .map_or_else(|| solution.sample_edge(edge, t), |sides| sides.left)
}

impl Precision {
    pub fn of(solution: &Solution) -> Self {
        let edges = solution.problem().region().edge_count();
        let probes = (0..edges)
            .step_by(edges.div_ceil(8))
            .flat_map(|edge| [0.3, 0.65].map(|t| probe(solution, edge, t)));
        let size = |parts: &[f64]| parts.iter().fold(0.0, |most, part| part.abs().max(most));
        let sizes: Vec<[f64; 2]> = probes
            .map(|probe| {
                [
                    size(&probe.displacement.unwrap_or_default()),
                    size(&probe.stress.unwrap_or_default()),
                ]
            })
            .collect();
        let [displacement, stress] = [0, 1]
            .map(|kind| sizes.iter().map(|size| size[kind]).sum::<f64>() / sizes.len() as f64);
        // A rigid motion has no stress to judge by, only the rounding of its displacement.
        let problem = solution.problem();
        let materials = problem.materials().unwrap_or_default();
        let moduli = materials.iter().map(|material| material.young());
        let softest = moduli.fold(problem.material().young(), f64::min);
        let straining = softest * displacement / problem.region().size();
        // The faces of a crack may be free of all stress.
        let far_field = problem.far_field().filter(|_| !problem.region().is_plain());
        let stress = stress.max(size(&far_field.unwrap_or_default()));
        let errors = [
            solution.error_estimate().max(1e-13),
            solution.stress_accuracy(),
        ];
        Self {
            relative: errors.map(|error| error.min(sgn_number::ROUGHEST)),
            typical: [displacement, stress.max(1e-5 * straining)],
        }
    }

    pub fn displacement(&self, value: f64) -> String {
        show_within(
            value,
            self.relative[0] * self.typical[0].max(value.abs()),
            DIGITS,
        )
    }

    pub fn stress(&self, value: f64) -> String {
        self.stress_times(value, 1.0)
    }

    /// A value whose dimension is that of stress times `factor`.
    pub fn stress_times(&self, value: f64, factor: f64) -> String {
        show_within(
            value,
            self.relative[1] * (self.typical[1] * factor).max(value.abs()),
            DIGITS,
        )
    }
}
