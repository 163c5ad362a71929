//! The field on an edge and at a vertex.

use elasto_kernels::{Density, FieldSum};
use ndarray::Array2;
use num_complex::Complex64;
use sgn_dense::singular_vectors;
use sgn_mesh::{End, Station, Zone};

use crate::Formulation;
use crate::background::force_density;
use crate::element::{along, length, position};
use crate::field::{Evaluation, Evaluator};
use crate::piece::{potential, strain_size, trace};
use crate::state::State;

/// The field at a place on an edge.
pub(crate) fn on_edge(state: &State, edge: usize, station: Station) -> Evaluation {
    let setting = state.setting();
    let (piece, depth) = state.piece_at(edge, station);
    if setting.options.formulation != Formulation::Direct {
        // At the very end of a piece, it and its neighbour would each take a limit of their own.
        let inward = Complex64::new(0.0, 1e-14) * piece.at(piece.panel.coordinate(station)).1;
        let mut evaluation =
            Evaluator::new(state).at(position(&setting.region, edge, station) + inward);
        if setting.options.formulation == Formulation::DoubleLayer {
            // The potential jumps here, and by a different amount at a vertex.
            evaluation.sum.displacement = state.data().at(edge, station)[0];
        }
        return evaluation;
    }

    let (density, velocity) = piece.at(piece.panel.coordinate(station));
    Evaluation {
        sum: trace(&setting.kernels, &density, velocity),
        depth,
    }
}

/// The displacement at the start of `edge`.
pub(crate) fn vertex_displacement(state: &State, edge: usize) -> Complex64 {
    let is_direct = state.setting().options.formulation == Formulation::Direct;
    match state
        .site_at(edge)
        .filter(|&site| is_direct && state.deepest(site) > 0)
    {
        Some(site) if state.layout().sites[site].free.is_empty() => state.loads.zones[site].shift,
        Some(site) => state.descent(site, usize::MAX).vertex_value(),
        None => {
            on_edge(state, edge, Station::new(End::Start, 0.0))
                .sum
                .displacement
        }
    }
}

/// What the stress does as a vertex is approached.
#[derive(Clone, Copy, Debug)]
pub(crate) enum VertexStress {
    Limit(FieldSum),
    /// It stays bounded, but depends on the direction or is out of reach.
    Undefined,
    /// It grows as `r^(z − 1)`, or as the logarithm if `z` is 1.
    Unbounded(Complex64),
}

/// The stress at the vertex of a site, in the direct formulation.
pub(crate) fn vertex_stress(state: &State, site: usize) -> VertexStress {
    let (setting, place) = (state.setting(), &state.layout().sites[site]);
    let (wedge, deepest) = (
        setting.wedge(place.zone.edge()),
        state.deepest_stress(site).min(64),
    );
    if deepest < 2 {
        return VertexStress::Undefined;
    }
    let descent = state.descent(site, usize::MAX);
    let sides = |level: usize| [0, 1].map(|side| descent.outer(side, level).at(0.0));
    let traces = |level: usize| {
        sides(level).map(|(density, velocity)| trace(&setting.kernels, &density, velocity))
    };
    let size = |level: usize| traces(level).iter().map(strain_size).fold(0.0, f64::max);
    let threshold = (setting.options.negligible_stress() * state.doubt.typical)
        .max(state.doubt.rounding(site, deepest));
    let power = state.loads.zones[site].displacement_power(setting, place);
    let rough = power
        .filter(|&power| power < 0.99 && power < wedge.physical_power() - 0.01)
        .map(Complex64::from);
    if let Some(exponent) = rough.or(wedge.is_singular().then(|| wedge.physical[0].value)) {
        // An error of the coarse solution excites the mode too, so its size is judged at the top.
        let growth = 2_f64.powf((1.0 - exponent.re) * deepest as f64);
        let change = (0..2).map(|side| {
            let mut change = traces(deepest)[side];
            change -= traces(deepest / 2)[side];
            strain_size(&change)
        });
        // A mode just below 1 is all but a uniform stress, and gathers several times the rounding.
        let least = threshold.max(10.0 * state.doubt.rounding(site, deepest));
        let is_excited = change.fold(0.0, f64::max) > least * growth;
        return if is_excited {
            VertexStress::Unbounded(exponent)
        } else {
            VertexStress::Undefined
        };
    }
    match uniform_state(
        state,
        site,
        sides(deepest),
        threshold.max(setting.options.stress_tolerance() * size(deepest)),
    ) {
        Some(_) if power.is_some() => VertexStress::Undefined,
        Some(limit) => VertexStress::Limit(limit),
        None if size(deepest) > 1.05 * size(deepest / 2) + threshold => {
            VertexStress::Unbounded(Complex64::ONE)
        }
        None => VertexStress::Undefined,
    }
}

