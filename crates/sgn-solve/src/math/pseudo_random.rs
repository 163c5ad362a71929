//! Repeatable numbers without a pattern, for starting iterations and probing systems.

/// A fixed sequence between −1 and 1 with no pattern that a mode could share.
pub(crate) fn pseudo_random(index: usize) -> f64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (mixed ^ (mixed >> 32)) as i64 as f64 / i64::MAX as f64
}
