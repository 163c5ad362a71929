//! The stress at a vertex: its limit, or how it grows.

use std::f64::consts::{LN_2, PI};

use elasto_kernels::{Density, FieldSum};
use ndarray::Array2;
use num_complex::Complex64;
use sgn_dense::singular_vectors;
use sgn_mesh::{Station, Zone};

use crate::discretization::corner_zone::CornerZone;
use crate::field::densities::Densities;
use crate::field::panel_density::{potential, strain_size, trace};
use crate::math::vector::{along, length};
use crate::nystrom::formulation::force_density;
use crate::setup::rounding;

/// What the stress does as a vertex is approached.
#[derive(Clone, Copy, Debug)]
pub(crate) enum VertexStress {
    Limit(FieldSum),
    /// It stays bounded, but depends on the direction or is out of reach.
    Undefined,
    /// It grows as `r^(z − 1)`, or as the logarithm if `z` is 1.
    Unbounded(Complex64),
}

/// The deepest level that is looked at. The terms that vanish at the vertex are rounding there.
pub(crate) const DEEPEST: usize = 64;

/// A mode just below 1 is nearly a uniform stress, so an error of the solve excites it by its size over
/// `1 − z`. This is the share of that which counts as error, and the most that it comes to.
/// Checked with `cargo xtask survey`: "Peak".
const NEARLY_UNIFORM: (f64, f64) = (0.2, 10.0);

/// A prescribed displacement whose power is this much below 1, and below the corner's own, leads.
const POWER_MARGIN: f64 = 0.01;

/// A logarithm adds more than this share to the stress over the lower half of the levels.
const LOGARITHMIC_GROWTH: f64 = 0.05;

/// The stress of a singular mode that rounded input may excite, over that rounding and the typical stress.
const ROUNDED_MODE: f64 = 30.0;

/// A condition on a uniform stress is taken to repeat the others if it adds less than this to them:
/// at an exact angle, and at an almost regular one.
const REPEATED: [f64; 2] = [1e-8, 0.05];

/// The stress at the vertex of a zone, in the direct formulation.
pub(crate) fn vertex_stress(densities: &Densities, index: usize) -> VertexStress {
    let (checked, zone) = (
        densities.checked(),
        &densities.discretization().zones[index],
    );
    let (wedge, deepest) = (
        checked.wedge(zone.edge()),
        densities.deepest_stress(index).min(DEEPEST),
    );
    if deepest < 2 || densities.is_on_steep_ramp(index) {
        return VertexStress::Undefined;
    }
    let reconstruction = densities.reconstruction(index, usize::MAX);
    let sides = |level: usize| [0, 1].map(|side| reconstruction.outer(side, level).at(0.0));
    let traces = |level: usize| {
        sides(level).map(|(density, velocity)| trace(&checked.kernels, &density, velocity))
    };
    let size = |level: usize| traces(level).iter().map(strain_size).fold(0.0, f64::max);
    let (typical, noise) = (
        densities.noise.typical,
        densities.noise.rounding(index, deepest),
    );
    let threshold = (checked.options.negligible_stress() * typical).max(noise);

    let power = densities.nodal_data.zones[index].displacement_power(checked, zone);
    let rough = power
        .filter(|&power| power < wedge.physical_power() - POWER_MARGIN)
        .map(Complex64::from);
    // The loads may leave the first modes alone, and excite a later one.
    let left = reconstruction.dropped.map_or(0.0, |(_, left)| left);
    let leading = || {
        wedge
            .physical
            .iter()
            .map(|z| z.value)
            .find(|z| z.re >= left)
            .unwrap_or(wedge.physical[0].value)
    };
    if let Some(exponent) = rough.or(checked.is_singular(zone.edge()).then(leading)) {
        // An error of the coarse solution excites the mode too, so its size is judged at the top.
        let growth = 2_f64.powf((1.0 - exponent.re) * deepest as f64);
        let change_from = |level: usize| {
            let changes = (0..2).map(|side| {
                let mut change = traces(deepest)[side];
                change -= traces(level)[side];
                strain_size(&change)
            });
            changes.fold(0.0, f64::max)
        };
        // A singular mode makes at least half its change on the lower levels, and one that fades does not.
        let change = change_from(deepest / 2).min(2.0 * change_from(3 * deepest / 4));
        // A mode just below 1 is all but a uniform stress, and gathers several times the rounding.
        let magnified = (NEARLY_UNIFORM.0 / (1.0 - exponent.re)).min(NEARLY_UNIFORM.1);
        let least = threshold
            .max(10.0 * noise)
            .max(magnified * densities.noise.noise(index))
            .max((ROUNDED_MODE * checked.rounding).min(rounding::ANGLE) * typical);
        let is_excited = change > least * growth;
        return if is_excited {
            VertexStress::Unbounded(exponent)
        } else {
            VertexStress::Undefined
        };
    }

    let exact = threshold.max(checked.options.stress_tolerance() * size(deepest));
    let rounded = exact + rounded_mismatch(densities, zone, size(deepest / 2));
    let miss = checked.almost_regular(zone.edge());
    // At a flat vertex even the error of the solution drifts as a logarithm.
    let is_flat = (checked.region.angle(zone.edge()) - PI).abs() <= rounding::EXACT;
    let is_exact = miss.is_none_or(|miss| miss <= rounding::EXACT && !is_flat);
    let limit = is_exact
        .then(|| uniform_state(densities, index, sides(deepest), REPEATED[0], exact))
        .flatten()
        .or_else(|| match miss {
            Some(_) => uniform_state(
                densities,
                index,
                plateau(densities, zone, deepest, sides),
                REPEATED[1],
                rounded,
            ),
            None => uniform_state(densities, index, sides(deepest), REPEATED[0], rounded),
        });
    let drift = ((1.0 - wedge.physical_power()) * (deepest / 2) as f64).exp2();
    match limit {
        Some(_) if power.is_some() => VertexStress::Undefined,
        Some(limit) => VertexStress::Limit(limit),
        None if size(deepest) > (drift + LOGARITHMIC_GROWTH) * size(deepest / 2) + threshold => {
            VertexStress::Unbounded(Complex64::ONE)
        }
        None => VertexStress::Undefined,
    }
}

