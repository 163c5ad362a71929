//! Single terms of the displacement sum, for solvers that need blocks of its matrix.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use crate::lanes::{Complexes, Points, Reals, WIDEST};
use crate::passes::add_source;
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
            let directions = std::array::from_fn(|lane| group[lane.min(group.len() - 1)].1);
            let points = Points::gather(simd, group.len(), |lane| group[lane].0);
            groups.push((points, Complexes::gather(simd, directions)));
        }
        // A column's last vector spills into the next column, which then overwrites it.
        let mut entries = vec![0.0; rows * self.sources.len() + WIDEST];
        let kappa = Reals::splat(simd, self.kappa);
        for (column, (position, source)) in self.sources.iter().enumerate() {
            for (group, (points, direction)) in groups.iter().enumerate() {
                let r = points.seen_from(simd, position);
                let [p, q] = add_source(simd, [Complexes::zero(simd); 2], r, source);
                let u = q.plus_scaled(p, kappa);
                let along = (u.re * direction.re).plus(u.im, direction.im);
                along.store(&mut entries, column * rows + group * S::F64_LANES);
            }
        }
        entries.truncate(rows * self.sources.len());
        entries
    }
}
