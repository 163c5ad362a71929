//! The stress at a vertex: its limit, or how it grows.

use elasto_kernels::{Density, FieldSum};
use ndarray::Array2;
use num_complex::Complex64;
use sgn_dense::singular_vectors;
use sgn_mesh::{Station, Zone};

use crate::field::densities::Densities;
use crate::field::panel_density::{potential, strain_size, trace};
use crate::math::vector::{along, length};
use crate::system::particular_field::force_density;

/// What the stress does as a vertex is approached.
#[derive(Clone, Copy, Debug)]
pub(crate) enum VertexStress {
    Limit(FieldSum),
    /// It stays bounded, but depends on the direction or is out of reach.
    Undefined,
    /// It grows as `r^(z − 1)`, or as the logarithm if `z` is 1.
    Unbounded(Complex64),
}

/// The stress at the vertex of a zone, in the direct formulation.
pub(crate) fn vertex_stress(densities: &Densities, zone: usize) -> VertexStress {
    let (checked, corner_zone) = (densities.checked(), &densities.discretization().zones[zone]);
    let (wedge, deepest) = (
        checked.wedge(corner_zone.edge()),
        densities.deepest_stress(zone).min(64),
    );
    if deepest < 2 {
        return VertexStress::Undefined;
    }
    let reconstruction = densities.reconstruction(zone, usize::MAX);
    let sides = |level: usize| [0, 1].map(|side| reconstruction.outer(side, level).at(0.0));
    let traces = |level: usize| {
        sides(level).map(|(density, velocity)| trace(&checked.kernels, &density, velocity))
    };
    let size = |level: usize| traces(level).iter().map(strain_size).fold(0.0, f64::max);
    let threshold = (checked.options.negligible_stress() * densities.noise.typical)
        .max(densities.noise.rounding(zone, deepest));
    let power = densities.nodal_data.zones[zone].displacement_power(checked, corner_zone);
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
        let least = threshold.max(10.0 * densities.noise.rounding(zone, deepest));
        let is_excited = change.fold(0.0, f64::max) > least * growth;
        return if is_excited {
            VertexStress::Unbounded(exponent)
        } else {
            VertexStress::Undefined
        };
    }
    match uniform_state(
        densities,
        zone,
        sides(deepest),
        threshold.max(checked.options.stress_tolerance() * size(deepest)),
    ) {
        Some(_) if power.is_some() => VertexStress::Undefined,
        Some(limit) => VertexStress::Limit(limit),
        None if size(deepest) > 1.05 * size(deepest / 2) + threshold => {
            VertexStress::Unbounded(Complex64::ONE)
        }
        None => VertexStress::Undefined,
    }
}

/// Whether the data make the stress unbounded at a zone whose own modes are not singular.
pub(crate) fn is_driven_singular(densities: &Densities, zone: usize) -> bool {
    let (checked, corner_zone) = (densities.checked(), &densities.discretization().zones[zone]);
    let is_resonant = checked
        .wedge(corner_zone.edge())
        .physical
        .first()
        .is_some_and(|z| (z.value - 1.0).norm() < 1e-6);
    if corner_zone
        .edges()
        .iter()
        .all(|&edge| checked.restraints[edge].is_free())
    {
        // Between free edges only a step in the shear does it.
        let shear = |side: usize| {
            along(
                corner_zone.ray(checked, 1),
                densities.data().at(
                    corner_zone.edges()[side],
                    Station::new(Zone::ENDS[side], 0.0),
                )[1],
            )
        };
        return is_resonant
            && (shear(0) - shear(1)).abs()
                > checked.options.negligible_stress() * densities.noise.typical;
    }
    let is_driven = densities.nodal_data.zones[zone].is_rough()
        || (is_resonant && (corner_zone.has_data(checked) || corner_zone.slides_on_curve));
    is_driven
        && checked.options.formulation.has_physical_densities()
        && matches!(vertex_stress(densities, zone), VertexStress::Unbounded(_))
}

/// The uniform stress that meets the conditions of both sides and is nearest to their own, if there
/// is one. Where the first exponent is just above 1, no depth comes near it.
fn uniform_state(
    densities: &Densities,
    zone: usize,
    sides: [(Density, Complex64); 2],
    allowed: f64,
) -> Option<FieldSum> {
    let (checked, edges) = (
        densities.checked(),
        densities.discretization().zones[zone].edges(),
    );
    let (kernels, kappa) = (&checked.kernels, checked.kernels.kappa());
    // A state is the first potential's derivative and the deviator.
    let prescribed = |row: usize, slope: Complex64, force: Complex64| {
        let (restraint, velocity) = (checked.restraints[edges[row / 2]], sides[row / 2].1);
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
