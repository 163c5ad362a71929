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