/// By how much rounded input may keep a `stress` from meeting the conditions on both sides of a vertex.
fn rounded_mismatch(densities: &Densities, zone: &CornerZone, stress: f64) -> f64 {
    let checked = densities.checked();
    let loads = zone
        .edges()
        .map(|edge| densities.data().largest_traction(edge));
    let angle = checked
        .almost_regular(zone.edge())
        .unwrap_or(0.0)
        .max(checked.rounding);
    let load = loads[0].max(loads[1]);
    (rounding::DATA + 3.0 * angle) * load + 3.0 * angle * stress
}

/// The densities on both sides of an almost regular vertex, without their slow drift.
///
/// Deep in the zone they are `a + b r^(z − 1)` with `z` near 1, or `a + b log r`. That law is followed
/// back to a quarter of the shorter edge, where the vertex no longer differs from a regular one.
fn plateau(
    densities: &Densities,
    zone: &CornerZone,
    deepest: usize,
    sides: impl Fn(usize) -> [(Density, Complex64); 2],
) -> [(Density, Complex64); 2] {
    let checked = densities.checked();
    let rate = (1.0
        - checked
            .wedge(zone.edge())
            .near_regular
            .map_or(1.0, |near| near.0))
        * LN_2;
    let law = |levels: f64| {
        if rate == 0.0 {
            levels
        } else {
            (rate * levels).exp_m1()
        }
    };
    let middle = 2 * deepest / 3;
    let wanted = (6.0 * zone.size / rounding::shorter_edge(&checked.region, zone.edge())).log2();
    let share = law(wanted - middle as f64) / law((deepest - middle) as f64);
    let [above, below] = [middle, deepest].map(sides);
    [0, 1].map(|side| {
        let mix = |part: fn(&Density) -> Complex64| {
            let [above, below] = [above[side], below[side]]
                .map(|(density, velocity)| part(&density) / length(velocity));
            above + share * (below - above)
        };
        let (density, velocity) = below[side];
        (
            Density::new(
                density.displacement,
                mix(|density| density.slope),
                mix(|density| density.force),
            ),
            velocity / length(velocity),
        )
    })
}

/// Whether the data make the stress unbounded in a zone whose own modes are not singular.
pub(crate) fn is_driven_singular(densities: &Densities, index: usize) -> bool {
    let (checked, zone) = (
        densities.checked(),
        &densities.discretization().zones[index],
    );
    let first = checked.wedge(zone.edge()).physical.first();
    let is_resonant = checked.almost_regular(zone.edge()).is_some()
        || first.is_some_and(|z| (z.value - 1.0).norm() < rounding::EXACT);
    if zone.spring == 0.0
        && zone
            .edges()
            .iter()
            .all(|&edge| checked.restraints[edge].is_free())
    {
        // Between free edges only a step in the shear does it.
        let shear = |side: usize| {
            let traction = densities
                .data()
                .at(zone.edges()[side], Station::new(Zone::ENDS[side], 0.0))[1];
            along(zone.ray(checked, side), traction)
        };
        let step = (shear(0) + shear(1)).abs();
        let negligible = checked.options.negligible_stress() * densities.noise.typical;
        return is_resonant
            && step > negligible
            && step > negligible + rounded_mismatch(densities, zone, 0.0);
    }
    let has_data = zone
        .edges()
        .iter()
        .any(|&edge| !densities.data().is_zero_on(edge));
    let is_driven = densities.nodal_data.zones[index].is_rough()
        || (is_resonant && (has_data || zone.slides_on_curve || zone.spring > 0.0));
    is_driven
        && checked.options.formulation.has_physical_densities()
        && matches!(vertex_stress(densities, index), VertexStress::Unbounded(_))
}

/// The uniform stress that meets the conditions of both sides and is nearest to their own, if there
/// is one. Where the first exponent is just above 1, no depth comes near it.
fn uniform_state(
    densities: &Densities,
    zone: usize,
    sides: [(Density, Complex64); 2],
    repeated: f64,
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
        .filter(|pair| *pair.1 > repeated)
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
