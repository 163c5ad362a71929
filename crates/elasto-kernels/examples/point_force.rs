//! Kelvin's solution: the field of a point force in an infinite plate.

use elasto_kernels::{Density, FieldSum, Kernels, Material, MaterialError, Plane, Weights};
use num_complex::Complex64;

fn main() -> Result<(), MaterialError> {
    let steel = Material::from_young(210e3, 0.3, Plane::Stress)?;
    let (kernels, zero) = (Kernels::new(steel.kappa()), Complex64::default());
    let force = Density::new(zero, zero, Complex64::new(1000.0, 0.0) / (2.0 * steel.mu()));
    for distance in [1.0, 10.0, 100.0] {
        let weights = Weights::plain(distance.into(), 1.0, 1000.0);
        let field = FieldSum::of_node(&kernels, &weights, zero, &force);
        println!(
            "x = {distance:>3}: sxx = {:.3}",
            field.stress(steel.mu())[0]
        );
    }
    Ok(())
}
