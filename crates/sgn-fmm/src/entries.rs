//! Single terms of the displacement sum, for solvers that need blocks of its matrix.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use crate::lanes::{Complexes, Points, Reals, WIDEST};
use crate::point::Point;
use crate::sources::DisplacementSource;

/// The matrix `Re(conj(e) U)`, column by column.
///
/// It has a row for each target, given with its direction `e`, and a column for each source.
/// As in the sums of a [`Plan`](crate::Plan), the entry is zero where the two coincide.
pub fn displacement_matrix(
    kappa: f64,
    targets: &[(Point, Complex64)],
    sources: &[(Point, DisplacementSource)],
) -> Vec<f64> {
    Arch::new().dispatch(Entries {
        kappa,
        targets,
        sources,
    })
}

struct Entries<'a> {
    kappa: f64,
    targets: &'a [(Point, Complex64)],
    sources: &'a [(Point, DisplacementSource)],
}

impl WithSimd for Entries<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let rows = self.targets.len();
        let mut groups = Vec::with_capacity(rows.div_ceil(S::F64_LANES));
        for group in self.targets.chunks(S::F64_LANES) {
            let directions = Complexes::gather(simd, group.len(), |lane| group[lane].1);
            let points = Points::gather(simd, group.len(), |lane| group[lane].0);
            groups.push((points, directions));
        }
        // A column's last vector spills into the next column, which then overwrites it.
        let mut entries = vec![0.0; rows * self.sources.len() + WIDEST];
        let kappa = Reals::splat(simd, self.kappa);
        let (zero, mut start) = (Complexes::zero(simd), 0);
        // Sources at one point, such as the two components at a node, share most of the work.
        for together in self.sources.chunk_by(|a, b| a.0 == b.0) {
            let has_force = together
                .iter()
                .any(|source| source.1.force != Complex64::ZERO);
            // Last to first, so that what spills is overwritten.
            for (group, (points, direction)) in groups.iter().enumerate().rev() {
                let r = points.seen_from(simd, &together[0].0);
                let square = (r.re * r.re).plus(r.im, r.im).or_one();
                let conjugate_inverse = r.scale(Reals::splat(simd, 1.0) / square);
                let turned = zero.plus_conjugate(r * conjugate_inverse, *direction);
                // Each strength's share of an entry is its scalar product with one of these.
                let of_dipole = turned.plus_scaled(*direction, kappa) * conjugate_inverse;
                let of_conjugate = zero.plus_conjugate(*direction, conjugate_inverse);
                let of_force = if has_force {
                    direction.scale(kappa * square.ln()) - turned
                } else {
                    zero
                };
                let mut place = start + group * S::F64_LANES;
                for (_, source) in together {
                    let mut entry = add_along(simd, zero.re, of_dipole, source.dipole);
                    entry = add_along(simd, entry, of_conjugate, source.conjugate_dipole);
                    if has_force {
                        entry = add_along(simd, entry, of_force, source.force);
                    }
                    entry.store(&mut entries, place);
                    place += rows;
                }
            }
            start += rows * together.len();
        }
        entries.truncate(rows * self.sources.len());
        entries
    }
}

/// `sum + Re(conj(strength) factor)`.
#[inline(always)]
fn add_along<S: Simd>(
    simd: S,
    sum: Reals<S>,
    factor: Complexes<S>,
    strength: Complex64,
) -> Reals<S> {
    let strength = Complexes::splat(simd, strength);
    sum.plus(factor.re, strength.re)
        .plus(factor.im, strength.im)
}
