//! Times the sums among points on a grid of circles, and from one circle to a million targets.

use std::time::Instant;

use num_complex::Complex64;
use sgn_fmm::{DisplacementSource, Error, Plan, StressSource};

fn circles(side: usize, nodes: usize) -> Vec<[f64; 2]> {
    let point = |n: usize| {
        let (cell, angle) = (n / nodes, std::f64::consts::TAU * n as f64 / nodes as f64);
        let radius = 0.25 + 0.05 * (cell as f64).sin();
        let centre = [(cell % side) as f64, (cell / side) as f64];
        [
            centre[0] + radius * angle.cos(),
            centre[1] + radius * angle.sin(),
        ]
    };
    (0..side * side * nodes).map(point).collect()
}

/// The result, and the least time of a few runs in seconds.
fn timed<T>(work: impl Fn() -> Result<T, Error>) -> Result<(T, f64), Error> {
    let mut least = f64::INFINITY;
    for _ in 0..5 {
        let start = Instant::now();
        work()?;
        least = least.min(start.elapsed().as_secs_f64());
    }
    Ok((work()?, least))
}

fn main() -> Result<(), Error> {
    let (zero, one) = (Complex64::ZERO, Complex64::ONE);
    let points = circles(24, 72);
    let each = 1e6 / points.len() as f64;
    println!("{} points, microseconds a point", points.len());
    println!("accuracy   plan  dipoles  with forces");
    for accuracy in [1e-3, 1e-7, 1e-11, 1e-15] {
        let (plan, planning) = timed(|| Plan::among(&points, accuracy))?;
        print!("{accuracy:8.0e} {:6.2}", planning * each);
        for force in [zero, one] {
            let strengths = vec![DisplacementSource::new(force, one, one); points.len()];
            let (_, summing) = timed(|| plan.displacement(1.8, &strengths))?;
            print!(" {:8.2}", summing * each);
        }
        println!();
    }

    let sources = circles(1, 1000);
    let coordinate = |n: usize| (n as f64 - 499.5) / 2000.0;
    let grid = (0..1_000_000).map(|n| [coordinate(n % 1000), coordinate(n / 1000)]);
    let targets: Vec<_> = grid.collect();
    let (plan, planning) = timed(|| Plan::new(&sources, &targets, 1e-11))?;
    let forces = vec![DisplacementSource::new(one, one, one); sources.len()];
    let (_, displacement) = timed(|| plan.displacement(1.8, &forces))?;
    let poles = vec![StressSource::new(one, one); sources.len()];
    let (_, stress) = timed(|| plan.stress(&poles))?;
    println!("1000 sources to a million targets at 1e-11, seconds");
    println!("plan {planning:.3}, displacement {displacement:.3}, stress {stress:.3}");
    Ok(())
}