/// Whether the data make the stress unbounded at a site whose own modes are not singular.
pub(crate) fn is_driven_singular(state: &State, site: usize) -> bool {
    let (setting, place) = (state.setting(), &state.layout().sites[site]);
    let is_resonant = setting
        .wedge(place.zone.edge())
        .physical
        .first()
        .is_some_and(|z| (z.value - 1.0).norm() < 1e-6);
    if place
        .zone
        .edges()
        .iter()
        .all(|&edge| setting.restraints[edge].is_free())
    {
        // Between free edges only a step in the shear does it.
        let shear = |side: usize| {
            along(
                place.ray(setting, 1),
                state.data().at(
                    place.zone.edges()[side],
                    Station::new(Zone::ENDS[side], 0.0),
                )[1],
            )
        };
        return is_resonant
            && (shear(0) - shear(1)).abs()
                > setting.options.negligible_stress() * state.doubt.typical;
    }
    let is_driven = state.loads.zones[site].is_rough()
        || (is_resonant && (place.has_data(setting) || place.slides_on_curve));
    is_driven
        && setting.options.formulation == Formulation::Direct
        && matches!(vertex_stress(state, site), VertexStress::Unbounded(_))
}

/// The uniform stress that meets the conditions of both sides and is nearest to their own, if there
/// is one. Where the first exponent is just above 1, no depth comes near it.
fn uniform_state(
    state: &State,
    site: usize,
    sides: [(Density, Complex64); 2],
    allowed: f64,
) -> Option<FieldSum> {
    let (setting, edges) = (state.setting(), state.layout().sites[site].zone.edges());
    let (kernels, kappa) = (&setting.kernels, setting.kernels.kappa());
    // A state is the first potential's derivative and the deviator.
    let prescribed = |row: usize, slope: Complex64, force: Complex64| {
        let (restraint, velocity) = (setting.restraints[edges[row / 2]], sides[row / 2].1);
        along(
            restraint.axes(velocity)[row % 2],
            if restraint.held[row % 2] {
                slope
            } else {
                force
            },
        ) / length(velocity)
    };
    let image = |row: usize, [first, deviator]: [Complex64; 2]| {
        let velocity = sides[row / 2].1;
        let slope = velocity * (kappa * first - first.conj()) + velocity.conj() * deviator;
        prescribed(
            row,
            slope,
            force_density(
                &FieldSum::new(Complex64::ZERO, first.re, deviator),
                velocity,
            ),
        )
    };
    let pair = |parts: [f64; 4]| {
        [
            Complex64::new(parts[0], parts[1]),
            Complex64::new(parts[2], parts[3]),
        ]
    };
    let matrix = Array2::from_shape_fn((4, 4), |(row, column)| {
        image(
            row,
            pair([0, 1, 2, 3].map(|index| f64::from(index == column))),
        )
    });
    let misfit = |guess: [Complex64; 2]| {
        [0, 1, 2, 3].map(|row| {
            prescribed(row, sides[row / 2].0.slope, sides[row / 2].0.force) - image(row, guess)
        })
    };

    let (density, velocity) = sides[1];
    let mut guess = [
        potential(kernels, &density, velocity),
        trace(kernels, &density, velocity).deviator,
    ];
    let (parts, residual) = (singular_vectors(matrix.view())?, misfit(guess));
    for (index, value) in parts
        .values
        .iter()
        .enumerate()
        .filter(|pair| *pair.1 > 1e-8)
    {
        let share = (0..4)
            .map(|row| parts.left[[row, index]] * residual[row])
            .sum::<f64>()
            / value;
        let step = pair([0, 1, 2, 3].map(|row| parts.right[[row, index]] * share));
        guess = [guess[0] + step[0], guess[1] + step[1]];
    }
    misfit(guess)
        .iter()
        .all(|misfit| misfit.abs() <= allowed)
        .then(|| FieldSum::new(Complex64::ZERO, guess[0].re, guess[1]))
}
