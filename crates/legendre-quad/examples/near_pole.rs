//! Compares the plain Gauss rule with product integration as a pole nears the interval.

use legendre_quad::{Pole, ProductWeights, Rule};
use num_complex::Complex64;

fn main() {
    let rule = Rule::of(16);
    let mut weights = ProductWeights::default();
    println!("height    plain rule  product weights");
    for height in [1.0, 1e-1, 1e-3, 1e-12] {
        let zeta = Complex64::new(0.3, height);
        let exact = 2.0 + zeta * ((1.0 - zeta) / (-1.0 - zeta)).ln();
        let values: Vec<Complex64> = rule.nodes().iter().map(|s| s / (s - zeta)).collect();
        weights.set(rule, &Pole::at(zeta), 1e-15);
        let product: Complex64 = rule
            .nodes()
            .iter()
            .zip(weights.cauchy())
            .map(|(s, w)| s * w)
            .sum();
        let plain = rule.integrate(&values);
        println!(
            "{height:<9.0e} {:<11.1e} {:.1e}",
            (plain - exact).norm(),
            (product - exact).norm()
        );
    }
}
