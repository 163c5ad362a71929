//! Integrals over the boundary: energy, reactions, and the rigid motion of a single layer.

use elasto_kernels::Position;
use num_complex::Complex64;

use crate::element::{along, length, point};
use crate::field::evaluate_many;
use crate::piece::Piece;
use crate::rigid::{Constraint, Rigid, fit};
use crate::state::State;
use crate::{Formulation, Reaction};

/// The strain energy of the direct formulation, unless a far field makes it infinite.
pub(crate) fn energy(state: &State) -> Option<f64> {
    let setting = state.setting();
    if setting.options.formulation != Formulation::Direct || state.background.has_far_field() {
        return None;
    }
    // The tractions do no work on the motion of the supports, which may dwarf the strain.
    let (motion, _) = setting.fit_supports(state.case);
    let work = |piece: &Piece| {
        let nodes = piece
            .patch
            .nodes()
            .iter()
            .zip(piece.patch.rule().weights())
            .enumerate();
        nodes
            .map(|(node, (&at, weight))| {
                weight
                    * along(
                        piece.force[node],
                        piece.displacement[node] - motion.at(at - setting.centre),
                    )
            })
            .sum::<f64>()
    };
    // One factor of each product is data, so moments are enough where the data are resolved.
    let pieces = (0..state.pieces.len())
        .flat_map(|panel| state.leaves(panel, |site| state.loads.zones[site].depth()));
    Some((state.data().problem.material().mu() * pieces.map(work).sum::<f64>()).max(0.0))
}

/// The reaction of each name that has a support, in the direct formulation.
pub(crate) fn reactions(state: &State) -> Vec<Reaction> {
    let setting = state.setting();
    let modulus = 2.0 * state.data().problem.material().mu();
    let mut sums: Vec<(Option<&str>, Complex64, f64)> = Vec::new();
    let supported = state
        .layout()
        .elements
        .iter()
        .zip(&state.pieces)
        .filter(|pair| !pair.0.restraint.is_free());
    for (element, piece) in supported.filter(|_| setting.options.formulation == Formulation::Direct)
    {
        let name = setting.region.edges()[element.panel.edge()].name();
        let index = sums
            .iter()
            .rposition(|sum| sum.0 == name)
            .unwrap_or(sums.len());
        if index == sums.len() {
            sums.push((name, Complex64::ZERO, 0.0));
        }
        for node in 0..element.count() {
            let axes = (0..2)
                .filter(|&component| element.restraint.held[component])
                .map(|component| element.axis(node, component));
            let force = axes
                .map(|axis| axis * along(axis, piece.force[node]))
                .sum::<Complex64>()
                * (modulus * element.weight(node));
            sums[index].1 += force;
            sums[index].2 +=
                ((element.patch.nodes()[node] - Position::default()).conj() * force).im;
        }
    }
    sums.into_iter()
        .map(|(name, force, moment)| Reaction {
            name: name.map(str::to_owned),
            force: point(force),
            moment,
        })
        .collect()
}

/// Makes the displacement of a single layer orthogonal to the rigid motions along the boundary, and
/// returns its largest value there.
pub(crate) fn remove_rigid_motion(state: &mut State) -> f64 {
    let setting = state.setting();
    let depth = |site: usize| {
        let power = setting
            .wedge(state.layout().sites[site].zone.edge())
            .physical_power();
        ((1e-3 / setting.options.tolerance).log2() / (1.0 + power)).ceil() as usize
    };
    let (mut targets, mut roots) = (Vec::new(), Vec::new());
    for piece in (0..state.pieces.len()).flat_map(|panel| state.leaves(panel, depth)) {
        targets.extend(piece.patch.nodes());
        roots.extend(
            piece
                .patch
                .velocities()
                .iter()
                .zip(piece.patch.rule().weights())
                .map(|(&velocity, weight)| (length(velocity) * weight).sqrt()),
        );
    }
    let values: Vec<Complex64> = evaluate_many(state, &targets)
        .iter()
        .map(|each| each.sum.displacement)
        .collect();
    let constraints = targets
        .iter()
        .zip(&values)
        .zip(roots)
        .flat_map(|((&at, &value), root)| {
            [Complex64::ONE, Complex64::I].map(|axis| Constraint {
                offset: at - setting.centre,
                direction: axis * root,
                value: along(axis, value) * root,
            })
        });
    let motion: Rigid = fit(&setting.motions(), &constraints.collect::<Vec<_>>()).0;
    let largest = targets
        .iter()
        .zip(values)
        .map(|(&at, value)| length(value - motion.at(at - setting.centre)))
        .fold(0.0, f64::max);
    state.background.rigid = state.background.rigid + motion * -1.0;
    largest
}
