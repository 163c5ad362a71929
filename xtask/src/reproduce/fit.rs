//! The power law that fits a set of points.

/// The least-squares slope of `ln y` against `ln x`, or NaN for fewer than two points.
pub fn fitted_power(points: impl IntoIterator<Item = [f64; 2]>) -> f64 {
    let points: Vec<_> = points.into_iter().map(|point| point.map(f64::ln)).collect();
    let [x, y] = [0, 1]
        .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let covariance: f64 = points
        .iter()
        .map(|point| (point[0] - x) * (point[1] - y))
        .sum();
    covariance
        / points
            .iter()
            .map(|point| (point[0] - x).powi(2))
            .sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_a_power_and_invents_none() {
        let points = [1e-7, 3e-4, 0.2].map(|x: f64| [x, 5.0 * x.powf(0.61)]);
        assert!((fitted_power(points) - 0.61).abs() < 1e-14);
        assert!(fitted_power([]).is_nan() && fitted_power([[2.0, 3.0]]).is_nan());
    }
}
