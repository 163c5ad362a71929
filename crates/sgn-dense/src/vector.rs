//! Operations on long vectors, with SIMD chosen at run time.

/// Shorter vectors do not repay the dispatch.
const SHORT: usize = 48;

/// `sum += factor · vector`, over their common length.
#[inline]
pub fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    if sum.len() < SHORT {
        add(sum, factor, vector)
    } else {
        pulp::Arch::new().dispatch(Add(sum, factor, vector))
    }
}

struct Add<'a>(&'a mut [f64], f64, &'a [f64]);

impl pulp::WithSimd for Add<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        add(self.0, self.1, self.2);
    }
}

#[inline(always)]
fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut()
        .zip(vector)
        .for_each(|(sum, value)| *sum += factor * value);
}

/// The scalar product, over their common length.
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    let count = first.len().min(second.len());
    pulp::Arch::new().dispatch(Dot(&first[..count], &second[..count]))
}

struct Dot<'a>(&'a [f64], &'a [f64]);

impl pulp::WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> f64 {
        let ((first, first_rest), (second, second_rest)) =
            (S::as_simd_f64s(self.0), S::as_simd_f64s(self.1));
        let mut sums = simd.splat_f64s(0.0);
        for (&first, &second) in first.iter().zip(second) {
            sums = simd.mul_add_e_f64s(first, second, sums);
        }
        simd.reduce_sum_f64s(sums)
            + first_rest
                .iter()
                .zip(second_rest)
                .map(|(a, b)| a * b)
                .sum::<f64>()
    }
}

/// `sum += factor · matrix · vector`, for a small matrix whose columns follow one another in `entries`.
///
/// # Panics
/// If the shapes do not fit.
pub(crate) fn add_columns(sum: &mut [f64], factor: f64, entries: &[f64], vector: &[f64]) {
    assert_eq!(entries.len(), sum.len() * vector.len(), "shapes differ");
    pulp::Arch::new().dispatch(Columns(sum, factor, entries, vector));
}

struct Columns<'a>(&'a mut [f64], f64, &'a [f64], &'a [f64]);

impl pulp::WithSimd for Columns<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self(sum, factor, entries, vector) = self;
        let height = sum.len();
        let column = |index: usize| (&entries[index * height..][..height], factor * vector[index]);
        // Four at a time, so that the sum is seldom stored.
        for first in 0..vector.len() / 4 {
            let first = 4 * first;
            let (a, b, c, d) = (
                column(first),
                column(first + 1),
                column(first + 2),
                column(first + 3),
            );
            #[allow(
                clippy::needless_range_loop,
                reason = "the index is a row of five slices"
            )]
            for row in 0..height {
                sum[row] += (a.0[row] * a.1 + b.0[row] * b.1) + (c.0[row] * c.1 + d.0[row] * d.1);
            }
        }
        for index in vector.len() / 4 * 4..vector.len() {
            let (column, value) = column(index);
            add(sum, value, column);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn columns_are_added_at_every_height() {
        let vector = [2.0, -3.0, 5.0, 1.0, 7.0, -4.0];
        for height in 0..40 {
            let entries: Vec<f64> = (0..6 * height)
                .map(|index| (index * index % 17) as f64)
                .collect();
            let mut sum = vec![1.0; height];
            super::add_columns(&mut sum, -2.0, &entries, &vector);
            for (row, sum) in sum.into_iter().enumerate() {
                let terms = (0..6).map(|column| entries[column * height + row] * vector[column]);
                assert_eq!(sum, 1.0 - 2.0 * terms.sum::<f64>());
            }
        }
    }
}
