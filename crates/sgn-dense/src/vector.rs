//! Operations on long vectors, with SIMD chosen at run time.

/// Shorter vectors do not repay the dispatch.
const SHORT: usize = 48;

/// `sum += factor · vector`, over their common length.
#[inline]
pub fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    if sum.len() < SHORT {
        add(sum, factor, vector)
    } else {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || add(sum, factor, vector),
        )
    }
}

#[inline(always)]
fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut()
        .zip(vector)
        .for_each(|(sum, value)| *sum += factor * value);
}

/// The scalar product, over their common length. Its rounding is the same on every processor.
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    let count = first.len().min(second.len());
    let [(first, first_rest), (second, second_rest)] =
        [first, second].map(|vector| vector[..count].as_chunks::<16>());
    let mut sums = [0.0; 16];
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for (first, second) in first.iter().zip(second) {
                for lane in 0..16 {
                    sums[lane] += first[lane] * second[lane];
                }
            }
        },
    );
    sums.iter().sum::<f64>()
        + first_rest
            .iter()
            .zip(second_rest)
            .map(|(a, b)| a * b)
            .sum::<f64>()
}
