//! How strong the stress singularity is at a corner, for three kinds of support.

use corner_spectra::Support::{Clamped, Free, Roller};
use corner_spectra::{Error, wedge_exponents};

fn main() -> Result<(), Error> {
    let kappa = 3.0 - 4.0 * 0.3;
    println!("Least exponent z in plane strain, Poisson's ratio 0.3. Stress goes as r^(z - 1).");
    println!(
        "degrees {:>16} {:>16} {:>16}",
        "free-free", "clamped-free", "roller-free"
    );
    for degrees in (90..=360).step_by(45) {
        print!("{degrees:7}");
        for supports in [[Free, Free], [Clamped, Free], [Roller, Free]] {
            let exponents = wedge_exponents(f64::from(degrees).to_radians(), kappa, supports, 3.0)?;
            if let Some(least) = exponents.iter().find(|exponent| !exponent.rigid) {
                print!(" {:>16}", format!("{:.4}", least.value));
            }
        }
        println!();
    }
    Ok(())
}
